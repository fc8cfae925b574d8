"""Scored pairs: which column has the scores, and which rows reach a threshold."""

import dataclasses
import decimal
import io
import json
import random

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse

import cutsketch as cs
from cutsketch.questions.components import sweeping
from cutsketch.readers.values.numbers import floats_of
from cutsketch.updates.labels.names import fields_of

from support.graph_reading import expected, graph_of

ONLY_THE_FIRST = expected([("a", "b")], lone=["c"])


@pytest.mark.parametrize(
    "text",
    [
        "a b 0.9\nb c 0.1\n",
        "match_weight,match_probability,id_l,id_r\n0.1,0.9,a,b\n9,0.1,b,c\n",
        "source,target,weight,score\na,b,0,0.9\nb,c,1,0.1\n",
        "source,target,rank,name_similarity\na,b,0,0.9\nb,c,1,0.1\n",
        "source,target,rating,time,note\na,b,5,0,x\nb,c,-5,1,y\n",
        "source;target;score\na;b;0,9\nb;c;0,100\n",
        "a b {'weight': 0.9}\nb c {'weight': 0.1}\n",
        '{"source": "a", "target": "b", "distance": 1}\n{"source": "b", "target": "c", "distance": 0.1}\n',
    ],
)
def test_the_scores_are_found(text, write):
    assert graph_of(write(text), min_score=0.5) == ONLY_THE_FIRST


def test_a_graph_gives_an_attribute_or_its_weights_as_scores(write, tmp_path):
    graph = nx.Graph([("a", "b", {"sure": 0.9, "weight": 2}), ("b", "c", {"sure": 0.1, "weight": 3})])
    nx.write_gml(graph, gml := tmp_path / "g.gml")
    for source in (graph, gml, write(json_of(graph), "g.json")):
        assert graph_of(source, min_score=0.5, score_column="sure") == graph_of(source, max_score=2) == ONLY_THE_FIRST
        with pytest.raises(cs.InputError, match="its score must be its weight"):
            graph_of(source, min_score=0.5, score_column="sure", weighted=True)
    matrix = write("%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 0.9\n2 3 0.1\n")
    assert graph_of(matrix, min_score=0.5) == expected([(1, 2)], lone=[3])
    assert graph_of(scipy.sparse.csr_array([[0, 0.9], [0.1, 0]]), min_score=0.5) == expected([(0, 1)])


def json_of(graph):
    return json.dumps(nx.node_link_data(graph, edges="links"))


def test_one_column_can_be_both_score_and_weight(write):
    path = write("source,target,rating\na,b,2\nb,c,3\na,c,-1.5\n")
    for columns in ({"weight_column": 3}, {"score_column": 3, "weight_column": 3}):
        assert cs.minimum_cut(path, min_score=0, **columns).value == 2
    for columns in ({}, {"score_column": 3}):
        with pytest.raises(cs.InputError, match="--weight 3"):
            cs.minimum_cut(path, min_score=0, weighted=True, **columns)
        assert cs.minimum_cut([("a", "b", 2), ("b", "c", 3)], min_score=0, weighted=True, **columns).value == 2
    assert cs.estimate_mst(path, min_score=0).estimate == 5


def test_a_short_float_reaches_the_threshold_that_it_shows():
    table = pa.table({"source": [1, 2], "target": [2, 3], "score": np.array([0.9, 0.1], np.float32)})
    assert graph_of(table, min_score=0.9) == expected([(1, 2)], lone=[3])
    assert graph_of(table, max_score=0.1) == expected([(2, 3)], lone=[1])


def test_many_fractions_are_parsed_as_python_parses_them():
    rng = random.Random(1)
    texts = [rng.choice((repr, "{:.3e}".format, " {:.0f}".format))(rng.uniform(-9, 9)) for _ in range(30_000)]
    for more in ([], ["+1_0.5"]):  # Arrow does not take the last.
        assert floats_of(fields_of(texts + more)).tolist() == list(map(float, texts + more))


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("a b\n", {}, "no column of numbers is left for the scores"),
        ("u,v,x,y\na,b,0.5,2.5\n", {}, r"could be in column 3 \(x\) or column 4 \(y\); choose with --score"),
        ("u,v,similarity,distance\na,b,1,2\n", {}, "could be in column 3"),
        ("u,v,score\na,b,1\nb,c,\n", {}, "line 3: the score '' is not a finite number"),
        ("u,v,score\na,b,1\n", {"score_column": 1, "source_column": 1}, "already has another use"),
        ("u,v,score\na,b,1\n", {"max_score": 0}, "is above --max-score"),
        ("u,v,score\na,b,1\n", {"max_score": "high"}, "--max-score must be a number"),
        ("op,u,v,score\n+,a,b,0.1\n-,a,b,0.9\n", {}, "line 3: .* deleted more often"),
    ],
)
def test_refusals_name_their_cause(text, arguments, message, write):
    with pytest.raises(cs.InputError, match=message):
        cs.components(write(text), min_score=0.5, **arguments)


def test_a_saved_sketch_has_no_scores_but_can_be_made_from_some(cli, write, tmp_path):
    saved = tmp_path / "s.cutsketch"
    assert cli("sketch", "-k", 1, "-o", saved, write("a b 0.9\nb c 0.1\n"), "--min-score", 0.5).code == 0
    assert cs.components(saved).groups() == {"a": ["a", "b"], "c": ["c"]}
    with pytest.raises(cs.InputError, match="--min-score chooses among rows"):
        cs.components(saved, min_score=0.5)
    with pytest.raises(cs.InputError, match="has no scores"):
        cs.components(cs.components(io.StringIO("a b\n")).forest, min_score=0.5)


def test_a_sweep_of_insertions_is_one_read_even_of_a_long_pipe(write):
    text = "".join(f"{x} {x + 1} 0.{x % 10}\n" for x in range(20_000))
    for source in (write(text), io.StringIO(text)):
        answer = cs.components(source, sweep=[0.9, 0.5])
        assert (answer.passes, answer.count, [level.components for level in answer.sweep]) == (1, 1, [18_001, 10_001])
    late = text + "- 9 10 0.9\n"
    assert cs.components(write(late), sweep=[0.9]).sweep[0].components == 18_002
    with pytest.raises(cs.InputError, match="line 20001: .* save it to a file"):
        cs.components(io.StringIO(late), sweep=[0.9])


def test_a_sweep_says_what_it_does_not_go_with(cli, write):
    path = write("+ a b 0.5\n- a b 0.5\n")
    for flags, cause in ((["--passes", 2], "again for each threshold"), (["--every", 1], "does not go with --every")):
        result = cli("components", path, "--sweep", "0.1,0.9", *flags)
        assert result.code == 2 and cause in result.err
    assert cli("components", path, "--sweep", "0.1,0.9", "--passes", 3, "--json").json["passes"] == 3


@pytest.mark.parametrize("name", ["score", "similarity"])
def test_an_attribute_named_like_a_score_comes_before_the_weight(name, tmp_path):
    graph = nx.Graph([("a", "b", {name: 0.9, "weight": 0}), ("b", "c", {name: 0.1, "weight": 5})])
    nx.write_graphml(graph, tmp_path / "g.graphml")
    nx.write_edgelist(graph, tmp_path / "g.edgelist")
    for source in (graph, tmp_path / "g.graphml", tmp_path / "g.edgelist"):
        assert graph_of(source, min_score=0.5) == ONLY_THE_FIRST
        assert graph_of(source, min_score=0.5, score_column="weight") == expected([("b", "c")], lone=["a"])


def test_a_graph_without_scores_says_so(tmp_path):
    nx.write_graphml(nx.Graph([(1, 2, {"rating": 3})]), tmp_path / "g.graphml")
    for source, message in ((nx.path_graph(3), "scores were asked for"), (tmp_path / "g.graphml", "--score can name")):
        with pytest.raises(cs.InputError, match=message):
            cs.components(source, min_score=0.5)


def test_a_short_float_reaches_its_threshold_in_every_source():
    high, low = np.float32([0.9, 0.1])
    matrix = np.float32([[0, high, 0], [high, 0, low], [0, low, 0]])
    graph = nx.Graph([(0, 1, {"weight": high}), (1, 2, {"weight": low})])
    frame = pd.DataFrame(matrix, list("abc"), list("abc"))
    for source in (scipy.sparse.csr_array(matrix), frame, graph, [(5, 6, high), (6, 7, low)]):
        assert cs.components(source, min_score=0.9).count == cs.components(source, sweep=[0.9]).sweep[0].components == 2


def test_a_sweep_reads_its_thresholds_as_min_score_does():
    for threshold in (np.float32(0.1), decimal.Decimal("0.1")):
        (level,) = cs.components([("a", "b", 0.1)], sweep=[threshold]).sweep
        assert (level.min_score, level.components) == (0.1, 1)


def test_the_flag_of_a_sweep_may_be_repeated(cli, write):
    path = write("source,target,score\na,b,0.6\nb,c,0.95\n", "pairs.csv")
    levels = cli("components", path, "--sweep", "0.5", "--sweep", "0.9,1", "--json").json["sweep"]
    assert [(level["min_score"], level["components"]) for level in levels] == [(0.5, 1), (0.9, 2), (1, 3)]


def test_a_sweep_is_as_sure_as_its_weakest_run(write, monkeypatch):
    recover, guarantees = sweeping.recover, iter(["exact", "verified", "exact"])

    def weakened(*arguments, **keywords):
        found, k = recover(*arguments, **keywords)
        return dataclasses.replace(found, guarantee=next(guarantees)), k

    monkeypatch.setattr(sweeping, "recover", weakened)
    path = write("op,source,target,score\n+,a,b,0.6\n+,b,c,0.95\n-,a,b,0.6\n", "pairs.csv")
    assert cs.components(path, sweep=[0.5, 0.9]).guarantee == "verified"
