"""What of each answer is compared from one moment to the next, and how a changing graph keeps track of it."""

import abc
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np

from cutsketch.base.hashing import tokens
from cutsketch.base.jit import Array
from cutsketch.base.terminal import LISTED, listing, plural, shown
from cutsketch.graph.changing.linked import NONE, Watching
from cutsketch.graph.changing.steps import IN_THE_SEPARATOR, Measure
from cutsketch.graph.changing.tracked import ChangingGraph, ends_of
from cutsketch.output.text import first_few
from cutsketch.questions import catalogue
from cutsketch.questions.blocks import Blocks, memberships_of
from cutsketch.questions.catalogue import SubgraphQuestion
from cutsketch.questions.components import numbered_parts, parts_of
from cutsketch.questions.connectivity import Connectivity
from cutsketch.questions.cuts import EdgeCut, VertexCut
from cutsketch.questions.regrouping import Regrouped
from cutsketch.updates.labels import Labels
from cutsketch.updates.names import column_of

Asking: TypeAlias = Callable[[], Any]  # Gives the whole answer, as of now.


class SinceThePause(NamedTuple):
    """What has happened since the last pause."""

    regrouped: Regrouped
    ask: Asking | None  # Given where several updates may have changed the parts, and yet not their number.


class Gauge(abc.ABC):
    # Whether the certificate of a graph that it has aimed answers the whole question.
    keeps_a_certificate: ClassVar[bool] = True

    def __init__(self, measure: Measure, *, follows_components: bool = False) -> None:
        """With `follows_components` it is told what has split or merged, and its measure must move at each."""
        self.measure, self.follows_components = measure, follows_components

    @abc.abstractmethod
    def aim(self, graph: ChangingGraph, labels: Labels, ask: Asking) -> None:
        """Have a graph watch for this question, from now on."""

    @abc.abstractmethod
    def difference(self, graph: ChangingGraph, labels: Labels, since: SinceThePause) -> str | None:
        """What has changed since the last call, if anything. The first call tells all."""

    def hear(self, graph: ChangingGraph) -> None:  # noqa: B027
        """Its measure has just moved."""

    def let_go(self, graph: ChangingGraph) -> None:  # noqa: B027
        """The graph has ceased to watch, and has had no update since."""

    @property
    def outlasts_quiet_updates(self) -> bool:
        """Whether all that an answer prints stays true while the graph counts no touch."""
        return True


class _Number(Gauge):
    def __init__(self, measure: Measure, *, follows_components: bool = False) -> None:
        super().__init__(measure, follows_components=follows_components)
        self._told: int | None = None

    @abc.abstractmethod
    def value(self, graph: ChangingGraph) -> int: ...

    @abc.abstractmethod
    def text(self, value: int, before: int | None) -> str: ...

    def difference(self, graph: ChangingGraph, labels: Labels, since: SinceThePause) -> str | None:
        before, self._told = self._told, self.value(graph)
        return None if before == self._told else self.text(self._told, before)


class _Count(_Number):
    """A number of parts. A split and a merge between two pauses leave it as it was, and are news all the same."""

    def __init__(self, measure: Measure, noun: str, *, follows_components: bool = False) -> None:
        super().__init__(measure, follows_components=follows_components)
        self._noun = noun
        self._members: tuple[Array, int] | None = None  # The ids at the last pause, and a hash of their parts.

    def difference(self, graph: ChangingGraph, labels: Labels, since: SinceThePause) -> str | None:
        told, (cut_off, has_merged) = super().difference(graph, labels, since), since.regrouped
        if self.measure is not Measure.COMPONENTS and since.ask:
            has_merged |= self._have_other_members(since.ask())
        if told is None and (has_merged or len(cut_off)):
            told = f"{plural(self.value(graph), self._noun)}, with other members"
        return "; ".join([*_cut_off(labels, cut_off), told]) if told and self.measure is Measure.PIECES else told

    def _have_other_members(self, answer: Any) -> bool:
        if isinstance(answer, Blocks):
            labels, (vertex, part) = memberships_of(answer)
        else:
            labels, part, _ = numbered_parts(answer)
            vertex = np.arange(labels.count)
        ids, before = labels.ids[vertex], self._members
        self._members = labels.ids, _hash_of_parts(ids, part)
        return before is not None and before[1] != _hash_of_parts(ids[old := np.isin(ids, before[0])], part[old])

    def text(self, value: int, before: int | None) -> str:
        return plural(value, self._noun) + ("" if before is None else f" (was {before:,})")


class PartCount(_Count):
    """Components, blocks, or the classes that bridges leave: the graph counts them itself."""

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
    """For k above 2. Until the classes are in doubt, each new vertex is one more."""

    def __init__(self, k: int) -> None:
        super().__init__(Measure.VERTICES, "class")
        self._k, self._vertices_over_classes = k, 0

    def aim(self, graph: ChangingGraph, labels: Labels, ask: Asking) -> None:
        answer, kin = ask(), np.zeros(graph.n, np.int64)
        kin[graph.component[: graph.n] != NONE] = parts_of(answer)
        graph.watch(Watching.CLASSES, self._k, kin)
        self._vertices_over_classes = answer.vertices - answer.components

    def value(self, graph: ChangingGraph) -> int:
        return int(graph.totals["vertices"]) - self._vertices_over_classes


class FreshCount(_Count):
    """Components that no graph watches, so they are counted afresh at every pause."""

    keeps_a_certificate = False

    def __init__(self) -> None:
        super().__init__(Measure.NOTHING, "component")
        self._count = 0

    def aim(self, graph: ChangingGraph, labels: Labels, ask: Asking) -> None:
        self._count = ask().components

    def value(self, graph: ChangingGraph) -> int:
        return self._count


class ConnectivityGauge(_Number):
    """It rises only if an edge crosses its witness, and falls only if a lost edge's ends are less connected."""

    keeps_a_certificate = False

    def __init__(self, k: int, unit: str) -> None:
        super().__init__(Measure.EVENTS)
        self._k, self._unit, self._value = k, unit, 0
        self._cut: EdgeCut | VertexCut | None = None

    @property
    def outlasts_quiet_updates(self) -> bool:
        """Any update can change which is the smallest component that a separator leaves."""
        return not (isinstance(self._cut, VertexCut) and self._value)

    def aim(self, graph: ChangingGraph, labels: Labels, ask: Asking) -> None:
        answer: Connectivity = ask()
        self._cut, self._value = answer.cut, self._k if answer.connectivity is None else answer.connectivity
        kin = np.zeros(graph.n, np.int64)
        if self._cut is not None and self._value:
            kin[_vertices(labels, self._cut.side)] = 1
            if isinstance(self._cut, VertexCut):
                kin[_vertices(labels, self._cut.separator)] = IN_THE_SEPARATOR
        elif not answer.k_connected:  # A complete graph has no witness, so any new edge may matter.
            kin = np.arange(graph.n)
        s, t = map(labels.vertex, answer.between) if answer.between else (NONE, NONE)
        graph.watch(Watching.CONNECTIVITY, self._value, kin, (s, t))

    def value(self, graph: ChangingGraph) -> int:
        return self._value

    def text(self, value: int, before: int | None) -> str:
        def up_to_k(number: int) -> str:
            return f"{number:,}" + " or more" * (number == self._k)

        told = f"{self._unit} connectivity {up_to_k(value)}" + ("" if before is None else f" (was {up_to_k(before)})")
        if self._cut is None or not (value or before):
            return told
        if not value:
            return f"{told} with {first_few(self._cut.side)} cut off"
        if isinstance(self._cut, VertexCut):
            return told + f" at {first_few(self._cut.separator)}" * bool(self._cut.separator)
        return f"{told} at " + first_few(self._cut.edges, lambda edge: f"{shown(edge[0])} - {shown(edge[1])}")


class WeakPoints(Gauge):
    """Bridges or cut vertices. It keeps only those that have come or gone since it last told them."""

    def __init__(self, watching: Watching) -> None:
        super().__init__(Measure.EVENTS_AND_COMPONENTS, follows_components=True)
        self._watching, self._has_told = watching, False
        self._signs: dict[int, int] = {}
        self._when_let_go: Array | None = None

    def aim(self, graph: ChangingGraph, labels: Labels, ask: Asking) -> None:
        graph.watch(self._watching, 2)
        if (before := self._when_let_go) is not None:
            now, self._when_let_go = graph.weak_points(), None
            self._toggle(np.setdiff1d(now, before).tolist(), 1)
            self._toggle(np.setdiff1d(before, now).tolist(), -1)

    def hear(self, graph: ChangingGraph) -> None:
        self._toggle(*graph.events())

    def let_go(self, graph: ChangingGraph) -> None:
        if self._has_told:
            self._when_let_go = graph.weak_points()

    def difference(self, graph: ChangingGraph, labels: Labels, since: SinceThePause) -> str | None:
        one, many = ("bridge", "bridges") if self._watching is Watching.BRIDGES else ("cut vertex", "cut vertices")
        signs, self._signs, is_first, self._has_told = self._signs, {}, not self._has_told, True
        come = graph.weak_points().tolist() if is_first else [key for key, sign in signs.items() if sign > 0]
        gone = [key for key, sign in signs.items() if sign < 0 and not is_first]
        if gone and len(since.regrouped.cut_off):  # A bridge that has failed is no good news.
            u, v = ends_of(np.array(gone))
            gone = np.array(gone)[graph.component[u] == graph.component[v]].tolist()
        parts = _cut_off(labels, since.regrouped.cut_off)
        if come:
            parts.append(f"{one if len(come) == 1 else many} {_named(labels, come)}")
        if gone:
            parts.append(
                f"{_named(labels, gone)} {f'is no longer a {one}' if len(gone) == 1 else f'are no longer {many}'}"
            )
        return "; ".join(parts) or (f"no {many}" if is_first else None)

    def _toggle(self, keys: list[int], sign: int) -> None:
        for key in keys:
            if self._signs.pop(key, None) is None:
                self._signs[key] = sign


def gauge_for(question: SubgraphQuestion[Any], k: int) -> Gauge:
    match question:
        case catalogue.ComponentsQuestion():
            return PartCount(Watching.COMPONENTS, "component")
        case catalogue.BridgesQuestion():
            return WeakPoints(Watching.BRIDGES)
        case catalogue.CutVerticesQuestion():
            return WeakPoints(Watching.BLOCKS)
        case catalogue.BlocksQuestion():
            return PartCount(Watching.BLOCKS, "block")
        case catalogue.EdgeComponentsQuestion() if k <= 2:
            return PartCount(Watching.COMPONENTS if k == 1 else Watching.BRIDGES, "class")
        case catalogue.EdgeComponentsQuestion():
            return ClassCount(k)
        case catalogue.ConnectivityQuestion():
            return ConnectivityGauge(k, question.kind)
    return FreshCount()


def _cut_off(labels: Labels, vertices: Array) -> list[str]:
    if not len(vertices):
        return []
    names = [shown(name) for name in labels.names(vertices[labels.in_order(vertices)[:LISTED]])]
    return [f"{listing(names, len(vertices))} {'was' if len(vertices) == 1 else 'were'} cut off"]


def _hash_of_parts(ids: Array, part: Array) -> int:
    """Of those with several members."""
    sums = np.zeros(int(part.max(initial=0)) + 1, np.uint64)
    np.add.at(sums, part, tokens(ids, 0))
    return int(tokens(sums[np.bincount(part, minlength=1) > 1], 1).sum())


def _vertices(labels: Labels, names: tuple[Any, ...]) -> Array:
    return labels.find(column_of(list(names), "the witness"))[0]


def _named(labels: Labels, keys: list[int]) -> str:
    """The first few, in the order of the answer's own list."""
    vertices, which = np.unique(np.concatenate(ends_of(np.array(keys))), return_inverse=True)
    order = labels.in_order(vertices)
    ends = np.sort(order.argsort()[which].reshape(2, -1), axis=0)
    first = vertices[order][ends[:, np.lexsort(ends[::-1])[:LISTED]]]
    pairs = zip(*map(labels.names, first), strict=True)
    return listing([shown(u) if u == v else f"{shown(u)} - {shown(v)}" for u, v in pairs], len(keys))
