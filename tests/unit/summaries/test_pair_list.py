"""The filter's list and sieve, against dictionaries and NumPy."""

import collections

import numpy as np
import pytest

from cutsketch.base.edges import Edges
from cutsketch.base.hashing import tokens
from cutsketch.base.keyed import KEY_SHIFT, Keyed
from cutsketch.base.memory.resources import Resources
from cutsketch.graph.forest import partition_by
from cutsketch.summaries.filter import pair_filter, pair_list, pair_words
from cutsketch.summaries.filter.collectors import LAST_HASH

SALT, EVERYTHING = 5, np.uint64(LAST_HASH)


def keys_of(u, v):
    return np.minimum(u, v).astype(np.uint64) << KEY_SHIFT | np.maximum(u, v).astype(np.uint64)


def list_of(keys, counts, threads=2):
    pairs = pair_list.PairList(SALT, Resources(threads))
    pairs.add(Keyed(keys.copy(), counts.copy()), EVERYTHING)
    return pairs


def contents(pairs):
    parts = list(pairs.edges(1000))
    return [each for part in parts for each in zip(keys_of(part.u, part.v).tolist(), part.weight.tolist(), strict=True)]


@pytest.mark.parametrize("seed", range(12))
def test_cancelling_leaves_each_pair_once_with_its_count(seed, monkeypatch):
    monkeypatch.setattr(pair_words, "_BUCKET_WORDS", (1, 40, 1 << 14)[seed % 3])  # The first overfills tables.
    monkeypatch.setattr(pair_words, "_SLAB_WORDS", 700)
    rng, expected = np.random.default_rng(seed), collections.Counter()
    lists = [pair_list.PairList(SALT, Resources(threads)) for threads in (1, 3)]
    for _ in range(3):
        keys = keys_of(*(rng.random((2, 4000)) ** 3 * (5, 60, 1 << 30, 900)[seed % 4]).astype(np.int64))
        counts = rng.choice([1, 1, 1, 1, -1, -1, -1, 7, -7, 8, -8, 1000], len(keys))
        for key, count in zip(keys.tolist(), counts.tolist(), strict=True):
            expected[key] += count
        for pairs in lists:
            pairs.add(Keyed(keys.copy(), counts.copy()), EVERYTHING)
            pairs.cancel()
        assert sorted(contents(lists[0])) == sorted(each for each in expected.items() if each[1])
        assert contents(lists[0]) == contents(lists[1])


@pytest.mark.parametrize(("distinct", "deleted"), [(300_000, 0), (300_000, 100_000), (1, 0)])
def test_a_sample_tells_how_far_a_list_would_cancel(distinct, deleted):
    keys = np.arange(300_000, dtype=np.uint64) % np.uint64(distinct) + np.uint64(1)
    pairs = list_of(np.append(keys, keys[:deleted]), np.repeat([1, -1], [len(keys), deleted]))
    left = distinct - deleted
    assert not pairs.cancels_to_more_than(1.1 * left + 64)
    assert pairs.cancels_to_more_than(0.9 * left) or left == 1


@pytest.mark.parametrize("cached", [0, 1 << 17])
def test_the_sieve_passes_the_unsettled_pairs_in_its_ranges(cached, monkeypatch):
    monkeypatch.setattr(pair_filter, "_CACHED_CLASSES", cached)
    for seed in range(6):
        rng = np.random.default_rng(seed)
        classes = partition_by((rng.random(333) ** 3 * 7).astype(int)) if seed else None
        u, v = rng.integers(333, size=(2, 5000), dtype=np.int32)
        low, high, last = sorted(rng.integers(LAST_HASH, size=3, dtype=np.uint64).tolist())
        keys, part = keys_of(u, v), classes.part if seed else np.arange(333)
        found = pair_filter.PairFilter(SALT, classes).sift(Edges(u, v, np.arange(5000)), low, high, last)
        for pairs, (start, end) in zip(found, ((low, high), (high + 1, last)), strict=True):
            rows = np.flatnonzero((part[u] != part[v]) & (start <= tokens(keys, SALT)) & (tokens(keys, SALT) <= end))
            assert (pairs.keys.tolist(), pairs.counts.tolist()) == (keys[rows].tolist(), rows.tolist())
