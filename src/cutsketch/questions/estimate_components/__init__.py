"""An estimate of the number of components."""

from cutsketch.engine.arguments import Purpose
from cutsketch.questions.shared.declarations import EstimateQuestion


class ComponentsEstimateQuestion(EstimateQuestion):
    """The number of components, within epsilon x n.

    A sample needs the vertices in advance: from `vertices`, from a format that states them, or from a first
    look at a short input. Where it would save little, the answer is exact.

    >>> estimate_components([(0, 1), (2, 3)], 0.25, vertices=5).estimate
    3
    """

    command = "estimate components"
    answered_by = f"{__name__}.answer:estimate_components"

    @property
    def purpose(self) -> Purpose:
        return Purpose(self.repeats, repeats_matter=False)
