"""The rows of some consecutive vertices: the unit of threading and of allocation.

A row has tables for its first `depth` levels, and an exact list of its edges at deeper ones.
"""

from typing import Any, NamedTuple

import numpy as np

from cutsketch.base.hashing import GOLDEN, pair_hash, token
from cutsketch.base.jit import Array, Word, helper, kernel
from cutsketch.base.jit.intrinsics import leading_zeros, prefetch
from cutsketch.base.limits import VERTEX_BITS
from cutsketch.sketch.buffers import with_length
from cutsketch.sketch.cells import LANES, encode, fold, level_of
from cutsketch.sketch.moments import fold_weighted, points_of, weighted
from cutsketch.sketch.shapes import Shape

NEIGHBOUR_MASK = (1 << VERTEX_BITS) - 1
# Entries are merged only below this count, which keeps every count a residue.
MAX_ENTRY_COUNT = (1 << 30) - 1
# Edges are encoded this many at a time, in a loop that the compiler vectorises.
_STAGE = 256
# Where the stage has the words of each: the level, the place, two of lanes, two more, and the far end's token.
_LEVEL, _PLACE, _LOW, _HIGH, _OTHER_LOW, _OTHER_HIGH, _FAR, _STAGE_WORDS = range(0, 8 * _STAGE, _STAGE)
_CACHE_LINE_LANES = 16
_SPARE_SLOTS = 1 << 10


class Lists(NamedTuple):
    """The exact lists of some rows. Row x has starts[x] to starts[x + 1]. An entry is count << 30 | neighbour."""

    starts: Array
    entries: Array


class Block(NamedTuple):
    """The rows of some consecutive vertices."""

    depth: Array  # uint8
    cells: Array  # uint32 lanes: each row's tables, by level and then by moment.
    fingerprints: Array  # uint64: the sum over the edges in each row's tables.
    lists: Lists

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (self.depth, self.cells, self.fingerprints, *self.lists))

    def lane_starts(self, shape: Shape) -> Array:
        starts = np.zeros(len(self.depth) + 1, np.int64)
        np.cumsum(self.depth, out=starts[1:])
        return starts * shape.level_lanes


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
    room = len(block.lists.entries) + len(runs.entries)
    lists, wanted = Lists(np.empty_like(runs.starts), np.empty(room, np.int64)), block.depth.copy()
    _absorb(block, first, runs, ids, shape, capacity, tidy, lists, wanted)
    entries = with_length(block.lists.entries, lists.starts[-1])
    entries[:] = lists.entries[: len(entries)]
    block.lists.starts[:] = lists.starts
    return block._replace(lists=Lists(block.lists.starts, entries)), wanted


def deepened(block: Block, first: int, depth: Array, ids: Array, shape: Shape) -> Block:
    """Give rows more tables, and fold their lists into them. The old block is used up."""
    cells = with_length(block.cells, int(depth.sum()) * shape.level_lanes)
    _spread_tables(block.cells, block.depth, cells, depth, shape.level_lanes)
    deeper, (starts, old) = block._replace(depth=depth, cells=cells), block.lists
    _fold_lists(deeper, block.depth, first, ids, shape)
    entries = with_length(old, starts[-1])
    if not np.may_share_memory(entries, old):
        entries[:] = old[: len(entries)]
    return deeper._replace(lists=Lists(starts, entries))


@helper
def _fold_run(
    cells: Array, table: int, depth: int, own: Word, run: Array, ids: Array, shape: Shape, stage: Array, rest: Array
) -> tuple[int, Word]:
    """Fold the entries that have a table. Return how many others went to `rest`, and the fingerprint."""
    kept, fingerprint, moments = 0, np.uint64(0), shape.moments
    following = (table + depth) * moments * shape.columns * shape.width * LANES
    for start in range(0, len(run), _STAGE):
        entries = run[start : start + _STAGE]
        for i in range(len(entries)):
            stage[_FAR + i] = ids[entries[i] & NEIGHBOUR_MASK]
        for i in range(len(entries)):
            far = stage[_FAR + i] = token(stage[_FAR + i], shape.salt)
            hashed, place, low, high, check = encode(own, far, entries[i] >> VERTEX_BITS)
            level = level_of(hashed, shape.levels)
            stage[_LEVEL + i], stage[_PLACE + i], stage[_LOW + i], stage[_HIGH + i] = level, place, low, high
            fingerprint += check if level < depth else np.uint64(0)
        for i in range(len(entries)):
            # The next row arrives a line an entry, which hides its cache misses behind this row's work.
            prefetch(cells, following + (start + i) // 2 * _CACHE_LINE_LANES)
            level = np.int64(stage[_LEVEL + i])  # type: ignore[assignment]
            if level < depth:
                fold(cells, (table + level) * moments, shape, stage[_PLACE + i], stage[_LOW + i], stage[_HIGH + i])
            else:
                rest[kept] = entries[i]
                kept += 1
        if moments > 1:
            _fold_moments(cells, table, depth, len(entries), shape, stage, following + start * _CACHE_LINE_LANES)
    return kept, fingerprint


@helper
def _fold_moments(cells: Array, table: int, depth: int, size: int, shape: Shape, stage: Array, following: int) -> None:
    """Fold the staged edges into the later moments: each has the lanes of the one before, times the far end's point."""
    for i in range(size):
        stage[_OTHER_LOW + i], stage[_OTHER_HIGH + i] = stage[_LOW + i], stage[_HIGH + i]
    for moment in range(1, shape.moments):
        for i in range(size):
            lanes = stage[_LOW + i], stage[_HIGH + i], stage[_OTHER_LOW + i], stage[_OTHER_HIGH + i]
            lanes = weighted(lanes, points_of(stage[_FAR + i]))
            stage[_LOW + i], stage[_HIGH + i], stage[_OTHER_LOW + i], stage[_OTHER_HIGH + i] = lanes
        for i in range(size):
            prefetch(cells, following + (moment * size + i) // 2 * _CACHE_LINE_LANES)
            level: Any = np.int64(stage[_LEVEL + i])
            if level < depth:
                lanes = stage[_LOW + i], stage[_HIGH + i], stage[_OTHER_LOW + i], stage[_OTHER_HIGH + i]
                fold_weighted(cells, (table + level) * shape.moments + moment, shape, stage[_PLACE + i], lanes)


@helper
def _slot_bits(entries: int) -> int:
    """A short list gets a sparse table, since a collision costs a wrongly guessed branch."""
    return 64 - leading_zeros(np.uint64(min(8 * entries, 2 * entries + _SPARE_SLOTS) | 3))


@helper
def _cancel(entries: Array, slots: Array, base: int) -> int:
    """Merge the entries for each neighbour and drop the zeros, in place. Return the new length.

    A slot holds base + position. What earlier lists left there is below `base`, so nothing has to be cleared.
    """
    bits = _slot_bits(len(entries))
    size, mask, any_zero = 0, np.uint64((1 << bits) - 1), False
    for entry in entries:
        neighbour, count = entry & NEIGHBOUR_MASK, entry >> VERTEX_BITS
        slot = (np.uint64(neighbour) * GOLDEN) >> np.uint64(64 - bits)
        while slots[slot] >= base and entries[np.uint64(slots[slot] - base)] & NEIGHBOUR_MASK != neighbour:
            slot = (slot + np.uint64(1)) & mask
        earlier = slots[slot] - base
        held = entries[np.uint64(earlier)] >> VERTEX_BITS if earlier >= 0 else 0
        # A pair that comes back goes to the end, so that the order does not depend on when lists were cancelled.
        if held and abs(held + count) <= MAX_ENTRY_COUNT:
            entries[np.uint64(earlier)] += count << VERTEX_BITS
            any_zero = True
        elif count:
            slots[slot], entries[np.uint64(size)] = base + size, entry
            size += 1
    if not any_zero:
        return size
    kept = 0
    for i in range(size):
        entry = entries[np.uint64(kept)] = entries[i]
        kept += entry >> VERTEX_BITS != 0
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
    first: int,
    runs: Lists,
    ids: Array,
    shape: Shape,
    capacity: int,
    tidy: bool,
    out: Lists,
    wanted: Array,
) -> None:
    starts, longest = block.lists.starts, 0
    for x in range(len(block.depth)):
        longest = max(longest, starts[x + 1] - starts[x] + runs.starts[x + 1] - runs.starts[x])
    stage, slots = np.empty(_STAGE_WORDS, np.uint64), np.empty(1 << _slot_bits(longest), np.int64)
    scratch = stage, slots, np.empty(shape.levels, np.int64)
    _absorb_rows(block, first, runs, ids, shape, capacity, tidy, out, wanted, scratch)


@helper
def _absorb_rows(
    block: Block,
    first: int,
    runs: Lists,
    ids: Array,
    shape: Shape,
    capacity: int,
    tidy: bool,
    out: Lists,
    wanted: Array,
    scratch: tuple[Array, Array, Array],
) -> None:
    """A helper, since a slice in a kernel costs an atomic reference count."""
    depth, cells, fingerprints, (starts, entries) = block
    (run_starts, run_entries), (out_starts, out_entries), (stage, slots, per_level) = runs, out, scratch
    table = end = base = cleared = out_starts[0] = 0
    for x in range(len(depth)):
        old, run = entries[starts[x] : starts[x + 1]], run_entries[run_starts[x] : run_starts[x + 1]]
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
            while cleared < 1 << _slot_bits(size):
                slots[cleared] = -1
                cleared += 1
            size, base = _cancel(row[:size], slots, base), base + size
            if size > capacity:
                wanted[x] = _fitting_depth(row[:size], own, ids, shape, capacity, per_level)
        end = out_starts[x + 1] = end + size


@kernel
def _fold_lists(block: Block, old_depth: Array, first: int, ids: Array, shape: Shape) -> None:
    _fold_deeper_rows(block, old_depth, first, ids, shape, np.empty(_STAGE_WORDS, np.uint64))


@helper
def _fold_deeper_rows(block: Block, old_depth: Array, first: int, ids: Array, shape: Shape, stage: Array) -> None:
    """Lists only shrink, so they move up in place."""
    depth, cells, fingerprints, (starts, entries) = block
    table = start = 0
    for x in range(len(depth)):
        old, row, size = entries[start : starts[x + 1]], entries[starts[x] :], starts[x + 1] - start
        if depth[x] > old_depth[x]:
            size, fingerprint = _fold_run(
                cells, table, depth[x], token(ids[first + x], shape.salt), old, ids, shape, stage, row
            )
            fingerprints[x] += fingerprint
        elif start > starts[x]:
            for i in range(size):
                row[i] = old[i]
        table, start, starts[x + 1] = table + depth[x], starts[x + 1], starts[x] + size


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
