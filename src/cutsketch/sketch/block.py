"""The rows of 512 consecutive vertices: the unit of threading and of allocation.

A row has tables for its first `depth` levels, and an exact list of its edges at deeper ones.
"""

from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.hashing import GOLDEN, pair_hash, token
from cutsketch.base.intrinsics import prefetch
from cutsketch.base.jit import Array, Word, helper, kernel
from cutsketch.base.limits import VERTEX_BITS
from cutsketch.sketch.buffers import with_length
from cutsketch.sketch.cells import LANES, encode, fold, level_of
from cutsketch.sketch.shapes import Shape

BLOCK_BITS = 9
BLOCK_ROWS = 1 << BLOCK_BITS
NEIGHBOUR_MASK = (1 << VERTEX_BITS) - 1
# Entries are merged only below this count, which keeps every count a residue.
MAX_ENTRY_COUNT = (1 << 30) - 1
# Edges are encoded this many at a time, in a loop that the compiler vectorises.
_STAGE = 256
_CACHE_LINE_LANES = 16


class Lists(NamedTuple):
    """Row x has the entries from starts[x] to starts[x + 1]. An entry is count << 30 | neighbour."""

    starts: Array
    entries: Array


class Block(NamedTuple):
    depth: Array  # uint8
    cells: Array  # uint32 lanes: each row's tables, level by level.
    fingerprints: Array  # uint64: the sum over the edges in each row's tables.
    lists: Lists

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (self.depth, self.cells, self.fingerprints, *self.lists))

    def lane_starts(self, shape: Shape) -> Array:
        starts = np.zeros(len(self.depth) + 1, np.int64)
        np.cumsum(self.depth, out=starts[1:])
        return starts * (shape.cells * LANES)


def no_lists(rows: int) -> Lists:
    return Lists(np.zeros(rows + 1, np.int64), np.empty(0, np.int64))


def empty_block(rows: int) -> Block:
    return Block(np.zeros(rows, np.uint8), np.empty(0, np.uint32), np.zeros(rows, np.uint64), no_lists(rows))


def resized(block: Block, rows: int) -> Block:
    """Append empty rows."""
    extra = (0, rows - len(block.depth))
    lists = Lists(np.pad(block.lists.starts, extra, "edge"), block.lists.entries)
    return Block(np.pad(block.depth, extra), block.cells, np.pad(block.fingerprints, extra), lists)


def absorb(
    block: Block, first: int, runs: Lists, ids: Array, shape: Shape, capacity: int, tidy: bool
) -> tuple[Block, Array]:
    """Add each row's run of entries. Return the block, and the depth at which each list would fit.

    The old block is used up. With `tidy`, every list ends with its insertions and deletions cancelled.
    """
    return _absorbed(block, block.depth, first, runs, ids, shape, capacity, tidy)


def deepened(block: Block, first: int, depth: Array, ids: Array, shape: Shape, capacity: int) -> Block:
    """Give rows more tables, and fold their lists into them."""
    cells = with_length(block.cells, int(depth.sum()) * shape.cells * LANES)
    _spread_tables(block.cells, block.depth, cells, depth, shape.cells * LANES)
    deeper = block._replace(depth=depth, cells=cells)
    return _absorbed(deeper, block.depth, first, no_lists(len(depth)), ids, shape, capacity, False)[0]


def _absorbed(
    block: Block, old_depth: Array, first: int, runs: Lists, ids: Array, shape: Shape, capacity: int, tidy: bool
) -> tuple[Block, Array]:
    room = len(block.lists.entries) + len(runs.entries)
    lists, wanted = Lists(np.empty_like(runs.starts), np.empty(room, np.int64)), block.depth.copy()
    _absorb(block, old_depth, first, runs, ids, shape, capacity, tidy, lists, wanted)
    entries = with_length(block.lists.entries, lists.starts[-1])
    entries[:] = lists.entries[: len(entries)]
    return block._replace(lists=Lists(lists.starts, entries)), wanted


def listed_edges(block: Block, first: int, depth: Array, ids: Array, shape: Shape) -> Edges:
    """The edges in a tidy block's lists. One that both ends list is given by the smaller end only."""
    size = len(block.lists.entries)
    edges = Edges(np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size, np.int64))
    size = _listed_edges(block.lists, first, depth, ids, shape, edges)
    return Edges(*(column[:size].copy() for column in edges))


@helper
def _fold_run(
    cells: Array,
    table: int,
    depth: int,
    own: Word,
    run: Array,
    ids: Array,
    shape: Shape,
    stage: Array,
    rest: Array,
) -> tuple[int, Word]:
    """Fold the entries that have a table. Return how many others went to `rest`, and the fingerprint."""
    kept, fingerprint, following = 0, np.uint64(0), (table + depth) * shape.columns * shape.width * LANES
    for start in range(0, len(run), _STAGE):
        entries = run[start : start + _STAGE]
        for i in range(len(entries)):
            stage[i] = ids[entries[i] & NEIGHBOUR_MASK]
        for i in range(len(entries)):
            hashed, place, low, high, check = encode(own, token(stage[i], shape.salt), entries[i] >> VERTEX_BITS)
            level = level_of(hashed, shape.levels)
            stage[i], stage[_STAGE + i], stage[2 * _STAGE + i], stage[3 * _STAGE + i] = (
                level,
                place,
                low,
                high,
            )
            fingerprint += check if level < depth else np.uint64(0)
        for i in range(len(entries)):
            # The next row arrives a line an entry, which hides its cache misses behind this row's work.
            prefetch(cells, following + (start + i) // 2 * _CACHE_LINE_LANES)
            level = np.int64(stage[i])  # type: ignore[assignment]
            if level < depth:
                fold(
                    cells,
                    table + level,
                    shape,
                    stage[_STAGE + i],
                    stage[2 * _STAGE + i],
                    stage[3 * _STAGE + i],
                )
            else:
                rest[kept] = entries[i]
                kept += 1
    return kept, fingerprint


@helper
def _cancel(entries: Array, slots: Array) -> int:
    """Merge the entries for each neighbour and drop the zeros, in place. Return the new length."""
    bits = 2
    while 1 << bits < 2 * len(entries):
        bits += 1
    for slot in range(1 << bits):
        slots[slot] = -1
    size, mask, any_zero = 0, (1 << bits) - 1, False
    for entry in entries:
        neighbour, count = entry & NEIGHBOUR_MASK, entry >> VERTEX_BITS
        slot = np.int64((np.uint64(neighbour) * GOLDEN) >> np.uint64(64 - bits)) & mask  # type: ignore[assignment]
        while slots[slot] >= 0 and entries[np.uint32(slots[slot])] & NEIGHBOUR_MASK != neighbour:
            slot = (slot + 1) & mask
        earlier = slots[slot]
        held = entries[earlier] >> VERTEX_BITS if earlier >= 0 else 0
        # A pair that comes back goes to the end, so that the order does not depend on when lists were cancelled.
        if held and abs(held + count) <= MAX_ENTRY_COUNT:
            entries[earlier] += count << VERTEX_BITS
            any_zero = True
        elif count:
            slots[slot], entries[size] = size, entry
            size += 1
    if not any_zero:
        return size
    kept = 0
    for i in range(size):
        entries[kept] = entries[i]
        kept += entries[i] >> VERTEX_BITS != 0
    return kept


@helper
def _fitting_depth(entries: Array, own: Word, ids: Array, shape: Shape, capacity: int, per_level: Array) -> int:
    for level in range(shape.levels):
        per_level[level] = 0
    for entry in entries:
        per_level[level_of(pair_hash(own, token(ids[entry & NEIGHBOUR_MASK], shape.salt)), shape.levels)] += 1
    depth, remaining = 0, len(entries)
    while remaining > capacity:
        remaining -= per_level[depth]
        depth += 1
    return depth


@helper
def _passed_a_power_of_two(before: int, after: int) -> bool:
    """Whether a length that grew has gained a leading bit."""
    return after ^ before > before


@kernel
def _absorb(
    block: Block,
    old_depth: Array,
    first: int,
    runs: Lists,
    ids: Array,
    shape: Shape,
    capacity: int,
    tidy: bool,
    out: Lists,
    wanted: Array,
) -> None:
    depth, cells, fingerprints, (starts, entries) = block
    (run_starts, run_entries), (out_starts, out_entries) = runs, out
    longest = 0
    for x in range(len(depth)):
        longest = max(longest, starts[x + 1] - starts[x] + run_starts[x + 1] - run_starts[x])
    stage, slots = np.empty(4 * _STAGE, np.uint64), np.empty(4 * longest + shape.levels + 4, np.int32)

    table = end = out_starts[0] = 0
    for x in range(len(depth)):
        old, run = entries[starts[x] : starts[x + 1]], run_entries[run_starts[x] : run_starts[x + 1]]
        if depth[x] > old_depth[x]:  # The list is folded, and there is no other run.
            old, run = run, old
        row, own, size = out_entries[end:], token(ids[first + x], shape.salt), len(old)
        for i in range(len(old)):
            row[i] = old[i]
        if depth[x]:
            kept, fingerprint = _fold_run(cells, table, depth[x], own, run, ids, shape, stage, row[size:])
            fingerprints[x] += fingerprint
            size, table = size + kept, table + depth[x]
        else:
            for i in range(len(run)):
                row[size + i] = run[i]
            size += len(run)
        # Cancelling only when the length passes a power of two makes it constant work an entry.
        # Beside tables, a list that is not yet full is too small to matter.
        if tidy or size > capacity or (_passed_a_power_of_two(len(old), size) and not depth[x]):
            size = _cancel(row[:size], slots)
            if size > capacity:
                wanted[x] = _fitting_depth(row[:size], own, ids, shape, capacity, slots)
        end = out_starts[x + 1] = end + size


@kernel
def _spread_tables(cells: Array, depth: Array, out: Array, out_depth: Array, lanes: int) -> None:
    """From the last table to the first, since `out` may be the same memory."""
    end, out_end = len(cells), len(out)
    for x in range(len(depth) - 1, -1, -1):
        for level in range(out_depth[x] - 1, -1, -1):
            out_end -= lanes
            table = out[out_end : out_end + lanes]
            if level < depth[x]:
                end -= lanes
                old = cells[end : end + lanes]
                for i in range(lanes):
                    table[i] = old[i]
            else:
                for i in range(lanes):
                    table[i] = 0


@kernel
def _listed_edges(lists: Lists, first: int, depth: Array, ids: Array, shape: Shape, out: Edges) -> int:
    starts, entries = lists
    u, v, weight = out
    size = 0
    for row in range(len(starts) - 1):
        x, own = first + row, token(ids[first + row], shape.salt)
        for at in range(starts[row], starts[row + 1]):
            y = entries[at] & NEIGHBOUR_MASK
            u[size], v[size], weight[size] = x, y, entries[at] >> VERTEX_BITS
            if depth[y] <= depth[x]:
                size += x < y
            else:
                size += x < y or level_of(pair_hash(own, token(ids[y], shape.salt)), shape.levels) < depth[y]
    return size
