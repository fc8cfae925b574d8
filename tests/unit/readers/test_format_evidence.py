"""A format is taken only on evidence, and the numbered formats are read as they are published."""

import io
import struct

import pytest

import cutsketch as cs

from support.graph_files import expected, graph_of

PATH = [(1, 2), (2, 3)]
MATRIX = "%%MatrixMarket matrix coordinate {} general\n3 3 2\n"


@pytest.mark.parametrize(
    "content",
    [bytes(4096), b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), b"edges.txt" + bytes(600), b"1 2\n2\0 3\n" * 9],
    ids=["zeros", "image", "padded name", "text"],
)
def test_zero_bytes_do_not_make_a_binary_stream(content, write):
    for source in (write(content), write(content, "g.bin"), io.BytesIO(content)):
        with pytest.raises(cs.InputError, match="not text"):
            cs.components(source)


def test_a_binary_stream_is_known_by_its_records(write):
    content = struct.pack("<IQ", 4, 2) + b"".join(struct.pack("<BII", 0, *pair) for pair in PATH)
    assert graph_of(write(content)) == graph_of(io.BytesIO(content)) == expected(PATH, [0])
    with pytest.raises(cs.InputError, match="truncated at update 2"):
        cs.components(write(content[:-1]))


@pytest.mark.parametrize("rest", ["d", "  x"])
def test_text_with_the_mark_of_tar_is_text(rest, write):
    content = f"a {'b' * 253}\nmustar{rest}" + (" x\n" if rest == "d" else "\n")
    assert content.index("ustar") == 257
    assert cs.components(write(content)).vertices == 4


@pytest.mark.parametrize("pair", [("graph", "node"), ("<a>", "<b>"), ("[1]", "[2]"), ("Creator", "x"), ("PK", "p")])
def test_labels_that_resemble_markup_are_labels(pair, write):
    assert graph_of(write(" ".join(pair) + f"\n{pair[1]} z\n"), header=False) == expected([pair, (pair[1], "z")])


@pytest.mark.parametrize("pairs", [[(0, 1), (1, 2), (2, 3)], [(1, 2), (1, 3), (2, 3), (3, 4)], ["ab", "bc"]])
def test_an_edge_list_may_be_named_graph(pairs, write):
    assert graph_of(write("".join(f"{u} {v}\n" for u, v in pairs), "g.graph")) == expected(pairs)


def test_a_cycle_in_metis_is_no_edge_list(write):
    cycle = "4 4\n2 4\n1 3\n2 4\n1 3\n"
    assert graph_of(write(cycle, "g.graph")) == expected([*PATH, (3, 4), (4, 1)])
    for damaged in (cycle + "1 2\n", cycle[:-4], cycle.replace("4 4", "3 4")):
        with pytest.raises(cs.InputError):
            cs.components(write(damaged, "g.graph"))


@pytest.mark.parametrize("content", ["p tw 3 2\n1 2\nc note\n2 3\n", "p max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 7\n"])
def test_problems_of_pace_and_dimacs(content, write):
    for comments in ("", "c x\n" * 2500):
        assert graph_of(write(comments + content)) == expected(PATH)
    with pytest.raises(cs.InputError, match="truncated"):
        cs.components(write(content.replace(" 3 2\n", " 3 3\n", 1)))


@pytest.mark.parametrize(
    "content",
    [
        "p max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 70\n",
        "p min 3 2\nn 1 4\na 1 2 0 5 9\na 2 3 0 70 9\n",
        MATRIX.format("real") + "1 2 5.0D+00\n2 3 0.7d2\n",
    ],
)
def test_capacities_and_fortran_exponents_are_weights(content, write):
    assert graph_of(write(content), weighted=True) == expected([(1, 2, 5), (2, 3, 70)])


def test_complex_entries_are_edges_but_not_weights(write):
    path = write(MATRIX.format("complex") + "1 2 1 2\n2 3 3 4\n")
    assert graph_of(path) == expected(PATH)
    with pytest.raises(cs.InputError, match="complex"):
        cs.minimum_cut(path, weighted=True)
