"""The one place where it is decided what is kept of a stream."""

import enum
from collections.abc import Callable, Collection, Mapping
from typing import TypeVar

from cutsketch.base.errors import UnexpectedDeletion
from cutsketch.base.memory.resources import OverTheCap
from cutsketch.engine.job import Job

Outcome = TypeVar("Outcome")


class Strategy(enum.Enum):
    """A way to what a question needs."""

    SAVED = enum.auto()  # Add up saved sketches, and any streams beside them.
    FORESTS = enum.auto()  # One pass, in which a deletion is an error.
    SKETCH_OF_INSERTIONS = enum.auto()  # Likewise, under another method than `auto`.
    FILTER = enum.auto()  # Several passes, in memory that follows the vertices.
    SKETCH = enum.auto()  # One pass, into a linear sketch.


def choose(job: Job, offered: Collection[Strategy], *, only_inserts: bool) -> Strategy:
    """The cheapest of the strategies that a question offers. Each offers SKETCH, and SAVED if it takes saved ones."""
    if job.saved:
        return Strategy.SAVED
    if only_inserts and job.method == "auto" and Strategy.FORESTS in offered:
        return Strategy.FORESTS
    if only_inserts and Strategy.SKETCH_OF_INSERTIONS in offered:
        return Strategy.SKETCH_OF_INSERTIONS
    if job.method == "auto" and job.can_read_again and Strategy.FILTER in offered:
        return Strategy.FILTER
    return Strategy.SKETCH


def run_the_cheapest(
    job: Job,
    ways: Mapping[Strategy, Callable[[], Outcome]],
    *,
    guess: bool | None = None,
    may_filter_instead: bool = True,
) -> Outcome:
    """Try the insert-only way first if nothing shows a deletion, and fall back on another where that fails.

    `guess` says whether to try it without a promise. By default that takes an input which can be read again.
    """
    if guess is None:
        guess = job.can_read_again and not job.stream().shows_deletions
    first = choose(job, ways, only_inserts=job.insert_only or job.stream().cannot_delete or guess)
    if first not in (Strategy.FORESTS, Strategy.SKETCH_OF_INSERTIONS):
        return ways[first]()
    try:
        return ways[first]()
    except UnexpectedDeletion:
        if job.insert_only or not (job.stream().replayable and job.passes_left):
            raise
    except OverTheCap:  # Only the filter does with less.
        if not may_filter_instead or choose(job, ways, only_inserts=False) is not Strategy.FILTER:
            raise
    return ways[choose(job, ways, only_inserts=False)]()
