"""Flows from one vertex after another to a growing set of settled ones.

The flow is never reset. An earlier source takes back as much as it sent, so a long path that was
found once is reused by the next source nearby.
"""

from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array, helper, kernel
from cutsketch.base.jit.intrinsics import prefetch
from cutsketch.graph.adjacency import Adjacency, adjacency
from cutsketch.graph.search import NONE, search_tree
from cutsketch.graph.turns import Turns, next_turn, turns

_UNLIMITED = (1 << 63) - 1
# A vertex's row has these, side by side since they are read together: the last search that reached it, its net
# outflow, the arc that the search came by, and the source's neighbour that the search came through.
_SEEN, _SENT, _CAME_BY, _BRANCH = range(4)
_SEARCHES, _WORK = range(2)
# After this many searches from one source the widest paths come first, which bounds their number.
_SEARCHES_FOR_ANY_PATH = 8
_LOOK_AHEAD = 4


class Network(NamedTuple):
    """A graph with flows, in which an arc is known by its position among the heads."""

    graph: Adjacency
    reverse: Array
    residual: Array
    rows: Array
    queue: Array
    counters: Array


def network(n: int, edges: Edges) -> Network:
    graph = adjacency(n, edges)
    position = np.empty_like(graph.arcs)
    position[graph.arcs] = np.arange(len(position), dtype=position.dtype)
    reverse, residual = position[graph.arcs ^ 1], edges.weight[graph.arcs >> 1]
    return Network(graph, reverse, residual, np.zeros((n, 4), np.int64), np.empty(n, np.int32), np.zeros(2, np.int64))


def settle(net: Network, vertices: Array | int) -> None:
    """From now on they absorb any amount."""
    net.rows[vertices, _SENT] = _UNLIMITED


def cut_between(n: int, edges: Edges, s: int, t: int, limit: int) -> tuple[int, Array] | None:
    """The value of a minimum s-t cut and a mask of s's side, if it is below the limit."""
    net = network(n, edges)
    settle(net, t)
    return _least_in_turn(net, turns(net.graph, np.array([s]), np.arange(n) == s), limit)


def least_cut(n: int, edges: Edges, limit: int) -> tuple[int, Array] | None:
    """A minimum cut, if it is below the limit: the least between any vertex and all those before it."""
    net = network(n, edges)
    settle(net, 0)
    return _least_in_turn(net, turns(net.graph, search_tree(net.graph).order, np.arange(n) > 0), limit)


def _least_in_turn(net: Network, order: Turns, limit: int) -> tuple[int, Array] | None:
    members, side = np.empty_like(net.queue), np.zeros(len(net.queue), np.bool_)
    value, size = _least_cut(net, order, limit, members)
    side[members[:size]] = True
    return (value, side) if size else None


@helper
def _augment(net: Network, source: int, last_arc: int, limit: int) -> None:
    """Along the search's path to the tail of that arc, and over it."""
    heads, rows = net.graph.heads, net.rows
    sink = heads[last_arc]
    amount, arc = min(limit - rows[source, _SENT], rows[sink, _SENT]), last_arc
    while arc != NONE:
        amount = min(amount, net.residual[arc])
        arc = rows[heads[net.reverse[arc]], _CAME_BY]
    arc = last_arc
    while arc != NONE:
        net.residual[arc] -= amount
        net.residual[net.reverse[arc]] += amount
        arc = rows[heads[net.reverse[arc]], _CAME_BY]
    rows[source, _SENT] += amount
    if rows[sink, _SENT] != _UNLIMITED:
        rows[sink, _SENT] -= amount


@helper
def _fetch_ahead(net: Network, done: int, reached: int) -> None:
    """Each step of the way from a later vertex of the queue to the rows of its neighbours."""
    starts, heads, _ = net.graph
    if done + 3 * _LOOK_AHEAD < reached:
        prefetch(starts, np.int64(net.queue[done + 3 * _LOOK_AHEAD]))
        first = starts[net.queue[done + 2 * _LOOK_AHEAD]]
        prefetch(heads, first)
        prefetch(net.residual, first)
        x = net.queue[done + _LOOK_AHEAD]
        for arc in range(starts[x], min(starts[x + 1], starts[x] + 16)):
            prefetch(net.rows, np.int64(heads[arc]) * net.rows.shape[1])


@helper
def _search(net: Network, source: int, limit: int, width: int) -> int:
    """Send some flow over arcs with room for `width` and return 0, or else return the number of vertices reached.

    Paths through different neighbours of the source share no arc, so the search goes on after one, for as long
    again as it has taken.
    """
    (starts, heads, _), rows = net.graph, net.rows
    net.counters[_SEARCHES] += 1
    search = rows[source, _SEEN] = net.counters[_SEARCHES]
    rows[source, _CAME_BY], net.queue[0] = NONE, source
    reached, done, work, allowed = 1, 0, 0, _UNLIMITED
    while done < reached and work <= allowed:
        _fetch_ahead(net, done, reached)
        x = net.queue[done]
        done += 1
        branch = rows[x, _BRANCH]
        if x != source and rows[branch, _CAME_BY] == NONE:
            continue
        work += starts[x + 1] - starts[x]
        for arc in range(starts[x], starts[x + 1]):
            y = heads[arc]
            if net.residual[arc] < width or rows[y, _SEEN] == search:
                continue
            if rows[y, _SENT] == 0:
                rows[y, _SEEN], rows[y, _CAME_BY], rows[y, _BRANCH] = search, arc, y if x == source else branch
                net.queue[reached] = y
                reached += 1
                continue
            _augment(net, source, arc, limit)
            allowed = 2 * work if rows[source, _SENT] < limit else -1
            if x != source:
                rows[branch, _CAME_BY] = NONE  # Its path is used.
            if x != source or rows[source, _SENT] == limit:
                break
    net.counters[_WORK] += work
    return reached if allowed == _UNLIMITED else 0


@helper
def push(net: Network, source: int, limit: int) -> tuple[int, int]:
    """Send up to `limit` from the source, and settle it if that all fits. Return a size, and the work done.

    The size is 0 if it fits. Otherwise it is that of the source's least side of a minimum cut, which heads the queue.
    """
    net.counters[_WORK] = searches = reached = 0
    width = 1
    while not reached and net.rows[source, _SENT] < limit:
        searches += 1
        missing = limit - net.rows[source, _SENT]
        # A long path with uneven weights is only as wide as its narrowest arc, and there may be thousands of those.
        width = missing if searches == _SEARCHES_FOR_ANY_PATH else min(width, missing)
        reached = _search(net, source, limit, width)
        if reached and width > 1:
            reached, width = 0, width // 2
    if not reached:
        net.rows[source, _SENT] = _UNLIMITED
    return reached, net.counters[_WORK]


@kernel
def _least_cut(net: Network, order: Turns, limit: int, members: Array) -> tuple[int, int]:
    size, source = 0, next_turn(order, 0)
    while source != NONE:
        reached, work = push(net, source, limit)
        if reached:
            limit, size, net.rows[source, _SENT] = net.rows[source, _SENT], reached, _UNLIMITED
            for i in range(reached):
                members[i] = net.queue[i]
        source = next_turn(order, work)
    return limit, size
