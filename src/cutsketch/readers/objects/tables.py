"""Tables that are read as Arrow's record batches: its own, Polars's, DuckDB's, and any with its stream interface."""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pyarrow

from cutsketch.base.errors import InputError
from cutsketch.readers.inputs import Input
from cutsketch.readers.objects.libraries import blaming, libraries_of
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.own_tables import repeat_in
from cutsketch.readers.pandas_index import with_stored_ends
from cutsketch.readers.typed import HEAD_ROWS, TypedInput, first_pieces, layout_of
from cutsketch.readers.values.arrow import arrow_column, batch_column, head_rows
from cutsketch.updates.batch import CHUNK_UPDATES
from cutsketch.updates.labels.names import Place, Values, text_of
from cutsketch.updates.times import Times

# Starts a table from its first row. Given names, it gives just those columns.
Batches = Callable[..., Iterable[Any]]


class ArrowInput(TypedInput):
    """Arrow's record batches. `head` gives the first rows where that is cheaper than to start `batches`."""

    def __init__(
        self,
        batches: Batches,
        options: ReadOptions,
        *,
        replayable: bool = True,
        selects: bool = False,
        head: Batches | None = None,
    ) -> None:
        rest = iter((head or batches)())
        first = first_pieces(rest, options)
        self._names: list[str] = first[0].schema.names if first else []
        try:
            rows = [row for batch in first for row in head_rows(self._checked(batch, self._names))][:HEAD_ROWS]
        except UnicodeDecodeError as error:
            raise InputError(f"the table has text that is not UTF-8 ({error})") from None
        if first:
            options = with_stored_ends("the table", first[0].schema, rows, options)
        layout = layout_of("the table", self._names, rows, options)
        metadata = first[0].schema.metadata if first else None
        super().__init__("the table", layout, replayable=replayable, repeat=repeat_in(metadata))
        self._batches, self._once = batches, None if replayable else itertools.chain(first, rest)
        self._selects = selects and bool(first) and len(set(self._names)) == len(self._names)

    def slices(self) -> Iterator[Any]:
        names = [self._names[index] for index in self.layout.used] if self._selects else self._names
        for batch in filter(len, self._once or (self._batches(names) if self._selects else self._batches())):
            self._checked(batch, names)
            yield from (batch.slice(start, CHUNK_UPDATES) for start in range(0, len(batch), CHUNK_UPDATES))

    def column(self, rows: Any, index: int, place: Place) -> Values | Times:
        return arrow_column(
            batch_column(rows, self._names[index] if self._selects else index), self.layout, index, place
        )

    def _checked(self, batch: Any, names: list[str]) -> Any:
        if batch.schema.names != names:
            raise InputError(
                f"the table: a batch has the columns {batch.schema.names[:30]}, but the first has {names[:30]}"
            )
        return batch


def from_table(table: Any, options: ReadOptions) -> Input | None:
    """None for an object of Arrow or Polars that is no table."""
    libraries = libraries_of(table)
    if "polars" in libraries and hasattr(type(table), "collect"):
        head = functools.partial(_read, _collected, table.head(HEAD_ROWS))
        return ArrowInput(functools.partial(_read, _lazy_batches, table), options, selects=True, head=head)
    if "pyarrow" in libraries:
        for method, (batches, selects, replayable) in _ARROW_SOURCES.items():
            if hasattr(table, method):
                reader = functools.partial(_read, batches, table)
                return ArrowInput(reader, options, selects=selects, replayable=replayable)
    if hasattr(table, "__arrow_c_stream__"):
        # Only a reader is used up by reading, and it has no length.
        return ArrowInput(functools.partial(_read, _streamed, table), options, replayable=hasattr(table, "__len__"))
    return None


def from_tables(tables: Iterable[Any], options: ReadOptions) -> Input:
    replayable = not isinstance(tables, Iterator) and all(hasattr(table, "__len__") for table in tables)
    return ArrowInput(functools.partial(_of_each, tables), options, replayable=replayable)


def _read(batches: Batches, table: Any, *names: list[str]) -> Iterator[Any]:
    with blaming(table):
        yield from batches(table, *names)


def _of_each(tables: Iterable[Any]) -> Iterator[Any]:
    return (batch for table in tables for batch in _read(_streamed, table))


def _streamed(table: Any) -> Iterable[Any]:
    if isinstance(table, pyarrow.RecordBatch):
        return [table]
    if "polars" in libraries_of(table) and hasattr(table, "columns"):
        table = _exportable(table)
    reader: Iterable[Any] = pyarrow.RecordBatchReader.from_stream(table)
    return reader


def _exportable(frame: Any) -> Any:
    """Arrow has no 128-bit integers, and would get only the addresses of Python objects."""
    import polars

    for name, kind in frame.schema.items():
        if kind == polars.Object:
            frame = frame.with_columns(polars.Series(name, list(map(text_of, frame[name])), polars.String))
        elif "Int128" in str(kind):
            plain = frame[name].cast(polars.String) if kind.is_integer() else polars.lit(None).alias(name)
            frame = frame.with_columns(plain)
    return frame


def _collected(query: Any) -> Iterable[Any]:
    return _streamed(query.collect())


def _lazy_batches(query: Any, names: list[str] | None = None) -> Iterator[Any]:
    import polars

    if names is not None:
        query = query.select(polars.nth([query.collect_schema().names().index(name) for name in names]))
    for frame in query.collect_batches(chunk_size=CHUNK_UPDATES):
        yield from _streamed(frame)


def _dataset_batches(dataset: Any, names: list[str] | None = None) -> Any:
    return dataset.to_batches(columns=names, batch_size=CHUNK_UPDATES, batch_readahead=2, fragment_readahead=1)


def _parquet_batches(file: Any, names: list[str] | None = None) -> Iterator[Any]:
    for group in range(file.num_row_groups):  # Arrow would read ahead through the whole file.
        yield from file.iter_batches(CHUNK_UPDATES if names else HEAD_ROWS, [group], names, use_threads=False)


def _ipc_batches(file: Any) -> Iterator[Any]:
    return map(file.get_batch, range(file.num_record_batches))


def _orc_batches(file: Any) -> Iterator[Any]:
    return map(file.read_stripe, range(file.nstripes))


def _scanned(scanner: Any) -> Any:
    return scanner.to_batches()


def _parquet_dataset_batches(dataset: Any, names: list[str] | None = None) -> Any:
    """All at once, since only `read` applies its filters."""
    return dataset.read(columns=names).to_batches()


# By a method that tells the class: how it is read, whether it can leave out columns, and whether it can start again.
_ARROW_SOURCES: dict[str, tuple[Batches, bool, bool]] = {
    "scanner": (_dataset_batches, True, True),
    "scan_batches": (_scanned, False, False),  # It may stand on a reader, and does not say.
    "read_row_group": (_parquet_batches, True, True),
    "fragments": (_parquet_dataset_batches, True, True),
    "get_batch": (_ipc_batches, False, True),
    "read_stripe": (_orc_batches, False, True),
}
