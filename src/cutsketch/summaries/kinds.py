"""Which summary some settings call for."""

from cutsketch.base.memory.resources import Resources
from cutsketch.base.settings import Settings
from cutsketch.summaries import theorems
from cutsketch.summaries.base import Footprint, Summary
from cutsketch.summaries.forests.scan_first import Forests
from cutsketch.summaries.forests.spanning import SpanningForest
from cutsketch.summaries.linear.edge import Doubling, EdgeRows
from cutsketch.summaries.linear.sampled_forests import SampledForests
from cutsketch.summaries.linear.samples import Sampling
from cutsketch.summaries.linear.vertex import VertexRows


def summary_for(
    settings: Settings, resources: Resources, *, only_cuts: bool = False, sampling: Sampling | None = None
) -> Summary:
    """A `sampling` is that of a saved sketch, which goes on with it."""
    if sampling or (settings.kind == "vertex" and settings.is_sized_by_proof):
        return SampledForests(sampling or Sampling.of_the_paper(settings), settings.seed, resources)
    if settings.deterministic:
        return Forests(settings.k, resources) if settings.k > 1 else SpanningForest(resources, thin_early=only_cuts)
    if settings.kind == "vertex":
        return VertexRows.of(settings, resources)
    return Doubling(settings, resources) if settings.method == "paper" else EdgeRows.of(settings, resources)


def sampling_of(summary: Summary) -> Sampling | None:
    return summary.nodes.sampling if isinstance(summary, SampledForests) else None


def footprint_of(settings: Settings, n: int, updates: int) -> Footprint:
    """Of one pass into a state, and of a question to it."""
    return summary_for(settings, Resources(1)).footprint(max(n, 1), updates, settings.k)


def paper_run(summary: Summary, settings: Settings, n: int, nbytes: int) -> theorems.PaperRun | None:
    if settings.method != "paper":
        return None
    if isinstance(summary, Doubling):
        return theorems.EDGE_CERTIFICATE.run(n, settings.k, [nbytes], repetitions=len(summary.layers))
    if sampling := sampling_of(summary):
        return theorems.VERTEX_CERTIFICATE.run(n, settings.k, [nbytes], samples=sampling.samples)
    return theorems.VERTEX_INSERTIONS.run(n, settings.k, [nbytes], repetitions=1)
