"""Where a table has its times, and how they are written."""

from typing import NamedTuple

from cutsketch.updates.times import Clock


class TimeColumns(NamedTuple):
    first: int
    hour: int | None  # Where `first` has only the date.
    clock: Clock | None  # Of the first row.
    needed: bool  # Else they only label answers, and one that cannot be read is no error.
    suffixes: tuple[int, ...] = ()  # AM or PM, and the zone, where those have columns of their own.

    @property
    def columns(self) -> tuple[int, ...]:
        """In the order in which they spell one time."""
        return tuple(each for each in (self.first, self.hour, *self.suffixes) if each is not None)
