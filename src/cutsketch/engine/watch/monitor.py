"""One question, kept answered while its stream is read. Updates that cannot change the answer never reach Python."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.errors import MemoryLimitError, UnknownVertex
from cutsketch.base.lazy import imported
from cutsketch.engine.answers.answer import Answer, amended
from cutsketch.engine.job import Job
from cutsketch.engine.question import CertificateQuestion
from cutsketch.engine.watch.backlog import UpdateBacklog
from cutsketch.engine.watch.detectors import ChangeDetector, SinceTheCheckpoint
from cutsketch.engine.watch.regrouping import Regrouped, Regrouping
from cutsketch.engine.watch.segments import Segment
from cutsketch.engine.watch.steps import Step, StepKind, Steps
from cutsketch.graph.changing.steps import DONE, LOST, Measure
from cutsketch.graph.changing.tracked import ChangingGraph
from cutsketch.summaries.base import Certificate
from cutsketch.summaries.live import LiveGraph
from cutsketch.summaries.state import State, StreamPosition
from cutsketch.updates.passes import ReadNotes

_LEAST_BACKLOG = 1 << 15


class _AnswerBasis(NamedTuple):
    """What an answer depends on."""

    position: int
    touches: int | None  # None unless the graph can tell that an answer still holds.
    notes: ReadNotes


class Monitor:
    """A question kept answered. The labels of its state run ahead of the stream, and the summary lags behind."""

    def __init__(
        self, question: CertificateQuestion, job: Job, state: State, *, on_change: bool, is_spaced: bool
    ) -> None:
        """`is_spaced` says that several updates may come between two pauses."""
        self._question, self._job, self._state, self._repeats = question, job, state, job.repeats
        self._on_change, self._is_spaced = on_change, is_spaced
        self._k = state.settings.asked_k(question.needed_k)
        self._repeats_matter = question.kind == "edge" and self._k > 1
        self._detector: ChangeDetector = imported(question.watched_by)(question.kind, self._k, question.noun)
        self._backlog = UpdateBacklog(state)
        self._live = LiveGraph(state, self._k, by_vertices=question.kind == "vertex", gives_way=not on_change)
        self.updates = state.numberer.totals.updates
        self.unknown: UnknownVertex | None = None  # A vertex that the question names, and that has yet to appear.
        self._position = self._since_the_pause = 0  # In steps.
        self._decoded: Certificate | None = None
        self._answer: Answer | None = None
        self._answered_at = self._standing()
        self._last_update: Step | None = None
        self._mover: Step | None = None  # The last step that may have changed what is compared.
        self._moves = 1  # How many may have, since the last pause.
        self._repeat_rule = state.repeat_rule(job.repeats)
        self._regrouping = Regrouping(is_spaced=is_spaced) if on_change and self._detector.follows_components else None

    def through(self, segment: Segment) -> Iterator[int]:
        """Yield the index of each pause when it is reached. Under `on_change`, those with no news are passed."""
        self._follow_the_repeat_rule()
        steps = self._backlog.steps_of(segment)
        pauses, done, following = steps.pauses, 0, 0
        while True:
            if self.unknown is not None:
                done = self._await_the_vertex(steps, done, self.unknown)
            elif self._on_change and not self._moves and self._watched() and len(pauses) - following > 1:
                done = self._run(steps, done, int(pauses[-1]), len(pauses) - following)
                self._since_the_pause = 0
            following = max(following, int(pauses.searchsorted(done)))
            stop = int(pauses[following]) if following < len(pauses) else steps.edges.size
            while done < stop:
                done = self._run(steps, done, stop, 1)
            if following == len(pauses):
                return
            yield following
            following += 1

    def catch_up(self) -> bool:
        """At a pause. Say whether there is an answer."""
        self._follow_the_repeat_rule()
        try:
            if self.unknown is None and (self._watched() is None or self._is_in_error()):
                self._start_watching()
        except UnknownVertex as error:
            self.unknown = error
        self._since_the_pause = 0
        return self.unknown is None

    def difference(self, *, of_links: bool) -> tuple[str, Step | None] | None:
        """Under `on_change`, at a pause that has an answer: what is news and why, and the update to name for it."""
        graph, mover, is_certain = self._live.graph, self._mover or self._last_update, self._moves == 1 and self._mover
        assert graph is not None
        regrouped = Regrouped()
        if self._regrouping is not None:
            regrouped = self._regrouping.since_the_pause(graph)
            self._regrouping.note_vertices(self._backlog.vertices)
        since = SinceTheCheckpoint(regrouped, self.answer if self._is_spaced and self._moves else None)
        self._mover, self._moves = None, 0
        if (told := self._detector.difference(graph, self._state.labels, since)) is None:
            return None
        if mover is not None:
            told += f", {'since' if is_certain else 'after'} {mover.text(self._state.labels, of_links=of_links)}"
        return told, mover if mover and mover.kind is StepKind.EXPIRY else self._last_update

    def grounds_for_notices(self) -> tuple[int, bool]:
        """While this stays the same, a whole answer would hardly have a new notice."""
        graph = self._live.graph
        assert graph is not None
        return int(graph.totals["vertices"]).bit_length(), bool(graph.totals["repeated"])

    def answer(self, *, with_subgraphs: bool = True) -> Answer:
        """Without its subgraphs, which any update can outdate, an earlier answer may serve."""
        now, then, state = self._standing(), self._answered_at, self._state
        is_untouched = not with_subgraphs and now.touches is not None and now.touches == then.touches
        if self._answer is not None and now.notes == then.notes and (is_untouched or now.position == then.position):
            return amended(self._answer, updates=self.updates, time=state.time)
        self._answer, beside = None, self._live.graph.nbytes if self._live.graph else 0
        reached = StreamPosition(self._recovered(), self._backlog.vertices, self.updates, beside)
        found = self._job.counted(state.certificate(self._k, self._repeats, reached))
        self._answer, self._answered_at = self._question.answer(found, self._k), now
        return self._answer

    def finish(self) -> None:
        if self.unknown is not None:
            raise self.unknown
        if self._live.graph is not None and not self._live.graph.is_whole:
            self._decode()  # Only the summary can tell that a pair which was not held is deleted too often.
        if self._repeats_matter and self._state.evidence.leaves_doubt(self._repeats):
            self._answer = None
            self.answer()  # It is refused if it depends on what a repeat is.

    def _follow_the_repeat_rule(self) -> None:
        """New rows can show what a repeat is, as the first deletion in a plain list does."""
        before, self._repeat_rule = self._repeat_rule, self._state.repeat_rule(self._repeats)
        if self._repeat_rule is not before and self._repeats_matter:
            self._let_go()
            self._decoded, self._answer, self._moves = None, None, self._moves + 1

    def _standing(self) -> _AnswerBasis:
        graph = self._watched() if self._detector.outlasts_quiet_updates else None
        return _AnswerBasis(self._position, int(graph.totals["touches"]) if graph else None, self._state.notes)

    def _watched(self) -> ChangingGraph | None:
        return graph if (graph := self._live.graph) and graph.is_watching else None

    def _is_in_error(self) -> bool:
        return self._live.graph is not None and bool(self._live.graph.totals["impossible"])

    def _recovered(self) -> Certificate:
        graph, has_a_certificate = self._live.graph, self._detector.keeps_a_certificate and self._watched() is not None
        if graph is not None and (graph.is_whole or has_a_certificate):
            return self._live.recovered(graph, kept_only=has_a_certificate)
        return self._decode()

    def _decode(self) -> Certificate:
        if self._decoded is None:
            self._backlog.hand_over()
            self._decoded = self._state.recover(self._k, self._state.repeat_rule(self._repeats))
            self._live.weigh()
        return self._decoded

    def _start_watching(self) -> None:
        graph, state, self._answer = self._live.graph, self._state, None
        if graph is None or not graph.is_whole or self._is_in_error():
            self._let_go()
            graph, recovered = None, self._decode()
            if self._on_change or self._since_the_pause <= self._live.most_updates:
                present = np.arange(state.labels.count) < self._backlog.vertices
                with contextlib.suppress(*([] if self._on_change else [MemoryLimitError])):
                    present &= state.presence.mask(len(present))
                    graph = self._live.load(recovered, present, state.repeat_rule(self._repeats))
        if graph is None:
            self.answer()
            return
        self._detector.aim(graph, state.labels, self.answer)
        self._answered_at = self._standing()  # Of any answer that aiming asked for.

    def _let_go(self) -> None:
        if graph := self._watched():
            self._detector.let_go(graph)
            if self._regrouping is not None:
                self._regrouping.expect_more(graph)
        self._live.drop()

    def _await_the_vertex(self, steps: Steps, done: int, unknown: UnknownVertex) -> int:
        """Go on to just past its first mention, or to the end."""
        self._let_go()
        stop = steps.edges.size
        with contextlib.suppress(UnknownVertex):
            vertex = self._state.labels.vertex(unknown.label)
            if (mentions := (steps.edges.u[done:] == vertex) | (steps.edges.v[done:] == vertex)).any():
                stop, self.unknown = done + int(mentions.argmax()) + 1, None
        return self._run(steps, done, stop, 1) if done < stop else done

    def _run(self, steps: Steps, start: int, stop: int, pauses: int) -> int:
        """Apply steps until one may have changed what is compared, and return the next. They span so many pauses."""
        live, watched = self._live, self._watched()
        if pauses == 1 and self._since_the_pause + stop - start > live.most_updates:  # Decoding afresh is cheaper.
            self._let_go()
            watched = None
        outcome = DONE
        if self._regrouping is not None:
            self._regrouping.expect_more()
        if live.graph is not None:

            def overlay(row: int) -> Edges:
                return self._backlog.followed_by(steps.edges.select(slice(start, row)))

            measure = self._detector.measure if self._on_change else Measure.NOTHING
            rows, step_budget = range(start, stop), pauses * live.step_budget
            stop, outcome = live.advance(live.graph, steps.edges, rows, int(measure), step_budget, overlay)
        if self._regrouping is not None and watched:
            self._note_passed_pauses(self._regrouping, steps, start, stop - (outcome != DONE))
            if outcome != DONE:
                self._regrouping.hear(watched, steps.step(max(stop - 1, start))[:2])
        if watched and outcome != DONE and self._on_change:
            if stop > start:
                self._detector.hear(watched)
            if outcome == LOST:
                self._detector.let_go(watched)
        if outcome == LOST and live.graph is None:  # The step that it could not take goes to the summary alone.
            stop += 1
        if self._on_change and not watched:
            self._suspect_all(steps, start, stop)
        elif self._on_change and outcome != DONE:
            self._mover, self._moves = steps.step(stop - 1), self._moves + 1
        self._note(steps, start, stop)
        return stop

    def _note_passed_pauses(self, regrouping: Regrouping, steps: Steps, start: int, quiet_up_to: int) -> None:
        """The vertices that came before them count as old, though nobody stopped there."""
        first, last = steps.pauses.searchsorted((start, quiet_up_to), "right").tolist()
        if first < last and not self._moves:
            u, v, _ = steps.edges.select(slice(start, steps.pauses[last - 1]))
            regrouping.note_vertices(max(self._backlog.vertices, int(u.max()) + 1, int(v.max()) + 1))

    def _suspect_all(self, steps: Steps, start: int, stop: int) -> None:
        """Nothing watched these steps. But one that counts for nothing, among known vertices, changed nothing."""
        u, v, deltas = steps.edges.select(slice(start, stop))
        if len(suspects := np.flatnonzero((deltas != 0) | (np.maximum(u, v) >= self._backlog.vertices))):
            self._mover, self._moves = steps.step(start + int(suspects[-1])), self._moves + len(suspects)

    def _note(self, steps: Steps, start: int, stop: int) -> None:
        self._backlog.append(steps.edges.select(slice(start, stop)))
        self._position, self._since_the_pause = self._position + stop - start, self._since_the_pause + stop - start
        self._decoded, (first, last) = None, steps.own_rows.searchsorted((start, stop)).tolist()
        self.updates += last - first
        if self._on_change and last > first:
            self._last_update = steps.step(int(steps.own_rows[last - 1]))
        if self._backlog.size > max(_LEAST_BACKLOG, self._live.most_updates * (self._live.graph is not None)):
            self._backlog.hand_over()
            if self._live.graph is not None:  # That settles the summary, so that its buffer does not fill.
                self._live.weigh()
