"""The deterministic summary of insert-only input: k scan-first forests, thinned batch by batch.

They keep every edge cut and vertex cut below k in at most kn edges. This is Algorithm 2 of "Tight Bounds
for Vertex Connectivity in Dynamic Streams", with one scan a batch in place of one flow an edge.
"""

import functools
from collections.abc import Callable

import numpy as np

from cutsketch.base.edges import Edges, join, no_edges
from cutsketch.base.jit import Array
from cutsketch.base.keyed import count_pairs
from cutsketch.base.limits import MAX_COUNT, MOST_DRAWN_VERTICES
from cutsketch.base.memory.resources import Resources
from cutsketch.base.saved import Saved, Take, insist, within
from cutsketch.graph.adjacency import combine
from cutsketch.graph.forest import Partition, components
from cutsketch.graph.scan import first_forests, thin_with_trees
from cutsketch.summaries.base import EDGE_BYTES, Certificate, Footprint, checked, work_bytes
from cutsketch.updates.batch import CHUNK_UPDATES
from cutsketch.updates.passes import ROUND_BATCHES
from cutsketch.updates.repeats import RepeatRule

# Thinning waits for this many new edges, or for as many as are kept, so its cost is constant an edge.
BATCH_EDGES = 1 << 18
_SMALL_PART = 1 << 14
_MOST_DRAWN_ROWS = 1 << 15


class Forests:
    """k scan-first forests of input that only inserts."""

    def __init__(self, k: int, resources: Resources, *, whole_up_to: int = 0, limit: int = MAX_COUNT) -> None:
        """Nothing is thinned while the graph has at most `whole_up_to` distinct edges."""
        self.k, self.resources, self.whole_up_to, self.limit = k, resources, whole_up_to, limit
        self.kept, self.whole = no_edges(), True
        self._pending: list[Edges] = []
        self._tree, self._put_off_until = np.empty(0, np.int32), 0
        self._every_edge: Edges | None = no_edges()  # While the graph is small enough to be drawn. It is not saved.

    @property
    def nbytes(self) -> int:
        return self.kept.nbytes + self._tree.nbytes

    @property
    def can_be_drawn(self) -> bool:
        return self._every_edge is not None

    def footprint(self, n: int, updates: int, k: int) -> Footprint:
        edges = min(updates, max(self.k * n, self.whole_up_to))
        kept, usual = EDGE_BYTES * edges, min(updates, 2 * (edges + BATCH_EDGES))
        at_once = min(updates, edges + max(BATCH_EDGES, edges, n) + 2 * ROUND_BATCHES * CHUNK_UPDATES)
        return Footprint(kept, kept + work_bytes(n, usual), 2 * kept + 4 * n + work_bytes(n, at_once))

    def add(self, parts: list[Edges], ids: Array) -> None:
        parts = [part if part.weight.all() else part.select(part.weight != 0) for part in parts]
        every_edge = self._with_every_edge(parts, len(ids))
        if len(self._tree):
            parts = self.resources.map(self._crossing_the_trees(len(ids)), parts)
        # Refuse before any is taken.
        waiting = sum(part.size for part in (*self._pending, *parts))
        self.resources.require(self.kept.nbytes + work_bytes(len(ids), self.kept.size + waiting))
        self._every_edge = every_edge
        for part in filter(lambda part: part.size, parts):
            self._take(part, ids)

    def _crossing_the_trees(self, n: int) -> Callable[[Edges], Edges]:
        if len(self._tree) < n:
            room = n + n // 8  # So that one new vertex after another does not copy them all.
            self._tree = np.append(self._tree, np.arange(len(self._tree), room, dtype=np.int32))
        return functools.partial(Edges.crossing, part=self._tree)

    def _take(self, part: Edges, ids: Array) -> None:
        self._pending.append(part)
        # Like the digits of a binary counter, so that many small parts do not pile up.
        while len(self._pending) > 1 and self._pending[-2].size < min(2 * self._pending[-1].size, _SMALL_PART):
            self._pending[-2:] = [join(self._pending[-2:])]
        if sum(each.size for each in self._pending) < max(self.batch_edges(len(ids)), self._put_off_until):
            return
        self._put_off_until = 0
        if self.whole and self.whole_up_to > self.k * len(ids):
            self._weigh_staying_whole(ids)
        else:
            self.settle(ids)

    def batch_edges(self, n: int) -> int:
        return max(BATCH_EDGES, self.kept.size, n)

    def _weigh_staying_whole(self, ids: Array) -> None:
        """Counting the pairs costs far less than combining them, which is wasted on a graph that will be thinned."""
        parts = [self.kept, *self._pending]
        pairs, rows = count_pairs(parts), sum(part.size for part in parts)
        if pairs > self.whole_up_to:
            self.whole, self.kept, self._pending = False, no_edges(), []
            # Fewer edges would leave the last forest without large trees.
            self._put_off_until = min(3 * self.k * len(ids) // 2, rows)
            while parts:
                self._take(self._crossing_the_trees(len(ids))(parts.pop()), ids)
        elif rows <= self.whole_up_to and 4 * pairs > 3 * rows:
            self._put_off_until = min(4 * rows, self.whole_up_to + self.whole_up_to // 16) - self.kept.size
        else:
            self.settle(ids)

    def _with_every_edge(self, parts: list[Edges], n: int) -> Edges | None:
        if self._every_edge is None or n > MOST_DRAWN_VERTICES:
            return None
        parts = [self._every_edge, *parts]
        return join(parts) if sum(part.size for part in parts) <= _MOST_DRAWN_ROWS else None

    def settle(self, ids: Array) -> None:
        n = len(ids)
        if self._pending:
            self.kept = self.thinned(n, combine(n, join([self.kept, *self._pending])))
            self.resources.claim(id(self), self.nbytes)
        self._pending = []

    def thinned(self, n: int, edges: Edges) -> Edges:
        if self.whole and edges.size <= max(self.whole_up_to, self.k * (n - 1)):
            return edges
        self.whole = False
        edges, self._tree = thin_with_trees(n, edges, self.k)
        return edges

    def release(self) -> None:
        self.resources.claim(id(self), 0)

    def recover(self, ids: Array, k: int, rule: RepeatRule) -> Certificate:
        self.settle(ids)
        every_edge = None if self.whole else self._every_edge
        return Certificate(checked(self.kept, self.limit), whole=self.whole, every_edge=every_edge)

    def leaving(self, ids: Array, side: Array, overlay: Edges, enough: int) -> None:
        """Nothing is deleted, so nothing has to be replaced."""

    def merge(self, other: "Forests", new_number: Array, sign: int, ids: Array) -> None:
        self.add([other.kept.renumbered(new_number)], ids)
        self.whole &= other.whole
        self._every_edge = self._every_edge if other.whole else None

    def saved(self, ids: Array) -> Saved:
        self.settle(ids)
        whole = np.array([self.whole], np.uint8)
        return {"u": [self.kept.u], "v": [self.kept.v], "count": [self.kept.weight], "whole": [whole]}

    def restore(self, take: Take, ids: Array) -> None:
        u = take("u", np.int32, None)
        self.kept = Edges(u, take("v", np.int32, len(u)), take("count", np.int64, len(u)))
        self.whole = bool(take("whole", np.uint8, 1)[0])
        self._every_edge = self.kept if self.whole else None
        insist(all(within(end, 0, len(ids) - 1) for end in self.kept[:2]), "an edge names no vertex")
        insist(within(self.kept.weight, 1, 1 << 62) and bool((u != self.kept.v).all()), "an edge is impossible")
        self.resources.claim(id(self), self.nbytes)


class ContractedForests(Forests):
    """The forests of the graph between classes. An edge keeps its own ends, and fills as many forests as it weighs."""

    def __init__(self, classes: Partition, k: int, resources: Resources, limit: int) -> None:
        super().__init__(k, resources, limit=limit)
        self.classes, self._tree = classes, classes.part

    def thinned(self, n: int, edges: Edges) -> Edges:
        between = edges.renumbered(self.classes.part)
        kept, last = first_forests(self.classes.parts, between, self.k)
        self._tree = self.classes.then(components(self.classes.parts, between.select(last))).part
        return edges.select(kept)
