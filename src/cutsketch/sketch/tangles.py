"""Two edges that share all their cells, and so never peel.

That befalls one pair in two million, but a graph may have millions of small cuts. Few of the edges that a small set
could have would hash to those cells, so they are all tried.
"""

import itertools

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.hashing import token
from cutsketch.base.jit import Array, kernel
from cutsketch.base.jit.intrinsics import PRIME, next_digit
from cutsketch.sketch.cells import LANES, encode, level_of, signed
from cutsketch.sketch.shapes import Shape

# Larger sets are too few for any to be tangled.
_MOST_PAIRS_TRIED, _MOST_SUSPECTS = 1 << 26, 128


def tangled_tables(cells: Array, shape: Shape) -> list[int]:
    """The tables that have one cell left in each column."""
    is_used = cells.reshape(-1, shape.columns, shape.width, LANES).any(axis=-1)
    return np.flatnonzero((is_used.sum(axis=-1) == 1).all(axis=-1)).tolist()


def untangled(table: Array, level: int, inside: Array, outside: Array, ids: Array, shape: Shape) -> Edges:
    """The two edges between these vertices that a tangled table holds, or none."""
    suspects, size = Edges.room_for(_MOST_SUSPECTS), 0
    cells, words = table.reshape(-1, LANES), np.empty((_MOST_SUSPECTS, 2), np.uint64)
    is_used = np.asarray(cells.any(axis=1))
    if len(inside) == 1 or len(inside) * len(outside) <= _MOST_PAIRS_TRIED:
        size = _find_suspects(outside, inside, is_used, level, ids, shape, suspects, words)
    lanes, cell = words[:size].view(np.uint32).tolist(), cells[is_used.argmax()].tolist()
    for pair in itertools.combinations(range(size), 2):
        if counts := _counts_that_give(cell, lanes[pair[0]], lanes[pair[1]]):
            return suspects.select(np.array(pair)).weighing(np.array(counts))
    return suspects.select(slice(0))


def _counts_that_give(cell: list[int], first: list[int], second: list[int]) -> list[int] | None:
    """Two lanes settle the counts of two edges, and the other two check them."""
    if not (determinant := (first[0] * second[1] - first[1] * second[0]) % PRIME):
        return None
    scale = pow(determinant, -1, PRIME)
    a = (cell[0] * second[1] - cell[1] * second[0]) * scale % PRIME
    b = (first[0] * cell[1] - first[1] * cell[0]) * scale % PRIME
    is_the_sum = all((a * x + b * y) % PRIME == total for x, y, total in zip(first, second, cell, strict=True))
    return [int(signed(a)), int(signed(b))] if is_the_sum and a and b else None


@kernel
def _find_suspects(
    outside: Array, inside: Array, is_used: Array, level: int, ids: Array, shape: Shape, suspects: Edges, words: Array
) -> int:
    """The pairs whose cells are all in use, each with the lanes of one edge."""
    size = 0
    for x in inside:
        for y in outside:
            hashed, place, low, high, _ = encode(token(ids[x], shape.salt), token(ids[y], shape.salt), 1)
            fits, column = level_of(hashed, shape.levels) == level and size < len(words), 0
            while fits and column < shape.columns:
                slot, place = next_digit(place, np.uint64(shape.width))
                fits, column = is_used[column * shape.width + np.int64(slot)], column + 1
            if fits:
                suspects.u[size], suspects.v[size], words[size, 0], words[size, 1] = x, y, low, high
                size += 1
    return size
