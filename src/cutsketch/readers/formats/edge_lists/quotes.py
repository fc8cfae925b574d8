"""Quotes that a line leaves open: a stray one must not swallow the lines below."""

import re
from collections.abc import Iterator

import numpy as np

from cutsketch.base.jit import Array, helper, kernel
from cutsketch.readers.text.excerpts import count_lines, whole_lines
from cutsketch.updates.labels.names import byte_view

_SPACE, _TAB, _NEWLINE = b" \t\n"
_LONGEST_RECORD = 1 << 16
NEVER_CLOSED = "a quote is opened here and never closed"


class OpenQuotes:
    """A judge of quotes where bad lines are skipped: a record may span lines only if it holds no other rows."""

    def __init__(self, delimiter: str, quote: str, width: int, *, may_span: bool) -> None:
        self._delimiter, self._quote = delimiter.encode(), quote.encode()
        self._width, self._may_span = width, may_span
        mark, q = re.escape(self._delimiter), re.escape(self._quote)
        field = rb"(?: *+%b(?:[^%b]++|%b%b)*+%b|[^%b%b\n]*+)" % (q, q, q, q, q, q, mark)
        self._record = re.compile(rb"(?:%b%b){%d}%b[ \r]*+(?=\n)" % (field, mark, width - 1, field))

    def whole_records(self, data: bytes) -> int:
        """A quote near the end may yet be closed."""
        end = whole_lines(data)
        starts = (start for start, stop in self._spans(data[:end]) if stop is None) if self._may_span else ()
        return next((start for start in starts if start > end - _LONGEST_RECORD), end)

    def on_single_lines(self, data: bytes) -> tuple[bytes, dict[int, str]]:
        """Each record is joined by spaces, above blank lines. The quotes that stay open are given by line."""
        parts, stray, copied_to, line, counted_to = [], {}, 0, 0, 0
        for start, stop in self._spans(data):
            if stop is None:
                line, counted_to = line + data.count(b"\n", counted_to, start), start
                stray[line] = NEVER_CLOSED
            else:
                record = data[start:stop]
                parts += [data[copied_to:start], re.sub(rb"\r?\n", b" ", record), b"\n" * record.count(b"\n")]
                copied_to = stop
        return b"".join([*parts, data[copied_to:]]) if parts else data, stray

    def _spans(self, data: bytes) -> Iterator[tuple[int, int | None]]:
        """The start of each line that leaves a quote open, and the end of its record if it has one."""
        if self._quote not in data:
            return
        starts, covered = np.empty(count_lines(data), np.int64), 0
        found = _left_open(byte_view(data), ord(self._delimiter), ord(self._quote), starts)
        for start in starts[:found].tolist():
            if start >= covered:
                stop = self._end_of_record(data, start) if self._may_span else None
                covered = stop or covered
                yield start, stop

    def _end_of_record(self, data: bytes, start: int) -> int | None:
        if (match := self._record.match(data, start, start + _LONGEST_RECORD)) is None:
            return None
        inner = match[0].split(b"\n")[1:-1]
        if any(line.count(self._delimiter) + 1 == self._width for line in inner):
            return None
        return (
            None
            if swallows_rows(byte_view(data), start, match.end(), ord(self._delimiter), self._width)
            else match.end()
        )


@helper
def swallows_rows(data: Array, start: int, end: int, delimiter: int, width: int) -> bool:
    """Whether a record's first line is a row by itself, and so are most of its others.

    Prose has a space after each comma, so those do not count, unless the first line has them too.
    """
    marks = spaced = length = rows = others = 0
    first, with_spaces = True, False
    for at in range(start, end + 1):
        if at < end and data[at] != _NEWLINE:
            length += int(data[at] > _SPACE)
            if data[at] == delimiter:
                marks += 1
                spaced += int(at + 1 < end and data[at + 1] == _SPACE)
            continue
        if first:
            if marks < width - 1:
                return False
            first, with_spaces = False, marks - spaced < width - 1
        elif marks == width - 1 and spaced == (marks if with_spaces else 0):
            rows += 1
        elif length:
            others += 1
        marks = spaced = length = 0
    return rows > others


@kernel
def _left_open(data: Array, delimiter: int, quote: int, starts: Array) -> int:
    """Read each line by itself, as `csv_records.py` reads a record, and note those that end inside quotes."""
    found = start = 0
    opening, quoted, just_closed = True, False, False
    for at in range(len(data)):
        byte = data[at]
        if byte == _NEWLINE:
            starts[found] = start
            found, start = found + quoted, at + 1
            opening, quoted, just_closed = True, False, False
        elif quoted:
            quoted = byte != quote
            just_closed = not quoted
        elif not (opening and byte != delimiter and (byte == _SPACE or byte == _TAB)):  # noqa: SIM109
            quoted = byte == quote and (opening or just_closed)
            opening, just_closed = byte == delimiter, False
    return found
