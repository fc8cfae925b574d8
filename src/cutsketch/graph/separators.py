"""Exact vertex connectivity: linear time up to 2, and Even's algorithm above."""

import itertools
from collections.abc import Iterator

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array
from cutsketch.graph.adjacency import Adjacency, adjacency
from cutsketch.graph.blocks import vertex_splits
from cutsketch.graph.fans import weakest_source
from cutsketch.graph.forest import Partition, components
from cutsketch.graph.scan import thin
from cutsketch.graph.search import NONE, search_tree
from cutsketch.graph.turns import turns


def minimum_separator(n: int, edges: Edges, k: int) -> tuple[int, Array | None]:
    """The vertex connectivity, up to k, and below k a minimum separator if there is one."""
    if n < 2:
        return 0, None
    if components(n, edges).parts > 1:
        return 0, np.empty(0, np.int64)
    if edges.size == n * (n - 1) // 2 or k == 1:
        return min(k, n - 1), None
    if (single := vertex_splits(n, edges).at).size:
        return 1, single[:1]
    if k == 2:
        return 2, None

    graph = adjacency(n, thin(n, edges, k))
    lightest = int(np.diff(graph.starts).argmin())
    around = _neighbours(graph, lightest).astype(np.int64)
    best, separator = (k, None) if len(around) >= k else (len(around), around)

    # A smaller separator parts two of the first vertices, or a later one from all before it. Neighbours of one
    # vertex are the likeliest to be adjacent, and then nothing parts them.
    first = np.append(lightest, around)[:best]
    for i, t in enumerate(first):
        if (found := _separator_to(graph, first[:i], t, best)) is not None:
            best, separator = len(found), found
    target = _mask(n, first)
    order = turns(graph, search_tree(graph, first).order, ~target)
    weakest = weakest_source(graph, target, order, best, settle=True)
    return (len(weakest.separator), weakest.separator) if weakest else (best, separator)


def separator_between(n: int, edges: Edges, s: int, t: int, k: int) -> Array | None:
    """A minimum separator of two vertices that are not adjacent, if it is below k."""
    return _separator_to(adjacency(n, edges), np.array([s]), t, k)


def separator_from(n: int, edges: Edges, targets: Array, k: int) -> tuple[Array, Array] | None:
    """Fewer than k vertices that cut some vertex off from all other targets, and that vertex's side."""
    graph = adjacency(n, edges)
    order = turns(graph, search_tree(graph).order, ~targets)
    if not (weakest := weakest_source(graph, targets.copy(), order, k, settle=True, first_will_do=True)):
        return None
    pieces = components_without(n, edges, weakest.separator)
    return weakest.separator, np.flatnonzero(pieces.part == pieces.part[weakest.source])


def separations(n: int, edges: Edges, members: Array, k: int) -> Iterator[tuple[Array, Array]]:
    """Separators below k, one of which parts any two members that any such separator parts.

    Each comes with the number of each vertex's piece. That is NONE for the separator, and for pieces that need no look.
    """
    graph, bags = adjacency(n, edges), [members]  # Two members that are not yet parted share some bag.
    while bags:
        bag = bags.pop()
        if (separator := _separator_among(graph, bag, k)) is None:
            continue
        part = components_without(n, edges, separator).part
        has_failed = np.isin(bag, separator)
        rest = bag[~has_failed]
        rest = rest[part[rest].argsort(kind="stable")]
        parts, firsts = np.unique(part[rest], return_index=True)
        number = np.full(n, NONE)
        number[parts] = np.arange(len(parts))
        yield separator, number[part]
        for piece in np.split(rest, firsts[1:]):
            smaller = np.append(piece, bag[has_failed])
            # A few vertices could be split into every subset of them, so they go on as pairs.
            bags += [smaller] if len(smaller) > k else map(np.array, itertools.combinations(smaller, 2))


def components_without(n: int, edges: Edges, removed: Array) -> Partition:
    """The components once some vertices fail. Each failed vertex is a part of its own."""
    alive = np.ones(n, np.bool_)
    alive[removed] = False
    return components(n, edges.select(alive[edges.u] & alive[edges.v]))


def _separator_among(graph: Adjacency, members: Array, k: int) -> Array | None:
    """Any below k that parts two of the members."""
    n, first, later = len(graph.starts) - 1, members[:k], members[k:]
    for i, t in enumerate(first):
        if (found := _separator_to(graph, first[:i], t, k)) is not None:
            return found
    order = turns(graph, later, _mask(n, later))
    weakest = weakest_source(graph, _mask(n, first), order, k, settle=True, first_will_do=True)
    return weakest.separator if weakest else None


def _separator_to(graph: Adjacency, sources: Array, t: int, limit: int) -> Array | None:
    """The least between t and any of the sources that is not adjacent to it, if it is below the limit."""
    n = len(graph.starts) - 1
    target = _mask(n, _neighbours(graph, t))
    if not len(sources := sources[~target[sources]]):
        return None
    weakest = weakest_source(graph, target, turns(graph, sources, _mask(n, sources)), limit, settle=False)
    return weakest.separator if weakest else None


def _neighbours(graph: Adjacency, x: int) -> Array:
    return graph.heads[graph.starts[x] : graph.starts[x + 1]]


def _mask(n: int, members: Array) -> Array:
    mask = np.zeros(n, np.bool_)
    mask[members] = True
    return mask
