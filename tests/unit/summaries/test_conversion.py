"""Vertex sketches of format 1, beside new ones."""

import numpy as np
import pytest

import cutsketch as cs
from cutsketch.summaries.linear.sampled_forests import SampledForests

from support import TESTS, families
from support.checks import check_vertex_answers
from support.families import clique, cliques_sharing, filled, parse, write_stream
from support.old_sketches import with_samples
from support.oracles import Graph

# With one sample, a row of this has more edges than its tables give up.
DENSE = [*clique(range(260)), (0, "leaf", 1)]


def has_samples(sketch):
    return isinstance(sketch._state.summary, SampledForests)


def undone(updates):
    return [(u, v, -count) for u, v, count in updates]


def test_exact_lists_become_moments_when_they_are_opened():
    assert not has_samples(cs.load(TESTS / "fixtures" / "v1-vertex-auto.cutsketch"))
    updates = [*cliques_sharing(2, 480, 1), (3, 900, -1)]
    sketch = with_samples(2, "auto", updates, samples=342, enrol_from=232_264)
    assert sketch.sketch_bytes < 16 * len(updates) and sketch._state.summary.rows.depth().all()
    sketch.insert(3, 900)
    assert sketch.cut_vertices().cut_vertices == (479,)


@pytest.mark.parametrize("order", [1, -1])
def test_samples_become_moments_when_they_meet_them(order):
    updates = cliques_sharing(2, 200, 1)
    old, more = with_samples(2, "sketch", updates, samples=40), [*clique(range(200)), (5, 300, 1), (0, 1, -2)]
    first, second = [old, filled(cs.VertexSketch(2, method="sketch"), more)][::order]
    total = first + second
    assert has_samples(old) and not has_samples(total)
    answer = total.vertex_connectivity()
    assert (answer.k_connected, answer.guarantee) == (True, "verified")
    assert sum(count for _, _, count in total.edges_leaving([5])) == 2 * 2
    assert (total - old).components().count == 1


@pytest.mark.parametrize("order", [1, -1])
def test_samples_that_cannot_give_up_their_edges_take_those_of_a_new_sketch(order):
    old = with_samples(1, "sketch", DENSE, samples=1)
    first, second = [old, filled(cs.VertexSketch(1, method="sketch"), parse("~0-leaf x-y"))][::order]
    total = cs.from_bytes((first + second).to_bytes())
    assert has_samples(total) and total.components().count == 3
    assert (total - old + filled(cs.VertexSketch(1, method="sketch"), parse("0-leaf"))).components().count == 3


def test_such_a_sketch_goes_on_with_any_stream(cli, client, tmp_path):
    old, more = with_samples(1, "sketch", DENSE, samples=1), [*clique(range(300, 560)), (0, "leaf", -1)]
    new, before = filled(cs.VertexSketch(1, method="sketch"), more), old.to_bytes()
    with pytest.raises(cs.InputError, match="both are too dense .* `cutsketch sketch OLD STREAM`"):
        old.merge(new)
    assert old.to_bytes() == before
    old.save(path := tmp_path / "old.cutsketch")
    stream = write_stream(tmp_path / "more.txt", more)
    old.read(stream)
    assert cli("sketch", path, stream, "--kind", "vertex", "-o", total := tmp_path / "total.cutsketch").code == 0
    answers = old.components(), cs.components(total), cs.components([path, stream], client=client)
    assert [answer.count for answer in answers] == [3, 3, 3]


def test_lists_with_a_count_past_the_limit_lose_nothing():
    heavy = [("a", "b", 2**24 - 1)] * 3
    sketch = with_samples(2, "auto", [*heavy, ("b", "c", 1)], samples=342, enrol_from=232_264)
    assert filled(sketch, undone(heavy)).components().count == 2


def test_only_heavy_vertices_move_into_samples():
    for seed in range(3):
        knots = families.two_knots(14, 2 + seed % 2, seed)
        fringe = [(100 + i, end, 1) for i in range(5) for end in (i, i + 1, i + 2)]
        doomed = families.inserts((i, 27 - i) for i in range(8))
        sketch = with_samples(3, "auto", knots + doomed, samples=500, enrol_from=9)
        check_vertex_answers(Graph.of(knots + fringe), filled(sketch, fringe + undone(doomed)))
        assert len(sketch._state.summary.nodes.enrolled) == 28
        total = sketch + filled(cs.VertexSketch(3), doomed)
        check_vertex_answers(Graph.of(knots + fringe + doomed), total)
        assert not has_samples(total)


def test_samples_of_insertions_under_paper_merge_with_its_forests():
    first, second = parse("a-b b-c c-a c-d"), parse("d-e e-c")
    old = with_samples(2, "paper", first, samples=200, insert_only=True)
    assert old.cut_vertices().paper["samples"] == 200
    total = old + filled(cs.VertexSketch(2, method="paper", insert_only=True), second)
    check_vertex_answers(Graph.of(first + second), total)
    assert total.blocks().guarantee == "exact"


def test_a_refused_conversion_changes_nothing():
    old = cs.from_bytes(with_samples(2, "sketch", clique(range(60)), samples=40).to_bytes(), memory="9M")
    new = cs.VertexSketch(2, method="sketch")
    new.update(np.arange(3), np.arange(3) + 1)
    before = old.to_bytes()
    with pytest.raises(cs.MemoryLimitError):
        old.merge(new)
    assert old.to_bytes() == before
