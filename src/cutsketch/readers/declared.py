"""The vertices that a user declares: a count, a file of labels, or the labels themselves."""

import dataclasses
import functools
import itertools
import numbers
import re
from collections.abc import Callable, Iterator
from typing import Any

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.readers.bytes.files import is_path
from cutsketch.readers.containers.unpacking import only_table
from cutsketch.readers.detect import open_text
from cutsketch.readers.inputs import checked_span
from cutsketch.readers.label_tables import batches_of, options_for, without_guards
from cutsketch.readers.layout.vocabulary import plain
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.own_tables import OwnTable, own_table
from cutsketch.readers.text.excerpts import Text, whole_lines
from cutsketch.updates.batch import CHUNK_UPDATES
from cutsketch.updates.labels.ids import LEAST_INTEGER
from cutsketch.updates.labels.names import Column, Declared, column_of, fields_of, labels_of, plain_array

_HEADER = re.compile(r"(vertex|node)|(vertex|node)?(id|name|label)")


def declared_vertices(
    vertices: Any, encoding: str | None = None, note: Callable[[str], object] = lambda notice: None
) -> Iterator[Declared]:
    if vertices is None:
        return
    if isinstance(vertices, numbers.Integral):
        if int(vertices) < 0:
            raise InputError(f"--vertices must be 0 or more, not {brief_repr(vertices)}")
        yield checked_span(range(int(vertices)), "--vertices")
    elif isinstance(vertices, range) and vertices.step == 1 and _are_ids(checked_span(vertices, "vertices")):
        yield vertices
    elif is_path(vertices):
        text = Text(only_table(vertices), ReadOptions(encoding=encoding))
        for column in _from_file(text):
            for notice in text.notices:
                note(notice)
            yield column
    elif hasattr(vertices, "__array__"):
        yield column_of(plain_array(vertices).ravel(), "vertices")
    elif hasattr(vertices, "__iter__"):
        rest = iter(vertices)
        while labels := list(itertools.islice(rest, CHUNK_UPDATES)):
            yield column_of(labels, "vertices")
    else:
        raise InputError(f"vertices must be a count, a file of labels or the labels, not {brief_repr(vertices)}")


def _are_ids(span: range) -> bool:
    return LEAST_INTEGER <= span.start <= span.stop < 1 << 63


def _from_file(text: Text) -> Iterator[Column]:
    """One label a line, or the first column of a table under a header such as `id,name`."""
    first_line = text.first_line()
    start = re.match(r'"?([\w ]+)"?(?:([,;\t])|$)', first_line)
    has_header = start is not None and _HEADER.fullmatch(plain(start[1])) is not None
    if start and start[2] and has_header:
        return _first_column(text, start[2], own_table(first_line))
    if start and start[2] and start[1].isdecimal():
        raise InputError(f"{text.name}: list one label a line, or give the table a header such as `id,name`")
    return _one_a_line(text, 1 + has_header)


def _first_column(text: Text, delimiter: str, own: OwnTable | None) -> Iterator[Column]:
    options = dataclasses.replace(options_for(1, 1, comments=True), delimiter=delimiter)
    for batch in batches_of(open_text(text, None, options)):
        yield without_guards(batch.sources, own.guards) if own and own.guards else batch.sources


def _one_a_line(text: Text, first_line: int) -> Iterator[Column]:
    for excerpt in text.excerpts(first_line, whole_lines, None):
        labels, lines = [], []
        for number, line in enumerate(map(str.strip, text.decode(excerpt).split("\n")), excerpt.first_line):
            if line and not line.startswith("# "):
                quoted = re.match(r'"((?:[^"]|"")*)"($|[,;\t])', line)
                labels.append(quoted[1].replace('""', '"') if quoted else line)
                lines.append(number)
        yield labels_of(fields_of(labels), functools.partial(_place, text.name, lines), "label")


def _place(name: str, lines: list[int], row: int) -> str:
    return f"{name}, line {lines[row]}"
