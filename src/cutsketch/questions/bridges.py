"""Bridges and cut vertices: the single failures that split a component, and how much each cuts off."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.base.terminal import LISTED, plural, shown
from cutsketch.graph.blocks import bridge_splits, losses_by_vertex, vertex_splits
from cutsketch.graph.forest import components
from cutsketch.graph.scan import thin
from cutsketch.questions.answers import with_inherited_attributes
from cutsketch.questions.naming import ranks, require_listing
from cutsketch.questions.network import network_of
from cutsketch.questions.outages import AfterOutages, below_the_outage, cut_off_by_failed_edges
from cutsketch.questions.tabular import Tabular
from cutsketch.storage.frames import LabelTable
from cutsketch.summaries.findings import Findings
from cutsketch.updates.labels import Labels
from cutsketch.updates.names import Label


class Failures(NamedTuple):
    """In the order of the answer's list. Each cuts off so many vertices from a larger `rest`."""

    labels: Labels
    columns: dict[str, Array]  # The ends of each bridge, or each vertex.
    cuts_off: Array
    rest: Array

    def worst_first(self) -> Array:
        return np.argsort(-self.cuts_off, kind="stable")

    def named(self, position: int) -> list[Label]:
        return self.labels.names(np.array([column[position] for column in self.columns.values()]))


@with_inherited_attributes
@dataclass(frozen=True, kw_only=True, repr=False)
class SingleFailures(AfterOutages, Tabular):
    """A list of failures, each of which alone splits a component."""

    _failures: Failures = field(repr=False, compare=False)
    _components: int = field(repr=False, compare=False)  # Counted only where the list is empty.

    def _all_clear(self, none: str, unit: str) -> str:
        if self._components > 1:
            return below_the_outage(self, f"{none}, but the graph is in {self._components:,} components already.")
        return below_the_outage(self, f"{none}: the loss of one {unit} splits nothing.")

    def _table(self) -> LabelTable:
        labels, columns, cuts_off, _ = self._failures
        order = self._failures.worst_first()
        return LabelTable(labels, {name: each[order] for name, each in columns.items()}, {"cuts_off": cuts_off[order]})

    def _ranking(self, noun: str) -> str:
        failures, count = self._failures, len(self._failures.cuts_off)
        worst = failures.worst_first()[:LISTED].tolist()
        names = [" - ".join(map(shown, failures.named(i))) for i in worst]
        lines = [
            f"  {name:<{max(map(len, names))}}  cuts off {plural(int(failures.cuts_off[i]), 'vertex')}"
            for name, i in zip(names, worst, strict=True)
        ]
        lines += [f"  and {count - LISTED:,} more"] * (count > LISTED)
        return below_the_outage(self, plural(count, noun) + ", the worst first" * (count > 1) + ":", *lines)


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

    def __str__(self) -> str:
        if not self.bridges:
            return self._all_clear("No bridges", "edge")
        return self._ranking("bridge")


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

    def __str__(self) -> str:
        if not self.cut_vertices:
            return self._all_clear("No cut vertices", "vertex")
        return self._ranking("cut vertex")


def bridges(found: Findings) -> Bridges:
    found = found.as_links()
    failures = _bridge_failures(found)
    _refuse_doubtful_bridges(found, *failures.columns.values())
    return Bridges(
        bridges=tuple(zip(*map(found.labels.names, failures.columns.values()), strict=True)),
        cuts_off=tuple(failures.cuts_off.tolist()),
        cut_off=cut_off_by_failed_edges(found),
        _failures=failures,
        _components=0 if len(failures.cuts_off) else components(found.n, found.edges).parts,
        _network=network_of(found),
        **found.facts(repeats_matter=True),
    )


def cut_vertices(found: Findings) -> CutVertices:
    at, cuts_off, rest = losses_by_vertex(vertex_splits(found.n, thin(found.n, found.edges, 2)))
    require_listing(found.labels, len(at), 0)
    order = found.labels.in_order(at)
    return CutVertices(
        cut_vertices=tuple(found.labels.names(at[order])),
        cuts_off=tuple(cuts_off[order].tolist()),
        _failures=Failures(found.labels, {"vertex": at[order]}, cuts_off[order], rest[order]),
        _components=0 if len(at) else components(found.n, found.edges).parts,
        cut_off=cut_off_by_failed_edges(found),
        _network=network_of(found),
        **found.facts(),
    )


def failures_of(answer: SingleFailures) -> Failures:
    return answer._failures


def _refuse_doubtful_bridges(found: Findings, u: Array, v: Array) -> None:
    def keys(u: Array, v: Array) -> Array:
        key: Array = np.minimum(u, v).astype(np.int64) * found.n + np.maximum(u, v)
        return key

    if (pairs := found.doubtful_pairs()).size and (are_bridges := np.isin(keys(pairs.u, pairs.v), keys(u, v))).any():
        raise found.refusal(pairs.select(are_bridges))


def _bridge_failures(found: Findings) -> Failures:
    edges = thin(found.n, found.edges, 2)
    at, below, above = bridge_splits(found.n, edges)
    require_listing(found.labels, 2 * len(at), len(at))
    ordered, rank = ranks(found.labels, np.append(edges.u[at], edges.v[at]))
    low, high = np.minimum(*rank.reshape(2, -1)), np.maximum(*rank.reshape(2, -1))
    order = np.argsort(low * len(ordered) + high)
    ends = {"source": ordered[low[order]], "target": ordered[high[order]]}
    return Failures(found.labels, ends, np.minimum(below, above)[order], np.maximum(below, above)[order])
