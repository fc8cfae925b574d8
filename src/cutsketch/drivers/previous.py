"""The table that `components` is compared with. It is read whole before the work, so `-o` may then replace it."""

import contextlib
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from cutsketch.base.errors import CutsketchError, InputError
from cutsketch.base.jit import Array
from cutsketch.base.keyed import slices
from cutsketch.base.resources import Resources
from cutsketch.base.settings import brief_repr
from cutsketch.questions.changes import Earlier, Spelling
from cutsketch.questions.components import Grouping, numbered_parts
from cutsketch.readers.files import ByteSource, is_path
from cutsketch.readers.guards import FORMULA_SIGNS, Guards
from cutsketch.readers.objects.libraries import libraries_of
from cutsketch.readers.own_tables import own_table
from cutsketch.storage.frames import ROWS_AT_ONCE
from cutsketch.updates.labels import Labels
from cutsketch.updates.names import Column, Place, Values, identify, labels_of, values_of

_COLUMNS = ["vertex", "component"]
_LONGEST_HEADER = 1 << 20
_CSV_BLOCK_BYTES = 1 << 20


def read_previous(source: Any, resources: Resources) -> Earlier | None:
    """Its bytes stay claimed beside all the work that follows, so that a refusal names a cap with room for it."""
    if source is None:
        return None
    earlier = _of_an_answer(source) if isinstance(source, Grouping) else _of_a_table(source, resources)
    resources.require(earlier.peak_bytes)
    resources.claim_only(resources.claimed + earlier.peak_bytes)
    return earlier


def _of_an_answer(answer: Grouping) -> Earlier:
    labels, part, smallest = numbered_parts(answer)
    return Earlier(part, (Spelling(labels.column(), labels.column().select(smallest)),), 3 * smallest.nbytes)


def _of_a_table(source: Any, resources: Resources) -> Earlier:
    import pyarrow

    stored = ByteSource(source) if is_path(source) else None
    name = f"--previous {stored.name}" if stored else "the previous table"
    rows = _EarlierRows(name, resources.beside(0))
    try:
        if stored:
            with stored.as_file() as file:
                guards = rows.read_file(file)
            return rows.earlier(guards)
        if "pandas" in libraries_of(source) and hasattr(source, "columns"):
            rows.read_frame(source)
        elif hasattr(source, "__arrow_c_stream__"):
            batches = pyarrow.RecordBatchReader.from_stream(source)
            rows.expect_columns(batches.schema.names)
            rows.read_batches(batches)
        else:
            raise InputError(
                f"previous takes a path, an answer of components, or an Arrow or pandas table, not {brief_repr(source)}"
            )
    except (CutsketchError, MemoryError):
        raise
    except (pyarrow.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{name} cannot be read ({error})") from None
    return rows.earlier(None)


def _shows_no_guard(column: Column) -> bool:
    """Whether some text lacks the guard that it would have got, so that the table was written without any."""
    if (text := column.text) is None:
        return False
    filled = np.flatnonzero(text.starts < text.ends)
    bare = filled[np.isin(text.data[text.starts[filled]], list(FORMULA_SIGNS.encode()))]
    return any(isinstance(column.label(row), str) for row in bare)  # A negative integer needs none.


def _without_guards(column: Column, guards: Guards) -> Column:
    """The same object, if it has none."""
    if (text := column.text) is None or (bare := guards.taken_off(text)) is text:
        return column
    guarded, ids = np.flatnonzero(bare.ends - bare.starts != text.ends - text.starts), column.ids.copy()
    ids[guarded] = identify(bare.select(guarded)).ids
    return Column(ids, bare)


class _EarlierRows:
    """Row r is vertex r of a dictionary, so one that is listed twice shows at once."""

    def __init__(self, name: str, resources: Resources) -> None:
        self._name, self._resources = name, resources
        self._vertices, self._components = Labels(resources), Labels(resources)
        self._parts: list[Array] = [np.empty(0, np.int32)]

    def read_file(self, file: IO[bytes]) -> Guards | None:
        """Return the guards that its labels may have."""
        header = file.readline(_LONGEST_HEADER)
        file.seek(0)
        if header.startswith(b"PAR1"):
            import pyarrow.parquet

            table = pyarrow.parquet.ParquetFile(file)
            self.expect_columns(table.schema_arrow.names)
            for group in range(table.num_row_groups):  # Arrow would read ahead through the whole file.
                self.read_batches(table.iter_batches(ROWS_AT_ONCE, [group], _COLUMNS, use_threads=False))
            return None
        import pyarrow.csv

        delimiter = "\t" if b"\t" in header else ","
        self.expect_columns([each.strip('"\r\n') for each in header.decode("utf-8-sig", "replace").split(delimiter)])
        batches = pyarrow.csv.open_csv(
            file,
            pyarrow.csv.ReadOptions(use_threads=False, block_size=_CSV_BLOCK_BYTES),
            pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values=True),
            # As text, so that 007 and NA stay what they are.
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(_COLUMNS, "string"), include_columns=_COLUMNS),
        )
        with contextlib.closing(batches):
            self.read_batches(batches)
        own = own_table(header.decode(errors="replace"))
        return own.guards if own else Guards(delimiter, of_edges=False)  # Another program may have saved it again.

    def read_batches(self, batches: Iterator[Any]) -> None:
        from cutsketch.readers.arrow import arrow_values

        for batch in batches:
            for part in slices(len(batch), ROWS_AT_ONCE):
                self._add(*(arrow_values(batch[name][part], self._place()) for name in _COLUMNS))

    def read_frame(self, frame: Any) -> None:
        """Not through Arrow, which takes no column of both integers and text."""
        self.expect_columns(list(frame.columns))
        for part in slices(len(frame), ROWS_AT_ONCE):
            columns = (frame[name].iloc[part] for name in _COLUMNS)
            filled = (each.astype(object).where(each.notna(), None) if each.hasnans else each for each in columns)
            self._add(*(values_of(each.to_numpy(), self._place()) for each in filled))

    def expect_columns(self, names: list[Any]) -> None:
        if any(names.count(name) != 1 for name in _COLUMNS):
            raise InputError(
                f"{self._name} needs the columns vertex and component, as `components -o` writes them, "
                f"but it has {brief_repr(names)}"
            )

    def earlier(self, guards: Guards | None) -> Earlier:
        as_written, nbytes = Spelling(self._vertices.column(), self._components.column()), self._claimed
        spellings: tuple[Spelling, ...] = (as_written,)
        if guards and not _shows_no_guard(as_written.vertices):
            self._resources.require(nbytes if self._vertices.text_bytes else 0)
            if (vertices := _without_guards(as_written.vertices, guards)) is not as_written.vertices:
                bare = Spelling(vertices, _without_guards(as_written.components, guards))
                spellings, nbytes = (bare, as_written), 2 * nbytes
        return Earlier(np.concatenate(self._parts), spellings, nbytes)

    @property
    def _claimed(self) -> int:
        return self._resources.claimed - self._resources.held_elsewhere

    def _place(self) -> Place:
        before = self._vertices.count
        return lambda row: f"{self._name}, row {before + row + 1}"

    def _add(self, vertices: Values, components: Values) -> None:
        place, before = self._place(), self._vertices.count
        column = labels_of(vertices, place, "vertex")
        numbers = self._vertices.add(column)
        for row in np.flatnonzero(numbers != np.arange(before, before + len(numbers)))[:1]:
            raise InputError(f"{place(row)}: the vertex {brief_repr(column.label(row))} is listed twice")
        self._resources.claim(id(self), 2 * numbers.itemsize * self._vertices.count)  # The parts, and their copy.
        self._parts.append(self._components.add(labels_of(components, place, "component")))
