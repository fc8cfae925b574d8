"""Data frames, which are read through Arrow: its own tables, Polars's and pandas's."""

import contextlib
import itertools
from collections.abc import Iterator
from typing import Any

import pyarrow

from cutsketch.base.errors import InputError
from cutsketch.readers.arrow import arrow_values, head_rows
from cutsketch.readers.layout.roles import Layout
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.typed import HEAD_ROWS, TypedInput, layout_of
from cutsketch.updates.batch import CHUNK_UPDATES
from cutsketch.updates.names import Place, Values


class ArrowInput(TypedInput):
    """Anything with Arrow's stream interface. Only a reader is used up by reading."""

    def __init__(self, table: Any, options: ReadOptions) -> None:
        self.table = table
        batches = self._batches()
        first = next(batches, None)
        try:
            head = head_rows(first) if first else iter(())
        except UnicodeDecodeError as error:
            raise InputError(f"the table has text that is not UTF-8 ({error})") from None
        layout = layout_of("the table", first and first.schema.names, head, options)
        super().__init__("the table", layout, replayable=hasattr(table, "__len__"))
        self.once = None if self.replayable else itertools.chain([first] if first else [], batches)

    def slices(self) -> Iterator[Any]:
        for batch in self.once or self._batches():
            yield from (batch.slice(start, CHUNK_UPDATES) for start in range(0, len(batch), CHUNK_UPDATES))

    def column(self, rows: Any, index: int, place: Place) -> Values:
        return arrow_values(rows.column(index), place)

    def _batches(self) -> Iterator[Any]:
        return filter(len, pyarrow.RecordBatchReader.from_stream(self.table))


def pandas_layout(frame: Any, options: ReadOptions) -> Layout:
    unnamed = all(isinstance(column, int) for column in frame.columns)
    head = frame.head(HEAD_ROWS).astype(object)
    rows = head.where(head.notna(), None).itertuples(index=False, name=None)
    return layout_of("the table", None if unnamed else list(map(str, frame.columns)), rows, options)


class PandasInput(TypedInput):
    def __init__(self, frame: Any, layout: Layout, name: str = "the table") -> None:
        super().__init__(name, layout, size=len(frame))
        self.frame = frame

    def slices(self) -> Iterator[Any]:
        for start in range(0, self.size, CHUNK_UPDATES):
            rows = self.frame.iloc[start : start + CHUNK_UPDATES]
            yield _Columns({index: rows.iloc[:, index] for index in self.layout.used}, len(rows))

    def column(self, rows: Any, index: int, place: Place) -> Values:
        series = rows.columns[index]
        if series.dtype != object:
            with contextlib.suppress(pyarrow.ArrowException):
                return arrow_values(pyarrow.array(series), place)
        return self.python_values(series.astype(object).where(series.notna(), None).tolist(), index, place)


class _Columns:
    def __init__(self, columns: dict[int, Any], length: int) -> None:
        self.columns, self.length = columns, length

    def __len__(self) -> int:
        return self.length
