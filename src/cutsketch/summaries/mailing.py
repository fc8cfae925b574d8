"""How a summary that another machine made of some shares of a stream is added to the one here."""

from collections.abc import Callable
from typing import Protocol, Self, TypeVar

from cutsketch.base.jit import Array
from cutsketch.base.resources import Resources
from cutsketch.base.saved import Saved, Take, copying


class Mailable(Protocol):
    def restore(self, take: Take, ids: Array) -> None: ...

    def merge(self, other: Self, new_number: Array, sign: int, ids: Array) -> None: ...


SomeMailable = TypeVar("SomeMailable", bound=Mailable)


def merge_mailed(
    ours: SomeMailable,
    blank: Callable[[Resources], SomeMailable],
    saved: Saved,
    new_number: Array,
    ids: Array,
    resources: Resources,
) -> None:
    """`blank` makes an empty summary like ours. The sender's vertex x is new_number[x] here."""
    theirs = blank(resources.beside(resources.claimed - resources.held_elsewhere))
    theirs.restore(copying(saved), ids[new_number])
    ours.merge(theirs, new_number, 1, ids)
