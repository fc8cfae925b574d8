"""The components of a certificate, once some vertices have failed."""

from collections.abc import Iterable

import numpy as np

from cutsketch.base.errors import InputError
from cutsketch.engine.answers.subgraph import Subgraph
from cutsketch.graph.forest import spanning_forest
from cutsketch.output.text import first_few
from cutsketch.output.view import Marks, SmallGraph, Wording
from cutsketch.questions.components.answer import Components
from cutsketch.questions.shared.grouping import grouping_fields
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.updates.labels.names import Label


class ComponentsWithout(Components):
    """The answer of `components_without`: the components that are left when some vertices fail.

    `vertices` counts the failed vertices too; the components, the forest and the table do not have them.

    Attributes:
        k: the k of the summary that answered, which is more than the number of failed vertices.
        without: the labels of the failed vertices.
    """

    question: str = "vertex-connectivity"
    k: int
    without: tuple[Label, ...]

    def _wording(self) -> Wording:
        return Wording(f"Without {first_few(self.without) or 'any vertex'}: {self._sizes_text('component')}")

    def _marks(self, graph: SmallGraph) -> Marks:
        return super()._marks(graph)._replace(weak_vertices=self.without, weak_meaning="the failed vertices")


def components_without(found: LabelledCertificate, k: int, without: Iterable[Label]) -> ComponentsWithout:
    """Corollary 3.6 of "Tight Bounds for Vertex Connectivity in Dynamic Streams"."""
    removed = np.array(list(dict.fromkeys(map(found.labels.vertex, without))), np.int64)
    if len(removed) >= k:
        raise InputError(
            f"--without takes fewer than k = {k} vertices, not {len(removed)}; raise -k to {len(removed) + 1}"
        )
    alive = np.ones(found.n, np.bool_)
    alive[removed] = False
    labels = found.labels.subset(alive)
    edges = found.edges.among(alive)
    partition, in_forest = spanning_forest(labels.count, edges)
    return ComponentsWithout(
        k=k,
        without=tuple(found.labels.names(removed)),
        forest=Subgraph(labels, edges.select(in_forest).unweighted(), found.notes.inputs),
        **grouping_fields(found, labels, partition),
        **found.facts(witnessed=partition.parts <= 1),
    )
