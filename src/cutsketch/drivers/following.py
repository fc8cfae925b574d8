"""Questions asked on the way, while a stream is still being read."""

import contextlib
import dataclasses
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Generic, NamedTuple

from cutsketch.base.errors import InputError
from cutsketch.base.settings import Repeats
from cutsketch.base.terminal import printable
from cutsketch.drivers import one_pass
from cutsketch.drivers.job import Job
from cutsketch.drivers.monitor import Monitor
from cutsketch.drivers.pauses import Follower, pace_of
from cutsketch.output.text import first_few
from cutsketch.questions.answers import Cause, amended
from cutsketch.questions.catalogue import SomeAnswer, SubgraphQuestion
from cutsketch.summaries.state import State
from cutsketch.updates.names import Label
from cutsketch.updates.passes import Report


class Change(NamedTuple):
    line: str
    cause: Cause | None


class Following(Generic[SomeAnswer]):
    """`tell` hears each notice as soon as there is one, and perhaps again."""

    def __init__(
        self,
        question: SubgraphQuestion[SomeAnswer],
        job: Job,
        repeats: Repeats,
        every: Any,
        *,
        on_change: bool,
        tell: Callable[[str], None],
    ) -> None:
        if question.thresholds:
            flag = "--on-change" if on_change else "--every"
            raise InputError(f"--sweep answers once, at the end, so it does not go with {flag}")
        pace = pace_of(1 if every is None and on_change else every)
        pace = pace._replace(at_expiries=on_change and pace.updates == 1)
        job.expect_one_question(repeats, repeats_matter=question.kind == "edge" and question.needed_k != 1)
        if question.counts_links:
            job.expect_links()
        job.expect_columns(timed=pace.duration is not None)
        self._state = state = _empty_state(question, job)
        self._monitor = Monitor(question, job, state, repeats, on_change=on_change, is_spaced=pace.updates != 1)
        self._tell = tell
        stream = job.stream(insert_only=state.settings.insert_only)
        self._of_links, self._has_failed_edges = stream.is_a_link_log, bool(stream.options.rows.without_edges)
        self._cut_off: tuple[Label, ...] | None = None
        if stream.reports_states:
            state.expect_a_link_log()
        self._follower = Follower(
            lambda: contextlib.nullcontext(state),
            self._monitor.through,
            job.executor,
            stream,
            pace,
            job.passes_left - 1,
        )

    def answers(self, *, with_subgraphs: bool) -> Iterator[SomeAnswer]:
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

    def answer(self, change: Change | None = None) -> SomeAnswer:
        """As of the last pause. That takes time in proportion to the vertices, where a change's line does not."""
        answer = self._monitor.answer()
        return answer if change is None else amended(answer, change=change.line, cause=change.cause)

    def _answerable_pauses(self) -> Iterator[None]:
        for _ in self._follower.pauses(hear=self._hear):
            if self._monitor.catch_up():
                yield
            else:
                self._tell("no answer until every named vertex has appeared")
        self._hear(self._state.report)
        self._monitor.finish()

    def _hear(self, report: Report) -> None:
        self._tell_all(report.notices)

    def _tell_all(self, notices: Iterable[str]) -> None:
        for notice in notices:
            self._tell(notice)


def _empty_state(question: SubgraphQuestion[Any], job: Job) -> State:
    """Answers cannot be taken back, so no bet is made that the stream only inserts."""
    slides = job.options.rows.window is not None
    if job.saved or not (slides or job.stream().cannot_delete):
        return one_pass.begin(job, question.kind, question.needed_k, any_kind=question.any_kind)
    settings = job.settings(question.kind, question.needed_k)
    return State(dataclasses.replace(settings, insert_only=not slides), job.resources)
