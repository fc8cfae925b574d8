"""Small inputs run the kernels uncompiled. That must mean exactly what the compiled code means."""

import importlib
import itertools
import json
import operator
import os
import random
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import cutsketch as cs
from cutsketch.base import jit
from cutsketch.base.edges import Edges
from cutsketch.base.jit import interpreter
from cutsketch.base.memory.resources import Resources
from cutsketch.cli.warmup import warm_up
from cutsketch.graph import forest
from cutsketch.sketch.boundary import Tables
from cutsketch.sketch.sides import Sides
from cutsketch.summaries.filter import pair_list
from cutsketch.summaries.filter.pair_filter import PairFilter
from cutsketch.summaries.forests import spanning
from cutsketch.summaries.linear import samples
from cutsketch.summaries.mincut import pools

from support import ROOT
from support.families import filled, random_stream, signed_rows
from support.oracles import Graph
from support.syntax import TREES

EXAMPLES = ROOT / "examples"
COMMANDS = """\
components LOG -o parts.csv --plot parts.svg
components LOG --previous parts.csv
components PAIRS --sweep 0.5,0.9
bridges LOG ALARMS --on-change --skip-bad-lines
cut-vertices LOG --every 1d
blocks LOG --until 2026-03-03
edge-components -k 3 LOG --passes 1
edge-connectivity -k 3 LOG --method sketch
edge-connectivity -k 3 LOG --method paper
vertex-connectivity -k 3 LOG --between oslo paris
mincut LOG
estimate components LOG
estimate mst PAIRS --weight match_probability
test acyclic LOG
sketch -k 3 -o week.cutsketch LOG
merge week.cutsketch week.cutsketch -o twice.cutsketch
edge-connectivity twice.cutsketch --repeats count
info twice.cutsketch
plan --vertices 1e6 --edges 1e9
generate regular small.bin --vertices 300 --degree 4
vertex-connectivity -k 5 small.bin
mincut small.bin
components long-labels.csv"""
FILES = {"LOG": "backbone.log", "ALARMS": "backbone-alarms.log", "PAIRS": "matches-monday.csv"}
EACH_AFRESH = """
import json, sys
from cutsketch.base import jit
from cutsketch.base.jit import interpreter
from cutsketch.cli.main import run
interpreter._STEPS_A_SECOND = 1  # So that the speed of this machine does not count.
for command in json.loads(sys.argv[1]):
    jit._compilation.step_budget = jit._STEP_BUDGET
    assert run(command) == 0 and "numba" not in sys.modules, command
"""


def kernel_names():
    modules = [name for name, tree in TREES.items() if any(getattr(each, "decorator_list", 0) for each in tree.body)]
    found = (each for name in modules for each in vars(importlib.import_module(name)).values())
    return {f"{each.__module__}.{each.__name__}" for each in found if isinstance(each, jit.Kernel)}


def test_no_command_imports_numba_for_a_small_input(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("long-labels.csv").write_text("source,target\n" + "".join(f"n{i:060},n{i // 2:060}\n" for i in range(400)))
    commands = [
        [str(EXAMPLES / FILES[word]) if word in FILES else word for word in line.split()]
        for line in COMMANDS.splitlines()
    ]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    done = subprocess.run(
        [sys.executable, "-c", EACH_AFRESH, json.dumps(commands)], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    saved = (tmp_path / "twice.cutsketch").read_bytes()
    assert done.stdout == "".join(cli(*command).out for command in commands) and not (tmp_path / "cache").exists()
    assert saved == (tmp_path / "twice.cutsketch").read_bytes()


def test_compile_says_where_the_kernels_are(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("cutsketch.cli.warmup.warm_up", lambda: iter(["readers"]))
    code, out, err = cli("compile")
    assert code == 0 and "readers" in err and Path(out.split(" in ")[1].removesuffix(".\n")).is_dir()
    monkeypatch.setattr("cutsketch.base.jit.kernel_cache.cache_root", lambda: None)
    assert "NUMBA_CACHE_DIR" in cli("compile").err


def call_kernels_that_only_large_inputs_reach():
    n, rng, resources = 12, np.random.default_rng(1), Resources(1)
    edges = Edges(*rng.integers(n, size=(2, 60), dtype=np.int32), rng.integers(1, 4, 60))
    PairFilter(salt=5).sift(edges, 0, 1 << 63, (1 << 64) - 1)
    pair_list._sample(rng.integers(1 << 64, size=900, dtype=np.uint64), 5, np.empty(40, np.uint64))
    reservoir = pools.Reservoir(4, 5, resources)
    reservoir.add([edges], n)
    pools.common_classes(reservoir.pools(n), 5, 3, resources)
    nodes = samples.Nodes(samples.Sampling(6, 1 << 31, 5))
    nodes.enrol(np.arange(n), np.arange(n))
    assert cs.components(np.arange(6).reshape(3, 2) % 5, method="sketch", passes=1).count == 2
    ring = cs.VertexSketch(2, method="sketch")
    ring.update(np.arange(5), (np.arange(5) + 1) % 5)
    assert ring.sketch_bytes
    tables = Tables.of(ring._state.summary.rows, ring._state.labels.ids)
    sides = Sides(tables, np.array([0, 1, -1, -1, -1], np.int32), Edges.room_for(0), 2, resources)
    assert sides.ask(np.array([2]), np.array([0, 0]))[0].size
    tangled = cs.VertexSketch(2, method="sketch")
    tangled.update([138339, 138339], [0, 1])
    assert tangled.sketch_bytes
    tables = Tables.of(tangled._state.summary.rows, tangled._state.labels.ids)
    assert tables.peel(np.array([0, -1, -1], np.int32), Edges.room_for(0), 2, resources, untangle=True)[0].size == 2
    spanning._keep_what_joins(edges.u, edges.v, np.arange(n, dtype=np.int32), *np.zeros((2, n), np.int32), 0)
    samples._lift(edges, 0, nodes.starts, nodes.sample, Edges(*np.zeros((2, 400), np.int32), np.zeros(400, np.int64)))


@pytest.mark.long
def test_the_warm_up_reaches_every_kernel_and_each_means_the_same_both_ways(both_ways, request):
    """Each is compared on its first calls of the warm_up, and then on random streams."""
    both_ways.compare_only_the_first(3)
    assert len(list(warm_up())) > 3 and both_ways.tried.keys() == kernel_names()
    both_ways.compare_only_the_first(30)
    call_kernels_that_only_large_inputs_reach()
    request.getfixturevalue("short_lists")
    for seed in range(12):
        updates = random_stream(seed)
        graph, rows = Graph.of(updates), signed_rows(updates)
        assert cs.vertex_connectivity(rows, 3).k_connected == (graph.vertex_connectivity() >= 3)
        assert cs.edge_components(rows, 3, repeats="count").count == len(graph.edge_classes(3))
        assert set(cs.cut_vertices(rows).cut_vertices) == graph.cut_vertices()
    assert kernel_names() - both_ways.compared.keys() == set()


@pytest.mark.parametrize("method", ["auto", "sketch"])
def test_work_that_outlasts_the_step_budget_is_undone_and_done_compiled(monkeypatch, method):
    switched = 0
    for seed in range(25):
        updates = random_stream(seed, most_vertices=10)
        compiled = filled(cs.EdgeSketch(3, method=method), updates).to_bytes()
        monkeypatch.setattr(jit._compilation, "step_budget", random.Random(seed).randrange(1, 3000))
        sketch = filled(cs.EdgeSketch(3, method=method), updates)
        assert sketch.to_bytes() == compiled
        assert set(map(frozenset, sketch.bridges(repeats="count").bridges)) == Graph.of(updates).bridges()
        switched += jit._compilation.step_budget <= 0
    assert switched > 12


def test_slow_steps_use_up_the_step_budget_sooner(monkeypatch):
    parent, ends = np.arange(3000, dtype=np.int32), np.arange(3000, dtype=np.int32)
    arguments = ends[1:], ends[:-1], parent, np.empty(2999, np.bool_)
    monkeypatch.setattr(interpreter.time, "thread_time", itertools.count().__next__)
    assert not interpreter.interpret(forest._unite_all.function, arguments, 3_000_000)[0]
    assert parent.tolist() == ends.tolist()
    assert interpreter.interpret(forest._number_sets.function, (parent[:9],), 3_000_000) == (True, 9, 1_000_000)


def test_an_interrupted_kernel_leaves_nothing_half_done():
    def interrupted(values):
        values[0] = 5
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interpreter.interpret(interrupted, (values := np.zeros(1, np.int64),), 99)
    assert values[0] == 0


def test_a_large_array_is_not_tried_uncompiled(monkeypatch):
    monkeypatch.setattr(jit._compilation, "step_budget", 10**9)
    monkeypatch.setattr(interpreter, "interpret", lambda *_: pytest.fail("it ran uncompiled"))
    assert cs.components(np.arange(200_000).reshape(-1, 2)).count == 100_000


@pytest.mark.sampled(4)
@pytest.mark.parametrize("name", "add sub mul and_ or_ xor floordiv mod lshift rshift".split())  # noqa: SIM905
def test_integers_are_widened_as_numba_widens_them(name):
    operation, rng = getattr(operator, name), np.random.default_rng(1)
    compiled = numba.njit(lambda a, b: operation(a, b))
    for first, second in [(np.uint64, np.uint64), (np.uint64, np.int64), (np.int32, np.uint8), (np.uint32, np.uint8)]:
        for a, b in rng.integers(1 << 64, size=(50, 2), dtype=np.uint64):
            a, b = a.astype(first), second(b % np.uint64(64)) if "shift" in name else b.astype(second) | second(1)
            assert operation(interpreter._inside(a), interpreter._inside(b)) == compiled(a, b), (a, b)
