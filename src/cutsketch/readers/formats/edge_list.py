"""What edge lists in text share, whatever parts their columns."""

import dataclasses
import re
from collections.abc import Callable, Iterable

import numpy as np

from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array
from cutsketch.readers.bad_lines import WrongRows
from cutsketch.readers.formats.konect import read_konect_header
from cutsketch.readers.layout.columns import choose_layout
from cutsketch.readers.layout.roles import NO_ROWS
from cutsketch.readers.layout.sniff import Dialect
from cutsketch.readers.layout.vocabulary import is_number
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text import Line, Text
from cutsketch.readers.text_input import TextInput
from cutsketch.updates.names import Fields, fields_of, identify

_SNAP_COUNT = re.compile(r"#.*\bNodes: *\d+\s+Edges: *(\d{1,100})")


class WrongWidth(WrongRows):
    """A line has too few fields, or too many."""


class EdgeList(TextInput):
    def __init__(self, text: Text, lines: list[Line], dialect: Dialect, options: ReadOptions) -> None:
        body, self.comments, self.layout, self.width = dialect.body, options.comments, NO_ROWS, 2
        head = [line.text for line in lines[:10]]
        konect = read_konect_header(text.name, head, body.rows, options)
        if body.names or body.rows:
            # Short rows may lack a time that nobody asked for.
            asked = dataclasses.replace(konect.options, live=False) if body.ragged else konect.options
            spaced = dialect.delimiter in (None, " ") and not dialect.tabbed
            self.layout = choose_layout(text.name, body.names, body.rows, asked, body.hints, spaced=spaced)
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
        first = body.rows[0] if body.rows and not body.names else []
        self._possible_size_line = first if len(first) == 2 and first[1].isdecimal() else None

    @property
    def chatter_would_parse(self) -> bool:
        return self.layout.op is None or self.layout.delete_value is not None

    def finish(self, updates: int) -> None:
        # Some publishers count an edge once and list it in both directions.
        if self._announced is not None and 2 * self._announced != updates:
            self.check_count(self._announced, updates, "edges")
        if self._possible_size_line and updates > 10 and self._possible_size_line[1] == str(updates - 1):
            self.note(
                f"{self.name}: warning: the first line was read as an edge, but it may be a count of vertices "
                "and edges; if so, pass --skip-rows 1"
            )

    def repeated_headers(self, column: Callable[[int], Fields]) -> Array | None:
        """A mask of the rows that repeat the header, as where files were joined; None if there are none."""
        names, ends = self.layout.names, (self.layout.source, self.layout.target)
        if names is None or max(ends) >= len(names) or is_number(names[ends[0]]):
            return None
        source = column(ends[0])
        same: Array = source.ends - source.starts == len(names[ends[0]].encode())
        for index in ends:
            rows = np.flatnonzero(same)
            same[rows] = identify(column(index).select(rows)).ids == identify(fields_of([names[index]])).ids
        if not same.any():
            return None
        self.note(f"{self.name}: lines that repeat the header were skipped")
        return same

    def note_doubtful_comments(self) -> None:
        self.note(
            f"{self.name}: lines that start with # or % were skipped as comments, though some have the shape "
            "of an edge; pass --no-comments if names start with those signs"
        )

    def wrong_width(self, where: str, found: int, shown: str, places: Iterable[str]) -> InputError:
        advice = "see --format and --delimiter"
        if shown[:1] in "+-" and found == self.width + 1:
            advice = "if it is an operation, give every line one"
        elif found > self.width:
            advice = "quote names that hold the delimiter; see also --format, --source and --target"
        return WrongWidth(f"{where}: expected {self.width} fields, but found {found} in {shown!r}; {advice}", places)
