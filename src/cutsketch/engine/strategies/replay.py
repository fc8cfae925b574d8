"""Several passes over one stream, whose labels are numbered in the first."""

from typing import Any

from cutsketch.base.edges import Edges
from cutsketch.base.errors import InputError
from cutsketch.base.spool import Spool
from cutsketch.engine.job import Job
from cutsketch.engine.strategies.numbering import KnownVertices, Numbering, Sink
from cutsketch.readers.bytes.files import stamp_of
from cutsketch.readers.containers.choice import shown
from cutsketch.streams.stream import Stream
from cutsketch.summaries.base import Certificate
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.passes import ReadNotes
from cutsketch.updates.repeats import RepeatRule
from cutsketch.updates.totals import StreamTotals
from cutsketch.updates.vertex_numberer import VertexNumberer

_SPOOL_NOTICE = "the input cannot be read twice, so it is spooled to a temporary file (16 bytes an update)"


class Replay:
    """A stream that is read several times. A pipe is spooled, and a file that changes in between is an error."""

    def __init__(self, job: Job, stream: Stream, *, spool: bool = False) -> None:
        self.numberer = VertexNumberer(job.resources.beside(0))  # Of the first pass.
        self._numbered: KnownVertices | None = None
        self._job, self._stream, self._stamps = job, stream, self._current_stamps(stream)
        self._spool = Spool[list[Edges]]("the input") if spool else None

    @property
    def labels(self) -> Labels:
        return self.numberer.labels

    @property
    def totals(self) -> StreamTotals:
        """Of the first pass, so far."""
        return self.numberer.totals

    @property
    def repeat_rule(self) -> RepeatRule:
        """Once the first pass is over."""
        return self._stream.notes().evidence(self.totals).repeat_rule(self._job.repeats)

    def labelled(self, certificate: Certificate, kept_bytes: int) -> LabelledCertificate:
        job, notes = self._job, self._stream.notes().plus(ReadNotes((_SPOOL_NOTICE,) if self._spool else ()))
        nbytes = self.labels.nbytes + kept_bytes
        found = LabelledCertificate.of(self.labels, certificate, self.totals, notes, job.repeats, job.method, nbytes)
        return job.counted(found)

    def first(self, sink: Sink[Any]) -> None:
        spool = self._spool.append if self._spool else None
        self._job.executor.run(Numbering(self.numberer, sink, spool=spool), self._stream)

    def again(self, sink: Sink[Any]) -> None:
        if self._spool is not None:
            self._job.executor.count_a_pass()
            for parts in self._spool:
                sink.add(list(map(sink.prepare, parts)), None)
            return
        self._insist_unchanged(True)
        numberer, run = VertexNumberer(self.labels.resources, self.labels), self.labels.run
        self._numbered = self._numbered or KnownVertices(self.labels.ids[len(run) :], self._changed)
        self._job.executor.run(Numbering(numberer, sink, self._numbered), self._stream)
        self._insist_unchanged(numberer.totals == self.totals)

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
