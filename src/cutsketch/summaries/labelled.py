"""A recovered graph with its labels, ready for a question."""

import contextlib
import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.errors import InputError, NegativeCount, RepeatedPair
from cutsketch.base.jit import Array
from cutsketch.base.limits import MAX_COUNT
from cutsketch.base.settings import Guarantee, Repeats
from cutsketch.summaries.base import BadCount, Certificate
from cutsketch.summaries.theorems import PaperRun, Theorem
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.lookalikes import refuse_lookalikes
from cutsketch.updates.passes import ReadNotes
from cutsketch.updates.repeats import Repeat, RepeatEvidence, RepeatRule
from cutsketch.updates.totals import StreamTotals

_TWO_WAY = "every edge is listed in both directions, so each is read once; --repeats count reads both"


@dataclass(frozen=True, kw_only=True)
class LabelledCertificate:
    """A certificate with its labels, its guarantee, and what is known of how it was read."""

    labels: Labels
    edges: Edges  # Their weights are numbers of parallel edges.
    whole: bool  # No edge was left out.
    guarantee: Guarantee
    failure_probability: float | None
    totals: StreamTotals
    repeats: Repeats
    repeat_rule: RepeatRule
    repeats_seen: bool
    method: str
    sketch_bytes: int
    notices: tuple[str, ...]
    # Where the input leaves open what a repeat is, and there is one: the counts of the edges, which weigh 1 each.
    doubtful_counts: Array | None = None
    capacities: Repeat | None = None  # If weights were added up in the counts, what the rows showed of repeats.
    notes: ReadNotes
    every_edge: Edges | None = None  # For a picture.
    passes: int = 1
    paper: PaperRun | None = None
    time: int | float | str | None = None
    # For a sweep: each least score, in the order asked, with a spanning forest of the rows that reach it.
    levels: tuple[tuple[float, Edges], ...] = ()
    levels_are_distances: bool = False  # Then a row reaches a threshold by staying within it.

    @classmethod
    def of(
        cls,
        labels: Labels,
        recovered: Certificate,
        totals: StreamTotals,
        notes: ReadNotes,
        repeats: Repeats,
        method: str,
        sketch_bytes: int,
        evidence: RepeatEvidence | None = None,
    ) -> "LabelledCertificate":
        if not notes.exact_labels:
            refuse_lookalikes(labels)
        evidence = evidence or notes.evidence(totals)
        repeat_rule, in_doubt = evidence.repeat_rule(repeats), evidence.leaves_doubt(repeats)
        is_two_way = repeats == "auto" and evidence.two_way
        counts_are_repeats = not in_doubt and (not notes.weighted or repeat_rule is RepeatRule.ONCE)
        largest_count = int(recovered.edges.weight.max(initial=recovered.largest_count))
        return cls(
            labels=labels,
            edges=repeat_rule.capacities(recovered.edges),
            whole=recovered.whole,
            every_edge=recovered.every_edge,
            guarantee=recovered.guarantee,
            failure_probability=recovered.failure_probability,
            totals=totals,
            repeats=repeats,
            repeat_rule=repeat_rule,
            repeats_seen=counts_are_repeats and largest_count > (2 if is_two_way else 1),
            method=method,
            sketch_bytes=sketch_bytes,
            notices=(*notes.notices, *([_TWO_WAY] if is_two_way else [])),
            doubtful_counts=recovered.edges.weight if in_doubt and largest_count > 1 else None,
            capacities=notes.repeat if notes.weighted and repeat_rule is not RepeatRule.ONCE else None,
            notes=notes,
        )

    @property
    def n(self) -> int:
        return self.labels.count

    def doubtful_pairs(self) -> Edges:
        """The repeated pairs that may be one edge or several."""
        counts = self.doubtful_counts
        return self.edges.select(slice(0) if counts is None else counts > 1)

    def counting_repeats(self) -> "LabelledCertificate":
        """Under the other reading of those pairs."""
        assert self.doubtful_counts is not None
        return dataclasses.replace(self, edges=self.edges.weighing(self.doubtful_counts), doubtful_counts=None)

    def refusal(self, pairs: Edges) -> InputError:
        """For doubtful pairs that the answer depends on."""
        u, v = self.labels.names(np.array([pairs.u[0], pairs.v[0]]))
        if self.capacities is None:
            return RepeatedPair((u, v))
        return InputError(
            f"a sketch of capacities cannot tell whether {u!r} - {v!r} is one link or several; ask the rows "
            "themselves, or pass --repeats once if each pair is one link"
        )

    def as_links(self) -> "LabelledCertificate":
        """For a question about single edges, of a sketch that holds capacities."""
        if self.capacities is None:
            return self
        if self.repeats == "count":
            return self.noting("under --repeats count a weight is a number of parallel edges")
        counts = self.edges.weight if Repeat.PARALLEL in self.capacities else None
        return dataclasses.replace(self, edges=self.edges.unweighted(), doubtful_counts=counts, capacities=Repeat.SAME)

    def _refuse_doubled_capacities(self) -> None:
        shown = self.capacities or Repeat.NOTHING
        if Repeat.COPIED in shown:
            cause = "one input is a copy of another; leave it out"
        elif Repeat.BOTH_WAYS in shown and self.repeat_rule is not RepeatRule.HALVED:
            cause = "most pairs are listed in both directions, but not all alike; list each link once"
        else:
            return
        raise InputError(f"capacities may be counted twice, since {cause}, or pass --repeats count to add them all up")

    def noting(self, *notices: str) -> "LabelledCertificate":
        return dataclasses.replace(self, notices=self.notices + notices)

    def of_a_sample(self, theorem: Theorem) -> "LabelledCertificate":
        """With the theorem that `paper` followed, where its vertices are a sample."""
        run = theorem.run(self.n, 1, [self.sketch_bytes], samples=self.n)
        return dataclasses.replace(self, paper=run) if self.method == "paper" else self

    def held_to(self, failure: float, asked: float) -> "LabelledCertificate":
        """With a notice, if the failure probability that can be stated is more than was asked."""
        missed = f"--failure-probability {asked:.2g} is missed: 64-bit hashes allow no less than {failure:.2g} here"
        return self.noting(missed) if failure > asked else self

    def facts(self, *, repeats_matter: bool = False, witnessed: bool = False) -> dict[str, Any]:
        """The fields that every answer has. `witnessed` says that the recovered edges alone prove it."""
        verified, notices = witnessed and self.guarantee == "probabilistic", list(self.notices)
        if repeats_matter and self.repeats == "auto":
            self._refuse_doubled_capacities()
        if repeats_matter and self.repeats_seen:
            notices.append(
                "some pairs are repeated and count once; --repeats count reads them as parallel edges"
                if self.repeat_rule is RepeatRule.ONCE
                else "some pairs are repeated and count as parallel edges; --repeats once counts each pair once"
            )
        return {
            "vertices": self.n,
            "updates": self.totals.updates,
            "skipped_lines": self.notes.skipped_lines,
            "passes": self.passes,
            "method": self.method,
            "paper": self.paper,
            "repeats": self.repeats,
            "sketch_bytes": self.sketch_bytes,
            "notices": tuple(notices),
            "guarantee": "verified" if verified else self.guarantee,
            "failure_probability": None if verified else self.failure_probability,
            "time": self.time,
            "_by_capacity": self.capacities is not None,
            "_has_edges": self.edges.size > 0 or self.totals.net > 0,
            "_inputs": self.notes.inputs,
        }


@contextlib.contextmanager
def naming_bad_counts(labels: Labels, limit: int = MAX_COUNT) -> Iterator[None]:
    try:
        yield
    except BadCount as bad:
        u, v = labels.names(np.array([bad.u, bad.v]))
        if bad.count < 0:
            raise NegativeCount((u, v), bad.count) from None
        raise InputError(f"the edge {u!r} - {v!r} has a count of {bad.count}, past the limit of {limit}") from None
