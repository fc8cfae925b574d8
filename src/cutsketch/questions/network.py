"""The graph that an answer keeps for its picture, if it is small enough to be drawn."""

from typing import NamedTuple

from cutsketch.base.edges import Edges
from cutsketch.base.limits import MOST_DRAWN_VERTICES
from cutsketch.graph.adjacency import combine
from cutsketch.summaries.findings import Findings
from cutsketch.updates.labels import Labels


class SmallGraph(NamedTuple):
    labels: Labels
    edges: Edges
    whole: bool  # Otherwise it is a certificate: it has the cuts that were asked about, but not every edge.


def network_of(found: Findings) -> SmallGraph | None:
    if not 0 < found.n <= MOST_DRAWN_VERTICES:
        return None
    if found.every_edge is None:
        return SmallGraph(found.labels, found.edges, found.whole)
    return SmallGraph(found.labels, found.reading.capacities(combine(found.n, found.every_edge)), True)
