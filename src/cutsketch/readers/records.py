"""A table's columns as a batch of updates."""

import functools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from cutsketch.base.errors import WrongRows
from cutsketch.base.jit import Array
from cutsketch.base.limits import MAX_COUNT
from cutsketch.readers.layout import vocabulary
from cutsketch.readers.layout.layout import Layout
from cutsketch.readers.roles import VALUE_READERS
from cutsketch.readers.text.bad_lines import MisreadColumns, places_of
from cutsketch.readers.values.numbers import floats_of, shown_value
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.ids import EMPTY, LEAST_INTEGER
from cutsketch.updates.labels.names import Fields, Place, Values, fields_of, identify, labels_of

_BOOLEANS = (("1", "true"), ("0", "false"))
_FEW_WORDS = 4


def assemble(layout: Layout, stored: Callable[[int], Any], place: Place) -> Batch:
    """`stored` gives the `Values` of each column that the input holds. For the time it may give `Times`."""

    def column(index: int) -> Any:
        if index not in layout.constants:
            return stored(index)
        some = stored(layout.used[0])
        rows = len(some if isinstance(some, np.ndarray) else some.starts if isinstance(some, Fields) else some.seconds)
        return fields_of([layout.constants[index]]).select(np.zeros(rows, np.int64))

    sources = labels_of(column(layout.source), place, layout.nouns[0])
    targets = labels_of(column(layout.target), place, layout.nouns[1])
    for index in layout.watched:
        _refuse_deletions(layout, index, column(index), place)
    deltas = np.ones(len(sources.ids), np.int64)
    if layout.op is not None and layout.op_is_a_count:
        deltas = _counts(column(layout.op), place)
    elif layout.op is not None:
        deltas -= 2 * _deletions(layout, column(layout.op), place)
    values = {role: VALUE_READERS[role](column(index), place) for role, index in layout.values.items()}
    times = None
    if layout.time is not None:
        from cutsketch.readers.values.timestamps import times_in_columns

        times = times_in_columns(layout.time, column, place)
    return Batch(sources, targets, deltas, place, values, times)


@functools.cache
def _ids(texts: Iterable[str]) -> Array:
    return identify(fields_of(list(texts)), ignore_case=True).ids


def _are_among(ids: Array, texts: tuple[str, ...]) -> Array:
    """The table has many words, but a column has few, so it is quicker to look those up."""
    if len(wanted := _ids(texts)) <= _FEW_WORDS:
        return np.isin(ids, wanted)
    found = np.zeros(len(ids), np.bool_)
    unseen = np.ones(len(ids), np.bool_)
    for _ in range(_FEW_WORDS):
        if not unseen.any():
            return found
        word = ids[unseen.argmax()]
        same = ids == word
        unseen &= ~same
        if word in wanted:
            found |= same
    found[unseen] = np.isin(ids[unseen], wanted)
    return found


def _counts(values: Values, place: Place) -> Array:
    counts = floats_of(values)
    wrong = (counts == 0) | (counts != np.floor(counts)) | (np.abs(counts) > MAX_COUNT)
    if wrong.any():
        row = int(wrong.argmax())
        raise WrongRows(
            place(row),
            f"{shown_value(values, row)} is not a count such as 1 or -1, within the limit of "
            f"{MAX_COUNT}; pass --delete-value VALUE if one value deletes, or --op none to ignore the column",
            places_of(wrong, place),
        )
    return counts.astype(np.int64)


def _deletions(layout: Layout, values: Values, place: Place) -> Array:
    ids = identify(values, ignore_case=True).ids
    if layout.delete_value is None:
        deletes = _are_among(ids, vocabulary.KNOWN_DELETING)
        known = deletes | _are_among(ids, vocabulary.KNOWN_INSERTING)
    else:
        deletes = _are_among(ids, tuple(each for value in layout.delete_value for each in _spellings(value)))
        known = deletes | (ids != EMPTY) | (not any(map(vocabulary.is_number, layout.delete_value)))
        if ids.min(initial=0) < LEAST_INTEGER:
            _refuse_old_images(values, ~deletes & _are_among(ids, vocabulary.UPDATES.deleting), place)
    if not known.all():
        row = int(known.argmin())
        raise WrongRows(
            place(row),
            f"{shown_value(values, row)} is not an operation such as +, -, insert, delete, add, remove, "
            "up or down; with --op, and --delete-value for each value that deletes, every other value inserts",
            places_of(~known, place),
        )
    return deletes


def _spellings(value: str) -> tuple[str, ...]:
    return next((pair for pair in _BOOLEANS if value.lower() in pair), (value,))


def _refuse_old_images(values: Values, inserted: Array, place: Place) -> None:
    if inserted.any():
        row = int(inserted.argmax())
        raise MisreadColumns(
            f"{place(row)}: {shown_value(values, row)} marks a row as it was before an update, but would insert it; "
            f"add --delete-value {shown_value(values, row)}"
        )


def _refuse_deletions(layout: Layout, index: int, values: Values, place: Place) -> None:
    deletes = _are_among(identify(values, ignore_case=True).ids, layout.watched[index])
    if deletes.any():
        row = int(deletes.argmax())
        role = "read as an end" if index in (layout.source, layout.target) else "ignored"
        word = shown_value(values, row)
        advice = f"pass --op {index + 1} --delete-value {word} if that deletes"
        if word.strip("'").lower() in vocabulary.KNOWN_INSERTING:
            advice = f"pass --op {index + 1} if it holds operations"
        raise MisreadColumns(
            f"{place(row)}: {layout.describe(index)} was being {role}, but here it says {word}; "
            f"{advice}, or --op none to ignore it"
        )
