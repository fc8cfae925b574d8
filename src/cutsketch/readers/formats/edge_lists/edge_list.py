"""What edge lists in text share, whatever parts their columns."""

import re
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from cutsketch.base.errors import InputError, WrongRows
from cutsketch.base.jit import Array
from cutsketch.readers.formats.edge_lists.footers import Footers
from cutsketch.readers.formats.edge_lists.konect import read_konect_header
from cutsketch.readers.formats.edge_lists.late_marks import LateMarks
from cutsketch.readers.layout.columns import choose_layout
from cutsketch.readers.layout.dialect.delimiters import SPACES_ADVICE
from cutsketch.readers.layout.dialect.sniff import Dialect
from cutsketch.readers.layout.layout import NO_ROWS
from cutsketch.readers.layout.vocabulary import is_number
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import Excerpt, Line, Text
from cutsketch.readers.text.text_input import TextInput
from cutsketch.updates.labels.names import Fields, fields_of, identify

_SNAP_COUNT = re.compile(r"#.*\bNodes: *\d+\s+Edges: *(\d{1,100})")
_LEAST_COUNTED, _MOST_COUNTED_BY_CHANCE = 3, 10


class WrongWidth(WrongRows):
    """The error for a line with too few fields, or too many."""


class EdgeList(TextInput):
    """A text with an edge on each line."""

    def __init__(self, text: Text, lines: list[Line], dialect: Dialect, options: ReadOptions) -> None:
        body, self.comments, self.layout, self.width = dialect.body, options.comments, NO_ROWS, 2
        self.verbatim = options.verbatim
        head = [line.text for line in lines[:10]]
        konect = read_konect_header(text.name, head, body.rows, options)
        if body.names or body.rows:
            spaced = dialect.delimiter in (None, " ") and not dialect.tabbed
            self.layout = choose_layout(
                text.name, body.names, body.rows, konect.options, body.hints, spaced=spaced, ragged=body.ragged
            )
            self.width = len(body.names or body.rows[0])
        self.signs_optional = dialect.signs.optional and self.layout.op is None
        super().__init__(
            text,
            body.first_line,
            declared=konect.vertices,
            has_operations=self.layout.op is not None or (self.signs_optional and dialect.signs.seen),
            may_delete_late=self.signs_optional and not text.whole,
            notices=[*dialect.notices, *self.layout.notices],
        )
        self.repeat = konect.repeat
        counts = (int(match[1]) for line in head if (match := _SNAP_COUNT.match(line)))
        self._announced = next(counts, konect.edges)
        self._first_row = dialect.first_row
        told = options.header is not None or options.skip_rows or self._announced is not None
        self._counted = None if body.names or told else _edges_counted_by_first_row(body.rows)
        self._is_spaced, self.marked_names = dialect.delimiter is None, dialect.marked_names
        ends = self.layout.source, self.layout.target
        self._footers = Footers(dialect, ends, lines, live=text.source.live, exact_labels=options.exact_labels)
        self.late_marks = LateMarks(text.name, dialect.delimiter, dialect.first_row)

    def excerpts(self, span: range | None = None) -> Iterator[Excerpt]:
        if self.verbatim:
            yield from super().excerpts(span)
            return
        for excerpt in super().excerpts(span):
            yield excerpt._replace(
                data=self._footers.blanked(excerpt.data, lambda what: self.note(f"{self.name}: {what}"))
            )

    @property
    def layout_is_certain(self) -> bool:
        return super().layout_is_certain or self.layout.names is not None

    @property
    def noise_would_parse(self) -> bool:
        return self.layout.op is None or self.layout.delete_value is not None

    def finish(self, updates: int) -> None:
        # Some publishers count an edge once and list it in both directions.
        if self._announced is not None and 2 * self._announced != updates:
            self.check_count(self._announced, updates, "edges")
        if self._counted == updates - 1:
            raise InputError(
                f"{self.name}, line {self._first_row}: this could be an edge, or a count of the vertices and edges "
                f"below; pass --skip-rows {self._first_row} if it is a count, or --no-header if it is an edge"
            )

    def repeated_headers(self, column: Callable[[int], Fields]) -> Array | None:
        """A mask of the rows that repeat the header, as where files were joined; None if there are none."""
        names, ends = self.layout.names, (self.layout.source, self.layout.target)
        if names is None or self.verbatim or max(ends) >= len(names) or is_number(names[ends[0]]):
            return None
        same: Array = column(ends[0]).lengths == len(names[ends[0]].encode())
        for index in ends if same.any() else ():
            rows, same = np.flatnonzero(same), np.zeros_like(same)
            same[rows[identify(column(index).select(rows)).rows_of(identify(fields_of([names[index]])))]] = True
        if not same.any():
            return None
        self.note(f"{self.name}: lines that repeat the header were skipped")
        return same

    def share_marks(self, late_marks: LateMarks) -> None:
        """With another reader of the same text."""
        self.late_marks = late_marks

    def note_doubtful_comment(self, excerpt: Excerpt, offset: int) -> None:
        """Of an excerpt's first comment that has the shape of an edge."""
        self.late_marks.see_comment(excerpt.data, lambda: self.text.line_number(excerpt, offset))
        self.note(f"{self.name}: lines that start with # or % were skipped as comments")

    def wrong_width(self, where: str, found: int, shown: str, places: Iterable[str]) -> InputError:
        advice = "see --format and --delimiter"
        if shown[:1] in "+-" and found == self.width + 1:
            advice = "if it is an operation, give every line one"
        elif found > self.width:
            advice = SPACES_ADVICE if self._is_spaced else "quote names that hold the delimiter"
            advice += "; see also --format, --source and --target"
        elif self._is_spaced and self.width > 2:
            advice = f"{SPACES_ADVICE}; see also --format and --delimiter"
        return WrongWidth(where, f"expected {self.width} fields, but found {found} in {shown!r}; {advice}", places)


def _edges_counted_by_first_row(rows: list[list[str]]) -> int | None:
    """If it could be `n m`, or a sparse matrix's `n n m`, given the rows below."""
    if not rows or len(rows[0]) not in (2, 3) or not all(re.fullmatch(r"[0-9]{1,18}", field) for field in rows[0]):
        return None
    *sides, edges = map(int, rows[0])
    labels = {label for row in rows[1:] for label in row[:2]}
    if sides[0] != sides[-1] or len(labels) > sides[0] or edges < _LEAST_COUNTED:
        return None
    too_large = any(label.isdecimal() and (len(label) > 18 or int(label) > sides[0]) for label in labels)
    return None if too_large and edges <= _MOST_COUNTED_BY_CHANCE else edges
