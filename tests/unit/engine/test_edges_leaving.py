"""SupportFind, against the edges that really cross."""

import random

import numpy as np
import pytest

import cutsketch as cs

from support.families import clique, filled, parse, random_stream, two_knots
from support.oracles import Graph


def check(graph, sketch, side):
    crossing, found = graph.crossing(side), sketch.edges_leaving(side)
    assert len({frozenset((u, v)) for u, v, _ in found}) == len(found) == min(sketch.k, len(crossing))
    assert all(u in side and crossing[frozenset((u, v))] == count for u, v, count in found)


@pytest.mark.parametrize("method", ["auto", "sketch", "paper"])
@pytest.mark.parametrize("kind", [cs.EdgeSketch, cs.VertexSketch])
def test_k_true_edges_or_all(kind, method):
    for seed in range(3 if method == "paper" else 40):
        updates, rng = random_stream(seed, 10 if method == "paper" else 40), random.Random(seed)
        graph, sketch = Graph.of(updates), filled(kind(1 + seed % 5, seed, method, max_vertices=10), updates)
        for size in (0, 1, 2, len(graph.vertices) // 2, len(graph.vertices)):
            check(graph, sketch, rng.sample(graph.vertices, size))


@pytest.mark.parametrize(("kind", "k"), [(cs.EdgeSketch, 4), (cs.EdgeSketch, 40), (cs.VertexSketch, 2)])
def test_a_dense_set_is_read_from_its_own_tables(kind, k, calls):
    updates = two_knots(500, 3)
    graph, sketch = Graph.of(updates), filled(kind(k, method="sketch" if k > 4 else "auto"), updates)
    for side in (range(500), range(499), [0]):
        check(graph, sketch, set(side))
    assert not calls["decoded"] and sketch._state.summary.rows.depth().all()


def test_forests_give_as_many():
    sketch = filled(cs.EdgeSketch(3, insert_only=True), clique(range(30)) + parse("0-x 1-x 1-x"))
    assert set(sketch.edges_leaving(["x"])) == {("x", 0, 1), ("x", 1, 2)}
    assert len(sketch.edges_leaving(np.arange(9))) == len(sketch.edges_leaving(iter([4, 4]))) == 3
    assert sketch.edges_leaving(np.array([[0, 1]]), repeats=None) == sketch.edges_leaving([0, 1])


def test_counts_are_read_as_answers_read_them(write):
    both_ways, unknown = cs.EdgeSketch(2), cs.EdgeSketch(2)
    both_ways.read(write("a b\nb a\n"))
    unknown.read(write("a b\na b\nb c\n", "other.txt"))
    assert both_ways.edges_leaving(["b"]) == (("b", "a", 1),)
    assert unknown.edges_leaving(["a"], repeats="count") == (("a", "b", 2),)
    with pytest.raises(cs.InputError, match="--repeats"):
        unknown.edges_leaving(["a"])


@pytest.mark.parametrize(
    ("vertices", "cause"),
    [("a", "several labels"), (7, "several labels"), (["a", "z"], "unknown vertex 'z'"), (["c"], "deleted more often")],
)
def test_bad_sets(vertices, cause):
    with pytest.raises(cs.InputError, match=cause):
        filled(cs.EdgeSketch(2), parse("a-b ~b-c")).edges_leaving(vertices)
