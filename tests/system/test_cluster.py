"""A real Dask cluster of worker processes on loopback."""

import os
import signal

import dask.dataframe as dd
import pandas as pd
import pytest
from distributed import WorkerPlugin

import cutsketch as cs
from cutsketch.base.memory.resources import Resources
from cutsketch.base.settings import Settings
from cutsketch.engine.executors.cluster import shares
from cutsketch.engine.executors.cluster.connection import connect
from cutsketch.engine.executors.cluster.executor import ClusterExecutor
from cutsketch.engine.executors.cluster.shares import Package
from cutsketch.engine.strategies.one_pass import SketchPass
from cutsketch.summaries.state import State

from support.families import signed_rows, two_knots, write_stream
from support.oracles import Graph, check_edge_cut
from support.row_numbers import RowNumbers, stream_of

DOOMED = [(u, 400 + u, 1) for u in range(300)]
UPDATES = DOOMED + two_knots(400, 2) + [(u, v, -1) for u, v, _ in DOOMED]


@pytest.fixture(scope="module")
def client():
    with connect("local", 2) as client:
        yield client


def check(sketch):
    answer = sketch.edge_connectivity()
    assert (answer.updates, answer.connectivity, answer.guarantee) == (len(UPDATES), 2, "verified")
    check_edge_cut(Graph.of(UPDATES), answer.cut, 2)


def frame():
    return pd.DataFrame(signed_rows(UPDATES), columns=["op", "u", "v"])


@pytest.fixture
def arrived(monkeypatch):
    """How many shares each sketch that reaches the client has."""
    sizes, opened = [], Package.opened
    monkeypatch.setattr(shares, "LEAST_SIZE", 1)
    monkeypatch.setattr(Package, "opened", lambda package: sizes.append(len(package.shares)) or opened(package))
    return sizes


@pytest.mark.sampled(1)
@pytest.mark.parametrize("extension", ["txt", "csv", "jsonl", "parquet", "csv.gz"])
def test_ranges_of_one_file(client, tmp_path, arrived, extension):
    path = tmp_path / f"graph.{extension}"
    if extension == "txt":
        write_stream(path, UPDATES)
    elif extension == "jsonl":
        frame().to_json(path, orient="records", lines=True)
    elif extension == "parquet":
        frame().to_parquet(path, row_group_size=20_000)
    else:
        frame().to_csv(path, index=False)
    check(cs.sketch_on_cluster(client, path, 3))
    assert arrived == [1 if extension == "csv.gz" else 8]


def test_many_small_files_are_grouped_and_arrive_as_one_sketch(client, tmp_path, arrived):
    paths = [write_stream(tmp_path / f"{i}.txt", UPDATES[i::40]) for i in range(40)]
    check(cs.sketch_on_cluster(client, paths, 3))
    assert arrived == [8]


@pytest.mark.long
def test_a_dask_dataframe(client):
    table = dd.from_pandas(frame(), npartitions=50)
    check(cs.sketch_on_cluster(client, table, 3))
    assert cs.sketch_on_cluster(client, table, 2, kind="vertex", vertices=["lone"]).components().count == 2


def test_an_error_in_a_later_range_names_its_line(client, write):
    with pytest.raises(cs.InputError, match="line 90001: expected 2"):
        cs.components(write("1 2\n" * 90_000 + "3\n"), client=client)


def test_the_command_line_reaches_a_scheduler(client, cli, tmp_path):
    assert cli("generate", "planted", path := tmp_path / "g.bin", "--vertices", 2000, "--degree", 600).code == 0
    answer = cli("edge-connectivity", "-k", 4, path, "--scheduler", client.scheduler.address, "--json").json
    assert (answer["connectivity"], answer["updates"]) == (3, 720_003)
    assert "only once" in cli("components", os.devnull, "--scheduler", client.scheduler.address).err


def test_a_cluster_refuses_a_transform_that_needs_order(client, write):
    work = SketchPass(State(Settings("edge", 1), Resources()))
    with pytest.raises(cs.InputError, match="must be taken in order"):
        ClusterExecutor(client, Resources()).run(work, stream_of(write("1 2\n"), RowNumbers()))


def test_a_cluster_gives_the_notices_vertices_and_weights_of_one_machine(client, write, tmp_path):
    path = write("Links\nu,v,weight,note\n" + "".join(f"{i},{(i + 1) % 900},2,x\n" for i in range(900)))
    cs.sketch_on_cluster(client, write("0 far\n", "far.txt"), 9).save(saved := tmp_path / "far.cutsketch")
    for sources in (path, [saved, path]):
        here, there = (
            cs.edge_components(sources, 4, weighted=True, vertices=["lone"], client=each) for each in (None, client)
        )
        assert (there.groups(), there.notices, there.updates) == (here.groups(), here.notices, here.updates)
        assert len(there.notices) == 1 and there.largest == 900


def test_every_worker_keeps_the_promise_and_brings_its_notices(client, write):
    paths = [write("1 2\n#b c\n", "a.txt"), write("2 3\n#c d\n", "b.txt")]
    assert sorted(cs.components(paths, client=client).notices) == sorted(cs.components(paths).notices)
    assert len(cs.components(paths).notices) == 2
    with pytest.raises(cs.InputError, match="line 2: this is a deletion"):
        cs.sketch_on_cluster(client, write("+ 1 2\n- 1 2\n"), insert_only=True)


class DieOnce(WorkerPlugin):
    """Kill the first worker that has sketched some updates, in the middle of its task."""

    def __init__(self, marker):
        self.marker = marker

    def setup(self, worker):
        add = State._add

        def add_and_die(state, parts):
            add(state, parts)
            try:
                self.marker.touch(exist_ok=False)
            except FileExistsError:
                return
            os.kill(os.getpid(), signal.SIGKILL)

        State._add = add_and_die


@pytest.mark.long
def test_a_killed_worker_counts_nothing_twice(tmp_path):
    with connect("local", 2) as client:
        client.register_plugin(DieOnce(marker := tmp_path / "died"))
        check(cs.sketch_on_cluster(client, write_stream(tmp_path / "graph.txt", UPDATES), 3))
    assert marker.exists()
