"""A stretch of a stream as one sequence of steps between numbered vertices, each of which can be named as a cause."""

from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges, join
from cutsketch.base.jit import Array
from cutsketch.drivers.stretches import Stretch
from cutsketch.questions.causes import Happening, Step
from cutsketch.updates.batch import Batch
from cutsketch.updates.intake import Intake


class Steps(NamedTuple):
    edges: Edges
    happenings: Array
    own_rows: Array  # The steps that are rows of the input, and so count as updates.
    pauses: Array  # How many steps come before each.

    def step(self, position: int) -> Step:
        u, v, delta = (int(column[position]) for column in self.edges)
        return Step(u, v, Happening(self.happenings[position]), counts=delta != 0)


def steps_of(stretch: Stretch, intake: Intake) -> Steps:
    """Its labels get their numbers, and its totals are counted."""
    rows, pauses, expired, places = stretch[:4]
    edges = _numbered(rows, intake)
    happenings = np.where(rows.written_as_deletions(), Happening.DELETION, Happening.INSERTION)
    is_own = np.ones(rows.size, np.bool_) if rows.implied is None else ~rows.implied
    if expired is not None:
        order = np.insert(np.arange(rows.size), places, np.arange(rows.size, rows.size + expired.size))
        edges = join([edges, _numbered(expired, intake)]).select(order)
        happenings, is_own = np.insert(happenings, places, Happening.EXPIRY), np.insert(is_own, places, False)
        pauses = pauses + stretch.expired_by_pause
    return Steps(edges, happenings, np.flatnonzero(is_own), pauses)


def _numbered(batch: Batch, intake: Intake) -> Edges:
    looked = intake.look_up_in_row_order(batch)
    intake.count(looked.tally)
    return looked.updates.weighing(np.require(batch.deltas, np.int64, ["C", "W"]))  # One type, compiled once.
