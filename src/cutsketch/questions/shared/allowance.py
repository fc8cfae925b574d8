"""An estimate samples only while that keeps less than the exact answer would."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from cutsketch.engine.job import Job
from cutsketch.streams.stream import Stream
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.summaries.sampled.induced import OutgrownSample, SamplePass

Result = TypeVar("Result")

# At least: for a number in a declared range, and for any other label beside its text.
RANGE_LABEL_BYTES, HASHED_LABEL_BYTES = 8, 16


class Allowance(NamedTuple):
    """A lower bound on what the exact answer keeps. By default there is none, and a sample may keep anything."""

    of_vertices: float = math.inf
    a_forest_edge: int = 0
    of_updates: Callable[[int], int] = lambda updates: 0

    def nbytes(self, forest_edges: float, updates: int) -> float:
        return self.of_vertices + self.a_forest_edge * forest_edges + self.of_updates(updates)

    def run(self, job: Job, sample: SamplePass[Result], stream: Stream, n: int) -> Result | None:
        """None where the sample is too large. Unless the input can be read again, that must be told beforehand."""
        edges = n // 2 if job.can_read_again else 0  # The fewest that leave no vertex isolated.
        if sample.expected_bytes(at_worst=not job.can_read_again) > self.nbytes(edges, edges):
            return None
        if job.can_read_again:
            sample.give_up_above(self.nbytes(n, 1 << 62))
        try:
            return job.executor.run(sample, stream)
        except OutgrownSample:
            return None

    def was_kept(self, job: Job, found: LabelledCertificate, forest_edges: float) -> bool:
        """Once the sample has shown that a spanning forest has at least so many edges. Also if it is too late."""
        is_too_late = not (job.stream().replayable and job.passes_left)
        return is_too_late or found.sketch_bytes <= self.nbytes(forest_edges, found.totals.updates)
