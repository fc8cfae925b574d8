"""The choice of a driver for a question that a subgraph can answer: the filter, or one pass into a sketch."""

import contextlib
from collections.abc import Iterator

from cutsketch.base.resources import OverTheCap
from cutsketch.base.settings import Kind, Repeats, Settings
from cutsketch.drivers import one_pass
from cutsketch.drivers.job import Job
from cutsketch.drivers.lookups import locating_bad_pairs
from cutsketch.drivers.sizing import naming_enough, naming_enough_for_saved
from cutsketch.output.tables import listing_bytes
from cutsketch.questions.catalogue import SomeAnswer, SubgraphQuestion
from cutsketch.summaries.census import Size
from cutsketch.summaries.findings import Findings


def ask(question: SubgraphQuestion[SomeAnswer], job: Job, repeats: Repeats) -> SomeAnswer:
    def recovered() -> tuple[Findings, int]:
        return recover(job, question.kind, question.needed_k, repeats, any_kind=question.any_kind, lean=question.lean)

    if question.counts_links:
        job.expect_links()
    with locating_bad_pairs(job):
        if question.thresholds:
            from cutsketch.drivers.sweeping import swept

            found, k = swept(job, question.thresholds, repeats, lambda: recovered()[0]), 1
        else:
            found, k = recovered()
        found.labels.resources.claim_only(found.labels.nbytes)  # The summary is gone.
        return question.answer(found, k)


def recover(
    job: Job, kind: Kind, k: int | None, repeats: Repeats, *, any_kind: bool = False, lean: bool = False
) -> tuple[Findings, int]:
    """A subgraph with every cut below k, and that k: for None, the saved sketch's own."""
    job.expect_one_question(repeats, repeats_matter=kind == "edge" and k != 1)
    if job.saved:
        with naming_enough_for_saved(job):
            state = one_pass.fill(job, one_pass.begin(job, kind, k, any_kind=any_kind))
            k = state.settings.asked_k(k)
            return state.findings(k, repeats), k
    settings = job.settings(kind, k)
    with naming_enough(job, lambda size: _ceiling(job, settings, lean, size)):
        if settings.method == "auto":
            found = job.betting_on_insertions(lambda insert_only: _cheapest(job, settings, repeats, insert_only, lean))
        else:
            found = one_pass.summarise(job, settings).findings(settings.k, repeats)
    return job.counted(found), settings.k


def _cheapest(job: Job, settings: Settings, repeats: Repeats, insert_only: bool, lean: bool) -> Findings:
    if insert_only:
        try:
            return one_pass.fill_new(job, settings, True, only_cuts=True).findings(settings.k, repeats)
        except OverTheCap:  # The filter does with less.
            if not job.can_read_again:
                raise
    with advising_more_passes(job):
        if job.can_read_again:
            from cutsketch.drivers.filtering import filtered

            return filtered(job, settings, repeats, lean=lean)
        return one_pass.fill_new(job, settings, False).findings(settings.k, repeats)


def _ceiling(job: Job, settings: Settings, lean: bool, size: Size) -> int:
    from cutsketch.summaries.budget import Budget, Need

    # Bridges and cut vertices are listed. There are seldom more than two for each vertex of one or two edges.
    listed = min(2 * size.thin_vertices, size.vertices) * (lean and settings.k == 2)
    answer = listing_bytes(2 * listed, listed * (settings.kind == "edge"), size.vertices, size.text_bytes)
    if settings.method != "auto":
        return one_pass.ceiling(settings, size) + answer
    least = max(Budget(Need(settings.kind, settings.k, lean), size.vertices, size.updates).least_bytes, answer)
    return least + 2 * one_pass.ceiling(settings, size) if "passes" in job.given else least


@contextlib.contextmanager
def advising_more_passes(job: Job) -> Iterator[None]:
    """For a sketch that is kept only because the input cannot be read again."""
    try:
        yield
    except OverTheCap as refusal:
        if not job.stream().replayable:
            raise refusal.advising("A file would do with less than a pipe: it can be read again") from None
        if not job.passes_left:
            raise refusal.advising("A larger --passes would do with less") from None
        raise
