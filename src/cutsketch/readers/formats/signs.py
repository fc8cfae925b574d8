"""What the start of a file shows of its format. `--help` imports this, so it imports no reader."""

import re
from typing import NamedTuple

_START_BYTES = 1 << 16
_STREAM_HEADER_BYTES, _STREAM_RECORD_BYTES, _STREAM_RECORDS_TRIED = 12, 9, 32
_CONTROLS = bytes(set(range(32)) - set(b"\t\n\v\f\r\x1a\x1b\x1c\x1d\x1e\x1f\x01"))  # The last ones part fields.

_JSON_KEY = r'\{\s*"(?:[^"\\\n]|\\.)*+"\s*:'
_JSON = rf'{_JSON_KEY}|\[\s*{_JSON_KEY}|\[\s*\[\s*(?:"[^\n]*?"|[-+.\deE]+)\s*,|\[\s*\]\s*\Z'
_GML_GRAPH = r"graph\s*+\[\s*+(?:#|\]|\w++\s++\S|\w++\s*+[\[\"]|\Z)"
_GML = rf'(?:#.*+\s*+|(?:Creator|Version)\s++(?:"[^"]*+"|\S++)\s*+)*+{_GML_GRAPH}'
# Labels may be in angle brackets too, as in `<a> <b>` and `<s> </s>`.
_XML = (
    r"<\?xml\s|<!DOCTYPE\s+(?!(?i:html))|<!--[\s\S]*?-->\s*<|<(?:\w+:)?(?:graphml|gexf)(?:\s|>\s*<(?:graph|key|meta)\b)"
    r"|<[\w:.-]++\s++[\w:.-]++=[\"']|<([\w:.-]++)>\s*<[\s\S]*</\1>\s*\Z"
)


class ByteStart(NamedTuple):
    head: bytes  # Decompressed.
    size: int  # Of the whole file as it is stored; 0 for a pipe.
    extension: str
    encoded: bool  # The user or the bytes name an encoding of text.

    @property
    def text(self) -> str:
        """Enough to tell markup by, which is ASCII in any encoding."""
        head = self.head[:_START_BYTES]
        return (
            (head.replace(b"\0", b"") if self.encoded else head)
            .lstrip(b"\xef\xbb\xbf\xfe\xff")
            .decode("latin-1")
            .lstrip()
        )


def is_json(start: ByteStart) -> bool:
    return re.match(_JSON, start.text) is not None


def is_gml(start: ByteStart) -> bool:
    if start.extension == ".gml" and re.search(rf"(?mi)^(?:{_GML_GRAPH}|Creator\s+\")", start.text):
        return True
    return re.match(_GML, start.text, re.IGNORECASE) is not None


def is_html(start: ByteStart) -> bool:
    return re.match(r"(?i)<!doctype html|<html", start.text) is not None


def is_xml(start: ByteStart) -> bool:
    named = start.extension in (".graphml", ".gexf", ".xml") and re.match(r"<[?!]|<graphml|<gexf", start.text)
    return not is_html(start) and bool(named or re.match(_XML, start.text))


def is_pajek(lines: list[str]) -> bool:
    """*Vertices comes first, or below a title and above more that only Pajek has."""
    content = "\n".join(line.strip() for line in lines[:2000] if line.strip()[:1] not in "%#")
    vertices = r"\*vertices[ \t]+\d+.*"
    titled = rf"(?:.*\n){{1,10}}{vertices}\n(?:\*(?:edges|arcs|matrix)|1[ \t]+\")"
    return re.match(rf"(?i){vertices}|\*network\b.*(?:\n\*vertices|\Z)|{titled}", content) is not None


def has_a_problem_line(lines: list[str]) -> bool:
    content = (line for line in lines if line.strip()[:1] not in "c")
    return re.match(r"p\s+([a-z]+\s+\d+\s+\d+|ocr(\s+\d+){3,4})\s*$", next(content, "")) is not None


def counts_its_records(start: ByteStart) -> bool:
    records = int.from_bytes(start.head[4:_STREAM_HEADER_BYTES], "little")
    size = _STREAM_HEADER_BYTES + _STREAM_RECORD_BYTES * records
    return len(start.head) >= _STREAM_HEADER_BYTES and start.size == size


def starts_like_a_stream(start: ByteStart) -> bool:
    """GraphZeppelin's header has no magic, so it must be plausible, and so must the first records."""
    head = start.head
    vertices, announced = int.from_bytes(head[:4], "little"), int.from_bytes(head[4:_STREAM_HEADER_BYTES], "little")
    offsets = range(_STREAM_HEADER_BYTES, len(head) - _STREAM_RECORD_BYTES + 1, _STREAM_RECORD_BYTES)
    records = [
        (head[at], int.from_bytes(head[at + 1 : at + 5], "little"), int.from_bytes(head[at + 5 : at + 9], "little"))
        for at in offsets[:_STREAM_RECORDS_TRIED]
    ]
    if announced >= 1 << 48 or not all(kind <= 1 and max(u, v) < vertices for kind, u, v in records):
        return False
    if not records:  # It is empty or truncated, or a pipe has brought no more yet.
        whole_header = len(head) >= _STREAM_HEADER_BYTES
        return b"\0" in head and not start.encoded and (whole_header or start.extension == ".bin" or not start.size)
    return any(u != v for _, u, v in records) or announced == len(offsets)


def is_not_text(start: ByteStart) -> bool:
    """A stray zero byte further into a text is left to its reader, which can name the line."""
    head = start.head[:512]
    controls = len(head) - len(head.translate(None, _CONTROLS))
    return not start.encoded and (b"\0" in head[:_STREAM_HEADER_BYTES] or controls > max(len(head) // 32, 4))
