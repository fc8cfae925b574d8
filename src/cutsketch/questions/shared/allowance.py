"""An estimate samples only while that keeps less than the exact answer would."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from cutsketch.base.settings import Settings
from cutsketch.engine.job import Job
from cutsketch.streams.stream import Stream
from cutsketch.summaries.kinds import footprint_of
from cutsketch.summaries.sampled.induced import OutgrownSample, SamplePass
from cutsketch.updates.labels.dictionary import USUAL_LABEL_BYTES

Result = TypeVar("Result")

# At least: for a number in a declared range, and for any other label beside its text.
RANGE_LABEL_BYTES, HASHED_LABEL_BYTES = 8, 16
_USUAL_EDGES_A_VERTEX = 4


class Allowance(NamedTuple):
    """A lower bound on what the exact answer keeps. By default there is none, and a sample may keep anything."""

    of_vertices: float = math.inf
    a_forest_edge: int = 0
    of_updates: Callable[[int], int] = lambda updates: 0

    def nbytes(self, forest_edges: float, updates: int) -> float:
        return self.of_vertices + self.a_forest_edge * forest_edges + self.of_updates(updates)

    def run(self, job: Job, sample: SamplePass[Result], stream: Stream, n: int) -> Result | None:
        """None where the sample is too large. Without passes to spare, that must be sure beforehand."""
        may_give_up = job.can_read_again and "passes" not in job.given and self.of_vertices < math.inf
        edges = n // 2 if may_give_up else 0  # The fewest that leave no vertex isolated.
        if sample.expected_bytes(at_worst=not may_give_up) > self.nbytes(edges, edges):
            return None
        if may_give_up:
            sample.give_up_above(self.nbytes)
        try:
            return job.executor.run(sample, stream)
        except OutgrownSample:
            return None


def exact_answer_fits(job: Job, in_one_pass: Settings, n: int) -> bool:
    """It needs far more than it keeps. Where the cap may refuse that, a sample is better at any size."""
    return USUAL_LABEL_BYTES * n + footprint_of(in_one_pass, n, _USUAL_EDGES_A_VERTEX * n).most <= job.resources.room
