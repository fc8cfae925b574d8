"""Folders, wildcards and archives."""

import gc
import gzip
import io
import os
import pickle
import random
import shlex
import struct
import sys
import tracemalloc
import zipfile

import pytest

import cutsketch as cs
from cutsketch.readers.containers import opening
from cutsketch.readers.options import read_options
from cutsketch.streams.stream import Stream

from support.container_files import GRAPH, MATRIX, ONE_GRAPH, PAIRS, SPARK, TEXT
from support.graph_reading import expected, graph_of
from support.packing import folder, parquet, tarred, zipped

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

PACKERS = {
    "zip": zipped,
    "stored zip": lambda files: zipped(files, zipfile.ZIP_STORED),
    "bzip2 zip": lambda files: zipped(files, zipfile.ZIP_BZIP2),
    "lzma zip": lambda files: zipped(files, zipfile.ZIP_LZMA),
    "tar": tarred,
    "tar.gz": lambda files: tarred({f"./{name}": content for name, content in files.items()}, "gz"),
    "tar.bz2": lambda files: tarred(files, "bz2"),
    "tar.xz": lambda files: tarred(files, "xz"),
    "tar.zst": lambda files: zstd.compress(tarred(files), options={zstd.CompressionParameter.checksum_flag: 1}),
}


def warnings_of(answer):
    return [notice for notice in answer.notices if "warning" in notice]


@pytest.mark.sampled(4)
@pytest.mark.parametrize("layout", ONE_GRAPH)
def test_one_graph_in_any_container(layout, tmp_path, write):
    files = ONE_GRAPH[layout]
    root = folder(tmp_path / "x.parquet", files)
    assert graph_of(root) == GRAPH and not warnings_of(cs.components(root))
    for name, pack in PACKERS.items():
        for source in (write(content := pack(files), "download"), io.BytesIO(content)):
            inputs = Stream.open([source], read_options()).inputs
            shares = [pickle.loads(pickle.dumps(share)) for each in inputs for share in each.split(2)]
            assert graph_of(inputs) == graph_of(inputs) == graph_of(shares) == GRAPH, name


def test_a_notice_names_the_member_when_others_are_passed_over(write):
    path = write(zipped({"x.edges": TEXT, "readme.html": ""}), "x.zip")
    assert cs.components(path).notices == (f"{path}: reading x.edges; passed over readme.html",)
    assert cs.components(write(zipped({"x.edges": TEXT, "__MACOSX/._x.edges": "x"}))).notices == ()


@pytest.mark.parametrize(
    "others",
    [
        {"nodes.txt": "1 7\n2 8\n"},
        {"nodes.csv": "id,name\n1,a\n"},
        {"nodes.txt": "1\n2\n"},
        {"citation.txt": "7 8\n"},
        {"nodes/part-0.txt": "7 8\n"},
    ],
)
def test_unlike_tables_are_listed_with_one_to_paste(others, tmp_path, write):
    files = {"my edges.txt": TEXT, **others}
    for source in (folder(tmp_path / "g", files), write(zipped(files), "g.zip"), write(tarred(files, "gz"), "g.tgz")):
        with pytest.raises(cs.InputError, match="several files.*my edges.txt") as refusal:
            cs.components(source)
        assert graph_of(shlex.split(str(refusal.value).partition("such as ")[2].partition(", or")[0])) == GRAPH


def test_what_makes_files_one_table(tmp_path, write):
    months = {"jan.csv": "src,dst\n1,2\n2,3\n", "feb.csv": "src,dst\n4,5\n"}
    assert graph_of(folder(tmp_path / "months", months)) == GRAPH
    assert "feb.csv, jan.csv as one graph" in cs.components(tmp_path / "months").notices[0]
    assert graph_of(f"{write(zipped(months), 'm.zip')}/*.csv") == GRAPH
    for source, message in [
        (tmp_path / "m.zip", "several files"),
        (tmp_path / "m.zip" / "mar.csv", "no member mar.csv; it holds feb.csv, jan.csv"),
        (folder(tmp_path / "a", {"g1.mtx": MATRIX, "g2.mtx": MATRIX}), "several files"),
        (folder(tmp_path / "b", {"t1.csv": "src,dst\n1,2\n", "t2.csv": "from,to\n1,2\n"}), "same columns"),
        (folder(tmp_path / "c", {"README": "a b", "_SUCCESS": ""}), "no table in it, only README"),
        (write(zipped({}), "empty.zip"), "no table"),
        (write(zipped({"a.zip": zipped(months)}), "nested.zip"), "within an archive"),
    ]:
        with pytest.raises(cs.InputError, match=message):
            cs.components(source)


def test_natural_order_and_links(tmp_path):
    root = folder(tmp_path / "g", {f"part-{i}": f"{i} 0\n" for i in (10, 2, 1)})
    (root / "again").symlink_to(root)
    for source in (root, f"{root}/part-*", f"{root}/**/part-*"):
        inputs = Stream.open([source], read_options()).inputs
        assert [os.path.basename(each.name) for each in inputs] == ["part-1", "part-2", "part-10"]


@pytest.mark.parametrize("log", ["_delta_log/0.json", "metadata/v1.metadata.json", ".hoodie/x", "_spark_metadata/0"])
def test_a_table_with_dead_files_is_refused(log, tmp_path, write):
    data = "data/" if log.startswith("metadata") else ""
    files = {f"{data}day=1/part-0.parquet": parquet(PAIRS), log: "{}"}
    root = folder(tmp_path / "t", files)
    expanded = list(root.glob("**/*.parquet"))
    for source in (root, root / data / "day=1", f"{root}/**/*.parquet", expanded, write(zipped(files))):
        with pytest.raises(cs.InputError, match="(Delta|Iceberg|Hudi|Spark streaming) table.*deleted or replaced"):
            cs.components(source)


def test_wildcards(tmp_path, monkeypatch, cli):
    monkeypatch.chdir(folder(tmp_path / "odd[1]", {"a1.txt": "1 2\n2 3\n", "a2.txt": "4 5\n", "README.txt": "a b"}))
    folder(tmp_path / "odd[1]" / "out", SPARK)
    for pattern in ("*.txt", "a?.txt", "a[12].txt", "**/*.txt", "out/*", "ou?", "out/**", f"{os.getcwd()}/a*"):
        assert graph_of(pattern) == GRAPH, pattern
    expanded = [f"out/{name}" for name in os.listdir("out") if name[0] != "."]
    assert cli("components", *expanded, "--json").json["vertices"] == 5
    folder(tmp_path / "odd[1]", {"a[12].txt": "8 9\n"})
    assert graph_of("a[12].txt") == expected([(8, 9)])
    assert "no file matches" in cli("components", "*.csv").err


def test_saved_sketches(tmp_path, cli):
    root = folder(tmp_path / "saved", {"README": ""})
    for i, pair in enumerate(PAIRS):
        sketch = cs.EdgeSketch(2)
        sketch.insert(*pair)
        sketch.save(root / f"{'abc'[i]}.cutsketch")
    for source in (root, f"{root}/*.cutsketch"):
        assert cli("merge", source, "-o", total := tmp_path / "total.cutsketch").code == 0
        assert cs.components(source).groups() == cs.components(total).groups() == cs.components(PAIRS).groups()
        for command in ("merge", "sketch"):
            assert "it is an input" in cli(command, source, "-o", root / "a.cutsketch").err
    with pytest.raises(cs.InputError, match="both saved sketches and other files"):
        cs.components(folder(root, {"a.txt": TEXT}))


def test_an_input_is_never_replaced(tmp_path, write, cli):
    root, archive = folder(tmp_path / "g", {"part-0.csv": TEXT}), write(zipped({"g.txt": TEXT}), "g.csv")
    for source, output in [(root, "g/part-0.csv"), (f"{root}/*", "g/part-0.csv"), (archive / "g.txt", "g.csv")]:
        assert "it is an input" in cli("components", source, "-o", tmp_path / output).err
        assert graph_of(source) == GRAPH


def test_vertices_from_an_archive(write):
    path = write(zipped({"edges.txt": TEXT, "nodes.csv": "id,name\n9,x\n"}), "g.zip")
    assert graph_of(path / "edges.txt", vertices=path / "nodes.csv") == expected(PAIRS, [9])


@pytest.fixture
def partitions(monkeypatch):
    """The partition of each file that some sources open, in order."""
    seen, open_file = [], opening.open_file

    def watch(source, options, head):
        seen.append(options.partition)
        return open_file(source, read_options(), head)

    def of(*sources, **options):
        seen.clear()
        Stream.open(sources, read_options(**options))
        return [dict(partition) for partition in seen]

    monkeypatch.setattr(opening, "open_file", watch)
    return of


def test_deletions_come_last_however_they_are_named(partitions, tmp_path, write):
    files = {f"day={day}/op={op}/e.txt": TEXT for day in (1, 2) for op in ("delete", "insert")}
    root, order = folder(tmp_path / "lr=0.1" / "g", files), [(d, op) for d in "12" for op in ("insert", "delete")]
    for source in (root, f"{root}/*/*/*.txt", f"{root}/**", write(zipped(files)), write(tarred(files), "g.tar")):
        assert partitions(source) == [{"day": day, "op": op} for day, op in order]
    for expanded in (root.glob("*/*/*"), root.glob("*/*")):
        assert partitions(*sorted(expanded)) == [{"op": op} for _, op in order]
    assert partitions(root / "day=1/op=delete/e.txt") == [{"op": "delete"}]
    chosen = [root / name / "e.txt" for name in ("day=1/op=insert", "day=1/op=delete", "day=2/op=insert")]
    assert [each["op"] for each in partitions(*chosen)] == ["insert", "delete", "insert"]


def test_which_folders_are_columns(partitions, tmp_path):
    files = {"a%20b=x%3Dy%C3%A9/part-0": TEXT, "a%20b=__HIVE_DEFAULT_PARTITION__/part-0": TEXT}
    root = folder(tmp_path / "op=delete" / "g", files)
    assert partitions(root) == partitions(*sorted(root.glob("*/*"))) == [{"a b": ""}, {"a b": "x=yé"}]
    for name in ("source=web", "op=mul", "link=down"):
        path = folder(tmp_path / name, {"edges.txt": TEXT}) / "edges.txt"
        assert partitions(path) == partitions(path.parent) == [{}]
    assert partitions(path, op_column="link") == [{"link": "down"}]
    flags = folder(tmp_path / "flags", {"gone=0/part-0": TEXT, "gone=1/part-0": TEXT})
    assert partitions(flags, op_column="gone", delete_value=0) == [{"gone": "1"}, {"gone": "0"}]


@pytest.mark.parametrize("name", PACKERS)
def test_a_damaged_archive_is_an_error_or_still_right(name, write):
    sound, rng = PACKERS[name]({"part-0": "1 2\n2 3\n", "part-1": "4 5\n"}), random.Random(name)
    end = len(sound.rstrip(b"\0"))
    damaged = [sound[:size] for size in rng.sample(range(10, end), 40)]
    damaged += [sound[:size] for size in (1536, 2048, 2560) if name == "tar"]
    for at in rng.sample(range(10, end), 60):
        if name != "tar" or at // 512 % 2 == 0:  # A plain tar has no checksum of its contents.
            damaged.append(sound[:at] + bytes([sound[at] ^ 1 << rng.randrange(8)]) + sound[at + 1 :])
    for content in damaged:
        try:
            assert graph_of(write(content, "g.tar" if name == "tar" else "g")) == GRAPH
        except cs.InputError as error:
            assert "g" in str(error)


def test_an_encrypted_member(write):
    content = bytearray(zipped({"g.txt": TEXT}))
    content[content.index(b"PK\1\2") + 8] |= 1
    with pytest.raises(cs.InputError, match="g.txt is encrypted"):
        cs.components(write(bytes(content)))


@pytest.mark.long
def test_expansion_is_limited(write):
    block = b"1 2\n" * (1 << 18)
    header = tarred({"g.txt": block * 80})[:512]
    bombs = [
        zipped({"g.txt": block * 80}),
        gzip.compress(header) + gzip.compress(block) * 80 + gzip.compress(bytes(1024)),
        zipped({f"part-{i}.gz": gzip.compress(block) * 10 for i in range(8)}),
    ]
    assert cs.components(write(zipped({"g.txt": block * 4}))).updates == 1 << 20
    for bomb in bombs:
        for source in (write(bomb), io.BytesIO(bomb)):
            with pytest.raises(cs.InputError, match="expands past the limit of 200 times"):
                cs.components(source)


@pytest.mark.parametrize("marker", ["_committed_123", "_started_123"])
def test_a_folder_whose_writer_lists_the_live_files_is_refused(marker, tmp_path, write):
    files = {"part-0.parquet": parquet(PAIRS), "_SUCCESS": "", marker: "{}"}
    root = folder(tmp_path / "t", files)
    for source in (write(zipped(files)), list(root.iterdir()), f"{root}/*", f"{root}/*.parquet", root):
        with pytest.raises(cs.InputError, match="others may be dead") as refusal:
            cs.components(source)
    assert graph_of(shlex.split(str(refusal.value).rpartition("pass ")[2])) == GRAPH


@pytest.mark.parametrize("version", ["base_0000002", "delta_0000003_0000003_0000", "day=1/base_0000002_v0000009"])
def test_a_transactional_table_of_hive_is_refused(version, tmp_path, write):
    files = {f"{version}/000000_0": TEXT}
    root = folder(tmp_path / "t", files)
    for source in (root, f"{root}/*", f"{root}/**/0*", list(root.rglob("0*")), write(zipped(files))):
        with pytest.raises(cs.InputError, match="transactional Hive table"):
            cs.components(source)


def test_folders_whose_names_are_only_like_markers_are_read(tmp_path):
    assert graph_of(folder(tmp_path / "a", {"v=1.crc/part-0": "1 2\n2 3\n", "v=2.abc/part-0": "4 5\n"})) == GRAPH
    assert (
        graph_of(folder(tmp_path / "b", {"base_2024001/part-0": "1 2\n2 3\n", "base_2025001/part-0": "4 5\n"})) == GRAPH
    )


def test_a_wildcard_passes_over_no_folder_that_it_cannot_list(tmp_path, monkeypatch):
    """`glob` would."""
    root, listdir = folder(tmp_path / "g", {"a/part-0": "1 2\n", "b/part-0": "2 3\n"}), os.listdir

    def without_b(path):
        if str(path).endswith("b"):
            raise PermissionError(13, "Permission denied")
        return listdir(path)

    monkeypatch.setattr(os, "listdir", without_b)
    with pytest.raises(cs.InputError, match="b: Permission denied"):
        cs.components(f"{root}/*/part-*")


def test_a_member_that_says_that_it_is_short_takes_no_memory(write):
    content = bytearray(zipped({"g.txt": b"\n" * (100 << 20)}, zipfile.ZIP_BZIP2))
    struct.pack_into("<I", content, content.index(b"PK\1\2") + 24, 100)
    tracemalloc.start()
    try:
        with pytest.raises(cs.InputError, match="damaged"):
            cs.components(write(bytes(content)))
        assert tracemalloc.get_traced_memory()[1] < 30 << 20
    finally:
        tracemalloc.stop()


def test_a_random_prefix_of_delta_is_part_of_its_table(tmp_path):
    root = folder(tmp_path / "t", {"_delta_log/0.json": "{}", "xY/part-0.parquet": parquet(PAIRS)})
    with pytest.raises(cs.InputError, match="Delta table"):
        cs.components(f"{root}/xY/*.parquet")


@pytest.mark.skipif(not os.path.isdir("/proc/self/fd"), reason="open files cannot be counted")
def test_few_files_are_open_at_once_and_none_afterwards(tmp_path, write):
    def open_files():
        gc.collect()
        return len(os.listdir("/proc/self/fd"))

    parts = {f"part-{i}.parquet": parquet([(i, i + 1)]) for i in range(30)}
    zips = folder(tmp_path / "zips", {f"{name}.zip": zipped({name: data}) for name, data in parts.items()})
    packed = folder(tmp_path / "packed", {f"{name}.gz": gzip.compress(data) for name, data in parts.items()})
    for source in (write(zipped(parts), "all.zip"), f"{zips}/*.zip", packed):
        before, inputs = open_files(), Stream.open([source], read_options()).inputs
        assert cs.components(inputs).vertices == 31 and open_files() <= before + 8
        del inputs
        assert open_files() <= before
