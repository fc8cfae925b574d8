"""How large a sketch is expected to be, and how the filter to go, on a random graph, for `plan`."""

import math
from typing import NamedTuple

from cutsketch.base.settings import Settings
from cutsketch.sketch.linear import ROW_BYTES
from cutsketch.sketch.shapes import ENTRY_BYTES, row_bytes, tuned_shape
from cutsketch.summaries.budget import Budget
from cutsketch.summaries.catches import AIMED_FULLNESS
from cutsketch.summaries.certifiers import EDGE_BYTES
from cutsketch.summaries.edge import paper_shapes
from cutsketch.summaries.pair_list import PAIR_BYTES
from cutsketch.summaries.samples import Sampling
from cutsketch.summaries.vertex import break_even_degree, sketched_vertex_bytes

_MOST_PASSES = 1000
_FIXED_POINT_STEPS = 60
# From this mean on, a Poisson variable is taken as normal.
_NEARLY_NORMAL = 200


class Forecast(NamedTuple):
    """Neither size has the labels in it."""

    passes: int
    kept_bytes: int
    peak_bytes: int


def forecast(budget: Budget, room: int) -> Forecast:
    """With this many bytes free. With too few, it is for the least that would do."""
    pairs = budget.list_pairs(max(room, budget.least_bytes))
    certificate = EDGE_BYTES * budget.kept_edges
    kept = certificate + PAIR_BYTES * min(pairs, budget.edges)
    # The budget has the most that scratch space can take. About half is usual.
    certifying = kept + (budget.certifier_bytes - certificate) // 2
    answering = certificate + budget.need.answer_bytes(budget.n, budget.kept_edges) // 2
    return Forecast(_passes(budget, pairs), kept, max(certifying, answering))


def edge_row(settings: Settings, degree: float) -> tuple[float, float]:
    """A vertex's bytes, and its share of the edges that a question will hold."""
    if settings.method == "paper":
        shapes = paper_shapes(settings)
        return sum(ROW_BYTES + row_bytes(degree, shape, 0) for shape in shapes), min(degree / 2, 8 * settings.k)
    shape = tuned_shape(settings.k)
    if settings.method == "sketch":
        return ROW_BYTES + row_bytes(degree, shape, 0), min(degree / 2, 4 * settings.k + 4)
    # Beside tables, lists are thinned as they are read.
    held = degree / 2 if degree <= shape.break_even else settings.k
    return ROW_BYTES + row_bytes(degree, shape, shape.break_even), held


def vertex_row(settings: Settings, degree: float) -> tuple[float, float]:
    sampling = Sampling.of(settings)
    if settings.method == "auto" and degree < break_even_degree(sampling):
        return ROW_BYTES + ENTRY_BYTES * degree, degree / 2
    capacity = tuned_shape(1).break_even if settings.method == "auto" else 0
    known = sampling.nodes_per_vertex * min(degree * sampling.rate / 2, 8)
    return ROW_BYTES + sketched_vertex_bytes(degree, sampling, capacity), known


def _passes(budget: Budget, pairs: int) -> int:
    """A dense graph is taken to have a weak point. One that has none may need a pass less."""
    covered, left = 0.0, float(budget.edges)
    for passes in range(1, _MOST_PASSES):
        if left <= pairs:
            return passes
        covered += (1 - covered) * AIMED_FULLNESS * pairs / left
        settled = _share_in_the_giant_class(2 * covered * budget.edges / budget.n, budget.need.k)
        left = (1 - covered) * budget.edges * (1 - settled**2)
    return _MOST_PASSES


def _share_in_the_giant_class(degree: float, k: int) -> float:
    """In a random graph that class is the k-core: what is left once no vertex has fewer than k neighbours."""
    inward = degree
    for _ in range(_FIXED_POINT_STEPS):
        inward = degree * _poisson_tail(inward, max(k - 1, 1))
    return _poisson_tail(inward, k)


def _poisson_tail(mean: float, least: int) -> float:
    if mean > _NEARLY_NORMAL:
        return math.erfc((least - 0.5 - mean) / math.sqrt(2 * mean)) / 2
    term, below = math.exp(-mean), 0.0
    for count in range(1, min(least, 3 * _NEARLY_NORMAL) + 1):
        term, below = term * mean / count, below + term
    return max(1 - below, 0)
