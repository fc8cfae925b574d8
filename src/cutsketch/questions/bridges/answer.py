"""The bridges of a certificate."""

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.engine.answers.naming import network_of
from cutsketch.engine.answers.outages import cut_off_by_failed_edges
from cutsketch.graph.blocks import bridge_splits
from cutsketch.graph.forest import components
from cutsketch.graph.scan import thin
from cutsketch.output.tables import lazy_rows
from cutsketch.output.view import Marks, SmallGraph
from cutsketch.questions.shared.single_failures import Failures, SingleFailures
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.updates.labels.names import Label


class Bridges(SingleFailures):
    """The answer of `bridges`: the edges whose loss splits a component.

    Its table has the columns `source`, `target` and `cuts_off`, with the worst bridge first.

    Attributes:
        bridges: each as a pair of labels with the smaller first, in order.
        cuts_off: for each of those, the number of vertices on its smaller side.
    """

    question: str = "bridges"
    bridges: tuple[tuple[Label, Label], ...]
    cuts_off: tuple[int, ...] = ()
    _noun, _unit = "bridge", "edge"

    def _marks(self, graph: SmallGraph) -> Marks:
        return super()._marks(graph)._replace(weak_edges=set(map(frozenset, self.bridges)))


def bridges(found: LabelledCertificate) -> Bridges:
    found = found.as_links()
    failures = _bridge_failures(found)
    _refuse_doubtful_bridges(found, *failures.columns.values())
    return Bridges(
        bridges=lazy_rows(found.labels, None, **failures.columns),
        cuts_off=lazy_rows(found.labels, {"cuts_off": failures.cuts_off}),
        cut_off=cut_off_by_failed_edges(found),
        _failures=failures,
        _components=0 if len(failures.cuts_off) else components(found.n, found.edges).parts,
        _network=network_of(found),
        **found.facts(repeats_matter=True),
    )


def _refuse_doubtful_bridges(found: LabelledCertificate, u: Array, v: Array) -> None:
    def keys(u: Array, v: Array) -> Array:
        key: Array = np.minimum(u, v).astype(np.int64) * found.n + np.maximum(u, v)
        return key

    if (pairs := found.doubtful_pairs()).size and (are_bridges := np.isin(keys(pairs.u, pairs.v), keys(u, v))).any():
        raise found.refusal(pairs.select(are_bridges))


def _bridge_failures(found: LabelledCertificate) -> Failures:
    edges = thin(found.n, found.edges, 2)
    at, below, above = bridge_splits(found.n, edges)
    ordered, rank = found.labels.ranks(np.append(edges.u[at], edges.v[at]))
    low, high = np.minimum(*rank.reshape(2, -1)), np.maximum(*rank.reshape(2, -1))
    order = np.argsort(low * len(ordered) + high)
    ends = {"source": ordered[low[order]], "target": ordered[high[order]]}
    return Failures(found.labels, ends, np.minimum(below, above)[order], np.maximum(below, above)[order])
