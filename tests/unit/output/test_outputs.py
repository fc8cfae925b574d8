"""Nothing that the user has is lost through an output, no two labels become one, and exit code 1 means no."""

import csv
import itertools
import json
import os
import subprocess
import sys

import pytest

import cutsketch as cs
from cutsketch.base.terminal import shown

COMMAND = [sys.executable, "-m", "cutsketch"]
AWKWARD = ["".join(marks) + "1x" for size in range(4) for marks in itertools.product("'=+#", repeat=size)]


@pytest.mark.sampled(1)
@pytest.mark.parametrize("target", ["/dev/stdout", "/dev/fd/1", "link", "the log itself", "/dev/stderr"])
def test_an_output_that_the_shell_opened_is_appended_to(target, write, tmp_path):
    log = write("earlier\n", "log.txt")
    (tmp_path / "link").symlink_to("/dev/stdout")
    command = [*COMMAND, "components", write("a b\n"), "-o", log if target == "the log itself" else target]
    with open(log, "ab") as file:
        subprocess.run(command, stdout=file, stderr=file, cwd=tmp_path, check=True)
    assert log.read_text().startswith("earlier\nvertex,component\na,a\nb,a\n1 component")


def test_an_output_that_fills_standard_output_is_not_followed_by_the_answer(write, tmp_path):
    with open(saved := tmp_path / "g.cutsketch", "wb") as file:
        command = [*COMMAND, "sketch", "-k", "1", write("a b\n"), "-o", "/dev/stdout"]
        done = subprocess.run(command, stdout=file, stderr=subprocess.PIPE)
    assert cs.load(saved).updates == 1 and b"Saved" in done.stderr


@pytest.mark.sampled(1)
@pytest.mark.parametrize(("closed", "code", "lines"), [(1, 2, 0), (2, 0, 2)])
def test_closed_standard_streams(closed, code, lines, write):
    command = [*COMMAND, "components", write("source,target,x\na,b,1\n")]
    done = subprocess.run(command, capture_output=True, preexec_fn=lambda: os.close(closed))
    assert (done.returncode, len(done.stdout.splitlines())) == (code, lines)


def test_an_output_never_replaces_an_input_or_another_output(write, cli, tmp_path, monkeypatch):
    path = write("a,b\nb,c\n", "g.csv")
    with open(path) as file:
        done = subprocess.run([*COMMAND, "components", "-", "-o", path], stdin=file, capture_output=True)
    assert done.returncode == 2 and b"would be lost" in done.stderr
    assert "both" in cli("components", path, "-o", tmp_path / "x.png", "--plot", tmp_path / "x.png").err
    monkeypatch.setattr(os, "access", lambda *given: False)  # Root may write anything.
    with pytest.raises(cs.InputError, match="read-only"):
        cs.EdgeSketch().save(path, force=True)
    assert path.read_text() == "a,b\nb,c\n"


@pytest.mark.parametrize("extension", ["csv", "tsv"])
def test_guarded_labels_stay_distinct(extension, tmp_path):
    answer, path = cs.components([(label, "hub") for label in AWKWARD]), tmp_path / f"out.{extension}"

    def written():
        rows = csv.reader(path.read_text().splitlines()[1:], delimiter={"csv": ",", "tsv": "\t"}[extension])
        return {row[0] for row in rows} - {"hub"}

    assert "--no-guard" in answer.write(path)[0]
    assert len(written()) == len(AWKWARD) and not any(cell.startswith(("=", "+")) for cell in written())
    assert {"1x", "'1x", "'=1x", "''=1x"} < written()
    assert answer.write(path, no_guard=True) == () and written() == set(AWKWARD)
    answer.forest.write(path)
    assert set(cs.components(path).forest.vertices) == {"hub", *AWKWARD}


def test_a_guard_gets_a_notice_that_names_the_flag(write, cli, tmp_path):
    path, out = write("source,target\n+4915112345,b\n", "g.csv"), tmp_path / "out.csv"
    for question in (["components", "-o"], ["edge-connectivity", "-k", 1, "--certificate"]):
        assert "--no-guard" in cli(*question, out, path).err and "'+4915112345" in out.read_text()
        assert "--no-guard" not in cli(*question, out, path, "--no-guard").err and "'" not in out.read_text()
    assert "--no-guard" not in cli("components", write("a -5\n"), "-o", out).err


def test_labels_do_not_look_alike_on_the_terminal():
    labels = ["\x1b", r"\x1b", "a\tb", r"a\tb", "a\n", r"a\n", "x" * 80 + "1", "x" * 80 + "2"]
    assert len(set(map(shown, labels))) == len(labels) and shown(r"CORP\alice") == r"CORP\alice"


@pytest.mark.parametrize(("error", "code"), [(EOFError, 2), (AssertionError, 70), (SystemExit(1), 2)])
def test_nothing_but_a_no_exits_with_1(error, code, cli, write, monkeypatch):
    def fail(*given):
        raise error

    assert cli("bridges", "--check", path := write("a b\n")).code == 1
    monkeypatch.setattr("cutsketch.engine.question.Question.asked_of", fail)
    assert cli("bridges", "--check", path).code == code


@pytest.mark.parametrize("row", [0, 2, 5000])
@pytest.mark.parametrize(("opening", "closing"), [("[", "]"), ('{"a":', "}"), ("[\n", "]")])
def test_json_has_a_limit_on_nesting(row, opening, closing, write):
    def nested(depth):
        lines = [json.dumps({"source": i, "target": i + 1, "note": '[{\\"' * 30 * (i % 2)}) for i in range(5001)]
        lines[row] = lines[row].replace('""', opening * depth + "1" + closing * depth)
        return write("\n".join(lines), "g.jsonl")

    with pytest.raises(cs.InputError, match=f"line {row + 1}: " + "JSON is nested .* 100" * ("\n" not in opening)):
        cs.components(nested(20_000))
    assert "\n" in opening or cs.components(nested(99)).vertices == 5002
