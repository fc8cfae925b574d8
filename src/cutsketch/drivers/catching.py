"""The sink of one pass of the filter, made from a plan that can be sent to other machines."""

import functools
from collections.abc import Callable
from typing import NamedTuple

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array
from cutsketch.base.keyed import Keyed
from cutsketch.base.settings import Settings
from cutsketch.drivers.numbering import SinkRecipe
from cutsketch.summaries.budget import Budget, Need
from cutsketch.summaries.catches import Catch, Haul, ListCatch, TableCatch
from cutsketch.summaries.sieve import Sieve
from cutsketch.summaries.stores import SketchStore, TableStore
from cutsketch.updates.intake import Intake
from cutsketch.updates.repeats import Reading


class TablePlan(NamedTuple):
    capacity: int
    salt: int

    def made(self, intake: Intake) -> TableStore:
        return TableStore(self.capacity, self.salt, intake.labels.count)


class SketchPlan(NamedTuple):
    settings: Settings
    k: int
    reading: Reading
    bytes_beside: int

    def made(self, intake: Intake) -> SketchStore:
        resources = intake.resources.beside(self.bytes_beside)
        return SketchStore(self.settings, self.k, self.reading, intake.labels.ids, resources)


class ListPlan(NamedTuple):
    sieve: Sieve
    low: int
    overflow: TablePlan | SketchPlan | None
    # These three size a worker's list.
    need: Need
    wanted_pairs: int
    most_pairs: int

    def made(self, intake: Intake, pairs: Callable[[], int] | None) -> Catch:
        def on_a_worker() -> int:
            budget = Budget(self.need, intake.labels.count, 0)
            return min(budget.list_pairs(intake.resources.room, self.wanted_pairs), self.most_pairs)

        overflow = self.overflow.made(intake) if self.overflow else None
        # Once pairs are settled, the others may all lie in a few shares, and so the first shares say little.
        paced = pairs is None and not self.sieve.largest_class
        return ListCatch(self.sieve, self.low, overflow, pairs or on_a_worker, intake.resources, paced=paced)


class ChurnPlan(NamedTuple):
    sieve: Sieve
    low: int
    share: float
    overflow: TablePlan
    table: TablePlan

    def made(self, intake: Intake, pairs: Callable[[], int] | None) -> Catch:
        overflow, table = self.overflow.made(intake), self.table.made(intake)
        return TableCatch(self.sieve, self.low, self.share, overflow, table, intake.resources)


class Catching:
    """`pairs` gives the length of a list, as the labels grow."""

    def __init__(self, plan: ListPlan | ChurnPlan, intake: Intake, pairs: Callable[[], int] | None = None) -> None:
        self._plan, self.catch = plan, plan.made(intake, pairs)

    def prepare(self, updates: Edges) -> Keyed:
        return self.catch.prepare(updates)

    def add(self, parts: list[Keyed], share_read: float | None) -> None:
        self.catch.add(parts, share_read)

    def recipe(self) -> SinkRecipe:
        return functools.partial(_at_a_worker, self._plan)

    def packed(self, share_read: float | None, *, own_numbers: bool) -> Haul:
        return self.catch.haul(share_read, own_numbers=own_numbers)

    def merge(self, packed: Haul, new_number: Array | None) -> None:
        self.catch.merge(packed, new_number)


def _at_a_worker(plan: ListPlan | ChurnPlan, intake: Intake, serial: int) -> Catching:
    return Catching(plan, intake)
