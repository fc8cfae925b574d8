"""Which vertices exist after sketches were added and subtracted.

A sketch is a sum of pieces. A piece is what was inserted, deleted, declared or read on one sketch between two
merges. A vertex exists while some piece that mentions it has not been cancelled by subtracting that very piece.
So each piece has a signature, and each vertex keeps the sum of those of its pieces. At zero it is gone.
"""

import numpy as np

from cutsketch.base.hashing import WORD_RANGE, salt_for
from cutsketch.base.jit import Array
from cutsketch.base.saved import MissingArray, Saved, Take, insist, within
from cutsketch.updates.totals import StreamTotals


class VertexPresence:
    """Which vertices exist. The open piece mentions the marked ones, and all that are newer than the sums."""

    def __init__(self) -> None:
        self.sums, self._marked = np.zeros(0, np.uint64), np.zeros(0, np.bool_)

    @property
    def nbytes(self) -> int:
        return self.sums.nbytes + self._marked.nbytes

    def mask(self, n: int) -> Array:
        return np.append((self.sums != 0) | self._marked, np.ones(n - len(self.sums), np.bool_))

    def has(self, vertex: int) -> bool:
        return vertex >= len(self.sums) or bool(self.sums[vertex] or self._marked[vertex])

    def in_the_open_piece(self, n: int) -> Array:
        return np.append(self._marked, np.ones(n - len(self.sums), np.bool_))

    def signatures(self, n: int, totals: StreamTotals) -> Array:
        """The sums, were the open piece closed now."""
        sums: Array = np.pad(self.sums, (0, n - len(self.sums))) + self.in_the_open_piece(n) * _signature(n, totals)
        return sums

    def mention(self, vertices: Array | slice) -> None:
        """Safe on many threads."""
        if len(self.sums):
            self._marked[vertices if isinstance(vertices, slice) else vertices[vertices < len(self.sums)]] = True

    def close(self, known: int, totals: StreamTotals, n: int) -> None:
        """End the open piece of a sketch of `known` vertices. The others, up to n, do not exist yet."""
        self.sums, self._marked = np.pad(self.signatures(known, totals), (0, n - known)), np.zeros(n, np.bool_)

    def add(self, vertices: Array, signatures: Array, sign: int) -> None:
        """Add or subtract another sketch's signatures, once these are closed."""
        self.sums[vertices] += signatures if sign > 0 else -signatures

    def keep_only(self, kept: Array) -> None:
        kept = kept[: len(self.sums)]
        self.sums, self._marked = self.sums[kept], self._marked[kept]

    def saved(self, n: int, totals: StreamTotals) -> Saved:
        """The open piece is in the saved sums too, so that they alone say which vertices exist."""
        marked = np.flatnonzero(self._marked).astype(np.int32)
        sums = self.sums + self._marked * _signature(n, totals)
        return {"presence": [sums]} | ({"presence.open": [marked]} if len(marked) else {})

    def restore(self, take: Take, n: int, totals: StreamTotals) -> None:
        self.sums = take("presence", np.uint64, None)
        insist(len(self.sums) <= n, "it has signatures of no vertex")
        self._marked = np.zeros(len(self.sums), np.bool_)
        try:
            marked = take("presence.open", np.int32, None)
        except MissingArray:
            return
        insist(within(marked, 0, len(self.sums) - 1), "it mentions no vertex")
        self._marked[marked] = True
        self.sums -= self._marked * _signature(n, totals)


def _signature(n: int, totals: StreamTotals) -> np.uint64:
    return np.uint64(salt_for(n, *totals) % WORD_RANGE | 1)
