"""An answer that lists the single failures that split a component, and how much each cuts off."""

from dataclasses import field
from typing import ClassVar, NamedTuple

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.base.terminal import LISTED, plural, plural_of, shown
from cutsketch.engine.answers.answer import held
from cutsketch.engine.answers.outages import AfterOutages, below_the_outage
from cutsketch.engine.answers.tabular import Tabular
from cutsketch.graph.forest import components
from cutsketch.output.tables import LabelTable, LazyRows
from cutsketch.output.view import Figure, Marks, SmallGraph, Trend, TwoSides, Wording
from cutsketch.updates.labels.dictionary import Labels

_DASH = " \N{EN DASH} "


class Failures(NamedTuple):
    """The failures of an answer, in its order. Each cuts off so many vertices from a larger `rest`."""

    labels: Labels
    columns: dict[str, Array]  # The ends of each bridge, or each vertex.
    cuts_off: Array
    rest: Array

    def worst_first(self) -> LabelTable:
        table = LabelTable(self.labels, self.columns, {"cuts_off": self.cuts_off})
        return table.select(np.argsort(-self.cuts_off, kind="stable"))

    @property
    def worst(self) -> Array:
        """Its vertices."""
        return np.array([column[self.cuts_off.argmax()] for column in self.columns.values()])


class SingleFailures(AfterOutages, Tabular):
    """A list of failures, each of which alone splits a component."""

    _failures: Failures = field(repr=False, compare=False)
    _components: int = field(repr=False, compare=False)  # Counted only where the list is empty.
    _noun: ClassVar[str]
    _unit: ClassVar[str]  # What fails.

    def _wording(self) -> Wording:
        if not (count := len(self._failures.cuts_off)):
            return below_the_outage(self, self._without_failures())
        worst = LazyRows(self._failures.worst_first())[:LISTED]
        names = [" - ".join(map(shown, row[:-1])) for row in worst]
        lines = [
            f"  {name:<{max(map(len, names))}}  cuts off {plural(row[-1], 'vertex')}"
            for name, row in zip(names, worst, strict=True)
        ]
        if count > LISTED:
            lines.append(f"  and {count - LISTED:,} more")
        return below_the_outage(self, plural(count, self._noun) + (", the worst first:" if count > 1 else ":"), *lines)

    def _is_all_clear(self) -> bool:
        return not (len(self._failures.cuts_off) or held(self).cut_off)

    def _without_failures(self) -> str:
        if self._components > 1:
            return f"No {plural_of(self._noun)}, but the graph is in {self._components:,} components already."
        return f"No {plural_of(self._noun)}: the loss of one {self._unit} splits nothing."

    def _table(self) -> LabelTable:
        return self._failures.worst_first()

    def _figure(self) -> Figure:
        labels, _, cuts_off, rest = self._failures
        if not len(cuts_off):
            return Figure()
        ends, sizes = labels.names(self._failures.worst), (int(cuts_off.max()), int(rest[cuts_off.argmax()]))
        count = plural(len(cuts_off), self._noun) + ("; the worst is" if len(cuts_off) > 1 else ":")
        title = f"{count} {_DASH.join(map(shown, ends))}, which cuts off {plural(sizes[0], 'vertex')}."
        is_an_edge = len(ends) == 2
        return Figure(title, self._marks, sides=TwoSides(sizes, (), [(*ends, 1)] if is_an_edge else ends, is_an_edge))

    def _marks(self, graph: SmallGraph) -> Marks:
        labels, worst = graph.labels, self._failures.labels.names(self._failures.worst)
        side = labels.names(_cut_off_by(list(map(labels.vertex, worst)), graph))
        meaning = f"the {plural_of(self._noun)}"
        return Marks(side=side, side_meaning="what the worst cuts off", weak_meaning=meaning, stressed=worst)

    def _trend(self) -> Trend:
        cuts_off = self._failures.cuts_off
        return Trend({plural_of(self._noun): len(cuts_off), "most vertices cut off": int(cuts_off.max(initial=0))})


def _cut_off_by(ends: list[int], graph: SmallGraph) -> Array:
    """The vertices that the loss of one vertex, or of the edge between two, parts from the largest remainder."""
    labels, edges, _ = graph
    lost = np.isin(edges.u, ends).astype(np.int8) + np.isin(edges.v, ends) == len(ends)
    pieces = components(labels.count, edges.select(~lost))
    parted = np.unique(pieces.part[np.setdiff1d(np.append(edges.u[lost], edges.v[lost]), ends * (len(ends) == 1))])
    return np.flatnonzero(np.isin(pieces.part, np.delete(parted, pieces.sizes()[parted].argmax())))
