"""Windows whose end is not known beforehand: the last one of a pipe, and one that slides."""

from collections.abc import Callable, Iterator

import numpy as np

from cutsketch.base.memory.resources import Resources
from cutsketch.streams.held_rows import HeldRows
from cutsketch.streams.row_filters import times_in
from cutsketch.streams.transforms import Transform
from cutsketch.updates.batch import Batch
from cutsketch.updates.times import Moment


class LastWindow(Transform):
    """A transform that holds the rows which may be in the last window, and inserts them at the end."""

    needs_order = True

    def __init__(self, length: int, resources: Resources, tell_the_end: Callable[[Moment], None]) -> None:
        self._length, self._resources, self._tell_the_end = length, resources, tell_the_end
        self._held = HeldRows(resources)
        self._end: Moment | None = None

    def for_one_pass(self) -> Transform:
        return LastWindow(self._length, self._resources, self._tell_the_end)

    def apply(self, batch: Batch) -> Batch:
        if batch.size:
            latest = times_in(batch).latest()
            self._end = max(latest, self._end or latest)
            self._held.forget_up_to(self._end.instant - self._length)
            self._held.append(self._inside(batch))
        return batch.only_mentioning(True)

    def rest(self) -> Iterator[Batch]:
        if self._end is not None:
            self._tell_the_end(self._end)
        for batch in map(self._inside, iter(self._held.take, None)):
            yield batch._replace(implied=np.ones(batch.size, np.bool_))

    def _inside(self, batch: Batch) -> Batch:
        assert self._end is not None
        return batch.select(times_in(batch).after(self._end.instant - self._length))


class Expiry:
    """The deletions of the rows that leave a sliding window. `older` gives those again in order, or None for now."""

    def __init__(self, length: int, older: Callable[[], Batch | None]) -> None:
        self.length, self._older = length, older
        self._batch: Batch | None = None
        self._taken = 0
        self.goes_on = False  # The next part will start with the time that the last one ended with.

    def at(self, instant: int) -> Iterator[Batch]:
        """The deletions that bring the window's end to this instant."""
        while batch := self._batch or self._next():
            expired = times_in(batch).count_up_to(instant - self.length)
            part, self._taken = batch.select(slice(self._taken, expired)), max(expired, self._taken)
            following = self._next() if expired == batch.size else None
            if part.size:
                last = times_in(part).at(part.size - 1).instant
                self.goes_on = bool(following and following.size and times_in(following).at(0).instant == last)
                yield part._replace(deltas=-part.deltas, implied=np.ones(part.size, np.bool_))
            if following is None:
                return

    def _next(self) -> Batch | None:
        batch = next((each for each in iter(self._older, None) if each.size), None)
        # A second reader can see a row that is out of order before the first does, which will refuse it.
        self._batch = batch and batch.select(slice(times_in(batch).rows_in_order(None)))
        self._taken = 0
        return self._batch
