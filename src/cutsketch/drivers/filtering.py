"""Sample, certify, filter: every cut below k, in memory that follows kn, of an input that can be read again.

Each pass catches the unsettled pairs in the next range of hashes, as wide as the memory allows. What they add
to the certificate settles most of the pairs that are left, so the ranges soon reach the last hash. Chance
decides only how many passes that takes.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from cutsketch.base.edges import no_edges
from cutsketch.base.hashing import salt_for
from cutsketch.base.settings import Repeats, Settings
from cutsketch.drivers.catching import Catching, ChurnPlan, ListPlan, SketchPlan, TablePlan
from cutsketch.drivers.job import Job
from cutsketch.drivers.replay import Replay
from cutsketch.summaries.base import Recovered
from cutsketch.summaries.budget import Budget, Need, overflow_pairs
from cutsketch.summaries.catches import LAST_HASH, Catch, ListCatch
from cutsketch.summaries.certifiers import Certifier, EveryEdge
from cutsketch.summaries.findings import Findings, naming_bad_counts
from cutsketch.summaries.sieve import Sieve
from cutsketch.summaries.stores import Caught

# A graph of this many edges is handed to its question as it is.
NOT_WORTH_THINNING = 1 << 17
# A list that ends this many times shorter than it could be was full of pairs that came and went.
_CHURN = 16
_AS_MANY_AS_FIT = 1 << 62


def filtered(job: Job, settings: Settings, repeats: Repeats, *, lean: bool) -> Findings:
    with Replay(job.stream(), job.executor, job.resources.beside(0)) as replay, naming_bad_counts(replay.labels):
        need = Need(settings.kind, settings.k, lean)
        passes = Filter(job, replay, settings, repeats, need)
        replay.first(passes.first_sink())
        return passes.findings(need, NOT_WORTH_THINNING)


class _Remainder(NamedTuple):
    """What is left after a pass: the hashes from `low` on."""

    low: int
    # Given where a table should catch them: a high estimate of the unsettled pairs whose count is not zero.
    survivors: float | None = None


class Filter:
    """The first pass is its caller's, who may share it with other work, and need only guess what it will ask."""

    def __init__(
        self, job: Job, replay: Replay, settings: Settings, repeats: Repeats, need: Need, wanted_pairs: int = 0
    ) -> None:
        self._job, self._replay, self._settings, self._repeats = job, replay, settings, repeats
        self._labels, self._resources, self._salt = replay.labels, replay.labels.resources, salt_for(settings.seed, 9)
        self._need, self._wanted_pairs = need, wanted_pairs
        self._catch: Catch | None = None  # The latest pass's, until it has been used.
        self._outcome, self._most_bytes = Recovered(no_edges(), whole=True), 0  # It gets its edges at the end.

    def first_sink(self) -> Catching:
        most = self._budget().list_pairs(self._resources.room, _AS_MANY_AS_FIT)
        return self._sink(self._list_plan(Sieve(self._salt), 0, None, most), self._list_pairs)

    def fits(self, need: Need) -> bool:
        return self._budget()._replace(need=need).least_bytes <= self._resources.room

    def findings(self, need: Need, whole_up_to: int = 0, *, passes_to_spare: int = 0) -> Findings:
        """A certificate, or the whole graph if it has at most that many edges and the first pass held it.

        Without a first sink, or on a second call, the first hashes take a pass like the others.
        """
        self._need = need
        budget = self._final_budget(whole_up_to)
        self._resources.require(budget.least_bytes, ", or lower -k" * (self._settings.k > 2))
        certifier = budget.certifier(budget.n, need.k, budget.kept_edges)
        left = _Remainder(0) if self._catch is None else self._certify(certifier)
        while left and self._make_a_pass(certifier, left, last=self._job.passes_left - passes_to_spare <= 1):
            left = self._certify(certifier)

        found = Findings.of(
            self._labels,
            self._outcome._replace(edges=certifier.edges, whole=self._outcome.whole and type(certifier) is EveryEdge),
            self._replay.tally,
            self._replay.report(),
            repeats=self._repeats,
            method=self._settings.method,
            sketch_bytes=self._labels.nbytes + self._most_bytes,
        )
        return self._job.counted(found)

    def _budget(self) -> Budget:
        """No more pairs can be left than there were updates, or than their counts add up to."""
        tally = self._replay.tally
        return Budget(self._need, self._labels.count, max(min(tally.net, tally.updates), 0))

    def _list_pairs(self) -> int:
        return self._budget().list_pairs(self._resources.room, self._wanted_pairs)

    def _list_plan(self, sieve: Sieve, low: int, overflow: TablePlan | SketchPlan | None, most: int) -> ListPlan:
        return ListPlan(sieve, low, overflow, self._need, self._wanted_pairs, most)

    def _sink(self, plan: ListPlan | ChurnPlan, pairs: Callable[[], int]) -> Catching:
        sink = Catching(plan, self._replay.intake, pairs)
        self._catch = sink.catch
        return sink

    def _final_budget(self, whole_up_to: int) -> Budget:
        budget = self._budget()
        if self._catch is None:
            return budget
        self._catch.add([], 1.0)  # The need may have grown, and left the list less room.
        self._catch.wait()
        if self._catch.high < LAST_HASH or (caught := self._catch.caught()) is None:
            return budget
        whole = budget._replace(edges=caught.pairs, keeps_all=True)
        fits = caught.pairs <= whole_up_to and whole.peak_bytes(caught.pairs) <= self._resources.room
        return whole if fits else budget._replace(edges=caught.pairs)

    def _make_a_pass(self, certifier: Certifier, left: _Remainder, *, last: bool) -> bool:
        """Unless every pair is settled. The `last` pass that is allowed must catch all that is left."""
        sieve, n, resources = Sieve(self._salt, certifier.classes()), self._labels.count, self._resources
        if sieve.largest_class == n:
            return False
        pairs, salt = self._list_pairs(), salt_for(self._salt, self._job.executor.passes)
        plan: ListPlan | ChurnPlan
        if last:
            held = self._labels.nbytes + self._budget().certifier_bytes
            pairs = min(pairs, self._budget().list_pairs((resources.room + held) // 2, self._wanted_pairs))
            reading = self._replay.reading(self._repeats)
            sketch = SketchPlan(self._settings, self._need.k, reading, held + Budget.list_bytes(pairs))
            plan = self._list_plan(sieve, left.low, sketch, pairs)
        elif left.survivors is None:
            plan = self._list_plan(sieve, left.low, TablePlan(overflow_pairs(pairs), salt), pairs)
        else:
            capacity = min(self._budget().table_pairs(resources.room), math.ceil(left.survivors))
            table, overflow = TablePlan(capacity, salt), TablePlan(overflow_pairs(pairs), ~salt)
            plan = ChurnPlan(sieve, left.low, min(capacity / left.survivors, 1), overflow, table)
        self._replay.again(self._sink(plan, lambda: pairs))
        return True

    def _certify(self, certifier: Certifier) -> _Remainder | None:
        """Add the latest catch to the certificate, and say what is left."""
        assert self._catch is not None
        catch, self._catch = self._catch, None
        if (caught := catch.caught()) is None:
            return _Remainder(catch.low)  # A table was too small, or workers had their own numbers.
        self._add(caught, certifier)
        rest = catch.overflow.caught() if catch.overflow and catch.high < LAST_HASH else None
        if rest:
            self._add(rest, certifier)
        self._most_bytes = max(self._most_bytes, catch.nbytes + certifier.edges.nbytes)
        if rest or catch.high == LAST_HASH:
            return None
        if isinstance(catch, ListCatch) and _CHURN * caught.pairs >= self._list_pairs():
            return _Remainder(catch.high + 1)
        likely_at_most = caught.pairs + 3 * math.sqrt(caught.pairs) + 4
        return _Remainder(catch.high + 1, likely_at_most * (LAST_HASH - catch.high) / (catch.high - catch.low + 1))

    def _add(self, caught: Caught, certifier: Certifier) -> None:
        certifier.add(caught.edges)
        self._outcome = self._outcome.weakened_by(caught.trust)
