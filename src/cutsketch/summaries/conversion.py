"""Between vertex samples, which format 1 saved for every method, and the summaries that have replaced them.

Their tables have nothing in common. So one is turned into another only if every edge can be peeled out of it.
"""

from collections.abc import Callable

import numpy as np

from cutsketch.base.edges import Edges, join
from cutsketch.base.errors import MemoryLimitError
from cutsketch.base.jit import Array
from cutsketch.base.keyed import slices
from cutsketch.base.limits import MAX_COUNT
from cutsketch.base.memory.resources import Resources
from cutsketch.base.settings import Settings
from cutsketch.graph.adjacency import distinct
from cutsketch.sketch.boundary import EXHAUSTED, NO_GROUP, Tables
from cutsketch.sketch.listing import listed_edges
from cutsketch.summaries.base import Summary, work_bytes
from cutsketch.summaries.forests.scan_first import Forests
from cutsketch.summaries.kinds import summary_for
from cutsketch.summaries.linear.edge import EdgeRows
from cutsketch.summaries.linear.sampled_forests import SampledForests
from cutsketch.summaries.linear.samples import Sampling

_AT_ONCE = 1 << 20


def has_only_lists(summary: Summary) -> bool:
    """Whether it is made for samples, but no vertex has the degree to be in them."""
    return isinstance(summary, SampledForests) and bool(summary.enrol_from) and not len(summary.nodes.enrolled)


def converted(
    old: Summary, ids: Array, settings: Settings, sampling: Sampling | None, resources: Resources
) -> Summary | None:
    """The same graph with these samples, or with none, if that can be told. Its counts may be negative."""
    old.settle(ids)
    edges = _edges_of(old, ids)
    if edges is None or np.abs(edges.weight).max(initial=0) > MAX_COUNT:
        return None
    new = summary_for(settings, resources, sampling=sampling)
    try:
        for part in slices(edges.size, _AT_ONCE):
            new.add([edges.select(part)], ids)
        new.settle(ids)
    except MemoryLimitError:
        new.release()
        raise
    return new


def _edges_of(summary: Summary, ids: Array) -> Edges | None:
    if isinstance(summary, Forests):
        return summary.kept
    if isinstance(summary, EdgeRows):
        return _peeled_whole(summary, ids, lambda found: distinct(len(ids), found))
    assert isinstance(summary, SampledForests)
    nodes, n = summary.nodes, len(ids)

    def of_vertices(lifted: Edges) -> Edges:
        return distinct(n, lifted.renumbered(nodes.owner))

    # An edge that one sample gives is taken out of all the others, so samples give up far more than one table would.
    lifted = _peeled_whole(summary.lifted, nodes.ids, lambda found: join(nodes.lift(of_vertices(found), n)))
    return lifted and join([listed_edges(summary.exact.rows, ids, summary.resources), of_vertices(lifted)])


def _peeled_whole(sketch: EdgeRows, ids: Array, completed: Callable[[Edges], Edges]) -> Edges | None:
    """Ask each row alone, for as long as that helps. `completed` gives all that some edges show, each once."""
    rows, resources = sketch.rows, sketch.resources
    known, tables = listed_edges(rows, ids, resources), Tables.of(rows, ids)
    alone = np.where(tables.depth > 0, np.arange(len(ids)), NO_GROUP).astype(np.int32)
    while tables.depth.any():
        found, status = tables.peel(alone, known, rows.shape.cells, resources)
        resources.require(work_bytes(len(ids), known.size + found.size))
        before, known = known.size, completed(join([known, found]))
        if (status == EXHAUSTED).all():
            break
        if known.size == before:
            return None
    return known
