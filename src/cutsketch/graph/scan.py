"""The Nagamochi-Ibaraki scan: sparse certificates, and pairs that no small cut separates."""

from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges, join
from cutsketch.base.jit import Array, helper, kernel
from cutsketch.graph.adjacency import Adjacency, adjacency, contract
from cutsketch.graph.forest import Partition, components, singletons, spanning_forest

# Scans are repeated only while each leaves at most this share of the vertices.
WORTHWHILE_SHRINK = 0.9
_SCANNED = -1


class Scan(NamedTuple):
    """The order of the scan, and for each edge how many forests came before its first one, up to k."""

    order: Array
    before: Array


def scan(graph: Adjacency, weight: Array, k: int) -> Scan:
    """Always scan next the vertex with the most weight to scanned ones, counted up to k."""
    n = len(graph.starts) - 1
    result = Scan(np.empty(n, np.int32), np.empty(len(weight), np.int64))
    heap, place = np.arange(n, dtype=np.int32), np.arange(n, dtype=np.int32)
    _scan(graph, weight, k, heap, np.zeros(n, np.int64), place, result.order, result.before)
    return result


def first_forests(n: int, edges: Edges, k: int) -> tuple[Array, Array]:
    """Masks of the edges in the first k scan-first forests, and of those that reach the k-th.

    The first keep every edge cut up to k and, with unit weights, every vertex cut. The ends of the
    second are k-connected. An edge of weight w lies in w successive forests.
    """
    if k == 1:
        in_forest = spanning_forest(n, edges)[1]
        return in_forest, in_forest
    before = scan(adjacency(n, edges), edges.weight, k).before
    kept = before < k
    return kept, kept & (before + edges.weight >= k)


def thin(n: int, edges: Edges, k: int) -> Edges:
    """Keep at most kn distinct pairs, with their whole counts: that serves every reading of repeats."""
    if edges.size <= k * max(n - 1, 0):
        return edges
    if k > 1 and (stride := edges.size // (2 * k * n)) > 1:
        # A scan of a sample usually shows most of the other edges to be needless.
        sampled = np.zeros(edges.size, np.bool_)
        sampled[::stride] = True
        kept, trees = thin_with_trees(n, edges.select(sampled), k)
        edges = join([kept, edges.select(~sampled & (trees[edges.u] != trees[edges.v]))])
    return edges.select(first_forests(n, edges.unweighted(), k)[0])


def thin_with_trees(n: int, edges: Edges, k: int) -> tuple[Edges, Array]:
    """Also give each vertex's tree in the k-th forest. No cut below k ever needs an edge within one."""
    kept, last = first_forests(n, edges.unweighted(), k)
    return edges.select(kept), components(n, edges.select(last)).part


def certificate(n: int, edges: Edges, k: int) -> Edges:
    """A subgraph of total weight at most k(n - 1) that keeps every cut up to k."""
    before = scan(adjacency(n, edges), edges.weight, k).before
    return edges.weighing(np.minimum(edges.weight, k - before)).select(before < k)


def contract_connected(n: int, edges: Edges, k: int) -> tuple[Partition, Edges]:
    """Merge what quick scans prove k-edge-connected. Return the classes and the graph between them."""
    classes = singletons(n)
    while edges.size:
        n = classes.parts
        merged = components(n, edges.select(first_forests(n, edges, k)[1]))
        classes, edges = classes.then(merged), contract(edges, merged.part, merged.parts)
        if merged.parts > WORTHWHILE_SHRINK * n:
            break
    return classes, edges


@helper
def _rise(heap: Array, keys: Array, place: Array, at: int, x: int, key: int) -> None:
    while at > 0 and keys[(at - 1) >> 1] < key:
        above = (at - 1) >> 1
        heap[at], keys[at] = heap[above], keys[above]
        place[heap[at]] = at
        at = above
    heap[at], keys[at], place[x] = x, key, at


@helper
def _sink(heap: Array, keys: Array, place: Array, size: int) -> None:
    """Refill the top of the heap with the entry just past its end."""
    x, key, at = heap[size], keys[size], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and keys[child + 1] > keys[child]
        if keys[child] <= key:
            break
        heap[at], keys[at] = heap[child], keys[child]
        place[heap[at]] = at
        at = child
    heap[at], keys[at], place[x] = x, key, at


@kernel
def _scan(
    graph: Adjacency, weight: Array, k: int, heap: Array, keys: Array, place: Array, order: Array, before: Array
) -> None:
    starts, heads, arcs = graph
    n = len(order)
    for step in range(n):
        x = order[step] = heap[0]
        _sink(heap, keys, place, n - 1 - step)
        place[x] = _SCANNED
        for at in range(starts[x], starts[x + 1]):
            y = heads[at]
            if place[y] != _SCANNED:
                edge = arcs[at] >> 1
                key = before[edge] = keys[place[y]]
                if key < k:
                    _rise(heap, keys, place, np.int64(place[y]), y, min(k, key + weight[edge]))  # type: ignore[arg-type]
