"""What a user can say about which rows count: by score, by time, by the latest event, and by pair."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias

from cutsketch.base.errors import InputError
from cutsketch.base.lazy import lazily
from cutsketch.base.options import Option, Written, checked_arguments, options_of

if TYPE_CHECKING:
    from cutsketch.updates.labels.names import Pair
    from cutsketch.updates.times import Moment

TimeUnit: TypeAlias = Literal["s", "ms", "us", "ns", "date"]

_CHECKS = "cutsketch.readers.values.arguments"
_TIME = "int | float | str | datetime.date | np.datetime64 | None"


def _score(help: str) -> Option:
    return Option(help, "X", Written.NUMBER, lazily(f"{_CHECKS}:checked_score"))


def _time(help: str) -> Option:
    return Option(help, "TIME", check=lazily(f"{_CHECKS}:checked_moment"), takes=_TIME, in_python="Or a datetime.")


@dataclass(frozen=True)
class RowOptions:
    """Which rows of a stream count. A window is held in nanoseconds."""

    min_score: Annotated[float | None, _score("Keep the rows with at least this score. All ends stay vertices.")] = None
    max_score: Annotated[float | None, _score("Keep the rows with at most this score.")] = None
    since: Annotated["Moment | None", _time("Keep the rows from this time on: a number, or ISO 8601.")] = None
    until: Annotated["Moment | None", _time("Keep the rows up to this time, or to the end of this day.")] = None
    window: Annotated[
        int | None,
        Option(
            "Only the rows of this last stretch of time are edges: seconds, or as in 15m, 6h or 7d.",
            "DURATION",
            check=lazily(f"{_CHECKS}:duration"),
            takes="int | float | str | datetime.timedelta | np.timedelta64 | None",
        ),
    ] = None
    events: Annotated[
        Literal["auto", "count", "latest"] | None,
        Option("Whether every row counts, or a pair's latest row decides, as in a link log.", "auto|count|latest"),
    ] = "auto"
    without_edge: Annotated[
        tuple["Pair", ...],
        Option(
            "Pairs to read as if they had failed.",
            "A B",
            Written.PAIRS,
            lazily(f"{_CHECKS}:checked_pairs"),
            takes="Pair | Iterable[Pair] | None",
        ),
    ] = ()
    time_unit: Annotated[
        TimeUnit | None, Option("Of times that are numbers. By default their digits tell.", "s|ms|us|ns|date")
    ] = None

    @property
    def need_scores(self) -> bool:
        return self.min_score is not None or self.max_score is not None

    @property
    def need_times(self) -> bool:
        return (self.since, self.until, self.window) != (None, None, None)

    @property
    def flags(self) -> list[str]:
        """Those that were given."""
        return [option.flag for name, option in ROW_OPTIONS.items() if getattr(self, name) != option.default]


ROW_OPTIONS = options_of(RowOptions)


def row_options(given: Mapping[str, Any]) -> RowOptions:
    rows = RowOptions(**checked_arguments(ROW_OPTIONS, given))
    if rows.min_score is not None and rows.max_score is not None and rows.min_score > rows.max_score:
        least, most = given["min_score"], given["max_score"]
        raise InputError(f"--min-score {least} is above --max-score {most}, so no row could count")
    return rows
