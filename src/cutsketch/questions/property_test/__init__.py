"""The tests of six properties."""

import builtins
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Any, get_args

from cutsketch.base.errors import check_choice
from cutsketch.base.options import Option, Written
from cutsketch.engine.arguments import Purpose
from cutsketch.engine.question import Question
from cutsketch.questions.property_test.reasons import COUNTING_EDGES, PROPERTIES_OF_LINKS, Property
from cutsketch.questions.shared.declarations import Epsilon, SampleRate


def _checked_property(_: str, name: Any) -> Any:
    check_choice("the property", name, get_args(Property))
    return name


@dataclass(frozen=True)
class PropertyQuestion(Question):
    """Is it far from having a property?

    It accepts a graph that has the property, and rejects one that needs more than epsilon x m of its m edges changed.
    "eulerian" is connected, with an Euler path. "planar-bipartite" is bipartite, on your promise that it is planar.
    A sample needs the vertices in advance: from `vertices`, from a format that states them, or from a first
    look at a short input. Where it would save little, the answer is exact.

    >>> property_test([(0, 1), (1, 2), (2, 0)], "acyclic").witness.kind
    'cycle'
    """

    command, is_yes_or_no = "test", True
    answered_by = f"{__name__}.asking:test_property"
    checked_by = f"{__name__}.check:PropertyCheck"

    property: Annotated[
        Property, Option(f"One of {', '.join(get_args(Property))}.", "PROPERTY", Written.ARGUMENT, _checked_property)
    ]
    epsilon: Epsilon = 0.1
    _: KW_ONLY
    k: Annotated[int | None, Option("For edge-connected and vertex-connected.", "K", Written.INTEGER, flag="-k")] = None
    sample_rate: SampleRate = None

    @builtins.property
    def purpose(self) -> Purpose:
        return Purpose(self.repeats, self.property in COUNTING_EDGES, self.property in PROPERTIES_OF_LINKS)
