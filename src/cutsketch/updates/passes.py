"""A pass: what is computed in one read of a stream. It is handed batches, and reads nothing itself.

An executor (`drivers/local.py`, `drivers/cluster.py`) calls `declare`, then `prepare` and `add` for each
round of batches, and then `finish`.
"""

import abc
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Generic, NamedTuple, TypeVar

from cutsketch.base.resources import Resources
from cutsketch.updates.batch import Batch
from cutsketch.updates.names import Declared

Prepared = TypeVar("Prepared")
Result = TypeVar("Result")

# Fixed, so that what is kept does not depend on the number of threads (up to this many).
ROUND_BATCHES = 4
# While batches leave little to hold, threads wait for each other less often. If that changes, this many are held.
LONG_ROUND_BATCHES = 16


class Report(NamedTuple):
    """What an answer must know of how its input was read."""

    notices: tuple[str, ...] = ()
    weighted: bool = False  # Then a count above 1 is a capacity, and no repeat.
    # The bad lines so far, under a key for each reading of an input. None where they are errors.
    skipped: Mapping[str, int] | None = None

    @property
    def skipped_lines(self) -> int | None:
        return None if self.skipped is None else sum(self.skipped.values())

    def plus(self, other: "Report") -> "Report":
        """The other may be a later report of the same reading, so no count is added twice."""
        skipped = other.skipped if self.skipped is None else self.skipped
        if skipped is not None and other.skipped:
            skipped = {**skipped, **{key: max(count, skipped.get(key, 0)) for key, count in other.skipped.items()}}
        return Report(tuple(dict.fromkeys(self.notices + other.notices)), self.weighted or other.weighted, skipped)


class Pass(abc.ABC, Generic[Prepared, Result]):
    def declare(self, vertices: Iterable[Declared]) -> None:
        """Take the declared vertices. They are read only if a pass asks for them."""

    def batches_a_round(self) -> int:
        """How many batches to prepare before the next `add`."""
        return ROUND_BATCHES

    def note_progress(self, share_read: float | None) -> None:
        """Hear before each `add` how much of the stream has been read, if that is known."""

    @abc.abstractmethod
    def prepare(self, batch: Batch) -> Prepared:
        """Do what needs no order. This runs on many threads at once, but never during `add`."""

    @abc.abstractmethod
    def add(self, prepared: list[Prepared]) -> None:
        """Take one round, in the stream's order. The list may be emptied, to free its memory early."""

    @abc.abstractmethod
    def finish(self, report: Report) -> Result:
        """The result, once the whole stream has been added."""


class MergingPass(Pass[Prepared, Result]):
    """A pass that can run on shares of a stream, on other machines, and add up what they saw."""

    @abc.abstractmethod
    def recipe(self) -> Callable[[Resources], "MergingPass[Prepared, Any]"]:
        """A small, picklable way to make a pass like this one that has seen nothing."""

    @abc.abstractmethod
    def packed(self) -> bytes:
        """All that this pass has seen, for another to merge."""

    @abc.abstractmethod
    def merge(self, packed: bytes) -> None:
        """Add what another pass has seen."""
