"""The errors that cutsketch raises on purpose, and the checks of an argument that raise them."""

import contextlib
import numbers
from collections.abc import Iterable
from typing import Any

from cutsketch.base.remote.urls import shown_path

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
    """An error that names one row. `others` are the places of all that fail the same check, to be skipped at once."""

    def __init__(self, place: str, cause: str, others: Iterable[str] = ()) -> None:
        super().__init__(f"{place}: {cause}")
        self.place, self.cause, self.others = place, cause, others

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


class NegativeCount(InputError):
    """The error for a pair that was deleted more often than it was inserted."""

    def __init__(self, pair: tuple[Any, Any], count: int, where: str = "", advice: str = "") -> None:
        super().__init__(pair, count, where, advice)
        self.pair, self.count, self.where, self.advice = pair, count, where, advice

    def __str__(self) -> str:
        (u, v), where = self.pair, f"{self.where}: " if self.where else ""
        cause = f"the edge {u!r} - {v!r} is deleted more often than it is inserted (its count is {self.count})"
        return f"{where}{cause}{self.advice}"


class RepeatedPair(InputError):
    """The error for an answer that depends on whether a repeated pair is a second edge, which the input hides."""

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
    """The error for a deletion in a stream that was taken to be insert-only."""


class Unreadable(InputError):
    """The error for a store that failed, or changed under the reader. That says nothing about the rows."""


class UnknownVertex(InputError):
    """The error for a question that names a vertex which the input never mentions."""

    def __init__(self, label: Any) -> None:
        super().__init__(label)
        self.label = label

    def __str__(self) -> str:
        return f"unknown vertex {self.label!r}: the input never mentions it"


def brief_repr(value: Any) -> str:
    """A wrong argument, short enough for a message."""
    try:
        return f"{shown_path(value) if isinstance(value, str) else value!r:.80}"
    except (ValueError, RecursionError):  # Python writes no integer of thousands of digits, nor a list that deep.
        return f"a huge {type(value).__name__}"


def check_choice(name: str, value: Any, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {brief_repr(value)}")


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number, at least {least} and at most {most}, not {brief_repr(value)}")
    return int(value)


def fraction(name: str, value: Any, *, allow_one: bool = False) -> float:
    # Compared before it is converted, which could overflow.
    fits = isinstance(value, numbers.Real) and value <= 1 and not value < 0
    if not fits or not (0 < float(value) < 1 or (allow_one and value == 1)):
        raise InputError(f"{name} must be above 0 and {'at most' if allow_one else 'below'} 1, not {brief_repr(value)}")
    return float(value)


def yes_or_no(name: str, value: Any) -> bool:
    """NumPy's booleans count too. Text does not, since "no" would mean yes."""
    with contextlib.suppress(TypeError):  # What has no hash is none of them.
        if value in {True, False, None}:
            return bool(value)
    raise InputError(f"{name} must be True or False, not {brief_repr(value)}")
