"""Whether the ends of edges are in the index of a pandas frame, or of a table that was made from one."""

import dataclasses
import itertools
import numbers
from collections.abc import Sequence
from typing import Any

from cutsketch.base.errors import InputError
from cutsketch.readers.layout.ends import markers
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.typed import layout_of, value_text

UNNAMED_LEVELS = ["level_0", "level_1"]  # As `reset_index` names them.
_STORED_UNNAMED = ["__index_level_0__", "__index_level_1__"]
_MOST_COMPARED_COLUMNS = 64


def with_ends(options: ReadOptions, source: int, target: int) -> ReadOptions:
    """As if the user had chosen these columns, which count from 0."""
    return dataclasses.replace(options, source_column=source + 1, target_column=target + 1)


def ends_are_open(options: ReadOptions) -> bool:
    return options.source_column is None and options.target_column is None


def ends_among(
    where: str, names: list[str] | None, rows: Sequence[Any], columns: Sequence[int], options: ReadOptions
) -> tuple[int, int] | None:
    """The ends that a table would have with only these columns, in this order. None if a partition holds one."""
    taken = {str(each).lower() for each in options.chosen_columns}
    columns = [i for i in columns if taken.isdisjoint((str(i + 1), names[i].lower() if names else None))]
    ends_only = ReadOptions(op_column="none" if options.op_column else None, partition=options.partition)
    layout = layout_of(
        where, names and [names[i] for i in columns], ([row[i] for i in columns] for row in rows), ends_only
    )
    if max(layout.source, layout.target) >= len(columns):
        return None
    return columns[layout.source], columns[layout.target]


def are_the_ends(where: str, names: list[str], rows: Sequence[Any], options: ReadOptions) -> bool:
    """Of an index with two unnamed levels, which are the last two columns.

    `stack` and record linkage put pairs there. `concat` puts its keys and the numbers of the rows there.
    """
    *columns, outer, inner = zip(*rows, strict=True)
    if markers.best_named(names[:-2], markers.DIRECTED) or (
        isinstance(outer[0], str) and _numbers_the_rows(outer, inner)
    ):
        return False
    if (
        len(columns) == 1
        and not (options.scored or options.weighted)
        and {"0", "0.0", "False"} & set(map(str, columns[0]))
    ):
        raise InputError(
            f"{where}: its index holds pairs, and a value of 0 may say that a pair is no edge; leave those rows out or "
            f"pass --min-score, or --source {names[-2]} --target {names[-1]} if every pair is an edge"
        )
    labels = [set(map(value_text, column)) for column in columns[:_MOST_COMPARED_COLUMNS] if _may_be_labels(column)]
    if len(labels) < 2 or set().union(*labels) <= {"", "0", "1", "0.0", "1.0"}:
        return True
    columns_share = not all(a.isdisjoint(b) for a, b in itertools.combinations(labels, 2))
    if (columns_share and isinstance(outer[0], str) != isinstance(inner[0], str)) or _numbers_the_rows(outer, inner):
        return False
    if not (set(outer).isdisjoint(inner) or columns_share):
        return True
    raise InputError(
        f"{where}: the ends of edges could be in its index or in its columns; pass --source {names[-2]} "
        f"--target {names[-1]} for the index, or name two of {', '.join(names[:-2][:12])}"
    )


def with_stored_ends(where: str, schema: Any, rows: list[Any], options: ReadOptions) -> ReadOptions:
    """pandas stores an index last in Arrow. Several named levels, as after a `groupby`, come first in the frame."""
    levels = _stored_levels(schema)
    if len(levels) < 2 or not rows or not ends_are_open(options):
        return options
    others = [i for i in range(len(schema.names)) if i not in levels]
    if [schema.names[i] for i in levels] == _STORED_UNNAMED == schema.names[-2:]:
        if are_the_ends(where, schema.names, rows, options):
            return with_ends(options, *levels)
        ends = ends_among(where, schema.names, rows, others, options)
        return with_ends(options, *ends) if ends else options
    named = [i for i in levels if not schema.names[i].startswith("__index_level_")]
    if len(named) < 2:
        return options
    try:
        ends = ends_among(where, schema.names, rows, [*named, *others], options)
    except InputError:
        shown = ", ".join(f"{i + 1} ({schema.names[i]})" for i in named)
        raise InputError(
            f"{where}: cannot tell which two columns hold the ends of edges; pass --source and --target. "
            f"The index that pandas saved is in the columns {shown}"
        ) from None
    return with_ends(options, *ends) if ends and not set(ends).isdisjoint(named) else options


def _stored_levels(schema: Any) -> list[int]:
    try:
        return [schema.names.index(level) for level in schema.pandas_metadata["index_columns"] if level in schema.names]
    except (ValueError, TypeError, KeyError):
        return []


def _may_be_labels(column: Sequence[Any]) -> bool:
    return not any(isinstance(value, bool) or (isinstance(value, float) and value % 1 > 0) for value in column)


def _numbers_the_rows(outer: Sequence[Any], inner: Sequence[Any]) -> bool:
    """Whether the inner level counts from 0 under each key."""
    if not all(isinstance(value, numbers.Integral) for value in inner):
        return False
    runs = itertools.groupby(zip(outer, inner, strict=True), lambda pair: pair[0])
    return all(position == value for _, run in runs for position, (_, value) in enumerate(run))
