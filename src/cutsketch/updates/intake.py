"""From labelled batches to updates between numbered vertices."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.resources import Resources
from cutsketch.updates.batch import Batch
from cutsketch.updates.label_index import UNKNOWN
from cutsketch.updates.labels import Labels
from cutsketch.updates.names import interleaved
from cutsketch.updates.tally import Tally, tally_of


class Looked(NamedTuple):
    """A batch after its labels were looked up. It is kept only while some of them are new."""

    updates: Edges
    tally: Tally
    unfinished: Batch | None


class Intake:
    def __init__(self, resources: Resources, labels: Labels | None = None) -> None:
        self.resources, self.labels, self.tally = resources, labels or Labels(resources), Tally()

    def look_up(self, batch: Batch) -> Looked:
        """The part that runs on all threads."""
        (u, all_sources), (v, all_targets) = self.labels.find(batch.sources), self.labels.find(batch.targets)
        return Looked(Edges(u, v, batch.deltas), tally_of(batch), None if all_sources and all_targets else batch)

    def look_up_in_row_order(self, batch: Batch) -> Looked:
        """As `look_up`, but new labels get their numbers now, each in the order of its first mention."""
        looked = self.look_up(batch)
        if looked.unfinished is not None:
            u, v, _ = looked.updates
            rows = np.flatnonzero((u == UNKNOWN) | (v == UNKNOWN))
            vertices = self.labels.add(interleaved(batch.sources.select(rows), batch.targets.select(rows)))
            u[rows], v[rows] = vertices[::2], vertices[1::2]
        return looked._replace(unfinished=None)

    def admit(self, looked: list[Looked], sink: Callable[[list[Edges]], None]) -> None:
        """The part that runs in order. The updates are counted once the sink has them."""
        for updates, _, batch in looked:
            if batch is not None:
                self.labels.add(batch.sources, updates.u)
                self.labels.add(batch.targets, updates.v)
        parts, tally = [each.updates for each in looked], self.tally
        for each in looked:
            tally = tally.plus(each.tally)
        looked.clear()
        sink(parts)
        self.tally = tally

    def count(self, tally: Tally, sign: int = 1) -> None:
        """Count updates that came by another way: merged, loaded, or in a message."""
        self.tally = self.tally.plus(tally, sign)
