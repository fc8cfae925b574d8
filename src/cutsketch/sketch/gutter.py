"""The buffer that sorts updates by vertex, so that each row is updated while it is in cache.

Updates are routed to bins of 512 rows as they arrive, and to rows when a block is about to absorb them. Each
step writes to few enough places for the cache to hold them all.

Each end of an update is one 32-bit word: its sign, its row within the bin, and 22 bits of its neighbour.
Where that is not enough, a second word has the size of the count and the rest of the neighbour. Every
flush passes over the whole sketch, so small words mean half as many passes.
"""

import threading
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array, Word, helper, kernel
from cutsketch.base.jit.intrinsics import prefetch
from cutsketch.base.limits import VERTEX_BITS
from cutsketch.sketch.block import Lists

WORD_BYTES = 4
_BIN_BITS = 9
BIN_ROWS = 1 << _BIN_BITS
_PARCEL_BYTES = 320
_WORDS_AHEAD, _WORDS_A_LINE = 32, 16
_LOW_BITS = 31 - _BIN_BITS
_HIGH_BITS = VERTEX_BITS - _LOW_BITS


class Parcel(NamedTuple):
    """A batch that has been routed."""

    bounds: Array  # Where each bin's words start.
    second: int  # How far each word is from its second one; 0 where there are none.


class Drained(NamedTuple):
    """Where the updates of each bin lie in a buffer that has been emptied."""

    starts: Array  # By bin and parcel.
    second: Array  # By parcel.


def words_for(updates: Edges, n: int) -> int:
    narrow = n <= 1 << _LOW_BITS and _all_single(updates.weight)
    return updates.size * (2 if narrow else 4)


class Gutter:
    """A buffer that sorts updates by their vertices."""

    def __init__(self, capacity: int) -> None:
        self._words = np.empty(capacity, np.uint32)  # Only what has been written to takes memory.
        self._lock = threading.Lock()
        self.parcels: list[Parcel] = []
        self.used = self.most_used = self.parcel_bytes = 0

    @property
    def capacity(self) -> int:
        return len(self._words)

    @property
    def entries(self) -> int:
        return sum(int(bounds[-1] - bounds[0]) for bounds, _ in self.parcels)

    def route(self, updates: Edges, n: int) -> Parcel | None:
        """Return a parcel, if there is room. Safe on many threads. It counts once it is accepted."""
        words = words_for(updates, n)
        with self._lock:
            start, end = self.used, self.used + words
            if end > self.capacity:
                return None
            self.used, self.most_used = end, max(end, self.most_used)
        bounds, second = np.zeros(-(-n // BIN_ROWS) + 2, np.int64), words - 2 * updates.size
        bounds[:2] = start
        _route(updates, bounds, second, self._words)
        return Parcel(bounds[:-1], second)

    def accept(self, parcels: Iterable[Parcel | None]) -> None:
        for parcel in filter(None, parcels):
            self.parcels.append(parcel)
            self.parcel_bytes += _PARCEL_BYTES + 3 * parcel.bounds.nbytes  # Draining copies them twice.

    def drain(self, n: int) -> Drained:
        """Forget the parcels, and say where their words are."""
        starts = np.empty((-(-n // BIN_ROWS) + 1, len(self.parcels)), np.int64)
        for i, (bounds, _) in enumerate(self.parcels):
            starts[: len(bounds), i], starts[len(bounds) :, i] = bounds, bounds[-1]
        second = np.array([parcel.second for parcel in self.parcels], np.int64)
        self.parcels, self.used, self.parcel_bytes = [], 0, 0
        return Drained(starts, second)

    def runs(self, drained: Drained, first: int, rows: int) -> Lists:
        """The words of the rows from `first` on, which starts a bin, as list entries."""
        starts = drained.starts[first // BIN_ROWS : -(-(first + rows) // BIN_ROWS) + 1]
        entries = np.empty((starts[-1] - starts[0]).sum(), np.int64)
        runs = Lists(np.zeros((len(starts) - 1) * BIN_ROWS + 1, np.int64), entries)
        _sort_by_row(self._words[: self.most_used], starts, drained.second, runs)
        return Lists(runs.starts[: rows + 1], entries)


@kernel
def _all_single(deltas: Array) -> bool:
    odd = 0
    for i in range(len(deltas)):
        odd |= abs(deltas[i]) ^ 1
    return odd == 0


@helper
def _place(words: Array, cursor: Array, second: int, x: Word, y: Word, count: int) -> None:
    at = cursor[x >> _BIN_BITS]
    cursor[x >> _BIN_BITS] = at + 1
    prefetch(words, at + _WORDS_AHEAD)  # The processor does not follow so many streams by itself.
    words[np.uint64(at)] = (count & (1 << 31)) | (x & (BIN_ROWS - 1)) << _LOW_BITS | y & ((1 << _LOW_BITS) - 1)
    if second:
        words[np.uint64(at + second)] = abs(count) << _HIGH_BITS | y >> _LOW_BITS


@kernel
def _route(updates: Edges, bounds: Array, second: int, words: Array) -> None:
    u, v, deltas = updates
    sizes, cursor = bounds[2:], bounds[1:]
    for i in range(len(u)):
        if u[i] != v[i]:
            sizes[np.uint32(u[i]) >> _BIN_BITS] += 1
            sizes[np.uint32(v[i]) >> _BIN_BITS] += 1
    for i in range(1, len(cursor)):
        cursor[i] += cursor[i - 1]
    for i in range(len(u)):
        x, y, count = np.int64(np.uint32(u[i])), np.int64(np.uint32(v[i])), deltas[i]
        if x != y:
            _place(words, cursor, second, x, y, count)
            _place(words, cursor, second, y, x, count)


@kernel
def _sort_by_row(words: Array, starts: Array, seconds: Array, runs: Lists) -> None:
    for i in range(len(starts) - 1):
        bounds = runs.starts[i * BIN_ROWS : (i + 1) * BIN_ROWS + 1]
        _sort_bin(words, starts[i], starts[i + 1], seconds, bounds, runs.entries)


@helper
def _sort_bin(words: Array, starts: Array, ends: Array, seconds: Array, bounds: Array, entries: Array) -> None:
    """`bounds` has where the bin's entries start, and then zeros."""
    cursor = bounds[1:]
    for parcel in range(len(starts)):
        for line in range(0, _WORDS_AHEAD + 1, _WORDS_A_LINE):  # The next bin's words.
            prefetch(words, ends[parcel] + line + _WORDS_A_LINE)
        for first in words[starts[parcel] : ends[parcel]]:
            cursor[(first >> _LOW_BITS) & (BIN_ROWS - 1)] += 1
    at = bounds[0]
    for row in range(BIN_ROWS):
        at, cursor[row] = at + cursor[row], at
    for parcel in range(len(starts)):
        second = seconds[parcel]
        firsts, others = words[starts[parcel] : ends[parcel]], words[starts[parcel] + second :]
        for i in range(len(firsts)):
            word: Any = np.int64(firsts[i])
            row, neighbour = (word >> _LOW_BITS) & (BIN_ROWS - 1), word & ((1 << _LOW_BITS) - 1)
            count = 1 - 2 * (word >> 31)
            if second:
                neighbour |= (np.int64(others[i]) & ((1 << _HIGH_BITS) - 1)) << _LOW_BITS
                count *= np.int64(others[i]) >> _HIGH_BITS
            at = cursor[row]
            prefetch(entries, at + _WORDS_AHEAD // 4)
            entries[np.uint64(at)], cursor[row] = count << VERTEX_BITS | neighbour, at + 1
