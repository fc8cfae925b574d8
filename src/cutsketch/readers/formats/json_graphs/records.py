"""How JSON Lines is told from a JSON document, and what the two share."""

import json
import re
from collections.abc import Collection
from typing import Any

from cutsketch.base.limits import MAX_LINE_BYTES
from cutsketch.readers.bytes.files import PIECE_BYTES, ByteSource
from cutsketch.readers.layout import vocabulary
from cutsketch.readers.layout.dialect.header import has_usual_names
from cutsketch.readers.layout.ends import markers
from cutsketch.readers.layout.layout import OP_ADVICE
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import marked_encoding
from cutsketch.readers.typed import value_text

NODE_KEYS = ("nodes", "vertices", "nodedataarray")
EDGE_KEYS = ("edges", "links", "arcs", "edgelist", "edge_list", "linkdataarray", "relationships", "connections")
_FIRST_BYTES = 1 << 14


def is_json_lines(source: ByteSource, skip_rows: int) -> bool:
    """Whether the first line is a record by itself."""
    pieces, size = source.open(), 1
    while True:
        head = pieces.look(size)
        start = head.decode(marked_encoding(head) or "utf-8-sig", "replace")
        start = "".join(start.split("\n", skip_rows)[skip_rows:]).lstrip()
        line, newline, rest = start.replace("\r", "\n").partition("\n")
        if re.match(r"[^\[{]|\[[ \t]*[^\s\[\]{]", line) or (pieces.ended and not line):
            return True
        if newline or pieces.ended:
            if line.rstrip().endswith(("]", "}")) and rest.lstrip().startswith(("[", "{")):
                return True  # A document would have a comma between them.
            return len(line) < PIECE_BYTES and _is_one_edge(line, source.extension in (".jsonl", ".ndjson"))
        if re.match(r"\[\s*[\[{]", line) or len(head) > MAX_LINE_BYTES:
            return not line
        size = len(head) + 1 if source.live and len(head) < PIECE_BYTES else 2 * len(head) + 1


def has_records_below(source: ByteSource) -> bool:
    """Whether most lines below a broken first one are records. A document would have commas between them."""
    lines = source.open().look(1 if source.live else _FIRST_BYTES)[:_FIRST_BYTES].decode(errors="replace").split("\n")
    below = [line for line in lines[1:-1] if line.strip()]
    return 2 * sum(_is_one_edge(line, False) and line.startswith("{") for line in below) > len(below)


def _is_one_edge(line: str, named_so: bool) -> bool:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return named_so and line.startswith("{")
    if not isinstance(record, dict):
        return False
    nested = {key.lower(): value for key, value in record.items() if isinstance(value, dict | list)}
    if not nested.keys().isdisjoint((*NODE_KEYS, *EDGE_KEYS, "graph", "graphs", "elements")):
        return named_so and len(record) - len(nested) > 1 and nested.keys().isdisjoint(NODE_KEYS)
    tables = any(isinstance(value, list) and value and isinstance(value[0], dict | list) for value in nested.values())
    names_its_ends = not record.keys().isdisjoint(("source", "src", "from", "u")) and len(record) - len(nested) > 1
    return named_so or names_its_ends or (not tables and len(record) - len(nested) > 1)


def late_operation(record: dict[Any, Any], known: Collection[Any]) -> str | None:
    """What is wrong, if a new key looks like an operation."""
    new_keys = record.keys() - known
    # In an array that has grown, the operation may stand anywhere, and shift the rest.
    for key in record if new_keys and 0 in record else new_keys:
        deletes = value_text(record[key]).lower() in vocabulary.DELETING
        if deletes or vocabulary.plain(str(key)) in vocabulary.OPERATION_NAMES:
            return (
                f"the key {key!r} first appears here, and looks like an operation; give every line "
                f"that key and {OP_ADVICE}, or pass --op none to ignore it"
            )
    return None


def starts_with_a_header(arrays: list[dict[Any, Any]], options: ReadOptions) -> bool:
    """Whether the first array names the columns, as where a sheet or a CSV file was saved as JSON."""
    if not arrays or options.header is not None:
        return bool(arrays and options.header)
    names = list(arrays[0].values())
    if not all(isinstance(name, str) for name in names):
        return False
    if not (pair := markers.best_named(names, markers.DIRECTED)):
        return has_usual_names(names, [list(map(value_text, row.values())) for row in arrays[1:]])
    return not any(row.get(end) in names for row in arrays[1:] for end in pair)
