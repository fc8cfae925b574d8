"""The times of rows. An instant is a Python integer: nanoseconds since time 0, which for dates is 1970 in UTC."""

import datetime
import enum
from typing import NamedTuple, TypeAlias

import numpy as np

from cutsketch.base.jit import Array, kernel

SECOND = 10**9
DAY = 86_400 * SECOND
ShownTime: TypeAlias = int | float | str

_EPOCH = datetime.datetime(1970, 1, 1)


class Clock(enum.IntEnum):
    """How times are written. Those of one stream must agree, or they could not be compared."""

    NUMBER = 1
    LOCAL = 2
    ZONED = 3

    @property
    def described(self) -> str:
        return ("a number", "a time without a zone", "a time with a zone")[self - 1]


class Moment(NamedTuple):
    """An instant, and how to write it."""

    instant: int
    clock: Clock
    offset: int = 0  # Of its zone, in seconds east.
    ticks: int = 1  # Of a number's unit, in a second.

    def shown(self) -> ShownTime:
        seconds, nanos = divmod(self.instant, SECOND)
        if self.clock is not Clock.NUMBER:
            try:
                local = _EPOCH + datetime.timedelta(seconds=seconds + self.offset)
            except OverflowError:  # No date has a year of five digits.
                pass
            else:
                return local.isoformat() + f".{nanos:09}".rstrip("0") * bool(nanos) + self._zone()
        whole, rest = divmod(self.instant * self.ticks, SECOND)
        return self.instant * self.ticks / SECOND if rest else whole

    def _zone(self) -> str:
        if self.clock is Clock.LOCAL:
            return ""
        hours, minutes = divmod(abs(self.offset) // 60, 60)
        return f"{'-' if self.offset < 0 else '+'}{hours:02}:{minutes:02}" if self.offset else "Z"


class Times(NamedTuple):
    """A column of times, in two words a row, since one word of nanoseconds spans only 584 years."""

    seconds: Array  # int64
    nanos: Array  # int32
    clock: Clock
    offset: int = 0  # Of the first row's zone.
    ticks: int = 1

    def select(self, chosen: Array | slice) -> "Times":
        return self._replace(seconds=self.seconds[chosen], nanos=self.nanos[chosen])

    def at(self, row: int) -> Moment:
        return Moment(int(self.seconds[row]) * SECOND + int(self.nanos[row]), self.clock, self.offset, self.ticks)

    def latest(self) -> Moment:
        last_second = np.flatnonzero(self.seconds == self.seconds.max())
        return self.at(last_second[self.nanos[last_second].argmax()])

    def after(self, instant: int) -> Array:
        """A mask of the later rows."""
        seconds, nanos = divmod(instant, SECOND)
        later: Array = (self.seconds > seconds) | ((self.seconds == seconds) & (self.nanos > nanos))
        return later

    def count_up_to(self, instant: int) -> int:
        """How many rows are no later. They must be in order."""
        seconds, nanos = divmod(instant, SECOND)
        if not -(1 << 63) <= seconds < 1 << 63:
            return len(self.seconds) * (seconds > 0)
        low, high = self.seconds.searchsorted(seconds), self.seconds.searchsorted(seconds, "right")
        return int(low + self.nanos[low:high].searchsorted(np.int32(nanos), "right"))

    def rows_before(self, others: "Times", delay: int) -> Array:
        """For each of other times, how many rows are earlier than that much after it. Both must be in order."""
        seconds, nanos = divmod(delay, SECOND)
        counts = np.empty(len(others.seconds), np.int64)
        _count_earlier(self.seconds, self.nanos, others.seconds, others.nanos, seconds, nanos, counts)
        return counts

    def rows_in_order(self, earlier: Moment | None) -> int:
        """How many rows come before the first that steps back in time."""
        if not len(self.seconds) or (earlier is not None and self.at(0).instant < earlier.instant):
            return 0
        before, after = self.seconds[:-1], self.seconds[1:]
        back = (after < before) | ((after == before) & (self.nanos[1:] < self.nanos[:-1]))
        return int(back.argmax()) + 1 if back.any() else len(self.seconds)


@kernel
def _count_earlier(
    seconds: Array, nanos: Array, other_seconds: Array, other_nanos: Array, later: int, later_nanos: int, counts: Array
) -> None:
    row = 0
    for i in range(len(counts)):
        carry, nano = divmod(other_nanos[i] + later_nanos, SECOND)
        second = other_seconds[i] + later + carry
        while row < len(seconds) and (seconds[row] < second or (seconds[row] == second and nanos[row] < nano)):
            row += 1
        counts[i] = row
