"""A program written against any release keeps working, and what it saved keeps opening."""

import io
import json
import pickle
import subprocess
import sys

import pytest

import cutsketch as cs

from support import surface
from support.families import filled, parse

RELEASE_FILES = sorted(surface.RELEASES.glob("*.json"))


@pytest.fixture(params=RELEASE_FILES, ids=lambda path: path.stem)
def release(request):
    return json.loads(request.param.read_text())


def test_the_first_release_is_pinned():
    assert "1.0.0" in [path.stem for path in RELEASE_FILES]


def test_every_call_still_fits(release):
    today = surface.callables()
    for name, pinned in release["callables"].items():
        if name == "Plan":  # `plan` makes one, and no page shows its constructor.
            continue
        positional = [each for each in pinned if each[1] != "KEYWORD_ONLY"]
        assert [each[0] for each in today[name][: len(positional)]] == [each[0] for each in positional], name
        # What was required may get a default.
        fitting = today[name] + [[argument, kind, "required"] for argument, kind, _ in today[name]]
        assert [each for each in pinned if each not in fitting] == [], name
        assert [each for each in today[name] if each[2] == "required" and each not in pinned] == [], name


def test_every_pinned_keyword_is_really_taken(release):
    """A keyword that only an annotation names would pass the test above."""
    path, harmless = [(3, 2, 1), (2, 1, 1)], {"skip_rows": 0, "comments": True, "weighted": False}
    own = {"k": 2, "failed": [1], "property": "edge-connected", "result": cs.components(path), "source": path}
    own["question"] = "edge-connectivity"
    functions = [name for name, pinned in release["callables"].items() if "." not in name and "source" in str(pinned)]
    assert len(functions) >= 13
    for name in functions:
        pinned = release["callables"][name]
        given = {each: harmless.get(each) for each, _, default in pinned if default in ("optional", "required")}
        assert getattr(cs, name)(**given | {each: own[each] for each, _, _ in pinned if each in own}) is not None


def test_every_class_keeps_its_attributes_and_bases(release):
    today = surface.classes()
    for name, pinned in release["classes"].items():
        assert set(pinned) - set(today[name]) == set(), name


def command_of(flag):
    return flag.partition(" -")[0].partition(" argument ")[0]


def test_every_flag_still_means_the_same(release):
    today = surface.flags()
    for name, pinned in release["flags"].items():
        # A flag may become one that can be repeated.
        assert today.get(name) in (pinned, pinned | {"repeats": True}), name
    # Only a new command may require something new.
    commands = {command_of(name) for name in release["flags"]}
    required = [name for name, flag in today.items() if flag["required"] and command_of(name) in commands]
    assert len(required) > 10 and [name for name in required if name not in release["flags"]] == []


def test_every_json_key_is_still_there(release, cli):
    today = surface.json_keys()
    for command, pinned in release["json_keys"].items():
        assert set(pinned) - set(today[command]) == set(), command


@pytest.mark.parametrize(
    ("names", "content"),
    [
        ("edges edgelist edge-list text txt whitespace snap konect EDGES", b"1 2\n"),
        ("csv", b"1,2\n"),
        ("tsv", b"1\t2\n"),
        ("jsonl ndjson json json-lines", b"[1, 2]\n"),
        ("mtx matrix-market matrixmarket", b"2 2 1\n1 2\n"),
        ("metis", b"2 1\n2\n1\n"),
        ("dimacs", b"p edge 2 1\ne 1 2\n"),
        ("binary bin graphzeppelin", b"\2\0\0\0\1\0\0\0\0\0\0\0" + b"\0\0\0\0\0\1\0\0\0"),
    ],
)
def test_the_format_names_of_1_0_0(names, content):
    for name in names.split():
        answer = cs.components(io.BytesIO(content), format=name)
        assert (answer.vertices, answer.updates, answer.count) == (2, 1, 1), name


def test_a_pickle_of_1_0_0_loads():
    path = surface.RELEASES / "1.0.0.pickle"
    assert b"cutsketch.sketches" in path.read_bytes()
    # In a new process, where nothing has been imported that could stand in for that module.
    program = "import pickle, sys; print(*pickle.loads(sys.stdin.buffer.read()), sep='\\n')"
    assert subprocess.check_output([sys.executable, "-c", program], input=path.read_bytes()).decode().splitlines() == [
        "<EdgeSketch k=2 seed=1 method='auto': 4 vertices, 4 updates>",
        "<VertexSketch k=2 seed=1 method='auto': 4 vertices, 4 updates>",
    ]
    edge, vertex = pickle.loads(path.read_bytes())
    assert edge.bridges().bridges == ((7, "c"),) and vertex.cut_vertices().cut_vertices == ("c",)
    assert (edge + filled(cs.EdgeSketch(2), parse("7-a"))).bridges().bridges == ()
