"""A table's columns as a batch of updates."""

import functools
from collections.abc import Callable, Iterable

import numpy as np

from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array
from cutsketch.readers.layout import vocabulary
from cutsketch.readers.layout.roles import OP_ADVICE, Layout
from cutsketch.updates.batch import Batch
from cutsketch.updates.names import (
    EMPTY,
    LEAST_INTEGER,
    Fields,
    Place,
    Values,
    fields_of,
    identify,
    labels_of,
)

_BOOLEANS = (("1", "true"), ("0", "false"))


def assemble(layout: Layout, stored: Callable[[int], Values], place: Place) -> Batch:
    """`stored` gives each column that the input holds."""

    def column(index: int) -> Values:
        if index not in layout.constants:
            return stored(index)
        some, value = stored(layout.used[0]), fields_of([layout.constants[index]])
        return value.select(np.zeros(len(some.starts if isinstance(some, Fields) else some), np.int64))

    sources = labels_of(column(layout.source), place, "source")
    targets = labels_of(column(layout.target), place, "target")
    for index in layout.watched:
        _refuse_deletions(layout, index, column(index), place)
    deltas = np.ones(len(sources.ids), np.int64)
    if layout.op is not None:
        deltas -= 2 * _deletions(layout, column(layout.op), place)
    weights = None if layout.weight is None else numbers_of(column(layout.weight), place)
    return Batch(sources, targets, deltas, place, weights)


def numbers_of(values: Values, place: Place) -> Array:
    if isinstance(values, Fields):
        ids = identify(values).ids
        numbers, data = ids.astype(np.float64), values.data.tobytes()
        rows = np.flatnonzero(ids < LEAST_INTEGER)
        spans = zip(values.starts[rows].tolist(), values.ends[rows].tolist(), strict=True)
        numbers[rows] = [_number(data[start:end]) for start, end in spans]
    else:
        numbers = np.array(values, np.float64)
    if not np.isfinite(numbers).all():
        row = int(np.isfinite(numbers).argmin())
        raise InputError(f"{place(row)}: the weight {_shown(values, row)} is not a finite number")
    return numbers


def _number(text: bytes) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan


def _shown(values: Values, row: int) -> str:
    return repr(values.text(row)[:40] if isinstance(values, Fields) else values[row].item())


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
        raise InputError(
            f"{place(row)}: {_shown(values, row)} is not an operation such as +, -, insert, delete, add, remove, "
            "up or down; with --op and --delete-value, every other value inserts"
        )
    return deletes


def _refuse_deletions(layout: Layout, index: int, values: Values, place: Place) -> None:
    deletes = np.isin(identify(values, ignore_case=True).ids, _ids(layout.watched[index]))
    if deletes.any():
        row = int(deletes.argmax())
        raise InputError(
            f"{place(row)}: {layout.describe(index)} was being ignored, but here it says {_shown(values, row)}; "
            f"{OP_ADVICE}, or --op none to ignore it"
        )
