"""Labels as the text that a table has for them: an integer's digits, and a tuple as Python prints it."""

from collections.abc import Iterator

import numpy as np

from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array
from cutsketch.base.keyed import slices
from cutsketch.base.terminal import shown
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.names import Label, fields_of, identify
from cutsketch.updates.labels.spellings import TUPLE_MARK
from cutsketch.updates.labels.text import Texts, texts_of

_TUPLE_INITIAL = TUPLE_MARK.encode()[:1]
_NAMES_AT_ONCE = 1 << 16


def written_texts(labels: Labels, vertices: Array) -> Texts:
    """Of a graph that has some text. Only tuples become Python objects on the way."""
    texts = texts_of(labels.column().select(vertices))
    # A saved sketch may hold bytes that are no text. They are shown with replacement characters.
    rows = texts.fields.starting_with(_TUPLE_INITIAL) if texts.are_utf8 else np.arange(len(vertices))
    return texts.replacing(rows, fields_of(list(map(str, labels.names(vertices[rows]))))) if len(rows) else texts


def tuple_vertices(labels: Labels) -> Array:
    """The vertices whose labels are tuples."""
    if (text := labels.column().text) is None:
        return np.empty(0, np.int64)
    marked = text.starting_with(_TUPLE_INITIAL)
    is_tuple = (isinstance(name, tuple) for names in _names(labels, marked) for name in names)
    tuples: Array = marked[np.fromiter(is_tuple, np.bool_, len(marked))]
    return tuples


def refuse_look_alikes(labels: Labels, failure: str) -> None:
    """A table has only text for a tuple, and another label may be that very text."""
    for names in _names(labels, tuple_vertices(labels)):
        written = list(map(str, names))
        for row in np.flatnonzero(labels.find(identify(fields_of(written)))[0] >= 0)[:1]:
            raise InputError(f"{failure}: {shown(written[row])} is both a tuple and a text; rename one")


def _names(labels: Labels, vertices: Array) -> Iterator[list[Label]]:
    return (labels.names(vertices[part]) for part in slices(len(vertices), _NAMES_AT_ONCE))
