"""A cluster reads, and gives notices, as one machine does."""

import dask.dataframe as dd
import duckdb
import pandas as pd
import pytest

import cutsketch as cs
from cutsketch.engine.executors.cluster.connection import connect

PATH = "".join(f"{i} {i + 1}\n" for i in range(2000))
BOTH_WAYS = PATH + "".join(f"{i + 1} {i}\n" for i in range(2000))
FLAGGED = "u,v,gone\n" + "".join(f"{i},{i + 1},no\n" for i in range(2000))
FLAGS = {"op_column": "gone", "delete_value": "yes"}


@pytest.fixture(scope="module")
def client():
    with connect("local", 2) as client:
        yield client


@pytest.mark.sampled(1)
@pytest.mark.parametrize(
    ("files", "arguments", "notice"),
    [
        ([FLAGGED + "0,1,yes\n"], FLAGS, None),
        ([FLAGGED, "u,v,gone\n0,1,yes\n"], FLAGS, None),
        ([FLAGGED], FLAGS, "no row has the --delete-value"),
        (["# Nodes: 2001 Edges: 2000\n" + PATH], {}, None),
        ([PATH + "# nothing more\n" * 9000], {}, None),
        ([PATH, "# nothing\n"], {}, "there are no edges in it"),
        ([BOTH_WAYS, "0 5\n"], {}, None),
    ],
)
def test_the_notices_of_one_machine(client, write, files, arguments, notice):
    paths = [write(content, f"{i}.txt") for i, content in enumerate(files)]
    here, there = (cs.components(paths, client=each, **arguments) for each in (None, client))
    assert (there.notices, there.count) == (here.notices, here.count)
    assert [notice in each for each in there.notices] == [True] * (notice is not None)


@pytest.mark.parametrize("files", [["# Nodes: 2001 Edges: 2500\n" + PATH], ["p edge 3 5\ne 1 2\n", PATH]])
def test_too_few_edges_are_refused(client, write, files):
    with pytest.raises(cs.InputError, match="truncated"):
        cs.components([write(content, f"{i}.txt") for i, content in enumerate(files)], client=client)


def test_a_format_that_checks_what_it_read_does_so_on_its_worker(client, write):
    assert cs.components(write("3 2\n2\n1 3\n2\n", "g.graph"), client=client).count == 1
    with pytest.raises(cs.InputError, match="truncated"):
        cs.components(write("3 2\n2\n1 3\n", "g.graph"), client=client)


def test_a_dask_frame_warns_once_or_not_at_all(client):
    frame = pd.DataFrame({"u": [*range(50), 0], "v": [*range(1, 51), 1], "gone": ["no"] * 50 + ["yes"]})
    for rows, warnings in ((frame, 0), (frame[:50], 1)):
        notices = cs.components(dd.from_pandas(rows, npartitions=6), client=client, **FLAGS).notices
        assert sum("nothing was deleted" in notice for notice in notices) == warnings


def test_the_index_of_a_dask_frame_is_read(client):
    log = pd.DataFrame({"source": range(40), "target": range(1, 41), "bytes": 1000, "seconds": 2000})
    groups = dd.from_pandas(log, npartitions=4).groupby(["source", "target"])
    for source in (groups.sum(split_out=3), groups.size(), dd.from_pandas(log.set_index("source"), npartitions=3)):
        assert cs.components(source, client=client).groups() == {0: list(range(41))}


def test_what_workers_cannot_read_is_refused(client):
    with pytest.raises(cs.InputError, match="cannot be sent to the workers"):
        cs.components(duckdb.sql("select 1 u, 2 v"), client=client)
    assert cs.components([(1, 2), (3, 4)], client=client).count == 2
