"""The rows of pandas's `itertuples`, which start with the frame's index."""

import collections
import itertools
from collections.abc import Iterable, Iterator
from typing import Any

from cutsketch.readers.inputs import Input
from cutsketch.readers.objects.rows import IterableInput, field_names
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.pandas_index import UNNAMED_LEVELS, are_the_ends, ends_among, ends_are_open, with_ends
from cutsketch.readers.typed import HEAD_ROWS

_NAME = "the iterable"


def from_itertuples(rows: Iterable[Any], begun: Iterator[Any], options: ReadOptions) -> Input:
    """`begun` gives all the rows once. The ends are those that the frame would have."""
    head = list(itertools.islice(begun, 1 if options.live else HEAD_ROWS))
    begun, fields = itertools.chain(head, begun), list(head[0]._fields)
    if not all(type(row) is type(head[0]) for row in head):
        return IterableInput(rows, begun, options)
    has_pairs = all(isinstance(row[0], tuple) and len(row[0]) == 2 for row in head)
    if has_pairs and (ends_are_open(options) or options.source_column in UNNAMED_LEVELS):
        spread = _SpreadIndex(rows, [*fields, *UNNAMED_LEVELS])
        if not ends_are_open(options):
            return spread.opened(begun, options)
        if are_the_ends(_NAME, [*fields[1:], *UNNAMED_LEVELS], [(*row[1:], *row[0]) for row in head], options):
            return spread.opened(begun, with_ends(options, len(fields), len(fields) + 1))
    numbers_the_rows = len({row[0] for row in head if type(row[0]) is int}) == len(head)
    if ends_are_open(options) and (has_pairs or numbers_the_rows) and len(fields) > 2:
        ends = ends_among(_NAME, field_names(head[0]), head, range(1, len(fields)), options)
        options = with_ends(options, *ends) if ends else options
    return IterableInput(rows, begun, options)


class _SpreadIndex:
    """The same rows, with the two levels of the index as further columns."""

    def __init__(self, rows: Iterable[Any], names: list[str]) -> None:
        self._rows, self._names = rows, names

    def __iter__(self) -> Iterator[Any]:
        return self._spread(self._rows)

    def opened(self, begun: Iterator[Any], options: ReadOptions) -> Input:
        spread = self._spread(begun)
        return IterableInput(spread if isinstance(self._rows, Iterator) else self, spread, options)

    def _spread(self, rows: Iterable[Any]) -> Iterator[Any]:
        named: Any = collections.namedtuple("Row", self._names, rename=True)  # type: ignore[misc]
        return (named(*row, *row[0]) if _has_a_pair(row, len(self._names) - 2) else row for row in rows)


def _has_a_pair(row: Any, width: int) -> bool:
    return isinstance(row, tuple) and len(row) == width and isinstance(row[0], tuple) and len(row[0]) == 2
