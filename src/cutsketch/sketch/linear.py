"""The linear sketch: independent sets of rows, fed through one buffer."""

from collections.abc import Iterable

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.errors import CutsketchError, InputError, MemoryLimitError
from cutsketch.base.interrupts import uninterrupted
from cutsketch.base.jit import Array
from cutsketch.base.memory.resources import Resources
from cutsketch.base.saved import Saved, Take, insist, nested, taking, within
from cutsketch.sketch.gutter import BIN_ROWS, WORD_BYTES, Gutter, Parcel, words_for
from cutsketch.sketch.rows import Rows
from cutsketch.sketch.shapes import ENTRY_BYTES, LEVELS, Shape

ROW_BYTES = 17  # A depth, a fingerprint and the start of a list.
BUFFER_BYTES = 32 << 20
_BUFFER_SHARE, _BUFFER_BYTES_A_ROW = 6, 40


def buffer_bytes(rows: int, sketch_bytes: int, cap: int = 1 << 62) -> int:
    """Each flush passes over every row and the whole sketch, so the buffer grows with both."""
    return max(min(max(BUFFER_BYTES, _BUFFER_BYTES_A_ROW * rows), cap // 16), sketch_bytes // _BUFFER_SHARE)


class LinearSketch:
    """Independent sets of rows, fed through one buffer."""

    def __init__(self, layers: list[Rows], resources: Resources, advice: str = "") -> None:
        self.layers, self.resources, self.advice = layers, resources, advice
        self._gutter = Gutter(0)
        self._unapplied: set[int] = set()  # The blocks that a flush has yet to reach.
        self._tidy, self._flushed_bytes, self._vertices = True, 0, 0

    @property
    def nbytes(self) -> int:
        return sum(rows.nbytes for rows in self.layers)

    @property
    def is_settled(self) -> bool:
        return self._tidy and not self._unapplied

    @property
    def buffer_words(self) -> int:
        return buffer_bytes(self._vertices, self._flushed_bytes, self.resources.cap) // WORD_BYTES

    def add(self, parts: list[Edges], ids: Array) -> None:
        """Buffer updates among the vertices with these ids."""
        if words := sum(words_for(part, len(ids)) for part in parts):
            self.make_room(words, ids)
            self.accept(self.resources.map(lambda part: self.route(part, len(ids)), parts))

    def make_room(self, words: int, ids: Array) -> None:
        self._vertices = len(ids)
        full = self._gutter.used + words > min(self.buffer_words, self._gutter.capacity)
        # A parcel has a word for every bin, so many small ones can outweigh their updates.
        if self._gutter.used and (full or self._gutter.parcel_bytes > self.buffer_words * WORD_BYTES):
            self._flush(ids, tidy=False)
        if not self._gutter.used and max(words, self.buffer_words) > self._gutter.capacity:
            self._gutter = Gutter(2 * max(words, self.buffer_words))
        written = max(self._gutter.most_used, self._gutter.used + words)
        self.resources.claim((id(self), "buffer"), written * WORD_BYTES + self._gutter.parcel_bytes, self.advice)

    def route(self, updates: Edges, n: int) -> Parcel | None:
        """The part of `add` that is safe on many threads. None says that there was no room."""
        return self._gutter.route(updates, n)

    def accept(self, parcels: Iterable[Parcel | None]) -> None:
        self._gutter.accept(parcels)
        self._tidy = False

    def settle(self, ids: Array) -> None:
        """Apply everything that is buffered, cancel what can be cancelled, and give the buffer back."""
        self._flush(ids, tidy=not self._tidy)
        self._gutter, self._tidy = Gutter(0), True
        self.resources.claim((id(self), "buffer"), 0)

    def release(self) -> None:
        """Give up its claims, before it is dropped."""
        self.resources.claim(id(self), 0)
        self.resources.claim((id(self), "buffer"), 0)

    def merge(self, other: "LinearSketch", new_number: Array, sign: int, ids: Array) -> None:
        """Add or subtract a settled sketch whose vertex x is new_number[x] here."""
        self.make_room_for(other, new_number, ids)
        for ours, theirs in zip(self.layers, other.layers, strict=True):
            ours.add(theirs, new_number, sign, ids, self.resources)

    def make_room_for(self, other: "LinearSketch", new_number: Array, ids: Array) -> None:
        """All of a merge that can be refused. It leaves the graph as it is."""
        if self.geometry() != other.geometry():
            raise InputError("the sketches do not merge: their tables differ in size")
        self.settle(ids)
        self.resources.require(2 * sum(rows.entries for rows in other.layers) * ENTRY_BYTES, self.advice)
        for ours, theirs in zip(self.layers, other.layers, strict=True):
            ours.want_depths_of(theirs, new_number, len(ids))
        self._deepen(ids)

    def geometry(self) -> list[list[int]]:
        return [[*rows.shape[:4], rows.capacity] for rows in self.layers]

    def saved(self, ids: Array) -> Saved:
        """What the memory cap keeps from being folded is saved in lists, so that nothing is lost."""
        try:
            self.settle(ids)
        except MemoryLimitError:
            self._absorb(ids, tidy=True)
        return self._with_geometry(rows.saved() for rows in self.layers)

    def in_use(self, ids: Array) -> Array:
        self.settle(ids)
        used: Array = np.logical_or.reduce([rows.in_use() for rows in self.layers])
        return used

    def saved_only(self, kept: Array, ids: Array) -> Saved:
        return self._with_geometry(rows.saved_only(kept) for rows in self.layers)

    def _with_geometry(self, layers: Iterable[Saved]) -> Saved:
        saved = {"geometry": [np.array(self.geometry(), np.int64).ravel()]}
        for i, layer in enumerate(layers):
            saved |= nested(str(i), layer)
        return saved

    def restore(self, take: Take, ids: Array) -> None:
        """The saved sizes hold, whatever today's sizes for the same settings would be."""
        geometry = take("geometry", np.int64, 5 * len(self.layers)).reshape(-1, 5)
        columns, width, _, levels, capacity = geometry.T
        sane = within(columns, 1, 255) and within(width, 1, 1 << 26) and within(levels, 1, LEVELS)
        insist(sane and capacity.min() >= 0, "its tables have impossible sizes")
        moments = self.layers[0].shape.moments
        self.layers = [Rows(Shape(*sizes[:4])._replace(moments=moments), sizes[4]) for sizes in geometry.tolist()]
        for i, rows in enumerate(self.layers):
            rows.restore(taking(str(i), take), len(ids))
        self.resources.claim(id(self), self.nbytes, self.advice)

    def _flush(self, ids: Array, *, tidy: bool) -> None:
        growth = (len(ids) - self.layers[0].count) * ROW_BYTES + self._gutter.entries * ENTRY_BYTES
        self.resources.claim(id(self), self.nbytes + len(self.layers) * growth, self.advice)
        with uninterrupted():  # The buffer is emptied before the rows have it.
            self._absorb(ids, tidy=tidy)
        self._deepen(ids)

    def _absorb(self, ids: Array, *, tidy: bool) -> None:
        if self._unapplied:
            raise CutsketchError("an earlier failure left updates half applied; sketch the stream again")
        gutter = self._gutter
        for rows in self.layers:
            rows.grow(len(ids))
        blocks, firsts = self.layers[0].blocks, self.layers[0].firsts
        drained = gutter.drain(self.layers[0].count)

        def absorb(i: int) -> None:
            runs = gutter.runs(drained, firsts[i], len(blocks[i].depth))
            for rows in self.layers:
                rows.absorb(i, runs, ids, tidy=tidy)
            self._unapplied.remove(i)

        touched = np.diff(drained.starts[[*(first // BIN_ROWS for first in firsts[:-1]), -1]], axis=0).any(axis=1)
        self._unapplied = set(np.flatnonzero(touched | tidy).tolist())
        self.resources.map(absorb, sorted(self._unapplied), shielded=True)

    def _deepen(self, ids: Array) -> None:
        """Tables are claimed before they are made. If they are refused, the lists are merely too long."""
        self.resources.claim(id(self), self.nbytes + sum(rows.wanted_bytes for rows in self.layers), self.advice)
        for rows in self.layers:
            rows.deepen(ids, self.resources)
        self._flushed_bytes = self.nbytes
        self.resources.claim(id(self), self._flushed_bytes)
