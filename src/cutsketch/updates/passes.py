"""A pass: what is computed in one read of a stream. It is handed batches, and reads nothing itself.

An executor (in `engine/executors/`) calls `declare`, then `prepare` and `add` for each
round of batches, and then `finish`.
"""

import abc
import functools
from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from cutsketch.base.memory.resources import Resources
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.names import Declared, Pair
from cutsketch.updates.repeats import Repeat, RepeatEvidence
from cutsketch.updates.totals import StreamTotals

Prepared = TypeVar("Prepared")
Result = TypeVar("Result")
Made = TypeVar("Made")

# Fixed, so that what is kept does not depend on the number of threads (up to this many).
ROUND_BATCHES = 4
# While batches leave little to hold, threads wait for each other less often. If that changes, this many are held.
LONG_ROUND_BATCHES = 16


class ReadNotes(NamedTuple):
    """What an answer must know of how its input was read."""

    notices: tuple[str, ...] = ()
    weighted: bool = False  # Then a count above 1 is a capacity, and no repeat.
    # The bad lines so far, under a key for each reading of an input. None where they are errors.
    skipped: Mapping[str, int] | None = None
    inputs: tuple[str, ...] = ()  # The paths and URLs that were read, which no output may replace.
    exact_labels: bool = False  # Labels that only look alike are meant to be different vertices.
    repeat: Repeat = Repeat.NOTHING
    failed_edges: tuple[Pair, ...] = ()  # Those that it was read without.
    midway_log: str = ""  # A counted link log that has a `down` before any `up`, and so needs its earlier part.
    link_log: bool = False  # It holds one, and nobody asked that every `up` be counted.

    def evidence(self, totals: StreamTotals) -> RepeatEvidence:
        return RepeatEvidence(Repeat.PARALLEL if self.weighted else self.repeat, totals.two_way)  # Capacities add up.

    @property
    def skipped_lines(self) -> int | None:
        return None if self.skipped is None else sum(self.skipped.values())

    def plus(self, other: "ReadNotes") -> "ReadNotes":
        """The other may be a later report of the same reading, so no count is added twice."""
        skipped = other.skipped if self.skipped is None else self.skipped
        if skipped is not None and other.skipped:
            skipped = {**skipped, **{key: max(count, skipped.get(key, 0)) for key, count in other.skipped.items()}}
        return ReadNotes(
            notices=tuple(dict.fromkeys(self.notices + other.notices)),
            weighted=self.weighted or other.weighted,
            skipped=skipped,
            inputs=tuple(dict.fromkeys(self.inputs + other.inputs)),
            exact_labels=self.exact_labels or other.exact_labels,
            repeat=self.repeat | other.repeat,
            link_log=self.link_log or other.link_log,
            midway_log=self.midway_log or other.midway_log,
            failed_edges=tuple(dict.fromkeys(self.failed_edges + other.failed_edges)),
        )


class Pass(abc.ABC, Generic[Prepared, Result]):
    """What one read of a stream computes."""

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
    def finish(self, notes: ReadNotes) -> Result:
        """The result, once the whole stream has been added."""


class WorkerContext(NamedTuple):
    """Where a pass runs on some shares of a stream."""

    resources: Resources
    serial: int  # The passes that are merged into one all have different ones.
    lasting: Any = None  # What the first pass's `lasting` gave.


class MergingPass(Pass[Prepared, Result]):
    """A pass that can run on shares of a stream, on other machines, and add up what they saw.

    Only the pass that finishes is told the declared vertices, before it is asked for its recipe.
    """

    # Where merging is much work, the others add up what they saw among themselves.
    merges_in_a_tree: ClassVar[bool] = False

    @abc.abstractmethod
    def recipe(self) -> Callable[[WorkerContext], "MergingPass[Any, Any]"]:
        """A picklable way to make a pass like this one that has seen nothing."""

    def lasting(self) -> object:
        """Anything large that the recipe needs. Later passes that give the same object do not send it again."""
        return None

    @abc.abstractmethod
    def packed(self) -> Any:
        """All that this pass has seen, for another to merge. It must be picklable."""

    @abc.abstractmethod
    def merge(self, packed: Any) -> None:
        """Add what another pass has seen."""


def on_a_worker(make: Callable[..., Made], *arguments: object) -> Callable[[WorkerContext], Made]:
    """The recipe of a pass that is made from these arguments, and then its resources."""
    return lambda place: make(*arguments, place.resources)


class Folding(MergingPass[Result, Result]):
    """A pass that takes something small `of` each batch, and can `combine` those in any order."""

    def __init__(
        self, of: Callable[[Batch], Result], combine: Callable[[Result, Result], Result], start: Result
    ) -> None:
        self._of, self._combine, self._start, self._total = of, combine, start, start

    def prepare(self, batch: Batch) -> Result:
        return self._of(batch)

    def add(self, prepared: list[Result]) -> None:
        self._total = functools.reduce(self._combine, prepared, self._total)

    def finish(self, notes: ReadNotes) -> Result:
        return self._total

    def recipe(self) -> Callable[[WorkerContext], "Folding[Result]"]:
        return lambda place: Folding(self._of, self._combine, self._start)

    def packed(self) -> Result:
        return self._total

    def merge(self, packed: Result) -> None:
        self.add([packed])
