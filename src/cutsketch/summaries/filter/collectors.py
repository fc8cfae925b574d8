"""What one pass of the filter keeps: every unsettled pair whose hash is from `low` to `high`.

Earlier passes have covered the hashes below `low`, so each pair is caught by one pass at most. Those above
`high` are left for a later pass, unless an overflow takes them.
"""

import abc
import functools
import math
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from cutsketch.base.edges import Edges, no_edges
from cutsketch.base.hashing import WORD_RANGE
from cutsketch.base.jit import Array
from cutsketch.base.keyed import Keyed, slices
from cutsketch.base.memory.resources import Resources
from cutsketch.summaries.base import Certificate
from cutsketch.summaries.filter.pair_filter import PairFilter
from cutsketch.summaries.filter.pair_list import PAIR_BYTES, ListedPairs, PairList
from cutsketch.summaries.filter.stores import Store, SummedPairs, TableStore, summed_pairs

LAST_HASH = WORD_RANGE - 1
# A list that is still this full after cancelling keeps at most that share of its range, and at least an eighth.
_TOO_FULL = 3 / 4
_LEAST_RANGE_KEPT = 1 / 8
# One that a sample shows to stay this full is not cancelled first.
_CLEARLY_TOO_FULL = 0.85
# Where the rest of the input can be foreseen, the list should end this full.
AIMED_FULLNESS = 0.9
# A machine that has read a share of the stream sends up to this many times that share of a list, and a little more.
_MOST_SENT, _LITTLE = 2, 1 / 64


class CollectedPairs(NamedTuple):
    """What one machine has caught in its shares of the stream."""

    high: int
    within: Any  # Its list or its table. None if that is of no use elsewhere.
    overflow: Any


class PairCollector(abc.ABC):
    """A collection of the unsettled pairs whose hash is between `low` and `high`.

    It works in the background and lowers `high` when full, so call `wait()` before reading `high`.
    """

    def __init__(
        self, pair_filter: PairFilter, low: int, high: int, overflow: Store | None, resources: Resources
    ) -> None:
        self.low, self.high, self.pair_filter, self.overflow = low, high, pair_filter, overflow
        self._resources, self._taking = resources, list[Future[None]]()
        self._sifted_up_to = high  # It lags behind `high` by one round, so that timing changes nothing.

    @property
    def nbytes(self) -> int:
        """The most that it has held."""
        return self.overflow.nbytes if self.overflow and self.high < LAST_HASH else 0

    def prepare(self, updates: Edges) -> Keyed:
        """The pairs for `add`. Their order is nothing to a table, so it takes its own at once."""
        if self.overflow is None:
            return self.pair_filter.sift(updates, self.low, self._sifted_up_to, self._sifted_up_to)[0]
        high = self._sifted_up_to if self.overflow.takes_any_thread else LAST_HASH
        within, above = self.pair_filter.sift(updates, self.low, high, LAST_HASH)
        self.pass_on(above)
        return within

    def add(self, parts: list[Keyed], share_read: float | None) -> None:
        self.wait()
        self._sifted_up_to, take = self.high, self.taking(parts, share_read)
        if self.overflow is None or self.overflow.takes_any_thread:
            self._taking.append(self._resources.start(take))
        else:
            take()

    def wait(self) -> None:
        while self._taking:
            self._taking.pop().result()

    def pass_on(self, pairs: Keyed) -> None:
        if self.overflow is not None and pairs.size:
            self.overflow.add(pairs)

    def _collected_of(self, within: Any) -> CollectedPairs:
        return CollectedPairs(
            self.high, within, self.overflow.contents() if self.overflow and self.high < LAST_HASH else None
        )

    def _merge_overflow(self, collected: CollectedPairs) -> None:
        if self.overflow is not None and collected.overflow is not None:
            self.overflow.merge(collected.overflow)

    @abc.abstractmethod
    def collected(self, share_read: float | None, *, own_numbers: bool) -> CollectedPairs:
        """For a like collector on another machine. `own_numbers` says that it numbers vertices otherwise."""

    @abc.abstractmethod
    def merge(self, collected: CollectedPairs, new_number: Array | None) -> None:
        """The sender's vertex x is new_number[x] here, or else x."""

    @abc.abstractmethod
    def taking(self, parts: list[Keyed], share_read: float | None) -> Callable[[], None]:
        """The work of adding a round, which may run on another thread."""

    @abc.abstractmethod
    def summed(self) -> SummedPairs | None:
        """None if the range must be caught again. Raises `BadCount`."""


class ListCollector(PairCollector):
    """An exact collector. It starts with all the hashes that are left, and lowers `high` when its list is too long.

    A `paced` list never grows far beyond its budget times the share of the stream that it has seen.
    """

    def __init__(
        self,
        pair_filter: PairFilter,
        low: int,
        overflow: Store | None,
        budget: Callable[[], int],
        resources: Resources,
        *,
        paced: bool = False,
    ) -> None:
        super().__init__(pair_filter, low, LAST_HASH, overflow, resources)
        self._list, self._budget, self._longest = PairList(pair_filter.salt, resources), budget, 0
        self._paced, self._has_gaps = paced, False

    @property
    def nbytes(self) -> int:
        return super().nbytes + PAIR_BYTES * self._longest

    def taking(self, parts: list[Keyed], share_read: float | None) -> Callable[[], None]:
        budget = self._budget()
        most = _worth_sending(budget, share_read) if self._paced and share_read is not None else budget
        return functools.partial(self._take, parts, budget, most, share_read)

    def collected(self, share_read: float | None, *, own_numbers: bool) -> CollectedPairs:
        self.wait()
        if share_read is not None:
            budget = self._budget()
            if self.high < LAST_HASH or self._list.size > _worth_sending(budget, share_read):
                fair = max(int(budget * share_read), 1)
                self._make_room(fair, fair)
        # The hashes are of the numbers, so only under the same numbers is a range of them the same pairs.
        return self._collected_of(None if own_numbers and self.high < LAST_HASH else self._list.contents())

    def merge(self, collected: CollectedPairs, new_number: Array | None) -> None:
        """Each worker keeps the pairs up to a hash of its own. The sum is whole only up to the lowest of those."""
        listed: ListedPairs | None = collected.within
        if listed is None or self._has_gaps:
            self._list, self._has_gaps = PairList(self.pair_filter.salt, self._resources), True
            return
        if collected.high < self.high:
            self._lower_to(collected.high)
        parts = (each if new_number is None else each.renumbered(new_number) for each in listed.in_parts())
        self._take(parts, budget := self._budget(), budget, 1.0)
        self._merge_overflow(collected)

    def summed(self) -> SummedPairs | None:
        self.wait()
        self._list.cancel()
        return None if self._has_gaps else summed_pairs(self._list.edges, Certificate(no_edges(), whole=True))

    def _take(self, parts: Iterable[Keyed], budget: int, most: int, share_read: float | None) -> None:
        fair = None if share_read is None else budget * share_read
        self._make_room(most, fair)
        self._list.fit_room_to(budget + budget // 8)
        for pairs in parts:
            for part in slices(pairs.size, budget // 16 + 1):
                self.pass_on(self._list.add(pairs.select(part), np.uint64(self.high)))
                self._longest = max(self._longest, self._list.size)
                self._make_room(most, fair)

    def _make_room(self, most: int, fair: float | None) -> None:
        """A list that has `fair` words now would just fill its budget by the end."""
        if self._list.size <= most:
            return
        if not self._list.cancels_to_more_than(_CLEARLY_TOO_FULL * most):
            self._list.cancel()
        while self._list.size > _TOO_FULL * most:
            fitting = 1 / 2 if fair is None else AIMED_FULLNESS * fair / self._list.size
            self._lower_to(self.low + int((self.high - self.low) * min(max(fitting, _LEAST_RANGE_KEPT), _TOO_FULL)))

    def _lower_to(self, high: int) -> None:
        self.high = high
        for pairs in self._list.remove_above(np.uint64(high)):
            self.pass_on(pairs)


def _worth_sending(budget: int, share_read: float) -> int:
    return math.ceil(budget * min(_MOST_SENT * share_read + _LITTLE, 1))


class TableCollector(PairCollector):
    """A collector for churn. Pairs that come and go take no room in a table, so its range follows what is left."""

    def __init__(
        self,
        pair_filter: PairFilter,
        low: int,
        share: float,
        overflow: TableStore,
        table: TableStore,
        resources: Resources,
    ) -> None:
        super().__init__(pair_filter, low, low + int(Fraction(share) * (LAST_HASH - low)), overflow, resources)
        self._table = table

    @property
    def nbytes(self) -> int:
        return super().nbytes + self._table.nbytes

    def taking(self, parts: list[Keyed], share_read: float | None) -> Callable[[], None]:
        return functools.partial(self._take, parts)

    def collected(self, share_read: float | None, *, own_numbers: bool) -> CollectedPairs:
        self.wait()
        return self._collected_of(self._table.contents())

    def merge(self, collected: CollectedPairs, new_number: Array | None) -> None:
        self._table.merge(collected.within)
        self._merge_overflow(collected)

    def summed(self) -> SummedPairs | None:
        self.wait()
        return self._table.summed()

    def _take(self, parts: list[Keyed]) -> None:
        for pairs in parts:
            self._table.add(pairs)
