"""An answer that is a connectivity, of the whole graph or of one pair."""

from collections.abc import Sized
from dataclasses import field
from typing import Any

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.errors import InputError
from cutsketch.base.terminal import plural, shown
from cutsketch.engine.answers.answer import Answer, is_by_capacity
from cutsketch.engine.answers.naming import network_of
from cutsketch.engine.answers.subgraph import Subgraph
from cutsketch.output.view import Figure, Trend, Wording
from cutsketch.questions.shared.cuts import EdgeCut, VertexCut, cut_figure, cut_lines
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.updates.labels.names import Pair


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
            survives = f": no {failures} can cause a split" if self.k > 1 else ""
            return Wording(f"Yes, {subject} {claim}{survives}.")
        headline = f"No, {subject} not {claim}: the {unit} connectivity is {self.connectivity}"
        headline += ", by capacity." if by_capacity else "."
        return Wording(headline, cut_lines(self.cut, by_capacity=by_capacity))

    def _is_all_clear(self) -> bool:
        return self.k_connected

    def _figure(self) -> Figure:
        return cut_figure(self.cut, self.vertices, self.between or ())

    def _trend(self) -> Trend:
        value = self.k if self.connectivity is None else self.connectivity
        return Trend({self.question.replace("-", " "): value}, f"{self.k} stands for {self.k} or more.")


def pair_of(found: LabelledCertificate, between: Pair | None) -> tuple[int, int] | None:
    if between is None:
        return None
    if isinstance(between, str) or not isinstance(between, Sized) or len(between) != 2:
        raise InputError(f"between takes two vertices, not {between!r}")
    s, t = map(found.labels.vertex, between)
    if s == t:
        raise InputError(f"--between needs two different vertices, but both are {between[0]!r}")
    return s, t


def connectivity_fields(
    found: LabelledCertificate, k: int, value: int, pair: tuple[int, int] | None, sparse: Edges
) -> dict[str, Any]:
    return {
        "k": k,
        "k_connected": value >= k,
        "connectivity": None if value >= k else int(value),
        "between": pair and tuple(found.labels.names(np.array(pair))),
        "certificate": Subgraph(found.labels, sparse, found.notes.inputs),
        "_network": network_of(found),
    }
