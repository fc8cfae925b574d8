"""What their values say about whether two columns are the ends of edges, in points on the scale of `ends.py`.

The ends name the same vertices. So they share labels, look alike, and are seldom equal in one row. And neither is
better explained as a row number, a time, a measurement or a category.
"""

import itertools
import math
import operator
from collections.abc import Sequence

from cutsketch.readers.layout.profile import Holds, Profile

NO_LABELS = 12.0  # Against times, fractions and the like.
_CLOCK_TIMES = 7.0
_ROW_NUMBERS = 7.0
_ONE_ROW_EACH = 5.0  # Sorted and never repeated: a row number with gaps, or a time.
_CATEGORIES = 5.0
_SORTED = 2.5  # A rising time, but just as well the sources of a sorted list.
_BOTH_SMALL = 2.0
_RELATION = 3.5

ENOUGH_ROWS = 8  # With fewer, a pattern may be chance, and counts in proportion.


def points_for(a: Profile, b: Profile) -> float:
    return sharing(a, b) + _resemblance(a, b) + _arrangement(a, b)


def points_against(a: Profile, b: Profile, others: list[Profile]) -> float:
    """`others` are the remaining columns."""
    less, more = sorted((_suspicion(a, b, others), _suspicion(b, a, others)))
    mismatch = 1.5 * (a.holds is not b.holds)
    return more + less / 4 + min(14 * share_of_loops(a, b), 9) * _confidence(a, 4) + mismatch + _dependence(a, b)


def sharing(a: Profile, b: Profile) -> float:
    shared = len(a.labels & b.labels)
    if not (shared and a.may_be_labels and b.may_be_labels):
        return 2.0 * bool(shared)
    share_of_all = shared / (len(a.labels) + len(b.labels) - shared)
    share_of_the_fewer = shared / min(len(a.labels), len(b.labels))
    if _share_beyond_chance(a, b):
        return 3 + 5 * math.sqrt(max(share_of_all, share_of_the_fewer / 3))
    # Any two columns of small integers share some. Unrelated ones are also equal in a row now and then.
    expected, loops = sum(a.counts[label] * b.counts[label] for label in a.labels) / len(a.values), _loops(a, b)
    unrelated = 0.5 if loops else 1 + min(expected, 4) / 8
    return 5 * share_of_all * unrelated * min(1, (shared + 1) / ENOUGH_ROWS)


def surely_share(a: Profile, b: Profile) -> bool:
    if not (a.labels & b.labels and a.may_be_labels and b.may_be_labels):
        return False
    # Counts, ratings and weights start near 0. Two columns that start together far above that are not those.
    far_up = a.holds is b.holds is Holds.INTEGERS and min(*a.numbers, *b.numbers) > 10 * len(a.labels | b.labels)
    return _share_beyond_chance(a, b) or (far_up and _span_overlap(a, b) > 0.5)


def may_be_plain_ends(a: Profile, b: Profile) -> bool:
    """Whether these are integers of which neither rises like a time or a row number, or is a category."""
    if not (a.holds is b.holds is Holds.INTEGERS and len(a.numbers) == len(b.numbers) == len(a.values)):
        return False
    ties = [
        after[1] >= before[1]
        for before, after in itertools.pairwise(zip(a.numbers, b.numbers, strict=True))
        if before[0] == after[0]
    ]
    sorted_by_both = all(ties) and len(ties) >= min(1 + len(a.values) // ENOUGH_ROWS, ENOUGH_ROWS)
    short = len(a.values) < ENOUGH_ROWS and _span_overlap(a, b) > 0
    rises = (a.is_sorted and not (sorted_by_both or short)) or (b.is_sorted and not short)
    few, many = sorted((a, b), key=lambda column: len(column.labels))
    is_a_category = few.is_a_handful and (len(many.labels) > 1.5 * len(few.labels) or _span_overlap(a, b) < 0.3)
    is_a_category &= not (few is a and a.is_sorted and sorted_by_both)
    return not (rises or is_a_category or a.could_be_clock_times or b.could_be_clock_times)


def determines(fine: Sequence[Profile], coarse: Sequence[Profile], *, nearly: bool = False) -> bool:
    """Whether each label in some columns always has the same value beside it in others: its name, or its country.

    With `nearly`, a few may have a second, as where a name is spelled in two ways.
    """
    known = {label for column in fine for label in column.labels}
    beside = (each for a, b in zip(fine, coarse, strict=True) for each in zip(a.values, b.values, strict=True))
    return len({each for each in beside if each[0] in known}) <= len(known) + nearly * (1 + len(known) // 5)


def share_of_loops(a: Profile, b: Profile) -> float:
    return _loops(a, b) / max(len(a.values), 1)


def _confidence(column: Profile, enough: int = ENOUGH_ROWS) -> float:
    return min(max(len(column.values) - 2, 0) / (enough - 2), 1)


def _loops(a: Profile, b: Profile) -> int:
    return sum(map(operator.eq, a.values, b.values))


def _share_beyond_chance(a: Profile, b: Profile) -> bool:
    """Text never matches by chance. Integers do, and then they match as often after a shift."""
    if a.holds is not Holds.INTEGERS or b.holds is not Holds.INTEGERS:
        return not all(label.lstrip("-").isdigit() for label in a.labels & b.labels) or a.holds is b.holds
    ours, theirs = set(a.numbers), set(b.numbers)
    # Amounts are often round, so the shift is in their unit.
    unit = max(math.gcd(*ours), math.gcd(*theirs), 1)
    by_chance = sum(number + shift * unit in theirs for number in ours for shift in (-2, -1, 1, 2)) / 4
    large = sum(abs(number) > 100 * len(a.values) and number % 10 > 0 for number in ours & theirs)
    return len(ours & theirs) >= 2 * by_chance + (1 if large else 4)


def _span_overlap(a: Profile, b: Profile) -> float:
    lows, highs = (min(a.numbers), min(b.numbers)), (max(a.numbers), max(b.numbers))
    return max(min(highs) - max(lows) + 1, 0) / (max(highs) - min(lows) + 1)


def _resemblance(a: Profile, b: Profile) -> float:
    if a.holds is b.holds is Holds.TEXT:
        return 2 * sum(min(share, b.forms.get(form, 0)) for form, share in a.forms.items())
    if not (a.holds is b.holds is Holds.INTEGERS):
        return 0
    sizes = sorted(max(map(abs, column.numbers)) + 3 for column in (a, b))
    alike = sizes[0] / sizes[1] + _confidence(a) * (_span_overlap(a, b) - sizes[0] / sizes[1])
    # The start of a sorted list has only the least of its sources.
    cut_short = any(one.is_grouped and not one.is_unique and max(one.numbers) + 3 == sizes[0] for one in (a, b))
    return 2 * alike if cut_short else 3.5 * alike - 1.5


def _arrangement(a: Profile, b: Profile) -> float:
    """Lists of edges are often sorted by both ends, or have the lesser end first."""
    if not len(a.numbers) == len(b.numbers) == len(a.values) or a.holds is not b.holds:
        return 0
    rows = list(zip(a.numbers, b.numbers, strict=True))
    within_a_source = [after[1] > before[1] for before, after in itertools.pairwise(rows) if before[0] == after[0]]
    sorted_by_both = a.is_grouped and all(within_a_source) and not b.is_sorted
    return 3.5 * max(sorted_by_both * min(len(within_a_source) / ENOUGH_ROWS, 1), _one_is_always_less(a, b))


def _one_is_always_less(a: Profile, b: Profile) -> float:
    """How much it means, from 0 to 1. It means nothing of two ranges that lie apart, or that rise together."""
    if not len(a.numbers) == len(b.numbers) == len(a.values) or (a.is_sorted and b.is_sorted):
        return 0
    for low, high in ((a.numbers, b.numbers), (b.numbers, a.numbers)):
        if all(map(operator.lt, low, high)):
            by_chance = sum(map(operator.ge, low, reversed(high))) + sum(map(operator.ge, sorted(low), high))
            return min(max(by_chance / 2 - 1, 0) / 4, 1) * min(2 * _span_overlap(a, b), 1)
    return 0


def _suspicion(column: Profile, partner: Profile, others: list[Profile]) -> float:
    """How well something else explains a column than that it is an end, with `partner` as the other."""
    if not column.may_be_labels:
        return NO_LABELS
    points = [0.0]
    if column.could_be_clock_times:
        both = partner.could_be_clock_times and not (column.is_sorted and partner.is_sorted)
        points.append(_SORTED if both else _CLOCK_TIMES)
    if _is_a_path_or_star(column, partner, others) or _is_a_list_of_parents(column, partner):
        return max(points)
    if column.is_sorted:
        worth = _ROW_NUMBERS if column.counts_rows else _ONE_ROW_EACH if column.is_unique else _SORTED
        points.append(worth * _confidence(column))
    elif column.is_unique and not partner.is_unique:
        points.append(_confidence(column))
    if column.is_a_handful:
        like_its_partner = partner.is_a_handful and 2 * len(column.labels & partner.labels) >= len(column.labels)
        a_few_sources = column.is_grouped and column.holds is partner.holds and _could_start(column, partner)
        worth = _BOTH_SMALL if like_its_partner else _SORTED if a_few_sources else _CATEGORIES
        points.append(worth * min(len(column.values) / (4 * len(column.labels) or 1), 1))
    if _is_a_relation(column, partner, others):
        points.append(_RELATION)
    return max(points) + 0.5 * column.has_gaps


def _is_a_relation(column: Profile, partner: Profile, others: list[Profile]) -> bool:
    """As the middle of a triple is: it has far fewer values than two columns of names that share many."""
    if not (column.holds is partner.holds is Holds.TEXT) or column.labels & partner.labels:
        return False
    peers = (other for other in others if len(other.labels & partner.labels) >= ENOUGH_ROWS)
    return any(4 * len(column.labels) <= min(len(partner.labels), len(other.labels)) for other in peers)


def _could_start(sources: Profile, targets: Profile) -> bool:
    return sources.holds is Holds.INTEGERS or bool(sources.forms.keys() & targets.forms.keys())


def _is_a_path_or_star(a: Profile, b: Profile, others: list[Profile]) -> bool:
    """Then an end does count the rows. So does the child in a list of parents, which a third column would betray."""
    if not len(a.numbers) == len(b.numbers) == len(a.values) or a.holds is not b.holds:
        return False
    steps = [abs(x - y) for x, y in zip(a.numbers, b.numbers, strict=True)]
    path = steps.count(1) >= min(0.9 * len(steps), len(steps) - 1)
    star = any(len(hub.labels) == 1 and hub.numbers[0] == min(rim.numbers) - 1 for hub, rim in ((a, b), (b, a)))
    return (path or star) and not any(_may_be_parents(other, end) for other in others for end in (a, b))


def _may_be_parents(column: Profile, children: Profile) -> bool:
    spread = column.holds is children.holds and not column.is_a_handful
    return (spread and _one_is_always_less(children, column) > 0.5) or _is_a_list_of_parents(children, column)


def _is_a_list_of_parents(children: Profile, parents: Profile) -> bool:
    """A tree that branches, numbered as it grew: each parent is the root or an earlier child."""
    if not (children.counts_rows and len(parents.numbers) == len(children.numbers) >= ENOUGH_ROWS):
        return False
    root = children.numbers[0] - 1
    earlier = all(root <= parent < child for parent, child in zip(parents.numbers, children.numbers, strict=True))
    return earlier and children.forms == parents.forms and len(parents.labels) > 2 and not parents.is_unique


def _dependence(a: Profile, b: Profile) -> float:
    """A column that follows from another, as a name from an id, is no second end."""
    if a.labels & b.labels and _share_beyond_chance(a, b):
        return 0
    pairs = len(set(zip(a.values, b.values, strict=True)))
    distinct = [len(set(column.values)) for column in (a, b)]
    return 2.5 * distinct.count(pairs) * (min(distinct) > 1 and 2 * pairs <= len(a.values))
