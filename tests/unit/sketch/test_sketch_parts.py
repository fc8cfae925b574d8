"""The kernels of the linear sketch, against plain Python."""

import random

import numpy as np
import pytest

import cutsketch as cs
from cutsketch.base.edges import Edges, no_edges
from cutsketch.base.memory.resources import Resources
from cutsketch.sketch import linear
from cutsketch.sketch.boundary import EXHAUSTED, Tables
from cutsketch.sketch.gutter import Gutter
from cutsketch.sketch.pairs import EdgeBag, Pairs
from cutsketch.sketch.shapes import peeling_shape, proved_shape
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.names import Column, column_of, fields_of

from support.families import clique, columns, cycle, filled, random_stream

WORD, PRIME, GOLDEN, TAG = 2**64, 2**31 - 1, 0x9E3779B97F4A7C15, 2**30 - 1


def mix(x):
    x %= WORD
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % WORD
    x = (x ^ x >> 27) * 0x94D049BB133111EB % WORD
    return x ^ x >> 31


def plain_row(vertex, neighbours, shape, depth):
    """A row as docs/file-format.md describes it."""
    cells, fingerprint, listed = np.zeros((depth, shape.moments, shape.columns, shape.width, 4), object), 0, {}
    for neighbour, count in neighbours.items():
        own, other = (mix(x * GOLDEN + shape.salt) for x in (vertex, neighbour))
        low, high = sorted((own, other))
        hashed = mix(low * GOLDEN + high)
        level = min((64 - hashed.bit_length()) // 2, shape.levels - 1)
        if level >= depth:
            listed[neighbour] = count
            continue
        count, place, checksum = count if own < other else -count, mix(hashed + GOLDEN), hashed & TAG
        fingerprint += count * place
        lanes = [1, checksum, low & TAG ^ checksum, high & TAG ^ (checksum * 0x9E3779B1 >> 16) & TAG]
        for column in range(shape.columns):
            slot, place = divmod(place * shape.width, WORD)
            point = other >> 33 if column < 3 else other & PRIME
            for moment in range(shape.moments):
                cells[level, moment, column, slot] += [count * point**moment * lane % PRIME for lane in lanes]
    return (cells % PRIME).ravel().tolist(), fingerprint % WORD, listed


@pytest.mark.parametrize("method", ["auto", "sketch"])
@pytest.mark.parametrize(("kind", "k"), [(cs.EdgeSketch, 1), (cs.VertexSketch, 3)])
def test_rows_match_the_plain_version(kind, k, method, monkeypatch):
    monkeypatch.setattr(linear, "BUFFER_BYTES", 4096)
    rng = random.Random(1)
    updates = [(rng.randrange(3), rng.randrange(3, 1500), rng.choice([1, 1, 2, 4096, -1])) for _ in range(9000)]
    sketch = kind(k, method=method)
    for start in range(0, len(updates), 200):
        filled(sketch, updates[start : start + 200])
    assert sketch.sketch_bytes
    rows, ids = sketch._state.summary.rows, sketch._state.labels.ids
    block = rows.blocks[0]
    lanes, (starts, entries) = block.lane_starts(rows.shape), block.lists
    assert block.depth[:3].min() >= (2 if k == 1 else 1)
    for x in range(8):
        neighbours = {}
        for u, v, delta in updates:
            if ids[x] in (u, v):
                neighbours[u + v - int(ids[x])] = neighbours.get(u + v - int(ids[x]), 0) + delta
        neighbours = {other: count for other, count in neighbours.items() if count}
        cells, fingerprint, listed = plain_row(int(ids[x]), neighbours, rows.shape, block.depth[x])
        assert block.cells[lanes[x] : lanes[x + 1]].tolist() == cells
        assert block.fingerprints[x] == fingerprint
        assert {ids[entry & TAG]: entry >> 30 for entry in entries[starts[x] : starts[x + 1]]} == listed


@pytest.mark.parametrize("n", [1 << 22, (1 << 22) + 1, 1 << 30])
@pytest.mark.parametrize("deltas", [[1, -1, 1], [2**24 - 1, 1 - 2**24, 0]])
def test_routed_words_lose_no_bit(n, deltas):
    gutter, others = Gutter(12), [n - 1, n // 2 + 513, 600]
    gutter.parcels.append(gutter.route(Edges(np.int32([511] * 3), np.int32(others), np.int64(deltas)), n))
    assert gutter.used == (6 if n == 1 << 22 and deltas[0] == 1 else 12)
    starts, entries = gutter.runs(gutter.drain(n), 0, 512)
    assert starts[511] == 0 and [(entry & TAG, entry >> 30) for entry in entries] == list(
        zip(others, deltas, strict=True)
    )


def test_peeling_gives_back_any_count():
    counts = [1, 2, 3, 255, 256, 2**20, 2**24 - 1, 1024]
    state = filled(cs.EdgeSketch(8, method="sketch"), [(0, i + 1, c) for i, c in enumerate(counts)])._state
    assert state.nbytes and not state.summary.rows.lengths().any()
    group = np.array([0] + [-1] * len(counts), np.int32)
    found, status = Tables.of(state.summary.rows, state.labels.ids).peel(group, no_edges(), 99, Resources())
    assert status.tolist() == [EXHAUSTED]
    assert sorted(zip(found.v.tolist(), found.weight.tolist(), strict=True)) == list(enumerate(counts, 1))


def test_what_is_kept_does_not_depend_on_threads():
    updates = clique(range(700))
    assert len({filled(cs.EdgeSketch(2, threads=threads), updates).to_bytes() for threads in (1, 2, 5)}) == 1


def test_memory_follows_the_smaller_of_list_and_table():
    sparse = filled(cs.EdgeSketch(8), cycle(5000))
    assert sparse.sketch_bytes < 5000 * 80
    dense = filled(cs.EdgeSketch(1), clique(range(1500)))
    assert dense.sketch_bytes < 1500 * 1499 * 8 / 3


def test_churn_leaves_no_trace_in_the_lists():
    sketch, (u, v, _) = cs.EdgeSketch(), columns(cycle(600))
    sketch.update(u, v)
    before = sketch.sketch_bytes
    for _ in range(50):
        sketch.update(u, v)
        sketch.update(v, u, -1)
    assert sketch.sketch_bytes == before


def test_labels_keep_their_numbers_as_the_dictionary_grows():
    rng, labels, expected = random.Random(2), Labels(Resources()), {i: i for i in range(50)}
    labels.declare(range(50))
    for step in range(40):
        batch = [
            rng.choice([rng.randrange(-99, 9000), f"v{rng.randrange(3000)}" if step > 9 else 2**62]) for _ in range(300)
        ]
        assert labels.add(column_of(batch, "batch")).tolist() == [expected.setdefault(x, len(expected)) for x in batch]
    assert labels.names(np.arange(labels.count)) == list(expected)


def test_two_texts_with_one_id_are_refused():
    labels, first = Labels(Resources()), column_of(["oslo"], "")
    labels.add(first)
    with pytest.raises(cs.InputError, match="same 62-bit hash"):
        labels.add(Column(first.ids, fields_of(["riga"])))


def test_proved_shapes_grow_with_what_is_asked():
    assert proved_shape(1, -3).cells < proved_shape(1, -30).cells < proved_shape(200, -30).cells


def test_the_peeling_bound_holds_in_simulation():
    load, failure, rng = 3, 0.5, np.random.default_rng(3)
    shape, stuck = peeling_shape(load, np.log(failure)), 0
    for _ in range(3000):
        edges = rng.integers(shape.width, size=(load, shape.columns)) + np.arange(shape.columns) * shape.width
        while (lone := (np.bincount(edges.ravel(), minlength=shape.cells)[edges] == 1).any(axis=1)).any():
            edges = edges[~lone]
        stuck += len(edges) > 0
    assert 0 < stuck < 3000 * failure


def test_a_bag_that_overflowed_recovers_what_is_left():
    rng, bag = np.random.default_rng(4), EdgeBag(3000, 1e-3, 5, Resources())
    u, v = rng.integers(-(2**63), 2**63, (2, 40_000))
    bag.add(Pairs(u, v, np.full(len(u), 2)))
    assert bag.edges() is None
    bag.add(Pairs(v[3000:], u[3000:], np.full(len(u) - 3000, -2)))
    expected = {(min(pair), max(pair), 2) for pair in zip(u[:3000], v[:3000], strict=True)}
    assert set(zip(*bag.edges(), strict=True)) == expected


def test_random_streams_reach_the_tables():
    for method in ("sketch", "paper"):
        sketch = filled(cs.EdgeSketch(3, method=method, max_vertices=30), random_stream(7))
        assert sketch.edge_connectivity().guarantee == "verified"
        assert not any(rows.lengths().any() for rows in sketch._state.summary.layers)
