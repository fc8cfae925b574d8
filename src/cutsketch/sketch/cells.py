"""One edge in one table.

A cell has four lanes, each a sum of count x value modulo a prime. The values are 1, a checksum, and the
tags of the edge's two ends. The tags are masked by the checksum, so that a sum of several edges almost
never spells two real vertices. The count is negated at the end with the larger token: in a sum of rows
the inner edges cancel.
"""

import numpy as np

from cutsketch.base.hashing import GOLDEN, mix, pair_hash
from cutsketch.base.jit import Array, Word, helper, kernel
from cutsketch.base.jit.intrinsics import PRIME, add_to_cell, leading_zeros, next_digit
from cutsketch.sketch.shapes import TUNED_COLUMNS, Shape

LANES = 4
TAG_MASK = np.uint64((1 << 30) - 1)
_PRIME = np.uint64(PRIME)
_HALF = np.uint64(32)
_LOW_HALF = np.uint64(0xFFFFFFFF)
# Nearly every count in a cell is small.
_INVERSES = np.array([0] + [pow(count, -1, PRIME) for count in range(1, 256)], np.uint64)


@helper
def level_of(hashed: Word, levels: int) -> int:
    return min(leading_zeros(hashed) >> 1, levels - 1)


@helper
def second_mask(checksum: Word) -> Word:
    return ((checksum * np.uint64(0x9E3779B1)) >> np.uint64(16)) & TAG_MASK


@helper
def times(a: Word, b: Word) -> Word:
    """Multiply two residues. The masks tell the compiler that narrow multiplications will do."""
    product = (np.uint64(a) & _LOW_HALF) * (np.uint64(b) & _LOW_HALF)
    folded = (product & _PRIME) + (product >> np.uint64(31))
    return min(folded, folded - _PRIME)


@helper
def residue(count: int) -> Word:
    return np.uint64(count + PRIME if count < 0 else count)


@helper
def signed(lane: Word) -> int:
    return np.int64(lane) - (PRIME if lane > PRIME // 2 else 0)  # type: ignore[return-value]


@helper
def inverse(lane: Word) -> Word:
    small = abs(signed(lane))
    if small < len(_INVERSES):
        return _INVERSES[small] if small == lane else _PRIME - _INVERSES[small]
    result, power, exponent = np.uint64(1), np.uint64(lane), PRIME - 2
    while exponent:
        if exponent & 1:
            result = times(result, power)
        power, exponent = times(power, power), exponent >> 1
    return result


@helper
def encode(own: Word, other: Word, count: int) -> tuple[Word, Word, Word, Word, Word]:
    """What an edge adds to the row of `own`, from the tokens of its ends.

    Return its pair hash, the word that places it, its lanes as two words, and its 64-bit fingerprint.
    """
    hashed = pair_hash(own, other)
    place, checksum = mix(hashed + GOLDEN), hashed & TAG_MASK
    oriented = count if own < other else -count
    factor = residue(oriented)
    first = times(factor, (min(own, other) & TAG_MASK) ^ checksum)
    second = times(factor, (max(own, other) & TAG_MASK) ^ second_mask(checksum))
    low, high = factor | (times(factor, checksum) << _HALF), first | (second << _HALF)
    return hashed, place, low, high, place * np.uint64(oriented)


@helper
def fold(cells: Array, table: int, shape: Shape, place: Word, low: Word, high: Word) -> None:
    """Add an encoded edge to one cell in each column of a table."""
    width = np.uint64(shape.width)
    column = np.uint64(table * shape.columns * shape.width)
    # A constant count lets the compiler unroll the loop that ingestion spends most of its time in.
    if shape.columns == TUNED_COLUMNS:
        _fold_columns(cells, column, TUNED_COLUMNS, width, place, low, high)
    else:
        _fold_columns(cells, column, shape.columns, width, place, low, high)


@helper
def _fold_columns(cells: Array, column: Word, columns: int, width: Word, place: Word, low: Word, high: Word) -> None:
    for _ in range(columns):
        slot, place = next_digit(place, width)
        add_to_cell(cells, column + slot, low, high)
        column += width


@helper
def add_lanes(total: Array, part: Array, negate: bool) -> None:
    for i in range(len(part)):
        lane = np.uint32(total[i] + (np.uint32(PRIME - part[i]) if negate else part[i]))
        total[i] = min(lane, np.uint32(lane - np.uint32(PRIME)))


@kernel
def add_tables(total: Array, part: Array, negate: bool) -> None:
    add_lanes(total, part, negate)
