"""The paths that only large graphs take, reached by shrinking what counts as large."""

import multiprocessing
import os
import random
import time

import numpy as np
import pytest

import cutsketch as cs
from cutsketch.base.edges import Edges
from cutsketch.base.memory.resources import Resources
from cutsketch.sketch import leaving, rows
from cutsketch.sketch.boundary import Tables
from cutsketch.sketch.shapes import Shape
from cutsketch.summaries import live
from cutsketch.summaries.forests import scan_first, spanning
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.names import column_of
from cutsketch.updates.repeats import RepeatRule

from support.families import clique, columns, cycle, filled, random_stream
from support.oracles import Graph, checked_subgraph

VERTICES = 30_000


@pytest.fixture
def short_lists_in_unequal_blocks(monkeypatch):
    monkeypatch.setattr(Shape, "break_even", 5)
    monkeypatch.setattr(rows, "_BLOCKS_A_DOUBLING", 6)


def spread_out(updates, seed):
    number = random.Random(seed).sample(range(VERTICES), 64)
    return [(number[u], number[v], delta) for u, v, delta in updates]


def declared(k):
    sketch = cs.EdgeSketch(k)
    sketch.add_vertices(range(VERTICES))
    return sketch


def parts_of_two_or_more(parts):
    return {frozenset(part) for part in parts if len(part) > 1}


@pytest.mark.sampled(1)
@pytest.mark.usefixtures("short_lists_in_unequal_blocks")
@pytest.mark.parametrize("k", [1, 2, 4])
def test_lists_and_tables_in_blocks_of_unequal_size_give_the_true_classes(k, monkeypatch):
    peels, peel = [], Tables.peel
    monkeypatch.setattr(Tables, "peel", lambda *given, **named: peels.append(1) or peel(*given, **named))
    for seed in range(60):
        updates = spread_out(random_stream(seed, most_vertices=30), seed)
        half = len(updates) // 2
        sketch = cs.from_bytes(filled(declared(k), updates[:half]).to_bytes()) + filled(
            cs.EdgeSketch(k), updates[half:]
        )
        assert len(set(np.diff(sketch._state.summary.rows.firsts))) > 3
        groups = sketch.edge_components(repeats="count").groups().values()
        assert parts_of_two_or_more(groups) == parts_of_two_or_more(Graph.of(updates).edge_classes(k)), seed
    assert len(peels) > 10


@pytest.mark.parametrize("k", [1, 2])
def test_lists_that_are_thinned_as_they_are_read_lose_no_small_cut(k, monkeypatch):
    """A giant class, and small knots that hang from it or from nothing by edges that may be only in tables."""
    monkeypatch.setattr(Shape, "break_even", 12)
    rng, giant = np.random.default_rng(k), 7000
    updates = [(u, v, 1) for u, v in rng.integers(giant, size=(6 * giant, 2)).tolist() if u != v]
    for i, first in enumerate(range(giant, giant + 600, 20)):
        updates += clique(range(first, first + 20)) + [(first + j, int(rng.integers(giant)), 1) for j in range(i % 3)]
    number = rng.permutation(giant + 600).tolist()
    updates = [(number[u], number[v], delta) for u, v, delta in updates]
    sketch = cs.EdgeSketch(k)
    sketch.add_vertices(range(len(number)))
    answer = filled(sketch, updates).edge_components(repeats="count")
    exact = cs.edge_components([each[:2] for each in updates], k, vertices=len(number), repeats="count")
    assert (answer.guarantee, exact.guarantee) == ("verified", "exact")
    assert answer.groups() == exact.groups() and answer.count > 10 * k


def test_a_negative_count_inside_the_giant_class_is_still_refused(monkeypatch):
    monkeypatch.setattr(Shape, "break_even", 40)
    n, sketch = 8000, cs.EdgeSketch()
    sketch.add_vertices(range(n))
    filled(sketch, [(hub, x, 1) for hub in range(12) for x in range(12, n)] + [(n - 1, n - 2, -1)])
    with pytest.raises(cs.InputError, match="deleted more often"):
        sketch.components()


@pytest.mark.usefixtures("short_lists_in_unequal_blocks")
def test_a_replacement_is_found_in_the_rows_of_a_large_block(monkeypatch):
    monkeypatch.setattr(live, "WHOLE_PAIRS", 0)
    monkeypatch.setattr(live, "WHOLE_PAIRS_A_VERTEX", 0)
    asked, ask = [], leaving.leaving
    monkeypatch.setattr(leaving, "leaving", lambda *arguments: asked.append(1) or ask(*arguments))
    updates = spread_out(clique(range(6)) + clique(range(5, 14)), 3)
    sketch = filled(declared(1), updates)
    while updates:
        u, v, _ = updates.pop(len(updates) * 7 % 11 % len(updates))
        sketch.delete(u, v)
        assert sketch.connected(u, v) == any({u, v} <= part for part in Graph.of(updates).components())
    assert len(asked) > 3


@pytest.fixture
def small_batches(monkeypatch):
    for module in (scan_first, spanning):
        monkeypatch.setattr(module, "BATCH_EDGES", 8)
    monkeypatch.setattr(scan_first, "MOST_DRAWN_VERTICES", 0)


@pytest.mark.usefixtures("small_batches")
def test_only_a_forest_for_one_question_is_thinned_at_its_first_cycle():
    edges = Edges(np.int32([0, *range(20)]), np.int32([2, *range(1, 21)]), np.full(21, 3))
    for early in (False, True):
        forest, ids = spanning.SpanningForest(Resources(), thin_early=early), np.arange(99)
        forest.add([edges], ids)
        forest.add([Edges(np.int32([50, 60]), np.int32([51, 61]), np.int64([0, 1]))], ids)
        found = forest.recover(ids, 1, RepeatRule.COUNT)
        assert (found.whole, found.edges.size, 50 in found.edges.u) == (not early, 22 - early, False)
        assert found.edges.weight.max(initial=found.largest_count) == 3


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.usefixtures("small_batches")
def test_a_forked_child_does_not_wait_for_its_parents_thread(monkeypatch):
    sketch, unite = cs.EdgeSketch(insert_only=True, threads=2), spanning.SpanningForest._unite
    filled(sketch, clique(range(12))).components()
    monkeypatch.setattr(spanning.SpanningForest, "_unite", lambda *given: time.sleep(0.5) or unite(*given))
    filled(sketch, cycle(40))
    assert not sketch._state.summary._uniting.done()
    forking = multiprocessing.get_context("fork")
    child = forking.Process(target=lambda: os._exit(sketch.components().largest), daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == sketch.components().largest == 40


@pytest.mark.usefixtures("small_batches")
@pytest.mark.parametrize("seed", range(20))
def test_a_spanning_forest_stays_right_through_questions_saves_and_merges(seed):
    rng, sketch, so_far, earlier, united = random.Random(seed), cs.EdgeSketch(insert_only=True), [], [], 0
    for step in range(1, 25):
        updates = [(rng.randrange(9 * step), rng.randrange(9 * step), rng.randint(1, 2)) for _ in range(12)]
        so_far += updates
        if rng.random() < 0.2:
            sketch += filled(cs.EdgeSketch(insert_only=True), updates)
        else:
            sketch.update(*columns(updates))
        if rng.random() < 0.5:
            earlier.append((sketch.components(), Graph.of(so_far)))
        united += sketch._state.summary._by_union_find
        if rng.random() < 0.1:
            sketch = cs.from_bytes(sketch.to_bytes())
    assert united
    for answer, graph in earlier:  # Later updates have not touched them.
        assert set(map(frozenset, answer.groups().values())) == set(map(frozenset, graph.components()))
        assert checked_subgraph(graph, answer.forest) and len(answer.forest.edges) == answer.vertices - answer.count


def test_labels_are_sorted_by_looking_them_up():
    labels, ids = Labels(Resources(2)), np.random.default_rng(1).integers(-(2**61), 2**62, 300_000)
    labels.declare(range(5, 50))
    labels.add(column_of(ids, "ids"))
    assert labels.all_in_order().tolist() == labels.ids.argsort().tolist()
    assert labels.frozen(1000).all_in_order().tolist() == labels.ids[:1000].argsort().tolist()


@pytest.mark.usefixtures("small_batches")
def test_every_question_takes_a_forest_without_counts(tmp_path):
    sketch, apart = cs.EdgeSketch(insert_only=True), [(100, 101, 1)]
    for part in (cycle(40), clique(range(30, 50)), apart):
        filled(sketch, part).components()
    assert sketch._state.summary._by_union_find
    assert sketch.connected(0, 49) and not sketch.connected(0, 100)
    assert sketch.edge_connectivity().connectivity == 0 and sketch.edge_connectivity(between=(0, 49)).k_connected
    assert cs.components(sketch.components().forest).count == sketch.edge_components().count == 2
    assert sketch.components().forest.to_scipy().sum() == 2 * 50
    sketch.save(path := tmp_path / "forest.cutsketch")
    assert cs.minimum_cut(path).value == 0 and (cs.load(path) + sketch).components().count == 2
