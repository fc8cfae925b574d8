"""The rows of a window, where they cannot be read again: a queue of narrow columns that moves to disk near the cap."""

import collections
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.base.memory.resources import Resources
from cutsketch.base.spool import Spool
from cutsketch.streams.row_filters import times_in
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.names import Column
from cutsketch.updates.times import Times

_BLOCK_ROWS, _BLOCK_PIECES = 1 << 16, 256
_BLOCKS_A_FILE = 256  # A file is deleted once all its rows have left.
_SHARE_OF_THE_ROOM = 4  # The rest is for the summary, which grows with the same rows.


class _Narrow(NamedTuple):
    """Integers as their distances from the least, in as few bytes as those need."""

    least: int
    above: Array | None  # None if all are equal.

    @classmethod
    def of(cls, values: Array) -> "_Narrow":
        least, most = int(values.min()), int(values.max())
        return cls(least, None if least == most else (values - least).astype(np.min_scalar_type(most - least)))

    def widened(self, size: int) -> Array:
        return np.full(size, self.least) if self.above is None else self.above.astype(np.int64) + self.least


class _PackedRows(NamedTuple):
    """Some rows of a window, in few bytes."""

    size: int
    integers: list[_Narrow]  # The ids of both ends, the deltas, the seconds and the nanoseconds.
    values: dict[str, Array]
    clock_of: Times  # With no rows.
    latest: int

    @classmethod
    def of(cls, batches: list[Batch]) -> "_PackedRows":
        integers = [(b.sources.ids, b.targets.ids, b.deltas, *times_in(b)[:2]) for b in batches]
        u, v, deltas, seconds, nanos = map(np.concatenate, zip(*integers, strict=True))
        times = times_in(batches[0])._replace(seconds=seconds, nanos=nanos)
        return cls(
            len(u),
            [_Narrow.of(column) for column in (u, v, deltas, seconds, nanos)],
            {role: np.concatenate([batch.values[role] for batch in batches]) for role in batches[0].values},
            times.select(np.empty(0, np.int64)),
            times.latest().instant,
        )

    @property
    def nbytes(self) -> int:
        columns = [*(each.above for each in self.integers), *self.values.values()]
        return sum(column.nbytes for column in columns if column is not None)

    def batch(self) -> Batch:
        """Without the text of its labels, which an earlier mention has given."""
        u, v, deltas, seconds, nanos = (column.widened(self.size) for column in self.integers)
        times = self.clock_of._replace(seconds=seconds, nanos=nanos.astype(np.int32))
        return Batch(Column(u), Column(v), deltas, lambda row: "a row of the window", self.values, times)


class _Spilled:
    """Blocks in a file. It takes no more once it is being read."""

    def __init__(self, first: _PackedRows) -> None:
        self._file, self._count, self.latest = Spool[_PackedRows]("the window"), 0, first.latest
        self._reading: Iterator[_PackedRows] | None = None
        self.append(first)

    @property
    def has_room(self) -> bool:
        return self._reading is None and self._count < _BLOCKS_A_FILE

    def append(self, block: _PackedRows) -> None:
        self._file.append(block)
        self._count, self.latest = self._count + 1, max(self.latest, block.latest)

    def take(self) -> _PackedRows | None:
        self._reading = self._reading or iter(self._file)
        return next(self._reading, None)


class HeldRows:
    """A queue of the rows in a window."""

    def __init__(self, resources: Resources) -> None:
        self._resources, self._nbytes = resources, 0
        self._queue = collections.deque[_PackedRows | _Spilled]()
        self._newest: list[Batch] = []

    def append(self, batch: Batch) -> None:
        if not (edges := batch.deltas != 0).any():
            return
        bare = batch._replace(sources=Column(batch.sources.ids), targets=Column(batch.targets.ids), place=str)
        if self._newest and _value_types(bare) != _value_types(self._newest[0]):
            self._seal()
        self._newest.append(bare.select(edges))
        if len(self._newest) >= _BLOCK_PIECES or sum(each.size for each in self._newest) >= _BLOCK_ROWS:
            self._seal()

    def take(self) -> Batch | None:
        """The oldest rows, or None if none are held now."""
        while self._queue:
            if isinstance(oldest := self._queue[0], _Spilled) and (block := oldest.take()) is not None:
                return block.batch()
            self._forget_the_oldest()
            if isinstance(oldest, _PackedRows):
                return oldest.batch()
        newest, self._newest = self._newest, []
        return _PackedRows.of(newest).batch() if newest else None

    def forget_up_to(self, instant: int) -> None:
        """As far as whole blocks allow."""
        while self._queue and self._queue[0].latest <= instant:
            self._forget_the_oldest()

    def _seal(self) -> None:
        block, self._newest = _PackedRows.of(self._newest), []
        if _SHARE_OF_THE_ROOM * (self._nbytes + block.nbytes) <= self._resources.room + self._nbytes:
            self._claim(block.nbytes)
            self._queue.append(block)
        elif self._queue and isinstance(last := self._queue[-1], _Spilled) and last.has_room:
            last.append(block)
        else:
            self._queue.append(_Spilled(block))

    def _forget_the_oldest(self) -> None:
        if isinstance(oldest := self._queue.popleft(), _PackedRows):
            self._claim(-oldest.nbytes)

    def _claim(self, more: int) -> None:
        self._nbytes += more
        self._resources.claim_for_reading("window", self._nbytes)


def _value_types(batch: Batch) -> dict[str, object]:
    """Scores of one precision must not be widened to another's."""
    return {role: column.dtype for role, column in batch.values.items()}
