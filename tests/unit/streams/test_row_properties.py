"""Scores, times, events and failed edges, alone and together, against the plain model."""

import datetime
import itertools
import random

import networkx as nx
import pytest

import cutsketch as cs
from cutsketch.engine.strategies import filtering
from cutsketch.readers.text import excerpts
from cutsketch.streams import held_rows
from cutsketch.summaries.forests import levels

from support.row_model import Writing, graph_in, model, some_flags, some_rows

ALL = 1 << 12  # A k whose certificate is the whole graph.
KINDS = ("inserting", "inserting", "deleting", "log")


@pytest.fixture(autouse=True)
def short_batches(monkeypatch):
    """So that a small table is many batches, and a window many blocks."""
    monkeypatch.setattr("cutsketch.readers.bytes.files.PIECE_BYTES", 256)
    monkeypatch.setattr(excerpts, "PIECE_BYTES", 256)
    monkeypatch.setattr("cutsketch.readers.objects.rows.CHUNK_UPDATES", 5)
    monkeypatch.setattr(held_rows, "_BLOCK_ROWS", 4)
    monkeypatch.setattr(held_rows, "_BLOCKS_A_FILE", 2)


def case(seed, folder, *, in_order=False):
    rng = random.Random(seed)
    kind, writing = rng.choice(KINDS), Writing.any(rng)
    rows = some_rows(rng, kind, in_order=in_order)
    return rng, rows, some_flags(rng, rows, kind), writing, lambda: writing.source(rows, kind, folder)


def networkx_of(vertices, counts, _):
    graph = nx.Graph((*pair, {"weight": count}) for pair, count in counts.items())
    graph.add_nodes_from(vertices)
    return graph


@pytest.mark.sampled(1)
@pytest.mark.parametrize("seeds", [range(start, start + 100) for start in (0, 100, 200)], ids=str)
def test_the_graph_is_the_models(seeds, tmp_path, monkeypatch):
    for seed in seeds:
        rng, rows, flags, writing, source = case(seed, tmp_path)
        monkeypatch.setattr(held_rows, "_SHARE_OF_THE_ROOM", rng.choice((4, 1 << 60)))  # The second spills all.
        passes = rng.choice((None, None, 1))
        answer = cs.edge_connectivity(source(), ALL, repeats="count", passes=passes, **writing.arguments(flags))
        assert graph_in(answer) == model(rows, **flags), (seed, writing, flags)


@pytest.mark.long
@pytest.mark.parametrize("method", ["auto", "sketch"])
def test_every_question_and_verify_see_that_graph(method, tmp_path, monkeypatch):
    monkeypatch.setattr(filtering, "NOT_WORTH_THINNING", 0)
    for seed in range(300, 345):
        _, rows, flags, writing, source = case(seed, tmp_path)
        graph, arguments = networkx_of(*model(rows, **flags)), writing.arguments(flags) | {"repeats": "count"}
        parts, sketched = nx.number_connected_components(graph), arguments | {"method": method}
        answers = [
            components := cs.components(source(), **sketched),
            bridges := cs.bridges(source(), **sketched),
            cut_vertices := cs.cut_vertices(source(), **sketched),
            cut := cs.minimum_cut(source(), **sketched),
            estimate := cs.estimate_components(source(), 0.5, sample_rate=1, **sketched),
            test := cs.property_test(source(), "connected", 0.5, sample_rate=1, **sketched),
        ]
        single = {frozenset(edge) for edge in nx.bridges(graph) if graph.edges[edge]["weight"] == 1}
        assert components.count == estimate.estimate == parts and test.accepted == (parts <= 1), seed
        assert set(map(frozenset, bridges.bridges)) == single, seed
        assert set(cut_vertices.cut_vertices) == set(nx.articulation_points(graph)), seed
        assert cut.value == (nx.stoer_wagner(graph)[0] if parts == 1 and len(graph) > 1 else 0), seed
        assert all(cs.verify(answer, source(), **arguments).valid for answer in answers[seed % 2 :: 2]), seed


def test_a_spanning_forest_has_only_the_rows_that_count(tmp_path):
    for seed in range(400, 470):
        _, rows, flags, writing, source = case(seed, tmp_path)
        flags["weighted"] = True
        if flags.get("events") == "latest":
            graph = networkx_of(*model(rows, **flags))
        else:
            end = flags.get("until", max(row.time for row in rows))
            by_weight = {w: model([r for r in rows if r.weight == w], **flags | {"until": end}) for w in (3, 2, 1)}
            graph = nx.Graph([(*pair, {"weight": w}) for w, (_, counts, _) in by_weight.items() for pair in counts])
        answer = cs.estimate_mst(source(), 0.5, repeats="count", **writing.arguments(flags))
        assert answer.estimate == nx.minimum_spanning_tree(graph).size("weight"), (seed, flags)


def test_a_sample_sees_only_the_rows_that_count():
    n = 3000
    rows = [(x, x + 1, x % 2, x % 5) for x in range(n - 1)]
    chosen = {"score_column": 3, "time_column": 4, "min_score": 1, "window": 2, "vertices": n}
    kept = [row[:2] for row in rows if row[2] == 1 and row[3] > 2]
    there, here = (
        cs.estimate_components(*each, sample_rate=0.5, **flags)
        for each, flags in (((rows, 0.5), chosen), ((kept, 0.5), {"vertices": n}))
    )
    assert there.estimate == here.estimate != n - len(kept)


def pauses_of(rows, flags, every, by_time):
    """The flags of the model at each pause, with its rows and its time."""
    kept = [row for row in rows if flags.get("since", 0) <= row.time <= flags.get("until", row.time)]
    end = flags.get("until", kept[-1].time if kept else None)
    if by_time:
        multiples = range(-(-kept[0].time // every) * every, end, every) if kept else ()
        return [(kept, time) for time in (*multiples, end)]
    pauses = [(kept[:count], kept[count - 1].time) for count in range(every, len(kept) + 1, every)]
    moves_on = "window" in flags and kept and end != kept[-1].time
    return pauses + [(kept, end)] * bool(len(kept) % every or not kept or moves_on)


@pytest.mark.long
@pytest.mark.parametrize("by_time", [True, False])
def test_a_followed_sketch_has_the_models_graph_at_each_pause(by_time, tmp_path, monkeypatch):
    for seed in range(500, 600):
        rng, rows, flags, writing, source = case(seed, tmp_path, in_order=True)
        monkeypatch.setattr(held_rows, "_SHARE_OF_THE_ROOM", rng.choice((4, 1 << 60)))
        if "window" in flags:
            flags.pop("events", None)
        if "events" not in flags:
            flags["events"] = "count"
        sketch, every = cs.EdgeSketch(ALL), rng.choice((1, 3, 10))
        following = sketch.follow(source(), f"{every}s" if by_time else every, **writing.arguments(flags))
        for done, (seen, time) in itertools.zip_longest(following, pauses_of(rows, flags, every, by_time)):
            answer = sketch.edge_connectivity(repeats="count")
            assert graph_in(answer) == model(seen, **flags | {"until": time}) and done == answer.updates, seed
            assert _instant(answer.time) == (None if time is None else _instant(writing.time(time))) or not seen, seed


def _instant(time):
    return datetime.datetime.fromisoformat(time) if isinstance(time, str) else time


@pytest.mark.long
@pytest.mark.parametrize("method", ["auto", "sketch"])
def test_a_sweep_has_the_components_of_each_threshold(method, tmp_path, monkeypatch):
    monkeypatch.setattr(levels, "BATCH_EDGES", 0)
    for seed in range(700, 780 if method == "auto" else 720):
        rng, rows, flags, writing, source = case(seed, tmp_path)
        thresholds = [each / 10 for each in rng.sample(range(12), rng.randint(1, 4))]
        answer = cs.components(source(), sweep=thresholds, method=method, **writing.arguments(flags))
        table = answer.to_pandas()
        for level, threshold, column in zip((answer, *answer.sweep), (0, *thresholds), table.columns[1:], strict=True):
            graph = networkx_of(*model(rows, **flags | {"min_score": max(threshold, flags.get("min_score", 0))}))
            parts = set(map(frozenset, nx.connected_components(graph)))
            assert (level.components, level.largest) == (len(parts), max(map(len, parts), default=0)), seed
            assert {frozenset(part["vertex"]) for _, part in table.groupby(column, sort=False)} == parts, seed
        assert (
            answer.updates == model(rows, **flags)[2] and cs.verify(answer, source(), **writing.arguments(flags)).valid
        )
