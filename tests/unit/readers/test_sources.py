"""Every kind of Python source, and every way out: tables, certificates and conversions."""

import csv
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.sparse

import cutsketch as cs

from support.graph_reading import expected, graph_of

PAIRS = [(5, 1), (1, 2), (2, 3)]
COLUMNS = {"time": [0.5, 1.5, 2.5], "dst": [1, 2, 3], "src": [5, 1, 2]}
SOURCES = {
    "list": lambda: PAIRS,
    "generator": lambda: iter(PAIRS),
    "dictionaries": lambda: [{"target": v, "source": str(u)} for u, v in PAIRS],
    "array": lambda: np.array(PAIRS, np.int16),
    "float array": lambda: np.array(PAIRS, float),
    "text array": lambda: np.array(PAIRS, str),
    "records": lambda: np.array(PAIRS, [("u", "u8"), ("v", "f4")]),
    "pandas": lambda: pd.DataFrame(COLUMNS),
    "unnamed pandas": lambda: pd.DataFrame(PAIRS),
    "mixed pandas": lambda: pd.DataFrame({"u": [5, "1", 2.0], "v": pd.Categorical(["1", "2", "3"])}),
    "polars": lambda: pl.DataFrame(COLUMNS).with_columns(pl.col("src").cast(pl.String)),
    "polars categories": lambda: pl.DataFrame(COLUMNS).with_columns(pl.col("src").cast(pl.String).cast(pl.Categorical)),
    "arrow": lambda: pa.concat_tables([pa.table(COLUMNS).slice(0, 1), pa.table(COLUMNS).slice(1)]),
    "arrow reader": lambda: pa.table(COLUMNS).to_reader(2),
    "networkx": lambda: nx.Graph(PAIRS),
}


@pytest.mark.sampled(7)
@pytest.mark.parametrize("kind", SOURCES)
def test_sources(kind):
    assert graph_of(SOURCES[kind]()) == expected(PAIRS)
    assert cs.minimum_cut(SOURCES[kind](), method="sketch").value == 1


def test_graphs_and_matrices_keep_lone_vertices_weights_and_parallel_edges():
    graph = nx.MultiGraph([("a", "b", {"weight": 3}), ("a", "b", {"weight": 1})])
    graph.add_node("c")
    assert graph_of(graph) == expected([("a", "b")] * 2, "c")
    assert graph_of(graph, weighted=True) == expected([("a", "b")] * 4, "c")
    upper = scipy.sparse.coo_array(([2, 0], ([0, 1], [1, 2])), shape=(3, 3))
    for matrix in (upper, upper + upper.T, scipy.sparse.csc_matrix(upper.T)):
        assert graph_of(matrix) == expected([(0, 1)], [2])
        assert graph_of(matrix, weighted=True) == expected([(0, 1)] * 2, [2])


def test_boolean_operations_need_their_flags():
    frame = pd.DataFrame({"u": [1, 1], "v": [2, 2], "deleted": [False, True]})
    with pytest.raises(cs.InputError, match="--delete-value"):
        cs.components(frame)
    assert cs.components(frame, op_column="deleted", delete_value=True).count == 2


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (pd.DataFrame({"u": [1, 2], "v": [2, None]}), "row 2: the target is empty"),
        (pd.DataFrame({"u": ["a", None], "v": ["b", "c"]}), "row 2: the source is empty"),
        (pl.DataFrame({"u": [1, None], "v": [2, 3]}), "row 2: the source is empty"),
        (np.array([[2.0**60, 1]]), "too large to be an exact id"),
        (np.arange(20).reshape(2, 10), "transpose"),
        (np.arange(5), "one row an edge"),
        ([(1, 2), (3,)], "row 2: expected 2 values"),
        (nx.Graph([(frozenset("a"), 1)]), "not a label"),
        (nx.Graph([(7, "7")]), "one label"),
        (scipy.sparse.eye_array(2, 3), "square"),
        ({"a": "b"}, "cannot read a graph from a dict"),
        ("no-such-file.csv", "No such file"),
    ],
)
def test_bad_sources(source, cause):
    with pytest.raises(cs.InputError, match=cause):
        cs.components(source)


def test_other_libraries_are_not_imported(write):
    program = (
        "import sys, cutsketch; assert 'numba' not in sys.modules; cutsketch.components(sys.argv[1]);"
        "print(*{'pandas', 'polars', 'networkx', 'igraph', 'dask', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program, write("u,v\na,b\n")]).strip() == b""


AWKWARD = [
    "=1+1",
    "@x",
    "-y",
    "+",
    "'q",
    "#tag",
    "% z",
    "a,b",
    'say "hi"',
    "two\nlines",
    "cr\rhere",
    "source",
    "target",
    "007",
    -4,
    2**70,
]


@pytest.mark.parametrize("extension", ["csv", "tsv", "parquet"])
@pytest.mark.parametrize("labels", [AWKWARD, [0, 1, 2], ["u", "v", "w"], ["source", "target", "w"]])
def test_a_certificate_reads_back_as_the_same_graph(labels, extension, tmp_path):
    sketch = cs.EdgeSketch(9)
    sketch.update(labels, labels[1:] + labels[:1], [3] + [1] * (len(labels) - 1))
    sketch.add_vertices([99])
    certificate = sketch.edge_connectivity().certificate
    certificate.write(path := tmp_path / f"certificate.{extension}")
    assert (
        graph_of(path) == graph_of(certificate) == expected([(u, v) for u, v, c in certificate for _ in range(c)], [99])
    )


def test_a_spreadsheet_runs_no_label(tmp_path):
    parts = cs.components([("=1+1", "@x"), (-4, "b")], source_column=1, target_column=2)
    parts.write(tmp_path / "parts.csv")
    parts.write(tmp_path / "parts.parquet")
    with open(tmp_path / "parts.csv", newline="") as file:
        assert list(csv.reader(file)) == [
            ["vertex", "component"],
            ["-4", "-4"],
            ["'=1+1", "'=1+1"],
            ["'@x", "'=1+1"],
            ["b", "-4"],
        ]
    assert pq.read_table(tmp_path / "parts.parquet")["vertex"].to_pylist() == ["-4", "=1+1", "@x", "b"]


def test_certificates_convert():
    certificate = cs.edge_connectivity([("a", "b"), ("a", "b"), ("c", "c")], k=5, repeats="count").certificate
    assert nx.to_dict_of_dicts(certificate.to_networkx()) == {
        "a": {"b": {"weight": 2}},
        "b": {"a": {"weight": 2}},
        "c": {},
    }
    a, b = map(certificate.vertices.index, "ab")
    matrix = certificate.to_scipy()
    assert matrix.shape == (3, 3) and matrix[a, b] == matrix[b, a] == 2 == matrix.nnz
