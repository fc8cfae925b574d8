"""The cut vertices of a certificate."""

from cutsketch.engine.answers.naming import network_of
from cutsketch.engine.answers.outages import cut_off_by_failed_edges
from cutsketch.graph.blocks import losses_by_vertex, vertex_splits
from cutsketch.graph.forest import components
from cutsketch.graph.scan import thin
from cutsketch.output.tables import lazy_rows
from cutsketch.output.view import Marks, SmallGraph
from cutsketch.questions.shared.single_failures import Failures, SingleFailures
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.updates.labels.names import Label


class CutVertices(SingleFailures):
    """The answer of `cut_vertices`: the vertices whose loss splits a component.

    Its table has the columns `vertex` and `cuts_off`, with the worst vertex first.

    Attributes:
        cut_vertices: their labels, in order.
        cuts_off: for each of those, how many vertices of its component it parts from the largest remainder.
    """

    question: str = "cut-vertices"
    cut_vertices: tuple[Label, ...]
    cuts_off: tuple[int, ...] = ()
    _noun, _unit = "cut vertex", "vertex"

    def _marks(self, graph: SmallGraph) -> Marks:
        return super()._marks(graph)._replace(weak_vertices=set(self.cut_vertices))


def cut_vertices(found: LabelledCertificate) -> CutVertices:
    at, cuts_off, rest = losses_by_vertex(vertex_splits(found.n, thin(found.n, found.edges, 2)))
    order = found.labels.in_order(at)
    return CutVertices(
        cut_vertices=lazy_rows(found.labels, vertex=at[order]),
        cuts_off=lazy_rows(found.labels, {"cuts_off": cuts_off[order]}),
        _failures=Failures(found.labels, {"vertex": at[order]}, cuts_off[order], rest[order]),
        _components=0 if len(at) else components(found.n, found.edges).parts,
        cut_off=cut_off_by_failed_edges(found),
        _network=network_of(found),
        **found.facts(),
    )
