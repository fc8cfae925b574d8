"""Objects whose pairs are not simply their first two columns, or whose values are not what their buffers hold."""

import io
import json
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import cutsketch as cs

from support.graph_files import expected, graph_of

PAIRS = [(10, 11), (11, 12), (12, 10), (20, 21), (21, 12)]
INDEX = pd.MultiIndex.from_tuples(PAIRS)
CALLS = pd.DataFrame(PAIRS, columns=["caller", "callee"])
FRAMES = {
    "no columns": pd.DataFrame(index=INDEX),
    "a score": pd.DataFrame({"score": [0.5, 0.6, 0.7, 0.8, 0.9]}, INDEX),
    "features": pd.DataFrame({"name": [1, 0, 1, 1, 0], "city": [0.0, 1, 1, 0, 1], "street": 0.25}, INDEX),
    "aggregates": pd.DataFrame({"calls": [1, 2, 3, 2, 1], "seconds": [60, 70, 80, 90, 99]}, INDEX),
    "joined": pd.concat([CALLS[:3], CALLS[3:].reset_index(drop=True)], keys=[0, 1]),
    "joined by name": pd.concat([CALLS[:3], CALLS[3:]], keys=["may", "june"]),
    "named ends": CALLS.set_axis(["source", "target"], axis=1).set_axis(INDEX.map(lambda pair: (pair[1], 5))),
    "plain": CALLS,
    "ends last": pd.DataFrame([(u + 1, u, v) for u, v in PAIRS], columns=["floor", "src", "dst"]),
}


@pytest.mark.parametrize("kind", FRAMES)
def test_a_frame_in_every_form(kind, tmp_path):
    frame = FRAMES[kind]
    frame.to_parquet(path := tmp_path / "g.parquet")
    forms = [frame, [frame[:2], frame[2:]], frame.itertuples(), list(frame.itertuples()), pa.table(frame), path]
    for number, source in enumerate(forms):
        assert graph_of(source) == expected(PAIRS), number


def test_the_values_beside_an_index_of_pairs():
    scores = FRAMES["a score"]
    for source in (scores, scores["score"], list(scores.itertuples())):
        assert graph_of(source, min_score=0.75) == expected(PAIRS[3:], [10, 11])
    assert graph_of(pd.Series(3, INDEX), weighted=True) == expected(PAIRS * 3)


def test_pairs_in_both_the_index_and_the_columns_are_refused():
    others = [(u + 50, v + 50) for u, v in PAIRS]
    frame = pd.DataFrame(others, INDEX, ["caller", "callee"])
    for source in (frame, list(frame.itertuples())):
        with pytest.raises(cs.InputError, match="--source level_0 --target level_1 for the index"):
            cs.components(source)
        assert graph_of(source, source_column="level_0", target_column="level_1") == expected(PAIRS)
        assert graph_of(source, source_column="caller", target_column="callee") == expected(others)


@pytest.mark.parametrize("columns", [["u", "v"], ["caller", "callee"], ["first one", "other one"], None])
def test_the_numbers_of_rows_are_no_ends(columns):
    pairs = [(0, 1), (1, 2), (2, 0), (4, 3), (3, 5)]
    frame = pd.DataFrame(pairs, columns=columns)
    assert graph_of(frame.itertuples()) == graph_of(frame.itertuples(index=False)) == expected(pairs)
    assert graph_of(frame.itertuples(), source_column=2, target_column=3) == expected(pairs)


def test_rows_with_operations_weights_or_an_end_in_the_index():
    log = pd.DataFrame([("+", 0, 1, 2), ("+", 1, 2, 3), ("-", 0, 1, 2)], columns=["op", "u", "v", "weight"])
    assert graph_of(log.itertuples(), weighted=True) == expected([(1, 2, 3)], [0])
    assert graph_of(CALLS.set_index("caller").itertuples()) == expected(PAIRS)


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_the_keys_of_a_multigraph_are_neither_ends_nor_weights(kind):
    pairs = [(5, 1), (5, 1), (5, 1), (6, 0), (6, 0), (7, 2)]
    graph = kind()
    graph.add_edges_from(pairs, weight=2)
    for view in (graph.edges, graph.edges(keys=True, data=True), graph.edges(data="weight")):
        assert graph_of(view) == expected(pairs)
    assert graph_of(graph.edges(keys=True, data="weight"), weighted=True) == expected(pairs * 2)
    with pytest.raises(cs.InputError, match="weight"):
        cs.components(graph.edges, weighted=True)


def masked(text="1,2\n3,\n5,\n", **arguments):
    return np.genfromtxt(io.StringIO(text), delimiter=",", usemask=True, dtype=int, **arguments)


def test_what_is_masked_is_refused_as_a_null_is():
    sketch, array = cs.EdgeSketch(1), masked()
    sketch.update([1, 3, 5], [2, -1, -1])
    for call in (
        lambda: cs.components(array),
        lambda: cs.components(masked(names="u,v")),
        lambda: cs.components(list(array)),
        lambda: cs.components([(1, 2)], vertices=array),
        lambda: sketch.update(array[:, 0], array[:, 1]),
        lambda: sketch.update([1, 3, 5], [2, -1, -1], array[:, 1]),
        lambda: sketch.connected(array[:, 0], array[:, 1]),
    ):
        with pytest.raises(cs.InputError, match="is empty|not a label|whole numbers"):
            call()
    assert sketch.components().updates == 3


def test_a_mask_over_other_values_does_no_harm():
    array = masked("1,2,7\n3,4,\n")
    assert graph_of(array) == graph_of(array[:, :2]) == expected([(1, 2), (3, 4)])
    with pytest.raises(cs.InputError, match="row 2: the weight"):
        cs.components(array, weighted=True)


MONTHS = pd.period_range("2024-01", periods=4, freq="M")
PERIODS = pd.DataFrame({"source": MONTHS[:2], "target": MONTHS[1:3]})


def test_periods_are_their_text():
    truth = expected([("2024-01", "2024-02"), ("2024-02", "2024-03")], ["2024-04"])
    for source in (PERIODS, PERIODS.astype("category"), pa.table(PERIODS), PERIODS.to_numpy(), PERIODS.itertuples()):
        assert graph_of(source, vertices=MONTHS) == truth
    sketch = cs.EdgeSketch(1)
    sketch.update(PERIODS["source"], PERIODS["target"])
    assert sketch.connected(MONTHS[0], "2024-03") and sketch.connected(MONTHS[:2], MONTHS[1:3]).all()


def test_periods_in_parquet_where_pandas_is_not_yet_loaded(tmp_path):
    PERIODS.to_parquet(path := tmp_path / "g.parquet")
    script = "import sys, json, cutsketch; print(json.dumps(cutsketch.components(sys.argv[1]).groups()))"
    printed = subprocess.run([sys.executable, "-c", script, path], capture_output=True, check=True).stdout
    assert json.loads(printed) == {"2024-01": ["2024-01", "2024-02", "2024-03"]}


def test_the_ticks_of_an_array_of_times_are_no_ids():
    days = np.array(["2024-01-01", "2024-01-02"], "datetime64[ns]")
    with pytest.raises(cs.InputError, match="not a label"):
        cs.EdgeSketch(1).update(days, days[::-1])


def test_the_zeros_of_a_stacked_matrix_are_no_edges():
    matrix = pd.DataFrame([[0, 1, 0], [1, 0, 0], [0, 0, 0]], index=list("abc"), columns=list("abc"))
    for stacked in (matrix.stack(), (matrix > 0).stack(), (matrix / 2).stack()):
        with pytest.raises(cs.InputError, match="--min-score"):
            cs.components(stacked)
    assert cs.components(matrix.stack(), min_score=1).count == 2


def test_the_keys_of_concat_are_no_ends():
    part = pd.DataFrame({"p": [0, 1], "q": [1, 0]})
    assert cs.components(pd.concat([part, part], keys=["m", "n"])).groups() == {0: [0, 1]}


def test_features_beside_pairs_of_two_kinds_are_not_taken_for_the_ends():
    index = pd.MultiIndex.from_tuples([("u1", 10), ("u2", 10), ("u3", 11)])
    with pytest.raises(cs.InputError, match="--source level_0"):
        cs.components(pd.DataFrame({"clicks": [3, 4, 5], "views": [30, 41, 52]}, index=index))
