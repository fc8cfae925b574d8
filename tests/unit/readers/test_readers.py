"""Files as people have them: the right graph, or a message that names the cause."""

import bz2
import gzip
import io
import json
import lzma
import tracemalloc

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import cutsketch as cs
from cutsketch.readers.bytes import files
from cutsketch.readers.text import excerpts

from support.graph_reading import BODY, CSV, JSONL, NAMES, SPACED, binary, expected, graph_of
from support.oracles import final_counts

SAME_GRAPH = {
    "csv": CSV,
    "no header": BODY,
    "semicolons": CSV.replace(",", ";"),
    "tabs": CSV.replace(",", "\t"),
    "bars": CSV.replace(",", "|"),
    "sep line": "sep=;\n" + CSV.replace(",", ";"),
    "titles": "Exported links\nMarch, north, all sites\n\n" + CSV,
    "padded title": "Exported links,\n,\n" + CSV,
    "blank rows": CSV.replace("\nNULL", "\n\n,\n  \nNULL") + ",\n\n",
    "spaces": CSV.replace(",", " , ").replace("\nN", " \n\xa0N"),
    "quoted": "".join(", ".join(f'"{x}"' for x in line.split(",")) + "\n" for line in CSV.split()),
    "reversed header": "TO,From\n" + "".join(f"{v},{u}\n" for u, v in NAMES),
    "u and v": "u,v\n" + BODY,
    "twins": "node_1,node_2\n" + BODY,
    "extra columns": "id,Dst,time,SRC\n" + "".join(f"{i},{v},1e9,{u}\n" for i, (u, v) in enumerate(NAMES)),
    "index column": ",left,right\n" + "".join(f"{i},{u},{v}\n" for i, (u, v) in enumerate(NAMES)),
    "float id": CSV.replace("\n7,", "\n7.0,"),
    "commented header": "# links\n#" + CSV + '# say "when\n',
    "joined files": CSV.replace("NULL,007", "source,target\nNULL,007"),
    "spaced": "% links\n\n" + SPACED.replace(" ", " \t ").replace("NULL\n", "NULL # note\n"),
    "spaced header": "src dst\n" + SPACED,
    "spaced and quoted": "".join(f'"{u}" "{v}"\n' for u, v in NAMES),
    "networkx attributes": SPACED.replace("\n", " {'weight': 3}\n", 2),
    "signs": "".join(f"+ {line}\n" for line in SPACED.splitlines()) + "+ 7 NAN\n- NAN 7\n",
    "some signs": SPACED + "+ 7 NAN\n- NAN 7\n",
    "operations": "when,a,b,what\n"
    + "".join(f"1,{u},{v},Insert\n" for u, v in [*NAMES, (7, "NAN")])
    + "2,7,NAN,DOWN\n",
    "jsonl": JSONL,
    "jsonl with gaps": JSONL.replace("\n", "\n\n", 1).replace('"source": 7', '"x": [1], "source": 7.0'),
    "jsonl arrays": "".join(json.dumps(pair) + "\n" for pair in NAMES),
}
SAVED_AS = {
    "plain": str.encode,
    "marked": lambda s: s.encode("utf-8-sig"),
    "utf-16": lambda s: s.encode("utf-16"),
    "unmarked utf-16": lambda s: s.encode("utf-16-be"),
    "crlf": lambda s: s.replace("\n", "\r\n").encode(),
    "cr": lambda s: s.replace("\n", "\r").encode(),
    "no final newline": lambda s: s.rstrip("\n").encode(),
    "gzip in two members": lambda s: gzip.compress(s.encode()[:9]) + gzip.compress(s.encode()[9:]),
    "bzip2": lambda s: bz2.compress(s.encode()),
    "xz": lambda s: lzma.compress(s.encode()),
    "zstd": lambda s: pa.compress(s.encode(), "zstd", asbytes=True),
}


@pytest.mark.sampled(7)
@pytest.mark.parametrize("layout", SAME_GRAPH)
def test_every_layout_saved_in_every_way(layout, write):
    for way, save in SAVED_AS.items():
        content = save(SAME_GRAPH[layout])
        assert graph_of(write(content)) == expected(NAMES), way
        assert graph_of(io.BytesIO(content)) == expected(NAMES), way


@pytest.mark.parametrize("layout", SAME_GRAPH)
def test_blocks_may_end_anywhere(layout, write, monkeypatch):
    for module in (files, excerpts):
        monkeypatch.setattr(module, "PIECE_BYTES", 7)
    assert graph_of(write(SAME_GRAPH[layout])) == expected(NAMES)


@pytest.mark.parametrize("content", [CSV, SPACED, JSONL])
def test_a_code_page_may_be_named(content, write):
    path = write(content.encode("cp1252"))
    assert graph_of(path) == graph_of(path, encoding="cp1252") == expected(NAMES)


@pytest.mark.parametrize(
    ("content", "pairs"),
    [
        (
            'from,to\n"Smith, J","say ""hi"""\n"two\nlines",5" pipe\n',
            [("Smith, J", 'say "hi"'), ("two\nlines", '5" pipe')],
        ),
        ("New York\tSan Jose\nSan Jose\tRome\n", [("New York", "San Jose"), ("San Jose", "Rome")]),
        ("p#1 p#2\np#2 q\n", [("p#1", "p#2"), ("p#2", "q")]),
        ("source,target\n#a,#b\n%c,#a\n", [("#a", "#b"), ("%c", "#a")]),
        ("source,target\n##a,b\n## c, d\n", [("##a", "b")]),
        ("siteA,siteB\nsiteC,siteD\n", [("siteA", "siteB"), ("siteC", "siteD")]),
        ("source a\na target\nsource target\n", [("source", "a"), ("a", "target"), ("source", "target")]),
        ("start,end,src_port,src_ip,dst_port,dst_ip\n1,2,3,a,4,b\n", [("a", "b")]),
        ("a -> b\nb -> c\n", [("a", "b"), ("b", "c")]),
        ("2026-01-01,a,b\n2026-01-02,c,d\n", [("a", "b"), ("c", "d")]),
        ("u v\nv w\n", [("u", "v"), ("v", "w")]),
        ("node1,node2\nnode3,node4\n", [("node1", "node2"), ("node3", "node4")]),
        ("follower\tfollowee\nann\tbo\n", [("ann", "bo")]),
        ("person,friend\nann,bo\nbo,cy\n", [("ann", "bo"), ("bo", "cy")]),
        ("a,b\nb,c\n", [("a", "b"), ("b", "c")]),
        ("1;2;0,5\n2;3;1,5\n", [(1, 2), (2, 3)]),
        ("5 2 0,5\n2 3 1,5\n", [(5, 2), (2, 3)]),
        ("5 2\t1\n2 3\t-1\n", [(5, 2), (2, 3)]),
        ("-1 1.5\n1.000 1e3\n-0 0\n", [(-1, "1.5"), ("1.000", "1e3"), ("-0", 0)]),
        ("18446744073709551616 9223372036854775807\n", [(2**64, 2**63 - 1)]),
        ("", []),
        ("# nothing\n", []),
        ("source,target\n", []),
    ],
)
def test_names_stay_names(content, pairs, write):
    assert graph_of(write(content)) == expected(pairs)


STREAM = [(0, 0, 1), (0, 1, 2), (0, 2, 3), (1, 3, 2)]
PATH = expected([(1, 2), (2, 3)], [4])


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("g.mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n% c\n4 4 3\n1 1\n2 1\n3 2\n"),
        ("g.txt", "%%MatrixMarket matrix coordinate real general\n4 4 2\n1 2 0.5\n2 3 -1e3\n"),
        ("g.graph", "% c\n4 2\n2\n% c\n1 3\n2\n\n"),
        ("g.graph", "4 2\n2\n1 3\n2"),
        ("g.metis", "4 2 011 2\n1 1 2 9\n1 1 1 9 3 8\n1 1 2 8\n1 1\n"),
        ("g.txt", "c made up\np edge 4 2\ne 1 2\nc\ne 2 3\n"),
        ("g.gr", "p sp 4 2\na 1 2 7\na 2 3 7\n"),
    ],
)
def test_formats_that_declare_their_vertices(name, content, write):
    assert graph_of(write(content, name)) == PATH
    assert graph_of(write(gzip.compress(content.replace("\n", "\r\n").encode()), name + ".gz")) == PATH


def test_weights_in_each_format(write):
    for name, content in [
        ("g.mtx", "%%MatrixMarket matrix coordinate integer symmetric\n3 3 2\n2 1 9\n3 2 8\n"),
        ("g.graph", "3 2 1\n2 9\n1 9 3 8\n2 8\n"),
        ("g.gr", "p sp 3 2\na 1 2 9\na 2 3 8\n"),
        ("g.csv", "Weight,src,dst\n9.0,1,2\n8,2,3\n"),
        ("g.jsonl", '{"u":1,"v":2,"weight":9}\n{"u":2,"v":3,"weight":8.0}\n'),
    ]:
        assert graph_of(write(content, name), weighted=True)[1] == final_counts([(1, 2, 9), (2, 3, 8)])


def test_graphzeppelin_streams(write):
    graph = expected([(0, 1), (1, 2)], [3, 4])
    assert graph_of(write(binary(5, STREAM), "g")) == graph_of(io.BytesIO(gzip.compress(binary(5, STREAM)))) == graph
    as_text = write("5 4\n" + "".join(f"{op} {u} {v}\n" for op, u, v in STREAM))
    assert graph_of(as_text, skip_rows=1, op_column=1, delete_value=1, vertices=5) == graph


def test_parquet(tmp_path):
    table = pa.table(
        {
            "Target": [2.0, 3.0, 4.0, 4.0],
            "op": ["add", "add", "add", "remove"],
            "source": pa.array([1, 2, 3, 3], pa.uint8()),
        }
    )
    pq.write_table(
        table.append_column("at", pa.array(range(4), pa.timestamp("ns", "UTC"))), tmp_path / "g", row_group_size=3
    )
    assert graph_of(tmp_path / "g") == graph_of(io.BytesIO((tmp_path / "g").read_bytes())) == PATH


def test_several_files_and_declared_vertices(write):
    parts = [write("1 2\n", "a.txt"), write("op,u,v\n+,2,3\n+,1,3\n", "b.csv"), write("- 3 1\n", "c.txt")]
    assert graph_of(parts, vertices=write("id\n4\n\n1\n", "v.txt")) == PATH


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g.txt", "1 2\n2 3\n3\n4 5\n", "g.txt, line 3: expected 2 fields"),
        ("g.txt", "1 2\n2 3\n3 4 5\n", "line 3: expected 2 fields, but found 3"),
        ("g.txt", "+ 1 2\n+ 2\n+ 2 3\n", "line 2: expected 3"),
        ("g.txt", "+ 1 2\n+ 2 3\n* 1 2\n", "line 3: '\\*' is not an operation"),
        ("g.txt", "1 2\n2 3\n- 1 3\n3 4\n", "line 3: the edge [13] - [13] is deleted more often"),
        ("g.txt", "+1 2\n-1 2\n", "put a space"),
        ("g.txt", "+a b\n-a b\n", "put a space"),
        ("g.log", "r0 r1 v1,v2\nr1 r2 v1,v3\nr2 r0 v1,v2\n", "--delimiter"),
        ("g.csv", "Link report,2024\nsource,target\na,b\n", "--skip-rows 1"),
        ("g.txt", "1\n2\n", "two columns"),
        ("g.txt", "0 5 6\n1 5 6\n", "--op 1 --delete-value"),
        ("g.txt", "9 3\n0 5 6\n0 6 7\n1 5 6\n", "line 1: .* --skip-rows 1"),
        ("g.txt", "% bip unweighted\n1 1\n", "bipartite"),
        ("g.txt", "1 2\n" + "x" * 70_000 + " 3\n", "line 2: the source is longer than the limit"),
        ("g.csv", "source,target\na,b\n\n# c\nb,\n", "line 5: the target is empty"),
        ("g.csv", "a,\nb,c\nc,d\n", "line 1: the target is empty"),
        ("g.csv", 'source,target\n"a\nb",c\nd,e,f\n', "line 4: expected 2 fields"),
        ("g.csv", 'source,target\na,b\n"c,d\ne,f\n', "line 3: a quote is opened"),
        ("g.csv", "src,dst,op\n1,2,1\n1,2,-1\n", "--op 3 if it holds operations"),
        ("g.csv", "src,dst,action\n1,2,lay\n1,2,cut\n", "--op 3 --delete-value cut"),
        ("g.txt", "5 6 1\n5 6 -1\n", "--op 3 if it holds operations"),
        ("g.csv", "u;v\n1\xa0500;2\n1500;3\n", "one id that a spreadsheet reformatted"),
        ("g.csv", "src,dst,state\n1,2,ok\n2,3,ok\n1,2,down\n", "line 4: .* was being ignored"),
        ("g.csv", "u,v\nu,w\nv,w\n", "--header or --no-header"),
        ("g.txt", "router1 router2\ncore edge\n", "--header or --no-header"),
        ("g.csv", 'u,v,note\na,b,"open\nb,c,5 in"\n', "line 2: .*stray quote"),
        ("g.txt", "20 12\n" + "".join(f"{i} {i + 1}\n" for i in range(12)), "--skip-rows 1"),
        ("g.csv", "a,b;c\nd,e;f\n", "--delimiter"),
        ("g.jsonl", '{"u":1,"v":2}\n{"u":2}\n', "line 2: the target is empty"),
        ("g.jsonl", '{"u":1,"v":2}\n{"u":2,"v":\n', "line 2: this is not JSON"),
        ("g.jsonl", '{"u":1,"v":2}\n{"u":2,"v":[3]}\n', "line 2: .* not a label"),
        ("g.json", '[\n{"u":1,"v":2}\n', "truncated"),
        ("g.bin", binary(5, STREAM)[:-1], "truncated at update 4"),
        ("g.bin", binary(5, STREAM, 9), "truncated"),
        ("g.bin", binary(5, STREAM)[:7], "truncated"),
        ("g.bin", binary(3, STREAM), "update 3: the id 3 is beyond"),
        ("g.bin", binary(5, [(2, 0, 1)]), "update 1: the type is 2"),
        ("g.bin", binary(2**32 - 1, []), "limit"),
        ("g.gz", gzip.compress(CSV.encode(), mtime=0)[:-9], "gzip data is truncated"),
        ("g.zst", pa.compress(CSV.encode(), "zstd", asbytes=True)[:-3], "zstd data is truncated"),
        ("g.parquet", b"PAR1\x15\0\0", "truncated or damaged"),
        ("g.mtx", "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", "truncated"),
        ("g.mtx", "%%MatrixMarket matrix coordinate pattern general\n3 3 1\n0 2\n", "line 3: '0' is not a vertex"),
        ("g.mtx", "%%MatrixMarket matrix coordinate pattern general\n3 4 1\n1 2\n", "not square"),
        ("g.mtx", "%%MatrixMarket matrix array real general\n1 1\n1\n", "dense"),
        ("g.graph", "3 2\n2\n1 3\n", "truncated"),
        ("g.graph", "3 2\n2\n3\n\n", "both ends"),
        ("g.graph", "1 2\n1 3\n2 3\n", "--format edges"),
        ("g.col", "p edge 3 1\nx 1 2\n", "line 2: expected `e U V`"),
        ("g.xlsx", b"PK\x03\x04\x14\0", "xlsx .* CSV"),
        ("g.gml", 'Creator "x"\ngraph\n[\n node [ id 1 ]\n', "GML"),
        ("g.graphml", '<?xml version="1.0"?>\n<graphml>', "GraphML"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_bad_files_get_one_message_and_exit_code_2(name, content, message, write, cli):
    path = write(content, name)
    with pytest.raises(cs.InputError, match=message):
        cs.components(path)
    result = cli("components", path)
    assert (result.code, result.out) == (2, "") and result.err.count("error") == 1


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ("# Nodes: 3 Edges: 1\n1 2\n2 3\n3 1\n", "all 3 edges are read; the header announces 1"),
        ("p edge 3 0\ne 1 2\n", "announces 0"),
        ("a b\n#b c\n", "skipped as comments"),
        ('u,v,note\na,b,"two\nlines"\n', "span lines"),
        ("source,target\n", "no edges"),
    ],
)
def test_what_was_assumed_is_said_once(content, notice, write, cli):
    result = cli("components", write(content), "--json")
    assert result.err.count(notice) == 1 and any(notice in each for each in result.json["notices"])


@pytest.mark.sampled(2)
@pytest.mark.parametrize(
    ("header", "row", "late"),
    [
        ("", "{} {}\n", "name 0\n- 5 6\n"),
        ("", "{}\t{}\n", "name 0\n- 5 6\n"),
        ("u\tv\top\n", "{}\t{}\t+\n", '"name"\t0\t+\n5\t6\t-\n'),
        ("", "+ {} {}\n", "+ name 0\n- 5 6\n"),
        ("u,v,op\n", "{},{},add\n", '"name",0.0,add\n5,6,remove\n'),
        ("", '{{"u":{},"v":{},"op":"up"}}\n', '{"u":"name","v":0,"op":"up"}\n{"u":5,"v":6,"op":"down"}\n'),
    ],
)
def test_late_names_and_late_deletions(header, row, late, write):
    content = header + "".join(row.format(i, i + 1) for i in range(150_000)) + late
    for source in (write(content), io.BytesIO(content.encode())):
        parts = cs.components(source)
        assert (parts.vertices, parts.count) == (150_002, 2) and parts.connected("name", 5)


@pytest.mark.sampled(2)
@pytest.mark.parametrize(
    ("row", "late"),
    [
        ("{},{}\n", "-,5,6\n"),
        ("{},{},\n", "5,6,delete\n"),
        ("{} {}\n", "delete 5 6\n"),
        ("[{},{}]\n", '["-",5,6]\n'),
        ('{{"u":{},"v":{}}}\n', '{"u":5,"v":6,"op":"-"}\n'),
    ],
)
def test_a_late_deletion_that_does_not_fit_is_an_error(row, late, write):
    with pytest.raises(cs.InputError, match="line 150001"):
        cs.components(write("".join(row.format(i, i + 1) for i in range(150_000)) + late))


def test_late_names_with_spaces_between_tabs(write):
    content = "".join(f"{i}\t{i + 1}\n" for i in range(150_000)) + "New York\t0\n"
    assert cs.components(write(content)).connected("New York", 9)


def test_a_delete_value_that_matches_nothing(write):
    with pytest.raises(cs.InputError, match="pass --delete-value link_down"):
        cs.components(write("u,v,op\na,b,link_up\na,b,link_down\n"), op_column="op", delete_value="down")
    answer = cs.components(write("u,v,op\na,b,link_up\n"), op_column="op", delete_value="link_down")
    assert answer.count == 1 and "nothing was deleted" in answer.notices[-1]


def test_inputs_that_disagree_on_two_way_listing_are_in_doubt(write):
    both, single = write("1 2\n2 1\n", "both.txt"), write("2 3\n", "single.txt")
    sketch = cs.EdgeSketch(2)
    sketch.read(both)
    sketch.read(single)
    for ask in (sketch.bridges, lambda **given: cs.bridges([both, single], **given)):
        with pytest.raises(cs.InputError, match="--repeats"):
            ask()
        assert ask(repeats="once").bridges == ((1, 2), (2, 3))


def test_a_table_of_vertices_gives_its_first_column(write):
    assert graph_of([(1, 2)], vertices=write('node_id,name\n1,a\n"x, y",b\n')) == expected([(1, 2)], ["x, y"])


def test_parquet_columns_that_are_not_used_may_hold_anything(tmp_path):
    odd = {"tags": [["a"]], "blob": [b"\xff"], "day": pa.array([2**30], pa.date32())}
    pq.write_table(pa.table({"source": [1], "target": [2], **odd}), tmp_path / "g.parquet")
    assert graph_of(tmp_path / "g.parquet") == expected([(1, 2)])


def test_a_broken_promise_names_its_line(write):
    with pytest.raises(cs.InputError, match="line 2: this is a deletion, but --insert-only"):
        cs.components(write("+ 1 2\n- 1 2\n"), insert_only=True)


@pytest.mark.parametrize("start", [b"", b"1 2\n" * 50_000, b'a,b\n"'])
def test_an_endless_line_is_refused(start):
    class Endless(io.RawIOBase):
        given = 0

        def read(self, size):
            self.given += size
            return start if self.given == size and start else b"x" * size

    with pytest.raises(cs.InputError, match="longer than the limit|never closed"):
        cs.components(source := Endless())
    assert source.given < 80 << 20


@pytest.mark.long
def test_memory_does_not_follow_the_length_of_the_file(write):
    block, peaks = "".join(f"{i % 1000} {i * 7 % 999}\n" for i in range(1_500_000)), []
    for copies in (1, 1, 5):
        path = write(block * copies)
        tracemalloc.start()
        assert cs.components(path, threads=1).updates == 1_500_000 * copies
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.3 * peaks[1]
