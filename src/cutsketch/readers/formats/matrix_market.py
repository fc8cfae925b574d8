"""Matrix Market files in coordinate form. Every stored entry is an edge."""

import re

import numpy as np

from cutsketch.base.errors import InputError
from cutsketch.readers.formats.numbered import Numbered
from cutsketch.readers.inputs import Input
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import Excerpt, Line, Text
from cutsketch.readers.text.lines import split_lines
from cutsketch.updates.batch import Batch
from cutsketch.updates.repeats import Repeat

_PERCENT = ord("%")
_FORTRAN_EXPONENT = re.compile(rb"(?<=[\d.])[Dd](?=[-+]?\d)")


class MatrixMarket(Numbered):
    """A Matrix Market file in coordinate form."""

    def __init__(self, text: Text, options: ReadOptions) -> None:
        lines = next(filter(None, text.heads()), [Line(1, "")])
        banner = re.match(r"%+matrixmarket\s+matrix\s+(\w+)\s+(\w+)", lines[0].text.lower())
        if banner and banner[1] != "coordinate":
            raise InputError(f"{text.name}: a dense Matrix Market array is not read; save it in coordinate form")
        if banner and banner[2] == "complex" and (options.weighted or options.scored):
            raise InputError(f"{text.name}: the entries are complex numbers, which cannot be weights")
        super().__init__(text, options, r"(?P<n>\d+) (?P<columns>\d+) (?P<m>\d+)", "the rows, columns and entries")
        if int(self.header["columns"]) != self.vertices:
            raise InputError(
                f"{self.name}: the matrix is not square, so its rows and columns are not one set of vertices"
            )
        width = {"pattern": 2, "complex": 4}.get(banner[2], 3) if banner else None
        self.widths = range(width, width + 1) if width else range(2, 4)
        self.repeat = Repeat.SAME  # A matrix has one entry for each direction.

    def parse(self, excerpt: Excerpt) -> Batch:
        data = excerpt.data
        if self.weighted and (b"D" in data or b"d" in data):
            data = _FORTRAN_EXPONENT.sub(b"E", data)
        lines = split_lines(data)
        return self.edges(excerpt, lines.where(~np.isin(lines.initials(), (0, _PERCENT))), 0, self.widths)

    def finish(self, updates: int) -> None:
        self.check_count(self.announced, updates, "entries")


def open_matrix_market(text: Text, lines: list[Line], options: ReadOptions) -> Input:
    return MatrixMarket(text, options)
