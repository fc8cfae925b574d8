"""Labels that are neither integers nor text: tuples, bytes, decimals and UUIDs."""

import json
import uuid
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import cutsketch as cs

from support.graph_reading import expected, graph_of

CORNER = [((0, 0), (0, 1)), ((0, 1), (1, 1))]


def test_tuples_come_back_as_tuples():
    columns = dict(zip("uv", zip(*CORNER, strict=True), strict=True))
    frame = pd.DataFrame(columns)
    for source in (CORNER, iter(CORNER), nx.Graph(CORNER), frame, frame.astype("category")):
        assert graph_of(source) == expected(CORNER)
    assert cs.bridges(CORNER).bridges == tuple(CORNER)
    assert cs.components(CORNER).groups() == {(0, 0): [(0, 0), (0, 1), (1, 1)]}
    assert cs.components_without(CORNER, [(0, 1)]).count == 2
    grid = nx.grid_2d_graph(4, 11)
    assert cs.edge_connectivity(grid, 9, between=((1, 1), (2, 9))).connectivity == 4
    assert cs.components(grid).groups() == {(0, 0): sorted(grid)}


def test_tuples_are_one_vertex_exactly_where_python_says_so():
    distinct = [(0, 1), "(0, 1)", "[0, 1]", (1, 0), ("0", "1"), (0, 1.5), ((0,), 1), (0,), 0, (), ("é ", (1, "a"))]
    sketch = cs.EdgeSketch(1)
    sketch.add_vertices([*distinct, (0.0, 1.0), (np.int8(0), True)])
    assert set(sketch.components().groups()) == set(distinct)
    for wrong in ((0, None), (0, float("nan")), (0, [1])):
        with pytest.raises(cs.InputError, match="not a label"):
            sketch.insert(wrong, 0)


def test_an_edge_with_its_weight_is_not_two_vertices():
    weights = {(1, 2): 5, (2, 3): 6}
    for source in (weights.items(), enumerate(weights)):
        with pytest.raises(cs.InputError, match="always a tuple"):
            cs.components(source)
    assert cs.components(weights.items(), source_column=1, target_column=2).vertices == 4


def test_tuples_are_saved_sent_and_written(tmp_path):
    sketch = cs.EdgeSketch(2)
    sketch.read(CORNER)
    sketch.save(tmp_path / "s.cutsketch")
    assert cs.load(tmp_path / "s.cutsketch").bridges().bridges == tuple(CORNER)
    graph = nx.Graph(CORNER)
    cut = cs.referee([cs.vertex_message(v, graph[v], 2) for v in graph], 2).cut
    assert [edge[:2] for edge in cut.edges] in ([edge] for edge in CORNER)
    sketch.components().write(tmp_path / "parts.csv")
    assert pd.read_csv(tmp_path / "parts.csv")["vertex"].tolist() == ["(0, 0)", "(0, 1)", "(1, 1)"]
    sketch.insert("(0, 1)", 5)
    with pytest.raises(cs.InputError, match="both a tuple and a text"):
        sketch.components().write(tmp_path / "parts.csv")


def test_answers_with_tuples_are_verified():
    graph = nx.Graph([*nx.grid_2d_graph(3, 3).edges, ((0, 1), "tail"), ("tail", (9, 9))])
    answers = [cs.bridges(graph), cs.cut_vertices(graph), cs.minimum_cut(graph), cs.vertex_connectivity(graph, 2)]
    answers += [cs.edge_connectivity(graph, 5, between=((0, 0), (1, 1))), cs.components_without(graph, [(0, 1)])]
    answers += [cs.property_test(graph, "acyclic", 0.1, sample_rate=1)]
    for answer in answers:
        assert cs.verify(answer, graph).valid and cs.verify(json.loads(json.dumps(answer.to_dict())), graph).valid
    assert not cs.verify(answers[1].to_dict() | {"cut_vertices": ["tail", [1, 0]]}, graph).valid


@pytest.fixture(params=["table", "parquet", "pandas"])
def stored(request, tmp_path):
    def source(**columns):
        table = pa.table(columns)
        pq.write_table(table, path := tmp_path / "g.parquet")
        return table if request.param == "table" else path if request.param == "parquet" else table.to_pandas()

    return source


@pytest.mark.parametrize("kind", [pa.binary(), pa.large_binary(), pa.binary(6)])
def test_operations_stored_as_binary(stored, kind):
    operations = pa.array([b"add   ", b"insert", b"delete"], kind)
    assert graph_of(stored(u=[1, 2, 1], v=[2, 3, 2], change=operations)) == expected([(2, 3)], [1])
    flags = pa.array([b"keep  ", b"keep  ", b"drop  "], kind)
    source = stored(u=[1, 2, 1], v=[2, 3, 2], change=flags)
    assert graph_of(source, op_column="change", delete_value="drop") == expected([(2, 3)], [1])


def test_every_byte_of_a_binary_id_counts(stored):
    ids = [number.to_bytes(2) for number in range(1 << 16)]
    assert cs.components(stored(u=pa.array(ids[::2], pa.binary(2)), v=ids[1::2])).vertices == 1 << 16
    source = stored(u=[b"a", b"a ", b"7", "é".encode()], v=[b"\ta", b"\xff", b"a b", b"a\xc2\xa0"])
    assert graph_of(source) == expected([("a", "0x0961"), ("0x6120", "0xff"), (7, "a b"), ("é", "0x61c2a0")])


@pytest.mark.parametrize("scale", [0, 2, 3, 9, 18])
def test_decimal_ids_at_any_scale(stored, scale):
    ids = [0, 7, -100, 10**19 + 10]
    source = stored(u=pa.array(map(Decimal, ids), pa.decimal128(38, scale)), v=[7, 0, 0, -100])
    assert graph_of(source) == expected(list(zip(ids, [7, 0, 0, -100], strict=True)))


def test_decimals_with_a_fraction_or_a_negative_scale():
    fractions, hundreds = pa.array([Decimal("1.50")]), pa.array([Decimal("1E+2")], pa.decimal128(5, -2))
    assert graph_of(pa.table({"u": fractions, "v": hundreds})) == expected([("1.50", 100)])


IDS = [uuid.UUID(int=number) for number in (9, 10, (1 << 128) - 5)]
needs_uuid = pytest.mark.skipif(not hasattr(pa, "uuid"), reason="Arrow has had this type since version 18")


@needs_uuid
def test_uuid_ids(stored):
    u, v = (pa.array([each.bytes for each in ids], pa.uuid()) for ids in (IDS[:2], IDS[1:]))
    texts = list(map(str, IDS))
    assert graph_of(stored(u=u, v=v)) == graph_of([IDS[:2], IDS[1:]]) == expected([texts[:2], texts[1:]])


@needs_uuid
def test_unused_columns_of_any_type_are_ignored(stored):
    others = {
        "key": pa.array([each.bytes for each in IDS[1:]], pa.uuid()),
        "blob": [b"\xff\x00", None],
        "lasted": pa.array([1, 2], pa.duration("ns")),
        "nothing": [None, None],
        "tags": [["a"], []],
    }
    assert graph_of(stored(u=[1, 2], v=[2, 3], **others)) == expected([(1, 2), (2, 3)])


def test_unused_columns_that_parquet_cannot_store_are_ignored():
    others = {
        "interval": pa.array([(1, 2, 3)] * 2, pa.month_day_nano_interval()),
        "far": pa.array([1 << 62] * 2, pa.timestamp("s")).dictionary_encode(),
        "half": pa.array(np.ones(2, np.float16)),
    }
    assert graph_of(pa.table({"u": [1, 2], "v": [2, 3]} | others)) == expected([(1, 2), (2, 3)])
    frame = pd.DataFrame({"u": [1, 2], "v": [2, 3], "bin": pd.cut([1, 2], 2), "z": [1j, 2j]})
    frame["rare"], frame["month"] = pd.arrays.SparseArray(["x", None]), pd.period_range("2020-01", periods=2, freq="M")
    assert graph_of(frame) == expected([(1, 2), (2, 3)])


def test_the_types_of_polars():
    long = "a label too long to be stored inline"
    frame = pl.DataFrame({"u": ["a", long], "v": [long, "c"], "note": ["x", None]})
    for kind in (pl.String, pl.Binary, pl.Categorical):
        assert graph_of(frame.cast(kind)) == graph_of(frame.lazy().cast(kind)) == expected([("a", long), (long, "c")])
    odd = {"u": pl.Series([1, 2**70], dtype=pl.Int128), "v": pl.Series([(0, 1), (0, 1)], dtype=pl.Object)}
    assert graph_of(pl.DataFrame(odd), source_column="u", target_column="v") == expected([(1, (0, 1)), (2**70, (0, 1))])
