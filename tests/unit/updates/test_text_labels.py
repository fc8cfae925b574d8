"""Text from the reader to the writer: its hash, its order, its bytes, and the tables that hold it."""

import csv
import functools
import io
import itertools
import random
import re
import threading
import uuid

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import cutsketch as cs
from cutsketch.base.hashing import GOLDEN, mix
from cutsketch.base.memory.resources import Resources
from cutsketch.engine.executors.local import LocalExecutor
from cutsketch.engine.executors.read_ahead import ReadAhead
from cutsketch.output import frames
from cutsketch.readers.detect import open_input
from cutsketch.readers.formats import parquet
from cutsketch.readers.formats.edge_lists.csv_records import NO_COMMENTS, CsvRules, csv_records
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.guards import Guards, put_on
from cutsketch.readers.typed import HEAD_ROWS
from cutsketch.summaries.input_size import MeasureInput
from cutsketch.updates.labels import dictionary, order as label_order, spellings, text as label_text
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.names import Column, byte_view, column_of, fields_of, identify
from cutsketch.updates.labels.spellings import bytes_text


def documented_id(text):
    """As docs/file-format.md has it."""
    data = text.encode()
    state = np.array([len(data)], np.uint64) * GOLDEN
    for at in range(0, len(data), 8):
        state = mix(state ^ np.uint64(int.from_bytes(data[at : at + 8]))) + GOLDEN
    return int(state[0] >> np.uint64(2)) - 2**63


@pytest.mark.usefixtures("both_ways")
def test_the_id_of_a_text_is_the_documented_one_wherever_it_lies_in_its_buffer():
    texts = ["Zürich-Oerlikon 0123456789 ABCXYZ[@`{"[:length].strip() for length in range(1, 38)]
    for each in (texts, texts[::-1], *([text] for text in texts)):
        assert identify(fields_of(each)).ids.tolist() == list(map(documented_id, each))
        lowered = [text.encode().lower().decode() for text in each]
        assert identify(fields_of(each), ignore_case=True).ids.tolist() == list(map(documented_id, lowered))


def letters(rng, alphabet, least, most):
    return "".join(rng.choices(alphabet, k=rng.randint(least, most)))


FAMILIES = {
    "uuids": lambda rng: f"{rng.getrandbits(32):08x}-{rng.getrandbits(64):016x}",
    "urls": lambda rng: "https://example.org/a/long/prefix/" + letters(rng, ["a/", "ab/", "b" * 9], 0, 9) + "x",
    "prefixes of each other": lambda rng: "a" * rng.randint(1, 40) + letters(rng, "\0\1a", 0, 9),
    "beyond ASCII": lambda rng: letters(rng, "zé\u07ff\u0800\uffee\U00010000\U0001f600", 1, 6),
    "integers of any size": lambda rng: rng.choice([1, -1]) * rng.getrandbits(rng.choice([8, 62, 63, 64, 70, 300])),
    "digits that are text": lambda rng: rng.choice(["0", "-0", "--", "+", "1" * 1001]) + letters(rng, "019", 19, 22),
}
FAMILIES["all of those"] = lambda rng: rng.choice(list(FAMILIES.values())[:6])(rng)
FAMILIES["with tuples"] = lambda rng: (rng.randrange(99), "x") if rng.random() < 0.1 else FAMILIES["all of those"](rng)


def distinct(family, count, seed=0):
    rng = random.Random(seed)
    return list(dict.fromkeys(FAMILIES[family](rng) for _ in range(count)))


def python_order(label):
    return isinstance(label, tuple), isinstance(label, str), label


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("count", [1, 2, 49, 300, 9000])
def test_labels_are_sorted_as_python_sorts_them(family, count, monkeypatch):
    monkeypatch.setattr(label_order, "_WORTH_A_KERNEL", 0)
    names, known = distinct(family, count, count), Labels(Resources())
    known.add(column_of(names, "names"))
    assert known.names(np.arange(known.count)) == names
    assert known.names(known.all_in_order()) == sorted(names, key=python_order)
    some = np.arange(known.count)[::-3]
    assert known.names(some[known.in_order(some)]) == sorted(names[::-3], key=python_order)


@pytest.mark.usefixtures("both_ways")
def test_the_sort_keeps_equal_texts_in_their_order():
    texts = [f"a long label number {i % 7}" for i in range(120)]
    order = label_order.by_bytes(fields_of(texts), np.ones(120, np.bool_))
    assert order.tolist() == sorted(range(120), key=texts.__getitem__)


def clusters(family, count):
    """Pairs that join every three labels, and the rows of their table."""
    names = distinct(family, count)
    pairs = [(names[i - i % 3], names[i]) for i in range(len(names))]
    smallest = [min(names[i - i % 3 :][:3], key=python_order) for i in range(len(names))]
    return pairs, sorted(zip(names, smallest, strict=True), key=lambda row: python_order(row[0]))


@pytest.mark.sampled(4)
@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("family", FAMILIES)
def test_every_form_of_a_table_has_the_same_rows(family, threads, tmp_path, monkeypatch):
    monkeypatch.setattr(frames, "_CELLS_AT_ONCE", 1000)
    pairs, rows = clusters(family, 7000)
    answer = cs.components(pairs, threads=threads, exact_labels=True, source_column=1, target_column=2)
    as_text = [[str(vertex), str(component)] for vertex, component in rows]
    answer.write(tmp_path / "t.csv", no_guard=True), answer.write(tmp_path / "t.parquet")
    assert list(csv.reader(io.StringIO((tmp_path / "t.csv").read_bytes().decode(), newline="")))[1:] == as_text
    for table in (answer.to_arrow(), pq.read_table(tmp_path / "t.parquet")):
        table.validate(full=True)
        assert [list(row.values()) for row in table.to_pylist()] == as_text
    assert list(answer.to_pandas().itertuples(index=False, name=None)) == rows


@pytest.mark.parametrize(("ids", "kind"), [([-(2**63), 5, 2**63 - 1], "int64"), ([0, 2**63, 2**64 - 1], "uint64")])
def test_hashes_of_64_bits_come_back_as_the_integers_that_they_were(ids, kind):
    answer = cs.components([ids[:2], ids[1:]])
    assert answer.to_arrow().to_pydict()["vertex"] == ids and answer.to_arrow().schema.types == [kind] * 2
    assert answer.to_pandas().dtypes.tolist() == [kind] * 2
    assert cs.components([(-1, 2**63)]).to_arrow().to_pydict()["vertex"] == ["-1", str(2**63)]


@pytest.fixture
def objects_made(monkeypatch):
    """How many labels each call has made into Python objects."""
    counts = []

    def counted(column):
        counts.append(len(column.ids))
        return label_text.names_of(column)

    for module in (dictionary, label_order):
        monkeypatch.setattr(module, "names_of", counted)
    return counts


@pytest.mark.parametrize(
    "command",
    [
        "components -o out.csv",
        "components -o out.parquet --json --sweep 0.2,0.7",
        "components -o out.tsv --previous earlier.parquet",
        "bridges -o out.csv --check",
        "cut-vertices -o out.parquet --check",
        "blocks -o out.csv",
        "edge-connectivity -k 2 --certificate out.csv",
        "vertex-connectivity -k 2",
        "mincut",
        "test connected --sample-rate 1",
    ],
)
def test_a_command_makes_objects_only_of_the_labels_that_it_prints(command, objects_made, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = [f"+49 {name}" for name in distinct("uuids", 20_000)]  # Each needs a guard, too.
    rows = [i for i in range(len(names) - 1) if i != 10_000]
    columns = {"source": [names[i] for i in rows], "target": [names[i + 1] for i in rows]}
    pq.write_table(pa.table(columns | {"score": [i % 10 / 10 for i in rows]}), "pairs.parquet")
    pq.write_table(pa.table({"vertex": names, "component": names}), "earlier.parquet")
    assert cli(*command.split(), "pairs.parquet").code == ("--check" in command)
    assert sum(objects_made) < 100


def test_frames_are_read_and_made_without_objects(objects_made):
    pairs, rows = clusters("uuids", 9000)
    frame = cs.components(pd.DataFrame(pairs, columns=["source", "target"], dtype=object)).to_pandas()
    assert list(frame.itertuples(index=False, name=None)) == rows and not sum(objects_made)


def test_a_lone_surrogate_in_a_frame_is_read_as_in_a_list():
    pairs = [("a\udc80", "b"), ("b", "c")]
    assert cs.components(pd.DataFrame(pairs, dtype=object)).groups() == cs.components(pairs).groups()


def test_a_column_of_text_that_is_no_utf8_is_refused_in_any_row():
    def table(late):
        ends = pa.array([f"\ufffd{i}".encode() for i in range(3000)] + [late])
        return pa.table({"source": ends.view(pa.string()), "target": ["hub"] * 3001})

    assert cs.components(table("Malmö".encode())).vertices == 3002
    with pytest.raises(cs.InputError, match=r"row 3001: 'Malm.' is not UTF-8"):
        cs.components(table("Malmö".encode("cp1252")))


@pytest.mark.parametrize("broken", [[b"Malm\xf6", b"b"], [b"a\xc3", b"\xa9b"]])
def test_such_labels_of_a_saved_sketch_are_written_as_valid_text(broken):
    lengths, sketch = np.cumsum([0, *map(len, broken)]), cs.EdgeSketch()
    sketch._state.declare(identify(label_text.Texts(byte_view(b"".join(broken)), lengths).fields))
    table = cs.from_bytes(sketch.to_bytes()).components().to_arrow()
    table.validate(full=True)
    assert set(table["vertex"].to_pylist()) == {each.decode(errors="replace") for each in broken}


@functools.cache
def twin_of(label):
    """Another text of 16 letters and digits with the same id."""
    start = np.array([16], np.uint64) * GOLDEN
    first, second = (np.uint64(int.from_bytes(label[at : at + 8].encode())) for at in (0, 8))
    heads = np.random.default_rng(1).integers(ord("a"), ord("z"), (1 << 21, 8), np.uint8)
    tails = (mix(start ^ heads.view(">u8").ravel()) + GOLDEN) ^ (mix(start ^ first) + GOLDEN) ^ second
    tails = tails.astype(">u8").view(np.uint8).reshape(-1, 8)
    row = np.isin(tails, [byte for byte in range(128) if chr(byte).isalnum()]).all(axis=1).argmax()
    twin = (heads[row].tobytes() + tails[row].tobytes()).decode()
    assert twin != label and documented_id(twin) == documented_id(label)
    return twin


ONE = "customer-0001234"


@pytest.mark.parametrize("between", [0, 20_000])
@pytest.mark.parametrize(
    "flags",
    ["", "--passes 1", "--method sketch", "--min-score 0.5", "--sweep 0.5", "--events latest", "--every 999999"],
)
def test_two_labels_with_one_hash_are_never_one_vertex(flags, between, cli, tmp_path):
    """With rows between them, the second comes when the first has long been known."""
    padding = " " * 300
    rows = [(ONE, "a", 0.9), *((f"u{i % 50}", f"v{i % 50}", 0.9) for i in range(between)), ("b", twin_of(ONE), 0.1)]
    (path := tmp_path / "pairs.csv").write_text(
        "source,target,score\n" + "".join(f"{u},{padding}{v},{s}\n" for u, v, s in rows)
    )
    outcome = cli("components", path, *flags.split())
    assert outcome.code == 2 and "same 62-bit hash" in outcome.err and ONE in outcome.err


def test_a_label_is_not_found_by_its_hash_alone():
    twin, sketch, other = twin_of(ONE), cs.EdgeSketch(), cs.EdgeSketch()
    sketch.insert(ONE, "a"), other.insert(twin, "b")
    for mistake in (
        lambda: sketch.connected(twin, "a"),
        lambda: sketch.components().component_of(twin),
        lambda: sketch + other,
        lambda: other.components(previous=sketch.components()),
        lambda: sketch.insert(twin, "b") or sketch.components(),
    ):
        with pytest.raises(cs.InputError, match="same 62-bit hash"):
            mistake()
    with pytest.raises(cs.InputError, match="no row"):
        cs.components([(ONE, "a")], without_edge=[(twin, "a")])
    assert cs.components([(ONE, "a")], without_edge=[("a", ONE)]).count == 2


def test_a_row_is_not_taken_for_the_header_by_its_hash(tmp_path):
    (path := tmp_path / "pairs.csv").write_text(f"{ONE},other\na,b\n{twin_of(ONE)},other\n{ONE},other\n")
    assert cs.components(path, source_column=ONE, target_column="other").updates == 2


@pytest.mark.parametrize("seed", range(6))
def test_a_sample_of_a_short_input_does_not_count_twins_as_one(seed):
    with pytest.raises(cs.InputError, match="same 62-bit hash"):
        cs.property_test([(ONE, "a"), (twin_of(ONE), "b")], "connected", sample_rate=0.5, seed=seed)


def test_twins_are_no_repeated_label_of_a_document(tmp_path):
    nodes = "".join(f'node [ id {i} label "{label}" ] ' for i, label in enumerate([ONE, twin_of(ONE)]))
    (path := tmp_path / "g.gml").write_text(f"graph [ {nodes} edge [ source 0 target 1 ] ]")
    with pytest.raises(cs.InputError, match="same 62-bit hash"):
        cs.components(path)


def test_a_twin_of_a_plain_spelling_is_no_lookalike():
    assert cs.components([(twin_of(ONE), f"{ONE[:3]}\u200b{ONE[3:]}")]).vertices == 2


@pytest.mark.parametrize("length", [1, 7, 8, 9, 16, 17, 300])
def test_a_difference_in_any_byte_or_in_length_is_seen(length):
    known, column = Labels(Resources()), column_of(["x" * length], "")
    known.add(column)
    for other in ["x" * (length + 1), *("x" * at + "y" + "x" * (length - at - 1) for at in range(length))]:
        with pytest.raises(cs.InputError, match="same 62-bit hash"):
            known.find(Column(column.ids, fields_of([other])))
    assert known.find(column)[1]


@pytest.mark.parametrize("seed", range(30))
def test_csv_is_split_as_pythons_reader_splits_it(seed):
    rng, delimiter = random.Random(seed), ",;\t"[seed % 3]

    def field():
        plain = letters(rng, 'abcdé 12"', 0, 20).lstrip(' "')
        quoted = '"' + letters(rng, ["a", "bcdefgh", '""', "\n", "\r\n", delimiter, " "], 0, 6) + '"'
        return " " * rng.randrange(2) + rng.choice([plain, plain, quoted, quoted + plain])

    text = "".join(delimiter.join(field() for _ in range(4)) + rng.choice(["\n", "\r\n", "\n\n"]) for _ in range(60))
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    rows = [(reader.line_num - 1 - "".join(row).count("\n"), row[1], row[3]) for row in reader if any(row)]
    rules = CsvRules(ord(delimiter), ord('"'), 4, 99, NO_COMMENTS, 0)
    records = csv_records(byte_view(f'{text}a{delimiter}"never closed\n'.encode()), rules, [1, 3])
    found = [(line, records.columns[1].text(i), records.columns[3].text(i)) for i, line in enumerate(records.lines)]
    assert found == rows and records.end == len(text.encode()) and records.spans_lines


@pytest.mark.parametrize("of_edges", [False, True])
@pytest.mark.parametrize("delimiter", ",\t")
def test_guards_go_where_a_cell_could_start_a_formula(delimiter, of_edges):
    def guarded(text):
        inner = re.sub(f"""[;\t\r\n{"," * (delimiter != ",")}](?=['" ]*[-=+@])""", r"\g<0>'", text)
        return "'" * bool(re.match("[-=+@#%']" if of_edges else "'*[-=+@]", text)) + inner

    rng, guards = random.Random(1), Guards(delimiter, of_edges=of_edges)
    names = [letters(rng, "a'\"=-#;,\t\n ", 1, 6) for _ in range(5000)]
    texts = label_text.packed(fields_of(names))
    written = put_on(texts, guards.places_in(texts)).fields
    assert list(map(written.text, range(5000))) == list(map(guarded, names))
    assert list(map(guards.taken_off(written).text, range(5000))) == names


def test_an_error_that_was_read_ahead_waits_for_its_turn():
    def items():
        yield from (1, 2, 3)
        raise cs.InputError("late")

    ahead = ReadAhead(items())
    assert next(ahead) == 1
    ahead.fetch(4)
    assert [next(ahead), next(ahead)] == [2, 3]
    with pytest.raises(cs.InputError, match="late"):
        next(ahead)
    ahead.close()


@pytest.mark.parametrize(("threads", "memory", "reads_ahead"), [(2, None, True), (1, None, False), (2, "20M", False)])
def test_a_file_is_read_ahead_where_there_is_room(threads, memory, reads_ahead, tmp_path, monkeypatch):
    def noting(*given):
        readers.add(threading.current_thread().name.startswith("cutsketch-reader"))
        return zoned(*given)

    readers, zoned, (pairs, rows) = set(), parquet.ParquetFile._zoned, clusters("uuids", 3000)
    monkeypatch.setattr(parquet.ParquetFile, "_zoned", noting)
    pd.DataFrame(pairs, columns=["source", "target"]).to_parquet(path := tmp_path / "p.parquet", row_group_size=70)
    answer = cs.components(path, threads=threads, memory=memory)
    assert list(answer.to_pandas().itertuples(index=False, name=None)) == rows and any(readers) == reads_ahead
    assert not any(each.name.startswith("cutsketch-reader") for each in threading.enumerate())


@pytest.mark.parametrize("name", ["t.csv", "t.tsv"])
@pytest.mark.parametrize("last", ["x;'", "x;''", "'", "x;'\""])
def test_a_guarded_table_reads_back_whatever_its_last_label(last, name, tmp_path):
    answer = cs.components([("=a", "b"), ("b", last)])
    answer.forest.write(tmp_path / name)
    assert cs.components(tmp_path / name).groups() == answer.groups()


def test_a_part_of_a_table_stays_small_though_a_long_label_names_every_row():
    answer = cs.components([("A" * 3000, f"n{i}") for i in range(20_000)])
    table = answer.to_arrow()
    assert table["component"].unique().to_pylist() == ["A" * 3000] and len(table["vertex"].unique()) == 20_001
    assert max(batch.nbytes for batch in table.to_batches()) < 6 << 20


def batch_sizes(path):
    return [len(each) for each in open_input(path, ReadOptions()).slices()]


def test_the_batches_of_parquet_follow_the_length_of_its_labels(tmp_path):
    names = distinct("uuids", 60_000)
    frame = pd.DataFrame({"source": names, "target": names[1:] + names[:1]})
    frame.astype("category").to_parquet(coded := tmp_path / "coded.parquet")
    assert len(batch_sizes(coded)) <= 2 and cs.components(coded).largest == 60_000
    frame[2000:] += "x" * 500
    frame.to_parquet(growing := tmp_path / "growing.parquet")
    assert max(batch_sizes(growing)) < 5000 and sum(batch_sizes(growing)) == 60_000


def test_uuids_that_are_stored_as_such_are_their_usual_text():
    ids = [uuid.UUID(int=random.Random(i).getrandbits(128)) for i in range(40)]
    column = pa.array([each.bytes for each in ids], pa.uuid())
    table = pa.table({"source": column[7:-1], "target": column[8:]})
    assert cs.components(table).groups() == cs.components(list(itertools.pairwise(ids[7:]))).groups()
    with pytest.raises(cs.InputError, match="row 2: the target is empty"):
        cs.components(pa.table({"source": column[:3], "target": pa.array([b"a" * 16, None, b"b" * 16], pa.uuid())}))


def test_binary_labels_are_spelled_alike_one_by_one_and_in_a_column(monkeypatch):
    rng, pieces = random.Random(1), [b"a", b" ", b"\xc3", b"\xa9", "é€".encode(), b"\xff", b"\0", b"\xc2\xa0"]
    odd = [b"".join(rng.choices(pieces, k=rng.randint(1, 4))) for _ in range(3000)]
    hashes, one_by_one = [rng.randbytes(16) for _ in range(3000)], []
    monkeypatch.setattr(spellings, "bytes_text", lambda each: one_by_one.append(each) or bytes_text(each))
    for values in (odd, hashes):
        one_by_one.clear()
        table = pa.table({"source": values, "target": [b"hub"] * 3000})[5:]
        vertices = cs.components(table, exact_labels=True).forest.vertices
        assert set(vertices) == {"hub", *map(bytes_text, values[5:])}
    assert len(one_by_one) < HEAD_ROWS + 50  # The first rows are read as objects, to choose the columns.


def test_a_pass_hears_the_same_progress_whether_or_not_files_are_read_ahead(tmp_path):
    paths = [tmp_path / f"{name}.parquet" for name in "ab"]
    for path in paths:
        pq.write_table(pa.table({"source": range(1000), "target": range(1, 1001)}), path, row_group_size=100)

    def heard(threads):
        shares, census, executor = [], MeasureInput(), LocalExecutor(Resources(threads))
        census.note_progress = shares.append
        executor.run(census, executor.open(paths, ReadOptions()))
        return shares

    assert heard(2) == heard(1) == [0.15, 0.35, 0.55, 0.75, 0.95]
