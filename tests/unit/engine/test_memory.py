"""The memory cap: it holds for resident memory, and a refusal names a figure that suffices."""

import functools
import io
import itertools
import json
import os
import re
import subprocess
import sys
import tracemalloc

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import cutsketch as cs
from cutsketch.base.memory.resources import parse_size
from cutsketch.readers.detect import open_input
from cutsketch.readers.options import read_options

QUESTIONS = {
    "components": cs.components,
    "bridges": cs.bridges,
    "cut vertices": cs.cut_vertices,
    "classes": lambda rows, **given: cs.edge_components(rows, 3, **given),
    "vertex": lambda rows, **given: cs.vertex_connectivity(rows, 3, **given),
    "three passes": lambda rows, **given: cs.edge_connectivity(rows, 3, passes=3, **given),
    "sketch": lambda rows, **given: cs.edge_connectivity(rows, 4, method="sketch", **given),
    "paper": lambda rows, **given: cs.components(rows, method="paper", **given),
    "vertex sketch": lambda rows, **given: cs.vertex_connectivity(rows, 3, method="sketch", **given),
    "mincut": cs.minimum_cut,
    "contraction": lambda rows, **given: cs.minimum_cut(rows, method="sketch", failure_probability=0.3, **given),
    "estimate": lambda rows, **given: cs.estimate_components(rows, sample_rate=0.3, **given),
    "mst": lambda rows, **given: cs.estimate_mst(rows, weight_column=4, **given),
    "test": lambda rows, **given: cs.property_test(rows, "vertex-connected", k=3, sample_rate=0.3, **given),
    "cycles": lambda rows, **given: cs.property_test(rows, "acyclic", sample_rate=0.3, **given),
    "every edge": lambda rows, **given: cs.property_test(rows, "eulerian", sample_rate=1, **given),
}


def stream(n, m, skew, deletes):
    rng = np.random.default_rng(n)
    rows = np.c_[(n * rng.random((m, 2)) ** skew).astype(int) * 7919, np.zeros(m, int), rng.integers(1, 99, m)]
    return np.vstack([rows, np.add(rows[: m // 5], (0, 0, 1, 0))]) if deletes else rows


def figure_in(message):
    return parse_size(re.search(r"needs at least (.+?) of memory, and .* that much will do", message)[1])


@pytest.mark.sampled(1)
@pytest.mark.parametrize("name", QUESTIONS)
def test_a_refusal_names_a_figure_that_suffices(name):
    for (n, m, skew), deletes in itertools.product(
        [(900, 1200, 1), (3000, 4000, 2), (300, 30_000, 1), (700, 9000, 3)], (False, True)
    ):
        rows = stream(n, m, skew, deletes)
        given = {"op_column": 3, "delete_value": 1} if deletes else {"op_column": "none", "repeats": "count"}
        with pytest.raises(cs.MemoryLimitError) as refusal:
            QUESTIONS[name](rows, memory=2000, **given)
        assert QUESTIONS[name](rows, memory=figure_in(str(refusal.value)), **given).updates == len(rows)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("ask", [cs.components, cs.bridges])
def test_the_figure_for_a_file_is_near_the_least_that_does(ask):
    rows = [(f"v{u}", f"v{v}") for u, v, _, _ in stream(25_000, 150_000, 1, False).tolist()]
    with pytest.raises(cs.MemoryLimitError) as refusal:
        ask(rows, memory="1M")
    figure = figure_in(str(refusal.value))
    assert str(ask(rows, memory=figure)).split(";")[0][:12] == str(ask(rows)).split(";")[0][:12]
    with pytest.raises(cs.MemoryLimitError):
        ask(rows, memory=figure * 3 // 4)


@pytest.mark.parametrize(
    "settings",
    [{"k": 3}, {"k": 3, "method": "sketch"}, {"k": 2, "insert_only": True}, {"k": 2, "kind": cs.VertexSketch}],
)
def test_the_figure_for_saved_sketches_suffices(settings, tmp_path):
    paths = [tmp_path / "a.cutsketch", tmp_path / "b.cutsketch", tmp_path / "c.txt"]
    make = functools.partial(settings.get("kind", cs.EdgeSketch), **{k: v for k, v in settings.items() if k != "kind"})
    for path, shape in zip(paths, [(900, 1200, 1), (300, 90_000, 1), (700, 9000, 3)], strict=True):
        (sketch := make()).update(*(rows := stream(*shape, False)[:, :2]).T)
        sketch.save(path) if path.suffix != ".txt" else np.savetxt(path, rows, "%d")
    for inputs in (paths[:1], paths[1:2], paths[:2], paths):
        with pytest.raises(cs.MemoryLimitError) as refusal:
            cs.components(inputs, memory=2000)
        assert cs.components(inputs, memory=figure_in(str(refusal.value))).updates > 0


@pytest.mark.parametrize(("n", "degree"), [(10_000, 200), (3000, 600)])
def test_the_figure_for_a_dense_graph_with_a_small_cut_suffices(n, degree):
    rng = np.random.default_rng(0)
    pairs = np.concatenate([*(np.c_[np.arange(n), rng.permutation(n)] for _ in range(degree // 2)), [[0, n]]])
    with pytest.raises(cs.MemoryLimitError) as refusal:
        cs.minimum_cut(pairs, memory="1M")
    assert cs.minimum_cut(pairs, memory=figure_in(str(refusal.value))).value == 1


def test_verify_counts_the_result_and_the_certificate(write):
    rows = stream(9000, 20_000, 1, False)[:, :2]
    answer = cs.edge_connectivity(rows, 2)
    assert cs.verify(answer.to_dict(), rows, memory="2M").valid
    for result in (answer, write(json.dumps(answer.to_dict()) + " " * 70_000)):
        with pytest.raises(cs.MemoryLimitError):
            cs.verify(result, rows, memory="2M")


def test_parquet_batches_of_long_labels_have_fewer_rows(tmp_path):
    labels = [f"{i % 50:01000}" for i in range(9000)]
    pq.write_table(pa.table({"source": labels, "target": labels[::-1]}), path := tmp_path / "g.parquet")
    sizes = [chunk().size for chunk in open_input(path, read_options()).chunks()]
    assert sum(sizes) == 9000 and max(sizes) < 2200


def test_a_pipe_is_not_drained_for_a_figure():
    with pytest.raises(cs.MemoryLimitError, match="to get this far"):
        cs.components(((i, i + 1) for i in itertools.count()), memory="5M")
    with pytest.raises(cs.MemoryLimitError, match="to get this far"):
        cs.components(io.BytesIO(b"1 2\n"), memory=9)


def test_an_answer_that_lists_many_labels_is_counted():
    path = np.c_[np.arange(60_000), np.arange(60_000) + 1]
    assert cs.components(path, memory="12M").count == 1
    assert len((claim := cs.bridges(path, memory="12M").to_dict())["bridges"]) == 60_000
    with pytest.raises(cs.MemoryLimitError, match="the answer lists"):
        cs.verify(claim, path, memory="12M")
    with pytest.raises(cs.MemoryLimitError) as refusal:
        cs.bridges(path, memory="1M")
    assert len(cs.bridges(path, memory=figure_in(str(refusal.value))).bridges) == 60_000


@pytest.mark.sampled(1)
@pytest.mark.parametrize(("insert_only", "vertices", "calls"), [(False, 10**6, 1500), (True, 0, 4000)])
def test_many_small_calls_stay_small(insert_only, vertices, calls):
    sketch = cs.EdgeSketch(2, memory="100M", insert_only=insert_only)
    sketch.add_vertices(range(vertices))
    sketch.update([0], [1])
    sketch.sketch_bytes  # noqa: B018
    tracemalloc.start()
    for i in range(calls):
        sketch.update([i], [i + 1])
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    # The linear sketch's buffer is an eighth of the cap, though little of it is resident.
    assert held < (200 * calls if insert_only else 22 << 20) and sketch.updates == calls + 1


def peak_of(*arguments, **environment):
    """Through a small parent, since a child starts with its parent's peak."""
    program = "import os, subprocess, sys; child = subprocess.Popen(sys.argv[1:]); "
    program += "_, status, usage = os.wait4(child.pid, 0); print(status >> 8, usage.ru_maxrss)"
    command = [sys.executable, "-c", program, sys.executable, "-m", "cutsketch", *map(str, arguments), "--threads", "2"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    code, peak = map(int, done.stdout.split()[-2:])
    return code, peak << 10, done.stderr


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux", reason="the peak is in other units elsewhere")
@pytest.mark.parametrize("case", ["outputs", "cold"])
def test_the_cap_holds_for_the_whole_process(case, tmp_path):
    rows = stream(3000, 9000, 1, False)
    pq.write_table(pa.table({"source": rows[:, 0], "target": rows[:, 1]}), path := tmp_path / "g.parquet")
    outputs = ["-o", tmp_path / "out.parquet", "--plot", tmp_path / "out.png"] * (case == "outputs")

    def run(cap, cache):
        cold = {"NUMBA_CACHE_DIR": str(tmp_path / cache)} if case == "cold" else {}
        return peak_of("components", path, *outputs, "--memory", cap, **cold)

    code, _, message = run("240M", "first")
    assert code == 2
    code, peak, message = run(figure := figure_in(message), "second")
    assert code == 0 and 0.5 * figure < peak <= figure, message


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux", reason="the peak is in other units elsewhere")
def test_the_cap_holds_through_the_runs_of_a_sweep(tmp_path):
    rows = np.random.default_rng(1).integers((300_000, 300_000, 100), size=(1_000_000, 3)).tolist()
    lines = (f"{op},{u},{v},0.{score:02}\n" for op, some in (("+", rows), ("-", rows[::2])) for u, v, score in some)
    (path := tmp_path / "scored.csv").write_text("op,source,target,score\n" + "".join(lines))
    sweep = ("components", path, "--sweep", "0.3,0.6", "--memory")
    code, peak, message = peak_of(*sweep, "275M")
    if code:  # This cap leaves no room for the compiler.
        subprocess.run([sys.executable, "-m", "cutsketch", "compile"], check=True, capture_output=True)
        code, peak, message = peak_of(*sweep, "275M")
    assert code == 0 and peak <= 275 << 20, message
