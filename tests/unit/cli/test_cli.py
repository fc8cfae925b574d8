"""The command line: its output, its exit codes, and how it behaves as a process."""

import json
import os
import pty
import select
import signal
import subprocess
import sys
import time

import matplotlib.image
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import cutsketch as cs

from support import ROOT
from support.families import filled, two_knots, write_stream

EXAMPLE = ROOT / "examples" / "backbone.log"
COMMAND = [sys.executable, "-m", "cutsketch"]
SHARED_KEYS = {"vertices", "updates", "method", "sketch_bytes", "notices", "guarantee", "failure_probability"}
PATIENCE = 120  # Seconds, for a process that may have to compile first.


@pytest.mark.parametrize(
    ("command", "own"),
    [
        ("components", {"components": 1, "largest": 16}),
        ("bridges", {"bridges": []}),
        ("edge-connectivity -k 2", {"k": 2, "k_connected": True, "connectivity": None, "cut": None}),
        ("edge-connectivity -k 4 --between oslo riga", {"k_connected": False, "connectivity": 3}),
        ("edge-components -k 3", {"k": 3, "components": 2, "largest": 11}),
        ("cut-vertices", {"cut_vertices": []}),
        ("vertex-connectivity -k 3", {"k": 3, "k_connected": False, "connectivity": 2}),
        ("vertex-connectivity -k 3 --without hamburg riga", {"components": 2, "largest": 10}),
        ("mincut", {"value": 2, "passes": 1}),
        ("estimate components --epsilon 0.2", {"estimate": 1, "low": 1, "high": 1}),
        ("test edge-connected -k 2 --epsilon 0.2", {"accepted": True, "witness": None}),
    ],
)
def test_json_keys(command, own, cli):
    result = cli(*command.split(), EXAMPLE, "--json")
    assert result.code == 0 and result.json.items() >= own.items() and result.json.keys() >= SHARED_KEYS
    assert (result.json["vertices"], result.json["updates"], result.json["guarantee"]) == (16, 38, "exact")
    assert 1 < len(cli(*command.split(), EXAMPLE).out.splitlines()) < 6


def test_exit_codes(cli, tmp_path):
    assert cli("edge-connectivity", "-k", 2, EXAMPLE, "--check").code == 0
    assert cli("edge-connectivity", "-k", 3, EXAMPLE, "--check").code == 1
    assert cli("test", "acyclic", EXAMPLE, "--check").code == 1
    for arguments, cause in (
        (["edge-connectivity", "-k", 0], "k must be a whole number, at least 1"),
        (["edge-connectivity"], "-k is needed"),
        (["components", "--repeats", "twice"], "--repeats must be one of"),
        (["components", "--memory", "1M"], "the cap is 1.0 MiB"),
        (["mincut", "--memory", "1M"], "the cap is 1.0 MiB"),
        (["test", "connected", "--memory", "1M"], "the cap is 1.0 MiB"),
        (["components", "--source", "nowhere"], "names no single column"),
        (["components", "-o", tmp_path / "missing" / "out.csv"], "folder does not exist"),
        (["components", "-o", tmp_path / "out.xlsx"], ".csv, .tsv or .parquet"),
        (["components", "-o", EXAMPLE], "it is an input"),
        (["components", "--nonsense"], "No such option"),
        (["vertex-connectivity", "-k", 2, "--without", "oslo", "riga"], "fewer than k = 2"),
    ):
        result = cli(*arguments, EXAMPLE)
        assert (result.code, result.out) == (2, "") and cause in result.err


def test_output_names_components_by_their_smallest_member(cli, write, tmp_path):
    assert cli("components", write("b 10\n9 b\nz y\n"), "--vertices", 1, "-o", tmp_path / "out.csv").code == 0
    assert (tmp_path / "out.csv").read_text() == "vertex,component\n0,0\n9,9\n10,9\nb,9\ny,y\nz,y\n"


def test_labels_stay_text_on_the_terminal(cli, write):
    result = cli("bridges", write("u,v\n[bold red]a,\x1b[2Jb\u202e\n"))
    assert "\\x1b[2Jb\\u202e - [bold red]a" in result.out and "\x1b" not in result.out + result.err


@pytest.mark.parametrize(
    ("arguments", "question", "expected"),
    [
        ("planted --vertices 400 --degree 12 --cut 5", "mincut", {"value": 5, "vertices": 400}),
        ("regular --vertices 300 --degree 6", "vertex-connectivity -k 7", {"connectivity": 6, "updates": 900}),
        ("islands --vertices 1000", "components --vertices 1000", {"components": 400, "largest": 4}),
    ],
)
@pytest.mark.parametrize("name", ["g.bin", "g.txt"])
def test_generated_streams_have_their_answers(arguments, question, expected, name, cli, tmp_path):
    assert cli("generate", *arguments.split(), "-o", tmp_path / name).code == 0
    assert cli(*question.split(), tmp_path / name, "--json").json.items() >= expected.items()


def test_the_skewed_and_the_scored_example(cli, tmp_path):
    assert cli("generate", "social18", path := tmp_path / "g.txt", "--vertices", 2000).code == 0
    signs, u, v = np.loadtxt(path, str).T
    assert (signs == "-").sum() == 3200 and np.bincount(np.append(u, v).astype(int)).max() > 100 * 32
    assert cli("components", path, "--json").json["updates"] == 35_200
    assert cli("generate", "dedup24", path := tmp_path / "g.parquet", "--vertices", 3000).code == 0
    table, answer = pq.read_table(path), cs.components(path)
    assert table.column_names == ["source", "target", "score"] and table["source"].to_numpy().max() > 1 << 61
    assert answer.vertices < 3000 and answer.components > 100 and answer.largest > 20
    assert "*.parquet" in cli("generate", "dedup24", tmp_path / "g.csv").err


@pytest.mark.parametrize(
    ("kind", "k", "method", "size"),
    [
        ("edge", 1, "auto", 700),
        ("edge", 8, "auto", 100),
        ("edge", 4, "sketch", 200),
        ("edge", 4, "paper", 60),
        ("vertex", 3, "auto", 200),
        ("vertex", 3, "sketch", 20),
        ("vertex", 2, "paper", 10),
        ("edge", 5, "insert_only", 200),
    ],
)
def test_plan_predicts_the_sketch(kind, k, method, size):
    updates, n = two_knots(size, 2, density=0.7), 2 * size
    settings = {"insert_only": True} if method == "insert_only" else {"method": method, "max_vertices": n}
    held = filled({"edge": cs.EdgeSketch, "vertex": cs.VertexSketch}[kind](k, **settings), updates).sketch_bytes
    predicted = getattr(cs.plan(n, len(updates), k, kind=kind), method)
    assert predicted.sketch_bytes == pytest.approx(held, rel=0.25)


def test_plan_says_when_the_graph_is_smaller(cli):
    lines = cli("plan", "--vertices", 10**6, "--edges", 10**10, "-k", 2).out.splitlines()
    assert ["smaller" in line for line in lines if "--method" in line] == [False, False, True]
    fits = cli("plan", "--vertices", 10**6, "--edges", 10**10, "--memory", "1G", "--json").json
    assert (fits["auto"]["fits"], fits["insert_only"]["fits"]) == (False, True)
    assert cli("generate", "dense15", "--memory", "1G").code == 2


@pytest.mark.parametrize(
    "command", ["mincut", "vertex-connectivity -k 3", "edge-connectivity -k 1", "bridges", "cut-vertices", "components"]
)
def test_plots(command, cli, tmp_path):
    stream = write_stream(tmp_path / "g.txt", [(f"$\\{u}$", f"$\\{v}$", 1) for u, v, _ in two_knots(5, 1)])
    for name in ("p.png", "p.svg"):
        assert cli(*command.split(), stream, "--plot", tmp_path / name).code == 0
    assert matplotlib.image.imread(tmp_path / "p.png").std() > 0.03
    assert all(f"<!-- $\\{x}$ -->" in (tmp_path / "p.svg").read_text() for x in range(10))


def test_every_answers_at_exact_counts(cli, write):
    result = cli("components", write("1 2\n3 4\n2 3\n- 1 2\n5 6\n"), "--every", 2, "--json")
    answers = [json.loads(line) for line in result.out.splitlines()]
    assert [(each["updates"], each["vertices"], each["components"]) for each in answers] == [
        (2, 4, 2),
        (4, 4, 2),
        (5, 6, 3),
    ]


def next_line(process):
    assert select.select([process.stdout], [], [], PATIENCE)[0], "no answer came"
    return json.loads(process.stdout.readline())


@pytest.mark.sampled(1)
@pytest.mark.parametrize("rows", [["+ a b", "+ c d", "- a b"], ["op,src,dst\nup,a,b", "up,c,d", "down,a,b"]])
def test_every_does_not_wait_for_a_pipe_to_fill(rows):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen([*COMMAND, "components", "-", "--every", "1", "--json"], **pipes) as process:
        for row, components in zip(rows, (1, 2, 3), strict=True):
            process.stdin.write(f"{row}\n".encode())
            assert next_line(process)["components"] == components
        process.stdin.close()
        assert process.wait(PATIENCE) == 0 and process.stdout.read() == b""


def test_ctrl_c_stops_a_kernel_and_leaves_no_draft(tmp_path):
    program = """if True:
        import sys, numba
        from cutsketch.storage import sketch_file
        from cutsketch.cli.main import main
        @numba.njit("int64(int64)", nogil=True)
        def forever(x):
            while x != 0:
                x = x * 6364136223846793005 | 1
            return x
        def stuck(*given):
            yield b"half"
            print("{}", flush=True)
            forever(1)
        sketch_file.pack = stuck
        main()
    """
    arguments = ["sketch", "-k", "2", "-o", tmp_path / "out.cutsketch", EXAMPLE]
    with subprocess.Popen(
        [sys.executable, "-c", program, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        next_line(process)
        assert len(list(tmp_path.iterdir())) == 1
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 130 and b"Traceback" not in process.stderr.read()
    assert not list(tmp_path.iterdir())


@pytest.mark.long
def test_progress_shows_only_on_a_terminal():
    ours, theirs = pty.openpty()
    for errors in (theirs, subprocess.PIPE):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": errors}
        with subprocess.Popen([*COMMAND, "components", "-"], env=os.environ | {"TERM": "xterm"}, **pipes) as process:
            process.stdin.write(b"1 2\n" * 100_000)
            time.sleep(0.7)
            out, err = process.communicate(b"2 3\n", PATIENCE)
        assert out.startswith(b"1 component") and b"updates" not in (err or b"")
    assert b"100,001 updates" in os.read(ours, 1 << 16)


@pytest.mark.long
@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no device that is always full")
def test_the_quick_exit_loses_no_output_and_leaves_no_temporary_file(tmp_path):
    cs.EdgeSketch().save(saved := tmp_path / "empty.cutsketch")
    (temporary := tmp_path / "temporary").mkdir()
    environment = os.environ | {"PYTHONUNBUFFERED": "", "TMPDIR": str(temporary)}
    assert subprocess.check_output([*COMMAND, "info", saved], env=environment).endswith(b"splitmix64-1\n")
    with open("/dev/full", "wb") as full:
        assert subprocess.run([*COMMAND, "info", saved], env=environment, stdout=full).returncode > 1
    for target, code in ((2, 0), (None, 2)):
        pq.write_table(pa.table({"u": [1, 1], "v": [3, target]}), table := tmp_path / "g.parquet")
        done = subprocess.run([*COMMAND, "bridges", "-"], env=environment, input=table.read_bytes())
        assert done.returncode == code and not list(temporary.iterdir())


def test_help_imports_nothing_heavy():
    program = (
        "import sys; from cutsketch.cli.main import run; run(['--help']); print({'numpy', 'rich'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program]).endswith(b"set()\n")


@pytest.mark.long
def test_it_compiles_and_says_so_where_no_cache_can_be_written():
    program = "import tempfile; tempfile.tempdir = '/dev/null/tmp'; from cutsketch.cli.main import main; main()"
    environment = os.environ | {"NUMBA_CACHE_DIR": "/dev/null/cache", "CUTSKETCH_ALWAYS_COMPILE": "1"}
    done = subprocess.run(
        [sys.executable, "-c", program, "components", "-"], input=b"1 2", capture_output=True, env=environment
    )
    assert done.stdout.startswith(b"1 component") and done.stderr.count(b"compiling") == 1


def test_the_list_of_commands_is_the_same_with_and_without_their_flags(cli):
    quick, whole = cli("--help"), cli("--help", "bridges")
    assert quick == whole and "The edges whose loss splits a component." in quick.out
