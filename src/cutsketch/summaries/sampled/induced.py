"""A random sample of the vertices, with what it induces. Nothing is held for an unsampled vertex."""

import abc
import dataclasses
import functools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.errors import InputError
from cutsketch.base.hashing import pair_hashes, salt_for, threshold_for, tokens
from cutsketch.base.jit import Array
from cutsketch.base.memory.resources import Resources
from cutsketch.base.saved import Saved
from cutsketch.base.settings import Repeats, Settings
from cutsketch.graph.forest import Partition, components
from cutsketch.sketch.linear import ROW_BYTES
from cutsketch.sketch.pairs import EdgeBag, Pairs, PairStore
from cutsketch.summaries.base import EDGE_BYTES, Certificate, merge_remote
from cutsketch.summaries.input_size import InputSize
from cutsketch.summaries.kinds import footprint_of, summary_for
from cutsketch.summaries.labelled import LabelledCertificate, naming_bad_counts
from cutsketch.updates.all_vertices import AllVertices, Membership
from cutsketch.updates.batch import Batch, in_chunks
from cutsketch.updates.labels.dictionary import Labels, most_label_bytes
from cutsketch.updates.labels.names import Column, Declared
from cutsketch.updates.passes import MergingPass, ReadNotes, Result, WorkerContext
from cutsketch.updates.totals import StreamTotals, totals_of

# The chance that a sampled vertex with few enough unsampled neighbours cannot list them.
LISTING_FAILURE = 1 / 16


class SampledBatch(NamedTuple):
    """A batch as the sample sees it. In `outer` the sources are sampled and the targets are not."""

    inner: Batch
    outer: list[Batch]
    totals: StreamTotals


class DrawnSample(NamedTuple):
    """A sample of all the vertices that has been drawn already, for another machine."""

    membership: Membership
    sampled: Column


class SampledLabels(NamedTuple):
    """What a sample on another machine has seen."""

    labels: Column | None  # None where all know them from the start.
    totals: StreamTotals


class VertexSample:
    """The labels whose hash is low enough. Given `all_vertices`, they are all known from the start."""

    def __init__(
        self, rate: float, all_vertices: AllVertices | DrawnSample | None, seed: int, resources: Resources
    ) -> None:
        self.rate = rate
        self.threshold = threshold_for(rate)
        self.salt = salt_for(seed, 4)
        self.all_vertices = all_vertices
        self.labels, self.totals = Labels(resources), StreamTotals()
        if isinstance(all_vertices, AllVertices):
            all_vertices.check_listed_once(resources.room)
            self.declare(all_vertices.vertices())
        elif all_vertices:
            self.labels.add(all_vertices.sampled)

    @property
    def text_bytes_of_all(self) -> float:
        """About that of the labels of all the vertices."""
        return self.labels.text_bytes / self.rate

    def drawn(self) -> DrawnSample | None:
        return DrawnSample(self.all_vertices.membership, self.labels.column()) if self.all_vertices else None

    def contents(self) -> SampledLabels:
        return SampledLabels(None if self.all_vertices else self.labels.column(), self.totals)

    def merge(self, theirs: SampledLabels) -> Array:
        """Return the number here of each of their vertices."""
        self.totals = self.totals.plus(theirs.totals)
        return np.arange(self.labels.count, dtype=np.int32) if theirs.labels is None else self.labels.add(theirs.labels)

    def holds(self, ids: Array) -> Array:
        held: Array = tokens(ids, self.salt) <= self.threshold
        return held

    def declare(self, vertices: Iterable[Declared]) -> None:
        for labels in vertices:
            for column in in_chunks(labels):
                self.labels.add(column.select(self.holds(column.ids)))

    def split(self, batch: Batch) -> SampledBatch:
        """Safe on many threads."""
        sources, targets = self.holds(batch.sources.ids), self.holds(batch.targets.ids)
        if self.all_vertices:
            for column, held in ((batch.sources, sources), (batch.targets, targets)):
                self.all_vertices.membership.check(column, held, self.labels.find, batch.place)
        backward = batch.select(targets & ~sources)
        outer = [
            batch.select(sources & ~targets),
            backward._replace(sources=backward.targets, targets=backward.sources),
        ]
        return SampledBatch(batch.select(sources & targets), outer, totals_of(batch))

    def count(self, sampled: SampledBatch) -> None:
        self.totals = self.totals.plus(sampled.totals)

    def certificate(
        self, recovered: Certificate, notes: ReadNotes, repeats: Repeats, method: str, nbytes: int
    ) -> LabelledCertificate:
        notes = notes.plus(ReadNotes(self.all_vertices.notices if isinstance(self.all_vertices, AllVertices) else ()))
        return LabelledCertificate.of(self.labels, recovered, self.totals, notes, repeats, method, nbytes)


class OutgrownSample(Exception):
    """The signal that a sample keeps more than it was allowed."""


class SamplePass(MergingPass[Any, Result]):
    """A pass that keeps a sample, and can be told to give up at some size."""

    def __init__(self, sample: VertexSample) -> None:
        self.sample = sample
        self._allowed: Callable[[float, int], float] | None = None

    @property
    @abc.abstractmethod
    def nbytes(self) -> int: ...

    @abc.abstractmethod
    def expected_bytes(self, *, at_worst: bool) -> int:
        """What the sampled vertices keep, beside any edges that the exact answer would keep too."""

    def give_up_above(self, allowed: Callable[[float, int], float]) -> None:
        """`allowed` gives the bytes from the edges of the whole graph's spanning forest, and from its updates."""
        self._allowed = allowed

    def give_up_if_outgrown(self) -> None:
        """While the stream is read: if it is too large whatever is to come."""
        if self._allowed and self.nbytes > self._allowed(self.sample.labels.count / self.sample.rate, 1 << 62):
            raise OutgrownSample

    def give_up_if_wasted(self, kept: int, with_edges: int) -> None:
        """Once it is read: so many sampled vertices have an edge, and a forest has one for every two of those."""
        if self._allowed and kept > self._allowed(with_edges / self.sample.rate / 2, self.sample.totals.updates):
            raise OutgrownSample


class InducedSubgraph(NamedTuple):
    """What a pass learns of a sample."""

    found: LabelledCertificate  # Of the subgraph that it induces.
    outside: Array  # Each vertex's weight to the unsampled ones.
    degree: Array  # Empty unless it was asked for.
    neighbours: PairStore | None  # The unsampled neighbours of each vertex, by id.
    bags: list[EdgeBag]

    def whole_components(self) -> tuple[Partition, Array]:
        """The components of the sample, and a mask of those that no edge leaves."""
        pieces = components(self.found.n, self.found.edges)
        return pieces, unbroken(pieces, self.outside > 0)


class _PartialInducedSample(NamedTuple):
    """What the sample of another machine has seen."""

    sample: SampledLabels
    summary: Saved
    outside: Array
    degree: Array
    stores: list[Pairs | Array]


class InducedSample(SamplePass[InducedSubgraph]):
    """The pass of a vertex sample. Each can later list `listed` unsampled neighbours; each bag has its own rate."""

    def __init__(
        self,
        rate: float,
        all_vertices: AllVertices | DrawnSample | None,
        settings: Settings,
        repeats: Repeats,
        resources: Resources,
        *,
        degrees: bool = False,
        listed: int = 0,
        bags: Sequence[tuple[EdgeBag, float]] = (),
    ) -> None:
        self.settings, self.repeats, self._with_degrees, self._bags = settings, repeats, degrees, bags
        super().__init__(VertexSample(rate, all_vertices, settings.seed, resources))
        self.labels, self.summary = self.sample.labels, summary_for(settings, resources)
        n = self.labels.count
        resources.claim(id(self), 8 * n * (1 + degrees))
        self._outside, self._degree = np.zeros(n, np.int64), np.zeros(n * degrees, np.int64)
        self._neighbours: PairStore | None = None
        self._listed = listed
        if listed:
            row_of = functools.partial(sampled_ends, self.labels)
            self._neighbours = PairStore(n, row_of, listed, LISTING_FAILURE, salt_for(settings.seed, 5), resources)

    @property
    def nbytes(self) -> int:
        of_vertices = self.labels.nbytes + self._outside.nbytes + self._degree.nbytes
        return of_vertices + self.summary.nbytes + sum(store.nbytes for store in self._stores)

    def expected_bytes(self, *, at_worst: bool) -> int:
        # Forests are thinned only once they have more edges than vertices.
        in_the_summary = (EDGE_BYTES if at_worst else 0) if self.settings.deterministic else ROW_BYTES
        return self.labels.nbytes + self._outside.nbytes + in_the_summary * self.labels.count

    def prepare(self, batch: Batch) -> tuple[SampledBatch, Batch | None]:
        return self.sample.split(batch), batch if self._bags else None

    def add(self, prepared: list[tuple[SampledBatch, Batch | None]]) -> None:
        for sampled, batch in prepared:
            self.sample.count(sampled)
            self._add_sampled(sampled)
            if batch is not None:
                self._fill_bags(batch)
        self.give_up_if_outgrown()

    def finish(self, notes: ReadNotes) -> InducedSubgraph:
        check_outside(self.labels, self._outside)
        with_edges = int(np.count_nonzero(self._outside))
        self.give_up_if_wasted(self.expected_bytes(at_worst=False), with_edges)  # Before its rows are made.
        rule = notes.evidence(self.sample.totals).repeat_rule(self.repeats)
        with naming_bad_counts(self.labels):
            recovered = self.summary.recover(self.labels.ids, self.settings.k, rule)
        if self._neighbours:
            self._neighbours.settle()
        self.give_up_if_wasted(self.nbytes, with_edges)
        if self._with_degrees:
            self._degree += self._outside
        found = self.sample.certificate(recovered, notes, self.repeats, self.settings.method, self.nbytes)
        return InducedSubgraph(found, self._outside, self._degree, self._neighbours, [bag for bag, _ in self._bags])

    def recipe(self) -> Callable[[WorkerContext], "InducedSample"]:
        given = self.sample.rate, self.sample.drawn(), self.settings, self.repeats
        sample = functools.partial(InducedSample, *given, degrees=self._with_degrees, listed=self._listed)
        bags = [(bag.recipe, rate) for bag, rate in self._bags]
        return lambda place: sample(place.resources, bags=[(bag(place.resources), rate) for bag, rate in bags])

    def packed(self) -> _PartialInducedSample:
        stores = [each.contents() for each in self._stores]
        saved = self.summary.saved(self.labels.ids)
        return _PartialInducedSample(self.sample.contents(), saved, self._outside, self._degree, stores)

    def merge(self, packed: _PartialInducedSample) -> None:
        new_number, blank = self.sample.merge(packed.sample), functools.partial(summary_for, self.settings)
        merge_remote(self.summary, blank, packed.summary, new_number, self.labels.ids, self.labels.resources)
        self._outside += packed.outside
        self._degree += packed.degree
        for store, contents in zip(self._stores, packed.stores, strict=True):
            store.merge(contents)

    @property
    def _stores(self) -> list[PairStore]:
        return [each for each in (self._neighbours, *(bag for bag, _ in self._bags)) if each]

    def _add_sampled(self, sampled: SampledBatch) -> None:
        inner = sampled.inner
        edges = Edges(self.labels.add(inner.sources), self.labels.add(inner.targets), inner.deltas)
        self.summary.add([edges], self.labels.ids)
        for end in edges[:2] if self._with_degrees else ():
            np.add.at(self._degree, end, edges.weight * (edges.u != edges.v))
        for outer in sampled.outer:
            np.add.at(self._outside, self.labels.add(outer.sources), outer.deltas)
            if self._neighbours:
                self._neighbours.add(Pairs(outer.sources.ids, outer.targets.ids, outer.deltas))

    def _fill_bags(self, batch: Batch) -> None:
        hashes = pair_hashes(batch.sources.ids, batch.targets.ids, salt_for(self.settings.seed, 6))
        for bag, rate in self._bags:
            chosen = hashes <= threshold_for(rate)
            bag.add(Pairs(batch.sources.ids[chosen], batch.targets.ids[chosen], batch.deltas[chosen]))


def most_bytes_of_a_sample(settings: Settings, rate: float, size: InputSize, *, by_weight: bool = False) -> int:
    """A hub may be sampled, so every update counts. Of the labels, a sample has only its share."""
    n = min(size.vertices, math.ceil(rate * size.vertices + 6 * math.sqrt(rate * size.vertices)) + 9)
    nodes = 2 * size.updates if by_weight else n
    labels = most_label_bytes(0, n, size.text_bytes * n // max(size.vertices, 1)) - size.label_bytes + 16 * n
    if by_weight:
        labels += 2 * most_label_bytes(0, nodes, 0)
    settings = dataclasses.replace(settings.for_at_least(nodes), k=max(settings.k, 2))
    return labels + footprint_of(settings, nodes, size.updates).most


def sampled_ends(labels: Labels, pairs: Pairs) -> Array:
    return labels.find(Column(np.array(pairs.u)))[0]


def unbroken(pieces: Partition, leaks: Array) -> Array:
    """A mask of the parts that have none of the vertices with an edge out of the sample."""
    whole: Array = np.bincount(pieces.part[leaks], minlength=pieces.parts) == 0
    return whole


def check_outside(labels: Labels, outside: Array, vertex_of: Array | None = None) -> None:
    if outside.min(initial=0) < 0:
        worst = outside.argmin(axis=0, keepdims=True)
        vertex = labels.names(worst if vertex_of is None else vertex_of[worst])[0]
        raise InputError(f"some edge of {vertex!r} is deleted more often than it is inserted")
