"""Every question, declared once. The commands, the drivers and `verify` all work from these classes.

An instance is one question with its own arguments, which are named as its flags and its JSON keys are.
`--help` is built from here, so the code that answers is imported only when it is needed.
"""

from __future__ import annotations

import abc
import dataclasses
from collections.abc import Collection, Hashable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal, TypeVar

from cutsketch.base.errors import InputError
from cutsketch.base.settings import brief_repr
from cutsketch.questions.thresholds import checked_thresholds

if TYPE_CHECKING:
    from cutsketch.base.settings import Kind
    from cutsketch.questions.answers import Answer
    from cutsketch.questions.blocks import Blocks
    from cutsketch.questions.bridges import Bridges, CutVertices
    from cutsketch.questions.changes import Earlier
    from cutsketch.questions.checks import Check
    from cutsketch.questions.components import Components, ComponentsWithout, EdgeComponents
    from cutsketch.questions.connectivity import Connectivity, EdgeConnectivity, VertexConnectivity
    from cutsketch.summaries.findings import Findings
    from cutsketch.updates.names import Label, Pair

SomeAnswer = TypeVar("SomeAnswer", bound="Answer")
SomeQuestion = TypeVar("SomeQuestion", bound="Question")
SomeConnectivity = TypeVar("SomeConnectivity", bound="Connectivity")


class Question:
    name: ClassVar[str]  # Of its command, and the `question` in its JSON.
    keys: ClassVar[tuple[str, ...]]  # The JSON keys that carry its answer. A result must have the first.
    other_keys: ClassVar[tuple[str, ...]] = ()  # Those that can differ between two right answers.

    @staticmethod
    def check_type() -> type[Check]:
        """How `verify` checks a result. By default the question is asked again, and `keys` are compared."""
        from cutsketch.questions.checks import Check

        return Check


class SubgraphQuestion(Question, abc.ABC, Generic[SomeAnswer]):
    """One that any subgraph with the same cuts below k can answer. Its docstring is its command's help."""

    kind: ClassVar[Kind]  # Whether those are cuts of edges or of vertices.
    any_kind: ClassVar[bool] = False  # A saved sketch of the other kind will do.
    lean: ClassVar[bool] = False  # Its answer takes a few words a vertex, and no adjacency arrays.
    writes: ClassVar[Literal["output", "certificate"] | None] = None  # The flag of the file that it can write.
    counts_links: ClassVar[bool] = False  # To it a capacity is no second edge.
    is_yes_or_no: ClassVar[bool] = True  # Then it takes --check.

    @property
    @abc.abstractmethod
    def needed_k(self) -> int | None:
        """None for that of the saved sketch."""

    @property
    def thresholds(self) -> tuple[float, ...]:
        """The least scores whose forests it needs as well, in `Findings.levels`."""
        return ()

    @abc.abstractmethod
    def answer(self, found: Findings, k: int) -> SomeAnswer: ...

    @abc.abstractmethod
    def holds(self, answer: SomeAnswer) -> bool:
        """Whether the answer is that nothing is, or would be, split."""

    @classmethod
    def asked_in(cls, claim: dict[str, Any]) -> SubgraphQuestion[Any]:
        return cls(**{name: claim[name] for name in own_arguments(cls) if name in claim})


@dataclass(frozen=True)
class ComponentsQuestion(SubgraphQuestion["Components"]):
    """The connected components."""

    sweep: Iterable[float] | str | None = None
    previous: Earlier | None = None  # As `drivers/previous.py` has read it.

    name, kind, needed_k = "components", "edge", 1
    keys = ("components", "largest", "size_counts", "sweep", "merged", "split")
    writes, any_kind, lean = "output", True, True

    def __post_init__(self) -> None:
        if self.sweep is not None:
            object.__setattr__(self, "sweep", checked_thresholds(self.sweep))

    @property
    def thresholds(self) -> tuple[float, ...]:
        return () if self.sweep is None else checked_thresholds(self.sweep)

    @classmethod
    def asked_in(cls, claim: dict[str, Any]) -> ComponentsQuestion:
        return cls(
            [level.get("min_score", level.get("max_score")) for level in claim["sweep"]] if "sweep" in claim else None
        )

    @staticmethod
    def check_type() -> type[Check]:
        from cutsketch.questions.checks import ComponentsCheck

        return ComponentsCheck

    def answer(self, found: Findings, k: int) -> Components:
        from cutsketch.questions.components import components

        return components(found, self.thresholds, self.previous)

    def holds(self, answer: Components) -> bool:
        return answer.components <= 1


@dataclass(frozen=True)
class BridgesQuestion(SubgraphQuestion["Bridges"]):
    """The edges whose loss splits a component."""

    name, kind, needed_k = "bridges", "edge", 2
    keys, writes, lean = ("bridges", "cuts_off", "cut_off"), "output", True
    counts_links = True

    def answer(self, found: Findings, k: int) -> Bridges:
        from cutsketch.questions.bridges import bridges

        return bridges(found)

    def holds(self, answer: Bridges) -> bool:
        from cutsketch.questions.bridges import is_all_clear

        return is_all_clear(answer)


@dataclass(frozen=True)
class CutVerticesQuestion(SubgraphQuestion["CutVertices"]):
    """The vertices whose loss splits a component."""

    name, kind, needed_k = "cut-vertices", "vertex", 2
    keys, writes, lean = ("cut_vertices", "cuts_off", "cut_off"), "output", True

    def answer(self, found: Findings, k: int) -> CutVertices:
        from cutsketch.questions.bridges import cut_vertices

        return cut_vertices(found)

    def holds(self, answer: CutVertices) -> bool:
        from cutsketch.questions.bridges import is_all_clear

        return is_all_clear(answer)


@dataclass(frozen=True)
class BlocksQuestion(SubgraphQuestion["Blocks"]):
    """The pieces that no single vertex failure splits."""

    name, kind, needed_k = "blocks", "vertex", 2
    keys, writes, lean = ("blocks", "largest", "size_counts", "cut_off"), "output", True

    def answer(self, found: Findings, k: int) -> Blocks:
        from cutsketch.questions.blocks import blocks

        return blocks(found)

    def holds(self, answer: Blocks) -> bool:
        return answer.blocks <= 1 and not answer.cut_off


@dataclass(frozen=True)
class QuestionWithK(SubgraphQuestion[SomeAnswer]):
    k: int | None = None

    @property
    def needed_k(self) -> int | None:
        return self.k


@dataclass(frozen=True)
class EdgeComponentsQuestion(QuestionWithK["EdgeComponents"]):
    """The classes that K edge-disjoint paths join."""

    name, kind, writes, is_yes_or_no = "edge-components", "edge", "output", False
    keys = ("components", "largest", "size_counts")

    def answer(self, found: Findings, k: int) -> EdgeComponents:
        from cutsketch.questions.components import edge_components

        return edge_components(found, k)

    def holds(self, answer: EdgeComponents) -> bool:
        return answer.components <= 1


@dataclass(frozen=True)
class ConnectivityQuestion(QuestionWithK[SomeConnectivity]):
    between: Pair | None = None

    keys, other_keys, writes = ("k_connected", "connectivity"), ("cut",), "certificate"

    def holds(self, answer: SomeConnectivity) -> bool:
        return answer.k_connected


class EdgeConnectivityQuestion(ConnectivityQuestion["EdgeConnectivity"]):
    """Does it survive any K - 1 edge failures?"""

    name, kind = "edge-connectivity", "edge"

    def answer(self, found: Findings, k: int) -> EdgeConnectivity:
        from cutsketch.questions.connectivity import edge_connectivity

        return edge_connectivity(found, k, self.between)

    @staticmethod
    def check_type() -> type[Check]:
        from cutsketch.questions.checks import EdgeConnectivityCheck

        return EdgeConnectivityCheck


class VertexConnectivityQuestion(ConnectivityQuestion["VertexConnectivity"]):
    """Does it survive any K - 1 vertex failures?"""

    name, kind = "vertex-connectivity", "vertex"

    def answer(self, found: Findings, k: int) -> VertexConnectivity:
        from cutsketch.questions.connectivity import vertex_connectivity

        return vertex_connectivity(found, k, self.between)

    @staticmethod
    def check_type() -> type[Check]:
        from cutsketch.questions.checks import VertexConnectivityCheck

        return VertexConnectivityCheck


@dataclass(frozen=True)
class ComponentsWithoutQuestion(QuestionWithK["ComponentsWithout"]):
    """The components once some vertices fail. It shares a command, and is chosen by its argument `without`."""

    without: Iterable[Label] = ()

    name, kind, writes = "vertex-connectivity", "vertex", "output"
    keys = ("components", "largest", "size_counts")

    def __post_init__(self) -> None:
        """One label stands for itself, not for its letters."""
        without = (
            [self.without]
            if isinstance(self.without, str) or not isinstance(self.without, Iterable)
            else [*self.without]
        )
        if not all(isinstance(label, Hashable) for label in without):
            raise InputError(f"the failed vertices must be labels, not {brief_repr(without)}")
        object.__setattr__(self, "without", without)

    @property
    def needed_k(self) -> int:
        return len(set(self.without)) + 1 if self.k is None else self.k

    def answer(self, found: Findings, k: int) -> ComponentsWithout:
        from cutsketch.questions.components import components_without

        return components_without(found, k, self.without)

    def holds(self, answer: ComponentsWithout) -> bool:
        return answer.components <= 1


class MinimumCutQuestion(Question):
    """`drivers/two_pass.py` answers it."""

    name, keys, other_keys = "mincut", ("value",), ("cut",)

    @staticmethod
    def check_type() -> type[Check]:
        from cutsketch.questions.checks import MinimumCutCheck

        return MinimumCutCheck


class EstimateQuestion(Question):
    """`drivers/sampling.py` answers it."""

    name, keys = "estimate", ("estimate",)
    other_keys = ("quantity", "low", "high", "confidence", "epsilon", "sample_rate")

    @staticmethod
    def check_type() -> type[Check]:
        from cutsketch.questions.sample_checks import EstimateCheck

        return EstimateCheck


class PropertyQuestion(Question):
    """`drivers/sampling.py` answers it."""

    name, keys = "test", ("accepted",)
    other_keys = ("property", "k", "witness", "reason", "epsilon", "sample_rate")

    @staticmethod
    def check_type() -> type[Check]:
        from cutsketch.questions.sample_checks import PropertyCheck

        return PropertyCheck


# In the order of `--help`.
SUBGRAPH_QUESTIONS: tuple[type[SubgraphQuestion[Any]], ...] = (
    ComponentsQuestion,
    BridgesQuestion,
    EdgeConnectivityQuestion,
    EdgeComponentsQuestion,
    CutVerticesQuestion,
    BlocksQuestion,
    VertexConnectivityQuestion,
    ComponentsWithoutQuestion,
)
QUESTIONS: tuple[type[Question], ...] = (*SUBGRAPH_QUESTIONS, MinimumCutQuestion, EstimateQuestion, PropertyQuestion)


def most_fitting(questions: Iterable[type[SomeQuestion]], arguments: Collection[str]) -> type[SomeQuestion]:
    """Of questions that share a name, the first that takes most of these arguments."""
    return max(questions, key=lambda question: sum(name in arguments for name in own_arguments(question)))


def own_arguments(question: type[Question]) -> list[str]:
    return [field.name for field in dataclasses.fields(question)] if dataclasses.is_dataclass(question) else []
