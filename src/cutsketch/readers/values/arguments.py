"""The scores, times, durations and pairs that a user gives, read as those in the rows are."""

import dataclasses
import datetime
import decimal
import math
import numbers
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.readers.layout.layout import TimeColumns
from cutsketch.readers.row_options import RowOptions
from cutsketch.readers.values import time_units
from cutsketch.updates.labels.names import Pair, column_of, fields_of
from cutsketch.updates.times import DAY, SECOND, Clock, Moment, Times

_YEARS = range(1900, 2100)
_UNITS = {"": SECOND, "ms": SECOND // 1000, "s": SECOND, "m": 60 * SECOND, "h": 3600 * SECOND}
_UNITS |= {"d": 24 * _UNITS["h"], "w": 7 * 24 * _UNITS["h"]}
_DURATION = re.compile(rf"((?:\d{{1,30}}\.?\d{{0,30}}|\.\d{{1,30}})(?:e[-+]?\d\d?)?) ?({'|'.join(_UNITS)})")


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


def checked_score(flag: str, given: Any) -> float:
    is_a_number = isinstance(given, numbers.Real | decimal.Decimal) and not isinstance(given, bool)
    # By its text, so that a short float means the decimal that it shows.
    try:
        score = float(given if type(given).__name__ == "Fraction" else _as_text(given)) if is_a_number else math.nan
    except ValueError:
        score = math.nan
    if math.isnan(score):
        raise InputError(f"{flag} must be a number, not {brief_repr(given)}")
    return score


def checked_moment(flag: str, given: Any) -> Moment:
    from cutsketch.readers.values.timestamps import times_of

    moment = times_of(fields_of([text := _as_text(given)]), lambda row: flag).at(0)
    return _of_a_day(flag, moment) if moment.clock is Clock.LOCAL and len(text) <= len("2026-03-04") else moment


def _of_a_day(flag: str, midnight: Moment) -> Moment:
    """A range takes in the whole of its last day."""
    return midnight._replace(instant=midnight.instant + DAY - 1) if flag == "--until" else midnight


def for_times(rows: RowOptions, columns: TimeColumns | None) -> RowOptions:
    """With `since` and `until` as they are meant beside the times of an input."""
    since, until = _meant("--since", rows.since, columns), _meant("--until", rows.until, columns)
    if since and until and since.instant > until.instant:
        raise InputError(f"--since {since.shown()} is after --until {until.shown()}, so no row could count")
    return dataclasses.replace(rows, since=since, until=until)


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


def checked_pairs(flag: str, given: Any) -> tuple[Pair, ...]:
    """One pair of plain labels stands for itself."""
    given = given.to_numpy(object) if hasattr(given, "iloc") else given  # A frame would give its columns' names.
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]
    is_listed = [isinstance(item, Iterable) and not isinstance(item, str | bytes) for item in items]
    pairs = [tuple(item) for item in items] if all(is_listed) else [tuple(items)]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f"{flag} takes pairs of labels, not {brief_repr(given)}")
    columns = (column_of(list(pair), flag) for pair in pairs)
    return tuple(dict.fromkeys((column.label(0), column.label(1)) for column in columns))
