"""k-vertex connectivity for every method, with each separator checked by removing it."""

import pytest

import cutsketch as cs
from cutsketch.summaries.forests import scan_first

from support import families
from support.checks import check_vertex_answers
from support.families import bipartite, clique, filled, parse, random_stream, signed_rows
from support.oracles import Graph, check_separator

METHODS = ["auto", "sketch", "paper"]


@pytest.mark.sampled(1)
@pytest.mark.parametrize("method", METHODS)
def test_random_streams(method):
    for seed in range({"auto": 120, "sketch": 120, "paper": 8}[method]):
        updates, k = random_stream(seed, 12 if method == "paper" else 20), 1 + seed % (3 if method == "paper" else 5)
        check_vertex_answers(Graph.of(updates), filled(cs.VertexSketch(k, seed, method, max_vertices=20), updates))


def test_insert_only_streams_keep_kn_edges(monkeypatch):
    monkeypatch.setattr(scan_first, "BATCH_EDGES", 8)
    for seed in range(100):
        updates, sketch = random_stream(seed, 36, deletions=False), cs.VertexSketch(1 + seed % 6, insert_only=True)
        for start in range(0, len(updates), 12):
            filled(sketch, updates[start : start + 12])
        check_vertex_answers(Graph.of(updates), sketch)
        assert sketch._state.summary.kept.size <= sketch.k * sketch.vertices
        assert sketch.vertex_connectivity().guarantee == "exact"


OVERLAPPING = clique(range(7)) + clique(range(5, 12))
FAMILIES = {
    "complete": (clique(range(3)), 2),
    "large complete": (clique(range(9)), None),
    "nearly complete": (clique(range(4))[1:], 2),
    "disconnected": (clique(range(4)) + clique(range(4, 8)), 0),
    "cliques that share k - 1": (OVERLAPPING, 2),
    "and one edge between them": ([*OVERLAPPING, (0, 11, 1)], None),
    "K(k, n - k)": (bipartite(3, 9), None),
    "K(k, n - k) less an edge": ([*bipartite(3, 9), (1, 7, -1)], 2),
    "bow tie, 4-edge-connected": (clique(range(5)) + clique(range(4, 9)), 1),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("family", FAMILIES)
def test_families(family, method):
    updates, expected = FAMILIES[family]
    sketch = filled(cs.VertexSketch(3, 1, method, max_vertices=12), updates)
    answer = sketch.vertex_connectivity()
    assert answer.connectivity == expected
    if method == "sketch":
        assert not sketch._state.summary.rows.lengths().any() and answer.guarantee == "verified"
    if method == "paper":
        assert sketch._state.summary.lifted.rows.depth().any() and not sketch._state.summary.exact.rows.lengths().any()
        assert answer.guarantee == ("probabilistic" if answer.cut else "verified")
        assert answer.cut is None or 0 < answer.failure_probability <= 1e-6
    if answer.cut:
        check_separator(Graph.of(updates), answer.cut, expected)


@pytest.mark.parametrize("k", [1, 2, 3])
def test_the_paper_takes_insertions_deterministically(k):
    rows = [(u, v) for u, v, _ in families.two_knots(300, 2)]
    answer = cs.vertex_connectivity(rows, k, method="paper", insert_only=True, memory="64M")
    assert (answer.connectivity, answer.guarantee, answer.passes) == (2 if k > 2 else None, "exact", 1)
    assert answer.sketch_bytes < 100 * k * 600 and answer.paper["theorem"].startswith("Theorem 4 ")
    *_, last = cs.watch(rows, "vertex-connectivity", k, every=50_000, method="paper", insert_only=True, memory="64M")
    assert (last.connectivity, last.guarantee) == (answer.connectivity, "exact")


@pytest.mark.parametrize("method", METHODS)
def test_cases_that_other_libraries_got_wrong(method):
    def ask(text, k):
        return cs.vertex_connectivity(signed_rows(parse(text)), k, method=method)

    assert ask("a-b b-c a-c d-e e-f d-f", 2).connectivity == 0
    loops = ask("a-b a-c a-d b-c b-d c-d a-a b-b c-c d-d", 4)
    assert (loops.connectivity, loops.cut) == (3, None)
    assert ask("a-b a-b b-c b-c a-c a-c", 3).connectivity == 2
    assert ask("a-b", 2).connectivity == 1
    assert ask("a-a", 1).connectivity == 0
    with pytest.raises(cs.InputError, match="deleted more often"):
        ask("a-b b-c ~a-c", 2)


def test_a_size_past_the_cap_is_refused_before_allocating():
    sketch = cs.VertexSketch(8, method="paper", memory="1G")
    with pytest.raises(cs.MemoryLimitError, match=r"needs at least [\d.]+ GiB .* --method auto"):
        filled(sketch, clique(range(300)))
    assert sketch.sketch_bytes < 1 << 20


def test_bad_questions():
    sketch = filled(cs.VertexSketch(2), parse("a-b b-c"))
    for call, cause in (
        (lambda: sketch.components_without(["a", "b"]), "fewer than k = 2"),
        (lambda: sketch.components_without(["z"]), "unknown vertex 'z'"),
        (lambda: sketch.vertex_connectivity(between=("a", "z")), "unknown vertex 'z'"),
        (lambda: sketch.vertex_connectivity(between=("a", "a")), "two different"),
    ):
        with pytest.raises(cs.InputError, match=cause):
            call()
