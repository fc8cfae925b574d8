"""The pass that turns batches into updates between numbered vertices, for a sink."""

import functools
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar

import numpy as np

from cutsketch.base.edges import Edges, no_edges
from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array
from cutsketch.updates.batch import Batch
from cutsketch.updates.intake import Intake, Looked
from cutsketch.updates.names import Column, Declared
from cutsketch.updates.passes import LONG_ROUND_BATCHES, ROUND_BATCHES, MergingPass, Report, Workplace
from cutsketch.updates.tally import Tally

Part = TypeVar("Part")
# It is given a worker's labels and totals, and the `serial` of its workplace.
SinkRecipe: TypeAlias = Callable[[Intake, int], "Sink[Any]"]


class Sink(Protocol[Part]):
    """Takes one pass's updates. A part has a `size`: how many of them it still holds.

    On a cluster each worker has one of its own, as with a `MergingPass`.
    """

    def prepare(self, updates: Edges) -> Part:
        """On any thread."""

    def add(self, parts: list[Part], share_read: float | None) -> None:
        """In order."""

    def recipe(self) -> SinkRecipe: ...

    def packed(self, share_read: float | None, *, own_numbers: bool) -> Any:
        """`own_numbers` says that the worker has numbered some vertices itself."""

    def merge(self, packed: Any, new_number: Array | None) -> None:
        """The worker's vertex x is new_number[x] here, or else x."""


class KnownVertices(NamedTuple):
    """The vertices of a first pass, for later ones. The text of labels stays behind."""

    other_ids: Array  # Of those after the run of consecutive numbers.
    changed: str  # The error for a label that is not among them.


class _Numbers(NamedTuple):
    """A worker's own, with what its sink made of them."""

    new_labels: Column
    tally: Tally
    packed: Any


class Numbering(MergingPass[tuple[Looked, Any], None]):
    """A batch whose labels are all known goes through the sink's `prepare` at once, while it is in cache.

    `known` is given in later passes. A `spool` is shown all updates before the sink is.
    """

    def __init__(
        self,
        intake: Intake,
        sink: Sink[Any],
        known: KnownVertices | None = None,
        spool: Callable[[list[Edges]], None] | None = None,
    ) -> None:
        self._intake, self._sink, self._known, self._spool = intake, sink, known, spool
        self._share_read: float | None = None
        self._round = ROUND_BATCHES
        self._shared = intake.labels.count  # All machines number this many vertices alike.

    def declare(self, vertices: Iterable[Declared]) -> None:
        if self._known is None:
            for labels in vertices:
                self._intake.labels.declare(labels)
            self._shared = len(self._intake.labels.run)

    def batches_a_round(self) -> int:
        return self._round

    def note_progress(self, share_read: float | None) -> None:
        self._share_read = share_read

    def prepare(self, batch: Batch) -> tuple[Looked, Any]:
        looked = self._intake.look_up(batch)
        if looked.unfinished or self._spool:
            return looked, None
        return looked._replace(updates=no_edges()), self._sink.prepare(looked.updates)

    def add(self, prepared: list[tuple[Looked, Any]]) -> None:
        looked, parts = [each for each, _ in prepared], [part for _, part in prepared]
        late = [i for i, part in enumerate(parts) if part is None]
        if late and self._known:
            raise InputError(self._known.changed)
        prepared.clear()
        read, numbered = sum(each.tally.updates for each in looked), list[Edges]()
        self._intake.admit(looked, numbered.extend)
        if self._spool:
            self._spool(numbered)
        for i, part in zip(
            late, self._intake.resources.map(self._sink.prepare, [numbered[i] for i in late]), strict=True
        ):
            parts[i] = part
        numbered.clear()
        held = read if late else sum(part.size for part in parts)
        self._round = max(min(ROUND_BATCHES * read // max(held, 1), LONG_ROUND_BATCHES), ROUND_BATCHES)
        self._sink.add(parts, self._share_read)

    def finish(self, report: Report) -> None:
        """The sink has it all."""

    def recipe(self) -> Callable[[Workplace], "Numbering"]:
        return functools.partial(_at_a_worker, self._intake.labels.run, self._sink.recipe())

    def lasting(self) -> KnownVertices | None:
        return self._known

    def packed(self) -> _Numbers:
        labels = self._intake.labels
        packed = self._sink.packed(self._share_read, own_numbers=labels.count > self._shared)
        return _Numbers(labels.column().select(slice(self._shared, None)), self._intake.tally, packed)

    def merge(self, packed: _Numbers) -> None:
        new_number = None
        if len(packed.new_labels.ids):
            new_number = np.append(np.arange(self._shared, dtype=np.int32), self._intake.labels.add(packed.new_labels))
        self._intake.count(packed.tally)
        self._sink.merge(packed.packed, new_number)


def numbers_here(new_number: Array | None, n: int) -> Array:
    """For a sink that needs them spelled out. Without any, a worker has only the first n vertices of those here."""
    return np.arange(n, dtype=np.int32) if new_number is None else new_number


def _at_a_worker(run: range, sink: SinkRecipe, place: Workplace) -> Numbering:
    intake, known = Intake(place.resources), place.lasting
    if run:
        intake.labels.declare(run)
    if known:
        intake.labels.add(Column(known.other_ids))
    return Numbering(intake, sink(intake, place.serial), known)
