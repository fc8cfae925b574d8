"""What inputs that come as typed columns share: Parquet files, data frames, arrays and iterables of rows."""

import abc
import contextlib
import functools
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.readers.inputs import Chunk, Input
from cutsketch.readers.layout.columns import choose_layout
from cutsketch.readers.layout.layout import NO_ROWS, Layout
from cutsketch.readers.layout.vocabulary import OPERATIONS
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.records import assemble
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.names import Place, Values, text_of, values_of
from cutsketch.updates.times import Times

HEAD_ROWS = 1000  # The layout is chosen from this many.
_SHORT_FLOATS = {np.float16}, {np.float32}


def value_text(value: Any) -> str:
    """Any value as text, for columns that hold no labels."""
    if isinstance(value, bytes):
        with contextlib.suppress(UnicodeDecodeError):
            value = value.decode().strip() or value
    text = None if isinstance(value, tuple) else text_of(value)
    if text is None:
        text = brief_repr(value) if isinstance(value, int) else str(value)  # `str` refuses a huge integer.
    return text.strip()


def layout_of(where: str, names: list[str] | None, head: Iterable[Any], options: ReadOptions) -> Layout:
    """The layout that these first rows of Python values show."""
    head = list(head)
    rows = [[value_text(value) for value in row] for row in head]
    if not rows:
        return NO_ROWS
    width = len(rows[0])
    may_be_sideways = width > 3 and len(rows) in (2, width) and not (names or options.chosen_columns)
    operations = {value.lower() for row in rows for value in row} & OPERATIONS
    layout = (
        None
        if may_be_sideways and not operations
        else choose_layout(where, names and [each.strip() for each in names], rows, options)
    )
    if layout is None or (may_be_sideways and layout.op is None):
        raise InputError(
            f"{len(rows)} rows of {width} values do not look like one edge a row: transpose lists of sources and "
            "targets, pass an adjacency matrix as a SciPy sparse one, or name source_column and target_column"
        )
    ends = layout.source, layout.target
    has_tuples = [[end < layout.width and isinstance(row[end], tuple) for row in head] for end in ends]
    if any(map(all, has_tuples)) and not all(map(any, has_tuples)) and options.source_column is None:
        raise InputError(
            f"{where}: one end is always a tuple and the other never, as in ((u, v), weight). Give each edge as "
            "(u, v, weight), or name source_column and target_column if those tuples are vertices"
        )
    return layout


def first_pieces(pieces: Iterator[Any], options: ReadOptions) -> list[Any]:
    """Take frames or batches until they have the rows that a layout is chosen from. Empty ones are dropped."""
    taken, rows = [], 0
    for piece in filter(len, pieces):
        taken.append(piece)
        rows += len(piece)
        if rows >= HEAD_ROWS or options.live:
            break
    return taken


class TypedInput(Input):
    """An input whose rows come in slices, each of which can give its columns."""

    def __init__(self, name: str, layout: Layout, **traits: Any) -> None:
        super().__init__(name, has_operations=layout.op is not None, notices=layout.notices, **traits)
        self.layout = layout

    @abc.abstractmethod
    def slices(self) -> Iterator[Any]: ...

    @abc.abstractmethod
    def column(self, rows: Any, index: int, place: Place) -> Values | Times: ...

    def chunks(self) -> Iterator[Chunk]:
        return self.chunks_of(self.slices(), 0)

    def chunks_of(self, slices: Iterable[Any], rows_before: int) -> Iterator[Chunk]:
        self.done = rows_before
        for rows in slices:
            yield functools.partial(self._load, rows, rows_before + 1)
            self.done = rows_before = rows_before + len(rows)

    def python_values(self, items: Any, index: int, place: Place) -> Values:
        if index == self.layout.score and isinstance(items, list) and set(map(type, items)) in _SHORT_FLOATS:
            items = np.array(items)  # So that they are compared in their own precision.
        endpoint = index in (self.layout.source, self.layout.target)
        return values_of(items, place, text_of if endpoint else value_text)

    def _load(self, rows: Any, first: int) -> Batch:
        def place(row: int) -> str:
            return f"{self.name}, row {first + row}"

        return assemble(self.layout, lambda index: self.column(rows, index, place), place)
