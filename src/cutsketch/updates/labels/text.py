"""The text of many labels in Arrow's layout: one buffer, and where in it each starts."""

import itertools
from typing import NamedTuple

import numpy as np

from cutsketch.base.jit import Array, helper, kernel
from cutsketch.base.jit.intrinsics import copy_bytes, prefetch_to_read
from cutsketch.base.words import same_bytes
from cutsketch.updates.labels.ids import LEAST_INTEGER, NO_ROW
from cutsketch.updates.labels.index import UNKNOWN
from cutsketch.updates.labels.names import LONG_INTEGER_DIGITS, Column, Fields, Label, byte_view, reported
from cutsketch.updates.labels.spellings import TUPLE_MARK

# What a label is, in the order in which those sort. A long integer is one that is too long for an id.
LONG_NEGATIVE, INTEGER, LONG_POSITIVE, TEXT, MARKED_AS_TUPLE = range(5)

_MINUS, _ZERO, _NINE = b"-09"
_CONTINUING = bytes(range(0x80, 0xC0))  # No character of UTF-8 starts with one.
_MARK = tuple(TUPLE_MARK.encode())
_LEAST_DIGITS, _MOST_DIGITS = LONG_INTEGER_DIGITS[0], LONG_INTEGER_DIGITS[-1]
_ID_DIGITS = 20  # With a sign.
LOOK_AHEAD = 16  # Rows between asking for a label's bytes and using them.
_CACHE_LINE, _MOST_PREFETCHED = 64, 256


class Texts(NamedTuple):
    """Text in Arrow's layout: row r is the bytes from offsets[r] to offsets[r + 1]."""

    data: Array
    offsets: Array

    @property
    def fields(self) -> Fields:
        return Fields(byte_view(self.data), self.offsets[:-1], self.offsets[1:])

    @property
    def are_utf8(self) -> bool:
        """Whether each of them is."""
        if self.data.max(initial=0) < _CONTINUING[0]:
            return True
        try:
            self.data.tobytes().decode()
        except UnicodeDecodeError:
            return False
        return not len(self.fields.starting_with(_CONTINUING))

    def replacing(self, rows: Array, others: Fields) -> "Texts":
        if not len(rows):
            return self
        _, starts, ends = self.fields.select(slice(None))
        starts[rows], ends[rows] = others.starts + len(self.data), others.ends + len(self.data)
        return packed(Fields(byte_view(np.concatenate([self.data, others.data])), starts, ends))


def packed(fields: Fields) -> Texts:
    offsets = np.zeros(len(fields.starts) + 1, np.int64)
    np.cumsum(fields.lengths, out=offsets[1:])
    pack(fields, texts := Texts(np.empty(offsets[-1], np.uint8), offsets))
    return texts


def texts_of(column: Column) -> Texts:
    """With the digits of each integer. A tuple is spelled as it is kept."""
    assert column.text is not None
    rows = np.flatnonzero(column.ids >= LEAST_INTEGER)
    digits, starts = column.ids[rows].astype(f"S{_ID_DIGITS}"), _ID_DIGITS * np.arange(len(rows))
    return packed(column.text).replacing(rows, Fields(byte_view(digits), starts, starts + np.char.str_len(digits)))


def kinds_of(column: Column) -> Array:
    kinds = np.full(len(column.ids), INTEGER, np.uint8)
    if column.text is not None:
        _find_kinds(column.text, column.ids, kinds)
    return kinds


def names_of(column: Column) -> list[Label]:
    """As Python objects."""
    if column.text is None:
        return column.ids.tolist()  # type: ignore[no-any-return]
    texts = packed(column.text)
    data, kinds = texts.data.tobytes(), kinds_of(Column(column.ids, texts.fields))
    spans = itertools.pairwise(texts.offsets.tolist())
    names: list[Label] = [data[start:end].decode(errors="replace") for start, end in spans]
    rows = np.flatnonzero(kinds != TEXT)
    for row, label_id in zip(rows.tolist(), column.ids[rows].tolist(), strict=True):
        names[row] = label_id if label_id >= LEAST_INTEGER else reported(str(names[row]))
    return names


@helper
def _fetch(data: Array, start: int, end: int) -> None:
    for at in range(start, min(end, start + _MOST_PREFETCHED), _CACHE_LINE):
        prefetch_to_read(data, at)
    prefetch_to_read(data, end - 1)


@kernel
def pack(fields: Fields, into: Texts) -> None:
    """Copy each to where its offset says."""
    data, starts, ends = fields
    for row in range(len(starts)):
        if row + LOOK_AHEAD < len(starts):
            _fetch(data, starts[row + LOOK_AHEAD], ends[row + LOOK_AHEAD])
        copy_bytes(data, starts[row], ends[row] - starts[row], into.data, into.offsets[row])


@kernel
def first_mismatch(fields: Fields, ids: Array, vertices: Array, kept: Texts) -> int:
    """The first row whose text is not that of its vertex, or NO_ROW."""
    (data, starts, ends), (text, offsets) = fields, kept
    for row in range(len(ids)):
        if row + 2 * LOOK_AHEAD < len(ids):
            prefetch_to_read(offsets, vertices[row + 2 * LOOK_AHEAD])
            soon = np.uint32(max(vertices[row + LOOK_AHEAD], 0))
            _fetch(text, offsets[soon], offsets[soon + np.uint32(1)])
        if ids[row] < LEAST_INTEGER and vertices[row] != UNKNOWN:
            vertex, length = np.uint32(vertices[row]), ends[row] - starts[row]
            if offsets[vertex + np.uint32(1)] - offsets[vertex] != length:
                return row
            if not same_bytes(data, starts[row], text, offsets[vertex], length):
                return row
    return NO_ROW


@helper
def _kind_of_text(data: Array, start: int, end: int) -> int:
    if end - start >= len(_MARK) and (data[start], data[start + 1], data[start + 2]) == _MARK:
        return MARKED_AS_TUPLE
    first = start + 1 if start < end and data[start] == _MINUS else start
    if not _LEAST_DIGITS <= end - first <= _MOST_DIGITS or data[first] == _ZERO:
        return TEXT
    for at in range(first, end):
        if not _ZERO <= data[np.uint64(at)] <= _NINE:
            return TEXT
    return LONG_POSITIVE if first == start else LONG_NEGATIVE


@kernel
def _find_kinds(fields: Fields, ids: Array, kinds: Array) -> None:
    for row in range(len(ids)):
        if ids[row] < LEAST_INTEGER:
            kinds[row] = _kind_of_text(fields.data, fields.starts[row], fields.ends[row])
