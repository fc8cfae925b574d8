"""The sink of one pass of the filter, made from a plan that can be sent to other machines."""

from collections.abc import Callable
from typing import NamedTuple

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array
from cutsketch.base.keyed import Keyed
from cutsketch.base.settings import Settings
from cutsketch.engine.strategies.numbering import SinkRecipe
from cutsketch.summaries.filter.budget import Budget, CutsNeeded
from cutsketch.summaries.filter.collectors import CollectedPairs, ListCollector, PairCollector, TableCollector
from cutsketch.summaries.filter.pair_filter import PairFilter
from cutsketch.summaries.filter.stores import SketchStore, TableStore
from cutsketch.updates.repeats import RepeatRule
from cutsketch.updates.vertex_numberer import VertexNumberer


class TablePlan(NamedTuple):
    """How a table of pairs is made."""

    capacity: int
    salt: int

    def made(self, numberer: VertexNumberer) -> TableStore:
        return TableStore(self.capacity, self.salt, numberer.labels.count)


class SketchPlan(NamedTuple):
    """How a sketch is made for the pairs that a list has no room for."""

    settings: Settings
    k: int
    repeat_rule: RepeatRule
    bytes_beside: int

    def made(self, numberer: VertexNumberer) -> SketchStore:
        resources = numberer.resources.beside(self.bytes_beside)
        return SketchStore(self.settings, self.k, self.repeat_rule, numberer.labels.ids, resources)


class ListPlan(NamedTuple):
    """How a `ListCollector` is made."""

    pair_filter: PairFilter
    low: int
    overflow: TablePlan | SketchPlan | None
    # These three size a worker's list.
    need: CutsNeeded
    wanted_pairs: int
    most_pairs: int

    def made(self, numberer: VertexNumberer, pairs: Callable[[], int] | None) -> PairCollector:
        def on_a_worker() -> int:
            budget = Budget(self.need, numberer.labels.count, 0)
            return min(budget.list_pairs(numberer.resources.room, self.wanted_pairs), self.most_pairs)

        overflow = self.overflow.made(numberer) if self.overflow else None
        # Once pairs are settled, the others may all lie in a few shares, and so the first shares say little.
        paced = pairs is None and not self.pair_filter.largest_class
        return ListCollector(
            self.pair_filter, self.low, overflow, pairs or on_a_worker, numberer.resources, paced=paced
        )


class ChurnPlan(NamedTuple):
    """How a `TableCollector` is made."""

    pair_filter: PairFilter
    low: int
    share: float
    overflow: TablePlan
    table: TablePlan

    def made(self, numberer: VertexNumberer, pairs: Callable[[], int] | None) -> PairCollector:
        overflow, table = self.overflow.made(numberer), self.table.made(numberer)
        return TableCollector(self.pair_filter, self.low, self.share, overflow, table, numberer.resources)


class CollectorSink:
    """The sink of one pass of the filter. `pairs` gives the length of a list, as the labels grow."""

    def __init__(
        self, plan: ListPlan | ChurnPlan, numberer: VertexNumberer, pairs: Callable[[], int] | None = None
    ) -> None:
        self._plan, self.collector = plan, plan.made(numberer, pairs)

    def prepare(self, updates: Edges) -> Keyed:
        return self.collector.prepare(updates)

    def add(self, parts: list[Keyed], share_read: float | None) -> None:
        self.collector.add(parts, share_read)

    def recipe(self) -> SinkRecipe:
        plan = self._plan
        return lambda numberer, serial: CollectorSink(plan, numberer)

    def packed(self, share_read: float | None, *, own_numbers: bool) -> CollectedPairs:
        return self.collector.collected(share_read, own_numbers=own_numbers)

    def merge(self, packed: CollectedPairs, new_number: Array | None) -> None:
        self.collector.merge(packed, new_number)
