"""The components of a certificate."""

from collections.abc import Sequence
from dataclasses import field
from typing import cast

from cutsketch.base.edges import Edges
from cutsketch.base.terminal import plural
from cutsketch.engine.answers.answer import OPTIONAL
from cutsketch.engine.answers.subgraph import Subgraph
from cutsketch.graph.forest import spanning_forest
from cutsketch.output.tables import LabelTable
from cutsketch.output.view import Figure, Wording
from cutsketch.questions.components.changes import Changes, EarlierTable, Regrouped, changes_since
from cutsketch.questions.components.sweep import SweepLevel, sweep_curves, sweep_levels, sweep_lines
from cutsketch.questions.components.thresholds import threshold_text
from cutsketch.questions.shared.grouping import Grouping, grouping_fields
from cutsketch.summaries.labelled import LabelledCertificate


class Components(Grouping):
    """The answer of `components`: the connected components, each named by its smallest member.

    Its table has the columns `vertex` and `component`, and for each threshold of a sweep one like `component_0.5`.

    Attributes:
        forest: a spanning forest, as a `Subgraph`.
        sweep: a `SweepLevel` for each threshold, in the order given; None without `sweep=`.
        merged: for each component with vertices of several earlier ones, their names; None without `previous=`.
        split: for each earlier component whose vertices are now in several, their names; None likewise.
    """

    question: str = "components"
    forest: Subgraph = field(repr=False, compare=False)
    sweep: tuple[SweepLevel, ...] | None = field(default=None, metadata=OPTIONAL)
    merged: Regrouped | None = field(default=None, hash=False, metadata=OPTIONAL)
    split: Regrouped | None = field(default=None, hash=False, metadata=OPTIONAL)
    _levels: tuple[tuple[float, Edges], ...] = field(default=(), repr=False, compare=False)
    _changes: Changes | None = field(default=None, repr=False, compare=False)

    def _wording(self) -> Wording:
        sweep, changes = sweep_lines(self.sweep) if self.sweep else [], self._changes.lines() if self._changes else []
        return Wording(self._sizes_text("component"), [*sweep, *changes])

    def _figure(self) -> Figure:
        if not self.sweep:
            return super()._figure()
        return Figure(
            f"The components of {plural(self.vertices, 'vertex')}, by least score", curves=sweep_curves(self.sweep)
        )

    def _table(self) -> LabelTable:
        return self._table_with([(f"component_{threshold_text(least)}", forest) for least, forest in self._levels])


def components(found: LabelledCertificate, sweep: Sequence[float] | None, previous: EarlierTable | None) -> Components:
    levels = sweep_levels(found, sweep) if sweep else None
    partition, in_forest = spanning_forest(found.n, found.edges)
    changes = None if previous is None else changes_since(previous, found.labels, partition)
    found = found.noting(*changes.notices) if changes else found
    edges = found.edges if in_forest.all() else found.edges.select(in_forest)
    forest = Subgraph(
        found.labels, edges.unweighted() if edges.weight.max(initial=1) > 1 else edges, found.notes.inputs
    )
    return Components(
        forest=forest,
        sweep=levels,
        merged=cast(Regrouped, changes.merged) if changes else None,
        split=cast(Regrouped, changes.split) if changes else None,
        _levels=found.levels if sweep else (),
        _changes=changes,
        **grouping_fields(found, found.labels, partition),
        **found.facts(witnessed=partition.parts <= 1 and not sweep),
    )
