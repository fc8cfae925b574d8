"""The sinks of the minimum cut's two passes."""

import contextlib
import functools
from collections.abc import Iterator
from typing import Any, NamedTuple

from cutsketch.base.edges import Edges
from cutsketch.base.errors import MemoryLimitError
from cutsketch.base.hashing import salt_for
from cutsketch.base.jit import Array
from cutsketch.base.keyed import Keyed
from cutsketch.base.memory.resources import Resources
from cutsketch.base.saved import Saved
from cutsketch.base.settings import Repeats, Settings
from cutsketch.engine.strategies.numbering import Sink, SinkRecipe, numbers_here
from cutsketch.graph.forest import Partition
from cutsketch.summaries.base import merge_remote
from cutsketch.summaries.forests.scan_first import ContractedForests, Forests
from cutsketch.summaries.mincut.contracted import ContractedSketch
from cutsketch.summaries.mincut.first_pass import MinCutFirstPass, PartialFirstPass
from cutsketch.updates.repeats import RepeatRule
from cutsketch.updates.vertex_numberer import VertexNumberer


class FirstPassSink:
    """The sink of the minimum cut's first pass."""

    def __init__(
        self,
        settings: Settings,
        repeats: Repeats,
        numberer: VertexNumberer,
        serial: int | None = None,
        *,
        degrees_only: bool = False,
    ) -> None:
        self.first_pass, self._labels = MinCutFirstPass(settings, repeats, numberer.resources, serial), numberer.labels
        if degrees_only:
            self.first_pass.keep_only_degrees()

    def prepare(self, updates: Edges) -> Edges:
        return updates

    def add(self, parts: list[Edges], share_read: float | None) -> None:
        self.first_pass.add(parts, self._labels.ids)

    def recipe(self) -> functools.partial["FirstPassSink"]:
        first_pass = self.first_pass
        return functools.partial(
            FirstPassSink, first_pass.settings, first_pass.repeats, degrees_only=first_pass.degrees_only
        )

    def packed(self, share_read: float | None, *, own_numbers: bool) -> PartialFirstPass:
        return self.first_pass.contents(self._labels.ids)

    def merge(self, packed: PartialFirstPass, new_number: Array | None) -> None:
        self.first_pass.merge(packed, numbers_here(new_number, len(packed.degree)), self._labels.ids)


class _BothParts(NamedTuple):
    """One batch, for both sinks of a shared pass."""

    updates: Edges
    sampled: Keyed

    @property
    def size(self) -> int:
        return self.updates.size


class SharedPass:
    """The first pass of the minimum cut and of the filter at once. The pools give way where they do not pay."""

    def __init__(self, first_sink: FirstPassSink, sample: Sink[Keyed], numberer: VertexNumberer) -> None:
        self._first_sink = first_sink
        self._first_pass = first_sink.first_pass
        self._sample = sample
        self._numberer = numberer
        self.refusal: MemoryLimitError | None = None  # Of the pools, if it was for that that they were given up.

    def prepare(self, updates: Edges) -> _BothParts:
        return _BothParts(updates, self._sample.prepare(updates))

    def add(self, parts: list[_BothParts], share_read: float | None) -> None:
        first_pass, expected = self._first_pass, self._numberer.totals.updates / (share_read or 1)
        if not first_pass.degrees_only and first_pass.pools_are_wasted(self._numberer.labels.count, expected):
            first_pass.keep_only_degrees()
        with self.giving_way():
            self._first_sink.add([part.updates for part in parts], share_read)
        self._sample.add([part.sampled for part in parts], share_read)

    def recipe(self) -> SinkRecipe:
        first, sample = self._first_sink.recipe(), self._sample.recipe()
        return lambda numberer, serial: SharedPass(first(numberer, serial), sample(numberer, serial), numberer)

    def packed(self, share_read: float | None, *, own_numbers: bool) -> tuple[Any, ...]:
        first_result = self._first_sink.packed(share_read, own_numbers=own_numbers)
        return first_result, self._sample.packed(share_read, own_numbers=own_numbers), self.refusal

    def merge(self, packed: tuple[Any, ...], new_number: Array | None) -> None:
        first_result, sampled, refusal = packed
        self.refusal = self.refusal or refusal
        with self.giving_way():
            self._first_sink.merge(first_result, new_number)
        self._sample.merge(sampled, new_number)

    @contextlib.contextmanager
    def giving_way(self) -> Iterator[None]:
        try:
            yield
        except MemoryLimitError as refusal:
            self.refusal = refusal.with_traceback(None)
            self._first_pass.keep_only_degrees()


class ContractionPlan(NamedTuple):
    """What the second pass keeps: k forests of the graph between the classes of each partition."""

    partitions: list[Partition]
    k: int
    repeat_rule: RepeatRule
    limit: int
    seed: int
    updates: int
    deletions_seen: bool

    def summary(self, classes: Partition, resources: Resources) -> Forests | ContractedSketch:
        if self.deletions_seen:
            return ContractedSketch(classes, self.k, self.updates, salt_for(self.seed, 3), resources)
        if self.repeat_rule is RepeatRule.ONCE:
            return Forests(self.k, resources, limit=self.limit)
        return ContractedForests(classes, self.k * self.repeat_rule.listings, resources, self.limit)


class ContractionSink:
    """The sink of the second pass."""

    def __init__(self, plan: ContractionPlan, numberer: VertexNumberer, serial: int | None = None) -> None:
        self._plan, self._ids = plan, numberer.labels.ids
        self._resources = numberer.resources.beside(
            numberer.labels.nbytes + sum(x.part.nbytes for x in plan.partitions)
        )
        self.summaries = [plan.summary(classes, self._resources) for classes in plan.partitions]

    def prepare(self, updates: Edges) -> Edges:
        return updates

    def add(self, parts: list[Edges], share_read: float | None) -> None:
        for summary in self.summaries:
            summary.add(parts, self._ids)

    def recipe(self) -> SinkRecipe:
        return functools.partial(ContractionSink, self._plan)

    def packed(self, share_read: float | None, *, own_numbers: bool) -> list[Saved]:
        return [summary.saved(self._ids) for summary in self.summaries]

    def merge(self, packed: list[Saved], new_number: Array | None) -> None:
        numbers = numbers_here(new_number, len(self._ids))
        for classes, summary, saved in zip(self._plan.partitions, self.summaries, packed, strict=True):
            blank = functools.partial(self._plan.summary, classes)
            merge_remote(summary, blank, saved, numbers, self._ids, self._resources)
