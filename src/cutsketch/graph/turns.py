"""The order in which vertices take their turn as the source of a flow to those before them.

Depth-first order is the fastest on most graphs, since a source can reuse the long paths of the one before it. But it
has no bound. After i random vertices a search meets one of them within about m / i arcs, and hubs are the first to be
drawn. So a fixed share of the work goes to random vertices.
"""

from typing import NamedTuple

import numpy as np

from cutsketch.base.hashing import below, random_word
from cutsketch.base.jit import Array, helper
from cutsketch.graph.adjacency import Adjacency
from cutsketch.graph.search import NONE

_NEARBY_WORK_TO_RANDOM = 8
_COST_OF_A_DRAW = 128  # In arcs of a search, which are seldom cache misses.
_NEXT, _DRAWS, _OWED, _DREW_THE_LAST = range(4)


class Turns(NamedTuple):
    """The order in which vertices are the source of a flow, as it is being chosen."""

    nearby: Array
    heads: Array  # Of all arcs, so that a vertex is drawn in proportion to its degree.
    waiting: Array  # A mask of the vertices that are still to have a turn.
    progress: Array


def turns(graph: Adjacency, nearby: Array, waiting: Array) -> Turns:
    """`nearby` has every waiting vertex. The mask is used up."""
    return Turns(nearby, graph.heads, waiting, np.zeros(4, np.int64))


@helper
def next_turn(order: Turns, work: int) -> int:
    """The next vertex, or NONE. `work` is what the last one cost."""
    nearby, heads, waiting, progress = order
    progress[_OWED] += -_NEARBY_WORK_TO_RANDOM * work if progress[_DREW_THE_LAST] else work
    while progress[_OWED] > 0 and len(heads):
        progress[_DRAWS] += 1
        progress[_OWED] -= _COST_OF_A_DRAW
        x = np.int64(heads[below(random_word(len(heads), progress[_DRAWS]), len(heads))])
        if waiting[x]:
            waiting[x], progress[_DREW_THE_LAST] = False, True
            return x  # type: ignore[return-value]
    while progress[_NEXT] < len(nearby):
        x = np.int64(nearby[progress[_NEXT]])
        progress[_NEXT] += 1
        if waiting[x]:
            waiting[x], progress[_DREW_THE_LAST] = False, False
            return x  # type: ignore[return-value]
    return NONE
