"""Files as the specifications of their formats allow them."""

import datetime
import io
import json
import uuid

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import cutsketch as cs

from support.graph_files import expected, graph_of
from support.packing import folder


def stored(columns, **options):
    pq.write_table(pa.table(columns), file := io.BytesIO(), **options)
    return file.getvalue()


def bridges_of(path):
    return {frozenset(each) for each in cs.bridges(path).bridges}


@pytest.mark.parametrize("until", ["2026-03-02T06:30Z", "2026-03-02T07:30+01:00"])
def test_int96_times_are_utc_and_reach_the_year_9999(until, write):
    times = [datetime.datetime(2026, 3, 2, 6), datetime.datetime(2026, 3, 2, 7), datetime.datetime(9999, 12, 31)]
    columns = {"src": [1, 2, 3], "dst": [2, 3, 4], "time": pa.array(times, pa.timestamp("us", "UTC"))}
    as_spark_does = {"use_deprecated_int96_timestamps": True, "store_schema": False}
    for options in ({}, as_spark_does):
        assert graph_of(write(stored(columns, **options), "g.parquet"), until=until) == expected([(1, 2)])


def test_a_page_that_fails_its_checksum_is_an_error(write):
    options = {"write_page_checksum": True, "compression": "none", "use_dictionary": False, "write_statistics": False}
    sound, marked = stored({"src": [1, 0x5A5A5A], "dst": [2, 3]}, **options), b"\x5a\x5a\x5a\0"
    assert graph_of(write(sound, "g.parquet")) == expected([(1, 2), (0x5A5A5A, 3)])
    with pytest.raises(cs.InputError, match="damaged.*(checksum|CRC)"):
        cs.components(write(sound.replace(marked, b"\x5b" + marked[1:]), "g.parquet"))


def test_a_uuid_of_parquet_is_its_usual_text(tmp_path):
    u, v = (str(uuid.UUID(int=i * 0xABCDEF << 90)) for i in (1, 2))
    duckdb.sql(f"COPY (SELECT '{u}'::UUID AS src, '{v}'::UUID AS dst) TO '{tmp_path}/g.parquet'")
    assert graph_of(tmp_path / "g.parquet") == expected([(u, v)])


@pytest.mark.parametrize("keys", [["src"], ["dst"], ["src", "dst"]])
@pytest.mark.parametrize("others", [{}, {"note": ["x", "y", "z"]}])
def test_a_folder_may_be_partitioned_by_its_ends(keys, others, tmp_path):
    if len(keys) == 2 and not others:
        others = {"km": [1.5, 2.5, 3.5]}  # Parquet needs a column.
    pq.write_to_dataset(pa.table({"src": [1, 1, 4], "dst": [2, 3, 5], **others}), tmp_path / "g", partition_cols=keys)
    assert graph_of(tmp_path / "g") == expected([(1, 2), (1, 3), (4, 5)])


def test_sif_has_names_with_a_sign_and_lists_an_interaction_once(write):
    assert graph_of(write("# By hand.\n#1 pp a\na pp b\n", "g.sif")) == expected([("#1", "a"), ("a", "b")])
    assert graph_of(write("#source\tinteraction\ttarget\na\tpp\tb\n", "g.sif")) == expected([("a", "b")])
    assert bridges_of(write("a pp b b\na pp b\n", "g.sif")) == {frozenset("ab")}
    assert graph_of(write("a pp b\na pd b\n", "g.sif")) == expected([("a", "b", 2)])
    with pytest.raises(cs.InputError, match="line 1: .*comment or an interaction"):
        cs.components(write("#Made by hand\na pp b\n", "g.sif"))


@pytest.mark.parametrize(
    "document",
    [
        """<graphml><graph edgedefault="undirected"><node id="box"><graph edgedefault="undirected">
        <node id="a"/><node id="b"/></graph></node><node id="c"/><edge source="a" target="b"/></graph></graphml>""",
        """<gexf><graph><nodes><node id="box"><nodes><node id="a"/><node id="b"/></nodes></node><node id="c"/></nodes>
        <edges><edge source="a" target="b"/></edges></graph></gexf>""",
        """<gexf><graph><nodes><node id="a" pid="box"/><node id="b" pid="box"/><node id="box"/><node id="c" pid="0"/>
        </nodes><edges><edge source="a" target="b"/></edges></graph></gexf>""",
    ],
    ids=["graphml", "gexf", "gexf with parents"],
)
def test_a_node_that_only_holds_others_is_no_vertex(document, write):
    assert graph_of(write(document)) == expected(["ab"], "c")
    assert graph_of(write(document.replace('source="a"', 'source="box"'))) == expected([("box", "b")], "ac")


def test_what_a_document_declares_of_a_pair_in_both_directions(write):
    edges = '<node id="a"/><node id="b"/><edge source="a" target="b"/><edge source="b" target="a"/>'
    for kind, bridges in (("undirected", set()), ("directed", {frozenset("ab")})):
        assert bridges_of(write(f'<graphml><graph edgedefault="{kind}">{edges}</graph></graphml>')) == bridges
    graph = {"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": "a", "target": "b"}] * 2}
    for multigraph, bridges in ((True, set()), (False, {frozenset("ab")})):
        assert bridges_of(write(json.dumps(graph | {"multigraph": multigraph}))) == bridges


@pytest.mark.parametrize(
    "text",
    [
        'graph [ node [ id 1 ] node [ id 2 ] edge [ Source "atlas" source 1 target 2 Target "x" ] ]',
        'graph [ node [ id 1 ID "x" ] node [ id +2 ] edge [ source +1 target 2 ] ]',
        "Graph [ Node [ Id 1 ] Node [ Id 2 ] Edge [ Source 1 Target 2 ] ]",
        "p edge 2 1\nd 2 L2\nv 0.5 0.5\nv 1 1\nx MINLENGTH 1\ne 1 2",
        '*Vertices 2\n*Arcs :1 "knows"\n*Edges\n1: 1 2',
        "*Vertices 2\n*Edgeslist\n1: 1 2",
    ],
)
def test_one_edge_in_rarer_forms(text, write):
    assert graph_of(write(text + "\n")) == expected([(1, 2)])


def test_a_line_of_dimacs_that_may_delete_is_no_metric(write):
    with pytest.raises(cs.InputError, match="line 3: expected"):
        cs.components(write("p edge 2 1\ne 1 2\nd 1 2\n"))


def test_tables_of_labels_are_read_as_any_table_is(tmp_path):
    labels = ["l\nf", "=1", "vertex", "Zoë", "Total", "-"]
    cs.components([(x, x) for x in labels] + [("vertex", "component")]).write(table := tmp_path / "t.csv")
    assert b"vertex" in table.read_bytes().partition(b"\n")[2]
    assert set(cs.components([], vertices=table).groups()) == {*labels, "component"}
    assert "0 new vertices, and 0 gone" in str(cs.components([], vertices=table, previous=table))
    again = folder(tmp_path, {"excel.csv": "vertex;component\r\nZoë;Zoë\r\nb;b\r\n".encode("cp1252")}) / "excel.csv"
    assert cs.components([("Zoë", "b")], previous=again).merged == {"Zoë": ("Zoë", "b")}
