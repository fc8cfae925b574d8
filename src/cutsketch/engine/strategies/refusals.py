"""A refusal at the memory cap that names a cap which would do. That takes one more pass, to size the input."""

import contextlib
import traceback
from collections.abc import Callable, Iterator

from cutsketch.base.memory.resources import OverTheCap
from cutsketch.engine.job import Job
from cutsketch.output.tables import TABLE_BYTES_A_VERTEX
from cutsketch.summaries.input_size import InputSize, MeasureInput


@contextlib.contextmanager
def naming_a_cap_that_will_do(job: Job, most_bytes: Callable[[InputSize], int] = lambda size: 0) -> Iterator[None]:
    """`most_bytes` is what the job's stream claims beside its labels, unless saved sketches bring their own settings.

    A pipe's refusal stays as it is.
    """
    try:
        yield
    except OverTheCap as refusal:
        if refusal.suffices or job.client is not None or not (job.stream().replayable and job.passes_left):
            raise
        traceback.clear_frames(refusal.__traceback__)  # They hold all that the work had kept.
        size, overhead = job.executor.run(MeasureInput(), job.stream(capacity_limit=None)), job.resources.overhead
        beside = job.resources.held_elsewhere + job.resources.held_for_reading
        work, vertices = size.label_bytes + beside, size.vertices
        if job.saved:
            from cutsketch.storage.saved_size import most_bytes_of_a_sum, size_of

            work += most_bytes_of_a_sum(job.saved, vertices, size.updates) + size.label_bytes
            vertices += sum(size_of(path)[1].rows for path in job.saved)
        else:
            work += most_bytes(size)
        if overhead is not None:
            work += overhead.most_bytes + overhead.writes_a_table * TABLE_BYTES_A_VERTEX * vertices
        raise refusal.raised_to(work) from None


@contextlib.contextmanager
def advising_more_passes(job: Job) -> Iterator[None]:
    """For a sketch that is kept only because the input cannot be read again."""
    try:
        yield
    except OverTheCap as refusal:
        if job.method != "auto":
            raise
        if not job.stream().replayable:
            raise refusal.advising("A file would do with less than a pipe: it can be read again") from None
        if not job.passes_left:
            raise refusal.advising("A larger --passes would do with less") from None
        raise
