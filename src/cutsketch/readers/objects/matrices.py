"""Adjacency matrices: SciPy's sparse ones, and pandas frames whose rows and columns have the same labels."""

from typing import Any

import numpy as np

from cutsketch.base.errors import InputError
from cutsketch.readers.inputs import BatchInput, Input
from cutsketch.readers.options import ReadOptions
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.names import Column, column_of, text_of
from cutsketch.updates.repeats import Repeat

_WIDEST_EDGE_ROW = 3  # A square of numbers that is no wider may as well be a few edges.


def from_scipy(matrix: Any, options: ReadOptions) -> Input:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not {matrix.shape}")
    scored, options, matrix = options.scored, options.for_one_number_an_edge("the matrix"), matrix.tocsr(copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if not options.weighted:
        matrix.data = np.ones(matrix.nnz, np.int8)
    entries = matrix.tocoo()
    # A symmetric matrix lists each edge twice by its nature.
    once = entries.row <= entries.col if (matrix != matrix.T).nnz == 0 else np.ones(entries.nnz, np.bool_)
    rows, columns = entries.row[once].astype(np.int64), entries.col[once].astype(np.int64)
    batch = Batch(
        Column(rows),
        Column(columns),
        np.ones(len(rows), np.int64),
        lambda i: f"the matrix, entry ({rows[i]}, {columns[i]})",
    ).with_values(
        weight=entries.data[once].astype(np.float64) if options.weighted else None,
        score=entries.data[once] if scored and entries.dtype.kind == "f" else None,  # A short float stays short.
    )
    return BatchInput("the matrix", batch, range(matrix.shape[0]), Repeat.SAME)


def from_labelled_matrix(frame: Any, options: ReadOptions) -> Input | None:
    """As `networkx.to_pandas_adjacency` and `pandas.crosstab` make them. None for any other frame."""
    if options.source_column is not None or (square := _labelled_square(frame)) is None:
        return None
    scored, options = options.scored, options.for_one_number_an_edge("the matrix")
    if options.chosen_columns:
        raise InputError("the table is an adjacency matrix, so it has no column to choose; see weighted=True")
    values = square.to_numpy(np.float64, na_value=0.0)
    if not options.weighted:
        values = values != 0
    rows, columns = np.nonzero(np.triu(values) if (values == values.T).all() else values)
    labels = list(square.index)
    vertices = column_of(labels, "the table's index")

    def place(row: int) -> str:
        return f"the table, entry ({labels[rows[row]]!r}, {labels[columns[row]]!r})"

    weights = values[rows, columns] if options.weighted else None
    if weights is not None and not np.isfinite(weights).all():
        raise InputError(f"{place(int(np.isfinite(weights).argmin()))}: the weight is not a finite number")
    batch = Batch(vertices.select(rows), vertices.select(columns), np.ones(len(rows), np.int64), place).with_values(
        weight=weights
    )
    if scored and len(kinds := set(square.dtypes)) == 1 and (kind := kinds.pop()) in (np.float16, np.float32):
        batch = batch.with_values(score=values[rows, columns].astype(kind))
    return BatchInput("the table", batch, vertices, Repeat.SAME)


def refuse_part_of_a_matrix(frame: Any) -> None:
    """For numbers under columns that are mostly named as rows are, where `from_labelled_matrix` does not apply."""
    rows, columns = ({label for label in axis if isinstance(label, str)} for axis in (frame.index, frame.columns))
    shared = len(rows & columns)
    if (shared and 2 * shared >= min(len(rows), len(columns)) and _holds_numbers(frame)) or _is_numbered_matrix(frame):
        raise InputError(
            "the table looks like an adjacency matrix, which is read only as one pandas frame with the same labels "
            "on its rows and columns. Make it so with reindex, or stack it to one edge a row; if it has one edge a "
            "row already, name source_column and target_column"
        )


def _labelled_square(frame: Any) -> Any:
    """The matrix, with its columns in the order of its rows, or None."""
    size = len(frame)
    if frame.shape == (size, size + 1) and size > 1 and not _holds_numbers(frame.iloc[:, :1]):
        frame = frame.iloc[:, 1:].set_axis(frame.iloc[:, 0].tolist())  # As a CSV file is read without `index_col`.
    if not _has_matching_labels(frame):
        return None
    position = {text_of(label): i for i, label in enumerate(frame.columns)}
    square = frame.iloc[:, [position[text_of(label)] for label in frame.index]]
    if not _is_numbered(frame):
        return square
    # Rows and columns that were merely never named are numbered alike too.
    counted = [type(axis).__name__ == "RangeIndex" for axis in (frame.index, frame.columns)]
    values = square.to_numpy(np.float64, na_value=0.0)
    symmetric, no_loops = bool((values == values.T).all()), not values.diagonal().any()
    if size <= _WIDEST_EDGE_ROW:
        return square if not any(counted) and symmetric and no_loops else None
    return square if not any(counted) or (not all(counted) and (symmetric or no_loops)) else None


def _is_numbered_matrix(frame: Any) -> bool:
    counted = any(type(axis).__name__ == "RangeIndex" for axis in (frame.index, frame.columns))
    return not counted and _has_matching_labels(frame)


def _has_matching_labels(frame: Any) -> bool:
    if not 0 < len(frame) == len(frame.columns):
        return False
    rows, columns = (set(map(text_of, axis)) - {None, ""} for axis in (frame.index, frame.columns))
    return rows == columns and len(rows) == len(frame) and _holds_numbers(frame)


def _is_numbered(frame: Any) -> bool:
    return all(str(label).isdecimal() for label in frame.columns)


def _holds_numbers(frame: Any) -> bool:
    return all(getattr(dtype, "kind", "O") in "biuf" for dtype in frame.dtypes)
