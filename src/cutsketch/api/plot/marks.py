"""What an answer says of each vertex and edge of a small network: its colour, and whether it is a weak point."""

import collections
import itertools
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cutsketch.api.plot.canvas import LARGE, PALETTE, PLAIN, SMALL
from cutsketch.base.terminal import plural
from cutsketch.graph.forest import components
from cutsketch.questions.answers import Answer
from cutsketch.questions.blocks import Blocks
from cutsketch.questions.bridges import Bridges, CutVertices, failures_of
from cutsketch.questions.components import ComponentsWithout, Grouping
from cutsketch.questions.cuts import EdgeCut, VertexCut
from cutsketch.questions.network import SmallGraph
from cutsketch.updates.names import Label


class Marks(NamedTuple):
    colours: Mapping[Label, str]  # Of the vertices that are not in the usual colour.
    legend: str = ""
    weak_vertices: Collection[Label] = ()
    weak_edges: Collection[frozenset[Label]] = ()
    stressed: Collection[Label] = ()  # The worst failure, or the pair that was asked about.


def marks_of(answer: Answer, graph: SmallGraph) -> Marks:
    if isinstance(answer, Blocks):
        blocks = list(answer.groups().values())
        shared = {x for x, count in collections.Counter(itertools.chain(*blocks)).items() if count > 1}
        isolated = dict.fromkeys(graph.labels.names(np.arange(graph.labels.count)), PLAIN)
        legend = "Red: the cut vertices, which are in several blocks." * bool(shared)
        return Marks(isolated | _coloured(blocks), legend, shared)
    if isinstance(answer, Grouping):
        failed = answer.without if isinstance(answer, ComponentsWithout) else ()
        return Marks(_coloured(answer.groups().values()), "Red: the failed vertices." * bool(failed), failed)
    if isinstance(answer, Bridges | CutVertices) and answer.cuts_off:
        return _of_failures(answer, graph)
    cut, pair = getattr(answer, "cut", None), getattr(answer, "between", None) or ()
    if not isinstance(cut, EdgeCut | VertexCut):
        return Marks({}, stressed=pair)
    side, legend = dict.fromkeys(cut.side, SMALL), f"Orange: the smaller side, {plural(len(cut.side), 'vertex')}."
    if isinstance(cut, VertexCut):
        return Marks(side, "Red: the separator. " * bool(cut.separator) + legend, cut.separator, stressed=pair)
    crossing = {frozenset(edge[:2]) for edge in cut.edges}
    return Marks(side, "Red: the cut. " * bool(crossing) + legend, weak_edges=crossing, stressed=pair)


def _coloured(groups: Iterable[Sequence[Label]]) -> dict[Label, str]:
    """The largest has the usual colour, and a vertex on its own has none."""
    colours = itertools.chain([LARGE], itertools.cycle(PALETTE[1:]))
    ordered = zip(sorted(groups, key=len, reverse=True), colours, strict=False)
    return {x: colour if len(group) > 1 else PLAIN for group, colour in ordered for x in group}


def _of_failures(answer: Bridges | CutVertices, graph: SmallGraph) -> Marks:
    failures, (labels, edges, _) = failures_of(answer), graph
    worst = failures.named(int(failures.worst_first()[0]))
    ends = list(map(labels.vertex, worst))
    lost = np.isin(edges.u, ends).astype(np.int8) + np.isin(edges.v, ends) == len(ends)
    pieces = components(labels.count, edges.select(~lost))
    parted = np.unique(pieces.part[np.setdiff1d(np.append(edges.u[lost], edges.v[lost]), ends * (len(ends) == 1))])
    cut_off = np.flatnonzero(np.isin(pieces.part, np.delete(parted, pieces.sizes()[parted].argmax())))
    side, orange = dict.fromkeys(labels.names(cut_off), SMALL), "Orange: what the worst cuts off."
    if isinstance(answer, CutVertices):
        return Marks(side, f"Red: the cut vertices. {orange}", set(answer.cut_vertices), stressed=worst)
    return Marks(side, f"Red: the bridges. {orange}", weak_edges=set(map(frozenset, answer.bridges)), stressed=worst)
