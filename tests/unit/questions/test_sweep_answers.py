"""The answer to a sweep, from findings whose levels are made here."""

import random

import pytest

import cutsketch as cs
from cutsketch.engine.job import Job
from cutsketch.engine.strategies.certificates import recover
from cutsketch.questions.components import ComponentsQuestion

from support.families import inserts
from support.oracles import Graph
from support.sweeps import swept


@pytest.mark.parametrize("seed", range(30))
def test_each_threshold_has_its_components_and_its_column(seed):
    rng = random.Random(seed)
    scored = [(rng.randrange(30), rng.randrange(30), rng.randrange(10) / 10) for _ in range(40)]
    thresholds = rng.sample([0.1, 0.25, 0.5, 0.8, 0.9, 1], 4)
    answer, whole = swept(scored, thresholds), Graph.of(inserts(row[:2] for row in scored))
    table = answer.to_arrow().to_pydict()
    assert list(table) == ["vertex", "component", *(f"component_{x}" for x in thresholds)]
    assert answer.components == len(whole.components())
    for least, level in zip(thresholds, answer.to_dict()["sweep"], strict=True):
        parts = Graph.of(inserts(row[:2] for row in scored if row[2] >= least), whole.vertices).components()
        assert level == {"min_score": least, "components": len(parts), "largest": max(map(len, parts))}
        named = {x: min(part) for part in parts for x in part}
        assert table[f"component_{least}"] == [named[x] for x in table["vertex"]]


SCORED = [("a", "b", 0.9), ("b", "c", 0.6)]


def test_the_text_and_the_file(tmp_path):
    answer = swept(SCORED, "0.8, .5")
    assert str(answer).splitlines()[:4] == [
        "1 component.",
        "  min score  components  largest",
        "        0.8           2        2",
        "        0.5           1        3",
    ]
    answer.write(path := tmp_path / "t.csv")
    assert path.read_text().split() == ["vertex,component,component_0.8,component_0.5", "a,a,a,a", "b,a,a,a", "c,a,c,a"]
    assert cs.components([("a", "a"), ("c", "c")], previous=path).split == {"a": ("a", "c")}


@pytest.mark.parametrize("sweep", ["", "0.5,", "high", "nan", [], [0.5, 0.5], [True], [None], [10**999], b"1", {1: 2}])
def test_bad_thresholds(sweep):
    with pytest.raises(cs.InputError, match="--sweep (takes|needs at least|lists)"):
        cs.components(SCORED, sweep=sweep)


def test_a_forged_level_is_refuted(monkeypatch):
    result = swept(SCORED, [0.5, 0.8]).to_dict()
    monkeypatch.setattr(ComponentsQuestion, "ask", lambda question, job: swept(SCORED, question.sweep))
    low, high = result["sweep"]
    assert cs.verify(result | {"sweep": [high, low]}, SCORED).valid
    for change in ({"components": 3}, {"largest": 1}, {"min_score": 0.95}, {"extra": 1}):
        assert "`sweep`[1]" in cs.verify(result | {"sweep": [low, high | change]}, SCORED).refuted[0]


def test_findings_without_levels_give_no_sweep():
    found, k = recover(Job([(1, 2)], {}), "edge", 1)
    with pytest.raises(cs.InputError, match="needs the score of each pair"):
        ComponentsQuestion.of({"sweep": 0.5}).answer(found, k)
