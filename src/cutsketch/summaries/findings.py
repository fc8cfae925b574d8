"""A recovered graph with its labels, ready for a question."""

import contextlib
import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.errors import InputError, NegativeCount
from cutsketch.base.limits import MAX_COUNT
from cutsketch.base.settings import Guarantee, Repeats
from cutsketch.summaries.base import BadCount, Reading, Recovered
from cutsketch.updates.labels import Labels
from cutsketch.updates.lookalikes import lookalike_warnings
from cutsketch.updates.passes import Report
from cutsketch.updates.tally import Tally

_TWO_WAY = "every edge is listed in both directions, so each is read once; --repeats count reads both"


@dataclass(frozen=True, kw_only=True)
class Findings:
    labels: Labels
    edges: Edges  # Their weights are numbers of parallel edges.
    whole: bool  # No edge was left out.
    guarantee: Guarantee
    failure_probability: float | None
    tally: Tally
    repeats: Repeats
    reading: Reading
    repeats_seen: bool
    method: str
    sketch_bytes: int
    notices: tuple[str, ...]
    skipped_lines: int | None = None
    inputs: tuple[str, ...] = ()  # The paths and URLs that were read.
    every_edge: Edges | None = None  # For a picture.
    passes: int = 1
    time: int | float | str | None = None
    # For a sweep: each least score, in the order asked, with a spanning forest of the rows that reach it.
    levels: tuple[tuple[float, Edges], ...] = ()

    @classmethod
    def of(
        cls,
        labels: Labels,
        recovered: Recovered,
        tally: Tally,
        report: Report,
        *,
        repeats: Repeats,
        method: str,
        sketch_bytes: int,
        reading: Reading | None = None,
    ) -> "Findings":
        reading = reading or Reading.of(repeats, tally)
        counts_are_repeats = not report.weighted or reading is Reading.ONCE
        largest_count = int(recovered.edges.weight.max(initial=recovered.largest_count))
        return cls(
            labels=labels,
            edges=reading.capacities(recovered.edges),
            whole=recovered.whole,
            every_edge=recovered.every_edge,
            guarantee=recovered.guarantee,
            failure_probability=recovered.failure_probability,
            tally=tally,
            repeats=repeats,
            reading=reading,
            repeats_seen=counts_are_repeats and largest_count > reading.listings,
            method=method,
            sketch_bytes=sketch_bytes,
            notices=(*report.notices, *lookalike_warnings(labels), *[_TWO_WAY] * (reading is Reading.HALVED)),
            skipped_lines=report.skipped_lines,
            inputs=report.inputs,
        )

    @property
    def n(self) -> int:
        return self.labels.count

    def noting(self, *notices: str) -> "Findings":
        return dataclasses.replace(self, notices=self.notices + notices)

    def held_to(self, failure: float, asked: float) -> "Findings":
        """With a notice, if the failure probability that can be stated is more than was asked."""
        missed = f"--failure-probability {asked:.2g} is missed: 64-bit hashes allow no less than {failure:.2g} here"
        return self.noting(missed) if failure > asked else self

    def facts(self, *, repeats_matter: bool = False, witnessed: bool = False) -> dict[str, Any]:
        """The fields that every answer has. `witnessed` says that the recovered edges alone prove it."""
        verified, notices = witnessed and self.guarantee == "probabilistic", list(self.notices)
        if repeats_matter and self.repeats_seen:
            notices.append(
                "some pairs are repeated and count once; --repeats count reads them as parallel edges"
                if self.reading is Reading.ONCE
                else "some pairs are repeated and count as parallel edges; --repeats once counts each pair once"
            )
        return {
            "vertices": self.n,
            "updates": self.tally.updates,
            "skipped_lines": self.skipped_lines,
            "passes": self.passes,
            "method": self.method,
            "repeats": self.repeats,
            "sketch_bytes": self.sketch_bytes,
            "notices": tuple(notices),
            "guarantee": "verified" if verified else self.guarantee,
            "failure_probability": None if verified else self.failure_probability,
            "time": self.time,
            "_inputs": self.inputs,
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
