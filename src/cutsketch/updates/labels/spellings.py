"""How labels that are neither integers nor text are kept as text. Saved sketches depend on these spellings."""

import json
import math
import numbers
from typing import Any

import numpy as np

from cutsketch.base.jit import Array

# Unicode keeps this code point out of all text, so the tuple (0, 1) and the text "(0, 1)" stay two labels.
TUPLE_MARK = "\ufdd0"
_MOST_TUPLE_DEPTH = 32
_HEX_PAIRS = np.frombuffer(bytes(range(256)).hex().encode(), np.uint16)
_BLANKS = " \t\n\v\f\r\xa0\ufeff"  # What is trimmed from text.


def tuple_text(label: tuple[Any, ...]) -> str | None:
    """Tuples that Python finds equal get one text. None if a part is no finite number, text or tuple."""
    try:
        return TUPLE_MARK + json.dumps(_plain_parts(label, _MOST_TUPLE_DEPTH))
    except ValueError:
        return None


def spelled_tuple(text: str) -> tuple[Any, ...] | None:
    """The tuple that `tuple_text` gives this text for, if there is one."""
    try:
        label = nested_tuples(json.loads(text.removeprefix(TUPLE_MARK)))
    except (ValueError, RecursionError):
        return None
    return label if isinstance(label, tuple) and tuple_text(label) == text else None


def nested_tuples(value: Any) -> Any:
    """A label as it was before JSON made lists of its tuples."""
    return tuple(map(nested_tuples, value)) if isinstance(value, list) else value


def bytes_text(label: bytes) -> str:
    """The text that the bytes hold, or their hexadecimal digits if they hold none or trimming would lose a byte."""
    try:
        text = label.decode()
    except UnicodeDecodeError:
        return f"0x{label.hex()}"
    return text if text == text.strip(_BLANKS) else f"0x{label.hex()}"


def hex_digits(data: Array) -> Array:
    return _HEX_PAIRS.take(data).view(np.uint8)


def surely_no_text(data: Array, starts: Array) -> Array:
    """For labels that lie end to end, a mask of nearly all that are random bytes: UTF-8 has no such two in a row."""
    is_a_lead, continues = data >= 0xC0, data >> 6 == 2
    is_wrong = np.zeros(len(data) + 1, np.bool_)
    is_wrong[: len(data) - 1] = is_a_lead[:-1] & ~continues[1:]
    is_wrong[1:-1] |= (data[:-1] < 0x80) & continues[1:]
    return np.logical_or.reduceat(is_wrong, starts) & (np.diff(starts, append=len(data)) > 0)


def _plain_parts(part: Any, levels_left: int) -> Any:
    if type(part) is int or isinstance(part, str):
        return part
    if isinstance(part, tuple) and levels_left:
        return [_plain_parts(each, levels_left - 1) for each in part]
    if isinstance(part, numbers.Integral):
        return int(part)
    if isinstance(part, float | np.floating) and math.isfinite(part):
        return int(part) if part.is_integer() else float(part)
    raise ValueError("this cannot be part of a label")
