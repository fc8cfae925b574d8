"""The edges that leave a side of a separator, from rows with moments. docs/algorithms.md has the argument.

Let P be the polynomial whose roots are the separator's points. An edge u - v gets the weight P(u) P(v) from either
end. So it cancels inside a side, and vanishes if it touches the separator.
"""

from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.hashing import token
from cutsketch.base.jit import Array, Word, helper, kernel
from cutsketch.base.jit.intrinsics import PRIME
from cutsketch.base.memory.resources import Resources
from cutsketch.sketch.block import Block
from cutsketch.sketch.boundary import NO_GROUP, Directory, Tables, lone_edge
from cutsketch.sketch.cells import LANES, add_tables, encode, inverse, level_of, signed, times
from cutsketch.sketch.moments import (
    FIRST_COLUMNS,
    Factors,
    add_table_times,
    fold_weighted,
    points_of,
    power,
    product,
    weighted,
)
from cutsketch.sketch.shapes import Shape

_PRIME = np.uint64(PRIME)
_FOUND_BYTES_A_LANE = 4


class MomentSums(NamedTuple):
    """Running sums of the groups' rows, as k by k moments: powers of an edge's near end, and of its far end.

    Any polynomial below degree k can be applied to those, and a run of groups is the difference of two sums.
    """

    cells: Array
    k: int
    levels: int


class Sides:
    """Groups of vertices, ready to be asked under many separators, none of which parts two vertices of a group."""

    def __init__(self, tables: Tables, group: Array, known: Edges, k: int, resources: Resources) -> None:
        """`known` has at least the listed edges of the groups. Asking is quickest if a side is few runs of groups."""
        self._tables, self._group = tables, group
        groups, levels = int(group.max()) + 1, int(tables.depth[group != NO_GROUP].max())
        self._lanes_a_side = levels * tables.shape.cells * LANES
        resources.require(4 * self._lanes_a_side * ((groups + 1) * k * k + (1 + _FOUND_BYTES_A_LANE) * groups))
        by_group = np.zeros((groups + 1, k * k * self._lanes_a_side), np.uint32)
        self._sums = sums = MomentSums(by_group.ravel(), k, levels)

        def sum_one_power(near: int) -> None:
            for first, block in zip(tables.first_rows.tolist(), tables.blocks, strict=False):
                _sum_moments(block, group[first:], tables.ids[first:], tables.shape, near, sums)
            _subtract_edges(known, group, tables.depth, tables.ids, tables.shape, near, sums)

        resources.map(sum_one_power, range(k))
        for i in range(groups):
            add_tables(by_group[i + 1], by_group[i], False)

    def ask(self, separator: Array, side: Array) -> tuple[Edges, bool]:
        """Some edges that leave the sides and avoid the separator, and whether there are none at all.

        Group g lies on side[g], which is NO_GROUP where it is not asked. An edge may be given several times.
        """
        tables, side = self._tables, np.append(side, NO_GROUP)  # The last serves the vertices that are in no group.
        roots = tables.ids[separator]
        cells = np.zeros((side.max() + 1) * self._lanes_a_side, np.uint32)
        _sum_sides(side, roots, tables.shape, self._sums, np.zeros((len(roots) + 1, 2), np.uint64), cells)
        found = Edges.room_for(int(np.count_nonzero(cells[::LANES])))
        size = _read_lone_edges(
            cells, self._sums.levels, side, self._group, roots, tables.directory, tables.ids, tables.shape, found
        )
        return found.trimmed(size), not cells.any()


@helper
def _table_of(sums: MomentSums, before: int, near: int, far: int, level: int) -> int:
    return ((before * sums.k + near) * sums.k + far) * sums.levels + level


@kernel
def _sum_moments(block: Block, group: Array, ids: Array, shape: Shape, near: int, sums: MomentSums) -> None:
    table = 0
    for x in range(len(block.depth)):
        if group[x] != NO_GROUP:
            factors = power(points_of(token(ids[x], shape.salt)), near)
            for level in range(np.int64(block.depth[x])):
                for far in range(sums.k):
                    to = _table_of(sums, group[x] + 1, near, far, level)
                    add_table_times(sums.cells, to, block.cells, table + level * shape.moments + far, shape, factors)
        table += np.int64(block.depth[x]) * shape.moments  # type: ignore[assignment]


@kernel
def _subtract_edges(
    edges: Edges, group: Array, depth: Array, ids: Array, shape: Shape, near: int, sums: MomentSums
) -> None:
    """At each end that holds them in a table."""
    u, v, weight = edges
    for e in range(len(u)):
        x, y = u[e], v[e]
        if group[x] == group[y] and depth[x] == depth[y]:
            continue
        for _ in range(2):
            own, other = token(ids[x], shape.salt), token(ids[y], shape.salt)
            hashed, place, low, high, _check = encode(own, other, -weight[e])
            level = level_of(hashed, shape.levels)
            if group[x] != NO_GROUP and level < depth[x]:
                lanes = weighted((low, high, low, high), power(points_of(own), near))
                for far in range(sums.k):
                    fold_weighted(sums.cells, _table_of(sums, group[x] + 1, near, far, level), shape, place, lanes)
                    lanes = weighted(lanes, points_of(other))
            x, y = y, x


@helper
def _less(a: Word, b: Word) -> Word:
    return times(a + _PRIME - b, np.uint64(1))


@helper
def _expand(roots: Array, shape: Shape, coefficients: Array) -> None:
    """The polynomial with the points of these ids as its roots, lowest power first, for each of the two points."""
    for which in range(2):
        coefficients[0, which] = 1
        for i in range(len(roots)):
            root, lower = points_of(token(roots[i], shape.salt))[which], np.uint64(0)
            for j in range(i + 2):
                old = coefficients[j, which]
                coefficients[j, which], lower = _less(lower, times(old, root)), old


@helper
def _value_at(vertex_id: int, roots: Array, shape: Shape) -> Factors:
    first, other = points_of(token(vertex_id, shape.salt))
    value = np.uint64(1), np.uint64(1)
    for root_id in roots:
        root = points_of(token(root_id, shape.salt))
        value = product(value, (_less(first, root[0]), _less(other, root[1])))
    return value


@kernel
def _sum_sides(side: Array, roots: Array, shape: Shape, sums: MomentSums, coefficients: Array, cells: Array) -> None:
    """Where a run of groups ends, the sums so far are added to its side, and subtracted from the next."""
    _expand(roots, shape, coefficients)
    for before in range(1, len(side)):
        if side[before - 1] != side[before]:
            _add_to_side(cells, side[before - 1], np.uint64(1), before, coefficients, shape, sums)
            _add_to_side(cells, side[before], _PRIME - np.uint64(1), before, coefficients, shape, sums)


@helper
def _add_to_side(
    cells: Array, side: int, sign: Word, before: int, coefficients: Array, shape: Shape, sums: MomentSums
) -> None:
    if side == NO_GROUP:
        return
    for near in range(len(coefficients)):
        of_near = product((coefficients[near, 0], coefficients[near, 1]), (sign, sign))
        for far in range(len(coefficients)):
            factors = product(of_near, (coefficients[far, 0], coefficients[far, 1]))
            for level in range(sums.levels):
                table = _table_of(sums, before, near, far, level)
                add_table_times(cells, side * sums.levels + level, sums.cells, table, shape, factors)


@kernel
def _read_lone_edges(
    cells: Array,
    levels: int,
    side: Array,
    group: Array,
    roots: Array,
    directory: Directory,
    ids: Array,
    shape: Shape,
    found: Edges,
) -> int:
    """Nothing is peeled. One edge is progress, and the next separator takes the known ones out of the way."""
    size, table_cells = 0, shape.columns * shape.width
    for cell in range(len(cells) // LANES):
        if cells[cell * LANES] == 0:
            continue
        table, column = cell // table_cells, cell % table_cells // shape.width
        x, y = lone_edge(cells[cell * LANES :], table % levels, directory, ids, shape)
        if x < 0 or (side[group[x]] == table // levels) == (side[group[y]] == table // levels):
            continue
        weights = product(_value_at(ids[x], roots, shape), _value_at(ids[y], roots, shape))
        count = signed(times(cells[cell * LANES], inverse(weights[0] if column < FIRST_COLUMNS else weights[1])))
        found.u[size], found.v[size] = x, y
        found.weight[size] = count if side[group[x]] == table // levels else -count
        size += count != 0
    return size
