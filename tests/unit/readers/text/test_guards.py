"""No spreadsheet runs a label, and every table reads back with the labels that it was written with."""

import csv
import io
import itertools
import re

import pytest

import cutsketch as cs

PHONES = ["+4712345678", "@ann"]
MARKS = ["".join(marks) for size in range(1, 4) for marks in itertools.product("';,\t\n\" =#", repeat=size)]
AWKWARD = [*PHONES, "a;=2+2", "# a", "-1.5", -5, "é;-é", "a;", *(f"a{marks}1" for marks in MARKS)]
AWKWARD += [f"{marks}x" for marks in MARKS if not marks[0].isspace()]


def pairs(labels):
    return [(label, "hub") for label in labels]


@pytest.mark.parametrize("name", ["t.csv", "t.tsv"])
def test_no_cell_is_a_formula_wherever_a_spreadsheet_splits(name, tmp_path):
    answer, path = cs.components([*pairs(AWKWARD), (("a;=1;", 2), "hub"), ("!;=1;", "hub")]), tmp_path / name
    for table in (answer, answer.forest, cs.bridges(pairs(AWKWARD))):
        table.write(path)
        for delimiter in ",;\t":
            rows = csv.reader(io.StringIO(path.read_text(), newline=""), delimiter=delimiter, skipinitialspace=True)
            assert [cell for row in rows for cell in row if re.match(r"[=+@]|-(?!5)", cell)] == []


def test_where_the_guards_go(tmp_path):
    cs.components([("a;=2+2", "b"), ("x-y", "x-y")]).write(path := tmp_path / "t.csv")
    assert path.read_text().splitlines() == [
        "vertex,component",
        "a;'=2+2,a;'=2+2",
        "b,a;'=2+2",
        "x-y,x-y",
    ]
    cs.components([("51.5,-0.1", "51.5,-0.1")]).write(path)
    assert path.read_text().splitlines() == ["vertex,component", '"51.5,-0.1","51.5,-0.1"']


@pytest.mark.sampled(9)
@pytest.mark.parametrize("labels", [PHONES, AWKWARD, ["'+1"], ["a;b", "c;d"], ["# a", "% b", "#"]], ids=range(5))
@pytest.mark.parametrize("no_guard", [False, True])
@pytest.mark.parametrize("name", ["t.csv", "t.tsv"])
def test_every_table_reads_back(name, no_guard, labels, tmp_path):
    answer, path = cs.components(pairs(labels)), tmp_path / name
    for table in (answer.forest, cs.bridges(pairs(labels)), answer):
        table.write(path, no_guard=no_guard)
        for source in (path, io.BytesIO(path.read_bytes())):
            back = cs.components(source)
            assert (set(back.forest.vertices), back.count) == ({"hub", *labels}, 1)
    assert "0 new vertices, and 0 gone" in str(cs.components(pairs(labels), previous=path))


@pytest.mark.parametrize("ask", [cs.components, cs.cut_vertices, cs.blocks])
def test_a_table_declares_its_vertices(ask, tmp_path):
    ask([("a", PHONES[0]), PHONES, (PHONES[1], "b")]).write(path := tmp_path / "t.csv")
    assert set(cs.components([], vertices=path).forest.vertices) - {"a", "b"} == set(PHONES)


@pytest.mark.parametrize(
    "content",
    [
        "vertex,component\n'+4712345678,'+4712345678\n'@ann,'+4712345678\n",
        "vertex\tcomponent\n'+4712345678\t'+4712345678\n'@ann\t'+4712345678\n",
        "vertex,component\n+4712345678,+4712345678\n@ann,+4712345678\n",
        "vertex,component,component_0.5\n'+4712345678,'+4712345678,'+4712345678\n'@ann,'+4712345678,'@ann\n",
        "source,target,cuts_off\n'+4712345678,'@ann,1\n",
        "'source,'target\n'+4712345678,'@ann\n",
    ],
)
def test_tables_of_1_1_0(content, write, cli):
    path = write(content, "t.csv")
    ends = {"source_column": "vertex", "target_column": "component"} if "component_" in content else {}
    assert sorted(cs.components(path, **ends).forest.vertices) == PHONES
    if content.startswith("vertex"):
        apart = write("source,target\n+4712345678,x\n@ann,y\n", "g.csv")
        assert cli("components", apart, "--previous", path, "--json").json["split"] == {PHONES[0]: PHONES}


def test_a_users_own_table_keeps_its_apostrophes(write):
    assert cs.components(write("source,target\n'+1,'+1\n", "t.csv")).forest.vertices == ["'+1"]
