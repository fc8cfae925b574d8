"""Real worker processes that die, join, lag, or have yet to be started."""

import os
import random
import signal
import time

import pytest
from distributed import Client, LocalCluster, Status, WorkerPlugin

import cutsketch as cs
from cutsketch.engine import progress
from cutsketch.engine.executors.cluster import dispatch, shares, worker
from cutsketch.engine.executors.cluster.attempts import Attempt
from cutsketch.engine.executors.cluster.worker import _WorkerPass
from cutsketch.engine.strategies import filtering

from support.families import signed_rows, write_stream
from support.filtering import churn_across_the_cut

UPDATES = churn_across_the_cut(random.Random(2))
SETTINGS = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}


@pytest.fixture
def ask(tmp_path, monkeypatch, short_lists):
    """Ask in several passes of eight shares or more. A share that counted twice or never would show in `updates`."""
    monkeypatch.setattr(shares, "LEAST_SIZE", 1)
    path, expected = write_stream(tmp_path / "g.txt", UPDATES), cs.components(signed_rows(UPDATES))

    def call(client, **arguments):
        answer = cs.components(path, client=client, **arguments)
        assert (answer.groups(), answer.updates) == (expected.groups(), expected.updates)
        assert answer.passes > 1 or arguments == {"passes": 1}

    return call


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(n_workers=2, **SETTINGS) as cluster:
        yield cluster


@pytest.fixture
def client(cluster):
    with Client(cluster, set_as_default=False) as client:
        client.wait_for_workers(2)
        yield client


def kill(client, address):
    """Its nanny starts another."""
    os.kill(client.run(os.getpid, workers=[address])[address], signal.SIGKILL)
    while address in client.nthreads():
        time.sleep(0.01)


def once(monkeypatch, owner, name, event):
    """Let that happen before the first call."""
    method, happened = getattr(owner, name), []

    def call(self, *given, **keywords):
        if not happened:
            happened.append(True)
            event(self)
        return method(self, *given, **keywords)

    monkeypatch.setattr(owner, name, call)
    return happened


def die_after_a_share(marker):
    """The first worker that has added a share dies before it can say so."""
    read = _WorkerPass.read

    def read_and_die(*given):
        receipt, _WorkerPass.read = read(*given), read
        try:
            marker.touch(exist_ok=False)
        except FileExistsError:
            return receipt
        os.kill(os.getpid(), signal.SIGKILL)

    _WorkerPass.read = read_and_die


def test_a_worker_dies_in_a_share(client, ask, tmp_path):
    client.run(die_after_a_share, marker := tmp_path / "died")
    ask(client)
    assert marker.exists()


@pytest.mark.parametrize("arguments", [{}, {"passes": 1}])
def test_a_worker_dies_with_all_that_it_has_read(client, ask, monkeypatch, arguments):
    happened = once(monkeypatch, Attempt, "_call_on", lambda attempt: kill(client, next(iter(attempt._held_by))))
    ask(client, **arguments)
    assert happened and not any(client.run(lambda: len(worker._PASSES)).values())


def test_every_worker_is_replaced_between_passes(client, ask, monkeypatch):
    happened = once(monkeypatch, filtering.Filter, "_certify", lambda _: [kill(client, x) for x in client.nthreads()])
    ask(client)
    assert happened


@pytest.fixture
def lone_worker(monkeypatch):
    monkeypatch.setattr(dispatch, "POLL_SECONDS", 0.2)
    with LocalCluster(n_workers=1, **SETTINGS) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.mark.parametrize("arguments", [{}, {"passes": 1}])
def test_the_only_worker_dies_as_it_hands_over(lone_worker, ask, arguments):
    """Dask never gives a task that waited for one worker to another that joins."""
    lone_worker.run(lambda: setattr(_WorkerPass, "package", lambda worker_pass: os.kill(os.getpid(), signal.SIGKILL)))
    ask(lone_worker, **arguments)


def pause_until_the_desk_is_cleared(dask_worker):
    """As Dask does when the first share has filled the worker's memory."""
    dask_worker.periodic_callbacks["memory_monitor"].stop()
    read, clear = _WorkerPass.read, _WorkerPass.clear

    def set_status(status):
        dask_worker.loop.add_callback(setattr, dask_worker, "status", status)

    def read_and_pause(*given):
        _WorkerPass.read, _WorkerPass.clear = read, lambda worker_pass: clear(worker_pass) or set_status(Status.running)
        receipt = read(*given)
        set_status(Status.paused)
        return receipt

    _WorkerPass.read = read_and_pause


def test_a_worker_that_is_paused_by_what_it_holds_is_relieved_of_it(lone_worker, ask):
    lone_worker.run(pause_until_the_desk_is_cleared)
    ask(lone_worker)


def test_a_share_that_kills_every_worker_is_an_input_error(write):
    settings = SETTINGS | {"n_workers": 1, "scheduler_kwargs": {"allowed_failures": 0}}
    with LocalCluster(**settings) as cluster, Client(cluster, set_as_default=False) as client:
        client.run(lambda: setattr(_WorkerPass, "read", lambda *given: os.kill(os.getpid(), signal.SIGKILL)))
        with pytest.raises(cs.InputError, match="give them more memory"):
            cs.components(write("1 2\n"), client=client)


class Slow(WorkerPlugin):
    """The worker named 0 takes its time over each share."""

    def setup(self, worker):
        read, pause = _WorkerPass.read, 1.0 * (worker.name == 0)
        _WorkerPass.read = lambda *given: time.sleep(pause) or read(*given)


def test_an_adaptive_cluster_starts_from_no_worker(ask):
    with LocalCluster(n_workers=0, **SETTINGS) as cluster, Client(cluster, set_as_default=False) as client:
        cluster.adapt(minimum=0, maximum=2, interval="100ms", wait_count=50)
        ask(client)


def test_a_worker_that_joins_in_a_pass_takes_over_from_a_slow_one(tmp_path, monkeypatch):
    monkeypatch.setattr(shares, "LEAST_SIZE", 1)
    monkeypatch.setattr(shares, "_LEAST_SHARES_A_WORKER", 16)
    readers, path = [], write_stream(tmp_path / "g.txt", UPDATES)
    with LocalCluster(n_workers=1, **SETTINGS) as cluster, Client(cluster, set_as_default=False) as client:
        client.register_plugin(Slow())
        (slow,), read = client.nthreads(), Attempt.read

        def joined(attempt, wanted, hear):
            def heard(index, receipt):
                cluster.scale(2)
                readers.append(receipt.worker)
                hear(index, receipt)

            return read(attempt, wanted, heard)

        monkeypatch.setattr(Attempt, "read", joined)
        answer = cs.components(path, client=client)
    assert (answer.groups(), answer.updates) == (cs.components(path).groups(), len(UPDATES))
    assert 0 < readers.count(slow) < len(readers) == 32


def test_a_cluster_that_never_gets_a_worker_says_so(write, monkeypatch):
    monkeypatch.setattr(dispatch, "WAIT_SECONDS", 0.05)
    monkeypatch.setattr(dispatch, "POLL_SECONDS", 0.02)
    told = []
    before = progress.listener.set(lambda doing, share: told.append(doing))
    refused = pytest.raises(cs.InputError, match="had no worker")
    with LocalCluster(n_workers=0, **SETTINGS) as cluster, Client(cluster, set_as_default=False) as client, refused:
        cs.components(write("1 2\n"), client=client)
    progress.listener.reset(before)
    assert "waiting for a worker" in told
