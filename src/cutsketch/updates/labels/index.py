"""The hash table from a label's id to its vertex.

A large one is far from the cache. So ids are looked up a stage at a time: all their slots are fetched, and then all the
ids that those point to. The bits of a slot that its vertex leaves free hold some of the id's hash, so that another id
is seldom fetched.
"""

from typing import NamedTuple

import numpy as np

from cutsketch.base.hashing import mix
from cutsketch.base.jit import Array, Word, helper, kernel
from cutsketch.base.jit.intrinsics import leading_zeros, prefetch

UNKNOWN = -1
_STAGE = 256
_LOOK_AHEAD = 32


class Index(NamedTuple):
    """A map from ids to vertices. Vertices 0 to run - 1 have consecutive ids from `base`; others are hashed."""

    ids: Array
    slots: Array
    base: int
    run: int


@helper
def _vertex_mask(ids: Array) -> int:
    return (1 << (64 - leading_zeros(np.uint64(len(ids) | 1)))) - 1


@helper
def _home(ids: Array, slots: Array, label_id: int) -> tuple[Word, int]:
    """Its first slot, and what its slot holds beside the vertex."""
    hashed = mix(np.uint64(label_id))
    return hashed & np.uint64(len(slots) - 1), np.int64(hashed >> np.uint64(33)) & ~_vertex_mask(ids)  # type: ignore[return-value]


@helper
def _after(slots: Array, slot: Word) -> Word:
    return (slot + np.uint64(1)) & np.uint64(len(slots) - 1)


@helper
def _next_like(ids: Array, slots: Array, slot: Word, tag: int) -> Word:
    """The first slot from this one on that is empty or has the tag."""
    while (slots[slot] != UNKNOWN) & (slots[slot] & ~_vertex_mask(ids) != tag):
        slot = _after(slots, slot)
    return slot


@helper
def _vertex_in(ids: Array, slots: Array, slot: Word) -> int:
    return UNKNOWN if slots[slot] == UNKNOWN else slots[slot] & _vertex_mask(ids)  # type: ignore[return-value]


@helper
def _slot_of(ids: Array, slots: Array, label_id: int) -> Word:
    """Where the id is, or where it would go."""
    slot, tag = _home(ids, slots, label_id)
    slot = _next_like(ids, slots, slot, tag)
    while slots[slot] != UNKNOWN and ids[np.uint32(_vertex_in(ids, slots, slot))] != label_id:
        slot = _next_like(ids, slots, _after(slots, slot), tag)
    return slot


@helper
def vertex_of(ids: Array, slots: Array, label_id: int) -> int:
    return _vertex_in(ids, slots, _slot_of(ids, slots, label_id))


@helper
def _look_up_stage(index: Index, wanted: Array, vertices: Array, rows: Array) -> None:
    """Fill in the vertices that are UNKNOWN, where the hash table has them."""
    ids, slots, _, _ = index
    pending = np.uint64(0)
    for row in range(len(wanted)):
        rows[pending] = row
        pending += np.uint64(vertices[row] == UNKNOWN)
    for row in rows[:pending]:
        prefetch(slots, np.int64(_home(ids, slots, wanted[row])[0]))
    for row in rows[:pending]:
        slot, tag = _home(ids, slots, wanted[row])
        vertex = vertices[row] = _vertex_in(ids, slots, _next_like(ids, slots, slot, tag))
        prefetch(ids, np.int64(max(vertex, 0)))
    for row in rows[: pending if len(ids) else np.uint64(0)]:
        if (vertices[row] != UNKNOWN) & (ids[np.uint32(max(vertices[row], 0))] != wanted[row]):
            vertices[row] = vertex_of(ids, slots, wanted[row])


@kernel
def find_id(ids: Array, slots: Array, label_id: int) -> int:
    return vertex_of(ids, slots, label_id)


@kernel
def find_all(index: Index, wanted: Array, vertices: Array) -> bool:
    """Write each id's vertex or UNKNOWN, and say whether all are known."""
    _, _, base, run = index
    beyond = np.uint64(0)
    for row in range(len(wanted)):
        offset = np.uint64(wanted[row]) - np.uint64(base)
        vertices[row], beyond = offset if offset < np.uint64(run) else np.uint64(UNKNOWN), max(beyond, offset)
    least = 0
    if beyond >= np.uint64(run):
        rows = np.empty(_STAGE, np.uint32)
        for start in range(0, len(wanted), _STAGE):
            _look_up_stage(index, wanted[start : start + _STAGE], vertices[start:], rows)
        for row in range(len(wanted)):
            least = min(least, vertices[row])
    return least != UNKNOWN


@kernel
def add_all(index: Index, count: int, wanted: Array, first: int, vertices: Array) -> tuple[int, int]:
    """Number the ids whose vertex is UNKNOWN. Return the row at which the index was full, or the end, and the count."""
    ids, slots, base, run = index
    rows, at = np.empty(_STAGE, np.uint32), np.empty(_STAGE, np.uint64)
    for start in range(first, len(wanted), _STAGE):
        # Besides finding some, this brings into the cache all that the others will need.
        _look_up_stage(index, wanted[start : start + _STAGE], vertices[start:], rows)
        unknown = np.uint64(0)
        for row in range(start, min(start + _STAGE, len(wanted))):
            at[unknown] = row
            unknown += np.uint64(vertices[row] == UNKNOWN)
        for row in at[:unknown]:
            offset = np.uint64(wanted[row]) - np.uint64(base)
            if offset < np.uint64(run):
                vertices[row] = offset
                continue
            slot = _slot_of(ids, slots, wanted[row])
            if slots[slot] == UNKNOWN:
                if count == len(ids):
                    return np.int64(row), count  # type: ignore[return-value]
                slots[slot], ids[count] = _home(ids, slots, wanted[row])[1] | count, wanted[row]
                count += 1
            vertices[row] = _vertex_in(ids, slots, slot)
    return len(wanted), count


@kernel
def fill_slots(index: Index, count: int) -> None:
    """Of an empty table, for the first `count` vertices."""
    ids, slots, _, run = index
    for vertex in range(run, count):
        prefetch(slots, np.int64(_home(ids, slots, ids[min(vertex + _LOOK_AHEAD, count - 1)])[0]))
        slot, tag = _home(ids, slots, ids[vertex])
        while slots[slot] != UNKNOWN:
            slot = _after(slots, slot)
        slots[slot] = tag | vertex
