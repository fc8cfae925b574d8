"""Which column holds the scores, and which the times, where the user has not said."""

import contextlib
import heapq
import re

from cutsketch.base.errors import InputError
from cutsketch.readers.layout.ends import markers
from cutsketch.readers.layout.head import MOST_PROFILED_COLUMNS, Head
from cutsketch.readers.layout.layout import NAMELESS, TimeColumns
from cutsketch.readers.layout.profile import Holds
from cutsketch.readers.row_options import TimeUnit
from cutsketch.readers.values import time_units
from cutsketch.updates.labels.names import fields_of
from cutsketch.updates.repeats import Repeat
from cutsketch.updates.times import Clock, Times

_SCORE_NAMES = ("score", "similarity", "matchprobability", "distance", "weight")
_LIKE_A_SCORE = re.compile(r"score|similarity|probability|confidence")
_TIME_NAMES = ("time", "timestamp", "ts", "datetime", "date", "when")
_LIKE_A_TIME = re.compile(
    r"(?i:time(stamp)?|(?<![a-z])date|epoch|(?<![a-z])(unix)?ts|[_ ]at|^t)(?![a-z])|[a-z](At|Date)$"
)
_TIME_OF_THE_ROW = re.compile(r"(event|log|unix|epoch)*(t|ts|time|timestamp|date|datetime|epoch)(utc|[mun]?s)?")
_DATE_ALONE, _HOUR_ALONE = re.compile(r"\d{4}[-/]\d\d[-/]\d\d"), re.compile(r"\d\d:\d\d")
_NAMED_UNITS: dict[TimeUnit, tuple[str, ...]] = {
    "ms": ("ms", "msec", "millis", "milliseconds"),
    "us": ("us", "usec", "micros", "microseconds"),
    "ns": ("ns", "nsec", "nanos", "nanoseconds"),
}
_EDGE_ID = re.compile(r"(edge|link|line|circuit|branch|pipe|cable)?id|link|circuit")
_IDS_KEPT = 64
_SYSLOG_STAMP = re.compile(r"(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec) \d\d? \d\d:\d\d:\d\d(\.\d+)?")
_ENDS_IN_AN_HOUR = re.compile(r"\d\d:\d\d([.,]\d+)?$(?<![-+]\d\d:\d\d)")
# What may follow an hour in columns of its own, in this order, and in lower case.
_SUFFIXES = re.compile(r"[ap]m"), re.compile(r"z|utc|gmt|[-+](0\d|1[0-4]):?(00|30|45)")
_SUFFIX_NAME = re.compile(r"\?|.*(tz|zone|offset|ampm)")
_ZONE_NAME = re.compile(r"[cew]es?t|(a[cew]|nz|[cemp])[sd]t|[bijk]st|msk|(africa|america|asia|australia|europe)/.+")


def score_column(head: Head, weight: int | None) -> int:
    """The weight may be the score too, but any other column comes first."""
    free = head.free()
    numeric = [i for i in free[:MOST_PROFILED_COLUMNS] if head.profile(i).is_numeric and not _named_a_time(head, i)]
    for likely in (
        [i for i in free if head.plains[i] == "score"],
        [i for i in free if head.plains[i] in _SCORE_NAMES],
        [i for i in numeric if _LIKE_A_SCORE.search(head.plains[i])],
        numeric or ([] if weight is None else [weight]),
    ):
        if likely:
            return _the_one(head, likely, "scores", "--score")
    raise head.error("no column of numbers is left for the scores; see --score")


def repeat_shown(head: Head, ids: frozenset[str]) -> Repeat:
    """What the columns beside the ends show of a pair that is listed twice. `ids` are its `edge_ids`."""
    free = head.free()[:MOST_PROFILED_COLUMNS]
    names = {head.plains[i] for i in _edge_id_columns(head)}
    is_measured = head.options.scored or head.options.timed or any(_holds_scores_or_times(head, i) for i in free)
    if any(head.values[i] == {"directed"} for i in free):  # As Gephi writes.
        return Repeat.SAME
    # Beside scores or times, a bare `id` numbers the observations and not the edges.
    if names - {"id"} or (names and not is_measured):
        files_overlap = any(ids & each.edge_ids for each in head.options.siblings)
        return Repeat.UNKNOWN if files_overlap else Repeat.PARALLEL
    return Repeat.SAME if is_measured else Repeat.UNKNOWN


def edge_ids(head: Head) -> frozenset[str]:
    """A few, by which another file can be seen to list the same edges."""
    return frozenset(heapq.nsmallest(_IDS_KEPT, (row[i] for i in _edge_id_columns(head) for row in head.rows)))


def _edge_id_columns(head: Head) -> list[int]:
    free = head.free()[:MOST_PROFILED_COLUMNS]
    return [i for i in free if _EDGE_ID.fullmatch(head.plains[i]) and head.profile(i).is_unique]


def _holds_scores_or_times(head: Head, column: int) -> bool:
    if _LIKE_A_SCORE.search(head.plains[column]) or head.plains[column] in _TIME_NAMES:
        return True
    # A named column of other dates, such as when each line was built, says nothing of repeats.
    if not (head.plains[column] == NAMELESS or _named_a_time(head, column)):
        return False
    return head.profile(column).holds is Holds.TIMES or head.profile(column).could_be_clock_times


def times_to_read(head: Head, given: int | None, ends: tuple[int, int], *, is_a_link_log: bool) -> TimeColumns | None:
    """Where times are not needed, they label answers and order a log's rows, and are taken only if plain to see."""
    options = head.options
    if options.timed:
        return _time_columns(head, _time_column(head) if given is None else given, needed=True)
    is_ordered = options.rows.events == "latest" or (is_a_link_log and options.rows.events == "auto")
    if options.time_column == "none" or not (options.live or is_ordered):
        return None
    column = _time_in_passing(head, is_ordered=is_ordered) if given is None else given
    if column is None or (head.ragged and given is None and column > max(ends)):  # Short rows would lack it.
        return None
    with contextlib.suppress(InputError):
        found = _time_columns(head, column, needed=False)
        is_a_guess = given is None and head.is_named(column) and not _is_plainly_the_time(head, column)
        return found._replace(is_a_guess=is_a_guess)
    return None


def _time_in_passing(head: Head, *, is_ordered: bool) -> int | None:
    """Among several, it is one that rises. `uptime` and `response_time` are no moments."""
    likely = [
        i
        for i in _likely_times(head)
        if _is_plainly_the_time(head, i) or head.profile(i).holds is Holds.TIMES or head.profile(i).could_be_clock_times
    ]
    if len(likely) > 1:
        rising = [i for i in likely if (values := [row[i] for row in head.rows]) == sorted(values) != values[::-1]]
        if not rising and is_ordered:
            return _the_one(head, likely, "times that order the log", "--time, or pass --time none")
        likely = rising
    return likely[0] if likely else None


def _time_columns(head: Head, column: int, *, needed: bool) -> TimeColumns:
    date, hour = next(
        (pair for pair in ((column, column + 1), (column - 1, column)) if _are_date_and_hour(head, *pair)),
        (column, None),
    )
    found = TimeColumns(date, hour, None, needed)
    return _as_its_first_row_shows(head, found) if head.rows else found


def _as_its_first_row_shows(head: Head, found: TimeColumns) -> TimeColumns:
    from cutsketch.readers.values.timestamps import times_in_columns

    def first_time(columns: TimeColumns) -> Times | None:
        return times_in_columns(columns._replace(needed=False), lambda i: fields_of([head.rows[0][i]]), str)

    found = _with_suffixes(head, found)
    if (first := first_time(found)) and first.clock is Clock.NUMBER:
        number, named = int(first.seconds[0]), head.options.rows.time_unit
        on_the_calendar = time_units.is_on_the_calendar(number)
        if named is None and not on_the_calendar:
            words = markers.words_of(head.names[found.first])
            named = next((unit for unit, names in _NAMED_UNITS.items() if words and words[-1] in names), None)
        found = found._replace(
            unit=named or time_units.unit_of(number), unit_is_named=bool(named), on_the_calendar=on_the_calendar
        )
        first = first_time(found)
    if first is None and not found.needed:  # Where they are needed, reading names the line.
        raise head.error("the first time cannot be read")
    return found._replace(clock=first.clock if first else None)


def rests_of_times(head: Head) -> set[int]:
    """The columns that only go on with a time that an earlier one begins. They hold no ends."""
    rests = set()
    for i in range(1, head.stored if head.rows else 0):
        goes_on = i - 1 in rests or _ENDS_IN_AN_HOUR.search(head.rows[0][i - 1])
        suffix = goes_on and any(all(map(each.fullmatch, head.values[i])) for each in (*_SUFFIXES, _ZONE_NAME))
        if _are_date_and_hour(head, i - 1, i) or (suffix and head.values[i] != {"z"}):
            rests.add(i)
    return rests


def stamp_of_a_log(head: Head) -> set[int]:
    """The columns in front of a log with no header that hold a Unix time, or syslog's `Mar  7 03:20:00`."""
    if head.header or not head.rows:
        return set()
    if all(_SYSLOG_STAMP.fullmatch(" ".join(row[:3])) for row in head.rows):
        return {0, 1, 2}
    # Where another column has such numbers too, they may all be labels.
    clock_times = [i for i in range(min(head.stored, MOST_PROFILED_COLUMNS)) if head.profile(i).could_be_clock_times]
    return {0} if clock_times == [0] else set()


def _with_suffixes(head: Head, found: TimeColumns) -> TimeColumns:
    """As where spaces part `06:00:00 PM +0100`."""
    hour = found.columns[-1]
    if not _ENDS_IN_AN_HOUR.search(head.rows[0][hour]):
        return found

    def holds(column: int, pattern: re.Pattern[str]) -> bool:
        is_spare = column < head.stored and column in head.free() and _SUFFIX_NAME.fullmatch(head.plains[column])
        return bool(is_spare and pattern.fullmatch(head.rows[0][column].lower()))

    after = hour + 1
    for pattern in _SUFFIXES:
        after += holds(after, pattern)
    found = found._replace(suffixes=tuple(range(hour + 1, after)))
    return found._replace(zone=after, first_zone=head.rows[0][after].lower()) if holds(after, _ZONE_NAME) else found


def _likely_times(head: Head) -> list[int]:
    free = [i for i in head.free()[:MOST_PROFILED_COLUMNS] if not _are_date_and_hour(head, i - 1, i)]
    return (
        [i for i in free if head.plains[i] in _TIME_NAMES]
        or [i for i in free if _is_plainly_the_time(head, i)]
        or [i for i in free if head.profile(i).holds is Holds.TIMES]
        or [i for i in free if _named_a_time(head, i)]
        or [i for i in free if head.profile(i).could_be_clock_times]
    )


def _time_column(head: Head) -> int:
    if likely := _likely_times(head):
        return _the_one(head, likely, "times", "--time")
    free = head.free()[:MOST_PROFILED_COLUMNS]
    numeric = ", ".join(head.describe(i) for i in free if head.profile(i).is_numeric)
    raise head.error(
        f"no column is named like a time or holds dates; choose one with --time{f': {numeric}' if numeric else ''}"
    )


def _is_plainly_the_time(head: Head, column: int) -> bool:
    """Of the row itself, as `event_time` and `ts_ms` are, and `installed_at` is not."""
    return head.plains[column] in _TIME_NAMES or _TIME_OF_THE_ROW.fullmatch(head.plains[column]) is not None


def _named_a_time(head: Head, column: int) -> bool:
    return head.plains[column] in _TIME_NAMES or _LIKE_A_TIME.search(head.names[column]) is not None


def _are_date_and_hour(head: Head, date: int, hour: int) -> bool:
    """As where a space parts `2026-03-02 06:00` into two columns."""
    if not (head.rows and date >= 0 and hour < head.stored):
        return False
    return bool(_DATE_ALONE.fullmatch(head.rows[0][date]) and _HOUR_ALONE.match(head.rows[0][hour]))


def _the_one(head: Head, likely: list[int], what: str, flag: str) -> int:
    if len(likely) > 1:
        raise head.error(f"the {what} could be in {' or '.join(map(head.describe, likely[:12]))}; choose with {flag}")
    return likely[0]
