"""The number of components, from a sample of the vertices."""

import dataclasses
import functools
import math

from cutsketch.base.settings import Settings
from cutsketch.engine.job import Job
from cutsketch.engine.lookups import locating_bad_pairs
from cutsketch.engine.strategies.certificates import recover
from cutsketch.engine.strategies.choice import Strategy, run_the_cheapest
from cutsketch.engine.strategies.refusals import naming_a_cap_that_will_do
from cutsketch.graph.forest import components
from cutsketch.questions.shared import estimates, rates
from cutsketch.questions.shared.allowance import HASHED_LABEL_BYTES, RANGE_LABEL_BYTES, Allowance, exact_answer_fits
from cutsketch.questions.shared.sampling import sampling_settings, vertices_to_sample
from cutsketch.sketch.linear import ROW_BYTES
from cutsketch.summaries.base import EDGE_BYTES
from cutsketch.summaries.filter.budget import Budget, CutsNeeded
from cutsketch.summaries.filter.pair_list import PAIR_BYTES
from cutsketch.summaries.sampled.induced import InducedSample, InducedSubgraph, VertexSample, most_bytes_of_a_sample
from cutsketch.summaries.theorems import sublinear
from cutsketch.updates.all_vertices import AllVertices
from cutsketch.updates.labels.dictionary import USUAL_LABEL_BYTES

_THEOREM = sublinear("Theorem 3", "n^(1 - epsilon + epsilon^2)")


def estimate_components(job: Job, epsilon: float, sample_rate: float | None) -> estimates.Estimate:
    settings = sampling_settings(job)
    with locating_bad_pairs(job):
        if all_vertices := vertices_to_sample(job, sample_rate):
            n, failure = all_vertices.size, settings.failure_probability
            if (rate := sample_rate or rates.least_rate(n, lambda rate: _is_enough(n, rate, epsilon, failure))) < 1:
                sampled = estimates.Sampled(n, rate, epsilon, failure)
                in_place_of = functools.partial(_by_a_sample, job, settings, all_vertices, sampled)
                exact_ways = (Strategy.FORESTS, Strategy.FILTER, Strategy.SKETCH)
                ways = {each: functools.partial(in_place_of, each) for each in exact_ways}
                with naming_a_cap_that_will_do(job, functools.partial(most_bytes_of_a_sample, settings, rate)):
                    must_sample = sample_rate or job.method != "auto"
                    if estimate := in_place_of(None) if must_sample else run_the_cheapest(job, ways):
                        return estimate
        found, _ = recover(job, "edge", 1, any_kind=True, lean=True)
        return estimates.exact_estimate("components", components(found.n, found.edges).parts, epsilon, found)


def _is_enough(n: int, rate: float, epsilon: float, failure: float) -> bool:
    return rates.best_size_limit(n, rate, failure / 3)[1] <= epsilon * n


def _by_a_sample(
    job: Job, settings: Settings, all_vertices: AllVertices, sampled: estimates.Sampled, exact: Strategy | None
) -> estimates.Estimate | None:
    """None if it would keep more than the exact answer does by that strategy."""
    alike = dataclasses.replace(settings, insert_only=settings.insert_only or exact is Strategy.FORESTS)
    if exact is Strategy.FILTER:
        fits = USUAL_LABEL_BYTES * sampled.n + _budget(sampled.n).least_bytes <= job.resources.room
    else:
        fits = exact is not None and exact_answer_fits(job, alike, sampled.n)
    settings = alike if fits else settings
    sample = InducedSample(sampled.rate, all_vertices, settings, job.repeats, job.resources.beside(0))
    allowance = _allowance(job, exact, all_vertices, sample.sample) if exact and fits else Allowance()
    if not (induced := allowance.run(job, sample, job.stream(insert_only=settings.insert_only), sampled.n)):
        return None
    return _from_a_sample(induced._replace(found=job.counted(induced.found).of_a_sample(_THEOREM)), sampled)


def _budget(n: int) -> Budget:
    return Budget(CutsNeeded("edge", 1, lean=True), n, n + 1)


def _allowance(job: Job, exact: Strategy, all_vertices: AllVertices, sample: VertexSample) -> Allowance:
    n = all_vertices.size
    labels = n * (RANGE_LABEL_BYTES if all_vertices.membership.only_ranges else HASHED_LABEL_BYTES)
    labels += int(sample.text_bytes_of_all)
    if exact is Strategy.FORESTS:
        return Allowance(labels, EDGE_BYTES // 2)  # A large forest keeps no counts.
    if exact is Strategy.SKETCH:
        return Allowance(labels + ROW_BYTES * n, EDGE_BYTES)
    pairs = _budget(n).list_pairs(job.resources.room)
    return Allowance(labels, EDGE_BYTES, lambda updates: PAIR_BYTES * min(updates, pairs))


def _from_a_sample(induced: InducedSubgraph, sampled: estimates.Sampled) -> estimates.Estimate:
    (n, rate, epsilon, failure), found = sampled, induced.found
    pieces, whole = induced.whole_components()
    estimate, low, high = estimates.component_count(pieces.sizes()[whole], n, rate, failure)
    if not _is_enough(n, rate, epsilon, failure):
        found = found.noting(estimates.RATE_TOO_LOW)
    return estimates.sampled_estimate(
        "components", estimates.Interval(round(estimate), math.floor(low), math.ceil(high)), sampled, found
    )
