"""Lines that are no update, with and without `skip_bad_lines`, in files and on live pipes."""

import gc
import io
import itertools
import json
import pickle
import random
import re
import subprocess
import sys

import pyarrow
import pyarrow.parquet
import pytest

import cutsketch as cs
from cutsketch.engine.watch.watching import Watch
from cutsketch.questions.components import ComponentsQuestion
from cutsketch.readers.bytes import files
from cutsketch.readers.formats.edge_lists.spaced import SpacedList
from cutsketch.readers.text import excerpts

from support.pipes import Pipe, encoded, followed, line_by_line

MARK = "-- MARK --"
CHATTER = [
    MARK,
    f"Mar  7 03:20:00 gate {MARK}",
    f"2026-03-07T03:20 {MARK}",
    "==> links.log <==",
    "tail: file truncated",
]
JUNK = [*CHATTER, "oops", "a \0 b", "\udcfd\udcfe x", "the daemon was restarted by its own watchdog"]
JSON_JUNK = [
    '{"source": "a", "tar',
    '{"level": "info", "note": "started"}',
    '{"source": "", "target": "b", "op": "up"}',
]
# The header, the form of a row, and what else is junk among such rows.
LAYOUTS = {
    "pairs": ("", "{u} {v}", ["a b c"]),
    "signs": ("", "{sign} {u} {v}", ["? a b"]),
    "words": ("", "{op} {u} {v}", ["p a b", "a b"]),
    "weights": ("", "{u} {v} 1", ["a b"]),
    "iso": ("", "2026-03-07T03:{t:02} {op} {u} {v}", ["2026-03-07T03:00 flap a b", "up a b"]),
    "unix": ("", "17000000{t:02} {op} {u} {v}", ["1700000000 flap a b"]),
    "tabs": ("", "{op}\t{u}\t{v}", ["flap\tn1\tn2", 'up\t"a\tb']),
    "csv": ("source,target,op", "{u},{v},{op}", ["a,b", "a,,up", "a,b,flap", 'a,"b,up', '"']),
    "bare csv": ("", '"{u}",{v}', ["a,b,c", 'a,"b']),
    "tsv": ("source\ttarget", "{u} x\t{v} x", ["a\tb\tc"]),
    "jsonl": ("", '{{"source": "{u}", "target": "{v}", "op": "{op}"}}', JSON_JUNK),
    "arrays": ("", '["{u}", "{v}"]', ['["a"', "7"]),
}


def log(layout, rng, rows=40):
    header, form, _ = LAYOUTS[layout]
    lines, edges = [header] * bool(header), set()
    for t in range(rows):
        u, v = sorted(f"n{i}" for i in rng.sample(range(9), 2))
        deletes = (u, v) in edges and ("{op}" in form or "{sign}" in form)
        edges = edges - {(u, v)} if deletes else edges | {(u, v)}
        lines.append(form.format(u=u, v=v, t=t, op="down" if deletes else "up", sign="-" if deletes else "+"))
    return lines


def named_lines(answer):
    return [int(match[1]) for notice in answer.notices if (match := re.search(r"line (\d+) is skipped", notice))]


@pytest.fixture
def small_chunks(monkeypatch):
    for module in (files, excerpts):
        monkeypatch.setattr(module, "PIECE_BYTES", 256)


@pytest.mark.sampled(6)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_junk_anywhere_changes_nothing_but_the_count(layout, write):
    for seed in range(1, 13, 2):
        rng = random.Random(seed)
        clean = log(layout, rng)
        lines = [(line, False) for line in clean]
        for place in [0] * (seed % 3) + [rng.randrange(41) for _ in range(seed)]:
            lines.insert(place, (rng.choice(JUNK + LAYOUTS[layout][2]), True))
        bad = [number for number, (_, is_junk) in enumerate(lines, 1) if is_junk]
        dirty = encoded(line for line, _ in lines)
        expected = cs.bridges(write(encoded(clean), "clean.log"))
        answer = cs.bridges(write(dirty, "dirty.log"), skip_bad_lines=True)
        assert (answer.bridges, answer.vertices, answer.updates) == (expected.bridges, expected.vertices, 40), dirty
        assert (answer.skipped_lines, named_lines(answer)) == (len(bad), bad[:10]), dirty


@pytest.mark.sampled(4)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_junk_on_a_live_pipe_changes_no_answer(layout):
    for seed in range(2):
        rng = random.Random(seed)
        clean = log(layout, rng, 12)
        dirty = list(clean)
        for _ in range(6):  # One line alone shows only what is junk in every layout.
            dirty.insert(rng.randrange(2, len(dirty) + 1), rng.choice(JUNK + LAYOUTS[layout][2]))
        dirty[:0] = rng.sample([*CHATTER, "oops", JUNK[-1]], 2)
        seen, last = followed(line_by_line(dirty), skip_bad_lines=True)
        assert (seen, last.skipped_lines) == (followed(io.BytesIO(encoded(clean)))[0], 8), dirty


@pytest.mark.sampled(4)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_without_the_flag_a_mark_is_an_error_with_its_line(layout, write):
    for mark, place in itertools.product(CHATTER, (0, 2, 12)):
        lines = log(layout, random.Random(1), 12)
        lines.insert(place, mark)
        with pytest.raises(cs.InputError, match=f"line {place + 1}:"):
            cs.components(write(encoded(lines)))
        if mark == MARK:
            for pipe in (line_by_line(lines), Pipe([encoded(lines)])):
                seen = []
                with pytest.raises(cs.InputError, match=f"line {place + 1}:"):
                    followed(pipe, seen)
                assert len(seen) == max(place - bool(LAYOUTS[layout][0]), 0)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_skipped_line_leaves_nothing_for_the_collector(layout):
    """The command line seldom collects cycles, so a monitor would grow with each."""

    def garbage(rounds):
        junk = (JUNK + LAYOUTS[layout][2]) * rounds
        pipe = Pipe([encoded(log(layout, random.Random(1), 12)), *(encoded([line]) for line in junk)])
        gc.collect()
        gc.disable()
        try:
            list(cs.watch(pipe, skip_bad_lines=True))
            return gc.collect()
        finally:
            gc.enable()

    garbage(1)  # Imports leave some.
    assert garbage(2) + 100 > garbage(20)


@pytest.mark.parametrize(
    "form", ["1772841600 {u} {v} {op}", "1772841600,{u},{v},{op}", "Mar  7 00:01:00 gate {op} {u} {v}"]
)
@pytest.mark.parametrize("names", [(39, 12, 9), ("oslo", "riga", "bonn")])
def test_the_stamp_of_a_link_log_is_no_end_even_in_its_first_line(form, names):
    a, b, c = names
    rows = [("up", a, b), ("up", b, c), ("up", c, a), ("down", a, b)]
    pipe = line_by_line(form.format(op=op, u=u, v=v) for op, u, v in rows)
    answers = cs.watch(pipe, "bridges")
    assert (set(*next(answers).bridges), pipe.taken) == ({a, b}, 1)
    assert [len(answer.bridges) for answer in answers] == [2, 0, 2]


def test_labels_that_look_like_unix_times_stay_the_ends_of_a_link_log(write):
    log = "1772841600 1772841601 5 7 up\n1772841601 1772841602 6 8 up\n1772841602 1772841600 9 4 up\n"
    assert cs.components(write(log)).vertices == 3


def test_a_mark_in_a_comment_is_a_comment(write):
    answer = cs.components(write(f"# {MARK}\na b 1 # {MARK}\n% {MARK}\nb c 1\n"), skip_bad_lines=True)
    assert (answer.updates, answer.skipped_lines) == (2, 0)


@pytest.mark.parametrize("skips", [False, True])
@pytest.mark.parametrize("above", [[], ["# a log", ""]])
@pytest.mark.parametrize(
    ("first", "later", "components"),
    [
        (["a b"], ["b c", "- a b"], [1, 1, 2]),
        (["+ a b"], ["- a b"], [1, 2]),
        (["up a b"], ["down a b"], [1, 2]),
        (["2026-03-07T03:20 up riga warsaw"], ["2026-03-07T03:21 down riga warsaw"], [1, 2]),
        (["1700000000 up a b"], ["1700000001 down a b"], [1, 2]),
        (["1 2"], ["a b", "2 a"], [1, 2, 1]),
        (["a b 1"], ["c d 2"], [1, 2]),
        (["a,b"], ["c,d"], [1, 2]),
        (["up,a,b"], ["down,a,b"], [1, 2]),
        (["source,target,op", "a,b,up"], ["a,b,down"], [1, 2]),
        (["a\tb"], ["new york\tb"], [1, 1]),
        (['{"source": 1, "target": 2, "op": "up"}'], ['{"source": 1, "target": 2, "op": "down"}'], [1, 2]),
    ],
)
def test_the_first_update_is_answered_before_another_is_read(first, later, components, above, skips):
    above = above[first[0].startswith("{") :]  # JSON has no comments.
    pipe, sketch = line_by_line(above + first + later), cs.EdgeSketch(2)
    seen = [(pipe.taken, sketch.components().count) for _ in sketch.follow(pipe, 1, skip_bad_lines=skips)]
    assert seen == list(enumerate(components, len(above + first)))


def test_a_monitor_answers_while_its_pipe_is_open():
    command = [sys.executable, "-m", "cutsketch", "components", "-", "--every", "1", "--json", "--skip-bad-lines"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as process:
        for lines, expected in ((f"{MARK}\ndown a b\n", (2, 1)), (f"{MARK}\nup a b\n", (1, 2))):
            process.stdin.write(lines)
            process.stdin.flush()
            answer = json.loads(process.stdout.readline())
            assert (answer["components"], answer["skipped_lines"]) == expected
        told = process.communicate()[1]
    assert process.returncode == 0 and told.count(f"{MARK!r} is no update") == 2


@pytest.mark.parametrize("cut", range(1, 25))
def test_a_first_line_that_is_cut_off_makes_no_wrong_edge(cut):
    data = encoded(f"2026-03-07T03:2{i} up {u} {v}" for i, (u, v) in enumerate(["ab", "cd", "de", "ec"]))
    last = followed(Pipe([data[min(cut, 23) :]]), skip_bad_lines=True)[1]
    assert (last.vertices, last.updates) in ((5, 4), (3, 3))


@pytest.mark.parametrize(("time", "op_column"), [("", 1), ("2026-03-07T03:20 ", 2)])
def test_a_first_line_of_junk_that_looks_like_an_edge_is_refused(time, op_column):
    updates = [time + line for line in ("up a b", "up b c", "down a b", "up c d")]

    def last(lines, **options):
        return followed(line_by_line(lines), skip_bad_lines=True, **options)[1].updates

    lines = [f"{time}monitor started", *updates]
    with pytest.raises(cs.InputError, match="pipe, line 1: .*--skip-rows 1"):
        last(lines)
    assert last(lines, op_column=op_column) == last(lines, skip_rows=1) == 4
    assert last([updates[0], *[MARK] * 5]) == 1 and last([*updates, *["oops"] * 5]) == 4
    assert last(["a b", *["oops"] * 5, *["it was restarted"] * 5, "b c"]) == 2


@pytest.mark.parametrize(
    ("junk", "form", "options"),
    [
        ("2026-03-07T03:20 monitor started", "2026-03-07T03:20 {} {} {}", {"op_column": 2}),
        ("03:20,monitor,started", "03:20,{},{},{}", {"op_column": 2, "source_column": 3, "target_column": 4}),
        ("started worker 3", "{} {} {}", {"op_column": 1}),
    ],
)
def test_a_first_line_that_its_own_layout_cannot_read_decides_nothing(junk, form, options):
    rows = [form.format(*row.split()) for row in ("up a b", "up b c", "down a b")]
    pipe, sketch = line_by_line([junk, *rows]), cs.EdgeSketch()
    seen = [(pipe.taken, sketch.components().count) for _ in sketch.follow(pipe, 1, skip_bad_lines=True, **options)]
    assert seen == [(2, 1), (3, 1), (4, 2)]


def test_an_answer_that_is_repeated_counts_the_lines_skipped_since():
    lines = ["up a b", "up b c", "up c a", MARK, "down c a", MARK, "up c a", MARK, "down c a"]
    given = line_by_line(lines), {"skip_bad_lines": True}
    following = Watch(ComponentsQuestion(), *given, 1, on_change=False, tell=lambda notice: None)
    assert [answer.skipped_lines for answer in following.answers(with_subgraphs=False)] == [0, 0, 0, 1, 2, 3]


def test_operations_in_a_column_of_ends_are_refused():
    with pytest.raises(cs.InputError, match=r"line 2: column 1 was being read as an end, but here it says 'up'"):
        followed(line_by_line(["started worker 3", "up a b"]), skip_bad_lines=True)


@pytest.mark.parametrize(
    ("good", "bad", "options", "cause"),
    [
        ("a b 2", "a b heavy", {"weighted": True}, "weight 'heavy'"),
        ("a b 0.9", "a b high", {"min_score": 0.5}, "score 'high'"),
        ("2026-03-07 a b", "2026-13-07 a b", {"until": "2027-01-01"}, "time '2026-13-07'"),
        ("a b", "a " + "b" * 70_000, {}, "longer than the limit of 65536"),
        ("a b", "a " + "b" * (1 << 24), {}, "longer than the limit of 16777216"),
        ("ä b", "\udce4 b", {}, "not UTF-8"),
        ("a,b", 'a,"b', {}, "never closed"),
    ],
    ids=range(7),
)
def test_each_cause_is_reported(good, bad, options, cause, write):
    path = write(encoded([bad, *[good] * 9, bad, good, bad]))
    answer = cs.components(path, skip_bad_lines=True, **options)
    assert (answer.updates, answer.vertices, named_lines(answer)) == (10, 2, [1, 11, 13])
    assert cause in next(notice for notice in answer.notices if "line 11 " in notice)


def test_a_quoted_field_of_a_file_may_span_lines(write, small_chunks):
    rows = [f'{i},{i + 1},"two\nlines"\n{i},x,"stray\n{i},{i + 2},plain\n' for i in range(50)]
    answer = cs.components(write("source,target,note\n" + "".join(rows)), skip_bad_lines=True)
    assert (answer.updates, answer.vertices, answer.skipped_lines) == (100, 52, 50)
    assert named_lines(answer) == list(range(4, 44, 4))


def test_utf16_and_dimacs_skip_too(write):
    wide = "a b\n".encode("utf-16") + b"\x00\xd8" + f"x y\n{MARK}\nb c\n".encode("utf-16-le")
    for content in (wide, f"p edge 3 2\ne 1 2\ne 1 9\n{MARK}\ne 2 3\n"):
        answer = cs.components(write(content), skip_bad_lines=True)
        assert (answer.updates, answer.vertices, answer.skipped_lines) == (2, 3, 2)


@pytest.fixture
def long_log(write):
    lines = [MARK if i % 7 == 0 else f"{1700000000 + i} {i % 50} {(i * i + 1) % 53}" for i in range(1400)]
    return write(encoded(["==> a <==", "time source target", *lines]))


FIRST_TEN = [1, *range(3, 66, 7)]


def test_threads_passes_and_a_trailing_reader_count_once(long_log, small_chunks):
    answers = [cs.components(long_log, skip_bad_lines=True, threads=threads) for threads in (1, 7)]
    assert answers[0].notices == answers[1].notices and answers[0].notices[-1].endswith("201 bad lines skipped in all")
    answers.append(cs.components(long_log, skip_bad_lines=True, window=100))
    assert answers[-1].passes == 2
    sketch = cs.EdgeSketch(2)
    list(sketch.follow(long_log, 500, window=100, skip_bad_lines=True))
    for answer in [*answers, sketch.components()]:
        assert (answer.skipped_lines, answer.updates, named_lines(answer)) == (201, 1200, FIRST_TEN)
    sketch.read(long_log, skip_bad_lines=True)
    assert sketch.components().skipped_lines == 402


def test_a_cluster_reports_what_one_machine_does(long_log):
    distributed = pytest.importorskip("distributed")
    alone = cs.components([long_log, long_log], skip_bad_lines=True)
    with distributed.Client(n_workers=4, threads_per_worker=1, processes=False, dashboard_address=None) as client:
        shared = cs.components([long_log, long_log], skip_bad_lines=True, client=client)
    assert (shared.skipped_lines, shared.notices) == (402, alone.notices)


def test_an_endless_log_has_few_notices():
    pipe = Pipe([b"a b\n", *[encoded(["oops"] * 50 + ["a b"])] * 25])
    notices = [notice.removeprefix("pipe: ") for notice in followed(pipe, skip_bad_lines=True)[1].notices]
    assert notices[10:] == [
        "further bad lines are skipped, and only counted",
        "100 bad lines skipped so far",
        "1,000 bad lines skipped so far",
        "1,250 bad lines skipped in all",
    ]


def test_many_bad_lines_take_linear_work(write, monkeypatch):
    parsed, parse = [], SpacedList.parse
    monkeypatch.setattr(SpacedList, "parse", lambda self, part: parsed.append(len(part.data)) or parse(self, part))
    data = encoded(f"{i} {i + 1} {'heavy' if i % 100 == 50 else 2}" for i in range(30_000))
    assert cs.components(write(data), weighted=True, skip_bad_lines=True).skipped_lines == 300
    assert sum(parsed) < 10 * len(data)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (f"{MARK}\noops\n", {}, "line 1: .* No other line is an update"),
        ("source,target\na,\n,b\n", {}, "line 2: .* No other line is an update"),
        ("oops\n{\n", {"format": "jsonl"}, "line 1: .* No other line is an update"),
        (f"+ a b\n{MARK}\n- b c\n", {}, "deleted more often"),
        (f"+ a b\n{MARK}\n- a b\n", {"insert_only": True}, "line 3: .*deletion"),
        ("a b x\n" * 20_000 + "a b down\n", {}, "line 20001: column 3 was being ignored"),
        ('<graphml><graph><edge source="a"/></graph></graphml>', {}, "target"),
    ],
    ids=range(7),
)
def test_other_errors_stay(content, options, cause, write):
    with pytest.raises(cs.InputError, match=cause):
        cs.components(write(content), skip_bad_lines=True, **options)


def test_tables_have_no_lines_to_skip(tmp_path):
    path = tmp_path / "edges.parquet"
    pyarrow.parquet.write_table(pyarrow.table({"source": ["a", "b"], "target": ["b", ""]}), path)
    with pytest.raises(cs.InputError, match="row 2: the target is empty"):
        cs.components(path, skip_bad_lines=True)
    assert "--skip-bad-lines does nothing" in cs.components([(1, 2)], skip_bad_lines=True).notices[0]


def test_a_followed_file_answers_up_to_its_first_bad_line(write, small_chunks):
    lines = [f"up {i} {i + 1}" for i in range(60)] + ["flap a b", "up a", "up a b"]
    seen = []
    with pytest.raises(cs.InputError, match="line 61: 'flap' is not an operation") as summed:
        followed(write(encoded(lines)), seen)
    assert len(seen) == 60 and str(pickle.loads(pickle.dumps(summed.value))) == str(summed.value)


def test_the_key_is_there_only_under_the_flag_and_verify_takes_it(cli, write):
    path = write(f"a b\n{MARK}\nb c\n")
    assert "skipped_lines" not in cli("components", write("a b\n", "clean.txt"), "--json").json
    for command in ("components", "mincut", "estimate components", "test connected", "bridges"):
        result = cli(*command.split(), path, "--json", "--skip-bad-lines")
        assert result.json["skipped_lines"] == 1 and result.err.count("line 2 is skipped") == 1
        assert cli("verify", write(result.out, "result.json"), path, "--skip-bad-lines").code == 0
