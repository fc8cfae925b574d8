"""Which two columns hold the ends of edges. The rules are tried in order, as docs/columns.md states them."""

import operator
from typing import NamedTuple

from cutsketch.readers.layout.ends import likeness, markers
from cutsketch.readers.layout.ends.candidates import Candidates
from cutsketch.readers.layout.ends.likeness import ENOUGH_ROWS
from cutsketch.readers.layout.ends.markers import ColumnPair
from cutsketch.readers.layout.profile import Holds, Profile

_MOST_OFFERED = 3
_MANY_ROWS = 20  # With fewer, columns of small integers are often alike by chance.
_FEW_LABELS = 5


class EndChoice(NamedTuple):
    """The pairs of columns that the rules leave, the best first."""

    pairs: list[ColumnPair]  # The likeliest first.
    is_clear: bool
    by_place: bool = False


def choose_ends(table: Candidates, *, needs_a_number: bool) -> EndChoice:
    """`needs_a_number` says that one of the columns must be a weight or a score."""
    choice = _by_names(table) or _by_being_left(table, needs_a_number=needs_a_number)
    choice = choice or _by_place(table) or _by_sharing(table) or _by_custom(table)
    offered: dict[frozenset[int], ColumnPair] = {}
    for pair in (*choice.pairs, *table.likely):
        offered.setdefault(frozenset(pair), pair)
    return choice._replace(pairs=list(offered.values())[:_MOST_OFFERED])


def _by_names(table: Candidates) -> EndChoice | None:
    """The one pair with the best names, unless its values belie them."""
    named = {pair: worth for pair, worth in table.named.items() if worth >= markers.MARKED}
    named = {pair: worth for pair, worth in named.items() if worth >= markers.PLAIN or _may_be_labels(table, pair)}
    if not (best := [pair for pair, worth in named.items() if worth == max(named.values())]):
        return None
    if len(own_ids := [pair for pair in best if all(markers.names_its_own_id(table.names[i]) for i in pair)]) == 1:
        return EndChoice(own_ids, True)
    pair, *equals = table.without_attributes(best)
    if equals or (named[pair] < markers.DIRECTED and likeness.mostly_agree(*table.values(pair))):
        return EndChoice([pair, *equals], False)
    likelier = [rival for rival in table.fitting if _belies(table, rival, pair)]
    if min(pair) > 1 and _is_a_span_of_time(table, pair):
        likelier += [rival for rival in table.sharing if set(rival).isdisjoint(pair)][:1]
    return EndChoice([*likelier, pair], not likelier)


def _may_be_labels(table: Candidates, pair: ColumnPair) -> bool:
    return all(column.may_be_labels for column in table.values(pair))


def _is_a_span_of_time(table: Candidates, pair: ColumnPair) -> bool:
    """`from` and `to` may be years, and a `start` that is never after its `end` any time."""
    a, b = table.values(pair)
    is_a_start = table.names[pair[0]].lower() in ("start", "begin") and a.holds is b.holds is Holds.INTEGERS
    return (a.could_be_years and b.could_be_years) or (is_a_start and all(map(operator.le, a.numbers, b.numbers)))


def _belies(table: Candidates, rival: ColumnPair, named: ColumnPair) -> bool:
    """`source` may be a database, and `src_if` and `dst_if` the ports of other columns."""
    if set(named) in (set(rival), {0, 1}) or not (rival == table.first or table.is_text(rival)):
        return False
    a, b = table.values(named)
    is_plain = table.named[named] >= markers.PLAIN and likeness.sharing(a, b) > 0
    are_categories = (a.is_a_handful or b.is_a_handful) and not is_plain
    is_finer = table.labels(rival) > table.labels(named) or not set(rival).isdisjoint(named)
    return is_finer and (are_categories or table.describes(named, rival))


def _by_being_left(table: Candidates, *, needs_a_number: bool) -> EndChoice | None:
    """The two columns that are left. If a Unix time in front could be an id, they must be of one kind."""
    first, (a, b) = table.first, table.values(table.first)
    if len(table.sharing) == 1:
        ids = [i for i in table.clocks if i < first[1] and i not in first and not table.is_named_otherwise(i)]
        is_doubtful = bool(ids) and not (table.is_text(first) or table.alike or table.fitting)
        return EndChoice([first, *((i, first[0]) for i in ids)], not is_doubtful)
    is_the_usual_form = needs_a_number and len(table.profiles) == 3 and list(first) == table.columns[:2]
    if is_the_usual_form and first in table.alike and not (table.fitting and likeness.have_another_use(a, b)):
        is_small = a.holds is Holds.INTEGERS and max(a.numbers + b.numbers) < _MANY_ROWS
        return EndChoice([first], True, by_place=True) if is_small or _ranges_meet(a, b) or not table.fitting else None
    return None


def _ranges_meet(a: Profile, b: Profile) -> bool:
    are_integers = a.holds is b.holds is Holds.INTEGERS
    return are_integers and likeness.range_in_common(a, b) > 0 and not likeness.have_another_use(a, b)


def _by_place(table: Candidates) -> EndChoice | None:
    """The first two columns, if they fit and no other pair fits far better."""
    first, (a, b) = table.first, table.values(table.first)
    if likeness.are_an_upper_triangle(a, b) and not any(map(table.is_text, table.fitting)):
        return EndChoice([first], True)
    if first not in table.fitting and not (table.rows < ENOUGH_ROWS and table.fitting and _ranges_meet(a, b)):
        return None
    rivals = [pair for pair in table.fitting if pair != first and table.is_text(pair) >= table.is_text(first)]
    if not rivals:
        return EndChoice([first], True)
    lead = table.sharing[first] / table.sharing[rivals[0]]
    if any(map(table.is_text, rivals)):
        return EndChoice([first], table.is_text(first) and lead >= 2)
    if table.rows < ENOUGH_ROWS:
        return EndChoice([first], True, by_place=True)
    has_loops = likeness.loops(a, b) > 0
    may_be_a_rating = _has_few_labels(a, b) and table.labels(rivals[0]) > table.labels(first)
    may_be_a_decoy = may_be_a_rating or a.counts_rows or b.rises or (has_loops and table.rows < _MANY_ROWS)
    leads = (lead >= 1.5 and not has_loops) if may_be_a_decoy else lead >= 1 / 4
    has_an_ordered_rival = any(likeness.are_in_order(*table.values(pair)) for pair in rivals)
    return EndChoice([first], leads and not has_an_ordered_rival, by_place=True)


def _has_few_labels(a: Profile, b: Profile) -> bool:
    return min(len(a.labels), len(b.labels)) <= _FEW_LABELS


def _by_sharing(table: Candidates) -> EndChoice | None:
    """The pair that fits best by far, if what it leaves out of the first two columns has another use."""
    if not table.fitting:
        return None
    pair, *rivals = table.fitting
    a, b = table.values(pair)
    leads = not rivals or table.sharing[pair] >= 2 * table.sharing[rivals[0]]
    if not table.is_text(pair):
        is_short = table.rows < _MANY_ROWS
        may_be_decoys = is_short and a.rises and _has_few_labels(a, b)
        may_be_chance = bool(rivals) and (is_short or a.counts_rows or b.counts_rows)
        leads &= (likeness.are_in_order(a, b) or likeness.have_like_ranges(a, b)) and not (
            may_be_decoys or may_be_chance
        )
    elif a.is_a_handful and b.is_a_handful:  # They may be categories of a pair with more labels.
        leads &= all(table.labels(pair) >= table.labels(rival) for rival in rivals if set(rival).isdisjoint(pair))
    left_out = [table.profiles[i] for i in table.first if i not in pair]
    if table.is_text(pair) and len(left_out) == 1 and left_out[0].holds is Holds.INTEGERS:
        return EndChoice([pair], leads)
    return EndChoice([pair], leads and all(_is_no_end(column, a, b) for column in left_out))


def _is_no_end(column: Profile, a: Profile, b: Profile) -> bool:
    """Beside the two likelier ends."""
    if len(column.values) < ENOUGH_ROWS and column.holds is not Holds.TEXT:
        return False
    if a.holds is b.holds is Holds.TEXT:
        has_far_fewer = 4 * len(column.labels) <= max(len(a.labels), len(b.labels))
        return column.is_a_handful or has_far_fewer or (column.rises and not column.may_be_sorted_sources)
    if column.rises:
        return not column.may_be_sorted_sources or likeness.are_in_order(a, b)
    stands_apart = len(column.labels) == 1 or column.labels.isdisjoint(a.labels | b.labels)
    return column.is_a_handful and (stands_apart or len(column.values) >= _MANY_ROWS)


def _by_custom(table: Candidates) -> EndChoice:
    """No pair fits, as in the first rows of a large or a two-sided graph. Then only the usual forms are read."""
    first, (a, b) = table.first, table.values(table.first)
    plain = [i for i in table.columns if not (table.profiles[i].rises or table.profiles[i].is_a_handful)]
    pair = next((pair for pair in table.sharing if list(pair) == plain), first)
    if pair != first and not a.may_be_sorted_sources and likeness.have_like_ranges(*table.values(pair)):
        return EndChoice([pair], table.rows >= _MANY_ROWS)
    doubted = [b] if a.may_be_sorted_sources else [a, b]
    is_outshared = table.sharing[first] < max(table.sharing.values())
    is_long = table.rows >= ENOUGH_ROWS
    if is_long:
        has_another_use = any(each.rises or (each.is_a_handful and is_outshared) for each in doubted)
    else:
        has_another_use = likeness.have_another_use(a, b) and any(table.sharing.values())
    others = [table.profiles[i] for i in table.columns if i not in first]
    is_usual = all(each.holds is not Holds.TEXT or each.is_a_handful for each in others) or first in table.named
    ends_the_line = table.op is not None and list(first) == [i for i in table.columns if i > table.op]
    alike = [pair for pair in table.alike if not is_long or set(pair) <= set(plain) or set(pair).isdisjoint(first)]
    is_outdone = bool(alike) and first not in table.alike and first not in table.named
    is_clear = (is_usual or ends_the_line) and not (is_outdone or has_another_use)
    return EndChoice([first], is_clear, by_place=True)
