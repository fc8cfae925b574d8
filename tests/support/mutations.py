"""Seeded damage to bytes, text, JSON values and arrays."""

import copy
import re

import numpy as np

NUMBERS = [0, 1, -1, 2, 3, 7, 255, 256, 10**6, 10**30, 10**400]
NUMBERS += [
    sign * 2**bits + step for bits in (20, 24, 30, 31, 32, 53, 62, 63, 64) for sign in (1, -1) for step in (-1, 0)
]
VALUES = [None, True, False, 0.5, -0.0, 2.0, 1e308, 5e-324, float("inf"), float("nan"), "", "a", "7", "\ud800", "\0"]
VALUES += [
    [],
    {},
    [[]],
    [1, 2],
    [None],
    {"a": 1},
    "edge",
    "vertex",
    "auto",
    "sketch",
    "paper",
    "|u1",
    "<i8",
    "x" * 70_000,
]
WORDS = [str(number).encode() for number in NUMBERS] + [
    bytes([byte]) for byte in b"\0\t\n\v\f\r\x1c \"#%'+,-.:;[\\]{|}\xff"
]
WORDS += [b"", b"\r\n", b'""', b"nan", b"inf", b"1e999", b"1e-320", b"0.5", b"7.0", b"null", b"true", b"[]", b"{}"]
WORDS += [b"delete", b"source", b"op", b"weight", b"sep=", b"p edge 3 3", b"\\ud800", b"\\u0000", b"9" * 5000]
WORDS += [b"x" * 70_000, b"[" * 5000, *(each.encode() for each in "\ufeff\xa0\x85\u2028\u0663\xb2\u0130\U0001f600")]


def of_bytes(rng, data):
    at, size = rng.randrange(len(data) + 1), rng.choice((1, 1, 2, 4, 8, 64))
    if rng.random() < 0.3:  # Headers and footers say the most.
        at = rng.choice((at % 32, len(data) - at % 256 % (len(data) + 1)))
    piece = data[at : at + size]
    changed = rng.choice(
        [
            b"",
            piece * rng.choice((2, 50)),
            rng.randbytes(len(piece)),
            bytes(byte ^ 1 << rng.randrange(8) for byte in piece[:1]) + piece[1:],
            bytes((byte + rng.choice((-2, -1, 1, 2))) % 256 for byte in piece[:1]) + piece[1:],
            (rng.choice(NUMBERS) % 256**size).to_bytes(size, "little"),
            rng.choice(WORDS) + piece,
        ]
    )
    return data[:at] if rng.random() < 0.05 else data[:at] + changed + data[at + size :]


def of_text(rng, data):
    """One word, mark or line is changed, more often near the start, where the layout is decided."""
    if rng.random() < 0.2 or not data:
        return of_bytes(rng, data)
    by_lines = rng.random() < 0.3
    parts = data.splitlines(keepends=True) if by_lines else re.findall(rb"[\w.]+|[^\w.]", data)
    at = rng.randrange(min(len(parts), rng.choice((3, 20, len(parts)))))
    word, part = rng.choice(WORDS), parts[at]
    choices = [b"", word, word + part, part + word, rng.choice(parts), part * 2]
    if rng.random() < 0.1:
        return data.replace(part, word[:50])
    if by_lines and rng.random() < 0.2:
        return b"".join(parts[: at + 1])
    parts[at] = rng.choice(choices)
    return b"".join(parts)


def of_json(rng, value):
    """A copy with one value changed, dropped or repeated, at any depth."""
    if isinstance(value, dict | list) and value and rng.random() < 0.95:
        value, chance = copy.copy(value), rng.random()
        key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
        if chance < 0.08:
            del value[key]
        elif chance < 0.16 and isinstance(value, list):
            value.append(value[key])
        else:
            value[key] = of_json(rng, value[key])
        return value
    if type(value) is int and rng.random() < 0.7:
        return rng.choice((value + 1, value - 1, rng.choice(NUMBERS)))
    return rng.choice(rng.choice((VALUES, VALUES, NUMBERS)))


def of_array(rng, array):
    chance = rng.random()
    if chance < 0.03:
        return array.astype(rng.choice(("|u1", "<u4", "<i4", "<u8", "<i8")))
    if chance < 0.1 or not len(array):
        return np.resize(array, rng.choice((0, 1, len(array) // 2, len(array) + 1)))
    array, filled = array.copy(), np.flatnonzero(array)
    at = rng.choice(filled) if len(filled) and rng.random() < 0.5 else rng.randrange(len(array))
    other, old = rng.randrange(len(array)), int(array[at])
    if chance < 0.3:  # Sums still fit after this.
        array[[at, other]] = array[[other, at]]
        return array
    bits = 8 * array.itemsize
    new = rng.choice((old + 1, old - 1, -old, old ^ 1 << rng.randrange(bits), int(array[other]), rng.choice(NUMBERS)))
    array.view(f"<u{array.itemsize}")[slice(None) if chance > 0.95 else at] = new % 2**bits
    return array


def repeatedly(rng, mutate, value):
    for _ in range(rng.choice((1, 1, 1, 2, 3, 6))):
        value = mutate(rng, value)
    return value
