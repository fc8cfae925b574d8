"""k-edge and k-vertex connectivity, of the whole graph or of one pair."""

from collections.abc import Sized
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array
from cutsketch.base.terminal import plural, shown
from cutsketch.graph import separators
from cutsketch.graph.flow import cut_between
from cutsketch.graph.mincut import minimum_cut
from cutsketch.graph.scan import certificate, thin
from cutsketch.output.view import Figure, Trend, Wording
from cutsketch.questions.answers import Answer, is_by_capacity, with_inherited_attributes
from cutsketch.questions.cuts import EdgeCut, LeastCut, VertexCut, cut_figure, cut_lines, either_way
from cutsketch.questions.naming import sorted_names
from cutsketch.questions.network import network_of
from cutsketch.questions.subgraph import Subgraph
from cutsketch.summaries.findings import Findings
from cutsketch.updates.names import Pair


@with_inherited_attributes
@dataclass(frozen=True, kw_only=True, repr=False)
class Connectivity(Answer):
    """Whether a graph, or one pair, survives any k - 1 failures.

    Attributes:
        k: the connectivity that was asked about.
        k_connected: whether it is at least k.
        connectivity: the connectivity if it is below k, and otherwise None.
        between: the pair that was asked about, or None for the whole graph.
        certificate: a `Subgraph` of at most kn edges with the same cuts below k, whatever the answer.
    """

    k: int
    k_connected: bool
    connectivity: int | None
    cut: EdgeCut | VertexCut | None
    between: Pair | None
    certificate: Subgraph = field(repr=False, compare=False)

    def _wording(self) -> Wording:
        subject = "the graph is" if self.between is None else " and ".join(map(shown, self.between)) + " are"
        unit = self.question.removesuffix("-connectivity")
        claim = f"{self.k}-{unit}-connected"
        by_capacity = unit == "edge" and is_by_capacity(self)
        if self.k_connected and by_capacity:
            return Wording(f"Yes, {subject} {claim} by capacity: no cut has a capacity below {self.k}.")
        if self.k_connected:
            failures = f"single {unit} failure" if self.k == 2 else plural(self.k - 1, f"{unit} failure")
            survives = f": no {failures} can cause a split" * (self.k > 1)
            return Wording(f"Yes, {subject} {claim}{survives}.")
        headline = f"No, {subject} not {claim}: the {unit} connectivity is {self.connectivity}"
        headline += ", by capacity." if by_capacity else "."
        return Wording(headline, cut_lines(self.cut, by_capacity=by_capacity))

    def _figure(self) -> Figure:
        return cut_figure(self.cut, self.vertices, self.between or ())

    def _trend(self) -> Trend:
        value = self.k if self.connectivity is None else self.connectivity
        return Trend({self.question.replace("-", " "): value}, f"{self.k} stands for {self.k} or more.")


@with_inherited_attributes
@dataclass(frozen=True, kw_only=True, repr=False)
class EdgeConnectivity(Connectivity):
    """The answer of `edge_connectivity`: whether a graph, or one pair, survives any k - 1 edge failures.

    Attributes:
        cut: a minimum `EdgeCut`. It is None if the answer is yes, or there are fewer than two vertices.
    """

    question: str = "edge-connectivity"
    cut: EdgeCut | None


@with_inherited_attributes
@dataclass(frozen=True, kw_only=True, repr=False)
class VertexConnectivity(Connectivity):
    """The answer of `vertex_connectivity`: whether a graph, or one pair, survives any k - 1 vertex failures.

    Attributes:
        cut: a minimum `VertexCut`. It is None if the answer is yes, or the graph is complete and so has none.
    """

    question: str = "vertex-connectivity"
    cut: VertexCut | None


def edge_connectivity(found: Findings, k: int, between: Pair | None) -> EdgeConnectivity:
    n, pair = found.n, _pair(found, between)

    def sparse_graph(found: Findings) -> Edges:
        return certificate(n, thin(n, found.edges, k), k)

    def least_cut(read: Findings) -> LeastCut | None:
        edges = sparse if read is found else sparse_graph(read)
        return cut_between(n, edges, *pair, k) if pair else minimum_cut(n, edges, k)

    sparse = sparse_graph(found)  # The answer is computed on the certificate itself, so "yes" is its check.
    value, cut = either_way(found, least_cut) or (k if n > 1 else 0, None)
    return EdgeConnectivity(cut=cut, **_verdict(found, k, value, pair, sparse), **found.facts(repeats_matter=k > 1))


def vertex_connectivity(found: Findings, k: int, between: Pair | None) -> VertexConnectivity:
    n, pair = found.n, _pair(found, between)
    rest = sparse = thin(n, found.edges, k).unweighted()
    if pair is None:
        value, separator = separators.minimum_separator(n, sparse, k)
    else:
        rest = sparse.select(~(np.isin(sparse.u, pair) & np.isin(sparse.v, pair)))
        direct = sparse.size - rest.size
        separator = separators.separator_between(n, rest, *pair, k - direct)
        value = k if separator is None else len(separator) + direct
        if direct and separator is not None:
            found = found.noting(
                "the two are adjacent: their edge counts as one path, and must fail with the separator"
            )
    cut = None if separator is None else _vertex_cut(found, rest, separator, pair)
    return VertexConnectivity(cut=cut, **_verdict(found, k, value, pair, sparse), **found.facts(witnessed=cut is None))


def _vertex_cut(found: Findings, edges: Edges, separator: Array, pair: tuple[int, int] | None) -> VertexCut:
    """Name a separator, after removing it."""
    pieces = separators.components_without(found.n, edges, separator)
    candidates = np.unique(pieces.part[list(pair)]) if pair else np.setdiff1d(pieces.part, pieces.part[separator])
    if len(candidates) < 2:
        raise AssertionError("a separator separates nothing; this is a bug in cutsketch")
    side = np.flatnonzero(pieces.part == candidates[pieces.sizes()[candidates].argmin()])
    return VertexCut(sorted_names(found.labels, separator), sorted_names(found.labels, side))


def _pair(found: Findings, between: Pair | None) -> tuple[int, int] | None:
    if between is None:
        return None
    if isinstance(between, str) or not isinstance(between, Sized) or len(between) != 2:
        raise InputError(f"between takes two vertices, not {between!r}")
    s, t = map(found.labels.vertex, between)
    if s == t:
        raise InputError(f"--between needs two different vertices, but both are {between[0]!r}")
    return s, t


def _verdict(found: Findings, k: int, value: int, pair: tuple[int, int] | None, sparse: Edges) -> dict[str, Any]:
    return {
        "k": k,
        "k_connected": value >= k,
        "connectivity": None if value >= k else int(value),
        "between": pair and tuple(found.labels.names(np.array(pair))),
        "certificate": Subgraph(found.labels, sparse, found.inputs),
        "_network": network_of(found),
    }
