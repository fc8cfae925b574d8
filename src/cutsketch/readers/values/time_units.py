"""The one rule for a time that is written as a number: its digits tell its unit, unless the user has named one."""

import re

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.readers.row_options import TimeUnit
from cutsketch.updates.times import SECOND, Clock, Times

TICKS_A_SECOND: dict[TimeUnit, int] = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
# In any unit, a Unix time from 1973 to 5138 is between so many seconds.
_FIRST_UNIX_TIME, _LAST_UNIX_TIME = 10**8, 10**11
_DATE_IN_DIGITS = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(([01]\d|2[0-3])([0-5]\d){1,2})?")


def unit_of(number: int) -> TimeUnit:
    if _DATE_IN_DIGITS.fullmatch(str(number)):
        return "date"
    return next((unit for unit, ticks in TICKS_A_SECOND.items() if abs(number) < _LAST_UNIX_TIME * ticks), "ns")


def is_on_the_calendar(number: int) -> bool:
    """Otherwise it counts from some start of its own, and its digits say nothing of its unit."""
    return number >= _FIRST_UNIX_TIME or unit_of(number) == "date"


def have_the_digits_of(numbers: Array, unit: TimeUnit) -> Array:
    """A mask. Seconds may be as few as they like, and `in_unit` checks dates."""
    ticks, sizes = TICKS_A_SECOND.get(unit, 0), np.abs(numbers, dtype=np.float64)
    fits: Array = (sizes < _LAST_UNIX_TIME * ticks) & (sizes >= (_FIRST_UNIX_TIME * ticks if ticks > 1 else 0))
    return fits | (unit == "date")


def in_unit(numbers: Times, unit: TimeUnit) -> tuple[Times, Array]:
    """The times that numbers mean which were read as seconds, and a mask of those that mean one."""
    if unit == "date":
        return _dates(numbers)
    ticks, all_fit = TICKS_A_SECOND[unit], np.ones(len(numbers.seconds), np.bool_)
    if ticks == 1:
        return numbers, all_fit
    seconds, rest = np.divmod(numbers.seconds, ticks)
    nanos = (rest * (SECOND // ticks) + numbers.nanos // ticks).astype(np.int32)
    return Times(seconds, nanos, Clock.NUMBER, ticks=ticks), all_fit


def _dates(numbers: Times) -> tuple[Times, Array]:
    """Such as 20260302, 202603020600 and 20260302060000."""
    digits = numbers.seconds
    digits = digits * np.select([digits < 10**8, digits < 10**12], [10**6, 100], 1)
    year, (month, day, hour, minute, second) = digits // 10**10, (digits // 100**i % 100 for i in range(4, -1, -1))
    fits = (year >= 1000) & (year <= 9999) & (month >= 1) & (month <= 12) & (numbers.nanos == 0)
    months = np.where(fits, 12 * (year - 1970) + month - 1, 0).astype("M8[M]")
    days = months.astype("M8[D]") + (day - 1).astype("m8[D]")
    fits &= (days.astype("M8[M]") == months) & (hour < 24) & (minute < 60) & (second <= 60)
    seconds = days.astype("M8[s]").astype(np.int64) + 3600 * hour + 60 * minute + second
    return Times(seconds, numbers.nanos, Clock.LOCAL), fits
