"""The graph that an answer keeps for its picture, if it is small enough to be drawn."""

from cutsketch.base.limits import MOST_DRAWN_VERTICES
from cutsketch.graph.adjacency import combine
from cutsketch.output.view import SmallGraph
from cutsketch.summaries.findings import Findings


def network_of(found: Findings) -> SmallGraph | None:
    if not 0 < found.n <= MOST_DRAWN_VERTICES:
        return None
    if found.every_edge is None:
        return SmallGraph(found.labels, found.edges, found.whole)
    return SmallGraph(found.labels, found.reading.capacities(combine(found.n, found.every_edge)), True)
