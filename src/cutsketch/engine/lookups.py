"""Extra passes that look something up for a message or a witness: the line of a pair, the text of an id."""

import contextlib
import functools
import operator
from collections.abc import Iterator

import numpy as np

from cutsketch.base.errors import NegativeCount, RepeatedPair
from cutsketch.base.jit import Array
from cutsketch.engine.job import Job
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.ids import LEAST_INTEGER
from cutsketch.updates.labels.names import Label, Pair, Place, column_of
from cutsketch.updates.passes import Folding, Pass, ReadNotes


@contextlib.contextmanager
def locating_bad_pairs(job: Job) -> Iterator[None]:
    """Say where a count fell below zero, or where a pair is repeated."""
    try:
        yield
    except NegativeCount as error:
        is_a_log = job.stream().is_a_link_log and not job.saved
        advice = "; under --events latest such a `down` is harmless" if is_a_log else ""
        raise NegativeCount(error.pair, error.count, _where(job, error.pair, range(2**62)), advice) from None
    except RepeatedPair as error:
        advice = ", and then leave out --weighted" if job.options.weighted else ""
        raise RepeatedPair(error.pair, _where(job, error.pair, range(-(2**62), 2)), advice) from None


def _where(job: Job, pair: Pair, usual: range) -> str:
    """At which line the pair's count left its usual range, if the input can be read again here; or else in what."""
    stream = job.stream()
    where = ", ".join([*map(str, job.saved), *(each.name for each in stream.inputs)])
    if stream.replayable and job.passes_left and not job.saved and job.client is None:
        return job.executor.run(_UnusualCount(pair, usual), stream) or where
    return where


def names_of(job: Job, ids: Array) -> list[Label | None]:
    """The labels of ids that no dictionary kept. Text takes a pass, and is None where there can be none."""
    names: dict[int, Label] = {each: each for each in ids[ids >= LEAST_INTEGER].tolist()}
    if (ids < LEAST_INTEGER).any() and job.stream().replayable and job.passes_left:
        finding = Folding[dict[int, Label]](functools.partial(_text_of, ids[ids < LEAST_INTEGER]), operator.or_, {})
        names |= job.executor.run(finding, job.stream())
    return [names.get(each) for each in ids.tolist()]


def _text_of(wanted: Array, batch: Batch) -> dict[int, Label]:
    found: dict[int, Label] = {}
    for column in (batch.sources, batch.targets):
        rows = np.flatnonzero(np.isin(column.ids, wanted))
        firsts = rows[np.unique(column.ids[rows], return_index=True)[1]]
        found |= {int(column.ids[row]): column.label(row) for row in firsts}
    return found


class _UnusualCount(Pass[tuple[Batch, Array], str | None]):
    """Where a pair's count last left a range."""

    def __init__(self, pair: Pair, usual: range) -> None:
        self._low, self._high = sorted(column_of(list(pair), "pair").ids)
        self._count, self._usual = 0, usual
        self._last: tuple[Place, int] | None = None

    def prepare(self, batch: Batch) -> tuple[Batch, Array]:
        u, v = batch.sources.ids, batch.targets.ids
        return batch, np.flatnonzero((np.minimum(u, v) == self._low) & (np.maximum(u, v) == self._high))

    def add(self, prepared: list[tuple[Batch, Array]]) -> None:
        for batch, rows in prepared:
            for row in rows:
                before, self._count = self._count, self._count + int(batch.deltas[row])
                if before in self._usual and self._count not in self._usual:
                    self._last = batch.place, row

    def finish(self, notes: ReadNotes) -> str | None:
        return self._last and self._last[0](self._last[1])
