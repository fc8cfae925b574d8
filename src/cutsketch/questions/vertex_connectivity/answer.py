"""The vertex connectivity of a certificate, up to k."""

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array
from cutsketch.engine.answers.naming import sorted_names
from cutsketch.graph import separators
from cutsketch.graph.scan import thin
from cutsketch.questions.shared.connectivity import Connectivity, connectivity_fields, pair_of
from cutsketch.questions.shared.cuts import VertexCut
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.updates.labels.names import Pair


class VertexConnectivity(Connectivity):
    """The answer of `vertex_connectivity`: whether a graph, or one pair, survives any k - 1 vertex failures.

    Attributes:
        cut: a minimum `VertexCut`. It is None if the answer is yes, or the graph is complete and so has none.
    """

    question: str = "vertex-connectivity"
    cut: VertexCut | None


def vertex_connectivity(found: LabelledCertificate, k: int, between: Pair | None) -> VertexConnectivity:
    n, pair = found.n, pair_of(found, between)
    rest = sparse = thin(n, found.edges, k).unweighted()
    if pair is None:
        value, separator = separators.minimum_separator(n, sparse, k)
    else:
        rest = sparse.select(~(np.isin(sparse.u, pair) & np.isin(sparse.v, pair)))
        direct = sparse.size - rest.size
        separator = separators.separator_between(n, rest, *pair, k - direct)
        value = k if separator is None else len(separator) + direct
        if direct and separator is not None:
            found = found.noting(
                "the two are adjacent: their edge counts as one path, and must fail with the separator"
            )
    cut = None if separator is None else _vertex_cut(found, rest, separator, pair)
    fields = connectivity_fields(found, k, value, pair, sparse)
    return VertexConnectivity(cut=cut, **fields, **found.facts(witnessed=cut is None))


def _vertex_cut(found: LabelledCertificate, edges: Edges, separator: Array, pair: tuple[int, int] | None) -> VertexCut:
    """Name a separator, after removing it."""
    pieces = separators.components_without(found.n, edges, separator)
    candidates = np.unique(pieces.part[list(pair)]) if pair else np.setdiff1d(pieces.part, pieces.part[separator])
    if len(candidates) < 2:
        raise AssertionError("a separator separates nothing; this is a bug in cutsketch")
    side = np.flatnonzero(pieces.part == candidates[pieces.sizes()[candidates].argmin()])
    return VertexCut(sorted_names(found.labels, separator), sorted_names(found.labels, side))
