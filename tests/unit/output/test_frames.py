"""`to_arrow` and `to_pandas`: the table of `write`, with labels as they are."""

import numpy as np
import pyarrow.parquet
import pytest

import cutsketch as cs

ASKS = [
    cs.components,
    cs.bridges,
    cs.cut_vertices,
    cs.blocks,
    lambda rows: cs.edge_components(rows, 2),
    lambda rows: cs.components_without(rows, []),
    lambda rows: cs.components(rows).forest,
]


@pytest.mark.parametrize("ask", ASKS)
@pytest.mark.parametrize(
    ("labels", "kind"),
    [([3, -1, 2, 9], "int64"), (["=a", "007", "'b", "+4"], "string"), ([7, "x", 8, (1, 2)], "string")],
)
def test_they_are_the_table_that_is_written(ask, labels, kind, tmp_path):
    answer = ask([labels[:2], labels[1:3], labels[2:]])
    answer.write(tmp_path / "t.parquet")
    table, frame = answer.to_arrow(), answer.to_pandas()
    assert table.equals(pyarrow.parquet.read_table(tmp_path / "t.parquet")) and table.schema[0].type == kind
    assert list(frame) == table.column_names and len(frame) > 1 and set(frame.iloc[:, 0]) <= set(labels)
    assert [list(map(str, frame[name])) for name in frame] == [list(map(str, x)) for x in table.to_pydict().values()]


def test_64_bit_hashes_stay_integers():
    answer = cs.bridges([(1, 2**64 - 1)])
    assert answer.to_arrow().to_pylist() == [{"source": 1, "target": 2**64 - 1, "cuts_off": 1}]
    assert answer.to_pandas()["target"].tolist() == [2**64 - 1]
    assert cs.bridges([(-1, 2**64 - 1)]).to_arrow()["source"].to_pylist() == ["-1"]


def test_a_subgraph_reads_back_from_its_tables(tmp_path):
    certificate = cs.edge_connectivity([("a", "b"), ("a", "b"), ("c", "c")], 2, repeats="count").certificate
    paths = [tmp_path / f"certificate.{extension}" for extension in ("csv", "tsv", "parquet")]
    for path in paths:
        certificate.write(path)
    for table in (certificate, certificate.to_arrow(), certificate.to_pandas(), *paths):
        again = cs.edge_connectivity(table, 2).certificate
        assert (again.edges, sorted(again.vertices)) == ([("a", "b", 2)], ["a", "b", "c"])


def test_no_two_labels_become_one_string():
    answer = cs.components([((0, 1), "(0, 1)"), ("(0, 1)", (0, 1))])
    assert answer.to_pandas()["vertex"].tolist() == ["(0, 1)", (0, 1)]
    with pytest.raises(cs.InputError, match="both a tuple and a text"):
        answer.to_arrow()


def test_changing_a_frame_leaves_the_answer_alone():
    answer = cs.blocks(np.array([[1, 2], [2, 3]]))
    frame = answer.to_pandas()
    frame.iloc[:, :] = 0
    assert answer.groups() == {1: [1, 2], 2: [2, 3]}
