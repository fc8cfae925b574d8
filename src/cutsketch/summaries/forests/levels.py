"""A spanning forest that prefers high scores. Its edges above any threshold span that threshold's components."""

import functools
import itertools
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array
from cutsketch.graph.forest import ForestStack
from cutsketch.summaries.forests.scan_first import BATCH_EDGES
from cutsketch.updates.vertex_numberer import VertexNumberer

Ends: TypeAlias = tuple[Array, Array]

_BYTES_AN_EDGE = 8
_BYTES_A_VERTEX = 32  # Union-find, and the forest as it is handed on.


class LevelParts(NamedTuple):
    """Some edges, by level."""

    by_level: list[Ends]
    size: int


class LeveledForest:
    """The sink of a sweep. An edge weighs its level: 0 if it does not count, and one more for each threshold."""

    def __init__(self, levels: int, numberer: VertexNumberer, serial: int | None = None) -> None:
        self._labels, self._size, self.nbytes = numberer.labels, 0, 0
        self._parts: list[list[Ends]] = [[] for _ in range(levels)]

    def prepare(self, edges: Edges) -> LevelParts:
        level = edges.weight.astype(np.min_scalar_type(len(self._parts)))
        order, bounds = level.argsort(kind="stable"), np.bincount(level, minlength=len(self._parts) + 1).cumsum()
        rows = (order[start:stop] for start, stop in itertools.pairwise(bounds))
        return LevelParts([(edges.u[each], edges.v[each]) for each in rows], edges.size)

    def add(self, parts: list[LevelParts], share_read: float | None) -> None:
        for part in parts:
            self._take(part.by_level, self._labels.count)

    def _take(self, by_level: list[Ends], n: int) -> None:
        for parts, ends in zip(self._parts, by_level, strict=True):
            parts += [ends] if len(ends[0]) else []
            self._size += len(ends[0])
        self.nbytes = max(self.nbytes, _BYTES_AN_EDGE * self._size)
        self._labels.resources.claim(id(self), _BYTES_AN_EDGE * self._size + _BYTES_A_VERTEX * n)
        if self._size > BATCH_EDGES + 3 * n:
            self._thin(n)

    def recipe(self) -> Callable[[VertexNumberer, int], "LeveledForest"]:
        return functools.partial(LeveledForest, len(self._parts))

    def merge(self, packed: list[Ends], new_number: Array | None) -> None:
        theirs = packed if new_number is None else [(new_number[u], new_number[v]) for u, v in packed]
        self._take(theirs, self._labels.count)

    def packed(self, share_read: float | None, *, own_numbers: bool) -> list[Ends]:
        self._thin(self._labels.count)
        return [_joined(parts) for parts in self._parts]

    def forest(self) -> tuple[Edges, list[int]]:
        """Its edges, highest first; and for each level from 1 on, how many of them reach it."""
        self._thin(self._labels.count)
        u, v = _joined([ends for parts in reversed(self._parts) for ends in parts])
        sizes = [sum(len(ends[0]) for ends in parts) for parts in reversed(self._parts)]
        return Edges(u, v, np.ones(len(u), np.int64)), list(itertools.accumulate(sizes))[::-1]

    def _thin(self, n: int) -> None:
        """Kruskal's algorithm."""
        trees, self._size = ForestStack(n, 1), 0
        for parts in reversed(self._parts):
            for i, (u, v) in enumerate(parts):
                taken = trees.add(Edges(u, v, u))  # It looks at no weight.
                parts[i] = u[taken], v[taken]
            parts[:] = [_joined(parts)]
            self._size += len(parts[0][0])


def _joined(parts: list[Ends]) -> Ends:
    u, v = (np.concatenate([np.empty(0, np.int32), *(ends[side] for ends in parts)]) for side in (0, 1))
    return u, v
