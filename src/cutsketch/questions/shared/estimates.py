"""The number of components and the weight of a minimum spanning forest, from a sample of the vertices.

This is Section 3 of "Dynamic Graph Stream Algorithms in o(n) Space". A component of l vertices is wholly
sampled with probability p^l, so each one that is seen stands for p^-l of them.
"""

from typing import NamedTuple

import numpy as np

from cutsketch.base.hashing import LEAST_FAILURE
from cutsketch.base.jit import Array
from cutsketch.base.terminal import decimal_text, percent, share_text
from cutsketch.engine.answers.answer import Answer
from cutsketch.output.view import Wording
from cutsketch.questions.shared import rates
from cutsketch.summaries.labelled import LabelledCertificate

_QUANTITIES = {"components": "The number of components", "mst": "The weight of a minimum spanning forest"}
RATE_TOO_LOW = "this --sample-rate is too low to promise --epsilon; the interval still holds"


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
        what = _QUANTITIES[self.quantity]
        if self.sample_rate == 1:
            return Wording(f"{what} is {decimal_text(self.estimate)}.")
        about, low, high = (decimal_text(each, 8) for each in (self.estimate, self.low, self.high))
        return Wording(
            f"{what} is about {about}: from {low} to {high} with confidence {share_text(self.confidence)}, "
            f"from a sample of {percent(self.sample_rate)} of the vertices."
        )


class Interval(NamedTuple):
    """An estimate, with bounds on the truth."""

    estimate: float
    low: float
    high: float


class Sampled(NamedTuple):
    """How a sample was taken: a share `rate` of `n` vertices, for this accuracy and failure probability."""

    n: int
    rate: float
    epsilon: float
    failure: float


def component_count(sizes: Array, n: int, rate: float, failure: float) -> Interval:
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


def exact_estimate(quantity: str, value: float, epsilon: float, found: LabelledCertificate) -> Estimate:
    interval, facts = Interval(value, value, value)._asdict(), found.noting(rates.RATE_ONE_NOTICE).facts()
    return Estimate(quantity=quantity, **interval, confidence=1.0, epsilon=epsilon, sample_rate=1.0, **facts)


def sampled_estimate(quantity: str, interval: Interval, sampled: Sampled, found: LabelledCertificate) -> Estimate:
    n, rate, epsilon, asked = sampled
    failure = max(asked, LEAST_FAILURE)
    facts = found.held_to(failure, asked).facts() | interval._asdict()
    facts |= {"vertices": n, "guarantee": "probabilistic", "failure_probability": failure}
    return Estimate(quantity=quantity, confidence=1 - failure, epsilon=epsilon, sample_rate=rate, **facts)
