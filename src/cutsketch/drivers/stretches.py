"""Rows in order, with the deletions of what leaves a window among them, and the places at which to pause."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.streams.row_filters import times_in
from cutsketch.streams.windows import Expiry
from cutsketch.updates.batch import Batch

_NOWHERE = np.empty(0, np.int64)


class Stretch(NamedTuple):
    """Places are counted in rows. A pause comes after the deletions that have its place."""

    rows: Batch
    pauses: Array = _NOWHERE
    expired: Batch | None = None
    expiry_places: Array = _NOWHERE

    @classmethod
    def of_expired(cls, expired: Batch) -> "Stretch":
        return cls(expired.select(slice(0)), _NOWHERE, expired, np.zeros(expired.size, np.int64))

    def in_parts(self) -> Iterator[list[Batch]]:
        """What comes before each pause, and then the rest."""
        start = gone = 0
        for stop in (*self.pauses.tolist(), self.rows.size):
            parts, start = [self.rows.select(slice(start, stop))], stop
            if self.expired is not None:
                due = int(self.expiry_places.searchsorted(stop, "right"))
                parts, gone = [*parts, self.expired.select(slice(gone, due))], due
            yield [part for part in parts if part.size]


def stretches(batch: Batch, pauses: Array, expiry: Expiry | None) -> Iterator[tuple[int, Stretch]]:
    """Each with its first row. One row can push any number out of the window, so those come a part at a time."""
    start = 0
    for expired in expiry.at(times_in(batch).at(batch.size - 1).instant) if expiry else ():
        assert expiry is not None
        places = times_in(batch).rows_before(times_in(expired), expiry.length) + 1
        stop = int(places[-1])
        inside = pauses[pauses.searchsorted(start) : pauses.searchsorted(stop)]  # More may expire at `stop`.
        yield start, Stretch(batch.select(slice(start, stop)), inside - start, expired, places - start)
        start = stop
    rest = batch.select(slice(start, None)) if start else batch
    yield start, Stretch(rest, pauses[pauses.searchsorted(start) :] - start)
