"""The filter's test of one update: is its pair unsettled, and is the pair's hash in this pass's range?

Both depend on the pair alone. So a pair that passes has its whole history kept, and its count is exact.
"""

from collections.abc import Callable

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.hashing import token
from cutsketch.base.jit import Array, Word, helper, kernel
from cutsketch.base.keyed import Keyed, key_of
from cutsketch.graph.forest import Partition

# Updates are tested this many at a time, in loops without branches.
_STAGE = 1024
# The classes of this many vertices stay in cache.
_CACHED_CLASSES = 1 << 17


class PairFilter:
    """The test of whether a pair is unsettled. It is settled if `classes` has both its ends in one part."""

    def __init__(self, salt: int, classes: Partition | None = None) -> None:
        self.salt, self._part = salt, np.empty(0, np.int32) if classes is None else classes.part
        largest = np.empty(0, np.bool_) if classes is None else classes.part == classes.sizes().argmax()
        self.largest_class = int(np.count_nonzero(largest))
        # A bit for each vertex of the largest class stays in cache where the classes do not, and decides most pairs.
        largest = largest if len(largest) > _CACHED_CLASSES else largest[:0]
        self._largest = np.packbits(np.pad(largest, (0, -len(largest) % 32)), bitorder="little").view(np.uint32)

    def __reduce__(self) -> tuple[Callable[..., "PairFilter"], tuple[object, ...]]:
        """A vertex of the largest class travels as one bit."""
        if not len(self._largest):
            return PairFilter, (self.salt, _partition(self._part) if len(self._part) else None)
        largest = _mask(self._largest, len(self._part))
        return _rebuilt, (self.salt, self._largest, len(largest), self._part[largest.argmax()], self._part[~largest])

    def sift(self, updates: Edges, low: int, high: int, last: int) -> tuple[Keyed, Keyed]:
        """The unsettled updates with hashes from `low` to `high`, and those from there to `last`, without loops.

        Safe on many threads.
        """
        passed, rows = Keyed.room_for(updates.size), np.empty(_STAGE, np.uint32)
        hashes = self.salt, np.uint64(low), np.uint64(last - low)
        if len(self._part):
            size = _sift_by_class(updates, self._largest, self._part, *hashes, rows, passed)
        else:
            size = _sift_by_hash(updates, *hashes, rows, passed)
        if high == last:
            return passed.first(size), Keyed.room_for(0)
        within = Keyed.room_for(size + 1)
        count = _take_up_to(passed.select(slice(size)), self.salt, np.uint64(high), within)
        return within.first(count), passed.select(slice(size - count))


def _rebuilt(salt: int, largest: Array, n: int, largest_part: int, other_parts: Array) -> PairFilter:
    part = np.full(n, largest_part, np.int32)
    part[~_mask(largest, n)] = other_parts
    return PairFilter(salt, _partition(part))


def _partition(part: Array) -> Partition:
    return Partition(part, int(part.max()) + 1)


def _mask(bits: Array, n: int) -> Array:
    return np.unpackbits(bits.view(np.uint8), count=n, bitorder="little").view(np.bool_)


@helper
def _bit(bits: Array, x: int) -> Word:
    return bits[np.uint32(x) >> np.uint32(5)] >> (np.uint32(x) & np.uint32(31)) & np.uint32(1)


@helper
def _list_marked(rows: Array, size: int) -> int:
    """Turn marks of 0 or 1 into the positions of the ones. Return how many there are."""
    marked = np.uint64(0)
    for i in range(size):
        mark, rows[marked] = rows[i], i
        marked += np.uint64(mark)
    return np.int64(marked)  # type: ignore[return-value]


@helper
def _list_by_class(u: Array, v: Array, part: Array, rows: Array) -> Word:
    """Write the positions of the unsettled pairs, and return how many there are."""
    unsettled = np.uint64(0)
    for i in range(len(u)):
        rows[unsettled] = i
        unsettled += np.uint64(part[np.uint32(u[i])] != part[np.uint32(v[i])])
    return unsettled


@helper
def _list_by_bits(u: Array, v: Array, largest: Array, part: Array, rows: Array) -> Word:
    """The same, but the classes are read only for a pair that has neither end in the largest."""
    outside = unsettled = np.uint64(0)
    for i in range(len(u)):
        rows[outside] = i
        outside += np.uint64(1) - np.uint64(_bit(largest, u[i]) & _bit(largest, v[i]))
    for i in range(outside):
        rows[unsettled] = row = rows[i]
        one_inside = np.uint32(_bit(largest, u[row]) | _bit(largest, v[row]))
        neither = np.uint32(1) - one_inside
        unsettled += np.uint64(one_inside | (part[np.uint32(u[row] * neither)] != part[np.uint32(v[row] * neither)]))
    return unsettled


@kernel
def _sift_by_hash(updates: Edges, salt: int, low: Word, span: Word, rows: Array, passed: Keyed) -> int:
    size = 0
    for start in range(0, len(updates.u), _STAGE):
        u, v, counts = updates.u[start : start + _STAGE], updates.v[start:], updates.weight[start:]
        for i in range(len(u)):
            rows[i] = (token(key_of(u[i], v[i]), salt) - low <= span) & (u[i] != v[i])
        for row in rows[: _list_marked(rows, len(u))]:
            passed.keys[np.uint64(size)], passed.counts[np.uint64(size)] = key_of(u[row], v[row]), counts[row]
            size += 1
    return size


@kernel
def _sift_by_class(
    updates: Edges, largest: Array, part: Array, salt: int, low: Word, span: Word, rows: Array, passed: Keyed
) -> int:
    size = 0
    for start in range(0, len(updates.u), _STAGE):
        u, v, counts = updates.u[start : start + _STAGE], updates.v[start:], updates.weight[start:]
        unsettled = _list_by_bits(u, v, largest, part, rows) if len(largest) else _list_by_class(u, v, part, rows)
        for row in rows[:unsettled]:
            key = key_of(u[row], v[row])
            passed.keys[np.uint64(size)], passed.counts[np.uint64(size)] = key, counts[row]
            size += token(key, salt) - low <= span
    return size


@kernel
def _take_up_to(pairs: Keyed, salt: int, high: Word, taken: Keyed) -> int:
    """Return how many were taken. The others close up."""
    size = left = np.uint64(0)
    for i in range(len(pairs.keys)):
        key, count = pairs.keys[i], pairs.counts[i]
        taken.keys[size], taken.counts[size], pairs.keys[left], pairs.counts[left] = key, count, key, count
        within = np.uint64(token(key, salt) <= high)
        size, left = size + within, left + np.uint64(1) - within
    return np.int64(size)  # type: ignore[return-value]
