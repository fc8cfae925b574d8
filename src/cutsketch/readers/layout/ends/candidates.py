"""The pairs of columns that could be the ends of edges, with what the rules of `ends.py` ask about them."""

import itertools
from collections.abc import Sequence

from cutsketch.readers.layout import vocabulary
from cutsketch.readers.layout.ends import likeness, markers
from cutsketch.readers.layout.ends.markers import ColumnPair
from cutsketch.readers.layout.layout import NAMELESS
from cutsketch.readers.layout.profile import Holds, Profile

_MOST_COMPARED_COLUMNS, _MOST_RIVALS = 24, 8
_NAMES_OF_OTHER_THINGS = vocabulary.BOOKKEEPING_NAMES | vocabulary.WEIGHT_NAMES


class Candidates:
    """The columns that are free to be ends, with their `profiles`. The user may have chosen `source` or `target`."""

    def __init__(
        self, names: Sequence[str], profiles: dict[int, Profile], source: int | None, target: int | None, op: int | None
    ) -> None:
        self.names, self.profiles, self.op = names, profiles, op
        self.rows, given = len(next(iter(profiles.values())).values), target if source is None else source
        self.clocks = {i: column for i, column in profiles.items() if column.could_be_clock_times}
        self.columns = self._not_set_aside(given)
        pairs = [pair for pair in itertools.combinations(self.columns, 2) if given in (None, *pair)]
        named = markers.named_pairs([name if i in profiles else "" for i, name in enumerate(names)])
        self.named = {
            pair: worth
            for pair, worth in named.items()
            if given in (None, *pair) and all(each.holds is not Holds.TIMES for each in self.values(pair))
        }
        self.first = self._in_first_place(pairs, source, target)
        self.sharing = {pair: likeness.sharing(*self.values(pair)) for pair in pairs}
        by_sharing = sorted(pairs, key=lambda pair: -self.sharing[pair])
        fitting = [pair for pair in by_sharing if likeness.fit(*self.values(pair)) and not self._are_measures(pair)]
        self.fitting = self.without_attributes(fitting)
        self.alike = [pair for pair in by_sharing if likeness.resemble(*self.values(pair))]
        plainest = sorted((pair for pair in by_sharing if self.sharing[pair] or pair in self.alike), key=self._oddity)
        self.likely = [*self.fitting[:2], self.first, *plainest, *pairs]  # To be offered.

    def values(self, pair: ColumnPair) -> tuple[Profile, Profile]:
        return self.profiles[pair[0]], self.profiles[pair[1]]

    def is_text(self, pair: ColumnPair) -> bool:
        return all(each.holds is Holds.TEXT for each in self.values(pair))

    def labels(self, pair: ColumnPair) -> int:
        return len(self.profiles[pair[0]].labels | self.profiles[pair[1]].labels)

    def describes(self, attributes: ColumnPair, ends: ColumnPair) -> bool:
        return set(attributes).isdisjoint(ends) and likeness.describes(self.values(attributes), self.values(ends))

    def without_attributes(self, pairs: list[ColumnPair]) -> list[ColumnPair]:
        """Countries share labels as well as their airports do. Of two names for one graph, the first stays."""
        kept = pairs[:_MOST_RIVALS]
        for pair in sorted(kept, reverse=True):
            if any(self.describes(pair, other) for other in kept):
                kept.remove(pair)
        return kept

    def _are_measures(self, pair: ColumnPair) -> bool:
        """Whether it has a column such as a rating or a cost, which follows likely ends with far fewer values."""
        a, b = self.values(self.first)
        later = self.profiles[pair[1]]
        follows = pair[1] > self.first[1] and later.holds is Holds.INTEGERS
        if not follows or b.rises or 4 * len(later.labels) > len(b.labels):
            return False
        if a.may_be_sorted_sources or likeness.are_in_order(a, b):
            return True
        return likeness.resemble(a, b) and not likeness.have_another_use(a, b)

    def _oddity(self, pair: ColumnPair) -> tuple[int, ...]:
        a, b = self.values(pair)
        return (
            likeness.loops(a, b) > 0,
            sum((each.rises and each.is_unique) or len(each.labels) == 1 for each in (a, b)),
            not self.is_text(pair),
        )

    def _not_set_aside(self, given: int | None) -> list[int]:
        """Each reason holds only if it leaves two columns."""
        reasons = (lambda i: not self.profiles[i].may_be_labels), self.is_named_otherwise, self._is_a_unix_time
        columns = list(self.profiles)
        for reason in reasons:
            if len(kept := [i for i in columns if i == given or not reason(i)]) > 1:
                columns = kept
        return [i for place, i in enumerate(columns) if place < _MOST_COMPARED_COLUMNS or i == given]

    def is_named_otherwise(self, column: int) -> bool:
        """A bare `id` is the row's, but beside a lone `manager_id` it may be an end."""
        name = NAMELESS if self.names[column] == NAMELESS else vocabulary.plain(self.names[column])
        ids = sum(markers.names_an_id(self.names[i]) for i in self.profiles)
        return name in _NAMES_OF_OTHER_THINGS and not (name == "id" and ids == 2)

    def _is_a_unix_time(self, column: int) -> bool:
        """Ids may have ten digits too, but then two columns have."""
        if (clock := self.clocks.get(column)) is None:
            return False
        others = [each for each in self.clocks.values() if each is not clock]
        return not others or (clock.rises and all(clock.labels.isdisjoint(each.labels) for each in others))

    def _in_first_place(self, pairs: list[ColumnPair], source: int | None, target: int | None) -> ColumnPair:
        """The first two columns, or a given end and its neighbour. Names that hint at a pair put that first."""
        hints = {frozenset(pair) for pair, worth in self.named.items() if worth >= markers.HINTED}
        if len(hinted := [pair for pair in pairs if frozenset(pair) in hints]) == 1:
            return hinted[0]
        if source is not None:
            return next((pair for pair in pairs if pair[0] == source), pairs[-1])
        if target is None and self.op is not None and pairs[0][0] < self.op < pairs[0][1]:
            before = self.profiles[pairs[0][0]]
            if before.rises or len(before.labels) == 1:  # As in `time op u v` and `host op u v`.
                return next((pair for pair in pairs if pair[0] > self.op), pairs[0])
        return next((pair for pair in reversed(pairs) if pair[1] == target), pairs[0])
