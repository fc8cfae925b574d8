"""Memory and passes predicted before a run, for a graph whose degrees are about equal."""

import dataclasses
from dataclasses import dataclass
from typing import get_args

from cutsketch.api.keywords import with_shared_arguments
from cutsketch.base.errors import InputError, whole_number
from cutsketch.base.limits import MAX_VERTICES
from cutsketch.base.memory.overhead import RUNTIME_BYTES, least_overhead
from cutsketch.base.memory.resources import Resources, format_size, usable_cores
from cutsketch.base.settings import DEFAULT_FAILURE_PROBABILITY, Kind, Method, Settings
from cutsketch.base.terminal import plural
from cutsketch.engine.answers.answer import Record
from cutsketch.questions import certificate_questions
from cutsketch.summaries.base import Footprint
from cutsketch.summaries.filter.budget import Budget, CutsNeeded, filter_footprint
from cutsketch.summaries.kinds import footprint_of
from cutsketch.updates.labels.dictionary import USUAL_LABEL_BYTES

PLAIN_EDGE_BYTES = 8
_TITLES = {
    "filter": "a file, by default",
    "auto": "a pipe, --method auto",
    "sketch": "--method sketch",
    "paper": "--method paper",
    "insert_only": "--insert-only",
}


@dataclass(frozen=True, repr=False)
class MethodPlan(Record):
    """The memory and the passes that `plan` predicts for one method.

    Attributes:
        sketch_bytes: the size of what is kept of the input.
        memory_bytes: the whole process at its peak.
        graph_is_smaller: whether a plain list of the edges would be smaller than the sketch.
        fits: whether the process stays under the memory cap.
        passes: how often the input is read.
    """

    sketch_bytes: int
    memory_bytes: int
    graph_is_smaller: bool
    fits: bool
    passes: int = 1


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(Record):
    """The answer of `plan`. `print` shows it as a table.

    Attributes:
        kind, k, vertices: as they were given.
        edges: as it was given, but at most the number of pairs.
        graph_bytes: the size of a plain list of the edges, at two 32-bit ids each.
        auto, sketch, paper: a `MethodPlan` for each method in one pass, as for a pipe or a saved sketch.
        insert_only: one for "auto" where nothing is deleted.
        filter: one for "auto" on a file with deletions, which it reads as often as the memory cap requires.
    """

    kind: Kind
    k: int
    vertices: int
    edges: int
    graph_bytes: int
    auto: MethodPlan
    sketch: MethodPlan
    paper: MethodPlan
    insert_only: MethodPlan
    filter: MethodPlan

    def __str__(self) -> str:
        graph = f"{plural(self.vertices, 'vertex')}, {plural(self.edges, 'edge')}"
        lines = [
            f"{graph}, {self.kind} sketch with k = {self.k}:",
            f"  {'':<26}{'kept':>11}{'process':>12}{'passes':>8}",
        ]
        for name, title in _TITLES.items():
            each = getattr(self, name)
            sizes = f"{format_size(each.sketch_bytes):>11}{format_size(each.memory_bytes):>12}{each.passes:>8}"
            smaller = "  Keeping the graph would be smaller." if each.graph_is_smaller else ""
            lines.append(f"  {title:<26}{sizes}{'' if each.fits else '  Over the cap.'}{smaller}")
        return "\n".join([*lines, f"  {'plain edge list':<26}{format_size(self.graph_bytes):>11}"])


@with_shared_arguments
def plan(
    vertices: float,
    edges: float,
    k: int = 1,
    *,
    kind: Kind = "edge",
    question: str | None = None,
    failure_probability: float = DEFAULT_FAILURE_PROBABILITY,
    max_vertices: int | None = None,
    memory: int | str | None = None,
) -> Plan:
    """Predict the memory and the passes of each method, for integer labels and about equal degrees.

    >>> plan(100_000, 200_000, k=2).sketch.graph_is_smaller
    True

    Args:
        vertices: their number, which may be written as 1e6.
        edges: the most that exist at one time.
        k: the largest connectivity that will be asked about.
        kind: "edge" or "vertex", for the failures that will be asked about.
        question: the name of a command that a sketch can answer. It gives the `kind`, and k unless it takes one.
        memory: a cap on the process, in bytes or as "2G"; by default, what the machine or container has.

    Returns:
        A `Plan`, with a `MethodPlan` for each method.

    Raises:
        InputError: an argument is wrong.
    """
    vertices, edges = (int(x) if isinstance(x, float) and x.is_integer() else x for x in (vertices, edges))
    n, m = whole_number("--vertices", vertices, 1, MAX_VERTICES), whole_number("--edges", edges, 0, 1 << 60)
    m = min(m, n * (n - 1) // 2)  # Repeats take no room.
    sized_for = n if max_vertices is None else whole_number("--max-vertices", max_vertices, 0, MAX_VERTICES) or n
    need, cap = _cuts_needed(question, kind, k), Resources(memory=memory).cap
    settings = Settings(need.kind, need.k, failure_probability=failure_probability, max_vertices=sized_for)
    labels = USUAL_LABEL_BYTES * n
    room = cap - least_overhead(usable_cores()) - labels

    def method_plan(footprint: Footprint, *, adapts: bool = False) -> MethodPlan:
        kept, process = labels + footprint.kept, RUNTIME_BYTES + labels + footprint.usual
        fits = footprint.most <= room if adapts else process <= cap
        if adapts and not fits:  # The least cap that would do.
            process = cap - room + footprint.most
        return MethodPlan(kept, process, kept > PLAIN_EDGE_BYTES * m, fits, footprint.passes)

    in_one_pass = {method: dataclasses.replace(settings, method=method) for method in get_args(Method)}
    in_one_pass["insert_only"] = dataclasses.replace(settings, insert_only=True)
    plans = {name: method_plan(footprint_of(each, n, m)) for name, each in in_one_pass.items()}
    plans["filter"] = method_plan(filter_footprint(Budget(need, n, m), room), adapts=True)
    return Plan(kind=settings.kind, k=settings.k, vertices=n, edges=m, graph_bytes=PLAIN_EDGE_BYTES * m, **plans)


def _cuts_needed(command: str | None, kind: Kind, k: int) -> CutsNeeded:
    if command is None:
        return CutsNeeded(kind, k, lean=k == 1)
    question = certificate_questions(command)[0]
    needed = question.fixed_k or k
    if kind not in ("edge", question.kind) or k not in (1, needed):
        raise InputError(f"{question.command} has the kind {question.kind} and k = {needed}; leave out --kind and -k")
    return CutsNeeded(question.kind, needed, question.lean)
