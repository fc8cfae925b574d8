"""Pairs of numbered vertices as single words, with their counts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array, Word, helper
from cutsketch.base.limits import VERTEX_BITS

KEY_SHIFT = np.uint64(VERTEX_BITS)
END_MASK = np.uint64((1 << VERTEX_BITS) - 1)


class Keyed(NamedTuple):
    """Pairs as one word each, with their counts."""

    keys: Array  # uint64: the smaller end, then the larger.
    counts: Array  # int64

    @classmethod
    def room_for(cls, size: int) -> "Keyed":
        return cls(np.empty(size, np.uint64), np.empty(size, np.int64))

    @property
    def size(self) -> int:
        return len(self.keys)

    def select(self, chosen: Array | slice) -> "Keyed":
        return Keyed(self.keys[chosen], self.counts[chosen])

    def first(self, size: int) -> "Keyed":
        """A copy, so that the room after it can be freed."""
        return Keyed(self.keys[:size].copy(), self.counts[:size].copy())

    def renumbered(self, new_number: Array) -> "Keyed":
        u, v, counts = self.edges().renumbered(new_number)
        return Keyed(_keys(u, v), counts)

    def edges(self) -> Edges:
        u, v = (self.keys >> KEY_SHIFT).astype(np.int32), (self.keys & END_MASK).astype(np.int32)
        return Edges(u, v, np.ascontiguousarray(self.counts))


@helper
def key_of(x: int, y: int) -> Word:
    return np.uint64(np.uint32(min(x, y))) << KEY_SHIFT | np.uint64(np.uint32(max(x, y)))


def _keys(u: Array, v: Array) -> Array:
    keys: Array = np.minimum(u, v).astype(np.uint64) << KEY_SHIFT | np.maximum(u, v).astype(np.uint64)
    return keys


def count_pairs(parts: list[Edges]) -> int:
    """How many different ones there are."""
    keys, end = np.empty(sum(part.size for part in parts), np.uint64), 0
    for u, v, _ in parts:
        own, end = keys[end : end + len(u)], end + len(u)
        own[:] = _keys(u, v)
    keys.sort()
    return len(keys) - int(np.count_nonzero(keys[1:] == keys[:-1]))


def slices(size: int, most: int, *, spread: bool = False) -> Iterator[slice]:
    """Cut positions into runs or, with `spread`, into slices that each reach across them all."""
    count = -(-size // most)
    return (slice(i, size, count) if spread else slice(i * most, min((i + 1) * most, size)) for i in range(count))
