"""A refusal at the memory cap that names a cap which would do. That takes one more pass, to size the input."""

import contextlib
import traceback
from collections.abc import Callable, Iterator

from cutsketch.base.resources import OverTheCap
from cutsketch.drivers.job import Job
from cutsketch.output.tables import TABLE_BYTES_A_VERTEX
from cutsketch.storage import sketch_file
from cutsketch.summaries.census import Census, Size


@contextlib.contextmanager
def naming_enough(job: Job, ceiling: Callable[[Size], int]) -> Iterator[None]:
    """`ceiling` gives the most that the job's stream claims beside its labels. A pipe's refusal stays as it is."""
    try:
        yield
    except OverTheCap as refusal:
        if refusal.suffices or job.client is not None or not (job.stream().replayable and job.passes_left):
            raise
        traceback.clear_frames(refusal.__traceback__)  # They hold all that the work had kept.
        size, overhead = job.executor.run(Census(), job.stream(capacity_limit=None)), job.resources.overhead
        beside = job.resources.held_elsewhere + job.resources.held_for_reading
        work, vertices = size.label_bytes + beside, size.vertices
        if saved := list(map(sketch_file.size_of, job.saved)):
            from cutsketch.summaries.ceilings import saved_ceiling, sketch_ceiling

            work += saved_ceiling(saved) + size.label_bytes
            vertices += sum(each.rows for each in saved)
            work += sketch_ceiling(saved[0].settings, vertices, size.updates) if size.updates else 0
        else:
            work += ceiling(size)
        if overhead is not None:
            work += overhead.most_bytes + overhead.writes_a_table * TABLE_BYTES_A_VERTEX * vertices
        raise refusal.raised_to(work) from None


def naming_enough_for_saved(job: Job) -> contextlib.AbstractContextManager[None]:
    """Saved sketches bring their own settings."""
    return naming_enough(job, lambda size: 0)
