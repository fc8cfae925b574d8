"""Under `auto` an estimate keeps no more than the exact answer."""

import numpy as np
import pytest

import cutsketch as cs
from cutsketch.summaries.filter import budget

N = 40_000


def pairs_of(family):
    rng, u = np.random.default_rng(1), np.arange(N - 1)
    return {
        "islands": lambda: np.c_[u, u + 1][~np.isin(u % 10, (0, 2, 5, 9))],
        "nearly empty": lambda: np.c_[u, u + 1][:50],
        "dense": lambda: rng.integers(N, size=(12 * N, 2)),
    }[family]()


def source_of(family, deletes, once):
    pairs = pairs_of(family)
    rows = np.c_[pairs, 1 + pairs.sum(axis=1) % 2, np.zeros(len(pairs), int)]
    rows = np.vstack([rows, np.add(rows[: len(rows) // 10], (0, 0, 0, 1))]) if deletes else rows
    given = {"op_column": 4, "delete_value": 1} if deletes else {"op_column": "none", "insert_only": once}
    return rows, given | {"source_column": 1, "target_column": 2, "vertices": N, "passes": 1 if once else None}


@pytest.mark.sampled(6)
@pytest.mark.parametrize("once", [False, True])
@pytest.mark.parametrize("deletes", [False, True])
@pytest.mark.parametrize("family", ["islands", "nearly empty", "dense"])
def test_a_sample_is_taken_only_if_it_is_smaller(family, deletes, once):
    rows, given = source_of(family, deletes, once)
    exact, rates = cs.components(rows, **given), []
    for epsilon in (0.17, 0.2, 0.25, 0.3, 0.6):
        estimate = cs.estimate_components(rows, epsilon, **given)
        assert estimate.sketch_bytes <= exact.sketch_bytes and estimate.low <= exact.count <= estimate.high
        rates.append(estimate.sample_rate)
    assert rates[-1] < 0.1
    exact = cs.estimate_mst(rows, weight_column=3, **given)
    for epsilon in (0.5, 0.9):
        estimate = cs.estimate_mst(rows, epsilon, max_weight=2, weight_column=3, **given)
        assert estimate.sketch_bytes <= exact.sketch_bytes and estimate.low <= exact.estimate <= estimate.high


def test_a_sample_that_is_plainly_too_large_costs_no_pass():
    rows, given = source_of("islands", True, False)
    answer = cs.estimate_components(rows, 0.17, **given)
    assert (answer.sample_rate, answer.guarantee, answer.passes) == (1, "exact", 1)
    assert cs.estimate_components(rows, 0.17, method="sketch", **given).sample_rate < 0.6


def test_a_sample_of_a_dense_graph_is_given_up_on_the_way(monkeypatch):
    monkeypatch.setattr(budget, "SMALL_INPUT_PAIRS", 0)
    monkeypatch.setattr("cutsketch.sketch.linear.BUFFER_BYTES", 1 << 16)
    monkeypatch.setattr("cutsketch.summaries.sampled.induced.InducedSample.finish", None)
    pairs = np.random.default_rng(1).integers(N, size=(60 * N, 2))
    rows = np.c_[pairs, np.zeros(len(pairs), int)]
    answer = cs.estimate_components(rows, 0.25, op_column=3, delete_value=1, vertices=N)
    assert (answer.estimate, answer.guarantee) == (1, "exact")
