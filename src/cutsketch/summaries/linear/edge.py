"""The linear summaries for edge connectivity: the tuned one, and the paper's.

The paper is "A (Very) Nearly Optimal Sketch for k-Edge Connectivity Certificates".
"""

import math
from collections.abc import Iterator
from typing import Self

import numpy as np

from cutsketch.base.edges import Edges, Leaving, no_edges
from cutsketch.base.hashing import salt_for
from cutsketch.base.jit import Array
from cutsketch.base.memory.resources import Resources
from cutsketch.base.settings import Settings
from cutsketch.graph.forest import Partition
from cutsketch.sketch.boundary import Tables
from cutsketch.sketch.linear import LinearSketch
from cutsketch.sketch.listing import listed_edges, listed_parts
from cutsketch.sketch.rows import Rows
from cutsketch.sketch.shapes import Shape, proved_shape, tuned_shape
from cutsketch.summaries.base import EDGE_BYTES, Certificate, Footprint, checked
from cutsketch.summaries.certifiers import Certifier, certifier_for
from cutsketch.summaries.linear.footprint import rows_footprint
from cutsketch.summaries.linear.recovery import Recovery, undecided
from cutsketch.updates.repeats import RepeatRule

# The chance that one class finds no edge in one of Boruvka's rounds. Thin tables and more rounds are cheaper.
_ROUND_FAILURE = 1 / 16
_MANY_BLOCKS = 12


class EdgeRows(LinearSketch):
    """One set of rows, asked round after round."""

    def __init__(self, shape: Shape, capacity: int, resources: Resources, advice: str = "") -> None:
        super().__init__([Rows(shape, capacity)], resources, advice)

    @classmethod
    def of(cls, settings: Settings, resources: Resources) -> "EdgeRows":
        return cls.for_method(tuned_shape(settings.k, salt_for(settings.seed)), settings, resources)

    @classmethod
    def for_method(cls, shape: Shape, settings: Settings, resources: Resources) -> Self:
        if settings.method == "auto":
            return cls(shape, shape.break_even, resources, (", or lower -k" if settings.k > 2 else ""))
        return cls(shape, 0, resources, ", or use --method auto")

    @property
    def rows(self) -> Rows:
        return self.layers[0]

    def footprint(self, n: int, updates: int, k: int) -> Footprint:
        return rows_footprint(self.layers, n, updates, k)

    def recover(self, ids: Array, k: int, rule: RepeatRule, classes: Partition | None = None) -> Certificate:
        self.settle(ids)
        if not (has_tables := self.rows.depth() > 0).any():
            return Certificate(checked(listed_edges(self.rows, ids, self.resources)), whole=True)
        listed = self.certifier_of_lists(certifier_for("edge", k, len(ids), self.rows.entries // 2), ids, k)
        kept, classes = listed.edges, classes or listed.classes()
        del listed  # Its forests are not needed any more.
        recovery = Recovery(len(ids), kept, k, rule, self.resources, classes)
        recovery.ask_only(has_tables)
        if not recovery.finished:
            recovery.subtract(listed_edges(self.rows, ids, self.resources, recovery.open))
            recovery.run(Tables.of(self.rows, ids))
        return Certificate(recovery.kept, "verified", None)

    def certifier_of_lists(self, kind: type[Certifier], ids: Array, k: int) -> Certifier:
        """With a certificate of the listed edges, which are never all copied."""
        n, blocks = len(ids), len(self.rows.blocks)
        most = min(self.rows.entries, k * n)
        self.resources.require(EDGE_BYTES * most + kind.scratch_bytes(n, k))
        certifier, unsettled, first = kind(n, k, most), np.ones(n, np.bool_), 0

        def new_edges(most: int, *, spread: bool = False) -> Iterator[Edges]:
            return map(checked, listed_parts(self.rows, ids, self.resources, unsettled, slice(first, last)))

        # The first blocks usually show a giant class, and the edges inside it can then be passed over.
        for last in sorted({blocks // share for share in (12, 4, 1) if share == 1 or blocks >= _MANY_BLOCKS}):
            if first and (classes := certifier.classes()):
                unsettled = classes.part != classes.sizes().argmax()
            certifier.add(new_edges)
            first = last
        return certifier

    def leaving(self, ids: Array, side: Array, overlay: Edges, enough: int) -> Leaving | None:
        from cutsketch.sketch.leaving import leaving

        if not self.is_settled:
            self.settle(ids)
        return leaving(self.rows, ids, side, overlay, enough, self.resources)


class Doubling(LinearSketch):
    """The paper's Algorithm 1: a fresh sketch for each round of the AGM forest, then one for each doubling."""

    def __init__(self, settings: Settings, resources: Resources) -> None:
        self.targets = doubling_targets(settings.k)
        shapes = [shape._replace(salt=salt_for(settings.seed, i)) for i, shape in enumerate(paper_shapes(settings))]
        advice = ", lower -k or --max-vertices, or use --method auto or --method sketch"
        super().__init__([Rows(shape, 0) for shape in shapes], resources, advice)

    def footprint(self, n: int, updates: int, k: int) -> Footprint:
        return rows_footprint(self.layers, n, updates, k)

    def recover(self, ids: Array, k: int, rule: RepeatRule) -> Certificate:
        self.settle(ids)
        rounds = len(self.layers) - len(self.targets)
        recovery = Recovery(len(ids), no_edges(), 1, rule, self.resources)
        for rows in self.layers[:rounds]:
            if not recovery.finished:
                recovery.ask(Tables.of(rows, ids))
        if not recovery.finished:
            raise undecided()
        for target, rows in zip(self.targets, self.layers[rounds:], strict=True):
            if recovery.k < k:
                recovery = Recovery(len(ids), recovery.known, min(target, k), rule, self.resources)
                recovery.run(Tables.of(rows, ids))
        return Certificate(recovery.kept, "verified", None)

    def leaving(self, ids: Array, side: Array, overlay: Edges, enough: int) -> None:
        """Its proof lets each sketch be asked only in its own round."""


def doubling_targets(k: int) -> list[int]:
    return [min(2**r, k) for r in range(1, (k - 1).bit_length() + 1)]


def paper_shapes(settings: Settings) -> list[Shape]:
    """The forest and each doubling get an equal share of the failure probability."""
    targets, log_n = doubling_targets(settings.k), math.log(max(settings.max_vertices, 2))
    log_share = math.log(settings.failure_probability) - math.log(1 + len(targets))
    # A round leaves at most (1 + failure) / 2 of the unfinished classes, in expectation.
    rounds = 1 + math.ceil((log_n - log_share) / math.log(2 / (1 + _ROUND_FAILURE)))
    # A doubling must answer for each of the at most 16 n^4 cuts within twice the minimum.
    log_per_cut = log_share - math.log(16) - 4 * log_n
    return [proved_shape(1, math.log(_ROUND_FAILURE))] * rounds + [proved_shape(t, log_per_cut) for t in targets]
