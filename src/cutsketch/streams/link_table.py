"""The state of each link of a log, in a hash table."""

from typing import NamedTuple

import numpy as np

from cutsketch.base.hashing import GOLDEN, mix
from cutsketch.base.jit import Array, helper, kernel
from cutsketch.updates.labels.ids import EMPTY

BYTES_A_SLOT = 40
BEFORE_ALL_TIMES = -(1 << 63)


class Links(NamedTuple):
    """The columns of the table of links."""

    ends: Array
    weights: Array  # NaN for a link that is down.
    counts: Array  # Its insertions less its deletions.
    seconds: Array  # With `nanos`, the time of the row that decides.
    nanos: Array

    @classmethod
    def empty(cls, slots: int) -> "Links":
        counts, nanos = np.zeros((2, slots), np.int32)
        return cls(np.full((slots, 2), EMPTY), np.full(slots, np.nan), counts, np.full(slots, BEFORE_ALL_TIMES), nanos)

    @property
    def are_used(self) -> Array:
        used: Array = self.ends[:, 0] != EMPTY
        return used

    @property
    def are_up(self) -> Array:
        up: Array = ~np.isnan(self.weights)
        return up


class LinkRows(NamedTuple):
    """Rows of a log, as the kernel takes them."""

    sources: Array
    targets: Array
    deltas: Array
    states: Array  # 1 for up, -1 for down, and 0 for a row that says nothing.
    weights: Array
    seconds: Array
    nanos: Array


@helper
def _slot(ends: Array, low: int, high: int) -> int:
    """Where the pair is, or where it would go."""
    mask = np.uint64(len(ends) - 1)
    slot = mix(mix(np.uint64(low)) * GOLDEN + np.uint64(high)) & mask
    while ends[slot, 0] != EMPTY and (ends[slot, 0] != low or ends[slot, 1] != high):
        slot = (slot + np.uint64(1)) & mask
    return slot  # type: ignore[no-any-return]


@kernel
def apply_rows(links: Links, rows: LinkRows, is_new: Array, before: Array) -> None:
    """Mark the rows whose link is new, and give each its link's weight until then. An outdated row loses its state."""
    for row in range(len(rows.deltas)):
        low, high = min(rows.sources[row], rows.targets[row]), max(rows.sources[row], rows.targets[row])
        if rows.states[row] == 0 or low == high:
            rows.states[row] = 0
            continue
        slot = _slot(links.ends, low, high)
        is_new[row] = links.ends[slot, 0] == EMPTY
        links.ends[slot, 0], links.ends[slot, 1] = low, high
        links.counts[slot] += rows.deltas[row]
        before[row], seconds, nanos = links.weights[slot], rows.seconds[row], rows.nanos[row]
        if seconds < links.seconds[slot] or (seconds == links.seconds[slot] and nanos < links.nanos[slot]):
            rows.states[row] = 0
            continue
        links.seconds[slot], links.nanos[slot] = seconds, nanos
        links.weights[slot] = rows.weights[row] if rows.states[row] > 0 else np.nan


@kernel
def move(old: Links, needed: Array, new: Links) -> None:
    for at in range(len(old.counts)):
        if needed[at]:
            slot = _slot(new.ends, old.ends[at, 0], old.ends[at, 1])
            new.ends[slot, 0], new.ends[slot, 1] = old.ends[at, 0], old.ends[at, 1]
            new.weights[slot], new.counts[slot] = old.weights[at], old.counts[at]
            new.seconds[slot], new.nanos[slot] = old.seconds[at], old.nanos[at]
