"""The one loop that reads a stream: a pass, run in rounds on this machine's threads."""

import contextlib
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from cutsketch.base.memory.overhead import ROUND_BYTES, THREAD_BYTES
from cutsketch.base.memory.resources import Resources
from cutsketch.base.terminal import plural
from cutsketch.engine import progress
from cutsketch.engine.executors.read_ahead import ReadAhead
from cutsketch.readers.inputs import Chunk
from cutsketch.readers.options import ReadOptions
from cutsketch.streams.input_totals import Counted, InputTotals
from cutsketch.streams.row_filters import TimeRange
from cutsketch.streams.stream import Stream
from cutsketch.streams.transforms import Transform, transformed
from cutsketch.updates.all_vertices import AllVertices
from cutsketch.updates.batch import CHUNK_UPDATES, Batch
from cutsketch.updates.passes import ROUND_BATCHES, Pass, Prepared, Result

_SHORT_INPUT_CHUNKS = 8


class LocalExecutor:
    """What runs a pass on the threads of this machine."""

    def __init__(self, resources: Resources) -> None:
        self._resources = resources
        self.passes = 0  # With any that was given up on the way.

    def count_a_pass(self) -> None:
        self.passes += 1

    def open(self, sources: Sequence[Any], options: ReadOptions) -> Stream:
        return Stream.open(sources, options)

    def run(self, work: Pass[Any, Result], stream: Stream) -> Result:
        self.feed(work, stream)
        return work.finish(stream.notes())

    def feed(self, work: Pass[Any, Any], stream: Stream) -> None:
        """All of `run` but the finish."""
        for _ in self.rounds(work, stream):
            pass

    def feed_share(
        self, work: Pass[Any, Any], stream: Stream, counts: InputTotals, share_read: Callable[[], float | None]
    ) -> list[Any]:
        """Return what each transform has seen. That and the totals are for whoever hears of all shares to finish."""
        transforms = [each.for_one_pass() for each in stream.transforms]
        for _ in self._rounds_of_rows(work, stream, transforms, counts, share_read):
            pass
        return [each.seen() for each in transforms]

    def all_vertices(self, stream: Stream, *, may_look: bool) -> AllVertices | None:
        """The vertices, if they are declared, or if the input is short enough to spend a pass on finding them."""
        if next(stream.declared(), None) is not None:
            return AllVertices(stream.declared)
        if not (may_look and stream.replayable):
            return None
        batches, rows = list[Batch](), 0
        for _, chunk in stream.chunks():
            batches.append(chunk())
            rows += batches[-1].size
            if len(batches) > _SHORT_INPUT_CHUNKS and rows > CHUNK_UPDATES:
                return None
        self.count_a_pass()
        in_range = [each for each in stream.transforms if isinstance(each, TimeRange)]  # No other drops vertices.
        return AllVertices(stream.declared, [ends for batch in batches for ends in transformed(batch, in_range)[:2]])

    def rounds(self, work: Pass[Any, Any], stream: Stream) -> Iterator[None]:
        """Feed a pass, and pause after each round."""
        self.count_a_pass()
        work.declare(stream.declared())
        counts, transforms = InputTotals(stream), [each.for_one_pass() for each in stream.transforms]
        for _ in self._rounds_of_rows(work, stream, transforms, counts, lambda: counts.share_read):
            yield
            progress.tell(f"pass {self.passes}: {plural(counts.updates, 'update')}", counts.share_read)
        for i, transform in enumerate(transforms):
            for batch in transform.rest():
                work.batches_a_round()  # It makes room.
                work.add([work.prepare(transformed(batch, transforms[i + 1 :]))])
                yield
        counts.finish()
        progress.tell(f"working on the {plural(counts.updates, 'update')} of pass {self.passes}")

    def _rounds_of_rows(
        self,
        work: Pass[Any, Any],
        stream: Stream,
        transforms: list[Transform],
        counts: InputTotals,
        share_read: Callable[[], float | None],
    ) -> Iterator[None]:
        _keep_freed_batches()
        may_read_ahead = self._resources.threads > 1 and stream.is_on_this_machine and not stream.options.live

        def one_round(first: tuple[int, Chunk], size: int) -> Iterator[tuple[int, Chunk]]:
            for position, chunk in itertools.chain([first], itertools.islice(chunks, size - 1)):
                counts.reach(position)
                yield position, chunk
            work.note_progress(share_read())  # Before any more is read, so that it does not depend on timing.
            if chunks.is_behind:  # Otherwise it waits for `add`, during which a core is free.
                read_ahead()

        def read_ahead() -> None:
            if may_read_ahead and self._resources.has_room(ROUND_BYTES):
                chunks.fetch(ROUND_BATCHES)

        with contextlib.closing(ReadAhead(stream.chunks())) as chunks:
            while first := next(chunks, None):
                size = 1 if stream.live else max(work.batches_a_round(), self._resources.threads)
                prepared = self._prepare(work, transforms, counts, one_round(first, size), in_order=stream.needs_order)
                read_ahead()
                work.add(prepared)
                prepared.clear()
                self._resources.hand_back_freed_memory()
                yield

    def _prepare(
        self,
        work: Pass[Prepared, Any],
        transforms: list[Transform],
        counts: InputTotals,
        chunks: Iterable[tuple[int, Chunk]],
        *,
        in_order: bool,
    ) -> list[Prepared]:
        """A thread takes its chunk all the way while it is in cache, unless a transform needs the order."""

        def load(item: tuple[int, Chunk]) -> tuple[int, Batch]:
            return item[0], item[1]()

        def transform(item: tuple[int, Batch]) -> tuple[Counted, Batch]:
            batch = transformed(item[1], transforms)
            return counts.count(*item, batch), batch

        def prepare(item: tuple[Counted, Batch]) -> tuple[Counted, Prepared]:
            return item[0], work.prepare(item[1])

        if in_order:
            results = self._resources.map(prepare, list(map(transform, self._resources.map(load, chunks))))
        else:
            results = self._resources.map(lambda item: prepare(transform(load(item))), chunks)
        for counted, _ in results:
            counts.add(counted)
        return [prepared for _, prepared in results]


def _keep_freed_batches() -> None:
    """Free one large block, untouched. glibc then reuses a batch's memory, and does not ask the system for it anew."""
    np.empty(THREAD_BYTES, np.uint8)
