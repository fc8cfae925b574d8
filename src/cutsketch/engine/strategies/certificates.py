"""From a job to a certificate, by each strategy, and the memory that each takes."""

from cutsketch.base.settings import Kind, Settings
from cutsketch.engine.job import Job
from cutsketch.engine.strategies import one_pass
from cutsketch.engine.strategies.choice import Strategy, run_the_cheapest
from cutsketch.engine.strategies.refusals import advising_more_passes, naming_a_cap_that_will_do
from cutsketch.output.tables import listing_bytes
from cutsketch.summaries.input_size import InputSize
from cutsketch.summaries.labelled import LabelledCertificate


def recover(
    job: Job, kind: Kind, k: int | None, *, any_kind: bool = False, lean: bool = False
) -> tuple[LabelledCertificate, int]:
    """A subgraph with every cut below k, and that k: for None, the saved sketch's own."""
    if job.saved:
        with naming_a_cap_that_will_do(job):
            state = one_pass.fill(job, one_pass.begin(job, kind, k, any_kind=any_kind))
            k = state.settings.asked_k(k)
            return state.certificate(k, job.repeats), k
    settings = job.settings(kind, k)

    def by_forests() -> LabelledCertificate:
        return one_pass.forests(job, settings, only_cuts=True).certificate(settings.k, job.repeats)

    def by_the_filter() -> LabelledCertificate:
        from cutsketch.engine.strategies.filtering import filtered

        with advising_more_passes(job):
            return filtered(job, settings, lean=lean)

    def by_a_sketch() -> LabelledCertificate:
        with advising_more_passes(job):
            return one_pass.fitted_sketch(job, settings).certificate(settings.k, job.repeats)

    ways = {Strategy.FORESTS: by_forests, Strategy.FILTER: by_the_filter, Strategy.SKETCH: by_a_sketch}
    with naming_a_cap_that_will_do(job, lambda size: _most_bytes(job, settings, lean, size)):
        found = run_the_cheapest(job, ways)
    return job.counted(found), settings.k


def _most_bytes(job: Job, settings: Settings, lean: bool, size: InputSize) -> int:
    from cutsketch.summaries.filter.budget import Budget, CutsNeeded

    # Single failures are listed. There are seldom more than two for each vertex of one or two edges.
    listed = min(2 * size.thin_vertices, size.vertices) if lean and settings.k == 2 else 0
    answer = listing_bytes(2 * listed, listed if settings.kind == "edge" else 0, size.vertices, size.text_bytes)
    if job.method != "auto":
        return one_pass.most_bytes(settings, size) + answer
    least = max(Budget(CutsNeeded(settings.kind, settings.k, lean), size.vertices, size.updates).least_bytes, answer)
    return least + 2 * one_pass.most_bytes(settings, size) if "passes" in job.given else least
