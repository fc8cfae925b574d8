"""From the minimum cut's first pass to the classes that its second pass contracts.

Contracting two sampled edges a vertex leaves few vertices and, often enough, a minimum cut. The lightest
vertex is left out of every contraction, so that its own cut is among those kept.
"""

import math
from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import join
from cutsketch.base.hashing import LEAST_FAILURE, WORD_RANGE, salt_for
from cutsketch.base.jit import Array
from cutsketch.graph.adjacency import degrees
from cutsketch.graph.forest import Partition, partition_by
from cutsketch.sketch.boundary import Tables
from cutsketch.sketch.listing import listed_edges
from cutsketch.summaries.base import checked, work_bytes
from cutsketch.summaries.linear.edge import EdgeRows
from cutsketch.summaries.linear.recovery import ask_groups
from cutsketch.summaries.mincut import repetitions
from cutsketch.summaries.mincut.first_pass import MinCutFirstPass
from cutsketch.summaries.mincut.pools import Pools, common_classes, hashed_pools, one_contraction
from cutsketch.updates.repeats import RepeatRule


class Contractions(NamedTuple):
    """Partitions of which one keeps a minimum cut, but for this probability."""

    partitions: list[Partition]
    failure_probability: float
    repetitions: int = 0  # Only `paper` reports them.


def contractions(first_pass: MinCutFirstPass, degree: Array, ids: Array, rule: RepeatRule) -> Contractions:
    settings, n, salt = first_pass.settings, len(ids), salt_for(first_pass.settings.seed, 2)
    failure, slots = settings.failure_probability, first_pass.reservoir.slots
    hashed = _pools_from_the_sketch(first_pass, degree, ids, rule) if first_pass.deletions_seen else None
    pools = hashed or first_pass.reservoir.pools(n)
    own_slots = settings.method == "paper" and not hashed
    # A tenth is set aside for two classes that get the same 64-bit signature.
    if own_slots:
        schedule = repetitions.independent(failure)
    elif hashed:
        least = _least_pool(first_pass.pool_mean)
        schedule = repetitions.pooled(0.9 * failure, first_pass.pool_mean, least, ends_dependent=True)
    else:
        schedule = repetitions.pooled(0.9 * failure, slots, slots, ends_dependent=False)

    if settings.method != "paper":
        classes = common_classes(pools, salt, schedule.repetitions, first_pass.resources)
        return Contractions([_lightest_apart(classes, degree)], schedule.failure_probability + n**2 / 2 / WORD_RANGE)
    different: dict[bytes, Partition] = {}
    for repetition in range(schedule.repetitions):
        classes = one_contraction(pools, salt, repetition, own_slots=own_slots)
        if (key := classes.part.tobytes()) not in different:
            first_pass.resources.require(3 * classes.part.nbytes * len(different), ", or use --method sketch")
            different[key] = _lightest_apart(classes, degree)
    return Contractions(
        list(different.values()), max(schedule.failure_probability, LEAST_FAILURE), schedule.repetitions
    )


def _pools_from_the_sketch(first_pass: MinCutFirstPass, degree: Array, ids: Array, rule: RepeatRule) -> Pools | None:
    """Pools from l0-samplers, as in Remark 2.5. If the lists hold every edge, they fill the reservoir instead."""
    assert isinstance(first_pass.small_cuts, EdgeRows)
    rows, resources, n, mean = first_pass.small_cuts.rows, first_pass.resources, len(ids), first_pass.pool_mean
    known = checked(listed_edges(rows, ids, resources))
    if not rows.depth().any():
        first_pass.reservoir.add([known], n)
        return None
    resources.require(work_bytes(n, known.size))
    short = degrees(n, known.unweighted()) < mean
    group = np.where(short, np.arange(n), -1).astype(np.int32)
    found, _ = ask_groups(Tables.of(rows, ids), group, known, mean, resources)
    known = rule.capacities(join([known, found]))
    return hashed_pools(known, degree, ids, rows.shape.salt, mean, _least_pool(mean))


def _least_pool(mean: int) -> int:
    """About one vertex in a hundred falls short of this, and abstains."""
    return int(mean - 2.4 * math.sqrt(mean))


def _lightest_apart(classes: Partition, degree: Array) -> Partition:
    part = classes.part.copy()
    part[degree.argmin()] = classes.parts
    return partition_by(part)
