"""CSV and TSV. A kernel finds the records and their lines; Arrow parses them."""

from collections.abc import Iterator

import numpy as np
import pyarrow
import pyarrow.csv

from cutsketch.base.errors import InputError, WrongRows
from cutsketch.base.jit import Array, helper, kernel
from cutsketch.base.limits import MAX_LINE_BYTES
from cutsketch.readers.arrow import text_fields
from cutsketch.readers.formats.edge_list import EdgeList
from cutsketch.readers.formats.quotes import NEVER_CLOSED, OpenQuotes, swallows_rows
from cutsketch.readers.layout.sniff import Dialect
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.own_tables import own_table
from cutsketch.readers.records import assemble
from cutsketch.readers.text import Excerpt, Line, Text
from cutsketch.updates.batch import Batch
from cutsketch.updates.names import Fields, byte_view, fields_of
from cutsketch.updates.repeats import Repeat

_SPACE, _TAB, _NEWLINE, _RETURN, _HASH, _PERCENT = b" \t\n\r#%"
# What to do with a line that starts with # or % and no space, and has the width of a record.
_NO_COMMENTS, _DOUBTFUL_IS_RECORD, _DOUBTFUL_IS_COMMENT = range(3)
_SWALLOWS_ROWS = -1  # In the place of the width of a wrong record.


class DelimitedList(EdgeList):
    def __init__(self, text: Text, lines: list[Line], dialect: Dialect, options: ReadOptions) -> None:
        super().__init__(text, lines, dialect, options)
        self.delimiter = dialect.delimiter or ","
        self.quote = dialect.quote
        # Rows of several widths are cut to the columns that are used.
        self.width = self.layout.used[-1] + 1 if dialect.body.ragged else self.width
        self.most_fields = self.width if dialect.body.ragged else MAX_LINE_BYTES
        own = own_table(lines[0].text) if lines else None
        self.guards = own and own.guards
        if own and own.is_a_subgraph:
            self.repeat = Repeat.PARALLEL
        doubtful = _DOUBTFUL_IS_RECORD if dialect.body.names or dialect.marked_names else _DOUBTFUL_IS_COMMENT
        self.comment_rule = doubtful if options.comments else _NO_COMMENTS
        # In our own tables, and under a named format, quotes mean what they say.
        row_width = 0 if own or options.format in ("csv", "tsv") else self.layout.width
        self._rules = ord(self.delimiter), ord(self.quote), self.width, self.most_fields, self.comment_rule, row_width
        header = byte_view(self.delimiter.join(dialect.body.names or ()).encode(errors="replace"))
        if row_width and _NEWLINE in header and swallows_rows(header, 0, len(header), ord(self.delimiter), row_width):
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
        _, _, end, wrong_width, _ = self._clean(data)
        # A wrong record is passed on, so that parsing reports it with its line.
        return len(data) if wrong_width else end

    def parse(self, excerpt: Excerpt) -> Batch:
        records, offsets, end, fields, doubtful = self._clean(excerpt.data)
        if doubtful >= 0:
            self.note_doubtful_comment(excerpt, doubtful)
        if fields:
            places = self._places_of_wrong_widths(excerpt, end)
            if fields == _SWALLOWS_ROWS:
                raise self._stray_quote(next(places))
            shown = excerpt.data[end : end + 80].decode(errors="ignore").splitlines()[0]
            raise self.wrong_width(next(places), fields, shown, places)
        if self._quotes and end < len(excerpt.data):  # A carriage return can hide the start of a record from them.
            raise WrongRows(next(self._places_of_wrong_widths(excerpt, end)), NEVER_CLOSED)
        if np.count_nonzero(records == _NEWLINE) > len(offsets):
            self.note(f"{self.name}: some quoted fields span lines")
        columns = self._columns(records, len(offsets))
        if (headers := self.repeated_headers(columns.__getitem__)) is not None:
            columns, offsets = (
                {i: column.select(~headers) for i, column in columns.items()},
                offsets[~headers],
            )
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

    def _places_of_wrong_widths(self, excerpt: Excerpt, start: int) -> Iterator[str]:
        """From the record that starts at this byte on."""
        data, offset, counted_to, fields = excerpt.data, 0, 0, 1
        room = np.empty(len(data), np.uint8), np.empty(len(data) // 2 + 1, np.int64)
        while fields:
            offset, counted_to = offset + data.count(b"\n", counted_to, start), start
            yield self.place(excerpt, np.array([offset]))(0)
            start = data.index(b"\n", start) + 1
            _, _, end, fields, _ = _clean(byte_view(data)[start:], *self._rules, *room)
            start += end

    def _clean(self, data: bytes) -> tuple[Array, Array, int, int, int]:
        records, offsets = np.empty(len(data), np.uint8), np.empty(len(data) // 2 + 1, np.int64)
        size, rows, end, fields, doubtful = _clean(byte_view(data), *self._rules, records, offsets)
        return records[:size], offsets[:rows], end, fields, doubtful

    def _columns(self, records: Array, rows: int) -> dict[int, Fields]:
        if not rows:
            return {index: fields_of([]) for index in self.layout.used}
        wanted = [str(index) for index in self.layout.used]
        try:
            table = pyarrow.csv.read_csv(
                pyarrow.BufferReader(pyarrow.py_buffer(records)),
                pyarrow.csv.ReadOptions(
                    use_threads=False,
                    block_size=len(records) + 1,
                    column_names=list(map(str, range(self.width))),
                ),
                pyarrow.csv.ParseOptions(delimiter=self.delimiter, quote_char=self.quote, newlines_in_values=True),
                pyarrow.csv.ConvertOptions(
                    include_columns=wanted, column_types=dict.fromkeys(wanted, pyarrow.binary())
                ),
                memory_pool=pyarrow.system_memory_pool(),
            )
        except pyarrow.ArrowInvalid as error:
            raise InputError(f"{self.name}: {error}") from error
        return {int(name): text_fields(table[name]) for name in wanted}


@helper
def _copy_record(
    data: Array, at: int, delimiter: int, quote: int, most_fields: int, out: Array, size: int
) -> tuple[int, int, int, bool]:
    """Copy one record without the spaces that open its fields, which would hide a quote from Arrow.

    Return where it ends (or the length of the data, if it does not), the new size of `out`, its number
    of fields, and whether they are all blank.
    """
    fields, blank, opening, quoted, just_closed = 1, True, True, False, False
    while at < len(data):
        byte = data[np.uint64(at)]
        if quoted:
            quoted = byte != quote
            just_closed, blank = not quoted, blank and not quoted
        elif byte == _NEWLINE or byte == _RETURN:  # noqa: SIM109
            break
        elif opening and (byte == _SPACE or (byte == _TAB and delimiter != _TAB)):
            at += 1
            continue
        else:
            quoted = byte == quote and (opening or just_closed)
            blank = blank and not (quoted and just_closed)  # A doubled quote stands for one.
            opening, just_closed = byte == delimiter, False
            fields += opening
            blank = blank and (opening or quoted)
        out[np.uint64(size)] = byte
        at, size = at + 1, size + (fields <= most_fields)
    return at, size, min(fields, most_fields), blank


@kernel
def _clean(
    data: Array,
    delimiter: int,
    quote: int,
    width: int,
    most_fields: int,
    comment_rule: int,
    row_width: int,
    out: Array,
    offsets: Array,
) -> tuple[int, int, int, int, int]:
    """Copy the whole records, without comments and blank rows, and note the line of each.

    Return the bytes and rows copied, where the whole records end, and the line of a doubtful comment or -1.
    The fourth value is 0, or the width of a wrong record; then the end is the start of that record.
    A quoted field may not hold rows of `row_width`, unless that is 0.
    """
    start = size = rows = line = 0
    doubtful = -1
    while start < len(data):
        end, grown, fields, blank = _copy_record(data, start, delimiter, quote, most_fields, out, size)
        if comment_rule != _NO_COMMENTS and (data[start] == _HASH or data[start] == _PERCENT):
            name = start
            while name < end and data[name] == data[start]:
                name += 1
            glued = name < end and data[name] > _SPACE and data[name] != delimiter
            if not (glued and fields == width and comment_rule == _DOUBTFUL_IS_RECORD):
                if glued and fields == width and doubtful < 0:
                    doubtful = line
                blank, end = True, start
                while end < len(data) and data[end] != _NEWLINE:
                    end += 1
        if end == len(data):
            break
        lines = 0
        for at in range(start, end + 1):
            lines += data[np.uint64(at)] == _NEWLINE
        if not blank:
            if lines > 1 and row_width and swallows_rows(data, start, end, delimiter, row_width):
                return size, rows, start, _SWALLOWS_ROWS, doubtful
            if fields != width:
                return size, rows, start, fields, doubtful
            out[grown], offsets[rows] = _NEWLINE, line
            size, rows = grown + 1, rows + 1
        start, line = end + 1, line + lines
    return size, rows, start, 0, doubtful
