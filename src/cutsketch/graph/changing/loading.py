"""Edges that come from elsewhere than the stream: put in at the start, or learnt when a search needs them."""

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array, kernel
from cutsketch.graph.changing.linked import NONE, LinkedGraph, bucket_of, find_or_add_pair, set_count, wide
from cutsketch.graph.changing.paths import fresh_stamp


@kernel
def set_counts(graph: LinkedGraph, edges: Edges, most_changes: int) -> int:
    """Return how many counts changed. It stops at `most_changes`, for which there must be room."""
    changes = 0
    for e in range(len(edges.u)):
        if changes == most_changes:
            break
        pair = find_or_add_pair(graph, wide(edges.u[e]), wide(edges.v[e]))
        changes += graph.pairs[pair]["count"] != edges.weight[e]
        set_count(graph, pair, edges.weight[e])
    return changes


@kernel
def clear_debts(graph: LinkedGraph, side: Array) -> None:
    """Once all the edges that leave a side are held, a negative count there has cancelled one that was not."""
    stamp = fresh_stamp(graph)
    for x in side:
        graph.vertices[x]["seen"] = stamp
    for x in side:
        arc = wide(graph.vertices[x]["first"])
        while arc != NONE:
            following = wide(graph.arcs[arc]["next"])
            if graph.pairs[arc >> 1]["count"] < 0 and graph.vertices[graph.arcs[arc]["head"]]["seen"] != stamp:
                set_count(graph, arc >> 1, 0)
            arc = following


@kernel
def fill_buckets(graph: LinkedGraph) -> None:
    """For a new table. Free pairs keep their own chain."""
    for pair in range(graph.totals[0]["used"]):
        if graph.pairs[pair]["count"]:
            bucket = bucket_of(graph, graph.arcs[2 * pair + 1]["head"], graph.arcs[2 * pair]["head"])
            graph.pairs[pair]["chain"], graph.buckets[bucket] = graph.buckets[bucket], pair
