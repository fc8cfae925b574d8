"""Deletions that name another score or weight than their insertion did, where that would leave a wrong graph."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from cutsketch.base.errors import InputError
from cutsketch.base.hashing import pair_hashes, tokens
from cutsketch.base.jit import Array
from cutsketch.streams.transforms import Transform
from cutsketch.updates.batch import Batch

_BUCKET_BITS = 18


@dataclass(frozen=True)
class MatchedDeletions(Transform):
    """A check that adds rows up in buckets. Only a deletion that matches nothing takes one below zero."""

    keyed: Callable[[Batch], tuple[Array, Array]]  # Gives a hash and a delta for each such row.
    cause: str

    def for_one_pass(self) -> Transform:
        return _AddingUp(self)

    def apply(self, batch: Batch) -> Batch:
        return batch

    def hear(self, seen: list[Array]) -> None:
        if np.min(sum(seen)) < 0:
            raise InputError(self.cause)


class _AddingUp(Transform):
    """The work of `MatchedDeletions` in one pass."""

    def __init__(self, check: MatchedDeletions) -> None:
        self._check, self._sums, self._lock = check, np.zeros(1 << _BUCKET_BITS, np.int64), threading.Lock()

    def apply(self, batch: Batch) -> Batch:
        hashes, deltas = self._check.keyed(batch)
        with self._lock:
            np.add.at(self._sums, hashes >> 64 - _BUCKET_BITS, deltas)
        return batch

    def seen(self) -> Array:
        return self._sums

    def rest(self) -> Iterator[Batch]:
        self._check.hear([self._sums])
        return iter(())


def _rows_left_out(batch: Batch) -> tuple[Array, Array]:
    written = batch.deltas if batch.written is None else batch.written
    rows = np.flatnonzero((batch.deltas != written) & (batch.sources.ids != batch.targets.ids))
    return pair_hashes(batch.sources.ids[rows], batch.targets.ids[rows], 0), written[rows]


def _rows_by_weight(batch: Batch) -> tuple[Array, Array]:
    hashes, proper = pair_hashes(batch.sources.ids, batch.targets.ids, 0), batch.sources.ids != batch.targets.ids
    return hashes if batch.weights is None else hashes + tokens(batch.weights.copy(), 0), batch.deltas * proper


SAME_SCORES = MatchedDeletions(
    _rows_left_out,
    "the score of some deletion leaves it out, but that of its insertion does not, so the edge would stay; "
    "pass --events latest to let the last row of each pair decide",
)
SAME_WEIGHTS = MatchedDeletions(
    _rows_by_weight,
    "some deletion does not name the weight of an insertion, so rows cannot be told apart as links; "
    "pass --repeats once to read a pair as one link while it has some capacity",
)
