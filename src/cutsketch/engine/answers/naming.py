"""Numbered vertices and edges as the fields of an answer: sorted lists, and a graph to draw."""

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array
from cutsketch.base.limits import MOST_DRAWN_VERTICES
from cutsketch.graph.adjacency import combine
from cutsketch.output.tables import lazy_rows
from cutsketch.output.view import SmallGraph
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.names import Label


def sorted_names(labels: Labels, vertices: Array) -> tuple[Label, ...]:
    """For a field of a `Record`: it is a listing until that is read."""
    names: tuple[Label, ...] = lazy_rows(labels, vertex=vertices[labels.in_order(vertices)])
    return names


def sorted_edges(labels: Labels, edges: Edges) -> tuple[tuple[Label, Label, int], ...]:
    """Likewise, as (u, v, count)."""
    u_rank, v_rank = labels.ranks(np.append(edges.u, edges.v))[1].reshape(2, -1)
    u, v, count = edges.select(np.lexsort((v_rank, u_rank)))
    named: tuple[tuple[Label, Label, int], ...] = lazy_rows(labels, {"count": count}, source=u, target=v)
    return named


def network_of(found: LabelledCertificate) -> SmallGraph | None:
    if not 0 < found.n <= MOST_DRAWN_VERTICES:
        return None
    if found.every_edge is None:
        return SmallGraph(found.labels, found.edges, found.whole)
    return SmallGraph(found.labels, found.repeat_rule.capacities(combine(found.n, found.every_edge)), True)
