"""What a user can say about which rows count: by score, by time, by the latest event, and by pair."""

import datetime
import decimal
import math
import numbers
import re
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict, get_args

import numpy as np

from cutsketch.base.errors import InputError
from cutsketch.base.settings import brief_repr, check_choice
from cutsketch.readers import time_units
from cutsketch.readers.layout.time_columns import TimeColumns
from cutsketch.readers.time_units import TimeUnit
from cutsketch.updates.names import Pair, column_of, fields_of
from cutsketch.updates.times import DAY, SECOND, Clock, Moment, Times

Events: TypeAlias = Literal["auto", "count", "latest"]
TimeArgument: TypeAlias = int | float | str | datetime.date | np.datetime64
DurationArgument: TypeAlias = int | float | str | datetime.timedelta | np.timedelta64

_YEARS = range(1900, 2100)
_UNITS = {"": SECOND, "ms": SECOND // 1000, "s": SECOND, "m": 60 * SECOND, "h": 3600 * SECOND}
_UNITS |= {"d": 24 * _UNITS["h"], "w": 7 * 24 * _UNITS["h"]}
_DURATION = re.compile(rf"((?:\d{{1,30}}\.?\d{{0,30}}|\.\d{{1,30}})(?:e[-+]?\d\d?)?) ?({'|'.join(_UNITS)})")


class RowArguments(TypedDict, total=False):
    min_score: float | None
    max_score: float | None
    since: TimeArgument | None
    until: TimeArgument | None
    window: DurationArgument | None
    time_unit: TimeUnit | None
    events: Events | None
    without_edge: Pair | Iterable[Pair] | None


class RowOptions(NamedTuple):
    min_score: float | None = None
    max_score: float | None = None
    since: Moment | None = None
    until: Moment | None = None
    window: int | None = None  # In nanoseconds.
    events: Events = "auto"
    without_edges: tuple[Pair, ...] = ()
    time_unit: TimeUnit | None = None

    @property
    def need_scores(self) -> bool:
        return self.min_score is not None or self.max_score is not None

    @property
    def need_times(self) -> bool:
        return (self.since, self.until, self.window) != (None, None, None)

    @property
    def flags(self) -> list[str]:
        """Those that were given."""
        given = (
            name for name, value, default in zip(self._fields, self, RowOptions(), strict=True) if value != default
        )
        return [f"--{name.replace('_', '-').replace('edges', 'edge')}" for name in given]

    def for_times(self, columns: TimeColumns | None) -> "RowOptions":
        """With `since` and `until` as they are meant beside the times of an input."""
        since, until = _meant("--since", self.since, columns), _meant("--until", self.until, columns)
        if since and until and since.instant > until.instant:
            raise InputError(f"--since {since.shown()} is after --until {until.shown()}, so no row could count")
        return self._replace(since=since, until=until)


def row_options(
    min_score: Any = None,
    max_score: Any = None,
    since: Any = None,
    until: Any = None,
    window: Any = None,
    events: Any = None,
    without_edge: Any = None,
    time_unit: Any = None,
) -> RowOptions:
    check_choice("--events", events := "auto" if events is None else events, get_args(Events))
    if time_unit is not None:
        check_choice("--time-unit", time_unit, get_args(TimeUnit))
    rows = RowOptions(
        None if min_score is None else _score("--min-score", min_score),
        None if max_score is None else _score("--max-score", max_score),
        None if since is None else _moment("--since", since),
        None if until is None else _moment("--until", until),
        None if window is None else duration("--window", window),
        events,
        () if without_edge is None else _pairs(without_edge),
        time_unit,
    )
    if rows.min_score is not None and rows.max_score is not None and rows.min_score > rows.max_score:
        raise InputError(f"--min-score {min_score} is above --max-score {max_score}, so no row could count")
    return rows


def duration(flag: str, given: Any) -> int:
    """In nanoseconds."""
    nanos = 0
    if isinstance(given, datetime.timedelta):
        nanos = 1000 * (given // datetime.timedelta(microseconds=1)) + getattr(given, "nanoseconds", 0)
    elif isinstance(given, np.timedelta64):
        if np.datetime_data(given.dtype)[0] not in ("Y", "M", "generic"):  # Those have no one length.
            nanos = int(given.astype("m8[ns]").astype(np.int64))
    elif match := _DURATION.fullmatch(_as_text(given)):
        nanos = round(decimal.Decimal(match[1]) * _UNITS[match[2]])
    if nanos <= 0:
        raise InputError(f"{flag} takes a duration above 0, such as 90s, 15m, 6h, 7d or 2w; not {brief_repr(given)}")
    return nanos


def _as_text(given: Any) -> str:
    return brief_repr(given) if isinstance(given, int) and abs(given) > 1 << 100 else str(given).strip()


def _score(flag: str, given: Any) -> float:
    is_a_number = isinstance(given, numbers.Real | decimal.Decimal) and not isinstance(given, bool)
    # By its text, so that a short float means the decimal that it shows.
    try:
        score = float(given if type(given).__name__ == "Fraction" else _as_text(given)) if is_a_number else math.nan
    except ValueError:
        score = math.nan
    if math.isnan(score):
        raise InputError(f"{flag} must be a number, not {brief_repr(given)}")
    return score


def _moment(flag: str, given: Any) -> Moment:
    from cutsketch.readers.timestamps import times_of

    moment = times_of(fields_of([text := _as_text(given)]), lambda row: flag).at(0)
    return _of_a_day(flag, moment) if moment.clock is Clock.LOCAL and len(text) <= len("2026-03-04") else moment


def _of_a_day(flag: str, midnight: Moment) -> Moment:
    """A range takes in the whole of its last day."""
    return midnight._replace(instant=midnight.instant + DAY - 1) if flag == "--until" else midnight


def _meant(flag: str, bound: Moment | None, columns: TimeColumns | None) -> Moment | None:
    """A number is read as a row's would be, or in the rows' own unit where their digits do not tell it."""
    if bound is None or bound.clock is not Clock.NUMBER or columns is None or columns.clock is None:
        return bound
    number, nanos = divmod(bound.instant, SECOND)
    by_digits = columns.on_the_calendar and not columns.unit_is_named
    unit = time_units.unit_of(number) if by_digits else columns.unit or "s"
    times, fits = time_units.in_unit(Times(np.array([number]), np.array([nanos], np.int32), Clock.NUMBER), unit)
    if not fits[0] or (by_digits and number in _YEARS):
        raise InputError(f"{flag} {bound.shown()} is no time like those of the rows; write a date as 2026-03-04")
    return _of_a_day(flag, times.at(0)) if unit == "date" and len(str(number)) == len("20260304") else times.at(0)


def _pairs(given: Any) -> tuple[Pair, ...]:
    """One pair of plain labels stands for itself."""
    given = given.to_numpy(object) if hasattr(given, "iloc") else given  # A frame would give its columns' names.
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]
    is_listed = [isinstance(item, Iterable) and not isinstance(item, str | bytes) for item in items]
    pairs = [tuple(item) for item in items] if all(is_listed) else [tuple(items)]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f"--without-edge takes pairs of labels, not {brief_repr(given)}")
    columns = (column_of(list(pair), "--without-edge") for pair in pairs)
    return tuple(dict.fromkeys((column.label(0), column.label(1)) for column in columns))
