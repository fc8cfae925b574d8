"""The state inside a sketch that a user holds, and the ways to it from this package."""

from typing import TypeVar

from cutsketch.engine.answers.answer import Answer
from cutsketch.engine.held.locked import LockedState
from cutsketch.engine.question import CertificateQuestion
from cutsketch.summaries.state import State

SomeHolder = TypeVar("SomeHolder", bound="Holder")


class Holder:
    """A base that lets a sketch be made round an existing state, which its public constructor does not take."""

    def __init__(self, state: State) -> None:
        self._locked = LockedState(state)

    @property
    def _state(self) -> State:
        return self._locked.state


def holding(kind: type[SomeHolder], state: State) -> SomeHolder:
    sketch = kind.__new__(kind)
    Holder.__init__(sketch, state)
    return sketch


def ask_a_sketch(sketch: Holder, question: CertificateQuestion) -> Answer:
    return sketch._locked.ask(question)
