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
        "one knot": lambda: rng.integers(500, size=(N, 2)),
        "dense": lambda: rng.integers(N, size=(12 * N, 2)),
    }[family]()


def source_of(family, deletes, passes=None):
    pairs = pairs_of(family)
    rows = np.c_[pairs, 1 + pairs.sum(axis=1) % 2, np.zeros(len(pairs), int)]
    rows = np.vstack([rows, np.add(rows[: len(rows) // 10], (0, 0, 0, 1))]) if deletes else rows
    given = {"op_column": 4, "delete_value": 1} if deletes else {"op_column": "none", "insert_only": passes == 1}
    return rows, given | {"source_column": 1, "target_column": 2, "vertices": N, "passes": passes}


@pytest.mark.sampled(6)
@pytest.mark.parametrize("passes", [None, 1, 2])
@pytest.mark.parametrize("deletes", [False, True])
@pytest.mark.parametrize("family", ["islands", "nearly empty", "one knot", "dense"])
def test_a_sample_is_taken_only_if_it_is_smaller(family, deletes, passes):
    rows, given = source_of(family, deletes, passes)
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
    rows, given = source_of("islands", True)
    answer = cs.estimate_components(rows, 0.17, **given)
    assert (answer.sample_rate, answer.guarantee, answer.passes) == (1, "exact", 1)
    assert cs.estimate_components(rows, 0.17, method="sketch", **given).sample_rate < 0.6


def test_a_sample_is_kept_where_the_exact_answer_passes_the_cap():
    n = 300_000
    rows = np.c_[np.arange(n - 1), np.arange(1, n), 1 + np.arange(n - 1) % 2]
    given = {"source_column": 1, "target_column": 2, "op_column": "none", "vertices": n, "passes": 1, "memory": "28M"}
    with pytest.raises(cs.MemoryLimitError):
        cs.estimate_mst(rows, weight_column=3, **given)
    assert cs.estimate_mst(rows, 0.7, max_weight=2, weight_column=3, **given).sample_rate < 0.5
    assert cs.estimate_mst(rows, 0.7, max_weight=2, weight_column=3, **given | {"memory": None}).sample_rate == 1
    assert cs.estimate_components(rows, 0.17, **given).sample_rate < 0.5


def test_the_text_of_all_labels_counts_for_the_exact_answer():
    labels = [f"https://example.org/records/{i:060}" for i in range(N)]
    assert cs.estimate_components([labels[:2]], 0.21, vertices=labels).sample_rate < 0.6


def test_a_sample_of_a_dense_graph_is_given_up_on_the_way(monkeypatch):
    monkeypatch.setattr(budget, "SMALL_INPUT_PAIRS", 0)
    monkeypatch.setattr("cutsketch.sketch.linear.BUFFER_BYTES", 1 << 16)
    monkeypatch.setattr("cutsketch.summaries.sampled.induced.InducedSample.finish", None)
    pairs = np.random.default_rng(1).integers(N, size=(60 * N, 2))
    rows = np.c_[pairs, np.zeros(len(pairs), int)]
    answer = cs.estimate_components(rows, 0.25, op_column=3, delete_value=1, vertices=N)
    assert (answer.estimate, answer.guarantee) == (1, "exact")
