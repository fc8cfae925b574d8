"""The number of components and the weight of a minimum spanning forest, from a sample of the vertices.

This is Section 3 of "Dynamic Graph Stream Algorithms in o(n) Space". A component of l vertices is wholly
sampled with probability p^l, so each one that is seen stands for p^-l of them.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.hashing import LEAST_FAILURE
from cutsketch.base.jit import Array
from cutsketch.base.terminal import decimal_text, percent, share_text
from cutsketch.graph.forest import components, lightest_forest
from cutsketch.output.view import Wording
from cutsketch.questions import rates
from cutsketch.questions.answers import Answer, with_inherited_attributes
from cutsketch.summaries.findings import Findings
from cutsketch.summaries.induced import Induced, unbroken
from cutsketch.summaries.weighted import Weighed, WeightRange

# The share of epsilon that rounding the weights may use up.
_ROUNDING_SHARE = 1 / 4
_TOO_LOW = "this --sample-rate is too low to promise --epsilon; the interval still holds"
_DISCONNECTED = "the graph is disconnected, so this is the weight of a minimum spanning forest"


@with_inherited_attributes
@dataclass(frozen=True, kw_only=True, repr=False)
class Estimate(Answer):
    """The answer of `estimate_components` and `estimate_mst`: a number, and an interval round the truth.

    Attributes:
        quantity: what was estimated: "components" or "mst".
        estimate: the number.
        low, high: the truth is between these, with probability at least `confidence`.
        confidence: one less the failure probability; 1 if nothing was sampled.
        epsilon: the accuracy that was asked for.
        sample_rate: the share of the vertices that were sampled. At 1 the estimate is the truth.
    """

    question: str = "estimate"
    quantity: str
    estimate: float
    low: float
    high: float
    confidence: float
    epsilon: float
    sample_rate: float

    def _wording(self) -> Wording:
        what = (
            "The number of components" if self.quantity == "components" else "The weight of a minimum spanning forest"
        )
        if self.sample_rate == 1:
            return Wording(f"{what} is {decimal_text(self.estimate)}.")
        about, low, high = (decimal_text(each, 8) for each in (self.estimate, self.low, self.high))
        return Wording(
            f"{what} is about {about}: from {low} to {high} with confidence {share_text(self.confidence)}, "
            f"from a sample of {percent(self.sample_rate)} of the vertices.",
        )


class Interval(NamedTuple):
    estimate: float
    low: float
    high: float


class Sampled(NamedTuple):
    """Of `n` vertices a share `rate` was sampled, for this accuracy and failure probability."""

    n: int
    rate: float
    epsilon: float
    failure: float


def rounding_step(epsilon: float) -> float:
    return epsilon * _ROUNDING_SHARE


def components_rate(n: int, epsilon: float, failure: float) -> float:
    return rates.least_rate(n, lambda rate: rates.best_size_limit(n, rate, failure / 3)[1] <= epsilon * n)


def exact_components(found: Findings, epsilon: float) -> Estimate:
    return _exact("components", components(found.n, found.edges).parts, epsilon, found)


def sampled_components(induced: Induced, sampled: Sampled) -> Estimate:
    (n, rate, epsilon, failure), found = sampled, induced.found
    pieces, whole = induced.whole_components()
    estimate, low, high = _count(pieces.sizes()[whole], n, rate, failure)
    if rates.best_size_limit(n, rate, failure / 3)[1] > epsilon * n:
        found = found.noting(_TOO_LOW)
    return _sampled("components", Interval(round(estimate), math.floor(low), math.ceil(high)), sampled, found)


def mst_rate(n: int, epsilon: float, weights: WeightRange, failure: float) -> float:
    """Each threshold's count may be off by its share of epsilon x the least that a spanning tree weighs."""
    return rates.least_rate(n, lambda rate: _mst_within_epsilon(n, rate, epsilon, weights, failure))


def exact_mst(found: Findings, weight: Array, epsilon: float) -> Estimate:
    in_forest = lightest_forest(found.n, found.edges, weight)
    if len(in_forest) < found.n - 1:
        found = found.noting(_DISCONNECTED)
    total = math.fsum(weight[in_forest])
    return _exact("mst", int(total) if total.is_integer() and total < 2**53 else total, epsilon, found)


def sampled_mst(weighed: Weighed, weights: WeightRange, sampled: Sampled) -> Estimate:
    (n, rate, epsilon, failure), (found, weight, lightest_outside, thresholds, rounded) = sampled, weighed
    each_failure = failure / max(len(thresholds), 1)
    counts = [_count(_whole_sizes(found.edges, weight, lightest_outside, t), n, rate, each_failure) for t in thresholds]
    if counts and counts[-1].low > 1:
        found = found.noting(_DISCONNECTED)
    seen = WeightRange(min(thresholds, default=1.0), max(thresholds, default=1.0))
    if not _mst_within_epsilon(n, rate, epsilon, weights if weights.most < math.inf else seen, failure):
        found = found.noting(_TOO_LOW)
    estimate, low, high = _forest_weight(n, thresholds, counts)
    low /= 1 + rounding_step(epsilon) * rounded
    return _sampled("mst", Interval(min(max(estimate, low), high), low, high), sampled, found)


def _count(sizes: Array, n: int, rate: float, failure: float) -> Interval:
    """Algorithm 1, from the sizes of the whole components in the sample."""
    limit = rates.best_size_limit(n, rate, failure / 3)[0]
    spread = rates.count_deviation(n, rate, limit, failure / 3)
    small = sizes[sizes <= limit]
    stands_for = rate ** -small.astype(np.float64)
    # The vertices that no small component has can make only so many large ones.
    most = n / (limit + 1) + (stands_for * (1 - small / (limit + 1))).sum() + spread
    surely = len(sizes) + (sizes.sum() < n)
    high = float(max(min(most, n), surely))
    low = float(min(max(stands_for.sum() - spread, surely), high))
    return Interval(min(max(float(stands_for.sum()), low), high), low, high)


def _whole_sizes(edges: Edges, weight: Array, lightest_outside: Array, threshold: float) -> Array:
    pieces = components(len(lightest_outside), edges.select(weight <= threshold))
    sizes: Array = pieces.sizes()[unbroken(pieces, lightest_outside <= threshold)]
    return sizes


def _forest_weight(n: int, thresholds: list[float], counts: list[Interval]) -> Interval:
    """Lemma 2: the forest has as many edges heavier than t as there are more components at t than at the end."""
    estimate = low = high = previous = 0.0
    for threshold, before in zip(thresholds, [Interval(n, n, n), *counts], strict=False):
        width, last, previous = threshold - previous, counts[-1], threshold
        estimate += width * max(before.estimate - last.estimate, 0)
        low, high = (
            low + width * max(before.low - last.high, 0),
            high + width * max(before.high - last.low, 0),
        )
    return Interval(estimate, low, high)


def _mst_within_epsilon(n: int, rate: float, epsilon: float, weights: WeightRange, failure: float) -> bool:
    step = rounding_step(epsilon)
    if weights.most / weights.least > n:  # The error below is then too large at any rate.
        return False
    classes = min(weights.most, 1 / step) + 2 + math.log(weights.most / weights.least) / math.log1p(step)
    error = rates.best_size_limit(n, rate, failure / 3 / classes)[1] * (weights.most * (1 + step) - weights.least)
    return error <= (epsilon - step) / (1 + epsilon) * weights.least * (n - 1)


def _exact(quantity: str, value: float, epsilon: float, found: Findings) -> Estimate:
    interval, facts = Interval(value, value, value)._asdict(), found.noting(rates.RATE_ONE_NOTICE).facts()
    return Estimate(quantity=quantity, **interval, confidence=1.0, epsilon=epsilon, sample_rate=1.0, **facts)


def _sampled(quantity: str, interval: Interval, sampled: Sampled, found: Findings) -> Estimate:
    n, rate, epsilon, asked = sampled
    failure = max(asked, LEAST_FAILURE)
    facts: dict[str, Any] = found.held_to(failure, asked).facts() | {
        "vertices": n,
        "guarantee": "probabilistic",
        "failure_probability": failure,
    }
    return Estimate(
        quantity=quantity,
        **interval._asdict(),
        confidence=1 - failure,
        epsilon=epsilon,
        sample_rate=rate,
        **facts,
    )
