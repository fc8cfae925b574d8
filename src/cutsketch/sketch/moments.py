"""Moments: further tables in which each edge is weighted by a power of its far end's point.

A polynomial in those powers can then give the edges of some chosen vertices the weight zero. Among millions of
vertices some share a point, so each has two: one for the first columns of a table, and one for the others.
"""

from typing import TypeAlias

import numpy as np

from cutsketch.base.jit import Array, Word, helper
from cutsketch.base.jit.intrinsics import PRIME, add_to_cell, next_digit
from cutsketch.sketch.cells import LANES, times
from cutsketch.sketch.shapes import TUNED_COLUMNS, Shape

FIRST_COLUMNS = 3
_PRIME = np.uint64(PRIME)
_HALF = np.uint64(32)

Factors: TypeAlias = tuple[Word, Word]  # A residue for the first columns, and one for the others.
WeightedLanes: TypeAlias = tuple[Word, Word, Word, Word]  # An edge's two words of lanes, likewise twice.


@helper
def points_of(vertex_token: Word) -> Factors:
    return times(vertex_token >> np.uint64(33), np.uint64(1)), times(vertex_token & _PRIME, np.uint64(1))


@helper
def product(a: Factors, b: Factors) -> Factors:
    return times(a[0], b[0]), times(a[1], b[1])


@helper
def power(base: Factors, exponent: int) -> Factors:
    result = np.uint64(1), np.uint64(1)
    for _ in range(exponent):
        result = product(result, base)
    return result


@helper
def _both_times(two_lanes: Word, factor: Word) -> Word:
    return times(two_lanes, factor) | times(two_lanes >> _HALF, factor) << _HALF


@helper
def weighted(lanes: WeightedLanes, factors: Factors) -> WeightedLanes:
    first, other = factors
    return (
        _both_times(lanes[0], first),
        _both_times(lanes[1], first),
        _both_times(lanes[2], other),
        _both_times(lanes[3], other),
    )


@helper
def fold_weighted(cells: Array, table: int, shape: Shape, place: Word, lanes: WeightedLanes) -> None:
    """As `fold`, into the same cells of another table."""
    width = np.uint64(shape.width)
    start = np.uint64(table * TUNED_COLUMNS * shape.width)
    for column in range(TUNED_COLUMNS):
        slot, place = next_digit(place, width)
        if column < FIRST_COLUMNS:
            add_to_cell(cells, start + slot, lanes[0], lanes[1])
        else:
            add_to_cell(cells, start + slot, lanes[2], lanes[3])
        start += width


@helper
def _add_lanes_times(total: Array, part: Array, factor: Word) -> None:
    for i in range(len(part)):
        lane = np.uint64(total[i]) + times(part[i], factor)
        total[i] = min(lane, lane - _PRIME)


@helper
def add_table_times(total: Array, to: int, part: Array, table: int, shape: Shape, factors: Factors) -> None:
    """Add a multiple of one table of `part` to the table numbered `to`."""
    lanes, first = TUNED_COLUMNS * shape.width * LANES, FIRST_COLUMNS * shape.width * LANES
    start = table * lanes
    _add_lanes_times(total[to * lanes :], part[start : start + first], factors[0])
    _add_lanes_times(total[to * lanes + first :], part[start + first : start + lanes], factors[1])
