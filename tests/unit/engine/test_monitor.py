"""What a monitor prints, and that it stays up and stays small."""

import json
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

import cutsketch as cs
from cutsketch.summaries import live

from support import ROOT
from support.families import filled

EXAMPLES = ROOT / "examples"
BACKBONE = [EXAMPLES / "backbone.log", EXAMPLES / "backbone-alarms.log"]
SQUARE = "+ a b\n+ b c\n+ c d\n+ d a\n+ a c\n- b c\n"


def test_a_line_tells_the_time_the_news_and_the_cause(cli):
    assert cli("bridges", "--on-change", *BACKBONE).out.splitlines()[-3:] == [
        "2026-03-07T03:20:00: bridge copenhagen - hamburg, since riga - warsaw went down",
        "2026-03-07T13:45:00: copenhagen - hamburg is no longer a bridge, since stockholm - berlin came up",
        "2026-03-07T19:30:00: bridge copenhagen - hamburg, since berlin - stockholm went down",
    ]


@pytest.mark.parametrize(
    ("command", "first", "last"),
    [
        ("components", "update 1: 1 component, after a - b was inserted", None),
        ("cut-vertices", "update 1: no cut vertices, after", "update 6: cut vertex a, since b - c was deleted"),
        ("blocks", "update 1: 1 block, after", "update 6: 2 blocks (was 1), since b - c was deleted"),
        ("edge-components -k 3", "update 1: 2 classes, after", "update 6: 4 classes (was 3), since b - c was deleted"),
        (
            "edge-connectivity -k 2",
            "update 1: edge connectivity 1 at ",
            "update 6: edge connectivity 1 (was 2 or more) at b - a, since b - c was deleted",
        ),
        (
            "vertex-connectivity -k 3 --between b d",
            "update 3: vertex connectivity 1 at c, after c - d was inserted",
            "update 6: vertex connectivity 1 (was 2) at a, since b - c was deleted",
        ),
    ],
)
def test_each_question_has_its_words(cli, write, command, first, last):
    lines = cli(*command.split(), write(SQUARE), "--on-change").out.splitlines()
    assert lines[0].startswith(first) and lines[-1] == (last or first)


def test_json_has_the_whole_answer_and_verifies(cli, write):
    answer = json.loads(cli("bridges", "--on-change", "--json", *BACKBONE).out.splitlines()[-1])
    assert answer["cause"] == {"op": "delete", "edge": ["berlin", "stockholm"]}
    assert (answer["time"], answer["cuts_off"]) == ("2026-03-07T19:30:00", [5]) and "went down" in answer["change"]
    path = write(SQUARE)
    last = cli("bridges", "--on-change", "--json", path).out.splitlines()[-1]
    assert cli("verify", write(last, "last.json"), path).code == 0
    assert "cause" not in cli("bridges", "--json", path).json


def test_a_row_that_only_mentions_keeps_its_operation(write):
    log = write("down a b\nup a b\ndown b a\ndown c a\n")
    assert [(each.components, each.cause.op) for each in cs.watch(log)] == [
        (2, "delete"),
        (1, "insert"),
        (2, "delete"),
        (3, "delete"),
    ]
    *_, last = cs.watch(write("source,target,score\na,b,0.9\nb,c,0.1\n", "pairs.csv"), min_score=0.5)
    assert last.change == "update 2: 2 components (was 1), since b - c was mentioned"


def test_the_table_the_picture_and_the_verdict_are_those_of_the_end(cli, write, tmp_path):
    table, picture, path = tmp_path / "parts.csv", tmp_path / "parts.svg", write("a b\nb c\nc d\n")
    outcome = cli("components", path, "--on-change", "-o", table, "--plot", picture, "--check")
    assert outcome[:2] == (0, "update 1: 1 component, after a - b was inserted\n")
    assert table.read_text().split()[1:] == ["a,a", "b,a", "c,a", "d,a"] and "After 3 updates" in picture.read_text()
    assert cli("bridges", write(SQUARE), "--on-change", "--check").code == 1


def test_an_input_without_rows_has_one_answer(cli, write):
    assert cli("bridges", write(""), "--on-change").out == "update 0: no bridges\n"
    assert cli("components", write("0 1\n1 2\n"), "--on-change", "--vertices", 4).out.count("component") == 2


def test_a_repeat_that_hides_a_failure_gets_its_notice(cli, write):
    outcome = cli("bridges", write("+ a b\n+ b c\n+ c a\n+ a b\n- a b\n"), "--on-change")
    assert outcome.out.count("\n") == 3 and "some pairs are repeated" in outcome.err


@pytest.mark.parametrize("flags", [["--on-change"], ["--every", 1], ["--on-change", "--method", "sketch"]])
def test_a_deletion_of_no_edge_is_an_error_after_the_answers_before_it(cli, write, flags):
    outcome = cli("bridges", write("+ a b\n+ c d\n- a c\n+ a c\n"), *flags)
    assert outcome.code == 2 and "deleted more often" in outcome.err and "c - d" in outcome.out


def test_a_deletion_of_no_edge_that_is_not_held_is_found_at_the_end(write, monkeypatch, tmp_path):
    for name in ("WHOLE_PAIRS", "WHOLE_PAIRS_A_VERTEX", "_SPARE_FORESTS"):
        monkeypatch.setattr(live, name, 0)
    edges = [(u, v, 1) for u in range(8) for v in range(u) if (u, v) != (7, 6)]
    filled(cs.EdgeSketch(), edges).save(saved := tmp_path / "start.cutsketch")
    with pytest.raises(cs.InputError, match="deleted more often"):
        list(cs.watch([saved, write("+ 0 9\n- 6 7\n")]))


def test_a_repeat_among_the_edges_that_are_not_held_keeps_its_notice(write, monkeypatch, tmp_path):
    for name in ("WHOLE_PAIRS", "WHOLE_PAIRS_A_VERTEX", "_SPARE_FORESTS"):
        monkeypatch.setattr(live, name, -100 * (name != "_SPARE_FORESTS"))
    pairs = [(u, v) for u in range(7) for v in range(u)]
    for twice in pairs:
        sketch = filled(cs.EdgeSketch(2), [(*pair, 1 + (pair == twice)) for pair in pairs])
        sketch.save(saved := tmp_path / "start.cutsketch")
        *_, last = cs.watch([saved, write("+ 0 9\n+ 9 10\n")], "bridges")
        assert any("some pairs are repeated" in notice for notice in last.notices)


def test_vertices_that_were_subtracted_stay_away_until_they_are_mentioned(write, tmp_path):
    piece = filled(cs.EdgeSketch(3), [("x", "y", 1)])
    (piece + filled(cs.EdgeSketch(3), [("a", "b", 3)]) - piece).save(saved := tmp_path / "start.cutsketch")
    answers = cs.watch([saved, write("+ a c\n+ y b\n")], "edge-components")
    assert [answer.groups() for answer in answers] == [
        {"a": ["a", "b"], "c": ["c"]},
        {"a": ["a", "b"], "c": ["c"], "y": ["y"]},
    ]


def test_an_answer_knows_no_vertex_that_comes_later(write):
    first = next(cs.watch(write("a b\nc d\n")))
    with pytest.raises(cs.InputError, match="unknown vertex 'c'"):
        first.connected("a", "c")
    assert first.vertices == 2


@pytest.mark.parametrize("repeats", ["auto", "once"])
def test_both_directions_are_one_edge(write, repeats):
    both_ways = "".join(f"{op} {u} {v}\n{op} {v} {u}\n" for op, u, v in map(str.split, SQUARE.splitlines()))
    answers = cs.watch(write(both_ways), "bridges", repeats=repeats)
    assert [(answer.updates, len(answer.bridges)) for answer in answers] == [(1, 1), (3, 2), (5, 3), (7, 0), (12, 1)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"question": "mincut"}, "must be one of components, bridges"),
        ({"question": "bridges", "k": 3}, "k= does not go with bridges"),
        ({"question": "edge-connectivity"}, "-k is needed"),
        ({"every": 0}, "--every"),
    ],
)
def test_wrong_arguments_are_refused_before_anything_is_read(arguments, cause):
    with pytest.raises(cs.InputError, match=cause):
        cs.watch([(1, 2)], **arguments)


def test_flags_that_need_an_end_are_refused(cli, write):
    assert "--on-change" in cli("components", write("a b 1\n"), "--on-change", "--sweep", "0.5").err
    assert "--on-change follows" in cli("components", write("a b\n"), "--on-change", "--scheduler", "local").err


def test_a_pipe_is_answered_line_by_line():
    command = [sys.executable, "-m", "cutsketch", "bridges", "--on-change", "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1) as monitor:
        for lines, news in [
            ("up a b", "bridge a - b"),
            ("up a b\nup b c", "bridge b - c"),
            ("down b a", "was cut off"),
        ]:
            print(lines, file=monitor.stdin)
            assert news in monitor.stdout.readline()
    assert monitor.returncode == 0


class Flapping:
    """A log in which links among 2,000 routers keep coming up, each another, and going down 3,000 rows later."""

    def __init__(self, pieces):
        self.left, self.rng, self.up = pieces, np.random.default_rng(1), []
        self.peaks = []

    def read(self, size):
        if not self.left:
            return b""
        self.left -= 1
        self.peaks.append(tracemalloc.get_traced_memory()[0])
        down, self.up = self.up, self.rng.integers(2000, size=(3000, 2)).tolist()
        ring = [f"up {x} {(x + 1) % 2000}\n" for x in range(2000)]
        return "".join(
            [f"up {u} {v}\n" for u, v in self.up]
            + [f"down {u} {v}\n" for u, v in down if abs(u - v) % 1998 != 1]
            + ring * (not down)
        ).encode()


@pytest.mark.long
def test_memory_follows_the_live_graph():
    list(cs.watch(Flapping(12)))
    tracemalloc.start()
    try:
        for answer in cs.watch(log := Flapping(90)):
            last = answer.components
    finally:
        tracemalloc.stop()
    assert last == 1 and max(log.peaks[60:]) < 1.2 * max(log.peaks[:20])
    assert max(log.peaks) < 16 << 20  # The summary's buffer is given back.
