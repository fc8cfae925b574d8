"""Tables of labels, written as CSV, TSV or Parquet by extension."""

import csv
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
from cutsketch.readers.layout.vocabulary import GUARD
from cutsketch.updates.labels import Labels
from cutsketch.updates.names import Label, fields_of, identify
from cutsketch.updates.spellings import TUPLE_MARK

# A spreadsheet runs a cell that starts with one of these. Past a guard of its own it needs one more, to stay distinct.
_FORMULA = re.compile(f"{GUARD}*[-=+@]")
# These would also read back as a comment, or lose a guard of their own.
_FORMULA_OR_MISREAD = re.compile(f"[-=+@#%{GUARD}]")
_NOT_WRITTEN = re.compile(r"\.(xlsx?|(nd)?jsonl?|gz|bz2|xz|zst|zip|gml|graphml|bin|mtx|graph|metis|clq|col|gr|dimacs)")
_ROWS_AT_ONCE = 1 << 16


def check_table_path(path: str | os.PathLike[str]) -> str:
    extension = os.path.splitext(path)[1].lower()
    if _NOT_WRITTEN.fullmatch(extension):
        raise InputError(f"cannot write {os.fspath(path)}: tables are written as .csv, .tsv or .parquet")
    return extension


def write_table(
    path: str | os.PathLike[str], labels: Labels, columns: dict[str, Array], *, guard: bool
) -> tuple[str, ...]:
    """The columns hold vertices. Return the notices."""
    return _write(path, labels, columns, _FORMULA if guard else None)


def write_edges(path: str | os.PathLike[str], labels: Labels, u: Array, v: Array, *, guard: bool) -> tuple[str, ...]:
    """Where any label needs a guard the header gets one too, which tells the reader to take them off."""
    mark = ""
    if guard and check_table_path(path) != ".parquet" and labels.column().text is not None:
        names = (name for names in _named_rows(labels, {"": np.arange(labels.count)}) for name in names[0])
        mark = GUARD * any(_needs(_FORMULA_OR_MISREAD, name) or name == "source" for name in names)
    return _write(path, labels, {f"{mark}source": u, f"{mark}target": v}, _FORMULA_OR_MISREAD if guard else None)


def _needs(guarded: re.Pattern[str], label: Label) -> bool:
    return isinstance(label, str) and guarded.match(label) is not None


def _write(
    path: str | os.PathLike[str], labels: Labels, columns: dict[str, Array], guarded: re.Pattern[str] | None
) -> tuple[str, ...]:
    extension, example = check_table_path(path), None
    _refuse_look_alikes(path, labels)
    with atomic_file(path) as file:
        if extension == ".parquet":
            _write_parquet(file, labels, columns)
            return ()
        text = io.TextIOWrapper(file, "utf-8", newline="")
        # The default line ending makes the writer quote a label that holds either CR or LF.
        writer = csv.writer(_LineFeeds(text), delimiter="\t" if extension == ".tsv" else ",")
        writer.writerow(columns)
        for names in _named_rows(labels, columns):
            if guarded is not None and labels.column().text is not None:
                example = example or next((x for each in names for x in each if _needs(guarded, x)), None)
                names = [[f"{GUARD}{x}" if _needs(guarded, x) else x for x in each] for each in names]
            writer.writerows(zip(*names, strict=True))
        text.detach()
    if example is None:
        return ()
    return (
        f"{os.fspath(path)}: labels such as {shown(example)} are written with a leading {GUARD}, so that no program "
        "takes them for a formula or a comment; --no-guard writes them as they are",
    )


def _refuse_look_alikes(path: str | os.PathLike[str], labels: Labels) -> None:
    """A table has only text for a tuple, and another label may be that very text."""
    if (text := labels.column().text) is None:
        return
    filled = np.flatnonzero(text.starts < text.ends)
    marked = filled[text.data[text.starts[filled]] == TUPLE_MARK.encode()[0]]
    for (names,) in _named_rows(labels, {"": marked}):
        written = [str(name) for name in names if isinstance(name, tuple)]
        for row in np.flatnonzero(labels.find(identify(fields_of(written)))[0] >= 0)[:1]:
            raise InputError(
                f"cannot write {os.fspath(path)}: {shown(written[row])} is both a tuple and a text; rename one"
            )


class _LineFeeds:
    def __init__(self, text: io.TextIOWrapper) -> None:
        self._text = text

    def write(self, row: str) -> int:
        return self._text.write(row[:-2] + "\n")


def _write_parquet(file: BinaryIO, labels: Labels, columns: dict[str, Array]) -> None:
    import pyarrow
    import pyarrow.parquet

    as_text = labels.column().text is not None
    schema = pyarrow.schema(dict.fromkeys(columns, pyarrow.string() if as_text else pyarrow.int64()))
    with pyarrow.parquet.ParquetWriter(file, schema) as writer:
        for part in slices(len(next(iter(columns.values()))), _ROWS_AT_ONCE):
            arrays = [_arrow_array(labels, vertices[part], as_text=as_text) for vertices in columns.values()]
            writer.write_batch(pyarrow.RecordBatch.from_arrays(arrays, schema=schema))


def _arrow_array(labels: Labels, vertices: Array, *, as_text: bool) -> Any:
    """From buffers, since Arrow's own converters would import pandas."""
    import pyarrow

    if not as_text:
        return pyarrow.Array.from_buffers(
            pyarrow.int64(), len(vertices), [None, pyarrow.py_buffer(labels.ids[vertices])]
        )
    text = fields_of(list(map(str, labels.names(vertices))))
    buffers = [None, pyarrow.py_buffer(np.append(0, text.ends)), pyarrow.py_buffer(text.data)]
    return pyarrow.Array.from_buffers(pyarrow.large_string(), len(vertices), buffers).cast(pyarrow.string())


def _named_rows(labels: Labels, columns: dict[str, Array]) -> Iterator[list[list[Label]]]:
    for part in slices(len(next(iter(columns.values()))), _ROWS_AT_ONCE):
        yield [labels.names(vertices[part]) for vertices in columns.values()]
