"""The role of each column of an input, once that is settled."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from cutsketch.readers.layout.time_columns import TimeColumns
from cutsketch.updates.repeats import Repeat

NAMELESS = "?"  # Stands for the name of a column that has none.
OP_ADVICE = "pass --op COLUMN and --delete-value VALUE, once for each value that deletes"


@dataclass(frozen=True)
class Layout:
    """Columns are numbered from 0. Those that the input stores come first, and then any of its partition."""

    names: tuple[str, ...] | None
    source: int
    target: int
    op: int | None = None
    weight: int | None = None
    score: int | None = None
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
    def used(self) -> list[int]:
        """The stored columns that must be read."""
        roles = (self.source, self.target, self.op, self.weight, self.score, *self.time_columns, *self.watched)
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
