"""The table of file formats: the name of each, how it is recognised, and how it is opened.

The order of the table decides nothing but the order in `--help`. That shows it too, so no reader is
imported until a file needs it.
"""

from __future__ import annotations

import enum
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, NoReturn

from cutsketch.base.errors import InputError
from cutsketch.base.settings import brief_repr

if TYPE_CHECKING:
    from cutsketch.readers.files import ByteSource
    from cutsketch.readers.inputs import Input
    from cutsketch.readers.options import ReadOptions
    from cutsketch.readers.text import Line, Text

SKETCH_MAGIC = b"\x89CUTSK\r\n"
_BINARY_HEADER_BYTES = 12


class Evidence(enum.Enum):
    """What can show that a file is of a format that is not text, strongest first."""

    LENGTH = enum.auto()  # The count in its header fits its size.
    MAGIC = enum.auto()  # Its first bytes.
    EXTENSION = enum.auto()
    INNER_MAGIC = enum.auto()  # Bytes further in, which text could hold by chance.
    NOT_TEXT = enum.auto()


class ByteStart(NamedTuple):
    head: bytes  # Decompressed.
    size: int  # Of the whole file as it is stored; 0 for a pipe.
    extension: str
    encoded: bool  # The user or the bytes name an encoding of text.


@dataclass(frozen=True)
class ByteFormat:
    name: str
    open: Callable[[ByteSource, ReadOptions], Input]
    shown_by: Mapping[Evidence, Callable[[ByteStart], bool]] = field(default_factory=dict)
    other_names: tuple[str, ...] = ()


@dataclass(frozen=True)
class TextFormat:
    """Its first lines recognise it, or else its extension. `open` gives None to ask for more lines."""

    name: str
    open: Callable[[Text, list[Line], ReadOptions], Input | None]
    recognises: Callable[[list[str]], bool] = lambda lines: False
    extensions: tuple[str, ...] = ()
    other_names: tuple[str, ...] = ()


def _open_edge_list(text: Text, lines: list[Line], options: ReadOptions) -> Input | None:
    from cutsketch.readers.formats.attributed import AttributedList, weights_are_attributes
    from cutsketch.readers.formats.spaced import SpacedList
    from cutsketch.readers.formats.tabbed import TabbedList
    from cutsketch.readers.layout.sniff import sniff

    dialect = sniff(text, lines, options)
    if not (dialect.body.rows or text.whole):
        return None
    if dialect.delimiter is None:
        if weights_are_attributes(lines, dialect, options):
            return AttributedList(text, lines, dialect, options)
        return (TabbedList if dialect.tabbed else SpacedList)(text, lines, dialect, options)
    from cutsketch.readers.formats.delimited import DelimitedList

    return DelimitedList(text, lines, dialect, options)


def _open_json_lines(text: Text, lines: list[Line], options: ReadOptions) -> Input | None:
    from cutsketch.readers.formats.jsonl import JsonLines

    return JsonLines(text, lines, options) if text.whole or any(line.text.strip() for line in lines) else None


def _open_matrix_market(text: Text, lines: list[Line], options: ReadOptions) -> Input:
    from cutsketch.readers.formats.matrix_market import MatrixMarket

    return MatrixMarket(text, options)


def _open_metis(text: Text, lines: list[Line], options: ReadOptions) -> Input:
    from cutsketch.readers.formats.metis import Metis

    return Metis(text, options)


def _open_dimacs(text: Text, lines: list[Line], options: ReadOptions) -> Input:
    from cutsketch.readers.formats.dimacs import Dimacs

    return Dimacs(text, options)


def _open_parquet(source: ByteSource, options: ReadOptions) -> Input:
    from cutsketch.readers.formats.parquet import ParquetFile

    return ParquetFile(source, options)


def _open_binary(source: ByteSource, options: ReadOptions) -> Input:
    from cutsketch.readers.formats.binary import BinaryStream

    return BinaryStream(source, options)


def _magic(magic: bytes, at: int = 0) -> Callable[[ByteStart], bool]:
    return lambda start: start.head.startswith(magic, at)


def _starting(pattern: str) -> Callable[[list[str]], bool]:
    return lambda lines: re.match(pattern, "\n".join(lines[:20]).lstrip()) is not None


def _has_a_problem_line(lines: list[str]) -> bool:
    content = (line for line in lines if line.strip()[:1] not in "c")
    return re.match(r"p\s+[a-z]+\s+\d+\s+\d+\s*$", next(content, "")) is not None


def _counts_its_records(start: ByteStart) -> bool:
    records = int.from_bytes(start.head[4:_BINARY_HEADER_BYTES], "little")
    return len(start.head) >= _BINARY_HEADER_BYTES and start.size == _BINARY_HEADER_BYTES + 9 * records


_EDGES = TextFormat(
    "edges", _open_edge_list, other_names=("edgelist", "edge-list", "text", "txt", "whitespace", "snap", "konect")
)
FORMATS: tuple[ByteFormat | TextFormat, ...] = (
    _EDGES,
    TextFormat("csv", _open_edge_list, extensions=(".csv",)),
    TextFormat("tsv", _open_edge_list, extensions=(".tsv",)),
    TextFormat(
        "jsonl",
        _open_json_lines,
        # An object or an array, but not a label in brackets such as `[1] [2]`.
        _starting(r'(?!\[[^\n]*\] *[^\s,\]])(\{\s*["}]|\{$|\{\n|\[\s*["\d{\[-]|\[\s*$)'),
        extensions=(".jsonl", ".ndjson"),
        other_names=("ndjson", "json", "json-lines"),
    ),
    ByteFormat(
        "parquet",
        _open_parquet,
        {Evidence.MAGIC: _magic(b"PAR1\x15"), Evidence.EXTENSION: lambda start: start.extension == ".parquet"},
    ),
    TextFormat(
        "mtx",
        _open_matrix_market,
        _starting(r"(?i)%+matrixmarket"),
        extensions=(".mtx",),
        other_names=("matrix-market", "matrixmarket"),
    ),
    TextFormat("metis", _open_metis, extensions=(".graph", ".metis")),
    TextFormat("dimacs", _open_dimacs, _has_a_problem_line, extensions=(".clq", ".col", ".gr", ".dimacs")),
    ByteFormat(
        "binary",
        _open_binary,
        {
            Evidence.LENGTH: _counts_its_records,
            # Text is sometimes named .bin too, so that counts only where there are hardly any bytes to go by.
            Evidence.EXTENSION: lambda start: start.extension == ".bin" and len(start.head) < 2,
            Evidence.NOT_TEXT: lambda start: b"\0" in start.head[:_BINARY_HEADER_BYTES] and not start.encoded,
        },
        other_names=("bin", "graphzeppelin"),
    ),
)


def _refused_bytes(what: str, magic: bytes, at: int = 0) -> ByteFormat:
    def refuse(source: ByteSource, options: ReadOptions) -> NoReturn:
        raise InputError(f"{source.name} is {what}")

    return ByteFormat(what, refuse, {Evidence.INNER_MAGIC if at else Evidence.MAGIC: _magic(magic, at)})


def _refused_text(what: str, pattern: str) -> TextFormat:
    def refuse(text: Text, lines: list[Line], options: ReadOptions) -> NoReturn:
        raise InputError(f"{text.name} is not read, since it is {what}")

    return TextFormat(what, refuse, _starting(pattern))


_EXPORT = "load it with NetworkX or igraph and write an edge list, or pass the NetworkX graph from Python"
# Recognised only to say what to do, and so that none is misread as an edge list.
_NOT_READ = (
    _refused_bytes("an xlsx workbook or another zip archive; save the sheet as CSV, or unpack the archive", b"PK\3\4"),
    _refused_bytes("an xls workbook; save the sheet as CSV", b"\xd0\xcf\x11\xe0"),
    _refused_bytes("a SQLite database; export the edges as CSV", b"SQLite format"),
    _refused_bytes("an Arrow file; save it as Parquet, or pass the table from Python", b"ARROW1\0"),
    _refused_bytes("a NumPy file; pass the array from Python", b"\x93NUMPY"),
    _refused_bytes("a saved sketch, which must be given as a plain file, and cannot be read as updates", SKETCH_MAGIC),
    _refused_bytes("a tar archive; unpack it first", b"ustar", at=257),
    _refused_text(f"XML, such as GraphML or GEXF; {_EXPORT}", r"<\?xml|<graphml|<gexf"),
    _refused_text("a web page; download the data file itself", r"(?i:<!doctype html|<html)"),
    _refused_text(f"GML; {_EXPORT}", r"graph\s*\[|(Creator|Version) .*\s+(Version .*\s+)?graph\s*\["),
    _refused_text(f"Pajek; {_EXPORT}", r"(?i:\*(vertices|network)\s)"),
    _refused_text(f"Graphviz DOT; {_EXPORT}", r'(strict\s+)?(di)?graph\s*[\w"]*\s*\{'),
)


def format_names() -> list[str]:
    return [format.name for format in FORMATS]


def named(name: str) -> ByteFormat | TextFormat:
    for format in FORMATS:
        if isinstance(name, str) and name.lower() in (format.name, *format.other_names):
            return format
    raise InputError(f"the format {brief_repr(name)} is not read; --format takes {', '.join(format_names())}")


def of_bytes(start: ByteStart) -> ByteFormat | None:
    """The format with the strongest evidence, or None for text."""
    formats = [format for format in (*FORMATS, *_NOT_READ) if isinstance(format, ByteFormat)]
    for evidence in Evidence:
        for format in formats:
            if evidence in format.shown_by and format.shown_by[evidence](start):
                return format
    return None


def of_text(lines: list[str], extension: str) -> TextFormat:
    """The format that the first lines show, or else the extension. Anything else is an edge list."""
    formats = [format for format in (*FORMATS, *_NOT_READ) if isinstance(format, TextFormat)]
    recognised = [format for format in formats if format.recognises(lines)]
    return (recognised or [format for format in formats if extension in format.extensions] or [_EDGES])[0]
