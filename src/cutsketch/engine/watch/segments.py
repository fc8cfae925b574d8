"""Rows in order, with the deletions of what leaves a window among them, and the places at which to pause."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.streams.row_filters import times_in
from cutsketch.streams.windows import Expiry
from cutsketch.updates.batch import Batch
from cutsketch.updates.times import Moment

_NOWHERE = np.empty(0, np.int64)


class Segment(NamedTuple):
    """Some rows, with the pauses and the expiries among them. Places are counted in rows."""

    rows: Batch
    pauses: Array = _NOWHERE
    expired: Batch | None = None
    expiry_places: Array = _NOWHERE
    expired_by_pause: Array = _NOWHERE  # How many of the deletions come before each pause.
    expiry_pauses: Array = _NOWHERE  # The indices of the pauses that follow a deletion, and no row.

    @classmethod
    def of_expired(cls, expired: Batch, pausing: Expiry | None = None) -> "Segment":
        """With the expiry that gave them, there is a pause after those of each time."""
        gone = _ends_of_instants(expired, pausing) if pausing else _NOWHERE
        places = np.zeros(expired.size, np.int64)
        return cls(expired.select(slice(0)), np.zeros_like(gone), expired, places, gone, np.arange(len(gone)))

    def in_parts(self) -> Iterator[list[Batch]]:
        """What comes before each pause, and then the rest."""
        start = gone = 0
        for index, stop in enumerate((*self.pauses.tolist(), self.rows.size)):
            parts, start = [self.rows.select(slice(start, stop))], stop
            if self.expired is not None:
                due = int(self.expired_by_pause[index]) if index < len(self.pauses) else self.expired.size
                parts, gone = [*parts, self.expired.select(slice(gone, due))], due
            yield [part for part in parts if part.size]

    def time_of(self, index: int, window: int) -> Moment | None:
        """Of a pause that follows a deletion. None for the others."""
        at = self.expiry_pauses.searchsorted(index)
        if self.expired is None or index not in self.expiry_pauses[at : at + 1]:
            return None
        inserted = times_in(self.expired).at(self.expired_by_pause[index] - 1)
        return inserted._replace(instant=inserted.instant + window)


def segments(
    batch: Batch, pauses: Array, expiry: Expiry | None, *, at_expiries: bool = False
) -> Iterator[tuple[int, Segment]]:
    """Each with its first row. One row can push any number out of the window, so those come a part at a time.

    With `at_expiries`, what leaves the window between two rows has a pause of its own. A turn is twice a place, and
    one more for what comes after the pause that has that place.
    """
    start, turns = 0, 2 * pauses
    for expired in expiry.at(times_in(batch).at(batch.size - 1).instant) if expiry else ():
        assert expiry is not None
        earlier = times_in(batch).rows_before(times_in(expired), expiry.length)
        leaving, own = 2 * earlier + 2, _NOWHERE
        if at_expiries:
            leaving -= times_in(batch).rows_before(times_in(expired), expiry.length + 1) == earlier
            own = (ends := _ends_of_instants(expired, expiry))[leaving[ends - 1] % 2 == 1]
        now, turns = np.split(turns, [turns.searchsorted(leaving[-1])])  # More may expire at the last turn.
        all_turns = np.append(now, leaving[own - 1])
        order, stop = all_turns.argsort(kind="stable"), int(leaving[-1]) // 2
        gone, are_own = np.append(leaving.searchsorted(now, "right"), own)[order], np.flatnonzero(order >= len(now))
        rows = batch.select(slice(start, stop))
        yield start, Segment(rows, all_turns[order] // 2 - start, expired, leaving // 2 - start, gone, are_own)
        start = stop
    yield start, Segment(batch.select(slice(start, None)) if start else batch, turns // 2 - start)


def _ends_of_instants(expired: Batch, expiry: Expiry) -> Array:
    """How many rows there are up to the last of each time."""
    seconds, nanos = times_in(expired)[:2]
    return np.flatnonzero(np.append((np.diff(seconds) != 0) | (np.diff(nanos) != 0), not expiry.goes_on)) + 1
