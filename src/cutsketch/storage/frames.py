"""Tables of labels, and their forms in memory: Arrow's and pandas's."""

from collections.abc import Callable, Iterator, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.base.keyed import slices
from cutsketch.readers.own_tables import EDGE_COLUMNS, SUBGRAPH_MARK
from cutsketch.updates.labels import Labels
from cutsketch.updates.names import LEAST_INTEGER, Label, fields_of

ROWS_AT_ONCE = 1 << 16
_CELL_BYTES, _TEXT_CELL_BYTES = 8, 80  # The second is a Python object, beside its characters.


class LabelTable(NamedTuple):
    """Columns of vertices, and after them columns of whole numbers."""

    labels: Labels
    vertices: Mapping[str, Array]
    numbers: Mapping[str, Array] = MappingProxyType({})

    @property
    def header(self) -> list[str]:
        return [*self.vertices, *self.numbers]

    @property
    def rows(self) -> int:
        return len(next(iter(self.vertices.values())))

    @property
    def has_text(self) -> bool:
        """Of the whole graph, so that all tables of one graph have one type and can be joined."""
        return self.labels.column().text is not None

    def parts(self) -> Iterator[slice]:
        """Those of a wide table, such as a sweep's, have fewer rows."""
        return slices(self.rows, max(ROWS_AT_ONCE // max(len(self.header) // 2, 1), 1))


def arrow_schema(table: LabelTable) -> Any:
    import pyarrow

    label = pyarrow.string() if table.has_text else pyarrow.int64()
    types = dict.fromkeys(table.vertices, label) | dict.fromkeys(table.numbers, pyarrow.int64())
    return pyarrow.schema(types, _metadata(table))


def arrow_batches(table: LabelTable, spelled: Callable[[Label], str] = str) -> Iterator[Any]:
    import pyarrow

    schema, labels = arrow_schema(table), table.labels
    for part in table.parts():
        arrays = [
            _arrow_texts(list(map(spelled, labels.names(column[part]))))
            if table.has_text
            else _arrow_integers(labels.resources.gather(labels.ids, column[part]))
            for column in table.vertices.values()
        ]
        arrays += [_arrow_integers(column[part]) for column in table.numbers.values()]
        yield pyarrow.RecordBatch.from_arrays(arrays, schema=schema)


def as_arrow(table: LabelTable) -> Any:
    import pyarrow

    _require(table, _CELL_BYTES)
    arrow = pyarrow.Table.from_batches(arrow_batches(table), arrow_schema(table))
    if table.has_text and _all_unsigned(table.labels):
        fields = [each.with_type(pyarrow.uint64()) if each.name in table.vertices else each for each in arrow.schema]
        return arrow.cast(pyarrow.schema(fields, _metadata(table)))
    return arrow


def as_pandas(table: LabelTable) -> Any:
    import pandas  # type: ignore[import-untyped]

    _require(table, _TEXT_CELL_BYTES)
    columns = {
        name: pandas.Series(table.labels.names(column)) if table.has_text else table.labels.ids[column]
        for name, column in table.vertices.items()
    }
    columns |= {name: column.astype(np.int64) for name, column in table.numbers.items()}
    frame = pandas.DataFrame(columns, copy=False)
    frame.attrs.update(_metadata(table) or {})
    return frame


def _metadata(table: LabelTable) -> dict[str, str] | None:
    return SUBGRAPH_MARK if table.header == EDGE_COLUMNS else None


def _require(table: LabelTable, text_cell_bytes: int) -> None:
    labels = table.labels
    text = table.has_text * (text_cell_bytes + labels.text_bytes // max(labels.count, 1))
    nbytes = table.rows * (_CELL_BYTES * len(table.header) + text * len(table.vertices))
    labels.resources.require(nbytes, ": the table is held in memory", last=True)


def _all_unsigned(labels: Labels) -> bool:
    """Ids from 2^63 on, as half of all 64-bit hashes are, are kept as text though they are integers."""
    if ((labels.ids >= LEAST_INTEGER) & (labels.ids < 0)).any():
        return False
    spelled = np.flatnonzero(labels.ids < LEAST_INTEGER)
    names = (name for part in slices(len(spelled), ROWS_AT_ONCE) for name in labels.names(spelled[part]))
    return all(isinstance(name, int) and 0 <= name < 1 << 64 for name in names)


def _arrow_integers(values: Array) -> Any:
    """From buffers, since Arrow's own converters would import pandas."""
    import pyarrow

    return pyarrow.Array.from_buffers(pyarrow.int64(), len(values), [None, pyarrow.py_buffer(values.astype(np.int64))])


def _arrow_texts(texts: list[str]) -> Any:
    import pyarrow

    text = fields_of(texts)
    buffers = [None, pyarrow.py_buffer(np.append(0, text.ends)), pyarrow.py_buffer(text.data)]
    return pyarrow.Array.from_buffers(pyarrow.large_string(), len(texts), buffers).cast(pyarrow.string())
