"""The graph that an answer keeps for its picture, if it is small enough to be drawn."""

from typing import NamedTuple

from cutsketch.base.edges import Edges
from cutsketch.summaries.findings import Findings
from cutsketch.updates.labels import Labels

MOST_DRAWN_VERTICES = 300


class SmallGraph(NamedTuple):
    labels: Labels
    edges: Edges
    whole: bool  # Otherwise it is a certificate: it has the cuts that were asked about, but not every edge.


def network_of(found: Findings) -> SmallGraph | None:
    return SmallGraph(found.labels, found.edges, found.whole) if 0 < found.n <= MOST_DRAWN_VERTICES else None
