"""Whether a stream lists any pair twice, for the algorithms that can only count."""

import tempfile
import threading
import weakref
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cutsketch.base.errors import InputError
from cutsketch.base.hashing import pair_hashes
from cutsketch.base.jit import Array
from cutsketch.streams.repeat_signs import RepeatSigns
from cutsketch.streams.transforms import Transform
from cutsketch.updates.batch import Batch
from cutsketch.updates.totals import StreamTotals, totals_of

_KEYS_IN_MEMORY = 1 << 19
_RANGE_STARTS = np.arange(1 << 10, dtype=np.uint64) << 54


@dataclass(frozen=True)
class RepeatCheck(Transform):
    """A transform that changes no row. A hash of each goes to a temporary file, and they are compared at the end."""

    signs: RepeatSigns

    def for_one_pass(self) -> Transform:
        return self if self.signs.was_checked else _HashingPairs(self.signs)

    def apply(self, batch: Batch) -> Batch:
        return batch

    def hear(self, seen: list[tuple[Array, StreamTotals] | None]) -> None:
        if not self.signs.was_checked:
            whole = _HashingPairs(self.signs)
            for keys, totals in filter(None, seen):
                whole.take(keys, totals)
            whole.rest()


class _HashingPairs(Transform):
    """The work of `RepeatCheck` in one pass."""

    def __init__(self, signs: RepeatSigns) -> None:
        self._signs, self._lock, self._totals = signs, threading.Lock(), StreamTotals()
        self._waiting: list[Array] = []
        self._runs: list[Array] = []  # For each sorted run in the file, where each range of keys starts.
        self._file = tempfile.SpooledTemporaryFile(8 * _KEYS_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def apply(self, batch: Batch) -> Batch:
        u, v = batch.sources.ids, batch.targets.ids
        self.take(pair_hashes(u, v, 0)[(u != v) & (batch.deltas != 0)], totals_of(batch))
        return batch

    def take(self, keys: Array, totals: StreamTotals) -> None:
        with self._lock:
            self._waiting.append(keys)
            self._totals = self._totals.plus(totals)
            if sum(map(len, self._waiting)) >= _KEYS_IN_MEMORY:
                self._write_a_run()

    def seen(self) -> tuple[Array, StreamTotals]:
        return np.concatenate(list(self._sorted_ranges())), self._totals

    def rest(self) -> Iterator[Batch]:
        listings = 2 if self._totals.two_way else 1
        is_repeated = ((keys[listings:] == keys[:-listings]).any() for keys in self._sorted_ranges())
        self._signs.note_the_check(found_a_repeat=any(is_repeated))
        return iter(())

    def _write_a_run(self) -> None:
        keys, self._waiting = np.concatenate([np.empty(0, np.uint64), *self._waiting]), []
        keys.sort()
        self._runs.append(self._file.tell() + 8 * np.append(keys.searchsorted(_RANGE_STARTS), len(keys)))
        try:
            self._file.write(keys.tobytes())
        except OSError as error:
            raise InputError(f"cannot look for repeated pairs: {error.strerror}; set TMPDIR, or --repeats") from error

    def _sorted_ranges(self) -> Iterator[Array]:
        self._write_a_run()
        step = max(len(_RANGE_STARTS) // len(self._runs), 1)
        for first in range(0, len(_RANGE_STARTS), step):
            last = min(first + step, len(_RANGE_STARTS))
            keys = np.concatenate([self._read(int(run[first]), int(run[last])) for run in self._runs])
            keys.sort()
            yield keys

    def _read(self, start: int, stop: int) -> Array:
        self._file.seek(start)
        return np.frombuffer(self._file.read(stop - start), np.uint64)
