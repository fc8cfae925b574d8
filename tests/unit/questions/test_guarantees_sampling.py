"""The intervals, rates and bounds of estimates and tests, worked out again from docs/guarantees.md."""

import math

import numpy as np
import pytest

import cutsketch as cs
from cutsketch.base.memory.resources import Resources
from cutsketch.summaries.sampled.induced import VertexSample

FAILURE = 0.05


def path(n):
    return np.column_stack([np.arange(n - 1), np.arange(1, n)])


def cycle(n):
    return np.column_stack([np.arange(n), np.arange(1, n + 1) % n])


def bernstein(excess, variance, largest_term):
    return math.exp(-(excess**2) / 2 / (variance + largest_term * excess / 3))


def least_error(n, rate, failure):
    """Bias plus deviation at the best L, then that L and that deviation. Each of three tails gets a third."""

    def at(limit):
        term, log_odds = rate**-limit, math.log(3 / failure)
        variance = n / limit * (term - 1)
        deviation = np.roots([1, -2 * log_odds * term / 3, -2 * log_odds * variance]).max()
        return n / (limit + 1) + deviation, limit, deviation

    return min(map(at, range(1, 20)))


def count_interval(linked, rate, seed, failure):
    """The estimate, low and high for a path of which only the edges marked `linked` are there."""
    n, component = len(linked) + 1, np.append(0, np.cumsum(~linked))
    sampled = VertexSample(rate, None, seed, Resources()).holds(np.arange(n))
    whole = np.bincount(component)[np.bincount(component, ~sampled) == 0]
    _, limit, deviation = least_error(n, rate, failure)
    small = whole[whole <= limit]
    count, in_small = (rate**-small).sum(), (small * rate**-small).sum()
    # What was seen is there for certain, and so is one component more.
    return count, max(count - deviation, len(whole) + 1), count + (n - in_small) / (limit + 1) + deviation


@pytest.mark.parametrize("seed", range(3))
def test_the_interval_of_a_count_is_its_deviation_and_its_bias(seed):
    n = 30_000
    linked = np.random.default_rng(seed).random(n - 1) < 0.6
    answer = cs.estimate_components(path(n)[linked], vertices=n, sample_rate=0.4, seed=seed)
    assert (answer.estimate, answer.low, answer.high) == pytest.approx(
        count_interval(linked, 0.4, seed, FAILURE), abs=1
    )
    assert (answer.failure_probability, answer.confidence) == (FAILURE, 1 - FAILURE)


@pytest.mark.parametrize(("epsilon", "failure"), [(0.25, FAILURE), (0.4, 1e-6)])
def test_a_count_takes_the_least_rate_that_meets_epsilon(epsilon, failure):
    n = 30_000
    rate = cs.estimate_components(
        path(9), epsilon, vertices=n, failure_probability=failure, method="sketch"
    ).sample_rate
    assert least_error(n, 1.001 * rate, failure)[0] < epsilon * n < least_error(n, 0.999 * rate, failure)[0]


@pytest.mark.parametrize("seed", range(3))
def test_the_interval_of_a_forest_adds_up_those_of_its_thresholds(seed):
    n = 30_000
    weight = np.random.default_rng(seed).integers(1, 4, n - 1)
    answer = cs.estimate_mst(np.c_[path(n), weight], 0.5, vertices=n, sample_rate=0.5, seed=seed)
    *before, last = [(n, n, n), *(count_interval(weight <= t, 0.5, seed, FAILURE / 3) for t in (1, 2, 3))]
    assert answer.low == pytest.approx(sum(max(low - last[2], 0) for _, low, _ in before))
    assert answer.high == pytest.approx(sum(high - last[1] for _, _, high in before))
    assert answer.low <= weight.sum() <= answer.high


def test_the_chosen_rate_keeps_the_interval_of_a_tree_within_epsilon():
    n, epsilon = 60_000, 0.6
    weight = np.random.default_rng(0).uniform(1, 2, n - 1)
    answer, truth = (
        cs.estimate_mst(np.c_[path(n), weight], epsilon, max_weight=2, vertices=n, method="sketch"),
        weight.sum(),
    )
    assert answer.sample_rate < 0.6
    assert (1 - epsilon) * truth <= answer.low <= truth <= answer.high <= (1 + epsilon) * truth


def tree_of_equal_weights(weight, n=5000):
    """At this rate the interval is much narrower than a step of the rounding."""
    return cs.estimate_mst(np.c_[path(n), np.full(n - 1, weight)], 0.5, vertices=n, sample_rate=0.99), weight * (n - 1)


@pytest.mark.parametrize("weight", [1.001, 1.13, 2.5, 9, 1000.5])
def test_weights_are_rounded_up_by_a_quarter_of_epsilon_and_low_allows_for_it(weight):
    answer, truth = tree_of_equal_weights(weight)
    assert answer.low <= truth <= answer.high <= (1 + 0.5 / 4) * truth


@pytest.mark.parametrize("weight", [2, 3, 8])
def test_small_whole_weights_are_not_rounded(weight):
    answer, truth = tree_of_equal_weights(weight)
    assert 0.95 * truth < answer.low < truth == answer.high


def all_missed(witnesses, mean_size, rate):
    return math.exp(-witnesses * rate**mean_size)


def fewest_sampled_edges(n, epsilon):
    """A graph with fewer is recovered whole, so the bounds that depend on m must hold from here on."""
    return math.ceil(n ** (1 - epsilon / (1 + epsilon + epsilon**2)))


def eulerian_bound(n, epsilon, rate):
    odd_sampled = epsilon * n * rate
    fewer_than_three = math.exp(-odd_sampled) * (math.e * odd_sampled / 2) ** 2
    return max(all_missed(epsilon * n / 2, 2 / epsilon, rate), fewer_than_three)


def planar_bound(n, epsilon, rate):
    undecoded = FAILURE / 8
    return all_missed(epsilon * fewest_sampled_edges(n, epsilon) / 2, 2 / epsilon, rate) + undecoded


def acyclic_bound(n, epsilon, rate):
    """The verdict turns at epsilon m / 4: a fifth for the count of components, and a twentieth for the vertices."""
    m, limit = fewest_sampled_edges(n, epsilon), math.ceil(2 / epsilon)
    variance = max(m / (size - 1) * rate**-size for size in range(2, limit + 1))
    return bernstein(epsilon * m / 5, variance, rate**-limit) + bernstein(epsilon * m / 20, 2 * m / rate, 1 / rate)


BOUNDS = {
    "connected": lambda n, epsilon, rate: all_missed(epsilon * n, 1 / epsilon, rate),
    "edge-connected": lambda n, epsilon, rate: all_missed(epsilon * n, 1 / epsilon, 15 * rate / 16),
    "vertex-connected": lambda n, epsilon, rate: all_missed(epsilon * n / 2, 2 / epsilon, 15 * rate / 16),
    "eulerian": eulerian_bound,
    "planar-bipartite": planar_bound,
    "acyclic": acyclic_bound,
}


def accepted_by(name, **arguments):
    """The answer for a graph that has the property and too many edges to recover, and the bound at any rate."""
    # Smaller graphs give the bound of `acyclic` nothing to spare.
    rows, n, epsilon = (path(100_000), 2_000_000, 0.9) if name == "acyclic" else (cycle(20_000), 20_000, 0.45)
    k = 2 if name.endswith("-connected") else None
    answer = cs.property_test(rows, name, epsilon, k=k, vertices=n, **arguments)
    assert answer.accepted and answer.guarantee == "probabilistic"
    return answer, lambda rate: BOUNDS[name](n, epsilon, rate)


@pytest.mark.parametrize("name", BOUNDS)
def test_a_tester_takes_the_least_rate_that_meets_its_bound(name):
    answer, bound = accepted_by(name)
    assert answer.failure_probability == pytest.approx(bound(answer.sample_rate))
    assert answer.failure_probability <= FAILURE < bound(0.999 * answer.sample_rate)


@pytest.mark.parametrize("name", BOUNDS)
def test_a_tester_states_the_bound_of_a_rate_that_is_too_low(name):
    rate = {"connected": 0.01, "edge-connected": 0.01, "planar-bipartite": 0.3}.get(name, 0.15)
    answer, bound = accepted_by(name, sample_rate=rate)
    assert FAILURE < bound(rate) < 1 and answer.failure_probability == pytest.approx(bound(rate))
    assert "too low" in answer.notices[-1]


@pytest.mark.parametrize(("n", "promised"), [(16, False), (17, True)])
def test_vertex_connectivity_promises_nothing_up_to_2k_witnesses(n, promised):
    answer = cs.property_test(cycle(n), "vertex-connected", 0.5, k=2, vertices=n, sample_rate=0.9)
    assert answer.accepted and (answer.failure_probability < 1) == promised


@pytest.mark.parametrize("ask", [cs.estimate_components, cs.estimate_mst])
def test_a_bad_count_is_seen_at_a_sampled_vertex(ask):
    held = VertexSample(0.5, None, 1, Resources()).holds(np.arange(100))
    rows = [("-", int(held.argmax()), int(held.argmin()), 1), ("+", *np.flatnonzero(~held)[1:3].tolist(), 1)]
    with pytest.raises(cs.InputError, match="deleted more often"):
        ask(rows, vertices=100, sample_rate=0.5, seed=1, weighted=True)
