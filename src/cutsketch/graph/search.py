"""Depth-first search, and the cycles that it finds."""

from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array, kernel
from cutsketch.graph.adjacency import Adjacency, adjacency

NONE = -1


class SearchTree(NamedTuple):
    """The tree of a depth-first search."""

    order: Array  # The vertices as they were first met.
    parent: Array  # NONE at a root.
    depth: Array


def search_tree(graph: Adjacency, roots: Array | None = None) -> SearchTree:
    """Search from each root in turn; the roots must reach every vertex."""
    n = len(graph.starts) - 1
    tree = SearchTree(*(np.full(n, NONE) for _ in SearchTree._fields))
    _search(graph, np.arange(n) if roots is None else roots, graph.starts.copy(), tree)
    return tree


def find_cycle(n: int, edges: Edges, *, odd: bool) -> list[int] | None:
    """The vertices of a cycle, or of an odd one, in order. A repeated pair is a cycle of two."""
    if not odd and (repeated := np.flatnonzero(edges.weight > 1)).size:
        return [int(edges.u[repeated[0]]), int(edges.v[repeated[0]])]
    tree = search_tree(adjacency(n, edges))
    span = np.abs(tree.depth[edges.u] - tree.depth[edges.v])
    closing = np.flatnonzero(span % 2 == 0 if odd else span > 1)
    if not closing.size:
        return None
    edge = closing[span[closing].argmin()]
    cycle = [int(max(edges.u[edge], edges.v[edge], key=tree.depth.__getitem__))]
    for _ in range(span[edge]):
        cycle.append(int(tree.parent[cycle[-1]]))
    return cycle


@kernel
def _search(graph: Adjacency, roots: Array, cursor: Array, tree: SearchTree) -> None:
    starts, heads, _ = graph
    order, parent, depth = tree
    met = 0
    for x in roots:
        if depth[x] != NONE:
            continue
        order[met], depth[x] = x, 0
        met += 1
        while x != NONE:
            if cursor[x] == starts[x + 1]:
                x = parent[x]
                continue
            y = heads[cursor[x]]
            cursor[x] += 1
            if depth[y] == NONE:
                order[met], parent[y], depth[y] = y, x, depth[x] + 1
                met += 1
                x = y
