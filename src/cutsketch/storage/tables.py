"""Tables of labels, written as CSV, TSV or Parquet by extension."""

import csv
import io
import os
import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from cutsketch.base.atomic import atomic_file
from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array
from cutsketch.base.keyed import slices
from cutsketch.base.terminal import shown
from cutsketch.base.urls import shown_path
from cutsketch.readers.layout.vocabulary import GUARD
from cutsketch.storage.frames import ROWS_AT_ONCE, LabelTable, arrow_batches, arrow_schema
from cutsketch.storage.guards import FORMULA, FORMULA_OR_MISREAD
from cutsketch.updates.labels import Labels
from cutsketch.updates.names import Label, fields_of, identify
from cutsketch.updates.spellings import TUPLE_MARK

_NOT_WRITTEN = re.compile(r"\.(xlsx?|(nd)?jsonl?|gz|bz2|xz|zst|zip|gml|graphml|bin|mtx|graph|metis|clq|col|gr|dimacs)")


def check_table_path(path: str | os.PathLike[str]) -> str:
    extension = os.path.splitext(shown_path(path))[1].lower()
    if _NOT_WRITTEN.fullmatch(extension):
        raise InputError(f"cannot write {shown_path(path)}: tables are written as .csv, .tsv or .parquet")
    return extension


def write_table(path: str | os.PathLike[str], table: LabelTable, *, guard: bool) -> tuple[str, ...]:
    """Return the notices."""
    return _write(path, table, FORMULA if guard else None)


def write_edges(path: str | os.PathLike[str], table: LabelTable, *, guard: bool) -> tuple[str, ...]:
    """Where any label needs a guard the header gets one too, which tells the reader to take them off."""
    mark, labels = "", table.labels
    if guard and check_table_path(path) != ".parquet" and table.has_text:
        names = (name for names in _names(labels, np.arange(labels.count)) for name in names)
        mark = GUARD * any(_needs(FORMULA_OR_MISREAD, name) or name == "source" for name in names)
    marked = {mark + name: column for name, column in table.vertices.items()}
    return _write(path, table._replace(vertices=marked), FORMULA_OR_MISREAD if guard else None)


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


def _needs(guarded: re.Pattern[str], label: Label) -> bool:
    return isinstance(label, str) and guarded.match(label) is not None


def _write(path: str | os.PathLike[str], table: LabelTable, guarded: re.Pattern[str] | None) -> tuple[str, ...]:
    extension, example = check_table_path(path), None
    refuse_look_alikes(table.labels, f"cannot write {shown_path(path)}")
    with atomic_file(path) as file:
        if extension == ".parquet":
            _write_parquet(file, table)
            return ()
        text = io.TextIOWrapper(file, "utf-8", newline="")
        # The default line ending makes the writer quote a label that holds either CR or LF.
        writer = csv.writer(_LineFeeds(text), delimiter="\t" if extension == ".tsv" else ",")
        writer.writerow(table.header)
        for part in table.parts():
            names = [table.labels.names(column[part]) for column in table.vertices.values()]
            if guarded is not None and table.has_text:
                example = example or next((x for each in names for x in each if _needs(guarded, x)), None)
                names = [[f"{GUARD}{x}" if _needs(guarded, x) else x for x in each] for each in names]
            writer.writerows(zip(*names, *(column[part].tolist() for column in table.numbers.values()), strict=True))
        text.detach()
    if example is None:
        return ()
    return (
        f"{shown_path(path)}: labels such as {shown(example)} are written with a leading {GUARD}, so that no program "
        "takes them for a formula or a comment; --no-guard writes them as they are",
    )


class _LineFeeds:
    def __init__(self, text: io.TextIOWrapper) -> None:
        self._text = text

    def write(self, row: str) -> int:
        return self._text.write(row[:-2] + "\n")


def _write_parquet(file: BinaryIO, table: LabelTable) -> None:
    import pyarrow.parquet

    # A dictionary of integers that seldom repeat takes most of the time, and saves nothing.
    with pyarrow.parquet.ParquetWriter(file, arrow_schema(table), use_dictionary=table.has_text) as writer:
        for batch in arrow_batches(table):
            writer.write_batch(batch)


def _names(labels: Labels, vertices: Array) -> Iterator[list[Label]]:
    return (labels.names(vertices[part]) for part in slices(len(vertices), ROWS_AT_ONCE))
