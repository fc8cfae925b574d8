"""Random vertex samples, and the graph that is the disjoint union of what they induce.

That lifted graph has a node for each pair of a vertex and a sample that holds it. One sketch of it
yields a spanning forest of every sample at once.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cutsketch.base.arrays import positions_in_runs
from cutsketch.base.edges import Edges
from cutsketch.base.hashing import random_word, salt_for, token
from cutsketch.base.jit import Array, kernel
from cutsketch.base.settings import Settings

NODE_BYTES = 16  # An id, an owner and a sample number.
_LIFTED_AT_ONCE = 1 << 20
_RATE_BITS = 32


class Sampling(NamedTuple):
    """How many samples of the vertices there are, and how dense."""

    samples: int
    threshold: int  # A vertex is in a sample with probability threshold / 2^32.
    salt: int
    enrol_from: int = 0  # Below this degree a vertex keeps an exact list instead.

    @classmethod
    def of_the_paper(cls, settings: Settings) -> "Sampling":
        n = max(settings.max_vertices, 2)
        k = min(settings.k, n)  # No separator is larger.
        return cls(math.ceil(200 * k * k * math.log(n)), (1 << _RATE_BITS) // k, salt_for(settings.seed, 1))

    @property
    def rate(self) -> float:
        return self.threshold / (1 << _RATE_BITS)

    @property
    def nodes_per_vertex(self) -> float:
        return self.samples * self.rate

    def useful(self, k: int) -> float:
        return self.rate**2 * (1 - self.rate) ** (k - 1)

    def failure_probability(self, n: int, k: int) -> float:
        """A bound on some edge escaping every sample that avoids some k - 1 other vertices: any at all."""
        k = min(k, n - 1)
        if n < 2 or self.useful(k) == 1:
            return 0.0
        log_bound = _log_events(n, k) + self.samples * math.log1p(-self.useful(k))
        return math.exp(min(max(log_bound, -700), 0))


def _log_events(n: int, k: int) -> float:
    others = min(k - 1, n - 2)
    separators = math.lgamma(n - 1) - math.lgamma(others + 1) - math.lgamma(n - 1 - others)
    return math.log(n * (n - 1) / 2) + separators


class Nodes:
    """The nodes of the vertices that have been enrolled, in order of enrolment."""

    def __init__(self, sampling: Sampling) -> None:
        self.sampling = sampling
        self.enrolled = np.empty(0, np.int32)
        self.ids, self.owner, self.sample = np.empty(0, np.int64), np.empty(0, np.int32), np.empty(0, np.int32)
        self.starts = np.zeros(1, np.int64)

    @property
    def nbytes(self) -> int:
        return NODE_BYTES * len(self.ids) + self.enrolled.nbytes + self.starts.nbytes

    def rank(self, n: int) -> Array:
        """Each vertex's place among the enrolled, or -1."""
        rank = np.full(n, -1, np.int32)
        rank[self.enrolled] = np.arange(len(self.enrolled))
        return rank

    def enrol(self, vertices: Array, vertex_ids: Array) -> None:
        if not len(vertices):
            return
        sizes, nothing = np.empty(len(vertices), np.int64), np.empty(0, np.int64)
        _memberships(vertex_ids[vertices], self.sampling, sizes, nothing, nothing)
        ids, sample = np.empty((2, sizes.sum()), np.int64)
        _memberships(vertex_ids[vertices], self.sampling, sizes, ids, sample)
        self.ids, self.sample = np.append(self.ids, ids), np.append(self.sample, sample.astype(np.int32))
        self.owner = np.append(self.owner, np.repeat(vertices.astype(np.int32), sizes))
        self.starts = np.append(self.starts, self.starts[-1] + sizes.cumsum())
        self.enrolled = np.append(self.enrolled, vertices.astype(np.int32))

    def of_vertices(self, vertices: Array, n: int) -> Array:
        rank = self.rank(n)[vertices]
        return positions_in_runs(self.starts[rank], np.diff(self.starts)[rank])

    def lift(self, edges: Edges, n: int) -> Iterator[Edges]:
        """A copy of each edge in every sample that holds both its ends."""
        ranked, done = edges.renumbered(self.rank(n)), 0
        while done < edges.size:
            room = _LIFTED_AT_ONCE + self.sampling.samples
            lifted = Edges(np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room, np.int64))
            done, size = _lift(ranked, done, self.starts, self.sample, lifted)
            yield lifted.select(slice(size))


@kernel
def _memberships(vertex_ids: Array, sampling: Sampling, sizes: Array, ids: Array, sample: Array) -> None:
    """Count each vertex's samples, and list them too if there is room."""
    total = 0
    for x in range(len(vertex_ids)):
        own, before = token(vertex_ids[x], sampling.salt), total
        for i in range(sampling.samples):
            word = random_word(own, i)
            if np.int64(word >> np.uint64(64 - _RATE_BITS)) < sampling.threshold:
                if total < len(ids):
                    ids[total], sample[total] = word, i
                total += 1
        sizes[x] = total - before


@kernel
def _lift(edges: Edges, done: int, starts: Array, sample: Array, lifted: Edges) -> tuple[int, int]:
    u, v, weight = lifted
    size = 0
    while done < len(edges.u) and size < _LIFTED_AT_ONCE:
        x, y, count = edges.u[done], edges.v[done], edges.weight[done]
        i, j, i_end, j_end = starts[x], starts[y], starts[x + 1], starts[y + 1]
        while i < i_end and j < j_end:
            a, b = sample[np.uint64(i)], sample[np.uint64(j)]
            u[np.uint64(size)], v[np.uint64(size)], weight[np.uint64(size)] = i, j, count
            size, i, j = size + (a == b), i + (a <= b), j + (b <= a)
        done += 1
    return done, size
