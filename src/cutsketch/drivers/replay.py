"""Several passes over one stream, whose labels are numbered in the first."""

import contextlib
import tempfile
from collections.abc import Callable, Iterable
from typing import IO, Any, Protocol, TypeVar

import numpy as np

from cutsketch.base.edges import Edges, no_edges
from cutsketch.base.errors import InputError
from cutsketch.base.resources import Resources
from cutsketch.drivers.local import LocalExecutor
from cutsketch.readers.containers.choice import shown
from cutsketch.readers.files import stamp_of
from cutsketch.streams.stream import Stream
from cutsketch.updates.batch import Batch
from cutsketch.updates.intake import Intake, Looked
from cutsketch.updates.labels import Labels
from cutsketch.updates.names import Declared
from cutsketch.updates.passes import LONG_ROUND_BATCHES, ROUND_BATCHES, Pass, Report
from cutsketch.updates.tally import Tally

Part = TypeVar("Part")

_SPOOL_NOTICE = "the input cannot be read twice, so it is spooled to a temporary file (16 bytes an update)"


class Sink(Protocol[Part]):
    """Takes one pass's updates. A part has a `size`: how many of them it still holds."""

    def prepare(self, updates: Edges) -> Part:
        """On any thread."""

    def add(self, parts: list[Part], share_read: float | None) -> None:
        """In order."""


class Unfiltered:
    """The sink of a function that takes every update."""

    def __init__(self, add: Callable[[list[Edges], float | None], None]) -> None:
        self._add = add

    def prepare(self, updates: Edges) -> Edges:
        return updates

    def add(self, parts: list[Edges], share_read: float | None) -> None:
        self._add(parts, share_read)


class Replay(contextlib.ExitStack):
    """A pipe is spooled to disk. A file that changes between passes is an error."""

    def __init__(self, stream: Stream, executor: LocalExecutor, resources: Resources, *, spool: bool = False) -> None:
        super().__init__()
        self._first = Intake(resources)
        self._stream, self._executor, self._stamps = stream, executor, self._current_stamps(stream)
        self._spooling, self._spooled = spool, list[int]()
        self._spool: IO[bytes] | None = None

    @property
    def labels(self) -> Labels:
        return self._first.labels

    @property
    def tally(self) -> Tally:
        """Of the first pass, so far."""
        return self._first.tally

    def report(self) -> Report:
        return self._stream.report().plus(Report((_SPOOL_NOTICE,) if self._spooling else ()))

    def first(self, sink: Sink[Any]) -> None:
        def spool_and_add(parts: list[Edges], share_read: float | None) -> None:
            self._write_to_spool(parts)
            sink.add(list(map(sink.prepare, parts)), share_read)

        numbering = _Numbering(self._first, Unfiltered(spool_and_add) if self._spooling else sink)
        self._executor.run(numbering, self._stream)

    def again(self, sink: Sink[Any]) -> None:
        if self._spool is not None:
            self._executor.count_a_pass()
            self._read_from_spool(self._spool, sink)
            return
        self._insist_unchanged(True)
        intake = Intake(self.labels.resources, self.labels)
        self._executor.run(_Numbering(intake, sink, lambda: self._insist_unchanged(False)), self._stream)
        self._insist_unchanged(intake.tally == self.tally)

    def _write_to_spool(self, parts: list[Edges]) -> None:
        try:
            self._spool = self._spool or self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            for part in parts:
                self._spool.writelines(np.ascontiguousarray(column).data for column in part)
                self._spooled.append(part.size)
            self._spool.flush()
        except OSError as error:
            raise InputError(f"cannot spool the input: {error.strerror}; set TMPDIR, or pass a file") from error

    def _read_from_spool(self, spool: IO[bytes], sink: Sink[Any]) -> None:
        spool.seek(0)
        for size in self._spooled:
            columns = [np.empty(size, dtype) for dtype in (np.int32, np.int32, np.int64)]
            for column in columns:
                spool.readinto(column.data)  # type: ignore[attr-defined]
            sink.add([sink.prepare(Edges(*columns))], None)

    def _insist_unchanged(self, same_content: bool) -> None:
        if not same_content or self._current_stamps(self._stream) != self._stamps:
            names = shown([each.name for each in self._stream.inputs])
            passes = "the two passes" if self._executor.passes <= 2 else "passes"
            raise InputError(
                f"{names} changed between {passes}; run again on a copy that nobody writes to, or with --passes 1"
            )

    @staticmethod
    def _current_stamps(stream: Stream) -> dict[str, object]:
        return {path: stamp_of(path) for path in {each.path for each in stream.inputs}}


class _Numbering(Pass[tuple[Looked, Any], None]):
    """Turn batches into updates between numbered vertices, for a sink.

    A batch whose labels are all known goes through the sink's `prepare` at once, while it is in cache.
    """

    def __init__(self, intake: Intake, sink: Sink[Any], on_new_label: Callable[[], None] | None = None) -> None:
        self._intake, self._sink, self._on_new_label = intake, sink, on_new_label
        self._share_read: float | None = None
        self._round = ROUND_BATCHES

    def declare(self, vertices: Iterable[Declared]) -> None:
        for labels in vertices if self._on_new_label is None else ():
            self._intake.labels.declare(labels)

    def batches_a_round(self) -> int:
        return self._round

    def note_progress(self, share_read: float | None) -> None:
        self._share_read = share_read

    def prepare(self, batch: Batch) -> tuple[Looked, Any]:
        looked = self._intake.look_up(batch)
        if looked.unfinished:
            return looked, None
        return looked._replace(updates=no_edges()), self._sink.prepare(looked.updates)

    def add(self, prepared: list[tuple[Looked, Any]]) -> None:
        looked, parts = [each for each, _ in prepared], [part for _, part in prepared]
        late = [i for i, each in enumerate(looked) if each.unfinished]
        if late and self._on_new_label:
            self._on_new_label()
        prepared.clear()
        read, numbered = sum(each.tally.updates for each in looked), list[Edges]()
        self._intake.admit(looked, numbered.extend)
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
