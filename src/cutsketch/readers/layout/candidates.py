"""The pairs of columns that could be the ends of edges, with what the rules of `ends.py` ask about them."""

import itertools
from collections.abc import Callable, Sequence

from cutsketch.readers.layout import likeness, markers, vocabulary
from cutsketch.readers.layout.markers import ColumnPair
from cutsketch.readers.layout.profile import Holds, Profile
from cutsketch.readers.layout.roles import NAMELESS

_MOST_COMPARED_COLUMNS, _MOST_RIVALS = 24, 8
_NAMES_OF_OTHER_THINGS = vocabulary.BOOKKEEPING_NAMES | vocabulary.WEIGHT_NAMES


class Candidates:
    """`profiles` has the columns that are free to be ends. `given` is an end that the user chose.

    `needs_a_number` says that one of them must be a weight or a score.
    """

    def __init__(
        self,
        names: Sequence[str],
        profiles: dict[int, Profile],
        given: int | None,
        op: int | None,
        *,
        needs_a_number: bool = False,
    ) -> None:
        self.names, self.profiles, self.op = names, profiles, op
        self.rows = len(next(iter(profiles.values())).values)
        self.columns = self._not_set_aside(given, needs_a_number=needs_a_number)
        pairs = [pair for pair in itertools.combinations(self.columns, 2) if given in (None, *pair)]
        named = markers.named_pairs([name if i in profiles else "" for i, name in enumerate(names)])
        self.named = {
            pair: worth
            for pair, worth in named.items()
            if given in (None, *pair) and all(each.holds is not Holds.TIMES for each in self.values(pair))
        }
        self.sharing = {pair: likeness.sharing(*self.values(pair)) for pair in pairs}
        by_sharing = sorted(pairs, key=lambda pair: -self.sharing[pair])
        self.fitting = self.without_attributes([pair for pair in by_sharing if likeness.fit(*self.values(pair))])
        self.first = self._in_first_place(pairs)
        without_loops = [pair for pair in by_sharing if self.sharing[pair] and not likeness.loops(*self.values(pair))]
        plainest = sorted(
            without_loops, key=lambda pair: any(each.rises and each.is_unique for each in self.values(pair))
        )
        self.likely = [*self.fitting[:2], self.first, *plainest, *by_sharing]  # To be offered.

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

    def _not_set_aside(self, given: int | None, *, needs_a_number: bool) -> list[int]:
        """Each reason holds only if it leaves two columns."""
        clocks = {i: column for i, column in self.profiles.items() if column.could_be_clock_times}

        def is_a_time(i: int) -> bool:
            """Ids may have ten digits too, but then two columns have."""
            others = [column for other, column in clocks.items() if other != i]
            return not others or (clocks[i].rises and all(clocks[i].labels.isdisjoint(each.labels) for each in others))

        reasons: tuple[Callable[[int], bool], ...] = (
            lambda i: not self.profiles[i].may_be_labels,
            lambda i: i in clocks and is_a_time(i),
            lambda i: self.names[i] != NAMELESS and vocabulary.plain(self.names[i]) in _NAMES_OF_OTHER_THINGS,
            lambda i: needs_a_number and [i] == list(self.profiles)[2:] and self.profiles[i].is_numeric,
        )
        columns = list(self.profiles)
        for reason in reasons:
            if len(kept := [i for i in columns if i == given or not reason(i)]) > 1:
                columns = kept
        return [i for place, i in enumerate(columns) if place < _MOST_COMPARED_COLUMNS or i == given]

    def _in_first_place(self, pairs: list[ColumnPair]) -> ColumnPair:
        """The first two columns, or those after the operation. Names that hint at a pair put that first."""
        hinted = [
            pair for pair in pairs if any(self.named.get(each, 0) >= markers.HINTED for each in (pair, pair[::-1]))
        ]
        if len(hinted) == 1:
            return hinted[0]
        op = -1 if self.op is None or sum(i < self.op for i in self.columns) > 1 else self.op
        return next((pair for pair in pairs if pair[0] > op), pairs[0])
