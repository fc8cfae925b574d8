"""The properties that can be tested, and the `reason` of a verdict in the words that `verify` expects."""

import math
import re
from typing import Literal, TypeAlias

ACCEPTED = "nothing speaks against it"
_GUESS = "it has about {} than a forest with the same components"
Property: TypeAlias = Literal[
    "connected", "edge-connected", "vertex-connected", "acyclic", "planar-bipartite", "eulerian"
]
COUNTING_EDGES = ("edge-connected", "acyclic", "eulerian")  # Parallel edges can change these.
PROPERTIES_OF_LINKS = ("acyclic", "eulerian")  # To these a capacity is no second edge.


def of_a_witness(kind: str, size: int = 0, *, odd: bool = False) -> str:
    return {
        "component": "no edge leaves this component",
        "cut": f"a cut has {size} edges" if size != 1 else "it has a bridge",
        "separator": f"a separator has size {size}",
        "cycle": f"it has {'an odd' if odd else 'a'} cycle",
        "odd-degrees": "more than two vertices have odd degree",
    }[kind]


def of_the_count(property: str, k: int, vertices: int, edges: int) -> str | None:
    """Where the number of edges alone rules the property out."""
    if property == "acyclic":
        return f"it has {_edges(edges)}, and a forest has at most {vertices - 1}" if edges >= vertices > 0 else None
    needed = math.ceil(vertices * k / 2) if k > 1 else vertices - 1
    too_few = edges < needed and property != "planar-bipartite"
    return f"it has {_edges(edges)}, and would need {needed}" if too_few else None


def of_a_surplus(edges: float) -> str:
    return _GUESS.format(_edges(round(edges), "more edge"))


def is_a_guess(property: str, reason: str) -> bool:
    return property == "acyclic" and re.fullmatch(_GUESS.format(r"\d+ more edges?"), reason) is not None


def in_todays_words(reason: object) -> object:
    """Release 1.0.0 wrote "1 edges", and its results still verify."""
    return reason.replace("it has 1 edges,", "it has 1 edge,") if isinstance(reason, str) else reason


def _edges(count: int, noun: str = "edge") -> str:
    return f"{count} {noun}" + ("s" if count != 1 else "")
