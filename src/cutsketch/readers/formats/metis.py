"""METIS graph files."""

import functools
import re
from collections.abc import Iterator

import numpy as np

from cutsketch.base.errors import InputError, WrongRows
from cutsketch.base.hashing import WORD_RANGE, pair_hashes
from cutsketch.base.jit import Array
from cutsketch.readers.formats.edge_lists.opening import open_edge_list
from cutsketch.readers.formats.numbered import Numbered
from cutsketch.readers.inputs import Chunk, Input
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import Excerpt, Line, Text, count_lines
from cutsketch.readers.text.lines import split_lines
from cutsketch.readers.values.numbers import numbers_of
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.names import Column
from cutsketch.updates.repeats import Repeat

_PERCENT = ord("%")


def is_a_list_of_pairs(lines: list[Line]) -> bool:
    """Edge lists are named .graph too. In one, every line is a pair, and the first does not count the others."""
    rows = [re.split(r"[\s,;]+", filled) for line in lines if (filled := line.text.strip())[:1] not in "#%"]
    if len(rows) < 2 or any(len(row) != 2 for row in rows):
        return False
    if not all(re.fullmatch(r"[0-9]{1,18}", field) for field in rows[0]):
        return True
    vertices, edges = map(int, rows[0])
    # In METIS, two neighbours a line make as many edges as vertices. A file that agrees in part may be damaged.
    if len(rows) - 1 in (vertices, edges) or vertices == edges > 1:
        return False
    return len(rows) - 1 > vertices or any(row[0] == "0" or row[1] == "0" for row in rows)


class Metis(Numbered):
    """A METIS file. Line i lists the neighbours of vertex i, so every edge is listed twice."""

    def __init__(self, text: Text, options: ReadOptions) -> None:
        pattern = r"(?P<n>\d+) (?P<m>\d+)( (?P<flags>[01]{1,3})( (?P<weights>\d+))?)?"
        super().__init__(text, options, pattern, "METIS's header `VERTICES EDGES [FLAGS]`")
        sizes, vertex_weights, edge_weights = (flag == "1" for flag in (self.header["flags"] or "").zfill(3))
        self.leading = sizes + vertex_weights * int(self.header["weights"] or 1)
        self.stride = 1 + edge_weights
        if self.weighted and not edge_weights:
            raise InputError(f"{self.name}: weights were asked for, but this METIS file has none on its edges")
        if edge_weights and not self.weighted:
            self.note_unused_weights()
        self.repeat = Repeat.SAME  # The format has no parallel edges.
        self.skips = None  # A line's place says which vertex it is of.
        self.listed = 0  # The vertices so far.
        self.imbalances: list[int] = []  # An edge that both its ends list adds nothing to their sum.

    def chunks(self) -> Iterator[Chunk]:
        self.listed, self.imbalances = 0, []
        for excerpt in self.excerpts():
            yield functools.partial(self.parse, excerpt, self.listed + 1)
            self.listed += count_lines(excerpt.data) - len(re.findall(rb"(?m)^[ \t]*%", excerpt.data))

    def finish(self, updates: int) -> None:
        unmatched = sum(self.imbalances) % WORD_RANGE != 0
        if self.listed < self.vertices and (unmatched or updates < self.announced):
            raise InputError(f"{self.name}: the file is truncated: it lists {self.listed} of {self.vertices} vertices")
        if unmatched:
            raise InputError(f"{self.name}: METIS lists each edge at both ends, but this file does not; see --format")
        if self.announced != 2 * updates:  # Some programs count an edge at both its ends.
            self.check_count(self.announced, updates, "edges")

    def parse(self, excerpt: Excerpt, first_vertex: int = 1) -> Batch:
        self.text.decode(excerpt)  # Refuses what is not text.
        lines = split_lines(excerpt.data)
        lines = lines.where(lines.initials() != _PERCENT)
        vertex = first_vertex + np.arange(len(lines.first))
        degree, odd = np.divmod(np.where(lines.count > 0, lines.count - self.leading, 0), self.stride)
        if (wrong := (odd > 0) | (degree < 0) | ((vertex > self.vertices) & (lines.count > 0))).any():
            row = int(wrong.argmax())
            cause = "its fields do not fit the header's flags"
            if vertex[row] > self.vertices:
                cause = f"the header announces only {self.vertices} vertices; for an edge list pass --format edges"
            raise WrongRows(self.place(excerpt, lines.offset)(row), cause)

        row_of = np.repeat(np.arange(len(degree)), degree)
        position = np.arange(len(row_of)) - (degree.cumsum() - degree)[row_of]
        field = lines.first[row_of] + self.leading + self.stride * position
        sources = vertex[row_of]
        targets = self.vertex_column(lines.fields.select(field), self.place(excerpt, lines.offset[row_of])).ids
        signs: Array = np.sign(targets - sources).view(np.uint64)
        self.imbalances.append(int((pair_hashes(sources, targets, 0) * signs).sum()))

        once = sources <= targets
        place = self.place(excerpt, lines.offset[row_of[once]])
        weights = numbers_of(lines.fields.select(field[once] + 1), place) if self.weighted else None
        return Batch(Column(sources[once]), Column(targets[once]), np.ones(once.sum(), np.int64), place).with_values(
            weight=weights
        )


def open_metis(text: Text, lines: list[Line], options: ReadOptions) -> Input | None:
    if options.format is None and text.source.extension == ".graph" and is_a_list_of_pairs(lines):
        return open_edge_list(text, lines, options)
    return Metis(text, options)
