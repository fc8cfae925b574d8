"""What docs/guarantees.md claims of the minimum cut. A right value shows none of it: doing less is right too."""

import math

import numpy as np
import pytest
from scipy import special, stats

import cutsketch as cs
from cutsketch.base.edges import Edges
from cutsketch.base.hashing import pair_hashes
from cutsketch.base.memory.resources import Resources
from cutsketch.questions.minimum_cut import two_pass
from cutsketch.summaries.mincut import contractions, first_pass
from cutsketch.summaries.mincut.pools import Pools, Reservoir, common_classes, hashed_pools, one_contraction

from support.families import clique, columns, inserts, signed_rows, two_knots

CHURN = [(0, 1, 1), (0, 1, -1)]


def edges_of(updates):
    u, v, weight = columns(updates)
    return Edges(np.int32(u), np.int32(v), np.int64(weight))


def calls_of(monkeypatch, module, name):
    """A list that gets the arguments of each call."""
    calls, original = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given, **named: calls.append(given) or original(*given, **named))
    return calls


@pytest.mark.parametrize(
    ("method", "deletions"), [("auto", False), ("sketch", False), ("sketch", True), ("paper", False), ("paper", True)]
)
def test_the_second_pass_keeps_only_a_contracted_graph(method, deletions, monkeypatch):
    monkeypatch.setattr(first_pass, "SMALL_GRAPH_EDGES", 1000)
    monkeypatch.setattr("cutsketch.summaries.forests.scan_first.BATCH_EDGES", 500)
    calls, updates = calls_of(monkeypatch, two_pass, "least_cut_below"), two_knots(100, 40)
    rows = signed_rows(updates + CHURN) if deletions else [(u, v) for u, v, _ in updates]
    answer = cs.minimum_cut(rows, method=method)
    assert (answer.value, answer.passes, answer.guarantee) == (40, 2, "probabilistic")
    contracted = [given for given in calls if len(given) == 3]
    assert contracted
    for found, _, classes in contracted:
        assert classes.parts <= 20 and found.edges.size <= len(updates) / 5


@pytest.mark.parametrize("own_slots", [False, True])
def test_a_repetition_keeps_a_cut_as_often_as_two_draws_a_vertex_would(own_slots):
    updates, trials = [*clique(range(5)), *clique(range(5, 10)), (0, 5, 2), (1, 6, 1)], 4000
    reservoir = Reservoir(2 * trials, 1, Resources())
    reservoir.add([edges_of(updates)], 10)
    pools = reservoir.pools(10)
    parts = (one_contraction(pools, 2, repetition, own_slots=own_slots).part for repetition in range(trials))
    kept = sum(set(part[:5]).isdisjoint(part[5:]) for part in parts)
    expected = math.prod((1 - share) ** 2 for share in (2 / 6, 2 / 6, 1 / 5, 1 / 5))
    assert kept / trials == pytest.approx(expected, abs=0.017)  # Four standard deviations.


@pytest.mark.parametrize("threads", [1, 3])
def test_the_classes_are_those_that_every_repetition_agrees_on(threads):
    n = 3000
    ring = Pools(np.arange(n + 1) * 2, np.int32([(x + step) % n for x in range(n) for step in (1, -1)]))
    parts = [one_contraction(ring, 5, repetition, own_slots=False).part.tolist() for repetition in range(7)]
    classes = common_classes(ring, 5, 7, Resources(threads=threads))
    assert classes.parts == len(set(zip(*parts, strict=True))) == len(set(zip(classes.part, *parts, strict=True)))


def test_the_paper_runs_all_its_repetitions_on_samples_of_their_own(monkeypatch):
    calls = calls_of(monkeypatch, contractions, "one_contraction")
    answer = cs.minimum_cut(signed_rows(two_knots(12, 4)), method="paper")
    assert [repetition for _, _, repetition in calls] == list(range(2354))
    assert set(np.diff(calls[0][0].starts)) == {2 * 2354}
    assert answer.failure_probability == pytest.approx((255 / 256) ** 2354)


def pooled_bound(repetitions, mean, least, *, same_hash):
    """Steps 1 to 4, at the best theta and s of a grid."""
    crossing, s = np.arange(8 * mean), np.geomspace(1, 50, 100)[:, None]
    log_poisson, share, bounds = stats.poisson.logpmf(crossing, mean / 2), crossing / least, []
    for theta in np.arange(0.6, 0.99, 0.01):
        bad_pool = 4 * math.exp(-mean / 2) * (math.e * mean / 2 / (theta * least)) ** (theta * least)
        f = -np.log1p(-np.minimum(share, theta)) + np.maximum(share - theta, 0) / (1 - theta)
        # Cauchy-Schwarz squares each side's factors, and takes the root of their average.
        power = 2 if same_hash else 1
        terms = log_poisson + power * 2 * s * f
        log_all_fail = s[:, 0] * np.log(s[:, 0] / math.e / repetitions) + 4 / power * special.logsumexp(terms, axis=1)
        converged = terms[:, -1] < terms.max(axis=1) - 30
        bounds.append(bad_pool + math.exp(log_all_fail[converged].min(initial=0)))
    return min(bounds)


class ReservoirContents(Exception):
    """Ends a run once its pools and repetitions are known."""


def pools_and_repetitions(monkeypatch, updates, failure):
    def stop(pools, salt, repetitions, resources):
        raise ReservoirContents(pools, repetitions)

    monkeypatch.setattr(contractions, "common_classes", stop)
    with pytest.raises(ReservoirContents) as drawn:
        cs.minimum_cut(signed_rows(updates), method="sketch", failure_probability=failure)
    return drawn.value.args


@pytest.mark.parametrize("failure", [1e-4, 1e-8])
def test_reservoirs_and_their_repetitions_meet_the_bound(failure, monkeypatch):
    pools, repetitions = pools_and_repetitions(monkeypatch, two_knots(12, 4), failure)
    (size,) = set(np.diff(pools.starts).tolist())
    assert (size, repetitions) == (256, 4331) if failure == 1e-4 else size == pytest.approx(2 * 256, abs=1)
    assert failure / 2 < pooled_bound(repetitions, size, size, same_hash=False) <= failure


def test_hashed_pools_and_their_repetitions_meet_the_bound(monkeypatch):
    calls = calls_of(monkeypatch, contractions, "hashed_pools")
    star = inserts((0, leaf) for leaf in range(1, 2500))  # Its hub is too heavy for a list.
    pools, repetitions = pools_and_repetitions(monkeypatch, star + CHURN, 1e-4)
    *_, mean, least = calls[0]
    assert (mean, least, repetitions) == (448, 397, 20_863) and least <= pools.starts[1] < 1.2 * mean
    assert 1e-4 / 2 < pooled_bound(repetitions, mean, least, same_hash=True) <= 1e-4


def test_a_hashed_pool_has_the_lowest_hashes_or_abstains():
    n, mean, least, salt = 120, 40, 36, 7
    ids, abstained = np.arange(n), 0
    pools = hashed_pools(edges_of(clique(range(n))), np.full(n, n - 1), ids, salt, mean, least)
    for x in range(n):
        lowest = np.flatnonzero((pair_hashes(np.full(n, x), ids, salt) / 2.0**64 < mean / (n - 1)) & (ids != x))
        expected = lowest.tolist() if len(lowest) >= least else []
        assert sorted(pools.neighbours[pools.starts[x] : pools.starts[x + 1]]) == expected
        abstained += not expected
    assert 0 < abstained < n / 2


def test_equal_signatures_are_part_of_the_bound():
    answer = cs.minimum_cut(signed_rows(two_knots(12, 4)), method="sketch", failure_probability=1e-20)
    assert answer.failure_probability >= 24**2 / 2**65
