"""The gates between two vertices: the single edges, or vertices, that every path between them must pass.

Without the edge u - v, its gates are the bridges or cut vertices that its loss makes and its return removes.
They all lie on any one path. Each end explores what it can reach without passing its next candidate on that
path. If it comes back to the path further on, the candidates between are no gates. If it runs out, the candidate
is one, and what was explored is a closed layer. The two ends take turns, so the largest layer is never finished.
"""

from cutsketch.base.jit import helper
from cutsketch.graph.changing.linked import (
    GATE,
    LAYER_END,
    NONE,
    PATH_ARC,
    PATH_VERTEX,
    LinkedGraph,
    add_to_blocks,
    fresh_name,
    keep,
    set_bridge,
    wide,
)
from cutsketch.graph.changing.paths import fresh_stamp, note_side, side_splits_a_cloud

_ON_THE_PATH = 2


@helper
def _from_end(end: int, length: int, place: int) -> int:
    """A place on the path as that end counts it, and back again."""
    return length - place if end else place


@helper
def _keep_route(graph: LinkedGraph, x: int, on_the_path: int) -> None:
    """Put the way from x back to the path in the certificate."""
    while graph.vertices[x]["seen"] != on_the_path:
        arc = graph.vertices[x]["came_by"]
        keep(graph, arc >> 1)
        x = wide(graph.arcs[arc ^ 1]["head"])


@helper
def find_gates(graph: LinkedGraph, length: int, after_a_loss: bool) -> tuple[int, int, int]:
    """Return the number of gates on the path in the scratch space, and the lengths of the two queues.

    After a loss the detours join the certificate, and a layer that splits an unloaded group ends the search with NONE.
    """
    vertices, arcs, scratch, totals = graph.vertices, graph.arcs, graph.scratch, graph.totals[0]
    stamp, by_edges, gates = fresh_stamp(graph), 1 - totals["by_vertices"], 0
    on_the_path = stamp + _ON_THE_PATH
    for place, x in enumerate(scratch[PATH_VERTEX, : length + 1]):
        vertices[x]["seen"], vertices[x]["anchor"] = on_the_path, place
    # An end has queued the first `passed` vertices of the path, and may have to pass `passing` of them.
    end, done, size, arc, layer, passed, passing = 0, 0, 0, NONE, 0, 0, 1
    other_done, other_size, other_arc, other_layer, other_passed, other_passing = 0, 0, NONE, 0, 0, 1
    while passing + other_passing <= length + by_edges:
        totals["work"] += 1
        if passed < passing:
            scratch[end, size] = scratch[PATH_VERTEX, _from_end(end, length, passed)]
            size, passed = size + 1, passed + 1
        elif arc != NONE:
            x, y = wide(arcs[arc ^ 1]["head"]), wide(arcs[arc]["head"])
            if arcs[arc]["room"] > 0 and vertices[y]["seen"] < stamp:
                vertices[y]["seen"], vertices[y]["came_by"] = stamp + end, arc
                vertices[y]["anchor"], scratch[end, size] = vertices[x]["anchor"], y
                size += 1
            elif arcs[arc]["room"] > 0 and vertices[y]["seen"] != stamp + end:
                met = vertices[y]["seen"] != on_the_path
                reach = length + 1 if met else _from_end(end, length, vertices[y]["anchor"]) + by_edges
                is_the_candidate = arc ^ end == scratch[PATH_ARC, _from_end(end, length - 1, passed - 1)]
                if reach > passing and not (is_the_candidate and arcs[arc]["room"] == 1):
                    passing = reach
                    if after_a_loss:
                        keep(graph, arc >> 1)
                        _keep_route(graph, x, on_the_path)
                        _keep_route(graph, y, on_the_path)
            arc = wide(arcs[arc]["next"])
        elif done < size:
            arc, done = wide(vertices[scratch[end, done]]["first"]), done + 1
        else:
            note_side(graph, end, layer, size)
            if after_a_loss and side_splits_a_cloud(graph):
                return NONE, 0, 0
            scratch[GATE, gates], scratch[LAYER_END, gates] = 2 * passed + end, size
            gates, layer, passing = gates + 1, size, passing + 1
        end = 1 - end
        done, size, arc, other_done, other_size, other_arc = other_done, other_size, other_arc, done, size, arc
        layer, other_layer = other_layer, layer
        passed, passing, other_passed, other_passing = other_passed, other_passing, passed, passing
    return (gates, other_size, size) if end else (gates, size, other_size)


@helper
def count_gates(graph: LinkedGraph, length: int, gates: int, sign: int) -> None:
    """They have become bridges or cut vertices, or have ceased to."""
    totals = graph.totals[0]
    for gate in graph.scratch[GATE, :gates]:
        end, passed = gate & 1, gate >> 1
        if totals["by_vertices"]:
            add_to_blocks(graph, wide(graph.scratch[PATH_VERTEX, _from_end(end, length, passed)]), sign)
            totals["pieces"] += sign
        else:
            set_bridge(graph, graph.scratch[PATH_ARC, _from_end(end, length - 1, passed - 1)] >> 1, sign)
    totals["touches"] += gates > 0


@helper
def part_the_layers(graph: LinkedGraph, gates: int) -> None:
    """After a loss, each closed layer gets a safe group of its own."""
    vertices, scratch = graph.vertices, graph.scratch
    broken = vertices[scratch[PATH_VERTEX, 0]]["safe_group"]
    for end in range(2):
        start = 0
        for i in range(gates):
            if scratch[GATE, i] & 1 == end:
                safe_group = fresh_name(graph)
                for x in scratch[end, start : scratch[LAYER_END, i]]:
                    if vertices[x]["safe_group"] == broken:
                        vertices[x]["safe_group"] = safe_group
                    elif graph.totals[0]["by_vertices"]:  # One block may have had several safe groups.
                        vertices[x]["safe_group"] = fresh_name(graph)
                start = wide(scratch[LAYER_END, i])


@helper
def join_the_layers(graph: LinkedGraph, length: int, gates: int, sizes: tuple[int, int]) -> None:
    """After an insertion, what the path runs through takes the oldest safe group of the open layer.

    The safe group of a cut vertex may stand for another of its blocks, so it is not passed on.
    """
    vertices, scratch = graph.vertices, graph.scratch
    path, first, last = scratch[PATH_VERTEX, : length + 1], 0, length
    for gate in scratch[GATE, :gates]:
        first, last = (first, length - (gate >> 1)) if gate & 1 else (gate >> 1, last)
    safe_group = fresh_name(graph)
    for x in path[first : last + 1]:
        if vertices[x]["blocks"] <= 1:
            safe_group = min(safe_group, vertices[x]["safe_group"])
    for end in range(2):
        for x in scratch[end, : sizes[end]]:
            anchor = path[vertices[x]["anchor"]]
            if (
                x != anchor
                and vertices[anchor]["blocks"] <= 1
                and vertices[x]["safe_group"] == vertices[anchor]["safe_group"]
            ):
                vertices[x]["safe_group"] = safe_group
    for x in path:
        vertices[x]["safe_group"] = safe_group
