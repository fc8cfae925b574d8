"""The errors that cutsketch raises on purpose."""

from collections.abc import Iterable
from typing import Any

HALF_DONE = "Some of the change had been made by then."  # A note on a refusal.


class CutsketchError(Exception):
    """The base of every error that cutsketch raises on purpose. Its message names the cause."""


class InputError(CutsketchError, ValueError):
    """The input or an argument is wrong. The message names the cause, and for a file the line.

    It is also a `ValueError`. The command line exits with 2.
    """


class MemoryLimitError(InputError):
    """The work would pass the cap set by `memory=`, and was refused before allocating.

    The message gives the size that was needed.
    """


class Undecided(CutsketchError):
    """A sketch could not be decoded, so there is no answer. Nothing is guessed.

    This is rare and depends on the seed: read the input again with another. The command line exits with 3.
    """


class WrongRows(InputError):
    """It names one row. `others` are the places of all that fail the same check, so that they are skipped at once."""

    def __init__(self, place: str, cause: str, others: Iterable[str] = ()) -> None:
        super().__init__(f"{place}: {cause}")
        self.place, self.cause, self.others = place, cause, others

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


class NegativeCount(InputError):
    """A pair was deleted more often than it was inserted."""

    def __init__(self, pair: tuple[Any, Any], count: int, where: str = "", advice: str = "") -> None:
        super().__init__(pair, count, where, advice)
        self.pair, self.count, self.where, self.advice = pair, count, where, advice

    def __str__(self) -> str:
        (u, v), where = self.pair, f"{self.where}: " if self.where else ""
        cause = f"the edge {u!r} - {v!r} is deleted more often than it is inserted (its count is {self.count})"
        return f"{where}{cause}{self.advice}"


class RepeatedPair(InputError):
    """The answer depends on whether a pair that is listed again is a second edge, and the input does not show."""

    def __init__(self, pair: tuple[Any, Any], where: str = "", advice: str = "") -> None:
        super().__init__(pair, where, advice)
        self.pair, self.where, self.advice = pair, where, advice

    def __str__(self) -> str:
        (u, v), where = self.pair, f"{self.where}: " if self.where else ""
        return (
            f"{where}the pair {u!r} - {v!r} is repeated, and the answer depends on what that means; "
            f"pass --repeats once if it is the same edge, or --repeats count if it is a second one{self.advice}"
        )


class UnexpectedDeletion(InputError):
    """A deletion turned up in a stream that was taken to be insert-only."""


class Unreadable(InputError):
    """The input's store failed, or changed under the reader. That says nothing about its rows."""


class UnknownVertex(InputError):
    """A question names a vertex that the input never mentions."""

    def __init__(self, label: Any) -> None:
        super().__init__(label)
        self.label = label

    def __str__(self) -> str:
        return f"unknown vertex {self.label!r}: the input never mentions it"
