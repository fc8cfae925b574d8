"""The two-pass minimum cut, for every method."""

import os
import random

import numpy as np
import pytest

import cutsketch as cs
from cutsketch.base.edges import Edges
from cutsketch.base.memory.resources import Resources
from cutsketch.summaries.forests import scan_first
from cutsketch.summaries.mincut import contractions, first_pass, repetitions
from cutsketch.summaries.mincut.pools import Reservoir

from support import families
from support.families import clique, inserts, parse, random_stream, two_knots
from support.oracles import Graph, check_edge_cut

METHODS = ["auto", "sketch", "paper"]


def rows(updates):
    if all(delta > 0 for _, _, delta in updates):
        return updates
    return [("+" if delta > 0 else "-", u, v, abs(delta)) for u, v, delta in updates]


def check(updates, method, **arguments):
    answer, graph = cs.minimum_cut(rows(updates), weighted=True, method=method, **arguments), Graph.of(updates)
    graph = graph.once() if arguments.get("repeats") == "once" else graph
    assert answer.value == graph.minimum_cut()
    check_edge_cut(graph, answer.cut, answer.value)
    assert answer.passes == 2 or method == "auto"
    assert answer.guarantee != "probabilistic" or 0 < answer.failure_probability <= 1e-4
    return answer


@pytest.mark.sampled(1)
@pytest.mark.parametrize("deletions", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_random_streams(method, deletions):
    for seed in range(10 if method == "paper" else 50):
        updates = random_stream(seed, 12 if method == "paper" else 24, deletions, most_count=40)
        check(updates, method, seed=seed, repeats="count")


def crowded(size):
    """The cut's edges meet at two vertices of one side, which it very nearly splits in half."""
    links = inserts((i % 2, size + i) for i in range(size - 2))
    return clique(range(size)) + clique(range(size, 2 * size)) + links


PLANTED = {
    "d_min - 1": (two_knots(30, 28), 28),
    "crowded": (crowded(30), 28),
    "ring of cliques": (families.chain_of_cliques(6, 14, 6, ring=True), 12),
    "disconnected": (two_knots(12, 0), 0),
    "lone vertex": (clique(range(25)), 24),
    "two weighted cliques": (parse("a-b:3 a-c:3 a-d:3 b-c:2 b-d:2 c-d:2 e-f:3 e-g:3 e-h:3 f-g:2 f-h:2 g-h:2 a-e:6"), 6),
}


@pytest.mark.sampled(5)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("family", PLANTED)
def test_planted_cuts(family, method):
    updates, value = PLANTED[family]
    assert check(updates, method).value == value
    u, v = updates[0][0], updates[-1][1]
    assert check([(u, v, 3), *updates, (v, u, -3)], method).value == value


@pytest.mark.long
@pytest.mark.parametrize("method", METHODS)
def test_deletions_draw_from_l0_samplers(method, monkeypatch):
    drawn, original = [], contractions.hashed_pools
    monkeypatch.setattr(contractions, "hashed_pools", lambda *given: drawn.append(original(*given)) or drawn[0])
    monkeypatch.setattr(first_pass, "SMALL_GRAPH_EDGES", 1000)
    # Vertex 0 folds its row for edges that are then deleted, so its sample must be peeled from tables.
    leaves = np.arange(1000, 3200)
    doomed = [(0, leaf, 1) for leaf in leaves.tolist()]
    anchors = [(leaf, 1 + (leaf + step) % 30, 20) for leaf in leaves.tolist() for step in (0, 7, 11)]
    updates = two_knots(60, 40) + anchors + doomed
    filler = [(1, 2, 1), (1, 2, -1)] * 600_000
    monkeypatch.setattr("cutsketch.sketch.linear.BUFFER_BYTES", 1 << 12)
    answer = check(updates + filler + [(u, v, -1) for u, v, _ in doomed], method, failure_probability=1e-4)
    assert (answer.value, answer.passes, answer.guarantee) == (40, 2, "probabilistic")
    assert drawn[0].starts[1] >= 59


def test_auto_takes_the_cheapest_way(monkeypatch):
    monkeypatch.setattr(first_pass, "SMALL_GRAPH_EDGES", 20_000)
    monkeypatch.setattr(scan_first, "BATCH_EDGES", 500)
    small = check(two_knots(60, 45), "auto")
    assert (small.passes, small.guarantee) == (1, "exact")
    proved_in_one_pass = check(two_knots(160, 5), "auto")
    assert (proved_in_one_pass.passes, proved_in_one_pass.guarantee) == (1, "exact")
    small_certificate = check(two_knots(160, 50) + inserts(("x", i) for i in range(40)), "auto")
    assert (small_certificate.passes, small_certificate.guarantee) == (2, "exact")
    contracted = check(two_knots(160, 100), "auto")
    assert (contracted.passes, contracted.guarantee) == (2, "probabilistic")
    once = check([(u, v, 3) for u, v, _ in two_knots(160, 100)], "auto", repeats="once")
    assert (once.value, once.passes, once.guarantee) == (100, 2, "exact")


@pytest.mark.parametrize("method", METHODS)
def test_two_way_listing(method):
    pairs = [pair for u, v, _ in two_knots(12, 5) for pair in ((u, v), (v, u))]
    assert cs.minimum_cut(pairs, method=method).value == 5
    assert cs.minimum_cut(pairs, method=method, repeats="count").value == 10


def test_large_capacities():
    assert check([(1, 2, 10**12), (2, 3, 10**12 + 1), (1, 3, 5)], "sketch").value == 10**12 + 5


def test_the_reservoir_samples_in_proportion_to_weight():
    reservoir, weights = Reservoir(20_000, 1, Resources()), [1, 5, 1, 10, 3]
    for i, weight in enumerate(weights):
        reservoir.add([Edges(np.int32([0]), np.int32([i + 1]), np.int64([weight]))], 6)
    shares = np.bincount(reservoir.pools(6).neighbours[:20_000])[1:] / 20_000
    assert np.abs(shares - np.array(weights) / 20).max() < 0.012


def test_repetitions_follow_the_failure_probability():
    assert repetitions.independent(1e-4).repetitions == 2354
    for failure in (0.3, 1e-4, 1e-12):
        size = repetitions.pool_size(failure, 256)
        pooled = repetitions.pooled(failure, size, size, ends_dependent=False).repetitions
        assert 1 < pooled / repetitions.independent(failure).repetitions < 3


def test_a_generator_is_spooled():
    answer = cs.minimum_cut(((u, v) for u, v, _ in two_knots(12, 4)), method="sketch")
    assert (answer.value, answer.passes) == (4, 2) and any("spooled" in notice for notice in answer.notices)


@pytest.mark.parametrize("keep_stamp", [False, True])
def test_a_file_that_changes_between_passes_is_an_error(write, monkeypatch, keep_stamp):
    path, original = write("1 2\n2 3\n1 3\n3 4\n"), contractions.common_classes

    def change_it(*given):
        stamp = path.stat()
        path.write_text("1 2\n2 3\n1 3\n2 4\n" + "1 4\n" * (not keep_stamp))
        os.utime(path, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
        return original(*given)

    monkeypatch.setattr(contractions, "common_classes", change_it)
    with pytest.raises(cs.InputError, match="changed between passes"):
        cs.minimum_cut(path, method="sketch")


@pytest.mark.parametrize("weight", ["1.5", "-2", "many", "nan", "1e30"])
def test_capacities_must_be_whole(write, weight):
    with pytest.raises(cs.InputError, match="line 2: the weight"):
        cs.minimum_cut(write(f"a b 1\nb c {weight}\n"), weighted=True)


@pytest.mark.parametrize("method", METHODS)
def test_other_bad_input_and_tiny_graphs(method):
    with pytest.raises(cs.InputError, match="deleted more often"):
        cs.minimum_cut(rows(parse("a-b:4 b-c:4 ~a-c")), weighted=True, method=method)
    for source in ([], [("a", "a")]):
        answer = cs.minimum_cut(source, method=method)
        assert (answer.value, answer.cut) == (0, None)
    if method != "auto":
        with pytest.raises(cs.InputError, match="distinct neighbours"):
            cs.minimum_cut([(1, 2)], repeats="once", method=method)


def test_a_late_deletion_restarts_the_run(write):
    rng = random.Random(0)
    lines = [f"{u} {v}\n" for u, v, _ in rng.sample(clique(range(200)), 19_900)]
    assert cs.minimum_cut(write("".join(lines) + "- 0 1\n")).value == 198
