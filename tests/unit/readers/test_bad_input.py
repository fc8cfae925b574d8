"""Input that once ended in a raw exception or a hang. Each must be answered, or refused with its cause."""

import fractions
import gzip
import io
import json
import os
import sys
import tempfile
import time

import numpy as np
import pyarrow
import pyarrow.parquet
import pytest

import cutsketch as cs
from cutsketch.readers.text import excerpts

from support.fuzz_cases import EDGES, opened, packed, with_header

HUGE = 10**5000  # Python refuses to write it out.
DIGITS = "9" * 5000


def saved(kind=cs.EdgeSketch, **settings):
    sketch = kind(**settings)
    sketch.update(*zip(*EDGES, strict=True))
    return sketch.to_bytes()


def with_entries(data, **entries):
    return with_header(data, lambda header: json.dumps(json.loads(header) | entries).encode())


def messages():
    return [cs.vertex_message(1, [2], k=1), cs.vertex_message(2, [1], k=1)]


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        (b"{", "is not JSON"),
        (b"\xff", "is not JSON"),
        (DIGITS.encode(), "is not JSON"),
        (b"[" * 100_000, "is nested too deeply"),
        (b"[]", "is not a JSON object"),
        (b"{}", "lacks 'hash'"),
    ],
    ids=range(6),
)
def test_a_header_that_is_no_object(header, cause):
    with pytest.raises(cs.InputError, match=f"damaged: its header {cause}"):
        cs.from_bytes(with_header(saved(), lambda _: header))
    with pytest.raises(cs.InputError, match=f"damaged.*its header {cause}"):
        cs.referee([with_header(each, lambda _: header) for each in messages()])


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        ({"arrays": [["labels.ids", "<i8"]]}, "not listed by its name, type and length"),
        ({"arrays": [["labels.ids", "<i8", 1.5]]}, "not listed by its name, type and length"),
        ({"tally": {"updates": "a"}}, "'updates' has the wrong type"),
        ({"tally": {"updates": float("inf")}}, "'updates' has the wrong type"),
        ({"tally": {"updates": 10**400}}, "'updates' is out of range"),
        ({"settings": {"kind": "edge"}}, "its settings are not kind, k"),
        ({"settings": ["edge", 1, 1, "auto", 10**400, 8, False]}, "in its settings, --failure-probability"),
    ],
)
def test_a_header_with_a_wrong_entry(entries, cause):
    with pytest.raises(cs.InputError, match=f"damaged: .*{cause}"):
        cs.from_bytes(with_entries(saved(), **entries))


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        ({"settings": ["edge", 1, 1, "auto", 0.1, 8, True]}, "those of no message"),
        ({"settings": ["vertex", 1, 1, "auto", 0.1, 8, False]}, "those of no message"),
        ({"degree": float("nan")}, "'degree' has the wrong type"),
        ({"vertex": [1]}, "'vertex' has the wrong type"),
    ],
)
def test_a_message_with_a_wrong_entry(entries, cause):
    with pytest.raises(cs.InputError, match=cause):
        cs.referee([with_entries(each, **entries) for each in messages()])


def test_a_missing_array_is_named():
    header, arrays = opened(saved())
    del arrays["summary.0.cells"]
    with pytest.raises(cs.InputError, match="lacks the array summary.0.cells"):
        cs.from_bytes(packed(header, arrays))


def test_billions_of_empty_samples_are_not_gone_through():
    header, arrays = opened(saved(cs.VertexSketch, method="paper", max_vertices=4))
    arrays["summary.sampling"] = np.array([2**31 - 1, 1, *arrays["summary.sampling"][2:]])
    with pytest.raises(cs.InputError, match="samples are impossible"):
        cs.from_bytes(packed(header, arrays))


def test_moments_have_five_columns():
    header, arrays = opened(saved(cs.VertexSketch, k=2, method="sketch"))
    arrays["summary.geometry"] = np.array([1, 85, *arrays["summary.geometry"][2:]])
    with pytest.raises(cs.InputError, match="impossible sizes"):
        cs.from_bytes(packed(header, arrays))


def test_a_large_k_is_sized_without_trying_every_table():
    data, start = saved(method="paper", max_vertices=8), time.process_time()
    with pytest.raises(cs.InputError, match="geometry has the wrong size"):
        cs.from_bytes(with_entries(data, settings=["edge", 2**16, 1, "paper", 1e-6, 8, False]))
    assert time.process_time() - start < 5


def test_samples_under_another_salt_do_not_merge():
    header, arrays = opened(cs.VertexSketch(2, method="paper", max_vertices=4).to_bytes())
    arrays["summary.sampling"] = arrays["summary.sampling"] + [0, 0, 1, 0]
    with pytest.raises(cs.InputError, match="samples differ"):
        cs.from_bytes(packed(header, arrays)) + cs.from_bytes(
            saved(cs.VertexSketch, k=2, method="paper", max_vertices=4)
        )


def test_an_edge_in_the_wrong_row_is_not_found_for_ever():
    sketch = cs.VertexSketch(1, method="paper", max_vertices=8)
    sketch.update(*zip(*EDGES, (1, 7), (1, 8), (2, 7), strict=True))
    header, arrays = opened(sketch.to_bytes())
    arrays["summary.enrolled"] = arrays["summary.enrolled"][[0, 1, 6, 3, 4, 5, 2, 7]]
    forged = cs.from_bytes(packed(header, arrays))
    forged.update([1, "new", "ann"], [2, 1, 99])
    with pytest.raises(cs.InputError, match="damaged: an edge stays in its tables"):
        forged.components()


@pytest.mark.parametrize("blank", ["\v", "\f", "\x1c", "\x85", "\u2028"])
def test_a_line_of_an_unusual_blank(blank, write):
    try:
        assert cs.components(write(f"1 2\n{blank}\n2 3\n")).count == 1
    except cs.InputError as error:
        assert "line 2" in str(error)


def test_a_first_line_that_is_only_a_sign(write):
    with pytest.raises(cs.InputError, match="line 1: expected 2 fields"):
        cs.components(write("+\n1 2\n+ 2 3\n"))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("g.col", f"p edge {DIGITS} 1\ne 1 2\n", "line 1: a count has more than 18 digits"),
        ("g.graph", f"2 1 010 {2**63}\n2\n1\n", "line 1: a count has more than 18 digits"),
        ("g.mtx", f"{10**17} {10**17} 1\n1 2\n", "vertices are declared, past the limit"),
        ("g.txt", "1 " * 200_000, "200000 columns are more than the limit"),
        ("g.jsonl", str([1] * 200_000), "200000 columns are more than the limit"),
    ],
    ids=range(5),
)
@pytest.mark.parametrize("question", [cs.components, cs.estimate_components])
def test_a_huge_size(question, name, content, cause, write):
    with pytest.raises(cs.InputError, match=cause):
        question(write(content, name), memory="64M")


def test_a_huge_count_in_a_comment(write):
    assert cs.components(write(f"% {DIGITS} 2 2\n1 2\n")).count == 1
    with pytest.raises(cs.InputError, match="truncated"):
        cs.components(write(f"# Nodes: 2 Edges: {DIGITS}\n1 2\n"))


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("a b\n" + "9" * 60_000 + "x c\n", {}),
        ("src_a," * 15_000 + "1\n", {"header": False}),
        ("1 2\n" * 1_000_000, {"skip_rows": 999_999}),
    ],
    ids=["a long number", "many columns", "many skipped rows"],
)
def test_what_took_quadratic_time(content, options, write):
    cs.components(write("a,b\n")), cs.components(write("a b\n"))  # Compiling is not timed.
    path, start = write(content), time.process_time()
    if "src_a" in content:  # Any two of its columns could be the ends.
        with pytest.raises(cs.InputError, match="--source 1 --target 2"):
            cs.components(path, **options)
    else:
        cs.components(path, **options)
    assert time.process_time() - start < 10


def bomb(piece):
    return gzip.compress(piece * (1 << 20), 1) * 1024


def test_a_bomb_with_no_newline(write):
    path = write(bomb(b"a"), "bomb.gz")
    with pytest.raises(cs.InputError, match="line 1: the line is longer than the limit"):
        cs.components(path)
    with pytest.raises(cs.MemoryLimitError, match="the result alone"):
        cs.verify(path, EDGES, memory="16M")


@pytest.mark.parametrize("limit", ["MAX_PREAMBLE_LINES", "MAX_PREAMBLE_BYTES"])
def test_a_bomb_of_comments(limit, write, monkeypatch):
    monkeypatch.setattr(excerpts, limit, 1000)
    with pytest.raises(cs.InputError, match=r"no edge is found up to line \d+.*--skip-rows"):
        cs.components(write(bomb(b"# c\n"), "bomb.gz"))
    assert cs.components(write("# c\n" * 50_000 + "1 2\n"), skip_rows=50_000).vertices == 2


@pytest.mark.parametrize("depth", [900, 100_000])
def test_a_deeply_nested_result(depth, write):
    result = json.dumps(cs.bridges(EDGES).to_dict() | {"bridges": "HERE"}).replace('"HERE"', "[" * depth + "]" * depth)
    with pytest.raises(cs.InputError, match="JSON.*(recursion|over 100 levels)"):
        cs.verify(write(result, "result.json"), EDGES)


def test_parquet_whose_text_is_not_utf8(write):
    pyarrow.parquet.write_table(pyarrow.table({"u": ["name"], "v": ["b"]}), file := io.BytesIO(), compression="none")
    with pytest.raises(cs.InputError, match="damaged"):
        cs.components(write(file.getvalue().replace(b"name", b"nam\xff"), "g.parquet"))


def test_parquet_with_two_columns_of_one_name(tmp_path):
    pyarrow.parquet.write_table(pyarrow.table([[1], [2], [3]], names=["a", "a", "b"]), path := tmp_path / "g.parquet")
    with pytest.raises(cs.InputError, match="two columns are named 'a'"):
        cs.components(path, source_column=1, target_column=3)


def test_parquet_from_a_pipe_with_nowhere_to_copy_it(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    with pytest.raises(cs.InputError, match="cannot copy.*TMPDIR"):
        cs.components(io.BytesIO(b"PAR1\x15"))


def test_an_open_file_that_fails_by_itself(write):
    with write(b"a \xff\n").open(encoding="utf-8") as file, pytest.raises(cs.InputError, match="as text.*'rb'"):
        cs.components(file)
    with pytest.raises(cs.InputError, match="it is closed"):
        cs.components(file)
    with gzip.open(write(gzip.compress(b"a b\n")[:-9])) as file, pytest.raises(cs.InputError, match="truncated"):
        cs.components(file)


def test_closed_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    with pytest.raises(cs.InputError, match="standard input: it is closed"):
        cs.components("-")


@pytest.mark.parametrize("call", [cs.components, cs.load, lambda path: cs.EdgeSketch().save(path)])
@pytest.mark.parametrize("path", ["a\0b", "\ud800"], ids=["zero", "surrogate"])
def test_a_path_that_no_file_can_have(call, path):
    with pytest.raises(cs.InputError, match="cannot be the path"):
        call(path)


def test_a_number_is_no_path_and_its_descriptor_stays_open(write):
    with write(saved()).open("rb") as file:
        with pytest.raises(cs.InputError, match="cannot be the path"):
            cs.load(file.fileno())
        os.fstat(file.fileno())


@pytest.mark.parametrize("value", [np.arange(3), [1], object(), -HUGE], ids=lambda value: type(value).__name__)
@pytest.mark.parametrize(
    "keyword",
    [
        *("format", "delimiter", "encoding", "header", "skip_rows", "comments", "weighted", "source_column"),
        *("op_column", "delete_value", "method", "seed", "failure_probability", "passes", "repeats"),
    ],
)
def test_a_keyword_of_the_wrong_type(keyword, value):
    with pytest.raises(cs.InputError, match=keyword.replace("_", ".")):
        cs.components(EDGES, **{keyword: value})


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: cs.components(np.zeros((), "i4,i4")), "one row an edge"),
        (lambda: cs.components(np.zeros((2, 2), "i4,i4")), "one row an edge"),
        (lambda: cs.components(pyarrow.table({"u": pyarrow.array([b"\xff"]).view("string"), "v": [1]})), "not UTF-8"),
        (lambda: cs.components([(HUGE, 1)]), "a huge int is not a label"),
        (lambda: cs.from_bytes("text"), "must be bytes"),
        (lambda: cs.referee(7), "messages must be a list"),
        (lambda: cs.referee([7]), "message 1 must be bytes"),
        (lambda: cs.referee(messages(), "2"), "k must be from 1"),
        (lambda: cs.vertex_message(1, 2, k=1), "neighbours must be a list"),
        (lambda: cs.EdgeSketch(insert_only="no"), "must be True or False"),
        (lambda: cs.EdgeSketch(failure_probability=fractions.Fraction(10**400, 3)), "below 1"),
        (lambda: cs.components(EDGES, encoding="undefined"), "no text encoding"),
        (lambda: cs.components(EDGES, source_column=DIGITS), "names no single column"),
        (lambda: cs.components(EDGES, vertices=10**400), "past the limit"),
        (lambda: cs.estimate_components(EDGES, vertices=range(10**30)), "past the limit"),
    ],
)
def test_an_odd_argument(call, cause):
    with pytest.raises(cs.InputError, match=cause):
        call()


def test_numpy_values_are_still_arguments():
    options = {"header": np.False_, "skip_rows": np.int64(0), "source_column": np.int64(1), "weighted": 0}
    assert cs.components(EDGES, **options).count == 1
    assert cs.from_bytes(np.frombuffer(saved(), np.uint8)).vertices == 8


@pytest.mark.parametrize(
    "call",
    [
        lambda rows: cs.edge_connectivity(rows, 2, between=1.5),
        lambda rows: cs.components_without(rows, None),
        lambda rows: cs.components_without(rows, [[1]]),
        lambda rows: cs.estimate_mst(rows, min_weight="x"),
        lambda rows: cs.estimate_mst(rows, max_weight=10**400),
        lambda rows: cs.components(rows, client="x"),
        lambda rows: cs.components(rows, insert_only=[1, 2]),
        lambda rows: cs.components(rows, threads=10**400),
        lambda rows: cs.components(rows, memory="9" * 400),
        lambda rows: cs.plan(9, 9, max_vertices=[1]),
    ],
)
def test_an_odd_argument_of_a_question_is_an_input_error(call):
    with pytest.raises(cs.InputError):
        call([(1, 2, 1)])
