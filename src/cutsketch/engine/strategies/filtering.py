"""Sample, certify, filter: every cut below k, in memory that follows kn, of an input that can be read again.

Each pass collects the unsettled pairs in the next range of hashes, as wide as the memory allows. What they add
to the certificate settles most of the pairs that are left, so the ranges soon reach the last hash. Chance
decides only how many passes that takes.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from cutsketch.base.edges import no_edges
from cutsketch.base.hashing import salt_for
from cutsketch.base.settings import Settings
from cutsketch.engine.job import Job
from cutsketch.engine.strategies.collector_sink import ChurnPlan, CollectorSink, ListPlan, SketchPlan, TablePlan
from cutsketch.engine.strategies.replay import Replay
from cutsketch.summaries.base import Certificate
from cutsketch.summaries.certifiers import Certifier, EveryEdge
from cutsketch.summaries.filter.budget import Budget, CutsNeeded, overflow_pairs
from cutsketch.summaries.filter.collectors import LAST_HASH, ListCollector, PairCollector
from cutsketch.summaries.filter.pair_filter import PairFilter
from cutsketch.summaries.filter.stores import SummedPairs
from cutsketch.summaries.labelled import LabelledCertificate, naming_bad_counts

# A graph of this many edges is handed to its question as it is.
NOT_WORTH_THINNING = 1 << 17
# A list that ends this many times shorter than it could be was full of pairs that came and went.
_CHURN = 16
_AS_MANY_AS_FIT = 1 << 62


def filtered(job: Job, settings: Settings, *, lean: bool) -> LabelledCertificate:
    replay, need = Replay(job, job.stream()), CutsNeeded(settings.kind, settings.k, lean)
    with naming_bad_counts(replay.labels):
        passes = Filter(job, replay, settings, need)
        replay.first(passes.first_sink())
        return passes.certificate(need, NOT_WORTH_THINNING)


class _Remainder(NamedTuple):
    """What is left after a pass: the hashes from `low` on."""

    low: int
    # Given where a table should collect them: a high estimate of the unsettled pairs whose count is not zero.
    survivors: float | None = None


class Filter:
    """The filter's passes. The first is its caller's, who may share it, and need only guess what it will ask."""

    def __init__(self, job: Job, replay: Replay, settings: Settings, need: CutsNeeded, wanted_pairs: int = 0) -> None:
        self._job, self._replay, self._settings = job, replay, settings
        self._labels, self._resources, self._salt = replay.labels, replay.labels.resources, salt_for(settings.seed, 9)
        self._need, self._wanted_pairs = need, wanted_pairs
        self._collector: PairCollector | None = None  # The latest pass's, until it has been used.
        self._outcome, self._most_bytes = Certificate(no_edges(), whole=True), 0  # It gets its edges at the end.

    def first_sink(self) -> CollectorSink:
        most = self._budget().list_pairs(self._resources.room, _AS_MANY_AS_FIT)
        return self._sink(self._list_plan(PairFilter(self._salt), 0, None, most), self._list_pairs)

    def fits(self, need: CutsNeeded) -> bool:
        return self._budget()._replace(need=need).least_bytes <= self._resources.room

    def certificate(self, need: CutsNeeded, whole_up_to: int = 0, *, passes_to_spare: int = 0) -> LabelledCertificate:
        """A certificate, or the whole graph if it has at most that many edges and the first pass held it.

        Without a first sink, or on a second call, the first hashes take a pass like the others.
        """
        self._need = need
        budget = self._final_budget(whole_up_to)
        self._resources.require(budget.least_bytes, (", or lower -k" if self._settings.k > 2 else ""))
        certifier = budget.certifier(budget.n, need.k, budget.kept_edges)
        left = _Remainder(0) if self._collector is None else self._certify(certifier)
        while left and self._make_a_pass(certifier, left, last=self._job.passes_left - passes_to_spare <= 1):
            left = self._certify(certifier)
        whole = self._outcome.whole and type(certifier) is EveryEdge
        return self._replay.labelled(self._outcome._replace(edges=certifier.edges, whole=whole), self._most_bytes)

    def _budget(self) -> Budget:
        """No more pairs can be left than there were updates, or than their counts add up to."""
        totals = self._replay.totals
        return Budget(self._need, self._labels.count, max(min(totals.net, totals.updates), 0))

    def _list_pairs(self) -> int:
        return self._budget().list_pairs(self._resources.room, self._wanted_pairs)

    def _list_plan(
        self, pair_filter: PairFilter, low: int, overflow: TablePlan | SketchPlan | None, most: int
    ) -> ListPlan:
        return ListPlan(pair_filter, low, overflow, self._need, self._wanted_pairs, most)

    def _sink(self, plan: ListPlan | ChurnPlan, pairs: Callable[[], int]) -> CollectorSink:
        sink = CollectorSink(plan, self._replay.numberer, pairs)
        self._collector = sink.collector
        return sink

    def _final_budget(self, whole_up_to: int) -> Budget:
        budget = self._budget()
        if self._collector is None:
            return budget
        self._collector.add([], 1.0)  # The need may have grown, and left the list less room.
        self._collector.wait()
        if self._collector.high < LAST_HASH or (summed := self._collector.summed()) is None:
            return budget
        whole = budget._replace(edges=summed.pairs, keeps_all=True)
        fits = summed.pairs <= whole_up_to and whole.peak_bytes(summed.pairs) <= self._resources.room
        return whole if fits else budget._replace(edges=summed.pairs)

    def _make_a_pass(self, certifier: Certifier, left: _Remainder, *, last: bool) -> bool:
        """Unless every pair is settled. The `last` pass that is allowed must collect all that is left."""
        pair_filter, n, resources = PairFilter(self._salt, certifier.classes()), self._labels.count, self._resources
        if pair_filter.largest_class == n:
            return False
        pairs, salt = self._list_pairs(), salt_for(self._salt, self._job.executor.passes)
        plan: ListPlan | ChurnPlan
        if last:
            held = self._labels.nbytes + self._budget().certifier_bytes
            pairs = min(pairs, self._budget().list_pairs((resources.room + held) // 2, self._wanted_pairs))
            rule = self._replay.repeat_rule
            sketch = SketchPlan(self._settings, self._need.k, rule, held + Budget.list_bytes(pairs))
            plan = self._list_plan(pair_filter, left.low, sketch, pairs)
        elif left.survivors is None:
            plan = self._list_plan(pair_filter, left.low, TablePlan(overflow_pairs(pairs), salt), pairs)
        else:
            capacity = min(self._budget().table_pairs(resources.room), math.ceil(left.survivors))
            table, overflow = TablePlan(capacity, salt), TablePlan(overflow_pairs(pairs), ~salt)
            plan = ChurnPlan(pair_filter, left.low, min(capacity / left.survivors, 1), overflow, table)
        self._replay.again(self._sink(plan, lambda: pairs))
        return True

    def _certify(self, certifier: Certifier) -> _Remainder | None:
        """Add the latest pairs to the certificate, and say what is left."""
        assert self._collector is not None
        collector, self._collector = self._collector, None
        if (summed := collector.summed()) is None:
            return _Remainder(collector.low)  # A table was too small, or workers had their own numbers.
        self._add(summed, certifier)
        rest = collector.overflow.summed() if collector.overflow and collector.high < LAST_HASH else None
        if rest:
            self._add(rest, certifier)
        self._most_bytes = max(self._most_bytes, collector.nbytes + certifier.edges.nbytes)
        if rest or collector.high == LAST_HASH:
            return None
        if isinstance(collector, ListCollector) and _CHURN * summed.pairs >= self._list_pairs():
            return _Remainder(collector.high + 1)
        likely_at_most = summed.pairs + 3 * math.sqrt(summed.pairs) + 4
        return _Remainder(
            collector.high + 1, likely_at_most * (LAST_HASH - collector.high) / (collector.high - collector.low + 1)
        )

    def _add(self, summed: SummedPairs, certifier: Certifier) -> None:
        certifier.add(summed.edges)
        self._outcome = self._outcome.weakened_by(summed.trust)
