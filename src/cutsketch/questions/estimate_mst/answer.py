"""The weight of a minimum spanning forest, from a sample of the vertices."""

import dataclasses
import math
import numbers
import sys

from cutsketch.base.edges import Edges
from cutsketch.base.errors import InputError, brief_repr
from cutsketch.base.jit import Array
from cutsketch.engine.job import Job
from cutsketch.engine.strategies.choice import Strategy, run_the_cheapest
from cutsketch.engine.strategies.refusals import naming_a_cap_that_will_do
from cutsketch.graph.forest import components, lightest_forest
from cutsketch.questions.shared import estimates, rates
from cutsketch.questions.shared.allowance import HASHED_LABEL_BYTES, Allowance, exact_answer_fits
from cutsketch.questions.shared.sampling import sampling_settings, vertices_to_sample
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.summaries.sampled.induced import most_bytes_of_a_sample, unbroken
from cutsketch.summaries.sampled.weighted import LightestForest, WeightedEdges, WeightedSample, WeightRange
from cutsketch.summaries.theorems import sublinear

# The share of epsilon that rounding the weights may use up.
_ROUNDING_SHARE = 1 / 4
_WEIGHTED_EDGE_BYTES = 24
_THEOREM = sublinear("Theorem 4", "W n^(1 - epsilon / (W - 1) + (epsilon / (W - 1))^2)")
_DISCONNECTED = "the graph is disconnected, so this is the weight of a minimum spanning forest"


def estimate_mst(
    job: Job, epsilon: float, min_weight: float | None, max_weight: float | None, sample_rate: float | None
) -> estimates.Estimate:
    settings = sampling_settings(job)
    if job.saved:
        raise InputError(f"{job.saved[0]}: a saved sketch keeps no weights; pass the stream itself")
    weights, failure = _weight_range(min_weight, max_weight), settings.failure_probability
    rate, all_vertices = sample_rate or 1.0, None
    if not (sample_rate or max_weight):
        advice = "a sampling rate below 1 needs the range of the weights in advance: see --max-weight"
        job.stream().inputs[0].note(advice)
    elif all_vertices := vertices_to_sample(job, sample_rate):
        n = all_vertices.size
        rate = sample_rate or rates.least_rate(n, lambda rate: _mst_within_epsilon(n, rate, epsilon, weights, failure))
    all_vertices, step = (all_vertices, epsilon * _ROUNDING_SHARE) if rate < 1 else (None, 0.0)
    promised = dataclasses.replace(settings, insert_only=True, method="auto")

    def by_one_forest() -> estimates.Estimate:
        if all_vertices and (estimate := by_a_sample_of_insertions(all_vertices.size)):
            return estimate
        forest = LightestForest(weights, settings, job.repeats, job.resources.beside(0))
        found, weight = job.executor.run(forest, job.stream(insert_only=True, capacity_limit=None))
        return _exactly(job.counted(found), weight, epsilon)

    def by_a_sample_of_insertions(n: int) -> estimates.Estimate | None:
        """None if that would keep more than the one forest."""
        sample = WeightedSample(rate, all_vertices, weights, step, promised, job.repeats, job.resources.beside(0))
        allowance = Allowance(HASHED_LABEL_BYTES * n + sample.sample.text_bytes_of_all, _WEIGHTED_EDGE_BYTES)
        weighed = allowance.run(job, sample, job.stream(insert_only=True, capacity_limit=None), n)
        return weighed and _from_a_sample(job, weighed, weights, estimates.Sampled(n, rate, epsilon, failure))

    def by_classes_of_weight() -> estimates.Estimate:
        sample = WeightedSample(rate, all_vertices, weights, step, settings, job.repeats, job.resources.beside(0))
        weighed = job.executor.run(sample, job.stream(capacity_limit=None))
        if all_vertices is None:
            return _exactly(job.counted(weighed.found), weighed.weight, epsilon)
        return _from_a_sample(job, weighed, weights, estimates.Sampled(all_vertices.size, rate, epsilon, failure))

    ways = {Strategy.SKETCH: by_classes_of_weight}  # With deletions the exact answer is this, of all the vertices.
    if all_vertices is None or (not sample_rate and exact_answer_fits(job, promised, all_vertices.size)):
        ways[Strategy.FORESTS] = by_one_forest
    with naming_a_cap_that_will_do(job, lambda size: most_bytes_of_a_sample(settings, rate, size, by_weight=True)):
        return run_the_cheapest(job, ways)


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


def _exactly(found: LabelledCertificate, weight: Array, epsilon: float) -> estimates.Estimate:
    in_forest, found = lightest_forest(found.n, found.edges, weight), found.of_a_sample(_THEOREM)
    if len(in_forest) < found.n - 1:
        found = found.noting(_DISCONNECTED)
    total = math.fsum(weight[in_forest])
    return estimates.exact_estimate(
        "mst", int(total) if total.is_integer() and total < 2**53 else total, epsilon, found
    )


def _from_a_sample(
    job: Job, weighed: WeightedEdges, weights: WeightRange, sampled: estimates.Sampled
) -> estimates.Estimate:
    (n, rate, epsilon, failure), (found, weight, lightest_outside, thresholds, rounded) = sampled, weighed
    found, each_failure = job.counted(found).of_a_sample(_THEOREM), failure / max(len(thresholds), 1)
    counts = [
        estimates.component_count(_whole_sizes(found.edges, weight, lightest_outside, t), n, rate, each_failure)
        for t in thresholds
    ]
    if counts and counts[-1].low > 1:
        found = found.noting(_DISCONNECTED)
    seen = WeightRange(min(thresholds, default=1.0), max(thresholds, default=1.0))
    if not _mst_within_epsilon(n, rate, epsilon, weights if weights.most < math.inf else seen, failure):
        found = found.noting(estimates.RATE_TOO_LOW)
    estimate, low, high = _forest_weight(n, thresholds, counts)
    low /= 1 + epsilon * _ROUNDING_SHARE * rounded
    interval = estimates.Interval(min(max(estimate, low), high), low, high)
    return estimates.sampled_estimate("mst", interval, sampled, found)


def _whole_sizes(edges: Edges, weight: Array, lightest_outside: Array, threshold: float) -> Array:
    pieces = components(len(lightest_outside), edges.select(weight <= threshold))
    sizes: Array = pieces.sizes()[unbroken(pieces, lightest_outside <= threshold)]
    return sizes


def _forest_weight(n: int, thresholds: list[float], counts: list[estimates.Interval]) -> estimates.Interval:
    """Lemma 2: the forest has as many edges heavier than t as there are more components at t than at the end."""
    estimate = low = high = previous = 0.0
    for threshold, before in zip(thresholds, [estimates.Interval(n, n, n), *counts], strict=False):
        width, last, previous = threshold - previous, counts[-1], threshold
        estimate += width * max(before.estimate - last.estimate, 0)
        low, high = low + width * max(before.low - last.high, 0), high + width * max(before.high - last.low, 0)
    return estimates.Interval(estimate, low, high)


def _mst_within_epsilon(n: int, rate: float, epsilon: float, weights: WeightRange, failure: float) -> bool:
    """Each threshold's count may be off by its share of epsilon x the least that a spanning tree weighs."""
    step = epsilon * _ROUNDING_SHARE
    if weights.most / weights.least > n:  # The error below is then too large at any rate.
        return False
    classes = weights.classes(step)
    error = rates.best_size_limit(n, rate, failure / 3 / classes)[1] * (weights.most * (1 + step) - weights.least)
    return error <= (epsilon - step) / (1 + epsilon) * weights.least * (n - 1)
