"""A random sample of the vertices, with what it induces. Nothing is held for an unsampled vertex."""

import functools
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.errors import InputError
from cutsketch.base.hashing import pair_hashes, salt_for, threshold_for, tokens
from cutsketch.base.jit import Array
from cutsketch.base.resources import Resources
from cutsketch.base.saved import Saved
from cutsketch.base.settings import Repeats, Settings
from cutsketch.graph.forest import Partition, components
from cutsketch.sketch.pairs import EdgeBag, Pairs, PairStore
from cutsketch.summaries.base import Recovered
from cutsketch.summaries.findings import Findings, naming_bad_counts
from cutsketch.summaries.mailing import merge_mailed
from cutsketch.summaries.state import summary_for
from cutsketch.updates.batch import Batch, in_chunks
from cutsketch.updates.labels import Labels
from cutsketch.updates.names import Column, Declared
from cutsketch.updates.passes import MergingPass, Report, Workplace
from cutsketch.updates.tally import Tally, tally_of
from cutsketch.updates.universe import Membership, Universe

# The chance that a sampled vertex with few enough unsampled neighbours cannot list them.
LISTING_FAILURE = 1 / 16


class SampledBatch(NamedTuple):
    """A batch as the sample sees it. In `outer` the sources are sampled and the targets are not."""

    inner: Batch
    outer: list[Batch]
    tally: Tally


class DrawnUniverse(NamedTuple):
    """A universe whose sample has been drawn already, for another machine."""

    membership: Membership
    sampled: Column


class SampledLabels(NamedTuple):
    """What a sample on another machine has seen."""

    labels: Column | None  # None where all know them from the start.
    tally: Tally


class VertexSample:
    """The labels whose hash is low enough. With a universe, they are all known from the start."""

    def __init__(self, rate: float, universe: Universe | DrawnUniverse | None, seed: int, resources: Resources) -> None:
        self.rate, self.threshold, self.salt, self.universe = rate, threshold_for(rate), salt_for(seed, 4), universe
        self.labels, self.tally = Labels(resources), Tally()
        if isinstance(universe, Universe):
            universe.check_listed_once(resources.room)
            self.declare(universe.vertices())
        elif universe:
            self.labels.add(universe.sampled)

    def drawn(self) -> DrawnUniverse | None:
        return DrawnUniverse(self.universe.membership, self.labels.column()) if self.universe else None

    def contents(self) -> SampledLabels:
        return SampledLabels(None if self.universe else self.labels.column(), self.tally)

    def merge(self, theirs: SampledLabels) -> Array:
        """Return the number here of each of their vertices."""
        self.tally = self.tally.plus(theirs.tally)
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
        if self.universe:
            for column, held in ((batch.sources, sources), (batch.targets, targets)):
                self.universe.membership.check(column, held, self.labels.find, batch.place)
        backward = batch.select(targets & ~sources)
        outer = [
            batch.select(sources & ~targets),
            backward._replace(sources=backward.targets, targets=backward.sources),
        ]
        return SampledBatch(batch.select(sources & targets), outer, tally_of(batch))

    def count(self, sampled: SampledBatch) -> None:
        self.tally = self.tally.plus(sampled.tally)

    def findings(self, recovered: Recovered, report: Report, repeats: Repeats, method: str, nbytes: int) -> Findings:
        report = report.plus(Report(self.universe.notices if isinstance(self.universe, Universe) else ()))
        return Findings.of(
            self.labels, recovered, self.tally, report, repeats=repeats, method=method, sketch_bytes=nbytes
        )


class Induced(NamedTuple):
    """What a pass learns of a sample."""

    found: Findings  # Of the subgraph that it induces.
    outside: Array  # Each vertex's weight to the unsampled ones.
    degree: Array  # Empty unless it was asked for.
    neighbours: PairStore | None  # The unsampled neighbours of each vertex, by id.
    bags: list[EdgeBag]

    def whole_components(self) -> tuple[Partition, Array]:
        """The components of the sample, and a mask of those that no edge leaves."""
        pieces = components(self.found.n, self.found.edges)
        return pieces, unbroken(pieces, self.outside > 0)


class _PartlyInduced(NamedTuple):
    sample: SampledLabels
    summary: Saved
    outside: Array
    degree: Array
    stores: list[Pairs | Array]


class InducedSample(MergingPass[tuple[SampledBatch, Batch | None], Induced]):
    """Each vertex can later list up to `listed` unsampled neighbours. Each bag gets the edges at its own rate."""

    def __init__(
        self,
        rate: float,
        universe: Universe | DrawnUniverse | None,
        settings: Settings,
        repeats: Repeats,
        resources: Resources,
        *,
        degrees: bool = False,
        listed: int = 0,
        bags: Sequence[tuple[EdgeBag, float]] = (),
    ) -> None:
        self.settings, self.repeats, self._with_degrees, self._bags = settings, repeats, degrees, bags
        self.sample = VertexSample(rate, universe, settings.seed, resources)
        self.labels, self.summary = self.sample.labels, summary_for(settings, resources)
        n = self.labels.count
        resources.claim(id(self), 8 * n * (1 + degrees))
        self._outside, self._degree = np.zeros(n, np.int64), np.zeros(n * degrees, np.int64)
        self._neighbours: PairStore | None = None
        self._listed = listed
        if listed:
            row_of = functools.partial(sampled_ends, self.labels)
            self._neighbours = PairStore(n, row_of, listed, LISTING_FAILURE, salt_for(settings.seed, 5), resources)

    def prepare(self, batch: Batch) -> tuple[SampledBatch, Batch | None]:
        return self.sample.split(batch), batch if self._bags else None

    def add(self, prepared: list[tuple[SampledBatch, Batch | None]]) -> None:
        for sampled, batch in prepared:
            self.sample.count(sampled)
            self._add_sampled(sampled)
            if batch is not None:
                self._fill_bags(batch)

    def finish(self, report: Report) -> Induced:
        check_outside(self.labels, self._outside)
        reading = report.evidence(self.sample.tally).reading(self.repeats)
        with naming_bad_counts(self.labels):
            recovered = self.summary.recover(self.labels.ids, self.settings.k, reading)
        bags = [bag for bag, _ in self._bags]
        nbytes = sum(each.nbytes for each in (self.labels, self.summary, self._outside, self._degree))
        nbytes += sum(bag.nbytes for bag in bags)
        if self._neighbours:
            self._neighbours.settle()
            nbytes += self._neighbours.nbytes
        if self._with_degrees:
            self._degree += self._outside
        found = self.sample.findings(recovered, report, self.repeats, self.settings.method, nbytes)
        return Induced(found, self._outside, self._degree, self._neighbours, bags)

    def recipe(self) -> Callable[[Workplace], "InducedSample"]:
        sample = functools.partial(
            InducedSample,
            self.sample.rate,
            self.sample.drawn(),
            self.settings,
            self.repeats,
            degrees=self._with_degrees,
            listed=self._listed,
        )
        return functools.partial(_with_new_bags, sample, [(bag.recipe, rate) for bag, rate in self._bags])

    def packed(self) -> _PartlyInduced:
        stores = [each.contents() for each in self._stores]
        saved = self.summary.saved(self.labels.ids)
        return _PartlyInduced(self.sample.contents(), saved, self._outside, self._degree, stores)

    def merge(self, packed: _PartlyInduced) -> None:
        new_number, blank = self.sample.merge(packed.sample), functools.partial(summary_for, self.settings)
        merge_mailed(self.summary, blank, packed.summary, new_number, self.labels.ids, self.labels.resources)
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


def _with_new_bags(
    sample: Callable[..., InducedSample], bags: list[tuple[Callable[[Resources], EdgeBag], float]], place: Workplace
) -> InducedSample:
    return sample(place.resources, bags=[(bag(place.resources), rate) for bag, rate in bags])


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
