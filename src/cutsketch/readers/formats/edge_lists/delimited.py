"""CSV and TSV."""

from collections.abc import Iterator

import numpy as np

from cutsketch.base.errors import InputError, WrongRows
from cutsketch.base.limits import MAX_LINE_BYTES
from cutsketch.readers.formats.edge_lists.csv_records import (
    DOUBTFUL_IS_COMMENT,
    DOUBTFUL_IS_RECORD,
    NO_COMMENTS,
    SWALLOWS_ROWS,
    CsvRules,
    csv_records,
    wrong_records,
)
from cutsketch.readers.formats.edge_lists.edge_list import EdgeList
from cutsketch.readers.formats.edge_lists.quotes import NEVER_CLOSED, OpenQuotes, swallows_rows
from cutsketch.readers.layout.dialect.sniff import Dialect
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.own_tables import own_table
from cutsketch.readers.records import assemble
from cutsketch.readers.text.excerpts import Excerpt, Line, Text
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.names import byte_view
from cutsketch.updates.repeats import Repeat


class DelimitedList(EdgeList):
    """An edge list in CSV or TSV."""

    def __init__(self, text: Text, lines: list[Line], dialect: Dialect, options: ReadOptions) -> None:
        super().__init__(text, lines, dialect, options)
        self.delimiter = dialect.delimiter or ","
        self.quote = dialect.quote
        # Rows of several widths are cut to the columns that are used.
        self.width = self.layout.used[-1] + 1 if dialect.body.ragged else self.width
        most_fields = self.width if dialect.body.ragged else MAX_LINE_BYTES
        own = own_table(lines[0].text) if lines else None
        self.guards = own and own.guards
        if own and own.is_a_subgraph:
            self.repeat = Repeat.PARALLEL
        doubtful = DOUBTFUL_IS_RECORD if dialect.body.names or dialect.marked_names else DOUBTFUL_IS_COMMENT
        comment_rule = doubtful if options.comments else NO_COMMENTS
        # In our own tables, and under a named format, quotes mean what they say.
        row_width = 0 if own or options.format in ("csv", "tsv") else self.layout.width
        self._rules = CsvRules(ord(self.delimiter), ord(self.quote), self.width, most_fields, comment_rule, row_width)
        header = byte_view(self.delimiter.join(dialect.body.names or ()).encode(errors="replace"))
        if row_width and ord("\n") in header and swallows_rows(header, 0, len(header), ord(self.delimiter), row_width):
            raise self._stray_quote(f"{self.name}, line {dialect.first_row}")
        self._quotes = None
        if self.skips:
            self._quotes = OpenQuotes(self.delimiter, self.quote, self.layout.width, may_span=not text.source.live)

    def on_single_lines(self, data: bytes) -> tuple[bytes, dict[int, str]]:
        return self._quotes.on_single_lines(data) if self._quotes else (data, {})

    def whole_records(self, data: bytes) -> int:
        if self._quotes:
            return self._quotes.whole_records(data)
        if self.quote.encode() not in data:
            return super().whole_records(data)
        records = csv_records(byte_view(data), self._rules, [])
        # A wrong record is passed on, so that parsing reports it with its line.
        return len(data) if records.wrong_width else records.end

    def parse(self, excerpt: Excerpt) -> Batch:
        records = csv_records(byte_view(excerpt.data), self._rules, list(self.layout.used))
        columns, offsets, end, fields, doubtful, spans_lines = records
        if doubtful >= 0:
            self.note_doubtful_comment(excerpt, doubtful)
        if fields:
            places = self._places_of_wrong_widths(excerpt, end)
            if fields == SWALLOWS_ROWS:
                raise self._stray_quote(next(places))
            shown = excerpt.data[end : end + 80].decode(errors="ignore").splitlines()[0]
            raise self.wrong_width(next(places), fields, shown, places)
        if self._quotes and end < len(excerpt.data):  # A carriage return can hide the start of a record from them.
            raise WrongRows(next(self._places_of_wrong_widths(excerpt, end)), NEVER_CLOSED)
        if spans_lines:
            self.note(f"{self.name}: some quoted fields span lines")
        if (headers := self.repeated_headers(columns.__getitem__)) is not None:
            columns, offsets = {i: column.select(~headers) for i, column in columns.items()}, offsets[~headers]
        if self.guards and not self.verbatim:
            columns = {i: self.guards.taken_off(column) for i, column in columns.items()}
        batch = assemble(self.layout, columns.__getitem__, self.place(excerpt, offsets))
        self.late_marks.see_edges(excerpt.data, batch)
        return batch

    def _stray_quote(self, where: str) -> InputError:
        return WrongRows(
            where,
            "a quote opens here and closes in a later line, so the rows between would be lost; remove the "
            "stray quote, or pass --format csv if those lines are one field",
        )

    def _places_of_wrong_widths(self, excerpt: Excerpt, first: int) -> Iterator[str]:
        """From the record that starts at this byte on."""
        offset = counted_to = 0
        for start in wrong_records(excerpt.data, self._rules, first):
            offset, counted_to = offset + excerpt.data.count(b"\n", counted_to, start), start
            yield self.place(excerpt, np.array([offset]))(0)
