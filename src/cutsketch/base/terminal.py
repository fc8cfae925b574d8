"""Labels as text that is safe to show on a terminal."""

import re
import zlib

_SPELLED_OUT = re.compile(r"\\(x[0-9a-f]{2}|u[0-9a-f]{4}|U[0-9a-f]{8}|[nrt])")
_LABEL_WIDTH = 60
_LISTED = 12


def printable(text: str) -> str:
    """Spell out control characters, so that a label can never move the cursor or set a colour."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def shown(label: object, width: int = _LABEL_WIDTH) -> str:
    """To keep labels apart, one that is cut short, or could pass for one spelled out, ends in its checksum."""
    if label is None:
        return "?"
    text = printable(str(label))
    if len(text) <= width and not _SPELLED_OUT.search(str(label)):
        return text
    checksum = f"~{zlib.crc32(str(label).encode(errors='replace')):08x}"
    return text + checksum if len(text) <= width else f"{text[: max(width - 12, 8)]}...{checksum}"


def listing(first: list[str], total: int) -> str:
    rest = f", and {total - _LISTED:,} more" if total > _LISTED else ""
    return ", ".join(first[:_LISTED]) + rest


def plural(count: int, noun: str) -> str:
    many = {"vertex": "vertices", "class": "classes", "cut vertex": "cut vertices"}.get(noun, f"{noun}s")
    return f"{count:,} {noun if count == 1 else many}"
