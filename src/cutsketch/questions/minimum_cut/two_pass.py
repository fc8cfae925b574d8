"""The exact minimum cut in two passes, after "A Simple Semi-Streaming Algorithm for Global Minimum Cuts".

Pass one keeps degrees and sampled neighbours, from which contractions are drawn. Pass two keeps
as many forests of each contracted graph as the least degree. With deletions the filter shares pass one, and
takes over where those samples would be the whole graph. On a cluster it goes first, and the samples follow only
for a large cut.
"""

import contextlib
import dataclasses
import functools
from typing import NamedTuple

from cutsketch.base.edges import no_edges
from cutsketch.base.errors import InputError, MemoryLimitError
from cutsketch.base.jit import Array
from cutsketch.base.settings import Method, Settings
from cutsketch.engine.job import Job
from cutsketch.engine.lookups import locating_bad_pairs
from cutsketch.engine.strategies.certificates import recover
from cutsketch.engine.strategies.choice import Strategy, run_the_cheapest
from cutsketch.engine.strategies.filtering import Filter
from cutsketch.engine.strategies.refusals import advising_more_passes, naming_a_cap_that_will_do
from cutsketch.engine.strategies.replay import Replay
from cutsketch.graph.forest import singletons
from cutsketch.questions.minimum_cut.answer import MinimumCut, least_cut_below
from cutsketch.questions.minimum_cut.sinks import ContractionPlan, ContractionSink, FirstPassSink, SharedPass
from cutsketch.summaries.base import Certificate
from cutsketch.summaries.filter.budget import CutsNeeded
from cutsketch.summaries.input_size import InputSize
from cutsketch.summaries.labelled import naming_bad_counts
from cutsketch.summaries.mincut.contractions import Contractions, contractions
from cutsketch.summaries.mincut.first_pass import (
    HASHED_POOL_MEAN,
    SMALL_CUT,
    MinCutFirstPass,
    capacity_limit,
    most_bytes_of_a_cut,
)
from cutsketch.summaries.theorems import MINIMUM_CUT
from cutsketch.updates.repeats import RepeatRule

DEFAULT_FAILURE_PROBABILITY = 1e-4
_DEGREES_DISAGREE = "the degrees and the edges disagree: some pair is deleted more often than it is inserted"
_CANNOT_CONTRACT = (
    "pairs that count once, as under --repeats once, cannot be contracted, since distinct neighbours cannot be counted "
    "exactly in small space; use --method auto, which keeps more edges instead, or --repeats count"
)


def in_two_passes(job: Job) -> MinimumCut:
    with locating_bad_pairs(job):
        if job.saved:
            return _of_saved_sketches(job)
        settings, stream = job.settings("edge", 1, failure_probability=DEFAULT_FAILURE_PROBABILITY), job.stream()
        if job.repeats == "once" and job.method != "auto":
            raise InputError(_CANNOT_CONTRACT)
        ways = {strategy: functools.partial(_of_a_stream, job, settings, strategy) for strategy in Strategy}
        guess = True if _seems_dense_without_deletions(job) else None
        with naming_a_cap_that_will_do(job, lambda size: _most_bytes(job, settings, size)):
            return run_the_cheapest(job, ways, guess=guess, may_filter_instead=stream.shows_deletions)


def _seems_dense_without_deletions(job: Job) -> bool:
    """Of an input that has operations. Never guess so under `--passes` or `--memory`: a wrong guess wastes a pass."""
    if job.method != "auto" or job.given.keys() & {"passes", "memory"} or not job.can_read_again:
        return False
    return all(each.seems_dense_without_deletions(2 * HASHED_POOL_MEAN) for each in job.stream().inputs)


def _most_bytes(job: Job, settings: Settings, size: InputSize) -> int:
    insert_only = job.insert_only or not (size.deletes or job.stream().shows_deletions)
    # Under a limit on passes, the last may need a sketch.
    methods: tuple[Method, ...] = (settings.method, "sketch") if "passes" in job.given else (settings.method,)
    tried = (dataclasses.replace(settings, insert_only=insert_only, method=method) for method in methods)
    return sum(most_bytes_of_a_cut(each, size.vertices, size.updates, size.least_degree) for each in tried)


def _of_saved_sketches(job: Job) -> MinimumCut:
    found, k = recover(job, "edge", None)
    if answer := least_cut_below(found, k):
        return answer
    raise InputError(
        f"the minimum cut is at least {k}, the k of this saved sketch; a larger cut takes two passes "
        "over the stream itself"
    )


def _of_a_stream(job: Job, settings: Settings, strategy: Strategy) -> MinimumCut:
    insert_only = strategy in (Strategy.FORESTS, Strategy.SKETCH_OF_INSERTIONS)
    settings, limit = dataclasses.replace(settings, insert_only=insert_only), capacity_limit(insert_only=insert_only)
    stream = job.stream(insert_only=insert_only, capacity_limit=limit, checks_repeats=True)
    replay = Replay(job, stream, spool=not stream.replayable and job.passes_left > 1)
    passes = _TwoPasses(job, replay, settings, limit)
    with naming_bad_counts(replay.labels, limit):
        with contextlib.nullcontext() if insert_only else advising_more_passes(job):
            outcome = passes.first_beside_the_filter() if strategy is Strategy.FILTER else passes.first()
        return outcome if isinstance(outcome, MinimumCut) else passes.second(outcome)


class _FirstPassResult(NamedTuple):
    """All that pass two needs of pass one, so that the rest can be freed."""

    k: int  # One more than the least degree, and so more than the minimum cut.
    contractions: Contractions
    deletions_seen: bool
    repeats_seen: bool
    held: int  # The most bytes that were kept.


@dataclasses.dataclass(frozen=True)
class _TwoPasses:
    """The passes of one minimum cut."""

    job: Job
    replay: Replay
    settings: Settings
    limit: int

    def first(self) -> MinimumCut | _FirstPassResult:
        """The answer, if no contraction is needed."""
        self.replay.first(first_sink := FirstPassSink(self.settings, self.job.repeats, self.replay.numberer))
        return self._from_the_first_pass(first_sink.first_pass)

    def first_beside_the_filter(self) -> MinimumCut | _FirstPassResult:
        first_sink = FirstPassSink(self.settings, self.job.repeats, self.replay.numberer)
        first_pass, labels = first_sink.first_pass, self.replay.labels
        # On a cluster passes are cheap, and every worker would send its pools, which only a large cut needs.
        pools_can_wait = self.job.client is not None and "passes" not in self.job.given
        if pools_can_wait:
            first_pass.keep_only_degrees()
        whole_up_to = first_pass.whole_up_to
        passes = Filter(self.job, self.replay, self.settings, CutsNeeded("edge", 2), whole_up_to * 4 // 3)
        shared = SharedPass(first_sink, passes.first_sink(), self.replay.numberer)
        self.replay.first(shared)
        if not first_pass.degrees_only:
            with shared.giving_way():
                return self._from_the_first_pass(first_pass)
        refusal = shared.refusal
        del shared  # It holds the sample, which the filter frees once it is used.
        degree = first_pass.degrees(labels.count) // self.replay.repeat_rule.listings
        pools_pay = pools_can_wait and not first_pass.pools_are_wasted(labels.count, self.replay.totals.updates)
        if answer := self._by_filtering(passes, degree, whole_up_to, refusal, only_small=pools_pay):
            return answer
        del passes
        self.replay.again(first_sink := FirstPassSink(self.settings, self.job.repeats, self.replay.numberer))
        return self._from_the_first_pass(first_sink.first_pass)

    def _by_filtering(
        self, passes: Filter, degree: Array, whole_up_to: int, refusal: MemoryLimitError | None, *, only_small: bool
    ) -> MinimumCut | None:
        """Look for a small cut first, since that takes less memory. No cut is larger than the least degree."""
        enough = max(int(degree.min()) + 1, 1) if len(degree) else 1
        small = next((k for k in range(min(SMALL_CUT, enough), 1, -1) if passes.fits(CutsNeeded("edge", k))), enough)
        tries = [enough] if small == enough or self.job.passes_left < 2 else [small, enough]
        for k in tries:
            found = passes.certificate(CutsNeeded("edge", k), whole_up_to, passes_to_spare=int(k < enough))
            self._refuse_negative(degree)
            if answer := least_cut_below(found, k):
                return answer
            del found
            if refusal:  # The pools would take less than the next try.
                raise refusal
            if only_small and k < enough:
                return None
        raise InputError(_DEGREES_DISAGREE)

    def _from_the_first_pass(self, first_pass: MinCutFirstPass) -> MinimumCut | _FirstPassResult:
        labels = self.replay.labels
        ids, n, rule = labels.ids, labels.count, self.replay.repeat_rule
        degree = first_pass.degrees(n) // rule.listings
        first_pass.settle(ids)
        held, auto = degree.nbytes + first_pass.nbytes, self.settings.method == "auto"
        if rule is RepeatRule.ONCE and not auto:
            raise InputError(_CANNOT_CONTRACT)
        if n < 2 and (answer := least_cut_below(self.replay.labelled(Certificate(no_edges()), held), 1)):
            return answer

        k, repeats_seen = int(degree.min()) + 1, False
        if first_pass.small_cuts is not None and (auto or degree.min() < 0):
            small = max(1, min(SMALL_CUT, k))
            found = self.replay.labelled(first_pass.small_cuts.recover(ids, small, rule), held)
            self._refuse_negative(degree)
            if answer := least_cut_below(found, small):
                return answer
            repeats_seen = found.repeats_seen
            del found  # Its edges are not needed while the contractions are drawn.

        if not self.job.passes_left:
            raise InputError(f"this minimum cut takes one more pass than --passes {self.job.most_passes} allows")
        if auto and (rule is RepeatRule.ONCE or first_pass.is_small(n, k)):
            drawn = Contractions([singletons(n)], 0.0)
        else:
            drawn = contractions(first_pass, degree, ids, rule)
        return _FirstPassResult(
            k, drawn, first_pass.deletions_seen, repeats_seen, max(held, first_pass.reservoir.nbytes)
        )

    def second(self, first_result: _FirstPassResult) -> MinimumCut:
        labels, k, (partitions, failure, repetitions) = self.replay.labels, first_result.k, first_result.contractions
        updates, seed = self.replay.totals.updates, self.settings.seed
        plan = ContractionPlan(
            partitions, k, self.replay.repeat_rule, self.limit, seed, updates, first_result.deletions_seen
        )
        self.replay.again(contracting := ContractionSink(plan, self.replay.numberer))
        summaries, asked = contracting.summaries, self.settings.failure_probability
        recovered = [summary.recover(labels.ids, k, self.replay.repeat_rule) for summary in summaries]
        kept = [first_result.held, sum(summary.nbytes for summary in summaries)]
        held, best, paper = max(kept), None, None
        if self.settings.method == "paper":
            paper = MINIMUM_CUT.run(labels.count, k, [labels.nbytes + each for each in kept], repetitions=repetitions)
        for classes, each in zip(partitions, recovered, strict=True):
            if failure:
                each = each._replace(guarantee="probabilistic", failure_probability=failure)
            found = self.replay.labelled(each._replace(whole=False), held).held_to(failure, asked)
            repeats_seen = found.repeats_seen or first_result.repeats_seen
            found = dataclasses.replace(found, repeats_seen=repeats_seen, paper=paper)
            best = least_cut_below(found, max(best.value, 1) if best else k, classes) or best
        if best is None:
            raise InputError(_DEGREES_DISAGREE)
        return best

    def _refuse_negative(self, degree: Array) -> None:
        if degree.min(initial=0) < 0:
            vertex = self.replay.labels.names(degree.argmin(axis=0, keepdims=True))[0]
            raise InputError(f"the edges of {vertex!r} are deleted more often than they are inserted")
