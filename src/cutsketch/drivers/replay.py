"""Several passes over one stream, whose labels are numbered in the first."""

import contextlib
import tempfile
from typing import IO, Any

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.errors import InputError
from cutsketch.base.resources import Resources
from cutsketch.base.settings import Repeats
from cutsketch.drivers.local import LocalExecutor
from cutsketch.drivers.numbering import KnownVertices, Numbering, Sink
from cutsketch.readers.containers.choice import shown
from cutsketch.readers.files import stamp_of
from cutsketch.streams.stream import Stream
from cutsketch.updates.intake import Intake
from cutsketch.updates.labels import Labels
from cutsketch.updates.passes import Report
from cutsketch.updates.repeats import Reading
from cutsketch.updates.tally import Tally

_SPOOL_NOTICE = "the input cannot be read twice, so it is spooled to a temporary file (16 bytes an update)"


class Replay(contextlib.ExitStack):
    """A pipe is spooled to disk. A file that changes between passes is an error."""

    def __init__(self, stream: Stream, executor: LocalExecutor, resources: Resources, *, spool: bool = False) -> None:
        super().__init__()
        self.intake = Intake(resources)  # Of the first pass.
        self._numbered: KnownVertices | None = None
        self._stream, self._executor, self._stamps = stream, executor, self._current_stamps(stream)
        self._spooling, self._spooled = spool, list[int]()
        self._spool: IO[bytes] | None = None

    @property
    def labels(self) -> Labels:
        return self.intake.labels

    @property
    def tally(self) -> Tally:
        """Of the first pass, so far."""
        return self.intake.tally

    def reading(self, repeats: Repeats) -> Reading:
        """Once the first pass is over."""
        return self._stream.report().evidence(self.tally).reading(repeats)

    def report(self) -> Report:
        return self._stream.report().plus(Report((_SPOOL_NOTICE,) if self._spooling else ()))

    def first(self, sink: Sink[Any]) -> None:
        spool = self._write_to_spool if self._spooling else None
        self._executor.run(Numbering(self.intake, sink, spool=spool), self._stream)

    def again(self, sink: Sink[Any]) -> None:
        if self._spool is not None:
            self._executor.count_a_pass()
            self._read_from_spool(self._spool, sink)
            return
        self._insist_unchanged(True)
        intake, run = Intake(self.labels.resources, self.labels), self.labels.run
        self._numbered = self._numbered or KnownVertices(self.labels.ids[len(run) :], self._changed)
        self._executor.run(Numbering(intake, sink, self._numbered), self._stream)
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
            raise InputError(self._changed)

    @property
    def _changed(self) -> str:
        names = shown([each.name for each in self._stream.inputs])
        return f"{names} changed between passes; run again on a copy that nobody writes to, or with --passes 1"

    @staticmethod
    def _current_stamps(stream: Stream) -> dict[str, object]:
        return {path: stamp_of(path) for path in {each.path for each in stream.inputs}}
