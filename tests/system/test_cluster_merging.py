"""What workers send adds up to what one machine would hold, and no share counts twice."""

import collections
import pickle
import time

import numpy as np
import pytest

import cutsketch as cs
from cutsketch.base.edges import Edges
from cutsketch.base.memory.resources import Resources
from cutsketch.base.settings import Settings
from cutsketch.engine.executors.cluster import worker
from cutsketch.engine.executors.cluster.attempts import Attempt
from cutsketch.engine.executors.cluster.dispatch import Dispatcher
from cutsketch.engine.executors.cluster.shares import Package
from cutsketch.engine.executors.cluster.stalls import ClusterSnapshot
from cutsketch.graph.forest import partition_by, singletons
from cutsketch.sketch.pairs import EdgeBag, Pairs
from cutsketch.summaries.base import merge_remote
from cutsketch.summaries.filter.collectors import TableCollector
from cutsketch.summaries.filter.pair_filter import PairFilter
from cutsketch.summaries.filter.stores import TableStore
from cutsketch.summaries.mincut.contracted import ContractedSketch
from cutsketch.summaries.mincut.first_pass import MinCutFirstPass
from cutsketch.summaries.mincut.pools import Reservoir
from cutsketch.updates.repeats import RepeatRule

from support.families import two_knots

PATH = "".join(f"{i} {i + 1}\n" for i in range(600))
FOUR = np.arange(4, dtype=np.int32)


def edges_of(updates):
    u, v, weight = np.array(updates).T
    return Edges(u.astype(np.int32), v.astype(np.int32), weight.astype(np.int64))


def listed(edges):
    return sorted((min(u, v), max(u, v), count) for u, v, count in zip(*(x.tolist() for x in edges), strict=True))


def test_merged_reservoirs_sample_in_proportion_to_weight():
    def holding(neighbour, weight, salt):
        reservoir = Reservoir(4000, salt, Resources(1))
        reservoir.add([Edges(np.int32([0]), np.int32([neighbour]), np.int64([weight]))], 4)
        reservoir.pools(4)
        return reservoir

    total, rng = holding(1, 1, 1), np.random.default_rng(0)
    total.merge(holding(2, 3, 2).contents(4), np.arange(4), 4, rng)
    total.merge(holding(1, 4, 3).contents(4), np.array([0, 3, 2, 1]), 4, rng)
    drawn = collections.Counter(total.pools(4).neighbours[:4000].tolist())
    assert [drawn[each] for each in (1, 2, 3)] == pytest.approx([500, 1500, 2000], abs=120)


def test_a_sieve_travels_as_a_bit_a_settled_vertex():
    rng, n = np.random.default_rng(0), 300_001
    pair_filter = PairFilter(7, partition_by(np.where(rng.random(n) < 0.99, 5, rng.integers(0, 9, n))))
    edges = Edges(*rng.integers(0, n, (2, 100_000), np.int32), np.ones(100_000, np.int64))
    sent = pickle.dumps(pair_filter)
    here, there = (each.sift(edges, 0, 2**64 - 1, 2**64 - 1)[0] for each in (pair_filter, pickle.loads(sent)))
    assert len(sent) < n / 4 and here.size > 1000 and all(map(np.array_equal, here, there))


def first_result(updates, serial, *, insert_only=True):
    first_pass = MinCutFirstPass(
        Settings("edge", 1, method="sketch", insert_only=insert_only), "count", Resources(1), serial
    )
    first_pass.add([edges_of(updates)] if updates else [], FOUR.astype(np.int64))
    return first_pass


def test_workers_draw_apart_and_every_one_of_them_is_heard():
    star, total = [(0, 1, 1), (0, 2, 1)] * 900, first_result([], None)
    first, second = (first_result(star, serial).contents(FOUR) for serial in (0, 1))
    assert 0.35 < np.mean(first.reservoir.samples[0] == second.reservoir.samples[0]) < 0.65
    total.merge(first, FOUR, FOUR)
    # So few edges wait to be sampled, under the worker's own numbers.
    total.merge(first_result([(1, 0, 1800)], 2).contents(FOUR), np.int32([3, 0, 1, 2]), FOUR)
    drawn = total.reservoir.pools(4).neighbours[: total.reservoir.slots]
    assert 0.35 < np.mean(drawn == 3) < 0.65 and total.degrees(4).tolist() == [3600, 900, 900, 1800]


def test_one_workers_deletion_or_lack_of_pools_holds_for_all():
    total, ids = first_result([(0, 1, 2)], None, insert_only=False), FOUR.astype(np.int64)
    total.merge(first_result([(0, 1, -1)], 0, insert_only=False).contents(ids), FOUR, ids)
    assert total.deletions_seen and not total.degrees_only
    (bare := first_result([(0, 1, 1)], 1, insert_only=False)).keep_only_degrees()
    total.merge(bare.contents(ids), FOUR, ids)
    assert total.degrees_only and total.degrees(4).tolist() == [2, 2, 0, 0]


def test_both_tables_of_a_catch_add_up():
    def catching(updates):
        collector = TableCollector(PairFilter(1), 0, 0.5, TableStore(200, 2, 20), TableStore(200, 3, 20), Resources(1))
        collector.add([collector.prepare(edges_of(updates))], None)
        return collector

    updates = two_knots(10, 3)
    total = catching([*updates[::2], (0, 19, 5)])
    total.merge(catching([*updates[1::2], (19, 0, -5)]).collected(None, own_numbers=False), None)
    halves = [
        [pair for part in summed.edges(999) for pair in listed(part)]
        for summed in (total.summed(), total.overflow.summed())
    ]
    assert all(halves) and sorted(halves[0] + halves[1]) == listed(edges_of(updates))


@pytest.mark.parametrize("n", [20, 20_000])
def test_contracted_sketches_add_up_as_tables_and_as_rows(n):
    def blank(resources):
        return ContractedSketch(singletons(n), 10, 200, 1, resources)

    updates, ids, ours, theirs = two_knots(10, 3), np.arange(n), blank(Resources(1)), blank(Resources(1))
    ours.add([edges_of([*updates[::2], (0, 19, 5)])], ids)
    theirs.add([edges_of([*updates[1::2], (19, 0, -5)])], ids)
    merge_remote(ours, blank, theirs.saved(ids), ids.astype(np.int32), ids, Resources(1))
    assert ("cells" in ours.saved(ids) and len(ours.saved(ids)) == 2) == (n == 20)
    assert listed(ours.recover(ids, 10, RepeatRule.COUNT).edges) == listed(edges_of(updates))


def test_bags_of_edges_add_up_as_tables():
    ours, theirs, ends = EdgeBag(9, 0.01, 1, Resources(1)), EdgeBag(9, 0.01, 1, Resources(1)), np.arange(5000)
    ours.add(Pairs(ends, ends + 1, np.ones(5000, np.int64)))
    theirs.add(Pairs(ends[2:], ends[2:] + 1, np.full(4998, -1)))
    assert not isinstance(theirs.contents(), Pairs)
    ours.merge(theirs.contents())
    assert listed(ours.edges()) == [(0, 1, 1), (1, 2, 1)]


@pytest.mark.parametrize(("passes", "churn"), [(None, ""), (1, ""), (None, "+ 0 5\n- 0 5\n")])
def test_a_share_that_dask_runs_twice_counts_once(client, write, monkeypatch, passes, churn):
    """As when a worker was only thought to be dead: once on the worker that has it already, and once on another."""
    read, rounds = Attempt.read, []

    def read_again(attempt, shares, hear):
        attempt._call_on = lambda addresses: None  # Nobody hands over early.
        read(attempt, shares, hear)
        del attempt._call_on
        holder, held = next(iter(attempt._held_by.items()))
        other = next(each for each in client.nthreads() if each != holder) if rounds else holder
        index, common = min(held), attempt._common | {"attempt": attempt._name}
        again = client.submit(worker.read, index, *shares[index], workers=[other], pure=False, **common)
        attempt._held_by.setdefault(again.result().worker, set()).add(index)

    for _ in range(2):
        attempts = iter(range(9))
        monkeypatch.setattr(Attempt, "read", lambda *given, n=attempts: (read if next(n) else read_again)(*given))
        answer = cs.bridges(write(churn + PATH), client=client, passes=passes)
        assert (len(answer.bridges), answer.updates) == (600, 600 + churn.count("\n"))
        rounds.append(next(attempts))


def test_workers_that_never_hand_over_are_an_error(client, write, monkeypatch):
    monkeypatch.setattr(worker._WorkerPass, "package", lambda worker_pass: None)
    with pytest.raises(cs.InputError, match="5 times in a row"):
        cs.components(write(PATH), client=client)


def test_an_error_after_some_shares_were_merged_is_raised(client, write, monkeypatch):
    path, opened, package, lost = write(PATH), Package.opened, worker._WorkerPass.package, iter([True])
    monkeypatch.setattr(
        worker._WorkerPass, "package", lambda worker_pass: None if next(lost, False) else package(worker_pass)
    )
    monkeypatch.setattr(Package, "opened", lambda sent: write(PATH.replace(" ", "_")) and opened(sent))
    with pytest.raises(cs.InputError, match="expected 2"):
        cs.components(path, client=client)


def test_a_worker_drops_what_nobody_comes_for(client, write, monkeypatch):
    def abandon(attempt, **given):
        assert worker._PASSES
        raise KeyboardInterrupt

    monkeypatch.setattr(worker, "_IDLE_SECONDS", 1.5)
    monkeypatch.setattr(Attempt, "_call_on", lambda *given: None)
    monkeypatch.setattr(Attempt, "packages", abandon)
    monkeypatch.setattr(Attempt, "__exit__", lambda *given: None)
    with pytest.raises(KeyboardInterrupt):
        cs.components(write(PATH), client=client)
    deadline = time.monotonic() + 60
    while worker._PASSES and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not worker._PASSES


def test_work_that_someone_cancels_is_an_input_error(client, write, monkeypatch):
    submitted = Attempt._submitted
    monkeypatch.setattr(Attempt, "_submitted", lambda *given: client.cancel(futures := submitted(*given)) or futures)
    with pytest.raises(cs.InputError, match="has cancelled the work"):
        cs.components(write(PATH), client=client)


def test_a_worker_keeps_to_its_own_limit(client, write, monkeypatch):
    for each in client.cluster.workers.values():
        monkeypatch.setattr(each.memory_manager, "memory_limit", 1 << 14)
        monkeypatch.setattr(each.memory_manager, "memory_pause_fraction", False)
        monkeypatch.setattr(each.memory_manager, "memory_spill_fraction", False)
    with pytest.raises(
        cs.MemoryLimitError, match="a worker needs at least .* leaves it 8.0 KiB; give the workers more"
    ):
        cs.sketch_on_cluster(client, write(PATH), 8, method="sketch")


@pytest.mark.parametrize(
    ("able", "paused", "moving", "stranded", "reading", "handing_over"),
    [
        ("ab", "", "", "", False, False),
        ("ab", "", "theirs", "", False, False),
        ("b", "", "ours", "", False, False),
        ("b", "", "theirs", "", False, True),
        ("", "", "", "", False, True),
        ("", "a", "", "", True, True),
        ("b", "a", "theirs", "", False, True),
        ("a", "b", "", "ours", True, True),
        ("a", "b", "", "theirs", True, False),
        ("a", "b", "theirs", "ours", True, True),
        ("a", "b", "ours", "ours", False, False),
    ],
)
def test_what_counts_as_a_stall_while_worker_a_holds_a_summary(able, paused, moving, stranded, reading, handing_over):
    snapshot = ClusterSnapshot(set(able), set(paused), moving.split(), stranded.split())
    assert (snapshot.stalls_reading("ours", ["a"]), snapshot.stalls_handing_over("ours", ["a"])) == (
        reading,
        handing_over,
    )


def test_a_paused_worker_is_able_while_it_is_at_a_task(client, monkeypatch):
    states = {"a": ("running", 0), "b": ("paused", 1), "c": ("paused", 0)}
    workers = {name: {"status": s, "metrics": {"task_counts": {"executing": n}}} for name, (s, n) in states.items()}
    assert "task_counts" in next(iter(client.scheduler_info()["workers"].values()))["metrics"]
    monkeypatch.setattr(client, "scheduler_info", lambda n_workers: {"workers": workers})
    assert Dispatcher(client).able_workers() == {"a", "b"}
