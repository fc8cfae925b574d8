"""Machine operations that Numba has no name for, as an uncompiled kernel does them. `lowering.py` has the code."""

from typing import Any

import numpy as np

# Cells count modulo this prime, so that any count can be divided out of a key again.
PRIME = (1 << 31) - 1


def add_to_cell(cells: Any, index: Any, low: Any, high: Any) -> None:
    """Add four 32-bit lanes, given as two words, to the cell at an index, modulo PRIME."""
    for lane, part in enumerate((*divmod(int(low), 1 << 32)[::-1], *divmod(int(high), 1 << 32)[::-1])):
        cells[4 * int(index) + lane] = (int(cells[4 * int(index) + lane]) + part) % PRIME


def next_digit(fraction: Any, base: Any) -> tuple[Any, Any]:
    """Read a word as a fraction, and return its first digit in a base and the fraction that is left."""
    digit, rest = divmod(int(fraction) * int(base), 1 << 64)
    return np.uint64(digit), np.uint64(rest)


def leading_zeros(word: Any) -> int:
    return 64 - int(word).bit_length()


def prefetch(array: Any, index: Any) -> None:
    """Start to fetch an element for writing. The index may be out of range."""


def prefetch_to_read(array: Any, index: Any) -> None:
    """As `prefetch`, but other cores keep their copies of it."""


def word_at(data: Any, at: Any) -> Any:
    """Eight bytes as one big-endian word, so that words sort as their bytes do."""
    return np.uint64(int.from_bytes(data[at : at + 8].tobytes()))


def copy_bytes(source: Any, start: Any, count: Any, target: Any, at: Any) -> None:
    target[at : at + count] = source[start : start + count]
