"""Where a table has its times, and how they are written."""

from typing import NamedTuple

from cutsketch.readers.time_units import TimeUnit
from cutsketch.updates.times import Clock


class TimeColumns(NamedTuple):
    first: int
    hour: int | None  # Where `first` has only the date.
    clock: Clock | None  # Of the first row.
    needed: bool  # Else they only order and label rows, and one that cannot be read is no error.
    suffixes: tuple[int, ...] = ()  # AM or PM, and the zone's offset, where those have columns of their own.
    zone: int | None = None  # A column of names such as CET.
    first_zone: str = ""
    unit: TimeUnit | None = None  # Of numbers.
    unit_is_named: bool = False  # By the user or by the header, so the digits have no say.
    on_the_calendar: bool = True  # Else its numbers count from a start of their own.
    is_a_guess: bool = False  # Its name does not say that it is the time of the row.

    @property
    def spelling(self) -> tuple[int, ...]:
        """The columns that spell one time, in their order."""
        return tuple(each for each in (self.first, self.hour, *self.suffixes) if each is not None)

    @property
    def columns(self) -> tuple[int, ...]:
        return self.spelling if self.zone is None else (*self.spelling, self.zone)
