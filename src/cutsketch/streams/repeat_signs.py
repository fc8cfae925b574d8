"""What the rows of a stream show of its repeated pairs, gathered while it is read."""

from collections.abc import Sequence

import numpy as np

from cutsketch.base.hashing import WORD_RANGE, pair_hashes
from cutsketch.base.jit import Array
from cutsketch.readers.inputs import Input
from cutsketch.readers.layout.layout import NO_ROWS
from cutsketch.updates.batch import Batch
from cutsketch.updates.repeats import Repeat

# The directions of this many rows are compared: all of a small input, and of a large one a fair sample of the pairs.
_SAMPLE_SIZE = 1 << 12
_NO_KEYS = np.empty(0, np.uint64)


def declared_by(source: Input) -> Repeat:
    """What is known before it is read."""
    if source.has_operations:
        return Repeat.PARALLEL
    return getattr(source, "layout", NO_ROWS).repeat if source.repeat is Repeat.UNKNOWN else source.repeat


def directions_may_tell(source: Input, *, weighted: bool) -> bool:
    """Not where operations or a declaration have settled it."""
    if weighted:
        return declared_by(source) is not Repeat.PARALLEL
    return not source.has_operations and source.repeat is Repeat.UNKNOWN and declared_by(source) is not Repeat.SAME


class RepeatSigns:
    """What one opened stream has shown of its repeats. Reading it again adds nothing."""

    def __init__(self) -> None:
        self.is_complete = self.was_checked = False
        self._deletes: dict[int, bool] = {}  # For each input that has rows, by its position.
        self._of_whole_inputs = Repeat.NOTHING
        self._settled: Repeat | None = None
        self._sample = _NO_KEYS  # Sorted. A key is the hash of a pair, with its direction in the lowest bit.

    def sample_of(self, batch: Batch) -> Array:
        """Safe on many threads."""
        u, v = batch.sources.ids, batch.targets.ids
        hashes = pair_hashes(u, v, 0)
        rows = np.flatnonzero(hashes <= (self._sample[-1] | 1 if len(self._sample) == _SAMPLE_SIZE else WORD_RANGE - 1))
        rows = rows[u[rows] != v[rows]]
        return _least(hashes[rows] >> 1 << 1 | (u[rows] < v[rows]))

    @property
    def sample(self) -> Array:
        return self._sample

    def note_rows(self, position: int, *, deletes: bool, sample: Array | None) -> None:
        self._deletes[position] = deletes or self._deletes.get(position, False)
        if sample is not None and len(sample):
            self._sample = _least(np.append(self._sample, sample))

    def note_the_end(self, of_whole_inputs: Repeat) -> None:
        self._of_whole_inputs, self.is_complete = self._of_whole_inputs | of_whole_inputs, True

    def note_the_check(self, *, found_a_repeat: bool) -> None:
        self.was_checked = True
        if not found_a_repeat:  # Then counting is right, whatever a repeat would mean.
            self.settle(Repeat.PARALLEL)

    def settle(self, repeat: Repeat) -> None:
        self._settled = repeat

    def shown(self, inputs: Sequence[Input], *, weighted: bool = False) -> Repeat:
        if self._settled is not None:
            return self._settled
        shown = Repeat.NOTHING
        for position, deletes in self._deletes.items():
            shown |= Repeat.PARALLEL if deletes else declared_by(inputs[position])
        if Repeat.PARALLEL in shown:
            shown |= self._of_whole_inputs & ~Repeat.COPIED
        if weighted:
            shown |= self._of_whole_inputs & Repeat.COPIED
            shown |= Repeat.BOTH_WAYS if self.is_complete and self._is_mostly_both_ways else Repeat.NOTHING
        if self._is_mostly_both_ways and not all(self._deletes.values()):
            return shown & ~Repeat.UNKNOWN | Repeat.SAME
        return shown

    @property
    def _is_mostly_both_ways(self) -> bool:
        """Before the end one pair will do, since a sorted list reaches most second directions late."""
        both_ways = int(np.count_nonzero(self._sample[1:] >> 1 == self._sample[:-1] >> 1))
        return 2 * both_ways > (len(self._sample) - both_ways if self.is_complete else 0)


def _least(keys: Array) -> Array:
    keys = np.sort(keys)
    return np.append(keys[:1], keys[1:][keys[1:] != keys[:-1]])[:_SAMPLE_SIZE]
