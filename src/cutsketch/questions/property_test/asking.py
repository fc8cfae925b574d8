"""A property tested on a sample where that saves memory, and else decided."""

import dataclasses
import functools

from cutsketch.base.errors import InputError, NegativeCount, whole_number
from cutsketch.base.limits import MAX_K
from cutsketch.engine.job import Job
from cutsketch.engine.lookups import locating_bad_pairs, names_of
from cutsketch.engine.strategies import one_pass
from cutsketch.engine.strategies.certificates import recover
from cutsketch.engine.strategies.choice import Strategy, run_the_cheapest
from cutsketch.engine.strategies.refusals import naming_a_cap_that_will_do
from cutsketch.questions.property_test.answer import PropertyTest, TestedProperty, decide
from cutsketch.questions.property_test.reasons import COUNTING_EDGES, Property
from cutsketch.questions.property_test.tester_base import NegativePair, Tester, UnnamedRejection
from cutsketch.questions.property_test.testers import TESTERS
from cutsketch.questions.shared.rates import RATE_ONE_NOTICE
from cutsketch.questions.shared.sampling import sampling_settings, vertices_to_sample
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.summaries.theorems import sublinear
from cutsketch.updates.repeats import RepeatRule

_THEOREMS = {
    "connected": sublinear("Theorem 5", "n^(1 - epsilon)"),
    "edge-connected": sublinear("Theorem 6", "k^(1 + epsilon) n^(1 - epsilon)"),
    "vertex-connected": sublinear("Theorem 7", "k^(1 + epsilon / 4) n^(1 - epsilon / 4) / epsilon"),
    "acyclic": sublinear("Theorem 8", "n^(1 - epsilon + epsilon^2)"),
    "planar-bipartite": sublinear("Section 4.4", "n^(1 - Omega(epsilon^2))"),
    "eulerian": sublinear("Section 4.5", "n^(1 - Omega(epsilon))"),
}


def test_property(
    job: Job, property: Property, k: int | None, epsilon: float, sample_rate: float | None
) -> PropertyTest:
    if (k is None) == property.endswith("-connected"):
        raise InputError(f"the test {property} {'needs' if k is None else 'takes no'} -k")
    tested = TestedProperty(property, None if k is None else whole_number("k", k, 1, MAX_K - 1), epsilon)
    kind, needed = tested.exact_needs()
    settings = sampling_settings(job, kind, tested.k or 1)
    with locating_bad_pairs(job):
        if all_vertices := vertices_to_sample(job, sample_rate):
            tester = TESTERS[property](all_vertices, epsilon, settings, job.repeats)
            if (rate := sample_rate or tester.least_rate()) < 1:
                with naming_a_cap_that_will_do(job, functools.partial(tester.most_bytes, rate)):
                    if answer := _test_a_sample(job, tested, tester, rate):
                        return answer
                if sample_rate or job.repeats == "once" or not (job.stream().replayable and job.passes_left):
                    raise InputError(
                        "distinct edges cannot be counted in small space: pairs that count once, as under "
                        "--repeats once, need --sample-rate 1; or pass --repeats count"
                    )
        found = recover(job, kind, needed, any_kind=needed == 1)[0] if needed < MAX_K else _every_edge(job)
        rejection = decide(tested, found := found.noting(RATE_ONE_NOTICE))
        return tested.answer(
            rejection, 1.0, found.facts(repeats_matter=property in COUNTING_EDGES, witnessed=not rejection)
        )


def _test_a_sample(job: Job, tested: TestedProperty, tester: Tester, rate: float) -> PropertyTest | None:
    """None if it would have to count distinct edges."""
    if tester.counts_edges and tester.repeats == "once":
        return None
    stream = job.stream(checks_repeats=tester.counts_edges)
    induced = job.executor.run(tester.sample(rate, job.resources.beside(0)), stream)
    if tester.counts_edges and induced.found.repeat_rule is RepeatRule.ONCE:
        return None
    if induced.found.totals.net < 0:
        raise InputError("the stream deletes more edges than it inserts")
    try:
        rejection, certain = tester.judge(induced, rate)
    except NegativePair as bad:
        u, v = ("?" if name is None else name for name in names_of(job, bad.ids))
        raise NegativeCount((u, v), bad.count) from None
    found = induced.found.of_a_sample(_THEOREMS[tested.property])
    if isinstance(rejection, UnnamedRejection):
        names = names_of(job, rejection.ids)
        found, rejection = found.noting(_no_text(job)) if None in names else found, rejection.named(names)
    return tested.answer(rejection, rate, tester.facts(job.counted(found), rate, certain=certain))


def _no_text(job: Job) -> str:
    cause = "--passes leaves no pass" if job.stream().replayable else "a pipe cannot be read again"
    return f"unsampled vertices keep no text, and {cause} to name them"


def _every_edge(job: Job) -> LabelledCertificate:
    """Only `auto` can keep them all, whatever method was asked for."""
    settings = dataclasses.replace(job.settings("edge", MAX_K), method="auto")
    ways = {
        Strategy.SAVED: lambda: one_pass.fill(job, one_pass.sum_of_saved(job, seed=job.given.get("seed"))),
        Strategy.FORESTS: lambda: one_pass.forests(job, settings),
        Strategy.SKETCH: lambda: one_pass.fitted_sketch(job, settings),
    }
    with naming_a_cap_that_will_do(job, functools.partial(one_pass.most_bytes, settings)):
        state = run_the_cheapest(job, ways)
        found = state.certificate(state.settings.k, job.repeats)
    if not found.whole:
        raise InputError("this test needs every edge, and the saved sketch has folded some; pass the stream itself")
    return job.counted(found)
