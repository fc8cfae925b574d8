"""From labelled batches to updates between numbered vertices."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.memory.resources import Resources
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.index import UNKNOWN
from cutsketch.updates.labels.names import interleaved
from cutsketch.updates.totals import StreamTotals, totals_of


class NumberedBatch(NamedTuple):
    """A batch after its labels were looked up. It is kept only while some of them are new."""

    updates: Edges
    totals: StreamTotals
    unfinished: Batch | None


class VertexNumberer:
    """A dictionary of labels and the totals so far, which turns batches into numbered updates."""

    def __init__(self, resources: Resources, labels: Labels | None = None) -> None:
        self.resources, self.labels, self.totals = resources, labels or Labels(resources), StreamTotals()

    def look_up(self, batch: Batch) -> NumberedBatch:
        """The part that runs on all threads."""
        (u, all_sources), (v, all_targets) = self.labels.find(batch.sources), self.labels.find(batch.targets)
        return NumberedBatch(
            Edges(u, v, batch.deltas), totals_of(batch), None if all_sources and all_targets else batch
        )

    def look_up_in_row_order(self, batch: Batch) -> NumberedBatch:
        """As `look_up`, but new labels get their numbers now, each in the order of its first mention."""
        numbered = self.look_up(batch)
        if numbered.unfinished is not None:
            u, v, _ = numbered.updates
            rows = np.flatnonzero((u == UNKNOWN) | (v == UNKNOWN))
            vertices = self.labels.add(interleaved(batch.sources.select(rows), batch.targets.select(rows)))
            u[rows], v[rows] = vertices[::2], vertices[1::2]
        return numbered._replace(unfinished=None)

    def admit(self, numbered: list[NumberedBatch], sink: Callable[[list[Edges]], None]) -> None:
        """The part that runs in order. The updates are counted once the sink has them."""
        for updates, _, batch in numbered:
            if batch is not None:
                self.labels.add(batch.sources, updates.u)
                self.labels.add(batch.targets, updates.v)
        parts, totals = [each.updates for each in numbered], self.totals
        for each in numbered:
            totals = totals.plus(each.totals)
        numbered.clear()
        sink(parts)
        self.totals = totals

    def count(self, totals: StreamTotals, sign: int = 1) -> None:
        """Count updates that came by another way: merged, loaded, or in a message."""
        self.totals = self.totals.plus(totals, sign)
