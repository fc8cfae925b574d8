"""The tables, queries and graphs of other libraries as sources."""

import dataclasses
import io
import zipfile

import duckdb
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest
import rustworkx as rx

import cutsketch as cs

from support.graph_reading import expected, graph_of

ROWS = [("+", f"n{i}", f"n{(i + 1) % 1500}") for i in range(1500)] + [("-", "n0", "n1")]
LEFT = expected([row[1:] for row in ROWS[1:-1]])
FRAME = pd.DataFrame([(i / 2, v, op, u) for i, (op, u, v) in enumerate(ROWS)], columns=["time", "dst", "op", "src"])
TABLE = pa.table({name: FRAME[name].tolist() for name in FRAME})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    FRAME.to_csv(folder / "g.csv", index=False)
    FRAME.to_json(folder / "g.jsonl", orient="records", lines=True)
    pq.write_table(TABLE, folder / "g.parquet", row_group_size=400)
    pq.write_to_dataset(TABLE, folder / "hive", partition_cols=["op"])
    with pa.ipc.new_file(folder / "g.arrow", TABLE.schema) as writer:
        writer.write_table(TABLE, 400)
    return folder


TABLES = {
    "lazy frame": lambda folder: pl.scan_csv(folder / "g.csv"),
    "dataset": lambda folder: ds.dataset(folder / "g.parquet"),
    "partitioned dataset": lambda folder: ds.dataset(folder / "hive", partitioning="hive"),
    "parquet dataset": lambda folder: pq.ParquetDataset(folder / "hive"),
    "scanner": lambda folder: ds.dataset(folder / "g.parquet").scanner(filter=ds.field("time") >= 0),
    "scanner of a reader": lambda folder: ds.Scanner.from_batches(TABLE.to_reader(300)),
    "parquet file": lambda folder: pq.ParquetFile(folder / "g.parquet"),
    "arrow file": lambda folder: pa.ipc.open_file(folder / "g.arrow"),
    "open arrow file": lambda folder: pa.OSFile(str(folder / "g.csv")),
    "csv chunks": lambda folder: pd.read_csv(folder / "g.csv", chunksize=7),
    "json chunks": lambda folder: pd.read_json(folder / "g.jsonl", lines=True, chunksize=600),
    "list of frames": lambda folder: [FRAME[:0], FRAME[:1], FRAME[1:1200], FRAME[1200:]],
    "list of batches": lambda folder: TABLE.to_batches(400),
    "batches": lambda folder: pq.ParquetFile(folder / "g.parquet").iter_batches(90),
    "polars slices": lambda folder: pl.read_csv(folder / "g.csv").iter_slices(400),
    "duckdb": lambda folder: duckdb.connect().read_parquet(str(folder / "g.parquet")),
    "duckdb query": lambda folder: duckdb.sql(f"select *, uuid() k, interval 1 day i from '{folder / 'g.csv'}'"),
}


@pytest.mark.sampled(2)
@pytest.mark.parametrize("kind", TABLES)
def test_tables(kind, folder):
    assert graph_of(TABLES[kind](folder)) == LEFT
    cut = cs.minimum_cut(TABLES[kind](folder), method="sketch")
    assert (cut.value, cut.updates) == (1, len(ROWS))


def test_chunks_are_read_as_they_come():
    made = []

    def chunks():
        for start in range(0, 50_000, 1000):
            made.append(start)
            yield pd.DataFrame({"u": np.arange(start, start + 1000), "v": np.arange(start, start + 1000) + 1})

    assert next(iter(cs.EdgeSketch(1).follow(chunks(), every=1000))) == 1000 and len(made) < 10


def test_empty_tables_are_empty_graphs(folder):
    nothing = [pl.scan_csv(folder / "g.csv").head(0), ds.dataset(TABLE[:0]), [FRAME[:0]], iter([TABLE[:0]])]
    nothing += [duckdb.sql("select 1 u, 2 v where false"), FRAME[:0].set_index(["src", "dst"]), rx.PyGraph()]
    for source in nothing:
        sketch = cs.EdgeSketch(1)
        sketch.insert(1, 2)
        sketch.read(source)
        assert sketch.components().vertices == 2


class Wrapper:
    """Like a progress bar, it is no iterator, but cannot start again."""

    def __init__(self, items):
        self.items = iter(items)

    def __iter__(self):
        yield from self.items


def test_a_wrapper_round_an_iterator_loses_no_rows():
    assert graph_of(Wrapper([FRAME[:1100], FRAME[1100:]])) == LEFT
    assert cs.components(Wrapper((i, i + 1) for i in range(2500))).vertices == 2501
    with pytest.raises(cs.InputError, match=r"pass iter\(\) of it"):
        cs.minimum_cut(Wrapper(nx.cycle_graph(2500).edges), method="sketch")


def closed_relation():
    with duckdb.connect() as connection:
        return connection.sql("select 1 u, 2 v")


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (object, "from a object"),
        (lambda: 3.5, "from a float"),
        (lambda: nx.Graph, "the class Graph"),
        (lambda: nx.path_graph(3).adj, "from a AdjacencyView"),
        (lambda: nx.grid_2d_graph(2, 2).nodes, "from a NodeView"),
        (lambda: [nx.path_graph(2)], "expected 2 values"),
        (lambda: [np.array(1)], "expected 2 values"),
        (lambda: range(4), "from a range"),
        (lambda: pd.Series([1, 2]), "from a Series"),
        (lambda: pd.Timestamp(0), "from a Timestamp"),
        (lambda: pl.Series([1, 2]), "cannot read the Series"),
        (lambda: pl.col("a"), "from a Expr"),
        (lambda: pa.array([1, 2]), "from a Int64Array"),
        (lambda: pa.chunked_array([[1, 2]]), "cannot read the ChunkedArray"),
        (duckdb.connect, "from a DuckDBPyConnection"),
        (lambda: zipfile.ZipFile(io.BytesIO(), "w"), "from a ZipFile"),
        (closed_relation, "cannot read the DuckDBPyRelation"),
        (lambda: duckdb.sql("select 1 u, error('no luck') v"), "no luck"),
        (lambda: pl.LazyFrame({"u": [1]}).select("nope"), "cannot read the LazyFrame"),
        (lambda: pl.LazyFrame({"u": ["1"] * 5000 + ["x"], "v": 2}).cast(pl.Int64), "cannot read the LazyFrame"),
        (lambda: pd.read_csv(io.StringIO("u,v\n1,2\n1,2\n3,4\n1,2,3,4\n"), chunksize=2), "read the TextFileReader"),
        (lambda: [FRAME, FRAME[["time", "src", "op", "dst"]]], "a chunk has the columns"),
        (lambda: [FRAME.set_index(["src", "dst"]), FRAME[["time", "op"]]], "lacks column .* in its index"),
        (lambda: [TABLE, TABLE.drop_columns("op")], "a batch has the columns"),
        (lambda: iter([FRAME, (1, 2)]), "item 2 is a tuple"),
    ],
)
def test_anything_else_is_refused_by_name(source, cause):
    with pytest.raises(cs.InputError, match=cause):
        cs.components(source())


PAIRS = [(10, 11), (11, 12), (12, 10), (20, 21), (21, 12)]
LOG = pd.DataFrame([(u, v, 100 * u + v) for u, v in PAIRS], columns=["caller", "callee", "seconds"])
INDEXED = {
    "aggregates": LOG.groupby(["caller", "callee"]).agg(n=("seconds", "size"), total=("seconds", "sum")),
    "several aggregates": LOG.groupby(["caller", "callee"]).agg(["min", "max"]),
    "series": LOG.groupby(["caller", "callee"]).size(),
    "value counts": LOG[["caller", "callee"]].value_counts(),
    "no columns": LOG.set_index(["caller", "callee"])[[]],
    "one end": LOG.set_axis(["source", "target", "seconds"], axis=1).set_index("source"),
    "one end of a series": LOG.set_index("caller")["callee"],
    "row ids": LOG[["caller", "callee"]].set_axis(pd.Index(list("abcde"), name="call")),
    "row ids of unnamed columns": pd.DataFrame(PAIRS).rename_axis("row"),
    "keys of other things": pd.DataFrame(PAIRS, columns=["source", "target"]).set_axis(
        pd.MultiIndex.from_tuples([(i // 2, i % 2) for i in range(5)], names=["run", "step"])
    ),
    "kept as columns too": LOG.set_index(["caller", "callee"], drop=False),
    "a series of pairs": pd.Series(PAIRS).rename_axis("row"),
}


@pytest.mark.parametrize("kind", INDEXED)
def test_named_index_levels(kind):
    assert graph_of(INDEXED[kind]) == expected(PAIRS)


def test_index_levels_can_be_chosen_and_leave_the_numbers_of_columns_alone():
    frame = LOG.assign(other=7).set_index(["caller", "callee"])
    assert graph_of(frame, source_column=1, target_column=2) == expected([(100 * u + v, 7) for u, v in PAIRS])
    assert graph_of(frame, source_column="callee", target_column="other") == expected([(v, 7) for _, v in PAIRS])
    assert graph_of(frame, weight_column="other") == expected(PAIRS * 7)
    assert graph_of(FRAME.set_index("op")) == graph_of(FRAME.set_index(["op", "dst", "src"])) == LEFT
    with pytest.raises(cs.InputError, match="no column is left"):
        cs.components(pd.DataFrame(PAIRS, columns=["u", "v"]).rename_axis("row"), weighted=True)


@pytest.mark.parametrize("labels", ["ab", "abc", "abcde", [5, 7, 6], [0, 1, 2, 3, 4], [(0, 0), (0, 1), (1, 1)]])
def test_a_labelled_adjacency_matrix(labels):
    graph = nx.Graph()
    graph.add_nodes_from(labels)
    graph.add_edge(labels[0], labels[1], weight=3)
    matrix, pair = nx.to_pandas_adjacency(graph), [tuple(labels[:2])]
    for frame in (matrix, matrix.iloc[:, ::-1], matrix.where(matrix > 0)):
        assert graph_of(frame) == expected(pair, labels)
        assert graph_of(frame, weighted=True) == expected(pair * 3, labels)


def test_matrices_from_a_file_or_with_unlike_labels():
    text = ",a,b,c\na,0,1,0\nb,0,0,0\nc,0,0,0\n"
    for index in (0, None):
        assert graph_of(pd.read_csv(io.StringIO(text), index_col=index)) == expected([("a", "b")], "c")
    for source in (
        pd.crosstab(pd.Series(list("abc")), pd.Series(list("bcd"))),
        pd.read_csv(io.StringIO(text), index_col=0, chunksize=2),
    ):
        with pytest.raises(cs.InputError, match="looks like an adjacency matrix"):
            cs.components(source)
    assert graph_of(pd.DataFrame([(5, 6), (6, 7)])) == expected([(5, 6), (6, 7)])


def built(library, edges, names="abcd"):
    """A graph on four vertices, from (index, index, attributes)."""
    if library == "networkx":
        graph = nx.MultiGraph()
        graph.add_nodes_from(names)
        graph.add_edges_from((names[u], names[v], attributes) for u, v, attributes in edges)
    elif library == "igraph":
        graph = igraph.Graph(4, vertex_attrs={"name": list(names)} if names else {})
        for u, v, attributes in edges:
            graph.add_edge(u, v, **attributes)
    else:
        graph = rx.PyGraph()
        graph.add_nodes_from(list(names or [None] * 4))
        graph.add_edges_from(edges)
    return graph


@pytest.mark.parametrize("library", ["networkx", "igraph", "rustworkx"])
def test_names_isolated_vertices_and_weights(library):
    graph = built(library, [(0, 1, {"weight": 3}), (0, 1, {"weight": 1}), (1, 2, {"weight": 2})])
    assert graph_of(graph) == expected(["ab", "ab", "bc"], "d")
    assert graph_of(graph, weighted=True) == expected(["ab"] * 4 + ["bc"] * 2, "d")
    with pytest.raises(cs.InputError, match="edge 'b' - 'c': the edge has no 'weight', unlike others"):
        cs.components(built(library, [(0, 1, {"weight": 3}), (1, 2, {})]), weighted=True)


@pytest.mark.parametrize("library", ["networkx", "igraph", "rustworkx"])
def test_which_attribute_is_the_weight(library):
    def path(**attributes):
        return built(library, [(i, i + 1, attributes) for i in range(3)])

    cut = cs.minimum_cut(path(capacity=5, lanes=2), weighted=True)
    assert (cut.value, cut.notices) == (5, ("the graph: using the attribute 'capacity' as the weight",))
    assert cs.minimum_cut(path(capacity=5, lanes=2), weight_column="lanes").value == 2
    both = cs.minimum_cut(path(capacity=5, weight=4), weighted=True)
    assert both.value == 4 and "using the attribute 'weight'" in both.notices[0]
    assert cs.minimum_cut(path(capacity=5, length=2), weighted=True).value == 5
    with pytest.raises(cs.InputError, match="weights were asked for, but no edge has a weight, or any other"):
        cs.minimum_cut(path(), weighted=True)
    with pytest.raises(cs.InputError, match="no edge has the attribute 'capcity'.* 'capacity', 'lanes'"):
        cs.minimum_cut(path(capacity=5, lanes=2), weight_column="capcity")
    for graph in (path(lanes=5), path(length=2), path(colour="red")):
        with pytest.raises(cs.InputError, match="--weight can name one of"):
            cs.minimum_cut(graph, weighted=True)


@pytest.mark.parametrize("library", ["igraph", "rustworkx"])
@pytest.mark.parametrize("names", [None, "aabc", ["a", None, "b", "c"], [7, "7", 8, 9]])
def test_vertices_without_distinct_names_go_by_index(library, names):
    graph = built(library, [(0, 1, {})], names)
    assert graph_of(graph) == expected([(0, 1)], [2, 3])
    assert len(cs.components(graph).notices) == (names is not None)


@dataclasses.dataclass
class Link:
    capacity: int


def test_rustworkx_payloads_and_removed_nodes():
    for payload in (4, 4.0, np.int64(4), Link(4)):
        graph = rx.PyDiGraph()
        graph.add_nodes_from([{"name": "gone"}, {"name": "a"}, {"name": "b"}])
        graph.add_edge(1, 2, payload)
        graph.remove_node(0)
        assert graph_of(graph, weighted=True) == expected(["ab"] * 4)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_the_edge_views_of_networkx(kind):
    pairs = [("a", "b"), ("b", "c"), ("d", "e")]
    graph = kind(pairs)
    assert graph_of(graph.edges) == graph_of(graph.edges()) == expected(pairs)


@pytest.mark.parametrize("kind", ["aggregates", "no columns", "keys of other things", "row ids"])
def test_an_index_that_pandas_saved_in_parquet(kind, tmp_path):
    INDEXED[kind].to_parquet(tmp_path / "g.parquet")
    assert graph_of(tmp_path / "g.parquet") == expected(PAIRS)


def test_the_values_of_a_saved_groupby_are_not_its_ends(tmp_path):
    calls = pd.DataFrame({"user": [1, 2, 5], "friend": [2, 3, 6], "calls": [7, 7, 8], "minutes": [9, 9, 9]})
    calls.groupby(["user", "friend"]).sum().to_parquet(path := tmp_path / "g.parquet")
    assert graph_of(path) == expected([(1, 2), (2, 3), (5, 6)])
    assert graph_of(path, weight_column=2) == expected([(1, 2), (2, 3), (5, 6)] * 9)
    calls.set_axis(["user", "friend", "x", "y"], axis=1).set_index(["user", "friend"]).to_parquet(path)
    with pytest.raises(cs.InputError, match=r"columns 3 \(user\), 4 \(friend\)"):
        cs.components(path)


def test_edges_that_happen_to_be_square_are_not_read_as_a_matrix():
    shuffled = pd.DataFrame([[1, 2, 5, 70], [2, 3, 5, 80], [3, 4, 6, 90], [4, 5, 1, 99]]).iloc[[3, 1, 2, 0]]
    for frame in (shuffled, pd.DataFrame([[0, 1], [1, 2]], index=[0, 1], columns=[0, 1])):
        with pytest.raises(cs.InputError, match="source"):
            cs.components(frame)
