"""What each input held, and what that says of the input."""

import functools
from collections.abc import Container
from typing import NamedTuple

from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array
from cutsketch.base.terminal import shown
from cutsketch.readers.text.bad_lines import Skipped
from cutsketch.streams.repeat_signs import directions_may_tell
from cutsketch.streams.row_filters import WithoutEdges
from cutsketch.streams.stream import Stream
from cutsketch.updates.batch import Batch
from cutsketch.updates.repeats import Repeat
from cutsketch.updates.totals import StreamTotals, totals_of

_A_ROW_IN_RANGE = "a row in range"


class Counted(NamedTuple):
    """One batch, or one share of an input, counted."""

    position: int  # Of its input.
    totals: StreamTotals  # Of the records that the reader gave, before any transform.
    sightings: frozenset[object]  # Of what the user's flags name: a time in range, a pair.
    deletes: bool = False
    directions: Array | None = None  # A sample, for the stream's `RepeatSigns`.
    skipped: Skipped | None = None  # Of a whole input or share, which another machine read.


class InputTotals:
    """The counts of each input, in one pass. `among_others` says that the stream is part of one with more inputs."""

    def __init__(self, stream: Stream, *, among_others: bool = False) -> None:
        answers_for_some = stream.compares_directions and bool(stream.options.rows.flags or stream.options.live)
        self._takes_fingerprints = among_others or len(stream.inputs) > 1 or answers_for_some
        self._deleting = set[int]()  # Positions.
        self._stream, self._by_input = stream, [StreamTotals()] * len(stream.inputs)
        self._position, self._sightings = 0, frozenset[object]()
        self._skipped_elsewhere: dict[int, Skipped] = {}
        self._without = next((each for each in stream.transforms if isinstance(each, WithoutEdges)), None)

    @property
    def updates(self) -> int:
        return sum(totals.updates for totals in self._by_input)

    @property
    def share_read(self) -> float | None:
        """None if some input's size is unknown."""
        sizes = [each.size for each in self._stream.inputs]
        done = sum(sizes[: self._position]) + self._stream.inputs[self._position].done
        return min(done / sum(sizes), 1.0) if all(sizes) else None

    def count(self, position: int, read: Batch, transformed: Batch) -> Counted:
        """The part that runs on any thread. Fingerprints are taken only where parts could differ from the whole."""
        stream, source = self._stream, self._stream.inputs[position]
        totals = totals_of(read) if self._takes_fingerprints else StreamTotals()
        sightings: set[object] = {_A_ROW_IN_RANGE} if transformed.size else set()
        if self._without is not None:
            sightings |= self._without.named_in(read)
        deletes = position in self._deleting or ((source.has_operations or source.may_delete_late) and read.deletes)
        is_sampled = stream.compares_directions and not stream.signs.is_complete
        is_sampled = is_sampled and directions_may_tell(source, weighted=stream.has_capacities)
        directions = stream.signs.sample_of(read) if is_sampled else None
        return Counted(position, totals._replace(updates=read.size), frozenset(sightings), deletes, directions)

    def reach(self, position: int) -> None:
        """Of the input that is being read."""
        self._position = position

    def add(self, counted: Counted) -> None:
        self._by_input[counted.position] = self._by_input[counted.position].plus(counted.totals)
        self._sightings |= counted.sightings
        if counted.deletes:
            self._deleting.add(counted.position)
        if counted.totals.updates:
            self._stream.signs.note_rows(counted.position, deletes=counted.deletes, sample=counted.directions)
        if counted.skipped is not None:
            before = self._skipped_elsewhere.get(counted.position, Skipped())
            self._skipped_elsewhere[counted.position] = before.plus(counted.skipped)

    def counts(self) -> list[Counted]:
        """All that was added, one for each input, for other totals to add."""
        sample = self._stream.signs.sample
        return [
            Counted(i, totals, self._sightings, i in self._deleting, sample, each.skips.so_far if each.skips else None)
            for i, (each, totals) in enumerate(zip(self._stream.inputs, self._by_input, strict=True))
        ]

    def finish(self, unchecked: Container[int] | None = None) -> None:
        """Let each format check its own count of records, and refuse what cannot be meant.

        Where other machines have checked some inputs, `unchecked` has the positions of the rest.
        """
        total = functools.reduce(StreamTotals.plus, self._by_input, StreamTotals())
        for position, (each, totals) in enumerate(zip(self._stream.inputs, self._by_input, strict=True)):
            if each.skips:
                if position in self._skipped_elsewhere:
                    each.skips.adopt(self._skipped_elsewhere[position])
                each.skips.close(totals.updates)
            if unchecked is None or position in unchecked:
                each.finish(totals.updates)
            if not totals.updates and each.path and each.declared is None:
                each.note(f"{each.name}: there are no edges in it")
        if self._stream.compares_directions:
            self._stream.signs.note_the_end(self._repeats_of_whole_inputs())
        self._check_what_flags_name(total)
        self._refuse_one_way_deletions(total)

    def _repeats_of_whole_inputs(self) -> Repeat:
        """One that lists every edge both ways, and one that is a copy of another, speak against counting."""
        filled = [totals for totals in self._by_input if totals.net > 0]
        has_a_copy = len(set(filled)) < len(filled)
        shown = Repeat.SAME if any(totals.two_way for totals in filled) else Repeat.NOTHING
        return shown | Repeat.UNKNOWN | Repeat.COPIED if has_a_copy else shown

    def _check_what_flags_name(self, total: StreamTotals) -> None:
        options, inputs = self._stream.options, self._stream.inputs
        for u, v in options.rows.without_edge if self._without else ():
            if (u, v) not in self._sightings:
                raise InputError(f"--without-edge: no row joins {shown(u)} and {shown(v)}; labels must match exactly")
        if inputs and options.delete_value is not None and not self._deleting:
            inputs[0].note(f"no row has the --delete-value {options.delete_value!r}, so nothing was deleted")
        if total.updates and _A_ROW_IN_RANGE not in self._sightings:
            inputs[0].note("no row has a time in the range that was asked for")

    def _refuse_one_way_deletions(self, total: StreamTotals) -> None:
        """They would leave every edge that they mean to delete."""
        stream = self._stream
        if total.two_way or stream.options.rows.events != "auto" or stream.loses_directions:
            return
        for each, totals in zip(stream.inputs, self._by_input, strict=True):
            one_way = (stream.inputs[i] for i in sorted(self._deleting) if not _is_balanced(self._by_input[i]))
            if totals.two_way and (other := next(one_way, None)):
                raise InputError(
                    f"{each.name} lists every edge in both directions, but {other.name} does not delete them so; "
                    "pass --events latest if one row deletes an edge, or --events count if it deletes one direction"
                )


def _is_balanced(totals: StreamTotals) -> bool:
    return totals.forward == totals.backward
