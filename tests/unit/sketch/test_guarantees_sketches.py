"""What docs/guarantees.md claims of the filter and the sketches: their checks, their sizes and their bounds."""

import math
import os
import re

import numpy as np
import pytest
from scipy import stats

import cutsketch as cs
from cutsketch.base.edges import no_edges
from cutsketch.base.hashing import pair_hashes, tokens
from cutsketch.base.keyed import Keyed
from cutsketch.base.memory.resources import Resources
from cutsketch.engine.strategies import filtering
from cutsketch.sketch.block import empty_block
from cutsketch.sketch.boundary import EXHAUSTED, NO_GROUP, Tables
from cutsketch.sketch.pair_table import PairTable
from cutsketch.sketch.shapes import Shape
from cutsketch.summaries.filter import budget
from cutsketch.summaries.linear import edge

from support import ROOT
from support.families import clique, cycle, filled, signed_rows, two_knots, write_stream
from support.old_sketches import with_samples

GUARANTEES = ROOT / "docs" / "guarantees.md"
PRIME, TAG = 2**31 - 1, 2**30 - 1


@pytest.fixture
def short_lists(monkeypatch):
    monkeypatch.setattr(budget, "SMALL_INPUT_PAIRS", 0)
    monkeypatch.setattr(budget, "_PAIRS_A_FOREST_EDGE", 0)


def test_exact_states_zero_and_verified_states_nothing():
    rows = signed_rows(cycle(9))
    answers = cs.bridges(rows), cs.bridges(rows, method="sketch"), cs.vertex_connectivity(rows, 2, method="sketch")
    stated = [(answer.guarantee, answer.to_dict()["failure_probability"]) for answer in answers]
    assert stated == [("exact", 0), ("verified", None), ("verified", None)]


def test_a_two_way_listing_is_not_told_by_the_low_bits_alone():
    """This count clears the lowest 40 bits of both fingerprints."""
    assert cs.minimum_cut([(1, 2, 2**40)], weighted=True).value == 2**40


def table_with(count):
    table = PairTable(48, 1)
    table.add(Keyed(np.uint64([1 << 30 | 2]), np.int64([count])))
    return table


def test_the_table_of_the_filter_must_end_with_every_cell_and_its_fingerprint_at_zero():
    assert table_with(5).peel(3).counts.tolist() == [5]
    vanished = table_with(PRIME - 1)
    vanished.add(Keyed(np.uint64([1 << 30 | 2]), np.int64([1])))
    assert not vanished._cells.any() and vanished.peel(3) is None
    damaged = table_with(5)
    damaged._cells[np.flatnonzero(damaged._cells == 0)[-1]] = 1
    assert damaged.peel(3) is None and not damaged._fingerprint.any()


def test_a_last_pass_that_falls_back_on_a_sketch_has_its_guarantee(short_lists):
    answer = cs.components(signed_rows([*clique(range(400)), (0, 1, -1)]), passes=2)
    assert (answer.count, answer.passes, answer.guarantee, answer.failure_probability) == (1, 2, "verified", None)


@pytest.mark.parametrize(("more_text", "later_ns"), [("\n", 0), ("", 10**10)], ids=["size", "time"])
def test_a_file_with_the_same_updates_may_not_change_either(more_text, later_ns, short_lists, tmp_path, monkeypatch):
    path = write_stream(tmp_path / "g.txt", [*two_knots(20, 1), (0, 1, -1)])
    stamp, text, certify = path.stat(), path.read_text(), filtering.Filter._certify

    def change_it(*given):
        path.write_text(text + more_text)
        os.utime(path, ns=(stamp.st_atime_ns, stamp.st_mtime_ns + later_ns))
        return certify(*given)

    monkeypatch.setattr(filtering.Filter, "_certify", change_it)
    with pytest.raises(cs.InputError, match="changed between"):
        cs.bridges(path)


def test_a_million_and_a_half_pairs_are_held_whole():
    pairs = np.column_stack(np.triu_indices(1800, 1))[:1_500_000]
    # Pairs that go and come back make the list overflow, so that it must cancel to go on.
    returning = pairs[:400_000]
    rows = np.vstack([np.insert(part, 2, gone, axis=1) for part, gone in ((pairs, 0), (returning, 1), (returning, 0))])
    # A lone vertex is never settled, so a sample would take a second pass.
    answer = cs.components(rows, op_column=3, delete_value=1, vertices=1801)
    assert (answer.count, answer.passes, answer.guarantee) == (2, 1, "exact")


def test_the_filter_names_a_pair_whose_count_is_past_the_limit():
    rows = [("+", "a", "b", 2**24 - 1), ("+", "a", "b", 2), ("-", "a", "b", 1)]
    with pytest.raises(cs.InputError, match="'a' - 'b' has a count of 16777216, past the limit"):
        cs.edge_connectivity(rows, 2, weighted=True)


def peel_one_cell(inside=(0,), *, other_end=1, checksum_error=0, level_error=0):
    """Forge a cell in the row of vertex 0, of three, that spells its edge to `other_end`."""
    shape, ids = Shape(1, 1, salt=3), np.arange(3)
    hashed = int(pair_hashes(np.int64([0]), np.int64([other_end]), shape.salt)[0])
    own, other = tokens(np.int64([0, other_end]), shape.salt).tolist()
    checksum, level = hashed & TAG ^ checksum_error, (64 - hashed.bit_length()) // 2 + level_error
    lanes = [1, checksum, min(own, other) & TAG ^ checksum, max(own, other) & TAG ^ (checksum * 0x9E3779B1 >> 16) & TAG]
    cells = np.zeros((3, shape.levels, 4), np.uint32)
    cells[0, level] = [(lane if own < other else -lane) % PRIME for lane in lanes]
    block = empty_block(3)._replace(
        depth=np.full(3, shape.levels, np.uint8), cells=cells.ravel(), fingerprints=np.zeros(3, np.uint64)
    )
    group = np.int32([0 if x in inside else NO_GROUP for x in ids])
    found, status = Tables(shape, [block], ids).peel(group, no_edges(), 9, Resources())
    assert status[0] != EXHAUSTED  # Either the cell is left, or the fingerprint that it never had.
    return list(zip(*found, strict=True))


@pytest.mark.parametrize(
    "forgery",
    [{"other_end": 7}, {"inside": (0, 1)}, {"checksum_error": 1 << 29}, {"level_error": 1}],
    ids=["no such vertex", "on one side", "checksum", "level"],
)
def test_a_cell_that_fails_one_check_yields_no_edge(forgery):
    assert peel_one_cell() == [(0, 1, 1)]
    assert peel_one_cell(**forgery) == []


@pytest.mark.parametrize("method", ["auto", "sketch"])
def test_tables_have_the_sizes_that_were_calibrated(method):
    calibrated = re.findall(r"^\| (\d+) \| (\d+) \| \d+ of ", GUARANTEES.read_text(), re.MULTILINE)
    assert len(calibrated) == 8
    for k, cells in calibrated:
        assert cs.EdgeSketch(int(k), method=method)._state.summary.rows.shape.cells == int(cells)


def chance_of_no_peeling(edges, shape):
    """A union bound over the sets of edges, each with its exact chance of having no cell with just one."""
    # groupings[s][j] counts the ways to split s edges into j groups of two or more.
    groupings, total = [[1], [0]], 0.0
    for s in range(2, edges + 1):
        joins, pairs_up = [*groupings[s - 1], 0], [0, *groupings[s - 2]]
        groupings.append([j * joins[j] + (s - 1) * pairs_up[j] for j in range(s // 2 + 1)])
        blocked = sum(ways * math.perm(shape.width, j) for j, ways in enumerate(groupings[s])) / shape.width**s
        total += math.comb(edges, s) * blocked**shape.columns
    return total


def cut_fails_at_most(failure, wanted, shape):
    """Whether both ways to fail stay within half, at the least L that leaves enough edges."""
    loads = np.arange(wanted, 2000)
    too_few = shape.levels * stats.binom.cdf(wanted - 1, loads + 1, 1 / 4)
    return chance_of_no_peeling(int(loads[too_few <= failure / 2][0]), shape) <= failure / 2


@pytest.mark.parametrize(("k", "targets", "n", "failure"), [(2, [2], 30, 1e-2), (6, [2, 4, 6], 1000, 1e-6)])
def test_the_tables_of_the_paper_meet_their_share_of_the_bound(k, targets, n, failure):
    sketch = cs.EdgeSketch(k, method="paper", max_vertices=n, failure_probability=failure)
    shapes, share = [rows.shape for rows in sketch._state.summary.layers], failure / (1 + len(targets))
    forest, doublings = shapes[: -len(targets)], shapes[-len(targets) :]
    assert len({shape.salt for shape in shapes}) == len(shapes)
    for wanted, shape in zip(targets, doublings, strict=True):
        assert cut_fails_at_most(share / (16 * n**4), wanted, shape)
    # A round halves the classes that find an edge, and the last one sees that none is left.
    assert all(cut_fails_at_most(1 / 16, 1, shape) for shape in forest)
    assert n * (15 / 16 / 2 + 1 / 16) ** (len(forest) - 1) <= share


def test_a_forest_of_the_paper_that_runs_out_of_rounds_is_undecided(monkeypatch):
    monkeypatch.setattr(edge, "paper_shapes", lambda settings: [Shape(1, 1)] * 3)
    outcomes = set()
    for seed in range(30):
        try:
            outcomes.add(filled(cs.EdgeSketch(1, seed, "paper"), cycle(12)).components().count)
        except cs.Undecided:
            outcomes.add("undecided")
    assert outcomes == {1, "undecided"}


def vertex_bound(n, k, rate, samples):
    return math.comb(n, 2) * math.comb(n - 2, k - 1) * (1 - rate**2 * (1 - rate) ** (k - 1)) ** samples


@pytest.mark.parametrize("k", [2, 3, 4])
def test_a_no_from_vertex_samples_states_the_bound_for_the_vertices_sketched(k):
    bow_tie, rate, samples = clique(range(5)) + clique(range(4, 9)), 1 / k, math.ceil(200 * k * k * math.log(2 * k))
    sketch = filled(cs.VertexSketch(k, method="paper", max_vertices=2 * k), bow_tie)
    answer, summary = sketch.vertex_connectivity(), sketch._state.summary
    assert summary.lifted.rows.depth().any() and summary.nodes.sample.max() + 1 == samples
    assert len(summary.nodes.ids) == pytest.approx(9 * samples * rate, rel=0.08)
    assert (answer.connectivity, answer.guarantee) == (1, "probabilistic")
    bound = vertex_bound(9, k, rate, samples)
    assert summary.nodes.sampling.failure_probability(9, k) == pytest.approx(bound, rel=1e-5, abs=0)
    assert answer.failure_probability == 2**-64 > bound

    fewer = with_samples(k, "sketch", bow_tie, samples=300).vertex_connectivity()
    assert fewer.failure_probability == pytest.approx(vertex_bound(9, k, 2 / (k + 1), 300), rel=1e-5, abs=0)
