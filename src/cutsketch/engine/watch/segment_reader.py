"""A stream added to a state in order, with a pause after so many updates or so much time."""

import contextlib
import functools
import numbers
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cutsketch.base.errors import InputError, Unreadable, whole_number
from cutsketch.engine.executors.local import LocalExecutor
from cutsketch.engine.watch.segments import Segment, segments
from cutsketch.readers.values.arguments import duration
from cutsketch.streams.held_rows import HeldRows
from cutsketch.streams.row_filters import times_in
from cutsketch.streams.stream import Stream
from cutsketch.streams.windows import Expiry
from cutsketch.summaries.state import Checkpoint, State
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.names import Declared
from cutsketch.updates.passes import Folding, Pass, ReadNotes
from cutsketch.updates.repeats import Repeat, RepeatRule
from cutsketch.updates.times import Moment
from cutsketch.updates.totals import StreamTotals, totals_of

# Lends the state for one change, so that others can use it in between.
Lender: TypeAlias = Callable[[], contextlib.AbstractContextManager[State]]
# Applies a segment, and yields the index of each pause that it makes.
Applier: TypeAlias = Callable[[Segment], Iterator[int]]


class Pace(NamedTuple):
    """How often a stream is paused."""

    updates: int = 0
    duration: int | None = None
    at_expiries: bool = False  # Also whenever something leaves the window.


def pace_of(every: Any) -> Pace:
    """A bare number is a number of updates."""
    if isinstance(every, str) and re.fullmatch(r"\s*[-+]?[\d_.]+(e[-+]?\d\d?)?\s*", every):
        with contextlib.suppress(ValueError, OverflowError):
            every = int(every) if "." not in every and "e" not in every else _whole_if_it_is(float(every))
        return Pace(updates=whole_number("--every", every, 1, 1 << 62))
    if every is None or (isinstance(every, numbers.Number) and not isinstance(every, np.timedelta64)):
        return Pace(updates=whole_number("--every", every, 1, 1 << 62))
    return Pace(duration=duration("--every", every))


def _whole_if_it_is(number: float) -> int | float:
    return int(number) if number.is_integer() else number


class SegmentReader:
    """A reader that cuts a stream into segments, and pauses where its pace says."""

    def __init__(
        self, lend: Lender, apply: Applier, executor: LocalExecutor, stream: Stream, pace: Pace, spare_passes: int
    ) -> None:
        self._lend, self._apply, self._executor, self._stream, self._pace = lend, apply, executor, stream, pace
        self._rows, self._spare_passes = stream.options.rows, spare_passes * stream.is_stored
        self._held: HeldRows | None = None
        self._expiry: Expiry | None = None
        self._done, self._paused_as, self._shown = 0, RepeatRule.COUNT, Repeat.NOTHING
        self._listed, self._may_list_more = (
            StreamTotals(),
            True,
        )  # The rows that say whether every edge is listed both ways.
        self._now: Moment | None = None  # Of the last row that was added.
        self._due: Moment | None = None  # The next multiple of the duration.

    def pauses(self, *, hear: Callable[[ReadNotes], None] | None = None) -> Iterator[int]:
        """Yield the number of updates so far at each pause, and at the end. `hear` gets notices as they arise."""
        if self._rows.window:
            self._start_the_window(self._rows.window)
        self._look_ahead()
        work = _OneRound(self._lend)
        try:
            for _ in self._executor.rounds(work, self._stream):
                for batch in work.taken():
                    yield from self._through(batch)
                if hear is not None:
                    hear(self._stream.notes())
            yield from self._at_the_end()
        finally:
            with self._lend() as state:
                state.note(self._stream.notes())

    def _start_the_window(self, length: int) -> None:
        """A second reader trails the first where it can, so that the window's rows are never held."""
        with self._lend() as state:
            if state.settings.insert_only:
                raise InputError("a sliding window deletes, but this sketch was promised insert-only input")
            resources = state.resources
        if self._spare_passes and self._stream.is_in_files:
            self._spare_passes -= 1
            self._executor.count_a_pass()
            self._expiry = Expiry(length, functools.partial(next, self._stream.batches(), None))
        else:
            self._held = HeldRows(resources)
            self._expiry = Expiry(length, self._held.take)

    def _look_ahead(self) -> None:
        """Counted rows that list every edge both ways are halved. A file can show that before its first answer."""
        stream = self._stream
        with self._lend() as state:
            self._listed = state.numberer.totals
        if not stream.compares_directions or stream.loses_directions or not stream.counts_repeats:
            self._may_list_more = False
        elif self._spare_passes:
            try:
                totalling = Folding(totals_of, StreamTotals.plus, self._listed)
                self._listed, self._may_list_more = self._executor.run(totalling, stream), False
            except Unreadable:  # The next read might succeed, and would then go on under a guess.
                raise
            except InputError:
                pass  # The answers before a bad row are still wanted.

    def _through(self, batch: Batch) -> Iterator[int]:
        if self._may_list_more:
            self._listed = self._listed.plus(totals_of(batch))
        self._show(self._now)
        by_time = self._pace.duration is not None
        in_order = times_in(batch).rows_in_order(self._now) if by_time or self._expiry else batch.size
        if in_order:
            usable = batch if in_order == batch.size else batch.select(slice(in_order))
            yield from self._by_time(usable) if by_time else self._by_updates(usable)
        if in_order < batch.size:
            assert self._now is not None
            raise InputError(
                f"{batch.place(in_order)}: the time {times_in(batch).at(in_order).shown()} is before "
                f"{self._now.shown()}; rows must be in time order for {'--every' if by_time else 'a sliding --window'}"
            )

    def _by_updates(self, batch: Batch) -> Iterator[int]:
        every, done = self._pace.updates, self._done
        own_rows = np.arange(batch.size) if batch.implied is None else np.flatnonzero(~batch.implied)
        pauses = own_rows[every - 1 - done % every :: every] + 1
        if self._held is not None:
            self._held.append(batch)
        for start, segment in segments(batch, pauses, self._expiry, at_expiries=self._pace.at_expiries):
            for index in self._apply(segment):
                rows = start + int(segment.pauses[index])
                self._done = done + int(own_rows.searchsorted(rows))
                expiry_time = self._expiry and segment.time_of(index, self._expiry.length)
                yield self._pause(expiry_time or (batch.times and batch.times.at(rows - 1)))
        self._done, self._now = done + len(own_rows), batch.times and batch.times.at(batch.size - 1)

    def _by_time(self, batch: Batch) -> Iterator[int]:
        times, start, step = times_in(batch), 0, self._pace.duration
        assert step is not None
        first = times.at(0)
        self._due = self._due or first._replace(instant=-(-first.instant // step) * step)
        while (stop := times.count_up_to(self._due.instant)) < batch.size:
            self._add(batch.select(slice(start, stop)))
            start = stop
            yield self._pause_when_due()
        self._add(batch.select(slice(start, None)))

    def _at_the_end(self) -> Iterator[int]:
        end, until = self._now, self._rows.until
        if until is not None:
            end = until if end is None else end._replace(instant=until.instant)
        while end and self._due and self._due.instant < end.instant:
            yield self._pause_when_due()
        just_paused = self._done and self._pace.updates and self._done % self._pace.updates == 0
        if self._expiry and end and self._pace.at_expiries:
            for expired in self._expiry.at(end.instant):
                for index in self._apply(segment := Segment.of_expired(expired, self._expiry)):
                    yield self._pause(segment.time_of(index, self._expiry.length))
        with self._lend() as state:  # A pipe may only have started with both directions.
            self._listed = self._listed if self._expiry or not self._listed.two_way else state.numberer.totals
        if self._show(end) is not self._paused_as or not just_paused or (self._expiry and end != self._now):
            self._slide(end)
            yield self._pause(end)

    def _pause_when_due(self) -> int:
        assert self._due is not None and self._pace.duration is not None
        due, self._due = self._due, self._due._replace(instant=self._due.instant + self._pace.duration)
        self._slide(due)
        return self._pause(due)

    def _pause(self, moment: Moment | None) -> int:
        self._paused_as, self._may_list_more = self._stand_at(moment), False
        return self._done

    def _show(self, moment: Moment | None) -> RepeatRule:
        """Tell the state what the stream has shown so far, and return how its repeats are then read."""
        notes = self._stream.notes()
        with self._lend() as state:
            state.note(notes._replace(repeat=Repeat.NOTHING))  # Later rows may overturn that.
        self._shown = notes.repeat
        return self._stand_at(moment)

    def _stand_at(self, moment: Moment | None) -> RepeatRule:
        """Within a batch nothing more is shown, and pauses may be many."""
        with self._lend() as state:
            state.pause(Checkpoint(self._shown, self._listed.two_way, moment and moment.shown()))
            return state.repeat_rule("auto")

    def _add(self, part: Batch) -> None:
        if not part.size:
            return
        self._apply_whole(Segment(part))
        self._done, self._now = self._done + part.updates, part.times and part.times.at(part.size - 1)
        if self._held is not None:
            self._held.append(part)
        self._slide(self._now)

    def _slide(self, moment: Moment | None) -> None:
        for deletions in self._expiry.at(moment.instant) if self._expiry and moment else ():
            self._apply_whole(Segment.of_expired(deletions))

    def _apply_whole(self, segment: Segment) -> None:
        for _ in self._apply(segment):
            raise AssertionError("a segment has made a pause that it does not have; this is a bug in cutsketch")


class _OneRound(Pass[Batch, None]):
    """A pass that holds one round, so that it can be added in parts of any size."""

    def __init__(self, lend: Lender) -> None:
        self._lend, self._waiting = lend, list[Batch]()

    def declare(self, vertices: Iterable[Declared]) -> None:
        with self._lend() as state:
            for labels in vertices:
                state.declare(labels)

    def batches_a_round(self) -> int:
        return 1

    def prepare(self, batch: Batch) -> Batch:
        return batch

    def add(self, prepared: list[Batch]) -> None:
        self._waiting += [batch for batch in prepared if batch.size]

    def taken(self) -> Iterator[Batch]:
        while self._waiting:
            yield self._waiting.pop(0)

    def finish(self, notes: ReadNotes) -> None:
        """The state has it all."""
