"""Link logs, in which a pair is an edge if its latest row inserts it, however often either state is reported."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array
from cutsketch.base.memory.resources import Resources
from cutsketch.streams.link_table import BEFORE_ALL_TIMES, BYTES_A_SLOT, LinkRows, Links, apply_rows, move
from cutsketch.streams.transforms import Remembering, Transform
from cutsketch.updates.batch import Batch
from cutsketch.updates.times import SECOND

# So many links that are down are remembered, in case an older row of one comes later.
_DOWN_LINKS_KEPT, _DOWN_LINKS_KEPT_BY_A_MONITOR = 1 << 20, 1 << 14
_ADVICE = ": a link log keeps every link, which --events count does not"


@dataclass(frozen=True)
class LinkEvents(Remembering):
    """A transform that reads a log both by each link's latest row and by counting, and passes one of the two on."""

    latest: bool
    resources: Resources
    differ: Callable[[str | None], None] | None  # Hears that the two graphs differ, with the place if that is known.
    starts_midway: Callable[[], None] | None = None  # Hears instead of a first `down`, whose `up` may be elsewhere.
    repeats_matter: bool = True
    followed: bool = False  # Then the graphs are compared at every row, and not only at the end.
    replaces: bool = False  # Rows have weights or scores, so one that inserts can take an earlier one away.
    guessed_time: str = ""  # The column that orders the rows, if its name does not say that it is their time.

    @property
    def may_delete(self) -> bool:
        return self.latest and self.replaces

    @property
    def loses_directions(self) -> bool:
        return self.latest

    def for_one_pass(self) -> Transform:
        return _LinkStates(self)

    def for_shares(self) -> Transform:
        return super().for_shares() if self.latest else _WatchingAShare()

    def hear(self, seen: list[Links]) -> None:
        """A link's counts add up, and its latest row decides. Among rows of one time, that of the last share does."""
        links = Links(*map(np.concatenate, zip(*seen, strict=True)))
        order = np.lexsort((links.nanos, links.seconds, *links.ends.T))
        firsts = np.flatnonzero(np.append(True, np.diff(links.ends[order], axis=0).any(axis=1))[: len(order)])
        lasts = np.append(firsts, len(order))[1:] - 1
        self.compare(links.are_up[order[lasts]], np.add.reduceat(links.counts[order], firsts))

    def compare(self, up: Array, counts: Array) -> None:
        counts = counts if self.repeats_matter else np.minimum(counts, 1)
        if (counts > up).any() and self.differ:
            self.differ(None)
        if (counts < up).any():
            self.note_a_stray_down(None)

    def note_a_stray_down(self, place: str | None) -> None:
        if self.starts_midway:
            self.starts_midway()
        elif self.differ:
            self.differ(place)


class _WatchingAShare(Remembering):
    """The work of `LinkEvents` on a worker. It changes no row of its share, and judges nothing."""

    def for_one_pass(self) -> Transform:
        return _LinkStates(LinkEvents(False, Resources(1), None), forgets=False)


class _LinkStates(Transform):
    """The work of `LinkEvents` in one pass."""

    def __init__(self, events: LinkEvents, *, forgets: bool = True) -> None:
        self._events, self._forgets, self._links, self._pairs = events, forgets, Links.empty(2), 0
        self._now = BEFORE_ALL_TIMES, 0  # The latest time so far, which a row without one is given.
        self._forgotten_up_to = BEFORE_ALL_TIMES  # In seconds.

    def apply(self, batch: Batch) -> Batch:
        self._reserve(batch.size)
        rows, is_new, before = self._rows_of(batch), np.zeros(batch.size, np.bool_), np.full(batch.size, np.nan)
        told = rows.states.copy() if self._events.guessed_time else None
        apply_rows(self._links, rows, is_new, before)
        if told is not None:
            self._refuse_to_overrule(batch, (told != rows.states) & ((told > 0) == np.isnan(before)))
        self._pairs += int(np.count_nonzero(is_new))
        if (too_late := is_new & (rows.states > 0) & (rows.seconds < self._forgotten_up_to)).any():
            raise InputError(
                f"{batch.place(int(too_late.argmax()))}: this row is too far out of time order to tell whether its "
                "link went down later; sort the rows by time, and name the oldest file first"
            )
        if self._events.followed:
            self._compare_at_each_row(batch, rows, before)
        return _changes(batch, rows, before) if self._events.latest else batch

    def rest(self) -> Iterator[Batch]:
        self._events.compare(self._links.are_up, self._links.counts)
        return iter(())

    def seen(self) -> Links:
        return Links(*(column[self._links.are_used] for column in self._links))

    def _rows_of(self, batch: Batch) -> LinkRows:
        """A row that a filter has left out still outdates the earlier rows of its link."""
        states = np.sign(batch.deltas)
        if batch.written is not None:
            states[(batch.deltas == 0) & (batch.written != 0)] = -1
        if batch.times is None or not batch.size:
            seconds, nanos = np.full(batch.size, self._now[0]), np.full(batch.size, self._now[1], np.int32)
        else:
            seconds, nanos = np.array(batch.times.seconds), np.array(batch.times.nanos)
            self._now = max(self._now, divmod(batch.times.latest().instant, SECOND))
        weights = np.ones(batch.size) if batch.weights is None else np.array(batch.weights)
        return LinkRows(batch.sources.ids, batch.targets.ids, batch.deltas, states, weights, seconds, nanos)

    def _refuse_to_overrule(self, batch: Batch, would_change: Array) -> None:
        """`would_change` marks the outdated rows that would change their link, if they went by their place."""
        if (would_change := would_change & (batch.sources.ids != batch.targets.ids)).any():
            column = self._events.guessed_time
            raise InputError(
                f"{batch.place(int(would_change.argmax()))}: by column {column} this row is older than an earlier one "
                f"of its link; pass --time {column} if that is the time of each row, or --time none if the last decides"
            )

    def _compare_at_each_row(self, batch: Batch, rows: LinkRows, before: Array) -> None:
        events, was_up = self._events, ~np.isnan(before)
        if events.differ and (repeats := was_up & (rows.states != 0) & (batch.deltas >= 0)).any():
            events.differ(batch.place(int(repeats.argmax())))
        if (strays := ~was_up & (rows.states != 0) & (batch.deltas < 0)).any():
            events.note_a_stray_down(batch.place(int(strays.argmax())))

    def _reserve(self, more: int) -> None:
        old = self._links
        if 3 * (self._pairs + more) // 2 < len(old.counts):
            return
        needed = self._still_needed() if self._forgets else old.are_used
        self._pairs = int(needed.sum())
        # A table that lost some links must have room for enough new ones to pay for the next move.
        slots = 1 << (3 * (self._pairs + max(more, self._pairs // 4)) // 2).bit_length()
        self._events.resources.claim_for_reading("links", BYTES_A_SLOT * (slots + len(old.counts)), _ADVICE)
        self._links = Links.empty(slots)
        move(old, needed, self._links)

    def _still_needed(self) -> Array:
        """Links that have long been down are forgotten, so the table follows the live graph and not the log."""
        links, events = self._links, self._events
        needed = links.are_up
        if events.differ and not events.followed:  # The counts are still to be compared, at the end.
            needed |= links.counts != 0
        down = np.flatnonzero(~needed & (links.seconds > BEFORE_ALL_TIMES))
        most = _DOWN_LINKS_KEPT_BY_A_MONITOR if events.followed else _DOWN_LINKS_KEPT
        most = min(most, max(events.resources.room, 0) // (16 * BYTES_A_SLOT))
        if (forgotten := len(down) - most) > 0:
            down = down[links.seconds[down].argpartition(forgotten - 1)]
            self._forgotten_up_to = max(self._forgotten_up_to, int(links.seconds[down[forgotten - 1]]))
        needed[down[max(forgotten, 0) :]] = True
        return needed


def _changes(batch: Batch, rows: LinkRows, before: Array) -> Batch:
    """Each row as what it changes. `before` has its link's weight until then."""
    was_up, rises, falls, weights = ~np.isnan(before), rows.states > 0, rows.states < 0, rows.weights
    inserts, deletes = rises & (before != weights), falls & was_up
    batch = batch.counting(inserts.astype(np.int64) - deletes)._replace(directionless=True)
    if batch.weights is None:
        return batch
    batch = batch.with_values(weight=np.where(deletes, before, weights))
    if not (reweighed := inserts & was_up).any():
        return batch
    doubled = np.arange(batch.size).repeat(1 + reweighed)
    old_self, batch = np.append(doubled[:-1] == doubled[1:], False), batch.select(doubled)
    return batch.with_values(weight=np.where(old_self, before[doubled], batch.values["weight"]))._replace(
        deltas=np.where(old_self, -1, batch.deltas),
        implied=old_self if batch.implied is None else old_self | batch.implied,
    )
