"""How large a stream is, from one pass in small memory."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cutsketch.base.hashing import WORD_RANGE, tokens
from cutsketch.base.jit import Array
from cutsketch.base.limits import MAX_K
from cutsketch.updates.batch import Batch, in_chunks
from cutsketch.updates.labels.dictionary import most_label_bytes
from cutsketch.updates.labels.ids import LEAST_INTEGER
from cutsketch.updates.labels.names import Column, Declared
from cutsketch.updates.passes import Pass, ReadNotes

# So many labels are counted exactly, and more by this many with the least hashes, to within one percent.
_SAMPLE = 1 << 14
_MARGIN = 1.04


class InputSize(NamedTuple):
    """How large a stream is. Each figure is a little too high rather than too low."""

    vertices: int
    updates: int
    label_bytes: int
    text_bytes: int
    least_degree: int
    deletes: bool
    thin_vertices: int  # Those that end with one edge or two.


class _LeastHashes(NamedTuple):
    """A sample of labels: those with the least hashes."""

    hashes: Array
    text_lengths: Array
    degrees: Array
    in_the_run: Array  # Consecutive numbers that were declared first need no hash table.

    @classmethod
    def of(cls, parts: list["_LeastHashes"]) -> "_LeastHashes":
        """Each label once."""
        hashes, lengths, degrees, in_the_run = (np.concatenate(column) for column in zip(*parts, strict=True))
        hashes, first, label = np.unique(hashes, return_index=True, return_inverse=True)
        columns = hashes, lengths[first], np.bincount(label, degrees, len(hashes)), in_the_run[first]
        return cls(*(column[:_SAMPLE].copy() for column in columns))


class _BatchSize(NamedTuple):
    """What some batches show of the stream's size."""

    updates: int
    deletes: bool
    labels: list[_LeastHashes]


class MeasureInput(Pass[_BatchSize, InputSize]):
    """The pass that finds how large a stream is."""

    def __init__(self) -> None:
        self._run, self._high = range(0), np.uint64(WORD_RANGE - 1)
        self._total = _BatchSize(0, False, [self._sampled(Column(np.empty(0, np.int64)), 0)])
        self._any_text = False

    def declare(self, vertices: Iterable[Declared]) -> None:
        for i, labels in enumerate(vertices):
            if i == 0 and isinstance(labels, range):
                self._run = labels
                continue
            for column in in_chunks(labels):
                self.add([_BatchSize(0, False, [self._sampled(column, 0)])])

    def prepare(self, batch: Batch) -> _BatchSize:
        counts = batch.deltas * (1 if batch.weights is None else batch.weights)
        labels = [self._sampled(column, counts) for column in (batch.sources, batch.targets)]
        return _BatchSize(batch.size, batch.deletes, labels)

    def add(self, prepared: list[_BatchSize]) -> None:
        updates, deletes, labels = zip(self._total, *prepared, strict=True)
        sample = _LeastHashes.of([each for part in labels for each in part])
        self._total = _BatchSize(sum(updates), any(deletes), [sample])
        if len(sample.hashes) == _SAMPLE:
            self._high = sample.hashes[-1]

    def finish(self, notes: ReadNotes) -> InputSize:
        updates, deletes, (sample,) = self._total
        scale = 1 if len(sample.hashes) < _SAMPLE else _MARGIN * WORD_RANGE / int(self._high)
        thin = (sample.degrees > 0) & (sample.degrees <= 2)
        hashed, text, thin = (math.ceil(scale * each.sum()) for each in (~sample.in_the_run, sample.text_lengths, thin))
        text, run = max(text, self._any_text), self._run.stop - self._run.start
        least = int(np.clip(sample.degrees.min(), 0, MAX_K)) if len(sample.degrees) else 0
        return InputSize(run + hashed, updates, most_label_bytes(run, hashed, text), text, least, deletes, thin)

    def _sampled(self, column: Column, deltas: Array | int) -> _LeastHashes:
        hashes = tokens(column.ids, 0)
        chosen = hashes <= self._high
        ids, text = column.select(chosen)
        if text is not None:
            self._any_text = True
        lengths = np.zeros(len(ids), np.int64) if text is None else text.lengths * (ids < LEAST_INTEGER)
        in_the_run = (ids >= self._run.start) & (ids < self._run.stop)
        degrees = np.broadcast_to(deltas, len(chosen))[chosen]
        return _LeastHashes.of([_LeastHashes(hashes[chosen], lengths, degrees, in_the_run)])
