"""Searches from both ends in turn, an arc at a time, so that a search that fails costs only the smaller side."""

from cutsketch.base.jit import helper
from cutsketch.graph.changing.linked import (
    NONE,
    PATH_ARC,
    PATH_VERTEX,
    TRAIL,
    LinkedGraph,
    capacity,
    keep,
    set_room,
    wide,
)

_MOST_PROOF = (1 << 15) - 1


@helper
def fresh_stamp(graph: LinkedGraph) -> int:
    """The two ends of a search use this and the next. The third is for a path between them."""
    graph.totals[0]["stamp"] += 3
    return graph.totals[0]["stamp"]  # type: ignore[no-any-return]


@helper
def note_side(graph: LinkedGraph, row: int, start: int, stop: int) -> None:
    """This stretch of a queue is all that one end could reach."""
    totals = graph.totals[0]
    totals["side_row"], totals["side_start"], totals["side_stop"] = row, start, stop


@helper
def find_path(graph: LinkedGraph, u: int, v: int) -> int:
    """Write a path from u to v in the scratch space, and return its length; or note a side, and return NONE."""
    vertices, arcs, queues = graph.vertices, graph.arcs, graph.scratch
    stamp, work = fresh_stamp(graph), 0
    for end, x in enumerate((u, v)):
        vertices[x]["seen"], vertices[x]["came_by"], queues[end, 0] = stamp + end, NONE, x
    end, done, size, arc = 0, 1, 1, wide(vertices[u]["first"])
    other_done, other_size, other_arc = 1, 1, wide(vertices[v]["first"])
    while arc != NONE or done < size:
        work += 1
        if arc == NONE:
            arc, done = wide(vertices[queues[end, done]]["first"]), done + 1
        else:
            y = arcs[arc]["head"]
            if arcs[arc]["room"] > 0 and not vertices[y]["blocked"] and vertices[y]["seen"] != stamp + end:
                if vertices[y]["seen"] == stamp + 1 - end:
                    graph.totals[0]["work"] += work
                    return _write_path(graph, arc ^ end)
                vertices[y]["seen"], vertices[y]["came_by"], queues[end, size] = stamp + end, arc, y
                size += 1
            arc = wide(arcs[arc]["next"])
        end, done, other_done = 1 - end, other_done, done
        size, arc, other_size, other_arc = other_size, other_arc, size, arc
    graph.totals[0]["work"] += work
    note_side(graph, end, 0, size)
    return NONE


@helper
def _write_path(graph: LinkedGraph, meeting: int) -> int:
    """The arc `meeting` leads from what u has reached to what v has."""
    vertices, arcs, path = graph.vertices, graph.arcs, graph.scratch[PATH_ARC]
    length, arc = 0, meeting
    while arc != NONE:
        path[length], length = arc, length + 1
        arc = wide(vertices[arcs[arc ^ 1]["head"]]["came_by"])
    for i in range(length // 2):
        path[i], path[length - 1 - i] = path[length - 1 - i], path[i]
    arc = wide(vertices[arcs[meeting]["head"]]["came_by"])
    while arc != NONE:
        path[length], length = arc ^ 1, length + 1
        arc = wide(vertices[arcs[arc ^ 1]["head"]]["came_by"])
    graph.scratch[PATH_VERTEX, 0] = arcs[path[0] ^ 1]["head"]
    for i in range(length):
        graph.scratch[PATH_VERTEX, i + 1] = arcs[path[i]]["head"]
    return length


@helper
def side_splits_a_cloud(graph: LinkedGraph) -> bool:
    """Whether an edge that is not held could leave the noted side."""
    totals, whole = graph.totals[0], True
    side = graph.scratch[totals["side_row"], totals["side_start"] : totals["side_stop"]]
    for x in side:
        if graph.vertices[x]["unloaded_group"] != NONE:
            unloaded_group = graph.unloaded_groups[graph.vertices[x]["unloaded_group"]]
            unloaded_group["met"] = unloaded_group["met"] + 1
    for x in side:
        if graph.vertices[x]["unloaded_group"] != NONE:
            unloaded_group = graph.unloaded_groups[graph.vertices[x]["unloaded_group"]]
            whole = whole and (unloaded_group["met"] == 0 or unloaded_group["met"] == unloaded_group["members"])
            unloaded_group["met"] = 0
    return not whole


@helper
def find_disjoint_paths(graph: LinkedGraph, u: int, v: int) -> bool:
    """Whether `level` paths were found, one after another. None is rerouted, so a failure proves nothing.

    They become the proof if a pair is asked about, and otherwise join the certificate.
    """
    totals, arcs, trail = graph.totals[0], graph.arcs, graph.scratch[TRAIL]
    missing, used = totals["level"], 0
    while missing > 0:
        length = find_path(graph, u, v)
        if length == NONE or used + length > len(trail):
            break
        path, amount = graph.scratch[PATH_ARC, :length], missing
        for arc in path:
            amount = min(amount, arcs[arc]["room"])
        for arc in path:
            set_room(graph, arc >> 1, arcs[arc]["room"] - amount)
            graph.vertices[arcs[arc]["head"]]["blocked"] = totals["by_vertices"] > 0 and arcs[arc]["head"] != v
            trail[used], used = arc, used + 1
        missing -= amount
    totals["proof"] = totals["proof"] % _MOST_PROOF + 1
    for arc in trail[:used]:
        set_room(graph, arc >> 1, capacity(graph, graph.pairs[arc >> 1]["count"]))
        graph.vertices[arcs[arc]["head"]]["blocked"] = False
        if totals["s"] == NONE:
            keep(graph, arc >> 1)
        else:
            graph.pairs[arc >> 1]["proof"] = totals["proof"]
    return missing <= 0  # type: ignore[no-any-return]
