"""Decoding: sum the rows of a group of vertices, take away the known edges, and peel what leaves it."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cutsketch.base.arrays import first_at_least
from cutsketch.base.edges import Edges, join
from cutsketch.base.hashing import pair_hash, token, tokens
from cutsketch.base.jit import Array, helper, kernel
from cutsketch.base.memory.resources import Resources
from cutsketch.sketch.block import Block
from cutsketch.sketch.cells import (
    LANES,
    TAG_MASK,
    add_lanes,
    encode,
    fold,
    inverse,
    level_of,
    second_mask,
    signed,
    times,
)
from cutsketch.sketch.rows import Rows
from cutsketch.sketch.shapes import Shape

NO_GROUP = -1
# What became of a group: edges remain; its whole boundary is now known; its tables and fingerprint disagree.
OPEN, EXHAUSTED, OVERFLOWED = range(3)
# Groups are summed this many bytes at a time, or in this many slices if that is fewer.
_SLICE_BYTES = 8 << 20
_MOST_SLICES = 32


class Directory(NamedTuple):
    """The vertices that have tables, sorted by tag."""

    tags: Array
    vertices: Array


class Sums(NamedTuple):
    """The rows of the groups from `first` on. Group first + i has the tables from starts[i] to starts[i + 1]."""

    first: int
    starts: Array
    cells: Array
    fingerprints: Array


class Tables:
    """Settled rows, ready to be asked. `row_of` is given where several vertices share one row."""

    def __init__(self, shape: Shape, blocks: list[Block], ids: Array, row_of: Array | None = None) -> None:
        self.shape, self.blocks, self.ids, self.row_of = shape, blocks, ids, row_of
        row_depth = np.concatenate([np.empty(0, np.uint8), *(block.depth for block in blocks)])
        self.depth = row_depth if row_of is None else row_depth[row_of]
        self.first_rows = np.cumsum([0, *(len(block.depth) for block in blocks)])
        folded = np.flatnonzero(self.depth)
        tags = tokens(ids[folded], shape.salt) & TAG_MASK
        order = tags.argsort()
        self.directory = Directory(tags[order], folded[order])

    @classmethod
    def of(cls, rows: Rows, ids: Array) -> "Tables":
        return cls(rows.shape, rows.blocks, ids)

    def peel(
        self, group: Array, known: Edges, enough: int, resources: Resources, *, untangle: bool = False
    ) -> tuple[Edges, Array]:
        """Find up to about `enough` new edges out of each group, and say what became of each.

        An edge between two groups may be found by both. `untangle` is a slow last resort.
        """
        asked = np.flatnonzero(group != NO_GROUP)
        depth = np.zeros(group.max(initial=NO_GROUP) + 1, np.int64)
        np.maximum.at(depth, group[asked], self.depth[asked].astype(np.int64))
        row_group = group
        if self.row_of is not None:
            row_group = np.empty(self.first_rows[-1], group.dtype)
            row_group[self.row_of] = group

        starts, table_bytes = np.concatenate([[0], depth.cumsum()]), self.shape.table_bytes
        step = max(_SLICE_BYTES // table_bytes, int(starts[-1]) // _MOST_SLICES, 1)
        bounds = np.unique([0, *starts.searchsorted(np.arange(0, starts[-1], step)), len(depth)]).tolist()
        at_once = min(int(starts[-1]), resources.threads * (step + self.shape.levels))
        resources.require(2 * at_once * table_bytes + len(depth) * min(enough, self.shape.cells) * 32)
        status = np.empty(len(depth), np.uint8)

        def peel_slice(span: tuple[int, int]) -> Edges:
            first, last = span
            own = starts[first : last + 1] - starts[first]
            cells = np.zeros(own[-1] * self.shape.cells * LANES, np.uint32)
            sums = Sums(first, own, cells, np.zeros(last - first, np.uint64))
            members = np.flatnonzero((row_group >= first) & (row_group < last))
            for i in np.unique(self.first_rows.searchsorted(members, "right") - 1).tolist():
                _sum_rows(self.blocks[i], row_group[self.first_rows[i] :], self.shape, sums)
            fold_edges(sums, known, -1, group, self.depth, self.ids, self.shape)
            room = own[-1] * self.shape.cells
            found = Edges.room_for(room)
            size = peel_groups(sums, group, self.directory, self.ids, self.shape, enough, found, status[first:last])
            peeled = found.trimmed(size)
            return join([peeled, *self._untangled(sums, group)]) if untangle else peeled

        return join(resources.map(peel_slice, itertools.pairwise(bounds))), status

    def _untangled(self, sums: Sums, group: Array) -> Iterator[Edges]:
        from cutsketch.sketch.tangles import tangled_tables, untangled

        tables, vertices = sums.cells.reshape(-1, self.shape.cells * LANES), self.directory.vertices
        for table in tangled_tables(sums.cells, self.shape):
            i = int(sums.starts.searchsorted(table, "right")) - 1
            level, is_inside = table - int(sums.starts[i]), group[vertices] == sums.first + i
            yield untangled(tables[table], level, vertices[is_inside], vertices[~is_inside], self.ids, self.shape)


@kernel
def _sum_rows(block: Block, group: Array, shape: Shape, sums: Sums) -> None:
    """Of their first moments."""
    depth, cells, fingerprints, _ = block
    table_lanes, start = shape.columns * shape.width * LANES, 0
    for x in range(len(depth)):
        i = group[x] - sums.first
        if 0 <= i < len(sums.fingerprints):
            for level in range(np.int64(depth[x])):
                at = start + level * shape.moments * table_lanes
                add_lanes(sums.cells[(sums.starts[i] + level) * table_lanes :], cells[at : at + table_lanes], False)
            sums.fingerprints[i] += fingerprints[x]
        start += depth[x] * shape.moments * table_lanes


@kernel
def fold_edges(sums: Sums, edges: Edges, sign: int, group: Array, depth: Array, ids: Array, shape: Shape) -> None:
    """Add or subtract edges at each end that holds them in a table."""
    first, starts, cells, fingerprints = sums
    u, v, weight = edges
    for e in range(len(u)):
        x, y = u[e], v[e]
        if group[x] == group[y] and depth[x] == depth[y]:
            continue
        for _ in range(2):
            i = group[x] - first
            if 0 <= i < len(fingerprints) and depth[x]:
                own, other = token(ids[x], shape.salt), token(ids[y], shape.salt)
                hashed, place, low, high, check = encode(own, other, sign * weight[e])
                level = level_of(hashed, shape.levels)
                if level < depth[x]:
                    fold(cells, starts[i] + level, shape, place, low, high)
                    fingerprints[i] += check
            x, y = y, x


@helper
def lone_edge(cell: Array, level: int, directory: Directory, ids: Array, shape: Shape) -> tuple[int, int]:
    """The ends of the one edge in a cell, the smaller token first, or -1 twice."""
    tags, vertices = directory
    scale = inverse(np.uint64(cell[0]))
    checksum = times(cell[1], scale)
    first, second = times(cell[2], scale) ^ checksum, times(cell[3], scale) ^ second_mask(checksum)
    if checksum | first | second <= TAG_MASK:
        for i in range(first_at_least(tags, 0, len(tags), first), len(tags)):
            if tags[i] != first:
                break
            for j in range(first_at_least(tags, 0, len(tags), second), len(tags)):
                if tags[j] != second:
                    break
                smaller, larger = token(ids[vertices[i]], shape.salt), token(ids[vertices[j]], shape.salt)
                hashed = pair_hash(smaller, larger)
                if smaller < larger and hashed & TAG_MASK == checksum and level_of(hashed, shape.levels) == level:
                    return vertices[i], vertices[j]
    return -1, -1


@kernel
def peel_groups(
    sums: Sums, group: Array, directory: Directory, ids: Array, shape: Shape, enough: int, found: Edges, status: Array
) -> int:
    first, starts, cells, fingerprints = sums
    u, v, weight = found
    table_cells, size = shape.columns * shape.width, 0
    for i in range(len(status)):
        status[i], goal = EXHAUSTED, size + enough
        for table in range(starts[i + 1] - 1, starts[i] - 1, -1):
            lanes = cells[table * table_cells * LANES : (table + 1) * table_cells * LANES]
            # A table cannot hold more lone edges than cells, which also bounds the loop.
            room, before = size + table_cells if size < goal else size, -1
            while before < size < room:
                before = size
                for cell in range(0, len(lanes), LANES):
                    if lanes[cell] == 0 or size == room:
                        continue
                    x, y = lone_edge(lanes[cell:], table - starts[i], directory, ids, shape)
                    if x < 0 or (group[x] == first + i) == (group[y] == first + i):
                        continue
                    count = signed(lanes[cell])
                    if group[y] == first + i:
                        x, y, count = y, x, -count
                    u[size], v[size], weight[size] = x, y, count
                    size += 1
                    _, place, low, high, check = encode(token(ids[x], shape.salt), token(ids[y], shape.salt), -count)
                    fold(cells, table, shape, place, low, high)
                    fingerprints[i] += check
            for lane in lanes:
                if lane:
                    status[i] = OPEN
                    break
        if status[i] == EXHAUSTED and fingerprints[i]:
            status[i] = OVERFLOWED
    return size
