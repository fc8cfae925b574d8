"""One SupportFind sketch: a row for every vertex."""

import bisect
import itertools
from collections.abc import Iterable

import numpy as np

from cutsketch.base.arrays import positions_in_runs
from cutsketch.base.jit import Array
from cutsketch.base.jit.intrinsics import PRIME
from cutsketch.base.limits import VERTEX_BITS
from cutsketch.base.memory.resources import Resources
from cutsketch.base.saved import Saved, Take, insist, within
from cutsketch.sketch.block import MAX_ENTRY_COUNT, NEIGHBOUR_MASK, Block, Lists, absorb, deepened, empty_block, resized
from cutsketch.sketch.cells import add_tables
from cutsketch.sketch.gutter import BIN_ROWS
from cutsketch.sketch.shapes import Shape

# Small blocks keep many threads busy, and large ones spare calls from Python. So later blocks are larger.
_BLOCKS_A_DOUBLING, _MOST_BINS = 32, 16


class Rows:
    """One SupportFind sketch: a row for every vertex."""

    def __init__(self, shape: Shape, capacity: int) -> None:
        """A list longer than `capacity` has levels folded into tables; with 0, nothing stays in a list."""
        self.shape, self.capacity = shape, capacity
        self.blocks: list[Block] = []
        self.firsts = [0]  # Each block's first row, and the first that the last one has no room for.
        self.wanted: dict[int, Array] = {}  # The depths that some blocks are waiting to get.

    @property
    def nbytes(self) -> int:
        return sum(block.nbytes for block in self.blocks)

    @property
    def entries(self) -> int:
        return sum(len(block.lists.entries) for block in self.blocks)

    @property
    def count(self) -> int:
        return self.firsts[-2] + len(self.blocks[-1].depth) if self.blocks else 0

    @property
    def wanted_bytes(self) -> int:
        levels = sum(int(depth.sum() - self.blocks[i].depth.sum()) for i, depth in self.wanted.items())
        return levels * self.shape.level_bytes

    def depth(self) -> Array:
        return _joined((block.depth for block in self.blocks), np.uint8)

    def lengths(self) -> Array:
        return _joined((np.diff(block.lists.starts) for block in self.blocks), np.int64)

    def grow(self, n: int) -> None:
        self._lay_out(n)
        for i in range(max(len(self.blocks) - 1, 0), len(self.firsts) - 1):
            rows = min(self.firsts[i + 1], n) - self.firsts[i]
            if i == len(self.blocks):
                self.blocks.append(empty_block(rows))
            elif len(self.blocks[i].depth) < rows:
                self.blocks[i] = resized(self.blocks[i], rows)
                self.wanted.pop(i, None)

    def absorb(self, i: int, runs: Lists, ids: Array, *, tidy: bool) -> None:
        self.blocks[i], wanted = absorb(self.blocks[i], self.firsts[i], runs, ids, self.shape, self.capacity, tidy)
        self.want(i, wanted)

    def want(self, i: int, depth: Array) -> None:
        if (depth > self.blocks[i].depth).any():
            self.wanted[i] = np.maximum(depth, self.blocks[i].depth)

    def deepen(self, ids: Array, resources: Resources) -> None:
        def deepen_block(i: int) -> None:
            self.blocks[i] = deepened(self.blocks[i], self.firsts[i], self.wanted[i], ids, self.shape)
            del self.wanted[i]

        resources.map(deepen_block, list(self.wanted), shielded=True)

    def want_depths_of(self, other: "Rows", new_number: Array, n: int) -> None:
        depth = np.zeros(n, np.uint8)
        depth[new_number] = other.depth()
        for i in range(len(self.blocks)):
            self.want(i, depth[self.firsts[i] : self.firsts[i + 1]])

    def add(self, other: "Rows", new_number: Array, sign: int, ids: Array, resources: Resources) -> None:
        """Add rows whose vertex x is new_number[x] here. No row of theirs may be deeper than ours."""
        theirs = np.full(len(ids), len(new_number))
        theirs[new_number] = np.arange(len(new_number))
        depth, lengths = np.append(other.depth(), 0), np.append(other.lengths(), 0)
        starts = lengths.cumsum() - lengths
        entries = _joined((block.lists.entries for block in other.blocks), np.int64)
        fingerprints = _joined([*(block.fingerprints for block in other.blocks), np.zeros(1, np.uint64)], np.uint64)
        lane_starts = [block.lane_starts(self.shape) for block in other.blocks]

        def add_to_block(i: int) -> None:
            block, rows = self.blocks[i], theirs[self.firsts[i] : self.firsts[i + 1]]
            ours = block.lane_starts(self.shape)
            for x in np.flatnonzero(depth[rows]).tolist():
                j = bisect.bisect(other.firsts, rows[x]) - 1
                y = rows[x] - other.firsts[j]
                tables = other.blocks[j].cells[lane_starts[j][y] : lane_starts[j][y + 1]]
                add_tables(block.cells[ours[x] :], tables, sign < 0)
            block.fingerprints[:] += fingerprints[rows] if sign > 0 else -fingerprints[rows]
            bounds = np.concatenate([[0], lengths[rows].cumsum()])
            run = entries[positions_in_runs(starts[rows], lengths[rows])]
            renumbered = (sign * (run >> VERTEX_BITS)) << VERTEX_BITS | new_number[run & NEIGHBOUR_MASK]
            self.absorb(i, Lists(bounds, renumbered), ids, tidy=True)

        resources.map(add_to_block, range(len(self.blocks)), shielded=True)

    def saved(self) -> Saved:
        return {
            "depth": [self.depth()],
            "fingerprints": [np.empty(0, np.uint64), *(block.fingerprints for block in self.blocks)],
            "lengths": [self.lengths().astype(np.uint32)],
            "entries": [np.empty(0, np.int64), *(block.lists.entries for block in self.blocks)],
            "cells": [np.empty(0, np.uint32), *(block.cells for block in self.blocks)],
        }

    def in_use(self) -> Array:
        """A mask of the rows that are not empty, or that some list names."""
        used = (self.lengths() > 0) | (_joined((block.fingerprints for block in self.blocks), np.uint64) != 0)
        for block in self.blocks:
            used[block.lists.entries & NEIGHBOUR_MASK] = True
        return used  # type: ignore[no-any-return]

    def saved_only(self, kept: Array) -> Saved:
        """The other rows must not be in use."""
        saved, new_number = self.saved(), kept.cumsum() - 1
        cells = [np.empty(0, np.uint32)]
        for first, block in zip(self.firsts, self.blocks, strict=False):
            starts, rows = block.lane_starts(self.shape), kept[first : first + len(block.depth)]
            runs = np.flatnonzero(np.diff(rows, prepend=False, append=False)).reshape(-1, 2)
            cells += [block.cells[start:stop] for start, stop in starts[runs].tolist() if start < stop]
        entries = [each & ~NEIGHBOUR_MASK | new_number[each & NEIGHBOUR_MASK] for each in saved["entries"]]
        of_rows = {name: [np.concatenate(saved[name])[kept]] for name in ("depth", "fingerprints", "lengths")}
        return of_rows | {"entries": entries, "cells": cells}

    def restore(self, take: Take, n: int) -> None:
        depth, fingerprints = take("depth", np.uint8, n), take("fingerprints", np.uint64, n)
        starts = np.concatenate([[0], take("lengths", np.uint32, n).cumsum(dtype=np.int64)])
        lanes = np.concatenate([[0], depth.cumsum(dtype=np.int64)]) * self.shape.level_lanes
        entries, cells = take("entries", np.int64, int(starts[-1])), take("cells", np.uint32, int(lanes[-1]))
        insist(within(depth, 0, self.shape.levels), "a row is too deep")
        insist(not len(cells) or cells.max() < PRIME, "a cell is out of range")
        self._lay_out(n)
        for first, last in itertools.pairwise([*self.firsts[:-1], n]):
            lists = Lists(starts[first : last + 1] - starts[first], entries[starts[first] : starts[last]])
            insist(within(lists.entries & NEIGHBOUR_MASK, 0, n - 1), "a list names no vertex")
            insist(within(lists.entries >> VERTEX_BITS, -MAX_ENTRY_COUNT, MAX_ENTRY_COUNT), "a count is out of range")
            self.blocks.append(
                Block(depth[first:last], cells[lanes[first] : lanes[last]], fingerprints[first:last], lists)
            )

    def _lay_out(self, n: int) -> None:
        while (first := self.firsts[-1]) < n:
            self.firsts.append(first + BIN_ROWS * min(max(first // BIN_ROWS // _BLOCKS_A_DOUBLING, 1), _MOST_BINS))


def _joined(arrays: Iterable[Array], dtype: type[np.generic]) -> Array:
    return np.concatenate([np.empty(0, dtype), *arrays])
