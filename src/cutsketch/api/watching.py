"""A question that is asked again after every update, and answered only when the answer changes."""

import datetime
from collections.abc import Iterable, Iterator
from typing import Any, Unpack

from cutsketch.api.derived import SizedArguments
from cutsketch.api.keywords import with_shared_arguments
from cutsketch.base.errors import InputError, yes_or_no
from cutsketch.base.options import options_of
from cutsketch.base.settings import Repeats
from cutsketch.engine.answers.answer import Answer
from cutsketch.engine.arguments import SHARED
from cutsketch.engine.question import most_fitting
from cutsketch.engine.watch.watching import Watch
from cutsketch.questions import certificate_questions
from cutsketch.updates.labels.names import Label, Pair


@with_shared_arguments
def watch(
    source: Any,
    question: str = "components",
    k: int | None = None,
    *,
    between: Pair | None = None,
    without: Iterable[Label] | None = None,
    every: int | str | datetime.timedelta = 1,
    on_change: bool = True,
    repeats: Repeats = "auto",
    **arguments: Unpack[SizedArguments],
) -> Iterator[Answer]:
    """Follow a source, and give the first answer and each that differs from the one before, as `--on-change` does.

    An update that cannot change the answer takes constant time. A pipe is read as its lines arrive.

    >>> log = [("up", "a", "b"), ("up", "b", "c"), ("up", "c", "a"), ("down", "a", "b")]
    >>> [answer.change for answer in watch(log, "bridges")][-1]
    'update 4: bridges a - c, b - c, since a - b went down'

    Args:
        question: the name of a command that takes `--on-change`. Its other flags are keywords here too.
        k: for a question that takes one.
        between: two labels, to ask for the connectivity of that pair alone. Answers start once both have appeared.
        without: labels that fail; the components that are left are counted.
        every: compare only after so many updates, or at each multiple of a duration such as "6h"; and at the end.
        on_change: False gives an answer each time, whether it differs or not.

    Returns:
        An iterator that reads as it is advanced. It gives that question's own answers, each with its `time`, and
        under `on_change` with its `cause` and, as a line of text, its `change`.

    Raises:
        InputError: the source or an argument is wrong.
        MemoryLimitError: the work would pass `memory`.
        Undecided: a sketch could not be decoded. That is rare; try another `seed`.
    """
    given: dict[str, Any] = {"k": k, "between": between, "without": without, "repeats": repeats, **arguments}
    own = {name: value for name, value in given.items() if value is not None and name not in SHARED}
    kind = most_fitting(certificate_questions(question), own)
    if unknown := arguments.keys() - SHARED.keys() - options_of(kind).keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    if unfit := own.keys() - options_of(kind).keys():
        beside = " and without=" if "without" in own.keys() - unfit else ""
        raise InputError(f"{min(unfit)}= does not go with {kind.command}{beside}")
    shared, on_change = {name: given[name] for name in given.keys() & SHARED}, yes_or_no("on_change", on_change)
    watching = Watch(kind.of(own), source, shared, every, on_change=on_change, tell=lambda notice: None)
    return map(watching.answer, watching.changes()) if on_change else watching.answers(with_subgraphs=True)
