"""One exact pass over the input, in memory near the size of a witness."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.hashing import WORD_RANGE, pair_hashes
from cutsketch.base.jit import Array
from cutsketch.base.memory.resources import Resources
from cutsketch.base.settings import Repeats
from cutsketch.updates.batch import Batch, in_chunks
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.names import Column, Declared, column_of
from cutsketch.updates.passes import Pass, ReadNotes
from cutsketch.updates.repeats import RepeatRule
from cutsketch.updates.totals import StreamTotals, totals_of

OUTSIDE, INSIDE, REMOVED = range(3)
_BYTES_A_PAIR, _BYTES_A_VERTEX = 48, 16


class Watchlist:
    """The vertices and the pairs that some witnesses name."""

    def __init__(self, resources: Resources) -> None:
        self.labels = Labels(resources)
        self.keys = self.crossing_keys = np.empty(0, np.int64)
        self.roles: list[tuple[Array, int]] = []
        self.with_neighbours = np.empty(0, np.int32)

    def number(self, labels: Sequence[Any], role: int = OUTSIDE) -> Array:
        vertices = self.labels.add(column_of(list(labels), "the witness"))
        if role != OUTSIDE:
            self.roles.append((vertices, role))
        return vertices

    def watch(self, u: Array, v: Array, *, may_cross: bool = False) -> None:
        """Count these pairs. Only with `may_cross` are they allowed to join the inside to the outside."""
        self.labels.resources.claim(id(self), _BYTES_A_PAIR * (len(self.keys) + len(u)))
        self.keys = np.union1d(self.keys, _key(u, v))
        if may_cross:
            self.crossing_keys = np.union1d(self.crossing_keys, _key(u, v))

    def watch_neighbours_of(self, vertices: Array) -> None:
        """Count each of their pairs, so that their distinct neighbours are known."""
        self.with_neighbours = np.append(self.with_neighbours, vertices)


class Audit(Pass[tuple[Batch, Edges, Array], ReadNotes]):
    """What an input says of a watchlist. Up to `most_strangers` other vertices are counted."""

    def __init__(self, watchlist: Watchlist, repeats: Repeats, most_strangers: int) -> None:
        self.labels, self.repeats, self.totals = watchlist.labels, repeats, StreamTotals()
        self.repeat_rule = RepeatRule.COUNT  # Until the input has been read.
        # The extra last entry serves every vertex that the watchlist does not name.
        size = self.labels.count + 1
        self.labels.resources.claim(id(self), _BYTES_A_VERTEX * size)
        self.role, self.seen, self._degree = np.zeros(size, np.int8), np.zeros(size, np.bool_), np.zeros(size, np.int64)
        for vertices, role in watchlist.roles:
            self.role[vertices] = role
        self._keys, self._counts = watchlist.keys, np.zeros(len(watchlist.keys), np.int64)
        self._may_cross = np.append(np.isin(self._keys, watchlist.crossing_keys), False)  # By slot; -1 is unwatched.
        self._stray_weight = self._stray_fingerprint = 0
        self._neighbours = {vertex: Counter[int]() for vertex in watchlist.with_neighbours.tolist()}
        self._strangers: Labels | None = Labels(self.labels.resources)
        self._most_strangers = most_strangers

    def declare(self, vertices: Iterable[Declared]) -> None:
        for labels in vertices:
            for column in in_chunks(labels):
                self._meet(column, self.labels.find(column)[0])

    def prepare(self, batch: Batch) -> tuple[Batch, Edges, Array]:
        edges = Edges(self.labels.find(batch.sources)[0], self.labels.find(batch.targets)[0], batch.deltas)
        named = np.flatnonzero((edges.u >= 0) & (edges.v >= 0) & (edges.u != edges.v) & bool(len(self._keys)))
        keys, slot = _key(edges.u[named], edges.v[named]), np.full(batch.size, -1)
        at = np.minimum(self._keys.searchsorted(keys), len(self._keys) - 1)
        slot[named] = np.where(self._keys[at] == keys, at, -1)
        return batch, edges, slot

    def add(self, prepared: list[tuple[Batch, Edges, Array]]) -> None:
        for each in prepared:
            self._add(*each)

    def finish(self, notes: ReadNotes) -> ReadNotes:
        self.repeat_rule = notes.evidence(self.totals).repeat_rule(self.repeats)
        return notes

    @property
    def vertices(self) -> int | None:
        return None if self._strangers is None else int(self.seen[:-1].sum()) + self._strangers.count

    @property
    def anything_outside(self) -> bool:
        return bool((self.seen & (self.role == OUTSIDE)).any())

    @property
    def stray_edges(self) -> bool:
        """Whether any pair joins the inside to the outside without being allowed to."""
        return bool(self._stray_weight or self._stray_fingerprint % WORD_RANGE)

    @property
    def stray_count(self) -> int:
        """How many such edges there are, with their repeats."""
        return self._stray_weight // self.repeat_rule.listings

    def degrees(self, vertices: Array) -> Array:
        """Where repeats count once, their neighbours must have been watched."""
        if self.repeat_rule is RepeatRule.ONCE:
            return np.array([len(+self._neighbours[vertex]) for vertex in vertices.tolist()], np.int64)
        return self.repeat_rule.capacity(self._degree[vertices])

    def counts(self, u: Array, v: Array) -> Array:
        """The number of parallel edges of watched pairs."""
        return self.repeat_rule.capacity(self._counts[self._keys.searchsorted(_key(u, v))])

    def _add(self, batch: Batch, edges: Edges, slot: Array) -> None:
        self.totals = self.totals.plus(totals_of(batch))
        proper = batch.deltas * (batch.sources.ids != batch.targets.ids)
        for column, vertices in ((batch.sources, edges.u), (batch.targets, edges.v)):
            self._meet(column, vertices)
            np.add.at(self._degree, vertices, proper)
        for vertex, counts in self._neighbours.items():
            for near, far in ((edges.u, batch.targets.ids), (edges.v, batch.sources.ids)):
                for neighbour, count in zip(far[near == vertex].tolist(), proper[near == vertex].tolist(), strict=True):
                    counts[neighbour] += count
        np.add.at(self._counts, slot[slot >= 0], batch.deltas[slot >= 0])
        # Counts end at zero or more, so their sum is zero only if each is. A fingerprint guards that premise.
        stray = batch.select(~self._may_cross[slot] & (self.role[edges.u] + self.role[edges.v] == OUTSIDE + INSIDE))
        self._stray_weight += int(stray.deltas.sum())
        self._stray_fingerprint += int(
            (pair_hashes(stray.sources.ids, stray.targets.ids, 0) * stray.deltas.view(np.uint64)).sum()
        )

    def _meet(self, column: Column, vertices: Array) -> None:
        self.seen[vertices] = True
        if self._strangers is not None:
            self._strangers.add(column.select(vertices < 0))
            if self._strangers.count > self._most_strangers:
                self._strangers = None


def _key(u: Array, v: Array) -> Array:
    key: Array = np.minimum(u, v).astype(np.int64) << 32 | np.maximum(u, v)
    return key
