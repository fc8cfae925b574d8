"""Text, eight bytes at a time."""

import numpy as np

from cutsketch.base.jit import Array, Word, helper
from cutsketch.base.jit.intrinsics import leading_zeros, word_at

WORD_BYTES = 8
_EVERY_BYTE, _LOW_BITS = np.uint64(0x0101010101010101), np.uint64(0x7F7F7F7F7F7F7F7F)


@helper
def word_of(data: Array, at: int, count: int) -> Word:
    """From one to eight bytes, as a big-endian number."""
    if at + WORD_BYTES <= len(data):
        return word_at(data, at) >> np.uint64(8 * (WORD_BYTES - count))
    word = np.uint64(0)
    for byte in data[at : at + count]:
        word = word << np.uint64(8) | np.uint64(byte)
    return word


@helper
def same_bytes(first: Array, start: int, second: Array, other_start: int, count: int) -> bool:
    if count < WORD_BYTES:
        return bool(word_of(first, start, count) == word_of(second, other_start, count))
    last, done = count - WORD_BYTES, 0
    differences = word_at(first, start + last) ^ word_at(second, other_start + last)
    while done < last and not differences:
        differences = word_at(first, start + done) ^ word_at(second, other_start + done)
        done += WORD_BYTES
    return bool(differences == 0)


@helper
def _bytes_equal_to(word: Word, byte: int) -> Word:
    """The top bit of each."""
    rest = word ^ (_EVERY_BYTE * np.uint64(byte))
    return ~(((rest & _LOW_BITS) + _LOW_BITS) | rest | _LOW_BITS)


@helper
def first_of(data: Array, at: int, a: int, b: int, c: int) -> int:
    """Where the next of these three bytes is, or the length of the data."""
    while at + WORD_BYTES <= len(data):
        word = word_at(data, at)
        found = _bytes_equal_to(word, a) | _bytes_equal_to(word, b) | _bytes_equal_to(word, c)
        if found:
            return at + (leading_zeros(found) >> 3)
        at += WORD_BYTES
    while at < len(data) and data[at] != a and data[at] != b and data[at] != c:
        at += 1
    return at
