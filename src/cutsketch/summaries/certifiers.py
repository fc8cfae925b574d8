"""What the filter knows between passes: a certificate of the edges so far, and the pairs that it settles.

A pair is settled if no fewer than k failures can part its ends among the known edges. An edge between them
then changes no cut below k. Each kind of question has its own test of that, and nothing else of its own.
"""

import abc
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from cutsketch.base.edges import Edges, join
from cutsketch.base.jit import Array, kernel
from cutsketch.base.keyed import slices
from cutsketch.base.settings import Kind
from cutsketch.graph.forest import ForestStack, Partition
from cutsketch.graph.scan import WORTHWHILE_SHRINK
from cutsketch.summaries.base import work_bytes

_AT_ONCE = 1 << 16


class NewEdges(Protocol):
    """Distinct pairs, none of which was given before. They can be gone through more than once."""

    def __call__(self, most: int, *, spread: bool = False) -> Iterator[Edges]: ...


class Certifier(abc.ABC):
    """A certificate that grows. Its at most `most` edges have their whole counts, to serve every rule for repeats."""

    def __init__(self, n: int, k: int, most: int) -> None:
        self.n, self.k, self.size = n, k, 0
        self.room = Edges.room_for(most + 1)

    @staticmethod
    @abc.abstractmethod
    def scratch_bytes(n: int, k: int) -> int:
        """The most that it needs beside the edges that it keeps, with its classes."""

    @abc.abstractmethod
    def add(self, new: NewEdges) -> None: ...

    @abc.abstractmethod
    def classes(self) -> Partition | None:
        """Every pair within a part is settled. Parts may be empty."""

    @property
    def edges(self) -> Edges:
        return self.room.select(slice(self.size))

    def keep(self, edges: Edges, chosen: Array) -> None:
        if (needed := self.size + np.count_nonzero(chosen) + 1) > self.room.size:
            self.room = Edges(*(np.resize(column, 2 * needed) for column in self.room))
        self.size = _copy_chosen(edges, chosen, self.room, self.size)


class EveryEdge(Certifier):
    """The certifier of a graph that is no larger than its certificate could be. Nothing needs to be settled."""

    @staticmethod
    def scratch_bytes(n: int, k: int) -> int:
        return 0

    def add(self, new: NewEdges) -> None:
        for edges in new(_AT_ONCE):
            self.keep(edges, np.ones(edges.size, np.bool_))

    def classes(self) -> None:
        return None


class EdgeClasses(Certifier):
    """The certifier that settles a pair by k edge-disjoint paths. For k = 1, that is connected."""

    def __init__(self, n: int, k: int, most: int) -> None:
        super().__init__(n, k, most)
        self._forests = ForestStack(n, k)

    @staticmethod
    def scratch_bytes(n: int, k: int) -> int:
        return n * (18 if k == 1 else 8 * k + 20)

    def add(self, new: NewEdges) -> None:
        for edges in new(_AT_ONCE):
            self.keep(edges, self._forests.add(edges))

    def classes(self) -> Partition:
        """The last forest misses vertices whose edges the earlier ones took. Between classes, it finds them."""
        classes, before = self._forests.last_trees(), self.n
        while self.k > 1 and 1 < classes.parts <= WORTHWHILE_SHRINK * before:
            before, forests = classes.parts, ForestStack(classes.parts, self.k)
            for part in slices(self.size, _AT_ONCE):
                forests.add(self.edges.select(part).renumbered(classes.part))
            classes = classes.then(forests.last_trees())
        return classes


class SharedBlocks(Certifier):
    """The certifier for k = 2 on vertices: sharing a block settles a pair. A cut vertex counts in its largest."""

    def __init__(self, n: int, k: int, most: int) -> None:
        super().__init__(n, k, most)
        self._forest, self._block = ForestStack(n, 1), np.empty(0, np.int32)

    @staticmethod
    def scratch_bytes(n: int, k: int) -> int:
        return 44 * n

    def add(self, new: NewEdges) -> None:
        from cutsketch.graph.blocks import BlockForest

        for edges in new(_AT_ONCE):
            self.keep(edges, self._forest.add(edges))
        blocks = BlockForest(self.n, self.edges)
        for edges in new(_AT_ONCE):
            self.keep(edges, blocks.add(edges))
        self._block = blocks.largest_of_each()

    def classes(self) -> Partition:
        return Partition(self._block, self.n)


class SharedCores(Certifier):
    """The certifier for a larger k on vertices: lying in one core settles a pair."""

    def __init__(self, n: int, k: int, most: int) -> None:
        super().__init__(n, k, most)
        self._core = np.arange(n, dtype=np.int32)

    @staticmethod
    def scratch_bytes(n: int, k: int) -> int:
        return work_bytes(n, 2 * k * n)

    def add(self, new: NewEdges) -> None:
        """A part that is spread over all the vertices usually settles most of the other parts."""
        batch, waiting = self.k * self.n, list[Edges]()
        for edges in new(max(batch // 4, 1), spread=True):
            waiting.append(edges.crossing(self._core))
            if 4 * sum(each.size for each in waiting) > 3 * batch:
                self._thin(waiting)
        self._thin(waiting)

    def classes(self) -> Partition:
        return Partition(self._core, self.n)

    def _thin(self, waiting: list[Edges]) -> None:
        from cutsketch.graph.cores import thin_with_cores

        if any(each.size for each in waiting):
            edges = join([self.edges, *waiting])
            waiting.clear()
            kept, self._core = thin_with_cores(self.n, edges, self.k)
            self.size = 0
            self.keep(edges, kept)


def certifier_for(kind: Kind, k: int, n: int, edges: int) -> type[Certifier]:
    """`edges` is a bound on those of the whole graph."""
    return EveryEdge if edges <= k * n else settling_certifier(kind, k)


def settling_certifier(kind: Kind, k: int) -> type[Certifier]:
    """One that has classes, however few the edges are."""
    if kind == "edge" or k == 1:
        return EdgeClasses
    return SharedBlocks if k == 2 else SharedCores


@kernel
def _copy_chosen(edges: Edges, chosen: Array, room: Edges, size: int) -> int:
    for e in range(len(chosen)):
        at = np.uint64(size)
        room.u[at], room.v[at], room.weight[at] = edges.u[e], edges.v[e], edges.weight[e]
        size += chosen[e]
    return size
