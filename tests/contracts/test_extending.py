"""A question, a format, a reading option and a column's role are each added to a copy of the package by one line."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from support import TESTS
from support.syntax import PACKAGE

ARROWS = '''"""Lines such as `a -> b`."""

from cutsketch.readers.inputs import BatchInput
from cutsketch.updates.batch import batch_of


def open_arrows(text, lines, options):
    pairs = [line.text.split(" -> ") for line in lines if line.text]
    ends = [[each.upper() if options.upper_case else each for each in side] for side in zip(*pairs)]
    return BatchInput(text.name, batch_of(*ends, 1, str, 1))
'''
# Questions that are declared less neatly than the toy.
LARGE = '''
from dataclasses import dataclass
from typing import Annotated
from cutsketch.base.options import Option, Written
from cutsketch.engine.answers.answer import Answer
from cutsketch.engine.question import CertificateQuestion
from cutsketch.output.view import Wording

@dataclass(frozen=True)
class LargeQuestion(CertificateQuestion):
    """With an argument that must be given."""
    command, answered_by, kind, fixed_k = "large", f"{__name__}:large", "vertex", 1
    limit: Annotated[int, Option("The most vertices.", "N", Written.INTEGER)]

class Large(Answer):
    """With nothing but a default."""
    question: str = "large"
    limit: int
    large: bool = False

    def _wording(self):
        return Wording(f"{self.large}.")

def large(found, limit) -> Large:
    return Large(limit=limit, large=found.n > limit, **found.facts())
'''
# Each line goes in before another, in that file.
LINES = {
    "questions/__init__.py": ('    "leaves:LeavesQuestion",\n    "large:LargeQuestion",\n', '    "minimum_cut:'),
    "readers/format_table.py": (
        '    TextFormat("arrows", _in("arrows:open_arrows"), _starting(r"\\S+ -> ")),\n',
        '    TextFormat("csv"',
    ),
    "readers/options.py": (
        '    upper_case: Annotated[bool, switch("Shout every label.")] = False\n',
        "    weighted: A",
    ),
    "readers/roles.py": (
        '    load_column: Annotated[ColumnName, _role("--load", "The load.", "numbers:numbers_of")] = None\n',
        "    time_column:",
    ),
}
LOG = "+ a b\n+ b c\n+ c a\n+ c d\n- a b\n"


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    """Runs a program that has the copy as `cs` and its command as `cli`, and gives what that leaves in `result`."""
    folder = tmp_path_factory.mktemp("extended")
    package = shutil.copytree(PACKAGE, folder / "cutsketch")
    shutil.copy(TESTS / "support" / "toy_question.py", package / "questions" / "leaves.py")
    (package / "questions" / "large.py").write_text(LARGE)
    (package / "readers" / "formats" / "arrows.py").write_text(ARROWS)
    for name, (line, before) in LINES.items():
        (package / name).write_text((package / name).read_text().replace(before, line + before, 1))
    (folder / "log.txt").write_text(LOG)
    start = """
import contextlib, inspect, io, json, pathlib
import cutsketch as cs
from cutsketch.cli.main import run

def cli(command):
    with contextlib.redirect_stdout(out := io.StringIO()):
        return run(command.split()), out.getvalue()

def refusal(function, *arguments, **keywords):
    try:
        function(*arguments, **keywords)
    except cs.InputError as error:
        return str(error)
"""

    def run(program):
        command = [sys.executable, "-c", f"{start}\n{program}\nprint(json.dumps(result))"]
        environment = os.environ | {"PYTHONPATH": str(folder)}
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return run


def test_a_question_in_one_file_gets_everything(extended):
    got = extended("""
answer, sketch = cs.leaves("log.txt"), cs.EdgeSketch(2)
sketch.read("log.txt")
result = {
    "function": [answer.leaves, isinstance(answer, cs.Leaves), {"leaves", "Leaves"} <= set(cs.__all__)],
    "docstring": inspect.getdoc(cs.leaves),
    "method": sketch.leaves(allowed=1).to_dict(),
    "help": cli("--help")[1] + cli("leaves --help")[1],
    "command": cli("leaves log.txt -o leaves.csv --plot leaves.svg --check"),
    "allowed": cli("leaves log.txt --allowed 3 --check")[0],
    "json": json.loads(cli("leaves log.txt --json --method sketch")[1]),
    "table": pathlib.Path("leaves.csv").read_text(),
    "picture": "Red: the leaves" in pathlib.Path("leaves.svg").read_text(),
    "verify": [cs.verify(answer.to_dict() | forged, "log.txt").valid for forged in ({}, {"leaves": ["a"]})],
    "refusal": refusal(cs.leaves, "log.txt", allowed=0.5),
    "tuples": cs.verify(json.loads(json.dumps(cs.leaves([((0, 1), (1, 0))]).to_dict())), [((0, 1), (1, 0))]).valid,
    "every": [json.loads(line)["leaves"] for line in cli("leaves log.txt --every 2 --json")[1].splitlines()],
    "on change": cli("leaves log.txt --on-change")[1].splitlines(),
    "watch": [[each.leaves, each.allowed] for each in cs.watch("log.txt", "leaves", allowed=2)],
    "plan": cs.plan(99, 999, question="leaves") == cs.plan(99, 999, 2),
}""")
    leaves = ["a", "b", "d"]
    assert got["function"] == [leaves, True, True] and "allowed: So many" in got["docstring"]
    assert (got["method"]["leaves"], got["method"]["allowed"]) == (leaves, 1)
    assert "The vertices with just one edge." in got["help"] and "--allowed N" in got["help"]
    assert got["command"][0] == 1 and got["command"][1].startswith("Leaves: a, b, d.") and got["allowed"] == 0
    assert (got["json"]["question"], got["json"]["leaves"], got["json"]["guarantee"]) == ("leaves", leaves, "verified")
    assert got["table"] == "vertex\na\nb\nd\n" and got["picture"]
    assert got["refusal"] == "--allowed must be a whole number, not 0.5"
    assert got["verify"] == [True, False] and got["tuples"]
    assert got["every"] == [["a", "c"], ["d"], leaves]
    assert got["on change"][2] == "update 3: Leaves: none, since c - a was inserted" and len(got["on change"]) == 5
    assert got["watch"] == [[each, 2] for each in (["a", "b"], ["a", "c"], [], ["d"], leaves)] and got["plan"]


def test_a_question_whose_argument_must_be_given(extended):
    assert extended("""
answer = cs.large("log.txt", 3).to_dict()
result = [
    [cli(command)[0] for command in ("large log.txt", "large log.txt --limit 3")],
    [cs.verify(answer | forged, "log.txt").valid for forged in ({}, {"large": False}, {"limit": 4})],
    cs.plan(99, 999, question="large").kind,
]""") == [[2, 0], [True, False, False], "vertex"]


def test_a_format_an_option_and_a_role(extended):
    got = extended("""
import networkx
from cutsketch.base.memory.resources import Resources
from cutsketch.engine.job import Job
from cutsketch.streams.held_rows import HeldRows

pathlib.Path("g.arrows").write_text("a -> b\\nb -> c\\n")
pathlib.Path("g.csv").write_text("mw,source,target,time\\n5,a,b,1\\n7,b,c,2\\n9,c,d,3\\n")
job, held = Job("g.csv", {"load_column": "mw", "since": 2}), HeldRows(Resources())
held.append(next(job.stream().batches()))
pathlib.Path("g.json").write_text('{"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 1, "target": 2}]}')
pathlib.Path("g.gml").write_text("graph [ node [ id 1 ] ]")
graphs = ["g.json", "g.gml", networkx.path_graph(3), networkx.to_scipy_sparse_array(networkx.path_graph(3))]
result = {
    "format": [cs.cut_vertices("g.arrows", **given).cut_vertices for given in ({}, {"format": "arrows"})],
    "option": [cs.cut_vertices("g.arrows", upper_case=True).cut_vertices, cli("blocks g.arrows --upper-case -o t")[0]],
    "table": pathlib.Path("t").read_text().split()[1],
    "refusal": refusal(cs.components, "g.arrows", upper_case="no"),
    "no columns": [refusal(cs.components, graph, load_column="mw") for graph in graphs],
    "role": [held.take().values["load"].tolist(), *(cli(f"bridges g.csv --load {name}")[0] for name in ("mw", "kv"))],
    "help": cli("mincut --help")[1] + inspect.getdoc(cs.EdgeSketch.read),
}""")
    assert got["format"] == [["b"], ["b"]] and got["option"] == [["B"], 0] and got["table"] == "A,1"
    assert "upper_case must be True or False" in got["refusal"] and got["role"] == [[7, 9], 0, 2]
    assert all(each.endswith("has no columns for --load to choose") for each in got["no columns"])
    for shown in ("arrows", "--upper-case", "upper_case: Shout", "--load COLUMN", "load_column: The load."):
        assert shown in got["help"]
