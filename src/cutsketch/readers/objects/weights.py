"""Which attribute of a graph's edges holds their weights."""

import collections
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

from cutsketch.base.errors import InputError
from cutsketch.base.settings import brief_repr
from cutsketch.base.terminal import listing, plural
from cutsketch.readers.layout import vocabulary
from cutsketch.readers.score_attributes import NumberRole


def weight_attribute(edges: Iterable[Mapping[Any, Any]], wanted: Any, role: NumberRole) -> tuple[Any, tuple[str, ...]]:
    """The attribute, or None if there is none, and the notices. `edges` has the attributes of each edge."""
    counts: collections.Counter[Any] = collections.Counter()
    numeric, total = set(), 0
    for attributes in edges:
        total += 1
        for name, value in attributes.items():
            counts[name] += 1
            if name not in numeric and isinstance(value, numbers.Number) and not isinstance(value, bool):
                numeric.add(name)
    if not total:
        return None, ()
    chosen = _likeliest(list(counts), numeric, role) if wanted is None else _named(list(counts), wanted, role)
    if chosen is None and role.noun == "score":
        raise InputError("scores were asked for, but the graph's edges have none")
    if chosen is None:
        return None, ("warning: weights were asked for, but the graph's edges have none, so each weighs 1",)
    notices = []
    if wanted is None and any(name != chosen and _plain(name) == "capacity" for name in counts):
        notices.append(
            f"using the edges' {chosen!r} as the {role.noun}, not their capacity; {role.noun}_column chooses"
        )
    if missing := total - counts[chosen]:
        notices.append(f"warning: {chosen!r} is missing on {plural(missing, 'edge')} of {total:,}, and counts as 1")
    return chosen, tuple(notices)


def _named(names: list[Any], wanted: Any, role: NumberRole) -> Any:
    matches = [wanted] if wanted in names else [name for name in names if str(name).lower() == str(wanted).lower()]
    if len(matches) != 1:
        raise InputError(
            f"{role.noun}_column={brief_repr(wanted)} names no attribute of the graph's edges: {_have(names)}"
        )
    return matches[0]


def _likeliest(names: list[Any], numeric: set[Any], role: NumberRole) -> Any:
    for name in (*role.preferred, "weight"):
        if name in names:
            return name
    known = [name for name in names if _plain(name) in vocabulary.WEIGHT_NAMES]
    if len(known) == 1:
        return known[0]
    if known or numeric:
        raise InputError(
            f"cannot tell which attribute of the graph's edges is the {role.noun}: {_have(names)}; "
            f"pass {role.noun}_column"
        )
    return None


def _plain(name: Any) -> str:
    return vocabulary.plain(str(name))


def _have(names: list[Any]) -> str:
    return f"they have {listing(list(map(brief_repr, names[:50])), len(names)) or 'none'}"
