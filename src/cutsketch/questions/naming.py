"""Numbered vertices and edges as the labels that a user knows."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array
from cutsketch.base.terminal import listing, shown
from cutsketch.updates.labels import Labels
from cutsketch.updates.names import Label, label_order

# As Python objects, while they are sorted and printed. Text costs more, and its length a few times over.
_INTEGER_BYTES, _TEXT_BYTES, _EDGE_BYTES, _TEXT_COPIES = 80, 220, 300, 3
_TABLE_BYTES_A_VERTEX = 64
# Fewer than this many fit in the room of the batches, which are gone by now.
_FEW = 1 << 15


def sorted_names(labels: Labels, vertices: Array) -> tuple[Label, ...]:
    require_listing(labels, len(vertices), 0)
    return tuple(labels.names(vertices[labels.in_order(vertices)]))


def named_edges(labels: Labels, edges: Edges) -> list[tuple[Label, Label, int]]:
    require_listing(labels, 2 * edges.size, edges.size)
    return list(zip(labels.names(edges.u), labels.names(edges.v), edges.weight.tolist(), strict=True))


def ranks(labels: Labels, vertices: Array) -> tuple[Array, Array]:
    """The distinct vertices in order of label, and the place of each given one among them."""
    place = np.zeros(labels.count, np.int32)
    place[vertices] = 1
    distinct = np.flatnonzero(place).astype(np.int32)
    ordered = distinct[labels.in_order(distinct)]
    place[ordered] = np.arange(len(ordered), dtype=np.int32)
    return ordered, place[vertices].astype(np.int64)


def table_bytes(vertices: int, text_bytes: int) -> int:
    """What it takes to put all the vertices in order, for a table."""
    return vertices * (_TEXT_BYTES if text_bytes else _TABLE_BYTES_A_VERTEX) + text_bytes


def listing_bytes(names: int, edges: int, vertices: int, text_bytes: int) -> int:
    """What it takes to list so many names, as so many edges, of a graph that is still held."""
    if names <= _FEW:
        return 0
    each = _TEXT_BYTES + _TEXT_COPIES * text_bytes // vertices if text_bytes else _INTEGER_BYTES
    return names * each + edges * _EDGE_BYTES + vertices * _TABLE_BYTES_A_VERTEX


def require_listing(labels: Labels, names: int, edges: int) -> None:
    nbytes = listing_bytes(names, edges, labels.count, labels.text_bytes)
    labels.resources.require(nbytes, ": the answer lists that many labels", last=True)


def by_ends(edges: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(sorted(edges, key=lambda edge: (label_order(edge[0]), label_order(edge[1]))))


def names_text(labels: Sequence[Label]) -> str:
    return listing([shown(label) for label in labels[:50]], len(labels))
