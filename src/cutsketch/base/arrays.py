"""Small operations on plain arrays."""

import numpy as np

from cutsketch.base.jit import Array, Word, helper


def grown(array: Array, size: int) -> Array:
    """With room for at least `size` items. Only what is written to takes memory."""
    if len(array) >= size:
        return array
    room = np.empty(size, array.dtype)
    room[: len(array)] = array
    return room


def positions_in_runs(starts: Array, lengths: Array) -> Array:
    """All the positions of some runs, one run after another."""
    positions: Array = np.arange(lengths.sum()) + np.repeat(starts - lengths.cumsum() + lengths, lengths)
    return positions


@helper
def first_at_least(rising: Array, low: int, high: int, value: Word) -> int:
    """The first position from `low` on whose item is at least the value, or `high` if none before it is."""
    while low < high:
        middle = (low + high) >> 1
        if rising[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low
