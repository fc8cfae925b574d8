"""Questions asked on the way, while a stream is still being read."""

import contextlib
import dataclasses
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from cutsketch.base.errors import InputError
from cutsketch.base.options import options_of
from cutsketch.base.terminal import printable
from cutsketch.engine.answers.answer import Answer, Cause, amended
from cutsketch.engine.arguments import shared_without
from cutsketch.engine.job import Job
from cutsketch.engine.question import CertificateQuestion
from cutsketch.engine.strategies import one_pass
from cutsketch.engine.strategies.choice import Strategy, choose
from cutsketch.engine.watch.monitor import Monitor
from cutsketch.engine.watch.segment_reader import SegmentReader, pace_of
from cutsketch.output.text import first_few
from cutsketch.summaries.state import State
from cutsketch.updates.labels.names import Label
from cutsketch.updates.passes import ReadNotes


class Change(NamedTuple):
    """The news of one answer, and the update that it came after."""

    line: str
    cause: Cause | None


class Watch:
    """One question, asked while its stream is read. `tell` hears each notice when there is one, and perhaps again."""

    def __init__(
        self,
        question: CertificateQuestion,
        source: Any,
        arguments: Mapping[str, Any],
        every: Any,
        *,
        on_change: bool,
        tell: Callable[[str], None],
    ) -> None:
        for name, option in options_of(type(question)).items():
            if option.needs_the_rows and getattr(question, name) is not None:
                flag = "--on-change" if on_change else "--every"
                raise InputError(f"{option.flag} answers once, at the end, so it does not go with {flag}")
        pace = pace_of(1 if every is None and on_change else every)
        pace = pace._replace(at_expiries=on_change and pace.updates == 1)
        purpose = question.purpose._replace(followed=True, timed=pace.duration is not None)
        job = Job(source, arguments, purpose, shared_without("client"))
        question = question.prepared(job.resources)
        self._state = state = _empty_state(question, job)
        self._monitor = Monitor(question, job, state, on_change=on_change, is_spaced=pace.updates != 1)
        self._tell = tell
        stream = job.stream(insert_only=state.settings.insert_only)
        self._of_links, self._has_failed_edges = stream.is_a_link_log, bool(stream.options.rows.without_edge)
        self._cut_off: tuple[Label, ...] | None = None
        if stream.reports_states:
            state.expect_a_link_log()
        spare = job.passes_left - 1
        self._reader = SegmentReader(
            lambda: contextlib.nullcontext(state), self._monitor.through, job.executor, stream, pace, spare
        )

    def answers(self, *, with_subgraphs: bool) -> Iterator[Answer]:
        """One at each pause."""
        return (self._monitor.answer(with_subgraphs=with_subgraphs) for _ in self._answerable_pauses())

    def changes(self) -> Iterator[Change]:
        """One for the first answer, and for each that differs from the one before."""
        monitor, grounds = self._monitor, None
        for _ in self._answerable_pauses():
            if grounds != (grounds := monitor.grounds_for_notices()):
                self._tell_all(monitor.answer().notices)
            if (news := monitor.difference(of_links=self._of_links)) is not None:
                told, step = news
                yield self._change([*self._news_of_failed_edges(), told], step and step.cause(self._state.labels))
        if last_news := self._news_of_failed_edges():
            yield self._change(last_news, None)

    def _change(self, news: list[str], cause: Cause | None) -> Change:
        time = self._state.time
        when = f"update {self._monitor.updates:,}" if time is None else printable(str(time))
        return Change(f"{when}: {'; '.join(news)}", cause)

    def _news_of_failed_edges(self) -> list[str]:
        cut_off = getattr(self._monitor.answer(), "cut_off", None) if self._has_failed_edges else None
        before, self._cut_off = self._cut_off, cut_off
        if cut_off == before:
            return []
        return [f"the failed edges cut off {first_few(cut_off) if cut_off else 'nothing'}"]

    def answer(self, change: Change | None = None) -> Answer:
        """As of the last pause. That takes time in proportion to the vertices, where a change's line does not."""
        answer = self._monitor.answer()
        return answer if change is None else amended(answer, change=change.line, cause=change.cause)

    def _answerable_pauses(self) -> Iterator[None]:
        for _ in self._reader.pauses(hear=self._hear):
            if self._monitor.catch_up():
                yield
            else:
                self._tell("no answer until every named vertex has appeared")
        self._hear(self._state.notes)
        self._monitor.finish()

    def _hear(self, notes: ReadNotes) -> None:
        self._tell_all(notes.notices)

    def _tell_all(self, notices: Iterable[str]) -> None:
        for notice in notices:
            self._tell(notice)


def _empty_state(question: CertificateQuestion, job: Job) -> State:
    """Answers cannot be taken back, so there is no guess that the stream only inserts. A sliding window deletes."""
    offered = [Strategy.SKETCH] if job.options.rows.window else [Strategy.FORESTS, Strategy.SKETCH]
    strategy = choose(job, offered, only_inserts=job.insert_only or job.stream().cannot_delete)
    if strategy is Strategy.SAVED:
        return one_pass.begin(job, question.kind, question.needed_k, any_kind=question.any_kind)
    settings = job.settings(question.kind, question.needed_k)
    keeps_forests = strategy is Strategy.FORESTS or (settings.deterministic and Strategy.FORESTS in offered)
    return State(dataclasses.replace(settings, insert_only=keeps_forests), job.resources)
