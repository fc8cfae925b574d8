"""URLs in the remaining formats, in several passes, on worker processes and in a process of the command line."""

import bz2
import json
import lzma
import subprocess
import sys

import networkx as nx
import pytest

import cutsketch as cs
from cutsketch.engine.executors.cluster.connection import connect
from cutsketch.engine.strategies.replay import Replay

from support.graph_files import expected, graph_of, workbook
from support.packing import parquet, tarred, zipped
from support.url_files import CHAIN, FILES, LINES, SPLITTABLE, cut_short

PATH = [(1, 2), (2, 3)]
NETWORK = nx.Graph(PATH)
FORMATS = {
    "g.csv": "source,target\n1,2\n2,3\n",
    "g.tsv": "source\ttarget\n1\t2\n2\t3\n".encode("utf-16"),
    "g.jsonl": "".join(json.dumps({"source": u, "target": v}) + "\n" for u, v in PATH),
    "g.xlsx": workbook(edges=[("source", "target"), *PATH]),
    "g.mtx": "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n2 3\n",
    "g.graph": "3 2\n2\n1 3\n2\n",
    "g.col": "p edge 3 2\ne 1 2\ne 2 3\n",
    "g.gml": "\n".join(nx.generate_gml(NETWORK)),
    "g.graphml": "\n".join(nx.generate_graphml(NETWORK)),
    "g.gexf": "\n".join(nx.generate_gexf(NETWORK)),
    "g.net": "\n".join(nx.generate_pajek(NETWORK)),
    "g.sif": "1 pp 2\n2 pp 3\n",
    "g.adjlist": "2 1 3\n",
    "g.txt.bz2": bz2.compress(b"1 2\n2 3\n"),
    "g.parquet.xz": lzma.compress(parquet(PATH)),
    "g.tar.gz": tarred({"part-0.txt": "1 2\n", "part-1.txt": "2 3\n"}, "gz"),
    "g.zip": zipped({"g.parquet": parquet(PATH)}),
}


@pytest.mark.parametrize("name", FORMATS)
def test_a_format_is_told_and_read_as_on_a_disk(site, name):
    assert graph_of(site.put(name, FORMATS[name])) == expected(PATH)


@pytest.mark.parametrize("later", ["1 2\n2 3\n1 3\n2 4\n", "1 2\n2 3\n1 3\n"], ids=["same size", "shorter"])
def test_a_file_that_changes_between_passes_is_an_error(site, later, monkeypatch):
    url, again = site.put("g.txt", "1 2\n2 3\n1 3\n3 4\n"), Replay.again

    def change_it_first(replay, sink):
        site.put("g.txt", later)
        again(replay, sink)

    monkeypatch.setattr(Replay, "again", change_it_first)
    if url.startswith("http") and len(later) == 16:  # Every pass reads the block that was kept.
        assert cs.minimum_cut(url, method="sketch").cut.edges == ((4, 3, 1),)
        return
    with pytest.raises(cs.InputError, match="changed between passes"):
        cs.minimum_cut(url, method="sketch")


@pytest.mark.parametrize("flags", [("--skip-bad-lines",), ("--every", 500), ("--passes", 1)], ids=lambda f: f[0])
def test_no_flag_goes_on_past_a_failed_reply(server, small_blocks, cli, flags):
    url, server.spoil = server.put("g.txt", LINES * 20), cut_short
    outcome = cli("components", url, *flags)
    assert outcome.code == 2 and "cut short" in outcome.err


@pytest.mark.long
def test_worker_processes_fetch_their_own_files(server):
    with connect("local", 2) as client:
        for name in SPLITTABLE:
            sketch = cs.sketch_on_cluster(client, server.put(name, FILES[name]), k=2)
            assert len(sketch.bridges().bridges) == len(CHAIN), name
        # The client's look at the file passes, and then the worker's request fails.
        url, server.spoil = server.put("long.txt", LINES * 250), lambda exchange: setattr(exchange, "sent", 4 << 20)
        with pytest.raises(cs.InputError, match="cut short"):
            cs.sketch_on_cluster(client, url, k=2)


def test_a_process_of_its_own_reads_and_writes_quietly(server):
    url = server.put("g.txt", "1 2\n") + "?token=1"
    command = [sys.executable, "-m", "cutsketch", "components", url, "-o", f"{server.url}/c.csv", "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["components"] == 1 and server.files["/c.csv"] == b"vertex,component\n1,1\n2,1\n"
    assert [line for line in done.stderr.splitlines() if "compiling" not in line] == []
