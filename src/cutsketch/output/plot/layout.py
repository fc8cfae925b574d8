"""Where the vertices of a small network go. The same graph always gets the same places.

Each component is laid out by stress majorisation (Gansner, Koren and North), which brings distances on the page near
those in the graph. Then the names are moved off each other, and the components are set side by side.
"""

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array
from cutsketch.graph.forest import components
from cutsketch.output.plot.spacing import spaced

_ROUNDS, _STARTS = 150, 4
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_GAP = 0.3  # Inches between components.
_ASPECT = 1.6
_LONG_INCHES, _LONG_ASPECT = 18, 6


def layout(edges: Edges, lengths: Array, weak: Array, boxes: Array) -> Array:
    """The centre of each vertex's box, given its width and height. All lengths are in inches."""
    part, parts = components(len(boxes), edges)
    members = sorted((part == each for each in range(parts)), key=lambda inside: -inside.sum())
    places = np.zeros((len(boxes), 2))
    for inside in members:
        own = edges.among(inside)
        points = _least_stress(_distances(int(inside.sum()), own, lengths[inside[edges.u]]))
        points = spaced(_coiled(points, boxes[inside]), boxes[inside], own, weak[inside[edges.u]])
        places[inside] = points - (points - boxes[inside] / 2).min(axis=0)
    extents = np.array([(places[inside] + boxes[inside] / 2).max(axis=0) for inside in members])
    for inside, corner in zip(members, _shelved(extents), strict=True):
        places[inside] += corner
    return places


def _distances(n: int, edges: Edges, lengths: Array) -> Array:
    """By Floyd and Warshall. Edges at a hub are longer, so that its neighbours have room."""
    degree = np.bincount(np.append(edges.u, edges.v), minlength=n)
    distance = np.full((n, n), np.inf)
    room = np.maximum(np.sqrt(np.maximum(degree[edges.u], degree[edges.v]) / 6), 1)
    distance[edges.u, edges.v] = distance[edges.v, edges.u] = lengths * room
    np.fill_diagonal(distance, 0)
    for via in range(n):
        np.minimum(distance, distance[:, via, None] + distance[via], out=distance)
    return distance


def _least_stress(distance: Array) -> Array:
    """The best of a few starts, turned so that it is wider than it is high."""
    if (n := len(distance)) < 3:
        return np.column_stack([distance[0], np.zeros(n)])
    weight = 1 / (distance + np.eye(n)) ** 2 - np.eye(n)
    solver = np.linalg.inv(np.diag(weight.sum(axis=1)) - weight + 1 / n)
    centred = distance**2 - (distance**2).mean(axis=0)
    values, vectors = np.linalg.eigh(-(centred - centred.mean(axis=1, keepdims=True)) / 2)
    scaling, tries = vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0)), []
    for start in range(_STARTS):
        # Vertices with the same neighbours start at one point, and must be nudged apart.
        angle = _GOLDEN_ANGLE * np.arange(n) * (start + 1)
        points = scaling + (0.05 + start / 2) * np.c_[np.cos(angle), np.sin(angle)]
        for _ in range(_ROUNDS):
            pull = weight * distance / np.maximum(_apart(points), 1e-9)
            points = solver @ (pull.sum(axis=1, keepdims=True) * points - pull @ points)
        tries.append((round(float((weight * (_apart(points) - distance) ** 2).sum()), 6), start, points))
    best = min(tries)[2]
    turned: Array = best @ np.linalg.eigh(best.T @ best)[1][:, ::-1]
    return turned * np.where(turned[0] > 0, -1, 1)


def _coiled(points: Array, boxes: Array) -> Array:
    """A chain that is too long for a page is wound into a spiral, whose turns do not touch."""
    (along, across), (length, thickness) = (points - points.min(axis=0)).T, np.ptp(points, axis=0)
    pitch = thickness + boxes[:, 0].mean() + 2 * _GAP
    if length < max(_LONG_INCHES, _LONG_ASPECT * pitch):
        return points
    radius = np.sqrt(pitch**2 + pitch * along / np.pi)
    angle = 2 * np.pi * radius / pitch
    coiled: Array = (radius + across)[:, None] * np.c_[np.cos(angle), np.sin(angle)]
    return coiled


def _apart(points: Array) -> Array:
    x, y = points.T
    apart: Array = np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2)
    return apart


def _shelved(extents: Array) -> Array:
    """The lower left corners of rectangles that are set in rows, from the top."""
    width = max(extents[:, 0].max(), np.sqrt(_ASPECT * (extents + _GAP).prod(axis=1).sum()))
    rows: list[list[int]] = [[]]
    for i in range(len(extents)):
        if rows[-1] and (extents[rows[-1], 0] + _GAP).sum() + extents[i, 0] > width:
            rows.append([])
        rows[-1].append(i)
    corners, bottom = np.zeros_like(extents), 0.0
    for row in reversed(rows):
        steps, height = extents[row, 0] + _GAP, extents[row, 1].max()
        corners[row] = np.c_[steps.cumsum() - steps, bottom + (height - extents[row, 1]) / 2]
        bottom += height + _GAP
    return corners
