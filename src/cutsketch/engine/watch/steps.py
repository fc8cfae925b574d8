"""A segment of a stream as one sequence of steps between numbered vertices, each of which can be named as a cause."""

import enum
from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges, join
from cutsketch.base.jit import Array
from cutsketch.base.terminal import shown
from cutsketch.engine.answers.answer import Cause
from cutsketch.engine.watch.segments import Segment
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.vertex_numberer import VertexNumberer


class StepKind(enum.IntEnum):
    """Why an edge came or went."""

    INSERTION = 0
    DELETION = 1
    EXPIRY = 2


class Step(NamedTuple):
    """One update between numbered vertices."""

    u: int
    v: int
    kind: StepKind
    counts: bool  # Otherwise it only mentions its ends, as a row with too low a score does.

    def cause(self, labels: Labels) -> Cause:
        u, v = labels.names(np.array([self.u, self.v]))
        return Cause("insert" if self.kind is StepKind.INSERTION else "delete", (u, v))

    def text(self, labels: Labels, *, of_links: bool) -> str:
        edge = " - ".join(map(shown, self.cause(labels).edge))
        if not self.counts:
            return f"{edge} was mentioned"
        verbs = ("came up", "went down") if of_links else ("was inserted", "was deleted")
        return f"{edge} {(*verbs, 'left the window')[self.kind]}"


class Steps(NamedTuple):
    """A segment as one sequence of steps."""

    edges: Edges
    kinds: Array
    own_rows: Array  # The steps that are rows of the input, and so count as updates.
    pauses: Array  # How many steps come before each.

    def step(self, position: int) -> Step:
        u, v, delta = (int(column[position]) for column in self.edges)
        return Step(u, v, StepKind(self.kinds[position]), counts=delta != 0)


def steps_of(segment: Segment, numberer: VertexNumberer) -> Steps:
    """Its labels get their numbers, and its totals are counted."""
    rows, pauses, expired, places = segment[:4]
    edges = _numbered(rows, numberer)
    kinds = np.where(rows.written_as_deletions(), StepKind.DELETION, StepKind.INSERTION)
    is_own = np.ones(rows.size, np.bool_) if rows.implied is None else ~rows.implied
    if expired is not None:
        order = np.insert(np.arange(rows.size), places, np.arange(rows.size, rows.size + expired.size))
        edges = join([edges, _numbered(expired, numberer)]).select(order)
        kinds, is_own = np.insert(kinds, places, StepKind.EXPIRY), np.insert(is_own, places, False)
        pauses = pauses + segment.expired_by_pause
    return Steps(edges, kinds, np.flatnonzero(is_own), pauses)


def _numbered(batch: Batch, numberer: VertexNumberer) -> Edges:
    numbered = numberer.look_up_in_row_order(batch)
    numberer.count(numbered.totals)
    return numbered.updates.weighing(np.require(batch.deltas, np.int64, ["C", "W"]))  # One type, compiled once.
