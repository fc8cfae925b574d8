"""URLs wherever a path is taken: the same answers as from a disk."""

import os
import pickle
import struct
import subprocess
import sys
import zipfile

import pytest

import cutsketch as cs
from cutsketch.readers.bytes.files import stamp_of
from cutsketch.readers.options import read_options
from cutsketch.streams.stream import Stream

from support.container_files import GRAPH, ONE_GRAPH, TEXT
from support.graph_reading import expected, graph_of
from support.packing import folder, zipped
from support.url_files import CHAIN, FILES, LINES, SPLITTABLE, binary, graph_in, shares_of


@pytest.mark.sampled(10)
@pytest.mark.parametrize("name", FILES)
def test_every_format_is_read_whole_and_in_shares(site, name, small_blocks):
    url = site.put(name, FILES[name])
    shares = shares_of(url)
    assert len(shares) == (3 if name in SPLITTABLE and not url.startswith("http") else 1)
    pickles = list(map(pickle.dumps, shares))
    assert max(map(len, pickles)) < 4000 or name == "g.json"  # A document takes its labels along, from a disk too.
    assert graph_of(url) == graph_of(list(map(pickle.loads, pickles))) == graph_in(name)


@pytest.mark.parametrize("framing", ["length", "chunks"])
def test_a_file_on_the_web_is_one_share(server, framing, small_blocks):
    server.framing = framing
    for name, content in FILES.items():
        (whole,) = shares_of(server.put(name, content))
        assert graph_of([pickle.loads(pickle.dumps(whole))]) == graph_in(name), name
    assert graph_of(f"{server.url}/*.gz") == graph_in("g.txt.gz")


def test_a_member_may_start_anywhere_in_a_block(site, monkeypatch):
    for module in ("files", "web"):
        monkeypatch.setattr(f"cutsketch.base.remote.{module}.BLOCK_BYTES", 37)
    assert graph_of(site.put("g.zip", zipped({"g.txt": TEXT}, zipfile.ZIP_LZMA))) == GRAPH


def test_a_large_file_takes_few_requests(server, small_blocks, monkeypatch):
    monkeypatch.setattr("cutsketch.readers.formats.binary.CHUNK_UPDATES", 100)
    (whole,) = Stream.open([server.put("g.bin", binary(CHAIN * 20))], read_options()).inputs
    server.log.clear()
    assert sum(chunk().size for chunk in whole.chunks()) == 20 * len(CHAIN) and len(server.log) <= 3


def test_a_small_file_is_fetched_once_for_all_passes(server):
    (whole,) = Stream.open([server.put("g.txt", LINES)], read_options()).inputs
    server.log.clear()
    assert graph_of([whole]) == graph_of([whole]) == graph_in("g.txt") and server.log == []


def test_an_empty_file_is_an_empty_graph(site):
    assert graph_of(site.put("g.txt", "")) == expected([])


@pytest.mark.sampled(15)
@pytest.mark.parametrize("layout", ONE_GRAPH)
def test_folders_follow_the_rules_of_a_disk(site, layout, tmp_path):
    url, root = site.put_all("x", ONE_GRAPH[layout]), folder(tmp_path / "x", ONE_GRAPH[layout])
    assert graph_of(url) == graph_of(f"{url}/") == GRAPH
    there, here = ([each.rpartition("/x: ")[2] for each in cs.components(x).notices] for x in (url, root))
    assert there == here


def test_wildcards_match_as_on_a_disk(site, tmp_path):
    names = ["a.txt", "b.txt", ".c.txt", "d 1/a.txt", "d 2/a.txt", "d 2/e/a.txt", ".f/a.txt", "é%20.txt"]
    files = {name: f"{2 * i} {2 * i + 1}\n" for i, name in enumerate(names)} | {"_SUCCESS": ""}
    url, root = site.put_all("x", files), folder(tmp_path / "x", files)
    for pattern in ("*.txt", "[ab].txt", "*/a.txt", "**/a.txt", "**", "d 2/*/*", "*1", "**/e/**"):
        assert graph_of(f"{url}/{pattern}") == graph_of(f"{root}/{pattern}"), pattern
    with pytest.raises(cs.InputError, match="no file matches"):
        cs.components(f"{url}/*.csv")


def test_partitions_are_columns_and_versioned_tables_are_refused(site):
    log = {"op=delete/part-0.csv": "src,dst\n8,9\n", "op=insert/part-0.csv": "src,dst\n1,2\n8,9\n"}
    assert graph_of(site.put_all("log", log)) == expected([(1, 2)], [8, 9])
    delta = site.put_all("delta", {"_delta_log/0.json": "{}", "day=1/part-0.csv": TEXT})
    iceberg = site.put_all("iceberg", {"metadata/v1.metadata.json": "{}", "data/part-0.csv": TEXT})
    for source in (delta, f"{delta}/day=1", f"{delta}/*/*.csv", iceberg, f"{iceberg}/data"):
        with pytest.raises(cs.InputError, match="(Delta|Iceberg) table"):
            cs.components(source)
    with pytest.raises(cs.InputError, match="part of a Delta table"):
        cs.components(f"{delta}/day=1/part-0.csv")


def test_members_are_named_as_in_a_path(site):
    url = site.put("a.zip", zipped({"edges.txt": TEXT, "other/edges.txt": "7 8\n"}))
    assert graph_of(f"{url}/edges.txt") == graph_of(f"{url}/e*.txt") == GRAPH
    with pytest.raises(cs.InputError, match="no member x.txt"):
        cs.components(f"{url}/x.txt")


def test_a_file_may_be_missing_below_a_page(server):
    with pytest.raises(cs.InputError, match="about/g.txt: there is no such file"):
        cs.components(server.put("about", "<html></html>") + "/g.txt")


def test_memory_needs_no_host_and_takes_a_question_mark_for_a_wildcard(memory):
    memory.pipe({"/g1.txt": b"1 2\n2 3\n", "/g2.txt": b"4 5\n", "/d/g1.txt": TEXT.encode()})
    assert graph_of("memory://g*.txt") == graph_of("memory://d/g?.txt") == GRAPH


def test_every_flag_takes_a_url(site, cli):
    graph, out = site.put("g.txt", TEXT), site.url
    vertices = site.put("vertices.txt", "1\n9\n")
    for table in ("c.csv", "c.parquet"):
        assert (
            cli("components", graph, "--vertices", vertices, "-o", f"{out}/{table}", "--json").json["components"] == 3
        )
        later = cli("components", graph, site.put("more.txt", "3 4\n"), "--previous", f"{out}/{table}", "--json")
        assert later.json["merged"] == {"1": [1, 4]}
    assert site.read("c.csv").startswith(b"vertex,component\n") and site.read("c.parquet").startswith(b"PAR1")
    ring = site.put("ring.txt", "1 2\n2 3\n3 1\n")
    result = cli("edge-connectivity", ring, "-k", 2, "--certificate", f"{out}/cert.csv", "--json").out
    assert cli("verify", site.put("r.json", result), ring, "--certificate", f"{out}/cert.csv", "--json").json["valid"]
    assert cli("components", graph, "--plot", f"{out}/p.svg").code == 0 and b"<svg" in site.read("p.svg")
    assert cli("generate", "regular", "-o", f"{out}/r.bin", "--vertices", 20, "--degree", 2).code == 0
    assert struct.unpack_from("<I", site.read("r.bin")) == (20,)


def test_sketches_are_saved_merged_and_loaded(site, cli, small_blocks):
    out, half = site.url, LINES.index("2000 2001")
    site.put("parts/_SUCCESS", "")
    for name, lines in (("a", LINES[:half]), ("b", LINES[half:])):
        assert cli("sketch", site.put(f"{name}.txt", lines), "-k", 1, "-o", f"{out}/parts/{name}.cutsketch").code == 0
    assert cli("merge", f"{out}/parts", "-o", f"{out}/all").code == 0
    assert cli("info", f"{out}/all", "--json").json["updates"] == len(CHAIN)
    for source in (f"{out}/all", f"{out}/parts/*.cutsketch"):
        assert cli("components", source, "--json").json["size_counts"] == [[len(CHAIN) + 1, 1]]
    assert cli("sketch", f"{out}/all", site.put("c.txt", "1 2\n"), "-o", f"{out}/all").code == 0
    cs.load(f"{out}/all").save(f"{out}/copy")
    assert cs.load(f"{out}/copy").info()["updates"] == len(CHAIN) + 1


def test_an_output_that_is_an_input_or_a_folder_is_refused(site, cli):
    url = site.put("x/g.csv", "1,2\n")
    for source in (url, f"{site.url}/x", f"{site.url}/x/*.csv"):
        assert "it is an input" in cli("components", source, "-o", url).err
    assert "it is a folder" in cli("components", url, "-o", f"{site.url}/x").err
    assert "both the table and" in cli("components", url, "-o", f"{url}.svg", "--plot", f"{url}.svg").err
    assert site.read("x/g.csv") == b"1,2\n"


def test_two_spellings_of_one_file_are_the_same_output(server, memory, write, cli):
    url, path = server.put("g.csv", "1,2\n"), write("1,2\n", "g.csv")
    memory.pipe_file("g.csv", b"1,2\n")
    spellings = [(f"{url}?sig=1", f"{url}?sig=2"), (path, path.as_uri()), ("memory://g.csv", "memory:///g.csv")]
    for one, other in spellings:
        assert "it is an input" in cli("components", one, "-o", other).err
        assert "it is an input" in cli("components", other, "-o", one).err


def test_a_stamp_is_fresh(site):
    (opened,) = Stream.open([site.put("g.txt", "1 2\n")], read_options()).inputs
    before = stamp_of(opened.path)
    assert before is not None and before == stamp_of(opened.path)
    site.put("g.txt", "1 33\n" if site.url.startswith("http") else "1 3\n")  # There, the bytes tell the version.
    if site.url.startswith("file"):  # A disk's clock is coarse.
        os.utime(opened.path, (1, 1))
    assert stamp_of(opened.path) != before and stamp_of(f"{opened.path}.gone") is stamp_of("") is None


def test_brackets_in_the_name_of_an_output_are_no_wildcard(memory):
    memory.pipe_file("a1/c.csv", b"other")
    cs.components([(1, 2)]).write("memory://a[1]/c.csv")
    assert set(memory.store) == {"/a1/c.csv", "/a[1]/c.csv"} and memory.cat_file("a1/c.csv") == b"other"


@pytest.mark.skipif(os.name == "nt", reason="a name cannot hold a colon")
def test_a_local_name_may_look_like_a_url(tmp_path, monkeypatch, cli):
    monkeypatch.chdir(folder(tmp_path, {"memory:/x/g.txt": TEXT, "a%20b.txt": TEXT, "a b.txt": "7 8\n"}))
    assert graph_of("memory://x/g.txt") == graph_of("memory://x/*") == graph_of(f"file://{tmp_path}/a%20b.txt") == GRAPH
    assert cli("components", "memory://x/g.txt", "-o", "memory://x/c.csv").code == 0
    assert (tmp_path / "memory:/x/c.csv").exists()


def test_what_is_missing_is_named(server, monkeypatch, cli, write):
    monkeypatch.setitem(
        sys.modules["fsspec.registry"].known_implementations, "lacking", {"class": "absent.F", "err": "Install absent"}
    )
    assert "Install absent" in cli("components", "lacking://a/b").err
    assert "Protocol not known: nonesuch" in cli("components", write(TEXT), "-o", "nonesuch://a/b.csv").err
    assert "cannot be chained" in cli("components", "simplecache::memory://a/b").err
    assert "it is not a valid URL" in cli("components", "http://127.0.0.1:port/g.txt").err
    for module in ("web", "filesystem"):
        monkeypatch.delitem(sys.modules, f"cutsketch.base.remote.{module}")
    for package, url in (("requests", server.url), ("fsspec", "memory://g.txt")):
        monkeypatch.setitem(sys.modules, package, None)
        with pytest.raises(cs.InputError, match=r"pip install 'cutsketch\[urls\]'"):
            cs.components(url)


def test_a_local_path_imports_no_fsspec(write, tmp_path):
    script = (
        "import sys, cutsketch; cutsketch.components(sys.argv[1]).write(sys.argv[2]);"
        "print({'fsspec', 'requests'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, write(TEXT).parent, tmp_path / "c.csv"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "set()\n"
