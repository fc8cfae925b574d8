"""The summary of insert-only input for k = 1: a spanning forest, grown by union-find."""

import functools
from concurrent.futures import Future

import numpy as np

from cutsketch.base.arrays import grown
from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array, kernel
from cutsketch.base.memory.resources import Resources
from cutsketch.base.saved import Saved
from cutsketch.graph.forest import fetch_ahead, spanning_forest, unite
from cutsketch.summaries.base import Certificate
from cutsketch.summaries.forests.scan_first import BATCH_EDGES, Forests
from cutsketch.updates.repeats import RepeatRule

_BYTES_A_VERTEX, _BYTES_AN_EDGE = 4, 8


class SpanningForest(Forests):
    """One forest. It keeps a small graph whole, as any `Forests` do. Once that is thinned, an edge costs two finds.

    From then on counts are not kept, since no cut below 1 depends on them.
    """

    def __init__(self, resources: Resources, *, thin_early: bool) -> None:
        """With `thin_early` a large graph is thinned at its first cycle, not when it has as many edges as vertices."""
        super().__init__(1, resources)
        self._thin_early = thin_early
        self._parent, self._known = np.empty(0, np.int32), 0  # Room for union-find, and the vertices that are in it.
        self._ends = np.empty(0, np.int32), np.empty(0, np.int32)  # Room for the forest's edges.
        self._uniting: Future[None] | None = None
        self._by_union_find, self._largest_count = False, 0

    @property
    def nbytes(self) -> int:
        if not self._by_union_find:
            return super().nbytes
        self._wait()
        return _BYTES_AN_EDGE * self.kept.size

    def add(self, parts: list[Edges], ids: Array) -> None:
        n, arriving = len(ids), sum(part.size for part in parts)
        is_small = self.can_be_drawn or self.kept.size + n <= BATCH_EDGES
        if not self._by_union_find and (self.whole or is_small):
            super().add(parts, ids)
            return
        self.settle(ids)
        self._make_room(n, min(self.kept.size + arriving, n))
        if arriving > BATCH_EDGES // 8:  # The next updates are read meanwhile.
            self._uniting = self.resources.start(functools.partial(self._unite, parts))
        else:
            self._unite(parts)

    def settle(self, ids: Array) -> None:
        self._wait()
        super().settle(ids)

    def recover(self, ids: Array, k: int, rule: RepeatRule) -> Certificate:
        """A question has a union-find of its own, so this one gives way. It is built again if more is added."""
        recovered = super().recover(ids, k, rule)
        self._parent, self._known = np.empty(0, np.int32), 0
        return recovered._replace(largest_count=self._largest_count)

    def saved(self, ids: Array) -> Saved:
        return super().saved(ids) | {"count": [np.ascontiguousarray(self.kept.weight)]}

    def batch_edges(self, n: int) -> int:
        return super().batch_edges(n // 16 if self._thin_early else n)

    def thinned(self, n: int, edges: Edges) -> Edges:
        may_give_way = self._thin_early and self.whole and BATCH_EDGES // 2 < edges.size < n
        if may_give_way and not spanning_forest(n, edges)[1].all():
            self.whole = False
        return super().thinned(n, edges)

    def _wait(self) -> None:
        if self._uniting is not None:
            self._uniting.result()
            self._uniting = None

    def _make_room(self, n: int, edges: int) -> None:
        """Twice what is needed, since only what is written to takes memory."""
        kept, known = self.kept, self._known
        copied = _BYTES_A_VERTEX * known * (n > len(self._parent)) + _BYTES_AN_EDGE * kept.size * (
            edges >= len(self._ends[0])
        )
        self.resources.claim(id(self), _BYTES_A_VERTEX * n + _BYTES_AN_EDGE * edges + copied)
        if n > len(self._parent):
            self._parent = grown(self._parent[:known], 2 * n)
        self._parent[known:n] = np.arange(known, n, dtype=np.int32)
        if edges >= len(self._ends[0]):
            self._ends = grown(kept.u, 2 * edges + 1), grown(kept.v, 2 * edges + 1)
        if not self._by_union_find:
            self._largest_count, self._tree = int(kept.weight.max(initial=0)), np.empty(0, np.int32)
        self._by_union_find, self._known = True, n
        # A new union-find learns of the edges so far. Each is written to its own place again.
        self._keep(kept.size if known else _keep_what_joins(kept.u, kept.v, self._parent, *self._ends, 0))

    def _unite(self, parts: list[Edges]) -> None:
        size = self.kept.size
        for part in parts:
            u, v, _ = part if part.weight.all() else part.select(part.weight != 0)
            size = _keep_what_joins(u, v, self._parent, *self._ends, size)
        self._keep(size)

    def _keep(self, size: int) -> None:
        """The room is only ever added to, so what was handed out of it stays as it is."""
        self.kept = Edges(self._ends[0][:size], self._ends[1][:size], np.broadcast_to(np.int64(1), size))


@kernel
def _keep_what_joins(u: Array, v: Array, parent: Array, kept_u: Array, kept_v: Array, size: int) -> int:
    for e in range(len(u)):
        fetch_ahead(parent, u, v, e)
        kept_u[np.uint64(size)], kept_v[np.uint64(size)] = u[e], v[e]
        size += unite(parent, u[e], v[e])
    return size
