"""What syslog and `tail` write into a log. Such a line has as many words as some edges, so it is known by its form."""

import re
from collections.abc import Iterator

_FORMS = re.compile(
    r"(?![ \t]*%)(?:[^#]*[\s,;|])?-- MARK --\s*"
    r"|==> .* <==\s*"
    r"|g?tail: .*(?:file truncated|following (?:end of )?new file|has become (?:in)?accessible.*)\s*"
    r"|g?tail: cannot open .*"
)
_TELLTALES = ("-- MARK --", "==> ", "tail: ")
_ANY_TELLTALE = re.compile("|".join(_TELLTALES))
_LONGEST = 1 << 12


def is_log_noise(line: str) -> bool:
    return bool(_ANY_TELLTALE.search(line) and len(line) < _LONGEST and _FORMS.fullmatch(line))


def noise_cause(line: str) -> str:
    return f"{line.strip()[-80:]!r} is no update"


def noise_in(data: bytes) -> list[tuple[int, str]]:
    """Each such line of an excerpt, after the number of lines above it."""
    starts = {start for telltale in _TELLTALES for start in _lines_with(telltale.encode(), data)}
    found, above, counted_to = [], 0, 0
    for start in sorted(starts):
        if is_log_noise(line := data[start : data.index(b"\n", start)].decode(errors="replace")):
            above, counted_to = above + data.count(b"\n", counted_to, start), start
            found.append((above, line))
    return found


def _lines_with(telltale: bytes, data: bytes) -> Iterator[int]:
    # A search for one byte is many times quicker, and most excerpts lack one of them.
    at = data.find(telltale) if all(byte in data for byte in telltale) else -1
    while at >= 0:
        yield data.rfind(b"\n", 0, at) + 1
        at = data.find(telltale, data.index(b"\n", at))
