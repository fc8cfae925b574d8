"""Estimates and tests: choose a sampling rate, then make one pass at that rate, or answer exactly."""

import dataclasses
import math
import numbers
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager

from cutsketch.base.errors import InputError, NegativeCount
from cutsketch.base.limits import MAX_K
from cutsketch.base.settings import Kind, Repeats, Settings, brief_repr
from cutsketch.drivers import one_pass, recovering
from cutsketch.drivers.job import Job
from cutsketch.drivers.lookups import locating_bad_pairs, names_of
from cutsketch.drivers.sizing import naming_enough
from cutsketch.questions import estimates, properties, rates
from cutsketch.questions.estimates import Estimate
from cutsketch.questions.properties import PropertyTest, Trial
from cutsketch.questions.tester_base import NegativePair, Tester, Unnamed
from cutsketch.questions.testers import TESTERS
from cutsketch.summaries.census import Size
from cutsketch.summaries.findings import Findings
from cutsketch.summaries.induced import InducedSample
from cutsketch.summaries.weighted import LightestForest, WeightedSample, WeightRange
from cutsketch.updates.labels import most_label_bytes
from cutsketch.updates.repeats import Reading
from cutsketch.updates.universe import Universe


def estimate_components(job: Job, epsilon: float, sample_rate: float | None, repeats: Repeats) -> Estimate:
    settings = _settings(job, "edge", 1, repeats)
    with locating_bad_pairs(job):
        if universe := _universe(job, sample_rate):
            n, failure = universe.size, settings.failure_probability
            if (rate := sample_rate or estimates.components_rate(n, epsilon, failure)) < 1:
                with _naming_enough(job, settings, rate):
                    sample = InducedSample(rate, universe, settings, repeats, job.resources)
                    induced = job.executor.run(sample, job.stream())
                induced = induced._replace(found=job.counted(induced.found))
                return estimates.sampled_components(induced, estimates.Sampled(n, rate, epsilon, failure))
        found, _ = recovering.recover(job, "edge", 1, repeats, any_kind=True, lean=True)
        return estimates.exact_components(found, epsilon)


def estimate_mst(
    job: Job,
    epsilon: float,
    min_weight: float | None,
    max_weight: float | None,
    sample_rate: float | None,
    repeats: Repeats,
) -> Estimate:
    settings = _settings(job, "edge", 1, repeats)
    if job.saved:
        raise InputError(f"{job.saved[0]}: a saved sketch keeps no weights; pass the stream itself")
    weights, failure = _weight_range(min_weight, max_weight), settings.failure_probability
    rate, universe = sample_rate or 1.0, None
    if not (sample_rate or max_weight):
        advice = "a sampling rate below 1 needs the range of the weights in advance: see --max-weight"
        job.stream().inputs[0].note(advice)
    elif universe := _universe(job, sample_rate):
        rate = sample_rate or estimates.mst_rate(universe.size, epsilon, weights, failure)
    universe, step = universe if rate < 1 else None, 0.0 if rate == 1 else estimates.rounding_step(epsilon)

    def estimate(insert_only: bool) -> Estimate:
        stream, resources = job.stream(insert_only=insert_only, capacity_limit=None), job.resources.beside(0)
        if rate == 1 and insert_only and settings.method == "auto":
            found, weight = job.executor.run(LightestForest(weights, settings, repeats, resources), stream)
            return estimates.exact_mst(job.counted(found), weight, epsilon)
        weighed = job.executor.run(WeightedSample(rate, universe, weights, step, settings, repeats, resources), stream)
        weighed = weighed._replace(found=job.counted(weighed.found))
        if universe is None:
            return estimates.exact_mst(weighed.found, weighed.weight, epsilon)
        return estimates.sampled_mst(weighed, weights, estimates.Sampled(universe.size, rate, epsilon, failure))

    with _naming_enough(job, settings, rate, by_weight=True):
        return job.betting_on_insertions(estimate)


def test_property(job: Job, trial: Trial, sample_rate: float | None, repeats: Repeats) -> PropertyTest:
    kind, needed = trial.exact_needs()
    if trial.property in properties.PROPERTIES_OF_LINKS:
        job.expect_links()
    settings = _settings(job, kind, trial.k or 1, repeats, repeats_matter=TESTERS[trial.property].counts_edges)
    with locating_bad_pairs(job):
        if universe := _universe(job, sample_rate):
            tester = TESTERS[trial.property](universe, trial.epsilon, settings, repeats)
            if (rate := sample_rate or tester.least_rate()) < 1:
                with _naming_enough(job, settings, rate, beside=tester.most_bytes_beside):
                    answer = _test_a_sample(job, trial, tester, rate)
                if answer is not None:
                    return answer
                if sample_rate or repeats == "once" or not (job.stream().replayable and job.passes_left):
                    raise InputError(
                        "distinct edges cannot be counted in small space: pairs that count once, as under "
                        "--repeats once, need --sample-rate 1; or pass --repeats count"
                    )
        found = _everything_needed(job, kind, needed, repeats).noting(rates.RATE_ONE_NOTICE)
        rejection = properties.decide(trial, found)
        facts = found.facts(repeats_matter=TESTERS[trial.property].counts_edges, witnessed=not rejection)
        return trial.answer(rejection, 1.0, facts)


def _test_a_sample(job: Job, trial: Trial, tester: Tester, rate: float) -> PropertyTest | None:
    """None if it would have to count distinct edges."""
    if tester.counts_edges and tester.repeats == "once":
        return None
    stream = job.stream(checks_repeats=tester.counts_edges)
    induced = job.executor.run(tester.sample(rate, job.resources.beside(0)), stream)
    if tester.counts_edges and induced.found.reading is Reading.ONCE:
        return None
    if induced.found.tally.net < 0:
        raise InputError("the stream deletes more edges than it inserts")
    try:
        rejection, certain = tester.judge(induced, rate)
    except NegativePair as bad:
        u, v = ("?" if name is None else name for name in names_of(job, bad.ids))
        raise NegativeCount((u, v), bad.count) from None
    found = induced.found
    if isinstance(rejection, Unnamed):
        names = names_of(job, rejection.ids)
        found, rejection = found.noting(_no_text(job)) if None in names else found, rejection.named(names)
    return trial.answer(rejection, rate, tester.facts(job.counted(found), rate, certain=certain))


def _naming_enough(
    job: Job,
    settings: Settings,
    rate: float,
    *,
    by_weight: bool = False,
    beside: Callable[[int], int] = lambda updates: 0,
) -> AbstractContextManager[None]:
    """A hub may be sampled, so every update counts. Of the labels, a sample has its share in a hash table."""

    def ceiling(size: Size) -> int:
        n = min(size.vertices, math.ceil(rate * size.vertices + 6 * math.sqrt(rate * size.vertices)) + 9)
        nodes = 2 * size.updates if by_weight else n
        labels = most_label_bytes(0, n, size.text_bytes * n // max(size.vertices, 1)) - size.label_bytes
        sketch = one_pass.ceiling(dataclasses.replace(settings, k=max(settings.k, 2)), size._replace(vertices=nodes))
        return labels + 16 * n + by_weight * 2 * most_label_bytes(0, nodes, 0) + sketch + beside(size.updates)

    return naming_enough(job, ceiling)


def _no_text(job: Job) -> str:
    cause = "--passes leaves no pass" if job.stream().replayable else "a pipe cannot be read again"
    return f"unsampled vertices keep no text, and {cause} to name them"


def _settings(job: Job, kind: Kind, k: int, repeats: Repeats, *, repeats_matter: bool = False) -> Settings:
    job.expect_one_question(repeats, repeats_matter=repeats_matter)
    return job.settings(kind, k, failure_probability=rates.DEFAULT_FAILURE_PROBABILITY)


def _weight_range(min_weight: float | None, max_weight: float | None) -> WeightRange:
    for name, weight in (("--min-weight", min_weight), ("--max-weight", max_weight)):
        is_a_float = isinstance(weight, numbers.Real) and (abs(weight) <= sys.float_info.max or abs(weight) == math.inf)
        if weight is not None and not is_a_float:
            raise InputError(f"{name} must be a number, not {brief_repr(weight)}")
    least = (0.0 if max_weight is None else 1.0) if min_weight is None else min_weight
    weights = WeightRange(least, math.inf if max_weight is None else max_weight)
    if (min_weight, max_weight) != (None, None) and not 0 < weights.least <= weights.most:
        raise InputError(f"--min-weight must be above 0 and at most --max-weight, not {least} and {weights.most}")
    return weights


def _universe(job: Job, sample_rate: float | None) -> Universe | None:
    """None where nothing will be sampled."""
    if job.saved or sample_rate == 1:
        return None
    if (universe := job.universe()) is None:
        raise InputError(
            "a sample needs the number of vertices in advance: pass --vertices N (for the ids 0 to N - 1) or "
            "--vertices FILE, use a format that states it, or pass --sample-rate 1"
        )
    return universe if universe.size else None


def _everything_needed(job: Job, kind: Kind, k: int, repeats: Repeats) -> Findings:
    """With the largest k, that is every edge."""
    if k < MAX_K:
        return recovering.recover(job, kind, k, repeats, any_kind=k == 1)[0]
    # Only `auto` can keep every edge, whatever method was asked for.
    settings = dataclasses.replace(job.settings(kind, k), method="auto")
    with naming_enough(job, lambda size: one_pass.ceiling(settings, size)):
        if job.saved:
            state = one_pass.fill(job, one_pass.sum_of_saved(job, seed=job.given.get("seed")))
        else:
            state = one_pass.summarise(job, settings)
        found = state.findings(state.settings.k, repeats)
    if not found.whole:
        raise InputError("this test needs every edge, and the saved sketch has folded some; pass the stream itself")
    return job.counted(found)
