"""Questions asked on the way, while a stream is still being read."""

import contextlib
import dataclasses
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

from cutsketch.base.errors import UnknownVertex
from cutsketch.base.settings import Repeats, whole_number
from cutsketch.drivers import one_pass
from cutsketch.drivers.job import Job
from cutsketch.drivers.local import LocalExecutor
from cutsketch.questions.catalogue import SomeAnswer, SubgraphQuestion
from cutsketch.streams.stream import Stream
from cutsketch.summaries.state import State
from cutsketch.updates.batch import Batch
from cutsketch.updates.names import Declared
from cutsketch.updates.passes import Pass, Report

# Lends the state for one change, so that others can use it in between.
Lender: TypeAlias = Callable[[], contextlib.AbstractContextManager[State]]


def answers(
    question: SubgraphQuestion[SomeAnswer], job: Job, repeats: Repeats, every: int
) -> Iterator[SomeAnswer | None]:
    """The answer at each pause, or None while a vertex that the question names has not appeared."""
    # Answers cannot be taken back, so no bet is made that the stream only inserts.
    if not job.saved and job.stream().cannot_delete:
        settings = job.settings(question.kind, question.needed_k)
        state = State(dataclasses.replace(settings, insert_only=True), job.resources)
    else:
        state = one_pass.begin(job, question.kind, question.needed_k, any_kind=question.any_kind)
    unanswered, stream = None, job.stream(insert_only=state.settings.insert_only)
    for _ in pauses(lambda: contextlib.nullcontext(state), job.executor, stream, every):
        try:
            k = state.settings.asked_k(question.needed_k)
            answer, unanswered = question.answer(state.findings(k, repeats), k), None
        except UnknownVertex as error:
            answer, unanswered = None, error
        yield answer
    if unanswered:
        raise unanswered


def pauses(lend: Lender, executor: LocalExecutor, stream: Stream, every: int) -> Iterator[int]:
    """Add a stream to a state. Yield the number of updates so far after each `every`, and at the end."""
    every, work, done = whole_number("--every", int(every), 1, 1 << 62), _Following(lend), 0
    for _ in executor.rounds(work, stream):
        while part := work.take(every - done % every):
            with lend() as state:
                state.add(part)
                state.note(stream.report())
            done += part.size
            if done % every == 0:
                yield done
    work.finish(stream.report())
    if done % every or not done:
        yield done


class _Following(Pass[Batch, None]):
    """Holds one round, so that it can be added in parts of any size."""

    def __init__(self, lend: Lender) -> None:
        self._lend, self._waiting, self._taken = lend, list[Batch](), 0

    def declare(self, vertices: Iterable[Declared]) -> None:
        with self._lend() as state:
            for labels in vertices:
                state.declare(labels)

    def prepare(self, batch: Batch) -> Batch:
        return batch

    def add(self, prepared: list[Batch]) -> None:
        self._waiting += [batch for batch in prepared if batch.size]

    def take(self, most: int) -> Batch | None:
        if not self._waiting:
            return None
        part = self._waiting[0].select(slice(self._taken, self._taken + most))
        self._taken += part.size
        if self._taken == self._waiting[0].size:
            self._waiting, self._taken = self._waiting[1:], 0
        return part

    def finish(self, report: Report) -> None:
        with self._lend() as state:
            state.note(report)
