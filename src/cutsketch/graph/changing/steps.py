"""One update after another. An insertion in a safe group, or a loss outside the certificate, takes constant time."""

import enum

from cutsketch.base.edges import Edges
from cutsketch.base.jit import helper, kernel
from cutsketch.graph.changing.gates import count_gates, find_gates, join_the_layers, part_the_layers
from cutsketch.graph.changing.linked import (
    NONE,
    PATH_ARC,
    LinkedGraph,
    Watching,
    add_to_blocks,
    capacity,
    find_or_add_pair,
    fresh_name,
    keep,
    set_bridge,
    set_count,
    set_room,
    wide,
)
from cutsketch.graph.changing.paths import find_disjoint_paths, find_path, side_splits_a_cloud

IN_THE_SEPARATOR = -2  # The safe group of a separator's vertices, whose new edges change nothing.
# Why `advance` returned. After the last three, the update at which it stopped has not been applied.
DONE, MOVED, LOST, FULL, NEEDS_EDGES, BLOATED = range(6)


class Measure(enum.IntEnum):
    """The number at whose change `advance` stops."""

    NOTHING = 0
    COMPONENTS = 1
    PIECES = 2
    COMPONENTS_AND_PIECES = 3
    VERTICES = 4
    EVENTS = 5
    EVENTS_AND_COMPONENTS = 6


@kernel
def advance(
    graph: LinkedGraph, updates: Edges, start: int, stop: int, measure: int, step_budget: int
) -> tuple[int, int]:
    """Return the next row to apply, and why it stopped. LOST says that it has ceased to watch anything.

    That happens where the answer is in doubt, and where searches have looked at more than `step_budget` arcs.
    """
    totals = graph.totals[0]
    most_work = totals["work"] + step_budget
    for row in range(start, stop):
        totals["joined"] = 0
        totals["events"], is_watching = 0, totals["watching"] != Watching.NOTHING
        if is_watching and totals["kept"] > totals["most_kept"]:
            return row, BLOATED
        before, was_joined, was_repeated = _measured(graph, measure), _is_joined(graph), totals["repeated"] > 0
        outcome = _apply(graph, wide(updates.u[row]), wide(updates.v[row]), updates.weight[row])
        if outcome >= FULL:
            return row, outcome
        if totals["watching"] == Watching.CONNECTIVITY and _is_joined(graph) != was_joined:
            outcome = LOST
        if is_watching and (outcome == LOST or (totals["work"] > most_work and row + 1 < stop)):
            totals["watching"] = Watching.NOTHING.value
            return row + 1, LOST
        is_news = totals["impossible"] > 0 or (totals["repeated"] > 0 and not was_repeated)
        if is_watching and measure != Measure.NOTHING and (is_news or _measured(graph, measure) != before):
            return row + 1, MOVED
    return stop, DONE


@helper
def _measured(graph: LinkedGraph, measure: int) -> int:
    totals = graph.totals[0]
    if measure == Measure.COMPONENTS_AND_PIECES:
        return totals["components"] + totals["pieces"]  # type: ignore[no-any-return]
    if measure == Measure.EVENTS_AND_COMPONENTS:
        return (totals["events"] << 32) + totals["components"]  # type: ignore[no-any-return]
    if measure == Measure.COMPONENTS:
        return totals["components"]  # type: ignore[no-any-return]
    if measure == Measure.PIECES:
        return totals["pieces"]  # type: ignore[no-any-return]
    return totals["vertices"] if measure == Measure.VERTICES else totals["events"]  # type: ignore[no-any-return]


@helper
def _is_joined(graph: LinkedGraph) -> bool:
    """Whether the connectivity that is asked about is above 0."""
    totals = graph.totals[0]
    if totals["s"] == NONE:
        return totals["components"] == 1 and totals["vertices"] > 1  # type: ignore[no-any-return]
    return graph.vertices[totals["s"]]["component"] == graph.vertices[totals["t"]]["component"]  # type: ignore[no-any-return]


@helper
def _apply(graph: LinkedGraph, u: int, v: int, delta: int) -> int:
    totals, is_an_edge = graph.totals[0], u != v and delta != 0
    pair = find_or_add_pair(graph, u, v) if is_an_edge else NONE
    if is_an_edge and pair == NONE:
        return FULL
    for x in (u, v):
        if graph.vertices[x]["component"] == NONE:
            graph.vertices[x]["component"] = graph.vertices[x]["safe_group"] = fresh_name(graph)
            totals["vertices"] += 1
            totals["components"] += 1
            totals["touches"] += 1
    if not is_an_edge:
        return DONE
    count, outcome = graph.pairs[pair]["count"], DONE
    old, new = capacity(graph, count), capacity(graph, count + delta)
    is_kept, is_in_the_proof = graph.pairs[pair]["kept"], graph.pairs[pair]["proof"] == totals["proof"]
    if totals["watching"] != Watching.NOTHING and old != new:
        outcome = _what_a_gain_needs(graph, u, v) if new > old else MOVED if is_kept else DONE
    if outcome == MOVED:
        set_room(graph, pair, 0)
        outcome = _without_the_pair(graph, pair, u, v, old, new)
    if outcome == NEEDS_EDGES:
        set_room(graph, pair, old)
        return outcome
    set_count(graph, pair, count + delta)
    if outcome == DONE and new < old and totals["watching"] >= Watching.CLASSES:
        s, t = (u, v) if totals["s"] == NONE else (totals["s"], totals["t"])
        in_doubt = (is_kept and totals["level"] > 1) if totals["s"] == NONE else is_in_the_proof
        # An edge that was alone between two components joined no class.
        is_apart = graph.vertices[u]["component"] != graph.vertices[v]["component"]
        if totals["watching"] == Watching.CLASSES and is_apart and old < totals["level"]:
            return DONE
        if in_doubt and not find_disjoint_paths(graph, s, t):
            return LOST
    return outcome


@helper
def _what_a_gain_needs(graph: LinkedGraph, u: int, v: int) -> int:
    """DONE for nothing, and MOVED for a search."""
    totals, first, second = graph.totals[0], graph.vertices[u], graph.vertices[v]
    if first["component"] != second["component"]:
        return MOVED
    if totals["watching"] == Watching.COMPONENTS or first["safe_group"] == second["safe_group"]:
        return DONE
    if totals["watching"] < Watching.CLASSES:
        return MOVED
    is_elsewhere = totals["s"] != NONE and first["component"] != graph.vertices[totals["s"]]["component"]
    is_harmless = (
        totals["level"] == 0 or is_elsewhere or min(first["safe_group"], second["safe_group"]) == IN_THE_SEPARATOR
    )
    return DONE if is_harmless else LOST


@helper
def _without_the_pair(graph: LinkedGraph, pair: int, u: int, v: int, old: int, new: int) -> int:
    """Its capacity goes from old to new. What that changes depends on what else joins its ends."""
    watching, is_a_loss = graph.totals[0]["watching"], new < old
    length = find_path(graph, u, v)
    if length == NONE:
        if is_a_loss and side_splits_a_cloud(graph):
            return NEEDS_EDGES
        keep(graph, pair)
        return _change_a_lone_pair(graph, pair, u, v, old, new)
    if Watching.BRIDGES <= watching <= Watching.BLOCKS and min(old, new) == 0:
        gates, first_size, second_size = find_gates(graph, length, is_a_loss)
        if gates == NONE:
            return NEEDS_EDGES
        count_gates(graph, length, gates, 1 if is_a_loss else -1)
        if is_a_loss:
            part_the_layers(graph, gates)
        else:
            join_the_layers(graph, length, gates, (first_size, second_size))
            if gates:
                keep(graph, pair)
    for arc in graph.scratch[PATH_ARC, : length if is_a_loss else 0]:
        keep(graph, arc >> 1)
    return DONE


@helper
def _change_a_lone_pair(graph: LinkedGraph, pair: int, u: int, v: int, old: int, new: int) -> int:
    """Nothing else joins its ends, and the smaller side is noted."""
    vertices, totals = graph.vertices, graph.totals[0]
    watching, sign = totals["watching"], (old == 0) - (new == 0)
    side = graph.scratch[totals["side_row"], : totals["side_stop"]]
    inner, outer = (v, u) if totals["side_row"] else (u, v)
    has_s = totals["s"] != NONE and vertices[totals["s"]]["component"] == vertices[inner]["component"]
    totals["touches"] += 1
    totals["components"] -= sign
    totals["joined"] = sign
    if sign:
        component = vertices[outer]["component"] if sign > 0 else fresh_name(graph)
        for x in side:
            vertices[x]["component"] = component
    if watching == Watching.BRIDGES:
        if (old == 1) != (new == 1):
            set_bridge(graph, pair, 1 if new == 1 else -1)
        if max(old, new) > 1:
            before = vertices[inner]["safe_group"]
            after = vertices[outer]["safe_group"] if new > 1 else fresh_name(graph)
            for x in side:
                if vertices[x]["safe_group"] == before:
                    vertices[x]["safe_group"] = after
    elif watching == Watching.BLOCKS:
        totals["pieces"] += sign
        add_to_blocks(graph, u, sign)
        add_to_blocks(graph, v, sign)
        if vertices[u]["safe_group"] == vertices[v]["safe_group"]:
            vertices[inner]["safe_group"] = fresh_name(graph)
    elif watching == Watching.CLASSES and new > old and new >= totals["level"]:
        return LOST
    elif watching == Watching.CONNECTIVITY and sign > 0 and totals["level"] > 0:
        if has_s or (totals["s"] == NONE and new < totals["level"]):
            return LOST
        for x in side:  # The newcomers are on the same side of the weak point as the vertex that they hang on.
            vertices[x]["safe_group"] = max(vertices[outer]["safe_group"], 0)
    return DONE
