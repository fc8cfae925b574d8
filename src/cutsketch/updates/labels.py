"""The dictionary that numbers labels in their order of arrival."""

from typing import NamedTuple

import numpy as np

from cutsketch.base.arrays import grown
from cutsketch.base.errors import InputError, UnknownVertex
from cutsketch.base.jit import Array, kernel
from cutsketch.base.keyed import slices
from cutsketch.base.limits import MAX_VERTICES
from cutsketch.base.resources import Resources
from cutsketch.base.saved import Saved, Take, insist
from cutsketch.updates.label_index import UNKNOWN, Index, add_all, fill_slots, find_all, find_id, vertex_of
from cutsketch.updates.names import (
    LEAST_INTEGER,
    PLAIN_TYPES,
    Column,
    Declared,
    Fields,
    Label,
    byte_view,
    column_of,
    id_of,
    label_order,
    plain_label,
    reported,
)


class _Contents(NamedTuple):
    """Vertex x has the text from text_ends[x] to text_ends[x + 1]. Both are empty until some label is text."""

    vertices: int
    by_id: Index
    text: Array
    text_ends: Array


def _no_contents() -> _Contents:
    index = Index(np.empty(0, np.int64), np.full(2, UNKNOWN, np.int32), 0, 0)
    return _Contents(0, index, np.empty(0, np.uint8), np.empty(0, np.int64))


class Labels:
    def __init__(self, resources: Resources, contents: _Contents | None = None) -> None:
        self.resources, self._is_a_view = resources, contents is not None
        self.count, self._index, self._text, self._text_ends = contents or _no_contents()

    @property
    def ids(self) -> Array:
        return self._index.ids[: self.count]

    @property
    def run(self) -> range:
        """The consecutive numbers that were declared first. Any dictionary that starts with them numbers them alike."""
        return range(self._index.base, self._index.base + min(self._index.run, self.count))

    @property
    def nbytes(self) -> int:
        text = 8 * self.count + self.text_bytes if len(self._text_ends) else 0
        return self.ids.nbytes + self._index.slots.nbytes + text

    @property
    def text_bytes(self) -> int:
        return int(self._text_ends[self.count]) if len(self._text_ends) else 0

    def frozen(self, count: int | None = None) -> "Labels":
        """A view of the first labels, by default all, that later additions do not change."""
        count = self.count if count is None else count
        return Labels(self.resources, _Contents(count, self._index, self._text, self._text_ends))

    def subset(self, chosen: Array) -> "Labels":
        labels = Labels(self.resources.beside(self.nbytes))
        labels.add(self.column().select(chosen))
        return labels

    def find(self, column: Column) -> tuple[Array, bool]:
        """Each label's vertex or UNKNOWN, and whether all are known. Safe on many threads at once."""
        vertices = np.empty(len(column.ids), np.int32)
        complete = find_all(self._index, column.ids, vertices)
        if self._is_a_view and (later := vertices >= self.count).any():
            vertices[later], complete = UNKNOWN, False
        self._check_text(column, vertices)
        return vertices, complete

    def vertex(self, label: Label) -> int:
        if (vertex := self._find_plain(label)) == UNKNOWN:
            vertex = int(self.find(column_of([label], "the vertex"))[0][0])
        if vertex == UNKNOWN:
            raise UnknownVertex(label)
        return vertex

    def add_one(self, label: Label) -> int:
        vertex = self._find_plain(label)
        return vertex if vertex != UNKNOWN else int(self.add(column_of([label], "the vertex"))[0])

    def add(self, column: Column, vertices: Array | None = None) -> Array:
        """Number the labels that are new. `vertices` may come from an earlier `find`."""
        vertices = np.full(len(column.ids), UNKNOWN, np.int32) if vertices is None else vertices
        row = 0
        while True:
            before = self.count
            row, self.count = add_all(self._index, before, column.ids, row, vertices)
            self._store_text(column, vertices, before)
            if row == len(vertices):
                break
            self._reserve(self.count + 1)
        self._check_text(column, vertices)
        return vertices

    def declare(self, labels: Declared) -> Array | slice:
        """Make sure that these vertices exist, and return them."""
        if isinstance(labels, Column):
            return self.add(labels)
        base, run = (self._index.base, self._index.run) if self.count else (labels.start, 0)
        if not base <= labels.start <= labels.stop <= base + run:
            self._claim(max(self.count, labels.stop - labels.start), len(self._index.slots))
            extends_the_run = self.count == run and LEAST_INTEGER <= base <= labels.start <= base + run
            if not (extends_the_run and labels.start < labels.stop < 1 << 63):
                return self.add(column_of(np.arange(labels.start, labels.stop), "vertices"))
            self.count = labels.stop - base
            self._index = Index(np.arange(base, labels.stop), self._index.slots, base, self.count)
        return slice(labels.start - base, labels.stop - base)

    def column(self) -> Column:
        if not len(self._text_ends):
            return Column(self.ids)
        ends = self._text_ends[: self.count + 1]
        return Column(self.ids, Fields(byte_view(self._text), ends[:-1], ends[1:]))

    def names(self, vertices: Array) -> list[Label]:
        names: list[Label] = self.ids[vertices].tolist()
        if len(self._text_ends):
            text, rows = self._text.data, np.flatnonzero(self.ids[vertices] < LEAST_INTEGER)
            starts, ends = (
                self._text_ends[vertices[rows]].tolist(),
                self._text_ends[vertices[rows] + 1].tolist(),
            )
            for row, start, end in zip(rows.tolist(), starts, ends, strict=True):
                names[row] = reported(str(text[start:end], "utf-8", "replace"))
        return names

    def in_order(self, vertices: Array) -> Array:
        """The positions that sort these vertices by label."""
        if not len(self._text_ends):
            return self.ids[vertices].argsort(kind="stable")
        keys = list(map(label_order, self.names(vertices)))
        return np.array(sorted(range(len(keys)), key=keys.__getitem__), np.int64)

    def all_in_order(self) -> Array:
        """Every vertex, sorted by label."""
        if len(self._text_ends):
            return self.in_order(np.arange(self.count))
        # Sorting the ids themselves, and looking them up again, is several times faster than sorting positions.
        ids, order = np.sort(self.ids), np.empty(self.count, np.int32)
        self.resources.map(
            lambda part: find_all(self._index, ids[part], order[part]), list(slices(self.count, 1 << 17))
        )
        return order

    def saved(self) -> Saved:
        ends = self._text_ends[: self.count + 1]
        text = self._text[: ends[-1] if len(ends) else 0]
        return {"ids": [self.ids], "lengths": [np.diff(ends).astype(np.uint32)], "text": [text]}

    def restore(self, take: Take) -> None:
        ids, lengths = take("ids", np.int64, None), take("lengths", np.uint32, None).astype(np.int64)
        text, ends = take("text", np.uint8, int(lengths.sum())), lengths.cumsum()
        insist(len(lengths) == len(ids) * bool((ids < LEAST_INTEGER).any()), "its labels lack their text")
        if len(ids) and ids[0] >= LEAST_INTEGER:
            runs = np.append(np.diff(ids) == 1, False)
            self.declare(range(int(ids[0]), int(ids[0]) + int(runs.argmin()) + 1))
        self.add(Column(ids, Fields(byte_view(text), ends - lengths, ends) if len(lengths) else None))
        insist(self.count == len(ids), "a label is listed twice")

    def _find_plain(self, label: Label) -> int:
        """In a microsecond, for the usual kinds of label. UNKNOWN says only that it must be sought the long way."""
        ids, slots, base, run = self._index
        vertex = UNKNOWN
        if type(label) is int:
            if 0 <= label - base < run:
                vertex = label - base
            elif LEAST_INTEGER <= label < 1 << 63:
                vertex = find_id(ids, slots, label)
        elif type(label) is str:
            spelled = label.encode(errors="backslashreplace")
            vertex = _find_text(ids, slots, base, run, spelled, self._text, self._text_ends)
        elif type(plain := plain_label(label)) in PLAIN_TYPES:
            return self._find_plain(plain)
        return vertex if vertex < self.count else UNKNOWN

    def _claim(self, vertices: int, slots: int) -> None:
        if vertices > MAX_VERTICES:
            raise InputError(f"{vertices} vertices are more than the limit of {MAX_VERTICES}")
        text = len(self._text) + 8 * vertices if len(self._text_ends) else 0
        nbytes = 8 * vertices + 4 * slots + text
        self.resources.claim(id(self), nbytes, ": the vertices alone take more" * (nbytes > self.resources.cap))

    def _reserve(self, count: int) -> None:
        ids, slots, base, run = self._index
        size = max(len(slots), 1 << (2 * (count - run) - 1).bit_length())
        room = max(len(ids), min(run + size // 2, max(count, MAX_VERTICES)))
        self._claim(room, size)
        self._index = Index(grown(ids, room), np.full(size, UNKNOWN, np.int32), base, run)
        fill_slots(self._index, self.count)

    def _store_text(self, column: Column, vertices: Array, before: int) -> None:
        if self.count == before or (column.text is None and not len(self._text_ends)):
            return
        lengths = np.zeros(self.count - before, np.int64)
        rows = np.flatnonzero((vertices >= before) & (column.ids < LEAST_INTEGER))
        if not len(rows) and not len(self._text_ends):
            return
        if not len(self._text_ends):
            self._text_ends = np.zeros(before + 1, np.int64)
        if column.text is not None:
            lengths[vertices[rows] - before] = column.text.ends[rows] - column.text.starts[rows]
        self._text_ends = grown(self._text_ends, len(self._index.ids) + 1)
        self._text_ends[before + 1 : self.count + 1] = self._text_ends[before] + lengths.cumsum()
        if (needed := int(self._text_ends[self.count])) > len(self._text):
            self.resources.require(needed)
            self._text = grown(self._text, max(needed, 3 * len(self._text) // 2))
        if column.text is not None:
            _copy_text(column.text, rows, vertices, self._text, self._text_ends)

    def _check_text(self, column: Column, vertices: Array) -> None:
        """Two texts with one id would silently become one vertex."""
        if column.text is not None and len(self._text_ends):
            row = _first_mismatch(column.text, column.ids, vertices, self._text, self._text_ends)
            if row != UNKNOWN:
                other = self.names(vertices[row : row + 1])[0]
                raise InputError(
                    f"the labels {column.label(row)!r} and {other!r} have the same 62-bit hash; rename one"
                )


def most_label_bytes(run: int, hashed: int, text_bytes: int) -> int:
    """What a dictionary claims at most, for consecutive numbers and this many other labels."""
    slots = 1 << (2 * hashed - 1).bit_length()
    return (16 if text_bytes else 8) * (run + slots // 2) + 4 * slots + 5 * text_bytes // 2


@kernel
def _find_text(ids: Array, slots: Array, base: int, run: int, label: bytes, text: Array, text_ends: Array) -> int:
    """Only a label that is spelled exactly as it is kept is found."""
    label_id = id_of(label, 0, len(label), False)
    if np.uint64(label_id) - np.uint64(base) < np.uint64(run):
        return label_id - base  # type: ignore[no-any-return]
    vertex = vertex_of(ids, slots, label_id)
    if vertex == UNKNOWN or label_id >= LEAST_INTEGER:
        return vertex
    start = text_ends[vertex]
    if text_ends[vertex + 1] - start != len(label):
        return UNKNOWN
    for i in range(len(label)):
        if text[start + i] != label[i]:
            return UNKNOWN
    return vertex


@kernel
def _copy_text(fields: Fields, rows: Array, vertices: Array, text: Array, ends: Array) -> None:
    data, starts, _ = fields
    for row in rows:
        start, end = ends[vertices[row]], ends[vertices[row] + 1]
        for i in range(end - start):
            text[start + i] = data[starts[row] + i]


@kernel
def _first_mismatch(fields: Fields, ids: Array, vertices: Array, text: Array, text_ends: Array) -> int:
    data, starts, ends = fields
    for row in range(len(ids)):
        if ids[row] < LEAST_INTEGER and vertices[row] != UNKNOWN:
            start, at = np.uint64(text_ends[vertices[row]]), np.uint64(starts[row])
            if text_ends[vertices[row] + 1] - text_ends[vertices[row]] != ends[row] - starts[row]:
                return row
            for i in range(np.uint64(ends[row] - starts[row])):
                if text[start + i] != data[at + i]:
                    return row
    return UNKNOWN
