"""Which components of a changing graph have split or merged since the last pause."""

from typing import NamedTuple

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.graph.changing.linked import NONE
from cutsketch.graph.changing.tracked import ChangingGraph
from cutsketch.graph.forest import all_but_the_largest

_NO_VERTICES = np.empty(0, np.int64)
_THE_OTHER_SIDE = NONE - 1  # A name that no component has.


class Regrouped(NamedTuple):
    """The vertices that were cut off, and whether any components merged."""

    cut_off: Array = _NO_VERTICES
    has_merged: bool = False


class _FirstMove(NamedTuple):
    """The first update since the last pause that changed the components."""

    graph: ChangingGraph
    ends: tuple[int, int]
    joined: int


class Regrouping:
    """A record of splits and merges. One update tells what it did; only where more follow are components copied."""

    def __init__(self, *, is_spaced: bool) -> None:
        """`is_spaced` says that several rows may come between two pauses."""
        self._is_spaced = is_spaced
        self._vertices = 0  # Those that are numbered from here on came after the pause.
        self._first: _FirstMove | None = None
        self._before: Array | None = None

    def note_vertices(self, count: int) -> None:
        """At a pause, also at one that is passed since nothing has moved."""
        self._vertices = max(self._vertices, count)

    def hear(self, graph: ChangingGraph, ends: tuple[int, int]) -> None:
        """The graph has stopped at an update with these ends."""
        if self._before is None:
            self._first = _FirstMove(graph, ends, int(graph.totals["joined"]))
            if not graph.is_watching or (self._is_spaced and max(ends) >= self._vertices):
                self.expect_more()

    def expect_more(self, ceasing: ChangingGraph | None = None) -> None:
        """Before further updates, and before a graph ceases to watch."""
        if self._first is not None:
            (graph, (u, v), joined), self._first = self._first, None
            self._before = before = graph.component.copy()
            if joined < 0:
                before[before == before[u]] = before[v]
            elif joined > 0:
                before[graph.noted_side()] = _THE_OTHER_SIDE
        elif self._before is None and ceasing is not None:
            self._before = ceasing.component.copy()

    def since_the_pause(self, graph: ChangingGraph) -> Regrouped:
        if self._first is not None and self._first.graph is not graph:
            self.expect_more()
        first, before, self._first, self._before = self._first, self._before, None, None
        if first is not None and max(first.ends) < self._vertices:  # A row that brings a vertex regroups no others.
            return Regrouped(graph.noted_side() if first.joined < 0 else _NO_VERTICES, first.joined > 0)
        if before is None:
            return Regrouped()
        before = before[: self._vertices]
        return _compared(before, graph.component[: len(before)])


def _compared(before: Array, now: Array) -> Regrouped:
    """A piece is the vertices that share both names. Most keep theirs, and those are only counted."""
    is_old = before != NONE
    stays = is_old & (before == now)
    if not len(moved := np.flatnonzero(is_old & ~stays)):
        return Regrouped()
    names = np.stack([before[moved], now[moved]]).astype(np.int64)
    keys = (names[0] << 32) + names[1]
    _, firsts, move, sizes = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    stayed, kept = np.bincount(now[stays], minlength=names.max() + 1), np.unique(names[names >= 0])
    kept = kept[stayed[kept] > 0]
    was, are = (np.append(each, kept) for each in names[:, firsts])
    is_lost = all_but_the_largest(was, np.append(sizes, stayed[kept]))
    lost = stays & np.isin(now, kept[is_lost[len(firsts) :]])
    lost[moved] = is_lost[move]
    return Regrouped(np.flatnonzero(lost), len(np.unique(are)) < len(are))
