"""The table of file formats: the name of each, how it is recognised, and how it is opened.

The order of the table decides nothing but the order in `--help`. That shows it too, so no reader is
imported until a file needs it.
"""

from __future__ import annotations

import enum
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NoReturn

from cutsketch.base.errors import InputError
from cutsketch.base.settings import brief_repr
from cutsketch.readers.formats import openers, signs
from cutsketch.readers.formats.signs import ByteStart as ByteStart

if TYPE_CHECKING:
    from cutsketch.readers.files import ByteSource
    from cutsketch.readers.inputs import Input
    from cutsketch.readers.options import ReadOptions
    from cutsketch.readers.text import Line, Text

SKETCH_MAGIC = b"\x89CUTSK\r\n"


class Evidence(enum.Enum):
    """What can show that a file is of a format that is not read by lines, strongest first."""

    LENGTH = enum.auto()  # The count in its header fits its size.
    MAGIC = enum.auto()  # Its first bytes.
    EXTENSION = enum.auto()
    RECORDS = enum.auto()  # Its header and first records make sense.
    MARKUP = enum.auto()  # How its text starts, which may be all one line.
    INNER_MAGIC = enum.auto()  # Bytes further in, which text could hold by chance.
    NOT_TEXT = enum.auto()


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


def _magic(magic: bytes | tuple[bytes, ...], at: int = 0) -> Callable[[ByteStart], bool]:
    return lambda start: start.head.startswith(magic, at)


def _starting(pattern: str) -> Callable[[list[str]], bool]:
    return lambda lines: re.match(pattern, "\n".join(lines[:20]).lstrip()) is not None


_EDGES = TextFormat(
    "edges",
    openers.open_edge_list,
    other_names=("edgelist", "edge-list", "text", "txt", "whitespace", "snap", "konect"),
)
_XLSX = ByteFormat("xlsx", openers.open_xlsx, {Evidence.MAGIC: _magic(b"PK\3\4")})
FORMATS: tuple[ByteFormat | TextFormat, ...] = (
    _EDGES,
    TextFormat("csv", openers.open_edge_list, extensions=(".csv",)),
    TextFormat("tsv", openers.open_edge_list, extensions=(".tsv",)),
    TextFormat(
        "jsonl",
        openers.open_json_lines,
        # An object or an array, but not a label in brackets such as `[1] [2]`.
        _starting(r'(?!\[[^\n]*\] *[^\s,\]])(\{\s*["}]|\{$|\{\n|\[\s*["\d{\[-]|\[\s*$)'),
        extensions=(".jsonl", ".ndjson"),
        other_names=("ndjson", "json-lines"),
    ),
    ByteFormat("json", openers.open_json, {Evidence.MARKUP: signs.is_json}),
    ByteFormat(
        "parquet",
        openers.open_parquet,
        {Evidence.MAGIC: _magic(b"PAR1\x15"), Evidence.EXTENSION: lambda start: start.extension == ".parquet"},
    ),
    TextFormat(
        "mtx",
        openers.open_matrix_market,
        _starting(r"(?i)%+matrixmarket"),
        extensions=(".mtx",),
        other_names=("matrix-market", "matrixmarket"),
    ),
    TextFormat("metis", openers.open_metis, extensions=(".graph", ".metis")),
    TextFormat("dimacs", openers.open_dimacs, signs.has_a_problem_line, extensions=(".clq", ".col", ".gr", ".dimacs")),
    ByteFormat(
        "binary",
        openers.open_binary,
        {
            Evidence.LENGTH: signs.counts_its_records,
            # Text is sometimes named .bin too, so that counts only where there are hardly any bytes to go by.
            Evidence.EXTENSION: lambda start: start.extension == ".bin" and len(start.head) < 2,
            Evidence.RECORDS: signs.starts_like_a_stream,
        },
        other_names=("bin", "graphzeppelin"),
    ),
    ByteFormat("gml", openers.open_gml, {Evidence.MARKUP: signs.is_gml}),
    # Its root tells which of the two an XML file is.
    ByteFormat("graphml", openers.open_xml, {Evidence.MARKUP: signs.is_xml}),
    ByteFormat("gexf", openers.open_xml),
    TextFormat("pajek", openers.open_pajek, signs.is_pajek, extensions=(".paj",), other_names=("net", "paj")),
    TextFormat("sif", openers.open_sif, extensions=(".sif",)),
    TextFormat("adjlist", openers.open_adjacency_list, extensions=(".adjlist", ".adj"), other_names=("adj",)),
    _XLSX,
)


def _refused_bytes(what: str, shown: Callable[[ByteStart], bool], by: Evidence = Evidence.MAGIC) -> ByteFormat:
    def refuse(source: ByteSource, options: ReadOptions) -> NoReturn:
        raise InputError(f"{source.name} is {what}")

    return ByteFormat(what, refuse, {by: shown})


def _refused_text(what: str, pattern: str = "(?!)", extensions: tuple[str, ...] = ()) -> TextFormat:
    def refuse(text: Text, lines: list[Line], options: ReadOptions) -> NoReturn:
        raise InputError(f"{text.name} is not read, since it is {what}")

    return TextFormat(what, refuse, _starting(pattern), extensions)


_EXPORT = "load it with NetworkX or igraph and write an edge list, or pass the NetworkX graph from Python"
NOT_TEXT = _refused_bytes(
    "not text, and is in no known format; see --encoding if it is text, and --format binary if it is "
    "a damaged stream of GraphZeppelin's",
    signs.is_not_text,
    Evidence.NOT_TEXT,
)
# Recognised only to say what to do, and so that none is misread as an edge list.
_NOT_READ = (
    _refused_bytes("an xls workbook, or one with a password; save it as xlsx or CSV", _magic(b"\xd0\xcf\x11\xe0")),
    _refused_bytes("a SQLite database; export the edges as CSV", _magic(b"SQLite format 3\0")),
    _refused_bytes("an Arrow file; save it as Parquet, or pass the table from Python", _magic(b"ARROW1\0")),
    _refused_bytes("a NumPy file; pass the array from Python", _magic(b"\x93NUMPY")),
    _refused_bytes(
        "a PDF document; export the edges as CSV", lambda start: re.match(rb"%PDF-\d\.\d\s", start.head) is not None
    ),
    _refused_bytes(
        "a saved sketch, which must be given as a plain file, and cannot be read as updates", _magic(SKETCH_MAGIC)
    ),
    _refused_bytes("a tar archive; unpack it first", _magic((b"ustar\0", b"ustar  \0"), at=257), Evidence.INNER_MAGIC),
    _refused_bytes("not read, since it is a web page; download the data file itself", signs.is_html, Evidence.MARKUP),
    NOT_TEXT,
    # Its `# vertex` lines would pass for comments, and `neighbour weight` for an edge.
    _refused_text(f"in the LGL format; {_EXPORT}", extensions=(".lgl",)),
    _refused_text(
        f"Graphviz DOT; {_EXPORT}",
        r'(?:(?://|#).*\s*|/\*[\s\S]*?\*/\s*)*+(strict\s+)?(di)?graph\s*("[^"\n]*"|\w*)\s*\{(?!\w*\}[ \t]*\n\S)',
    ),
)


def format_names() -> list[str]:
    return [format.name for format in FORMATS]


def named(name: str) -> ByteFormat | TextFormat:
    if isinstance(name, str) and name.lower().startswith("xlsx:"):  # With the name of a sheet.
        return replace(_XLSX, name="xlsx" + name[4:])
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
