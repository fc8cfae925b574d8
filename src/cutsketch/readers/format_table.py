"""The table of file formats: the name of each, how it is recognised, and how it is opened.

The order of the table decides nothing but the order in `--help`. That shows it too, so no reader is
imported until a file needs it.
"""

import enum
import itertools
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NoReturn

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.base.lazy import lazily
from cutsketch.readers.byte_start import ByteStart, is_not_text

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
    """A format that is not read by lines, and the tests that give each kind of evidence for it."""

    name: str
    open: Callable[..., Any]  # From a `ByteSource` and the `ReadOptions`, to an `Input`.
    shown_by: Mapping[Evidence, Callable[[ByteStart], bool]] = field(default_factory=dict)
    other_names: tuple[str, ...] = ()


@dataclass(frozen=True)
class TextFormat:
    """A format of lines, known by the first few or else by its extension. `open` gives None to ask for more lines."""

    name: str
    open: Callable[..., Any]  # From a `Text`, its first lines and the `ReadOptions`, to an `Input`.
    recognises: Callable[[list[str]], bool] = lambda lines: False
    extensions: tuple[str, ...] = ()
    other_names: tuple[str, ...] = ()


def _magic(magic: bytes | tuple[bytes, ...], at: int = 0) -> Callable[[ByteStart], bool]:
    return lambda start: start.head.startswith(magic, at)


def _markup(pattern: str, *, if_named: tuple[str, ...] = (), this_will_do: str = "") -> Callable[[ByteStart], bool]:
    """Under one of its own extensions, a weaker sign will do."""
    return lambda start: bool(
        (start.extension in if_named and re.search(this_will_do, start.text)) or re.match(pattern, start.text)
    )


def _starting(pattern: str) -> Callable[[list[str]], bool]:
    return lambda lines: re.match(pattern, "\n".join(lines[:20]).lstrip()) is not None


def _below_comments(marks: str, pattern: str) -> Callable[[list[str]], bool]:
    """For a format whose comment lines start with one of these marks."""

    def recognises(lines: list[str]) -> bool:
        content = (line.strip() for line in lines if line.strip()[:1] not in marks)
        return re.match(pattern, "\n".join(itertools.islice(content, 20))) is not None

    return recognises


def _in(name: str) -> Callable[..., Any]:
    return lazily(f"cutsketch.readers.formats.{name}")


_JSON_KEY = r'\{\s*"(?:[^"\\\n]|\\.)*+"\s*:'
_JSON = rf'{_JSON_KEY}|\[\s*{_JSON_KEY}|\[\s*\[\s*(?:"[^\n]*?"|[-+.\deE]+)\s*,|\[\s*\]\s*\Z'
_GML_GRAPH = r"graph\s*+\[\s*+(?:#|\]|\w++\s++\S|\w++\s*+[\[\"]|\Z)"
_GML = rf'(?i)(?:#.*+\s*+|(?:Creator|Version)\s++(?:"[^"]*+"|\S++)\s*+)*+{_GML_GRAPH}'
_HTML = "(?i:<!doctype html|<html)"
# Labels may be in angle brackets too, as in `<a> <b>` and `<s> </s>`.
_XML = (
    r"<\?xml\s|<!DOCTYPE\s+(?!(?i:html))|<!--[\s\S]*?-->\s*<|<(?:\w+:)?(?:graphml|gexf)(?:\s|>\s*<(?:graph|key|meta)\b)"
    r"|<[\w:.-]++\s++[\w:.-]++=[\"']|<([\w:.-]++)>\s*<[\s\S]*</\1>\s*\Z"
)
_PAJEK_VERTICES = r"\*vertices[ \t]+\d+.*"
# *Vertices comes first, or below a title and above more that only Pajek has.
_PAJEK = (
    rf"(?i){_PAJEK_VERTICES}|\*network\b.*(?:\n\*vertices|\Z)"
    rf'|(?:.*\n){{1,10}}{_PAJEK_VERTICES}\n(?:\*(?:edges|arcs|matrix)|1[ \t]+")'
)
_DIMACS = r"(?m)p[ \t]+([a-z]+([ \t]+\d+){2}|ocr([ \t]+\d+){3,4})$"


_EDGES = TextFormat(
    "edges",
    _in("edge_lists.opening:open_edge_list"),
    other_names=("edgelist", "edge-list", "text", "txt", "whitespace", "snap", "konect"),
)
_XLSX = ByteFormat("xlsx", _in("sheets.xlsx:open_xlsx"), {Evidence.MAGIC: _magic(b"PK\3\4")})
FORMATS: tuple[ByteFormat | TextFormat, ...] = (
    _EDGES,
    TextFormat("csv", _in("edge_lists.opening:open_edge_list"), extensions=(".csv",)),
    TextFormat("tsv", _in("edge_lists.opening:open_edge_list"), extensions=(".tsv",)),
    TextFormat(
        "jsonl",
        _in("jsonl:open_json_lines"),
        # An object or an array, but not a label in brackets such as `[1] [2]`.
        _starting(r'(?!\[[^\n]*\] *[^\s,\]])(\{\s*["}]|\{$|\{\n|\[\s*["\d{\[-]|\[\s*$)'),
        extensions=(".jsonl", ".ndjson"),
        other_names=("ndjson", "json-lines"),
    ),
    ByteFormat("json", _in("json_graphs.opening:open_json"), {Evidence.MARKUP: _markup(_JSON)}),
    ByteFormat(
        "parquet",
        _in("parquet:ParquetFile"),
        {Evidence.MAGIC: _magic(b"PAR1\x15"), Evidence.EXTENSION: lambda start: start.extension == ".parquet"},
    ),
    TextFormat(
        "mtx",
        _in("matrix_market:open_matrix_market"),
        _starting(r"(?i)%+matrixmarket"),
        extensions=(".mtx",),
        other_names=("matrix-market", "matrixmarket"),
    ),
    TextFormat("metis", _in("metis:open_metis"), extensions=(".graph", ".metis")),
    TextFormat(
        "dimacs",
        _in("dimacs:open_dimacs"),
        _below_comments("c", _DIMACS),
        extensions=(".clq", ".col", ".gr", ".dimacs"),
    ),
    ByteFormat(
        "binary",
        _in("binary:BinaryStream"),
        {
            Evidence.LENGTH: _in("binary:counts_its_records"),
            # Text is sometimes named .bin too, so that counts only where there are hardly any bytes to go by.
            Evidence.EXTENSION: lambda start: start.extension == ".bin" and len(start.head) < 2,
            Evidence.RECORDS: _in("binary:starts_like_a_stream"),
        },
        other_names=("bin", "graphzeppelin"),
    ),
    ByteFormat(
        "gml",
        _in("documents.gml:open_gml"),
        {Evidence.MARKUP: _markup(_GML, if_named=(".gml",), this_will_do=rf'(?mi)^(?:{_GML_GRAPH}|Creator\s+")')},
    ),
    # Its root tells which of the two an XML file is.
    ByteFormat(
        "graphml",
        _in("documents.xml_graphs:open_xml"),
        {
            Evidence.MARKUP: _markup(
                f"(?!{_HTML})(?:{_XML})",
                if_named=(".graphml", ".gexf", ".xml"),
                this_will_do=rf"\A(?!{_HTML})<([?!]|graphml|gexf)",
            )
        },
    ),
    ByteFormat("gexf", _in("documents.xml_graphs:open_xml")),
    TextFormat(
        "pajek",
        _in("documents.pajek:open_pajek"),
        _below_comments("%#", _PAJEK),
        extensions=(".paj",),
        other_names=("net", "paj"),
    ),
    TextFormat("sif", _in("documents.sif:open_sif"), extensions=(".sif",)),
    TextFormat(
        "adjlist",
        _in("documents.adjacency_list:open_adjacency_list"),
        extensions=(".adjlist", ".adj"),
        other_names=("adj",),
    ),
    _XLSX,
)


def _refusing(cause: str) -> Callable[..., NoReturn]:
    def refuse(source: Any, *_: object) -> NoReturn:
        raise InputError(f"{source.name} is {cause}")

    return refuse


def _refused_bytes(what: str, shown: Callable[[ByteStart], bool], by: Evidence = Evidence.MAGIC) -> ByteFormat:
    return ByteFormat(what, _refusing(what), {by: shown})


def _refused_text(what: str, pattern: str = "(?!)", extensions: tuple[str, ...] = ()) -> TextFormat:
    return TextFormat(what, _refusing(f"not read, since it is {what}"), _starting(pattern), extensions)


_EXPORT = "load it with NetworkX or igraph and write an edge list, or pass the NetworkX graph from Python"
NOT_TEXT = _refused_bytes(
    "not text, and is in no known format; see --encoding if it is text, and --format binary if it is "
    "a damaged stream of GraphZeppelin's",
    is_not_text,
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
    _refused_bytes("not read, since it is a web page; download the data file itself", _markup(_HTML), Evidence.MARKUP),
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


def named_format(name: str) -> ByteFormat | TextFormat:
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
