"""Whether two vertices are connected, between any two updates of a sketch that a user holds."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from cutsketch.base.edges import Edges, join
from cutsketch.base.errors import InputError, UnknownVertex
from cutsketch.base.jit import Array
from cutsketch.graph.changing.linked import NONE, Watching
from cutsketch.graph.changing.steps import DONE, Measure
from cutsketch.graph.changing.tracked import ChangingGraph
from cutsketch.summaries.live import LiveGraph
from cutsketch.summaries.state import State
from cutsketch.updates.batch import sequence_of
from cutsketch.updates.labels.index import UNKNOWN
from cutsketch.updates.labels.names import PLAIN_TYPES, Column, Label, column_of
from cutsketch.updates.repeats import RepeatRule

Single: TypeAlias = tuple[Label, Label, int]

_FEW_SINGLES = 64  # More are numbered faster as a batch.
_MOST_PARTS = 64
_MOST_RECENT = 256
_LABEL_TYPES = (int, str, bytes, tuple)
_NO_MEASURE = int(Measure.NOTHING)


class Reachability:
    """A cache of the components. It hears of updates only when it is asked, so that it slows no ingestion.

    It reads the buffer of single updates without applying it, which would cost far more than a search.
    """

    def __init__(self, state: State, buffered: int) -> None:
        """`buffered` is the most single updates that wait at one time."""
        self._state, self._live = state, LiveGraph(state, 1, by_vertices=False, gives_way=True)
        self._labels = state.labels
        self._singles = Edges(np.empty(buffered, np.int32), np.empty(buffered, np.int32), np.empty(buffered, np.int64))
        self._seen = 0  # The buffered updates that the graph has had.
        self._behind: list[Edges] = []  # What the summary has had, and the graph has not.
        self._recent: dict[Label, int] = {}  # The vertices of labels that were just updated, and may be asked about.

    def forget(self) -> None:
        """After a change of which it was not told."""
        self._live.drop()
        self._seen, self._behind, self._recent = 0, [], {}

    def note(self, updates: Edges) -> None:
        """The summary has taken these. If they are the buffer, the graph has had its start."""
        if self._live.graph is not None:
            self._behind.append(updates.select(slice(self._seen, None)))
            if len(self._behind) > _MOST_PARTS:
                self._behind = [join(self._behind)]
        self._seen = 0
        if self._live.graph is None or sum(part.size for part in self._behind) > self._live.most_updates:
            self.forget()

    def connected(self, u: Any, v: Any, singles: Sequence[Single], apply_singles: Callable[[], None]) -> Any:
        """A bool for two labels, and otherwise an array."""
        if (type(u) in PLAIN_TYPES and type(v) in PLAIN_TYPES) or (_is_one_label(u) and _is_one_label(v)):
            component = self._component(singles, apply_singles)
            return self._of_label(component, u) == self._of_label(component, v)
        columns = [_column(labels, name) for labels, name in ((u, "u"), (v, "v"))]
        if not (_is_one_label(u) or _is_one_label(v)) and len(columns[0].ids) != len(columns[1].ids):
            raise InputError(f"u and v must have one length, not {len(columns[0].ids)} and {len(columns[1].ids)}")
        component = self._component(singles, apply_singles)
        return self._of_labels(component, columns[0]) == self._of_labels(component, columns[1])

    def _component(self, singles: Sequence[Single], apply_singles: Callable[[], None]) -> Array:
        """A name for the component of each vertex, after all the updates so far."""
        if (unseen := len(singles) - self._seen) > _FEW_SINGLES:
            apply_singles()
        graph = self._live.graph
        if graph is not None and not unseen and not self._behind:
            return graph.component
        if graph is None or not self._catch_up(graph, singles):
            self.forget()
            apply_singles()
            graph = self._load()
        return graph.component

    def _of_label(self, component: Array, label: Label) -> int:
        vertex = self._recent.get(label) if type(label) in PLAIN_TYPES else None
        if vertex is None:
            vertex = self._labels.vertex(label)
        name: int = component.item(vertex) if vertex < len(component) else NONE
        if name == NONE and not self._state.presence.has(vertex):
            raise UnknownVertex(label)
        return name if name != NONE else NONE - 1 - vertex  # It was only declared.

    def _of_labels(self, component: Array, labels: Column) -> Array:
        vertices = self._labels.find(labels)[0]
        is_held = (vertices != UNKNOWN) & (vertices < len(component))
        names: Array = np.where(is_held, component.take(vertices, mode="clip"), NONE)
        for row in np.flatnonzero(names == NONE).tolist():
            names[row] = self._of_label(component, labels.label(row))
        return names

    def _load(self) -> ChangingGraph:
        self.forget()
        state, rule = self._state, RepeatRule.COUNT
        graph = self._live.load(state.recover(1, rule), state.presence.mask(state.labels.count), rule)
        try:
            graph.watch(Watching.COMPONENTS, 1)
            graph.expect(self._singles)
            self._live.weigh()
        except BaseException:
            self.forget()
            raise
        return graph

    def _catch_up(self, graph: ChangingGraph, singles: Sequence[Single]) -> bool:
        """False says that it must be loaded afresh, which also names any count that is impossible."""
        live, rows, outcome = self._live, range(self._seen, len(singles)), DONE
        try:
            if self._behind:
                updates, self._behind = join(self._behind), []
                overlay = functools.partial(_undone, updates)
                _, outcome = live.advance(graph, updates, range(updates.size), _NO_MEASURE, live.step_budget, overlay)
            if rows and outcome == DONE:
                (u, v, deltas), number, self._seen = self._singles, self._number, rows.stop
                for row in rows:
                    first, second, deltas[row] = singles[row]
                    u[row], v[row] = number(first), number(second)
                _, outcome = live.advance(
                    graph, self._singles, rows, _NO_MEASURE, live.step_budget, self._singles_before
                )
        except BaseException:
            self.forget()
            raise
        return outcome == DONE and not graph.totals["impossible"]

    def _number(self, label: Label) -> int:
        if type(label) not in PLAIN_TYPES:  # A dictionary would take 1.0 for 1.
            return self._labels.add_one(label)
        vertex = self._recent.get(label)
        if vertex is None:
            if len(self._recent) == _MOST_RECENT:
                self._recent.clear()
            vertex = self._recent[label] = self._labels.add_one(label)
        return vertex

    def _singles_before(self, row: int) -> Edges:
        return self._singles.select(slice(row))


def _undone(updates: Edges, row: int) -> Edges:
    rest = updates.select(slice(row, None))
    return rest.weighing(-rest.weight)


def _is_one_label(item: Any) -> bool:
    return isinstance(item, _LABEL_TYPES) or not hasattr(item, "__iter__")


def _column(labels: Any, name: str) -> Column:
    return column_of([labels] if _is_one_label(labels) else sequence_of(labels, name), name)
