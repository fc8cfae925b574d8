"""The minimum cut of a recovered graph. `two_pass.py` recovers one that has it, however large it is."""

from cutsketch.base.limits import MAX_TOTAL_CAPACITY
from cutsketch.base.terminal import plural
from cutsketch.engine.answers.answer import Answer, held, is_by_capacity
from cutsketch.engine.answers.naming import network_of
from cutsketch.graph import mincut
from cutsketch.graph.adjacency import contract
from cutsketch.graph.forest import Partition, singletons
from cutsketch.output.view import Figure, Wording
from cutsketch.questions.shared.cuts import EdgeCut, LeastCut, cut_figure, cut_lines, either_way
from cutsketch.summaries.base import work_bytes
from cutsketch.summaries.labelled import LabelledCertificate


class MinimumCut(Answer):
    """The answer of `minimum_cut`. The cut is always a true one; only its being the least can be left to chance.

    Attributes:
        value: the number of edges in the cut, or their total capacity.
        cut: the `EdgeCut`, or None if there are fewer than two vertices.
    """

    question: str = "mincut"
    value: int
    cut: EdgeCut | None

    def _wording(self) -> Wording:
        if self.cut is None:
            return Wording("With fewer than two vertices there is no cut.")
        side, passes = plural(len(held(self.cut).side), "vertex"), plural(self.passes, "pass")
        return Wording(
            f"The minimum cut is {self.value:,}; it parts {side} from the rest ({passes}).",
            cut_lines(self.cut, by_capacity=is_by_capacity(self)),
        )

    def _figure(self) -> Figure:
        return cut_figure(self.cut, self.vertices)


def least_cut_below(found: LabelledCertificate, k: int, classes: Partition | None = None) -> MinimumCut | None:
    """The minimum cut, if the graph is whole or the cut is below k."""
    part, parts = classes or singletons(found.n)

    def least_cut(read: LabelledCertificate) -> LeastCut | None:
        edges = read.edges if parts == read.n else contract(read.edges, part, parts)
        read.labels.resources.require(work_bytes(parts, edges.size))
        least = mincut.minimum_cut(parts, edges, MAX_TOTAL_CAPACITY if read.whole else k)
        return least and (least[0], least[1][part])

    if (least := either_way(found, least_cut)) is None and found.n > 1:
        return None
    value, cut = least or (0, None)
    facts = found.facts(repeats_matter=True, witnessed=value == 0)
    return MinimumCut(value=value, cut=cut, _network=network_of(found), **facts)
