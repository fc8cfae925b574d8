"""Containers under several passes, through a pipe, and on a cluster."""

import subprocess
import sys

import pytest

import cutsketch as cs
from cutsketch.engine.executors.cluster.connection import connect

from support.families import signed_rows, two_knots
from support.packing import folder, tarred, zipped

DOOMED = [(u, 40 + u, 1) for u in range(30)]
UPDATES = DOOMED + two_knots(40, 2) + [(u, v, -1) for u, v, _ in DOOMED]
LINES = [f"{op} é{u} é{v}\n".encode("cp1252") for op, u, v in signed_rows(UPDATES)]
PARTS = {f"g/part-{i}": b"".join(LINES[at : at + 100]) for i, at in enumerate(range(0, len(LINES), 100))}
FILES = PARTS | {"g/_SUCCESS": "", "g/README": "Two knots."}


@pytest.fixture(scope="module")
def client():
    with connect("local", 2) as client:
        yield client


@pytest.fixture(params=["folder", "wildcard", "zip", "tar.xz", "lone member"])
def source(request, tmp_path, write):
    root = folder(tmp_path / "files", FILES)
    return {
        "folder": root,
        "wildcard": f"{root}/g/*",
        "zip": write(zipped(FILES), "g.zip"),
        "tar.xz": write(tarred(FILES, "xz"), "g.tar.xz"),
        "lone member": write(tarred({"README": "Two knots.", "g.txt": b"".join(LINES)}, "gz"), "g.tgz"),
    }[request.param]


def test_two_passes(source, cli):
    answer = cli("mincut", source, "--method", "sketch", "--json").json
    assert (answer["value"], answer["updates"], answer["passes"]) == (2, len(UPDATES), 2)


@pytest.mark.sampled(1)
def test_a_cluster(source, client):
    answer = cs.edge_connectivity(source, 3, client=client)
    assert (answer.connectivity, answer.updates) == (2, len(UPDATES))
    assert any("passed over" in notice for notice in answer.notices)
    assert any("--encoding" in notice for notice in answer.notices)


@pytest.mark.long
def test_an_archive_through_a_pipe():
    command = [sys.executable, "-m", "cutsketch", "edge-connectivity", "-k", "3", "-", "--json"]
    done = subprocess.run(command, input=zipped(FILES), capture_output=True, check=False)
    assert b'"connectivity": 2' in done.stdout, done.stderr
