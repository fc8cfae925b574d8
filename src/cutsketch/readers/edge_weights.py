"""Which attribute of a graph's edges is their weight, or their score: in a document, or in a library's graph."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.readers.options import ReadOptions

_MOST_SHOWN_NAMES = 30
# Each set comes before the next. Gephi's GML and D3 call a weight `value`.
_SCORES = (("score",), ("similarity",), ("match_probability",), ("weight",), ("value", "w"))
_CAPACITIES = (("weight",), ("capacity",), ("bandwidth", "cap", "multiplicity", "value", "w"))
_LENGTHS = (("weight",), ("cost", "distance", "length", "value", "w"), ("capacity",))


class EdgeWeights:
    """The weights of a graph's edges. It is shown each, and `check` says whether they agree. `place` names one."""

    def __init__(self, name: str, options: ReadOptions, place: Callable[[Any], str]) -> None:
        is_a_score = options.scored and not options.weighted
        self._name, self._place, self._noun = name, place, "score" if is_a_score else "weight"
        self._wanted = options.for_one_number_an_edge(name).weight_column
        self._names: tuple[tuple[str, ...], ...] = _LENGTHS if options.weights_are_lengths else _CAPACITIES
        if is_a_score or self._wanted is not None:
            self._names = _SCORES if self._wanted is None else ((str(self._wanted).strip().lower(),),)
        self._chosen: Any = None
        self._first_without: Any = None
        self._seen: dict[Any, None] = {}
        self._found: dict[tuple[Any, ...], Any] = {}  # By the keys that an edge has filled.

    def value_of(self, attributes: Mapping[Any, Any], at: Any) -> Any:
        """As it is stored, or None."""
        filled = tuple([key for key, value in attributes.items() if value is not None and not _is_blank(value)])
        if filled in self._found:
            return attributes[self._found[filled]]
        if len(self._seen) < _MOST_SHOWN_NAMES:
            self._seen |= dict.fromkeys(attributes)
        if not (likeliest := self._likeliest(filled)):
            self._first_without = at if self._first_without is None else self._first_without
            return None
        found, *rivals = likeliest
        if rivals:
            raise self._error(at, f"the {self._noun} could be {found!r} or {rivals[0]!r}", found)
        if self._chosen is not None and str(found).lower() != str(self._chosen).lower():
            raise self._error(at, f"this edge has {found!r}, but earlier ones have {self._chosen!r}", found)
        self._chosen = found
        if len(self._found) < _MOST_SHOWN_NAMES:
            self._found[filled] = found
        return attributes[found]

    def of(self, attributes: Mapping[Any, Any], at: Any) -> float:
        """The edge's weight, or 1 if it has none."""
        if (value := self.value_of(attributes, at)) is None:
            return 1.0
        try:
            weight = math.nan if isinstance(value, bool) else float(value)
        except (ValueError, TypeError, OverflowError):
            weight = math.nan
        if not math.isfinite(weight):
            raise InputError(f"{self._place(at)}: the {self._noun} {brief_repr(value)} is not a finite number")
        return weight

    def check(self, note: Callable[[str], None], *, one_by_default: bool = False) -> None:
        """`one_by_default` is for formats that leave out a `weight` of 1."""
        if self._first_without is not None and self._chosen is None:
            sought = f"a {self._noun}" if self._wanted is None else f"the attribute {brief_repr(self._wanted)}"
            others = ", ".join(map(brief_repr, list(self._seen)[:_MOST_SHOWN_NAMES]))
            there = f"; --{self._noun} can name one of {others}" if others else ", or any other attribute"
            raise InputError(f"{self._name}: {self._noun}s were asked for, but no edge has {sought}{there}")
        chosen = str(self._chosen).lower()
        if self._first_without is not None and not (one_by_default and chosen == "weight"):
            raise InputError(f"{self._place(self._first_without)}: the edge has no {self._chosen!r}, unlike others")
        has_a_rival = "capacity" in {str(key).lower() for key in self._seen}
        if self._wanted is None and self._chosen is not None and (chosen != self._noun or has_a_rival):
            note(f"{self._name}: using the attribute {self._chosen!r} as the {self._noun}")

    def _likeliest(self, keys: tuple[Any, ...]) -> list[Any]:
        """More than one leaves the choice to the user. An attribute of any other name is used only if it is named."""
        if self._wanted in keys:
            return [self._wanted]
        ranked = ([key for key in keys if str(key).lower() in equals] for equals in self._names)
        return next(filter(None, ranked), [])

    def _error(self, at: Any, cause: str, example: Any) -> InputError:
        return InputError(f"{self._place(at)}: {cause}; choose, as with --{self._noun} {example}")


def _is_blank(value: Any) -> bool:
    return isinstance(value, str) and not value
