"""The number of components, from a sample of the vertices."""

import functools
import math

from cutsketch.engine.job import Job
from cutsketch.engine.lookups import locating_bad_pairs
from cutsketch.engine.strategies.certificates import recover
from cutsketch.engine.strategies.refusals import naming_a_cap_that_will_do
from cutsketch.graph.forest import components
from cutsketch.questions.shared import estimates, rates
from cutsketch.questions.shared.sampling import sampling_settings, vertices_to_sample
from cutsketch.summaries.sampled.induced import InducedSample, InducedSubgraph, most_bytes_of_a_sample


def estimate_components(job: Job, epsilon: float, sample_rate: float | None) -> estimates.Estimate:
    settings = sampling_settings(job)
    with locating_bad_pairs(job):
        if all_vertices := vertices_to_sample(job, sample_rate):
            n, failure = all_vertices.size, settings.failure_probability
            if (rate := sample_rate or rates.least_rate(n, lambda rate: _is_enough(n, rate, epsilon, failure))) < 1:
                with naming_a_cap_that_will_do(job, functools.partial(most_bytes_of_a_sample, settings, rate)):
                    sample = InducedSample(rate, all_vertices, settings, job.repeats, job.resources)
                    induced = job.executor.run(sample, job.stream())
                induced = induced._replace(found=job.counted(induced.found))
                return _from_a_sample(induced, estimates.Sampled(n, rate, epsilon, failure))
        found, _ = recover(job, "edge", 1, any_kind=True, lean=True)
        return estimates.exact_estimate("components", components(found.n, found.edges).parts, epsilon, found)


def _is_enough(n: int, rate: float, epsilon: float, failure: float) -> bool:
    return rates.best_size_limit(n, rate, failure / 3)[1] <= epsilon * n


def _from_a_sample(induced: InducedSubgraph, sampled: estimates.Sampled) -> estimates.Estimate:
    (n, rate, epsilon, failure), found = sampled, induced.found
    pieces, whole = induced.whole_components()
    estimate, low, high = estimates.component_count(pieces.sizes()[whole], n, rate, failure)
    if not _is_enough(n, rate, epsilon, failure):
        found = found.noting(estimates.RATE_TOO_LOW)
    return estimates.sampled_estimate(
        "components", estimates.Interval(round(estimate), math.floor(low), math.ceil(high)), sampled, found
    )
