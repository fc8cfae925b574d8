"""Names moved until none covers another, and in a sparse network until no edge seems to end at the wrong one."""

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array

_MARGIN = np.array([0.14, 0.12])  # Inches between two boxes.
_CLEARANCE = 0.05  # Between a box and an edge that passes it.
_ROUNDS, _GROWTH = 40, 1.06
_SETTLED = 0.005
# Beyond these only the weak edges are cleared, and only if they are few.
_MOST_CLEARED_PAIRS, _MOST_CLEARED_DEGREE, _MOST_CLEARED_WEAK = 40_000, 5, 40
_CLEARING_ATTEMPTS = 4  # Not every edge can be cleared.


def spaced(points: Array, boxes: Array, edges: Edges, weak: Array) -> Array:
    """Where pushing does not free all boxes, the whole is spread a little, so this always ends."""
    n, needed = len(points), (boxes[:, None] + boxes) / 2 + _MARGIN
    points = points + 1e-4 * np.arange(n)[:, None] / n  # No two at one point.
    if n * edges.size > _MOST_CLEARED_PAIRS or 2 * edges.size > _MOST_CLEARED_DEGREE * n:
        edges = edges.select(weak & (weak.sum() <= _MOST_CLEARED_WEAK))
    attempt = 0
    while True:
        for _ in range(_ROUNDS):
            push = _off_each_other(points, needed)
            if attempt < _CLEARING_ATTEMPTS:
                push += _off_the_edges(points, boxes, edges)
            if np.abs(push).max() < _SETTLED:
                return points
            points = points + push
        points, attempt = points * _GROWTH, attempt + 1


def _off_each_other(points: Array, needed: Array) -> Array:
    """Two boxes that overlap part along the axis on which they have less far to go."""
    offset = points[:, None] - points
    depth = needed - np.abs(offset)
    first, second = np.nonzero((depth[..., 0] > 0) & (depth[..., 1] > 0) & ~np.eye(len(points), dtype=np.bool_))
    axis, push = depth[first, second].argmin(axis=1), np.zeros_like(points)
    direction = np.where(
        offset[first, second, axis] == 0, np.sign(first - second), np.sign(offset[first, second, axis])
    )
    np.add.at(push, (first, axis), direction * (depth[first, second, axis] / 2 + 0.01))
    return push


def _off_the_edges(points: Array, boxes: Array, edges: Edges) -> Array:
    """A box steps aside from an edge that is not its own, and the edge's ends give way."""
    along = points[edges.v] - points[edges.u]
    length = np.maximum(np.hypot(*along.T), 1e-9)
    normal, offset = along[:, ::-1] * [-1, 1] / length[:, None], points[:, None] - points[edges.u]
    share, aside = (offset * along).sum(axis=2) / length**2, (offset * normal).sum(axis=2)
    depth = boxes @ np.abs(normal).T / 2 + _CLEARANCE - np.abs(aside)
    vertex, edge = np.nonzero((depth > 0) & (share > 0.05) & (share < 0.95))
    step = (np.where(aside[vertex, edge] < 0, -0.25, 0.25) * depth[vertex, edge])[:, None] * normal[edge]
    push = np.zeros_like(points)
    for moved, part in ((vertex, 1), (edges.u[edge], -0.5), (edges.v[edge], -0.5)):
        np.add.at(push, moved, part * step)
    return push
