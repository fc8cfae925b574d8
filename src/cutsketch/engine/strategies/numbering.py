"""The pass that turns batches into updates between numbered vertices, for a sink."""

import functools
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar

import numpy as np

from cutsketch.base.edges import Edges, no_edges
from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.names import Column, Declared
from cutsketch.updates.passes import LONG_ROUND_BATCHES, ROUND_BATCHES, MergingPass, ReadNotes, WorkerContext
from cutsketch.updates.totals import StreamTotals
from cutsketch.updates.vertex_numberer import NumberedBatch, VertexNumberer

Part = TypeVar("Part")
# It is given a worker's labels and totals, and the `serial` of its context.
SinkRecipe: TypeAlias = Callable[[VertexNumberer, int], "Sink[Any]"]


class Sink(Protocol[Part]):
    """What takes one pass's numbered updates. A part has a `size`: how many of them it still holds.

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
    """A worker's own numbers, with what its sink made of them."""

    new_labels: Column
    totals: StreamTotals
    packed: Any


class Numbering(MergingPass[tuple[NumberedBatch, Any], None]):
    """The pass that numbers vertices for a sink. A batch with no new label goes to `prepare` while it is in cache.

    `known` is given in later passes. A `spool` is shown all updates before the sink is.
    """

    def __init__(
        self,
        numberer: VertexNumberer,
        sink: Sink[Any],
        known: KnownVertices | None = None,
        spool: Callable[[list[Edges]], None] | None = None,
    ) -> None:
        self._numberer, self._sink, self._known, self._spool = numberer, sink, known, spool
        self._share_read: float | None = None
        self._round = ROUND_BATCHES
        self._shared = numberer.labels.count  # All machines number this many vertices alike.

    def declare(self, vertices: Iterable[Declared]) -> None:
        if self._known is None:
            for labels in vertices:
                self._numberer.labels.declare(labels)
            self._shared = len(self._numberer.labels.run)

    def batches_a_round(self) -> int:
        return self._round

    def note_progress(self, share_read: float | None) -> None:
        self._share_read = share_read

    def prepare(self, batch: Batch) -> tuple[NumberedBatch, Any]:
        numbered = self._numberer.look_up(batch)
        if numbered.unfinished or self._spool:
            return numbered, None
        return numbered._replace(updates=no_edges()), self._sink.prepare(numbered.updates)

    def add(self, prepared: list[tuple[NumberedBatch, Any]]) -> None:
        numbered, parts = [each for each, _ in prepared], [part for _, part in prepared]
        late = [i for i, part in enumerate(parts) if part is None]
        if late and self._known:
            raise InputError(self._known.changed)
        prepared.clear()
        read, late_updates = sum(each.totals.updates for each in numbered), list[Edges]()
        self._numberer.admit(numbered, late_updates.extend)
        if self._spool:
            self._spool(late_updates)
        for i, part in zip(
            late, self._numberer.resources.map(self._sink.prepare, [late_updates[i] for i in late]), strict=True
        ):
            parts[i] = part
        late_updates.clear()
        held = read if late else sum(part.size for part in parts)
        self._round = max(min(ROUND_BATCHES * read // max(held, 1), LONG_ROUND_BATCHES), ROUND_BATCHES)
        self._sink.add(parts, self._share_read)

    def finish(self, notes: ReadNotes) -> None:
        """The sink has it all."""

    def recipe(self) -> Callable[[WorkerContext], "Numbering"]:
        return functools.partial(_at_a_worker, self._numberer.labels.run, self._sink.recipe())

    def lasting(self) -> KnownVertices | None:
        return self._known

    def packed(self) -> _Numbers:
        labels = self._numberer.labels
        packed = self._sink.packed(self._share_read, own_numbers=labels.count > self._shared)
        return _Numbers(labels.column().select(slice(self._shared, None)), self._numberer.totals, packed)

    def merge(self, packed: _Numbers) -> None:
        new_number = None
        if len(packed.new_labels.ids):
            new_number = np.append(
                np.arange(self._shared, dtype=np.int32), self._numberer.labels.add(packed.new_labels)
            )
        self._numberer.count(packed.totals)
        self._sink.merge(packed.packed, new_number)


def numbers_here(new_number: Array | None, n: int) -> Array:
    """For a sink that needs them spelled out. Without any, a worker has only the first n vertices of those here."""
    return np.arange(n, dtype=np.int32) if new_number is None else new_number


def _at_a_worker(run: range, sink: SinkRecipe, place: WorkerContext) -> Numbering:
    numberer, known = VertexNumberer(place.resources), place.lasting
    if run:
        numberer.labels.declare(run)
    if known:
        numberer.labels.add(Column(known.other_ids))
    return Numbering(numberer, sink(numberer, place.serial), known)
