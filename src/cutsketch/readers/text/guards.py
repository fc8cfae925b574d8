"""The ' that keeps a spreadsheet from running a label as a formula, and how it comes off again."""

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.updates.labels.names import Fields, byte_view
from cutsketch.updates.labels.text import Texts

GUARD = "'"
FORMULA_SIGNS = "-=+@"
_PASSED_OVER = f'{GUARD}" '  # A spreadsheet may drop the last two from the start of a cell.


class Guards:
    """The rule for guards: one goes wherever a cell could start with a formula's sign, also after a separator.

    A sign behind a label's own ' gets one too, so that all labels stay distinct.
    """

    def __init__(self, delimiter: str, *, of_edges: bool) -> None:
        """In a table of edges, so does a label that would read back as a comment, and any that starts with '."""
        self._of_edges = of_edges
        # Quotes hide a separator only from a program that splits at the table's own delimiter.
        self._separators = ";\t\r\n" if delimiter == "," else ";\t\r\n,"

    def places_in(self, texts: Texts) -> Array:
        """The bytes that need one before them, in order. A negative number needs none, but that is not seen here."""
        text = texts.fields
        if self._of_edges:
            leading = text.starts[text.starting_with(f"{FORMULA_SIGNS}#%{GUARD}".encode())]
        else:
            signs, marks = (text.starts[text.starting_with(each.encode())] for each in (FORMULA_SIGNS, GUARD))
            leading = np.append(signs, _before_a_sign(text, marks, GUARD))
        separators = np.concatenate([np.flatnonzero(text.data == ord(each)) for each in self._separators])
        return np.sort(np.append(leading, _before_a_sign(text, separators, _PASSED_OVER) + 1))

    def taken_off(self, text: Fields) -> Fields:
        """The same object, if it has none."""
        marks = np.flatnonzero(text.data == ord(GUARD))
        is_leading = np.isin(marks, text.starts)
        leading, inner = marks[is_leading], marks[~is_leading & _are_among(text.data[marks - 1], self._separators)]
        if not self._of_edges:
            leading = _before_a_sign(text, leading, GUARD)
        if not len(guards := np.union1d(leading, _before_a_sign(text, inner, _PASSED_OVER))):
            return text
        starts, ends = (each - guards.searchsorted(each) for each in (text.starts, text.ends))
        return Fields(byte_view(np.delete(text.data, guards)), starts, ends)


def put_on(texts: Texts, places: Array) -> Texts:
    if not len(places):
        return texts
    return Texts(np.insert(texts.data, places, ord(GUARD)), texts.offsets + places.searchsorted(texts.offsets))


def _before_a_sign(text: Fields, marks: Array, passed_over: str) -> Array:
    """Those that a formula's sign follows in the same label, with nothing but these characters between."""
    if not len(marks):
        return marks
    is_end = np.zeros(len(text.data) + 1, np.bool_)
    is_end[text.ends] = is_end[-1] = True  # The buffer may end in a field of another column.
    found, distance = [], 1
    while len(marks):
        marks = marks[~is_end[marks + distance]]
        following = text.data[marks + distance]
        found.append(marks[_are_among(following, FORMULA_SIGNS)])
        marks, distance = marks[_are_among(following, passed_over)], distance + 1
    return np.concatenate(found)


def _are_among(values: Array, characters: str) -> Array:
    return np.isin(values, list(characters.encode()))
