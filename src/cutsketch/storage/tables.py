"""Tables of labels, written as CSV, TSV or Parquet by extension."""

import contextlib
import io
import os
import re
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from cutsketch.base.atomic import atomic_file
from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array
from cutsketch.base.keyed import slices
from cutsketch.base.terminal import shown
from cutsketch.base.urls import shown_path
from cutsketch.readers.guards import GUARD, Guards
from cutsketch.readers.own_tables import EDGE_COLUMNS, are_answer_columns, has_the_mark, header_line, own_table
from cutsketch.storage.frames import ROWS_AT_ONCE, LabelTable, arrow_batches, arrow_schema
from cutsketch.storage.overwriting import OutputKind, check_output
from cutsketch.updates.labels import Labels
from cutsketch.updates.names import Label, fields_of, identify
from cutsketch.updates.spellings import TUPLE_MARK

_NOT_WRITTEN = re.compile(r"\.(xlsx?|(nd)?jsonl?|gz|bz2|xz|zst|zip|gml|graphml|bin|mtx|graph|metis|clq|col|gr|dimacs)")
_COMMENT = re.compile(rb"\n[#%]+\s")  # Bare at the start of a row, such a label would read back as one.
_LONGEST_HEADER = 1 << 20


def check_table_path(path: str | os.PathLike[str]) -> str:
    extension = os.path.splitext(shown_path(path))[1].lower()
    if _NOT_WRITTEN.fullmatch(extension):
        raise InputError(f"cannot write {shown_path(path)}: tables are written as .csv, .tsv or .parquet")
    return extension


def write_table(
    path: str | os.PathLike[str],
    table: LabelTable,
    inputs: tuple[str, ...],
    *,
    guard: bool,
    force: bool,
    is_of_no_rows: bool,
) -> tuple[str, ...]:
    """Return the notices."""
    extension = check_table_path(path)
    check_output(path, TABLE, inputs, force=force)
    if is_of_no_rows or not table.labels.count:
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


def tuple_vertices(labels: Labels) -> Array:
    """The vertices whose labels are tuples."""
    if (text := labels.column().text) is None:
        return np.empty(0, np.int64)
    filled = np.flatnonzero(text.starts < text.ends)
    marked = filled[text.data[text.starts[filled]] == TUPLE_MARK.encode()[0]]
    is_tuple = (isinstance(name, tuple) for names in _names(labels, marked) for name in names)
    tuples: Array = marked[np.fromiter(is_tuple, np.bool_, len(marked))]
    return tuples


def refuse_look_alikes(labels: Labels, failure: str) -> None:
    """A table has only text for a tuple, and another label may be that very text."""
    for names in _names(labels, tuple_vertices(labels)):
        written = list(map(str, names))
        for row in np.flatnonzero(labels.find(identify(fields_of(written)))[0] >= 0)[:1]:
            raise InputError(f"{failure}: {shown(written[row])} is both a tuple and a text; rename one")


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


def _write_text(file: BinaryIO, table: LabelTable, delimiter: str, *, guard: bool) -> Label | None:
    """Return a label that got a guard."""
    guards, examples = Guards(delimiter, of_edges=table.header == EDGE_COLUMNS), list[Label]()

    def guarded(label: Label) -> str:
        if not guards.are_needed(label):
            return str(label)
        examples[:] = examples or [label]
        return guards.put_on(label)

    header = header_line(table.header, delimiter, guarded=_is_read_as_guarded(table, guards, guard=guard))
    file.write(f"{header}\n".encode())
    for batch in arrow_batches(table, guarded if guard else str):
        file.write(_lines_of(batch, delimiter))
    return next(iter(examples), None)


def _lines_of(batch: Any, delimiter: str) -> bytes:
    """Arrow quotes all the text or none, and refuses none where a label needs quotes."""
    import pyarrow.csv

    def written(quoting: str) -> bytes:
        options = pyarrow.csv.WriteOptions(include_header=False, delimiter=delimiter, quoting_style=quoting)
        pyarrow.csv.write_csv(batch, lines := io.BytesIO(), options)
        return lines.getvalue()

    with contextlib.suppress(pyarrow.ArrowInvalid):
        if not _COMMENT.search(b"\n" + (bare := written("none"))):
            return bare
    return written("needed")


def _is_read_as_guarded(table: LabelTable, guards: Guards, *, guard: bool) -> bool:
    """Where both would do, a table gets the header whose names are plain to a CSV parser and to the eye."""
    labels = table.labels
    if table.header != EDGE_COLUMNS:
        return guard or (text := labels.column().text) is None or guards.taken_off(text) is text
    names = (name for names in _names(labels, np.arange(labels.count)) for name in names)
    # The edge from `source` to `target` would pass for a repeated header.
    return guard and table.has_text and any(guards.are_needed(name) or name == "source" for name in names)


def _write_parquet(file: BinaryIO, table: LabelTable) -> None:
    import pyarrow.parquet

    # A dictionary of integers that seldom repeat takes most of the time, and saves nothing.
    with pyarrow.parquet.ParquetWriter(file, arrow_schema(table), use_dictionary=table.has_text) as writer:
        for batch in arrow_batches(table):
            writer.write_batch(batch)


def _names(labels: Labels, vertices: Array) -> Iterator[list[Label]]:
    return (labels.names(vertices[part]) for part in slices(len(vertices), ROWS_AT_ONCE))
