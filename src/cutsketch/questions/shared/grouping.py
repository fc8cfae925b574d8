"""An answer that is a partition of the vertices."""

import functools
from collections.abc import Sequence
from dataclasses import field
from typing import Any, ClassVar

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array
from cutsketch.base.terminal import plural
from cutsketch.engine.answers.answer import Answer
from cutsketch.engine.answers.naming import network_of
from cutsketch.engine.answers.tabular import Tabular
from cutsketch.graph.forest import Partition, spanning_forest
from cutsketch.output.tables import TABLE_BYTES_A_VERTEX, LabelTable
from cutsketch.output.view import Figure, Marks, PartSizes, SizeCounts, SmallGraph, Trend
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.names import Label


def size_counts(sizes: Array) -> SizeCounts:
    """Largest first. Parts of n vertices in all have at most sqrt(2n) sizes, so this is always short."""
    counts = np.bincount(sizes)
    occurring = np.flatnonzero(counts)[::-1]
    return tuple(zip(occurring.tolist(), counts[occurring].tolist(), strict=True))


_COLUMN_BYTES_A_VERTEX = 4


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

    def _is_all_clear(self) -> bool:
        return self.components <= 1

    def _members(self) -> tuple[Labels, Array, Array]:
        return self._labels, np.arange(self._labels.count), self._partition.part

    def _figure(self) -> Figure:
        return Figure(marks=self._marks, parts=PartSizes(self._parts_noun, self.size_counts))

    def _marks(self, _: SmallGraph) -> Marks:
        return Marks(list(self.groups().values()))

    def _trend(self) -> Trend:
        return Trend({self._parts_noun: self.components, "vertices in the largest": self.largest})

    def _table(self) -> LabelTable:
        return self._table_with(())

    def _table_with(self, levels: Sequence[tuple[str, Edges]]) -> LabelTable:
        """With a further column for each named forest. Of its partition, only that column is kept."""
        labels = self._labels
        nbytes = (TABLE_BYTES_A_VERTEX + _COLUMN_BYTES_A_VERTEX * len(levels)) * labels.count
        labels.resources.require(nbytes, ": the table is sorted in memory", last=True)
        columns = {"vertex": self._order, "component": self._column_of(self._partition)}
        for name, forest in levels:
            partition = spanning_forest(labels.count, forest)[0]
            columns[name] = self._column_of(partition)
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


def memberships_of(answer: Any) -> tuple[Labels, Array, Array]:
    """Of any answer that has parts: its labels, and which vertex is in which part."""
    return answer._members()  # type: ignore[no-any-return]


def numbered_parts(answer: Grouping) -> tuple[Labels, Array, Array]:
    """Its vertices, the part of each, and the smallest member of each part."""
    return answer._labels, answer._partition.part, answer._names


def _smallest(order: Array, part: Array, parts: int) -> Array:
    """Of each part, the member that comes first in an order of all vertices. `part` is in that order too."""
    first = np.full(parts, len(order), np.int32)
    np.minimum.at(first, part, np.arange(len(order), dtype=np.int32))
    smallest: Array = order[first].astype(np.int32)
    return smallest


def grouping_fields(found: LabelledCertificate, labels: Labels, partition: Partition) -> dict[str, Any]:
    counts = size_counts(partition.sizes())
    return {
        "components": partition.parts,
        "largest": counts[0][0] if counts else 0,
        "size_counts": counts,
        "_labels": labels,
        "_partition": partition,
        "_network": network_of(found),
    }
