"""The exact algorithms, against brute force and igraph."""

import itertools
import random

import numba
import numpy as np
import pytest

from cutsketch.base.edges import Edges
from cutsketch.base.keyed import slices
from cutsketch.graph import classes
from cutsketch.graph.blocks import bridge_splits, vertex_splits
from cutsketch.graph.classes import edge_classes
from cutsketch.graph.cores import thin_with_cores
from cutsketch.graph.flow import cut_between, least_cut, network, push
from cutsketch.graph.forest import components
from cutsketch.graph.mincut import minimum_cut
from cutsketch.graph.scan import certificate, first_forests
from cutsketch.graph.search import find_cycle
from cutsketch.graph.separators import components_without, minimum_separator, separations, separator_between
from cutsketch.graph.skeleton import skeleton
from cutsketch.graph.turns import next_turn
from cutsketch.summaries.certifiers import certifier_for

from support.families import chain_of_cliques, clique, cycle, inserts, random_stream, torus
from support.oracles import Graph


def arrays(updates):
    n = 1 + max(max(u, v) for u, v, _ in updates)
    graph = Graph.of(updates, range(n))
    ends = np.array([sorted(pair) for pair in graph.counts], np.int32).reshape(-1, 2)
    return graph, n, Edges(ends[:, 0].copy(), ends[:, 1].copy(), np.array(graph.capacity, np.int64))


def as_graph(n, edges):
    return Graph.of(zip(*(column.tolist() for column in edges), strict=True), range(n))


def sparse_stream(seed):
    rng = random.Random(seed)
    n = rng.randint(10, 70)
    size = int(n * rng.uniform(1, 3.5))
    return [(*rng.sample(range(n), 2), rng.choice([1, 1, 1, 2])) for _ in range(size)]


STREAMS = [random_stream(seed, most_count=5) for seed in range(150)]
STREAMS += [sparse_stream(seed) for seed in range(150)]
STREAMS += [cycle(40), torus(2, 40), torus(9, 11), chain_of_cliques(9, 6, 2, ring=True)]
CASES = [arrays(stream) for stream in STREAMS]


def test_minimum_cut_and_its_side():
    for graph, n, edges in CASES:
        value = graph.minimum_cut()
        for found, side in (minimum_cut(n, edges, 10**9), least_cut(n, edges, value + 9)):
            assert 0 < side.sum() < n
            assert found == value == edges.crossing(side).weight.sum()
        assert value == 0 or minimum_cut(n, edges, value) is None


def test_cut_between_two_vertices():
    for graph, n, edges in CASES:
        value, side = cut_between(n, edges, 0, n - 1, 10**9)
        assert side[0] and not side[n - 1]
        assert value == graph.flow(0, n - 1) == edges.crossing(side).weight.sum()


@pytest.mark.sampled(2)
@pytest.mark.parametrize("k", [1, 2, 3, 4, 5, 7, 12])
def test_edge_classes(k):
    for graph, n, edges in CASES:
        part, parts = edge_classes(n, edges, k)
        assert {frozenset(np.flatnonzero(part == p).tolist()) for p in range(parts)} == graph.edge_classes(k)


@pytest.mark.parametrize("k", [1, 3, 6])
def test_certificate_keeps_small_cuts(k):
    for graph, n, edges in CASES:
        sparse = certificate(n, edges, k)
        assert sparse.weight.sum() <= k * (n - 1)
        assert as_graph(n, sparse).edge_classes(k) == graph.edge_classes(k)


@pytest.mark.parametrize("k", [2, 3, 5])
def test_a_tree_of_the_last_forest_is_joined_by_k_disjoint_paths(k):
    checked = 0
    for _, n, edges in CASES[::3]:
        kept, last = first_forests(n, edges.unweighted(), k)
        sparse, part = as_graph(n, edges.select(kept)), components(n, edges.select(last)).part
        for x in range(n):
            first = int(np.flatnonzero(part == part[x])[0])
            if first != x:
                assert sparse.disjoint_paths(first, x) >= k
                checked += 1
    assert checked > 100


def test_what_each_single_failure_cuts_off():
    for graph, n, edges in CASES:
        for at, below, rest in zip(*bridge_splits(n, edges), strict=True):
            ends = {edges.u[at], edges.v[at]}
            pieces = as_graph(n, edges.select(np.arange(edges.size) != at)).components()
            assert sorted(len(piece) for piece in pieces if piece & ends) == sorted([below, rest])
        for at, below, rest in zip(*vertex_splits(n, edges), strict=True):
            (own,) = (piece for piece in graph.components() if at in piece)
            assert below in [len(piece) for piece in graph.without([at]).components() if piece < own]
            assert below + rest + 1 == len(own)


@pytest.mark.sampled(3)
@pytest.mark.parametrize(
    ("kind", "k"), [("edge", 1), ("edge", 2), ("edge", 4), ("vertex", 2), ("vertex", 3), ("vertex", 5)]
)
def test_a_certifier_settles_only_what_k_paths_join(kind, k):
    settled = joined = 0
    for graph, n, edges in CASES[::3]:
        certifier = certifier_for(kind, k, n, 10**9)(n, k, 0)
        for half in (edges.select(np.arange(edges.size) % 2 == i) for i in (0, 1)):
            certifier.add(lambda most, spread=False, half=half: (half.select(part) for part in slices(half.size, most)))
        kept, part = as_graph(n, certifier.edges).once(), certifier.classes().part
        assert certifier.size <= k * (n - 1) and kept.counts.keys() <= graph.counts.keys()
        for x in range(0, n - 1, 2):
            paths = [
                each.flow(x, n - 1) if kind == "edge" else each.disjoint_paths(x, n - 1)
                for each in (kept, graph.once())
            ]
            assert min(paths[0], k) == min(paths[1], k) and (paths[0] >= k or part[x] != part[n - 1])
            settled, joined = settled + (part[x] == part[n - 1]), joined + (paths[0] >= k)
    assert settled > joined / 5 > 20


def test_bridges_cut_vertices_and_cycles():
    for graph, n, edges in CASES:
        assert set(as_graph(n, edges.select(bridge_splits(n, edges).at)).counts) == graph.bridges()
        assert set(vertex_splits(n, edges).at.tolist()) == graph.cut_vertices()
        for odd, none_expected in ((True, graph.igraph.is_bipartite()), (False, graph.igraph.is_acyclic())):
            found = find_cycle(n, edges.unweighted(), odd=odd)
            assert (found is None) == none_expected
            if found:
                assert len(set(found)) == len(found) > 2 and (len(found) % 2 or not odd)
                assert all(frozenset((x, found[i - 1])) in graph.counts for i, x in enumerate(found))


@pytest.mark.sampled(1)
@pytest.mark.parametrize("k", [1, 2, 3, 5, 30])
def test_minimum_separator(k):
    for graph, n, edges in CASES:
        value, separator = minimum_separator(n, edges, k)
        assert value == min(k, graph.vertex_connectivity())
        if separator is None:
            assert value in (k, n - 1)
        else:
            assert len(separator) == value < k
            assert len(graph.without(separator.tolist()).components()) > 1


def test_separator_between_two_vertices():
    for graph, n, edges in CASES:
        if frozenset((0, n - 1)) not in graph.counts:
            separator = separator_between(n, edges, 0, n - 1, n)
            assert len(separator) == graph.disjoint_paths(0, n - 1)
            assert graph.without(separator.tolist()).flow(0, n - 1) == 0


def test_a_long_ladder_on_which_contraction_stalls():
    rungs = 30_000
    rails = [(2 * i + side, (2 * i + side + 2) % (2 * rungs)) for i in range(rungs) for side in (0, 1)]
    _, n, edges = arrays(inserts(rails + [(2 * i, 2 * i + 1) for i in range(rungs)]))
    assert minimum_cut(n, edges, 10)[0] == 3
    assert edge_classes(n, edges, 3).parts == 1
    assert minimum_separator(n, edges, 4)[0] == 3


def worn_shape(seed):
    """A ring of some width with some hubs, less a few edges: long paths are handed from source to source."""
    rng = random.Random(seed)
    n, width, hubs, spokes = rng.randint(60, 130), rng.randint(1, 4), rng.randint(0, 3), rng.choice([1, 4])
    pairs = [(x, (x + step) % n) for x in range(n) for step in range(1, width + 1)]
    pairs += [(x, n + hub) for hub in range(hubs) for x in range(hub, n, spokes)]
    number = rng.sample(range(n + hubs), n + hubs)
    return inserts((number[u], number[v]) for u, v in pairs if rng.random() > seed % 3 * 0.04)


@pytest.mark.sampled(3)
@pytest.mark.parametrize("seed", range(24))
def test_rings_and_hubs(seed):
    graph, n, edges = arrays(worn_shape(seed))
    assert least_cut(n, edges, 99)[0] == graph.minimum_cut()
    assert minimum_separator(n, edges, 12)[0] == graph.vertex_connectivity()
    for k in (3, 5, 8):
        part, parts = edge_classes(n, edges, k)
        assert {frozenset(np.flatnonzero(part == p).tolist()) for p in range(parts)} == graph.edge_classes(k)


@pytest.mark.sampled(10)
@pytest.mark.parametrize("seed", range(20))
def test_rings_of_layers_whose_paths_are_found_many_at_once(seed):
    rng = random.Random(seed)
    layers = [range(9 * i, 9 * i + rng.randint(4, 8)) for i in range(rng.randint(9, 14))]
    number = {x: i for i, x in enumerate(sorted((x for layer in layers for x in layer), key=lambda _: rng.random()))}
    pairs = [(number[u], number[v]) for i, layer in enumerate(layers) for u in layer for v in layers[i - 1]]
    graph, n, edges = arrays(inserts(pair for pair in pairs if rng.random() > seed % 2 * 0.1))
    value, separator = minimum_separator(n, edges, 30)
    assert value == len(separator) == graph.vertex_connectivity()
    assert len(graph.without(separator.tolist()).components()) > 1
    for t in (t for t in range(1, 9) if frozenset((0, t)) not in graph.counts):
        assert len(separator_between(n, edges, 0, t, n)) == graph.disjoint_paths(0, t)


@numba.njit
def _push(net, source, limit):
    return push(net, source, limit)


def dual_homed_sites(sites):
    inside = [edge for site in range(sites) for edge in clique(range(4 * site, 4 * site + 4))]
    return inside + inserts((4 * site + hub, 4 * sites + hub) for site in range(sites) for hub in (0, 1))


def wheel(n):
    return cycle(n) + inserts((x, n) for x in range(n))


def uneven_tube(rings):
    rng, n = random.Random(rings), 6 * rings
    pairs = [(x, y) for x in range(n) for y in ((x + 6) % n, x - x % 6 + (x + 1) % 6)]
    return [(u, v, rng.randint(1, 999)) for u, v in pairs]


@pytest.mark.parametrize("rings", range(6, 16))
def test_long_paths_of_uneven_widths(rings):
    graph, n, edges = arrays(uneven_tube(rings))
    assert least_cut(n, edges, 9999)[0] == graph.minimum_cut()
    part, parts = edge_classes(n, edges, 1900)
    assert {frozenset(np.flatnonzero(part == p).tolist()) for p in range(parts)} == graph.edge_classes(1900)


@pytest.mark.sampled(1)
@pytest.mark.parametrize(
    ("updates", "k", "most"), [(dual_homed_sites(500), 4, 30), (wheel(2000), 3, 300), (uneven_tube(1000), 1900, 250)]
)
def test_hard_shapes_cost_few_searched_arcs_an_edge(updates, k, most, monkeypatch):
    """The searches count their own work, so this needs no clock."""
    work = []

    def counting(*arguments):
        reached, arcs = _push(*arguments)
        work.append(arcs)
        return reached, arcs

    monkeypatch.setattr(classes, "push", counting)
    monkeypatch.setattr(classes, "_split", classes._split.function)
    monkeypatch.setattr(classes, "next_turn", numba.njit(lambda order, arcs: next_turn(order, arcs)))
    _, n, edges = arrays(updates)
    edge_classes(n, edges, k)
    assert 0 < sum(work) < most * edges.size


def rounds_for_classes(updates, k, monkeypatch):
    rounds = []
    monkeypatch.setattr(classes, "network", lambda n, edges: rounds.append(n) or network(n, edges))
    _, n, edges = arrays(updates)
    return edge_classes(n, edges, k).parts, len(rounds)


def test_a_chain_is_halved(monkeypatch):
    blocks = [range(start, start + 5) for start in range(0, 2560, 5)]
    links = inserts((block[side], block[side] + 5) for block in blocks[:-1] for side in (0, 1))
    parts, rounds = rounds_for_classes([edge for block in blocks for edge in clique(block)] + links, 4, monkeypatch)
    assert parts == len(blocks) and 0 < rounds <= 16


def test_light_hubs_do_not_hide_the_heavy_one(monkeypatch):
    """A root in a site splits off only that site, and a spanning tree can pass through them all."""
    sites, hub = [range(start, start + 12) for start in range(0, 3600, 12)], 3600
    updates = inserts((site[i], site[i - step]) for site in sites for i in range(12) for step in (1, 2, 3))
    for i, site in enumerate(sites):
        updates += [(site[3], hub, 2), (site[6], (site[6] + 6) % hub, 1), (site[9], hub + 1 + i // 150, 1)]
    parts, rounds = rounds_for_classes(updates, 6, monkeypatch)
    assert parts == len(sites) + 1 and 0 < rounds <= 4


@pytest.mark.parametrize("limit", range(20, 34))
def test_the_last_paths_may_be_one_wide(limit):
    """One neighbour leads to thirty paths, so that each takes a search of its own."""
    _, n, edges = arrays([(0, 1, 99), *inserts(pair for x in range(3, 33) for pair in ((1, x), (x, 2)))])
    cut = cut_between(n, edges, 0, 2, limit)
    assert (cut and cut[0]) == (30 if limit > 30 else None)


def parted_pairs(n, edges, separators):
    pieces = (components_without(n, edges, np.array(failed, int)).part for failed in separators)
    return {
        (u, v)
        for part, failed in zip(pieces, separators, strict=True)
        for u, v in itertools.combinations(range(n), 2)
        if part[u] != part[v] and u not in failed and v not in failed
    }


@pytest.mark.parametrize("k", [2, 3, 4])
def test_separations_of_a_skeleton_part_all_that_can_be_parted(k):
    shrunk = 0
    for seed in range(25):
        _, n, edges = arrays(random_stream(seed, 16))
        vertices, small = skeleton(n, edges, thin_with_cores(n, edges, k)[1], k)
        found = [vertices[each].tolist() for each, _ in separations(len(vertices), small, np.arange(len(vertices)), k)]
        possible = [failed for size in range(k) for failed in itertools.combinations(range(n), size)]
        assert parted_pairs(n, edges, found) == parted_pairs(n, edges, possible) and all(
            len(each) < k for each in found
        )
        shrunk += len(vertices) < n
    assert shrunk > 2
