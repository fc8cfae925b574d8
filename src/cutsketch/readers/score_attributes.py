"""Whether the one number that a graph gives for each edge is its score or its weight, and by which names."""

from collections.abc import Container
from typing import NamedTuple

from cutsketch.readers.options import ReadOptions

# Each set comes before the next. Gephi's GML and D3 call a weight `value`.
_SCORES = (("score",), ("similarity",), ("match_probability",), ("weight",), ("value", "w"))
_CAPACITIES = (("weight",), ("capacity",), ("bandwidth", "cap", "multiplicity", "value", "w"))
_LENGTHS = (("weight",), ("cost", "distance", "length", "value", "w"), ("capacity",))


class NumberRole(NamedTuple):
    """What the number is for. An attribute of any other name is used only if the user names it."""

    noun: str
    names: tuple[tuple[str, ...], ...]

    @classmethod
    def of(cls, options: ReadOptions) -> "NumberRole":
        if options.scored and not options.weighted:
            return cls("score", _SCORES)
        return cls("weight", _LENGTHS if options.weights_are_lengths else _CAPACITIES)

    def likeliest(self, attributes: Container[str]) -> list[str]:
        """The best names among these, which are in lower case. More than one leaves the choice to the user."""
        for equals in self.names:
            if found := [name for name in equals if name in attributes]:
                return found
        return []
