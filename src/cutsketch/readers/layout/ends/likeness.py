"""What their first values say about whether two columns name the same vertices."""

import operator
from collections.abc import Sequence

from cutsketch.readers.layout.profile import Holds, Profile

ENOUGH_ROWS = 8  # With fewer, a pattern may be chance.
_LIKE_RANGES = 0.4


def sharing(a: Profile, b: Profile) -> float:
    """From 0 to 1: the labels that both have, among all. Integers count by how far their ranges agree."""
    if mostly_agree(a, b) or (a.holds is Holds.INTEGERS and min(len(a.labels), len(b.labels)) == 1 < len(a.values)):
        return 0
    return len(a.labels & b.labels) / max(len(a.labels | b.labels), 1) * range_in_common(a, b)


def range_in_common(a: Profile, b: Profile) -> float:
    if not a.holds is b.holds is Holds.INTEGERS:
        return 1
    lows, highs = (min(a.numbers), min(b.numbers)), (max(a.numbers), max(b.numbers))
    return max(min(highs) - max(lows) + 1, 0) / (max(highs) - min(lows) + 1)


def loops(a: Profile, b: Profile) -> int:
    return sum(x == y and x in a.labels for x, y in zip(a.values, b.values, strict=True))


def mostly_agree(a: Profile, b: Profile) -> bool:
    """As the attributes of matched records do."""
    return 2 * loops(a, b) > len(a.values) > 1


def fit(a: Profile, b: Profile) -> bool:
    """Whether they look like ends. Text is never shared by chance, but any two columns of small integers share some."""
    if not sharing(a, b):
        return False
    if a.holds is b.holds is Holds.TEXT:
        return True
    share_many = 5 * len(a.labels & b.labels) >= len(a.labels | b.labels)
    return (share_many or have_like_ranges(a, b) or are_in_order(a, b)) and not have_another_use(a, b)


def have_like_ranges(a: Profile, b: Profile) -> bool:
    """For a large graph, whose first rows may share no label."""
    return a.holds is b.holds and range_in_common(a, b) > _LIKE_RANGES


def resemble(a: Profile, b: Profile) -> bool:
    """Whether they hold integers of one size, or text of one form, whatever they share."""
    if a.holds is b.holds is Holds.INTEGERS:
        less, more = sorted(max(map(abs, column.numbers)) + 10 for column in (a, b))
        return more <= 4 * less
    return a.holds is b.holds and sum(min(share, b.forms.get(form, 0)) for form, share in a.forms.items()) >= 0.5


def have_another_use(a: Profile, b: Profile) -> bool:
    """Whether one is better explained as a row number, a time or a category."""
    is_a_ring = a.labels == b.labels and not (loops(a, b) or a.counts_rows or b.counts_rows)
    if is_a_ring or are_in_order(a, b):
        return False
    if len(a.values) < ENOUGH_ROWS:
        return a.rises and a.is_unique and (a.has_even_steps or b.rises) and 2 * len(a.values) >= ENOUGH_ROWS
    return a.rises or b.rises or _is_a_category(a, b) or _is_a_category(b, a)


def determines(fine: Sequence[Profile], coarse: Sequence[Profile]) -> bool:
    """Whether each label in some columns always has the same value beside it in others: its name, or its country."""
    known = {label for column in fine for label in column.labels}
    beside = (each for a, b in zip(fine, coarse, strict=True) for each in zip(a.values, b.values, strict=True))
    return len({each for each in beside if each[0] in known}) <= len(known)


def describes(attributes: Sequence[Profile], ends: Sequence[Profile]) -> bool:
    """Whether a pair only gives other names to the vertices of another, or sorts them into a few groups."""
    vertices, groups = (len(a.labels | b.labels) for a, b in (ends, attributes))
    recur = vertices <= 1.6 * len(ends[0].values)
    return recur and determines(ends, attributes) and (2 * groups <= vertices or determines(attributes, ends))


def _is_a_category(column: Profile, partner: Profile) -> bool:
    is_a_relation = column.holds is partner.holds is Holds.TEXT and 4 * len(column.labels) <= len(partner.labels)
    return is_a_relation or (column.is_a_handful and 1.5 * len(column.labels) < len(partner.labels))


def are_in_order(a: Profile, b: Profile) -> bool:
    """Lists of edges are often sorted by both ends, or have the lesser end first, or walk along a path."""
    if not (a.holds is b.holds and len(a.numbers) == len(b.numbers) == len(a.values)):
        return False
    for first, second in ((a, b), (b, a)) if min(len(a.labels), len(b.labels)) > 1 else ():
        rows = list(zip(first.numbers, second.numbers, strict=True))
        is_sorted = first.rises and not (second.rises or first.is_unique) and rows == sorted(rows)
        if is_sorted and 2 * len(set(rows)) > len(rows) and not _is_a_category(second, first):
            return True
        is_always_less = all(map(operator.lt, first.numbers, second.numbers))
        if is_always_less and not first.rises and range_in_common(a, b) > _LIKE_RANGES:
            return True
        if first.values[1:] == second.values[:-1]:
            return True
    return False


def are_an_upper_triangle(a: Profile, b: Profile) -> bool:
    """Sorted by the lesser end, as textbooks and most libraries list a graph."""
    are_integers = a.holds is b.holds is Holds.INTEGERS and len(a.numbers) == len(b.numbers)
    is_sorted = are_integers and a.rises and not (a.is_unique or b.is_unique or b.rises)
    return is_sorted and sharing(a, b) > 0.01 and all(map(operator.lt, a.numbers, b.numbers))
