"""Lines that are no update: how an error names them, and the record of those that were skipped."""

import re
import threading
import uuid
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from cutsketch.base.errors import InputError, WrongRows
from cutsketch.base.jit import Array
from cutsketch.base.terminal import plural
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.names import Place

MOST_NAMED = 10
_FEW_UPDATES, _MISFITS_TO_REFUSE, _MOST_WORDS = 3, 3, 64
_RECORDING = threading.Lock()  # One for all records, which must stay picklable.


class LinePlace(str):
    """The place of a line as messages give it, with its number."""

    def __new__(cls, name: str, number: int) -> "LinePlace":
        return super().__new__(cls, f"{name}, line {number}")

    def __init__(self, name: str, number: int) -> None:
        self.number = number

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


class MisreadColumns(InputError):
    """The error for a row which shows that the columns were given the wrong roles. To skip it would hide that."""


def places_of(wrong: Array, place: Place) -> Iterable[str]:
    """Of the rows in a mask. None is worked out until it is asked for."""
    return (place(int(row)) for row in np.flatnonzero(wrong))


class BadLine(NamedTuple):
    """A line that is no update, and why."""

    number: int
    cause: str


def bad_line_of(error: InputError) -> BadLine | None:
    """None if the error is not about one line."""
    if isinstance(error, WrongRows) and isinstance(error.place, LinePlace):
        return BadLine(error.place.number, error.cause)
    return None


class Skipped(NamedTuple):
    """The bad lines of some part of an input."""

    total: int = 0
    first: tuple[BadLine, ...] = ()

    @classmethod
    def of(cls, lines: Sequence[BadLine]) -> "Skipped":
        return cls(len(lines), tuple(sorted(lines)[:MOST_NAMED]))

    def plus(self, other: "Skipped") -> "Skipped":
        return Skipped(self.total + other.total, tuple(sorted(self.first + other.first)[:MOST_NAMED]))


class SkipRecord:
    """What has been skipped of one input. Chunks may be loaded in any order and many times; each counts once."""

    def __init__(self, name: str, so_far: Skipped | None = None) -> None:
        self.name, self.key, self.so_far = name, uuid.uuid4().hex, so_far or Skipped()
        self._next_chunk, self._early = 0, dict[int, Skipped]()
        self._closed = False

    @property
    def wants_causes(self) -> bool:
        return len(self.so_far.first) < MOST_NAMED

    def add(self, chunk: int, skipped: Skipped) -> None:
        with _RECORDING:
            if chunk >= self._next_chunk:
                self._early[chunk] = skipped
            while self._next_chunk in self._early:
                self.so_far = self.so_far.plus(self._early.pop(self._next_chunk))
                self._next_chunk += 1

    def adopt(self, whole: Skipped) -> None:
        """Take what other machines found in all of the input. A later pass here adds nothing to it."""
        self.so_far, self._next_chunk = whole, 1 << 62

    def close(self, updates: int) -> None:
        total, first = self.so_far
        if total and not updates:
            raise InputError(
                f"{self.name}, line {first[0].number}: {first[0].cause}. No other line is an update either"
            )
        self._closed = True

    @property
    def notices(self) -> list[str]:
        """Few, however long the input is."""
        total, first = self.so_far
        notices = [f"{self.name}, line {number} is skipped: {cause}" for number, cause in first]
        if self._closed:
            return notices + ([f"{self.name}: {plural(total, 'bad line')} skipped in all"] if total else [])
        if total > MOST_NAMED:
            notices.append(f"{self.name}: further bad lines are skipped, and only counted")
        powers = range(2, len(str(total)))
        return notices + [f"{self.name}: {10**power:,} bad lines skipped so far" for power in powers]


class FalseStart:
    """A watch on a live pipe's first update. If that was junk, every real update after it would be skipped."""

    def __init__(self) -> None:
        self._updates, self._place = 0, ""
        self._misfits: dict[int, set[bytes]] = {}  # By their number of words.

    def check(self, batch: Batch, misfits: Iterable[bytes]) -> None:
        """`misfits` are the batch's skipped lines that some other layout might have read."""
        if batch.size:
            self._updates += batch.size
            self._place = batch.place(batch.size - 1) if self._updates <= _FEW_UPDATES else ""
            self._misfits = {}
        for line in misfits if self._place and not batch.size else ():
            if not 1 < (words := len(re.findall(rb"[^\s,;|]+", line))) <= _MOST_WORDS:
                continue
            alike = self._misfits.setdefault(words, set())
            alike.add(line)
            if len(alike) >= _MISFITS_TO_REFUSE:
                raise MisreadColumns(
                    f"{self._place}: the columns were taken from the lines up to this one, but the lines that follow "
                    "have others. If this one is no update, start again with --skip-rows "
                    f"{self._place.rpartition(' ')[2]}, or with --op"
                )
