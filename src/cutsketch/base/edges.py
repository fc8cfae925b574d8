"""Edges over the vertices 0 to n - 1: the currency between the sketch and the graph algorithms."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cutsketch.base.jit import Array


class Edges(NamedTuple):
    """Pairs of vertices (int32), each with a count or capacity (int64)."""

    u: Array
    v: Array
    weight: Array

    @classmethod
    def room_for(cls, size: int) -> "Edges":
        """Only what is written to takes memory."""
        return cls(np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size, np.int64))

    @property
    def size(self) -> int:
        return len(self.u)

    @property
    def nbytes(self) -> int:
        return self.u.nbytes + self.v.nbytes + self.weight.nbytes

    def select(self, chosen: Array | slice) -> "Edges":
        return Edges(self.u[chosen], self.v[chosen], self.weight[chosen])

    def trimmed(self, size: int) -> "Edges":
        """A copy of the first ones, which lets the room round them go."""
        return Edges(*(column[:size].copy() for column in self))

    def weighing(self, weight: Array) -> "Edges":
        return Edges(self.u, self.v, weight)

    def unweighted(self) -> "Edges":
        return self.weighing(np.ones(self.size, np.int64))

    def renumbered(self, new_number: Array) -> "Edges":
        return Edges(new_number[self.u], new_number[self.v], self.weight)

    def among(self, chosen: Array) -> "Edges":
        """The subgraph that a mask of vertices induces, with those vertices numbered from 0."""
        return self.select(chosen[self.u] & chosen[self.v]).renumbered((chosen.cumsum() - 1).astype(np.int32))

    def crossing(self, part: Array) -> "Edges":
        """The edges whose ends lie in different parts."""
        return self.select(part[self.u] != part[self.v])


class Leaving(NamedTuple):
    """Edges that leave a set of vertices, with their whole counts."""

    edges: Edges
    complete: bool
    from_tables: bool = False


def no_edges() -> Edges:
    return Edges.room_for(0)


def join(parts: Iterable[Edges]) -> Edges:
    filled = [part for part in parts if part.size] or [no_edges()]
    if len(filled) == 1:
        return filled[0]
    return Edges(*(np.concatenate(column) for column in zip(*filled, strict=True)))
