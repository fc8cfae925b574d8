"""NumPy arrays with a row an edge, and iterables of rows."""

import itertools
from collections.abc import Iterable, Iterator, Sequence, Sized
from typing import Any

import numpy as np

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.readers.inputs import Input
from cutsketch.readers.layout.dialect.header import has_usual_names
from cutsketch.readers.layout.ends import markers
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.typed import HEAD_ROWS, TypedInput, layout_of, value_text
from cutsketch.updates.batch import CHUNK_UPDATES
from cutsketch.updates.labels.names import Place, Values
from cutsketch.updates.repeats import Repeat


class ArrayInput(TypedInput):
    """An array with a row for each edge."""

    def __init__(self, array: Any, options: ReadOptions) -> None:
        names = array.dtype.names
        if array.size and array.ndim != (1 if names else 2):
            raise InputError(f"an array of edges has one row an edge, not the shape {array.shape}")
        if names:  # `tolist` would make integers of fine timestamps.
            kinds = [(name, "U40" if array.dtype[name].kind == "M" else array.dtype[name]) for name in names]
            array = array.astype(kinds) if (options.timed and np.dtype(kinds) != array.dtype) else array
        layout = layout_of("the array", names and list(names), array[:HEAD_ROWS].tolist(), options)
        super().__init__("the array", layout, size=len(array))
        self.array = array

    def slices(self) -> Iterator[Any]:
        return (self.array[start : start + CHUNK_UPDATES] for start in range(0, self.size, CHUNK_UPDATES))

    def column(self, rows: Any, index: int, place: Place) -> Values:
        names = rows.dtype.names
        return self.python_values(rows[names[index]] if names else rows[:, index], index, place)


class IterableInput(TypedInput):
    """An iterable of pairs, of longer rows, or of dictionaries."""

    def __init__(
        self, rows: Iterable[Any], begun: Iterator[Any], options: ReadOptions, repeat: Repeat = Repeat.UNKNOWN
    ) -> None:
        """`begun` gives all the rows once. The first pass goes on with it."""
        name, replayable = "the iterable", not isinstance(rows, Iterator)
        head = list(itertools.islice(begun, 1 if options.live else HEAD_ROWS))
        self.keys = list(head[0]) if head and isinstance(head[0], dict) else None
        has_a_length = bool(head) and isinstance(head[0], Sized) and getattr(head[0], "ndim", 1) != 0
        self.width = len(head[0]) if has_a_length else 2
        names = list(map(str, self.keys)) if self.keys else field_names(head[0]) if head else None
        self._header_rows = int(not self.keys and _is_a_header(self._checked(name, head, 1), options))
        if self._header_rows:  # As from `csv.reader`.
            names, head = list(head[0]), [*head[1:], *itertools.islice(begun, 1)]
        layout = layout_of(name, names, self._checked(name, head, 1), options)
        super().__init__(name, layout, replayable=replayable, repeat=repeat)
        self.rows, self._most_rows = rows, len(head)
        self._begun: Iterator[Any] | None = itertools.chain(head, begun)
        self.step = 1 if options.live and not replayable else CHUNK_UPDATES

    def slices(self) -> Iterator[Any]:
        rest, count = self._begun or itertools.islice(self.rows, self._header_rows, None), 0
        self._begun = None if self.replayable else rest
        while rows := list(itertools.islice(rest, self.step)):
            yield self._checked(self.name, rows, count + 1)
            count += len(rows)
            self._most_rows = max(self._most_rows, count)
        # A progress bar round a generator looks as if it could start again.
        if self.replayable and count < self._most_rows:
            raise InputError(
                f"{self.name} gave fewer rows in a later pass; if it can be read only once, pass iter() of it"
            )

    def split(self, shares: int) -> list[Input]:
        self._begun = None  # An iterator may not survive the way to another machine.
        return [self]

    def column(self, rows: Any, index: int, place: Place) -> Values:
        return self.python_values([row[index] for row in rows], index, place)

    def _checked(self, name: str, rows: list[Any], first: int) -> list[Any]:
        if set(map(type, rows)) <= {tuple, list} and set(map(len, rows)) <= {self.width}:
            return rows
        for i, row in enumerate(rows):
            if self.keys and isinstance(row, dict) and row.keys() == set(self.keys):
                rows[i] = [row[key] for key in self.keys]
            elif isinstance(row, set | frozenset) and len(row) == self.width == 2:
                rows[i] = list(row)
            elif not _is_a_row(row) or len(row) != self.width:
                raise InputError(f"{name}, row {first + i}: expected {self.width} values, but found {brief_repr(row)}")
        return rows


def field_names(row: Any) -> list[str] | None:
    """Those of a named tuple. pandas makes up names such as `_1` for columns that have none."""
    names = list(map(str, getattr(row, "_fields", ())))
    return names if any(name != "Index" and not name.startswith("_") for name in names) else None


def _is_a_row(item: Any) -> bool:
    if isinstance(item, np.ndarray):
        return item.ndim > 0
    return isinstance(item, Sequence) and not isinstance(item, str | bytes)


def _is_a_header(head: list[Any], options: ReadOptions) -> bool:
    """Only where it has the usual names of columns: a caller's own rows seldom have one."""
    if not head or options.header is False or not all(isinstance(name, str) for name in head[0]):
        return False
    if (pair := markers.best_named(list(head[0]), markers.PLAIN)) is None:
        if options.header or not isinstance(head[0], list):  # `csv.reader` gives lists.
            return bool(options.header)
        return has_usual_names(head[0], [list(map(value_text, row)) for row in head[1:]])
    below = (row[end] for row in head[1:] for end in pair)
    return bool(options.header) or not any(isinstance(label, str) and label in head[0] for label in below)
