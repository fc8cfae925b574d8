"""One peeling table of pairs of numbered vertices. It must be as large as what is left at the end, and no larger.

A cell has four lanes modulo the prime: a count, a checksum, and the two ends.
"""

import numpy as np

from cutsketch.base.hashing import GOLDEN, mix, token
from cutsketch.base.jit import Array, Word, helper, kernel
from cutsketch.base.jit.intrinsics import next_digit, prefetch
from cutsketch.base.keyed import END_MASK, KEY_SHIFT, Keyed
from cutsketch.sketch.cells import LANES, TAG_MASK, add_tables, fold, inverse, residue, signed, times
from cutsketch.sketch.shapes import CELL_BYTES, TUNED_COLUMNS, Shape

# Five columns peel up to 0.70 pairs a cell.
_LOAD = 0.6
# Its cells, and its place in what is peeled.
TABLE_BYTES_A_PAIR = int((CELL_BYTES + 16) / _LOAD) + 1
LEAST_TABLE_PAIRS = 48
_CACHED_LANES = 1 << 18
_STAGE = 64
_HALF = np.uint64(32)


class PairTable:
    """A table from which pairs of numbered vertices are peeled."""

    def __init__(self, capacity: int, salt: int) -> None:
        self._shape = Shape(TUNED_COLUMNS, int(max(capacity, LEAST_TABLE_PAIRS) / _LOAD / TUNED_COLUMNS) | 1, salt, 1)
        self._cells = np.zeros(self._shape.cells * LANES, np.uint32)
        self._fingerprint = np.zeros(1, np.uint64)

    @property
    def nbytes(self) -> int:
        return self._cells.nbytes

    def add(self, pairs: Keyed) -> None:
        _fold_all(pairs, self._cells, self._fingerprint, self._shape, np.empty((3, _STAGE), np.uint64))

    def contents(self) -> tuple[Array, Array]:
        return self._cells, self._fingerprint

    def merge(self, contents: tuple[Array, Array]) -> None:
        """Of a table with the same capacity and salt."""
        add_tables(self._cells, contents[0], False)
        self._fingerprint += contents[1]

    def peel(self, n: int) -> Keyed | None:
        """Every pair whose count is not zero, or None if they are too many. The table is used up."""
        found = Keyed.room_for(self._shape.cells)
        size = _peel(self._cells, self._fingerprint, self._shape, n, found)
        return None if self._cells.any() or self._fingerprint[0] else found.select(slice(size))


@helper
def _encode(key: Word, count: int, salt: int) -> tuple[Word, Word, Word]:
    """The word that places a pair, and its lanes as two words."""
    hashed, factor = token(key, salt), residue(count)
    low = factor | times(factor, hashed & TAG_MASK) << _HALF
    return mix(hashed + GOLDEN), low, times(factor, key >> KEY_SHIFT) | times(factor, key & END_MASK) << _HALF


@helper
def _cell_in(column: int, place: Word, shape: Shape) -> int:
    for _ in range(column + 1):
        slot, place = next_digit(place, np.uint64(shape.width))
    return column * shape.width + np.int64(slot)  # type: ignore[return-value]


@kernel
def _fold_all(pairs: Keyed, cells: Array, fingerprint: Array, shape: Shape, stage: Array) -> None:
    places, lows, highs, total = stage[0], stage[1], stage[2], fingerprint[0]
    for start in range(0, len(pairs.keys), _STAGE):
        keys, counts = pairs.keys[start : start + _STAGE], pairs.counts[start : start + _STAGE]
        for i in range(len(keys)):
            place, lows[i], highs[i] = _encode(keys[i], counts[i], shape.salt)
            places[i] = place
            total += place * np.uint64(counts[i])
        for i in range(len(keys) if len(cells) > _CACHED_LANES else 0):
            for column in range(TUNED_COLUMNS):
                prefetch(cells, _cell_in(column, places[i], shape) * LANES)
        for i in range(len(keys)):
            fold(cells, 0, shape, places[i], lows[i], highs[i])
    fingerprint[0] = total


@kernel
def _peel(cells: Array, fingerprint: Array, shape: Shape, n: int, found: Keyed) -> int:
    size, before = 0, -1
    while before < size:
        before = size
        for cell in range(len(cells) // LANES):
            lanes = cells[cell * LANES :]
            if lanes[0] == 0 or size == len(found.keys):
                continue
            scale, count = inverse(np.uint64(lanes[0])), signed(lanes[0])
            x, y = times(lanes[2], scale), times(lanes[3], scale)
            key = x << KEY_SHIFT | y
            if not x < y < np.uint64(n) or times(lanes[1], scale) != token(key, shape.salt) & TAG_MASK:
                continue
            place, low, high = _encode(key, -count, shape.salt)
            if _cell_in(cell // shape.width, place, shape) == cell:
                found.keys[size], found.counts[size] = key, count
                size += 1
                fold(cells, 0, shape, place, low, high)
                fingerprint[0] -= place * np.uint64(count)
    return size
