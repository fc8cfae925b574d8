"""Labels that were probably meant to be one vertex, but are written in two ways.

They are never joined: the id of a label is part of every saved sketch. They get a warning.
"""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.updates.label_index import UNKNOWN
from cutsketch.updates.labels import Labels
from cutsketch.updates.names import Label, column_of

_LABELS_AT_ONCE = 1 << 12
# R writes the id 100000 as 1e+05, and `numpy.savetxt` writes every id in that way.
_EXPONENT_FORM = re.compile(r"-?[0-9](\.[0-9]+)?[eE]\+[01]?[0-9]")
_EXPONENT = re.compile(rb"\+(?<=[0-9][eE]\+)")


def lookalike_warnings(labels: Labels) -> list[str]:
    """At most one of each kind."""
    exponent = normal_form = None
    for vertices, text in _pieces(labels):
        if exponent is None and b"+" in text and _EXPONENT.search(text):
            exponent = _exponent_warning(labels, labels.names(vertices))
        if normal_form is None and not (text.isascii() or _is_composed(text.decode(errors="replace"))):
            normal_form = _normal_form_warning(labels, labels.names(vertices))
    return [warning for warning in (exponent, normal_form) if warning]


def _pieces(labels: Labels) -> Iterator[tuple[Array, bytes]]:
    """Some vertices, and the text of their labels end to end, which is quick to search."""
    if (text := labels.column().text) is not None:
        for first in range(0, labels.count, _LABELS_AT_ONCE):
            vertices = np.arange(first, min(first + _LABELS_AT_ONCE, labels.count))
            yield vertices, text.data[text.starts[first] : text.ends[vertices[-1]]].tobytes()


def _is_composed(text: str) -> bool:
    return unicodedata.is_normalized("NFC", text)


def _known(labels: Labels, wanted: list[Label]) -> list[bool]:
    return list(labels.find(column_of(wanted, "labels"))[0] != UNKNOWN)


def _exponent_warning(labels: Labels, names: list[Label]) -> str | None:
    written = [name for name in map(str, names) if _EXPONENT_FORM.fullmatch(name) and float(name).is_integer()]
    meant: list[Label] = [int(float(name)) for name in written]
    for name, number, is_known in zip(written, meant, _known(labels, meant), strict=True):
        # A capital E is a spreadsheet's, and has a warning of its own.
        if is_known or "e" in name:
            return f"warning: the label {name!r} is read as a name, not as the vertex {number}; write ids as integers"
    return None


def _normal_form_warning(labels: Labels, names: list[Label]) -> str | None:
    composed: list[Label] = [unicodedata.normalize("NFC", name) for name in map(str, names) if not _is_composed(name)]
    for name, is_known in zip(composed, _known(labels, composed), strict=True):
        if is_known:
            return f"warning: {name!r} is written in two Unicode normal forms, which are read as two vertices"
    return None
