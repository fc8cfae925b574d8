"""The components at several thresholds: all from one read if nothing is deleted, and else from a run for each."""

import dataclasses
import re
from collections.abc import Callable

import numpy as np

from cutsketch.base.edges import Edges, no_edges
from cutsketch.base.errors import InputError, UnexpectedDeletion
from cutsketch.base.spool import Spool
from cutsketch.engine.job import Job
from cutsketch.engine.strategies.certificates import recover
from cutsketch.engine.strategies.choice import Strategy, run_the_cheapest
from cutsketch.engine.strategies.replay import Replay
from cutsketch.graph.forest import spanning_forest
from cutsketch.streams.row_filters import Threshold
from cutsketch.streams.stream import Stream
from cutsketch.streams.transforms import Transform
from cutsketch.summaries.base import Certificate
from cutsketch.summaries.forests.levels import LeveledForest
from cutsketch.summaries.input_size import MeasureInput
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.updates.batch import Batch

_FOREST_BYTES_A_VERTEX = 8
_A_DISTANCE = re.compile(r"distance|dissimilarity|(?<![a-z])dist(?![a-z])", re.IGNORECASE)


def swept(job: Job, thresholds: tuple[float, ...]) -> LabelledCertificate:
    if job.saved:
        raise InputError("--sweep reads the scores of rows, so it takes no saved sketch")
    stream = job.stream()
    bounds = [Threshold(each, _are_distances(stream)) for each in thresholds]
    ways = {Strategy.SKETCH: lambda: _in_a_run_each(job, bounds)}
    if not job.rules.latest:
        ways[Strategy.FORESTS] = lambda: _in_one_read(job, bounds)
    try:
        return run_the_cheapest(job, ways, guess=not stream.shows_deletions)
    except UnexpectedDeletion as error:
        if job.insert_only:
            raise
        advice = "allow more --passes" if stream.replayable else "save it to a file"
        raise InputError(f"{error}; to sweep such a stream, {advice}") from None


def _are_distances(stream: Stream) -> bool:
    names = [each.describe(each.score) for each in stream.layouts if each.score is not None]
    return any(_A_DISTANCE.search(name) for name in names or [str(stream.options.score_column)])


def _with_levels(
    found: LabelledCertificate, thresholds: list[Threshold], forest_of: Callable[[Threshold], Edges]
) -> LabelledCertificate:
    levels = tuple((each.value, forest_of(each)) for each in thresholds)
    return dataclasses.replace(found, levels=levels, levels_are_distances=thresholds[0].is_a_distance)


def _in_one_read(job: Job, thresholds: list[Threshold]) -> LabelledCertificate:
    job.settings("edge", 1)  # They are checked, though none is used.
    rising = sorted(set(thresholds), reverse=thresholds[0].is_a_distance)  # From the one that most rows reach.
    replay = Replay(job, job.stream(insert_only=True).through([_Levels(tuple(rising))]))
    replay.first(leveling := LeveledForest(len(rising) + 1, replay.numberer))
    edges, reached = leveling.forest()
    found = replay.labelled(Certificate(edges), leveling.nbytes)
    return _with_levels(found, thresholds, lambda each: edges.select(slice(reached[rising.index(each) + 1])))


def _in_a_run_each(job: Job, thresholds: list[Threshold]) -> LabelledCertificate:
    is_a_pipe = not job.stream().replayable
    job.spool_pipes()
    if is_a_pipe and job.method != "auto" and job.passes_left > 1:
        job.executor.run(MeasureInput(), job.stream())  # The first read of a copy must reach its end.
    distinct = list(dict.fromkeys(thresholds))
    if job.passes_left <= len(distinct):
        raise InputError(
            "with deletions, --events latest or another --method, a sweep reads the input again for each threshold, "
            f"which --passes {job.most_passes} does not allow"
        )
    with job.sparing(len(distinct)):
        found = recover(job, "edge", 1, lean=True)[0]
    forests = Spool[Edges]("the forests of a sweep")  # The runs need their room.
    forests.append(_forest(found.n, found.edges))
    found = dataclasses.replace(found, edges=no_edges())
    job.resources.claim_only(found.labels.nbytes)
    for i, threshold in enumerate(distinct):
        with job.reaching(threshold), job.sparing(len(distinct) - i - 1):
            above = recover(job, "edge", 1, lean=True)[0]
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
    """A transform by which each row's count becomes its level."""

    thresholds: tuple[Threshold, ...]

    def apply(self, batch: Batch) -> Batch:
        assert batch.scores is not None
        level = np.ones(batch.size, np.min_scalar_type(len(self.thresholds) + 1))
        for threshold in self.thresholds:
            level += threshold.reached_by(batch.scores)
        return batch._replace(deltas=(level * (batch.deltas > 0)).astype(np.int64), directionless=True)
