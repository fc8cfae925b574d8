"""A column as times: numbers, or the dates of ISO 8601."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cutsketch.base.errors import WrongRows
from cutsketch.base.jit import Array, helper, kernel
from cutsketch.readers.layout.layout import TimeColumns
from cutsketch.readers.row_options import TimeUnit
from cutsketch.readers.values import time_units
from cutsketch.readers.values.numbers import floats_of, shown_value
from cutsketch.updates.labels.ids import LEAST_INTEGER
from cutsketch.updates.labels.names import Fields, Place, Values, fields_of, identify
from cutsketch.updates.times import SECOND, Clock, Times

_UNREADABLE, _NUMBER, _LOCAL, _ZONED = 0, *map(int, Clock)
_SPACE, _PLUS, _COMMA, _MINUS, _DOT, _SLASH, _ZERO, _NINE, _COLON = b" +,-./09:"
_LOWER_A, _LOWER_C, _LOWER_G, _LOWER_M, _LOWER_P, _LOWER_T, _LOWER_U, _LOWER_Z = b"acgmptuz"
_HOUR = 3600
_DAY = 86_400
_NO_VALUE = -(1 << 62)
_MOST_SECONDS = 2.0**62
# Of the names of zones, those that have one meaning. CST, IST and BST each have several.
_HOURS_EAST = {"utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "msk": 3, "jst": 9}
_HOURS_EAST |= {"kst": 9, "awst": 8, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13}
_HOURS_EAST |= {"edt": -4, "est": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8}


def times_in_columns(columns: TimeColumns, column: Callable[[int], Values | Times], place: Place) -> Times | None:
    """Where times are not needed, a row that has none is as old as the row above it."""
    if isinstance(values := column(columns.first), Times):
        return values
    for more in map(column, columns.spelling[1:]):
        values = joined(values, more) if isinstance(values, Fields) and isinstance(more, Fields) else values
    written = _ParsedTimes.of(values, Clock.NUMBER if columns.unit else columns.clock if columns.zone is None else None)
    if columns.unit:
        written = written.in_unit(columns.unit, by_digits=columns.needed and not columns.unit_is_named)
    if columns.zone is not None and isinstance(zones := column(columns.zone), Fields):
        written = written.in_zones(zones, columns.first_zone)
    return written.checked(place) if columns.needed else written.filled()


def times_of(values: Values, place: Place) -> Times:
    """All are written like the first. Numbers are seconds."""
    return _ParsedTimes.of(values, None).checked(place)


class _ParsedTimes(NamedTuple):
    """A column of times, and what is wrong with some of them."""

    values: Values
    times: Times
    faults: tuple[tuple[Array, Callable[[int], str]], ...]  # Each is a mask of rows, and gives a row's cause.

    @classmethod
    def of(cls, values: Values, expected: Clock | None) -> "_ParsedTimes":
        seconds, nanos, clocks, offset = _dates(values) if isinstance(values, Fields) else _numbers(values)
        clock = expected or (Clock(clocks[0]) if len(clocks) and clocks[0] else Clock.NUMBER)

        def cause(row: int) -> str:
            if clocks[row] == _UNREADABLE:
                return "cannot be read; write seconds, or ISO 8601 as in 2026-03-02T06:00:00+01:00"
            return f"is {Clock(clocks[row]).described}, but the first row has {clock.described}; write them all alike"

        return cls(values, Times(seconds, nanos, clock, offset), ((clocks != clock, cause),))

    def in_unit(self, unit: TimeUnit, *, by_digits: bool) -> "_ParsedTimes":
        times, fits = time_units.in_unit(self.times, unit)
        if by_digits:
            fits &= time_units.have_the_digits_of(self.times.seconds, unit)
        cause = f"does not have the digits of --time-unit {unit}; write them all alike, or pass their --time-unit"
        return _ParsedTimes(self.values, times, (*self.faults, (~fits, lambda row: cause)))

    def in_zones(self, zones: Fields, first_zone: str) -> "_ParsedTimes":
        """A name that does not tell its offset is harmless while every row has that same one."""
        hours_east = _HOURS_EAST if first_zone in _HOURS_EAST else {first_zone: 0}
        ids, offsets = identify(zones, ignore_case=True).ids, np.full(len(zones.starts), _NO_VALUE)
        for name, hours in zip(identify(fields_of(list(hours_east))).ids, hours_east.values(), strict=True):
            offsets[ids == name] = hours * _HOUR

        def cause(row: int) -> str:
            zone = shown_value(zones, row)
            return f"is in the zone {zone}, at no known distance from the first row's; write offsets such as +0100"

        times = self.times._replace(seconds=self.times.seconds - offsets)
        if first_zone in _HOURS_EAST and times.clock is Clock.LOCAL:
            times = times._replace(clock=Clock.ZONED, offset=_HOURS_EAST[first_zone] * _HOUR)
        return _ParsedTimes(self.values, times, (*self.faults, (offsets == _NO_VALUE, cause)))

    def checked(self, place: Place) -> Times:
        if faults := [(int(rows.argmax()), cause) for rows, cause in self.faults if rows.any()]:
            row, cause = min(faults, key=lambda fault: fault[0])
            raise WrongRows(place(row), f"the time {shown_value(self.values, row)} {cause(row)}")
        return self.times

    def filled(self) -> Times | None:
        is_sound = ~np.logical_or.reduce([rows for rows, _ in self.faults])
        if is_sound.all():
            return self.times
        if not is_sound.any():
            return None
        return self.times.select(np.maximum.accumulate(np.where(is_sound, np.arange(len(is_sound)), is_sound.argmax())))


def joined(dates: Fields, hours: Fields) -> Fields:
    """For a time that is written in several columns."""
    lengths = dates.lengths + 1 + hours.lengths
    ends = lengths.cumsum()
    data = np.empty(lengths.sum(), np.uint8)
    _join(Fields(*dates), Fields(*hours), data)
    data.setflags(write=False)
    return Fields(data, ends - lengths, ends)


def _numbers(values: Array) -> tuple[Array, Array, Array, int]:
    if values.dtype.kind != "f":
        fits = values < 1 << 63
        return values.astype(np.int64), np.zeros(len(values), np.int32), np.where(fits, _NUMBER, _UNREADABLE), 0
    fits = np.abs(values, dtype=np.float64) < _MOST_SECONDS
    values = np.where(fits, values, 0)
    whole = np.floor(values, dtype=np.float64)
    # Only the decimals that such a float can hold: 1700000000.1 is stored a little below that.
    digits = np.clip(np.floor(-np.log10(2 * np.spacing(np.abs(values)).astype(np.float64))), 0, 9)
    carry, nanos = np.divmod((np.rint((values - whole) * 10**digits) * 10 ** (9 - digits)).astype(np.int64), SECOND)
    return whole.astype(np.int64) + carry, nanos.astype(np.int32), np.where(fits, _NUMBER, _UNREADABLE), 0


def _dates(fields: Fields) -> tuple[Array, Array, Array, int]:
    """Or numbers that are written as text."""
    seconds = identify(fields).ids
    nanos, clocks = np.zeros(len(seconds), np.int32), np.full(len(seconds), _NUMBER, np.int8)
    if seconds.min(initial=0) >= LEAST_INTEGER:
        return seconds, nanos, clocks, 0
    offset = _parse_dates(Fields(*fields), seconds, nanos, clocks)
    if len(rest := np.flatnonzero(clocks == _UNREADABLE)):
        seconds[rest], nanos[rest], clocks[rest], _ = _numbers(floats_of(fields.select(rest)))
    return seconds, nanos, clocks, offset


@helper
def _digits(data: Array, at: int, end: int, count: int, most: int) -> int:
    """The number in the next `count` bytes, or a very negative one."""
    if at + count > end:
        return _NO_VALUE
    value = 0
    for i in range(at, at + count):
        if not _ZERO <= data[i] <= _NINE:
            return _NO_VALUE
        value = 10 * value + (np.int64(data[i]) - _ZERO)  # type: ignore[assignment]
    return value if value <= most else _NO_VALUE


@helper
def _past(data: Array, at: int, end: int, mark: int) -> int:
    """ISO 8601 may leave out its dashes and colons."""
    return at + 1 if at < end and data[at] == mark else at


@helper
def _date(data: Array, at: int, end: int) -> tuple[int, int]:
    """Days since 1970, and where the date ends."""
    year, mark = _digits(data, at, end, 4, 9999), _SLASH if at + 4 < end and data[at + 4] == _SLASH else _MINUS
    at = _past(data, at + 4, end, mark)
    month = _digits(data, at, end, 2, 12)
    at = _past(data, at + 2, end, mark)
    if year < 1 or month < 1:
        return _NO_VALUE, at
    leap = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
    day = _digits(data, at, end, 2, 28 + leap if month == 2 else 30 + (month + month // 8) % 2)
    # In a year that starts in March, the leap day comes last.
    year, month = year - (month < 3), (month + 9) % 12
    days = 365 * year + year // 4 - year // 100 + year // 400 + (153 * month + 2) // 5 + day - 719_469
    return days if day > 0 else _NO_VALUE, at + 2


@helper
def _time_of_day(data: Array, at: int, end: int) -> tuple[int, int, int]:
    """Seconds, nanoseconds, and where they end. A leap second runs into the next."""
    hours, at = _digits(data, at, end, 2, 24), at + 2
    if hours < 0:
        return _NO_VALUE, 0, at
    seconds, nanos, unit = _HOUR * hours, 0, 60
    while unit:
        after = _past(data, at, end, _COLON)
        value = _digits(data, after, end, 2, 60 if unit == 1 else 59)
        if value < 0:
            break
        seconds, at, unit = seconds + unit * value, after + 2, unit // 60
    if not unit and at + 1 < end and (data[at] == _DOT or data[at] == _COMMA):
        at, worth = at + 1, SECOND // 10
        while at < end and _ZERO <= data[at] <= _NINE:
            nanos += worth * (int(data[at]) - _ZERO)
            at, worth = at + 1, worth // 10
    half = _past(data, at, end, _SPACE)
    if half + 2 <= end and data[half + 1] | 32 == _LOWER_M and data[half] | 32 in (_LOWER_A, _LOWER_P):
        in_the_day = seconds % (12 * _HOUR) + 12 * _HOUR * (data[half] | 32 == _LOWER_P)
        return (in_the_day if 1 <= hours <= 12 else _NO_VALUE), nanos, half + 2
    return (seconds if seconds <= _DAY else _NO_VALUE), nanos, at


@helper
def _zone(data: Array, at: int, end: int) -> int:
    """Seconds east of UTC, from all that is left."""
    at = _past(data, at, end, _SPACE)
    if at + 1 == end and data[at] | 32 == _LOWER_Z:
        return 0
    if at + 3 == end:
        a, b, c = data[at] | 32, data[at + 1] | 32, data[at + 2] | 32
        if (a == _LOWER_U and b == _LOWER_T and c == _LOWER_C) or (a == _LOWER_G and b == _LOWER_M and c == _LOWER_T):
            return 0
    hours, minutes_at = _digits(data, at + 1, end, 2, 23), _past(data, at + 3, end, _COLON)
    minutes = 0 if at + 3 == end else _digits(data, minutes_at, end, 2, 59) if minutes_at + 2 == end else _NO_VALUE
    if hours < 0 or minutes < 0 or (data[at] != _PLUS and data[at] != _MINUS):
        return _NO_VALUE
    return (_HOUR * hours + 60 * minutes) * (1 if data[at] == _PLUS else -1)


@kernel
def _parse_dates(fields: Fields, seconds: Array, nanos: Array, clocks: Array) -> int:
    """Parse the rows whose `seconds` are no integers yet. Return the zone of the first."""
    data, starts, ends = fields
    first_offset = 0
    for row in range(len(seconds)):
        if seconds[row] >= LEAST_INTEGER:
            continue
        end, clocks[row] = ends[row], _UNREADABLE
        days, at = _date(data, starts[row], end)
        within = fraction = offset = 0
        if days != _NO_VALUE and at < end:
            if data[at] != _SPACE and data[at] | 32 != _LOWER_T:
                continue
            within, fraction, at = _time_of_day(data, at + 1, end)
            offset = _zone(data, at, end) if at < end else 0
        if min(days, within, offset) != _NO_VALUE:
            seconds[row], nanos[row] = _DAY * days + within - offset, fraction
            clocks[row] = _ZONED if at < end else _LOCAL
            first_offset = first_offset if row else offset
    return first_offset


@kernel
def _join(dates: Fields, hours: Fields, out: Array) -> None:
    size = 0
    for row in range(len(dates.starts)):
        for at in range(dates.starts[row], dates.ends[row]):
            out[size], size = dates.data[at], size + 1
        out[size], size = _SPACE, size + 1
        for at in range(hours.starts[row], hours.ends[row]):
            out[size], size = hours.data[at], size + 1
