"""What is kept for a minimum spanning forest: of a vertex sample, a spanning forest of each class of equal weight.

It needs no other edges. One sketch holds them all, over nodes that pair a vertex with a class.
"""

import functools
import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from cutsketch.base.arrays import grown
from cutsketch.base.edges import Edges, join, no_edges
from cutsketch.base.errors import InputError, Undecided
from cutsketch.base.hashing import salt_for, tokens
from cutsketch.base.jit import Array
from cutsketch.base.memory.resources import Resources
from cutsketch.base.saved import Saved
from cutsketch.base.settings import Repeats, Settings
from cutsketch.graph.forest import lightest_forest
from cutsketch.graph.scan import thin
from cutsketch.sketch.linear import ROW_BYTES
from cutsketch.summaries.base import BadCount, Certificate, merge_remote, work_bytes
from cutsketch.summaries.forests.scan_first import BATCH_EDGES
from cutsketch.summaries.kinds import summary_for
from cutsketch.summaries.labelled import LabelledCertificate, naming_bad_counts
from cutsketch.summaries.sampled.induced import (
    DrawnSample,
    SampledBatch,
    SampledLabels,
    SamplePass,
    VertexSample,
    check_outside,
)
from cutsketch.updates.all_vertices import AllVertices
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.dictionary import USUAL_LABEL_BYTES, Labels
from cutsketch.updates.labels.names import Column, Declared
from cutsketch.updates.passes import MergingPass, ReadNotes, WorkerContext, on_a_worker
from cutsketch.updates.repeats import RepeatRule

_HEAVIEST = 1e250  # Sums of weights stay finite.
_NODE_BYTES = USUAL_LABEL_BYTES + 20  # Also its vertex, its weight, and its count of edges to unsampled vertices.


class WeightRange(NamedTuple):
    """The least and the greatest weight that are allowed."""

    least: float = 0.0
    most: float = math.inf

    def classes(self, step: float) -> float:
        """A bound on the different weights that rounding up by 1 + step leaves."""
        return min(self.most, 1 / step) + 2 + math.log(self.most / self.least) / math.log1p(step)

    def checked(self, batch: Batch) -> Batch:
        """If the weights are all in range. A row that does not count gets one that is."""
        weights, (least, most) = batch.weights, self
        if not batch.size:
            return batch.with_values(weight=np.empty(0))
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
        return batch.with_values(weight=weights)


class WeightedEdges(NamedTuple):
    """The edges between sampled vertices that a minimum spanning forest can need."""

    found: LabelledCertificate
    weight: Array  # Of each of those edges.
    lightest_outside: Array  # Of each vertex's edges to unsampled ones.
    weights_seen: list[float]  # In the whole stream, whatever was sampled; in order.
    rounded: bool


class _Classified(NamedTuple):
    """A batch as a weighted sample sees it."""

    sampled: SampledBatch
    classes: Array  # The different weights of the whole batch, once rounded.
    rounded: bool


class _ClassNodes:
    """Nodes that each pair a vertex with a class. An id is a hash of the two, and so the same on every machine."""

    def __init__(self, vertices: Labels, seed: int) -> None:
        self._vertices, self._salt, self.labels = vertices, salt_for(seed, 10), Labels(vertices.resources)
        self._vertex, self._weight = np.empty(0, np.int32), np.empty(0)

    @property
    def vertex(self) -> Array:
        return self._vertex[: self.labels.count]

    @property
    def weight(self) -> Array:
        return self._weight[: self.labels.count]

    @property
    def nbytes(self) -> int:
        return self.labels.nbytes + self.vertex.nbytes + self.weight.nbytes

    def add(self, vertex: Array, weight: Array) -> Array:
        both = tokens(self._vertices.ids[vertex], self._salt).view(np.int64) ^ weight.view(np.int64)
        known, nodes = self.labels.count, self.labels.add(Column((tokens(both, self._salt) >> 1).view(np.int64)))
        if (count := self.labels.count) > len(self._vertex):
            self._vertex, self._weight = (grown(each, count + count // 4) for each in (self._vertex, self._weight))
        self.labels.resources.claim(id(self), self._vertex.nbytes + self._weight.nbytes)
        new = nodes >= known
        self._vertex[nodes[new]], self._weight[nodes[new]] = vertex[new], weight[new]
        if (self._vertex[nodes] != vertex).any() or (self._weight[nodes] != weight).any():
            raise Undecided("undecided: two vertices and weights have the same 63-bit hash; try another --seed")
        return nodes


class _PartialWeightedSample(NamedTuple):
    """What the weighted sample of another machine has seen."""

    sample: SampledLabels
    classes: Array
    vertex: Array  # Of each node, like the next two.
    weight: Array
    outside: Array
    summary: Saved
    rounded: bool


class WeightedSample(SamplePass[WeightedEdges]):
    """The pass of a sample with weights. Those are rounded up by at most 1 + step; small whole ones stay."""

    def __init__(
        self,
        rate: float,
        all_vertices: AllVertices | DrawnSample | None,
        weights: WeightRange,
        step: float,
        settings: Settings,
        repeats: Repeats,
        resources: Resources,
    ) -> None:
        self.weights, self.step, self.settings, self.repeats = weights, step, settings, repeats
        super().__init__(VertexSample(rate, all_vertices, settings.seed, resources))
        self.classes, self.nodes = Labels(resources), _ClassNodes(self.sample.labels, settings.seed)
        self.summary, self.outside = summary_for(settings, resources), np.zeros(0, np.int64)
        self.rounded = False

    @property
    def nbytes(self) -> int:
        return sum(each.nbytes for each in (self.sample.labels, self.classes, self.nodes, self.summary, self.outside))

    def expected_bytes(self, *, at_worst: bool) -> int:
        """A vertex has a node for each class of its edges."""
        nodes = self.sample.labels.count * (self.weights.classes(self.step) if at_worst else 1)
        return self.sample.labels.nbytes + int(
            nodes * (_NODE_BYTES + (0 if self.settings.deterministic else ROW_BYTES))
        )

    def declare(self, vertices: Iterable[Declared]) -> None:
        if self.sample.all_vertices is None:
            self.sample.declare(vertices)

    def prepare(self, batch: Batch) -> _Classified:
        batch = self.weights.checked(batch)
        assert batch.weights is not None
        sampled, distinct = self.sample.split(batch), np.unique(batch.weights[batch.deltas != 0])
        rounded = self._round(distinct)
        return _Classified(sampled, np.unique(rounded), bool((rounded != distinct).any()))

    def add(self, prepared: list[_Classified]) -> None:
        for sampled, classes, rounded in prepared:
            self.sample.count(sampled)
            self.classes.add(Column(classes.view(np.int64)))
            self.rounded |= rounded
            inner = sampled.inner
            edges = Edges(self._nodes(inner.sources, inner), self._nodes(inner.targets, inner), inner.deltas)
            self.summary.add([edges], self.nodes.labels.ids)
            for outer in filter(lambda outer: outer.size, sampled.outer):
                self._add_outside(self._nodes(outer.sources, outer), outer.deltas)
        self.give_up_if_outgrown()

    def recipe(self) -> Callable[[WorkerContext], "WeightedSample"]:
        sample = self.sample.rate, self.sample.drawn()
        return on_a_worker(WeightedSample, *sample, self.weights, self.step, self.settings, self.repeats)

    def packed(self) -> _PartialWeightedSample:
        nodes, saved = self.nodes, self.summary.saved(self.nodes.labels.ids)
        outside = self.outside[: nodes.labels.count]
        return _PartialWeightedSample(
            self.sample.contents(), self.classes.ids, nodes.vertex, nodes.weight, outside, saved, self.rounded
        )

    def merge(self, packed: _PartialWeightedSample) -> None:
        new_node = self.nodes.add(self.sample.merge(packed.sample)[packed.vertex], packed.weight)
        blank, nodes = functools.partial(summary_for, self.settings), self.nodes.labels
        merge_remote(self.summary, blank, packed.summary, new_node, nodes.ids, nodes.resources)
        self._add_outside(new_node[: len(packed.outside)], packed.outside)
        self.classes.add(Column(packed.classes))
        self.rounded |= packed.rounded

    def finish(self, notes: ReadNotes) -> WeightedEdges:
        labels, ids, classes = self.sample.labels, self.nodes.labels.ids, self.classes.ids.view(np.float64)
        vertex, weight = self.nodes.vertex, self.nodes.weight
        check_outside(labels, self.outside, vertex)
        with naming_bad_counts(labels):
            try:
                recovered = self.summary.recover(ids, 1, RepeatRule.ONCE)
            except BadCount as bad:
                raise BadCount(vertex[bad.u], vertex[bad.v], bad.count) from None
        forests, leaving = thin(len(ids), recovered.edges, 1), np.flatnonzero(self.outside)
        lightest_outside = np.full(labels.count, np.inf)
        np.minimum.at(lightest_outside, vertex[leaving], weight[leaving])
        self.give_up_if_wasted(self.nbytes, int((lightest_outside < np.inf).sum()))
        recovered = recovered._replace(edges=forests.renumbered(vertex))
        found = self.sample.certificate(recovered, notes, self.repeats, self.settings.method, self.nbytes)
        return WeightedEdges(found, weight[forests.u], lightest_outside, sorted(classes.tolist()), self.rounded)

    def _round(self, weights: Array) -> Array:
        if not self.step:
            return weights
        grid = np.exp(np.ceil(np.log(weights) / math.log1p(self.step)) * math.log1p(self.step))
        return np.where((weights <= 1 / self.step) & (weights == np.floor(weights)), weights, grid)

    def _nodes(self, ends: Column, batch: Batch) -> Array:
        assert batch.weights is not None
        return self.nodes.add(self.sample.labels.add(ends), self._round(batch.weights))

    def _add_outside(self, nodes: Array, counts: Array) -> None:
        if len(self.outside) < (count := self.nodes.labels.count):
            self.outside = np.pad(self.outside, (0, count * 5 // 4 - len(self.outside)))
        np.add.at(self.outside, nodes, counts)


class LightestForest(MergingPass[SampledBatch, tuple[LabelledCertificate, Array]]):
    """One minimum spanning forest, which will do at rate 1 without deletions, however many weights there are.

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
            self._take(edges.select(counts), batch.weights[counts])

    def recipe(self) -> Callable[[WorkerContext], "LightestForest"]:
        return on_a_worker(LightestForest, self.weights, self.settings, self.repeats)

    def packed(self) -> tuple[SampledLabels, Edges, Array]:
        self._keep_a_forest()
        return self.sample.contents(), self._edges[0], self._lengths[0]

    def merge(self, packed: tuple[SampledLabels, Edges, Array]) -> None:
        labels, edges, lengths = packed
        self._take(edges.renumbered(self.sample.merge(labels)), lengths)

    def finish(self, notes: ReadNotes) -> tuple[LabelledCertificate, Array]:
        self._keep_a_forest()
        edges, lengths = self._edges[0], self._lengths[0]
        nbytes = self.sample.labels.nbytes + edges.nbytes + lengths.nbytes
        return self.sample.certificate(Certificate(edges), notes, self.repeats, self.settings.method, nbytes), lengths

    def _take(self, edges: Edges, lengths: Array) -> None:
        self._edges.append(edges)
        self._lengths.append(lengths)
        if sum(map(len, self._lengths)) > BATCH_EDGES + 2 * self.sample.labels.count:
            self._keep_a_forest()

    def _keep_a_forest(self) -> None:
        n = self.sample.labels.count
        self.resources.require(work_bytes(n, sum(map(len, self._lengths))))
        edges, lengths = join(self._edges), np.concatenate(self._lengths)
        kept = lightest_forest(n, edges, lengths)
        self._edges, self._lengths = [edges.select(kept)], [lengths[kept]]
