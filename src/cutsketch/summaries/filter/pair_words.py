"""Updates to pairs as single words, and how those of one pair are added up.

Sorting would bring them together too, but takes several times as long. Here each slab of the words is grouped
by hash into buckets, and each bucket goes through a hash table that stays in cache.
"""

from typing import NamedTuple

import numpy as np

from cutsketch.base.hashing import token
from cutsketch.base.jit import Array, Word, helper, kernel
from cutsketch.base.jit.intrinsics import prefetch
from cutsketch.base.keyed import Keyed, slices
from cutsketch.base.memory.resources import Resources

# A word is a key, then a count from -7 to 7, plus 8.
MOST_IN_A_WORD = 7
_COUNT_BITS, _COUNT_MASK, _ZERO = np.uint64(4), np.uint64(15), 8

_BUCKET_WORDS, _BUCKET_BITS = 1 << 14, 12
_SLAB_WORDS, _MOST_SLABS = 1 << 17, 1 << 8
_BUCKETS_A_TASK = 16
_EMPTY = -1


class _Buckets(NamedTuple):
    """Words grouped by hash. Row i of `starts` has where a bucket starts in each slab, and the next where it ends."""

    words: Array
    starts: Array
    salt: int


@helper
def word_of(key: Word, count: int) -> Word:
    return key << _COUNT_BITS | np.uint64(count + _ZERO)


@helper
def key_in(word: Word) -> Word:
    return word >> _COUNT_BITS


@helper
def count_in(word: Word) -> int:
    return np.int64(word & _COUNT_MASK) - _ZERO  # type: ignore[return-value]


def add_up(words: Array, salt: int, resources: Resources) -> list[Keyed]:
    """Leave each pair at most one word whose count is not zero. Return the sums that outgrew a word."""
    count = 1 << min((len(words) // _BUCKET_WORDS).bit_length(), _BUCKET_BITS)
    slabs = list(slices(len(words), max(_SLAB_WORDS, len(words) // _MOST_SLABS)))
    if not slabs:
        return []
    starts = resources.map(lambda slab: slab.start + _grouped(words[slab], count, salt), slabs)
    whole, usual = np.stack(starts, axis=1), len(words) // count

    def add_up_from(first: int) -> Keyed:
        buckets = _Buckets(words, whole[first : first + _BUCKETS_A_TASK + 1], salt)
        # Only what is written to takes memory.
        outgrown = Keyed.room_for(int((buckets.starts[-1] - buckets.starts[0]).sum()) // 2)
        slots, size, done = 4 << usual.bit_length(), 0, False
        while not done:  # The pairs of a bucket are counted by no one, so by rare chance they overfill the table.
            size, done = _add_up(buckets, np.empty(slots, np.int64), outgrown, size)
            slots *= 2
        return outgrown.first(size)

    return resources.map(add_up_from, range(0, count, _BUCKETS_A_TASK))


def _grouped(slab: Array, buckets: int, salt: int) -> Array:
    """Put a slab in order of bucket, and return where each starts and the last ends."""
    starts = np.zeros(buckets + 1, np.int64)
    _group(slab.copy(), salt, np.empty(len(slab), np.uint16), starts, slab)
    return starts


@kernel
def _group(words: Array, salt: int, bucket: Array, starts: Array, grouped: Array) -> None:
    mask = np.uint64(len(starts) - 2)
    for i in range(len(words)):
        bucket[i] = token(key_in(words[i]), salt) & mask
    for i in range(len(words)):
        starts[bucket[i]] += 1
    for i in range(1, len(starts)):
        starts[i] += starts[i - 1]
    for i in range(len(words)):
        starts[bucket[i]] -= 1
        grouped[np.uint64(starts[bucket[i]])] = words[i]


@kernel
def _add_up(buckets: _Buckets, table: Array, outgrown: Keyed, size: int) -> tuple[int, bool]:
    """Return how many sums have outgrown a word, and whether the table sufficed. If not, this can be repeated."""
    words, starts, salt = buckets
    mask, slabs = np.uint64(len(table) - 1), starts.shape[1]
    for bucket in range(len(starts) - 1):
        table[:], free = _EMPTY, len(table) // 2
        for slab in range(slabs):
            following = min(slab + 1, slabs - 1)
            for ahead in range(starts[bucket, following], starts[bucket + 1, following], 8):
                prefetch(words, ahead)
            for at in range(starts[bucket, slab], starts[bucket + 1, slab]):
                word = words[np.uint64(at)]
                key = key_in(word)
                slot = token(key, salt) >> np.uint64(_BUCKET_BITS) & mask
                while table[slot] != _EMPTY and key_in(words[np.uint64(table[slot])]) != key:
                    slot = (slot + np.uint64(1)) & mask
                if table[slot] == _EMPTY:
                    table[slot], free = at, free - 1
                    if free == 0:
                        return size, False
                    continue
                first = np.uint64(table[slot])
                total = count_in(words[first]) + count_in(word)
                if abs(total) > MOST_IN_A_WORD:
                    outgrown.keys[size], outgrown.counts[size] = key, total
                    size, total = size + 1, 0
                words[first], words[np.uint64(at)] = word_of(key, total), word_of(key, 0)
    return size, True
