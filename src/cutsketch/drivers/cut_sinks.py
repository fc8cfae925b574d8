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
from cutsketch.base.resources import Resources
from cutsketch.base.saved import Saved
from cutsketch.base.settings import Repeats, Settings
from cutsketch.drivers.numbering import Sink, SinkRecipe, numbers_here
from cutsketch.graph.forest import Partition
from cutsketch.summaries.contracted import ContractedSketch
from cutsketch.summaries.forests import ContractedForests, Forests
from cutsketch.summaries.mailing import merge_mailed
from cutsketch.summaries.survey import PartialSurvey, Survey
from cutsketch.updates.intake import Intake
from cutsketch.updates.repeats import Reading


class Surveying:
    def __init__(
        self,
        settings: Settings,
        repeats: Repeats,
        intake: Intake,
        serial: int | None = None,
        *,
        degrees_only: bool = False,
    ) -> None:
        self.survey, self._labels = Survey(settings, repeats, intake.resources, serial), intake.labels
        if degrees_only:
            self.survey.keep_only_degrees()

    def prepare(self, updates: Edges) -> Edges:
        return updates

    def add(self, parts: list[Edges], share_read: float | None) -> None:
        self.survey.add(parts, self._labels.ids)

    def recipe(self) -> functools.partial["Surveying"]:
        survey = self.survey
        return functools.partial(Surveying, survey.settings, survey.repeats, degrees_only=survey.degrees_only)

    def packed(self, share_read: float | None, *, own_numbers: bool) -> PartialSurvey:
        return self.survey.contents(self._labels.ids)

    def merge(self, packed: PartialSurvey, new_number: Array | None) -> None:
        self.survey.merge(packed, numbers_here(new_number, len(packed.degree)), self._labels.ids)


class _BothParts(NamedTuple):
    updates: Edges
    sampled: Keyed

    @property
    def size(self) -> int:
        return self.updates.size


class SharedPass:
    """The first pass of the survey and of the filter at once. The survey gives way where its pools do not pay."""

    def __init__(self, surveying: Surveying, sample: Sink[Keyed], intake: Intake) -> None:
        self._surveying, self._survey, self._sample, self._intake = surveying, surveying.survey, sample, intake
        self.refusal: MemoryLimitError | None = None  # Of the pools, if it was for that that they were given up.

    def prepare(self, updates: Edges) -> _BothParts:
        return _BothParts(updates, self._sample.prepare(updates))

    def add(self, parts: list[_BothParts], share_read: float | None) -> None:
        survey, expected = self._survey, self._intake.tally.updates / (share_read or 1)
        if not survey.degrees_only and survey.pools_are_wasted(self._intake.labels.count, expected):
            survey.keep_only_degrees()
        with self.giving_way():
            self._surveying.add([part.updates for part in parts], share_read)
        self._sample.add([part.sampled for part in parts], share_read)

    def recipe(self) -> SinkRecipe:
        return functools.partial(_shared_at_a_worker, self._surveying.recipe(), self._sample.recipe())

    def packed(self, share_read: float | None, *, own_numbers: bool) -> tuple[Any, ...]:
        surveyed = self._surveying.packed(share_read, own_numbers=own_numbers)
        return surveyed, self._sample.packed(share_read, own_numbers=own_numbers), self.refusal

    def merge(self, packed: tuple[Any, ...], new_number: Array | None) -> None:
        surveyed, sampled, refusal = packed
        self.refusal = self.refusal or refusal
        with self.giving_way():
            self._surveying.merge(surveyed, new_number)
        self._sample.merge(sampled, new_number)

    @contextlib.contextmanager
    def giving_way(self) -> Iterator[None]:
        try:
            yield
        except MemoryLimitError as refusal:
            self.refusal = refusal.with_traceback(None)
            self._survey.keep_only_degrees()


def _shared_at_a_worker(
    surveying: functools.partial[Surveying], sample: SinkRecipe, intake: Intake, serial: int
) -> SharedPass:
    return SharedPass(surveying(intake, serial), sample(intake, serial), intake)


class ContractionPlan(NamedTuple):
    """The second pass keeps k forests of the graph between the classes of each partition."""

    partitions: list[Partition]
    k: int
    reading: Reading
    limit: int
    seed: int
    updates: int
    deletions_seen: bool

    def summary(self, classes: Partition, resources: Resources) -> Forests | ContractedSketch:
        if self.deletions_seen:
            return ContractedSketch(classes, self.k, self.updates, salt_for(self.seed, 3), resources)
        if self.reading is Reading.ONCE:
            return Forests(self.k, resources, limit=self.limit)
        return ContractedForests(classes, self.k * self.reading.listings, resources, self.limit)


class Contracting:
    def __init__(self, plan: ContractionPlan, intake: Intake, serial: int | None = None) -> None:
        self._plan, self._ids = plan, intake.labels.ids
        self._resources = intake.resources.beside(intake.labels.nbytes + sum(x.part.nbytes for x in plan.partitions))
        self.summaries = [plan.summary(classes, self._resources) for classes in plan.partitions]

    def prepare(self, updates: Edges) -> Edges:
        return updates

    def add(self, parts: list[Edges], share_read: float | None) -> None:
        for summary in self.summaries:
            summary.add(parts, self._ids)

    def recipe(self) -> SinkRecipe:
        return functools.partial(Contracting, self._plan)

    def packed(self, share_read: float | None, *, own_numbers: bool) -> list[Saved]:
        return [summary.saved(self._ids) for summary in self.summaries]

    def merge(self, packed: list[Saved], new_number: Array | None) -> None:
        numbers = numbers_here(new_number, len(self._ids))
        for classes, summary, saved in zip(self._plan.partitions, self.summaries, packed, strict=True):
            blank = functools.partial(self._plan.summary, classes)
            merge_mailed(summary, blank, saved, numbers, self._ids, self._resources)
