"""Questions asked on the way, while a stream is still being read."""

import contextlib
import dataclasses
from collections.abc import Iterator
from typing import Any

from cutsketch.base.errors import InputError, UnknownVertex
from cutsketch.base.settings import Repeats
from cutsketch.drivers import one_pass
from cutsketch.drivers.job import Job
from cutsketch.drivers.pauses import Follower, pace_of
from cutsketch.questions.catalogue import SomeAnswer, SubgraphQuestion
from cutsketch.summaries.state import State


def answers(
    question: SubgraphQuestion[SomeAnswer], job: Job, repeats: Repeats, every: Any
) -> Iterator[SomeAnswer | None]:
    """The answer at each pause, or None while a vertex that the question names has not appeared."""
    if question.thresholds:
        raise InputError("--sweep answers once, at the end, so it does not go with --every")
    pace = pace_of(every)
    job.expect_one_question(repeats)
    job.expect_columns(timed=pace.duration is not None)
    state, unanswered = _empty_state(question, job), None
    k = state.settings.asked_k(question.needed_k)
    follower = Follower(
        lambda: contextlib.nullcontext(state),
        job.executor,
        job.stream(insert_only=state.settings.insert_only),
        pace,
        spare_passes=job.passes_left - 1,
    )
    for _ in follower.pauses(repeats_matter=repeats == "auto" and question.kind == "edge" and k > 1):
        try:
            answer, unanswered = question.answer(job.counted(state.findings(k, repeats)), k), None
        except UnknownVertex as error:
            answer, unanswered = None, error
        yield answer
    if unanswered:
        raise unanswered


def _empty_state(question: SubgraphQuestion[Any], job: Job) -> State:
    """Answers cannot be taken back, so no bet is made that the stream only inserts."""
    slides = job.options.rows.window is not None
    if job.saved or not (slides or job.stream().cannot_delete):
        return one_pass.begin(job, question.kind, question.needed_k, any_kind=question.any_kind)
    settings = job.settings(question.kind, question.needed_k)
    return State(dataclasses.replace(settings, insert_only=not slides), job.resources)
