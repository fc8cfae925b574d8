"""What `plan` says of the filter, beside what the filter does."""

import numpy as np
import pytest

import cutsketch as cs
from cutsketch.base.memory.overhead import least_overhead
from cutsketch.base.memory.resources import usable_cores
from cutsketch.engine.strategies import filtering
from cutsketch.summaries.filter import budget

N = 20_000


@pytest.fixture(autouse=True)
def lists_that_follow_the_vertices(monkeypatch):
    monkeypatch.setattr(budget, "SMALL_INPUT_PAIRS", 0)
    monkeypatch.setattr(filtering, "NOT_WORTH_THINNING", 0)


def ask(question, degree, memory=None):
    """Of a random graph with one isolated vertex and one deletion."""
    rows = np.random.default_rng(degree).integers(N - 1, size=(N * degree // 2, 3)) * (1, 1, 0)
    rows[-1] = (*rows[0, :2], 1)
    return question(rows, vertices=N, op_column=3, delete_value=1, memory=memory)


@pytest.mark.parametrize(
    ("degree", "bytes_a_vertex", "passes"), [(4, 999, 1), (30, 999, 2), (300, 999, 2), (30, 58, 3)]
)
def test_plan_predicts_the_passes_and_what_is_kept(degree, bytes_a_vertex, passes):
    answer = ask(cs.components, degree, bytes_a_vertex * N - 5 * N)  # Declared numbers need no hash table.
    predicted = cs.plan(N, N * degree // 2, memory=least_overhead(usable_cores()) + bytes_a_vertex * N).filter
    assert predicted.fits and predicted.passes == answer.passes == passes
    assert predicted.sketch_bytes == pytest.approx(answer.sketch_bytes, rel=0.25)


def test_plan_names_a_cap_that_would_do(cli):
    refused = cs.plan(10**6, 10**8, 3, memory="300M").filter
    assert not refused.fits and cs.plan(10**6, 10**8, 3, memory=refused.memory_bytes).filter.fits
    assert not cs.plan(10**6, 10**8, 3, memory=refused.memory_bytes - 1).filter.fits
    assert cli("plan", "--vertices", 10**6, "--edges", 10**8).out.splitlines()[2].split()[-1] == "2"


@pytest.mark.parametrize("question", [cs.components, cs.bridges, cs.cut_vertices])
def test_ten_times_the_edges_take_the_same_memory(question):
    assert ask(question, 300).sketch_bytes <= 1.1 * ask(question, 30).sketch_bytes < 120 * N
