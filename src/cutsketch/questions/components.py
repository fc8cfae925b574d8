"""Components, k-edge-connected classes, and the components that failed vertices leave."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, cast

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array
from cutsketch.base.terminal import plural
from cutsketch.graph.classes import edge_classes
from cutsketch.graph.forest import Partition, spanning_forest
from cutsketch.graph.scan import thin
from cutsketch.output.tables import TABLE_BYTES_A_VERTEX, LabelTable
from cutsketch.output.text import first_few
from cutsketch.output.view import Figure, Marks, PartSizes, SizeCounts, SmallGraph, Trend, Wording
from cutsketch.questions.answers import OPTIONAL, Answer, is_by_capacity, with_inherited_attributes
from cutsketch.questions.changes import Changes, Earlier, Regrouped, changes_since
from cutsketch.questions.network import network_of
from cutsketch.questions.sizes import size_counts
from cutsketch.questions.subgraph import Subgraph
from cutsketch.questions.sweep import SweepLevel, sweep_curves, sweep_levels, sweep_lines
from cutsketch.questions.tabular import Tabular
from cutsketch.questions.thresholds import threshold_text
from cutsketch.summaries.findings import Findings
from cutsketch.updates.labels import Labels
from cutsketch.updates.names import Label

_COLUMN_BYTES_A_VERTEX = 4


@with_inherited_attributes
@dataclass(frozen=True, kw_only=True, repr=False)
class Grouping(Answer, Tabular):
    """A partition of the vertices. Each part is named by its smallest member.

    Attributes:
        components: the number of parts.
        largest: the number of vertices in the largest part.
        size_counts: each size that occurs, as (size, how many parts), largest first.
    """

    components: int
    largest: int
    size_counts: SizeCounts = ()
    _labels: Labels = field(repr=False, compare=False)
    _partition: Partition = field(repr=False, compare=False)
    _parts_noun: ClassVar[str] = "components"

    @property
    def count(self) -> int:
        """The number of parts: another name for `components`."""
        return self.components

    @property
    def sizes(self) -> list[int]:
        """The number of vertices in each part, largest first."""
        return sorted(self._partition.sizes().tolist(), reverse=True)

    def connected(self, u: Label, v: Label) -> bool:
        """Whether two vertices are in one part.

        Args:
            u, v: their labels.

        Returns:
            True if they are.

        Raises:
            InputError: a label is not that of a vertex.
        """
        return bool(self._partition.part[self._labels.vertex(u)] == self._partition.part[self._labels.vertex(v)])

    def component_of(self, vertex: Label) -> Label:
        """The part that a vertex is in.

        Args:
            vertex: its label.

        Returns:
            The smallest label in that part. Integers come before text.

        Raises:
            InputError: the label is not that of a vertex.
        """
        return self._labels.names(self._names[self._partition.part[[self._labels.vertex(vertex)]]])[0]

    def groups(self) -> dict[Label, list[Label]]:
        """Every part, as Python objects. For millions of vertices `write` needs far less memory.

        Returns:
            The members of each part, in order, under the smallest of them.
        """
        names, smallest = self._labels.names, self._names[self._partition.part[self._order]]
        groups: dict[Label, list[Label]] = {}
        for vertex, part in zip(names(self._order), names(smallest), strict=True):
            groups.setdefault(part, []).append(vertex)
        return groups

    def _figure(self) -> Figure:
        return Figure(marks=self._marks, parts=PartSizes(self._parts_noun, self.size_counts))

    def _marks(self, _: SmallGraph) -> Marks:
        return Marks(list(self.groups().values()))

    def _trend(self) -> Trend:
        return Trend({self._parts_noun: self.components, "vertices in the largest": self.largest})

    def _table(self) -> LabelTable:
        return self._table_with(())

    def _table_with(self, levels: Sequence[tuple[float, Edges]]) -> LabelTable:
        """Of a level's partition, only its column is kept."""
        labels = self._labels
        nbytes = (TABLE_BYTES_A_VERTEX + _COLUMN_BYTES_A_VERTEX * len(levels)) * labels.count
        labels.resources.require(nbytes, ": the table is sorted in memory", last=True)
        columns = {"vertex": self._order, "component": self._column_of(self._partition)}
        for threshold, forest in levels:
            partition = spanning_forest(labels.count, forest)[0]
            columns[f"component_{threshold_text(threshold)}"] = self._column_of(partition)
        return LabelTable(labels, columns, {})

    def _column_of(self, partition: Partition) -> Array:
        """For the vertices in order of label, the smallest member of each one's part."""
        resources = self._labels.resources
        part = resources.gather(partition.part, self._order)
        return resources.gather(_smallest(self._order, part, partition.parts), part)

    @functools.cached_property
    def _order(self) -> Array:
        return self._labels.all_in_order()

    @functools.cached_property
    def _names(self) -> Array:
        """The smallest member of each part."""
        return _smallest(self._order, self._partition.part[self._order], self._partition.parts)

    def _sizes_text(self, noun: str) -> str:
        return plural(self.components, noun) + (
            f"; the largest has {plural(self.largest, 'vertex')}." if self.components > 1 else "."
        )


@with_inherited_attributes
@dataclass(frozen=True, kw_only=True, repr=False)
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
        return self._table_with(self._levels)


@with_inherited_attributes
@dataclass(frozen=True, kw_only=True, repr=False)
class EdgeComponents(Grouping):
    """The answer of `edge_components`: the classes of vertices that k edge-disjoint paths join.

    Its table has the columns `vertex` and `component`, the smallest member of the vertex's class.

    Attributes:
        k: the number of paths.
    """

    question: str = "edge-components"
    k: int
    _parts_noun = "classes"

    def _wording(self) -> Wording:
        joint = f"a capacity of {self.k:,}" if is_by_capacity(self) else plural(self.k, "edge-disjoint path")
        return Wording(f"Joined by {joint}: {self._sizes_text('class')}")


@with_inherited_attributes
@dataclass(frozen=True, kw_only=True, repr=False)
class ComponentsWithout(Components):
    """The answer of `components_without`: the components that are left when some vertices fail.

    `vertices` counts the failed vertices too; the components, the forest and the table do not have them.

    Attributes:
        k: the k of the summary that answered, which is more than the number of failed vertices.
        without: the labels of the failed vertices.
    """

    question: str = "vertex-connectivity"
    k: int
    without: tuple[Label, ...]

    def _wording(self) -> Wording:
        return Wording(f"Without {first_few(self.without) or 'any vertex'}: {self._sizes_text('component')}")

    def _marks(self, graph: SmallGraph) -> Marks:
        return super()._marks(graph)._replace(weak_vertices=self.without, weak_meaning="the failed vertices")


def components(found: Findings, thresholds: Sequence[float] = (), earlier: Earlier | None = None) -> Components:
    sweep = sweep_levels(found, thresholds) if thresholds else None
    partition, in_forest = spanning_forest(found.n, found.edges)
    changes = None if earlier is None else changes_since(earlier, found.labels, partition)
    found = found.noting(*changes.notices) if changes else found
    edges = found.edges if in_forest.all() else found.edges.select(in_forest)
    forest = Subgraph(found.labels, edges.unweighted() if edges.weight.max(initial=1) > 1 else edges, found.inputs)
    return Components(
        forest=forest,
        sweep=sweep,
        merged=cast(Regrouped, changes.merged) if changes else None,
        split=cast(Regrouped, changes.split) if changes else None,
        _levels=found.levels if sweep else (),
        _changes=changes,
        **_grouping(found, found.labels, partition),
        **found.facts(witnessed=partition.parts <= 1 and not sweep),
    )


def edge_components(found: Findings, k: int) -> EdgeComponents:
    partition = edge_classes(found.n, thin(found.n, found.edges, k), k)
    if (pairs := found.doubtful_pairs().crossing(partition.part)).size:
        counted = edge_classes(found.n, thin(found.n, found.counting_repeats().edges, k), k)
        if counted.parts != partition.parts:
            joined_first = np.argsort(counted.part[pairs.u] != counted.part[pairs.v], kind="stable")
            raise found.refusal(pairs.select(joined_first))
    return EdgeComponents(k=k, **_grouping(found, found.labels, partition), **found.facts(repeats_matter=k > 1))


def components_without(found: Findings, k: int, failed: Iterable[Label]) -> ComponentsWithout:
    """Corollary 3.6 of "Tight Bounds for Vertex Connectivity in Dynamic Streams"."""
    removed = np.array(list(dict.fromkeys(map(found.labels.vertex, failed))), np.int64)
    if len(removed) >= k:
        raise InputError(
            f"--without takes fewer than k = {k} vertices, not {len(removed)}; raise -k to {len(removed) + 1}"
        )
    alive = np.ones(found.n, np.bool_)
    alive[removed] = False
    labels = found.labels.subset(alive)
    edges = found.edges.among(alive)
    partition, in_forest = spanning_forest(labels.count, edges)
    return ComponentsWithout(
        k=k,
        without=tuple(found.labels.names(removed)),
        forest=Subgraph(labels, edges.select(in_forest).unweighted(), found.inputs),
        **_grouping(found, labels, partition),
        **found.facts(witnessed=partition.parts <= 1),
    )


def parts_of(answer: Grouping) -> Array:
    return answer._partition.part


def numbered_parts(answer: Grouping) -> tuple[Labels, Array, Array]:
    """Its vertices, the part of each, and the smallest member of each part."""
    return answer._labels, answer._partition.part, answer._names


def _smallest(order: Array, part: Array, parts: int) -> Array:
    """Of each part, the member that comes first in an order of all vertices. `part` is in that order too."""
    first = np.full(parts, len(order), np.int32)
    np.minimum.at(first, part, np.arange(len(order), dtype=np.int32))
    smallest: Array = order[first].astype(np.int32)
    return smallest


def _grouping(found: Findings, labels: Labels, partition: Partition) -> dict[str, Any]:
    counts = size_counts(partition.sizes())
    return {
        "components": partition.parts,
        "largest": counts[0][0] if counts else 0,
        "size_counts": counts,
        "_labels": labels,
        "_partition": partition,
        "_network": network_of(found),
    }
