"""A view as text for a person: its words, above a line that says what was read and how far to trust it."""

from collections.abc import Callable, Sequence
from typing import Any

from cutsketch.base.memory.resources import format_size
from cutsketch.base.terminal import LISTED, listing, plural, printable, shown
from cutsketch.output.view import Facts, View


def as_text(view: View) -> str:
    headline, details = view.wording()
    return "\n".join([headline, *details, *_beside_the_theorem(view.facts.get("paper")), _footer(view.facts)])


def first_few(items: Sequence[Any], spelled: Callable[[Any], str] = shown) -> str:
    """With the number of the others, which are never looked at."""
    return listing(list(map(spelled, items[:LISTED])), len(items))


def as_of(facts: Facts) -> str:
    return "" if facts["time"] is None else f"As of {printable(str(facts['time']))}"


def _beside_the_theorem(run: Facts | None) -> list[str]:
    if run is None:
        return []
    count = plural(run["repetitions"], "repetition") if run["samples"] is None else plural(run["samples"], "sample")
    kept = ", ".join(f"{format_size(nbytes)} in pass {i}" for i, nbytes in enumerate(run["pass_bytes"], 1))
    value = "" if run["bound_bytes"] is None else f", or {format_size(run['bound_bytes'])} with a constant of 1"
    return [f"{count}; {kept}. The bound is {run['bound']}{value}: {run['theorem']}."]


def _footer(facts: Facts) -> str:
    trust = facts["guarantee"]
    if trust == "probabilistic":
        trust = f"wrong with probability at most {facts['failure_probability']:.2g}"
    read = plural(facts["updates"], "update") + (f" in {facts['passes']} passes" if facts["passes"] > 1 else "")
    sizes = f"{plural(facts['vertices'], 'vertex')}, {read}, {format_size(facts['sketch_bytes'])} kept; {trust}."
    return ": ".join(filter(None, [as_of(facts), sizes]))
