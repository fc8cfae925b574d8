"""The first pass of the minimum cut, piece by piece."""

import random
import time

import numpy as np
import pytest

import cutsketch as cs
from cutsketch.base.edges import Edges
from cutsketch.base.memory.resources import OverTheCap, Resources
from cutsketch.graph.forest import components, partition_by
from cutsketch.readers.formats.binary import HEADER, RECORD
from cutsketch.summaries.forests import scan_first
from cutsketch.summaries.mincut.first_pass import MinCutFirstPass
from cutsketch.summaries.mincut.pools import Pools, Reservoir, common_classes, one_contraction
from cutsketch.updates.repeats import RepeatRule

from support.families import clique, columns, two_knots
from support.oracles import Graph


@pytest.mark.parametrize("copies", [1, 3])
@pytest.mark.parametrize("limit", [1224, 1225])
def test_forests_stay_whole_up_to_their_limit_and_then_keep_the_small_cuts(copies, limit, monkeypatch):
    monkeypatch.setattr(scan_first, "BATCH_EDGES", 16)
    updates = (clique(range(48)) + [(48, x, 1) for x in range(48)] + [(49, x, 1) for x in range(49)]) * copies
    random.Random(1).shuffle(updates)
    summary, ids = scan_first.Forests(3, Resources(), whole_up_to=limit), np.arange(50)
    for start in range(0, len(updates), 25):
        u, v, weight = columns(updates[start : start + 25])
        summary.add([Edges(np.int32(u), np.int32(v), np.int64(weight))], ids)
    recovered = summary.recover(ids, 3, RepeatRule.COUNT)
    assert recovered.whole == (limit == 1225) and (recovered.edges.size == 1225) == recovered.whole
    assert Graph.of(list(zip(*(column.tolist() for column in recovered.edges), strict=True))).minimum_cut() >= 3


@pytest.fixture
def dense_stream(monkeypatch, write):
    monkeypatch.setattr("cutsketch.questions.minimum_cut.two_pass.HASHED_POOL_MEAN", 2)
    monkeypatch.setattr("cutsketch.readers.formats.binary._GLANCE_UPDATES", 1)

    def written(late_deletion):
        records = [(0, u, v) for u, v, _ in two_knots(12, 3)]
        records[2:2] = [(1, *records[0][1:])] * late_deletion
        return write(HEADER.pack(24, len(records)) + np.array(records, RECORD).tobytes(), "graph.bin")

    return written


@pytest.mark.parametrize(
    "late_deletion, limits, passes",
    [(False, {}, 1), (True, {}, 2), (True, {"passes": 2}, 1), (False, {"memory": "1G"}, 1)],
)
def test_mincut_bets_that_a_dense_binary_stream_never_deletes(late_deletion, limits, passes, monkeypatch, dense_stream):
    surveys, first_pass = [], MinCutFirstPass.__init__
    monkeypatch.setattr(
        MinCutFirstPass, "__init__", lambda *given: surveys.append(given[1].insert_only) or first_pass(*given)
    )
    answer = cs.minimum_cut(dense_stream(late_deletion), **limits)
    assert (answer.value, answer.passes) == (3, passes)
    assert surveys == [True] * (not limits) + [False] * (late_deletion or bool(limits))


def test_a_bet_that_outgrows_the_machine_is_given_up(monkeypatch, dense_stream):
    def refuse(*_):
        raise OverTheCap(2, 1, "", False)

    monkeypatch.setattr(scan_first.Forests, "add", refuse)
    answer = cs.minimum_cut(dense_stream(False))
    assert (answer.value, answer.passes) == (3, 2)


@pytest.mark.parametrize("n", [1, 5, 70, 3000])
def test_a_contraction_has_the_components_of_its_two_draws(n):
    rng = np.random.default_rng(n)
    chain = np.minimum(np.arange(n) + 1, n - 1).repeat(2)  # Too long for the doublings to reach its end.
    near = np.clip(np.arange(n).repeat(2) + rng.integers(-2, 3, 2 * n), 0, n - 1)
    for neighbours in (chain, near, rng.integers(n, size=2 * n)):
        pools = Pools(np.arange(n + 1) * 2, neighbours.astype(np.int32))
        true = components(n, Edges(np.arange(n, dtype=np.int32).repeat(2), pools.neighbours, neighbours))
        assert one_contraction(pools, 1, 0, own_slots=True).part.tolist() == true.part.tolist()
        drawn = [one_contraction(pools, 7, repetition, own_slots=False).part for repetition in range(37)]
        common = partition_by(np.unique(np.stack(drawn), axis=1, return_inverse=True)[1].ravel())
        assert common_classes(pools, 7, 37, Resources(1)).part.tolist() == common.part.tolist()


@pytest.mark.parametrize("weights", [[1] * 5, [1, 5, 1, 10, 3]])
def test_the_reservoir_weighs_its_batches_alike(weights):
    reservoir = Reservoir(20_000, 1, Resources())
    for batch in ([1, 2], [3], [4, 5]):
        ends = np.int32(batch)
        reservoir.add([Edges(ends, np.full(len(ends), 6, np.int32), np.int64(weights)[ends - 1])], 7)
        pools = reservoir.pools(7)
    shares = np.bincount(pools.neighbours[pools.starts[6] :])[1:] / 20_000
    assert np.abs(shares - np.array(weights) / sum(weights)).max() < 0.012


def test_the_reservoir_takes_one_batch_at_a_time(monkeypatch):
    def pools_on(threads):
        rng, reservoir = np.random.default_rng(1), Reservoir(8, 1, Resources(threads))
        for _ in range(6):
            reservoir.add([Edges(*rng.integers(9, size=(2, 40), dtype=np.int32), np.ones(40, np.int64))], 9)
        return reservoir.pools(9).neighbours.tolist()

    alone, sample, delays = pools_on(1), Reservoir._sample, iter([0.2] + [0] * 9)
    monkeypatch.setattr(Reservoir, "_sample", lambda *given: time.sleep(next(delays)) or sample(*given))
    assert pools_on(2) == alone
