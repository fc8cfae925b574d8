"""Hive's folders as columns, from the files to the answer."""

import pytest

import cutsketch as cs

from support.graph_reading import expected, graph_of
from support.packing import folder, parquet, tarred, zipped

WRITERS = {
    "parquet": parquet,
    "csv": lambda pairs: "src,dst\n" + "".join(f"{u},{v}\n" for u, v in pairs),
    "txt": lambda pairs: "".join(f"{u} {v}\n" for u, v in pairs),
}


@pytest.mark.parametrize("extension", WRITERS)
def test_files_under_op_delete_delete(extension, tmp_path, write):
    rows = {"insert": [(1, 2), (2, 3), (3, 4)], "delete": [(2, 3)]}
    files = {f"day=1/op={op}/part-0.{extension}": WRITERS[extension](pairs) for op, pairs in rows.items()}
    root = folder(tmp_path / "g", files | {"_SUCCESS": ""})
    archives = write(zipped(files), "g.zip"), write(tarred(files, "gz"), "g.tgz")
    for source in (root, f"{root}/*/*/*", sorted(root.glob("*/*/*")), *archives):
        answer = cs.components(source)
        assert (answer.vertices, answer.count) == (4, 2)
    assert cs.components(root, op_column="none").count == 1


@pytest.mark.parametrize("extension", WRITERS)
def test_other_partitions_are_not_ends(extension, tmp_path):
    rows = {1: [(1, 2), (2, 3)], 2: [(4, 5)]}
    files = {f"day={day}/part-0.{extension}": WRITERS[extension](pairs) for day, pairs in rows.items()}
    assert graph_of(folder(tmp_path / "g", files)) == expected([(1, 2), (2, 3), (4, 5)])


@pytest.mark.parametrize("header", [True, None])
def test_an_end_may_be_a_partition(header, tmp_path):
    files = {"source=a/part-0.csv": "target,seen\nb,1\nc,1\n", "source=d/part-0.csv": "target,seen\ne,1\n"}
    assert graph_of(folder(tmp_path / "g", files), header=header) == expected([("a", "b"), ("a", "c"), ("d", "e")])


def test_a_format_without_columns_is_not_inserted_where_its_folder_deletes(tmp_path):
    matrix = "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n"
    root = folder(tmp_path / "g", {f"op={op}/part-0.mtx": matrix for op in ("insert", "delete")})
    with pytest.raises(cs.InputError, match="under op=delete/"):
        cs.components(root)
    assert cs.components(root, op_column="none").count == 1


def test_a_short_part_has_its_ends_where_the_earlier_ones_do(tmp_path):
    pairs = [(7 * x % 41, 11 * x % 37) for x in range(1, 120)]
    long = "".join(f"{row} {u} {v}\n" for row, (u, v) in enumerate(pairs, 100))
    root = folder(tmp_path / "g", {"part-0.txt": long, "part-1.txt": "219 3 50\n"})
    assert graph_of(root) == expected([*pairs, (3, 50)])
