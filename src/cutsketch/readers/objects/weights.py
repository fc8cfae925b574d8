"""Which attribute of a graph's edges holds their weights."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from cutsketch.base.errors import InputError
from cutsketch.base.settings import brief_repr
from cutsketch.base.terminal import listing
from cutsketch.readers.layout.vocabulary import plain
from cutsketch.readers.score_attributes import NumberRole

Edge = tuple[Any, Any, Mapping[Any, Any]]  # The labels of its ends, and its attributes.


def weight_attribute(edges: Callable[[], Iterator[Edge]], wanted: Any, role: NumberRole) -> tuple[Any, tuple[str, ...]]:
    """The attribute, which every edge must have, and the notices."""
    counts: dict[Any, int] = {}
    total = 0
    for _, _, attributes in edges():
        total += 1
        for name in attributes:
            counts[name] = counts.get(name, 0) + 1
    if not total:
        return None, ()
    chosen = _likeliest(list(counts), role) if wanted is None else _named(list(counts), wanted, role)
    if counts[chosen] < total:
        u, v = next((u, v) for u, v, attributes in edges() if chosen not in attributes)
        raise InputError(
            f"the graph's edge {brief_repr(u)} - {brief_repr(v)} has no {brief_repr(chosen)}, which is missing on "
            f"{total - counts[chosen]:,} of {total:,}; give every edge one, or pass another {role.noun}_column"
        )
    if wanted is None and any(name != chosen and plain(str(name)) == "capacity" for name in counts):
        return chosen, (f"using the edges' {chosen!r} as the {role.noun}, not their capacity",)
    return chosen, ()


def _named(names: list[Any], wanted: Any, role: NumberRole) -> Any:
    matches = [wanted] if wanted in names else [name for name in names if str(name).lower() == str(wanted).lower()]
    if len(matches) != 1:
        raise InputError(
            f"{role.noun}_column={brief_repr(wanted)} names no attribute of the graph's edges: {_have(names)}"
        )
    return matches[0]


def _likeliest(names: list[Any], role: NumberRole) -> Any:
    if not names:
        raise InputError(f"{role.noun}s were asked for, but the graph's edges have none")
    found = role.likeliest({str(name).lower() for name in names})
    if len(found) != 1:
        raise InputError(
            f"cannot tell which attribute of the graph's edges is the {role.noun}: {_have(names)}; "
            f"pass {role.noun}_column"
        )
    return _named(names, found[0], role)


def _have(names: list[Any]) -> str:
    return f"they have {listing(list(map(brief_repr, names[:50])), len(names)) or 'none'}"
