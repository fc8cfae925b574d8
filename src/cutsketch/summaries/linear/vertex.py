"""The linear summary for vertex connectivity: one set of rows with k moments, and how it is decoded.

A core is a set of vertices that no k - 1 others can split in the edges known so far, so that an edge inside one is
never needed. Cores are asked for the edges that leave them, which soon merges most. Where hubs hide the rest, the known
graph is taken apart at its separators, and each side is asked for the edges that avoid those.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges, join, no_edges
from cutsketch.base.hashing import salt_for
from cutsketch.base.jit import Array
from cutsketch.base.memory.resources import Resources
from cutsketch.base.saved import Take, insist
from cutsketch.base.settings import Settings
from cutsketch.graph.adjacency import adjacency, distinct
from cutsketch.graph.forest import Partition, partition_by
from cutsketch.graph.scan import WORTHWHILE_SHRINK
from cutsketch.sketch.boundary import NO_GROUP, OPEN, Tables
from cutsketch.sketch.listing import listed_edges
from cutsketch.sketch.rows import Rows
from cutsketch.sketch.shapes import TUNED_COLUMNS, shape_with_moments
from cutsketch.summaries.base import Certificate, Footprint, checked, work_bytes
from cutsketch.summaries.certifiers import Certifier, settling_certifier
from cutsketch.summaries.linear.edge import EdgeRows
from cutsketch.summaries.linear.recovery import ask_groups, insist_on_progress, undecided
from cutsketch.updates.repeats import RepeatRule


class VertexRows(EdgeRows):
    """Rows with k moments. The first is an edge sketch for k = 1, and answers what that can."""

    @classmethod
    def of(cls, settings: Settings, resources: Resources) -> "VertexRows":
        return cls.for_method(shape_with_moments(settings.k, salt_for(settings.seed)), settings, resources)

    def footprint(self, n: int, updates: int, k: int) -> Footprint:
        """A core that hubs hide has far more than k vertices, so its k by k moments are smaller than its rows."""
        kept, usual, most, passes = super().footprint(n, updates, k)
        return Footprint(kept, usual, most + (kept if n > self.rows.capacity else 0), passes)

    def recover(self, ids: Array, k: int, rule: RepeatRule, classes: Partition | None = None) -> Certificate:
        self.settle(ids)
        if k == 1 or not self.rows.depth().any():
            return super().recover(ids, 1, RepeatRule.ONCE)
        certifier = self.certifier_of_lists(settling_certifier("vertex", k), ids, k)
        _CoreRecovery(self.rows, ids, certifier, self.resources).run()
        return Certificate(certifier.edges, "verified", None)

    def restore(self, take: Take, ids: Array) -> None:
        super().restore(take, ids)
        insist(self.rows.shape.columns == TUNED_COLUMNS, "its tables have impossible sizes")


class _Groups(NamedTuple):
    """The open vertices of each core but the largest. That one is never asked, since the others find its edges."""

    core: Array  # Of each vertex.
    largest: int
    of_core: Array
    size: int

    @classmethod
    def of(cls, certifier: Certifier, is_open: Array) -> "_Groups":
        cores = certifier.classes()
        assert cores is not None
        members = np.bincount(cores.part[is_open], minlength=cores.parts)
        is_asked, largest = members > 0, int(members.argmax())
        is_asked[largest] = False
        number = np.where(is_asked, is_asked.cumsum() - 1, NO_GROUP).astype(np.int32)
        return cls(cores.part, largest, number, int(is_asked.sum()))

    def of_vertices(self, is_open: Array) -> Array:
        return np.where(is_open, self.of_core[self.core], np.int32(NO_GROUP))

    def numbered_by(self, vertices: Array) -> "_Groups":
        """In the order in which they first come up."""
        cores, number = self.core[vertices], self.of_core.copy()
        cores = cores[number[cores] != NO_GROUP]
        number[cores] = partition_by(cores).part
        return self._replace(of_core=number)


class _CoreRecovery:
    """The rounds in which a certificate of the listed edges gets those from the tables that it needs."""

    def __init__(self, rows: Rows, ids: Array, certifier: Certifier, resources: Resources) -> None:
        self._rows, self._ids, self._certifier, self._resources = rows, ids, certifier, resources
        self._n, self._k, self._tables = len(ids), certifier.k, Tables.of(rows, ids)
        self._peeled = no_edges()
        # An unknown edge has tables at both ends. A vertex closes with its group, once all that leaves that is known.
        self._open = rows.depth() > 0
        self._groups = _Groups.of(certifier, self._open)

    def run(self) -> None:
        for rounds in itertools.count():
            groups_before, edges_before = self._groups.size, self._peeled.size
            if not groups_before:
                return
            self._ask_groups()
            if self._groups.size > WORTHWHILE_SHRINK * groups_before:
                if self._ask_sides():
                    return
                is_stuck = (self._groups.size, self._peeled.size) == (groups_before, edges_before)
                if is_stuck and not self._ask_groups(untangle=True):
                    raise undecided()
            insist_on_progress(self._n, self._peeled, rounds)

    def _ask_groups(self, *, untangle: bool = False) -> bool:
        """Say whether that found an edge."""
        group, enough = self._groups.of_vertices(self._open), 2 * self._k + 2
        found, status = ask_groups(self._tables, group, self._known(group), enough, self._resources, untangle=untangle)
        self._open[group != NO_GROUP] = status[group[group != NO_GROUP]] == OPEN
        self._take(found)
        return found.size > 0

    def _ask_sides(self) -> bool:
        """Say whether every side was empty. Then no k - 1 vertices part the ends of any unknown edge."""
        from cutsketch.graph.search import search_tree
        from cutsketch.graph.separators import separations
        from cutsketch.graph.skeleton import skeleton
        from cutsketch.sketch.sides import Sides

        self._resources.require(2 * work_bytes(self._n, self._certifier.size + self._k * self._n))
        vertices, edges = skeleton(self._n, self._certifier.edges, self._groups.core, self._k)
        # In the order of a search, a side is a few runs of groups.
        groups = self._groups.numbered_by(vertices[search_tree(adjacency(len(vertices), edges)).order])
        of_open_vertices = groups.of_vertices(self._open)
        sides = Sides(self._tables, of_open_vertices, self._known(of_open_vertices), self._k, self._resources)

        group, largest = groups.of_core[groups.core[vertices]], np.flatnonzero(groups.core[vertices] == groups.largest)
        asked = np.flatnonzero(group != NO_GROUP)
        asked = asked[group[asked].argsort(kind="stable")]
        found, all_empty = [], True
        for separator, piece in separations(len(vertices), edges, np.append(largest, asked), self._k):
            side = np.full(groups.size, NO_GROUP)
            np.maximum.at(side, group[asked], piece[asked])  # What is left of a group is in one piece.
            side[side == piece[largest].max()] = NO_GROUP
            leaving, is_empty = sides.ask(vertices[separator], side)
            found.append(leaving)
            all_empty &= is_empty
        self._take(checked(distinct(self._n, join(found))))
        return all_empty

    def _known(self, group: Array) -> Edges:
        listed = listed_edges(self._rows, self._ids, self._resources, group != NO_GROUP)
        self._resources.require(2 * (listed.nbytes + self._peeled.nbytes))
        return join([listed, self._peeled])

    def _take(self, found: Edges) -> None:
        def new_edges(most: int, *, spread: bool = False) -> Iterator[Edges]:
            yield found

        self._resources.require(2 * self._peeled.nbytes + work_bytes(self._n, self._certifier.size + found.size))
        self._peeled = join([self._peeled, found])
        if found.size:
            self._certifier.add(new_edges)
        self._groups = _Groups.of(self._certifier, self._open)
