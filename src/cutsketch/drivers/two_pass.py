"""The exact minimum cut in two passes, after "A Simple Semi-Streaming Algorithm for Global Minimum Cuts".

Pass one is a survey of degrees and sampled neighbours, from which contractions are drawn. Pass two keeps
as many forests of each contracted graph as the least degree. With deletions the filter shares pass one, and
takes over where the survey would hold the whole graph. On a cluster it goes first, and the survey follows only
for a large cut.
"""

import contextlib
import dataclasses
from typing import NamedTuple

from cutsketch.base.edges import no_edges
from cutsketch.base.errors import InputError, MemoryLimitError
from cutsketch.base.jit import Array
from cutsketch.base.settings import Repeats, Settings
from cutsketch.drivers.cut_sinks import Contracting, ContractionPlan, SharedPass, Surveying
from cutsketch.drivers.filtering import Filter
from cutsketch.drivers.job import Job
from cutsketch.drivers.lookups import locating_bad_pairs
from cutsketch.drivers.recovering import advising_more_passes, recover
from cutsketch.drivers.replay import Replay
from cutsketch.drivers.sizing import naming_enough
from cutsketch.graph.forest import singletons
from cutsketch.questions import mincut
from cutsketch.questions.mincut import MinimumCut
from cutsketch.summaries.base import Recovered
from cutsketch.summaries.budget import Need
from cutsketch.summaries.ceilings import minimum_cut_ceiling
from cutsketch.summaries.census import Size
from cutsketch.summaries.contractions import Contractions, contractions
from cutsketch.summaries.findings import Findings, naming_bad_counts
from cutsketch.summaries.survey import HASHED_POOL_MEAN, SMALL_CUT, Survey, capacity_limit
from cutsketch.updates.repeats import Reading

DEFAULT_FAILURE_PROBABILITY = 1e-4
_DEGREES_DISAGREE = "the degrees and the edges disagree: some pair is deleted more often than it is inserted"
_CANNOT_CONTRACT = (
    "pairs that count once, as under --repeats once, cannot be contracted, since distinct neighbours cannot be counted "
    "exactly in small space; use --method auto, which keeps more edges instead, or --repeats count"
)


def minimum_cut(job: Job, repeats: Repeats) -> MinimumCut:
    job.expect_one_question(repeats)
    with locating_bad_pairs(job):
        if job.saved:
            return _of_saved_sketches(job, repeats)
        settings = job.settings("edge", 1, failure_probability=DEFAULT_FAILURE_PROBABILITY)
        with naming_enough(job, lambda size: _ceiling(job, settings, size)):
            return job.betting_on_insertions(
                lambda insert_only: _of_a_stream(job, dataclasses.replace(settings, insert_only=insert_only), repeats),
                despite_operations=settings.method == "auto" and _seems_dense_without_deletions(job),
            )


def _seems_dense_without_deletions(job: Job) -> bool:
    """Limits rule the bet out: it can cost a pass, and only the way with deletions can fall back on the filter."""
    unlimited = job.given.keys().isdisjoint({"passes", "memory"})
    return unlimited and all(each.seems_dense_without_deletions(2 * HASHED_POOL_MEAN) for each in job.stream().inputs)


def _ceiling(job: Job, settings: Settings, size: Size) -> int:
    insert_only = job.insert_only or not (size.deletes or job.stream().shows_deletions)
    settings = dataclasses.replace(settings, insert_only=insert_only)
    ceiling = minimum_cut_ceiling(settings, size.vertices, size.updates, size.least_degree)
    if "passes" in job.given:  # The last pass may need the sketch.
        ceiling += minimum_cut_ceiling(
            dataclasses.replace(settings, method="sketch"), size.vertices, size.updates, size.least_degree
        )
    return ceiling


def _of_saved_sketches(job: Job, repeats: Repeats) -> MinimumCut:
    found, k = recover(job, "edge", None, repeats)
    if answer := mincut.minimum_cut(found, k):
        return answer
    raise InputError(
        f"the minimum cut is at least {k}, the k of this saved sketch; a larger cut takes two passes "
        "over the stream itself"
    )


def _of_a_stream(job: Job, settings: Settings, repeats: Repeats) -> MinimumCut:
    if repeats == "once" and settings.method != "auto":
        raise InputError(_CANNOT_CONTRACT)
    limit, resources = capacity_limit(insert_only=settings.insert_only), job.resources.beside(0)
    stream = job.stream(insert_only=settings.insert_only, capacity_limit=limit, checks_repeats=True)
    spool = not stream.replayable and job.passes_left > 1
    with Replay(stream, job.executor, resources, spool=spool) as replay, naming_bad_counts(replay.labels, limit):
        passes = _TwoPasses(job, replay, settings, repeats, limit)
        could_filter = settings.method == "auto" and not settings.insert_only
        with advising_more_passes(job) if could_filter else contextlib.nullcontext():
            outcome = passes.first()
        return outcome if isinstance(outcome, MinimumCut) else passes.second(outcome)


class _Surveyed(NamedTuple):
    """All that pass two needs of pass one, so that the survey itself can be freed."""

    k: int  # One more than the least degree, and so more than the minimum cut.
    contractions: Contractions
    deletions_seen: bool
    repeats_seen: bool
    held: int  # The most bytes that were kept.


@dataclasses.dataclass(frozen=True)
class _TwoPasses:
    job: Job
    replay: Replay
    settings: Settings
    repeats: Repeats
    limit: int

    def first(self) -> MinimumCut | _Surveyed:
        """The answer, if no contraction is needed."""
        surveying = Surveying(self.settings, self.repeats, self.replay.intake)
        survey, labels = surveying.survey, self.replay.labels
        if self.settings.method != "auto" or self.settings.insert_only or not self.job.can_read_again:
            self.replay.first(surveying)
            return self._from_the_survey(survey)

        # On a cluster passes are cheap, and every worker would send its pools, which only a large cut needs.
        pools_can_wait = self.job.client is not None and "passes" not in self.job.given
        if pools_can_wait:
            survey.keep_only_degrees()
        whole_up_to = survey.whole_up_to
        passes = Filter(self.job, self.replay, self.settings, self.repeats, Need("edge", 2), whole_up_to * 4 // 3)
        shared = SharedPass(surveying, passes.first_sink(), self.replay.intake)
        self.replay.first(shared)
        if not survey.degrees_only:
            with shared.giving_way():
                return self._from_the_survey(survey)
        refusal = shared.refusal
        del shared  # It holds the sample, which the filter frees once it is used.
        degree = survey.degrees(labels.count) // self._reading.listings
        pools_pay = pools_can_wait and not survey.pools_are_wasted(labels.count, self.replay.tally.updates)
        if answer := self._by_filtering(passes, degree, whole_up_to, refusal, only_small=pools_pay):
            return answer
        del passes
        self.replay.again(surveying := Surveying(self.settings, self.repeats, self.replay.intake))
        return self._from_the_survey(surveying.survey)

    def _by_filtering(
        self, passes: Filter, degree: Array, whole_up_to: int, refusal: MemoryLimitError | None, *, only_small: bool
    ) -> MinimumCut | None:
        """Look for a small cut first, since that takes less memory. No cut is larger than the least degree."""
        enough = max(int(degree.min()) + 1, 1) if len(degree) else 1
        small = next((k for k in range(min(SMALL_CUT, enough), 1, -1) if passes.fits(Need("edge", k))), enough)
        tries = [enough] if small == enough or self.job.passes_left < 2 else [small, enough]
        for k in tries:
            found = passes.findings(Need("edge", k), whole_up_to, passes_to_spare=int(k < enough))
            self._refuse_negative(degree)
            if answer := mincut.minimum_cut(found, k):
                return answer
            del found
            if refusal:  # The pools would take less than the next try.
                raise refusal
            if only_small and k < enough:
                return None
        raise InputError(_DEGREES_DISAGREE)

    def _from_the_survey(self, survey: Survey) -> MinimumCut | _Surveyed:
        labels = self.replay.labels
        ids, n, reading = labels.ids, labels.count, self._reading
        degree = survey.degrees(n) // reading.listings
        survey.settle(ids)
        held, auto = degree.nbytes + survey.nbytes, self.settings.method == "auto"
        if reading is Reading.ONCE and not auto:
            raise InputError(_CANNOT_CONTRACT)
        if n < 2 and (answer := mincut.minimum_cut(self._findings(Recovered(no_edges()), held), 1)):
            return answer

        k, repeats_seen = int(degree.min()) + 1, False
        if survey.small_cuts is not None and (auto or degree.min() < 0):
            small = max(1, min(SMALL_CUT, k))
            found = self._findings(survey.small_cuts.recover(ids, small, reading), held)
            self._refuse_negative(degree)
            if answer := mincut.minimum_cut(found, small):
                return answer
            repeats_seen = found.repeats_seen
            del found  # Its edges are not needed while the contractions are drawn.

        if not self.job.passes_left:
            raise InputError(f"this minimum cut takes one more pass than --passes {self.job.most_passes} allows")
        if auto and (reading is Reading.ONCE or survey.is_small(n, k)):
            drawn = Contractions([singletons(n)], 0.0)
        else:
            drawn = contractions(survey, degree, ids, reading)
        return _Surveyed(k, drawn, survey.deletions_seen, repeats_seen, max(held, survey.reservoir.nbytes))

    def second(self, surveyed: _Surveyed) -> MinimumCut:
        labels, k, (partitions, failure) = self.replay.labels, surveyed.k, surveyed.contractions
        updates, seed = self.replay.tally.updates, self.settings.seed
        plan = ContractionPlan(partitions, k, self._reading, self.limit, seed, updates, surveyed.deletions_seen)
        self.replay.again(contracting := Contracting(plan, self.replay.intake))
        summaries, asked = contracting.summaries, self.settings.failure_probability
        recovered = [summary.recover(labels.ids, k, self._reading) for summary in summaries]
        held, best = max(surveyed.held, sum(summary.nbytes for summary in summaries)), None
        for classes, each in zip(partitions, recovered, strict=True):
            if failure:
                each = each._replace(guarantee="probabilistic", failure_probability=failure)
            found = self._findings(each._replace(whole=False), held).held_to(failure, asked)
            found = dataclasses.replace(found, repeats_seen=found.repeats_seen or surveyed.repeats_seen)
            best = mincut.minimum_cut(found, max(best.value, 1) if best else k, classes) or best
        if best is None:
            raise InputError(_DEGREES_DISAGREE)
        return best

    @property
    def _reading(self) -> Reading:
        return self.replay.reading(self.repeats)

    def _refuse_negative(self, degree: Array) -> None:
        if degree.min(initial=0) < 0:
            vertex = self.replay.labels.names(degree.argmin(axis=0, keepdims=True))[0]
            raise InputError(f"the edges of {vertex!r} are deleted more often than they are inserted")

    def _findings(self, recovered: Recovered, held: int) -> Findings:
        labels, replay = self.replay.labels, self.replay
        found = Findings.of(
            labels,
            recovered,
            replay.tally,
            replay.report(),
            repeats=self.repeats,
            method=self.settings.method,
            sketch_bytes=labels.nbytes + held,
        )
        return self.job.counted(found)
