"""How many parts there are of each size."""

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.output.view import SizeCounts


def size_counts(sizes: Array) -> SizeCounts:
    """Largest first. Parts of n vertices in all have at most sqrt(2n) sizes, so this is always short."""
    counts = np.bincount(sizes)
    occurring = np.flatnonzero(counts)[::-1]
    return tuple(zip(occurring.tolist(), counts[occurring].tolist(), strict=True))
