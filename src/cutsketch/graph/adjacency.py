"""Adjacency arrays, and merging the parallel edges that they bring together."""

from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array, kernel


class Adjacency(NamedTuple):
    """Arcs by vertex: those of x are starts[x] to starts[x + 1]. Edge e is arc 2e from u and 2e + 1 from v."""

    starts: Array
    heads: Array
    arcs: Array


def adjacency(n: int, edges: Edges) -> Adjacency:
    starts = np.zeros(n + 2, np.int64)
    heads, arcs = np.empty(2 * edges.size, np.int32), np.empty(2 * edges.size, np.uint32)
    _fill_adjacency(edges.u, edges.v, starts, heads, arcs)
    return Adjacency(starts[:-1], heads, arcs)


def degrees(n: int, edges: Edges) -> Array:
    """Each vertex's total weight."""
    total = np.zeros(n, np.int64)
    np.add.at(total, edges.u, edges.weight)
    np.add.at(total, edges.v, edges.weight)
    return total


def combine(n: int, edges: Edges) -> Edges:
    """One edge for each pair, with the sum of its weights. Loops and zero sums go."""
    original = _first_copies(n, edges)
    weight = np.zeros(edges.size, np.int64)
    np.add.at(weight, original, edges.weight)
    return edges.weighing(weight).select((weight != 0) & (edges.u != edges.v))


def distinct(n: int, edges: Edges) -> Edges:
    """The first copy of each pair."""
    return edges.select(_first_copies(n, edges) == np.arange(edges.size))


def contract(edges: Edges, part: Array, parts: int) -> Edges:
    """The graph whose vertices are the parts."""
    return combine(parts, edges.crossing(part).renumbered(part))


def _first_copies(n: int, edges: Edges) -> Array:
    first = np.arange(edges.size)
    _mark_first_copies(adjacency(n, edges), np.full(n, -1), np.empty(n, np.int64), first)
    return first


@kernel
def _fill_adjacency(u: Array, v: Array, starts: Array, heads: Array, arcs: Array) -> None:
    # Counted two places ahead, so that filling leaves each start where it belongs.
    for e in range(len(u)):
        starts[u[e] + 2] += 1
        starts[v[e] + 2] += 1
    for x in range(2, len(starts)):
        starts[x] += starts[x - 1]
    for e in range(len(u)):
        at = starts[u[e] + 1]
        heads[at], arcs[at], starts[u[e] + 1] = v[e], 2 * e, at + 1
        at = starts[v[e] + 1]
        heads[at], arcs[at], starts[v[e] + 1] = u[e], 2 * e + 1, at + 1


@kernel
def _mark_first_copies(graph: Adjacency, met_from: Array, met_by: Array, first: Array) -> None:
    starts, heads, arcs = graph
    for x in range(len(met_from)):
        for at in range(starts[x], starts[x + 1]):
            y = heads[at]
            if y > x:
                if met_from[y] == x:
                    first[arcs[at] >> 1] = met_by[y]
                else:
                    met_from[y], met_by[y] = x, arcs[at] >> 1
