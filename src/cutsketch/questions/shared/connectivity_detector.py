"""How the edge or vertex connectivity is watched."""

from typing import Any

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.base.settings import Kind
from cutsketch.base.terminal import shown
from cutsketch.engine.watch.detectors import Asking, NumberDetector
from cutsketch.graph.changing.linked import NONE, Watching
from cutsketch.graph.changing.steps import IN_THE_SEPARATOR, Measure
from cutsketch.graph.changing.tracked import ChangingGraph
from cutsketch.output.text import first_few
from cutsketch.questions.shared.connectivity import Connectivity
from cutsketch.questions.shared.cuts import EdgeCut, VertexCut
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.names import column_of


class ConnectivityDetector(NumberDetector):
    """A detector of a connectivity. That rises only if an edge crosses its witness, and falls only if one is lost."""

    keeps_a_certificate = False

    def __init__(self, kind: Kind, k: int, noun: str) -> None:
        super().__init__(Measure.EVENTS)
        self._k, self._unit, self._value = k, kind, 0
        self._cut: EdgeCut | VertexCut | None = None

    @property
    def outlasts_quiet_updates(self) -> bool:
        """Any update can change which is the smallest component that a separator leaves."""
        return not (isinstance(self._cut, VertexCut) and self._value)

    def aim(self, graph: ChangingGraph, labels: Labels, ask: Asking) -> None:
        answer: Connectivity = ask()
        self._cut, self._value = answer.cut, self._k if answer.connectivity is None else answer.connectivity
        safe_group = np.zeros(graph.n, np.int64)
        if self._cut is not None and self._value:
            safe_group[_vertices(labels, self._cut.side)] = 1
            if isinstance(self._cut, VertexCut):
                safe_group[_vertices(labels, self._cut.separator)] = IN_THE_SEPARATOR
        elif not answer.k_connected:  # A complete graph has no witness, so any new edge may matter.
            safe_group = np.arange(graph.n)
        s, t = map(labels.vertex, answer.between) if answer.between else (NONE, NONE)
        graph.watch(Watching.CONNECTIVITY, self._value, safe_group, (s, t))

    def value(self, graph: ChangingGraph) -> int:
        return self._value

    def text(self, value: int, before: int | None) -> str:
        def up_to_k(number: int) -> str:
            return f"{number:,}" + (" or more" if number == self._k else "")

        told = f"{self._unit} connectivity {up_to_k(value)}" + ("" if before is None else f" (was {up_to_k(before)})")
        if self._cut is None or not (value or before):
            return told
        if not value:
            return f"{told} with {first_few(self._cut.side)} cut off"
        if isinstance(self._cut, VertexCut):
            return told + (f" at {first_few(self._cut.separator)}" if self._cut.separator else "")
        return f"{told} at " + first_few(self._cut.edges, lambda edge: f"{shown(edge[0])} - {shown(edge[1])}")


def _vertices(labels: Labels, names: tuple[Any, ...]) -> Array:
    return labels.find(column_of(list(names), "the witness"))[0]
