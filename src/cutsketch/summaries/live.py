"""A changing graph beside a summary, so that an answer costs what changed. The summary stays the record."""

import functools
import weakref
from collections.abc import Callable
from typing import TypeAlias

from cutsketch.base.edges import Edges, no_edges
from cutsketch.base.errors import MemoryLimitError
from cutsketch.base.jit import Array
from cutsketch.base.limits import MAX_COUNT, MOST_DRAWN_VERTICES
from cutsketch.graph.changing.steps import FULL, LOST, NEEDS_EDGES
from cutsketch.graph.changing.tracked import MOST_PAIRS, ChangingGraph, Counting, changing_bytes, with_spare
from cutsketch.graph.forest import ForestStack, components
from cutsketch.graph.scan import thin_with_trees
from cutsketch.summaries.base import Certificate, work_bytes
from cutsketch.summaries.state import State
from cutsketch.updates.repeats import RepeatRule

# A graph is held whole up to this many pairs, or this many for each vertex beyond k.
WHOLE_PAIRS, WHOLE_PAIRS_A_VERTEX = 1 << 19, 8
# A larger one is held as this many forests more than k, so that the summary is seldom asked.
_SPARE_FORESTS = 3
LEAST_PAIRS_TO_OUTGROW = 1 << 15
# The graph holds fewer pairs across a cut that it asks about, so some of this many are new.
_EDGES_ASKED_FOR = 8
# Decoding afresh takes about as long as applying an update for each so many bytes of the summary, or as searching
# an arc for each so many.
_BYTES_AN_UPDATE, _BYTES_AN_ARC = 256, 2
_LEAST_UPDATES, _LEAST_ARCS = 1 << 8, 1 << 16

# What the graph has had before some row of its updates and the summary has not, less what only the summary has.
Overlay: TypeAlias = Callable[[int], Edges]


class LiveGraph:
    """A changing graph beside a summary. With `gives_way`, it is dropped whenever other work needs the memory."""

    def __init__(self, state: State, k: int, *, by_vertices: bool, gives_way: bool) -> None:
        self._state, self._k, self._by_vertices = state, k, by_vertices
        self._giving_way = weakref.WeakMethod(self._give_way) if gives_way else None  # No cycle keeps a sketch alive.
        self.graph: ChangingGraph | None = None
        self._trust, self._most_pairs, self._is_busy = Certificate(no_edges()), 0, False
        self.most_updates, self.step_budget = _LEAST_UPDATES, _LEAST_ARCS  # Between two answers, for it to pay.

    def weigh(self) -> None:
        """Take note of what it costs to decode the summary as it is now."""
        nbytes = self._state.nbytes
        self.most_updates = max(nbytes // _BYTES_AN_UPDATE, _LEAST_UPDATES)
        self.step_budget = max(nbytes // _BYTES_AN_ARC, _LEAST_ARCS)

    def load(self, recovered: Certificate, present: Array, rule: RepeatRule) -> ChangingGraph:
        """Start from what the summary has just given."""
        self.drop()
        n, k, edges, resources = len(present), self._k, recovered.edges, self._state.resources
        unloaded_group = None if recovered.whole else components(n, edges).part
        whole_pairs = min(max(WHOLE_PAIRS, (k + WHOLE_PAIRS_A_VERTEX) * n), MOST_PAIRS // 4)
        for forests, most in ((k + _SPARE_FORESTS, whole_pairs), (k, MOST_PAIRS // 4)):
            if edges.size > most or self._bytes_to_load(n, edges) > resources.room - recovered.edges.nbytes:
                edges, trees = self._thinned(n, recovered.edges, forests)
                unloaded_group = trees if recovered.whole and edges.size < recovered.edges.size else unloaded_group
        resources.require(recovered.edges.nbytes + self._bytes_to_load(n, edges), ": it keeps a graph to search")
        present = present.copy()
        present[edges.u] = present[edges.v] = True
        most_capacity = 1 if self._by_vertices or rule is RepeatRule.ONCE else k
        counting = Counting(most_capacity, rule is RepeatRule.HALVED, self._by_vertices)
        largest = 0 if unloaded_group is None else int(recovered.edges.weight.max(initial=recovered.largest_count))
        self._trust = recovered._replace(edges=no_edges(), every_edge=None, largest_count=largest)
        self._most_pairs = 2 * max(
            edges.size, whole_pairs if unloaded_group is None else max(n, LEAST_PAIRS_TO_OUTGROW)
        )
        self.graph = ChangingGraph(
            edges,
            present,
            unloaded_group,
            counting,
            functools.partial(resources.claim_cache, give_way=self._giving_way),
        )
        return self.graph

    def drop(self) -> None:
        self.graph = None
        self._state.resources.claim_cache(0, None)

    def recovered(self, graph: ChangingGraph, *, kept_only: bool) -> Certificate:
        """A graph that is small enough to be drawn is given with every edge."""
        kept_only = kept_only and graph.totals["vertices"] > MOST_DRAWN_VERTICES
        repeats = int(2 + graph.totals["halved"]) * bool(graph.totals["repeated"])
        return self._trust._replace(
            edges=graph.edges(kept_only=kept_only),
            whole=graph.is_whole and not kept_only,
            largest_count=max(self._trust.largest_count, repeats),
        )

    def advance(
        self, graph: ChangingGraph, updates: Edges, rows: range, measure: int, step_budget: int, overlay: Overlay
    ) -> tuple[int, int]:
        """Apply some of the rows. Return the next, and DONE, MOVED or LOST; after LOST the graph may be gone."""
        row, self._is_busy = rows.start, True
        try:
            if self._state.labels.count > graph.n:
                graph.reserve_vertices(self._state.labels.count)
            while True:
                row, outcome = graph.advance(updates, row, rows.stop, measure, step_budget)
                if outcome == FULL and graph.room_for_pairs < self._most_pairs:
                    graph.reserve_pairs(graph.room_for_pairs + 1)
                elif outcome < FULL:
                    return row, outcome
                elif outcome != NEEDS_EDGES or not self._learn(graph, overlay(row)):
                    break
        except MemoryLimitError:  # Loading it again thins it to what fits, or says that nothing does.
            pass
        except BaseException:  # It may be half changed.
            self.drop()
            raise
        finally:
            self._is_busy = False
        self.drop()
        return row, LOST

    def _learn(self, graph: ChangingGraph, overlay: Edges) -> bool:
        side = graph.noted_side()
        found = self._state.summary.leaving(self._state.labels.ids, side, overlay, _EDGES_ASKED_FOR)
        if found is None or not ((found.edges.weight > 0) & (found.edges.weight <= MAX_COUNT)).all():
            return False
        if found.from_tables and self._trust.guarantee == "exact":
            self._trust = self._trust._replace(guarantee="verified", failure_probability=None)
        return graph.totals["pairs"] < self._most_pairs and graph.learn(side, found.edges, complete=found.complete)

    def _bytes_to_load(self, n: int, edges: Edges) -> int:
        return changing_bytes(with_spare(n), with_spare(edges.size)) + work_bytes(n, edges.size)

    def _thinned(self, n: int, edges: Edges, forests: int) -> tuple[Edges, Array]:
        """Also each vertex's tree in the last forest. Every edge that is left out lies within one."""
        if self._k == 1:  # Any forests will do, and these need no adjacency arrays.
            self._state.resources.require(edges.nbytes + edges.size + 4 * n * (forests + 1))
            stack = ForestStack(n, forests)
            return edges.select(stack.add(edges)), stack.last_trees().part
        self._state.resources.require(edges.nbytes + work_bytes(n, edges.size))
        return thin_with_trees(n, edges, forests)

    def _give_way(self) -> None:
        if not self._is_busy:
            self.drop()
