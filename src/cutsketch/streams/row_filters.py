"""Transforms that judge each row by itself: by its time, its score or its pair."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array
from cutsketch.streams.transforms import Transform
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.names import Column, Pair, column_of
from cutsketch.updates.times import Clock, Times


def times_in(batch: Batch) -> Times:
    """Of a batch that has rows."""
    if batch.times is None:
        raise InputError(f"{batch.place(0)}: this source has no times")
    return batch.times


@dataclass(frozen=True)
class TimeRange(Transform):
    """A filter by time, with both instants inside. Rows outside it mention nothing."""

    clock: Clock | None
    since: int | None = None
    until: int | None = None

    def apply(self, batch: Batch) -> Batch:
        if not batch.size:
            return batch
        times, inside = times_in(batch), np.ones(batch.size, np.bool_)
        if times.clock is not (self.clock or times.clock):
            assert self.clock is not None
            raise InputError(
                f"{batch.place(0)}: this is {times.clock.described}, but the first row of the input has "
                f"{self.clock.described}; write them all alike"
            )
        if self.since is not None:
            inside &= times.after(self.since - 1)
        if self.until is not None:
            inside &= ~times.after(self.until)
        return batch if inside.all() else batch.select(inside)


@dataclass(frozen=True)
class OnlyInsertions(Transform):
    """A check that no row deletes, for a flag that could not follow one."""

    flag: str
    forbids_deletions: ClassVar[bool] = True

    def apply(self, batch: Batch) -> Batch:
        if batch.deletes:
            raise InputError(
                f"{batch.place_of_first_deletion()}: this is a deletion, and {self.flag} could part it from its "
                "insertion; a stream that deletes takes only --until"
            )
        return batch


@dataclass(frozen=True)
class FixedWindow(Transform):
    """A filter by which rows up to an instant are edges no longer, but their ends stay."""

    expired_up_to: int

    def apply(self, batch: Batch) -> Batch:
        return batch.only_mentioning(~times_in(batch).after(self.expired_up_to)) if batch.size else batch


class Threshold(NamedTuple):
    """A least score, or a greatest distance."""

    value: float
    is_a_distance: bool = False

    def reached_by(self, scores: Array) -> Array:
        """Compared in the scores' own precision."""
        with np.errstate(over="ignore"):
            reached: Array = scores <= float(self.value) if self.is_a_distance else scores >= float(self.value)
        return reached


@dataclass(frozen=True)
class ScoreRange(Transform):
    """A filter by score. It removes edges, never vertices. A graph has given its scores as weights."""

    thresholds: tuple[Threshold, ...]
    keeps_weights: bool

    def apply(self, batch: Batch) -> Batch:
        scores = batch.weights if batch.scores is None else batch.scores
        if scores is None and batch.size:
            raise InputError(f"{batch.place(0)}: this source has no scores")
        scores = np.empty(0) if scores is None else scores
        batch = batch.with_values(score=scores, weight=batch.weights if self.keeps_weights else None)
        for threshold in self.thresholds:
            batch = batch.only_mentioning(~threshold.reached_by(scores))
        return batch


class WithoutEdges(Transform):
    """A filter by which some pairs have failed, with all their parallel edges."""

    def __init__(self, pairs: tuple[Pair, ...]) -> None:
        self._pairs = {pair: column_of(list(pair), "--without-edge") for pair in pairs}
        self._smaller_ends = np.array([ends.ids.min() for ends in self._pairs.values()])

    def apply(self, batch: Batch) -> Batch:
        named = np.zeros(batch.size, np.bool_)
        for _, rows in self._rows_of_each(batch):
            named[rows] = True
        return batch.only_mentioning(named) if named.any() else batch

    def named_in(self, batch: Batch) -> set[Pair]:
        return {pair for pair, rows in self._rows_of_each(batch) if len(rows)}

    def _rows_of_each(self, batch: Batch) -> Iterator[tuple[Pair, Array]]:
        u, v = batch.sources.ids, batch.targets.ids
        near = np.flatnonzero(np.isin(np.minimum(u, v), self._smaller_ends))
        lows, highs = np.minimum(u[near], v[near]), np.maximum(u[near], v[near])
        for pair, ends in self._pairs.items() if len(near) else ():
            if len(rows := near[(lows == ends.ids.min()) & (highs == ends.ids.max())]):
                yield (
                    pair,
                    rows[_is_among(batch.sources.select(rows), ends) & _is_among(batch.targets.select(rows), ends)],
                )


def _is_among(column: Column, ends: Column) -> Array:
    is_an_end = np.zeros(len(column.ids), np.bool_)
    for end in (slice(1), slice(1, 2)):
        is_an_end[column.rows_of(ends.select(end))] = True
    return is_an_end
