"""Pools of sampled neighbours, from which the repetitions of the 2-out contraction draw."""

import functools
from concurrent.futures import Future
from typing import NamedTuple

import numpy as np

from cutsketch.base.arrays import first_at_least
from cutsketch.base.edges import Edges, join, no_edges
from cutsketch.base.hashing import WORD_RANGE, below, pair_hashes, random_word
from cutsketch.base.jit import Array, Word, helper, kernel
from cutsketch.base.jit.intrinsics import prefetch
from cutsketch.base.keyed import slices
from cutsketch.base.memory.resources import Resources
from cutsketch.graph.adjacency import Adjacency, adjacency, degrees
from cutsketch.graph.forest import Partition, find, partition_by, unite

_DRAWS_PER_TASK = 1 << 23  # Short enough for Ctrl-C.
_DOUBLINGS = 6
_DRAWN_AT_ONCE = 64  # Repetitions, on all threads together.
_TILE, _SLOTS_A_LINE = 32, 16
_ROWS_MERGED_AT_ONCE = 1 << 9


class Pools(NamedTuple):
    """Sampled neighbours: x draws from neighbours[starts[x] : starts[x + 1]]. With none it contracts nothing."""

    starts: Array
    neighbours: Array


class ReservoirContents(NamedTuple):
    """What a reservoir holds, as it goes to another machine."""

    samples: Array
    totals: Array
    waiting: Edges


class Reservoir:
    """Independent samples of each vertex's insertions, in proportion to their weights.

    Insertions are taken in batches. Each slot then draws a place among all the weight so far, and is replaced if that
    lies in the batch.
    """

    def __init__(self, slots: int, salt: int, resources: Resources) -> None:
        self.slots, self.salt, self.resources = slots, salt, resources
        self._samples: Array = np.empty((0, slots), np.int32)
        self._totals: Array = np.empty(0, np.int64)
        self._waiting: list[Edges] = []
        self._sampling: Future[None] | None = None

    @property
    def nbytes(self) -> int:
        return self._samples.nbytes + self._totals.nbytes + sum(part.nbytes for part in self._waiting)

    def add(self, parts: list[Edges], n: int) -> None:
        """Insertions wait until they are half as large as the samples, which a sparse graph may never need."""
        self._waiting += parts
        if sum(part.nbytes for part in self._waiting) > 2 * self.slots * n:
            self._start_sampling(n)
        self.resources.claim(id(self), self.nbytes)

    def pools(self, n: int) -> Pools:
        self._start_sampling(n).result()
        filled = self._totals[:n] > 0
        samples = self._samples[:n] if filled.all() else self._samples[:n][filled]
        return Pools(np.concatenate([[0], filled.cumsum()]) * self.slots, samples.ravel())

    def contents(self, n: int) -> ReservoirContents:
        self._wait()
        return ReservoirContents(self._samples[:n], self._totals[:n], join([no_edges(), *self._waiting]))

    def merge(self, theirs: ReservoirContents, new_number: Array, n: int, rng: np.random.Generator) -> None:
        """Of a reservoir with another salt. Each slot takes their sample with the chance of their share of weight."""
        self._wait()
        self._grow(n if len(theirs.totals) else 0)
        for part in slices(len(theirs.totals), _ROWS_MERGED_AT_ONCE):
            rows, added = new_number[part], theirs.totals[part]
            self._totals[rows] += added
            replaced = rng.random((len(rows), self.slots)) * self._totals[rows, None] < added[:, None]
            self._samples[rows] = np.where(replaced, new_number[theirs.samples[part]], self._samples[rows])
        self.add([theirs.waiting.renumbered(new_number)], n)

    def _wait(self) -> None:
        if self._sampling is not None:
            self._sampling.result()

    def _grow(self, n: int) -> None:
        if (extra := n - len(self._samples)) > 0:
            extra = max(extra, len(self._samples) // 4)
            self.resources.require((len(self._samples) + extra) * (4 * self.slots + 24), ", or use --method auto")
            self._samples, self._totals = np.pad(self._samples, ((0, extra), (0, 0))), np.pad(self._totals, (0, extra))

    def _start_sampling(self, n: int) -> Future[None]:
        """The next updates are read meanwhile."""
        self._wait()
        self._grow(n)
        self.resources.require(3 * sum(part.nbytes for part in self._waiting))
        batch, self._waiting = self._waiting, []
        self._sampling = self.resources.start(functools.partial(self._sample, batch, n))
        return self._sampling

    def _sample(self, batch: list[Edges], n: int) -> None:
        edges = join(batch)
        batch.clear()
        if not (counts := (edges.u != edges.v) & (edges.weight > 0)).all():
            edges = edges.select(counts)
        graph, reach = adjacency(n, edges), np.empty(0, np.int64)
        if edges.weight.max(initial=1) > 1:
            reach = edges.weight[graph.arcs >> 1]
            np.cumsum(reach, out=reach)
        _resample(graph, reach, self.salt, self._totals, self._samples)


def hashed_pools(known: Edges, degree: Array, ids: Array, salt: int, mean: int, least: int) -> Pools:
    """Pools from the l0-samples that a linear sketch gave up.

    A vertex of degree d takes the pairs whose hash is in the lowest mean / d of its range, and abstains
    with fewer than `least`. One of degree at most `mean` takes all its parallel edges, if it knows all.
    """
    n = len(degree)
    starts, heads, arcs = adjacency(n, known)
    owner, edge = np.repeat(np.arange(n, dtype=np.int32), np.diff(starts)), arcs >> 1
    share = (pair_hashes(ids[known.u], ids[known.v], salt) / WORD_RANGE)[edge]
    small = degree <= mean
    copies = np.where(small[owner], known.weight[edge], share * degree[owner] < mean)
    sizes = np.bincount(owner, copies, n).astype(np.int64)
    takes_part = np.where(small, degrees(n, known) == degree, sizes >= least)
    return Pools(np.concatenate([[0], (sizes * takes_part).cumsum()]), heads.repeat(copies * takes_part[owner]))


def one_contraction(pools: Pools, salt: int, repetition: int, *, own_slots: bool) -> Partition:
    """The components of two edges a vertex: its slots 2r and 2r + 1, or two drawn from its pool."""
    n = len(pools.starts) - 1
    root = np.empty(n, np.int32)
    _contract_once(pools, salt, repetition, own_slots, root)
    return partition_by(root)


def common_classes(pools: Pools, salt: int, repetitions: int, resources: Resources) -> Partition:
    """The vertices that share a component in every repetition. A cut that one keeps, the classes keep."""
    n = len(pools.starts) - 1
    step = max(1, min(_DRAWS_PER_TASK // (2 * n), -(-repetitions // resources.threads)))
    at_once = max(1, min(step, _DRAWN_AT_ONCE // max(resources.threads, 2)))
    resources.require(8 * n * (at_once + 2) * resources.threads)

    def signatures(first: int) -> Array:
        signature = np.zeros(n, np.uint64)
        _sign_components(pools, salt, first, min(first + step, repetitions), at_once, signature)
        return signature

    total, firsts = np.zeros(n, np.uint64), range(0, repetitions, step)
    for i in range(0, len(firsts), resources.threads):
        total += sum(resources.map(signatures, firsts[i : i + resources.threads]))
    return partition_by(total)


@helper
def _uniform(word: Word) -> float:
    return (np.int64(word >> np.uint64(11)) + 0.5) * 2.0**-53


@kernel
def _resample(graph: Adjacency, reach: Array, salt: int, totals: Array, samples: Array) -> None:
    """`reach` has the running sum of the arcs' weights, or nothing if each is 1."""
    (starts, heads, _), weighted = graph, len(reach) > 0
    for x in range(len(starts) - 1):
        first, last, row = starts[x], starts[x + 1] - 1, samples[x]
        if first > last:
            continue
        offset = reach[first - 1] if weighted and first > 0 else 0
        before, added = totals[x], reach[last] - offset if weighted else last + 1 - first
        own = random_word(random_word(salt, x), before)
        totals[x] += added
        if weighted:
            for slot in range(len(row)):
                place = _place(own, slot, before, added)
                if place >= 0:
                    row[slot] = heads[first_at_least(reach, first, last, offset + place + 1)]
        else:
            for slot in range(len(row)):
                place = _place(own, slot, before, added)
                drawn = heads[np.uint64(first + max(place, 0))]
                row[slot] = drawn if place >= 0 else row[slot]


@helper
def _place(salt: Word, slot: int, before: int, added: int) -> int:
    """A random place from -before to added - 1."""
    return min(np.int64(_uniform(random_word(salt, slot)) * (before + added)) - before, added - 1)  # type: ignore[return-value]


@helper
def _draw(pools: Pools, salt: int, first: int, own_slots: bool, drawn: Array) -> None:
    """For several repetitions, from `first` on. A few pools at a time serve them all while they are in cache."""
    (starts, neighbours), n = pools, drawn.shape[2]
    for tile in range(0, n, _TILE):
        ahead = starts[min(tile + _TILE, n)]
        share = (starts[min(tile + 2 * _TILE, n)] - ahead) // len(drawn)
        for i in range(len(drawn)):
            for at in range(ahead + i * share, ahead + (i + 1) * share if len(drawn) > 4 else 0, _SLOTS_A_LINE):
                prefetch(neighbours, at)
            own, one, other = random_word(salt, first + i), drawn[i, 0], drawn[i, 1]
            for x in range(np.uint64(tile), np.uint64(min(tile + _TILE, n))):
                start, size, word = starts[x], starts[x + np.uint64(1)] - starts[x], random_word(own, x)
                slot = 2 * (first + i) if own_slots else below(word, size)
                second = slot + 1 if own_slots else below(word << np.uint64(32), size)
                one[x] = neighbours[np.uint64(start + slot)] if size else np.int32(x)
                other[x] = neighbours[np.uint64(start + second)] if size else np.int32(x)


@helper
def _find_roots(drawn: Array, parent: Array, root: Array) -> None:
    """One vertex of each vertex's component.

    Each is first replaced by where its first draws lead after many steps. Those are few, so nearly every edge finds its
    ends united already, and the processor seldom guesses a branch wrongly.
    """
    _follow(drawn[0], root)
    for _ in range(_DOUBLINGS // 2):
        _follow(root, parent)
        _follow(parent, root)
    for x in range(len(root)):
        parent[x] = x
    for ends in (drawn[0], drawn[1]):
        for x in range(len(root)):
            here, there = np.uint32(root[x]), np.uint32(root[np.uint32(ends[x])])
            if parent[here] != parent[there]:
                unite(parent, here, there)  # type: ignore[arg-type]
    for x in range(len(root)):
        above = parent[np.uint32(root[x])]
        root[x] = above if parent[np.uint32(above)] == above else find(parent, root[x])


@helper
def _follow(step: Array, two_steps: Array) -> None:
    for x in range(len(step)):
        two_steps[x] = step[np.uint32(step[x])]


@kernel
def _contract_once(pools: Pools, salt: int, repetition: int, own_slots: bool, root: Array) -> None:
    drawn = np.empty((1, 2, len(root)), np.int32)
    _draw(pools, salt, repetition, own_slots, drawn)
    _find_roots(drawn[0], np.empty(len(root), np.int32), root)


@kernel
def _sign_components(pools: Pools, salt: int, first: int, last: int, at_once: int, signature: Array) -> None:
    n = len(signature)
    drawn, parent, root = np.empty((at_once, 2, n), np.int32), np.empty(n, np.int32), np.empty(n, np.int32)
    for start in range(first, last, at_once):
        _draw(pools, salt, start, False, drawn[: last - start])
        for repetition in range(start, min(start + at_once, last)):
            _find_roots(drawn[repetition - start], parent, root)
            own = random_word(~salt, repetition)
            for x in range(n):
                signature[x] += random_word(own, root[x])
