"""How many 2-out contractions are needed. docs/guarantees.md derives these bounds."""

import math
from typing import NamedTuple

import numpy as np

# One contraction keeps a minimum cut, other than a lone vertex, with probability at least 2^-8.
KEEPS_THE_CUT = 2.0**-8


class Schedule(NamedTuple):
    """A number of contractions, and the chance that none keeps a minimum cut."""

    repetitions: int
    failure_probability: float


def independent(failure: float) -> Schedule:
    repetitions = math.ceil(math.log(failure) / math.log1p(-KEEPS_THE_CUT))
    return Schedule(repetitions, (1 - KEEPS_THE_CUT) ** repetitions)


def pool_size(failure: float, at_default: int) -> int:
    """Pools grow with log(1 / failure), so that a pool of mostly crossing edges stays rare enough."""
    return max(at_default, math.ceil(at_default * math.log(failure) / math.log(1e-4)))


def pooled(failure: float, mean: int, least: int, *, ends_dependent: bool) -> Schedule:
    """For draws from pools of at least `least` samples, of which at most mean x q cross a cut on average.

    Here q is the share of the vertex's edges that cross. `ends_dependent` says that both ends of an edge
    sample it by the same hash.
    """
    crossing = np.arange(8 * mean)
    log_poisson = crossing * math.log(mean / 2) - mean / 2 - np.array([math.lgamma(x + 1) for x in crossing])
    groups = 2 if ends_dependent else 4
    best = math.inf
    for worst_share in np.arange(0.6, 0.99, 0.01):
        most = worst_share * least
        if most < mean / 2 + math.sqrt(mean):
            continue
        bad_pool = 4 * math.exp(most - mean / 2 + most * math.log(mean / 2 / most))
        if bad_pool >= failure:
            continue
        # -log(1 - share), continued by its tangent where the pool is bad anyway.
        share = crossing / least
        loss = -np.log1p(-np.minimum(share, worst_share)) + np.maximum(share - worst_share, 0) / (1 - worst_share)
        for power in np.geomspace(0.5, 4 - 2 * math.log(failure), 60):
            terms = log_poisson + 8 / groups * power * loss
            if terms[-1] < terms.max() - 60 and terms[-1] < terms[-2] - 0.1:  # The rest of the series is negligible.
                log_moment = groups * np.logaddexp.reduce(terms)
                best = min(best, math.log(power) - 1 + (log_moment - math.log(failure - bad_pool)) / power)
    return Schedule(math.ceil(math.exp(best)), failure)
