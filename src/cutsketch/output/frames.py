"""The table of a view in memory: as Arrow's batches, as its table, and as a pandas frame."""

import contextlib
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.base.keyed import slices
from cutsketch.output.spelling import refuse_look_alikes, written_texts
from cutsketch.output.tables import LabelTable
from cutsketch.output.view import View
from cutsketch.readers.own_tables import EDGE_COLUMNS, SUBGRAPH_MARK
from cutsketch.updates.labels.text import INTEGER, TEXT, Texts, kinds_of

Made = TypeVar("Made")

_CELLS_AT_ONCE, _TEXT_BYTES_AT_ONCE = 1 << 17, 4 << 20
_MOST_TEXT_BYTES_AT_ONCE = 5 << 20  # Where the labels are longer than usual.
_CELL_BYTES, _TEXT_CELL_BYTES = 8, 80  # The second is a Python object, beside its characters.


def table_of(view: View) -> LabelTable:
    assert view.table is not None
    return view.table()


def in_parts(table: LabelTable, make: Callable[[LabelTable], Made]) -> Iterator[Made]:
    """Something of each run of rows, in order. The next ones are made on other threads meanwhile."""
    return table.labels.resources.ahead(make, _parts(table))


def _parts(table: LabelTable) -> Iterator[LabelTable]:
    """Those of a wide table, or of long labels, have fewer rows."""
    cells = min(_CELLS_AT_ONCE, _TEXT_BYTES_AT_ONCE // max(_usual_text_bytes(table), 1))
    parts = map(table.select, slices(table.rows, max(cells // max(len(table.header), 2), 1)))
    if cells * table.labels.longest_text <= _MOST_TEXT_BYTES_AT_ONCE:
        return parts
    return (piece for part in parts for piece in _by_their_bytes(part))


def _by_their_bytes(part: LabelTable) -> Iterator[LabelTable]:
    """One long label may name the component of every row."""
    text = part.labels.column().text
    assert text is not None
    ends = np.sum([text.select(column).lengths for column in part.vertices.values()], axis=0).cumsum()
    starts = np.flatnonzero(np.diff(ends // _MOST_TEXT_BYTES_AT_ONCE, prepend=-1)).tolist()
    return (part.select(slice(*span)) for span in itertools.pairwise([*starts, part.rows]))


def arrow_schema(table: LabelTable, label_type: Any = None) -> Any:
    import pyarrow

    label = label_type or (pyarrow.string() if table.has_text else pyarrow.int64())
    types = dict.fromkeys(table.vertices, label) | dict.fromkeys(table.numbers, pyarrow.int64())
    return pyarrow.schema(types, _metadata(table))


def arrow_batch(part: LabelTable, texts: Sequence[Texts] = ()) -> Any:
    """`texts` may take the place of the labels' own."""
    import pyarrow

    labels, columns = part.labels, part.vertices.values()
    if part.has_text:
        arrays = list(map(_arrow_texts, texts or [written_texts(labels, column) for column in columns]))
    else:
        arrays = [_arrow_integers(labels.ids.take(column)) for column in columns]
    arrays += map(_arrow_integers, part.numbers.values())
    return pyarrow.RecordBatch.from_arrays(arrays, schema=arrow_schema(part))


def as_arrow(view: View) -> Any:
    table = table_of(view)
    refuse_look_alikes(table.labels, "cannot make an Arrow table")
    return _arrow_table(table, _type_of_all_labels(table))


def as_pandas(view: View) -> Any:
    import pandas  # type: ignore[import-untyped]

    table = table_of(view)
    if not table.has_text:
        _require(table, _CELL_BYTES)
        columns = [*map(table.labels.ids.take, table.vertices.values()), *map(_wide, table.numbers.values())]
    elif (label_type := _type_of_all_labels(table)) is not None:
        columns = [each.to_pandas().copy() for each in _arrow_table(table, label_type).columns]  # Views are read-only.
    else:
        _require(table, _TEXT_CELL_BYTES)
        columns = [pandas.Series(table.labels.names(each)) for each in table.vertices.values()]
        columns += map(_wide, table.numbers.values())
    frame = pandas.DataFrame(dict(zip(table.header, columns, strict=True)), copy=False)
    frame.attrs.update(_metadata(table) or {})
    return frame


def _arrow_table(table: LabelTable, label_type: Any) -> Any:
    import pyarrow

    def batch_of(part: LabelTable) -> Any:
        batch = arrow_batch(part)
        return batch if batch.schema == schema else batch.cast(schema)

    _require(table, _CELL_BYTES)
    schema = arrow_schema(table, label_type)
    return pyarrow.Table.from_batches(in_parts(table, batch_of), schema)


def _type_of_all_labels(table: LabelTable) -> Any:
    """Arrow's, if there is one. Half of all 64-bit hashes are kept as text, though they are integers."""
    import pyarrow

    if not table.has_text:
        return pyarrow.int64()
    labels, kinds = table.labels, kinds_of(table.labels.column())
    if kinds.max() >= TEXT:
        return pyarrow.string() if (kinds == TEXT).all() else None
    doubtful = LabelTable(labels, {"label": np.flatnonzero((kinds != INTEGER) | (labels.ids < 0))}, {})
    for integer in (pyarrow.int64(), pyarrow.uint64()):
        with contextlib.suppress(pyarrow.ArrowInvalid):
            for batch in in_parts(doubtful, arrow_batch):
                batch.column(0).cast(integer)
            return integer
    return None


def _metadata(table: LabelTable) -> dict[str, str] | None:
    return SUBGRAPH_MARK if table.header == EDGE_COLUMNS else None


def _usual_text_bytes(table: LabelTable) -> int:
    return table.labels.text_bytes // max(table.labels.count, 1)


def _require(table: LabelTable, text_cell_bytes: int) -> None:
    text = table.has_text * (text_cell_bytes + _usual_text_bytes(table))
    nbytes = table.rows * (_CELL_BYTES * len(table.header) + text * len(table.vertices))
    table.labels.resources.require(nbytes, ": the table is held in memory", last=True)


def _wide(numbers: Array) -> Array:
    return numbers.astype(np.int64)


def _arrow_integers(values: Array) -> Any:
    """From buffers, since Arrow's own converters would import pandas."""
    import pyarrow

    return pyarrow.Array.from_buffers(pyarrow.int64(), len(values), [None, pyarrow.py_buffer(_wide(values))])


def _arrow_texts(texts: Texts) -> Any:
    import pyarrow

    buffers = [None, pyarrow.py_buffer(texts.offsets.astype(np.int32)), pyarrow.py_buffer(texts.data)]
    return pyarrow.Array.from_buffers(pyarrow.string(), len(texts.offsets) - 1, buffers)
