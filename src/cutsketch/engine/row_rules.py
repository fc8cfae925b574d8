"""Which rows count: the transforms that a user's scores, times and events ask for, and their order."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any

from cutsketch.base.errors import InputError
from cutsketch.base.limits import MAX_COUNT
from cutsketch.base.memory.resources import Resources
from cutsketch.engine.arguments import Purpose
from cutsketch.engine.executors.local import LocalExecutor
from cutsketch.readers.row_options import RowOptions
from cutsketch.readers.values.time_units import TICKS_A_SECOND
from cutsketch.streams import row_filters
from cutsketch.streams.stream import Stream
from cutsketch.streams.transforms import RefuseDeletions, Transform, WeightsAsCapacities, WeightsAsLinks
from cutsketch.streams.unmatched import SAME_SCORES, SAME_WEIGHTS
from cutsketch.updates.batch import Batch
from cutsketch.updates.passes import Folding
from cutsketch.updates.repeats import Repeat
from cutsketch.updates.times import Clock, Moment

_ROTATED = re.compile(r"(?P<log>.+?)(\.(?P<age>\d{1,3}))?(\.(gz|bz2|xz|zst))?")
_REPEATS = "the log repeats an `up`, or has a `down` of a link that is not up"


class RowRules:
    """The choice of transforms. `looker` may spend a pass on finding a window's end; else its rows are held."""

    def __init__(
        self, opened: Stream, purpose: Purpose, resources: Resources, looker: LocalExecutor | None = None
    ) -> None:
        self._opened, self._rows, self._purpose, self._resources = opened, opened.options.rows, purpose, resources
        latest, slides = _reads_latest(opened, purpose), bool(purpose.followed and self._rows.window)
        # A window has only insertions, so there the last row decides if each pair counts once.
        self.latest, self.each_pair_once = latest and not slides, latest and slides
        if self.each_pair_once:
            opened.signs.settle(Repeat.SAME)
        self._clock = times.clock if (times := opened.time_columns) else None
        self._by_time = list(self._time_range())
        until, ticks = self._rows.until, TICKS_A_SECOND.get(times.unit, 1) if times and times.unit else 1
        # The time that the answer is for, once it is known. It is written as the input writes times.
        self.end = until and until._replace(clock=self._clock or until.clock, ticks=ticks)
        self._holds_the_window = False
        if self._rows.window and not (until or purpose.followed):
            if looker and opened.replayable:
                self.end = looker.run(Folding(_latest_time, _later, None), opened.through(self._by_time))
            elif purpose.on_a_cluster:
                raise InputError("on a cluster, --window needs --until to say where it ends, or a pass to find out")
            else:
                self._holds_the_window = True

    def transforms(
        self,
        *,
        insert_only: bool,
        capacity_limit: int | None = MAX_COUNT,
        counts_links: bool = False,
        threshold: row_filters.Threshold | None = None,
    ) -> list[Transform]:
        """With no `capacity_limit`, weights stay weights. `threshold` holds beside the user's own."""
        rows, steps = self._rows, list(self._by_time)
        if rows.window and self.end and not (self._purpose.followed or self._holds_the_window):
            steps.append(row_filters.FixedWindow(self.end.instant - rows.window))
        choosing = [
            *self._by_score(threshold),
            *([row_filters.WithoutEdges(rows.without_edge)] if rows.without_edge else []),
        ]
        weighing = () if capacity_limit is None else self._weighing(capacity_limit, counts_links=counts_links)
        # Held rows have lost their line numbers, so they are checked first where that can be done.
        holding, others = list(self._holding()), [*choosing, *self._events(), *weighing]
        steps += [*holding, *others] if self.latest else [*others, *holding]
        return steps + ([RefuseDeletions()] if insert_only else [])

    def _by_score(self, threshold: row_filters.Threshold | None) -> Iterator[Transform]:
        rows, opened = self._rows, self._opened
        thresholds = [] if threshold is None else [threshold]
        if rows.min_score is not None:
            thresholds.append(row_filters.Threshold(rows.min_score))
        if rows.max_score is not None:
            thresholds.append(row_filters.Threshold(rows.max_score, is_a_distance=True))
        if opened.options.scored:
            yield row_filters.ScoreRange(tuple(thresholds), opened.options.weighted)
        if thresholds and self._counts_deletions and rows.events == "auto":
            yield SAME_SCORES

    def _weighing(self, capacity_limit: int, *, counts_links: bool) -> Iterator[Transform]:
        if not counts_links:
            yield WeightsAsCapacities(capacity_limit)
            return
        if self._opened.options.weighted and self._counts_deletions:
            yield SAME_WEIGHTS
        yield WeightsAsLinks()

    @property
    def _counts_deletions(self) -> bool:
        """Whether each of them must have its insertion in this very stream."""
        return self._purpose.one_question is not None and not self.latest and self._opened.shows_deletions

    def _time_range(self) -> Iterator[Transform]:
        rows = self._rows
        if rows.since or rows.window:
            yield row_filters.OnlyInsertions("--window" if rows.window else "--since")
        for flag, bound in (("--since", rows.since), ("--until", rows.until)):
            if bound and self._clock and bound.clock is not self._clock:
                self._reconcile(flag, bound, self._clock)
        if self._opened.options.timed:
            since, until = (bound and bound.instant for bound in (rows.since, rows.until))
            yield row_filters.TimeRange(self._clock, since, until)

    def _reconcile(self, flag: str, bound: Moment, of_the_rows: Clock) -> None:
        its_clock = bound.clock
        timed = next(each for each in self._opened.inputs if getattr(getattr(each, "layout", None), "time", None))
        unlike = f"{flag} is {its_clock.described}, but the first row of {timed.name} has {of_the_rows.described}"
        if Clock.NUMBER not in (its_clock, of_the_rows):
            advice = f"add one, as in {bound.shown()}Z" if its_clock is Clock.LOCAL else "leave the zone out"
            raise InputError(f"{unlike}; {advice}")
        if Clock.LOCAL in (its_clock, of_the_rows):
            timed.note(f"{unlike}, so numbers count from 1970, with dates as UTC")

    def _holding(self) -> Iterator[Transform]:
        if self._holds_the_window and self._rows.window:
            from cutsketch.streams.windows import LastWindow

            yield LastWindow(self._rows.window, self._resources, self._set_the_end)

    def _set_the_end(self, end: Moment) -> None:
        self.end = end

    def _events(self) -> Iterator[Transform]:
        opened, purpose = self._opened, self._purpose
        # Nobody asked for counting, so it must give the graph that each link's latest row would.
        counts_unasked = opened.is_a_link_log and self._rows.events == "auto" and purpose.one_question != "count"
        if not (self.latest or (counts_unasked and not self.each_pair_once)):
            return
        from cutsketch.streams.events import LinkEvents

        if self.latest and not opened.time_columns and opened.options.time_column != "none":
            _refuse_the_newest_first(opened)
        differ = self._note_the_latest if self.latest else self._refuse_to_count
        is_a_shard = purpose.one_question is None and not self.latest
        yield LinkEvents(
            self.latest,
            self._resources,
            differ if opened.is_a_link_log else None,
            self._note_a_midway_start if is_a_shard else None,
            repeats_matter=purpose.one_question != "once",
            followed=purpose.followed,
            replaces=opened.options.weighted or opened.options.scored,
            guessed_time=str(times.first + 1) if (times := opened.time_columns) and times.is_a_guess else "",
        )

    def _note_the_latest(self, place: str | None) -> None:
        self._opened.inputs[0].note(
            f"{_REPEATS}. Each link's latest row decides; --events count adds and subtracts every row instead"
        )

    def _refuse_to_count(self, place: str | None) -> None:
        if self._purpose.on_a_cluster:
            latest = "read it without a cluster to let each link's latest row decide, or "
        elif self._purpose.adds_to_others:
            latest = "read the whole log at once with --events latest, or "
        else:
            latest = "" if self._rows.window else "pass --events latest if this is the whole log, or "
        raise InputError(
            f"{place or self._opened.inputs[0].name}: {_REPEATS}, and here its rows can only be added up, so a link "
            f"could outlast its `down`; {latest}pass --events count to add them up all the same"
        )

    def _note_a_midway_start(self) -> None:
        if not self._purpose.adds_to_others:
            self._opened.midway_logs.setdefault(self._opened.inputs[0].name)


def refuse_for_saved(rows: RowOptions, saved: Sequence[Any], streamed: Sequence[Any]) -> None:
    """A sketch has no rows. Beside one, rows can still be chosen where that does not depend on what it holds."""
    flags = [flag for flag in rows.flags if flag != "--events" or rows.events == "latest"]
    for flag in flags if saved else ():
        if not streamed or flag in ("--window", "--without-edge", "--events"):
            raise InputError(
                f"{saved[0]}: {flag} chooses among rows, and a saved sketch keeps none; pass the stream itself"
            )


def _refuse_the_newest_first(logs: Stream) -> None:
    """As a wildcard names rotated logs: `links.log`, `links.log.1`, `links.log.2.gz`. These have no times to go by."""
    rotated = [_ROTATED.fullmatch(each.name) for each in logs.inputs]
    for first, second in itertools.pairwise(filter(None, rotated)):
        if first["log"] == second["log"] and int(first["age"] or 0) < int(second["age"] or 0):
            raise InputError(
                f"{second[0]} is named after {first[0]}, but a rotated log is the older one, and the rows have no "
                "times that can be read; name the oldest file first, or pass --time none to keep this order"
            )


def _reads_latest(opened: Stream, purpose: Purpose) -> bool:
    rows, options = opened.options.rows, opened.options
    slides = purpose.followed and rows.window
    must_count = slides and (options.weighted or options.scored or purpose.one_question == "count")
    if rows.events == "auto":
        is_whole = purpose.one_question in ("auto", "once") or slides
        return opened.is_a_link_log and bool(is_whole) and not (must_count or purpose.on_a_cluster)
    if rows.events == "count":
        return False
    if purpose.adds_to_others or purpose.on_a_cluster:
        where = "a cluster reads it in shares" if purpose.on_a_cluster else "this sketch holds earlier updates"
        raise InputError(f"--events latest needs the whole log in order, but {where}")
    if must_count:
        raise InputError(
            "in a sliding --window, --events latest takes no weights, no scores and no --repeats count; "
            "--repeats once counts each pair once"
        )
    return bool(opened.inputs)


def _latest_time(batch: Batch) -> Moment | None:
    return row_filters.times_in(batch).latest() if batch.size else None


def _later(first: Moment | None, second: Moment | None) -> Moment | None:
    return max(filter(None, (first, second)), default=None)
