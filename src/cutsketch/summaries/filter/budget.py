"""How the filter divides its memory, and how it is then expected to go on a random graph."""

import math
from typing import NamedTuple

from cutsketch.base.settings import Kind
from cutsketch.sketch.pair_table import LEAST_TABLE_PAIRS, TABLE_BYTES_A_PAIR
from cutsketch.summaries.base import EDGE_BYTES, Footprint, question_bytes, work_bytes
from cutsketch.summaries.certifiers import Certifier, EveryEdge, certifier_for
from cutsketch.summaries.filter.collectors import AIMED_FULLNESS
from cutsketch.summaries.filter.pair_list import PAIR_BYTES
from cutsketch.updates.batch import batches_bytes

# A pass's list has room for this many pairs, or for this many times kn if that is more.
SMALL_INPUT_PAIRS = 1 << 21
_PAIRS_A_FOREST_EDGE = 3
# Under a memory cap it shrinks, but a shorter one than these would take passes without end.
_LEAST_PAIRS = 64
_LEAST_SHARE_OF_CERTIFICATE = 1 / 2
# A list grows a little ahead, is checked between parts of a batch, and has a small table beside it.
_LIST_BYTES_A_PAIR = 1.25 * PAIR_BYTES
_CACHED_TABLE_PAIRS = 1 << 13
_MOST_PASSES = 1000
_FIXED_POINT_STEPS = 60
# From this mean on, a Poisson variable is taken as normal.
_NEARLY_NORMAL = 200


class CutsNeeded(NamedTuple):
    """Which cuts a question needs."""

    kind: Kind
    k: int
    lean: bool = False  # Its answer takes a few words a vertex, and no adjacency arrays.

    def answer_bytes(self, n: int, edges: int) -> int:
        """Beside the edges themselves."""
        if self.lean and edges <= self.k * n:
            return n * (28 if self.k == 1 else 44)
        return question_bytes(n, edges, self.k)


class Budget(NamedTuple):
    """The filter's memory, for n vertices and at most this many edges. The labels are counted apart."""

    need: CutsNeeded
    n: int
    edges: int
    keeps_all: bool = False  # Though they are more than a certificate has.

    @property
    def certifier(self) -> type[Certifier]:
        return EveryEdge if self.keeps_all else certifier_for(self.need.kind, self.need.k, self.n, self.edges)

    @property
    def kept_edges(self) -> int:
        return self.edges if self.keeps_all else min(self.edges, self.need.k * self.n)

    @property
    def certifier_bytes(self) -> int:
        return EDGE_BYTES * self.kept_edges + self.certifier.scratch_bytes(self.n, self.need.k)

    @property
    def least_bytes(self) -> int:
        return self.peak_bytes(self._least_pairs)

    def peak_bytes(self, pairs: int) -> int:
        """With a list of this many."""
        work = work_bytes if self.keeps_all else self.need.answer_bytes
        answering = EDGE_BYTES * self.kept_edges + work(self.n, self.kept_edges)
        return max(self.certifier_bytes + self.list_bytes(pairs), answering)

    def list_pairs(self, room: int, wanted: int = 0) -> int:
        """The length of a pass's list, if this many bytes are free. With too few, it is still long enough to count."""
        wanted = max(wanted, SMALL_INPUT_PAIRS, _PAIRS_A_FOREST_EDGE * self.need.k * self.n)
        return max(min(wanted, int((room - self.certifier_bytes) / _LIST_BYTES_A_PAIR)), _LEAST_PAIRS)

    def table_pairs(self, room: int) -> int:
        """The capacity of a table in a list's place. It takes up to twice the bytes, since a pair needs more."""
        nbytes = min(2 * self.list_bytes(self.list_pairs(room)), room - self.certifier_bytes)
        return max(nbytes // TABLE_BYTES_A_PAIR, LEAST_TABLE_PAIRS)

    @staticmethod
    def list_bytes(pairs: int) -> int:
        return int(_LIST_BYTES_A_PAIR * pairs)

    @property
    def _least_pairs(self) -> int:
        return max(_LEAST_PAIRS, int(_LEAST_SHARE_OF_CERTIFICATE * self.kept_edges))


def overflow_pairs(list_pairs: int) -> int:
    """The capacity of the small table that takes what a pass has no room for, in the hope that little is left."""
    return min(list_pairs // 64, _CACHED_TABLE_PAIRS)


def filter_footprint(budget: Budget, room: int) -> Footprint:
    """It adapts to the bytes that are free, so `most` is the least that it can do with."""
    pairs = budget.list_pairs(max(room, budget.least_bytes))
    certificate = EDGE_BYTES * budget.kept_edges
    kept = certificate + PAIR_BYTES * min(pairs, budget.edges)
    # The budget has the most that scratch space can take. About half is usual.
    certifying = kept + (budget.certifier_bytes - certificate) // 2
    answering = certificate + budget.need.answer_bytes(budget.n, budget.kept_edges) // 2
    usual = batches_bytes(budget.edges) + max(certifying, answering)
    return Footprint(kept, usual, budget.least_bytes, _passes(budget, pairs))


def _passes(budget: Budget, pairs: int) -> int:
    """A dense graph is taken to have a weak point. One that has none may need a pass less."""
    covered, left = 0.0, float(budget.edges)
    for passes in range(1, _MOST_PASSES):
        if left <= pairs:
            return passes
        covered += (1 - covered) * AIMED_FULLNESS * pairs / left
        settled = _share_in_the_giant_class(2 * covered * budget.edges / budget.n, budget.need.k)
        left = (1 - covered) * budget.edges * (1 - settled**2)
    return _MOST_PASSES


def _share_in_the_giant_class(degree: float, k: int) -> float:
    """In a random graph that class is the k-core: what is left once no vertex has fewer than k neighbours."""
    inward = degree
    for _ in range(_FIXED_POINT_STEPS):
        inward = degree * _poisson_tail(inward, max(k - 1, 1))
    return _poisson_tail(inward, k)


def _poisson_tail(mean: float, least: int) -> float:
    if mean > _NEARLY_NORMAL:
        return math.erfc((least - 0.5 - mean) / math.sqrt(2 * mean)) / 2
    term, below = math.exp(-mean), 0.0
    for count in range(1, min(least, 3 * _NEARLY_NORMAL) + 1):
        term, below = term * mean / count, below + term
    return max(1 - below, 0)
