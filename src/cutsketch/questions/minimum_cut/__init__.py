"""The exact minimum cut."""

from cutsketch.engine.arguments import Purpose
from cutsketch.engine.question import Question


class MinimumCutQuestion(Question):
    """An exact minimum cut of any size.

    Two passes, in O(n) words on a simple graph, after "A Simple Semi-Streaming Algorithm for Global Minimum
    Cuts" by Assadi and Dudeja. A large sparse file with deletions is filtered, which can take more passes, and a pipe
    is spooled to disk. A saved edge sketch answers if it holds every edge, or the cut is below its k. Weights, if they
    are used, are capacities and must be whole numbers.

    >>> minimum_cut([("a", "b", 5), ("b", "c", 2), ("a", "c", 1)], weighted=True).cut
    EdgeCut(side=('c',), edges=(('c', 'a', 1), ('c', 'b', 2)))
    """

    command = "mincut"
    answered_by = f"{__name__}.two_pass:in_two_passes"
    checked_by = f"{__name__}.check:MinimumCutCheck"

    @property
    def purpose(self) -> Purpose:
        return Purpose(self.repeats, weights_matter=True)
