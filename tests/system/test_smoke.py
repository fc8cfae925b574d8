"""One real job through each dependency. `.ci/check-floors` runs these on the lowest versions that are allowed."""

import io
import json
import subprocess
import sys
import uuid

import openpyxl
import polars
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import cutsketch as cs

from support.packing import parquet, zipped

PAIRS = [(1, 2), (2, 3), (4, 5)]
GROUPS = {1: (1, 2, 3), 4: (4, 5)}


def workbook():
    book = openpyxl.Workbook()
    for row in [("source", "target"), *PAIRS]:
        book.active.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def zstd(data):
    with pa.CompressedOutputStream(sink := pa.BufferOutputStream(), "zstd") as stream:
        stream.write(data)
    return sink.getvalue().to_pybytes()


FILES = {
    "g.csv": lambda: "from,to,place\n1,2,Orléans\n2,3,Sète\n4,5,Nîmes\n".encode("cp1252"),
    "g.parquet": lambda: parquet(PAIRS),
    "g.xlsx": workbook,
    "g.json": lambda: json.dumps({"nodes": [], "links": [{"source": u, "target": v} for u, v in PAIRS]}),
    "g.zip": lambda: zipped({"g.txt.zst": zstd(b"1 2\n2 3\n4 5\n")}),
}


def groups_in(source):
    return {name: tuple(members) for name, members in cs.components(source).groups().items()}


@pytest.mark.parametrize("name", FILES)
def test_formats_on_a_disk_and_on_the_web(name, write, server):
    assert groups_in(write(FILES[name](), name)) == groups_in(server.put(name, FILES[name]())) == GROUPS


def test_text_of_polars_and_uuids_of_parquet(tmp_path):
    assert groups_in(polars.LazyFrame({"src": ["a"], "dst": ["b"]})) == {"a": ("a", "b")}
    ids = [uuid.UUID(int=1 << 100), uuid.UUID(int=2 << 100)]
    columns = {name: pa.array([each.bytes], pa.uuid()) for name, each in zip(("src", "dst"), ids, strict=True)}
    pq.write_table(pa.table(columns), tmp_path / "g.parquet", store_schema=False)
    assert groups_in(tmp_path / "g.parquet") == {str(ids[0]): tuple(map(str, ids))}


def test_outputs_and_a_saved_sketch(tmp_path):
    answer = cs.components(PAIRS)
    for name in ("memory://smoke/t.csv", "memory://smoke/t.parquet"):
        answer.write(name)
        assert cs.components([*PAIRS, (3, 4)], previous=name).merged == {1: (1, 4)}
    cs.draw(answer, tmp_path / "p.svg")
    assert b"<svg" in (tmp_path / "p.svg").read_bytes()
    (sketch := cs.EdgeSketch(2, method="sketch")).read(PAIRS)
    sketch.save(tmp_path / "s.cutsketch")
    assert len(cs.load(tmp_path / "s.cutsketch").bridges().bridges) == 3


def test_the_command_and_a_cluster(write):
    def run(*arguments):
        command = [sys.executable, "-m", "cutsketch", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True)

    assert "components" in run("--help").stdout and run("components", "--no-such-flag").returncode == 2
    done = run("components", write("1 2\n2 3\n4 5\n"), "--scheduler", "local", "--threads", 1, "--json")
    assert json.loads(done.stdout or "{}").get("components") == 2, done.stderr


def test_a_cluster_can_say_which_workers_are_able():
    from cutsketch.engine.executors.cluster.connection import connect
    from cutsketch.engine.executors.cluster.dispatch import Dispatcher

    with connect("local", 1) as client:
        assert len(Dispatcher(client).able_workers()) == 1
