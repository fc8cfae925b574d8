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
from cutsketch.updates.names import Pair, column_of, fields_of
from cutsketch.updates.times import SECOND, Moment

Events: TypeAlias = Literal["auto", "count", "latest"]
TimeArgument: TypeAlias = int | float | str | datetime.date | np.datetime64
DurationArgument: TypeAlias = int | float | str | datetime.timedelta | np.timedelta64

_UNITS = {"": SECOND, "ms": SECOND // 1000, "s": SECOND, "m": 60 * SECOND, "h": 3600 * SECOND}
_UNITS |= {"d": 24 * _UNITS["h"], "w": 7 * 24 * _UNITS["h"]}
_DURATION = re.compile(rf"((?:\d{{1,30}}\.?\d{{0,30}}|\.\d{{1,30}})(?:e[-+]?\d\d?)?) ?({'|'.join(_UNITS)})")


class RowArguments(TypedDict, total=False):
    min_score: float | None
    max_score: float | None
    since: TimeArgument | None
    until: TimeArgument | None
    window: DurationArgument | None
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


def row_options(
    min_score: Any = None,
    max_score: Any = None,
    since: Any = None,
    until: Any = None,
    window: Any = None,
    events: Any = None,
    without_edge: Any = None,
) -> RowOptions:
    check_choice("--events", events := "auto" if events is None else events, get_args(Events))
    rows = RowOptions(
        None if min_score is None else _score("--min-score", min_score),
        None if max_score is None else _score("--max-score", max_score),
        None if since is None else _moment("--since", since),
        None if until is None else _moment("--until", until),
        None if window is None else duration("--window", window),
        events,
        () if without_edge is None else _pairs(without_edge),
    )
    if rows.min_score is not None and rows.max_score is not None and rows.min_score > rows.max_score:
        raise InputError(f"--min-score {min_score} is above --max-score {max_score}, so no row could count")
    if rows.since and rows.until and rows.since.instant > rows.until.instant:
        raise InputError(f"--since {since} is after --until {until}, so no row could count")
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

    return times_of(fields_of([_as_text(given)]), lambda row: flag).at(0)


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
