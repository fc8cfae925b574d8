"""The table of a view, written as CSV, TSV or Parquet by extension."""

import contextlib
import io
import os
import re
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from cutsketch.base.atomic import atomic_file
from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array
from cutsketch.base.remote.urls import shown_path
from cutsketch.base.terminal import shown
from cutsketch.output.frames import arrow_batch, arrow_schema, in_parts, table_of
from cutsketch.output.spelling import refuse_look_alikes, written_texts
from cutsketch.output.tables import LabelTable
from cutsketch.output.view import View
from cutsketch.readers.own_tables import EDGE_COLUMNS, are_answer_columns, has_the_mark, header_line, own_table
from cutsketch.readers.text.guards import GUARD, Guards, put_on
from cutsketch.storage.overwriting import OutputKind, check_output
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.names import Label, column_of
from cutsketch.updates.labels.text import TEXT, Texts, kinds_of

_NOT_WRITTEN = re.compile(r"\.(xlsx?|(nd)?jsonl?|gz|bz2|xz|zst|zip|gml|graphml|bin|mtx|graph|metis|clq|col|gr|dimacs)")
_COMMENT = re.compile(rb"\n[#%]+\s")  # Bare at the start of a row, such a label would read back as one.
_LONGEST_HEADER = 1 << 20
_FAST_LEVEL = -3


def check_table_path(path: str | os.PathLike[str]) -> str:
    extension = os.path.splitext(shown_path(path))[1].lower()
    if _NOT_WRITTEN.fullmatch(extension):
        raise InputError(f"cannot write {shown_path(path)}: tables are written as .csv, .tsv or .parquet")
    return extension


def write_table(path: str | os.PathLike[str], view: View, *, guard: bool, force: bool) -> tuple[str, ...]:
    """Return the notices."""
    table, extension = table_of(view), check_table_path(path)
    check_output(path, TABLE, view.inputs, force=force)
    if view.facts.get("updates") == 0 or not table.labels.count:  # It may have declared vertices all the same.
        check_output(path, _TABLE_OF_NOTHING, (), force=force)
    refuse_look_alikes(table.labels, f"cannot write {shown_path(path)}")
    with atomic_file(path) as file:
        if extension == ".parquet":
            _write_parquet(file, table)
            return ()
        example = _write_text(file, table, "\t" if extension == ".tsv" else ",", guard=guard)
    if example is None:
        return ()
    return (
        f"{shown_path(path)}: labels such as {shown(example)} are written with an added {GUARD}, so that no program "
        "takes them for a formula or a comment; cutsketch takes it off again, and --no-guard leaves it out",
    )


def _own_table_has_rows(file: BinaryIO) -> bool | None:
    """None if it is no table that cutsketch could have written."""
    if not (header := file.readline(_LONGEST_HEADER)).startswith(b"PAR1"):
        return bool(file.read(1)) if own_table(header.decode(errors="replace")) else None
    import pyarrow.parquet

    try:
        footer = pyarrow.parquet.read_metadata(file)
    except pyarrow.ArrowException:
        return None
    names, is_marked = footer.schema.names, has_the_mark(footer.metadata)
    return footer.num_rows > 0 if are_answer_columns(names) or (names == EDGE_COLUMNS and is_marked) else None


TABLE = OutputKind(
    lambda file: _own_table_has_rows(file) is not None, "it does not have the header of a table of cutsketch's"
)
_TABLE_OF_NOTHING = OutputKind(
    lambda file: not _own_table_has_rows(file), "the input is empty, so the rows in it would be lost"
)


class _Guarded(NamedTuple):
    """A column of labels with their guards, and the rows that got one."""

    texts: Texts
    rows: Array


def _write_text(file: BinaryIO, table: LabelTable, delimiter: str, *, guard: bool) -> Label | None:
    """Return a label that got a guard."""
    guards, labels, example = Guards(delimiter, of_edges=table.header == EDGE_COLUMNS), table.labels, None

    def written(part: LabelTable) -> tuple[bytes, list[Label]]:
        columns = list(part.vertices.values()) if guard and part.has_text else []
        guarded = [_guarded(labels, column, guards) for column in columns]
        firsts = (column[each.rows[:1]] for column, each in zip(columns, guarded, strict=True) if len(each.rows))
        lines = _lines_of(arrow_batch(part, [each.texts for each in guarded]), delimiter)
        return lines, [name for first in firsts for name in labels.names(first)]

    header = header_line(table.header, delimiter, guarded=_is_read_as_guarded(table, guards, guard=guard))
    file.write(f"{header}\n".encode())
    for lines, examples in in_parts(table, written):
        file.write(lines)
        example = examples[0] if example is None and examples else example
    return example


def _guarded(labels: Labels, vertices: Array, guards: Guards) -> _Guarded:
    texts = written_texts(labels, vertices)
    rows = texts.offsets.searchsorted(places := guards.places_in(texts), "right") - 1
    is_no_number = kinds_of(labels.column().select(vertices[rows])) >= TEXT
    return _Guarded(put_on(texts, places[is_no_number]), rows[is_no_number])


def _lines_of(batch: Any, delimiter: str) -> bytes:
    """Arrow quotes all the text or none, and refuses none where a label needs quotes."""
    import pyarrow.csv

    def written(quoting: str) -> bytes:
        options = pyarrow.csv.WriteOptions(include_header=False, delimiter=delimiter, quoting_style=quoting)
        pyarrow.csv.write_csv(batch, lines := io.BytesIO(), options)
        return lines.getvalue()

    with contextlib.suppress(pyarrow.ArrowInvalid):
        bare = written("none")
        if not ((b"#" in bare or b"%" in bare) and _COMMENT.search(b"\n" + bare)):
            return bare
    return written("needed")


def _is_read_as_guarded(table: LabelTable, guards: Guards, *, guard: bool) -> bool:
    """Where both would do, a table gets the header whose names are plain to a CSV parser and to the eye."""
    labels = table.labels
    if table.header != EDGE_COLUMNS:
        return guard or (text := labels.column().text) is None or guards.taken_off(text) is text
    if not (guard and table.has_text):
        return False
    if labels.find(column_of(["source"], "the header"))[1]:  # Its edge to `target` would pass for a repeated header.
        return True
    everyone = LabelTable(labels, {"vertex": np.arange(labels.count)}, {})
    return any(in_parts(everyone, lambda part: len(_guarded(labels, part.vertices["vertex"], guards).rows)))


def _write_parquet(file: BinaryIO, table: LabelTable) -> None:
    import pyarrow.parquet

    # The writer has one thread. It would spend most of its time on dictionaries of labels that seldom repeat, on
    # the ranges of unsorted columns, and on Snappy, which takes longer than Zstandard to save the same.
    options = {"use_dictionary": False, "write_statistics": table.header[:1], "compression": "zstd"}
    with pyarrow.parquet.ParquetWriter(file, arrow_schema(table), compression_level=_FAST_LEVEL, **options) as writer:
        for batch in in_parts(table, arrow_batch):
            writer.write_batch(batch)
