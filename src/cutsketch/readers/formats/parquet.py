"""Parquet files, a row group at a time, and only the columns that are used."""

import contextlib
import dataclasses
import functools
import itertools
from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow
import pyarrow.parquet

from cutsketch.base.errors import InputError
from cutsketch.readers.arrow import arrow_column, head_rows
from cutsketch.readers.files import ByteSource
from cutsketch.readers.inputs import Chunk, Input, Share
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.typed import HEAD_ROWS, TypedInput, layout_of
from cutsketch.updates.batch import CHUNK_UPDATES
from cutsketch.updates.names import Place, Values
from cutsketch.updates.times import Times

_BATCH_BYTES = 4 << 20
_BUFFER_BYTES, _REQUEST_BYTES = 1 << 20, 4 << 20  # For each column.


class ParquetFile(TypedInput):
    def __init__(self, source: ByteSource, options: ReadOptions) -> None:
        self.source = source
        with _opened(source) as file:
            first = next(file.iter_batches(HEAD_ROWS, use_threads=False), None)
            self.names = file.schema_arrow.names
            rows = list(head_rows(first)) if first else []
            options = _with_ends_in_the_index(source.name, file.schema_arrow, rows, options)
            layout = layout_of(source.name, self.names, rows, options)
            self.group_rows = [file.metadata.row_group(i).num_rows for i in range(file.num_row_groups)]
        for name in (self.names[index] for index in layout.used if first):
            if self.names.count(name) > 1:  # Arrow reads them by name.
                raise InputError(f"{source.name}: two columns are named {name!r}; rename one")
        # Batches of long labels have fewer rows, so that they take no more memory than others.
        head_bytes = sum(first.column(index).nbytes for index in layout.used) if first else 0
        fitting = _BATCH_BYTES * len(first) // head_bytes if first and head_bytes else CHUNK_UPDATES
        self._batch_rows = min(max(fitting, 1), CHUNK_UPDATES)
        super().__init__(source.name, layout, path=source.path, size=sum(self.group_rows))

    def slices(self) -> Iterator[Any]:
        return self._slices_of(range(len(self.group_rows)))

    def column(self, rows: Any, index: int, place: Place) -> Values | Times:
        return arrow_column(rows.column(self.names[index]), self.layout, index, place)

    def split(self, shares: int) -> list[Input]:
        if not self.source.seekable:  # Each share would make a copy of the whole.
            return [self]
        count = len(self.group_rows)
        runs = (list(run) for _, run in itertools.groupby(range(count), lambda group: group * shares // count))
        before = [0, *itertools.accumulate(self.group_rows)]
        return [
            Share(
                self, functools.partial(self._chunks_within, groups), range(before[groups[0]], before[groups[-1] + 1])
            )
            for groups in runs
        ]

    def _chunks_within(self, groups: list[int]) -> Iterator[Chunk]:
        return self.chunks_of(self._slices_of(groups), sum(self.group_rows[: groups[0]]))

    def _slices_of(self, groups: Iterable[int]) -> Iterator[Any]:
        with _opened(self.source) as file:
            for group in (group for group in groups if self.group_rows[group]):
                wanted = [self.names[index] for index in self.layout.used]
                yield from file.iter_batches(self._batch_rows, [group], wanted, use_threads=False)


def _with_ends_in_the_index(name: str, schema: Any, rows: list[Any], options: ReadOptions) -> ReadOptions:
    """pandas stores an index last. Several named levels, as after a `groupby`, come first in the frame itself."""
    levels = _named_levels(schema)
    if len(levels) < 2 or not rows or options.source_column is not None or options.target_column is not None:
        return options
    order = [*levels, *(i for i in range(len(schema.names)) if i not in levels)]
    ends_only = dataclasses.replace(options, weighted=False, weight_column=None, op_column="none", delete_value=None)
    try:
        layout = layout_of(name, [schema.names[i] for i in order], ([row[i] for i in order] for row in rows), ends_only)
    except InputError:
        shown = ", ".join(f"{i + 1} ({schema.names[i]})" for i in levels)
        raise InputError(
            f"{name}: cannot tell which two columns hold the ends of edges; pass --source and --target. "
            f"The index that pandas saved is in the columns {shown}"
        ) from None
    if min(layout.source, layout.target) >= len(levels) or max(layout.source, layout.target) >= len(order):
        return options
    return dataclasses.replace(options, source_column=order[layout.source] + 1, target_column=order[layout.target] + 1)


def _named_levels(schema: Any) -> list[int]:
    try:
        stored = [level for level in schema.pandas_metadata["index_columns"] if level in schema.names]
    except (ValueError, TypeError, KeyError):
        return []
    return [schema.names.index(level) for level in stored if not level.startswith("__index_level_")]


@contextlib.contextmanager
def _opened(source: ByteSource) -> Iterator[Any]:
    """Parquet keeps its index at the end, so what cannot seek lands on disk first."""
    is_on_disk = source.seekable and not source.is_remote
    buffer_bytes = _REQUEST_BYTES if source.is_remote else _BUFFER_BYTES
    try:
        with (
            contextlib.nullcontext(source.path) if is_on_disk else source.as_file() as stored,
            pyarrow.parquet.ParquetFile(stored, buffer_size=buffer_bytes, pre_buffer=False) as file,
        ):
            yield file
    except (pyarrow.ArrowException, OSError, UnicodeDecodeError) as error:
        raise InputError(f"{source.name}: the Parquet file is truncated or damaged ({error})") from error
