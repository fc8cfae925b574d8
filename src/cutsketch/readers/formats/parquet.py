"""Parquet files, a row group at a time, and only the columns that are used."""

import contextlib
import functools
import itertools
from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow
import pyarrow.parquet

from cutsketch.base.errors import InputError
from cutsketch.readers.bytes.files import ByteSource
from cutsketch.readers.inputs import Chunk, Input, Share
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.own_tables import repeat_in
from cutsketch.readers.pandas_index import with_stored_ends
from cutsketch.readers.typed import HEAD_ROWS, TypedInput, layout_of
from cutsketch.readers.values.arrow import arrow_column, batch_column, head_rows
from cutsketch.updates.batch import CHUNK_UPDATES
from cutsketch.updates.labels.names import Place, Values
from cutsketch.updates.times import Times

_BATCH_BYTES = 4 << 20
_BUFFER_BYTES, _REQUEST_BYTES = 1 << 16, 4 << 20  # For each column. A page that is larger is spared a copy.


class ParquetFile(TypedInput):
    """A Parquet file."""

    def __init__(self, source: ByteSource, options: ReadOptions) -> None:
        self.source = source
        with _opened(source) as file:
            first = next(file.iter_batches(HEAD_ROWS, use_threads=False), None)
            self.names, repeat = file.schema_arrow.names, repeat_in(file.schema_arrow.metadata)
            self._in_utc = {column.path for column in file.schema if column.physical_type == "INT96"}
            rows = list(head_rows(self._zoned(first))) if first else []
            options = with_stored_ends(source.name, file.schema_arrow, rows, options)
            layout = layout_of(source.name, self.names, rows, options)
            self.group_rows = [file.metadata.row_group(i).num_rows for i in range(file.num_row_groups)]
        for name in (self.names[index] for index in layout.used if first):
            if self.names.count(name) > 1:  # Arrow reads them by name.
                raise InputError(f"{source.name}: two columns are named {name!r}; rename one")
        head = [first.column(index) for index in layout.used] if first else []
        self._head_row_bytes = sum(_bytes_a_row(each.dictionary if _is_coded(each) else each) for each in head)
        # Arrow builds such a column's dictionary anew for each batch.
        self._least_rows = max((len(each.dictionary) for each in head if _is_coded(each)), default=0)
        super().__init__(source.name, layout, path=source.path, size=sum(self.group_rows), repeat=repeat)

    def slices(self) -> Iterator[Any]:
        return self._slices_of(range(len(self.group_rows)))

    def column(self, rows: Any, index: int, place: Place) -> Values | Times:
        return arrow_column(batch_column(rows, self.names[index]), self.layout, index, place)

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
            wanted = [self.names[index] for index in self.layout.used]
            for group in (group for group in groups if self.group_rows[group]):
                rows = self._batch_rows(file.metadata.row_group(group), wanted)
                for batch in file.iter_batches(max(rows, self._least_rows), [group], wanted, use_threads=False):
                    yield from (self._zoned(batch.slice(start, rows)) for start in range(0, len(batch), rows))

    def _batch_rows(self, group: Any, wanted: list[str]) -> int:
        """Batches of long labels have fewer rows, so that they take no more memory than others."""
        columns = map(group.column, range(group.num_columns))
        stored = sum(each.total_uncompressed_size for each in columns if each.path_in_schema in wanted)
        row_bytes = max(self._head_row_bytes, stored / group.num_rows, 1)
        return min(max(int(_BATCH_BYTES / row_bytes), 1), CHUNK_UPDATES)

    def _zoned(self, batch: Any) -> Any:
        """Spark, Hive and Impala store times as INT96. Those are in UTC, but Arrow gives them no zone."""
        for index in (i for i, name in enumerate(batch.schema.names) if name in self._in_utc):
            zoned = batch.column(index).view(pyarrow.timestamp("us", "UTC"))
            batch = batch.set_column(index, batch.schema.names[index], zoned)
        return batch


def _is_coded(column: Any) -> bool:
    return isinstance(column, pyarrow.DictionaryArray)


def _bytes_a_row(column: Any) -> float:
    return float(column.nbytes / max(len(column), 1))


@contextlib.contextmanager
def _opened(source: ByteSource) -> Iterator[Any]:
    """Parquet keeps its index at the end, so what cannot seek lands on disk first."""
    options = {
        "buffer_size": _REQUEST_BYTES if source.is_remote else _BUFFER_BYTES,
        "pre_buffer": False,
        "page_checksum_verification": True,
        "coerce_int96_timestamp_unit": "us",  # In nanoseconds, the year 9999 would wrap round to 1816.
        "arrow_extensions_enabled": True,  # So that a UUID is known for one.
    }
    try:
        with pyarrow.parquet.ParquetFile(source.path_or_file(), **options) as file:
            yield file
    except (pyarrow.ArrowException, OSError, UnicodeDecodeError) as error:
        raise InputError(f"{source.name}: the Parquet file is truncated or damaged ({error})") from error
