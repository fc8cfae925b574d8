"""A view as text for a person: its words, above a line that says what was read and how far to trust it."""

from collections.abc import Callable, Sequence
from typing import Any

from cutsketch.base.memory.resources import format_size
from cutsketch.base.terminal import LISTED, listing, plural, printable, shown
from cutsketch.output.view import Facts, View


def as_text(view: View) -> str:
    headline, details = view.wording()
    return "\n".join([headline, *details, _footer(view.facts)])


def first_few(items: Sequence[Any], spelled: Callable[[Any], str] = shown) -> str:
    """With the number of the others, which are never looked at."""
    return listing(list(map(spelled, items[:LISTED])), len(items))


def as_of(facts: Facts) -> str:
    return "" if facts["time"] is None else f"As of {printable(str(facts['time']))}"


def _footer(facts: Facts) -> str:
    trust = facts["guarantee"]
    if trust == "probabilistic":
        trust = f"wrong with probability at most {facts['failure_probability']:.2g}"
    read = plural(facts["updates"], "update") + (f" in {facts['passes']} passes" if facts["passes"] > 1 else "")
    sizes = f"{plural(facts['vertices'], 'vertex')}, {read}, {format_size(facts['sketch_bytes'])} kept; {trust}."
    return ": ".join(filter(None, [as_of(facts), sizes]))
