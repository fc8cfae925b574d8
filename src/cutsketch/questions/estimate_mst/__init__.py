"""An estimate of the weight of a minimum spanning tree."""

from dataclasses import dataclass
from typing import Annotated

from cutsketch.base.options import Option, Written
from cutsketch.engine.arguments import Purpose
from cutsketch.questions.shared.declarations import EstimateQuestion


@dataclass(frozen=True, kw_only=True)
class SpanningTreeEstimateQuestion(EstimateQuestion):
    """The weight of a minimum spanning tree, within a factor 1 + epsilon.

    The input's weights are always used, and a deletion names its weight. With neither `max_weight` nor `sample_rate`
    the answer is exact. A disconnected graph gets the weight of its minimum spanning forest; the interval holds for
    it, and the factor is not promised.

    >>> estimate_mst([("a", "b", 2), ("b", "c", 1), ("a", "c", 5)]).estimate
    3
    """

    command = "estimate mst"
    answered_by = f"{__name__}.answer:estimate_mst"

    max_weight: Annotated[float | None, Option("The largest weight; it sets the rate.", "W", Written.NUMBER)] = None
    min_weight: Annotated[float | None, Option("The least weight; by default 1.", "W", Written.NUMBER)] = None

    @property
    def purpose(self) -> Purpose:
        return Purpose(self.repeats, repeats_matter=False, weights_are_lengths=True)
