"""What Matrix Market, DIMACS and METIS share: a header that counts the vertices, which run from 1 to n."""

import re

import numpy as np

from cutsketch.base.errors import InputError, WrongRows
from cutsketch.readers.inputs import Input, checked_span
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import Excerpt, Line, Text
from cutsketch.readers.text.lines import Lines
from cutsketch.readers.text.text_input import TextInput
from cutsketch.readers.values.numbers import numbers_of
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.names import Column, Fields, Place, identify

_MOST_DIGITS = 18  # So that counts, and sums of them, fit 64 bits.


class Numbered(TextInput):
    """A text whose header counts its vertices, from 1 to n."""

    def __init__(self, text: Text, options: ReadOptions, pattern: str, expected: str, comment_mark: str = "%") -> None:
        options = options.for_one_number_an_edge(text.name)
        if options.chosen_columns:
            raise InputError(f"{text.name}: this format has no columns to choose; --weighted uses its weights")
        self.weighted, header = options.weighted, Line(1, "")
        for lines in text.heads():
            content = (line for line in lines if line.text.strip()[:1] not in comment_mark)
            if (header := next(content, header)).text:
                break
        match = re.fullmatch(pattern, " ".join(header.text.split()), re.ASCII)
        if match is None:
            raise InputError(f"{text.name}, line {header.number}: expected {expected}; see --format")
        self.header = match.groupdict()
        if any(len(number or "") > _MOST_DIGITS for number in self.header.values()):
            raise InputError(f"{text.name}, line {header.number}: a count has more than {_MOST_DIGITS} digits")
        self.vertices, self.announced = int(match["n"]) + int(self.header.get("more") or 0), int(match["m"])
        super().__init__(text, header.number + 1, declared=checked_span(range(1, self.vertices + 1), text.name))

    def split(self, shares: int) -> list[Input]:
        """Never, since the counts are checked over the whole file."""
        return [self]

    def vertex_column(self, fields: Fields, place: Place) -> Column:
        ids = identify(fields).ids
        if (wrong := (ids < 1) | (ids > self.vertices)).any():
            row = int(wrong.argmax())
            raise WrongRows(place(row), f"{fields.text(row)[:40]!r} is not a vertex from 1 to {self.vertices}")
        return Column(ids)

    def edges(self, excerpt: Excerpt, lines: Lines, first: int, widths: range, before_weight: int = 0) -> Batch:
        """Read lines that have their two ends from field `first` on, and then any weight."""
        place = self.place(excerpt, lines.offset)
        least = max(widths.start, first + 2 + self.weighted * (1 + before_weight))
        if (wrong := (lines.count < least) | (lines.count >= max(widths.stop, least + 1))).any():
            row = int(wrong.argmax())
            what = "an edge with a weight" if self.weighted else "an edge"
            raise WrongRows(place(row), f"expected {what} in {least} fields, but found {lines.text(row)!r}")
        if not self.weighted and (lines.count > first + 2).any():
            self.note_unused_weights()
        weights = numbers_of(lines.column(first + 2 + before_weight), place) if self.weighted else None
        ends = [self.vertex_column(lines.column(first + i), place) for i in (0, 1)]
        return Batch(ends[0], ends[1], np.ones(len(lines.first), np.int64), place).with_values(weight=weights)

    def note_unused_weights(self) -> None:
        self.note(f"{self.name}: the file's weights are ignored; --weighted uses them")
