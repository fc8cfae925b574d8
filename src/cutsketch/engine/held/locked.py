"""The state behind a user's sketch. It takes calls from several threads, and makes each change whole or not at all."""

import contextlib
import dataclasses
import threading
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cutsketch.base.errors import HALF_DONE, CutsketchError, InputError
from cutsketch.base.interrupts import uninterrupted
from cutsketch.base.limits import MAX_COUNT, MAX_LABEL_BYTES
from cutsketch.engine import sources
from cutsketch.engine.answers.answer import Answer
from cutsketch.engine.arguments import Purpose
from cutsketch.engine.executors.local import LocalExecutor
from cutsketch.engine.question import CertificateQuestion
from cutsketch.engine.row_rules import RowRules, refuse_for_saved
from cutsketch.engine.strategies.one_pass import SketchPass
from cutsketch.engine.watch.segment_reader import SegmentReader, pace_of
from cutsketch.engine.watch.segments import Segment
from cutsketch.readers.declared import declared_vertices
from cutsketch.readers.inputs import BatchInput
from cutsketch.readers.options import read_options
from cutsketch.storage.sketch_file import add_saved
from cutsketch.streams.stream import Stream
from cutsketch.summaries.state import State
from cutsketch.updates.batch import CHUNK_UPDATES, Batch, batch_of
from cutsketch.updates.labels.names import Label
from cutsketch.updates.passes import ReadNotes
from cutsketch.updates.repeats import Repeat

if TYPE_CHECKING:
    from cutsketch.engine.held.reachability import Reachability

_SINGLES_BUFFERED = 1 << 15
# A batch that might pass the memory cap is sketched apart, so that it can be refused whole.
_ROOM_FOR_AN_UPDATE = 512


class LockedState:
    """A state that several threads may use, and that changes whole or not at all."""

    def __init__(self, state: State) -> None:
        self.state, self.settings, self._executor = state, state.settings, LocalExecutor(state.resources)
        self._lock = threading.RLock()
        self._singles: list[tuple[Label, Label, int]] = []
        self._cache: Reachability | None = None  # From the first call of `connected` on.
        self._is_half_changed = False

    @contextlib.contextmanager
    def current(self) -> Iterator[State]:
        """Hold the lock, with every buffered call applied."""
        with self._lock:
            self._insist_whole()
            self._apply_singles()
            yield self.state

    @contextlib.contextmanager
    def _changing(self) -> Iterator[None]:
        """Ctrl-C waits for the end. A refusal comes before any change; after any other failure nothing is trusted."""
        with uninterrupted():
            before, self._is_half_changed = self.state.numberer.totals, True
            try:
                yield
            except InputError as refusal:
                remarks = getattr(refusal, "__notes__", ())
                self._is_half_changed = self.state.numberer.totals != before or HALF_DONE in remarks
                raise
            self._is_half_changed = False

    def _insist_whole(self) -> None:
        if self._is_half_changed:
            raise CutsketchError("an earlier failure left a change half made; load a saved copy, or sketch again")

    def add_one(self, u: Label, v: Label, delta: int) -> None:
        # A bad call must fail now, not when the buffer is applied.
        if not (_plainly_valid(u) and _plainly_valid(v)) or (delta < 0 and self.settings.insert_only):
            self._checked([u], [v], [delta])
        with self._lock:
            self._insist_whole()
            if len(self._singles) >= _SINGLES_BUFFERED:
                self._apply_singles()
            self._singles.append((u, v, delta))

    def add_many(self, first_ends: Any, second_ends: Any, deltas: Any) -> None:
        batch = self._checked(first_ends, second_ends, deltas)
        with self.current() as state:
            if batch.size <= CHUNK_UPDATES:
                with self._changing():
                    self._add_told(batch)
                return
            self._forget_the_cache()
            if state.resources.has_room(_ROOM_FOR_AN_UPDATE * batch.size) and self.settings.method == "auto":
                stream = self._open([BatchInput("the batch", batch)], {})
                with self._changing():
                    self._executor.run(SketchPass(state), stream)
            else:
                self.read(BatchInput("the batch", batch), {})

    def declare(self, vertices: Any) -> None:
        notices: list[str] = []
        declared = list(declared_vertices(vertices, note=notices.append))
        with self.current() as state, self._changing():
            state.note(ReadNotes(tuple(notices)))
            for labels in declared:
                state.declare(labels)

    def read(self, source: Any, options: Mapping[str, Any]) -> None:
        """The source is sketched apart, and added only once all of it has been accepted."""
        with self.current() as state:
            self._forget_the_cache()
            addition = state.fresh()
        saved, streamed = sources.sorted_out(source)
        add_saved(addition, saved)
        try:
            if (stream := self._open(streamed, options, saved)).reports_states:
                addition.expect_a_link_log()
            self._executor.run(SketchPass(addition), stream)
        finally:
            addition.resources.release_reading()
        with self.current() as state, self._changing():
            self._forget_the_cache()
            if state.labels.count:
                state.merge(addition, as_own=True)
            else:
                self.state = addition

    def follow(self, source: Any, every: Any, options: Mapping[str, Any]) -> Iterator[int]:
        pace = pace_of(every)
        stream = self._open(sources.listed(source), {**options, "live": True, "timed": pace.duration is not None})
        if stream.reports_states:
            with self.current() as state:
                state.expect_a_link_log()
        return self._pauses(SegmentReader(self.current, self._apply, self._executor, stream, pace, spare_passes=2))

    def connected(self, u: Any, v: Any) -> Any:
        with self._lock:
            self._insist_whole()
            if self._cache is None:
                from cutsketch.engine.held.reachability import Reachability

                self._cache = Reachability(self.state, _SINGLES_BUFFERED)
            return self._cache.connected(u, v, self._singles, self._apply_singles)

    def ask(self, question: CertificateQuestion) -> Answer:
        """The lock is held only while the graph is recovered."""
        k = self.settings.asked_k(question.needed_k)
        with self.current() as state:
            found = state.certificate(k, question.repeats)
        return question.prepared(state.resources.beside(found.sketch_bytes + found.edges.nbytes)).answer(found, k)

    def copy(self) -> State:
        with self.current() as state:
            return state.copy()

    def merge(self, other: "LockedState", sign: int) -> None:
        other = LockedState(self.copy()) if other is self else other
        first, second = sorted((self, other), key=id)  # One order for all threads, so none deadlocks.
        with first.current(), second.current():
            self._forget_the_cache()
            with self._changing():
                self.state.merge(other.state, sign)

    def _open(self, streamed: list[Any], arguments: Mapping[str, Any], saved: Sequence[Any] = ()) -> Stream:
        options = read_options(**arguments)
        refuse_for_saved(options.rows, saved, streamed)
        with self.current() as state:
            purpose = Purpose(adds_to_others=bool(saved or state.numberer.totals.updates), followed=options.live)
        opened = Stream.open(streamed, options)
        rules = RowRules(opened, purpose, state.resources, self._executor if opened.is_stored else None)
        stream = opened.through(rules.transforms(insert_only=self.settings.insert_only))
        return dataclasses.replace(stream, compares_directions=self.settings.counts_edges)

    def _pauses(self, reader: SegmentReader) -> Iterator[int]:
        try:
            yield from reader.pauses()
        finally:
            with self._lock:
                self.state.pause(None)
                self.state.resources.release_reading()

    def _apply(self, segment: Segment) -> Iterator[int]:
        for index, parts in enumerate(segment.in_parts()):
            with self.current(), self._changing():
                for part in parts:
                    self._add(part)
            if index < len(segment.pauses):
                yield index

    def _apply_singles(self) -> None:
        if self._singles:
            # In row order, a label has the same number whether `connected` met it first or not.
            batch = self._checked(*zip(*self._singles, strict=True))
            with self._changing():
                self._add_told(batch, in_row_order=True)
                self._singles.clear()

    def _add_told(self, batch: Batch, *, in_row_order: bool = False) -> None:
        """What a program inserts twice is two edges."""
        self._add(batch, in_row_order=in_row_order)
        if batch.size and Repeat.PARALLEL not in self.state.notes.repeat:
            self.state.note(ReadNotes(repeat=Repeat.PARALLEL))

    def _add(self, batch: Batch, *, in_row_order: bool = False) -> None:
        try:
            updates = self.state.add(batch, in_row_order=in_row_order)
        except BaseException:
            self._forget_the_cache()
            raise
        if self._cache is not None:
            self._cache.note(updates)

    def _forget_the_cache(self) -> None:
        if self._cache is not None:
            self._cache.forget()
        self._cache = None

    def _checked(self, first_ends: Any, second_ends: Any, deltas: Any) -> Batch:
        batch = batch_of(first_ends, second_ends, deltas, lambda row: f"update {row + 1} of the batch", MAX_COUNT)
        self.state.check_promise(batch)
        return batch


def _plainly_valid(label: object) -> bool:
    if type(label) is str:
        fits = 0 < len(label) <= MAX_LABEL_BYTES // 8 and "+" not in label  # As in the rounded id 1.2E+15.
        return fits and label[0].isprintable() and label[0] != " "
    return -(1 << 70) < label < 1 << 70 if type(label) is int else isinstance(label, np.integer)
