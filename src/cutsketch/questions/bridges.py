"""Bridges and cut vertices: the single failures that split a component, and how much each cuts off."""

from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.base.terminal import LISTED, plural, shown
from cutsketch.graph.blocks import bridge_splits, losses_by_vertex, vertex_splits
from cutsketch.graph.forest import components
from cutsketch.graph.scan import thin
from cutsketch.output.tables import LabelTable, LazyRows, lazy_rows
from cutsketch.output.view import Figure, Marks, SmallGraph, Trend, TwoSides, Wording
from cutsketch.questions.answers import held, with_inherited_attributes
from cutsketch.questions.network import network_of
from cutsketch.questions.outages import AfterOutages, below_the_outage, cut_off_by_failed_edges
from cutsketch.questions.tabular import Tabular
from cutsketch.summaries.findings import Findings
from cutsketch.updates.labels import Labels
from cutsketch.updates.names import Label

_DASH = " \N{EN DASH} "


class Failures(NamedTuple):
    """In the order of the answer's list. Each cuts off so many vertices from a larger `rest`."""

    labels: Labels
    columns: dict[str, Array]  # The ends of each bridge, or each vertex.
    cuts_off: Array
    rest: Array

    def worst_first(self) -> LabelTable:
        table = LabelTable(self.labels, self.columns, {"cuts_off": self.cuts_off})
        return table.select(np.argsort(-self.cuts_off, kind="stable"))

    @property
    def worst(self) -> Array:
        """Its vertices."""
        return np.array([column[self.cuts_off.argmax()] for column in self.columns.values()])


@with_inherited_attributes
@dataclass(frozen=True, kw_only=True, repr=False)
class SingleFailures(AfterOutages, Tabular):
    """A list of failures, each of which alone splits a component."""

    _failures: Failures = field(repr=False, compare=False)
    _components: int = field(repr=False, compare=False)  # Counted only where the list is empty.
    _noun: ClassVar[str]
    _nouns: ClassVar[str]
    _unit: ClassVar[str]  # What fails.

    def _wording(self) -> Wording:
        if not (count := len(self._failures.cuts_off)):
            return below_the_outage(self, self._all_clear())
        worst = LazyRows(self._failures.worst_first())[:LISTED]
        names = [" - ".join(map(shown, row[:-1])) for row in worst]
        lines = [
            f"  {name:<{max(map(len, names))}}  cuts off {plural(row[-1], 'vertex')}"
            for name, row in zip(names, worst, strict=True)
        ]
        lines += [f"  and {count - LISTED:,} more"] * (count > LISTED)
        return below_the_outage(self, plural(count, self._noun) + ", the worst first" * (count > 1) + ":", *lines)

    def _all_clear(self) -> str:
        if self._components > 1:
            return f"No {self._nouns}, but the graph is in {self._components:,} components already."
        return f"No {self._nouns}: the loss of one {self._unit} splits nothing."

    def _table(self) -> LabelTable:
        return self._failures.worst_first()

    def _figure(self) -> Figure:
        labels, _, cuts_off, rest = self._failures
        if not len(cuts_off):
            return Figure()
        ends, sizes = labels.names(self._failures.worst), (int(cuts_off.max()), int(rest[cuts_off.argmax()]))
        count = plural(len(cuts_off), self._noun) + ("; the worst is" if len(cuts_off) > 1 else ":")
        title = f"{count} {_DASH.join(map(shown, ends))}, which cuts off {plural(sizes[0], 'vertex')}."
        is_an_edge = len(ends) == 2
        return Figure(title, self._marks, sides=TwoSides(sizes, (), [(*ends, 1)] if is_an_edge else ends, is_an_edge))

    def _marks(self, graph: SmallGraph) -> Marks:
        labels, worst = graph.labels, self._failures.labels.names(self._failures.worst)
        side = labels.names(_cut_off_by(list(map(labels.vertex, worst)), graph))
        return Marks(
            side=side, side_meaning="what the worst cuts off", weak_meaning=f"the {self._nouns}", stressed=worst
        )

    def _trend(self) -> Trend:
        cuts_off = self._failures.cuts_off
        return Trend({self._nouns: len(cuts_off), "most vertices cut off": int(cuts_off.max(initial=0))})


@with_inherited_attributes
@dataclass(frozen=True, kw_only=True, repr=False)
class Bridges(SingleFailures):
    """The answer of `bridges`: the edges whose loss splits a component.

    Its table has the columns `source`, `target` and `cuts_off`, with the worst bridge first.

    Attributes:
        bridges: each as a pair of labels with the smaller first, in order.
        cuts_off: for each of those, the number of vertices on its smaller side.
    """

    question: str = "bridges"
    bridges: tuple[tuple[Label, Label], ...]
    cuts_off: tuple[int, ...] = ()
    _noun, _nouns, _unit = "bridge", "bridges", "edge"

    def _marks(self, graph: SmallGraph) -> Marks:
        return super()._marks(graph)._replace(weak_edges=set(map(frozenset, self.bridges)))


@with_inherited_attributes
@dataclass(frozen=True, kw_only=True, repr=False)
class CutVertices(SingleFailures):
    """The answer of `cut_vertices`: the vertices whose loss splits a component.

    Its table has the columns `vertex` and `cuts_off`, with the worst vertex first.

    Attributes:
        cut_vertices: their labels, in order.
        cuts_off: for each of those, how many vertices of its component it parts from the largest remainder.
    """

    question: str = "cut-vertices"
    cut_vertices: tuple[Label, ...]
    cuts_off: tuple[int, ...] = ()
    _noun, _nouns, _unit = "cut vertex", "cut vertices", "vertex"

    def _marks(self, graph: SmallGraph) -> Marks:
        return super()._marks(graph)._replace(weak_vertices=set(self.cut_vertices))


def bridges(found: Findings) -> Bridges:
    found = found.as_links()
    failures = _bridge_failures(found)
    _refuse_doubtful_bridges(found, *failures.columns.values())
    return Bridges(
        bridges=lazy_rows(found.labels, None, **failures.columns),
        cuts_off=lazy_rows(found.labels, {"cuts_off": failures.cuts_off}),
        cut_off=cut_off_by_failed_edges(found),
        _failures=failures,
        _components=0 if len(failures.cuts_off) else components(found.n, found.edges).parts,
        _network=network_of(found),
        **found.facts(repeats_matter=True),
    )


def cut_vertices(found: Findings) -> CutVertices:
    at, cuts_off, rest = losses_by_vertex(vertex_splits(found.n, thin(found.n, found.edges, 2)))
    order = found.labels.in_order(at)
    return CutVertices(
        cut_vertices=lazy_rows(found.labels, vertex=at[order]),
        cuts_off=lazy_rows(found.labels, {"cuts_off": cuts_off[order]}),
        _failures=Failures(found.labels, {"vertex": at[order]}, cuts_off[order], rest[order]),
        _components=0 if len(at) else components(found.n, found.edges).parts,
        cut_off=cut_off_by_failed_edges(found),
        _network=network_of(found),
        **found.facts(),
    )


def is_all_clear(answer: SingleFailures) -> bool:
    return not (len(answer._failures.cuts_off) or held(answer).cut_off)


def _cut_off_by(ends: list[int], graph: SmallGraph) -> Array:
    """The vertices that the loss of one vertex, or of the edge between two, parts from the largest remainder."""
    labels, edges, _ = graph
    lost = np.isin(edges.u, ends).astype(np.int8) + np.isin(edges.v, ends) == len(ends)
    pieces = components(labels.count, edges.select(~lost))
    parted = np.unique(pieces.part[np.setdiff1d(np.append(edges.u[lost], edges.v[lost]), ends * (len(ends) == 1))])
    return np.flatnonzero(np.isin(pieces.part, np.delete(parted, pieces.sizes()[parted].argmax())))


def _refuse_doubtful_bridges(found: Findings, u: Array, v: Array) -> None:
    def keys(u: Array, v: Array) -> Array:
        key: Array = np.minimum(u, v).astype(np.int64) * found.n + np.maximum(u, v)
        return key

    if (pairs := found.doubtful_pairs()).size and (are_bridges := np.isin(keys(pairs.u, pairs.v), keys(u, v))).any():
        raise found.refusal(pairs.select(are_bridges))


def _bridge_failures(found: Findings) -> Failures:
    edges = thin(found.n, found.edges, 2)
    at, below, above = bridge_splits(found.n, edges)
    ordered, rank = found.labels.ranks(np.append(edges.u[at], edges.v[at]))
    low, high = np.minimum(*rank.reshape(2, -1)), np.maximum(*rank.reshape(2, -1))
    order = np.argsort(low * len(ordered) + high)
    ends = {"source": ordered[low[order]], "target": ordered[high[order]]}
    return Failures(found.labels, ends, np.minimum(below, above)[order], np.maximum(below, above)[order])
