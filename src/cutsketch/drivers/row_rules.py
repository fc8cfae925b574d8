"""Which rows count: the transforms that a user's scores, times and events ask for, and their order."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from cutsketch.base.errors import InputError
from cutsketch.base.limits import MAX_COUNT
from cutsketch.base.resources import Resources
from cutsketch.base.settings import Repeats
from cutsketch.drivers.local import LocalExecutor
from cutsketch.readers.row_options import RowOptions
from cutsketch.streams.row_filters import FixedWindow, OnlyInsertions, ScoreRange, TimeRange, WithoutEdges, times_in
from cutsketch.streams.stream import Stream
from cutsketch.streams.transforms import RefuseDeletions, Transform, WeightsAsCapacities
from cutsketch.updates.batch import Batch
from cutsketch.updates.passes import MergingPass, Report, Workplace
from cutsketch.updates.times import SECOND, Clock, Moment

_LIKE_DATES = range(1900, 2100), range(19000101, 21000101)


class Purpose(NamedTuple):
    """What a stream is read for. By default, for a sketch that others may be added to."""

    one_question: Repeats | None = None  # With how it reads repeats.
    adds_to_others: bool = False  # The sketch has updates already.
    on_a_cluster: bool = False
    followed: bool = False  # Then its driver slides any window.


class RowRules:
    """`looker` may spend a pass on finding where a window ends. Without one, the window's rows are held."""

    def __init__(
        self, opened: Stream, purpose: Purpose, resources: Resources, looker: LocalExecutor | None = None
    ) -> None:
        self._opened, self._rows, self._purpose, self._resources = opened, opened.options.rows, purpose, resources
        latest, slides = _reads_latest(opened, purpose), bool(purpose.followed and self._rows.window)
        # A window has only insertions, so there the last row decides if each pair counts once.
        self.latest, self.each_pair_once = latest and not slides, latest and slides
        self._clock = next((each.time.clock for each in opened.layouts if each.time and each.time.clock), None)
        self._by_time = list(self._time_range())
        until = self._rows.until
        # The time that the answer is for, once it is known. It is written as the input writes times.
        self.end = until and until._replace(clock=self._clock or until.clock)
        self._holds_the_window = False
        if self._rows.window and not (until or purpose.followed):
            if looker and opened.replayable:
                self.end = looker.run(_LatestTime(), opened.through(self._by_time))
            elif purpose.on_a_cluster:
                raise InputError("on a cluster, --window needs --until to say where it ends, or a pass to find out")
            else:
                self._holds_the_window = True

    def transforms(
        self, *, insert_only: bool, capacity_limit: int | None = MAX_COUNT, min_score: float | None = None
    ) -> list[Transform]:
        """With no `capacity_limit`, weights stay weights. `min_score` holds beside the user's own."""
        rows, options, steps = self._rows, self._opened.options, list(self._by_time)
        if rows.window and self.end and not (self._purpose.followed or self._holds_the_window):
            steps.append(FixedWindow(self.end.instant - rows.window))
        if options.scored:
            least = max((each for each in (rows.min_score, min_score) if each is not None), default=None)
            steps.append(ScoreRange(least, rows.max_score, options.weighted))
        if rows.without_edges:
            steps.append(WithoutEdges(rows.without_edges))
        events, holding = list(self._events()), list(self._holding())
        capacities = [] if capacity_limit is None else [WeightsAsCapacities(capacity_limit)]
        # Held rows have lost their line numbers, so they are checked first where that can be done.
        steps += [*holding, *events, *capacities] if self.latest else [*events, *capacities, *holding]
        return steps + [RefuseDeletions()] * insert_only

    def _time_range(self) -> Iterator[Transform]:
        rows = self._rows
        if rows.since or rows.window:
            yield OnlyInsertions("--window" if rows.window else "--since")
        for flag, bound in (("--since", rows.since), ("--until", rows.until)):
            if bound and self._clock and bound.clock is not self._clock:
                self._reconcile(flag, bound, self._clock)
        if self._opened.options.timed:
            since, until = (bound and bound.instant for bound in (rows.since, rows.until))
            yield TimeRange(self._clock, since, until)

    def _reconcile(self, flag: str, bound: Moment, of_the_rows: Clock) -> None:
        its_clock = bound.clock
        timed = next(each for each in self._opened.inputs if getattr(getattr(each, "layout", None), "time", None))
        unlike = f"{flag} is {its_clock.described}, but the first row of {timed.name} has {of_the_rows.described}"
        if Clock.NUMBER not in (its_clock, of_the_rows):
            advice = "add one, as in 2026-03-02T00:00Z" if its_clock is Clock.LOCAL else "leave the zone out"
            raise InputError(f"{unlike}; {advice}")
        if its_clock is Clock.NUMBER and any(bound.instant // SECOND in each for each in _LIKE_DATES):
            meant = bound._replace(clock=of_the_rows).shown()
            timed.note(f"warning: {flag} {bound.shown()} is read as seconds, so as {meant}; write a date as 2024-01-31")
        elif Clock.LOCAL in (its_clock, of_the_rows):
            timed.note(f"{unlike}, so numbers are taken as seconds since 1970, and dates as UTC")

    def _holding(self) -> Iterator[Transform]:
        if self._holds_the_window and self._rows.window:
            from cutsketch.streams.windows import LastWindow

            yield LastWindow(self._rows.window, self._resources, self._set_the_end)

    def _set_the_end(self, end: Moment) -> None:
        self.end = end

    def _events(self) -> Iterator[Transform]:
        opened, purpose = self._opened, self._purpose
        if self.latest or (opened.is_a_link_log and not self.each_pair_once):
            from cutsketch.streams.events import LinkEvents

            yield LinkEvents(
                self.latest,
                self._resources,
                opened.inputs[0].note,
                compares=opened.is_a_link_log,
                repeats_matter=purpose.one_question != "once",
                is_a_shard=purpose.one_question is None and not self.latest,
                followed=purpose.followed,
                weighted=opened.options.weighted,
            )


def refuse_for_saved(rows: RowOptions, saved: Sequence[Any], streamed: Sequence[Any]) -> None:
    """A sketch has no rows. Beside one, rows can still be chosen where that does not depend on what it holds."""
    flags = [flag for flag in rows.flags if flag != "--events" or rows.events == "latest"]
    for flag in flags if saved else ():
        if not streamed or flag in ("--window", "--without-edge", "--events"):
            raise InputError(
                f"{saved[0]}: {flag} chooses among rows, and a saved sketch keeps none; pass the stream itself"
            )


def _reads_latest(opened: Stream, purpose: Purpose) -> bool:
    rows = opened.options.rows
    is_one_question = purpose.one_question in ("auto", "once")
    must_count = purpose.followed and rows.window and (opened.options.weighted or not is_one_question)
    if rows.events == "auto":
        return opened.is_a_link_log and is_one_question and not (must_count or purpose.on_a_cluster)
    if rows.events == "count":
        return False
    if purpose.adds_to_others or purpose.on_a_cluster:
        where = "a cluster reads it in shares" if purpose.on_a_cluster else "this sketch holds earlier updates"
        raise InputError(f"--events latest needs the whole log in order, but {where}")
    if must_count:
        raise InputError(
            "in a sliding --window, --events latest takes no weights, no --repeats count and no sketch object; "
            "--repeats once counts each pair once"
        )
    return bool(opened.inputs)


class _LatestTime(MergingPass[Moment | None, Moment | None]):
    def __init__(self) -> None:
        self._latest: Moment | None = None

    def prepare(self, batch: Batch) -> Moment | None:
        return times_in(batch).latest() if batch.size else None

    def add(self, prepared: list[Moment | None]) -> None:
        self._latest = max(filter(None, [self._latest, *prepared]), default=None)

    def finish(self, report: Report) -> Moment | None:
        return self._latest

    def recipe(self) -> Callable[[Workplace], "_LatestTime"]:
        return lambda place: _LatestTime()

    def packed(self) -> Moment | None:
        return self._latest

    def merge(self, packed: Moment | None) -> None:
        self.add([packed])
