"""Estimates and property tests, in seeded trials at sampling rates well below 1."""

import itertools
import random
import tracemalloc

import igraph
import numpy as np
import pytest

import cutsketch as cs
from cutsketch.base.memory.resources import Resources
from cutsketch.questions.property_test.testers import TESTERS
from cutsketch.summaries.sampled.induced import VertexSample
from cutsketch.updates import all_vertices
from cutsketch.updates.labels.names import column_of

from support import families
from support.families import clique, inserts, signed_rows
from support.oracles import Graph

TRIALS = 40
# With a true failure rate of 0.05, more misses than this in 40 trials have probability below 0.004.
MISSES_ALLOWED = 6


def table(updates):
    """An array whose third column is 1 for a deletion, with the arguments that say so."""
    rows = np.array([(u, v, delta < 0) for u, v, delta in updates for _ in range(abs(delta))])
    return rows, {"op_column": 3, "delete_value": 1, "vertices": int(rows[:, :2].max()) + 1}


def with_churn(updates, n):
    rng = random.Random(n)
    doomed = [(rng.randrange(n), rng.randrange(n)) for _ in range(n // 4)]
    return inserts(doomed) + updates + [(u, v, -1) for u, v in doomed]


def hidden_matching(groups, t, parity):
    """G(x, M) of Section 5: two paths a group, closed into two cycles, or crossed into one."""
    rng, updates, ends = random.Random(groups), [], []
    for group in range(groups):
        first, crossings = 4 * t * group, 0
        for j in range(t):
            v, u, bit = first + 4 * j, first + 4 * j + 2, rng.randrange(2)
            crossings ^= bit
            updates += inserts([(v, u + bit), (v + 1, u + 1 - bit)] + [(u, v + 4), (u + 1, v + 5)] * (j < t - 1))
        ends.append((first, u + (crossings ^ parity), u + 1 - (crossings ^ parity)))
    return updates, ends


def section_5(name, far, groups=6000):
    updates, ends = hidden_matching(groups, 1, not far)
    if name == "acyclic":
        # Groups of t = 1 close into a doubled edge, so each closing edge gets a vertex in its middle.
        return updates + inserts(
            pair for i, (v, u, _) in enumerate(ends) for pair in ((v, 4 * groups + i), (4 * groups + i, u))
        )
    closing = inserts(pair for v, u, other in ends for pair in ((v, u), (v + 1, other)))
    return updates + closing + inserts((v + 1, v + 5) for v, _, _ in ends[:-1])


def pendants(n, k):
    """A well-connected ring, on which as many vertices hang by k edges each."""
    ring = inserts((i, (i + step) % n) for i in range(n) for step in (1, 2))
    return ring + inserts((n + i, (i + j) % n) for i in range(n) for j in range(k))


def polygons(count, sides):
    return inserts((sides * c + i, sides * c + (i + 1) % sides) for c in range(count) for i in range(sides))


def islands(n):
    return inserts((i, i + 1) for i in range(n - 1) if i % 10 not in (0, 2, 5, 9))


@pytest.mark.sampled(1)
@pytest.mark.parametrize(
    ("updates", "truth"),
    [(islands(30_000), 12_000), (polygons(6000, 5), 6000), (families.cycle(30_000), 1)],
    ids=["islands", "too large to count", "connected"],
)
def test_component_intervals_cover_the_truth(updates, truth):
    (rows, arguments), misses = table(with_churn(updates, 30_000)), 0
    for seed in range(TRIALS):
        answer = cs.estimate_components(rows, 0.25, seed=seed, **arguments)
        assert answer.sample_rate < 0.45 and answer.guarantee == "probabilistic" and answer.vertices == 30_000
        misses += not (answer.low <= truth <= answer.high and abs(answer.estimate - truth) <= 0.25 * 30_000)
    assert misses <= MISSES_ALLOWED


def test_the_estimator_is_unbiased_and_a_lower_rate_widens_its_interval():
    rows, arguments = table(islands(30_000))
    answers = [cs.estimate_components(rows, 0.25, seed=seed, sample_rate=0.6, **arguments) for seed in range(20)]
    assert abs(np.mean([answer.estimate for answer in answers]) - 12_000) < 150
    thin = cs.estimate_components(rows, 0.25, sample_rate=0.05, **arguments)
    assert thin.high - thin.low > answers[0].high - answers[0].low and thin.sketch_bytes < answers[0].sketch_bytes / 5
    assert "too low" in thin.notices[-1]


@pytest.mark.parametrize("method", ["sketch", "paper"])
def test_estimates_are_the_same_through_tables(method):
    rows, arguments = table(with_churn(islands(1500), 1500))
    exact, sketched = (
        cs.estimate_components(rows, 0.25, sample_rate=0.5, method=each, **arguments) for each in ("auto", method)
    )
    assert exact.estimate == sketched.estimate and sketched.sketch_bytes > 5 * exact.sketch_bytes


@pytest.mark.sampled(1)
@pytest.mark.parametrize("whole", [True, False])
def test_mst_intervals_cover_the_truth(whole):
    rng, n = np.random.default_rng(1), 60_000
    u = np.concatenate([np.arange(n - 1), rng.integers(n, size=n // 2)])
    v = np.concatenate([np.arange(1, n), rng.integers(n, size=n // 2)])
    weight = rng.integers(1, 3, len(u)) if whole else rng.uniform(1, 2, len(u))
    graph = igraph.Graph(n, np.column_stack([u, v]).tolist())
    truth = weight[graph.spanning_tree(weight.tolist(), return_tree=False)].sum()
    doomed = np.column_stack([rng.integers(n, size=(9000, 2)), np.ones(9000)])
    rows = np.vstack(
        [np.c_[doomed, np.zeros(9000)], np.column_stack([u, v, weight, np.zeros(len(u))]), np.c_[doomed, np.ones(9000)]]
    )
    arguments, misses = {"op_column": 4, "delete_value": 1, "vertices": n}, 0
    assert cs.estimate_mst(rows, **arguments).estimate == pytest.approx(truth, rel=1e-12)
    for seed in range(TRIALS // 2):
        answer = cs.estimate_mst(rows, 0.6, max_weight=2, seed=seed, **arguments)
        assert answer.sample_rate < 0.6
        misses += not (answer.low <= truth <= answer.high and 1 / 1.6 <= answer.estimate / truth <= 1.6)
    assert misses <= MISSES_ALLOWED // 2


def test_an_exact_mst_without_deletions_keeps_one_forest():
    rng, n = np.random.default_rng(2), 500
    ends, weight = rng.integers(n, size=(600_000, 2)), rng.uniform(1, 9, 600_000)
    truth = weight[igraph.Graph(n, ends.tolist()).spanning_tree(weight.tolist(), return_tree=False)].sum()
    answer = cs.estimate_mst(np.column_stack([ends, weight]), max_weight=np.inf, vertices=n)
    assert answer.estimate == pytest.approx(truth) and answer.sketch_bytes < 100 * n


@pytest.mark.sampled(1)
@pytest.mark.parametrize("name", ["edge-connected", "vertex-connected"])
def test_neighbours_are_peeled_from_tables_after_heavy_churn(name):
    doomed = [(u, (u + step) % 2000) for u in range(2000) for step in range(5, 125)]
    for hang_by, accepted in ((2, False), (3, True)):
        rows, arguments = table(inserts(doomed) + pendants(1000, hang_by) + [(u, v, -1) for u, v in doomed])
        answer = cs.property_test(rows, name, k=3, sample_rate=0.2, **arguments)
        assert answer.accepted == accepted and answer.sketch_bytes > 500 * 0.2 * 2000
        assert accepted or cs.verify(answer, rows, **arguments).valid


def test_mst_of_small_graphs_is_exact():
    assert (
        cs.estimate_mst([("+", "a", "b", 5), ("+", "a", "b", 1), ("-", "b", "a", 1), ("+", "b", "c", 2)]).estimate == 7
    )
    forest = cs.estimate_mst([("a", "b", 0.5), ("c", "d", 2)])
    assert (forest.low, forest.high, forest.guarantee) == (2.5, 2.5, "exact") and "disconnected" in " ".join(
        forest.notices
    )
    with pytest.raises(cs.InputError, match="deleted more often"):
        cs.estimate_mst([("+", "a", "b", 5), ("-", "a", "b", 4)])
    with pytest.raises(cs.InputError, match="row 1: .* must be positive"):
        cs.estimate_mst([("a", "b", 0), ("a", "c", 1), ("b", "c", 1)])
    with pytest.raises(cs.InputError, match="row 2: the weight 9 .* from 1 to 4"):
        cs.estimate_mst([("a", "b", 1), ("a", "c", 9)], max_weight=4)


CASES = {
    # Section 5's far graphs have a component, or a cycle, for every few edges.
    "connected": ("connected", None, 0.19, section_5("connected", True), section_5("connected", False)),
    "acyclic": ("acyclic", None, 0.24, section_5("acyclic", True), section_5("acyclic", False)),
    "edge-connected": ("edge-connected", 3, 0.12, pendants(15_000, 2), pendants(15_000, 3)),
    "vertex-connected": ("vertex-connected", 3, 0.12, pendants(15_000, 2), pendants(15_000, 3)),
    "planar-bipartite": ("planar-bipartite", None, 0.33, polygons(10_000, 3), polygons(7500, 4)),
    "eulerian": ("eulerian", None, 0.3, inserts((0, i) for i in range(1, 20_000)), families.cycle(20_000)[1:]),
}


@pytest.mark.sampled(1)
@pytest.mark.parametrize("case", CASES)
def test_far_graphs_are_rejected_and_good_ones_accepted(case):
    name, k, epsilon, far, good = CASES[case]
    # The bounds of these two would sample all of so small a graph.
    rate = {"acyclic": 0.6, "vertex-connected": 0.3}.get(name)
    for updates, expected in ((far, False), (good, True)):
        (rows, arguments), misses = table(with_churn(updates, 20_000)), 0
        for seed in range(TRIALS // 4):
            answer = cs.property_test(rows, name, epsilon, k=k, seed=seed, sample_rate=rate, **arguments)
            assert answer.sample_rate < 0.65
            misses += answer.accepted != expected
        assert misses <= (2 if name == "acyclic" or not expected else 0)
        if expected:
            assert "not far from" in str(answer) and answer.guarantee == "probabilistic"
        else:
            assert answer.guarantee == "verified" and cs.verify(answer, rows, **arguments).valid


def test_the_rate_reaches_the_failure_probability():
    """Here the bound is tight: isolated vertices would be far easier to find than pairs."""
    (rows, arguments), rate = table(inserts((2 * i, 2 * i + 1) for i in range(5000)) * 2), None
    misses = 0
    for seed in range(100):
        answer = cs.property_test(rows, "connected", 0.49, seed=seed, failure_probability=0.2, **arguments)
        misses, rate = misses + answer.accepted, answer.sample_rate
    assert rate < 0.03 and 3 <= misses <= 32


def test_both_branches_of_the_cycle_tester():
    n = 50_000
    few = with_churn(inserts((i, i + 1) for i in range(200)), n)
    for extra, accepted in (([], True), ([(0, 200, 1)], False)):
        rows, arguments = table(few + extra)
        answer = cs.property_test(rows, "acyclic", 0.5, sample_rate=0.1, **arguments | {"vertices": n})
        assert (answer.accepted, answer.guarantee) == (accepted, "verified")
    assert len(answer.witness.vertices) == 201
    # Dense knots of 16 vertices, in a sample too thin to hold a cycle, are rejected by the count alone.
    knots = [
        edge
        for first in range(0, 16 * 600, 16)
        for edge in families.inserts((first + i, first + 8 + j) for i in range(8) for j in range(8))
    ]
    rows, arguments = table(knots)
    answer = cs.property_test(rows, "acyclic", 0.5, sample_rate=0.01, **arguments | {"vertices": n})
    assert (answer.accepted, answer.witness, answer.guarantee) == (False, None, "probabilistic")


def test_witnesses_name_unsampled_text_labels():
    pairs = [(f"v{u}", f"v{v}") for u, v, _ in pendants(1500, 2)]
    answer = cs.property_test(pairs, "vertex-connected", k=3, sample_rate=0.1)
    assert all(label.startswith("v") for label in answer.witness.separator) and cs.verify(answer, pairs).valid
    piped = cs.property_test(
        iter(pairs), "edge-connected", k=3, sample_rate=0.1, vertices=[f"v{i}" for i in range(3000)]
    )
    assert None in {outside for _, outside, _ in piped.witness.edges} and "pipe" in piped.notices[-1]


@pytest.mark.sampled(1)
@pytest.mark.parametrize("rate", [None, 0.5, 0.97])
def test_small_graphs_get_no_false_rejection(rate):
    for seed in range(25):
        updates = families.random_stream(seed, 12)
        graph, rows = Graph.of(updates), signed_rows(updates)
        odd = sum(sum(graph.crossing([x]).values()) % 2 for x in graph.vertices)
        truths = {
            "connected": graph.minimum_cut() > 0,
            "edge-connected": graph.minimum_cut() >= 3,
            "vertex-connected": graph.vertex_connectivity() >= 3,
            "acyclic": graph.igraph.is_acyclic() and max(graph.capacity, default=1) == 1,
            "planar-bipartite": graph.igraph.is_bipartite(),
            "eulerian": graph.minimum_cut() > 0 and odd <= 2,
        }
        assert truths.keys() == TESTERS.keys()
        for name, truth in truths.items():
            k = 3 if name.endswith("-connected") else None
            try:
                answer = cs.property_test(rows, name, k=k, seed=seed, sample_rate=rate, repeats="count")
            except cs.Undecided:
                assert name == "planar-bipartite" and len(graph.counts) > 3 * len(graph.vertices)
                continue
            if rate is None:
                assert answer.accepted == truth and "sampling rate is 1" in " ".join(answer.notices)
            assert answer.accepted or not truth or answer.guarantee == "probabilistic"
            assert answer.witness is None or cs.verify(answer, rows).valid


def test_a_path_is_eulerian_and_a_small_graph_is_connected():
    assert cs.property_test([(0, 1), (1, 2)], "eulerian", sample_rate=0.999).accepted
    assert cs.property_test([(u, v) for u, v, _ in clique(range(4))], "connected", sample_rate=0.999).accepted


def test_nothing_is_held_for_unsampled_vertices():
    rows, n = np.array([[1, 2], [3, 4]]), 30_000_000
    cs.estimate_components(rows, vertices=9, sample_rate=0.5)
    tracemalloc.start()
    answer = cs.estimate_components(rows, 0.5, vertices=n, sample_rate=0.001)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < n / 3 and answer.low <= n - 2 <= answer.high


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: cs.estimate_components([(1, 2)], 1.0), "--epsilon"),
        (lambda: cs.property_test([(1, 2)], "connected", 0), "--epsilon"),
        (lambda: cs.estimate_components([(1, 2)], sample_rate=1.5), "--sample-rate"),
        (lambda: cs.estimate_components(iter([(1, 2)])), "--vertices N"),
        (lambda: cs.estimate_components([(1, 20)], vertices=9, sample_rate=0.5), "row 1: 20 is not among the 9"),
        (lambda: cs.estimate_components([("a", "b")], vertices=list("abab"), sample_rate=0.99), "twice"),
        (lambda: cs.property_test([(1, 2)], "planar"), "must be one of"),
        (lambda: cs.property_test([(1, 2)], "edge-connected"), "needs -k"),
        (lambda: cs.property_test([(1, 2)], "eulerian", sample_rate=0.5, repeats="once"), "--repeats once"),
    ],
)
def test_bad_arguments(call, cause):
    with pytest.raises(cs.InputError, match=cause):
        call()


def test_no_certain_verdict_rests_on_the_declared_list(monkeypatch):
    monkeypatch.setattr(all_vertices, "_MOST_BYTES_TO_CHECK", 0)
    monkeypatch.setattr(all_vertices, "_LEAST_BYTES_TO_CHECK", 9000)  # Several shares.
    names = [f"v{i}" for i in range(2000)]
    path = list(itertools.pairwise(names))
    for seed in range(8):
        with pytest.raises(cs.InputError, match=f"list 'v{seed}' twice"):
            cs.property_test(path, "connected", 0.5, vertices=[*names, names[seed]], seed=seed)
    outcomes = set()
    for seed in range(20):
        try:
            outcomes.add(
                cs.property_test(path, "acyclic", 0.5, vertices=names[1:], sample_rate=0.5, seed=seed).accepted
            )
        except cs.InputError as error:
            outcomes.add("is not among the 1999 declared" in str(error) and "error")
    assert outcomes == {True, "error"}


@pytest.mark.sampled(3)
@pytest.mark.parametrize("rate", [0.9, 0.999, 0.9999, 1 - 1e-12])
@pytest.mark.parametrize("name", ["edge-connected", "vertex-connected"])
def test_far_graphs_are_rejected_at_rates_near_one(name, rate):
    for hang_by, accepted in ((2, False), (3, True)):
        rows, arguments = table(pendants(1000, hang_by))
        for seed in range(6):
            answer = cs.property_test(rows, name, 0.1, k=3, sample_rate=rate, seed=seed, **arguments)
            assert answer.accepted == accepted
        assert cs.verify(answer, rows, **arguments).valid


def test_every_witness_that_is_wholly_sampled_is_found():
    """At this rate the sample is the whole graph."""
    for seed in range(60):
        updates, k = families.random_stream(seed, 12), 2 + seed % 3
        graph = Graph.of(updates)
        answer = cs.property_test(signed_rows(updates), "vertex-connected", k=k, sample_rate=1 - 1e-12, repeats="count")
        if answer.accepted != (graph.vertex_connectivity() >= k):
            assert len(graph.vertices) <= k and answer.failure_probability == 1


def test_a_failure_probability_that_cannot_be_met_gets_a_notice():
    rows, ring = [(u, v) for u, v, _ in families.two_knots(12, 4)], signed_rows(families.cycle(3000))
    for answer in (
        cs.minimum_cut(rows, method="sketch", failure_probability=1e-30),
        cs.minimum_cut(rows, method="paper", failure_probability=1e-21),
        cs.cut_vertices([(1, 2), (2, 3)], method="paper", failure_probability=1e-30),
        cs.estimate_components(ring, sample_rate=0.5, failure_probability=1e-30),
        cs.property_test(ring, "connected", 0.5, sample_rate=0.9, failure_probability=1e-30),
    ):
        assert 2**-64 <= answer.failure_probability < 1e-16 and "is missed" in " ".join(answer.notices)
    assert not cs.minimum_cut(rows, method="sketch").notices


def test_a_source_without_weights_has_no_minimum_spanning_tree():
    with pytest.raises(cs.InputError, match="needs weights"):
        cs.estimate_mst(cs.components([("a", "b"), ("b", "c")]).forest)


@pytest.mark.parametrize("name", ["edge-connected", "vertex-connected"])
def test_more_neighbours_than_declared_vertices_is_an_error(name):
    ring, errors = [(f"v{i}", f"v{(i + 1) % 4}") for i in range(4)], set()
    for seed in range(30):
        try:
            assert cs.property_test(ring, name, k=2, vertices=["v1", "v2", "v3"], sample_rate=0.7, seed=seed).accepted
        except cs.InputError as error:
            errors.add(str(error))
    assert all("3 declared vertices" in error for error in errors) and any("more than" in error for error in errors)


def test_undeclared_neighbours_of_a_partial_sample_are_an_error():
    """Whichever vertices of the triangle are sampled, they see all three."""
    triangle = [("a", "b"), ("b", "c"), ("c", "a")]
    for seed in range(30):
        try:
            answer = cs.property_test(
                triangle, "vertex-connected", k=3, vertices=["a", "b"], sample_rate=0.5, seed=seed
            )
        except cs.InputError as error:
            assert "2 declared vertices" in str(error)
        else:
            assert answer.accepted and not sample_of(["a", "b"], 0.5, seed)


def sample_of(labels, rate, seed):
    held = VertexSample(rate, None, seed, Resources()).holds(column_of(labels, "labels").ids)
    return list(itertools.compress(labels, held))


def test_a_file_without_rows_is_not_asked_for_its_weights(write):
    weighed = write("a b 2\nb c 3\n", "weighed.txt")
    assert cs.estimate_mst([write("#nothing\n"), weighed], sample_rate=1).estimate == 5
