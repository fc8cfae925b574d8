"""What is kept for a minimum spanning forest: of a vertex sample, a spanning forest of each class of equal weight.

It needs no other edges. One sketch holds them all, over nodes that pair a vertex with a class.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges, join, no_edges
from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array
from cutsketch.base.resources import Resources
from cutsketch.base.settings import Repeats, Settings
from cutsketch.graph.forest import lightest_forest
from cutsketch.graph.scan import thin
from cutsketch.summaries.base import BadCount, Reading, Recovered, work_bytes
from cutsketch.summaries.findings import Findings, naming_bad_counts
from cutsketch.summaries.forests import BATCH_EDGES
from cutsketch.summaries.induced import SampledBatch, VertexSample, check_outside
from cutsketch.summaries.state import summary_for
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels import Labels
from cutsketch.updates.names import Column, Declared
from cutsketch.updates.passes import Pass, Report
from cutsketch.updates.universe import Universe

_HEAVIEST = 1e250  # Sums of weights stay finite.


class WeightRange(NamedTuple):
    least: float = 0.0
    most: float = math.inf

    def checked(self, batch: Batch) -> Batch:
        """If the weights are all in range. A row that does not count gets one that is."""
        weights, (least, most) = batch.weights, self
        if not batch.size:
            return batch._replace(weights=np.empty(0))
        if weights is None:
            raise InputError(f"{batch.place(0)}: a minimum spanning tree needs weights, and this source has none")
        counts = batch.deltas != 0
        weights = np.where(counts, weights, weights[counts.argmax()] if counts.any() else least or min(most, 1))
        if (wrong := counts & ((weights <= 0) | (weights < least) | (weights > min(most, _HEAVIEST)))).any():
            row = int(wrong.argmax())
            allowed = f"from {least:g} to {most:g} (--min-weight, --max-weight)" if least else f"up to {_HEAVIEST:g}"
            raise InputError(
                f"{batch.place(row)}: the weight {weights[row]:g} is out of range: weights must be positive, {allowed}"
            )
        return batch._replace(weights=weights)


class Weighed(NamedTuple):
    """The edges between sampled vertices that a minimum spanning forest can need."""

    found: Findings
    weight: Array  # Of each of those edges.
    lightest_outside: Array  # Of each vertex's edges to unsampled ones.
    weights_seen: list[float]  # In the whole stream, whatever was sampled; in order.
    rounded: bool


class _Classified(NamedTuple):
    sampled: SampledBatch
    classes: Array  # The different weights of the whole batch, once rounded.
    rounded: bool


class WeightedSample(Pass[_Classified, Weighed]):
    """Weights are rounded up by a factor of at most 1 + step; small whole ones stay as they are."""

    def __init__(
        self,
        rate: float,
        universe: Universe | None,
        weights: WeightRange,
        step: float,
        settings: Settings,
        repeats: Repeats,
        resources: Resources,
    ) -> None:
        self.weights, self.step, self.settings, self.repeats = weights, step, settings, repeats
        self.sample = VertexSample(rate, universe, settings.seed, resources)
        self.classes, self.nodes = Labels(resources), Labels(resources)
        self.summary, self.outside = summary_for(settings, resources), np.zeros(0, np.int64)
        self.rounded = False

    def declare(self, vertices: Iterable[Declared]) -> None:
        if self.sample.universe is None:
            self.sample.declare(vertices)

    def prepare(self, batch: Batch) -> _Classified:
        batch = self.weights.checked(batch)
        assert batch.weights is not None
        sampled, distinct = self.sample.split(batch), np.unique(batch.weights)
        rounded = self._round(distinct)
        return _Classified(sampled, np.unique(rounded), bool((rounded != distinct).any()))

    def add(self, prepared: list[_Classified]) -> None:
        for sampled, classes, rounded in prepared:
            self.sample.count(sampled)
            self.classes.add(Column(classes.view(np.int64)))
            self.rounded |= rounded
            inner = sampled.inner
            edges = Edges(self._nodes(inner.sources, inner), self._nodes(inner.targets, inner), inner.deltas)
            self.summary.add([edges], self.nodes.ids)
            for outer in filter(lambda outer: outer.size, sampled.outer):
                nodes = self._nodes(outer.sources, outer)
                if len(self.outside) < self.nodes.count:
                    self.outside = np.pad(self.outside, (0, self.nodes.count * 5 // 4 - len(self.outside)))
                np.add.at(self.outside, nodes, outer.deltas)

    def finish(self, report: Report) -> Weighed:
        labels, ids, classes = self.sample.labels, self.nodes.ids, self.classes.ids.view(np.float64)
        vertex, weight = (ids & 0xFFFFFFFF).astype(np.int32), classes[ids >> 32]
        check_outside(labels, self.outside, vertex)
        with naming_bad_counts(labels):
            try:
                recovered = self.summary.recover(ids, 1, Reading.ONCE)
            except BadCount as bad:
                raise BadCount(vertex[bad.u], vertex[bad.v], bad.count) from None
        forests, leaving = thin(len(ids), recovered.edges, 1), np.flatnonzero(self.outside)
        lightest_outside = np.full(labels.count, np.inf)
        np.minimum.at(lightest_outside, vertex[leaving], weight[leaving])
        nbytes = sum(each.nbytes for each in (labels, self.classes, self.nodes, self.summary, self.outside))
        recovered = recovered._replace(edges=forests.renumbered(vertex))
        found = self.sample.findings(recovered, report, self.repeats, self.settings.method, nbytes)
        return Weighed(found, weight[forests.u], lightest_outside, sorted(classes.tolist()), self.rounded)

    def _round(self, weights: Array) -> Array:
        if not self.step:
            return weights
        grid = np.exp(np.ceil(np.log(weights) / math.log1p(self.step)) * math.log1p(self.step))
        return np.where((weights <= 1 / self.step) & (weights == np.floor(weights)), weights, grid)

    def _nodes(self, ends: Column, batch: Batch) -> Array:
        assert batch.weights is not None
        weight_class = self.classes.add(Column(self._round(batch.weights).view(np.int64)))
        return self.nodes.add(Column(weight_class.astype(np.int64) << 32 | self.sample.labels.add(ends)))


class LightestForest(Pass[SampledBatch, tuple[Findings, Array]]):
    """At rate 1 and without deletions one forest will do, however many different weights there are.

    The result is that forest, and the weights of its edges.
    """

    def __init__(self, weights: WeightRange, settings: Settings, repeats: Repeats, resources: Resources) -> None:
        self.weights, self.settings, self.repeats, self.resources = weights, settings, repeats, resources
        self.sample = VertexSample(1, None, settings.seed, resources)
        self._edges, self._lengths = [no_edges()], [np.empty(0)]

    def declare(self, vertices: Iterable[Declared]) -> None:
        self.sample.declare(vertices)

    def prepare(self, batch: Batch) -> SampledBatch:
        return self.sample.split(self.weights.checked(batch))

    def add(self, prepared: list[SampledBatch]) -> None:
        labels = self.sample.labels
        for sampled in prepared:
            self.sample.count(sampled)
            batch = sampled.inner
            assert batch.weights is not None
            edges, counts = Edges(labels.add(batch.sources), labels.add(batch.targets), batch.deltas), batch.deltas != 0
            self._edges.append(edges.select(counts))
            self._lengths.append(batch.weights[counts])
            if sum(map(len, self._lengths)) > BATCH_EDGES + 2 * labels.count:
                self._keep_a_forest()

    def finish(self, report: Report) -> tuple[Findings, Array]:
        self._keep_a_forest()
        edges, lengths = self._edges[0], self._lengths[0]
        nbytes = self.sample.labels.nbytes + edges.nbytes + lengths.nbytes
        return self.sample.findings(Recovered(edges), report, self.repeats, self.settings.method, nbytes), lengths

    def _keep_a_forest(self) -> None:
        n = self.sample.labels.count
        self.resources.require(work_bytes(n, sum(map(len, self._lengths))))
        edges, lengths = join(self._edges), np.concatenate(self._lengths)
        kept = lightest_forest(n, edges, lengths)
        self._edges, self._lengths = [edges.select(kept)], [lengths[kept]]
