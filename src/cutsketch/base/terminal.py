"""Labels and numbers as text that is safe to show on a terminal, and easy to read."""

import math
import re
import zlib

_SPELLED_OUT = re.compile(r"\\(x[0-9a-f]{2}|u[0-9a-f]{4}|U[0-9a-f]{8}|[nrt])")
_LABEL_WIDTH = 60
LISTED = 12
_PLAIN_FROM, _PLAIN_BELOW = 1e-12, 1e21  # Beyond these, an exponent is easier to read than the zeros.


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
    rest = f", and {total - LISTED:,} more" if total > LISTED else ""
    return ", ".join(first[:LISTED]) + rest


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun if count == 1 else plural_of(noun)}"


def plural_of(noun: str) -> str:
    if noun.endswith("vertex"):
        return noun.replace("vertex", "vertices")
    return f"{noun}es" if noun.endswith("s") else f"{noun}s"


def decimal_text(value: float, digits: int = 15) -> str:
    """With separators and no exponent. Only the fraction is rounded to so many significant digits."""
    if not _PLAIN_FROM <= abs(value) < _PLAIN_BELOW:
        return f"{value:.{digits}g}"
    places = max(digits - 1 - math.floor(math.log10(abs(value))), 0)
    text = f"{value:,.{places}f}"
    return text.rstrip("0").rstrip(".") if places else text


def share_text(share: float, whole: int = 1, digits: int = 6) -> str:
    """A share that is neither none nor all is never rounded to either."""
    texts = (decimal_text(whole * share, each) for each in range(digits, 18))
    return next((text for text in texts if text != str(whole)), str(whole))


def percent(share: float) -> str:
    return share_text(share, 100, 3) + "%"
