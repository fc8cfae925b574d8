"""Labels in order: numbers by value, then text by code point, then tuples by their parts.

UTF-8 sorts by its bytes as text does by code point. So text is sorted where it lies, by a radix sort of keys that
each hold seven of a label's bytes. Only labels whose keys are equal are read further.
"""

from typing import Any

import numpy as np

from cutsketch.base.jit import Array, helper, kernel
from cutsketch.base.jit.intrinsics import leading_zeros, prefetch_to_read
from cutsketch.base.memory.resources import Resources
from cutsketch.base.words import word_of
from cutsketch.updates.labels.names import Column, Fields
from cutsketch.updates.labels.text import (
    INTEGER,
    LONG_NEGATIVE,
    LONG_POSITIVE,
    LOOK_AHEAD,
    MARKED_AS_TUPLE,
    TEXT,
    kinds_of,
    names_of,
)

_WORTH_A_KERNEL = 1 << 12  # Python sorts fewer labels sooner than it would interpret the kernel.
_OBJECT_BYTES = 220  # Of a label that Python sorts, beside its text.
_KEY_BYTES = 7  # The eighth byte of a key counts those that the label has left, up to _GOES_ON.
_GOES_ON = _KEY_BYTES + 1
_BUCKETS = 256
_FEW_KEYS = 48  # So few are sorted by insertion.


def label_order(label: Any) -> tuple[int, Any]:
    """The key that sorts labels as Python objects."""
    if isinstance(label, tuple):
        return 2, tuple(map(label_order, label))
    return isinstance(label, str), label


def in_order(column: Column, resources: Resources) -> Array:
    """The rows, sorted by their labels."""
    ids, text = column
    if text is None:
        return ids.argsort(kind="stable")
    if len(ids) < _WORTH_A_KERNEL:
        return _by_python(column)
    if (kinds := kinds_of(column)).max() == MARKED_AS_TUPLE:
        resources.require(_OBJECT_BYTES * len(ids) + int(text.lengths.sum()), ": tuples are sorted as objects")
        return _by_python(column)
    negative, positive, words = (by_bytes(text, kinds == each) for each in (LONG_NEGATIVE, LONG_POSITIVE, TEXT))
    integers = np.flatnonzero(kinds == INTEGER).astype(np.int32)
    integers = integers[ids[integers].argsort()]
    return np.concatenate([_by_length(text, negative)[::-1], integers, _by_length(text, positive), words])


def by_bytes(text: Fields, chosen: Array) -> Array:
    """The rows of a mask, sorted by their bytes."""
    rows = np.flatnonzero(chosen).astype(np.int32)
    keys = np.full(len(rows), _GOES_ON, np.uint64)
    _sort(text, rows, keys, np.empty_like(rows), np.empty_like(keys), np.empty((len(rows) // 2 + 1, 3), np.int32))
    return rows


def _by_length(text: Fields, rows: Array) -> Array:
    ordered: Array = rows[text.select(rows).lengths.argsort(kind="stable")]
    return ordered


def _by_python(column: Column) -> Array:
    keys = list(map(label_order, names_of(column)))
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), np.int64)


@helper
def _load_keys(text: Fields, rows: Array, depth: int, keys: Array) -> None:
    """From the bytes that follow the first `depth` of each label."""
    data, starts, ends = text
    for i in range(len(rows)):
        if i + 2 * LOOK_AHEAD < len(rows):
            prefetch_to_read(starts, rows[i + 2 * LOOK_AHEAD])
            prefetch_to_read(ends, rows[i + 2 * LOOK_AHEAD])
            prefetch_to_read(data, starts[rows[i + LOOK_AHEAD]] + depth)
        at = starts[rows[i]] + depth
        left = min(ends[rows[i]] - at, _GOES_ON)
        count = min(left, _KEY_BYTES)
        word = word_of(data, at, count) << np.uint64(64 - 8 * count) if count else np.uint64(0)
        keys[i] = word | np.uint64(left)


@helper
def _sort_by_insertion(rows: Array, keys: Array) -> None:
    for i in range(1, len(rows)):
        row, key, place = rows[i], keys[i], i
        while place and keys[place - 1] > key:
            rows[place], keys[place] = rows[place - 1], keys[place - 1]
            place -= 1
        rows[place], keys[place] = row, key


@helper
def _sort_by_digit(rows: Array, keys: Array, shift: int, spare_rows: Array, spare_keys: Array, places: Array) -> None:
    """By the eight bits from `shift` up."""
    for bucket in range(_BUCKETS):
        places[bucket] = 0
    for key in keys:
        places[key >> np.uint64(shift) & np.uint64(_BUCKETS - 1)] += 1
    before = 0
    for bucket in range(_BUCKETS):
        places[bucket], before = before, before + places[bucket]
    for i in range(len(rows)):
        digit = keys[i] >> np.uint64(shift) & np.uint64(_BUCKETS - 1)
        place = np.uint64(places[digit])
        spare_rows[place], spare_keys[place], places[digit] = rows[i], keys[i], place + np.uint64(1)
    for i in range(len(rows)):
        rows[i], keys[i] = spare_rows[i], spare_keys[i]


@kernel
def _sort(text: Fields, all_rows: Array, all_keys: Array, spare_rows: Array, spare_keys: Array, ties: Array) -> None:
    """`ties` is a stack of runs that have yet to be sorted: where each starts and ends, and where its keys are from."""
    places = np.empty(_BUCKETS, np.int64)
    ties[0, 0], ties[0, 1], ties[0, 2] = 0, len(all_rows), -_KEY_BYTES
    open_runs = 1 if len(all_rows) > 1 else 0
    while open_runs:
        open_runs -= 1
        low, high, depth = ties[open_runs, 0], ties[open_runs, 1], ties[open_runs, 2]
        rows, keys, differing, shift = all_rows[low:high], all_keys[low:high], np.uint64(0), 0
        for key in keys:
            differing |= key ^ keys[0]
        if not differing:
            if keys[0] & np.uint64(0xFF) == _GOES_ON:
                _load_keys(text, rows, depth + _KEY_BYTES, keys)
                ties[open_runs, 2], open_runs = depth + _KEY_BYTES, open_runs + 1
            continue
        if len(rows) <= _FEW_KEYS:
            _sort_by_insertion(rows, keys)
        else:
            shift = max(56 - leading_zeros(differing), 0)
            _sort_by_digit(rows, keys, shift, spare_rows, spare_keys, places)
        first = 0
        for i in range(1, len(rows) + 1):
            if i == len(rows) or (keys[i] ^ keys[first]) >> np.uint64(shift):
                if i - first > 1:
                    ties[open_runs, 0], ties[open_runs, 1], ties[open_runs, 2] = low + first, low + i, depth
                    open_runs += 1
                first = i
