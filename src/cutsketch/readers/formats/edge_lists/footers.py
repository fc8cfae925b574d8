"""Finds the totals, rules and counts of rows in the excerpts of a table, with no work for each row."""

from collections.abc import Callable, Iterator

from cutsketch.readers.layout import vocabulary
from cutsketch.readers.layout.dialect import trimmings
from cutsketch.readers.layout.dialect.delimiters import split
from cutsketch.readers.layout.dialect.sniff import Dialect
from cutsketch.readers.text.excerpts import Line

_TELLTALES = [each.encode() for each in (*trimmings.TOTAL_WORDS, "---", "===", "```", " row")]
_TAIL_BYTES = 1 << 12


class Footers:
    """A finder of totals and rules. Only an excerpt's end is searched, unless the first lines have subtotals."""

    def __init__(
        self, dialect: Dialect, ends: tuple[int, int], head: list[Line], *, live: bool, exact_labels: bool
    ) -> None:
        self._delimiter = "\t" if dialect.tabbed else dialect.delimiter
        self._quote, self._ends, self._live = dialect.quote, ends, live
        self._hold_numbers = [_hold_numbers([row[end] for row in dialect.body.rows if row[end:]]) for end in ends]
        labels = ((row, row[end]) for row in dialect.body.rows for end in ends if row[end:])
        self._named_like_totals = {
            label
            for row, label in labels
            if trimmings.is_a_label_of_totals(label) and not trimmings.has_only_totals(row)
        }
        self._exact_labels = exact_labels
        body = "".join(f"{line.text}\n" for line in head if line.number >= dialect.body.first_line)
        self._anywhere = any(self._lines_in(body.encode(errors="replace"), 0))

    def blanked(self, data: bytes, note: Callable[[str], None]) -> bytes:
        """The other lines keep their numbers."""
        has_a_count = all(part in data for part in (b"(", b")", b" ", b"w", b" row"))  # Single bytes are quick.
        start = 0 if self._anywhere or has_a_count else data.rfind(b"\n", 0, max(len(data) - _TAIL_BYTES, 0)) + 1
        spans = list(self._lines_in(data, start))
        end = start + len(data[start:].rstrip(b"\r\n \t,;"))
        last = range(data.rfind(b"\n", 0, end) + 1, data.find(b"\n", end))
        if not self._live and trimmings.are_bare_sums(self._fields(_text(data, last)), self._ends):
            spans = sorted({*spans, last}, key=lambda span: span.start)
        if not spans:
            return data
        parts, copied_to = [], 0
        for span in spans:
            if not trimmings.is_a_rule_or_a_row_count(_text(data, span)):
                note("rows of totals were skipped")
            parts.append(data[copied_to : span.start])
            copied_to = span.stop
        return b"".join([*parts, data[copied_to:]])

    def _lines_in(self, data: bytes, start: int) -> Iterator[range]:
        for span in _lines_with_a_telltale(data, start):
            text = _text(data, span)
            if trimmings.is_a_rule_or_a_row_count(text) or self._are_totals(self._fields(text)):
                yield span

    def _are_totals(self, fields: list[str]) -> bool:
        """Not if its label is an end in other rows too."""
        labels = [fields[end] for end in self._ends if fields[end:] and fields[end]]
        is_an_edge = len(labels) == 2 and (self._exact_labels or not self._named_like_totals.isdisjoint(labels))
        return not is_an_edge and trimmings.is_a_row_of_totals(fields, self._ends, self._hold_numbers)

    def _fields(self, text: str) -> list[str]:
        """Nothing for a line that may be part of a quoted field."""
        if text.count(self._quote) % 2 or "\0" in text:
            return []
        delimiter = None if self._delimiter == "\t" and "\t" not in text else self._delimiter
        return split([Line(0, text)], delimiter, quote=self._quote)[0].fields


def _lines_with_a_telltale(data: bytes, start: int) -> list[range]:
    lowered, spans = data[start:].lower(), {}
    for word in _TELLTALES:  # Far quicker than one pattern for them all.
        at = lowered.find(word)
        while at >= 0:
            first, stop = lowered.rfind(b"\n", 0, at) + 1, lowered.index(b"\n", at)
            spans[first], at = range(start + first, start + stop), lowered.find(word, stop)
    return [spans[first] for first in sorted(spans)]


def _text(data: bytes, span: range) -> str:
    return data[span.start : span.stop].decode(errors="replace").rstrip("\r") if len(span) < _TAIL_BYTES else ""


def _hold_numbers(labels: list[str]) -> bool | None:
    kinds = set(map(vocabulary.is_number, set(labels)))
    return kinds.pop() if len(kinds) == 1 else None
