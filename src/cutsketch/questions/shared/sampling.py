"""What estimates and tests do alike: they choose a rate and make one pass at it, or else answer exactly."""

from cutsketch.base.errors import InputError
from cutsketch.base.settings import Kind, Settings
from cutsketch.engine.job import Job
from cutsketch.questions.shared.rates import DEFAULT_SAMPLE_FAILURE
from cutsketch.updates.all_vertices import AllVertices


def sampling_settings(job: Job, kind: Kind = "edge", k: int = 1) -> Settings:
    return job.settings(kind, k, failure_probability=DEFAULT_SAMPLE_FAILURE)


def vertices_to_sample(job: Job, sample_rate: float | None) -> AllVertices | None:
    """None where nothing will be sampled."""
    if job.saved or sample_rate == 1:
        return None
    if (all_vertices := job.all_vertices()) is None:
        raise InputError(
            "a sample needs the number of vertices in advance: pass --vertices N (for the ids 0 to N - 1) or "
            "--vertices FILE, use a format that states it, or pass --sample-rate 1"
        )
    return all_vertices if all_vertices.size else None
