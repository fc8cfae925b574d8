"""The edges that leave one set of vertices, read from its own rows and from updates that those have yet to get."""

import numpy as np

from cutsketch.base.arrays import positions_in_runs
from cutsketch.base.edges import Edges, Leaving, join
from cutsketch.base.hashing import pair_hash, token
from cutsketch.base.jit import Array, kernel
from cutsketch.base.keyed import KEY_SHIFT
from cutsketch.base.limits import VERTEX_BITS
from cutsketch.base.memory.resources import Resources
from cutsketch.sketch.block import NEIGHBOUR_MASK
from cutsketch.sketch.boundary import EXHAUSTED, NO_GROUP, OVERFLOWED, Tables
from cutsketch.sketch.cells import level_of
from cutsketch.sketch.listing import listed_edges
from cutsketch.sketch.rows import Rows
from cutsketch.sketch.shapes import Shape

_BYTES_AN_ENTRY = 64


def leaving(rows: Rows, ids: Array, side: Array, overlay: Edges, enough: int, resources: Resources) -> Leaving | None:
    """The rows must be settled. None says that a count is too large for the tables."""
    rows.grow(len(ids))
    inside = np.zeros(len(ids), np.bool_)
    inside[side] = True
    overlay = overlay.select((inside[overlay.u] | inside[overlay.v]) & (overlay.u != overlay.v))
    listed, has_tables = _lists_of(rows, np.sort(side), resources)
    if not has_tables:
        return Leaving(_summed(join([listed, overlay]).crossing(inside)), True)
    depth, level = rows.depth(), _levels(overlay, ids, rows.shape)
    in_own_lists = level >= depth[np.where(inside[overlay.u], overlay.u, overlay.v)]
    if (found := _summed(join([listed, overlay.select(in_own_lists)]).crossing(inside))).size >= enough:
        return Leaving(found, False)
    # An edge that only its other end lists cannot be peeled, and would clog the tables.
    listed = listed_edges(rows, ids, resources, inside)
    in_a_list = level >= np.minimum(depth[overlay.u], depth[overlay.v])
    listed, folded = listed.select(inside[listed.u] | inside[listed.v]), overlay.select(~in_a_list)
    known, group = join([listed, folded.weighing(-folded.weight)]), np.where(inside, 0, NO_GROUP).astype(np.int32)
    peeled, (status,) = Tables.of(rows, ids).peel(group, known, enough, resources)
    found = _summed(join([listed, overlay.select(in_a_list)]).crossing(inside))
    return None if status == OVERFLOWED else Leaving(join([peeled, found]), status == EXHAUSTED, True)


def _lists_of(rows: Rows, vertices: Array, resources: Resources) -> tuple[Edges, bool]:
    """The entries of some sorted vertices, and whether any of those has a table."""
    parts, has_tables, entries = [], False, 0
    numbers, ends = np.unique(np.searchsorted(rows.firsts, vertices, "right") - 1, return_index=True)
    for i, members in zip(numbers.tolist(), np.split(vertices, ends[1:]), strict=True):
        block, row = rows.blocks[i], members - rows.firsts[i]
        starts, lengths = block.lists.starts[row], block.lists.starts[row + 1] - block.lists.starts[row]
        resources.require(_BYTES_AN_ENTRY * (entries := entries + int(lengths.sum())))
        run = block.lists.entries[positions_in_runs(starts, lengths)]
        parts.append(Edges(members.repeat(lengths), (run & NEIGHBOUR_MASK).astype(np.int32), run >> VERTEX_BITS))
        has_tables = has_tables or bool(block.depth[row].any())
    return join(parts), has_tables


def _summed(edges: Edges) -> Edges:
    """As `combine`, in time that does not depend on the number of vertices."""
    keys = np.minimum(edges.u, edges.v).astype(np.int64) << int(KEY_SHIFT) | np.maximum(edges.u, edges.v)
    _, first, pair = np.unique(keys, return_index=True, return_inverse=True)
    weight = np.zeros(len(first), np.int64)
    np.add.at(weight, pair, edges.weight)
    return edges.select(first).weighing(weight).select(weight != 0)


@kernel
def _levels(edges: Edges, ids: Array, shape: Shape) -> Array:
    levels = np.empty(len(edges.u), np.int64)
    for e in range(len(levels)):
        hashed = pair_hash(token(ids[edges.u[e]], shape.salt), token(ids[edges.v[e]], shape.salt))
        levels[e] = level_of(hashed, shape.levels)
    return levels
