"""Blocks, the pieces that no single vertex failure splits, and with them bridges and cut vertices.

Root a spanning forest. Every other edge closes a cycle, and the tree edges on that cycle are in one block.
That takes a few words a vertex and no adjacency arrays, and edges can be added afterwards.
"""

from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array, helper, kernel
from cutsketch.base.jit.intrinsics import prefetch
from cutsketch.graph.forest import fetch_ahead, find, spanning_forest

# A vertex's row has these, side by side since they are read together.
_PARENT, _SIZE, _DEGREE = range(3)
_ROWS_AHEAD = 12


class Splits(NamedTuple):
    """Single failures. Losing at[i] parts `below[i]` vertices from `rest[i]` others."""

    at: Array
    below: Array
    rest: Array


class Memberships(NamedTuple):
    """The vertices of each block: vertex[i] is in block[i]. Blocks are numbered from 0."""

    vertex: Array
    block: Array


class BlockForest:
    """A forest's blocks. A vertex stands for the edge to its parent, and one nearest to the root leads its block."""

    def __init__(self, n: int, edges: Edges) -> None:
        self._edges = edges
        self._components, self._in_forest = spanning_forest(n, edges)
        self._tree = np.zeros((n, 3), np.int32)
        _root(edges, self._in_forest, self._tree, np.empty(n + 1, np.int32))
        self._leader, self._on_cycle = np.arange(n, dtype=np.int32), np.zeros(n, np.bool_)
        _close_cycles(edges, ~self._in_forest, self._tree, self._leader, self._on_cycle)

    def add(self, edges: Edges) -> Array:
        """Take more edges, none between two components. Return a mask of those that merged blocks."""
        merged = np.ones(edges.size, np.bool_)
        _close_cycles(edges, merged, self._tree, self._leader, self._on_cycle)
        return merged

    def largest_of_each(self) -> Array:
        """For each vertex the leader of the largest block that it is in, or itself if it is on no cycle."""
        block = np.empty(len(self._leader), np.int32)
        _choose_largest(self._tree, self._leader, np.zeros_like(block), block)
        return block

    def bridges(self) -> Splits:
        """By their positions among the first edges. One that weighs more than 1 is no bridge."""
        u, v, weight = self._edges
        parent, size = self._tree[:, _PARENT], self._tree[:, _SIZE]
        hangs = ~self._on_cycle & (parent != np.arange(len(parent), dtype=np.int32))
        at = np.flatnonzero(self._in_forest & (hangs[u] | hangs[v]) & (weight == 1))
        child = np.where(parent[u[at]] == v[at], u[at], v[at])
        at, child = at[hangs[child]], child[hangs[child]]
        return Splits(at, size[child], self._component_sizes(child) - size[child])

    def vertex_splits(self) -> Splits:
        """A cut vertex is listed for each block that hangs on it."""
        below = np.zeros(len(self._leader), np.int32)
        _sum_below(self._tree, self._leader, below)
        leaders = np.flatnonzero(below)
        rest = self._component_sizes(leaders) - below[leaders] - 1
        return Splits(*(column[rest > 0] for column in (self._tree[leaders, _PARENT], below[leaders], rest)))

    def memberships(self) -> Memberships:
        """A block has the lower end of each of its tree edges, and the vertex that it hangs on."""
        parent, own = self._tree[:, _PARENT], np.arange(len(self._leader), dtype=np.int32)
        _point_at_leaders(self._leader)
        has_an_edge = parent != own
        leads = has_an_edge & (self._leader == own)
        number = leads.cumsum(dtype=np.int32) - 1
        return Memberships(
            np.append(own[has_an_edge], parent[leads]), np.append(number[self._leader[has_an_edge]], number[leads])
        )

    def _component_sizes(self, vertices: Array) -> Array:
        sizes: Array = self._components.sizes()[self._components.part[vertices]]
        return sizes


def bridge_splits(n: int, edges: Edges) -> Splits:
    return BlockForest(n, edges).bridges()


def vertex_splits(n: int, edges: Edges) -> Splits:
    return BlockForest(n, edges).vertex_splits()


def losses_by_vertex(splits: Splits) -> Splits:
    """Each cut vertex once, with the largest remainder as `rest`, and all other remainders together as `below`."""
    order = np.argsort(splits.at)
    at, below, rest = (column[order] for column in splits)
    first = np.flatnonzero(np.diff(at, prepend=-1))
    others = (below + rest)[first]
    # What does not hang on the vertex stays in one piece, with the root.
    largest = np.maximum(np.maximum.reduceat(below, first), others - np.add.reduceat(below, first))
    return Splits(at[first], others - largest, largest)


@kernel
def _root(edges: Edges, in_forest: Array, tree: Array, leaves: Array) -> None:
    """Pluck leaves until only roots are left. The xor of a leaf's remaining neighbours is its parent."""
    u, v, _ = edges
    for e in range(len(u)):
        if in_forest[e]:
            x, y = u[e], v[e]
            tree[x, _PARENT], tree[x, _DEGREE] = tree[x, _PARENT] ^ y, tree[x, _DEGREE] + 1
            tree[y, _PARENT], tree[y, _DEGREE] = tree[y, _PARENT] ^ x, tree[y, _DEGREE] + 1
    found = done = 0
    for x in range(len(tree)):
        tree[x, _SIZE], leaves[found] = 1, x
        found += tree[x, _DEGREE] <= 1
    while done < found:
        prefetch(tree, np.int64(leaves[min(done + 2 * _ROWS_AHEAD, found - 1)]) * tree.shape[1])
        prefetch(tree, np.int64(tree[leaves[min(done + _ROWS_AHEAD, found - 1)], _PARENT]) * tree.shape[1])
        x = leaves[done]
        done += 1
        if tree[x, _DEGREE] == 0:
            tree[x, _PARENT] = x
            continue
        y = tree[x, _PARENT]
        tree[y, _PARENT] ^= x
        tree[y, _SIZE] += tree[x, _SIZE]
        tree[y, _DEGREE] -= 1
        leaves[found] = y
        found += tree[y, _DEGREE] == 1


@helper
def _top_size(tree: Array, block: int) -> int:
    """The size of the subtree of the vertex that a block hangs on. An ancestor's is always larger."""
    return tree[tree[block, _PARENT], _SIZE]  # type: ignore[no-any-return]


@helper
def _fetch_rows_ahead(u: Array, v: Array, e: int, tree: Array, leader: Array) -> None:
    """For the first steps of a later edge's climb."""
    far, near = min(e + _ROWS_AHEAD, len(u) - 1), min(e + _ROWS_AHEAD // 2, len(u) - 1)
    for end in (u[far], v[far]):
        prefetch(tree, np.int64(end) * tree.shape[1])
    for end in (u[near], v[near]):
        above = np.int64(tree[end, _PARENT])
        prefetch(tree, above * tree.shape[1])
        prefetch(leader, above)


@kernel
def _close_cycles(edges: Edges, chosen: Array, tree: Array, leader: Array, on_cycle: Array) -> None:
    """Climb from both ends of each chosen edge, a block at a time. It stays chosen if it merged any."""
    u, v, _ = edges
    for e in range(len(u)):
        fetch_ahead(leader, u, v, e)
        _fetch_rows_ahead(u, v, e, tree, leader)
        x, y, climbs = u[e], v[e], chosen[e]
        chosen[e], cycle = False, -1
        if not climbs or find(leader, x) == find(leader, y):
            continue
        while x != y:
            if tree[x, _SIZE] > tree[y, _SIZE]:
                x, y = y, x
            block = find(leader, x)
            x, on_cycle[block] = tree[block, _PARENT], True
            if cycle >= 0 and cycle != block:
                if _top_size(tree, block) <= _top_size(tree, cycle):
                    block, cycle = cycle, block
                leader[cycle], chosen[e] = block, True
            cycle = block


@kernel
def _sum_below(tree: Array, leader: Array, below: Array) -> None:
    """For each block's leader, the vertices that reach the root only through the vertex that it hangs on."""
    for x in range(len(tree)):
        block = find(leader, x)
        if tree[x, _PARENT] != x and tree[x, _PARENT] == tree[block, _PARENT]:
            below[block] += tree[x, _SIZE]


@kernel
def _point_at_leaders(leader: Array) -> None:
    for x in range(len(leader)):
        leader[x] = find(leader, x)


@kernel
def _choose_largest(tree: Array, leader: Array, members: Array, block: Array) -> None:
    for x in range(len(tree)):
        block[x] = find(leader, x)
        members[block[x]] += tree[x, _PARENT] != x
    for x in range(len(tree)):
        top = tree[x, _PARENT]
        if members[x] > 1 and members[x] > members[block[top]]:
            block[top] = x
