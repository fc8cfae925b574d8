"""A sheet is read as the same table in CSV would be."""

import gzip
import io
import pickle

import pytest

import cutsketch as cs
from cutsketch.base.limits import MAX_SMALL_EXPANSION_BYTES
from cutsketch.readers.detect import open_input
from cutsketch.readers.options import read_options

from support.graph_files import expected, graph_of, parts_of, workbook, zipped

PAIRS = [("Zoë", 'a, "b"'), ('a, "b"', 7), (7, "007"), ("#1", "Zoë")]
TABLE = [("source", "target"), *PAIRS]
NODES = [("id", "label"), (1, "x"), (2, "y")]
SHEET = "xl/worksheets/sheet1.xml"
NESTED_ENTITIES = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))
LAUGHS = f'<!DOCTYPE worksheet [<!ENTITY e0 "ha">{NESTED_ENTITIES}]>'.encode()
SAME_GRAPH = {
    "plain": {"Sheet1": TABLE},
    "no header": {"Sheet1": PAIRS},
    "title and margin": {"Sheet1": [("Links in March",), (), *((None, *row) for row in TABLE)]},
    "further columns": {"Sheet1": [("id", "to", "note", "from"), *((i, v, None, u) for i, (u, v) in enumerate(PAIRS))]},
    "beside nodes": {"Nodes": NODES, "Edges": TABLE, "Empty": []},
    "by its content": {"Buses": NODES, "Lines": TABLE},
    "operations": {"Log": [("op", *TABLE[0]), *(("add", *pair) for pair in [*PAIRS, (7, "Zoë")]), ("del", 7, "Zoë")]},
}


def edited(change):
    parts = parts_of(workbook(Sheet1=TABLE))
    return zipped(parts | {SHEET: change(parts[SHEET])})


@pytest.mark.parametrize("form", SAME_GRAPH)
def test_forms_of_one_graph(form, write):
    assert graph_of(write(workbook(**SAME_GRAPH[form]), "g.xlsx")) == expected(PAIRS)


def test_pipes_compression_and_workers(write):
    data = workbook(Sheet1=TABLE)
    sent = pickle.loads(pickle.dumps(open_input(write(data, "download"), read_options())))
    for source in (io.BytesIO(data), write(gzip.compress(data), "g.xlsx.gz"), sent):
        assert graph_of(source) == expected(PAIRS)


def test_weights_and_chosen_columns(write):
    path = write(workbook(Sheet1=[("x", "y", "km"), (1, 2.0, 3), (2, 3, 4.0)]), "g.xlsx")
    assert graph_of(path, source_column="x", target_column=2, weight_column="km") == expected([(1, 2, 3), (2, 3, 4)])


def test_two_sheets_of_edges_need_a_choice(write):
    path = write(workbook(March=TABLE, April=[TABLE[0], ("p", "q")]), "g.xlsx")
    with pytest.raises(cs.InputError, match=r"'March', 'April'.*--format xlsx:SHEET"):
        cs.components(path)
    assert graph_of(path, format="xlsx:april") == expected(["pq"])
    with pytest.raises(cs.InputError, match="no sheet 'May'"):
        cs.components(path, format="xlsx:May")


@pytest.mark.parametrize(("cell", "cause"), [("#N/A", "B6 holds the error #N/A"), ("=A2", "B6 holds a formula")])
def test_a_cell_without_a_value_is_no_vertex(cell, cause, write):
    with pytest.raises(cs.InputError, match=cause):
        cs.components(write(workbook(Sheet1=[*TABLE, ("x", cell)]), "g.xlsx"))
    unused = [(*TABLE[0], "note"), *((*pair, cell) for pair in PAIRS)]
    assert graph_of(write(workbook(Sheet1=unused), "g.xlsx")) == expected(PAIRS)


def test_a_wrong_record_of_the_size_loses_no_row(write):
    data = edited(lambda sheet: sheet.replace(b'ref="A1:B5"', b'ref="A1:B2"'))
    assert b"A1:B2" in parts_of(data)[SHEET] and graph_of(write(data, "g.xlsx")) == expected(PAIRS)


@pytest.mark.sampled(3)
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda sheet: sheet[: len(sheet) // 2], "truncated or damaged"),
        (lambda sheet: sheet.replace(b'<row r="4"', b'<row r="2"'), "row 2 follows row 3"),
        (lambda sheet: sheet.replace(b'<row r="3"', b"<row").replace(b'r="4"', b'r="3"'), "row 3 follows row 3"),
        (lambda sheet: sheet + b" " * MAX_SMALL_EXPANSION_BYTES, "past the limit"),
        (lambda sheet: LAUGHS + sheet.replace(b"<sheetData>", b"<sheetData>&e9;"), "limit on input amplification"),
    ],
)
def test_damaged_and_swollen_workbooks_are_refused(change, cause, write):
    with pytest.raises(cs.InputError, match=cause):
        cs.components(write(edited(change), "g.xlsx"))
