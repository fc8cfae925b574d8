"""An exact list of updates to pairs, at one word each, in which insertions and deletions cancel."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.hashing import token
from cutsketch.base.jit import Array, Word, kernel
from cutsketch.base.keyed import END_MASK, KEY_SHIFT, Keyed, slices
from cutsketch.base.memory.resources import Resources
from cutsketch.summaries.filter.pair_words import MOST_IN_A_WORD, add_up, count_in, key_in, word_of

PAIR_BYTES = 8
_WORDS_A_WIDE_PAIR = 4  # Two, and as many again while they are added up.
_AT_ONCE = 1 << 17
_MOST_FILTER_BYTES = 1 << 20
# Room that is asked for in one piece gets huge pages, and takes memory only as it is written to.
_MOST_WORDS_AHEAD = 1 << 24
# The pairs of a list this long are estimated from one in so many.
_LEAST_TO_SAMPLE, _ONE_IN = 1 << 18, 64


class ListedPairs(NamedTuple):
    """What a list holds, as it goes to another machine."""

    words: list[Array]  # In pieces, since Dask would split a long array and then copy it to join it again.
    wide: list[Keyed]

    def in_parts(self) -> Iterator[Keyed]:
        for words in self.words:
            yield Keyed(key_in(words), np.asarray(count_in(words)))
        yield from (pairs.first(pairs.size) for pairs in self.wide)


class PairList:
    """An exact list of the pairs whose hash is at most a bound, which each call is given."""

    def __init__(self, salt: int, resources: Resources) -> None:
        self._salt, self._resources = salt, resources
        self._words, self._used = np.empty(0, np.uint64), 0
        self._wide: list[Keyed] = []  # Pairs whose counts are too large for a word.
        self._wide_size, self._cancelled = 0, True

    @property
    def size(self) -> int:
        """In words."""
        return self._used + _WORDS_A_WIDE_PAIR * self._wide_size

    def add(self, pairs: Keyed, high: Word) -> Keyed:
        """Return those above the bound, in the memory of `pairs`."""
        if (needed := self._used + pairs.size + 1) > len(self._words):
            self._words.resize(needed + needed // 16, refcheck=False)  # In place, where the system can.
        wide, self._cancelled = Keyed.room_for(pairs.size), False
        self._used, wide_size, above = _append(pairs, self._salt, high, self._words, self._used, wide)
        if wide_size:
            self._wide.append(wide.first(wide_size))
            self._wide_size += wide_size
        return pairs.select(slice(above))

    def cancel(self) -> None:
        """Leave each pair once, with its whole count, and drop the zeros."""
        if self._cancelled:
            return
        words, self._cancelled = self._words[: self._used], True
        self._wide += add_up(words, self._salt, self._resources)
        wide = _summed(self._wide)
        maybe_wide = np.zeros(min(16 << wide.size.bit_length(), _MOST_FILTER_BYTES), np.bool_)
        self._used = _gather(words, self._salt, wide, maybe_wide)
        self._wide = [wide.select(wide.counts != 0)]
        self._wide_size = self._wide[0].size

    def cancels_to_more_than(self, pairs: float) -> bool:
        """Whether a sample suggests so. That is far quicker than cancelling."""
        if self._used < _LEAST_TO_SAMPLE:
            return False
        sample = np.empty(2 * self._used // _ONE_IN, np.uint64)
        if (size := _sample(self._words[: self._used], ~self._salt, sample)) == len(sample):
            return False  # Only many words of one pair can fill it.
        add_up(sample[:size], self._salt, self._resources)
        return bool(_ONE_IN * np.count_nonzero(count_in(sample[:size])) > pairs)

    def fit_room_to(self, words: int) -> None:
        if len(self._words) > words > self._used:
            self._words.resize(words, refcheck=False)
        elif not self._used and len(self._words) < min(words, _MOST_WORDS_AHEAD):
            self._words = np.empty(min(words, _MOST_WORDS_AHEAD), np.uint64)

    def remove_above(self, high: Word) -> Iterator[Keyed]:
        """Take those pairs out, and give them a few at a time."""
        size, self._used = self._used, 0
        for part in slices(size, _AT_ONCE):
            above = Keyed.room_for(part.stop - part.start)
            self._used, count = _keep_up_to(self._words[part], self._salt, high, self._words, self._used, above)
            yield above.select(slice(count))
        wide, self._wide, self._wide_size = self._wide, [], 0
        while wide:
            pairs = wide.pop()
            yield from (self.add(pairs.select(part), high) for part in slices(pairs.size, _AT_ONCE))

    def contents(self) -> ListedPairs:
        words = self._words[: self._used]
        return ListedPairs([words[piece] for piece in slices(len(words), _AT_ONCE)], self._wide)

    def edges(self, most: int, *, spread: bool = False) -> Iterator[Edges]:
        for part in slices(self._used, most, spread=spread):
            words = np.ascontiguousarray(self._words[part])
            edges = Edges(*np.empty((2, len(words)), np.int32), np.empty(len(words), np.int64))  # type: ignore[call-arg]
            _unpack_edges(words, edges)
            yield edges
        for wide in self._wide:
            yield from (wide.select(part).edges() for part in slices(wide.size, most, spread=spread))


def _summed(parts: list[Keyed]) -> Keyed:
    """Each key once, in order. The list is emptied, to free its memory early."""
    keys, counts = (np.concatenate(column) for column in zip(Keyed.room_for(0), *parts, strict=True))
    parts.clear()
    order = keys.argsort()
    keys = keys[order]
    counts = counts[order]
    return Keyed(keys, counts).select(slice(_add_up_runs(keys, counts)))


@kernel
def _add_up_runs(keys: Array, counts: Array) -> int:
    size = 0
    for i in range(len(keys)):
        if size and keys[size - 1] == keys[i]:
            counts[size - 1] += counts[i]
        else:
            keys[size], counts[size] = keys[i], counts[i]
            size += 1
    return size


@kernel
def _append(pairs: Keyed, salt: int, high: Word, words: Array, used: int, wide: Keyed) -> tuple[int, int, int]:
    keys, counts = pairs
    wide_size = above = 0
    for i in range(len(keys)):
        key, count = keys[i], counts[i]
        within = token(key, salt) <= high
        if abs(count) > MOST_IN_A_WORD and within:
            wide.keys[wide_size], wide.counts[wide_size] = key, count
            wide_size += 1
            continue
        words[np.uint64(used)], keys[np.uint64(above)], counts[np.uint64(above)] = word_of(key, count), key, count
        used, above = used + within, above + (not within)
    return used, wide_size, above


@kernel
def _gather(words: Array, salt: int, wide: Keyed, maybe_wide: Array) -> int:
    """Close the gaps that zeros leave, and return the length. A pair that is among the wide ones joins them."""
    mask, size = np.uint64(len(maybe_wide) - 1), 0
    for key in wide.keys:
        maybe_wide[token(key, salt) & mask] = True
    for word in words:
        key, count = key_in(word), count_in(word)
        if maybe_wide[token(key, salt) & mask]:
            at, beyond = 0, len(wide.keys)
            while at + 1 < beyond:
                middle = (at + beyond) >> 1
                at, beyond = (middle, beyond) if wide.keys[middle] <= key else (at, middle)
            if wide.keys[at] == key:
                wide.counts[at], count = wide.counts[at] + count, 0
        words[np.uint64(size)] = word
        size += count != 0
    return size


@kernel
def _sample(words: Array, salt: int, sample: Array) -> int:
    size = 0
    for word in words:
        if token(key_in(word), salt) % np.uint64(_ONE_IN) == 0 and size < len(sample):
            sample[size] = word
            size += 1
    return size


@kernel
def _keep_up_to(part: Array, salt: int, high: Word, words: Array, used: int, above: Keyed) -> tuple[int, int]:
    size = 0
    for word in part:
        within = token(key_in(word), salt) <= high
        words[np.uint64(used)] = word
        above.keys[np.uint64(size)], above.counts[np.uint64(size)] = key_in(word), count_in(word)
        used, size = used + within, size + (not within)
    return used, size


@kernel
def _unpack_edges(words: Array, edges: Edges) -> None:
    u, v, weight = edges
    for i in range(len(words)):
        key = key_in(words[i])
        u[i], v[i], weight[i] = key >> KEY_SHIFT, key & END_MASK, count_in(words[i])
