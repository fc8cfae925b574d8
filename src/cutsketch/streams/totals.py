"""What each input held, and what that says of the input."""

import functools
from collections.abc import Container
from typing import NamedTuple

from cutsketch.streams.stream import Stream
from cutsketch.updates.batch import Batch
from cutsketch.updates.tally import PARTLY_TWO_WAY, Tally, tally_of


class Counted(NamedTuple):
    """One batch, or one share of an input, counted."""

    position: int  # Of its input.
    tally: Tally  # Its `updates` are the records that the reader gave, before any transform.
    has_the_delete_value: bool


class Totals:
    """Of one pass. `among_others` says that the stream is part of one with several inputs."""

    def __init__(self, stream: Stream, *, among_others: bool = False) -> None:
        self._takes_fingerprints = among_others or len(stream.inputs) > 1
        self._stream, self._tallies = stream, [Tally()] * len(stream.inputs)
        self._position, self._saw_the_delete_value = 0, False

    @property
    def updates(self) -> int:
        return sum(tally.updates for tally in self._tallies)

    @property
    def share_read(self) -> float | None:
        """None if some input's size is unknown."""
        sizes = [each.size for each in self._stream.inputs]
        done = sum(sizes[: self._position]) + self._stream.inputs[self._position].done
        return min(done / sum(sizes), 1.0) if all(sizes) else None

    def count(self, position: int, read: Batch, transformed: Batch) -> Counted:
        """The part that runs on any thread. Fingerprints are taken only where inputs could disagree."""
        tally = tally_of(transformed) if self._takes_fingerprints else Tally()
        has_the_delete_value = self._stream.options.delete_value is not None and read.deletes
        return Counted(position, tally._replace(updates=read.size), has_the_delete_value)

    def add(self, counted: Counted) -> None:
        self._position = counted.position
        self._tallies[counted.position] = self._tallies[counted.position].plus(counted.tally)
        self._saw_the_delete_value |= counted.has_the_delete_value

    def counts(self) -> list[Counted]:
        """All that was added, one for each input, for other totals to add."""
        return [Counted(position, tally, self._saw_the_delete_value) for position, tally in enumerate(self._tallies)]

    def finish(self, unchecked: Container[int] | None = None) -> None:
        """Let each format check its own count of records, and note what looks wrong.

        Where other machines have checked some inputs, `unchecked` has the positions of the rest.
        """
        total, delete_value = functools.reduce(Tally.plus, self._tallies, Tally()), self._stream.options.delete_value
        for position, (each, tally) in enumerate(zip(self._stream.inputs, self._tallies, strict=True)):
            if unchecked is None or position in unchecked:
                each.finish(tally.updates)
            if tally.two_way and not total.two_way:
                each.note(f"{each.name} {PARTLY_TWO_WAY}")
            if not tally.updates and each.path and each.declared is None:
                each.note(f"{each.name}: warning: there are no edges in it")
            if delete_value is not None and not self._saw_the_delete_value:
                each.note(f"warning: no row has the --delete-value {delete_value!r}, so nothing was deleted")
