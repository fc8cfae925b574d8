"""A table's columns as a batch of updates."""

import functools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.readers.bad_lines import MisreadColumns, WrongRows, places_of
from cutsketch.readers.layout import vocabulary
from cutsketch.readers.layout.roles import OP_ADVICE, Layout
from cutsketch.readers.numbers import numbers_of, scores_of, shown_value
from cutsketch.updates.batch import Batch
from cutsketch.updates.names import (
    EMPTY,
    Fields,
    Place,
    Values,
    fields_of,
    identify,
    labels_of,
)

_BOOLEANS = (("1", "true"), ("0", "false"))


def assemble(layout: Layout, stored: Callable[[int], Any], place: Place) -> Batch:
    """`stored` gives the `Values` of each column that the input holds. For the time it may give `Times`."""

    def column(index: int) -> Any:
        if index not in layout.constants:
            return stored(index)
        some, value = (
            stored(next(i for i in layout.used if not layout.is_the_time(i))),
            fields_of([layout.constants[index]]),
        )
        return value.select(np.zeros(len(some.starts if isinstance(some, Fields) else some), np.int64))

    sources = labels_of(column(layout.source), place, "source")
    targets = labels_of(column(layout.target), place, "target")
    for index in layout.watched:
        _refuse_deletions(layout, index, column(index), place)
    deltas = np.ones(len(sources.ids), np.int64)
    if layout.op is not None:
        deltas -= 2 * _deletions(layout, column(layout.op), place)
    weights = None if layout.weight is None else numbers_of(column(layout.weight), place)
    scores = None if layout.score is None else scores_of(column(layout.score), place)
    times = None
    if layout.time is not None:
        from cutsketch.readers.timestamps import times_in_columns

        times = times_in_columns(layout.time, column, place)
    return Batch(sources, targets, deltas, place, weights, scores, times)


@functools.cache
def _ids(texts: Iterable[str]) -> Array:
    return identify(fields_of(list(texts)), ignore_case=True).ids


def _deletions(layout: Layout, values: Values, place: Place) -> Array:
    ids = identify(values, ignore_case=True).ids
    if layout.delete_value is not None:
        alike = next((pair for pair in _BOOLEANS if layout.delete_value.lower() in pair), (layout.delete_value,))
        deletes: Array = np.isin(ids, _ids(alike))
        known = deletes | (ids != EMPTY) | (not vocabulary.is_number(layout.delete_value))
    else:
        deletes = np.isin(ids, _ids(vocabulary.DELETING))
        known = deletes | np.isin(ids, _ids(vocabulary.INSERTING))
    if not known.all():
        row = int(known.argmin())
        raise WrongRows(
            f"{place(row)}: {shown_value(values, row)} is not an operation such as +, -, insert, delete, add, remove, "
            "up or down; with --op and --delete-value, every other value inserts",
            places_of(~known, place),
        )
    return deletes


def _refuse_deletions(layout: Layout, index: int, values: Values, place: Place) -> None:
    deletes = np.isin(identify(values, ignore_case=True).ids, _ids(layout.watched[index]))
    if deletes.any():
        row = int(deletes.argmax())
        role = "read as an end" if index in (layout.source, layout.target) else "ignored"
        raise MisreadColumns(
            f"{place(row)}: {layout.describe(index)} was being {role}, but here it says {shown_value(values, row)}; "
            f"{OP_ADVICE}, or --op none to ignore it"
        )
