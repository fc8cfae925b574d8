"""The dictionary that numbers labels in their order of arrival."""

from typing import Any, NamedTuple

import numpy as np

from cutsketch.base.arrays import grown
from cutsketch.base.errors import InputError, UnknownVertex
from cutsketch.base.jit import Array, kernel
from cutsketch.base.keyed import slices
from cutsketch.base.limits import MAX_VERTICES
from cutsketch.base.memory.resources import Resources
from cutsketch.base.saved import Saved, Take, insist
from cutsketch.base.words import same_bytes
from cutsketch.updates.labels.ids import LEAST_INTEGER, NO_ROW, id_of
from cutsketch.updates.labels.index import UNKNOWN, Index, add_all, fill_slots, find_all, find_id, vertex_of
from cutsketch.updates.labels.names import (
    PLAIN_TYPES,
    Column,
    Declared,
    Fields,
    Label,
    byte_view,
    column_of,
    plain_label,
)
from cutsketch.updates.labels.order import in_order
from cutsketch.updates.labels.text import Texts, first_mismatch, names_of, pack

_FEW = 16  # So few labels are named sooner one by one.


class _Contents(NamedTuple):
    """A dictionary's arrays. Vertex x has the text from text_ends[x] to text_ends[x + 1], if any label is text."""

    vertices: int
    by_id: Index
    text: Array
    text_ends: Array


def _no_contents() -> _Contents:
    index = Index(np.empty(0, np.int64), np.full(2, UNKNOWN, np.int32), 0, 0)
    return _Contents(0, index, np.empty(0, np.uint8), np.empty(0, np.int64))


class Labels:
    """The dictionary that numbers labels in their order of arrival."""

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

    @property
    def longest_text(self) -> int:
        return int(np.diff(self._text_ends[: self.count + 1]).max(initial=0))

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
        if vertices is None:
            vertices = np.full(len(column.ids), UNKNOWN, np.int32)
        elif column.text is not None:  # The text of those that were found has been compared.
            rows = np.flatnonzero(vertices == UNKNOWN)
            vertices[rows] = self.add(column.select(rows))
            return vertices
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
        return Column(self.ids, Texts(self._text, self._text_ends[: self.count + 1]).fields)

    def names(self, vertices: Array) -> list[Label]:
        column = self.column()
        return list(map(column.label, vertices.tolist())) if len(vertices) < _FEW else names_of(column.select(vertices))

    def in_order(self, vertices: Array) -> Array:
        """The positions that sort these vertices by label."""
        return in_order(self.column().select(vertices), self.resources)

    def ranks(self, vertices: Array) -> tuple[Array, Array]:
        """The distinct vertices in order of label, and the place of each given one among them."""
        place = np.zeros(self.count, np.int32)
        place[vertices] = 1
        distinct = np.flatnonzero(place).astype(np.int32)
        ordered = distinct[self.in_order(distinct)]
        place[ordered] = np.arange(len(ordered), dtype=np.int32)
        return ordered, place[vertices].astype(np.int64)

    def all_in_order(self) -> Array:
        """Every vertex, sorted by label."""
        if len(self._text_ends):
            return in_order(self.column(), self.resources)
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
        self.resources.claim(
            id(self), nbytes, (": the vertices alone take more" if nbytes > self.resources.cap else "")
        )

    def _reserve(self, count: int) -> None:
        ids, slots, base, run = self._index
        size = max(len(slots), 1 << (2 * (count - run) - 1).bit_length())
        room = max(len(ids), min(run + size // 2, max(count, MAX_VERTICES)))
        self._claim(room, size)
        self._index = Index(grown(ids, room), np.full(size, UNKNOWN, np.int32), base, run)
        fill_slots(self._index, self.count)

    def _store_text(self, column: Column, vertices: Array, before: int) -> None:
        """Of the vertices from `before` on. That of an integer is empty."""
        if self.count == before or (column.text is None and not len(self._text_ends)):
            return
        rows = np.flatnonzero((vertices >= before) & (column.ids < LEAST_INTEGER))
        if not len(rows) and not len(self._text_ends):
            return
        if not len(self._text_ends):
            self._text_ends = np.zeros(before + 1, np.int64)
        new = Fields(byte_view(b""), *np.zeros((2, self.count - before), np.int64))
        if column.text is not None:
            new, places = new._replace(data=column.text.data), vertices[rows] - before
            _, new.starts[places], new.ends[places] = column.text.select(rows)
        self._text_ends = grown(self._text_ends, len(self._index.ids) + 1)
        self._text_ends[before + 1 : self.count + 1] = self._text_ends[before] + new.lengths.cumsum()
        if (needed := int(self._text_ends[self.count])) > len(self._text):
            self.resources.require(needed)
            self._text = grown(self._text, max(needed, 3 * len(self._text) // 2))
        pack(new, Texts(self._text, self._text_ends[before:]))

    def _check_text(self, column: Column, vertices: Array) -> None:
        """Two texts with one id would silently become one vertex."""
        if column.text is not None and len(self._text_ends):
            row = first_mismatch(column.text, column.ids, vertices, Texts(self._text, self._text_ends))
            if row != NO_ROW:
                other = self.names(vertices[row : row + 1])[0]
                raise InputError(
                    f"the labels {column.label(row)!r} and {other!r} have the same 62-bit hash; rename one"
                )


USUAL_LABEL_BYTES = 13  # Of an integer: its id, and between none and 16 bytes of hash table.


def most_label_bytes(run: int, hashed: int, text_bytes: int) -> int:
    """What a dictionary claims at most, for consecutive numbers and this many other labels."""
    slots = 1 << (2 * hashed - 1).bit_length()
    return (16 if text_bytes else 8) * (run + slots // 2) + 4 * slots + 5 * text_bytes // 2


@kernel
def _find_text(ids: Array, slots: Array, base: int, run: int, label: Any, text: Array, text_ends: Array) -> int:
    """The label is bytes, and is found only if it is spelled exactly as it is kept."""
    label_id = id_of(label, 0, len(label), False)
    if np.uint64(label_id) - np.uint64(base) < np.uint64(run):
        return label_id - base  # type: ignore[no-any-return]
    vertex = vertex_of(ids, slots, label_id)
    if vertex == UNKNOWN or label_id >= LEAST_INTEGER:
        return vertex
    start = text_ends[vertex]
    is_the_same = text_ends[vertex + 1] - start == len(label) and same_bytes(text, start, label, 0, len(label))
    return vertex if is_the_same else UNKNOWN
