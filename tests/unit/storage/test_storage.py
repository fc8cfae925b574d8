"""Saving, merging and subtracting sketches, and the messages of the distributed model."""

import errno
import os
import pickle
import random
import signal
import subprocess
import sys

import numpy as np
import pytest

import cutsketch as cs
from cutsketch.storage import sketch_file

from support import TESTS
from support.checks import check_connectivity, check_edge_answers, check_vertex_answers
from support.families import clique, filled, parse, random_stream, two_knots
from support.oracles import Graph

FIXTURES = TESTS / "fixtures"


def named(updates):
    return [(f"v{u}" if u % 3 else u, f"v{v}" if v % 3 else v, delta) for u, v, delta in updates]


def check(graph, sketch):
    if sketch.kind == "edge":
        check_edge_answers(graph, sketch, "count")
    else:
        check_vertex_answers(graph, sketch)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("method", ["auto", "sketch", "paper", "insert-only"])
@pytest.mark.parametrize("kind", [cs.EdgeSketch, cs.VertexSketch])
def test_any_split_in_any_order_through_files(kind, method, tmp_path):
    settings = {"insert_only": True} if method == "insert-only" else {"method": method, "max_vertices": 14}
    for seed in range(4 if method == "paper" else 15):
        rng, updates = random.Random(seed), named(random_stream(seed, 14, method != "insert-only"))
        shuffled, paths = rng.sample(updates, len(updates)), []
        for i in range(shards := rng.randint(1, min(4, len(updates)))):
            paths.append(tmp_path / f"{i}.cutsketch")
            filled(kind(2 + seed % 2, **settings), shuffled[i::shards]).save(paths[-1])
        total = sum(map(cs.load, rng.sample(paths, shards)))
        assert total.updates == len(updates)
        check(Graph.of(updates), pickle.loads(pickle.dumps(total)))


@pytest.mark.sampled(1)
@pytest.mark.parametrize("method", ["auto", "sketch"])
@pytest.mark.parametrize("kind", [cs.EdgeSketch, cs.VertexSketch])
def test_adding_and_subtracting_changes_nothing(kind, method):
    for seed in range(8):
        updates = random_stream(seed, 12)
        a, b = (filled(kind(2, method=method), each) for each in (updates, named(random_stream(seed + 99, 16))))
        saved = a.to_bytes()
        again = a + b - b
        assert (again.vertices, again.updates, a.to_bytes()) == (a.vertices, a.updates, saved)
        check(Graph.of(updates), again)
        assert (a - a).components().vertices == 0 and a.copy().merge(a).updates == 2 * a.updates


def test_vertices_stay_unless_the_sketch_that_brought_them_is_subtracted():
    monday, tuesday = (filled(cs.EdgeSketch(), parse(text)) for text in ("1-2 2-3", "1-3 3-4"))
    week = cs.from_bytes((monday + tuesday).to_bytes())
    assert (week - monday).components().groups() == {1: [1, 3, 4]}
    assert (filled(cs.EdgeSketch(), parse("1-2 2-3 1-3")) - monday).components().groups() == {1: [1, 3], 2: [2]}
    week.insert(2, 2)
    assert (week - monday).vertices == (week - monday).components().vertices == 4


def test_shards_of_different_depths_merge():
    updates = two_knots(600, 2)
    doomed = [(u, 600 + v, 1) for u in range(40) for v in range(300)]
    deep, shallow = (
        filled(cs.EdgeSketch(3), updates + doomed),
        filled(cs.EdgeSketch(3), [(v, u, -1) for u, v, _ in doomed[::-1]]),
    )
    for total in (deep + shallow, shallow + deep):
        answer = total.edge_connectivity()
        assert (answer.connectivity, answer.guarantee) == (2, "verified")


@pytest.mark.parametrize(
    ("other", "setting"),
    [
        (cs.VertexSketch(2), "kind is 'edge' in one and 'vertex'"),
        (cs.EdgeSketch(3), "k is 2 in one and 3"),
        (cs.EdgeSketch(2, seed=5), "seed is 1 in one and 5"),
        (cs.EdgeSketch(2, method="sketch"), "method is 'auto' in one and 'sketch'"),
        (cs.EdgeSketch(2, insert_only=True), "insert_only"),
    ],
)
def test_a_mismatch_names_the_setting(other, setting):
    with pytest.raises(cs.InputError, match=setting):
        cs.EdgeSketch(2) + other


def test_questions_take_saved_sketches_with_new_streams(cli, write, tmp_path):
    first, second, total = (tmp_path / f"{name}.cutsketch" for name in ("first", "second", "total"))
    assert cli("sketch", "-k", 4, "-o", first, write("a b\nb c\nc d\nd a\na c\nb d\n", "1.txt")).code == 0
    assert cli("sketch", "-k", 4, "-o", second, late := write("- b a\n", "2.txt")).code == 0
    assert cli("merge", first, second, "-o", total).code == 0
    for inputs in ([total], [second, first], [late, first]):
        assert cli("edge-connectivity", *inputs, "--json").json["connectivity"] == 2
        assert cli("edge-connectivity", "-k", 2, *inputs, "--json").json["k_connected"]
        assert cli("mincut", *inputs, "--json").json["value"] == 2
        assert cli("estimate", "components", *inputs, "--json").json["estimate"] == 1
        assert cli("test", "eulerian", *inputs, "--json").json["accepted"]
    assert cli("merge", total, "--minus", second, "-o", total).code == 0
    assert (
        cli("info", total, "--json").json.items() >= {"k": 4, "kind": "edge", "updates": 6, "format_version": 2}.items()
    )
    for arguments, cause in (
        (["edge-connectivity", "-k", 5], "made with k = 4"),
        (["cut-vertices"], "kind is 'edge'"),
        (["components", "--seed", 9], "seed is 1"),
    ):
        result = cli(*arguments, total)
        assert result.code == 2 and cause in result.err


@pytest.mark.sampled(1)
@pytest.mark.parametrize("kind", [cs.EdgeSketch, cs.VertexSketch])
def test_every_truncation_and_every_flipped_byte_is_an_error(kind, write):
    data = filled(kind(2), parse("a-b b-7 7-a")).to_bytes()
    damaged = [data[:size] for size in range(len(data))] + [data + b"\0"]
    damaged += [data[:at] + bytes([data[at] ^ 1 << at % 8]) + data[at + 1 :] for at in range(len(data))]
    for content in damaged:
        with pytest.raises(cs.InputError, match="damaged|newer"):
            cs.components(write(content, "x.cutsketch"))
    with pytest.raises(cs.InputError, match="first bytes are damaged"):
        cs.components(write(b"\x88" + data[1:], "no-extension"))
    with pytest.raises(cs.InputError, match="format version 3, newer"):
        cs.from_bytes(data[:8] + b"\3" + data[9:])


def test_arrays_that_contradict_each_other_never_reach_a_kernel():
    state = filled(cs.EdgeSketch(2), clique(range(4)))._state
    header = {"settings": vars(state.settings), "tally": state.numberer.totals._asdict()}
    for name, value in (
        ("summary.0.entries", 99),
        ("summary.0.depth", 3),
        ("summary.0.lengths", 9),
        ("labels.ids", 1),
        ("summary.geometry", 0),
    ):
        saved = {key: [np.concatenate(pieces)] for key, pieces in state.saved().items()}
        saved[name][0][0] = value
        with pytest.raises(cs.InputError, match="damaged"):
            cs.from_bytes(b"".join(sketch_file.pack(header, saved)))


def test_a_killed_save_leaves_the_old_file(tmp_path):
    filled(cs.EdgeSketch(), parse("a-b")).save(path := tmp_path / "old.cutsketch")
    old = path.read_bytes()
    program = """if True:
        import itertools, os, signal, sys, cutsketch
        from cutsketch.storage import sketch_file
        sketch, pack = cutsketch.EdgeSketch(), sketch_file.pack
        sketch.update(range(9000), range(1, 9001))
        def half(*given):
            yield from itertools.islice(pack(*given), 9)
            os.kill(os.getpid(), signal.SIGKILL)
        sketch_file.pack = half
        sketch.save(sys.argv[1])
    """
    assert subprocess.run([sys.executable, "-c", program, path]).returncode == -signal.SIGKILL
    assert path.read_bytes() == old and max(each.stat().st_size for each in tmp_path.iterdir()) > 9000


def test_a_full_disk_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (path := tmp_path / "old.cutsketch").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(cs.InputError, match="No space left"):
        cs.EdgeSketch().save(path, force=True)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


# What the version-1 fixtures hold: two knots and two links, and a hub with enough leaves to fold its row.
KNOTS = parse("a-b a-c a-7 b-c b-7 c-7 é-1 é-2 é-3 1-2 1-3 2-3 a-é b-é b-é c-3 ~c-3")
HUB = [("a", leaf, 2) for leaf in range(100, 520)]
SAVED_WITH_VERSION_1 = {
    "edge-auto": (cs.EdgeSketch, {"k": 2}, KNOTS + HUB),
    "edge-sketch": (cs.EdgeSketch, {"k": 4, "seed": 9, "method": "sketch"}, KNOTS),
    "edge-paper": (
        cs.EdgeSketch,
        {"k": 2, "method": "paper", "max_vertices": 8, "failure_probability": 0.1},
        KNOTS[:3],
    ),
    "edge-insert-only": (cs.EdgeSketch, {"k": 2, "insert_only": True}, KNOTS[:-2]),
    "vertex-auto": (cs.VertexSketch, {"k": 2}, KNOTS),
    "vertex-sketch": (
        cs.VertexSketch,
        {"k": 2, "method": "sketch", "max_vertices": 4, "failure_probability": 0.1},
        KNOTS[:4],
    ),
}


@pytest.mark.parametrize("name", SAVED_WITH_VERSION_1)
def test_version_1_files_open_answer_and_merge_with_new_sketches(name):
    kind, settings, updates = SAVED_WITH_VERSION_1[name]
    sketch = cs.load(FIXTURES / f"v1-{name}.cutsketch")
    assert isinstance(sketch, kind) and sketch.info().items() >= settings.items() and sketch.updates == len(updates)
    check(Graph.of(updates), sketch)
    more = parse("b-new c-new" if "insert_only" in settings else "b-new c-new ~a-b")
    check(Graph.of(updates + more), sketch + filled(kind(**settings), more))


def messages_of(graph, k, **settings):
    neighbours = {x: [] for x in graph.vertices}
    for (u, v), count in graph.counts.items():
        neighbours[u] += [v] * count
        neighbours[v] += [u] * count
    return [cs.vertex_message(x, neighbours[x], k, **settings) for x in graph.vertices]


@pytest.mark.parametrize("method", ["auto", "sketch", "paper"])
def test_the_referee_answers_from_messages_alone(method):
    for seed in range(4 if method == "paper" else 25):
        graph = Graph.of(named(random_stream(seed, 14)))
        messages = messages_of(graph, 3, method=method, max_vertices=14)
        answer = cs.referee(random.Random(seed).sample(messages, len(messages)))
        check_connectivity(graph, answer, 3)
        assert (answer.message_bytes, answer.largest_message_bytes) == (
            sum(map(len, messages)),
            max(map(len, messages)),
        )


def test_messages_grow_with_the_logarithm_of_the_degree():
    sizes = [len(cs.vertex_message(-1, range(degree), 2)) for degree in (10**4, 10**6)]
    assert sizes[0] < sizes[1] < 2.2 * sizes[0] < 8 * 10**4


def test_the_referee_refuses_messages_that_disagree():
    messages = messages_of(Graph.of(clique(range(4))), 2, method="sketch")
    for wrong, cause in (
        (messages[1:], "missing"),
        ([*messages, messages[0]], "two messages"),
        ([cs.vertex_message(0, [1, 2], 2, method="sketch"), *messages[1:]], "disagree"),
        ([cs.vertex_message(0, [1, 2, 3], 2, method="sketch", seed=3), *messages[1:]], "seed"),
        ([messages[0][:-1], *messages[1:]], "damaged"),
    ):
        with pytest.raises(cs.InputError, match=cause):
            cs.referee(wrong)
