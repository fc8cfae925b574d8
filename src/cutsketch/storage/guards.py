"""The leading ' that keeps a spreadsheet from running a label, and how it comes off a table again."""

import re

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.readers.layout.vocabulary import GUARD
from cutsketch.updates.names import Column, Fields, identify

_SIGNS = "-=+@"
# A spreadsheet runs a cell that starts with one of these. Past a guard of its own it needs one more, to stay distinct.
FORMULA = re.compile(f"{GUARD}*[{_SIGNS}]")
# These would also read back as a comment, or lose a guard of their own.
FORMULA_OR_MISREAD = re.compile(f"[{_SIGNS}#%{GUARD}]")


def shows_no_guard(column: Column) -> bool:
    """Whether some text lacks the guard that it would have got, so that the table was written without any."""
    if (text := column.text) is None:
        return False
    bare = _starting_with(text, np.flatnonzero(text.starts < text.ends), 0, _SIGNS)
    return any(isinstance(column.label(row), str) for row in bare)  # A negative integer needs none.


def without_guards(column: Column) -> Column:
    """The same object, if no label matches `FORMULA` behind a guard."""
    if (text := column.text) is None:
        return column
    starts, depth = text.starts.copy(), 1
    quoted = _starting_with(text, np.arange(len(starts)), 0, GUARD)
    while len(quoted):
        starts[_starting_with(text, quoted, depth, _SIGNS)] += 1
        quoted, depth = _starting_with(text, quoted, depth, GUARD), depth + 1
    if not len(guarded := np.flatnonzero(starts != text.starts)):
        return column
    bare, ids = Fields(text.data, starts, text.ends.copy()), column.ids.copy()
    ids[guarded] = identify(bare.select(guarded)).ids
    return Column(ids, bare)


def _starting_with(text: Fields, rows: Array, skipped: int, characters: str) -> Array:
    rows = rows[text.starts[rows] + skipped < text.ends[rows]]
    return rows[np.isin(text.data[text.starts[rows] + skipped], list(characters.encode()))]
