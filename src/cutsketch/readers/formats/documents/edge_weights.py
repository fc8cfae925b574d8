"""Which attribute of a document's edges is their weight."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from cutsketch.base.errors import InputError
from cutsketch.base.settings import brief_repr
from cutsketch.readers.score_attributes import NumberRole

_MOST_SHOWN_NAMES = 30


class EdgeWeights:
    def __init__(self, name: str, wanted: str | int | None, place: Callable[[int], str], role: NumberRole) -> None:
        self._name, self._place, self._noun = name, place, role.noun
        self._wanted = None if wanted is None else str(wanted)
        self._role = role if self._wanted is None else role._replace(names=((self._wanted.strip().lower(),),))
        self._chosen: str | None = None
        self._first_without: int | None = None
        self._others: dict[str, None] = {}

    def of(self, attributes: Mapping[str, Any], at: int) -> float:
        """The edge's weight, or 1 if it has none. `check` says whether that is allowed."""
        filled = {key.lower(): value for key, value in attributes.items() if value not in (None, "")}
        # Another name may differ from it only in case.
        if self._wanted is not None and attributes.get(self._wanted) not in (None, ""):
            filled[self._wanted.strip().lower()] = attributes[self._wanted]
        if not (likeliest := self._role.likeliest(filled)):
            self._first_without = at if self._first_without is None else self._first_without
            if len(self._others) < _MOST_SHOWN_NAMES:
                self._others |= dict.fromkeys(attributes)
            return 1.0
        found, *rivals = likeliest
        if rivals:
            raise InputError(
                f"{self._place(at)}: the {self._noun} could be {found!r} or {rivals[0]!r}; "
                f"choose, as with --{self._noun} {found}"
            )
        if found != (self._chosen or found):
            raise InputError(
                f"{self._place(at)}: this edge has {found!r}, but earlier ones have {self._chosen!r}; "
                f"choose with --{self._noun}"
            )
        self._chosen = found
        try:
            weight = math.nan if isinstance(filled[found], bool) else float(filled[found])
        except (ValueError, TypeError, OverflowError):
            weight = math.nan
        if not math.isfinite(weight):
            raise InputError(f"{self._place(at)}: the {self._noun} {brief_repr(filled[found])} is not a finite number")
        return weight

    def check(self, note: Callable[[str], None], *, one_by_default: bool) -> None:
        """`one_by_default` is for formats that leave out a `weight` of 1."""
        if self._first_without is not None and self._chosen is None:
            sought = f"a {self._noun}" if self._wanted is None else f"the attribute {brief_repr(self._wanted)}"
            others = ", ".join(map(brief_repr, list(self._others)[:_MOST_SHOWN_NAMES]))
            there = f"; --{self._noun} can name one of {others}" if others else ", or any other attribute"
            raise InputError(f"{self._name}: {self._noun}s were asked for, but no edge has {sought}{there}")
        if self._first_without is not None and not (one_by_default and self._chosen == "weight"):
            raise InputError(f"{self._place(self._first_without)}: the edge has no {self._chosen!r}, unlike others")
        if self._wanted is None and self._chosen not in (None, self._noun):
            note(f"{self._name}: using the attribute {self._chosen!r} as the {self._noun}")
