"""The table that `components` is compared with. It is read whole before the work, so `-o` may then replace it."""

from typing import Any

import numpy as np

from cutsketch.base.errors import InputError, MemoryLimitError, Unreadable, WrongRows, brief_repr
from cutsketch.base.jit import Array
from cutsketch.base.memory.resources import Resources
from cutsketch.questions.components.changes import EarlierTable, Spelling
from cutsketch.questions.shared.grouping import Grouping, numbered_parts
from cutsketch.readers.bytes.files import is_path
from cutsketch.readers.detect import open_input
from cutsketch.readers.label_tables import batches_of, options_for, without_guards
from cutsketch.readers.own_tables import own_table
from cutsketch.readers.text.guards import FORMULA_SIGNS, Guards
from cutsketch.readers.text.text_input import TextInput
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.names import Column


def read_previous(source: Any, resources: Resources) -> EarlierTable | None:
    """Its bytes stay claimed beside all the work that follows, so that a refusal names a cap with room for it."""
    if source is None:
        return None
    earlier = _of_an_answer(source) if isinstance(source, Grouping) else _of_a_table(source, resources)
    resources.require(earlier.peak_bytes)
    resources.claim_only(resources.claimed + earlier.peak_bytes)
    return earlier


def _of_an_answer(answer: Grouping) -> EarlierTable:
    labels, part, smallest = numbered_parts(answer)
    return EarlierTable(part, (Spelling(labels.column(), labels.column().select(smallest)),), 3 * smallest.nbytes)


def _of_a_table(source: Any, resources: Resources) -> EarlierTable:
    if not (is_path(source) or hasattr(source, "columns") or hasattr(source, "__arrow_c_stream__")):
        raise InputError(
            f"previous takes a path, an answer of components, or an Arrow or pandas table, not {brief_repr(source)}"
        )
    rows = _EarlierRows(resources.beside(0))
    try:
        table = open_input(source, options_for("vertex", "component", comments=False))
        guards = _guards_of(table) if isinstance(table, TextInput) else None
        for batch in batches_of(table):
            rows.add(batch)
    except (MemoryLimitError, Unreadable):
        raise
    except InputError as error:
        raise InputError(f"--previous: {error}") from None
    return rows.earlier(guards)


def _guards_of(table: TextInput) -> Guards | None:
    """Those that its labels may have. Another program may have saved it again, under another header."""
    if not (first_line := table.text.first_line()):
        raise InputError(f"{table.name}: it is empty, and lacks the header vertex,component")
    own = own_table(first_line)
    return own.guards if own else Guards("\t" if "\t" in first_line else ",", of_edges=False)


def _shows_no_guard(column: Column) -> bool:
    """Whether some text lacks the guard that it would have got, so that the table was written without any."""
    if (text := column.text) is None:
        return False
    bare = text.starting_with(FORMULA_SIGNS.encode())
    return any(isinstance(column.label(row), str) for row in bare)  # A negative integer needs none.


class _EarlierRows:
    """An earlier table being read. Row r is vertex r of a dictionary, so one that is listed twice shows at once."""

    def __init__(self, resources: Resources) -> None:
        self._resources = resources
        self._vertices, self._components = Labels(resources), Labels(resources)
        self._parts: list[Array] = [np.empty(0, np.int32)]

    def earlier(self, guards: Guards | None) -> EarlierTable:
        as_written, nbytes = Spelling(self._vertices.column(), self._components.column()), self._claimed
        spellings: tuple[Spelling, ...] = (as_written,)
        if guards and not _shows_no_guard(as_written.vertices):
            self._resources.require(nbytes if self._vertices.text_bytes else 0)
            if (vertices := without_guards(as_written.vertices, guards)) is not as_written.vertices:
                bare = Spelling(vertices, without_guards(as_written.components, guards))
                spellings, nbytes = (bare, as_written), 2 * nbytes
        return EarlierTable(np.concatenate(self._parts), spellings, nbytes)

    @property
    def _claimed(self) -> int:
        return self._resources.claimed - self._resources.held_elsewhere

    def add(self, batch: Batch) -> None:
        before, numbers = self._vertices.count, self._vertices.add(batch.sources)
        for row in np.flatnonzero(numbers != np.arange(before, before + len(numbers)))[:1]:
            raise WrongRows(batch.place(row), f"the vertex {brief_repr(batch.sources.label(row))} is listed twice")
        self._resources.claim(id(self), 2 * numbers.itemsize * self._vertices.count)  # The parts, and their copy.
        self._parts.append(self._components.add(batch.targets))
