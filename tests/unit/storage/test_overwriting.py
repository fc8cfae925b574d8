"""An output replaces an empty file or an earlier output of its kind, and never an input."""

import csv
import os
import signal
import stat
import subprocess
import sys
import zipfile

import duckdb
import fsspec
import pandas
import polars
import pytest
from matplotlib.figure import Figure

import cutsketch as cs
from cutsketch.base.atomic import atomic_file

EDGES = "source,target\na,b\nb,c\n"
JOBS = {
    "table.csv": "components {graph} -o {out}",
    "table.tsv": "bridges {graph} -o {out}",
    "table.parquet": "blocks {graph} -o {out}",
    "followed.csv": "cut-vertices {graph} --every 1 -o {out}",
    "certificate.csv": "edge-connectivity -k 2 {graph} --certificate {out}",
    "certificate.parquet": "vertex-connectivity -k 2 {graph} --certificate {out}",
    "picture.png": "mincut {graph} --plot {out}",
    "picture.svg": "components {graph} --every 1 --plot {out}",
    "picture.pdf": "bridges {graph} --plot {out}",
    "sketch.cutsketch": "sketch -k 2 {graph} -o {out}",
    "sum.cutsketch": "merge {saved} {saved} -o {out}",
    "stream.txt": "generate regular {out}",
    "stream.bin": "generate islands -o {out}",
    "stream.parquet": "generate dedup24 {out} --vertices 200",
}


def users_own(name, folder):
    """As like that output as a user's file gets."""
    path = folder / f"own-{name}"
    if path.suffix == ".parquet":
        pandas.DataFrame({"source": ["a"], "target": ["b"]}).to_parquet(path)
    elif name.startswith("picture"):
        Figure().savefig(path)
    else:
        path.write_text("1 2\n2 3\n" if name.startswith("stream") else EDGES)
    return path.read_bytes()


@pytest.mark.sampled(7)
@pytest.mark.parametrize("place", ["disk", "web"])
@pytest.mark.parametrize("name", JOBS)
def test_each_output_replaces_only_its_like(name, place, cli, write, tmp_path, server):
    graph, saved = write(EDGES, "g.csv"), tmp_path / "saved"
    cs.EdgeSketch().save(saved)

    def put(content):
        return write(content, name) if place == "disk" else server.put(name, content)

    def content():
        return (tmp_path / name).read_bytes() if place == "disk" else server.files[f"/{name}"]

    command = JOBS[name].format(graph=graph, saved=saved, out=put(own := users_own(name, tmp_path))).split()
    refused = cli(*command)
    assert (refused.code, refused.out, content()) == (2, "", own) and "--force" in refused.err
    assert cli(*command, "--force").code == 0 and content() != own
    write("source,target\nx,y\n", "g.csv")
    assert cli(*command).code == 0
    put(b"")
    assert cli(*command).code == 0 and content()
    assert not list(tmp_path.glob(".*"))


def test_the_refusal_comes_before_the_work(cli, write):
    assert "--force" in cli("components", write("a b\nbad\n"), "-o", write(EDGES, "mine.csv")).err


def test_a_wildcard_after_o_loses_no_file(cli, write):
    first, second = write(EDGES, "a.csv"), write(EDGES, "b.csv")
    assert cli("components", "-o", first, second).code == 2 and first.read_text() == EDGES


def test_an_output_of_another_kind_is_kept(cli, write, tmp_path):
    graph, table, sketch = write(EDGES, "g.csv"), tmp_path / "table", tmp_path / "sketch"
    assert cli("components", graph, "-o", table).code == cli("sketch", "-k", 1, graph, "-o", sketch).code == 0
    assert cli("components", graph, "-o", sketch).code == cli("sketch", "-k", 1, graph, "-o", table).code == 2
    assert cli("merge", sketch, sketch, "-o", sketch).code == 0 and cs.load(sketch).updates == 4


@pytest.mark.parametrize("change", [lambda data: data + b"1 2\n", lambda data: data[:-4]])
def test_an_edited_stream_is_kept(change, cli, write, tmp_path):
    cli("generate", "regular", path := tmp_path / "g.txt")
    write(edited := change(path.read_bytes()), path.name)
    assert cli("generate", "regular", path).code == 2 and path.read_bytes() == edited


@pytest.mark.parametrize("name", ["p.csv", "p.tsv", "p.parquet"])
def test_previous_keeps_a_users_column_and_its_rows(name, cli, write, tmp_path):
    table, graph = tmp_path / name, write("source,target,score\na,b,0.5\n", "g.csv")
    again = ["--previous", table, "-o", table]
    assert cli("components", graph, "--sweep", "0.2,1e-7,-3", "-o", table).code == 0
    assert cli("components", graph, *again).code == 0
    before = table.read_bytes()
    for flags in (again, ["-o", table], ["-o", table, "--every", 1], ["-o", table, "--on-change"]):
        refused = cli("components", write(""), *flags)
        assert (refused.code, table.read_bytes()) == (2, before) and "the input is empty" in refused.err
    with pytest.raises(cs.InputError, match="the input is empty"):
        cs.components([]).write(table)
    assert cli("components", write(""), *again, "--force").code == cli("components", write(""), *again).code == 0

    frame = cs.components(graph).to_pandas().assign(component_owner="me")
    if name == "p.parquet":
        frame.to_parquet(table)
    else:
        frame.to_csv(table, sep="\t" if name == "p.tsv" else ",", index=False)
    before = table.read_bytes()
    assert cli("components", graph, *again).code == 2 and table.read_bytes() == before


def test_an_answer_with_no_rows_may_replace_one_with_some(write, tmp_path):
    cs.bridges([(1, 2)]).write(path := tmp_path / "b.csv")
    cs.bridges([(1, 2), (2, 3), (3, 1)]).write(path)
    assert path.read_text() == "source,target,cuts_off\n"


def read_into_a_sketch(source):
    sketch = cs.EdgeSketch(2)
    sketch.read(source)
    return sketch


def followed(source):
    list((sketch := cs.EdgeSketch(2)).follow(source, 1))
    return sketch


WRITERS = {
    "components": lambda source: cs.components(source).write,
    "forest": lambda source: cs.components(source).forest.write,
    "without": lambda source: cs.components_without(source, ["a"]).forest.write,
    "bridges": lambda source: cs.bridges(source, method="sketch").write,
    "blocks": lambda source: cs.blocks(source).write,
    "certificate": lambda source: cs.edge_connectivity(source, 2).certificate.write,
    "watch": lambda source: next(iter(cs.watch(source, "components"))).write,
    "a sketch's answer": lambda source: read_into_a_sketch(source).components().write,
    "save": lambda source: read_into_a_sketch(source).save,
    "a sum": lambda source: (cs.EdgeSketch(2) + followed(source)).save,
    "draw": lambda source: lambda path, force=False: cs.draw(cs.minimum_cut(source), path, force=force),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_python_replaces_no_input(writer, write, tmp_path):
    extension = "svg" if writer == "draw" else "csv"
    path, other = write("vertex,component\na,a\nb,a\n", f"p.{extension}"), write(EDGES, f"other.{extension}")
    (link := tmp_path / f"link.{extension}").symlink_to(path)
    save = WRITERS[writer](path)
    for target in (path, link, path.as_uri()):
        with pytest.raises(cs.InputError, match="it is an input"):
            save(target, force=True)
    with pytest.raises(cs.InputError, match="--force"):
        save(other)
    assert other.read_text() == EDGES
    save(other, force=True)
    save(other)


def test_every_way_to_name_an_input_is_known(write, tmp_path, monkeypatch):
    (tmp_path / "parts").mkdir()
    path, names, saved = write(EDGES, "parts/p.csv"), write("a\n", "names"), tmp_path / "saved"
    with zipfile.ZipFile(archive := tmp_path / "archive", "w") as packed:
        packed.writestr("g.csv", EDGES)
    read_into_a_sketch(path).save(saved)
    fsspec.filesystem("memory").pipe(url := f"memory://{tmp_path.name}/g.csv", EDGES.encode())
    monkeypatch.chdir(path.parent)
    with open(path, "rb") as file:
        answers = [(cs.components(source), path) for source in ("p.csv", ".", "*.csv", file)]
    answers += [
        (cs.components([("a", "b")], vertices=names), names),
        (cs.components(archive), archive),
        (cs.components(archive / "g.csv"), archive),
        (cs.components(saved), saved),
        (cs.load(saved).components(), saved),
        (cs.components(url), url),
        (cs.components(scored := write("source,target,score\na,b,0.5\n", "s.csv"), sweep=[0.1]), scored),
        (cs.components(deleting := write("+ a b\n+ b c\n- a b\n")), deleting),
    ]
    monkeypatch.chdir(tmp_path)
    for answer, target in answers:
        with pytest.raises(cs.InputError, match="it is an input"):
            answer.write(target, force=True)
    cs.load(saved).save(saved)


def test_force_replaces_no_input(cli, write):
    path = write(EDGES, "g.csv")
    for command in (["components"], ["sketch", "-k", 1]):
        assert "it is an input" in cli(*command, path, "-o", path, "--force").err and path.read_text() == EDGES


def test_other_programs_see_no_mark_in_a_certificate(tmp_path):
    cs.components([(1, 2)]).forest.write(path := tmp_path / "forest.csv")
    assert path.read_text() == '"source",target\n1,2\n'
    names = ["source", "target"]
    assert list(pandas.read_csv(path)) == polars.read_csv(path).columns == duckdb.read_csv(path).columns == names
    assert next(csv.reader(path.read_text().splitlines())) == names


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666])
def test_a_draft_is_no_more_open_than_the_file(mode, write, tmp_path):
    (path := write("old")).chmod(mode)
    with atomic_file(path):
        (draft,) = tmp_path.glob(".*.part")
        assert stat.S_IMODE(draft.stat().st_mode) == 0o600
    assert stat.S_IMODE(path.stat().st_mode) == mode
    with atomic_file(new := tmp_path / "new"):
        pass
    assert new.stat().st_mode == write("", "usual").stat().st_mode


@pytest.mark.skipif(os.geteuid(), reason="only root can give a file to any group")
def test_no_other_group_gains_a_file(write, monkeypatch):
    (path := write("old")).chmod(0o640)
    os.chown(path, 1234, 1234)
    with atomic_file(path):
        pass
    assert (path.stat().st_uid, path.stat().st_gid, stat.S_IMODE(path.stat().st_mode)) == (1234, 1234, 0o640)
    monkeypatch.delattr(os, "chown")
    with atomic_file(path):
        pass
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


PAUSING = """
import os, sys
from cutsketch.cli.main import main
os.fsync = lambda descriptor: (print(flush=True), sys.stdin.readline())
main()
"""


@pytest.mark.sampled(1)
@pytest.mark.parametrize(
    ("number", "inherited", "code"),
    [(signal.SIGTERM, signal.SIG_DFL, 143), (signal.SIGHUP, signal.SIG_DFL, 129), (signal.SIGHUP, signal.SIG_IGN, 0)],
)
def test_a_signal_leaves_no_draft(number, inherited, code, write, tmp_path):
    command = [sys.executable, "-c", PAUSING, "components", write("a b\n"), "-o", out := tmp_path / "out.csv"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, **pipes, preexec_fn=lambda: signal.signal(number, inherited)) as process:
        process.stdout.readline()
        assert list(tmp_path.glob(".*.part"))
        process.send_signal(number)
        if not code:
            process.stdin.close()
        assert process.wait(60) == code
    assert not list(tmp_path.glob(".*")) and out.exists() == (not code)


@pytest.mark.parametrize("content", ["", "source,target\n", "# nothing\n"])
@pytest.mark.parametrize(
    "command",
    [
        "bridges",
        "bridges -o out.csv --plot out.svg --json",
        "components --every 1 -o out.csv",
        "cut-vertices --on-change",
        "blocks --on-change --plot out.svg",
        "edge-connectivity -k 2 --certificate out.csv",
        "test acyclic",
    ],
)
def test_an_empty_input_passes_no_check(command, content, cli, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    refused = cli(*command.split(), write(content, "g.csv"), "--check")
    assert (refused.code, refused.out) == (2, "") and "nothing to --check" in refused.err
    assert not list(tmp_path.glob("out.*"))
    assert cli(*command.split(), write("source,target\n1,2\n", "g.csv"), "--check").code in (0, 1)


def test_declared_vertices_do_not_hide_an_empty_input(cli, write, tmp_path):
    assert cli("components", write("a b\n"), "-o", table := tmp_path / "p.csv").code == 0
    before, vertices = table.read_text(), write("a\nb\n", "vertices.txt")
    refused = cli("components", write("", "empty.txt"), "--vertices", vertices, "--previous", table, "-o", table)
    assert (refused.code, table.read_text()) == (2, before) and "--force" in refused.err
