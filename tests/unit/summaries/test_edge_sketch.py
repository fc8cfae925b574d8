"""Components, bridges and k-edge connectivity, for every method, with every witness recounted."""

import dataclasses
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import cutsketch as cs
from cutsketch.sketch.shapes import Shape
from cutsketch.summaries.forests import scan_first
from cutsketch.summaries.linear import edge

from support import families
from support.checks import check_connectivity, check_edge_answers
from support.families import clique, filled, parse, random_stream, signed_rows
from support.oracles import Graph, check_edge_cut, checked_subgraph

METHODS = ["auto", "sketch", "paper"]


@pytest.mark.sampled(1)
@pytest.mark.parametrize("method", METHODS)
def test_random_streams(method):
    for seed in range(25 if method == "paper" else 120):
        updates, k = random_stream(seed, most_count=3), random.Random(seed).choice([1, 2, 3, 5, 6, 11])
        sketch = filled(cs.EdgeSketch(k, seed, method, max_vertices=24), updates)
        check_edge_answers(Graph.of(updates), sketch, "count")
        check_edge_answers(Graph.of(updates).once(), sketch, "once")


def test_insert_only_streams_are_thinned_batch_by_batch(monkeypatch):
    monkeypatch.setattr(scan_first, "BATCH_EDGES", 8)
    thinned = 0
    for seed in range(80):
        updates, k = random_stream(seed, 40, deletions=False), 1 + seed % 5
        updates += random.Random(seed).sample(updates, len(updates) // 3)
        sketch = cs.EdgeSketch(k, insert_only=True)
        for start in range(0, len(updates), 15):
            filled(sketch, updates[start : start + 15])
        check_edge_answers(Graph.of(updates), sketch, "count")
        check_edge_answers(Graph.of(updates).once(), sketch, "once")
        assert sketch.components().guarantee == "exact" and sketch._state.summary.kept.size <= k * sketch.vertices
        thinned += not sketch._state.summary.whole
    assert thinned > 30


HARD = {
    "cycle": (families.cycle(3000), 2),
    "ring of cliques": (families.chain_of_cliques(4, 420, 1, ring=True), 3),
    "path of cliques": (families.chain_of_cliques(3, 420, 2, ring=False), 3),
    "K(k, n)": (families.bipartite(3, 1200), 3),
    "deleted to a path": (families.deleted_to_path(420), 2),
    "torus": (families.torus(4, 150), 4),
}


@pytest.mark.sampled(1)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("family", HARD)
def test_hard_families(family, method):
    updates, k = HARD[family]
    sketch, graph = cs.EdgeSketch(k, method=method, max_vertices=3000), Graph.of(updates)
    # Asking in between keeps the deletions from cancelling their insertions in the buffer.
    filled(sketch, [update for update in updates if update[2] > 0]).components()
    answer = filled(sketch, [(0, 0, 1), *(update for update in updates if update[2] < 0)]).edge_connectivity()
    assert answer.guarantee == ("exact" if method == "auto" and family in ("cycle", "torus") else "verified")
    expected = {"ring of cliques": 2, "path of cliques": 2, "deleted to a path": 1}.get(family)
    assert answer.connectivity == expected
    if expected:
        check_edge_cut(graph, answer.cut, expected)
    assert len(checked_subgraph(graph, answer.certificate).edge_classes(expected or k)) == 1
    assert set(map(frozenset, sketch.bridges().bridges)) == graph.bridges()


@pytest.mark.parametrize("method", ["sketch", "paper"])
@pytest.mark.parametrize(("k", "links"), [(37, 36), (64, 63), (64, 64)])
def test_large_k(k, links, method):
    updates = families.two_knots(70, links)
    check_connectivity(
        Graph.of(updates), filled(cs.EdgeSketch(k, 1, method, max_vertices=140), updates).edge_connectivity(), k
    )


@pytest.mark.parametrize("method", METHODS)
def test_cases_that_other_libraries_got_wrong(method):
    def ask(question, text, **arguments):
        return question(signed_rows(parse(text)), method=method, **arguments)

    triangles = "a-b b-c a-c d-e e-f d-f"
    assert ask(cs.bridges, triangles).bridges == ()
    assert ask(cs.edge_connectivity, triangles, k=1).cut.side == ("a", "b", "c")
    assert ask(cs.edge_connectivity, "a-b a-c a-d b-c b-d c-d a-a b-b c-c d-d", k=9).connectivity == 3
    assert ask(cs.edge_connectivity, "a-b a-b b-c b-c a-c a-c", k=9).connectivity == 4
    assert ask(cs.bridges, "a-b a-b b-c").bridges == (("b", "c"),)
    assert len(ask(cs.bridges, "a-b a-b b-c", repeats="once").bridges) == 2
    assert ask(cs.edge_connectivity, "a-b", k=2).connectivity == len(ask(cs.bridges, "a-b").bridges) == 1
    assert ask(cs.edge_components, "s-a a-t s-b b-t s-c c-t", k=3).groups()["s"] == ["s", "t"]
    assert ask(cs.components, "a-b a-b b-c ~a-b").count == 1
    assert ask(cs.components, "10-20 20-30 30-10").vertices == 3
    far = ask(cs.bridges, "5-9000000000 9000000000-77")
    assert (far.vertices, len(far.bridges)) == (3, 2) and far.sketch_bytes < 1 << 20


@pytest.mark.parametrize("method", METHODS)
def test_fewer_than_two_vertices(method):
    sketch = cs.EdgeSketch(2, method=method)
    for vertices in (0, 1):
        answer = sketch.edge_connectivity()
        assert (answer.k_connected, answer.connectivity, answer.cut) == (False, 0, None)
        assert sketch.components().count == sketch.edge_components().largest == vertices
        assert sketch.bridges().bridges == ()
        sketch.insert("a", "a")


def test_labels():
    sketch = cs.EdgeSketch()
    sketch.update([7, "007", -3, 2**70, np.uint64(2**64 - 1)], ["7", "é", "-3", str(2**70), 7.0])
    sketch.add_vertices(["bern", np.int8(4)])
    parts = sketch.components()
    assert parts.groups() == {
        -3: [-3],
        4: [4],
        7: [7, 2**64 - 1],
        2**70: [2**70],
        "007": ["007", "é"],
        "bern": ["bern"],
    }
    assert parts.connected("7", 2**64 - 1) and not parts.connected(7, "007") and parts.component_of("é") == "007"
    with pytest.raises(cs.InputError, match="unknown vertex 'rome'"):
        parts.connected(7, "rome")


def test_answers_are_frozen_and_outlive_updates():
    sketch = filled(cs.EdgeSketch(2), parse("a-b"))
    before, saved = sketch.components(), sketch.to_bytes()
    sketch.edge_connectivity()
    assert sketch.to_bytes() == saved
    filled(sketch, families.cycle(5000))
    assert before.groups() == {"a": ["a", "b"]} and before.forest.vertices == ["a", "b"]
    with pytest.raises(cs.InputError):
        before.connected("a", 4000)
    with pytest.raises(dataclasses.FrozenInstanceError):
        before.largest = 3


def test_two_way_listing_and_repeats_get_notices():
    triangle = parse("a-b b-c a-c")
    both = filled(cs.EdgeSketch(9), triangle + [(v, u, 1) for u, v, _ in triangle])
    assert both.edge_connectivity().connectivity == 2 and "both directions" in both.edge_connectivity().notices[0]
    counted = both.edge_connectivity(repeats="count")
    assert counted.connectivity == 4 and "--repeats once" in counted.notices[0]
    assert "--repeats count" in both.edge_connectivity(repeats="once").notices[0]
    both.insert("a", "b")
    assert both.edge_connectivity().connectivity == 4
    assert filled(cs.EdgeSketch(9), triangle).edge_connectivity().notices == ()


@pytest.mark.parametrize("method", METHODS)
def test_a_negative_count_is_an_error_only_when_asked(method):
    sketch = filled(cs.EdgeSketch(2, method=method), parse("a-b b-c ~c-d"))
    with pytest.raises(cs.InputError, match=r"'[cd]' - '[cd]' is deleted more often"):
        sketch.bridges()
    sketch.insert("d", "c")
    assert sketch.components().count == 2


@pytest.mark.parametrize("method", ["auto", "sketch"])
@pytest.mark.parametrize("copies", [2, 128, 129, 256])
def test_a_count_past_the_limit_is_an_error(method, copies):
    sketch = cs.EdgeSketch(2, method=method)
    sketch.update([1], [2], 2**24 - 1)
    assert sketch.edge_connectivity().k_connected
    sketch.update([1] * copies, [2] * copies, 2**24 - 1)
    with pytest.raises(cs.InputError, match="limit|deleted more often"):
        sketch.edge_connectivity()


def test_a_count_that_vanishes_from_the_tables_is_caught_by_the_fingerprint():
    sketch = cs.EdgeSketch(method="sketch")
    sketch.update([1] * 129, [2] * 129, [2**24 - 1] * 128 + [127])
    with pytest.raises(cs.InputError, match="far past the limit"):
        sketch.components()


@pytest.mark.parametrize(
    ("batch", "cause"),
    [
        ((["x", None], ["y", "z"]), "update 2 .* source is empty"),
        ((["x", "y"], ["y"]), "one length"),
        ((["x"], ["y"], [0.5]), "whole number"),
        ((["x"], ["y"], [2**24]), "limit"),
        ((["x"], ["y"], [2**80]), "whole numbers"),
        ((["x"], [[1, 2]]), "not a label"),
        (([True], ["y"]), "not a label"),
        (([1e300], [1]), "not a label"),
        ((np.array([np.nan]), [1]), "empty"),
        (("xy", "yz"), "array or a list"),
        ((["x" * 70_000], ["y"]), "longer than the limit"),
    ],
)
def test_a_rejected_batch_changes_nothing(batch, cause):
    sketch = filled(cs.EdgeSketch(), parse("a-b"))
    before = sketch.to_bytes()
    with pytest.raises(cs.InputError, match=cause):
        sketch.update(*batch)
    assert sketch.to_bytes() == before


def test_rejected_files_and_single_calls_change_nothing(write):
    sketch = filled(cs.EdgeSketch(insert_only=True), parse("a-b"))
    before = sketch.to_bytes()
    late = write("".join(f"{i} {i + 1}\n" for i in range(900_000)) + "oops\n")
    for call in (lambda: sketch.read(late), lambda: sketch.insert(" ", 1), lambda: sketch.delete("a", "b")):
        with pytest.raises(cs.InputError):
            call()
    assert sketch.to_bytes() == before


@pytest.mark.parametrize("settings", [{"k": 0}, {"k": 2.5}, {"method": "fast"}, {"threads": 0}, {"memory": "lots"}])
def test_bad_settings(settings):
    with pytest.raises(cs.InputError, match=next(iter(settings))):
        cs.EdgeSketch(**settings)


def test_a_question_cannot_ask_beyond_k():
    with pytest.raises(cs.InputError, match="needs k = 2"):
        cs.EdgeSketch(1).bridges()


def test_tables_that_are_too_small_say_undecided_and_never_guess(monkeypatch, cli, tmp_path):
    monkeypatch.setattr(edge, "tuned_shape", lambda k, salt: Shape(2, 5, salt))
    outcomes = set()
    for seed in range(60):
        updates = families.two_knots(12, 4, seed)
        try:
            check_connectivity(
                Graph.of(updates), filled(cs.EdgeSketch(5, seed, "sketch"), updates).edge_connectivity(), 5
            )
            outcomes.add("right")
        except cs.Undecided:
            outcomes.add("undecided")
            stuck = seed, updates
    assert outcomes == {"right", "undecided"}
    path = families.write_stream(tmp_path / "stuck.txt", stuck[1])
    result = cli("edge-connectivity", "-k", 5, "--method", "sketch", "--seed", stuck[0], path)
    assert (result.code, result.out) == (3, "") and "--seed" in result.err


def test_a_long_stream_takes_the_fast_path_on_any_number_of_threads(cli, tmp_path):
    path = tmp_path / "long.bin"
    assert cli("generate", "planted", path, "--vertices", 6000, "--degree", 1400, "--cut", 2).code == 0
    sketches = [cs.EdgeSketch(3, threads=threads) for threads in (1, 3)]
    for sketch in sketches:
        sketch.read(path)
    assert sketches[0].to_bytes() == sketches[1].to_bytes()
    answer = sketches[1].edge_connectivity()
    assert (answer.updates, answer.connectivity, answer.guarantee) == (5_040_002, 2, "verified")
    assert cs.verify(answer, path).valid


def test_following_a_source():
    sketch = cs.EdgeSketch()
    counts = [(done, sketch.components().count) for done in sketch.follow(iter([(1, 2), (3, 4), (2, 3)]), every=2)]
    assert counts == [(2, 2), (3, 1)]


def test_a_failure_in_the_middle_of_a_flush_is_never_forgotten(monkeypatch):
    sketch = filled(cs.EdgeSketch(), families.cycle(2000))
    with monkeypatch.context() as patch:
        patch.setattr("cutsketch.sketch.rows.absorb", lambda *given: bytearray(1 << 62))
        with pytest.raises(MemoryError):
            sketch.components()
    with pytest.raises(cs.CutsketchError, match="half applied"):
        sketch.components()


def test_calls_from_several_threads():
    updates, sketch, other = clique(range(300)), cs.EdgeSketch(2), filled(cs.EdgeSketch(2), parse("0-x"))

    def work(share):
        for i, (u, v, _) in enumerate(updates[share::6]):
            sketch.insert(u, v)
            if i % 2500 == 0:
                sketch.components()
                sketch.merge(other)

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(work, range(6)))
    assert sketch.updates == len(updates) + 18
    assert sketch.edge_connectivity().k_connected and sketch.vertices == 301


def test_the_memory_cap_is_an_error_that_loses_nothing():
    sketch = filled(cs.EdgeSketch(8, method="sketch", memory="2M"), families.cycle(2000))
    with pytest.raises(cs.MemoryLimitError, match="needs at least .* MiB"):
        sketch.components()
    assert cs.from_bytes(sketch.to_bytes()).edge_connectivity().connectivity == 2


@pytest.mark.parametrize("insert_only", [False, True])
@pytest.mark.parametrize("size", [120_000, 3_000_000])
def test_a_batch_that_passes_the_cap_is_refused_whole(size, insert_only):
    sketch = filled(cs.EdgeSketch(2, insert_only=insert_only, memory="3M"), parse("a-b b-c"))
    with pytest.raises(cs.MemoryLimitError):
        sketch.update(np.arange(size), np.arange(size) + 1)
    again = cs.from_bytes(sketch.to_bytes())
    assert again.updates == 2 and again.components().groups() == {"a": ["a", "b", "c"]}
