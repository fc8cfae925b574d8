"""Constant-space totals of a stream. Like the sketch, they add up across its pieces."""

from typing import NamedTuple

import numpy as np

from cutsketch.base.hashing import GOLDEN, WORD_RANGE, mix
from cutsketch.base.jit import Array, kernel
from cutsketch.base.settings import Repeats
from cutsketch.updates.batch import Batch


class StreamTotals(NamedTuple):
    """Counts and fingerprints of all the rows of a stream."""

    updates: int = 0
    net: int = 0  # The sum of all counts, without loops.
    forward: int = 0  # A fingerprint of the pairs as they are written, and one of them reversed.
    backward: int = 0

    @property
    def two_way(self) -> bool:
        """Whether every edge is listed as often in one direction as in the other."""
        return self.net > 0 and self.forward == self.backward

    def edges(self, repeats: Repeats) -> int:
        """How many there are at most, and where repeats count exactly."""
        return self.net // 2 if self.two_way and repeats == "auto" else self.net

    def plus(self, other: "StreamTotals", sign: int = 1) -> "StreamTotals":
        updates, net, forward, backward = (a + sign * b for a, b in zip(self, other, strict=True))
        return StreamTotals(updates, net, forward % WORD_RANGE, backward % WORD_RANGE)


def totals_of(batch: Batch) -> StreamTotals:
    u, v = batch.sources.ids, batch.targets.ids
    if batch.directionless:
        u, v = np.minimum(u, v), np.maximum(u, v)
    high, low, forward, backward = _sums(u, v, batch.deltas)
    return StreamTotals(batch.updates, (high << 32) + low, forward, backward)


@kernel
def _sums(sources: Array, targets: Array, deltas: Array) -> tuple[int, int, int, int]:
    high = low = 0  # The net count in two halves, since large capacities could overflow one word.
    forward = backward = np.uint64(0)
    for i in range(len(deltas)):
        delta = deltas[i] if sources[i] != targets[i] else 0
        u, v = mix(np.uint64(sources[i]) + GOLDEN), mix(np.uint64(targets[i]) + GOLDEN)
        high, low = high + (delta >> 32), low + (delta & 0xFFFFFFFF)
        forward += np.uint64(delta) * mix(u * GOLDEN + v)
        backward += np.uint64(delta) * mix(v * GOLDEN + u)
    return high, low, forward, backward  # type: ignore[return-value]
