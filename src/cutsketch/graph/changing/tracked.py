"""The changing graph as Python sees it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.jit import Array, with_arrays
from cutsketch.base.limits import MAX_COUNT, VERTEX_BITS
from cutsketch.graph.blocks import BlockForest
from cutsketch.graph.changing import linked, steps
from cutsketch.graph.changing.linked import NONE, LinkedGraph, Watching
from cutsketch.graph.changing.loading import clear_debts, fill_buckets, set_counts
from cutsketch.graph.forest import components
from cutsketch.graph.scan import first_forests

MOST_PAIRS = 1 << 30  # An arc is numbered in 32 bits.
_SPARE = 16
_LEAST_KEPT_TO_THIN = 1 << 10
_VERTEX_BYTES = linked.VERTEX.itemsize + 4 * linked.SCRATCH_ROWS
_PAIR_BYTES = linked.PAIR.itemsize + 2 * linked.ARC.itemsize


class Counting(NamedTuple):
    """How counts become capacities, and which kind of cuts is asked about."""

    most: int  # The capacity from which more makes no difference.
    halved: bool
    by_vertices: bool


def changing_bytes(vertices: int, pairs: int) -> int:
    return (_VERTEX_BYTES + linked.UNLOADED_GROUP.itemsize) * vertices + _PAIR_BYTES * pairs + 4 * _buckets_for(pairs)


def with_spare(size: int) -> int:
    return size + size // 8 + _SPARE


class ChangingGraph:
    """A graph that takes updates. It may be a subgraph, whose missing edges each lie inside one `unloaded_group`."""

    def __init__(
        self,
        edges: Edges,
        present: Array,
        unloaded_group: Array | None,
        counting: Counting,
        claim: Callable[[int], None],
    ) -> None:
        """`claim` hears how many bytes it is about to hold, and may refuse."""
        self.n, self.is_whole, self._claim = len(present), unloaded_group is None, claim
        vertices, pairs = self.n + _SPARE, with_spare(edges.size)
        claim(changing_bytes(vertices, pairs))
        totals = np.zeros(1, linked.TOTALS)
        unloaded_groups = np.zeros(0 if unloaded_group is None else self.n, linked.UNLOADED_GROUP)
        self._arrays = LinkedGraph(
            _no_vertices(vertices), *_no_pairs(pairs), unloaded_groups, _scratch(vertices), totals
        )
        self.totals = totals[0]
        self.component = self._vertices["component"]  # A name for each vertex's, or NONE until it is mentioned.
        self._set(**counting._asdict(), most_count=MAX_COUNT, free=NONE, s=NONE, proof=1, vertices=int(present.sum()))
        self._vertices["component"][: self.n] = np.where(present, 0, NONE)
        if unloaded_group is not None:
            self._vertices["unloaded_group"][: self.n] = unloaded_group
            unloaded_groups["members"] = np.bincount(unloaded_group, minlength=self.n)
        self._unloaded_groups = 0 if unloaded_group is None else int(unloaded_group.max(initial=NONE)) + 1
        self._buffer: Edges | None = None
        self._advance_on_buffer: Callable[..., tuple[int, int]] | None = None
        set_counts(self._arrays, edges, edges.size)

    @property
    def _vertices(self) -> Array:
        return self._arrays.vertices

    @property
    def nbytes(self) -> int:
        return changing_bytes(len(self._vertices), self.room_for_pairs)

    @property
    def room_for_pairs(self) -> int:
        return len(self._arrays.pairs)

    @property
    def is_watching(self) -> bool:
        return bool(self.totals["watching"])

    def edges(self, *, kept_only: bool = False) -> Edges:
        """With their raw counts."""
        return self._edges_at(self._positions(kept_only))

    def weak_points(self) -> Array:
        """The keys of its bridges, or of its cut vertices, whichever it watches."""
        if self.totals["by_vertices"]:
            u = v = np.flatnonzero(self._vertices["blocks"] > 1)
        else:
            u, v, _ = self._edges_at(np.flatnonzero(self._arrays.pairs["bridge"]))
        return _keys(u, v)

    def events(self) -> tuple[list[int], int]:
        """The keys of the weak points that the last update made, with 1, or removed, with -1."""
        u, v = self._arrays.scratch[linked.EVENT_U : linked.EVENT_V + 1, : self.totals["events"]].tolist()
        return [low << VERTEX_BITS | high for low, high in zip(u, v, strict=True)], int(self.totals["event_sign"])

    def noted_side(self) -> Array:
        """The vertices whose other edges a search needs."""
        row, start, stop = (self.totals[name] for name in ("side_row", "side_start", "side_stop"))
        return self._arrays.scratch[row, start:stop].copy()

    def watch(
        self, watching: Watching, level: int, safe_group: Array | None = None, between: tuple[int, int] = (NONE, NONE)
    ) -> None:
        """Start afresh. What it holds must have the cuts of the whole graph below `level`, and its components."""
        n, vertices, pairs = self.n, self._vertices[: self.n], self._arrays.pairs
        self._set(watching=watching, level=level, s=between[0], t=between[1], proof=1, names=len(self._vertices))
        at = self._thin(self._positions(kept_only=False))
        edges, absent = self._edges_at(at), vertices["component"] == NONE
        parts = components(n, edges)
        vertices["component"], vertices["blocks"] = np.where(absent, NONE, parts.part), 0
        pairs["proof"], pairs["bridge"], pieces = 0, False, 0
        pairs["proof"][at] = between[0] != NONE
        if watching is Watching.BRIDGES:
            bridges = BlockForest(n, edges.weighing(self._arrays.arcs["room"][2 * at].astype(np.int64))).bridges().at
            pairs["bridge"][at[bridges]], pieces = True, len(bridges)
            safe_group = components(n, edges.select(~pairs["bridge"][at])).part
        elif watching is Watching.BLOCKS:
            forest = BlockForest(n, edges)
            safe_group, members = forest.largest_of_each(), forest.memberships()
            vertices["blocks"], pieces = np.bincount(members.vertex, minlength=n), members.block.max(initial=-1) + 1
        vertices["safe_group"] = 0 if safe_group is None else safe_group
        self._set(components=parts.parts - int(absent.sum()), pieces=pieces, touches=self.totals["touches"] + 1)

    def expect(self, buffer: Edges) -> None:
        """Updates will come a few at a time in these arrays, where a call costs more than a search."""
        self._buffer, self._advance_on_buffer = buffer, with_arrays(steps.advance, self._arrays, buffer, integers=4)

    def advance(self, updates: Edges, start: int, stop: int, measure: int, step_budget: int) -> tuple[int, int]:
        """As `steps.advance`. The certificate gains each detour, so it is thinned whenever it has doubled."""
        while True:
            if updates is self._buffer and self._advance_on_buffer:
                start, outcome = self._advance_on_buffer(start, stop, measure, step_budget)
            else:
                start, outcome = steps.advance(self._arrays, updates, start, stop, measure, step_budget)
            if outcome != steps.BLOATED:
                return start, outcome
            self._thin(self._positions(kept_only=True))

    def learn(self, side: Array, leaving: Edges, *, complete: bool) -> bool:
        """Take edges that leave a side, with their true counts. Say whether that was news."""
        most = _SPARE * 4 + len(side)  # One would do. More save asking again, but all could be too many to hold.
        self.reserve_pairs(int(self.totals["pairs"]) + min(most, leaving.size))
        changes = set_counts(self._arrays, leaving, most)
        if complete and changes < most:
            clear_debts(self._arrays, side)
            return self._split_clouds(side) or changes > 0
        return changes > 0

    def reserve_vertices(self, n: int) -> None:
        if n > len(old := self._vertices):
            room = n + n // 2
            self._claim(changing_bytes(len(old) + room, self.room_for_pairs))
            vertices = _no_vertices(room)
            vertices[: len(old)] = old
            self._replace(self._arrays._replace(vertices=vertices, scratch=_scratch(room)))
        self.n = max(self.n, n)

    def reserve_pairs(self, pairs: int) -> None:
        if pairs > len((old := self._arrays).pairs):
            room = min(pairs + pairs // 2, MOST_PAIRS)
            self._claim(changing_bytes(len(self._vertices), len(old.pairs) + room))
            new = LinkedGraph(old.vertices, *_no_pairs(room), old.unloaded_groups, old.scratch, old.totals)
            new.arcs[: len(old.arcs)], new.pairs[: len(old.pairs)] = old.arcs, old.pairs
            fill_buckets(new)
            self._replace(new)

    def _replace(self, arrays: LinkedGraph) -> None:
        self._arrays, self.component = arrays, arrays.vertices["component"]
        if self._buffer is not None:
            self.expect(self._buffer)
        self._claim(self.nbytes)

    def _set(self, **values: int) -> None:
        for name, value in values.items():
            self.totals[name] = value

    def _positions(self, kept_only: bool) -> Array:
        pairs = self._arrays.pairs[: self.totals["used"]]
        return np.flatnonzero(pairs["kept"] if kept_only else pairs["count"] > 0)

    def _edges_at(self, at: Array) -> Edges:
        heads = self._arrays.arcs["head"]
        return Edges(heads[1::2][at], heads[::2][at], self._arrays.pairs["count"][at])

    def _thin(self, at: Array) -> Array:
        """Make some of these pairs the certificate, and return them."""
        at = at[first_forests(self.n, self._edges_at(at).unweighted(), max(int(self.totals["level"]), 1))[0]]
        self._arrays.pairs["kept"] = False
        self._arrays.pairs["kept"][at] = True
        self._set(kept=len(at), most_kept=max(2 * len(at), self.n, _LEAST_KEPT_TO_THIN))
        return at

    def _split_clouds(self, side: Array) -> bool:
        unloaded_group, size = self._vertices["unloaded_group"], self._arrays.unloaded_groups["members"]
        members = side[unloaded_group[side] != NONE]
        old, which, inside = np.unique(unloaded_group[members], return_inverse=True, return_counts=True)
        is_split = inside < size[old]
        new = np.where(is_split, self._unloaded_groups + is_split.cumsum() - 1, old)
        size[old] -= inside
        size[new], unloaded_group[members] = inside, new[which]
        self._unloaded_groups += int(is_split.sum())
        return bool(is_split.any())


def ends_of(keys: Array) -> tuple[Array, Array]:
    """A cut vertex is both ends of its key."""
    return keys >> VERTEX_BITS, keys & ((1 << VERTEX_BITS) - 1)


def _keys(low: Array, high: Array) -> Array:
    keys: Array = low.astype(np.int64) << VERTEX_BITS | high
    return keys


def _no_vertices(room: int) -> Array:
    vertices = np.zeros(room, linked.VERTEX)
    vertices["component"] = vertices["first"] = vertices["unloaded_group"] = NONE
    return vertices


def _no_pairs(room: int) -> tuple[Array, Array, Array]:
    return np.zeros(2 * room, linked.ARC), np.zeros(room, linked.PAIR), np.full(_buckets_for(room), NONE, np.int32)


def _buckets_for(pairs: int) -> int:
    return 1 << pairs.bit_length()


def _scratch(vertices: int) -> Array:
    return np.empty((linked.SCRATCH_ROWS, vertices + 1), np.int32)
