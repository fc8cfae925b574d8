"""The files of the DIMACS and PACE challenges, whose `p` line names a problem and counts its graph."""

import re

import numpy as np

from cutsketch.base.errors import WrongRows
from cutsketch.readers.formats.numbered import Numbered
from cutsketch.readers.inputs import Input
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import Excerpt, Line, Text
from cutsketch.readers.text.lines import split_lines
from cutsketch.updates.batch import Batch
from cutsketch.updates.repeats import Repeat

_COLOURING = ("edge", "edges", "col")  # Some published files count both directions of an edge, and list one.
_DIRECTED = ("sp", "max", "min", "asn")
_DIMACS = (*_COLOURING, *_DIRECTED, "clq", "mat", "cut")
_PACE = ("tw", "td", "tdp", "ds", "vc", "cep", "tww", "ocr")  # An edge is a bare pair.
_GEOMETRY = re.compile(r"d\s+\d+\s+L|v\s|x\s+[A-Za-z]")  # How the graph was made: a metric, points and parameters.
# `p ocr` counts the vertices of each side, and may end in a cutwidth.
_PROBLEM_LINE = (
    rf"p (?P<problem>(?P<sides>ocr)|{'|'.join(_DIMACS + _PACE[:-1])}) "
    r"(?P<n>\d+)(?(sides) (?P<more>\d+)) (?P<m>\d+)(?(sides)( (?P<cutwidth>\d+))?)"
)


class Dimacs(Numbered):
    """A file of the DIMACS or PACE challenges."""

    def __init__(self, text: Text, options: ReadOptions) -> None:
        expected = f"`p PROBLEM VERTICES EDGES` for a problem on graphs ({', '.join(_DIMACS + _PACE)})"
        super().__init__(text, options, _PROBLEM_LINE, expected, "c")
        self.problem = self.header["problem"]
        self.repeat = Repeat.SAME if self.problem in _DIRECTED else Repeat.UNKNOWN
        if self.problem == "min" and self.weighted:
            self.note(f"{self.name}: the arcs' capacities are the weights, and their costs are ignored")

    def parse(self, excerpt: Excerpt) -> Batch:
        lines = split_lines(excerpt.data)
        if self.problem in _PACE:
            lines = lines.where(~np.isin(lines.initials(), (0, *b"c")))
            if self.header["cutwidth"]:  # Then an order of the vertices comes first, one a line.
                in_the_order = excerpt.first_line + lines.offset < self.first_line + self.vertices
                lines = lines.where(~in_the_order | (lines.count > 1))
            return self.edges(excerpt, lines, 0, range(2, 3))
        lines = lines.where(~np.isin(lines.initials(), (0, *b"cn")))
        kinds = lines.column(0)
        if (wrong := ~np.isin(lines.initials(), (*b"ea",)) | (kinds.lengths > 1)).any():
            for row in (row for row in np.flatnonzero(wrong).tolist() if not _GEOMETRY.match(lines.text(row))):
                where = self.place(excerpt, lines.offset)(row)
                raise WrongRows(where, f"expected `e U V` or `a U V W`, but found {lines.text(row)!r}")
            lines = lines.where(~wrong)
        if self.problem == "min":  # a U V LOW CAPACITY COST
            return self.edges(excerpt, lines, 1, range(6, 7), before_weight=1)
        return self.edges(excerpt, lines, 1, range(3, 5))

    def finish(self, updates: int) -> None:
        counts_both_directions = self.problem in _COLOURING and self.announced == 2 * updates
        if not counts_both_directions and 2 * self.announced != updates:
            self.check_count(self.announced, updates, "edges")


def open_dimacs(text: Text, lines: list[Line], options: ReadOptions) -> Input:
    return Dimacs(text, options)
