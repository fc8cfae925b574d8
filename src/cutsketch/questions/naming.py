"""Numbered vertices and edges as the sorted lists of an answer."""

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array
from cutsketch.output.tables import lazy_rows
from cutsketch.updates.labels import Labels
from cutsketch.updates.names import Label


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
