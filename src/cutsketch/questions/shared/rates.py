"""Sampling rates and their bounds, for "Dynamic Graph Stream Algorithms in o(n) Space".

docs/guarantees.md derives them.
"""

import math
from collections.abc import Callable

import numpy as np

DEFAULT_SAMPLE_FAILURE = 0.05
# A sample that would spare fewer vertices than this is not worth giving up the exact answer.
_LEAST_SHARE_SPARED = 0.4
_LEAST_VERTICES_SPARED = 1000
RATE_ONE_NOTICE = "for this epsilon and size the sampling rate is 1, so the answer is exact and no memory is saved"


def least_rate(n: int, good_enough: Callable[[float], bool]) -> float:
    low, high = 1e-12, min(1 - _LEAST_SHARE_SPARED, 1 - _LEAST_VERTICES_SPARED / max(n, 1))
    if high <= low or not good_enough(high):
        return 1.0
    for _ in range(40):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if good_enough(middle) else (middle, high)
    return high


def inverse_power(rate: float, exponent: float) -> float:
    return math.exp(min(-exponent * math.log(rate), 300))


def deviation(variance: float, largest_term: float, failure: float) -> float:
    """By Bernstein's inequality, a sum passes its mean by this much with at most that probability."""
    log_odds = -math.log(failure)
    linear = largest_term * log_odds / 3
    return linear + math.sqrt(linear**2 + 2 * variance * log_odds)


def tail(variance: float, largest_term: float, excess: float) -> float:
    """Bernstein's inequality the other way round."""
    return math.exp(-(excess**2) / (2 * variance + 2 * largest_term * excess / 3))


def count_deviation(n: int, rate: float, largest: int, failure: float) -> float:
    """For Algorithm 1's sum over components of at most `largest` vertices. The variance is worst when
    all of them have that size."""
    scale = inverse_power(rate, largest)
    return deviation(n / largest * (scale - 1), scale, failure)


def best_size_limit(n: int, rate: float, failure: float) -> tuple[int, float]:
    """The size up to which components are counted, and the additive error that it leaves.

    Larger ones, at most n / (limit + 1), are the bias.
    """
    limits = np.unique(np.geomspace(1, max(n, 1), 200).astype(np.int64)).tolist()
    errors = [n / (limit + 1) + count_deviation(n, rate, limit, failure) for limit in limits]
    return limits[int(np.argmin(errors))], min(errors)


def all_escape(sets: float, mean_size: float, rate: float) -> float:
    """A bound on none of some disjoint sets being wholly sampled, by the inequality of the means."""
    return math.exp(-sets / inverse_power(rate, mean_size))


def at_most_two(mean: float) -> float:
    """Chernoff's bound on a sum of independent trials."""
    return math.exp(2 - mean) * (mean / 2) ** 2 if mean > 2 else 1.0
