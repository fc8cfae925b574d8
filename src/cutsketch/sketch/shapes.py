"""How large a peeling table must be."""

import functools
import math
from typing import NamedTuple

import numpy as np

from cutsketch.base.jit import Array

CELL_BYTES, _LANE_BYTES = 16, 4
ENTRY_BYTES = 8
# Level j holds 4^-j of the edges, so 24 levels thin out a cut of 10^14 edges.
LEVELS = 24
TUNED_COLUMNS = 5
NEVER_FOLD = 1 << 40


class Shape(NamedTuple):
    """The size of a row's tables. An edge goes into one of `width` cells in each column of its level's table."""

    columns: int
    width: int  # Odd, so that the digits which choose cells never run out.
    salt: int = 0
    levels: int = LEVELS
    moments: int = 1  # The tables of each level.

    @property
    def cells(self) -> int:
        return self.columns * self.width

    @property
    def table_bytes(self) -> int:
        return self.cells * CELL_BYTES

    @property
    def level_bytes(self) -> int:
        return self.moments * self.table_bytes

    @property
    def level_lanes(self) -> int:
        return self.level_bytes // _LANE_BYTES

    @property
    def break_even(self) -> int:
        """The length at which folding a level, three quarters of a list, saves as much as its tables cost."""
        return 4 * self.level_bytes // (3 * ENTRY_BYTES)


def tuned_shape(k: int, salt: int = 0) -> Shape:
    """Sized so that fewer than one decode in a million fails, as benchmarks/calibrate.py measures."""
    # With k + 1 edges in the cut, no two may share all their cells: that has odds of 0.6 / width^5 a pair.
    against_collisions = 19 * (k * (k + 1) / 2) ** (1 / TUNED_COLUMNS) if k > 1 else 17
    # When one level only just overflows, the deeper ones must still hold k edges.
    against_overflow = 1.4 * k + 22 if k > 1 else 0
    return Shape(TUNED_COLUMNS, int(max(against_collisions, against_overflow)) | 1, salt)


def shape_with_moments(k: int, salt: int) -> Shape:
    """The tables for k = 1, k times over. Above k = 4 they widen, so that a side still yields k edges."""
    return Shape(TUNED_COLUMNS, max(tuned_shape(1).width, int(1.4 * k + 12) | 1), salt, moments=k)


def proved_shape(wanted: int, log_failure: float) -> Shape:
    """Under ideal hashing, yield `wanted` edges of any one cut, or all, but for this failure probability.

    Either the first level with at most `load` edges from there on has fewer than `wanted`, or those
    edges do not peel. Each gets half of the probability.
    """
    half, load = log_failure - math.log(2), 4 * wanted
    while math.log(LEVELS) + _log_too_few(load + 1, wanted) > half:
        load += 1 + load // 32
    return peeling_shape(load, half)


@functools.cache
def peeling_shape(load: int, log_failure: float) -> Shape:
    """The smallest table found that peels `load` edges, by a union bound over the sets that can block it."""
    if load < 2:
        return Shape(1, 1)
    sizes = np.arange(2, load + 1)
    log_factorial = np.concatenate([[0], np.log(np.arange(1, load + 1)).cumsum()])
    log_sets = log_factorial[load] - log_factorial[sizes] - log_factorial[load - sizes]
    shapes = []
    for width in sorted({int(w) | 1 for w in np.geomspace(max(3, load / 6), 2 * load + 5, 12)}):
        log_blocks = log_factorial[sizes] + _log_no_lone_edge(sizes, width)
        if log_blocks.max() >= 0:
            continue
        # With fewer columns one term of the sum is too large by itself. Trying each would take minutes for a large k.
        fewest = int(min(max(((log_failure - log_sets) / log_blocks).max(), 2), 200))
        fits = (c for c in range(fewest, 200) if np.logaddexp.reduce(log_sets + c * log_blocks) <= log_failure)
        if columns := next(fits, 0):
            shapes.append(Shape(columns, width))
    return min(shapes, key=lambda shape: shape.cells)


def row_bytes(degree: float, shape: Shape, capacity: int) -> float:
    """The expected bytes of a row with this many edges, were they all to arrive at random."""
    # A level is folded if the edges from there on are more than the capacity.
    reach = degree * 4.0 ** -np.arange(shape.levels)
    if capacity == 0:
        return float(shape.level_bytes * -np.expm1(-reach).sum())
    spread = np.sqrt(2 * reach * (1 - reach / max(degree, 1))) + 1e-9
    folded = np.array([math.erfc(z) / 2 for z in (capacity + 0.5 - reach) / spread])
    first_unfolded = -np.diff(folded, prepend=1)
    return float(shape.level_bytes * folded.sum() + ENTRY_BYTES * (first_unfolded * reach).sum())


def _log_too_few(edges: int, wanted: int) -> float:
    """Chernoff's bound on fewer than `wanted` of the edges reaching the next level."""
    share = (wanted - 1) / edges
    divergence = (1 - share) * math.log((1 - share) / 0.75) + (share and share * math.log(4 * share))
    return -edges * divergence


def _log_no_lone_edge(sizes: Array, width: int) -> Array:
    """With log(size!) added: a bound on some edges leaving no cell of one column with exactly one of them.

    That probability is size! / width^size times a coefficient of (e^x - x)^width, which any x bounds.
    """
    ratio = sizes / width
    bounds = [
        width * np.log1p(np.expm1(x) - x) - sizes * np.log(x * width)
        for x in (np.sqrt(ratio), ratio + np.sqrt(ratio) * np.exp(-ratio), (ratio + np.sqrt(ratio)) / 2)
    ]
    least: Array = np.min(bounds, axis=0)
    return least
