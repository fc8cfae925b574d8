"""Every question in the registry, with every method, source, shared flag and renderer."""

import gzip
import io
import json
import pickle

import networkx as nx
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import cutsketch as cs
from cutsketch.base.options import Written, options_of
from cutsketch.engine.answers.answer import own_fields
from cutsketch.engine.arguments import SHARED
from cutsketch.questions import all_questions, certificate_questions

# A clique of four and a triangle, with the bridge d - e between them.
PAIRS = [tuple(pair) for pair in ["ab", "ac", "ad", "bc", "bd", "cd", "de", "ef", "eg", "fg"]]
ROWS = [(u, v, 1) for u, v in PAIRS]
OWN = {"k": 2, "without": ["d"], "property": "edge-connected"}
NO_KEY_UNLESS_ASKED = {"sweep", "previous", "merged", "split", "cut_off", "min_weight", "max_weight"}
FACTS = {
    "components": {"components": 1, "largest": 7},
    "bridges": {"bridges": [["d", "e"]], "cuts_off": [3]},
    "edge_connectivity": {"k_connected": False, "connectivity": 1},
    "edge_components": {"size_counts": [[4, 1], [3, 1]]},
    "cut_vertices": {"cut_vertices": ["d", "e"], "cuts_off": [3, 2]},
    "blocks": {"size_counts": [[4, 1], [3, 1], [2, 1]]},
    "vertex_connectivity": {"k_connected": False, "connectivity": 1},
    "components_without": {"size_counts": [[3, 2]]},
    "minimum_cut": {"value": 1},
    "estimate_components": {"estimate": 1},
    "estimate_mst": {"estimate": 6},
    "property_test": {"accepted": False},
}


class Asked:
    """One question, with arguments of its own that suit the graph above."""

    def __init__(self, question):
        self.question, self.name, self.options = question, question.function_name(), options_of(question)
        self.own = {name: value for name, value in OWN.items() if name in self.options}
        self.keywords = {self.options[name].keyword: value for name, value in self.own.items()}

    def __call__(self, source, **shared):
        return getattr(cs, self.name)(source, **self.keywords, **shared)

    def command(self, *others, **shared):
        return [*self.question.command.split(), *flags(self.options, self.own), *flags(SHARED, shared), *others]

    def check(self, result):
        expected = FACTS[self.name] | {"question": self.question.command.split()[0], "vertices": 7}
        assert {key: result[key] for key in expected} == expected
        declared = {*own_fields(self.question.answer_type()), *self.options} - NO_KEY_UNLESS_ASKED
        assert result.keys() >= declared


def flags(options, given):
    for name, value in given.items():
        written, flag = options[name].written, options[name].flag
        if written is Written.ARGUMENT:
            yield value
        elif written in (Written.SWITCH, Written.YES_OR_NO):
            yield flag if value else f"--no-{flag[2:]}"
        else:
            yield from (flag, *(value if isinstance(value, list | tuple) else [value]))


def for_each(questions):
    return pytest.mark.parametrize("ask", [*map(Asked, questions)], ids=[each.function_name() for each in questions])


every_question, every_certificate_question = for_each(all_questions()), for_each(certificate_questions())


def table(header="source,target,weight", row="{},{},1", *more):
    return "\n".join([*filter(None, [header]), *(row.format(*pair) for pair in PAIRS), *more, ""])


def columns():
    return dict(zip(("source", "target", "weight"), map(list, zip(*ROWS, strict=True)), strict=True))


def parquet():
    pq.write_table(pa.table(columns()), file := io.BytesIO())
    return file.getvalue()


CHURN = table("op,source,target,weight", "+,{},{},1", "+,a,g,1", "-,a,g,1")
FILES = {
    "g.csv": table(),
    "g.txt": table(None, "{} {} 1"),
    "g.csv.gz": gzip.compress(table().encode()),
    "g.jsonl": table(None, '{{"source": "{}", "target": "{}", "weight": 1}}'),
    "g.parquet": parquet(),
    "churn.csv": CHURN,
}
OBJECTS = {
    "rows": lambda: ROWS,
    "generator": lambda: iter(ROWS),
    "pipe": lambda: io.BytesIO(CHURN.encode()),
    "pandas": lambda: pd.DataFrame(columns()),
    "polars": lambda: pl.DataFrame(columns()).lazy(),
    "arrow": lambda: pa.table(columns()),
    "networkx": lambda: nx.Graph((u, v, {"weight": 1}) for u, v in PAIRS),
}
_TIMED = "source,target,weight,time"
# For each flag a file, and the flags that it needs. Where it can, the file is misread without them: a - g is no edge.
FLAGGED = {
    "min_score": (table("source,target,weight,score", "{},{},1,0.9", "a,g,1,0.1"), {"min_score": 0.5}),
    "max_score": (table("source,target,weight,score", "{},{},1,0.1", "a,g,1,0.9"), {"max_score": 0.5}),
    "score_column": (
        table("source,target,weight,score,p", "{},{},1,0.1,0.9", "a,g,1,0.9,0.1"),
        {"score_column": "p", "min_score": 0.5},
    ),
    "since": (table(_TIMED, "{},{},1,20", "a,g,1,5"), {"since": 10}),
    "until": (table(_TIMED, "{},{},1,5", "a,g,1,20"), {"until": 10}),
    "window": (table(_TIMED, "{},{},1,20", "a,g,1,5"), {"window": 10}),
    "time_column": (table(_TIMED + ",t", "{},{},1,5,20", "a,g,1,20,5"), {"time_column": "t", "since": 10}),
    "time_unit": (
        table(_TIMED, "{},{},1,20000", "a,g,1,5000").replace("a,b,1,20000", "a,b,1,25000"),
        {"time_unit": "ms", "window": 10},
    ),
    "events": (table("op,source,target,weight", "+,{},{},1", "+,a,g,1", "+,a,g,1", "-,a,g,1"), {"events": "latest"}),
    "without_edge": (table("source,target,weight", "{},{},1", "a,g,1"), {"without_edge": ("a", "g")}),
    "source_column": (table("source,target,weight,near", "z,{1},1,{0}"), {"source_column": "near", "target_column": 2}),
    "target_column": (table("source,target,weight,far", "{0},z,1,{1}"), {"source_column": 1, "target_column": "far"}),
    "op_column": (table("source,target,weight,op", "{},{},1,-"), {"op_column": "none"}),
    "delete_value": (
        table("source,target,weight,state", "{},{},1,new", "a,g,1,new", "a,g,1,old"),
        {"op_column": "state", "delete_value": "old"},
    ),
    "weight_column": (table("source,target,weight,w", "{},{},7,1"), {"weight_column": "w"}),
    "weighted": (table(), {"weighted": True}),
    "format": (table(None, "{} {} 1"), {"format": "edges"}),
    "delimiter": (table("source!target!weight", "{}!{}!1"), {"delimiter": "!"}),
    "encoding": (table().encode("cp500"), {"encoding": "cp500"}),
    "header": (table("a,g,1"), {"header": True}),
    "skip_rows": (table("a,g,1"), {"skip_rows": 1}),
    "skip_bad_lines": (table("source,target,weight", "{},{},1", "a"), {"skip_bad_lines": True}),
    "comments": (table(), {"comments": False}),
    "exact_labels": (table(), {"exact_labels": True}),
    "vertices": (table(), {"vertices": "vertices.txt"}),
    "method": (CHURN, {"method": "sketch"}),
    "seed": (CHURN, {"seed": 7}),
    "failure_probability": (CHURN, {"failure_probability": 0.01}),
    "insert_only": (table(), {"insert_only": True}),
    "passes": (CHURN, {"passes": 3}),
    "threads": (CHURN, {"threads": 1}),
    "memory": (CHURN, {"memory": "2G"}),
    "max_vertices": (CHURN, {"max_vertices": 99}),
}


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_every_question_and_every_flag_has_its_example():
    assert FACTS.keys() == {question.function_name() for question in all_questions()}
    assert {*FLAGGED, "client"} == SHARED.keys()


@every_question
@pytest.mark.parametrize("method", ["auto", "sketch", "paper"])
def test_every_method(ask, method, write):
    for path in (write(table(), "g.csv"), write(CHURN, "churn.csv")):
        ask.check((answer := ask(path, method=method, repeats="count")).to_dict())
        assert answer.method == method and cs.verify(answer, path).valid


@every_question
def test_every_source(ask, write):
    exactly = {"sample_rate": 1} if "sample_rate" in ask.options else {}  # A pipe cannot tell its vertices in advance.
    for name, content in FILES.items():
        ask.check(ask(write(content, name)).to_dict())
    for make in OBJECTS.values():
        ask.check(ask(make(), **exactly).to_dict())


@every_question
def test_a_cluster(ask, client, write):
    ask.check(ask(write(CHURN, "churn.csv"), client=client).to_dict())


@every_question
def test_every_shared_flag(ask, cli, write):
    write("a\ng\n", "vertices.txt")
    exactly = {"sample_rate": 1} if "sample_rate" in ask.options else {}
    for name in sorted(FLAGGED.keys() & ask.question.shared.keys()):
        content, shared = FLAGGED[name]
        path = write(content, "g.metis" if name == "format" else "g.csv")
        ask.check(result := ask(path, **exactly, **shared).to_dict())
        assert cli(*ask.command(path, "--json", *flags(ask.options, exactly), **shared)).json == result, name
        assert cs.verify(result, path, **{key: shared[key] for key in shared.keys() - {"max_vertices"}}).valid, name


@every_question
def test_every_renderer(ask, cli, write, tmp_path):
    answer = ask(path := write(CHURN, "churn.csv"))
    assert cli(*ask.command(path)).out == f"{answer}\n"
    assert cli(*ask.command(path, "--json")).json == answer.to_dict()
    assert cli(*ask.command(path, "--plot", "answer.svg")).code == 0
    assert "<svg" in (tmp_path / "answer.svg").read_text()
    if writes := ask.question.writes:
        rows = (answer.certificate if writes == "certificate" else answer).to_arrow()
        for name, read in (("t.csv", pd.read_csv), ("t.parquet", pd.read_parquet)):
            assert cli(*ask.command(path, f"--{writes}", name)).code == 0
            assert read(name).to_dict("list") == rows.to_pydict() and len(rows)
    all_clear = 0 if ask.name == "components" else 1
    assert cli(*ask.command(path, "--check")).code == (all_clear if ask.question.is_yes_or_no else 2)


@every_question
def test_an_argument_of_the_wrong_type_is_refused(ask):
    for option in (ask.options | ask.question.shared).values():
        if option.written in (Written.INTEGER, Written.COUNT, Written.NUMBER):
            with pytest.raises(cs.InputError, match="'abc'"):
                getattr(cs, ask.name)(ROWS, **ask.keywords | {option.keyword: "abc"})


@every_question
def test_a_forged_answer_is_refuted(ask):
    result = ask(ROWS).to_dict()
    for key, value in FACTS[ask.name].items():
        forged = value[:-1] if isinstance(value, list) else not value if isinstance(value, bool) else value + 1
        assert not cs.verify(result | {key: forged}, ROWS).valid, key
    with pytest.raises(cs.InputError, match="--repeats must be one of"):
        cs.verify(result | {"repeats": None}, ROWS)


@every_certificate_question
def test_a_sketch_and_its_file(ask):
    sketch = (cs.EdgeSketch if ask.question.kind == "edge" else cs.VertexSketch)(k=2)
    sketch.read(PAIRS)
    sketch.save("g.cutsketch")
    method = pickle.loads(pickle.dumps(getattr(type(sketch), ask.name)))  # As a pool of processes sends it.
    ask.check(method(sketch, **ask.keywords).to_dict())
    ask.check(ask("g.cutsketch").to_dict())


@every_certificate_question
def test_watching(ask, cli, write):
    path = write(CHURN, "churn.csv")
    *_, with_the_spare, last = cs.watch(path, ask.question.command, **ask.own, on_change=False)
    ask.check(last.to_dict())
    with pytest.raises(TypeError, match="wieghted"):
        cs.watch(path, ask.question.command, **ask.own, wieghted=None)
    assert json.loads(cli(*ask.command(path, "--every", 1, "--json")).out.splitlines()[-1]) == last.to_dict()
    is_news = any(with_the_spare.to_dict()[key] != value for key, value in FACTS[ask.name].items())
    assert is_news or ask.name == "components"
    assert cli(*ask.command(path, "--on-change")).out.splitlines()[-1].startswith("update 12: ") == is_news


@every_certificate_question
def test_plan(ask, cli):
    k = ask.question.fixed_k or 3
    planned = cs.plan(1000, 90_000, 1 if ask.question.fixed_k else k, question=ask.question.command)
    assert planned.auto == cs.plan(1000, 90_000, k, kind=ask.question.kind).auto
    flags = ("--vertices", 1000, "--edges", 90_000, "-k", k, "--question", ask.question.command)
    assert cli("plan", *flags, "--json").json == planned.to_dict()
