"""The blocks of a certificate."""

import functools
from dataclasses import field

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.base.terminal import plural
from cutsketch.engine.answers.answer import held
from cutsketch.engine.answers.naming import network_of
from cutsketch.engine.answers.outages import AfterOutages, below_the_outage, cut_off_by_failed_edges
from cutsketch.engine.answers.tabular import Tabular
from cutsketch.graph.blocks import BlockForest, Memberships
from cutsketch.graph.scan import thin
from cutsketch.output.tables import TABLE_BYTES_A_VERTEX, LabelTable
from cutsketch.output.view import Figure, Marks, PartSizes, SizeCounts, SmallGraph, Trend, Wording
from cutsketch.questions.shared.grouping import size_counts
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.names import Label


class Blocks(AfterOutages, Tabular):
    """The answer of `blocks`: the largest pieces that no single vertex failure splits.

    A bridge is a block of two. A cut vertex is in several blocks, and an isolated vertex is in none. Blocks are
    numbered from 1, largest first and then by their smallest members, so the order of the input does not matter.
    Its table has the columns `vertex` and `block`, with a row for each membership.

    Attributes:
        blocks: their number.
        largest: the number of vertices in the largest.
        size_counts: each size that occurs, as (size, how many blocks), largest first.
    """

    question: str = "blocks"
    blocks: int
    largest: int
    size_counts: SizeCounts
    _labels: Labels = field(repr=False, compare=False)
    _memberships: Memberships = field(repr=False, compare=False)

    def _wording(self) -> Wording:
        if not self.blocks:
            return below_the_outage(self, "No blocks: there is no edge.")
        which = "; the largest has" if self.blocks > 1 else ", of"
        return below_the_outage(self, f"{plural(self.blocks, 'block')}{which} {plural(self.largest, 'vertex')}.")

    def groups(self) -> dict[int, list[Label]]:
        """Every block, as Python objects. For millions of vertices `write` needs far less memory.

        Returns:
            The members of each block, in order, under its number.
        """
        vertices, numbers = self._numbered
        groups: dict[int, list[Label]] = {number: [] for number in range(1, self.blocks + 1)}
        for vertex, number in zip(self._labels.names(vertices), numbers.tolist(), strict=True):
            groups[number].append(vertex)
        return groups

    def _is_all_clear(self) -> bool:
        return self.blocks <= 1 and not held(self).cut_off

    def _members(self) -> tuple[Labels, Array, Array]:
        return self._labels, *self._memberships

    def _figure(self) -> Figure:
        return Figure(marks=self._marks, parts=PartSizes("blocks", self.size_counts))

    def _marks(self, _: SmallGraph) -> Marks:
        shared = self._labels.names(np.flatnonzero(np.bincount(self._memberships.vertex) > 1))
        meaning = "the cut vertices, which are in several blocks"
        return Marks(list(self.groups().values()), weak_vertices=set(shared), weak_meaning=meaning)

    def _trend(self) -> Trend:
        return Trend({"blocks": self.blocks, "vertices in the largest": self.largest})

    def _table(self) -> LabelTable:
        nbytes = TABLE_BYTES_A_VERTEX * len(self._memberships.vertex)
        self._labels.resources.require(nbytes, ": the table is sorted in memory", last=True)
        vertices, numbers = self._numbered
        return LabelTable(self._labels, {"vertex": vertices}, {"block": numbers})

    @functools.cached_property
    def _numbered(self) -> tuple[Array, Array]:
        """Each membership's vertex and the number of its block, in order of both."""
        vertex, block = self._memberships
        ordered, rank = self._labels.ranks(vertex)
        sizes = np.bincount(block)
        by_block, first = rank[np.lexsort((rank, block))], sizes.cumsum() - sizes
        # Two blocks share at most one vertex, so their two smallest tell them apart.
        number = np.empty(self.blocks, np.int32)
        number[np.lexsort((by_block[first + 1], by_block[first], -sizes))] = np.arange(1, self.blocks + 1)
        order = np.lexsort((number[block], rank))
        return ordered[rank[order]], number[block[order]]


def blocks(found: LabelledCertificate) -> Blocks:
    memberships = BlockForest(found.n, thin(found.n, found.edges, 2)).memberships()
    sizes = np.bincount(memberships.block)
    return Blocks(
        blocks=len(sizes),
        largest=int(sizes.max(initial=0)),
        size_counts=size_counts(sizes),
        cut_off=cut_off_by_failed_edges(found),
        _labels=found.labels,
        _memberships=memberships,
        _network=network_of(found),
        **found.facts(),
    )
