"""pandas frames, whole or in chunks. The levels of an index are columns too, if they are named or are pairs."""

import contextlib
import dataclasses
import itertools
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import pyarrow

from cutsketch.base.errors import InputError
from cutsketch.readers.inputs import Input
from cutsketch.readers.layout.layout import NO_ROWS, Layout
from cutsketch.readers.objects.matrices import from_labelled_matrix, refuse_part_of_a_matrix
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.own_tables import repeat_in
from cutsketch.readers.pandas_index import UNNAMED_LEVELS, are_the_ends, ends_are_open
from cutsketch.readers.typed import HEAD_ROWS, TypedInput, first_pieces, layout_of
from cutsketch.readers.values.arrow import arrow_column
from cutsketch.updates.batch import CHUNK_UPDATES
from cutsketch.updates.labels.names import Place, Values
from cutsketch.updates.repeats import Repeat
from cutsketch.updates.times import Times


class Spot(NamedTuple):
    """Where a frame keeps one of the columns that a layout counts."""

    position: int
    in_index: bool = False

    def series(self, frame: Any) -> Any:
        if self.in_index:
            return frame.index.get_level_values(self.position).to_series()
        return frame.iloc[:, self.position]

    def name(self, frame: Any) -> Any:
        name = (frame.index.names if self.in_index else frame.columns)[self.position]
        return f"level_{self.position}" if self.in_index and name is None else name


class FramePlan(NamedTuple):
    """How every chunk or partition of a frame is read."""

    layout: Layout
    spots: dict[int, Spot]  # Of the layout's columns.
    columns: list[Any]  # The frame's own.


NO_FRAME = FramePlan(NO_ROWS, {}, [])


def from_frame(frame: Any, options: ReadOptions) -> Input:
    frame = _as_frame(frame)
    matrix = from_labelled_matrix(frame, options)
    return matrix or PandasInput([frame], plan_of(frame, options), size=len(frame), repeat=repeat_in(frame.attrs))


def from_frames(frames: Iterable[Any], options: ReadOptions) -> "PandasInput":
    import pandas  # type: ignore[import-untyped]

    rest = iter(frames)
    first = first_pieces(map(_as_frame, rest), options)
    alike = [frame.head(HEAD_ROWS) for frame in first if list(frame.columns) == list(first[0].columns)]
    # As objects, so that no id is rounded where one chunk has integers and another floats.
    head = alike[0] if len(alike) == 1 else pandas.concat([frame.astype(object) for frame in alike]) if alike else None
    plan = NO_FRAME if head is None else plan_of(head.infer_objects(), options)
    return PandasInput(itertools.chain(first, rest) if rest is frames else frames, plan)


def plan_of(frame: Any, options: ReadOptions) -> FramePlan:
    head = _as_frame(frame).head(HEAD_ROWS)
    if options.source_column is None:
        refuse_part_of_a_matrix(head)
    columns = [Spot(i) for i in range(len(head.columns))]
    has_unnamed_pairs = list(head.index.names) == [None, None] and set(UNNAMED_LEVELS).isdisjoint(head.columns)
    if has_unnamed_pairs and len(head) and (plan := _plan_with_pairs(head, columns, options)):
        return plan
    levels = [Spot(i, True) for i, name in enumerate(head.index.names) if name not in (None, *head.columns)]
    if levels and len(head):
        plan = _plan_with_index(head, levels, columns, options)
        roles = [plan.layout.source, plan.layout.target, plan.layout.op, *plan.layout.time_columns]
        roles += [
            at for role, at in plan.layout.values.items() if role != "weight" or options.weight_column is not None
        ]
        if any(plan.spots[role].in_index for role in roles if role is not None):
            return plan
    return _plan(head, columns, options)


def _plan_with_pairs(head: Any, columns: list[Spot], options: ReadOptions) -> FramePlan | None:
    """For an index of two unnamed levels. None if they are not the ends."""
    levels = [Spot(0, True), Spot(1, True)]
    if ends_are_open(options):
        names = [*map(str, head.columns), *UNNAMED_LEVELS]
        if not are_the_ends("the table", names, _rows(head, columns + levels), options):
            return None
        options = dataclasses.replace(options, source_column=UNNAMED_LEVELS[0], target_column=UNNAMED_LEVELS[1])
    if options.source_column not in UNNAMED_LEVELS and options.target_column not in UNNAMED_LEVELS:
        return None
    return _plan_with_index(head, levels, columns, options)


def _plan_with_index(head: Any, levels: list[Spot], columns: list[Spot], options: ReadOptions) -> FramePlan:
    """Several levels are most often the keys of a `groupby`, and so come first. One alone is most often a row's id."""
    by_number = any(str(chosen).isdecimal() for chosen in options.chosen_columns)
    if by_number or (len(levels) == 1 and len(columns) > 1):
        return _plan(head, columns + levels, options)
    try:
        return _plan(head, levels + columns, options)
    except InputError as error:
        raise InputError(f"{error}. These numbers count the index first: choose by name, or use reset_index") from None


def _plan(head: Any, spots: list[Spot], options: ReadOptions) -> FramePlan:
    names = [spot.name(head) for spot in spots]
    unnamed = all(isinstance(name, int) for name in names)
    layout = layout_of("the table", None if unnamed else list(map(str, names)), _rows(head, spots), options)
    return FramePlan(layout, dict(enumerate(spots)), list(head.columns))


def _rows(head: Any, spots: list[Spot]) -> list[Any]:
    return list(zip(*(_objects(spot.series(head)) for spot in spots), strict=True))


class PandasInput(TypedInput):
    """One or more pandas frames."""

    def __init__(
        self,
        frames: Iterable[Any],
        plan: FramePlan,
        name: str = "the table",
        size: int = 0,
        repeat: Repeat = Repeat.UNKNOWN,
    ) -> None:
        super().__init__(name, plan.layout, size=size, replayable=not isinstance(frames, Iterator), repeat=repeat)
        self.frames, self.plan = frames, plan

    def slices(self) -> Iterator[Any]:
        for frame in filter(len, map(_as_frame, self.frames)):
            if list(map(str, frame.columns)) != list(map(str, self.plan.columns)):
                raise InputError(
                    f"{self.name}: a chunk has the columns {list(frame.columns)[:30]}, "
                    f"but the first has {self.plan.columns[:30]}"
                )
            spots = {index: self.plan.spots[index] for index in self.layout.used}
            for index, spot in spots.items():
                if spot.in_index and not _has_level(frame, spot, self.layout, index):
                    raise InputError(f"{self.name}: a chunk lacks {self.layout.describe(index)} in its index")
            for start in range(0, len(frame), CHUNK_UPDATES):
                rows = frame.iloc[start : start + CHUNK_UPDATES]
                yield _Columns({index: spot.series(rows) for index, spot in spots.items()}, len(rows))

    def column(self, rows: Any, index: int, place: Place) -> Values | Times:
        from pandas.api.types import infer_dtype  # type: ignore[import-untyped]

        series = rows.columns[index]
        if series.dtype != object or infer_dtype(series, skipna=False) == "string":
            # Arrow takes no sparse column and no lone surrogate, and makes lists of a category's tuples.
            with contextlib.suppress(pyarrow.ArrowException, TypeError, UnicodeEncodeError, InputError):
                return arrow_column(pyarrow.array(series), self.layout, index, place)
        return self.python_values(_objects(series), index, place)


class _Columns:
    """Some rows of a frame, by column."""

    def __init__(self, columns: dict[int, Any], length: int) -> None:
        self.columns, self.length = columns, length

    def __len__(self) -> int:
        return self.length


def _has_level(frame: Any, spot: Spot, layout: Layout, index: int) -> bool:
    if spot.position >= frame.index.nlevels:
        return False
    return layout.names is None or str(spot.name(frame)).strip() == layout.names[index]


def _as_frame(table: Any) -> Any:
    """A Series, such as `groupby(...).size()` gives, is a frame of one column."""
    if table.ndim == 2:
        return table
    is_unnamed = table.name is None or isinstance(table.name, float)  # Dask names some partitions NaN.
    return table.to_frame("value" if is_unnamed else table.name)


def _objects(series: Any) -> list[Any]:
    return list(series.astype(object).where(series.notna().to_numpy(), None).tolist())
