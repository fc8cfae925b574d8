"""From the text of a label to its 64-bit id. An integer is its own id; text gets a hash below every integer's."""

from typing import Any

import numpy as np

from cutsketch.base.hashing import GOLDEN, mix
from cutsketch.base.jit import Array, Word, helper, kernel
from cutsketch.base.jit.intrinsics import word_at
from cutsketch.base.limits import MAX_LABEL_BYTES
from cutsketch.base.words import WORD_BYTES, word_of

LEAST_INTEGER = -(1 << 62)
EMPTY = -(1 << 63)
TOO_LONG = EMPTY + 1
NO_ROW = -1
_SPACE, _PLUS, _COMMA, _MINUS, _DOT, _ZERO, _NINE, _UPPER_A, _UPPER_E, _UPPER_Z, _LOWER_E = b" +,-.09AEZe"
_LETTER_BITS = np.uint64(0x4040404040404040)  # No digit, sign or dot has this bit.
_FLOAT_DIGITS = 15  # A float keeps this many.


@helper
def _blank_at(data: Array, at: int, end: int) -> int:
    """The length of the space, no-break space or byte-order mark that starts here, or 0."""
    if data[at] <= _SPACE:
        return 1 if data[at] == _SPACE or 9 <= data[at] <= 13 else 0
    if data[at] == 0xC2 and at + 1 < end and data[at + 1] == 0xA0:
        return 2
    if data[at] == 0xEF and at + 2 < end and data[at + 1] == 0xBB and data[at + 2] == 0xBF:
        return 3
    return 0


@helper
def _trimmed(data: Array, start: int, end: int) -> tuple[int, int]:
    while start < end and _blank_at(data, start, end):
        start += _blank_at(data, start, end)
    while start < end and not _SPACE < data[end - 1] < 0x80:
        last = end - 1
        while last > start and data[last] >> 6 == 2:
            last -= 1
        if not _blank_at(data, last, end):
            break
        end = last
    return start, end


@helper
def _integer(data: Array, start: int, end: int) -> Word:
    """The integer that is written here in the plain way, or as 7.0; otherwise EMPTY."""
    if word_of(data, start, min(end - start, WORD_BYTES)) & _LETTER_BITS:  # Where the digits end is hard to predict.
        return EMPTY
    negative = data[start] == _MINUS
    first = at = start + 1 if negative else start
    value = np.uint64(0)
    while at < end and _ZERO <= data[np.uint64(at)] <= _NINE:
        value = value * np.uint64(10) + np.uint64(data[np.uint64(at)] - _ZERO)
        at += 1
    if not 0 < at - first <= 19 or (data[first] == _ZERO and (negative or at - first > 1)):
        return EMPTY
    if at < end:
        # 7.000 is left as a name: in much of the world it means seven thousand.
        if data[at] != _DOT or end - at == 1 or end - at == 4:
            return EMPTY
        for zero in range(at + 1, end):
            if data[zero] != _ZERO:
                return EMPTY
    if value > (np.uint64(-LEAST_INTEGER) if negative else np.uint64((1 << 63) - 1)):
        return EMPTY
    return -np.int64(value) if negative else np.int64(value)


@helper
def _in_lower_case(word: Word) -> Word:
    for shift in range(0, 64, 8):
        if _UPPER_A <= word >> np.uint64(shift) & np.uint64(0xFF) <= _UPPER_Z:
            word |= np.uint64(32) << np.uint64(shift)
    return word


@helper
def _text_id(data: Array, start: int, end: int, ignore_case: bool) -> Word:
    state = np.uint64(end - start) * GOLDEN
    for at in range(start, end, WORD_BYTES):
        word = word_at(data, at) if at + WORD_BYTES <= end else word_of(data, at, end - at)
        state = mix(state ^ (_in_lower_case(word) if ignore_case else word)) + GOLDEN
    return np.int64(state >> np.uint64(2)) + EMPTY


@helper
def id_of(data: Any, start: int, end: int, ignore_case: bool) -> Word:
    """Of some trimmed bytes."""
    label_id = _integer(data, start, end) if start < end else EMPTY
    if label_id != EMPTY or start == end:
        return label_id
    return TOO_LONG if end - start > MAX_LABEL_BYTES else _text_id(data, start, end, ignore_case)


@helper
def _is_rounded(data: Array, start: int, end: int) -> bool:
    """Whether a text that ends in + and two more bytes is a number such as 1.23457E+15, which lacks its last digits."""
    first, letter = start + 1 if data[start] == _MINUS else start, end - 4
    if letter <= first or (data[letter] != _UPPER_E and data[letter] != _LOWER_E):
        return False
    if first + 1 < letter and data[first + 1] != _DOT and data[first + 1] != _COMMA:
        return False
    for at in range(first, end):
        if at != first + 1 and at != letter and at != letter + 1 and not _ZERO <= data[at] <= _NINE:
            return False
    decimals, exponent = max(letter - first - 2, 0), 10 * (data[end - 2] - _ZERO) + (data[end - 1] - _ZERO)
    if data[letter] == _LOWER_E and decimals <= 3:  # R writes round numbers so, and loses nothing that a float keeps.
        return bool(exponent >= _FLOAT_DIGITS)
    return bool(decimals < exponent or exponent > _FLOAT_DIGITS)


@kernel
def identify_all(data: Array, starts: Array, ends: Array, ignore_case: bool, ids: Array) -> tuple[bool, int]:
    """Trim each text and write its id. Say whether any is no integer, and which is the first rounded number."""
    any_text, rounded_row = False, NO_ROW
    for row in range(len(ids)):
        start, end = starts[row], ends[row] = _trimmed(data, starts[row], ends[row])
        ids[row] = id_of(data, start, end, ignore_case)
        if ids[row] < LEAST_INTEGER:
            any_text = True
            has_exponent = end - start > 4 and data[np.uint64(end - 3)] == _PLUS
            if has_exponent and rounded_row == NO_ROW and _is_rounded(data, start, end):
                rounded_row = row
    return any_text, rounded_row
