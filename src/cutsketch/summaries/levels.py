"""A spanning forest that prefers high scores. Its edges above any threshold span that threshold's components."""

import itertools
from typing import TypeAlias

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array
from cutsketch.base.resources import Resources
from cutsketch.graph.forest import ForestStack
from cutsketch.summaries.forests import BATCH_EDGES

Ends: TypeAlias = tuple[Array, Array]

_BYTES_AN_EDGE = 8
_BYTES_A_VERTEX = 32  # Union-find, and the forest as it is handed on.


class LeveledForest:
    """An edge's weight is its level: 0 for a row that does not count, and one more for each threshold it reaches."""

    def __init__(self, levels: int, resources: Resources) -> None:
        self._resources, self._size, self.nbytes = resources, 0, 0
        self._parts: list[list[Ends]] = [[] for _ in range(levels)]

    def by_level(self, edges: Edges) -> list[Ends]:
        """Safe on many threads."""
        level = edges.weight.astype(np.min_scalar_type(len(self._parts)))
        order, bounds = level.argsort(kind="stable"), np.bincount(level, minlength=len(self._parts) + 1).cumsum()
        rows = (order[start:stop] for start, stop in itertools.pairwise(bounds))
        return [(edges.u[each], edges.v[each]) for each in rows]

    def add(self, n: int, by_level: list[Ends]) -> None:
        for parts, ends in zip(self._parts, by_level, strict=True):
            parts += [ends] * bool(len(ends[0]))
            self._size += len(ends[0])
        self.nbytes = max(self.nbytes, _BYTES_AN_EDGE * self._size)
        self._resources.claim(id(self), _BYTES_AN_EDGE * self._size + _BYTES_A_VERTEX * n)
        if self._size > BATCH_EDGES + 3 * n:
            self._thin(n)

    def contents(self, n: int) -> list[Ends]:
        """What another forest of as many levels must add, to have all that this one has."""
        self._thin(n)
        return [_joined(parts) for parts in self._parts]

    def forest(self, n: int) -> tuple[Edges, list[int]]:
        """Its edges, highest first; and for each level from 1 on, how many of them reach it."""
        self._thin(n)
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
