"""The components at several thresholds: all from one read if nothing is deleted, and else from a run for each."""

import dataclasses
import functools
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges, no_edges
from cutsketch.base.errors import InputError, UnexpectedDeletion
from cutsketch.base.jit import Array
from cutsketch.base.settings import Repeats
from cutsketch.drivers.job import Job
from cutsketch.drivers.numbering import SinkRecipe, numbers_here
from cutsketch.drivers.replay import Replay
from cutsketch.graph.forest import spanning_forest
from cutsketch.readers.formats.scratch import Scratch
from cutsketch.streams.row_filters import Threshold
from cutsketch.streams.stream import Stream
from cutsketch.streams.transforms import Transform
from cutsketch.summaries.base import Recovered
from cutsketch.summaries.census import Census
from cutsketch.summaries.findings import Findings
from cutsketch.summaries.levels import Ends, LeveledForest
from cutsketch.updates.batch import Batch
from cutsketch.updates.intake import Intake

_FOREST_BYTES_A_VERTEX = 8
_A_DISTANCE = re.compile(r"distance|dissimilarity|(?<![a-z])dist(?![a-z])", re.IGNORECASE)


def swept(job: Job, thresholds: tuple[float, ...], repeats: Repeats, recover: Callable[[], Findings]) -> Findings:
    """`recover` gives the findings of the job as it stands."""
    if job.saved:
        raise InputError("--sweep reads the scores of rows, so it takes no saved sketch")
    job.expect_one_question(repeats, repeats_matter=False)
    job.expect_columns(scored=True)
    stream, auto = job.stream(), job.settings("edge", 1).method == "auto"
    bounds = [Threshold(each, _are_distances(stream)) for each in thresholds]
    if auto and not job.rules.latest and (job.insert_only or not stream.shows_deletions):
        try:
            return _in_one_read(job, bounds, repeats)
        except UnexpectedDeletion as error:
            if job.insert_only:
                raise
            if not stream.replayable:
                raise InputError(f"{error}; to sweep such a stream, save it to a file") from None
    job.spool_pipes()
    if not (stream.replayable or auto) and job.passes_left > 1:
        job.executor.run(Census(), job.stream())  # The first read of a copy must reach its end.
    return _in_a_run_each(job, bounds, recover)


def _are_distances(stream: Stream) -> bool:
    names = [each.describe(each.score) for each in stream.layouts if each.score is not None]
    return any(_A_DISTANCE.search(name) for name in names or [str(stream.options.score_column)])


def _with_levels(found: Findings, thresholds: list[Threshold], forest_of: Callable[[Threshold], Edges]) -> Findings:
    levels = tuple((each.value, forest_of(each)) for each in thresholds)
    return dataclasses.replace(found, levels=levels, levels_are_distances=thresholds[0].is_a_distance)


def _in_one_read(job: Job, thresholds: list[Threshold], repeats: Repeats) -> Findings:
    rising = sorted(set(thresholds), reverse=thresholds[0].is_a_distance)  # From the one that most rows reach.
    stream, resources = job.stream(insert_only=True).through([_Levels(tuple(rising))]), job.resources.beside(0)
    with Replay(stream, job.executor, resources) as replay:
        replay.first(leveling := _Leveling(len(rising) + 1, replay.intake))
    edges, reached = leveling.forest.forest(replay.labels.count)
    found = Findings.of(
        replay.labels,
        Recovered(edges),
        replay.tally,
        replay.report(),
        repeats=repeats,
        method="auto",
        sketch_bytes=replay.labels.nbytes + leveling.forest.nbytes,
    )
    return _with_levels(
        job.counted(found), thresholds, lambda each: edges.select(slice(reached[rising.index(each) + 1]))
    )


def _in_a_run_each(job: Job, thresholds: list[Threshold], recover: Callable[[], Findings]) -> Findings:
    distinct = list(dict.fromkeys(thresholds))
    if job.passes_left <= len(distinct):
        raise InputError(
            "with deletions, --events latest or another --method, a sweep reads the input again for each threshold, "
            f"which --passes {job.most_passes} does not allow"
        )
    with job.sparing(len(distinct)):
        found = recover()
    forests = Scratch[Edges]("the forests of a sweep")  # The runs need their room.
    forests.append(_forest(found.n, found.edges))
    found = dataclasses.replace(found, edges=no_edges())
    job.resources.claim_only(found.labels.nbytes)
    for i, threshold in enumerate(distinct):
        with job.reaching(threshold), job.sparing(len(distinct) - i - 1):
            above = recover()
        forests.append(_forest(found.n, above.edges.renumbered(found.labels.find(above.labels.column())[0])))
        if above.guarantee != "exact":
            found = dataclasses.replace(found, guarantee=above.guarantee, failure_probability=above.failure_probability)
        del above
    job.resources.require((1 + len(distinct)) * _FOREST_BYTES_A_VERTEX * found.n)
    whole, *levels = (each.weighing(np.broadcast_to(np.int64(1), each.size)) for each in forests)
    found = dataclasses.replace(job.counted(found), edges=whole)
    return _with_levels(found, thresholds, lambda each: levels[distinct.index(each)])


def _forest(n: int, edges: Edges) -> Edges:
    """Without weights."""
    kept = spanning_forest(n, edges)[1]
    return Edges(edges.u[kept], edges.v[kept], np.empty(0, np.int64))


@dataclasses.dataclass(frozen=True)
class _Levels(Transform):
    """Each row's count becomes its level."""

    thresholds: tuple[Threshold, ...]

    def apply(self, batch: Batch) -> Batch:
        assert batch.scores is not None
        level = np.ones(batch.size, np.min_scalar_type(len(self.thresholds) + 1))
        for threshold in self.thresholds:
            level += threshold.reached_by(batch.scores)
        return batch._replace(deltas=(level * (batch.deltas > 0)).astype(np.int64), directionless=True)


class _LevelParts(NamedTuple):
    by_level: list[Ends]
    size: int


class _Leveling:
    def __init__(self, levels: int, intake: Intake, serial: int | None = None) -> None:
        self.forest, self._levels, self._labels = LeveledForest(levels, intake.resources), levels, intake.labels

    def prepare(self, updates: Edges) -> _LevelParts:
        return _LevelParts(self.forest.by_level(updates), updates.size)

    def add(self, parts: list[_LevelParts], share_read: float | None) -> None:
        for part in parts:
            self.forest.add(self._labels.count, part.by_level)

    def recipe(self) -> SinkRecipe:
        return functools.partial(_Leveling, self._levels)

    def packed(self, share_read: float | None, *, own_numbers: bool) -> list[Ends]:
        return self.forest.contents(self._labels.count)

    def merge(self, packed: list[Ends], new_number: Array | None) -> None:
        numbers = numbers_here(new_number, self._labels.count)
        self.forest.add(self._labels.count, [(numbers[u], numbers[v]) for u, v in packed])
