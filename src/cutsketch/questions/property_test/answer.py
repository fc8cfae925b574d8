"""The answer of a property test, and each property decided exactly, for a sampling rate of 1."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.base.limits import MAX_K
from cutsketch.base.settings import Kind
from cutsketch.base.terminal import percent, shown
from cutsketch.engine.answers.answer import OPTIONAL, Answer, Record, held
from cutsketch.engine.answers.naming import sorted_names
from cutsketch.graph.adjacency import degrees
from cutsketch.graph.forest import Partition, components
from cutsketch.graph.search import find_cycle
from cutsketch.output.text import first_few
from cutsketch.output.view import Wording
from cutsketch.questions.edge_connectivity.answer import edge_connectivity
from cutsketch.questions.property_test import reasons
from cutsketch.questions.property_test.reasons import PROPERTIES_OF_LINKS, Property
from cutsketch.questions.vertex_connectivity.answer import vertex_connectivity
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.names import Label


@dataclass(frozen=True, repr=False)
class Witness(Record):
    """Why `property_test` rejected a graph. The attributes that its kind lacks are None, and not in the JSON.

    A label is None where its vertex was not sampled, and a pipe gave no second chance to read its text.

    Attributes:
        kind: "component", "cut", "separator", "cycle" or "odd-degrees".
        side: the labels of the component, or of one side of the cut or the separator.
        edges: those that cross the cut, as (inside, outside, number of parallel edges).
        separator: the labels whose loss cuts the side off.
        vertices: those of the cycle, in its order, or three of odd degree.
    """

    kind: Literal["component", "cut", "separator", "cycle", "odd-degrees"]
    side: tuple[Label, ...] | None = field(default=None, metadata=OPTIONAL)
    edges: tuple[tuple[Label, Label | None, int], ...] | None = field(default=None, metadata=OPTIONAL)
    separator: tuple[Label | None, ...] | None = field(default=None, metadata=OPTIONAL)
    vertices: tuple[Label | None, ...] | None = field(default=None, metadata=OPTIONAL)


def _witness_lines(witness: Witness) -> list[str]:
    def text(item: Any) -> str:
        return f"{shown(item[0])} - {shown(item[1])}" if isinstance(item, tuple) else shown(item)

    parts = (
        ("component" if witness.kind == "component" else "side", witness.side),
        ("cut", witness.edges),
        ("separator", witness.separator),
        (witness.kind.replace("-", " "), witness.vertices),
    )
    return [f"  {title}: {first_few(items, text)}" for title, items in parts if items]


class PropertyTest(Answer):
    """The answer of `property_test`.

    Attributes:
        property: the name of the property.
        k: for the two k-connectivities, and otherwise None.
        accepted: that the graph is not epsilon-far from the property, which is less than having it.
        witness: for a rejection a `Witness`, unless it rests on counting edges; otherwise None.
        reason: why the graph was rejected, in words.
        epsilon: the share of the edges that would have to change for the graph to be far.
        sample_rate: the share of the vertices that were sampled. At 1 the property itself was decided.
    """

    question: str = "test"
    property: Property
    k: int | None
    accepted: bool
    witness: Witness | None
    reason: str
    epsilon: float
    sample_rate: float

    def _is_all_clear(self) -> bool:
        return self.accepted

    def _wording(self) -> Wording:
        name = f"{self.k}-{self.property}" if self.k else self.property.removeprefix("planar-")
        if not self.accepted:
            witness = _witness_lines(held(self.witness)) if self.witness else []
            return Wording(f"Rejected: the graph is not {name}, since {self.reason}.", witness)
        meaning = (
            "In general that does not mean that it has the property; here every edge was seen, so it has."
            if self.guarantee != "probabilistic"
            else f"That does not mean that it is, only that changing {percent(self.epsilon)} of its edges would do."
        )
        premise = (
            "if it is planar, and with each pair counted once, " if name == "bipartite" and self.sample_rate < 1 else ""
        )
        return Wording(f"Accepted: {premise}the graph is not far from {name}.", [meaning])


@dataclass(frozen=True)
class Rejection:
    """Why a graph is rejected."""

    reason: str
    witness: Witness | None = None


@dataclass(frozen=True)
class TestedProperty:
    """What is tested."""

    property: Property
    k: int | None
    epsilon: float

    def exact_needs(self) -> tuple[Kind, int]:
        """The sketch that decides the property. Parity and odd cycles need every edge."""
        if self.property in ("planar-bipartite", "eulerian"):
            return "edge", MAX_K
        kind: Kind = "vertex" if self.property == "vertex-connected" else "edge"
        return kind, 2 if self.property == "acyclic" else self.k or 1

    def answer(self, rejection: Rejection | None, rate: float, facts: dict[str, Any]) -> PropertyTest:
        witness, reason = (rejection.witness, rejection.reason) if rejection else (None, reasons.ACCEPTED)
        verdict: dict[str, Any] = {"accepted": rejection is None, "witness": witness, "reason": reason}
        return PropertyTest(**vars(self), sample_rate=rate, **verdict, **facts)


def decide(tested: TestedProperty, found: LabelledCertificate) -> Rejection | None:
    if tested.property not in PROPERTIES_OF_LINKS:
        return _rejection(tested, found)
    found = found.as_links()
    rejection = _rejection(tested, found)
    if (pairs := found.doubtful_pairs()).size and (rejection is None) != (
        _rejection(tested, found.counting_repeats()) is None
    ):
        raise found.refusal(pairs)
    return rejection


def _rejection(tested: TestedProperty, found: LabelledCertificate) -> Rejection | None:
    name, k = tested.property, tested.k or 1
    if name in ("acyclic", "planar-bipartite"):
        cycle = find_cycle(found.n, found.edges, odd=name != "acyclic")
        return cycle_rejection(found.labels.names(np.array(cycle)), odd=name != "acyclic") if cycle else None
    pieces = components(found.n, found.edges)
    if pieces.parts > 1:
        return component_rejection(found.labels, pieces, np.ones(pieces.parts, np.bool_))
    if name == "eulerian":
        return parity_rejection(found.labels, degrees(found.n, found.edges))
    if name == "edge-connected" and not (answer := edge_connectivity(found, k, None)).k_connected:
        witness = Witness("cut", **vars(answer.cut)) if answer.cut else None
        return Rejection(f"its edge connectivity is {answer.connectivity}", witness)
    if name == "vertex-connected" and not (other := vertex_connectivity(found, k, None)).k_connected:
        witness = Witness("separator", **vars(other.cut)) if other.cut else None
        return Rejection(f"its vertex connectivity is {other.connectivity}", witness)
    return None


def component_rejection(labels: Labels, pieces: Partition, candidates: Array) -> Rejection:
    smallest = np.flatnonzero(candidates)[pieces.sizes()[candidates].argmin()]
    side = sorted_names(labels, np.flatnonzero(pieces.part == smallest))
    return Rejection(reasons.of_a_witness("component"), Witness("component", side))


def parity_rejection(labels: Labels, degree: Array) -> Rejection | None:
    """An Euler path may have two ends of odd degree, so it takes three to reject."""
    odd = np.flatnonzero(degree % 2)[:3]
    witness = Witness("odd-degrees", vertices=sorted_names(labels, odd))
    return Rejection(reasons.of_a_witness("odd-degrees"), witness) if len(odd) == 3 else None


def cycle_rejection(cycle: list[Any], *, odd: bool) -> Rejection:
    return Rejection(reasons.of_a_witness("cycle", odd=odd), Witness("cycle", vertices=tuple(cycle)))
