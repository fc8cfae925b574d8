"""Tables of labels. They hold vertex numbers, and make Python objects only of the rows that are asked for."""

import functools
import itertools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.names import Label

# As Python objects, while they are printed. Text costs more, and its length a few times over.
_INTEGER_BYTES, _TEXT_BYTES, _EDGE_BYTES, _TEXT_COPIES = 80, 220, 300, 3
TABLE_BYTES_A_VERTEX = 64  # To put the vertices in order, for a table.
# Fewer than this many fit in the room of the batches, which are gone by now.
_FEW = 1 << 15
_SHORT = 1 << 8


class LabelTable(NamedTuple):
    """Columns of vertices, and after them columns of whole numbers."""

    labels: Labels
    vertices: Mapping[str, Array]
    numbers: Mapping[str, Array]

    @property
    def header(self) -> list[str]:
        return [*self.vertices, *self.numbers]

    @property
    def rows(self) -> int:
        return len(next(itertools.chain(self.vertices.values(), self.numbers.values())))

    @property
    def has_text(self) -> bool:
        """Of the whole graph, so that all tables of one graph have one type and can be joined."""
        return self.labels.text_bytes > 0

    def select(self, chosen: Array | slice) -> "LabelTable":
        vertices, numbers = ({name: each[chosen] for name, each in columns.items()} for columns in self[1:])
        return LabelTable(self.labels, vertices, numbers)

    def columns(self) -> list[list[Any]]:
        """As Python objects."""
        return [*map(self.labels.names, self.vertices.values()), *(each.tolist() for each in self.numbers.values())]


class LazyRows:
    """A table that stands for a tuple in an answer: of its rows, or of the values of its one column."""

    def __init__(self, table: LabelTable) -> None:
        self.table = table

    @functools.cached_property
    def objects(self) -> Any:
        return self[:]

    def __len__(self) -> int:
        return self.table.rows

    def __getitem__(self, rows: slice) -> tuple[Any, ...]:
        columns = self.table.select(rows).columns()
        return tuple(zip(*columns, strict=True) if len(columns) > 1 else columns[0])

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy or a pickle of a cut should not carry all the labels of the graph."""
        return type(self.objects), (self.objects,)


class LazyGroups(LazyRows):
    """A table of keys and values, sorted by its keys, that stands for a dictionary of tuples."""

    def __init__(self, table: LabelTable) -> None:
        super().__init__(table)
        self._keys, self._values = table.vertices.values()
        self._bounds = np.append(np.flatnonzero(np.diff(self._keys, prepend=-1)), table.rows)

    @functools.cached_property
    def objects(self) -> dict[Label, tuple[Label, ...]]:
        keys, values = map(self.table.labels.names, (self._keys[self._bounds[:-1]], self._values))
        spans = itertools.pairwise(self._bounds.tolist())
        return {key: tuple(values[start:end]) for key, (start, end) in zip(keys, spans, strict=True)}

    def __len__(self) -> int:
        return len(self._bounds) - 1

    def __reduce__(self) -> tuple[Any, ...]:
        return LazyGroups, (self.table,)

    def largest(self, count: int) -> list[tuple[Label, Any]]:
        """The keys that have most values, each with a listing of those."""
        chosen, labels = np.argsort(-np.diff(self._bounds), kind="stable")[:count], self.table.labels
        values = (lazy_rows(labels, value=self._values[self._bounds[i] : self._bounds[i + 1]]) for i in chosen)
        return list(zip(labels.names(self._keys[self._bounds[chosen]]), values, strict=True))


def lazy_rows(labels: Labels, numbers: Mapping[str, Array] | None = None, **vertices: Array) -> Any:
    """For a field of an answer, which shows it as a tuple. A short one is that at once, and lets go of the labels."""
    rows = LazyRows(LabelTable(labels, vertices, numbers or {}))
    return rows if len(rows) > _SHORT else rows.objects


def listing_bytes(names: int, edges: int, vertices: int, text_bytes: int) -> int:
    """What it takes to list so many names, as so many edges, of a graph that is still held."""
    if names <= _FEW:
        return 0
    each = _TEXT_BYTES + _TEXT_COPIES * text_bytes // vertices if text_bytes else _INTEGER_BYTES
    return names * each + edges * _EDGE_BYTES + vertices * TABLE_BYTES_A_VERTEX


def require_listing(labels: Labels, names: int, edges: int) -> None:
    nbytes = listing_bytes(names, edges, labels.count, labels.text_bytes)
    labels.resources.require(nbytes, ": the answer lists that many labels", last=True)
