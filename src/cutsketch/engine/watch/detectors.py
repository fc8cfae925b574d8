"""What of each answer is compared from one moment to the next, and how a changing graph keeps track of it."""

import abc
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple, TypeAlias

from cutsketch.base.jit import Array
from cutsketch.base.settings import Kind
from cutsketch.base.terminal import LISTED, listing, shown
from cutsketch.engine.answers.answer import Answer, own_fields, view_of
from cutsketch.engine.watch.regrouping import Regrouped
from cutsketch.graph.changing.steps import Measure
from cutsketch.graph.changing.tracked import ChangingGraph
from cutsketch.updates.labels.dictionary import Labels

Asking: TypeAlias = Callable[[], Any]  # Gives the whole answer, as of now.


class SinceTheCheckpoint(NamedTuple):
    """What has happened since the last pause."""

    regrouped: Regrouped
    ask: Asking | None  # Given where several updates may have changed the parts, and yet not their number.


class ChangeDetector(abc.ABC):
    """What is compared of a question's answers, how a changing graph keeps track of it, and how a change is worded."""

    # Whether the certificate of a graph that it has aimed answers the whole question.
    keeps_a_certificate: ClassVar[bool] = True

    def __init__(self, measure: Measure, *, follows_components: bool = False) -> None:
        """With `follows_components` it is told what has split or merged, and its measure must move at each."""
        self.measure, self.follows_components = measure, follows_components

    @abc.abstractmethod
    def aim(self, graph: ChangingGraph, labels: Labels, ask: Asking) -> None:
        """Have a graph watch for this question, from now on."""

    @abc.abstractmethod
    def difference(self, graph: ChangingGraph, labels: Labels, since: SinceTheCheckpoint) -> str | None:
        """What has changed since the last call, if anything. The first call tells all."""

    def hear(self, graph: ChangingGraph) -> None:  # noqa: B027
        """Its measure has just moved."""

    def let_go(self, graph: ChangingGraph) -> None:  # noqa: B027
        """The graph has ceased to watch, and has had no update since."""

    @property
    def outlasts_quiet_updates(self) -> bool:
        """Whether all that an answer prints stays true while the graph counts no touch."""
        return True


class AskingAgain(ChangeDetector):
    """The detector of any question: it asks at every checkpoint, and compares the answer's own facts."""

    keeps_a_certificate = False

    def __init__(self, kind: Kind, k: int, noun: str) -> None:
        super().__init__(Measure.NOTHING)
        self._answer: Answer | None = None
        self._told: object = None

    def aim(self, graph: ChangingGraph, labels: Labels, ask: Asking) -> None:
        self._answer = ask()

    def difference(self, graph: ChangingGraph, labels: Labels, since: SinceTheCheckpoint) -> str | None:
        assert self._answer is not None
        plain, before = self._answer.to_dict(), self._told
        self._told = [plain.get(name) for name in own_fields(type(self._answer))]
        return None if before == self._told else view_of(self._answer).wording().headline.rstrip(".:")


class NumberDetector(ChangeDetector):
    """A detector that compares one number."""

    def __init__(self, measure: Measure, *, follows_components: bool = False) -> None:
        super().__init__(measure, follows_components=follows_components)
        self._told: int | None = None

    @abc.abstractmethod
    def value(self, graph: ChangingGraph) -> int: ...

    @abc.abstractmethod
    def text(self, value: int, before: int | None) -> str: ...

    def difference(self, graph: ChangingGraph, labels: Labels, since: SinceTheCheckpoint) -> str | None:
        before, self._told = self._told, self.value(graph)
        return None if before == self._told else self.text(self._told, before)


def cut_off_text(labels: Labels, vertices: Array) -> list[str]:
    if not len(vertices):
        return []
    names = [shown(name) for name in labels.names(vertices[labels.in_order(vertices)[:LISTED]])]
    return [f"{listing(names, len(vertices))} {'was' if len(vertices) == 1 else 'were'} cut off"]
