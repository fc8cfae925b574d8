"""`sketch.connected`, between any two updates."""

import gc
import os
import pickle
import random
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import cutsketch as cs
from cutsketch.summaries import live
from cutsketch.updates.batch import CHUNK_UPDATES

from support.churn import against_the_forest, churn, graphs_after_each, two_dense_halves
from support.families import columns, filled

SEEDS = int(os.environ.get("CUTSKETCH_SEEDS", 1))
both_sketches = pytest.mark.parametrize("kind", [cs.EdgeSketch, cs.VertexSketch])


def apply(sketch, u, v, delta):
    for _ in range(abs(delta)):
        (sketch.insert if delta > 0 else sketch.delete)(u, v)


def check_all_pairs(sketch, graph):
    """One member of each component beside every vertex."""
    for part in graph.components():
        assert sketch.connected(next(iter(part)), graph.vertices).tolist() == [x in part for x in graph.vertices]


def check_after_each(sketch, updates, start=()):
    for (u, v, delta), graph in zip(updates, graphs_after_each(updates, start), strict=True):
        apply(sketch, u, v, delta)
        assert sketch.connected(u, v) is any({u, v} <= part for part in graph.components())
        check_all_pairs(sketch, graph)


@pytest.mark.sampled(2)
@both_sketches
@pytest.mark.parametrize(
    "name", [int, "router-{}".format, lambda x: [x * 10**15, f"é{x}", (x, "y"), 10**25 + x][x % 4]]
)
def test_sparse_graphs(kind, name, calls):
    for seed in range(3 * SEEDS):
        check_after_each(kind(2), churn(random.Random(seed), 20, 2, 80, most_count=2, name=name))
    assert calls == {"decoded": 3 * SEEDS}


@pytest.mark.sampled(1)
@both_sketches
@pytest.mark.parametrize("method", ["auto", "sketch", "paper"])
def test_streams_that_delete_from_the_forest(kind, method, thinly_held, calls):
    for seed in range(2 * SEEDS):
        start = two_dense_halves(random.Random(seed), 8, 0.9, 3)
        sketch = filled(kind(1, seed, method, max_vertices=16), start)
        check_after_each(sketch, against_the_forest(seed, start, 60), start)
    if method == "auto" or (method == "sketch" and kind is cs.EdgeSketch):
        assert calls["lists" if method == "auto" else "tables"] > 10 and calls["decoded"] == 2 * SEEDS


def test_its_own_forest_is_deleted_where_rows_have_both_tables_and_lists(calls):
    """Two dense halves, and light vertices whose edges are listed at one end only."""
    rng = random.Random(1)
    start = two_dense_halves(rng, 300, 0.95, 40) + [(600 + x % 5, rng.randrange(600), 1) for x in range(20)]
    sketch, counts = filled(cs.EdgeSketch(), start), {}
    assert sketch._state.summary.settle(sketch._state.labels.ids) or sketch._state.summary.rows.depth().any()
    group = lambda x: x // 300 if x < 600 else x  # noqa: E731
    for u, v, _ in start:
        if group(u) != group(v):
            counts[u, v] = counts.get((u, v), 0) + 1
    assert sketch.connected(0, 599)
    crossing, lonely = sorted(counts.items(), key=lambda _: rng.random()), [v for u, v, _ in start if u == 299]
    lonely += [u for u, v, _ in start if v == 299 and u < 600]
    for x in lonely:
        assert sketch.connected(299, 0)
        sketch.delete(299, x)
    for position, ((u, v), count) in enumerate(crossing):
        apply(sketch, u, v, -count)
        *_, rest = graphs_after_each(
            [(0, 1, 0), *((x, x, 0) for x in range(600, 605))]
            + [(group(a), group(b), 1) for (a, b), _ in crossing[position + 1 :]]
        )
        assert sketch.connected([u, 0], [v, 599]).tolist() == [
            any({group(a), group(b)} <= part for part in rest.components()) for a, b in ((u, v), (0, 599))
        ]
    assert not sketch.connected(299, 0) and calls["tables"] and calls["lists"] and calls["decoded"] == 1


@pytest.mark.sampled(1)
@both_sketches
@pytest.mark.parametrize("thin", [False, True])
def test_any_calls_in_between(kind, thin, request, tmp_path, monkeypatch):
    if thin:
        request.getfixturevalue("thinly_held")
    monkeypatch.setattr("cutsketch.engine.held.locked._SINGLES_BUFFERED", 7)
    for seed in range(4 * SEEDS):
        rng = random.Random(seed)
        updates, sketch, done = churn(rng, 14, rng.choice([2, 4]), 300), kind(), 0
        graphs = list(graphs_after_each(updates))
        while part := updates[done : done + rng.choice([1, 1, 2, 9])]:
            done, way = done + len(part), rng.randrange(12)
            rng.shuffle(part)  # A deletion may come before its insertion.
            rows = [("+-"[delta < 0], u, v) for u, v, delta in part]
            if way < 3:
                sketch.update(*columns(part))
            elif way == 3:
                sketch.merge(filled(kind(), part))
            elif way == 4:
                sketch.read(rows, op_column=1)
            elif way == 5:
                list(sketch.follow(rows, 2, op_column=1))
            else:
                for update in part:
                    apply(sketch, *update)
            if rng.random() < 0.1:
                sketch = rng.choice([sketch.copy, lambda s=sketch: pickle.loads(pickle.dumps(s))])()
            if rng.random() < 0.2:
                assert sketch.components().count == len(graphs[done - 1].components())
            if rng.random() < 0.7:
                check_all_pairs(sketch, graphs[done - 1])


@both_sketches
def test_asking_changes_no_byte_of_the_file(kind, tmp_path):
    updates = churn(random.Random(2), 30, 3, 400, name="v{}".format)
    asked, twin = (filled(kind(2), updates[:60]) for _ in range(2))
    for update in updates[60:]:
        apply(asked, *update), apply(twin, *update)
        asked.connected(*update[:2])
    assert asked.info() == twin.info() and asked.to_bytes() == twin.to_bytes()
    asked.save(tmp_path / "saved.cutsketch")
    more = churn(
        random.Random(3), 30, 2, 50, start=[(int(u[1:]), int(v[1:]), d) for u, v, d in updates], name="v{}".format
    )
    check_after_each(cs.load(tmp_path / "saved.cutsketch"), more, updates)


def test_labels_and_arrays():
    sketch = filled(cs.EdgeSketch(), [(1, 2, 1), (2, "x", 1), ((0, 1), "y", 1)])
    assert sketch.connected(np.int64(1), " x") is sketch.connected("1", 2.0) is sketch.connected((0, 1), "y") is True
    assert sketch.connected(np.array([1, 2]), pd.Series(["x", "y"])).tolist() == [True, False]
    assert sketch.connected(range(1, 3), "x").dtype == bool and sketch.connected([], []).shape == (0,)
    sketch.add_vertices(["alone", *range(100, 200)])
    assert sketch.connected(["alone", 199, 198], ["alone", 198, 1]).tolist() == [True, False, False]
    for u, v, cause in [
        (1, "z", "unknown vertex 'z'"),
        ([1, 7], [2, 2], "unknown vertex 7"),
        ([1, 2], [1, 2, 2], "one length"),
        (None, 1, "empty"),
        (np.ones((2, 2), int), 1, "one dimension"),
        (object(), 1, "not a label"),
    ]:
        with pytest.raises(cs.InputError, match=cause):
            sketch.connected(u, v)
    with pytest.raises(cs.InputError, match="unknown vertex 1"):
        cs.VertexSketch().connected([1], [1])


def test_a_vertex_that_was_subtracted_is_unknown_until_it_is_mentioned_again():
    piece = filled(cs.EdgeSketch(), [("x", "y", 1)])
    sketch = filled(cs.EdgeSketch(), [("a", "b", 1)]) + piece - piece
    with pytest.raises(cs.InputError, match="unknown vertex 'x'"):
        sketch.connected("a", "x")
    sketch.insert("x", "b")
    assert sketch.connected("a", "x")


def test_a_deletion_of_no_edge_is_an_error_until_its_insertion_comes():
    sketch = filled(cs.EdgeSketch(), [("a", "b", 1), ("b", "c", 1)])
    assert sketch.connected("a", "c")
    sketch.delete("a", "c")
    with pytest.raises(cs.InputError, match="deleted more often"):
        sketch.connected("a", "c")
    sketch.insert("c", "a"), sketch.delete("a", "b")
    assert not sketch.connected("a", "c")


def test_an_insert_only_sketch_outgrows_its_cache(monkeypatch, thinly_held, calls):
    monkeypatch.setattr(live, "LEAST_PAIRS_TO_OUTGROW", 1)
    rng = random.Random(4)
    updates = [(u := rng.randrange(40), rng.randrange(u % 2, 40, 2), 1) for _ in range(300)]
    check_after_each(cs.EdgeSketch(insert_only=True), [*updates, (0, 1, 1)])
    assert 1 < calls["decoded"] < 20


def test_threads_each_see_their_own_updates():
    size = 50
    sketch = filled(
        cs.EdgeSketch(), [(ring * size + x, ring * size + (x + 1) % size, 1) for ring in range(4) for x in range(size)]
    )

    def cut_and_mend(ring):
        rng, first = random.Random(ring), ring * size
        for _ in range(400):
            a, b = sorted(rng.sample(range(first, first + size - 1), 2))
            sketch.delete(a, a + 1)
            assert sketch.connected(a, a + 1)
            sketch.update([b], [b + 1], -1)
            assert sketch.connected([a, a, a], [b, b + 1, (a + size) % (4 * size)]).tolist() == [False, True, False]
            sketch.insert(a, a + 1), sketch.insert(b, b + 1)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(cut_and_mend, range(4)))
    assert sketch.components().count == 4


def test_the_cache_counts_under_the_cap_and_gives_way():
    rng, n = np.random.default_rng(1), 20_000
    u, v = rng.integers(n, size=(2, 6 * n))

    def under(cap):
        sketch = cs.EdgeSketch(memory=cap, threads=1)
        for part in np.array_split(np.arange(len(u)), 20):
            sketch.update(u[part], v[part])
        return sketch, sketch._state.resources

    sketch, resources = under("30M")
    assert sketch.connected(u[0], v[0])
    whole = resources.claimed - sketch.sketch_bytes
    assert whole > 50 * len(u)
    more = rng.integers(n, size=(2, 1000))
    resources.require(resources.room + whole // 2)  # As any other work would.
    assert resources.claimed - sketch.sketch_bytes < whole // 10
    sketch.update(*more)
    assert sketch.connected(*more).all()

    sketch, resources = under("13M")
    assert sketch.connected(u[0], v[0]) and resources.claimed - sketch.sketch_bytes < whole // 2
    sketch = cs.EdgeSketch(memory="12M")
    sketch.add_vertices(range(100_000))
    assert sketch.components().count == 100_000
    with pytest.raises(cs.MemoryLimitError, match="keeps a graph to search"):
        sketch.connected(0, 1)


def test_a_sketch_with_a_cache_is_freed_at_once():
    sketch = filled(cs.EdgeSketch(), [(1, 2, 1)])
    sketch.connected(1, 2)
    state = weakref.ref(sketch._state)
    gc.disable()
    try:
        del sketch
        assert state() is None
    finally:
        gc.enable()


def test_a_batch_of_several_chunks_outdates_the_cache():
    sketch = cs.EdgeSketch()
    sketch.update([0, 2], [1, 3])
    assert not sketch.connected(0, 3)
    sketch.update(np.full(CHUNK_UPDATES + 1, 1), np.full(CHUNK_UPDATES + 1, 2))
    assert sketch.connected(0, 3)


def test_a_cache_that_is_built_during_a_read_does_not_outlast_it():
    def rows():
        yield 1, 2
        assert not sketch.connected(0, 3)  # As another thread might ask.

    sketch = cs.EdgeSketch()
    sketch.update([0, 2], [1, 3])
    sketch.read(rows())
    assert sketch.connected(0, 3)
