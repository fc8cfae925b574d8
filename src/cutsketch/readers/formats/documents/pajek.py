"""Pajek's networks, alone or in a project: *Vertices, then sections of edges, of lists or of a matrix."""

import itertools
import re

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.readers.formats.documents import document
from cutsketch.readers.formats.documents.nodes import usable_labels
from cutsketch.readers.inputs import Input, checked_span
from cutsketch.readers.layout.vocabulary import is_number
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import Line, Text
from cutsketch.updates.repeats import Repeat

_PAIRS, _LISTS = ("edges", "arcs", "links"), ("edgeslist", "arcslist")
# What else a project holds. Each has a *Vertices line of its own.
_BESIDE_THE_NETWORK = ("partition", "vector", "permutation", "cluster", "hierarchy")
_FIELD = re.compile(r'"((?:[^"\\]|\\"(?!\s|$)|\\)*)"|(\S+)')
_TIME_SET = re.compile(r"\s\[\d[-\d,* ]*\]$")


def parse_pajek(text: Text, options: ReadOptions) -> document.ParsedGraph:
    document.refuse_columns(text.name, options, "Pajek")
    network = _PajekNetwork(document.GraphBuilder(text.name, options), over_all_times=options.format == "pajek")
    for at, line in itertools.chain.from_iterable(document.line_blocks(text)):
        if not line.startswith(("%", "#")):
            network.read(at, line)
    return network.finish()


def _fields(line: str) -> list[str]:
    return [quoted or bare for quoted, bare in _FIELD.findall(line)] if '"' in line else line.split()


def _is_count(field: str) -> bool:
    return field.isascii() and field.isdecimal() and len(field) <= 18


class _PajekNetwork:
    """One network of a Pajek file, as it is being parsed."""

    def __init__(self, graph: document.GraphBuilder, *, over_all_times: bool) -> None:
        self.graph, self.section, self.at = graph, "", 0
        self.vertices: range | None = None
        self.first_mode = 0  # In a two-mode network, how many vertices are of the first kind.
        self.labels: dict[int, str] = {}
        self.edge_sections: set[str] = set()
        self.records = self.announced = 0  # Of this section: its lines, or a matrix's entries.
        self.over_all_times = over_all_times
        self.filled_sections: set[str] = set()  # Pajek writes *Arcs and *Edges even where one is empty.

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.graph.place(self.at)}: {cause}")

    def read(self, at: int, line: str) -> None:
        self.at = at
        if line.startswith("*"):
            self.end_section()
            self.start_section(*(line[1:].split() or [""]))
            return
        if not self.section or self.section in ("network", *_BESIDE_THE_NETWORK) or not (fields := _fields(line)):
            return
        if line.endswith("]") and not self.over_all_times and _TIME_SET.search(line):
            raise self.error(
                "this network has times in brackets, so its vertices or edges come and go; "
                "pass --format pajek to read all that exist at any time as one graph"
            )
        self.filled_sections.add(self.section)
        if len(fields) > 1 and fields[0].endswith(":") and _is_count(fields[0][:-1]):  # The number of its relation.
            del fields[0]
        if self.section == "vertices":
            if (vertex := self.vertex(fields[0])) in self.labels:
                raise self.error(f"the vertex {vertex + 1} is listed twice")
            self.labels[vertex] = fields[1].replace('\\"', '"') if len(fields) > 1 else ""
        elif self.section in _LISTS:
            source, *targets = (self.vertex(field.removeprefix("-")) for field in fields)
            for target in targets:
                self.graph.numbered_edge(source, target, at, {})
        elif self.section == "matrix":
            self.read_entries(fields)
        else:
            self.read_pair(fields)

    def start_section(self, name: str, *rest: str) -> None:
        name, counts = name.lower().partition(":")[0], [int(field) for field in itertools.takewhile(_is_count, rest)]
        self.records = self.announced = 0
        if name == "vertices" and self.section in _BESIDE_THE_NETWORK:
            return
        if name == "vertices":
            if self.vertices is not None:
                raise self.error("a second network starts here; save each in its own Pajek file")
            if not counts or sum(counts[1:2]) > counts[0]:
                raise self.error("expected `*Vertices COUNT`, or `*Vertices COUNT FIRST_MODE`")
            self.vertices = checked_span(range(1, counts[0] + 1), self.graph.place(self.at))
            self.first_mode = sum(counts[1:2])
        elif name in (*_PAIRS, *_LISTS, "matrix"):
            if self.vertices is None:
                raise self.error("Pajek has a *Vertices line before its edges")
            self.edge_sections.add(name)
            if name == "matrix":
                self.announced = (self.first_mode or len(self.vertices)) * (len(self.vertices) - self.first_mode)
            elif name in _PAIRS and len(counts) == len(rest) == 1:
                self.announced = counts[0]
        elif name not in ("network", *_BESIDE_THE_NETWORK):
            raise self.error(f"Pajek's section {brief_repr('*' + name)} is not read")
        self.section = name

    def end_section(self) -> None:
        if self.records < self.announced:
            raise self.error(f"*{self.section.title()} is truncated: it has {self.records} of {self.announced} entries")

    def vertex(self, field: str) -> int:
        assert self.vertices is not None
        if not (_is_count(field) and int(field) in self.vertices):
            raise self.error(f"{brief_repr(field)} is not a vertex from 1 to {len(self.vertices)}")
        return int(field) - 1

    def read_pair(self, fields: list[str]) -> None:
        if len(fields) < 2:
            raise self.error(f"expected the two ends of an edge, but found {brief_repr(fields[0])}")
        has_weight = len(fields) > 2 and (is_number(fields[2]) or fields[2].lower().lstrip("+-") in ("nan", "inf"))
        named = fields[2 + has_weight :]  # Such as `c Blue w 2`, where w is the width of the drawn line.
        attributes = {key: value for key, value in zip(named[::2], named[1::2], strict=False) if key != "w"}
        if has_weight:
            attributes["weight"] = fields[2]
        self.graph.numbered_edge(self.vertex(fields[0]), self.vertex(fields[1]), self.at, attributes)
        self.records += 1

    def read_entries(self, fields: list[str]) -> None:
        assert self.vertices is not None
        width = len(self.vertices) - self.first_mode
        # A row may go on over several lines, but a line holds no more than the rest of one.
        if self.records >= self.announced or self.records % width + len(fields) > width:
            raise self.error(f"the matrix has more than its {self.first_mode or width} rows of {width} entries")
        row, first = divmod(self.records, width)
        for column, field in enumerate(fields, self.first_mode + first):
            if field != "0" and not is_number(field):
                raise self.error(f"the entry {brief_repr(field)} is not a number")
            if float(field.replace(",", ".")):
                self.graph.numbered_edge(row, column, self.at, {"weight": field})
        self.records += len(fields)

    def finish(self) -> document.ParsedGraph:
        self.end_section()
        name = self.graph.name
        if self.vertices is None or not self.edge_sections:
            missing = "*Vertices" if self.vertices is None else "*Edges, *Arcs or *Matrix"
            raise InputError(f"{name}: there is no {missing} line, so this is truncated or no Pajek network")
        labels = [label for _, label in sorted(self.labels.items())]
        vertices = usable_labels(labels, name, self.graph.note, len(self.vertices)) or self.vertices
        by_neighbours = self.edge_sections in ({"matrix"}, {"edgeslist"})
        repeat = Repeat.UNKNOWN
        if not self.filled_sections.isdisjoint(("arcs", "matrix", *_LISTS)):
            repeat = Repeat.SAME if self.filled_sections.isdisjoint(("edges", "links")) else Repeat.SAME | repeat
        return self.graph.finish(repeat, vertices, by_neighbours=by_neighbours, weight_one_by_default=True)


def open_pajek(text: Text, lines: list[Line], options: ReadOptions) -> Input:
    return document.Document(text, options, parse_pajek)
