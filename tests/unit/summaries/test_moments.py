"""The vertex sketch of k moments, on graphs whose hubs hide all other edges from a plain sketch."""

import itertools
import random
from collections import Counter

import numpy as np
import pytest

import cutsketch as cs
from cutsketch.base.edges import Edges
from cutsketch.base.hashing import salt_for, tokens
from cutsketch.base.memory.resources import Resources
from cutsketch.sketch import tangles
from cutsketch.sketch.boundary import Tables
from cutsketch.sketch.sides import Sides
from cutsketch.summaries.linear import vertex

from support.families import around_hubs, clique, cliques_sharing, filled, inserts, signed_rows
from support.oracles import Graph, check_separator, checked_subgraph

PRIME = 2**31 - 1


@pytest.fixture
def sides_asked(monkeypatch):
    """How often the sides of a separator were empty, and how often they gave edges."""
    counts, ask = Counter(), Sides.ask

    def counting(*arguments):
        found, is_empty = ask(*arguments)
        counts["empty" if is_empty else "edges" if found.size else "nothing"] += 1
        return found, is_empty

    monkeypatch.setattr(Sides, "ask", counting)
    return counts


def pieces(graph, failed):
    rest = graph.igraph.copy()
    rest.delete_vertices([graph.index[x] for x in failed])
    return len(rest.connected_components())


def check_near_the_hubs(graph, sketch, suspects):
    """A certificate is a subgraph, so it has the same pieces if it has as many."""
    answer, k = sketch.vertex_connectivity(), sketch.k
    sparse = checked_subgraph(graph, answer.certificate)
    separators = [failed for size in range(k) for failed in itertools.combinations(suspects, size)]
    assert [pieces(sparse, failed) for failed in separators] == [pieces(graph, failed) for failed in separators]
    assert answer.guarantee == "verified" and set(sketch.cut_vertices().cut_vertices) == graph.cut_vertices()
    if answer.cut:
        check_separator(graph, answer.cut, answer.connectivity)
    s, t = graph.vertices[len(suspects)], max(graph.vertices)
    paths = graph.disjoint_paths(s, t)
    assert sketch.vertex_connectivity(between=(s, t)).connectivity == (None if paths >= k else paths)
    assert sketch.components_without(suspects[: k - 1]).count == pieces(graph, suspects[: k - 1])


@pytest.mark.sampled(2)
@pytest.mark.parametrize("k", [2, 3, 4, 6])
def test_hubs_as_separators_with_no_lists(k, sides_asked):
    for seed in range(8):
        updates = around_hubs(seed, k)
        halves = [filled(cs.VertexSketch(k, seed, "sketch"), updates[i::2]) for i in range(2)]
        sketch = cs.from_bytes((halves[0] + halves[1] + halves[1] - halves[1]).to_bytes())
        assert not sketch._state.summary.rows.lengths().any()
        check_near_the_hubs(Graph.of(updates), sketch, list(range(k + 1)))
    assert sides_asked["empty"] and sides_asked["edges"]


@pytest.mark.parametrize("k", [2, 3])
def test_lists_beside_tables_of_different_depths(k, sides_asked, monkeypatch):
    monkeypatch.setattr("cutsketch.sketch.shapes.Shape.break_even", 25)
    for seed in range(3):
        updates = around_hubs(seed + 20, k, 150)
        sketch = filled(cs.VertexSketch(k, seed), updates)
        check_near_the_hubs(Graph.of(updates), sketch, list(range(k + 1)))
        rows = sketch._state.summary.rows
        assert rows.lengths().any() and len(set(rows.depth().tolist())) > 1
    assert sides_asked["empty"]


@pytest.mark.parametrize(("k", "shared", "ring"), [(2, 1, False), (3, 2, False), (3, 1, True), (4, 1, True)])
def test_many_separators_in_a_row(k, shared, ring, sides_asked):
    size, rng = 120, random.Random(k)
    step = size - shared
    bypasses = inserts((c * step + 50, c * step + 170) for c in rng.sample(range(7), 3))
    updates = cliques_sharing(8, size, shared, ring) + bypasses
    graph, sketch = Graph.of(updates), filled(cs.VertexSketch(k, method="sketch"), updates)
    sparse = checked_subgraph(graph, sketch.vertex_connectivity().certificate)
    joints = [c * step + i for c in range(8) for i in range(shared)]
    for failed in itertools.combinations(joints, k - 1):
        assert pieces(sparse, failed) == pieces(graph, failed)
    assert sides_asked["edges"] and sides_asked["empty"] > 3
    assert sketch.blocks().blocks == len(graph.igraph.biconnected_components())


def twins(point_of):
    """Two labels that share one of their points under the default seed."""
    labels = np.arange(10**6, 10**6 + 300_000)
    points = point_of(tokens(labels, salt_for(1)))
    order = points.argsort()
    first = np.flatnonzero(np.diff(points[order]) == 0)[0]
    return labels[order[first : first + 2]].tolist()


@pytest.mark.parametrize("point_of", [lambda words: words >> np.uint64(33), lambda words: words & np.uint64(PRIME)])
def test_a_vertex_on_the_point_of_a_separator_is_not_hidden(point_of, sides_asked):
    hub, twin = twins(point_of)
    knots = clique([hub, twin, *range(200)]) + clique([hub, *range(200, 400)])
    for far in range(200, 206):
        sketch = filled(cs.VertexSketch(2, method="sketch"), [*knots, (twin, far, 3)])
        answer = sketch.vertex_connectivity()
        assert answer.k_connected and {twin, far} in [{u, v} for u, v, _ in answer.certificate.edges]
    assert sides_asked["edges"]
    assert filled(cs.VertexSketch(2, method="sketch"), knots).cut_vertices().cut_vertices == (hub,)


@pytest.mark.parametrize("k", [1, 2, 4])
@pytest.mark.parametrize("tangled", [138339, 904828, 8259185])
def test_two_edges_that_share_all_their_cells_are_found(tangled, k):
    """Under the default seed, those from each of these to 0 and to 1."""
    sketch = filled(cs.VertexSketch(k, method="sketch"), [*clique(range(200)), (0, tangled, 1), (tangled, 1, 3)])
    rows = sketch.sketch_bytes and sketch._state.summary.rows
    own = rows.blocks[0].cells[rows.blocks[0].lane_starts(rows.shape)[sketch._state.labels.vertex(tangled)] :]
    assert own[: rows.shape.cells * 4].reshape(-1, 4).any(axis=1).sum() == 5
    assert sketch.components().count == 1
    assert sketch.vertex_connectivity().connectivity == (None if k <= 2 else 2)
    assert set(sketch.edges_leaving([tangled])) <= {(tangled, 0, 1), (tangled, 1, 3)}


def test_two_suspects_are_taken_only_if_all_four_lanes_agree():
    first, second = [1, 5, 7, 11], [PRIME - 1, 2, 3, 4]
    cell = [(2 * x + 3 * y) % PRIME for x, y in zip(first, second, strict=True)]
    assert tangles._counts_that_give(cell, first, second) == [2, 3]
    for lane in (2, 3):
        assert tangles._counts_that_give([*cell[:lane], cell[lane] + 1, *cell[lane + 1 :]], first, second) is None


def test_one_side_that_gives_nothing_is_enough_to_be_undecided(monkeypatch):
    ask, calls = Sides.ask, itertools.count()

    def stuck_at_first(sides, *arguments):
        found, is_empty = ask(sides, *arguments)
        return found, is_empty and vars(sides).setdefault("first", call := next(calls)) != call

    monkeypatch.setattr(Sides, "ask", stuck_at_first)
    with pytest.raises(cs.Undecided):
        filled(cs.VertexSketch(2, method="sketch"), cliques_sharing(4, 200, 1)).cut_vertices()


def test_a_large_k_has_tables_that_give_so_many_edges():
    size, k = 130, 40
    assert [vertex.shape_with_moments(each, 0).cells for each in (2, 4, 5, k)] == [85, 85, 95, 345]
    knots = clique(range(size)) + clique(range(size, 2 * size)) + inserts((i, size + i) for i in range(100))
    for seed in range(2):
        assert (
            filled(cs.VertexSketch(k, seed, "sketch"), knots).vertex_connectivity(between=(0, 2 * size - 1)).k_connected
        )


def test_the_sums_of_sides_are_claimed_before_they_are_made():
    sketch = filled(cs.VertexSketch(2, method="sketch"), clique(range(50)))
    assert sketch.sketch_bytes
    tables = Tables.of(sketch._state.summary.rows, sketch._state.labels.ids)
    with pytest.raises(cs.MemoryLimitError):
        Sides(tables, np.arange(50, dtype=np.int32), Edges.room_for(0), 2, Resources(1, 200_000))


@pytest.mark.parametrize("far", range(300, 304))
def test_a_bad_count_behind_a_hub_is_named(far):
    knots = cliques_sharing(2, 200, 1)
    with pytest.raises(cs.InputError, match=rf"(7 - {far}|{far} - 7).* deleted more often"):
        filled(cs.VertexSketch(2, method="sketch"), [*knots, (7, far, -1)]).cut_vertices()


def test_tables_that_are_too_small_give_no_wrong_answer(monkeypatch):
    shape_with_moments, outcomes = vertex.shape_with_moments, set()
    monkeypatch.setattr(vertex, "shape_with_moments", lambda k, salt: shape_with_moments(k, salt)._replace(width=3))
    for seed in range(40):
        edges = cliques_sharing(2, 12, 1) + inserts([(0, 20)][seed % 2 :])
        try:
            answer = filled(cs.VertexSketch(2, seed, "sketch"), edges).vertex_connectivity()
            outcomes.add(answer.k_connected == (seed % 2 == 0))
        except cs.Undecided:
            outcomes.add("undecided")
    assert outcomes == {True, "undecided"}


def test_the_size_follows_the_vertices():
    def size(kind, k, degree):
        sketch, ring = kind(k), np.arange(4200)
        sketch.update(
            np.tile(ring, degree // 2), (np.tile(ring, degree // 2) + np.arange(1, degree // 2 + 1).repeat(4200)) % 4200
        )
        return len(sketch.to_bytes())

    kept = size(cs.VertexSketch, 2, 2000)
    assert kept < 2 * size(cs.EdgeSketch, 1, 2000) and kept < 4200 * 2000 * 8 / 2
    assert cs.plan(4200, 4200 * 1000, 2, kind="vertex").auto.sketch_bytes == pytest.approx(kept, rel=0.1)
    assert cs.plan(1e6, 1e9, 4, kind="vertex").sketch.sketch_bytes < 40 << 30


def test_a_pipe_and_a_cluster_use_it(client, tmp_path, sides_asked):
    updates = around_hubs(3, 3)
    graph, rows = Graph.of(updates), signed_rows(updates)
    (path := tmp_path / "hubs.txt").write_text("".join(f"{op} {u} {v}\n" for op, u, v in rows))
    for answer in (cs.cut_vertices(iter(rows), method="sketch"), cs.cut_vertices(path, method="sketch", client=client)):
        assert (set(answer.cut_vertices), answer.guarantee) == (graph.cut_vertices(), "verified")
    assert sides_asked
