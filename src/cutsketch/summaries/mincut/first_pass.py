"""What the first pass of the minimum cut keeps: degrees, sampled neighbours, and the cuts that are small."""

import math
from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.errors import InputError
from cutsketch.base.hashing import WORD_RANGE, salt_for
from cutsketch.base.jit import Array, kernel
from cutsketch.base.limits import MAX_CAPACITY, MAX_COUNT, MAX_TOTAL_CAPACITY
from cutsketch.base.memory.resources import Resources
from cutsketch.base.saved import Saved
from cutsketch.base.settings import Repeats, Settings
from cutsketch.sketch.linear import ROW_BYTES
from cutsketch.sketch.shapes import ENTRY_BYTES, tuned_shape
from cutsketch.summaries.base import EDGE_BYTES, merge_remote, work_bytes
from cutsketch.summaries.filter.budget import Budget, CutsNeeded
from cutsketch.summaries.forests.scan_first import Forests
from cutsketch.summaries.linear.edge import EdgeRows
from cutsketch.summaries.mincut import repetitions
from cutsketch.summaries.mincut.pools import Reservoir, ReservoirContents
from cutsketch.updates.batch import CHUNK_UPDATES
from cutsketch.updates.passes import ROUND_BATCHES

# Under `auto`, pass one alone settles cuts below this, and graphs or certificates of this many edges.
SMALL_CUT = 32
SMALL_GRAPH_EDGES = 1 << 22
# Smaller pools need many more repetitions. Hashed ones are larger, since their sizes are random too.
RESERVOIR_SLOTS = 256
HASHED_POOL_MEAN = 448
_ALWAYS_AFFORDABLE_BYTES = 32 << 20


def capacity_limit(*, insert_only: bool) -> int:
    """Deletions need the sketch, whose cells hold smaller counts."""
    return MAX_CAPACITY if insert_only else MAX_COUNT


def reservoir_slots(settings: Settings) -> int:
    if settings.method == "paper":
        return 2 * repetitions.independent(settings.failure_probability).repetitions
    return repetitions.pool_size(settings.failure_probability, RESERVOIR_SLOTS)


def pool_capacity(settings: Settings) -> int:
    """A list keeps a quarter of this when it folds, which is then still a whole pool."""
    mean = repetitions.pool_size(settings.failure_probability, HASHED_POOL_MEAN)
    return 4 * mean + 8 * math.isqrt(mean)


def most_bytes_of_a_cut(settings: Settings, n: int, updates: int, least_degree: int) -> int:
    """Of both passes. No cut is larger than the least degree, and contraction may shrink nothing."""
    n, k, slots, auto = max(n, 1), least_degree + 1, reservoir_slots(settings), settings.method == "auto"
    if auto and k <= SMALL_CUT and not settings.insert_only:  # The filter answers.
        return 8 * n + Budget(CutsNeeded("edge", k), n, updates).least_bytes + work_bytes(n, min(updates, k * n))
    is_small, k, pools = auto and k <= SMALL_CUT, max(k, SMALL_CUT), 3 * (4 * slots + 24) * n
    forests = Forests(k, Resources(1), whole_up_to=SMALL_GRAPH_EDGES if auto else 0).footprint(n, updates, k).most
    if is_small:  # The first pass answers, and nothing is drawn from the pools.
        batch = min(updates, slots * n // 8 + ROUND_BATCHES * CHUNK_UPDATES)  # What the reservoir takes at once.
        return forests + (4 * EDGE_BYTES * batch + pools // 2 if 8 * updates > slots * n else EDGE_BYTES * updates)
    if settings.method == "paper":  # It keeps each different contraction.
        pools += 12 * n * repetitions.independent(settings.failure_probability).repetitions
    if settings.insert_only:
        return pools + forests
    pools += 32 * n * tuned_shape(SMALL_CUT).cells  # What peeling a pool for every vertex may yield.
    rows = EdgeRows(tuned_shape(k), pool_capacity(settings), Resources(1))
    return pools + max(forests, rows.footprint(n, updates, k).most)


class PartialFirstPass(NamedTuple):
    """The first pass over some shares of the stream, as it goes to another machine."""

    degree: Array
    total_weight: float
    deletions_seen: bool
    degrees_only: bool
    small_cuts: Saved | None
    reservoir: ReservoirContents


class MinCutFirstPass:
    """Degrees, sampled neighbours, and every cut below SMALL_CUT.

    After a deletion, the lists of `small_cuts` take the reservoir's place.
    """

    def __init__(self, settings: Settings, repeats: Repeats, resources: Resources, serial: int | None = None) -> None:
        """One that will be merged into another has a `serial` of its own, so that their samples are independent."""
        self.settings, self.repeats, self.resources = settings, repeats, resources
        self.deletions_seen, self.degrees_only, self.whole_up_to = False, False, SMALL_GRAPH_EDGES
        self._degree, self._total_weight = np.zeros(0, np.int64), 0.0

        self.pool_mean = repetitions.pool_size(settings.failure_probability, HASHED_POOL_MEAN)
        salt = salt_for(settings.seed, 1) if serial is None else salt_for(settings.seed, 1, serial)
        self.reservoir = Reservoir(reservoir_slots(settings), salt, resources)
        self._merges = 0
        self.small_cuts = self._small_cuts(resources) if settings.method == "auto" or not settings.insert_only else None

    @property
    def nbytes(self) -> int:
        return self.reservoir.nbytes + (self.small_cuts.nbytes if self.small_cuts else 0)

    def add(self, parts: list[Edges], ids: Array) -> None:
        self._grow(len(ids))
        self._add_weight(sum(_add_degrees(part, self._degree) for part in parts))
        if self.degrees_only:
            return
        if self.small_cuts:
            self.small_cuts.add(parts, ids)
        if not self.deletions_seen and any(part.weight.min(initial=0) < 0 for part in parts):
            self.deletions_seen = True
            self._empty_the_reservoir()
        if not self.deletions_seen and self.repeats != "once":
            self.reservoir.add(parts, len(ids))

    def contents(self, ids: Array) -> PartialFirstPass:
        small_cuts, drawn = self.small_cuts.saved(ids) if self.small_cuts else None, self.reservoir.contents(len(ids))
        degree = self.degrees(len(ids))
        return PartialFirstPass(degree, self._total_weight, self.deletions_seen, self.degrees_only, small_cuts, drawn)

    def merge(self, theirs: PartialFirstPass, new_number: Array, ids: Array) -> None:
        """Their vertex x is new_number[x] here."""
        self._add_weight(theirs.total_weight)
        self.degrees(len(ids))[new_number] += theirs.degree
        if theirs.degrees_only:
            self.keep_only_degrees()
        if self.degrees_only:
            return
        if self.small_cuts and theirs.small_cuts:
            merge_remote(self.small_cuts, self._small_cuts, theirs.small_cuts, new_number, ids, self.resources)
        if theirs.deletions_seen and not self.deletions_seen:
            self.deletions_seen = True
            self._empty_the_reservoir()
        if not self.deletions_seen:
            self._merges += 1
            rng = np.random.default_rng([self.reservoir.salt % WORD_RANGE, self._merges])
            self.reservoir.merge(theirs.reservoir, new_number, len(ids), rng)

    def pools_are_wasted(self, n: int, updates: float) -> bool:
        """Whether a stream of this length is large, and so sparse that the pools would be all of it."""
        return updates < self.pool_mean * n and 2 * ENTRY_BYTES * updates + ROW_BYTES * n > _ALWAYS_AFFORDABLE_BYTES

    def keep_only_degrees(self) -> None:
        if isinstance(self.small_cuts, EdgeRows):
            self.small_cuts.release()
        self.small_cuts, self.degrees_only = None, True
        self._empty_the_reservoir()

    def settle(self, ids: Array) -> None:
        if self.small_cuts:
            self.small_cuts.settle(ids)

    def degrees(self, n: int) -> Array:
        """The sum of the counts at each vertex."""
        self._grow(n)
        return self._degree[:n]

    def is_small(self, n: int, k: int) -> bool:
        """Whether k forests of the whole graph are so few edges that contracting is not worth its risk."""
        return n * k <= SMALL_GRAPH_EDGES

    def _small_cuts(self, resources: Resources) -> Forests | EdgeRows:
        if self.settings.insert_only:
            return Forests(SMALL_CUT, resources, whole_up_to=SMALL_GRAPH_EDGES, limit=capacity_limit(insert_only=True))
        shape = tuned_shape(SMALL_CUT, salt_for(self.settings.seed))
        return EdgeRows(shape, pool_capacity(self.settings), resources, ", or use --insert-only if nothing is deleted")

    def _add_weight(self, weight: float) -> None:
        self._total_weight += weight
        if self._total_weight >= MAX_TOTAL_CAPACITY:
            raise InputError(f"the weights add up to more than the limit of {MAX_TOTAL_CAPACITY}; scale them down")

    def _empty_the_reservoir(self) -> None:
        self.resources.claim(id(self.reservoir), 0)
        self.reservoir = Reservoir(self.reservoir.slots, self.reservoir.salt, self.resources)

    def _grow(self, n: int) -> None:
        if (missing := n - len(self._degree)) > 0:
            self._degree = np.pad(self._degree, (0, max(missing, len(self._degree) // 4)))


@kernel
def _add_degrees(edges: Edges, degree: Array) -> float:
    u, v, weight = edges
    total = 0.0
    for e in range(len(u)):
        if u[e] != v[e]:
            degree[np.uint32(u[e])] += weight[e]
            degree[np.uint32(v[e])] += weight[e]
            total += abs(weight[e])
    return total
