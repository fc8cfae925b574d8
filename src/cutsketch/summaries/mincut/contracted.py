"""The edge sketch of a contracted graph, whose recovered edges keep their own ends."""

import math

import numpy as np

from cutsketch.base.edges import Edges, no_edges
from cutsketch.base.jit import Array
from cutsketch.base.memory.resources import Resources
from cutsketch.base.saved import Saved, Take
from cutsketch.graph.forest import Partition
from cutsketch.sketch.block import empty_block
from cutsketch.sketch.boundary import Sums, Tables, fold_edges
from cutsketch.sketch.cells import LANES, add_tables
from cutsketch.sketch.shapes import ENTRY_BYTES, tuned_shape
from cutsketch.summaries.base import Certificate
from cutsketch.summaries.linear.edge import EdgeRows
from cutsketch.summaries.linear.recovery import Recovery
from cutsketch.updates.repeats import RepeatRule

_ALWAYS_AFFORDABLE_BYTES = 1 << 20


class ContractedSketch:
    """A sketch with one row a class. Where that would outweigh the stream, the vertices keep rows of their own."""

    def __init__(self, classes: Partition, k: int, updates: int, salt: int, resources: Resources) -> None:
        self.classes, self.resources = classes, resources
        shape = tuned_shape(min(k, max(updates, 1)), salt)
        self.shape = shape._replace(levels=2 + max(0, math.ceil(math.log(max(updates / k, 1), 4))))
        nbytes = classes.parts * self.shape.levels * shape.table_bytes
        self._own_rows = None
        if nbytes > max(2 * ENTRY_BYTES * updates, _ALWAYS_AFFORDABLE_BYTES):
            self._own_rows, nbytes = EdgeRows(shape, shape.break_even, resources), 0
        resources.claim(id(self), nbytes)
        starts = np.arange(classes.parts + 1) * self.shape.levels
        self._sums = Sums(0, starts, np.zeros(nbytes // LANES, np.uint32), np.zeros(classes.parts, np.uint64))

    @property
    def nbytes(self) -> int:
        return self._own_rows.nbytes if self._own_rows else self._sums.cells.nbytes + self._sums.fingerprints.nbytes

    def add(self, parts: list[Edges], ids: Array) -> None:
        if self._own_rows:
            self._own_rows.add([part.crossing(self.classes.part) for part in parts], ids)
            return
        depth = np.full(len(ids), self.shape.levels, np.uint8)
        for part in parts:
            fold_edges(self._sums, part, 1, self.classes.part, depth, ids, self.shape)

    def saved(self, ids: Array) -> Saved:
        if self._own_rows:
            return self._own_rows.saved(ids)
        return {"cells": [self._sums.cells], "fingerprints": [self._sums.fingerprints]}

    def restore(self, take: Take, ids: Array) -> None:
        if self._own_rows:
            self._own_rows.restore(take, ids)
            return
        self._sums = self._sums._replace(
            cells=take("cells", np.uint32, len(self._sums.cells)),
            fingerprints=take("fingerprints", np.uint64, self.classes.parts),
        )

    def merge(self, other: "ContractedSketch", new_number: Array, sign: int, ids: Array) -> None:
        """Add one of the same classes."""
        assert sign == 1
        if self._own_rows and other._own_rows:
            self._own_rows.merge(other._own_rows, new_number, sign, ids)
            return
        add_tables(self._sums.cells, other._sums.cells, False)
        self._sums.fingerprints[:] += other._sums.fingerprints

    def recover(self, ids: Array, k: int, rule: RepeatRule) -> Certificate:
        if self._own_rows:
            return self._own_rows.recover(ids, k, rule, self.classes)
        depth = np.full(self.classes.parts, self.shape.levels, np.uint8)
        block = empty_block(self.classes.parts)._replace(
            depth=depth, cells=self._sums.cells, fingerprints=self._sums.fingerprints
        )
        recovery = Recovery(len(ids), no_edges(), k, rule, self.resources, self.classes)
        recovery.run(Tables(self.shape, [block], ids, self.classes.part))
        return Certificate(recovery.kept, "verified", None)
