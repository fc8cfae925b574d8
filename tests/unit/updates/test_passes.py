"""The pieces that every question stands on: passes and their executors, transforms, and the two tables."""

import io
import itertools
import pickle
import tarfile
import threading

import numpy as np
import pytest

import cutsketch as cs
from cutsketch.base.memory.resources import Resources
from cutsketch.engine.executors.local import LocalExecutor
from cutsketch.readers import format_table
from cutsketch.streams.transforms import RefuseDeletions, Transform
from cutsketch.updates.passes import Pass

from support.families import filled, parse, signed_rows
from support.graph_reading import binary
from support.row_numbers import RowNumbers, stream_of

LONG_PATH = "".join(f"{i} {i + 1}\n" for i in range(700_000))  # Three rounds of chunks.


class Recorder(Pass):
    """Keeps the sources and the last place of each batch, and who called what."""

    def __init__(self):
        self.sources, self.places, self.calls = [], [], []

    def declare(self, vertices):
        self.calls.append(("declare", list(vertices)))

    def prepare(self, batch):
        return batch

    def add(self, prepared):
        self.calls.append(("add", threading.current_thread()))
        self.sources += [batch.sources.ids for batch in prepared]
        self.places += [batch.place(batch.size - 1) for batch in prepared if batch.size]

    def finish(self, report):
        self.calls.append(("finish", report.notices))
        return np.concatenate(self.sources).tolist()


class EvenSources(Transform):
    def apply(self, batch):
        return batch.select(batch.sources.ids % 2 == 0)


class Undo(Transform):
    may_delete = True

    def apply(self, batch):
        return batch._replace(deltas=-batch.deltas)


def run(work, stream, threads=3):
    return LocalExecutor(Resources(threads)).run(work, stream)


@pytest.mark.parametrize("threads", [1, 3])
def test_a_pass_is_declared_to_added_to_in_order_and_finished(threads, write):
    work = Recorder()
    assert run(work, stream_of(write(LONG_PATH), vertices=5), threads) == list(range(700_000))
    assert work.calls == [("declare", [range(5)]), *[("add", threading.current_thread())] * 3, ("finish", ())]


def test_rows_keep_their_line_numbers_through_transforms(write):
    work = Recorder()
    assert run(work, stream_of(path := write(LONG_PATH), EvenSources())) == list(range(0, 700_000, 2))
    assert work.places == [f"{path}, line {sources[-1] + 1}" for sources in work.sources]
    with pytest.raises(cs.InputError, match="line 4: this is a deletion"):
        run(Recorder(), stream_of(write("+ 1 2\n- 1 2\n+ 2 3\n- 2 3\n"), EvenSources(), RefuseDeletions()))


def test_a_format_counts_its_records_before_any_transform(write):
    matrix = "%%MatrixMarket matrix coordinate pattern general\n3 3 {}\n1 2\n2 3\n"
    work = Recorder()
    assert run(work, stream_of(write(matrix.format(2)), EvenSources())) == [2] and work.calls[-1] == ("finish", ())
    with pytest.raises(cs.InputError, match="it has 2 of the 3 entries"):
        run(Recorder(), stream_of(write(matrix.format(3)), EvenSources()))


def test_a_transform_that_needs_order_gets_it(write):
    numbers = RowNumbers()
    assert run(Recorder(), stream_of(write(LONG_PATH), EvenSources(), numbers)) == list(range(350_000))
    assert numbers.threads == {threading.current_thread()}


def test_a_transform_that_may_delete_keeps_a_stream_from_passing_as_insert_only():
    assert stream_of([(1, 2)], EvenSources()).cannot_delete
    assert stream_of([(1, 2)], Undo()).shows_deletions and not stream_of([(1, 2)], Undo()).cannot_delete


def test_a_deletion_late_in_a_short_edge_list_is_applied(write, cli):
    """The whole text is in the first look, but only its first rows show the layout."""
    content = "".join(f"{i} {i + 1}\n" for i in range(2500)) + "- 7 8\n"
    for source in (write(content), io.BytesIO(content.encode())):
        answer = cs.components(source)
        assert (answer.updates, answer.count) == (2501, 2)
    assert cli("components", write(content), "--every", 9999, "--json").json["components"] == 2


def test_the_help_and_the_errors_list_the_table_of_formats(cli):
    names = [format.name for format in format_table.FORMATS]
    assert f"One of {', '.join(names)}." in " ".join(cli("bridges", "--help").out.split())
    with pytest.raises(cs.InputError, match=f"takes {', '.join(names)}$"):
        cs.components([], format="xls")
    every_name = [name for format in format_table.FORMATS for name in (format.name, *format.other_names)]
    assert len(set(every_name)) == len(every_name)


def test_the_strongest_evidence_names_a_format_whatever_the_order_of_the_table(write, monkeypatch):
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w") as tar:
        tar.add(write("1 2\n"), "g.txt")
    like_a_zip = binary(int.from_bytes(b"PK\3\4", "little"), [(0, 0, 1)])
    for formats in (format_table.FORMATS, format_table.FORMATS[::-1]):
        monkeypatch.setattr(format_table, "FORMATS", formats)
        assert cs.components(write(archive.getvalue(), "g.tar")).vertices == 2
        assert type(stream_of(write(like_a_zip, "g.parquet")).inputs[0]).__name__ == "BinaryStream"
        assert cs.components(write("p edge 3 1\ne 1 2\n", "g.graph")).vertices == 3
        assert cs.components(write("1 2\n2 3\n", "g.bin")).vertices == 3


def test_the_question_decides_what_is_checked():
    rows = signed_rows(parse("a-b b-c"))
    answers = [cs.edge_connectivity(rows, 2), cs.minimum_cut(rows), cs.components(rows), cs.bridges(rows)]
    for true, other in itertools.permutations([answer.to_dict() for answer in answers], 2):
        assert "another question" in cs.verify(other | true, rows).refuted[0]
    assert not cs.verify(answers[0].to_dict() | {"question": "mincut", "value": 77}, rows).valid


def test_pickles_name_the_home_of_the_sketches():
    for kind in (cs.EdgeSketch, cs.VertexSketch):
        pickled = pickle.dumps(filled(kind(2), parse("a-b")), protocol=0)
        assert pickled.startswith(b"ccutsketch.sketches\nfrom_bytes\n") and type(pickle.loads(pickled)) is kind
        assert kind.__module__ == "cutsketch.sketches"
        assert type(pickle.loads(pickled.replace(b"cutsketch.sketches", b"cutsketch", 1))) is kind  # As 1.1.0 wrote.
