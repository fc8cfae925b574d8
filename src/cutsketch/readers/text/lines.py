"""Lines of fields that spaces or tabs separate."""

from typing import NamedTuple

import numpy as np

from cutsketch.base.jit import Array, helper, kernel
from cutsketch.updates.labels.names import Fields, byte_view

_SPACE, _TAB, _NEWLINE, _RETURN = b" \t\n\r"


class Lines(NamedTuple):
    """Some lines of an excerpt. Line i has `count[i]` fields, from number `first[i]` on."""

    fields: Fields
    first: Array
    count: Array  # type: ignore[assignment]
    offset: Array  # From the excerpt's first line.

    def where(self, chosen: Array) -> "Lines":
        if chosen.all():
            return self
        return Lines(self.fields, self.first[chosen], self.count[chosen], self.offset[chosen])

    def column(self, index: int) -> Fields:
        chosen = self.first + index
        return Fields(self.fields.data, self.fields.starts.take(chosen), self.fields.ends.take(chosen))

    def initials(self, index: int = 0) -> Array:
        """The first byte of one field of each line, or 0 where the line is too short."""
        initials: Array = self.fields.data.take(self.fields.starts.take(self.first + index, mode="clip"))
        initials[self.count <= index] = 0
        return initials

    def text(self, row: int) -> str:
        return " ".join(self.fields.text(self.first[row] + i) for i in range(min(self.count[row], 8)))[:80]


def split_lines(data: bytes) -> Lines:
    view = byte_view(data)
    fields, lines = _count(view)
    starts, ends, bounds = (np.empty(size + 2, np.int64) for size in (fields, fields, lines))
    _split(view, starts, ends, bounds)
    starts[fields] = 0  # A spare field keeps `initials` in range on an excerpt with none.
    every_field = Fields(view, starts[: fields + 1], ends[: fields + 1])
    return Lines(every_field, bounds[:lines], np.diff(bounds[: lines + 1]), np.arange(lines))


@helper
def _blank(byte: int) -> bool:
    return (byte == _SPACE) | ((byte >= _TAB) & (byte <= _RETURN))


@kernel
def _count(data: Array) -> tuple[int, int]:
    """The fields and the lines of an excerpt, which ends with a newline."""
    fields = lines = 0
    following = data[1:]
    for at in range(len(following)):
        fields += _blank(following[at]) & (not _blank(data[at]))
        lines += data[at] == _NEWLINE
    return fields, lines + 1


@kernel
def _split(data: Array, starts: Array, ends: Array, bounds: Array) -> None:
    # Every store is made and only the counters depend on the byte, so no branch is mispredicted.
    opened = closed = lines = np.uint64(0)
    was_blank = True
    bounds[0] = 0
    for at in range(len(data)):
        blank = _blank(data[at])
        starts[opened] = ends[closed] = at
        opened += np.uint64(was_blank & (not blank))
        closed += np.uint64(blank & (not was_blank))
        bounds[lines + np.uint64(1)] = opened
        lines += np.uint64(data[at] == _NEWLINE)
        was_blank = blank
