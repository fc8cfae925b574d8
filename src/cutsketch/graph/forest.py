"""Components and spanning forests, by union-find."""

from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array, helper, kernel
from cutsketch.base.jit.intrinsics import prefetch

_LOOK_AHEAD = 16


class Partition(NamedTuple):
    """Each vertex's part (int32), numbered from 0 in order of first member."""

    part: Array
    parts: int

    def then(self, coarser: "Partition") -> "Partition":
        """Merge the parts as a partition of the parts says."""
        return Partition(coarser.part[self.part], coarser.parts)

    def sizes(self) -> Array:
        sizes = np.zeros(self.parts, np.int64)
        _count_members(self.part, sizes)  # NumPy's bincount would first copy `part` to twice its size.
        return sizes


def singletons(n: int) -> Partition:
    return Partition(np.arange(n, dtype=np.int32), n)


def partition_by(key: Array) -> Partition:
    """Put vertices with equal keys together."""
    _, first, part = np.unique(key, return_index=True, return_inverse=True)
    rank = np.argsort(np.argsort(first)).astype(np.int32)
    return Partition(rank[part], len(first))


def components(n: int, edges: Edges) -> Partition:
    return spanning_forest(n, edges)[0]


def spanning_forest(n: int, edges: Edges) -> tuple[Partition, Array]:
    """The components, and a mask of the earliest edges that span them."""
    part, in_forest = np.arange(n, dtype=np.int32), np.empty(edges.size, np.bool_)
    _unite_all(edges.u, edges.v, part, in_forest)
    return Partition(part, _number_sets(part)), in_forest


class ForestStack:
    """k spanning forests, built as edges arrive: each goes into the first in which it closes no cycle.

    The edges that they take keep every edge cut up to k. The last forest's trees are k-edge-connected.
    """

    def __init__(self, n: int, k: int) -> None:
        self._parents = np.tile(singletons(n).part, (k, 1)) if k > 1 else singletons(n).part.reshape(1, n)

    def add(self, edges: Edges) -> Array:
        """A mask of the edges that were taken. Each counts once, whatever it weighs."""
        taken = np.empty(edges.size, np.bool_)
        if len(self._parents) == 1:
            _unite_all(edges.u, edges.v, self._parents[0], taken)
        else:
            _stack_edges(edges.u, edges.v, self._parents, taken)
        return taken

    def last_trees(self) -> Partition:
        part = self._parents[-1].copy()
        return Partition(part, _number_sets(part))


def lightest_forest(n: int, edges: Edges, length: Array) -> Array:
    """The positions of the edges of a minimum spanning forest, by Kruskal's algorithm."""
    order = length.argsort(kind="stable")
    positions: Array = order[spanning_forest(n, edges.select(order))[1]]
    return positions


@helper
def fetch_ahead(parent: Array, u: Array, v: Array, e: int) -> None:
    """Start to fetch the ends of a later edge, and the parents of the ends of one halfway there."""
    far, near = np.uint64(min(e + 2 * _LOOK_AHEAD, len(u) - 1)), np.uint64(min(e + _LOOK_AHEAD, len(u) - 1))
    prefetch(parent, np.int64(u[far]))
    prefetch(parent, np.int64(v[far]))
    prefetch(parent, np.int64(parent[np.uint32(u[near])]))
    prefetch(parent, np.int64(parent[np.uint32(v[near])]))


@helper
def find(parent: Array, x: int) -> int:
    # Unsigned, which spares each step a test for a negative index.
    at = np.uint32(x)
    while np.uint32(parent[at]) != at:
        above = parent[at] = parent[np.uint32(parent[at])]
        at = np.uint32(above)
    return np.int64(at)  # type: ignore[return-value]


@helper
def unite(parent: Array, x: int, y: int) -> bool:
    """Join two sets under the smaller root, and say whether they were apart."""
    x, y = find(parent, x), find(parent, y)
    parent[max(x, y)] = min(x, y)
    return x != y


@helper
def number_sets(parent: Array) -> int:
    """Replace parents by set numbers. A parent is smaller than its child, so it is numbered first."""
    sets = 0
    for x in range(len(parent)):
        if parent[x] == x:
            parent[x] = sets
            sets += 1
        else:
            parent[x] = parent[parent[x]]
    return sets


@kernel
def _unite_all(u: Array, v: Array, parent: Array, in_forest: Array) -> None:
    for e in range(len(u)):
        fetch_ahead(parent, u, v, e)
        in_forest[e] = unite(parent, u[e], v[e])


@kernel
def _number_sets(parent: Array) -> int:
    return number_sets(parent)


@kernel
def _stack_edges(u: Array, v: Array, parents: Array, taken: Array) -> None:
    first, last = parents[0], parents[-1]
    for e in range(len(u)):
        fetch_ahead(last, u, v, e)
        fetch_ahead(first, u, v, e)
        taken[e] = find(last, u[e]) != find(last, v[e])
        if taken[e]:
            # What one forest joins, all earlier ones join too.
            low, high = 0, len(parents) - 1
            while low < high:
                middle = (low + high) >> 1
                if find(parents[middle], u[e]) == find(parents[middle], v[e]):
                    low = middle + 1
                else:
                    high = middle
            unite(parents[low], u[e], v[e])


@kernel
def _count_members(part: Array, sizes: Array) -> None:
    for each in part:
        sizes[each] += 1


def all_but_the_largest(origin: Array, sizes: Array) -> Array:
    """A mask of pieces. Those with one `origin` were one component."""
    order = np.lexsort((-sizes, origin))
    is_lost = np.zeros(len(origin), np.bool_)
    is_lost[order[1:]] = origin[order[1:]] == origin[order[:-1]]
    return is_lost
