"""A question that is asked again after every update, and answered only when the answer changes."""

import datetime
from collections.abc import Iterable, Iterator
from typing import Any, Unpack

from cutsketch.api.keywords import with_shared_arguments
from cutsketch.base.errors import InputError
from cutsketch.base.settings import Repeats, brief_repr, yes_or_no
from cutsketch.drivers.arguments import SizedArguments
from cutsketch.drivers.following import Following
from cutsketch.drivers.job import Job
from cutsketch.questions.answers import Answer
from cutsketch.questions.catalogue import SUBGRAPH_QUESTIONS, most_fitting, own_arguments
from cutsketch.updates.names import Label, Pair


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

    What is compared is the components, classes or blocks, the bridges, the cut vertices, or the
    connectivity. An update that cannot change that takes constant time. A pipe is read as its lines arrive.

    >>> log = [("up", "a", "b"), ("up", "b", "c"), ("up", "c", "a"), ("down", "a", "b")]
    >>> [answer.change for answer in watch(log, "bridges")][-1]
    'update 4: bridges a - c, b - c, since a - b went down'

    Args:
        source: ...
            Saved sketches may be among the paths, and are then the graph at the start.
        question: "components", "bridges", "cut-vertices", "blocks", "edge-components", "edge-connectivity" or
            "vertex-connectivity".
        k: for the last three.
        between: two labels, to ask for the connectivity of that pair alone. Answers start once both have appeared.
        without: for "vertex-connectivity", labels that fail; the components that are left are counted.
        every: compare only after so many updates, or at each multiple of a duration such as "6h"; and at the end.
        on_change: False gives an answer each time, whether it differs or not.
        repeats: ...
        **arguments: ...

    Returns:
        An iterator that reads as it is advanced. It gives that question's own answers, each with its `time`, and
        under `on_change` with its `cause` and, as a line of text, its `change`.

    Raises:
        InputError: the source or an argument is wrong.
        MemoryLimitError: the work would pass `memory`.
        Undecided: a sketch could not be decoded. That is rare; try another `seed`.
    """
    kinds = [each for each in SUBGRAPH_QUESTIONS if each.name == str(question).replace("_", "-")]
    if not kinds:
        names = ", ".join(dict.fromkeys(each.name for each in SUBGRAPH_QUESTIONS))
        raise InputError(f"the question must be one of {names}, not {brief_repr(question)}")
    given = {name: value for name, value in (("k", k), ("between", between), ("without", without)) if value is not None}
    kind = most_fitting(kinds, given)
    if unfit := given.keys() - set(own_arguments(kind)):
        raise InputError(
            f"{min(unfit)}= does not go with {kind.name}" + " and without=" * ("without" in given.keys() - unfit)
        )
    job, on_change = Job(source, arguments, SizedArguments, live=True), yes_or_no("on_change", on_change)
    following = Following(kind(**given), job, repeats, every, on_change=on_change, tell=lambda notice: None)
    return map(following.answer, following.changes()) if on_change else following.answers(with_subgraphs=True)
