"""Everything that is kept of a stream: its labels, its totals and its summary."""

import contextlib
import dataclasses
from collections.abc import Iterator
from typing import NamedTuple

from cutsketch.base.edges import Edges
from cutsketch.base.errors import InputError, MemoryLimitError, Undecided, UnexpectedDeletion
from cutsketch.base.hashing import LEAST_FAILURE
from cutsketch.base.jit import Array
from cutsketch.base.memory.resources import Resources
from cutsketch.base.saved import Saved, Take, copying, nested, taking
from cutsketch.base.settings import Repeats, Settings
from cutsketch.summaries.base import BadCount, Certificate, Shrinking, Summary, question_bytes
from cutsketch.summaries.conversion import converted, has_only_lists
from cutsketch.summaries.kinds import paper_run, sampling_of, summary_for
from cutsketch.summaries.labelled import LabelledCertificate, naming_bad_counts
from cutsketch.summaries.linear.sampled_forests import saved_sampling
from cutsketch.summaries.linear.samples import Sampling
from cutsketch.summaries.presence import VertexPresence
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.names import Declared
from cutsketch.updates.passes import ReadNotes
from cutsketch.updates.repeats import Repeat, RepeatEvidence, RepeatRule
from cutsketch.updates.times import ShownTime
from cutsketch.updates.totals import StreamTotals
from cutsketch.updates.vertex_numberer import NumberedBatch, VertexNumberer


class Checkpoint(NamedTuple):
    """A pause in a stream that is followed: what it has shown of its repeats, and its time."""

    shown: Repeat
    two_way: bool
    time: ShownTime | None


class StreamPosition(NamedTuple):
    """A point in a stream whose labels and totals the state has already taken further."""

    recovered: Certificate
    vertices: int  # Those that are numbered from here on have yet to come.
    updates: int
    bytes_beside: int


class State:
    """Everything that is kept of a stream."""

    def __init__(
        self, settings: Settings, resources: Resources, *, only_cuts: bool = False, sampling: Sampling | None = None
    ) -> None:
        """`only_cuts` says that no question will need every edge, so nothing is gained by keeping a graph whole."""
        self.settings, self.resources, self.numberer = settings, resources, VertexNumberer(resources)
        self.summary = summary_for(settings, resources, only_cuts=only_cuts, sampling=sampling)
        self.only_cuts = only_cuts
        self.notes, self.presence = ReadNotes(), VertexPresence()
        self._pause: Checkpoint | None = None

    @property
    def labels(self) -> Labels:
        return self.numberer.labels

    @property
    def vertices(self) -> int:
        return int(self.presence.mask(self.labels.count).sum())

    @property
    def nbytes(self) -> int:
        self.summary.settle(self.labels.ids)
        return self.labels.nbytes + self.summary.nbytes + self.presence.nbytes

    def fresh(self) -> "State":
        """An empty state with the same settings, to be filled while this one is kept."""
        beside = self.resources.beside(self.nbytes if self.labels.count else 0)
        return State(self.settings, beside, sampling=sampling_of(self.summary))

    def declare(self, labels: Declared) -> None:
        self.presence.mention(self.labels.declare(labels))

    def note(self, notes: ReadNotes) -> None:
        self.notes = self.notes.plus(notes)

    @property
    def time(self) -> ShownTime | None:
        return self._pause and self._pause.time

    def pause(self, pause: Checkpoint | None) -> None:
        self._pause = pause

    def admit(self, numbered: list[NumberedBatch]) -> None:
        """Add batches whose labels `numberer` has looked up."""
        self.numberer.admit(numbered, self._add)

    def mention(self, updates: Edges) -> None:
        """Keep their ends in the graph, whatever is subtracted later. Safe on many threads."""
        self.presence.mention(updates.u)
        self.presence.mention(updates.v)

    def add(self, batch: Batch, *, in_row_order: bool = False) -> Edges:
        """Return its updates between numbered vertices. In row order, numbers do not depend on where batches end."""
        with self._or_forget_new_labels():
            numbered = self.numberer.look_up_in_row_order(batch) if in_row_order else self.numberer.look_up(batch)
            self.admit([numbered])
        return numbered.updates

    def check_promise(self, batch: Batch) -> None:
        if self.settings.insert_only and batch.deletes:
            where = batch.place_of_first_deletion()
            raise UnexpectedDeletion(f"{where}: this is a deletion, but the sketch was promised insert-only input")

    def merge(self, other: "State", sign: int = 1, *, as_own: bool = False) -> None:
        """`as_own` says that the other's latest updates are this sketch's, and were only read apart."""
        self.settings.check_merge(other.settings)
        if sign < 0 and self.settings.insert_only:
            raise InputError("nothing can be subtracted from an insert-only sketch")
        self.resources.require(other.nbytes + (self.nbytes if sign < 0 else 0))  # What is left may be copied.
        if sign > 0 and other.notes.link_log:
            self.expect_a_link_log()
        known, theirs = self.labels.count, self._summary_like_ours(other)
        with self._or_forget_new_labels():
            new_number = self.labels.add(other.labels.column())
            self.summary.merge(theirs, new_number, sign, self.labels.ids)
        self._merge_presence(other, new_number, known, sign, as_own=as_own)
        if sign > 0 and (self.numberer.totals.two_way or other.numberer.totals.two_way):
            self.note(ReadNotes(repeat=Repeat.SAME))  # The sum may not show that any more.
        have_both_rows = self.numberer.totals.updates and other.numberer.totals.updates
        self.numberer.count(other.numberer.totals, sign)
        self.note(other.shown_so_far)
        if have_both_rows:  # One may be the earlier part of the other.
            self.notes = self.notes._replace(midway_log="")
        if not self.settings.insert_only and not (present := self.presence.mask(self.labels.count)).all():
            self._forget_all_but(present)

    def expect_a_link_log(self) -> None:
        """Before one is added. An `up` that two logs both report may be no second link, and would outlast a `down`."""
        if not self.notes.link_log:
            return
        with contextlib.suppress(BadCount, Undecided):  # Its earlier part may be yet to come.
            if Repeat.UNKNOWN in self.notes.repeat and not self.notes.weighted:
                so_far = self.summary.recover(self.labels.ids, self.settings.k, RepeatRule.COUNT)
                if so_far.edges.weight.max(initial=so_far.largest_count) > 1:
                    raise InputError(
                        "the link logs that were added so far both report some `up`, so that link could outlast its "
                        "`down`; read all the logs at once, or sketch them with --events count to add them up"
                    )
        self.note(ReadNotes(repeat=Repeat.UNKNOWN))

    def close_piece(self) -> None:
        """As if this were added to an empty sketch: subtracting it later removes the vertices that only it has."""
        self.presence.close(self.labels.count, self.numberer.totals, self.labels.count)

    def repeat_rule(self, repeats: Repeats) -> RepeatRule:
        return self.evidence.repeat_rule(repeats)

    @property
    def evidence(self) -> RepeatEvidence:
        if self._pause is None:
            return self.notes.evidence(self.numberer.totals)
        return self.shown_so_far.evidence(self.numberer.totals)._replace(two_way=self._pause.two_way)

    @property
    def shown_so_far(self) -> ReadNotes:
        """With what a stream that is still being followed has shown, which its later rows may overturn."""
        return self.notes._replace(repeat=self.notes.repeat | self._pause.shown) if self._pause else self.notes

    def insist_on_a_whole_log(self) -> None:
        if log := self.notes.midway_log:
            raise InputError(
                f"{log}: the log has a `down` of a link that is not up, and a sketch adds its rows up; merge the "
                "sketch of its earlier part, or sketch it again with --events latest if it is whole"
            )

    def recover(self, k: int, rule: RepeatRule) -> Certificate:
        self.insist_on_a_whole_log()
        with naming_bad_counts(self.labels):
            return self.summary.recover(self.labels.ids, k, rule)

    def certificate(self, k: int, repeats: Repeats, reached: StreamPosition | None = None) -> LabelledCertificate:
        rule, nbytes, totals = self.repeat_rule(repeats), self.nbytes, self.numberer.totals
        recovered, n, updates, beside = reached or (self.recover(k, rule), self.labels.count, totals.updates, 0)
        self.resources.require(recovered.edges.nbytes + question_bytes(n, recovered.edges.size, k))
        labels, recovered = self._present(recovered, n)
        found = LabelledCertificate.of(
            labels,
            recovered,
            totals._replace(updates=updates),
            self.notes,
            repeats,
            self.settings.method,
            nbytes + beside,
            self.evidence,
        )
        paper = paper_run(self.summary, self.settings, found.n, found.sketch_bytes)
        found = dataclasses.replace(found, time=self.time, paper=paper)
        if (failure := recovered.failure_probability or 0) > max(self.settings.failure_probability, LEAST_FAILURE):
            return found.noting(f"with more vertices than --max-vertices, the chance of failure is {failure:.2g}")
        return found.held_to(failure, self.settings.failure_probability)

    def saved(self) -> Saved:
        summary = nested("summary", self.summary.saved(self.labels.ids))
        presence = self.presence.saved(self.labels.count, self.numberer.totals)
        return nested("labels", self.labels.saved()) | presence | summary

    def restore(self, take: Take, totals: StreamTotals) -> None:
        self.labels.restore(taking("labels", take))
        self.presence.restore(take, self.labels.count, totals)
        self._restore_summary(taking("summary", take))
        self.numberer.count(totals)

    def fold_exact_lists(self) -> None:
        """Give moments to a sketch of format 1 that has sampled no vertex. For k = 1 it may yet meet one that has."""
        if self.settings.k > 1 and has_only_lists(self.summary):
            with contextlib.suppress(MemoryLimitError):
                self._convert(None)

    def copy(self) -> "State":
        other = State(self.settings, Resources(self.resources.threads, self.resources.cap))
        self.resources.require(self.nbytes)
        other.restore(copying(self.saved()), self.numberer.totals)
        other.note(self.shown_so_far)
        return other

    def _merge_presence(self, other: "State", new_number: Array, known: int, sign: int, *, as_own: bool) -> None:
        theirs, n = other.presence, len(new_number)
        closed = theirs.sums if as_own else theirs.signatures(n, other.numberer.totals)
        if len(closed):
            self.presence.close(known, self.numberer.totals, self.labels.count)
            self.presence.add(new_number[: len(closed)], closed, sign)
        if as_own:
            self.presence.mention(new_number[theirs.in_the_open_piece(n)])

    def _forget_all_but(self, present: Array) -> None:
        """A vertex that was subtracted leaves no trace, unless some edge of it is left."""
        assert isinstance(self.summary, Shrinking)
        kept = present | self.summary.in_use(self.labels.ids)
        if kept.all() or self.nbytes > self.resources.room:
            return
        saved, totals, labels = self.summary.saved_only(kept, self.labels.ids), self.numberer.totals, self.labels
        self.resources.claim_only(self.resources.held_elsewhere)
        self.numberer = VertexNumberer(self.resources)
        self.numberer.count(totals)
        self.labels.add(labels.column().select(kept))
        self.presence.keep_only(kept)
        self._restore_summary(copying(saved))

    def _restore_summary(self, take: Take) -> None:
        sampling = saved_sampling(take, self.settings) if self.settings.kind == "vertex" else None
        self.summary = summary_for(self.settings, self.resources, only_cuts=self.only_cuts, sampling=sampling)
        self.summary.restore(take, self.labels.ids)

    def _summary_like_ours(self, other: "State") -> Summary:
        """Where only one of the two has samples, it gives them up if it can, and else the other takes them on."""
        ours, theirs = sampling_of(self.summary), sampling_of(other.summary)
        if bool(ours) == bool(theirs):
            return other.summary
        beside = self.resources.beside(self.nbytes + other.nbytes)
        for wanted in (None, ours or theirs):
            if ours != wanted and self._convert(wanted):
                return other.summary
            if ours == wanted and (alike := converted(other.summary, other.labels.ids, self.settings, wanted, beside)):
                return alike
        raise InputError(
            "the sketches do not merge: one has the vertex samples of release 1, and both are too dense to give up "
            "their edges. Add the other's stream to that one, with `cutsketch sketch OLD STREAM` or `read`"
        )

    def _convert(self, sampling: Sampling | None) -> bool:
        if summary := converted(self.summary, self.labels.ids, self.settings, sampling, self.resources):
            self.summary.release()
            self.summary = summary
        return bool(summary)

    def _add(self, parts: list[Edges]) -> None:
        self.summary.add(parts, self.labels.ids)
        for part in parts:
            self.mention(part)

    @contextlib.contextmanager
    def _or_forget_new_labels(self) -> Iterator[None]:
        known = self.labels.count
        try:
            yield
        except InputError:
            self.presence.close(known, self.numberer.totals, self.labels.count)
            raise

    def _present(self, recovered: Certificate, n: int) -> tuple[Labels, Certificate]:
        present, labels = self.presence.mask(n), self.labels.frozen(n)
        if present.all():
            return labels, recovered
        present[recovered.edges.u] = present[recovered.edges.v] = True
        return labels.subset(present), recovered._replace(edges=recovered.edges.among(present), every_edge=None)
