"""Linear summaries that take the pairs for which the filter's list has no room."""

import dataclasses
import functools
import threading
from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from cutsketch.base.edges import Edges, no_edges
from cutsketch.base.jit import Array
from cutsketch.base.keyed import Keyed, slices
from cutsketch.base.limits import MAX_K
from cutsketch.base.memory.resources import Resources
from cutsketch.base.saved import Saved
from cutsketch.base.settings import Settings
from cutsketch.sketch.pair_table import PairTable
from cutsketch.summaries.base import Certificate, checked, merge_remote
from cutsketch.summaries.certifiers import NewEdges
from cutsketch.summaries.kinds import summary_for
from cutsketch.updates.repeats import RepeatRule

_AT_ONCE = 1 << 16


class SummedPairs(NamedTuple):
    """The pairs of one pass, each once and with its whole count."""

    edges: NewEdges
    pairs: int
    trust: Certificate  # All but the edges.


class Store(Protocol):
    """A linear summary of pairs."""

    takes_any_thread: bool

    @property
    def nbytes(self) -> int: ...

    def add(self, pairs: Keyed) -> None: ...

    def summed(self) -> SummedPairs | None:
        """None if they are too many. Raises `BadCount`."""

    def contents(self) -> Any:
        """For a store on another machine that was made alike."""

    def merge(self, contents: Any) -> None: ...


class TableStore:
    """One peeling table, which takes only so many pairs."""

    takes_any_thread = True

    def __init__(self, capacity: int, salt: int, n: int) -> None:
        self._table, self._n, self._lock = PairTable(capacity, salt), n, threading.Lock()

    @property
    def nbytes(self) -> int:
        return self._table.nbytes

    def add(self, pairs: Keyed) -> None:
        with self._lock:
            self._table.add(pairs)

    def contents(self) -> tuple[Array, Array]:
        return self._table.contents()

    def merge(self, contents: tuple[Array, Array]) -> None:
        self._table.merge(contents)

    def summed(self) -> SummedPairs | None:
        if (pairs := self._table.peel(self._n)) is None:
            return None

        def in_parts(most: int, *, spread: bool = False) -> Iterator[Edges]:
            return (pairs.select(part).edges() for part in slices(pairs.size, most, spread=spread))

        return summed_pairs(in_parts, Certificate(no_edges(), "verified", None, whole=True))


class SketchStore:
    """The one-pass sketch, which takes any number of pairs."""

    takes_any_thread = False

    def __init__(self, settings: Settings, k: int, rule: RepeatRule, ids: Array, resources: Resources) -> None:
        self._k, self._repeat_rule, self._ids = min(k, MAX_K), rule, ids
        self._blank = functools.partial(summary_for, dataclasses.replace(settings, k=self._k, insert_only=False))
        self._summary, self._resources = self._blank(resources), resources

    @property
    def nbytes(self) -> int:
        return self._summary.nbytes

    def add(self, pairs: Keyed) -> None:
        self._summary.add([pairs.edges()], self._ids)

    def contents(self) -> Saved:
        return self._summary.saved(self._ids)

    def merge(self, contents: Saved) -> None:
        same_number = np.arange(len(self._ids), dtype=np.int32)
        merge_remote(self._summary, self._blank, contents, same_number, self._ids, self._resources)

    def summed(self) -> SummedPairs:
        recovered = self._summary.recover(self._ids, self._k, self._repeat_rule)
        edges = recovered.edges

        def in_parts(most: int, *, spread: bool = False) -> Iterator[Edges]:
            for part in slices(edges.size, most, spread=spread):
                yield Edges(*(np.ascontiguousarray(column[part]) for column in edges))

        return summed_pairs(in_parts, recovered._replace(edges=no_edges()))


def summed_pairs(edges: NewEdges, trust: Certificate) -> SummedPairs:
    """Go through the edges once, to refuse a bad count before any is used."""
    pairs, largest_count = 0, trust.largest_count
    for part in map(checked, edges(_AT_ONCE)):
        pairs, largest_count = pairs + part.size, int(part.weight.max(initial=largest_count))
    return SummedPairs(edges, pairs, trust._replace(largest_count=largest_count))
