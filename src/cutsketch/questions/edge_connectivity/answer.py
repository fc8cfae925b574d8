"""The edge connectivity of a certificate, up to k."""

from cutsketch.base.edges import Edges
from cutsketch.graph.flow import cut_between
from cutsketch.graph.mincut import minimum_cut
from cutsketch.graph.scan import certificate, thin
from cutsketch.questions.shared.connectivity import Connectivity, connectivity_fields, pair_of
from cutsketch.questions.shared.cuts import EdgeCut, LeastCut, either_way
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.updates.labels.names import Pair


class EdgeConnectivity(Connectivity):
    """The answer of `edge_connectivity`: whether a graph, or one pair, survives any k - 1 edge failures.

    Attributes:
        cut: a minimum `EdgeCut`. It is None if the answer is yes, or there are fewer than two vertices.
    """

    question: str = "edge-connectivity"
    cut: EdgeCut | None


def edge_connectivity(found: LabelledCertificate, k: int, between: Pair | None) -> EdgeConnectivity:
    n, pair = found.n, pair_of(found, between)

    def sparse_graph(found: LabelledCertificate) -> Edges:
        return certificate(n, thin(n, found.edges, k), k)

    def least_cut(read: LabelledCertificate) -> LeastCut | None:
        edges = sparse if read is found else sparse_graph(read)
        return cut_between(n, edges, *pair, k) if pair else minimum_cut(n, edges, k)

    sparse = sparse_graph(found)  # The answer is computed on the certificate itself, so "yes" is its check.
    value, cut = either_way(found, least_cut) or (k if n > 1 else 0, None)
    fields = connectivity_fields(found, k, value, pair, sparse)
    return EdgeConnectivity(cut=cut, **fields, **found.facts(repeats_matter=k > 1))
