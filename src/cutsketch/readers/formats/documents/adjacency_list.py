"""Adjacency lists: a vertex and its neighbours on each line, or NetworkX's form with a line for each neighbour."""

import ast
import itertools
import re
from collections.abc import Iterator
from typing import Any

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.readers.formats.documents.document import Document, GraphBuilder, ParsedGraph, refuse_columns
from cutsketch.readers.formats.documents.neighbours import Names, content_blocks
from cutsketch.readers.formats.edge_lists.opening import open_edge_list
from cutsketch.readers.inputs import Input
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import Line, Text
from cutsketch.updates.repeats import Repeat

_HEAD = re.compile(r"(.+?)(?::(?=[ \t]|$)|[ \t]->(?=[ \t]|$))(.*)")  # As in `a: b c` and `a -> b c`.
_NUMBERS = re.compile(r"\d[\d \t,;:]*")
_ATTRIBUTES = re.compile(r"[\s,;]\{(?:\}$|')")
_FRACTION = re.compile(r"-?\d*\.\d*[1-9]\d*")
_MOST_ATTRIBUTE_CHARACTERS = 1 << 16
_ADVICE = "for an edge list pass --format edges"


def is_a_table(lines: list[str], options: ReadOptions) -> bool:
    """Whether the flags, a header or operations show an edge list under this extension."""
    content = [line for line in lines if line.strip()[:1] not in "#%"]
    if any(_ATTRIBUTES.search(line) for line in content):
        return all(_ATTRIBUTES.search(line) for line in content)
    headed = bool(content) and re.match(r"(?i)\W*(source|src|from)\W+(target|dst|to)\b", content[0]) is not None
    signed = any(re.match(r"[+-]\s", line) for line in content)
    return bool(options.chosen_columns) or options.weighted or options.scored or headed or signed


def parse_adjacency_list(text: Text, options: ReadOptions) -> ParsedGraph:
    refuse_columns(text.name, options, "an adjacency list")
    graph, blocks = GraphBuilder(text.name, options), content_blocks(text, options)
    names, first = Names(graph), next(blocks, [])
    lines = itertools.chain(first, itertools.chain.from_iterable(blocks))
    if options.header:
        first, _ = first[1:], next(lines, None)
    if any(_ATTRIBUTES.search(line) for _, line in first):
        _read_multiline(lines, options.delimiter, names, graph)
        return graph.finish(Repeat.SAME, names.vertices(), by_neighbours=True)
    style = _LineStyle([line for _, line in first], options, text.name)
    if options.format is None:
        _refuse_other_forms([style.split(line) for _, line in first], text.name)
    for at, line in lines:
        if fields := style.split(line):
            names.connect(fields[0], fields[1:], at)
    return graph.finish(Repeat.SAME, names.vertices(), by_neighbours=True)


class _LineStyle:
    """What parts the names, as the first lines show."""

    def __init__(self, lines: list[str], options: ReadOptions, name: str) -> None:
        self.comments = options.comments
        lines = list(map(self._uncommented, lines))
        self.numbers = not options.delimiter and all(_NUMBERS.fullmatch(line) for line in lines)
        self.numbers &= not any(":" in line.partition(":")[2] or re.match(r"\d+\s+\d+:", line) for line in lines)
        heads = [_HEAD.fullmatch(line) for line in lines]
        self.headed = any(heads) and all(head or " " not in line for head, line in zip(heads, lines, strict=True))
        lists = [head[2].strip() if head and self.headed else line for head, line in zip(heads, lines, strict=True)]
        self.delimiter = options.delimiter or (" " if self.numbers else _delimiter(lists, name, headed=self.headed))

    def _uncommented(self, line: str) -> str:
        return line.partition(" # ")[0].rstrip() if self.comments else line

    def split(self, line: str) -> list[str]:
        line = self._uncommented(line)
        if self.numbers and _NUMBERS.fullmatch(line):
            return re.findall(r"\d+", line)
        if self.headed and (head := _HEAD.fullmatch(line)):
            return [head[1].strip(' \t"'), *Names.split(head[2], self.delimiter)]
        return Names.split(line, self.delimiter)


def _delimiter(lines: list[str], name: str, *, headed: bool) -> str:
    if any(re.search(r"(^|\s)[(\[][^\s)\]]*,", line) for line in lines):
        raise InputError(
            f"{name}: the names are in brackets, like tuples; part them with tabs and pass --delimiter tab"
        )
    bare = [re.sub(r'"[^"]*"', "x", line) for line in lines]
    mark = next((mark for mark in "\t;," if any(mark in line for line in bare)), None)
    if mark is None:
        return " "
    spaced = [[" " in field for field in Names.split(line, mark)] for line in bare]
    # In `a<tab>b c` and `a<tab>b,c` the tab may only set the vertex apart from its neighbours.
    two_sides = mark == "\t" and all(len(fields) <= 2 for fields in spaced)
    if two_sides and any(re.search(r"\t.*[,;]", line) for line in bare):
        raise InputError(f"{name}: both tabs and commas could part the names; choose with --delimiter")
    if not any(map(any, spaced)) or headed or (mark == "\t" and (not two_sides or any(each[0] for each in spaced))):
        return mark
    raise InputError(f"{name}: both {mark!r} and spaces could part the names; choose with --delimiter")


def _refuse_other_forms(rows: list[list[str]], name: str) -> None:
    """Other files have these extensions too, and would pass for lists of neighbours."""
    rows = list(filter(None, rows))
    vertices, others = {row[0] for row in rows}, {field for row in rows for field in row[1:]}
    body = rows[1:] if rows and len(rows[0]) <= 2 else rows  # Without a line of counts.
    if rows and rows[0][0].endswith("AdjacencyGraph"):
        form = "Ligra's list of offsets; export an edge list"
    elif len(body) > 1 and _is_a_matrix(body):
        form = "an adjacency matrix; save it as Matrix Market or as an edge list"
    elif any(_FRACTION.fullmatch(field) or re.fullmatch(r"\w+:[\d.]+", field) for field in others - vertices):
        form = f"a list with weights; {_ADVICE}"
    elif len(body) > 2 and max(map(len, body)) > 2 and all(row[1:2] == [str(len(row) - 2)] for row in body):
        form = "a list with each vertex's degree before its neighbours; take the degrees out"
    elif len(body) > 2 and len(body) < len(rows) and rows[0][0] == str(len(body)) and rows[0][0] not in others:
        form = "a list below a count of its vertices; pass --skip-rows 1 if each line starts with its vertex"
    else:
        return
    raise InputError(f"{name}: this looks like {form}. If it is a plain adjacency list, pass --format adjlist")


def _is_a_matrix(rows: list[list[str]]) -> bool:
    """Perhaps with names above and beside it. No list of neighbours repeats one so often."""
    entries = [row[1:] for row in rows[1:]]
    zeros_and_ones = all(set(row) <= {"0", "1", "0.0", "1.0"} for row in entries)
    repeats = any(len(set(row)) < len(row) for row in entries) or len({row[0] for row in rows}) < len(rows)
    alike = len(set(map(len, entries))) == 1 and len(entries[0]) > 1
    return alike and repeats and (zeros_and_ones or len(rows) - len(entries[0]) == 1)


def _read_multiline(lines: Iterator[tuple[int, str]], delimiter: str | None, names: Names, graph: GraphBuilder) -> None:
    """A line `VERTEX DEGREE`, and then `NEIGHBOUR {ATTRIBUTES}` that many times."""
    for at, line in lines:
        if not (head := re.fullmatch(rf"(.+)(?:\s|{re.escape(delimiter or ' ')})(\d{{1,18}})", line)):
            raise InputError(f"{graph.place(at)}: expected a vertex and its degree, not {brief_repr(line)}; {_ADVICE}")
        names.connect(head[1], [], at)
        for _ in range(int(head[2])):
            below, entry = next(lines, (0, ""))
            neighbour, brace, rest = entry.partition("{")
            if not brace:
                raise InputError(f"{graph.place(at)}: the list is truncated: fewer than {head[2]} neighbours follow")
            attributes = _attributes(brace + rest, graph.place(below)) if graph.weighted else {}
            names.connect(head[1], [neighbour[:-1]], below, attributes)


def _attributes(literal: str, where: str) -> dict[str, Any]:
    try:
        unwrapped = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", literal[:_MOST_ATTRIBUTE_CHARACTERS])
        return {str(key): value for key, value in ast.literal_eval(unwrapped).items()}
    except (ValueError, SyntaxError, TypeError, AttributeError, RecursionError, MemoryError):
        raise InputError(f"{where}: {brief_repr(literal)} is not a dictionary of attributes") from None


def open_adjacency_list(text: Text, lines: list[Line], options: ReadOptions) -> Input | None:
    if options.format is None and is_a_table([line.text for line in lines], options):
        return open_edge_list(text, lines, options)
    return Document(text, options, parse_adjacency_list)
