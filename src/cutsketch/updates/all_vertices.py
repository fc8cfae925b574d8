"""The vertices of a stream, known before it is read."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cutsketch.base.errors import InputError
from cutsketch.base.hashing import tokens
from cutsketch.base.jit import Array
from cutsketch.base.memory.resources import Resources
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.names import Column, Declared, Place

_BYTES_TO_CHECK_A_LABEL = 18
_LEAST_BYTES_TO_CHECK, _MOST_BYTES_TO_CHECK = 1 << 20, 1 << 28


class Membership(NamedTuple):
    """The little that a pass needs of `AllVertices`, to notice a vertex that is not among them."""

    ranges: list[range]
    only_ranges: bool = True
    size: int = 0

    def check(self, column: Column, held: Array, find: Callable[[Column], tuple[Array, bool]], place: Place) -> None:
        """Refuse a label that was not declared. Among listed labels only the sampled can be checked."""
        stranger = ~self.in_ranges(column.ids)
        if not self.only_ranges:
            stranger &= held
            stranger[stranger] = find(column.select(stranger))[0] < 0
        if stranger.any():
            row = int(stranger.argmax())
            raise InputError(
                f"{place(row)}: {column.label(row)!r} is not among the {self.size} declared vertices. A sample needs "
                "them all in advance: --vertices N declares 0 to N - 1, and --vertices FILE lists labels"
            )

    def in_ranges(self, ids: Array) -> Array:
        inside = np.zeros(len(ids), np.bool_)
        for each in self.ranges:
            inside |= (ids >= each.start) & (ids < each.stop)
        return inside


class AllVertices:
    """The declared vertices or, where none are and the input is short, those `seen` in a first look.

    `declared` gives them afresh at each call, so that a long list is never held.
    """

    def __init__(self, declared: Callable[[], Iterator[Declared]], seen: list[Column] | None = None) -> None:
        self._declared, self._seen = declared, seen
        self.notices = (
            () if seen is None else ("no --vertices was given, so this short input was first read to count them",)
        )
        spans = sorted((each.start, each.stop) for each in declared() if isinstance(each, range) and each)
        ranges: list[range] = []
        for start, stop in spans:
            if ranges and start <= ranges[-1].stop:
                start, stop = ranges[-1].start, max(stop, ranges.pop().stop)
            ranges.append(range(start, stop))
        self.membership = Membership(ranges)
        if seen is None:
            listed = sum(len(each.ids) for each in self._listed())
        else:
            labels = Labels(Resources())
            for column in seen:
                labels.add(column)
            listed = labels.count
        self.size = listed + sum(each.stop - each.start for each in ranges)
        self.membership = Membership(ranges, not listed, self.size)

    def vertices(self) -> Iterator[Declared]:
        yield from self.membership.ranges
        yield from self._listed() if self._seen is None else self._seen

    @property
    def is_complete(self) -> bool:
        """Whether a pass is sure to notice a vertex that was not declared."""
        return self.membership.only_ranges or self._seen is not None

    def check_listed_once(self, room: int) -> None:
        """A repeated label would be counted twice. The list is gone through in as many shares as fit in the room."""
        if self.is_complete:
            return
        shares = -(-_BYTES_TO_CHECK_A_LABEL * self.size // max(min(room, _MOST_BYTES_TO_CHECK), _LEAST_BYTES_TO_CHECK))
        for share in range(shares):
            ids = np.concatenate(
                [each.ids[tokens(each.ids, 0) % np.uint64(shares) == share] for each in self._listed()]
            )
            ids.sort()
            for repeated in ids[1:][ids[1:] == ids[:-1]][:1]:
                column = next(each for each in self._listed() if repeated in each.ids)
                label = column.label(int((column.ids == repeated).argmax()))
                raise InputError(f"the declared vertices list {label!r} twice; list each once in --vertices")

    def _listed(self) -> Iterator[Column]:
        columns = (each for each in self._declared() if isinstance(each, Column))
        return (column.select(~self.membership.in_ranges(column.ids)) for column in columns)
