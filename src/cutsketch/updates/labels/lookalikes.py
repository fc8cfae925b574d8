"""Labels that are probably one vertex, written in two ways.

They are never joined, since the id of a label is part of every saved sketch. A graph that has both is refused.
"""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np

from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.ids import LEAST_INTEGER
from cutsketch.updates.labels.index import UNKNOWN
from cutsketch.updates.labels.names import Column, Label, fields_of, identify

_LABELS_AT_ONCE = 1 << 12
# R writes the id 100000 as 1e+05, and `numpy.savetxt` writes every id in that way.
_EXPONENT_FORM = re.compile(r"-?[0-9](\.[0-9]+)?[eE]\+[01]?[0-9]")
_EXPONENT = re.compile(rb"\+(?<=[0-9][eE]\+)")
_PACKED_NUMBER = re.compile(r"[\0-\x08]|^.$")  # A short binary id, which is UTF-8 only by chance.
_NO_BREAK_SPACES = "\xa0\u2007\u202f"
# A soft hyphen, marks of direction, and spaces of no width. The joiners U+200C and U+200D change how a word looks.
_INVISIBLE = "\xad\u200b\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\ufeff"
_AS_SEEN = str.maketrans(_NO_BREAK_SPACES, " " * len(_NO_BREAK_SPACES), _INVISIBLE)


def refuse_lookalikes(labels: Labels) -> None:
    """Raise an `InputError` if two of the labels are spellings of one."""
    vertices, plain_ids = [], []
    for odd in _oddly_spelled(labels):
        plain = identify(fields_of([_plain_spelling(str(name)) for name in labels.names(odd)]))
        differs = plain.ids != labels.ids[odd]
        vertices.append(odd[differs])
        plain_ids.append(plain.ids[differs])
    if vertices:
        _refuse_twins(labels, np.concatenate(vertices), np.concatenate(plain_ids))


def _oddly_spelled(labels: Labels) -> Iterator[Array]:
    """Runs of vertices that hold such a label. Their text is searched end to end, which is quick."""
    if (text := labels.column().text) is None:
        return
    lengths_differ = None
    for first in range(0, labels.count, _LABELS_AT_ONCE):
        stop = min(first + _LABELS_AT_ONCE, labels.count)
        piece = text.data[text.starts[first] : text.ends[stop - 1]].tobytes()
        is_odd = not piece.isascii() and _has_odd_characters(piece.decode(errors="replace"))
        if not is_odd and b"+" in piece and _EXPONENT.search(piece):
            if lengths_differ is None:  # If all labels have one length, all numbers are written in one way.
                lengths_differ = bool(np.ptp(text.lengths))
            is_odd = lengths_differ
        if is_odd:
            yield first + np.flatnonzero(labels.ids[first:stop] < LEAST_INTEGER)


def _has_odd_characters(text: str) -> bool:
    return any(each in text for each in _NO_BREAK_SPACES + _INVISIBLE) or not unicodedata.is_normalized("NFC", text)


def _plain_spelling(name: str) -> str:
    if not (name.isascii() or _PACKED_NUMBER.search(name)):
        name = unicodedata.normalize("NFC", name.translate(_AS_SEEN))
    is_a_whole_number = _EXPONENT_FORM.fullmatch(name) and float(name).is_integer()
    return str(int(float(name))) if is_a_whole_number else name


def _refuse_twins(labels: Labels, vertices: Array, plain_ids: Array) -> None:
    """A twin has the plain spelling of one of these vertices, or is another of them."""
    _, firsts, rows = np.unique(plain_ids, return_index=True, return_inverse=True)
    known = labels.find(Column(plain_ids))[0]
    twins = np.where(known == UNKNOWN, vertices[firsts[rows]], known)
    for row in np.flatnonzero(twins != vertices):
        names = labels.names(np.array([twins[row], vertices[row]]))
        plain = identify(fields_of([_plain_spelling(str(name)) for name in names]))
        if plain.label(0) == plain.label(1):  # So far only their hashes were compared.
            first, second = map(_spelled_out, names)
            raise InputError(
                f"the labels {first} and {second} look like one vertex that is written in two ways; "
                "write it in one way, or pass --exact-labels if they are two"
            )


def _spelled_out(label: Label) -> str:
    return ascii(label)[:200]
