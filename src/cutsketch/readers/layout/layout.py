"""The role of each column of an input, once that is settled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cutsketch.readers.row_options import TimeUnit
from cutsketch.updates.repeats import Repeat
from cutsketch.updates.times import Clock

NAMELESS = "?"  # Stands for the name of a column that has none.
OP_ADVICE = "pass --op COLUMN and --delete-value VALUE, once for each value that deletes"


class TimeColumns(NamedTuple):
    """Where a table has its times, and how they are written."""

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


@dataclass(frozen=True)
class Layout:
    """The role of each column. They are numbered from 0: those that the input stores, then any of its partition."""

    names: tuple[str, ...] | None
    source: int
    target: int
    op: int | None = None
    values: Mapping[str, int] = field(default_factory=dict, hash=False)  # By role, such as "weight".
    time: TimeColumns | None = None
    delete_value: tuple[str, ...] | None = None  # The values that delete, if the user gave them.
    op_is_a_count: bool = False  # Its operations are signed multiplicities.
    is_a_link_log: bool = False  # Its operations are words that report a state, such as up and down.
    repeat: Repeat = Repeat.UNKNOWN  # What its other columns show of a pair that is listed twice.
    edge_ids: frozenset[str] = frozenset()  # Some of those in its first rows.
    # Columns that are ignored, unless one of these words turns up in them.
    watched: dict[int, tuple[str, ...]] = field(default_factory=dict, hash=False)
    width: int = 2  # Of what is stored.
    constants: dict[int, str] = field(default_factory=dict, hash=False)  # The value of each column of the partition.
    notices: tuple[str, ...] = ()
    nouns: tuple[str, str] = ("source", "target")  # For the two ends, in messages.

    @property
    def weight(self) -> int | None:
        return self.values.get("weight")

    @property
    def score(self) -> int | None:
        return self.values.get("score")

    @property
    def used(self) -> list[int]:
        """The stored columns that must be read."""
        roles = (self.source, self.target, self.op, *self.values.values(), *self.time_columns, *self.watched)
        # Where a partition gives every role, some column must still tell how many rows there are.
        return sorted({column for column in roles if column is not None and column not in self.constants}) or [0]

    @property
    def time_columns(self) -> tuple[int, ...]:
        return self.time.columns if self.time else ()

    @property
    def shape(self) -> tuple[int, tuple[str, ...] | None, int | None]:
        """What the parts of one table have in common."""
        return self.width, self.names, self.op

    def is_the_time(self, column: int) -> bool:
        return self.time_columns == (column,)

    def describe(self, column: int) -> str:
        return describe(self.names or (), column)


NO_ROWS = Layout(None, 0, 1)  # An empty input shows no layout, and needs none.


def describe(names: Sequence[str], column: int) -> str:
    name = names[column] if column < len(names) else ""
    return f"column {column + 1}" + (f" ({name[:40]})" if name not in ("", NAMELESS) else "")
