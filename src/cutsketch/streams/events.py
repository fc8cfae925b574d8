"""Link logs, in which a pair is an edge if its last row inserts it, however often either state is reported."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cutsketch.base.hashing import GOLDEN, mix
from cutsketch.base.jit import Array, helper, kernel
from cutsketch.base.resources import Resources
from cutsketch.streams.transforms import Remembering, Transform
from cutsketch.updates.batch import Batch
from cutsketch.updates.names import EMPTY
from cutsketch.updates.times import Moment

_BYTES_A_SLOT = 32
_WATCHED_PAIRS = 1 << 15  # Where the log is only counted. Their table fits in the room of a round of batches.
_ADVICE = ": --events latest keeps every link, which --events count does not"
_DIFFERS = "the log repeats an `up`, or has a `down` of a link that is not up. "
_UNDER_LATEST = _DIFFERS + "Each link's last row decides; --events count adds and subtracts every row instead"
_UNDER_COUNT = (
    f"warning: {_DIFFERS}Every row is counted, so a link can outlast its `down`; "
    "--events latest lets each link's last row decide"
)
_OUT_OF_ORDER = "warning: the rows are not in time order, and a link's last row in the input decides, not its latest"


class _Links(NamedTuple):
    """A hash table. A link that is down weighs NaN."""

    ends: Array
    weights: Array
    counts: Array

    @classmethod
    def empty(cls, slots: int) -> "_Links":
        return cls(np.full((slots, 2), EMPTY), np.full(slots, np.nan), np.zeros(slots, np.int64))


class _Watched(NamedTuple):
    """The links of one share of a log."""

    ends: Array
    up: Array
    counts: Array
    has_all: bool


@dataclass(frozen=True)
class LinkEvents(Remembering):
    """It reads the log both ways, passes one reading on, and gives a notice if the other graph differs."""

    latest: bool
    resources: Resources
    note: Callable[[str], None]
    compares: bool = True
    repeats_matter: bool = True
    is_a_shard: bool = False  # Another may hold the `up` of its `down`.
    followed: bool = False  # Then the graphs are compared at every row, and not only at the end.
    weighted: bool = False

    @property
    def may_delete(self) -> bool:
        """A link that comes up with another weight replaces its old self."""
        return self.latest and self.weighted

    @property
    def loses_directions(self) -> bool:
        return self.latest

    def for_one_pass(self) -> Transform:
        return _LinkStates(self)

    def for_shares(self) -> Transform:
        return super().for_shares() if self.latest else _WatchingAShare()

    def hear(self, seen: list[_Watched]) -> None:
        """A link's counts add up, and its last share decides. It is passed over if some share had no room for it."""
        ends, up, counts = (np.concatenate([each[column] for each in seen]) for column in range(3))
        in_a_full_table = np.concatenate([np.full(len(each.up), not each.has_all) for each in seen])
        order = np.lexsort(ends.T)
        firsts = np.flatnonzero(np.append(True, np.diff(ends[order], axis=0).any(axis=1))[: len(order)])
        lasts = np.append(firsts, len(order))[1:] - 1
        known = np.add.reduceat(in_a_full_table[order], firsts) == sum(not each.has_all for each in seen)
        self.compare(up[order[lasts]][known], np.add.reduceat(counts[order], firsts)[known])

    def compare(self, up: Array, counts: Array) -> None:
        counts = counts if self.repeats_matter else np.minimum(counts, 1)
        if (counts > up).any() or ((counts < up).any() and not self.is_a_shard):
            self.note_difference()

    def note_difference(self) -> None:
        if self.compares:
            self.note(_UNDER_LATEST if self.latest else _UNDER_COUNT)


class _WatchingAShare(Remembering):
    """It changes no row of a share, and judges nothing."""

    def for_one_pass(self) -> Transform:
        return _LinkStates(LinkEvents(False, Resources(1), lambda notice: None))


class _LinkStates(Transform):
    def __init__(self, events: LinkEvents) -> None:
        self._events, self._links, self._pairs = events, _Links.empty(2), 0
        self._last: Moment | None = None

    def apply(self, batch: Batch) -> Batch:
        events = self._events
        room = batch.size if events.latest else min(batch.size, _WATCHED_PAIRS - self._pairs)
        self._reserve(room)
        weights = np.ones(batch.size) if batch.weights is None else np.array(batch.weights)
        before = np.full(batch.size, np.nan)
        added, repeats, strays = _step(
            self._links, batch.sources.ids, batch.targets.ids, batch.deltas, weights, room, before
        )
        self._pairs += added
        if events.followed and (repeats or (strays and not events.is_a_shard)):
            events.note_difference()
        if not events.latest:
            return batch
        self._watch_the_order(batch)
        return _changes(batch, weights, before)

    def rest(self) -> Iterator[Batch]:
        self._events.compare(~np.isnan(self._links.weights), self._links.counts)
        return iter(())

    def seen(self) -> _Watched:
        ends, weights, counts = (column[self._links.ends[:, 0] != EMPTY] for column in self._links)
        return _Watched(ends, ~np.isnan(weights), counts, self._pairs < _WATCHED_PAIRS)

    def _watch_the_order(self, batch: Batch) -> None:
        if batch.times is not None and batch.size:
            if batch.times.rows_in_order(self._last) < batch.size:
                self._events.note(_OUT_OF_ORDER)
            self._last = batch.times.at(batch.size - 1)

    def _reserve(self, more: int) -> None:
        """Links that are down are forgotten here, so the table follows the live graph and not the log's length."""
        old, events = self._links, self._events
        if 3 * (self._pairs + more) // 2 < len(old.counts):
            return
        needed = old.ends[:, 0] != EMPTY
        if events.latest:  # Unless the counts are still to be compared, at the end.
            needed &= ~np.isnan(old.weights) | ((old.counts != 0) & (events.compares and not events.followed))
        self._pairs = int(needed.sum())
        # A table that lost some links must have room for enough new ones to pay for the next move.
        slots = 1 << (3 * (self._pairs + max(more, self._pairs // 4)) // 2).bit_length()
        if events.latest:
            events.resources.claim_for_reading("links", _BYTES_A_SLOT * (slots + len(old.counts)), _ADVICE)
        self._links = _Links.empty(slots)
        _move(old, needed, self._links)


def _changes(batch: Batch, weights: Array, before: Array) -> Batch:
    """Each row as what it changes. `before` has its link's weight until then."""
    was_up, rises, falls = ~np.isnan(before), batch.deltas > 0, batch.deltas < 0
    inserts, deletes = rises & (before != weights), falls & was_up
    batch = batch.counting(inserts.astype(np.int64) - deletes)._replace(directionless=True)
    if batch.weights is None:
        return batch
    batch = batch._replace(weights=np.where(deletes, before, weights))
    if not (reweighed := inserts & was_up).any():
        return batch
    rows = np.arange(batch.size).repeat(1 + reweighed)
    old_self, batch = np.append(rows[:-1] == rows[1:], False), batch.select(rows)
    return batch._replace(
        deltas=np.where(old_self, -1, batch.deltas),
        weights=np.where(old_self, before[rows], batch.weights),  # type: ignore[arg-type]
        implied=old_self if batch.implied is None else old_self | batch.implied,
    )


@helper
def _slot(ends: Array, low: int, high: int) -> int:
    """Where the pair is, or where it would go."""
    mask = np.uint64(len(ends) - 1)
    slot = mix(mix(np.uint64(low)) * GOLDEN + np.uint64(high)) & mask
    while ends[slot, 0] != EMPTY and (ends[slot, 0] != low or ends[slot, 1] != high):
        slot = (slot + np.uint64(1)) & mask
    return slot  # type: ignore[no-any-return]


@kernel
def _step(
    links: _Links, sources: Array, targets: Array, deltas: Array, weights: Array, room: int, before: Array
) -> tuple[int, int, int]:
    """Return the new pairs, at most `room`; the rows that repeat an up; and the downs of links that are not up."""
    added = repeats = strays = 0
    for row in range(len(deltas)):
        low, high = min(sources[row], targets[row]), max(sources[row], targets[row])
        if deltas[row] == 0 or low == high:
            continue
        slot = _slot(links.ends, low, high)
        if links.ends[slot, 0] == EMPTY:
            if added == room:
                continue
            links.ends[slot, 0], links.ends[slot, 1], added = low, high, added + 1
        before[row] = links.weights[slot]
        repeats += deltas[row] > 0 and not np.isnan(before[row])
        strays += deltas[row] < 0 and np.isnan(before[row])
        links.weights[slot] = weights[row] if deltas[row] > 0 else np.nan
        links.counts[slot] += deltas[row]
    return added, repeats, strays


@kernel
def _move(old: _Links, needed: Array, new: _Links) -> None:
    for at in range(len(old.counts)):
        if needed[at]:
            slot = _slot(new.ends, old.ends[at, 0], old.ends[at, 1])
            new.ends[slot, 0], new.ends[slot, 1] = old.ends[at, 0], old.ends[at, 1]
            new.weights[slot], new.counts[slot] = old.weights[at], old.counts[at]
