"""The witnesses of a weak point: a cut of edges, or a separator of vertices."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array
from cutsketch.base.terminal import plural, shown
from cutsketch.engine.answers.answer import Record, held
from cutsketch.engine.answers.naming import sorted_edges, sorted_names
from cutsketch.output.text import first_few
from cutsketch.output.view import Figure, Marks, TwoSides
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.names import Label

LeastCut: TypeAlias = tuple[int, Array]  # Its value, and a mask of one side.


@dataclass(frozen=True, repr=False)
class EdgeCut(Record):
    """Edges whose loss splits the graph, as `edge_connectivity` and `minimum_cut` find them.

    Attributes:
        side: the labels on the smaller side, in order.
        edges: every edge that leaves that side, as (inside, outside, number of parallel edges or capacity).
    """

    side: tuple[Label, ...]
    edges: tuple[tuple[Label, Label, int], ...]


@dataclass(frozen=True, repr=False)
class VertexCut(Record):
    """Vertices whose loss splits the graph, as `vertex_connectivity` finds them.

    Attributes:
        separator: the labels of those vertices, in order. For two adjacent vertices it parts them once their
            own edge has failed too, and so may be empty.
        side: the smallest component that their loss leaves; for a pair, the smaller of its two components.
    """

    separator: tuple[Label, ...]
    side: tuple[Label, ...]


def edge_cut(labels: Labels, edges: Edges, side: Array, value: int) -> EdgeCut:
    """Name a cut, after recounting it."""
    side = ~side if 2 * side.sum() > len(side) else side
    u, v, weight = edges.crossing(side)
    if weight.sum() != value or not side.any():
        raise AssertionError(f"a cut of {value} recounts as {weight.sum()}; this is a bug in cutsketch")
    outward = Edges(np.where(side[u], u, v), np.where(side[u], v, u), weight)
    return EdgeCut(sorted_names(labels, np.flatnonzero(side)), sorted_edges(labels, outward))


def either_way(
    found: LabelledCertificate, least_cut: Callable[[LabelledCertificate], LeastCut | None]
) -> tuple[int, EdgeCut] | None:
    """A least cut that holds under both readings of any doubtful pairs, with its value."""
    if (least := least_cut(found)) is None:
        return None
    value, side = least
    if (pairs := found.doubtful_pairs().crossing(side)).size:
        counted = least_cut(found.counting_repeats())
        if counted is None or counted[0] > value:
            raise found.refusal(pairs)
        side = counted[1]
    return value, edge_cut(found.labels, found.edges, side, value)


def cut_lines(cut: EdgeCut | VertexCut | None, *, by_capacity: bool) -> list[str]:
    def edge_text(edge: tuple[Label, Label, int]) -> str:
        return f"{shown(edge[0])} - {shown(edge[1])}{_size_text(edge[2], by_capacity)}"

    if cut is None:
        return []
    if isinstance(cut, VertexCut):
        lines = [f"  separator: {first_few(separator)}"] if (separator := held(cut).separator) else []
    else:
        lines = [f"  cut:  {first_few(edges, edge_text)}"] if (edges := held(cut).edges) else []
    return [*lines, f"  side: {first_few(held(cut).side)}"]


def cut_figure(cut: EdgeCut | VertexCut | None, vertices: int, pair: Collection[Label] = ()) -> Figure:
    if cut is None:
        return Figure(marks=lambda _: Marks(stressed=pair))
    side = held(cut).side
    if isinstance(cut, VertexCut):
        separator = held(cut).separator
        sides = TwoSides((len(side), vertices - len(side) - len(separator)), side, separator, links_are_edges=False)
    else:
        sides = TwoSides((len(side), vertices - len(side)), side, held(cut).edges, links_are_edges=True)
    return Figure(marks=lambda _: _marks(cut, pair), sides=sides)


def _marks(cut: EdgeCut | VertexCut, pair: Collection[Label]) -> Marks:
    marks = Marks(side=cut.side, side_meaning=f"the smaller side, {plural(len(cut.side), 'vertex')}", stressed=pair)
    if isinstance(cut, VertexCut):
        return marks._replace(weak_vertices=cut.separator, weak_meaning="the separator")
    return marks._replace(weak_edges={frozenset(edge[:2]) for edge in cut.edges}, weak_meaning="the cut")


def _size_text(size: int, by_capacity: bool) -> str:
    if by_capacity:
        return f" (capacity {size})"
    return f" (x{size})" if size > 1 else ""
