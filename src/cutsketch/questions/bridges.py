"""Bridges and cut vertices: the single failures that split a component, and how much each cuts off."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.base.terminal import LISTED, plural, shown
from cutsketch.graph.blocks import bridge_splits, losses_by_vertex, vertex_splits
from cutsketch.graph.scan import thin
from cutsketch.questions.answers import Answer, above_footer, with_inherited_attributes
from cutsketch.questions.naming import ranks, require_listing
from cutsketch.questions.network import network_of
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
class SingleFailures(Answer, Tabular):
    """A list of failures, each of which alone splits a component."""

    _failures: Failures = field(repr=False, compare=False)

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
        return above_footer(self, plural(count, noun) + ", the worst first" * (count > 1) + ":", *lines)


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
            return above_footer(self, "No bridges: the loss of one edge splits nothing.")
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
            return above_footer(self, "No cut vertices: the loss of one vertex splits nothing.")
        return self._ranking("cut vertex")


def bridges(found: Findings) -> Bridges:
    failures = _bridge_failures(found)
    return Bridges(
        bridges=tuple(zip(*map(found.labels.names, failures.columns.values()), strict=True)),
        cuts_off=tuple(failures.cuts_off.tolist()),
        _failures=failures,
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
        _network=network_of(found),
        **found.facts(),
    )


def failures_of(answer: SingleFailures) -> Failures:
    return answer._failures


def _bridge_failures(found: Findings) -> Failures:
    edges = thin(found.n, found.edges, 2)
    at, below, above = bridge_splits(found.n, edges)
    require_listing(found.labels, 2 * len(at), len(at))
    ordered, rank = ranks(found.labels, np.append(edges.u[at], edges.v[at]))
    low, high = np.minimum(*rank.reshape(2, -1)), np.maximum(*rank.reshape(2, -1))
    order = np.argsort(low * len(ordered) + high)
    ends = {"source": ordered[low[order]], "target": ordered[high[order]]}
    return Failures(found.labels, ends, np.minimum(below, above)[order], np.maximum(below, above)[order])
