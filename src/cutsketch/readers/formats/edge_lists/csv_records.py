"""The kernel that splits CSV into records and fields. Arrow's parser would swallow the rows after an open quote."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cutsketch.base.jit import Array, helper, kernel
from cutsketch.base.jit.intrinsics import copy_bytes
from cutsketch.base.words import first_of
from cutsketch.readers.formats.edge_lists.quotes import swallows_rows
from cutsketch.updates.labels.names import Fields, byte_view

_SPACE, _TAB, _NEWLINE, _RETURN, _HASH, _PERCENT = b" \t\n\r#%"
# What to do with a line that starts with # or % and no space, and has the width of a record.
NO_COMMENTS, DOUBTFUL_IS_RECORD, DOUBTFUL_IS_COMMENT = range(3)
SWALLOWS_ROWS = -1  # In the place of the width of a wrong record.
_UNWANTED = -1


class CsvRules(NamedTuple):
    """How the kernel splits a text."""

    delimiter: int
    quote: int
    width: int
    most_fields: int  # Further ones are not counted.
    comment_rule: int
    row_width: int  # A quoted field may not hold rows of this width, unless it is 0.


class CsvRecords(NamedTuple):
    """The whole records at the start of some bytes, without comments and blank rows."""

    columns: dict[int, Fields]  # Without their quotes, or the spaces that open them.
    lines: Array  # Of each record, counted from 0.
    end: int  # Where they end.
    wrong_width: int  # Of the record that starts there, or 0.
    doubtful_line: int  # Of the first comment that has the width of a record, or -1.
    spans_lines: bool


class _Room(NamedTuple):
    """The arrays that the kernel fills."""

    place_of: Array  # For each column, its place in `starts` and `ends`, or _UNWANTED.
    text: Array
    starts: Array
    ends: Array
    lines: Array


def csv_records(data: Array, rules: CsvRules, wanted: list[int]) -> CsvRecords:
    most_rows = int(np.count_nonzero(data <= _RETURN)) + 1
    place_of = np.full(max(wanted, default=0) + 1, _UNWANTED)
    place_of[wanted] = range(len(wanted))
    starts, ends = np.empty((2, len(wanted), most_rows), np.int64)
    room = _Room(place_of, np.empty(len(data) * bool(wanted), np.uint8), starts, ends, np.empty(most_rows, np.int64))
    size, rows, end, wrong_width, doubtful_line, spans_lines = _split(data, rules, room)
    text = byte_view(room.text[:size])
    columns = {index: Fields(text, starts[i, :rows], ends[i, :rows]) for i, index in enumerate(wanted)}
    return CsvRecords(columns, room.lines[:rows], end, wrong_width, doubtful_line, spans_lines)


def wrong_records(data: bytes, rules: CsvRules, start: int) -> Iterator[int]:
    """Where each starts, from the one that starts here on. The search goes on in the line below each."""
    no_spans = np.empty((0, len(data) + 1), np.int64)
    room = _Room(np.full(1, _UNWANTED), np.empty(0, np.uint8), no_spans, no_spans, np.empty(len(data) + 1, np.int64))
    wrong_width = 1
    while wrong_width:
        yield start
        start = data.index(b"\n", start) + 1
        _, _, end, wrong_width, _, _ = _split(byte_view(data)[start:], rules, room)
        start += end


@helper
def _copy_field(data: Array, at: int, rules: CsvRules, text: Array, size: int, is_wanted: bool) -> tuple[int, int, int]:
    """Return where it ends (or the length of the data, if it does not), its length, and the line breaks in it."""
    delimiter, quote, length, breaks = rules.delimiter, rules.quote, 0, 0
    while at < len(data) and (data[np.uint64(at)] == _SPACE or data[np.uint64(at)] == _TAB != delimiter):
        at += 1
    start = at + 1
    while at < len(data) and data[np.uint64(at)] == quote:  # It opens the field, or is the second of a doubled one.
        at = first_of(data, at + 1, quote, _NEWLINE, _NEWLINE)
        while at < len(data) and data[np.uint64(at)] == _NEWLINE:
            at, breaks = first_of(data, at + 1, quote, _NEWLINE, _NEWLINE), breaks + 1
        if is_wanted:
            copy_bytes(data, start, at - start, text, size + length)
        length += at - start
        start = at = min(at + 1, len(data))
    end = first_of(data, at, delimiter, _NEWLINE, _RETURN)
    if is_wanted:
        copy_bytes(data, at, end - at, text, size + length)
    return end, length + end - at, breaks


@helper
def _copy_record(data: Array, at: int, rules: CsvRules, room: _Room, row: int, size: int) -> tuple[int, int, int, int]:
    """Return where it ends, the new size of the text, its number of fields or 0 if all are empty, and its breaks."""
    fields = filled = breaks = 0
    while True:
        place = room.place_of[np.uint64(fields)] if fields < len(room.place_of) else _UNWANTED
        at, length, inside = _copy_field(data, at, rules, room.text, size, place != _UNWANTED)
        if place != _UNWANTED:
            room.starts[np.uint64(place), np.uint64(row)] = size
            size = room.ends[np.uint64(place), np.uint64(row)] = size + length
        fields, filled, breaks = fields + 1, filled + length, breaks + inside
        if at == len(data) or data[np.uint64(at)] != rules.delimiter:
            return at, size, min(fields, rules.most_fields) if filled else 0, breaks
        at += 1


@helper
def _is_glued(data: Array, start: int, end: int, delimiter: int) -> bool:
    """Whether a name follows at once on the marks that open a line."""
    name = start
    while name < end and data[name] == data[start]:
        name += 1
    return bool(name < end and data[name] > _SPACE and data[name] != delimiter)


@kernel
def _split(data: Array, rules: CsvRules, room: _Room) -> tuple[int, int, int, int, int, bool]:
    """Return the bytes and the rows that were copied, and then the last fields of `CsvRecords`."""
    start = size = rows = line = 0
    doubtful, spans_lines = -1, False
    while start < len(data):
        end, grown, fields, breaks = _copy_record(data, start, rules, room, rows, size)
        if rules.comment_rule != NO_COMMENTS and (data[start] == _HASH or data[start] == _PERCENT):
            is_doubtful = fields == rules.width and _is_glued(data, start, end, rules.delimiter)
            if not (is_doubtful and rules.comment_rule == DOUBTFUL_IS_RECORD):
                doubtful = line if is_doubtful and doubtful < 0 else doubtful
                end, fields, breaks = first_of(data, start, _NEWLINE, _NEWLINE, _NEWLINE), 0, 0
        if end == len(data):
            break
        lines = breaks + (data[np.uint64(end)] == _NEWLINE)
        if fields:
            if lines > 1 and rules.row_width and swallows_rows(data, start, end, rules.delimiter, rules.row_width):
                return size, rows, start, SWALLOWS_ROWS, doubtful, spans_lines
            if fields != rules.width:
                return size, rows, start, fields, doubtful, spans_lines
            room.lines[np.uint64(rows)] = line
            size, rows, spans_lines = grown, rows + 1, spans_lines or breaks > 0
        start, line = end + 1, line + lines
    return size, rows, start, 0, doubtful, spans_lines
