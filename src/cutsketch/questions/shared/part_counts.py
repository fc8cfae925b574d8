"""How a number of components, classes or blocks is watched."""

from typing import Any

import numpy as np

from cutsketch.base.hashing import tokens
from cutsketch.base.jit import Array
from cutsketch.base.settings import Kind
from cutsketch.base.terminal import plural
from cutsketch.engine.watch.detectors import Asking, ChangeDetector, NumberDetector, SinceTheCheckpoint, cut_off_text
from cutsketch.graph.changing.linked import NONE, Watching
from cutsketch.graph.changing.steps import Measure
from cutsketch.graph.changing.tracked import ChangingGraph
from cutsketch.questions.shared.grouping import memberships_of
from cutsketch.updates.labels.dictionary import Labels


class _Count(NumberDetector):
    """A detector of a number of parts. A split and a merge between two pauses are news too."""

    def __init__(self, measure: Measure, noun: str, *, follows_components: bool = False) -> None:
        super().__init__(measure, follows_components=follows_components)
        self._noun = noun
        self._members: tuple[Array, int] | None = None  # The ids at the last pause, and a hash of their parts.

    def difference(self, graph: ChangingGraph, labels: Labels, since: SinceTheCheckpoint) -> str | None:
        told, (cut_off, has_merged) = super().difference(graph, labels, since), since.regrouped
        if self.measure is not Measure.COMPONENTS and since.ask:
            has_merged |= self._have_other_members(since.ask())
        if told is None and (has_merged or len(cut_off)):
            told = f"{plural(self.value(graph), self._noun)}, with other members"
        return "; ".join([*cut_off_text(labels, cut_off), told]) if told and self.measure is Measure.PIECES else told

    def _have_other_members(self, answer: Any) -> bool:
        labels, vertex, part = memberships_of(answer)
        ids, before = labels.ids[vertex], self._members
        self._members = labels.ids, _hash_of_parts(ids, part)
        return before is not None and before[1] != _hash_of_parts(ids[old := np.isin(ids, before[0])], part[old])

    def text(self, value: int, before: int | None) -> str:
        return plural(value, self._noun) + ("" if before is None else f" (was {before:,})")


class PartCount(_Count):
    """A count of components, of blocks, or of the classes that bridges leave. The graph keeps it itself."""

    def __init__(self, watching: Watching, noun: str) -> None:
        measures = {Watching.COMPONENTS: Measure.COMPONENTS, Watching.BLOCKS: Measure.PIECES}
        super().__init__(
            measures.get(watching, Measure.COMPONENTS_AND_PIECES), noun, follows_components=watching in measures
        )
        self._watching = watching

    def aim(self, graph: ChangingGraph, labels: Labels, ask: Asking) -> None:
        graph.watch(self._watching, 1 if self._watching is Watching.COMPONENTS else 2)

    def value(self, graph: ChangingGraph) -> int:
        components = 0 if self._watching is Watching.BLOCKS else graph.totals["components"]
        return int(components + graph.totals["pieces"])


class ClassCount(_Count):
    """A count of classes for k above 2. Until they are in doubt, each new vertex is one more."""

    def __init__(self, k: int, noun: str) -> None:
        super().__init__(Measure.VERTICES, noun)
        self._k, self._vertices_over_classes = k, 0

    def aim(self, graph: ChangingGraph, labels: Labels, ask: Asking) -> None:
        answer, safe_group = ask(), np.zeros(graph.n, np.int64)
        safe_group[graph.component[: graph.n] != NONE] = memberships_of(answer)[2]
        graph.watch(Watching.CLASSES, self._k, safe_group)
        self._vertices_over_classes = answer.vertices - answer.components

    def value(self, graph: ChangingGraph) -> int:
        return int(graph.totals["vertices"]) - self._vertices_over_classes


class FreshCount(_Count):
    """A count of components that no graph watches, and so is made afresh at every pause."""

    keeps_a_certificate = False

    def __init__(self, kind: Kind, k: int, noun: str) -> None:
        super().__init__(Measure.NOTHING, noun)
        self._count = 0

    def aim(self, graph: ChangingGraph, labels: Labels, ask: Asking) -> None:
        self._count = ask().components

    def value(self, graph: ChangingGraph) -> int:
        return self._count


def part_count(kind: Kind, k: int, noun: str) -> ChangeDetector:
    """For the parts that no k - 1 failures split."""
    if k > 2:
        return ClassCount(k, noun)
    return PartCount(Watching.COMPONENTS if k == 1 else Watching.BRIDGES if kind == "edge" else Watching.BLOCKS, noun)


def _hash_of_parts(ids: Array, part: Array) -> int:
    """Of those with several members."""
    sums = np.zeros(int(part.max(initial=0)) + 1, np.uint64)
    np.add.at(sums, part, tokens(ids, 0))
    return int(tokens(sums[np.bincount(part, minlength=1) > 1], 1).sum())
