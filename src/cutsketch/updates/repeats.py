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


class Reading(enum.Enum):
    """How a pair's count becomes a number of parallel edges."""

    COUNT = enum.auto()
    ONCE = enum.auto()
    HALVED = enum.auto()

    @property
    def listings(self) -> int:
        """How many times the input lists one edge."""
        return 2 if self is Reading.HALVED else 1

    def capacity(self, counts: Array) -> Array:
        if self is Reading.COUNT:
            return counts
        # Rounded up, since thinning can keep one direction of an edge that no small cut needs.
        return np.minimum(counts, 1) if self is Reading.ONCE else (counts + 1) >> 1

    def capacities(self, edges: Edges) -> Edges:
        """A large forest is not copied for nothing."""
        is_changed = self is not Reading.COUNT and edges.weight.max(initial=1) > 1
        return edges.weighing(self.capacity(edges.weight)) if is_changed else edges


class RepeatEvidence(NamedTuple):
    """What says how `auto` reads a repeated pair. A false all-clear is the worst answer, so the rule is one edge."""

    shown: Repeat
    two_way: bool  # Every edge is listed as often in one direction as in the other.

    def reading(self, repeats: Repeats) -> Reading:
        check_repeats(repeats)
        if repeats != "auto":
            return Reading.ONCE if repeats == "once" else Reading.COUNT
        if self.two_way and Repeat.PARALLEL in self.shown and Repeat.UNKNOWN not in self.shown:
            return Reading.HALVED
        return Reading.COUNT if self.shown in Repeat.PARALLEL else Reading.ONCE

    def leaves_doubt(self, repeats: Repeats) -> bool:
        """Whether an answer must hold under both readings."""
        return repeats == "auto" and not (self.two_way or self.shown in Repeat.PARALLEL or self.shown is Repeat.SAME)
