"""The edges in the lists of settled rows. One that both ends list is given once, with its whole count."""

from collections.abc import Iterator

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.hashing import pair_hash, token
from cutsketch.base.jit import Array, kernel
from cutsketch.base.limits import MAX_COUNT, VERTEX_BITS
from cutsketch.base.memory.resources import Resources
from cutsketch.sketch.block import NEIGHBOUR_MASK, Lists
from cutsketch.sketch.cells import level_of
from cutsketch.sketch.rows import Rows
from cutsketch.sketch.shapes import Shape

_BLOCKS_A_THREAD = 4
_CHOSEN = 128  # It shares a byte with a vertex's depth, so that both cost one cache miss.


def listed_edges(rows: Rows, ids: Array, resources: Resources, chosen: Array | None = None) -> Edges:
    """All of them, or those with an end in the mask `chosen`."""
    room, size = Edges.room_for(rows.entries), 0
    for part in listed_parts(rows, ids, resources, chosen):
        resources.require(room.select(slice(size + part.size)).nbytes)
        for column, values in zip(room, part, strict=True):
            column[size : size + part.size] = values
        size += part.size
    return room.select(slice(size))


def listed_parts(
    rows: Rows, ids: Array, resources: Resources, chosen: Array | None = None, blocks: slice = slice(None)
) -> Iterator[Edges]:
    """Block by block. An edge whose count is impossible is given even if neither end is chosen."""
    marks = rows.depth() | np.uint8(_CHOSEN) * (np.True_ if chosen is None else chosen)

    def of_block(i: int) -> Edges:
        lists = rows.blocks[i].lists
        edges = Edges.room_for(len(lists.entries))
        size = _list_edges(lists, rows.firsts[i], marks, ids, rows.shape, edges)
        return edges.trimmed(size)

    numbers, at_once = range(len(rows.blocks))[blocks], _BLOCKS_A_THREAD * resources.threads
    for start in range(0, len(numbers), at_once):
        yield from resources.map(of_block, numbers[start : start + at_once])


@kernel
def _list_edges(lists: Lists, first: int, marks: Array, ids: Array, shape: Shape, out: Edges) -> int:
    starts, entries = lists
    u, v, weight = out
    size = 0
    for row in range(len(starts) - 1):
        x, own = first + row, token(ids[first + row], shape.salt)
        for i in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            y, count = entries[i] & NEIGHBOUR_MASK, entries[i] >> VERTEX_BITS
            theirs = marks[np.uint64(y)]
            if (marks[x] | theirs) < _CHOSEN and 0 < count <= MAX_COUNT:
                continue
            at, depth = np.uint64(size), theirs & (_CHOSEN - 1)
            u[at], v[at], weight[at] = x, y, count
            if depth <= marks[x] & (_CHOSEN - 1):
                size += x < y
            else:
                size += x < y or level_of(pair_hash(own, token(ids[y], shape.salt)), shape.levels) < depth
    return size
