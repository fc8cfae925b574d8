"""The k-edge-connected classes of a certificate."""

import numpy as np

from cutsketch.base.terminal import plural
from cutsketch.engine.answers.answer import is_by_capacity
from cutsketch.graph.classes import edge_classes
from cutsketch.graph.scan import thin
from cutsketch.output.view import Wording
from cutsketch.questions.shared.grouping import Grouping, grouping_fields
from cutsketch.summaries.labelled import LabelledCertificate


class EdgeComponents(Grouping):
    """The answer of `edge_components`: the classes of vertices that k edge-disjoint paths join.

    Its table has the columns `vertex` and `component`, the smallest member of the vertex's class.

    Attributes:
        k: the number of paths.
    """

    question: str = "edge-components"
    k: int
    _parts_noun = "classes"

    def _wording(self) -> Wording:
        joint = f"a capacity of {self.k:,}" if is_by_capacity(self) else plural(self.k, "edge-disjoint path")
        return Wording(f"Joined by {joint}: {self._sizes_text('class')}")


def edge_components(found: LabelledCertificate, k: int) -> EdgeComponents:
    partition = edge_classes(found.n, thin(found.n, found.edges, k), k)
    if (pairs := found.doubtful_pairs().crossing(partition.part)).size:
        counted = edge_classes(found.n, thin(found.n, found.counting_repeats().edges, k), k)
        if counted.parts != partition.parts:
            joined_first = np.argsort(counted.part[pairs.u] != counted.part[pairs.v], kind="stable")
            raise found.refusal(pairs.select(joined_first))
    return EdgeComponents(k=k, **grouping_fields(found, found.labels, partition), **found.facts(repeats_matter=k > 1))
