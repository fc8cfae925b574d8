"""Sparse recovery of pairs of ids, for the testers, which keep no dictionary of labels.

A cell has eight lanes modulo the prime: a count, a checksum, and three limbs of each id.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cutsketch.base.hashing import GOLDEN, mix, pair_hash, pair_hashes, token
from cutsketch.base.jit import Array, Word, helper, kernel
from cutsketch.base.jit.intrinsics import PRIME, next_digit
from cutsketch.base.memory.resources import Resources
from cutsketch.sketch.cells import TAG_MASK, add_tables, inverse, signed, times
from cutsketch.sketch.shapes import Shape, peeling_shape

_LANES = 8
_LIMB_BITS = np.uint64(30)
_PAIR_BYTES = 24
# A table is made only once the list is half its size, and either is claimed three times over.
MOST_BYTES_AN_UPDATE = 6 * _PAIR_BYTES
_BAG_ROW_LOAD = 1024


class Pairs(NamedTuple):
    """Pairs of ids (int64), each with a count."""

    u: Array
    v: Array
    weight: Array


class PairStore:
    """Rows of pairs: one exact list for all, until a peeling table for each row is smaller."""

    def __init__(
        self, rows: int, row_of: Callable[[Pairs], Array], load: int, failure: float, salt: int, resources: Resources
    ) -> None:
        """A row that ends with at most `load` pairs decodes, but for the failure probability."""
        self.rows, self.row_of, self.resources = rows, row_of, resources
        self.shape = peeling_shape(load, math.log(failure))._replace(salt=salt)
        self._table_bytes = rows * self.shape.cells * _LANES * 4
        self._listed = [Pairs(*np.empty((3, 0), np.int64))]
        self._cells: Array | None = None

    @property
    def nbytes(self) -> int:
        return _PAIR_BYTES * sum(len(each.u) for each in self._listed) if self._cells is None else self._table_bytes

    def add(self, pairs: Pairs) -> None:
        self._listed.append(pairs)
        if self._cells is None and self.nbytes > self._table_bytes:
            self.settle()
            if 2 * self.nbytes > self._table_bytes:
                self._tables()
        self._fold_the_list()

    def contents(self) -> Pairs | Array:
        self.settle()
        return self._listed[0] if self._cells is None else self._cells

    def merge(self, contents: Pairs | Array) -> None:
        """Of a store that was made alike."""
        if isinstance(contents, Pairs):
            self.add(contents)
            return
        add_tables(self._tables().ravel(), contents.ravel(), False)
        self._fold_the_list()

    def _tables(self) -> Array:
        if self._cells is None:
            self.resources.require(self._table_bytes)
            self._cells = np.zeros((self.rows, self.shape.cells, _LANES), np.uint32)
        return self._cells

    def _fold_the_list(self) -> None:
        while self._cells is not None and self._listed:
            pairs = self._listed.pop()
            _fold_pairs(self._cells, self.row_of(pairs).astype(np.int64), pairs, self.shape)
        self.resources.claim(id(self), 3 * self.nbytes)  # Cancelling and decoding need twice as much again.

    def settle(self) -> None:
        if self._cells is None:
            u, v, weight = (np.concatenate(column) for column in zip(*self._listed, strict=True))
            order = np.lexsort((v, u))
            u, v = u[order], v[order]
            first = np.flatnonzero(np.append(True, (u[1:] != u[:-1]) | (v[1:] != v[:-1]))[: len(u)])
            total = np.add.reduceat(weight[order], first)
            self._listed = [Pairs(u[first[total != 0]], v[first[total != 0]], total[total != 0])]

    def decode(self) -> tuple[Array, Pairs]:
        """Which rows decode, and their pairs."""
        self.settle()
        decoded = np.ones(self.rows, np.bool_)
        if self._cells is None:
            return decoded, self._listed[0]
        found = Pairs(*np.empty((3, self._cells.size // _LANES), np.int64))
        size = _peel_pairs(self._cells, self.shape, np.empty(self._cells.shape[1:], np.uint32), decoded, found)
        return decoded, Pairs(*(column[:size] for column in found))


class EdgeBag(PairStore):
    """All the edges, if no more than `capacity` are left at the end."""

    def __init__(self, capacity: int, failure: float, salt: int, resources: Resources) -> None:
        rows = -(-capacity // _BAG_ROW_LOAD)
        # Half of the failure probability for an overfull row, by Bernstein's bound, and half for peeling.
        mean, log_odds = capacity / rows, math.log(2 * rows / failure)
        load = capacity if rows == 1 else math.ceil(mean + math.sqrt(2 * mean * log_odds) + log_odds)

        def row_of(pairs: Pairs) -> Array:
            return pair_hashes(pairs.u, pairs.v, ~salt) % np.uint64(rows)

        super().__init__(rows, row_of, load, failure / 2 / rows, salt, resources)
        self.recipe = functools.partial(EdgeBag, capacity, failure, salt)

    def add(self, pairs: Pairs) -> None:
        u, v, weight = (column[pairs.u != pairs.v] for column in pairs)
        super().add(Pairs(np.minimum(u, v), np.maximum(u, v), weight))

    def edges(self) -> Pairs | None:
        decoded, pairs = self.decode()
        return pairs if decoded.all() else None


@helper
def _checksum(u: int, v: int, salt: int) -> Word:
    return pair_hash(token(u, salt), token(v, ~salt))


@helper
def _fold_pair(table: Array, u: int, v: int, count: int, shape: Shape) -> None:
    hashed, factor = _checksum(u, v, shape.salt), np.uint64(count % PRIME)
    place = mix(hashed + GOLDEN)
    for column in range(shape.columns):
        slot, place = next_digit(place, np.uint64(shape.width))
        cell = table[column * shape.width + np.int64(slot)]
        for lane in range(_LANES):
            value = np.uint64(1) if lane == 0 else hashed
            if lane >= 2:
                value = np.uint64(u if lane < 5 else v) >> (_LIMB_BITS * np.uint64((lane - 2) % 3))
            cell[lane] = (cell[lane] + times(factor, value & TAG_MASK)) % np.uint64(PRIME)


@helper
def _id_in(cell: Array, first_lane: int, scale: Word) -> Word:
    word = np.uint64(0)
    for limb in range(3):
        word |= times(cell[first_lane + limb], scale) << (_LIMB_BITS * np.uint64(limb))
    return np.int64(word)


@kernel
def _fold_pairs(cells: Array, row: Array, pairs: Pairs, shape: Shape) -> None:
    for i in range(len(row)):
        _fold_pair(cells[row[i]], pairs.u[i], pairs.v[i], pairs.weight[i], shape)


@kernel
def _peel_pairs(cells: Array, shape: Shape, table: Array, decoded: Array, found: Pairs) -> int:
    size = 0
    for row in range(len(cells)):
        for i in range(len(table)):
            for lane in range(_LANES):
                table[i, lane] = cells[row, i, lane]
        start, before = size, -1
        while before < size:
            before = size
            for i in range(len(table)):
                if table[i, 0] and size - start < len(table):
                    scale = inverse(np.uint64(table[i, 0]))
                    u, v, count = _id_in(table[i], 2, scale), _id_in(table[i], 5, scale), signed(table[i, 0])
                    if times(table[i, 1], scale) == _checksum(u, v, shape.salt) & TAG_MASK:
                        found.u[size], found.v[size], found.weight[size] = u, v, count
                        size += 1
                        _fold_pair(table, u, v, -count, shape)
        decoded[row] = True
        for lane in table.ravel():
            decoded[row] &= lane == 0
        size = size if decoded[row] else start
    return size
