"""Memory and passes predicted before a run, for a graph whose degrees are about equal."""

from dataclasses import dataclass
from typing import Any, get_args

from cutsketch.api.keywords import with_shared_arguments
from cutsketch.base.limits import MAX_VERTICES
from cutsketch.base.overhead import RUNTIME_BYTES, least_overhead
from cutsketch.base.resources import Resources, format_size, usable_cores
from cutsketch.base.settings import DEFAULT_FAILURE_PROBABILITY, Kind, Method, Settings, whole_number
from cutsketch.base.terminal import plural
from cutsketch.questions.answers import Record
from cutsketch.sketch.linear import BUFFER_BYTES, buffer_bytes
from cutsketch.sketch.shapes import ENTRY_BYTES
from cutsketch.summaries.base import work_bytes
from cutsketch.summaries.budget import Budget, Need
from cutsketch.summaries.certifiers import EDGE_BYTES
from cutsketch.summaries.forecast import edge_row, forecast, vertex_row

_LABEL_BYTES = 13  # An id, and between none and 16 bytes of hash table.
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
        lines = [
            f"{plural(self.vertices, 'vertex')}, {plural(self.edges, 'edge')}, {self.kind} sketch with k = {self.k}:"
        ]
        lines.append(f"  {'':<26}{'kept':>11}{'process':>12}{'passes':>8}")
        for name, title in _TITLES.items():
            each = getattr(self, name)
            sizes = f"{format_size(each.sketch_bytes):>11}{format_size(each.memory_bytes):>12}{each.passes:>8}"
            smaller = "  Keeping the graph would be smaller." * each.graph_is_smaller
            lines.append(f"  {title:<26}{sizes}{'  Over the cap.' * (not each.fits)}{smaller}")
        return "\n".join([*lines, f"  {'plain edge list':<26}{format_size(self.graph_bytes):>11}"])


@with_shared_arguments
def plan(
    vertices: float,
    edges: float,
    k: int = 1,
    *,
    kind: Kind = "edge",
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
        failure_probability: ...
        max_vertices: ...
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
    cap, plans = Resources(memory=memory).cap, dict[str, Any]()

    def method_plan(nbytes: float, peak: float) -> MethodPlan:
        process = int(RUNTIME_BYTES + peak)
        return MethodPlan(int(nbytes), process, bool(nbytes > PLAIN_EDGE_BYTES * m), process <= cap)

    for method in get_args(Method):
        settings = Settings(kind, k, method=method, failure_probability=failure_probability, max_vertices=sized_for)
        per_vertex, known = (edge_row if kind == "edge" else vertex_row)(settings, 2 * m / n)
        nbytes = n * (_LABEL_BYTES + per_vertex)
        buffers = min(2 * ENTRY_BYTES * m, buffer_bytes(n, int(nbytes))) + min(32 * m, BUFFER_BYTES // 2)
        question = EDGE_BYTES * n * known + work_bytes(n, int(min(n * known, 2 * k * n))) / 2
        plans[method] = method_plan(nbytes, nbytes + max(buffers, question))
    kept = min(m, k * (n - 1))
    nbytes = _LABEL_BYTES * n + EDGE_BYTES * kept
    plans["insert_only"] = method_plan(nbytes, nbytes + work_bytes(n, min(m, 2 * kept + (1 << 19))))
    plans["filter"] = _filter_plan(Budget(Need(kind, k, lean=k == 1), n, m), cap)
    return Plan(kind=kind, k=k, vertices=n, edges=m, graph_bytes=PLAIN_EDGE_BYTES * m, **plans)


def _filter_plan(budget: Budget, cap: int) -> MethodPlan:
    labels = _LABEL_BYTES * budget.n
    room = cap - least_overhead(usable_cores()) - labels
    passes, kept, peak = forecast(budget, room)
    process = RUNTIME_BYTES + min(32 * budget.edges, BUFFER_BYTES // 2) + labels + peak
    smaller = labels + kept > PLAIN_EDGE_BYTES * budget.edges
    if room < budget.least_bytes:
        return MethodPlan(labels + kept, cap - room + budget.least_bytes, smaller, False, passes)
    return MethodPlan(labels + kept, process, smaller, True, passes)
