"""One loop for components, bridges and k-edge connectivity. With k = 1 it is Boruvka's algorithm.

Merge what the known edges prove k-edge-connected, ask each class for more of the edges that leave it,
and repeat. When no class has any left, every edge between classes is known, so the known edges have
every cut below k.
"""

import numpy as np

from cutsketch.base.edges import Edges, join
from cutsketch.base.errors import InputError, Undecided
from cutsketch.base.jit import Array
from cutsketch.base.limits import MAX_COUNT
from cutsketch.base.memory.resources import Resources
from cutsketch.graph.adjacency import contract, distinct
from cutsketch.graph.classes import edge_classes
from cutsketch.graph.forest import Partition, singletons
from cutsketch.graph.scan import contract_connected, thin
from cutsketch.sketch.boundary import NO_GROUP, OPEN, OVERFLOWED, Tables
from cutsketch.summaries.base import checked, question_bytes, work_bytes
from cutsketch.updates.repeats import RepeatRule

# A round about halves the classes, so a sound sketch hardly ever takes more.
_USUAL_ROUNDS = 64


class Recovery:
    """A certificate that is being peeled from tables, round by round."""

    def __init__(
        self, n: int, known: Edges, k: int, rule: RepeatRule, resources: Resources, classes: Partition | None = None
    ) -> None:
        self.n, self.k, self.repeat_rule, self.resources = n, k, rule, resources
        resources.require(known.nbytes + question_bytes(n, known.size, k))
        self.known, self.kept = known, thin(n, checked(known), k)
        self.classes = classes or singletons(n)
        # A vertex closes with its class, once that class's whole boundary is known.
        self.open = np.ones(n, np.bool_)
        self._anchor: int | None = None  # A vertex whose class is never asked.
        self._merge_proven()

    @property
    def finished(self) -> bool:
        return self.classes.parts < 2 or not self.open.any()

    def ask_only(self, has_tables: Array) -> None:
        """An unknown edge has tables at both ends. So one class need not be asked: the others find its edges."""
        self.open &= has_tables
        part = self.classes.part
        self._anchor = int((part == np.bincount(part[has_tables]).argmax()).argmax())
        self._close_the_anchor()

    def subtract(self, listed: Edges) -> None:
        """Before any round: every listed edge with an open end, of which `kept` has those that matter."""
        self.known = listed

    def run(self, tables: Tables) -> None:
        rounds = 0
        while not self.finished:
            is_stuck = not self.ask(tables) and not self.finished and not self._merge_exactly()
            if is_stuck and not self.ask(tables, untangle=True):
                raise undecided()
            rounds += 1
            insist_on_progress(self.n, self.known, rounds)

    def ask(self, tables: Tables, *, untangle: bool = False) -> bool:
        """One round. Say whether it found an edge."""
        group = np.where(self.open, self.classes.part, np.int32(NO_GROUP))
        found, status = ask_groups(tables, group, self.known, 2 * self.k + 2, self.resources, untangle=untangle)
        self.open[self.open] = status[group[self.open]] == OPEN
        if found.size:
            self.resources.require(2 * self.known.nbytes + work_bytes(self.n, self.kept.size + found.size))
            self.known, self.kept = join([self.known, found]), thin(self.n, join([self.kept, found]), self.k)
            self._merge_proven()
        return found.size > 0

    def _between_classes(self) -> Edges:
        edges = self.repeat_rule.capacities(self.kept)
        return edges if self.classes.parts == self.n else contract(edges, *self.classes)

    def _merge_proven(self) -> None:
        self.classes = self.classes.then(contract_connected(self.classes.parts, self._between_classes(), self.k)[0])
        self._close_the_anchor()

    def _close_the_anchor(self) -> None:
        if self._anchor is not None:
            self.open &= self.classes.part != self.classes.part[self._anchor]

    def _merge_exactly(self) -> bool:
        """For when it is stuck: scans miss some k-connected pairs, and a new class is a new cut to try."""
        before = self.classes.parts
        self.classes = self.classes.then(edge_classes(before, self._between_classes(), self.k))
        self._close_the_anchor()
        return self.classes.parts < before


def ask_groups(
    tables: Tables, group: Array, known: Edges, enough: int, resources: Resources, *, untangle: bool = False
) -> tuple[Edges, Array]:
    """New edges out of the groups, each once and with a lawful count, and what became of each group."""
    found, status = tables.peel(group, known, enough, resources, untangle=untangle)
    resources.require(work_bytes(len(group), found.size))
    found = checked(distinct(len(group), found))
    if (status == OVERFLOWED).any():
        raise InputError(f"some pair's count is far past the limit of {MAX_COUNT}, so the sketch cannot hold it")
    return found, status


def insist_on_progress(n: int, known: Edges, rounds: int) -> None:
    """Known edges are subtracted. One that turns up again is in the wrong row, and would do so for ever."""
    if rounds > _USUAL_ROUNDS and distinct(n, known).size < known.size:
        raise InputError("the sketch is damaged: an edge stays in its tables after it is taken out")


def undecided() -> Undecided:
    return Undecided(
        "undecided: the sketch could not be decoded. This is rare and depends on the seed: sketch the stream "
        "again with another --seed, or for edges with a larger -k, which has larger tables"
    )
