"""The view of an answer, the renderers that know only that, and the lists that are made when they are read."""

import copy
import dataclasses
import itertools
import json
import pickle

import numpy as np
import pyarrow.parquet as pq
import pytest

import cutsketch as cs
from cutsketch.base.memory.resources import Resources
from cutsketch.engine.answers.answer import amended, facts_of, view_of
from cutsketch.output import plain, tables
from cutsketch.output.frames import as_arrow, as_pandas
from cutsketch.output.plain import as_plain
from cutsketch.output.plot.drawing import picture_of
from cutsketch.output.table_files import write_table
from cutsketch.output.tables import LabelTable, LazyRows
from cutsketch.output.text import as_text
from cutsketch.output.view import Figure, TwoSides, View, Wording
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.names import column_of

CHAIN = [(f"n{i:02}", f"n{i + 1:02}") for i in range(20)]
NAMES = tuple(f"n{i:02}" for i in range(21))
ANSWERS = {
    "components": lambda: cs.components(CHAIN[1:], previous=cs.components(CHAIN[::2])),
    "bridges": lambda: cs.bridges(CHAIN, without_edge=CHAIN[2:3]),
    "cut vertices": lambda: cs.cut_vertices(CHAIN),
    "blocks": lambda: cs.blocks(CHAIN),
    "classes": lambda: cs.edge_components(CHAIN, 2),
    "without": lambda: cs.components_without(CHAIN, ["n05"]),
    "edge connectivity": lambda: cs.edge_connectivity(CHAIN, 2),
    "vertex connectivity": lambda: cs.vertex_connectivity(CHAIN, 2),
    "minimum cut": lambda: cs.minimum_cut(CHAIN),
    "estimate": lambda: cs.estimate_components(CHAIN, 0.5),
    "test": lambda: cs.property_test(CHAIN, "edge-connected", k=2),
}


@pytest.fixture(autouse=True)
def short_lists_are_lazy_too(monkeypatch):
    monkeypatch.setattr(tables, "_SHORT", 0)


def test_the_renderers_take_a_view_that_no_question_made(tmp_path):
    labels = Labels(Resources())
    table = LabelTable(labels, {"vertex": labels.add(column_of(["oslo", 7], ""))}, {"load": np.array([3, 4])})
    shared = {"vertices": 2, "updates": 1, "passes": 1, "sketch_bytes": 9, "guarantee": "exact", "time": None}
    figure = Figure(sides=TwoSides((1, 1), ["oslo"], [("oslo", 7, 1)], links_are_edges=True))
    view = View(shared | {"loads": LazyRows(table)}, lambda: Wording("Two.", ["  so"]), lambda: table, lambda: figure)
    assert as_text(view) == "Two.\n  so\n2 vertices, 1 update, 9 bytes kept; exact."
    assert as_plain(view.facts)["loads"] == [["oslo", 3], [7, 4]]
    assert as_pandas(view).to_dict("list") == {"vertex": ["oslo", 7], "load": [3, 4]}
    for name in ("t.csv", "t.parquet"):
        write_table(tmp_path / name, view, guard=True, force=False)
    assert (tmp_path / "t.csv").read_text() == "vertex,load\noslo,3\n7,4\n"
    assert pq.read_table(tmp_path / "t.parquet").equals(as_arrow(view))
    assert {"Two.", "oslo \N{EN DASH} 7"} <= {text.get_text() for text in picture_of(view).page.texts}


@pytest.mark.parametrize("question", ANSWERS)
def test_every_answer_offers_a_view(question):
    view = view_of(answer := ANSWERS[question]())
    assert str(answer).splitlines()[:-1] == [view.wording().headline, *view.wording().details]
    assert list(view.facts) == list(json.loads(json.dumps(answer.to_dict())))
    assert (view.table is not None) == hasattr(answer, "write")
    assert picture_of(view).page.texts and view.trend().counts


def lazy_parts(facts):
    below = [lazy_parts(value) for value in facts.values() if isinstance(value, dict)]
    return [value for value in facts.values() if isinstance(value, LazyRows)] + [x for each in below for x in each]


@pytest.mark.parametrize("question", sorted(ANSWERS.keys() - {"blocks", "classes", "without", "estimate"}))
def test_a_list_is_made_when_it_is_read_and_then_is_any_tuple(question):
    answer = ANSWERS[question]()
    parts, text = lazy_parts(facts_of(answer)), str(answer)
    assert str(amended(answer, passes=answer.passes)) == text
    assert parts and not any("objects" in vars(each) for each in parts)
    for same in (pickle.loads(pickle.dumps(answer)), copy.deepcopy(answer), dataclasses.replace(answer)):
        assert (same, hash(same), repr(same), str(same)) == (answer, hash(answer), repr(answer), text)
        assert same.to_dict() == answer.to_dict()


def test_the_lists_are_tuples_and_dictionaries():
    bridges, changed = cs.bridges(CHAIN), ANSWERS["components"]()
    assert type(bridges.bridges) is tuple and bridges.bridges == tuple(CHAIN) and bridges.bridges is bridges.bridges
    assert bridges.cuts_off[:3] == (1, 2, 3) and type(bridges.cuts_off[0]) is int
    assert "bridges=(('n00', 'n01'), ('n01', 'n02')," in repr(bridges) and "('n05', 'n06'), ...)" in repr(bridges)
    assert type(changed.merged) is dict and changed.merged == {"n01": NAMES[:20:2]} and changed.split == {}
    cut = cs.edge_connectivity(CHAIN, 2, between=("n01", "n02")).cut
    assert cut == cs.EdgeCut(NAMES[:2], (("n01", "n02", 1),)) and dataclasses.asdict(cut)["side"] == NAMES[:2]
    assert len(pickle.dumps(cut)) < 200
    with pytest.raises(dataclasses.FrozenInstanceError):
        bridges.bridges = ()


def test_an_answer_does_not_change_with_its_sketch():
    sketch = cs.EdgeSketch(2)
    sketch.read(CHAIN)
    answer = sketch.bridges()
    sketch.update([f"a{i}" for i in range(9999)], ["n00"] * 9999), sketch.delete(*CHAIN[0]), sketch.bridges()
    assert answer.bridges == tuple(CHAIN)


def test_a_short_list_lets_go_of_the_labels(monkeypatch):
    monkeypatch.undo()
    assert not lazy_parts(facts_of(cs.minimum_cut(CHAIN))) and lazy_parts(facts_of(cs.bridges(np.c_[:999, 1:1000])))


def test_an_answer_can_be_pickled_while_its_sketch_has_a_cache():
    sketch = cs.EdgeSketch()
    sketch.read(CHAIN)
    assert sketch.connected("n00", "n05") and pickle.loads(pickle.dumps(sketch.components())).count == 1


@pytest.mark.parametrize("command", ["components --previous t.csv -o t.csv", "bridges -o t.csv", "mincut"])
def test_json_that_would_pass_the_cap_is_refused_before_any_output(command, cli, tmp_path, monkeypatch):
    def refuse(*_):
        raise cs.MemoryLimitError("too long")

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plain, "require_listing", refuse)
    (tmp_path / "g.txt").write_text("a b\nb c\n")
    (table := tmp_path / "t.csv").write_text(before := "vertex,component\na,a\nc,c\n")
    assert "too long" in cli(*command.split(), "g.txt", "--json", "--plot", "p.svg").err
    assert table.read_text() == before and not (tmp_path / "p.svg").exists()
    assert cli(*command.split(), "g.txt").code == 0


@pytest.mark.parametrize("ends", [("a", "b"), (1, 2), (2**63, 1), ("a", 1)])
def test_a_frame_can_be_written_to(ends):
    frame = cs.bridges([ends]).to_pandas()
    frame.loc[0, "cuts_off"], frame.loc[0, "source"] = 7, frame.loc[0, "source"]
    assert frame["cuts_off"].tolist() == [7]


def test_the_edges_of_a_cut_are_in_order_of_their_inner_ends():
    knots = [pair for knot in ("abcd", "vwxyz") for pair in itertools.combinations(knot, 2)]
    assert cs.minimum_cut([*knots, ("b", "x"), ("a", "y")]).cut.edges == (("a", "y", 1), ("b", "x", 1))
