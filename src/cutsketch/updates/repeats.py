"""What an input shows of a pair that it lists more than once, and how such a pair is then read."""

import enum
from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array
from cutsketch.base.settings import Repeats, check_repeats


class Repeat(enum.Flag):
    """The evidence of one input, or of several. Where it is mixed, nothing is assumed."""

    NOTHING = 0  # No row has been read.
    PARALLEL = enum.auto()  # A second edge: operations that are counted, edge ids, or a declared multigraph.
    SAME = enum.auto()  # The same edge: a directed source, scored or timed pairs, or most pairs listed both ways.
    UNKNOWN = enum.auto()
    # The capacities of a pair add up, unless one of these speaks against it.
    COPIED = enum.auto()  # One input is a copy of another.
    BOTH_WAYS = enum.auto()  # Most pairs are listed in both directions.


class RepeatRule(enum.Enum):
    """How a pair's count becomes a number of parallel edges."""

    COUNT = enum.auto()
    ONCE = enum.auto()
    HALVED = enum.auto()

    @property
    def listings(self) -> int:
        """How many times the input lists one edge."""
        return 2 if self is RepeatRule.HALVED else 1

    def capacity(self, counts: Array) -> Array:
        if self is RepeatRule.COUNT:
            return counts
        # Rounded up, since thinning can keep one direction of an edge that no small cut needs.
        return np.minimum(counts, 1) if self is RepeatRule.ONCE else (counts + 1) >> 1

    def capacities(self, edges: Edges) -> Edges:
        """A large forest is not copied for nothing."""
        is_changed = self is not RepeatRule.COUNT and edges.weight.max(initial=1) > 1
        return edges.weighing(self.capacity(edges.weight)) if is_changed else edges


class RepeatEvidence(NamedTuple):
    """What says how `auto` reads a repeated pair. A false all-clear is the worst answer, so the rule is one edge."""

    shown: Repeat
    two_way: bool  # Every edge is listed as often in one direction as in the other.

    def repeat_rule(self, repeats: Repeats) -> RepeatRule:
        check_repeats(repeats)
        if repeats != "auto":
            return RepeatRule.ONCE if repeats == "once" else RepeatRule.COUNT
        if self.two_way and Repeat.PARALLEL in self.shown and Repeat.UNKNOWN not in self.shown:
            return RepeatRule.HALVED
        return RepeatRule.COUNT if self.shown in Repeat.PARALLEL else RepeatRule.ONCE

    def leaves_doubt(self, repeats: Repeats) -> bool:
        """Whether an answer must hold under both readings."""
        return repeats == "auto" and not (self.two_way or self.shown in Repeat.PARALLEL or self.shown is Repeat.SAME)


def declared_repeat(*, directed: bool, multigraph: bool | None, edge_ids: bool = False) -> Repeat:
    """`multigraph` is None where the graph does not say. In a directed one, a-b and b-a may be one link."""
    if multigraph:
        return Repeat.PARALLEL | Repeat.SAME if directed else Repeat.PARALLEL
    if directed or multigraph is not None:
        return Repeat.SAME
    return Repeat.PARALLEL if edge_ids else Repeat.UNKNOWN
