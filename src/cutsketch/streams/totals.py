"""What each input held, and what that says of the input."""

import functools
from collections.abc import Container, Iterator
from typing import NamedTuple

from cutsketch.base.terminal import shown
from cutsketch.readers.bad_lines import Skipped
from cutsketch.streams.row_filters import WithoutEdges
from cutsketch.streams.stream import Stream
from cutsketch.updates.batch import Batch
from cutsketch.updates.tally import PARTLY_TWO_WAY, Tally, tally_of

_THE_DELETE_VALUE, _A_ROW_IN_RANGE = "the delete value", "a row in range"


class Counted(NamedTuple):
    """One batch, or one share of an input, counted."""

    position: int  # Of its input.
    tally: Tally  # Its `updates` are the records that the reader gave, before any transform.
    sightings: frozenset[object]  # Of what the user's flags name: the delete value, a time in range, a pair.
    skipped: Skipped | None = None  # Of a whole input or share, which another machine read.


class Totals:
    """Of one pass. `among_others` says that the stream is part of one with several inputs."""

    def __init__(self, stream: Stream, *, among_others: bool = False) -> None:
        self._takes_fingerprints = among_others or len(stream.inputs) > 1
        self._stream, self._tallies = stream, [Tally()] * len(stream.inputs)
        self._position, self._sightings = 0, frozenset[object]()
        self._skipped_elsewhere: dict[int, Skipped] = {}
        self._without = next((each for each in stream.transforms if isinstance(each, WithoutEdges)), None)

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
        sightings: set[object] = {_A_ROW_IN_RANGE} if transformed.size else set()
        if self._stream.options.delete_value is not None and read.deletes:
            sightings.add(_THE_DELETE_VALUE)
        if self._without is not None:
            sightings |= self._without.named_in(read)
        return Counted(position, tally._replace(updates=read.size), frozenset(sightings))

    def add(self, counted: Counted) -> None:
        self._position = counted.position
        self._tallies[counted.position] = self._tallies[counted.position].plus(counted.tally)
        self._sightings |= counted.sightings
        if counted.skipped is not None:
            before = self._skipped_elsewhere.get(counted.position, Skipped())
            self._skipped_elsewhere[counted.position] = before.plus(counted.skipped)

    def counts(self) -> list[Counted]:
        """All that was added, one for each input, for other totals to add."""
        return [
            Counted(position, tally, self._sightings, each.skips.so_far if each.skips else None)
            for position, (each, tally) in enumerate(zip(self._stream.inputs, self._tallies, strict=True))
        ]

    def finish(self, unchecked: Container[int] | None = None) -> None:
        """Let each format check its own count of records, and note what looks wrong.

        Where other machines have checked some inputs, `unchecked` has the positions of the rest.
        """
        total = functools.reduce(Tally.plus, self._tallies, Tally())
        for position, (each, tally) in enumerate(zip(self._stream.inputs, self._tallies, strict=True)):
            if each.skips:
                if position in self._skipped_elsewhere:
                    each.skips.adopt(self._skipped_elsewhere[position])
                each.skips.close(tally.updates)
            if unchecked is None or position in unchecked:
                each.finish(tally.updates)
            if tally.two_way and not total.two_way:
                each.note(f"{each.name} {PARTLY_TWO_WAY}")
            if not tally.updates and each.path and each.declared is None:
                each.note(f"{each.name}: warning: there are no edges in it")
            for warning in self._unseen(total):
                each.note(f"warning: {warning}")

    def _unseen(self, total: Tally) -> Iterator[str]:
        """What a flag names and no row has is likely to be a slip."""
        options = self._stream.options
        if options.delete_value is not None and _THE_DELETE_VALUE not in self._sightings:
            yield f"no row has the --delete-value {options.delete_value!r}, so nothing was deleted"
        if total.updates and _A_ROW_IN_RANGE not in self._sightings:
            yield "no row has a time in the range that was asked for"
        for u, v in options.rows.without_edges if self._without else ():
            if (u, v) not in self._sightings:
                yield f"no row joins {shown(u)} and {shown(v)}, so that --without-edge changes nothing"
