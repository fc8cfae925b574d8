"""What every summary offers."""

from collections.abc import Callable
from typing import NamedTuple, Protocol, Self, TypeVar, runtime_checkable

from cutsketch.base.edges import Edges, Leaving
from cutsketch.base.jit import Array
from cutsketch.base.limits import MAX_COUNT
from cutsketch.base.memory.resources import Resources
from cutsketch.base.saved import Saved, Take, copying
from cutsketch.base.settings import Guarantee
from cutsketch.updates.repeats import RepeatRule

# What the exact algorithms allocate, at most, for the graph that they are given.
WORK_BYTES_PER_EDGE = 72
WORK_BYTES_PER_VERTEX = 64
EDGE_BYTES = 16


class Footprint(NamedTuple):
    """The memory of a summary and of a question to it, beside the labels. Each estimates it beside its allocations."""

    kept: int  # The summary, where the degrees are about equal.
    usual: int  # The peak then. `plan` reports these two.
    most: int  # A bound on all that is claimed at one time, whatever the degrees. A refusal names it.
    passes: int = 1


class Certificate(NamedTuple):
    """A subgraph, with raw counts, that has every cut below k of the whole graph and no other."""

    edges: Edges
    guarantee: Guarantee = "exact"
    failure_probability: float | None = 0.0
    whole: bool = False  # Nothing was left out.
    largest_count: int = 0  # Among the edges that were seen and left out.
    every_edge: Edges | None = None  # With repeats and loops: of a graph that is not whole, but small enough to draw.

    def weakened_by(self, other: "Certificate") -> "Certificate":
        """What can be said of these edges together with some others. At most one of the two is left to chance."""
        weaker = max(self, other, key=lambda each: ("exact", "verified", "probabilistic").index(each.guarantee))
        largest_count = max(self.largest_count, other.largest_count)
        return weaker._replace(edges=self.edges, whole=self.whole and other.whole, largest_count=largest_count)


class BadCount(Exception):
    """A count below zero or past the limit, between two numbered vertices."""

    def __init__(self, u: int, v: int, count: int) -> None:
        self.u, self.v, self.count = u, v, count


def checked(edges: Edges, limit: int = MAX_COUNT) -> Edges:
    if edges.size and not 0 <= edges.weight.min() <= edges.weight.max() <= limit:
        e = int(((edges.weight < 0) | (edges.weight > limit)).argmax())
        raise BadCount(int(edges.u[e]), int(edges.v[e]), int(edges.weight[e]))
    return edges


def work_bytes(n: int, edges: int) -> int:
    return WORK_BYTES_PER_VERTEX * n + WORK_BYTES_PER_EDGE * edges


def question_bytes(n: int, edges: int, k: int) -> int:
    """A question thins its graph first. For k = 1 that needs no adjacency arrays."""
    return work_bytes(n, min(edges, 4 * k * n)) // (3 if k == 1 else 1)


def answering_bytes(n: int, edges: int, k: int) -> int:
    """For recovering this many edges from a linear sketch, and a question to them."""
    return 2 * EDGE_BYTES * edges + max(question_bytes(n, edges, k), work_bytes(n, min(edges, 4 * (k + 1) * n)))


class Summary(Protocol):
    """What is kept of a stream in one pass. `ids` has the id of every vertex so far."""

    @property
    def nbytes(self) -> int: ...

    def footprint(self, n: int, updates: int, k: int) -> Footprint: ...

    def add(self, parts: list[Edges], ids: Array) -> None: ...

    def settle(self, ids: Array) -> None: ...

    def release(self) -> None:
        """Give up its claims, before it is dropped."""

    def recover(self, ids: Array, k: int, rule: RepeatRule) -> Certificate: ...

    def leaving(self, ids: Array, side: Array, overlay: Edges, enough: int) -> Leaving | None:
        """About `enough` edges that would leave a side with the overlay added, or None if it cannot tell cheaply."""

    def merge(self, other: Self, new_number: Array, sign: int, ids: Array) -> None:
        """Add or subtract a settled summary whose vertex x is new_number[x] here."""

    def saved(self, ids: Array) -> Saved: ...

    def restore(self, take: Take, ids: Array) -> None: ...


@runtime_checkable
class Shrinking(Protocol):
    """A summary that can be subtracted from, and so can lose vertices."""

    def in_use(self, ids: Array) -> Array:
        """A mask of the vertices that have some edge in it."""

    def saved_only(self, kept: Array, ids: Array) -> Saved:
        """As if there were no others, none of which may be in use."""


class Mergeable(Protocol):
    """A summary that can be restored and added to another."""

    def restore(self, take: Take, ids: Array) -> None: ...

    def merge(self, other: Self, new_number: Array, sign: int, ids: Array) -> None: ...


SomeMergeable = TypeVar("SomeMergeable", bound=Mergeable)


def merge_remote(
    ours: SomeMergeable,
    blank: Callable[[Resources], SomeMergeable],
    saved: Saved,
    new_number: Array,
    ids: Array,
    resources: Resources,
) -> None:
    """`blank` makes an empty summary like ours. The sender's vertex x is new_number[x] here."""
    theirs = blank(resources.beside(resources.claimed - resources.held_elsewhere))
    theirs.restore(copying(saved), ids[new_number])
    ours.merge(theirs, new_number, 1, ids)
