"""One pass into a sketch."""

import dataclasses
import functools
from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np

from cutsketch.base.edges import no_edges
from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array
from cutsketch.base.limits import MAX_VERTICES
from cutsketch.base.settings import Kind, Settings
from cutsketch.engine.job import Job
from cutsketch.sketch.gutter import Parcel, words_for
from cutsketch.sketch.linear import LinearSketch
from cutsketch.storage import sketch_file
from cutsketch.summaries.input_size import InputSize
from cutsketch.summaries.kinds import footprint_of, sampling_of
from cutsketch.summaries.linear.samples import Sampling
from cutsketch.summaries.state import State
from cutsketch.updates.batch import CHUNK_UPDATES, Batch
from cutsketch.updates.labels.names import Declared
from cutsketch.updates.passes import LONG_ROUND_BATCHES, ROUND_BATCHES, MergingPass, ReadNotes, WorkerContext
from cutsketch.updates.totals import StreamTotals
from cutsketch.updates.vertex_numberer import NumberedBatch

_Routed: TypeAlias = tuple[NumberedBatch, Parcel | None]


def forests(job: Job, settings: Settings, *, only_cuts: bool = False) -> State:
    settings = dataclasses.replace(settings, insert_only=True)
    return fill(job, State(settings, job.resources.beside(0), only_cuts=only_cuts))


def fitted_sketch(job: Job, settings: Settings) -> State:
    """A filled sketch for one question. It will never be merged, so it can be fitted to its input."""
    if settings.is_sized_by_proof and "max_vertices" not in job.given and (all_vertices := job.all_vertices()):
        settings = dataclasses.replace(settings, max_vertices=min(max(all_vertices.size, 2), MAX_VERTICES))
    return fill(job, State(settings, job.resources.beside(0)))


def most_bytes(settings: Settings, size: InputSize) -> int:
    return footprint_of(settings.for_at_least(size.vertices), size.vertices, size.updates).most


def begin(job: Job, kind: Kind, k: int | None, *, any_kind: bool = False) -> State:
    """An empty sketch that can be saved and merged, or the sum of the saved ones, whose kind may differ."""
    if not job.saved:
        return State(job.settings(kind, k), job.resources)
    wanted = {"seed": job.given.get("seed"), "method": job.given.get("method"), "kind": None if any_kind else kind}
    return sum_of_saved(job, **wanted)


def sum_of_saved(job: Job, **wanted: object) -> State:
    """They must have each wanted setting that is not None."""
    state = sketch_file.load(job.saved[0], job.resources)
    for name, value in wanted.items():
        if value is not None and (has := getattr(state.settings, name)) != value:
            raise InputError(f"{job.saved[0]}: its {name} is {has!r}, but {value!r} is needed here")
    sketch_file.add_saved(state, job.saved[1:])
    if job.sources:
        state.close_piece()
    return state


def fill(job: Job, state: State) -> State:
    """Add the job's stream. A cluster may return another state in the place of an empty one."""
    stream = job.stream(insert_only=state.settings.insert_only or job.insert_only)
    if stream.reports_states:
        state.expect_a_link_log()
    if not state.settings.counts_edges:
        stream = dataclasses.replace(stream, compares_directions=False)
    return job.executor.run(SketchPass(state), stream)


class SketchPass(MergingPass[_Routed, State]):
    """The pass that adds a stream to a state.

    A linear sketch has a fast path. While no label is new, a thread routes its batch straight into the
    sketch's buffer, while it is still in cache. Such a batch leaves nothing to hold, so rounds can be long,
    and threads seldom wait for each other.
    """

    merges_in_a_tree = True

    def __init__(self, state: State) -> None:
        self._state = state
        self._straight_into: LinearSketch | None = None  # Set while the fast path is on.
        self._words_a_batch = 0

    def declare(self, vertices: Iterable[Declared]) -> None:
        for labels in vertices:
            self._state.declare(labels)

    def batches_a_round(self) -> int:
        if (sketch := self._straight_into) is None:
            return ROUND_BATCHES
        batches = min(max(sketch.buffer_words // self._words_a_batch, 1), LONG_ROUND_BATCHES)
        sketch.make_room(self._words_a_batch * batches, self._state.labels.ids)
        return batches

    def prepare(self, batch: Batch) -> _Routed:
        numbered, sketch = self._state.numberer.look_up(batch), self._straight_into
        if (
            not sketch
            or numbered.unfinished
            or not (parcel := sketch.route(numbered.updates, self._state.labels.count))
        ):
            return numbered, None
        self._state.mention(numbered.updates)
        return numbered._replace(updates=no_edges()), parcel

    def add(self, prepared: list[_Routed]) -> None:
        numbered = [each for each, _ in prepared]
        if isinstance(sketch := self._state.summary, LinearSketch):
            sketch.accept(parcel for _, parcel in prepared)
            self._expect_more_like(prepared[-1], sketch)
        prepared.clear()
        self._state.admit(numbered)

    def finish(self, notes: ReadNotes) -> State:
        self._state.note(notes)
        return self._state

    def recipe(self) -> Callable[[WorkerContext], "SketchPass"]:
        state = self._state
        # Numbers in a run need no look-up. A saved sketch's may have been subtracted, and must not come back.
        run = state.labels.run if self._is_untouched else range(0)
        return functools.partial(_empty_pass, state.settings, state.only_cuts, sampling_of(state.summary), run)

    def packed(self) -> Array:
        return np.frombuffer(sketch_file.to_bytes(self._state), np.uint8)

    def merge(self, packed: Array) -> None:
        ours = self._state
        theirs = sketch_file.from_bytes(packed.tobytes(), ours.resources.beside(ours.nbytes))
        if not self._is_untouched:
            ours.merge(theirs, as_own=True)
            return
        theirs.declare(ours.labels.column())
        theirs.note(ours.notes)
        self._state = theirs

    @property
    def _is_untouched(self) -> bool:
        """Whether it has nothing but declared vertices."""
        return self._state.numberer.totals == StreamTotals() and not len(self._state.presence.sums)

    def _expect_more_like(self, last: _Routed, sketch: LinearSketch) -> None:
        (updates, totals, unfinished), parcel = last
        wide = parcel.second if parcel else words_for(updates, self._state.labels.count) > 2 * updates.size
        self._words_a_batch = CHUNK_UPDATES * (4 if wide else 2)
        straight = unfinished is None and totals.updates > CHUNK_UPDATES // 8
        self._straight_into = sketch if straight else None


def _empty_pass(
    settings: Settings, only_cuts: bool, sampling: Sampling | None, run: range, place: WorkerContext
) -> SketchPass:
    state = State(settings, place.resources, only_cuts=only_cuts, sampling=sampling)
    if run:
        state.declare(run)
    return SketchPass(state)
