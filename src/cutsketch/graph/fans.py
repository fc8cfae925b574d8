"""Vertex-disjoint paths from one source after another to distinct targets.

The paths of an earlier source stay, with loose ends. A later source that reaches such an end takes the path over,
so a long path that was found once is reused by the next source nearby.
"""

from typing import NamedTuple

import numpy as np

from cutsketch.base.jit import Array, helper, kernel
from cutsketch.graph.adjacency import Adjacency
from cutsketch.graph.search import NONE
from cutsketch.graph.turns import Turns, next_turn

_LOOSE = -2
_UNLIMITED = (1 << 63) - 1
# A half vertex's row: the last search that reached it, the half before it, the source's neighbour on the way, and
# the length of that way. A descent keeps its next arc in place of the neighbour.
_SEEN, _CAME_FROM, _BRANCH, _DISTANCE = range(4)
_NEXT_ARC = _BRANCH
_LONG_SEARCH = 4  # Halves for each path that is sought.
_SEARCHES, _WORK = range(2)


class Fan(NamedTuple):
    """The state of a search for disjoint paths. They enter vertex x at 2x, and leave it at 2x + 1."""

    graph: Adjacency
    target: Array
    previous: Array  # The vertex before each one on its path. NONE off the paths, and _LOOSE at a loose end.
    halves: Array
    queue: Array
    counters: Array


class Weakest(NamedTuple):
    """The source with the smallest separator so far."""

    source: int
    separator: Array  # Between it and the targets.


def weakest_source(
    graph: Adjacency, target: Array, sources: Turns, limit: int, *, settle: bool, first_will_do: bool = False
) -> Weakest | None:
    """The one with the fewest paths, if those are below the limit. With `settle` each source then becomes a target."""
    n = len(target)
    halves = np.zeros((2 * n, 4), np.int64)
    queue = np.empty(2 * n, np.int64)
    members = np.empty(min(limit, n), np.int64)
    fan = Fan(graph, target, np.full(n, NONE, np.int32), halves, queue, np.zeros(2, np.int64))
    size, source = _sweep(fan, sources, limit, settle, members, first_will_do)
    return None if source == NONE else Weakest(source, members[:size])


@helper
def _loosen_paths_from(fan: Fan, x: int) -> None:
    starts, heads, _ = fan.graph
    for arc in range(starts[x], starts[x + 1]):
        if fan.previous[heads[arc]] == x:
            fan.previous[heads[arc]] = _LOOSE


@helper
def _take_off_its_path(fan: Fan, source: int) -> None:
    """What came before it is dropped, and what comes after it gets a loose end."""
    x = source
    while x >= 0:
        before, fan.previous[x] = fan.previous[x], NONE
        x = before
    _loosen_paths_from(fan, source)


@helper
def _is_an_end(fan: Fan, x: int) -> bool:
    return fan.previous[x] == _LOOSE or (fan.previous[x] == NONE and fan.target[x])  # type: ignore[no-any-return]


@helper
def _augment(fan: Fan, half: int, origin: int) -> None:
    """Along the search's path to `origin`, and on to a half that ends it."""
    while origin != NONE:
        if not half & 1:
            fan.previous[half >> 1] = NONE if origin == half + 1 else origin >> 1
        half, origin = origin, fan.halves[origin, _CAME_FROM]


@helper
def _arcs_end(fan: Fan, half: int) -> int:
    """An entry leads to one exit. An exit leads to each neighbour and, on a path, back to its own entry."""
    starts, x = fan.graph.starts, half >> 1
    return starts[x + 1] + (fan.previous[x] != NONE) if half & 1 else starts[x] + 1  # type: ignore[no-any-return]


@helper
def _onward(fan: Fan, half: int, arc: int) -> int:
    (starts, heads, _), x = fan.graph, half >> 1
    if half & 1:
        return 2 * (x if arc == starts[x + 1] else heads[arc])
    return 2 * (x if fan.previous[x] == NONE else fan.previous[x]) + 1


@helper
def _descend(fan: Fan, source: int, wanted: int) -> int:
    """Add up to so many more paths, depth first through the layers of the last search, as Dinitz's algorithm does."""
    starts, halves, search, start = fan.graph.starts, fan.halves, fan.counters[_SEARCHES], 2 * source + 1
    half, paths, halves[start, _NEXT_ARC] = start, 0, starts[source]
    while half != NONE and paths < wanted:
        arc = halves[half, _NEXT_ARC]
        if arc >= _arcs_end(fan, half):
            half = halves[half, _CAME_FROM]
            continue
        onward, halves[half, _NEXT_ARC] = _onward(fan, half, arc), arc + 1
        fan.counters[_WORK] += 1
        if not onward & 1 and onward != start - 1 and _is_an_end(fan, onward >> 1):
            _augment(fan, onward, half)
            half, paths = start, paths + 1
        elif halves[onward, _SEEN] == search and halves[onward, _DISTANCE] == halves[half, _DISTANCE] + 1:
            halves[onward, _SEEN], halves[onward, _CAME_FROM], halves[onward, _NEXT_ARC] = 0, half, starts[onward >> 1]
            half = onward
    return paths


@helper
def _search(fan: Fan, source: int, wanted: int) -> tuple[int, int]:
    """Add up to so many paths. Return how many, and the number of halves reached.

    Paths through different neighbours of the source share no half, so it goes on after one, for as long again as it
    has taken.
    """
    starts, halves, start = fan.graph.starts, fan.halves, 2 * source + 1
    fan.counters[_SEARCHES] += 1
    search = halves[start, _SEEN] = halves[start - 1, _SEEN] = fan.counters[_SEARCHES]
    halves[start, _CAME_FROM], fan.queue[0] = NONE, start
    halves[start, _DISTANCE] = halves[start - 1, _DISTANCE] = 0
    reached, done, paths, work, allowed = 1, 0, 0, 0, _UNLIMITED
    while done < reached and work <= allowed and paths < wanted:
        half = fan.queue[done]
        done += 1
        x, branch = half >> 1, halves[half, _BRANCH]
        if half != start and halves[branch, _CAME_FROM] == NONE:
            continue
        for arc in range(starts[x], _arcs_end(fan, half)):
            work, onward = work + 1, _onward(fan, half, arc)
            if halves[onward, _SEEN] == search:
                continue
            if onward & 1 or not _is_an_end(fan, onward >> 1):
                halves[onward, _SEEN], halves[onward, _CAME_FROM] = search, half
                halves[onward, _BRANCH], fan.queue[reached] = onward if half == start else branch, onward
                halves[onward, _DISTANCE] = halves[half, _DISTANCE] + 1
                reached += 1
                continue
            _augment(fan, onward, half)
            paths, allowed = paths + 1, 2 * work
            if half != start:
                halves[branch, _CAME_FROM] = NONE  # Its path is used.
            if half != start or paths == wanted:
                break
    fan.counters[_WORK] += work
    return paths, reached


@kernel
def _sweep(fan: Fan, sources: Turns, limit: int, settle: bool, members: Array, first_will_do: bool) -> tuple[int, int]:
    """Return the size of the least fan below the limit, and its source. Its separator goes to `members`."""
    weakest, source = NONE, next_turn(sources, 0)
    while source != NONE:
        _take_off_its_path(fan, source)
        fan.counters[_WORK] = paths = 0
        while paths < limit:
            more, reached = _search(fan, source, limit - paths)
            paths += more
            if more > 0 and limit - paths > 2 and reached > _LONG_SEARCH * limit:
                paths += _descend(fan, source, limit - paths)
            if not more:
                limit, weakest, size = paths, source, 0
                for half in fan.queue[:reached]:
                    if fan.halves[half | 1, _SEEN] != fan.counters[_SEARCHES]:
                        members[size] = half >> 1
                        size += 1
        if first_will_do and weakest != NONE:
            break
        _loosen_paths_from(fan, source)
        fan.target[source] = settle
        source = next_turn(sources, fan.counters[_WORK])
    return limit, weakest
