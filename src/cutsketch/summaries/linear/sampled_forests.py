"""The paper's summary for vertex connectivity: spanning forests of random vertex samples.

This is Algorithm 1 and Theorem 2 of "Tight Bounds for Vertex Connectivity in Dynamic Streams". An edge
is sketched only if both its ends are enrolled, and kept exactly otherwise. Under `paper` a vertex is enrolled
with its first edge. A sketch of format 1 has samples under the other methods too, and its own degree to enrol from.
"""

import contextlib
from collections.abc import Iterator

import numpy as np

from cutsketch.base.edges import Edges, Leaving, join
from cutsketch.base.errors import HALF_DONE, InputError
from cutsketch.base.hashing import LEAST_FAILURE, salt_for
from cutsketch.base.jit import Array
from cutsketch.base.limits import MAX_COUNT, MAX_VERTICES
from cutsketch.base.memory.resources import Resources
from cutsketch.base.saved import MissingArray, Saved, Take, insist, nested, taking, within
from cutsketch.base.settings import Settings
from cutsketch.graph.adjacency import degrees, distinct
from cutsketch.graph.scan import thin
from cutsketch.sketch.linear import ROW_BYTES
from cutsketch.sketch.listing import listed_edges
from cutsketch.sketch.shapes import ENTRY_BYTES, NEVER_FOLD, Shape, row_bytes, tuned_shape
from cutsketch.summaries.base import BadCount, Certificate, Footprint, answering_bytes, checked
from cutsketch.summaries.linear.edge import EdgeRows
from cutsketch.summaries.linear.footprint import STEPS, usual_peak, with_buffers
from cutsketch.summaries.linear.samples import NODE_BYTES, Nodes, Sampling
from cutsketch.updates.repeats import RepeatRule

_ADVICE = ", lower -k, or use --method auto, or --insert-only if nothing is deleted"


def _sketched_vertex_bytes(degree: float, sampling: Sampling) -> float:
    node = NODE_BYTES + ROW_BYTES + row_bytes(degree * sampling.rate, tuned_shape(1), 0)
    return sampling.nodes_per_vertex * node


def saved_sampling(take: Take, settings: Settings) -> Sampling | None:
    """None for a summary that has no samples."""
    try:
        samples, threshold, salt, enrol_from = take("sampling", np.int64, 4).tolist()
    except MissingArray:
        return None
    # Each vertex is tried in every sample. Were they far sparser than k needs, no cap on memory would bound that.
    dense_enough = Sampling.of_the_paper(settings).threshold // 4 <= threshold <= 1 << 32
    insist(0 < samples < 1 << 62 and dense_enough and enrol_from >= 0, "its samples are impossible")
    return Sampling(samples, threshold, salt, enrol_from)


@contextlib.contextmanager
def _half_done() -> Iterator[None]:
    """For the later steps of a change, where a refusal no longer leaves all as it was."""
    try:
        yield
    except InputError as refusal:
        refusal.add_note(HALF_DONE)
        raise


class SampledForests:
    """Exact lists, and a sketch of the spanning forests of vertex samples."""

    def __init__(self, sampling: Sampling, seed: int, resources: Resources) -> None:
        self.resources, self.nodes = resources, Nodes(sampling)
        shape, self.enrol_from = tuned_shape(1, salt_for(seed, 2)), sampling.enrol_from
        self.exact = EdgeRows(Shape(1, 1), NEVER_FOLD, resources, ", or use --insert-only if nothing is deleted")
        self.lifted = EdgeRows(shape, shape.break_even if self.enrol_from else 0, resources, _ADVICE)
        self._unmoved = 0  # Updates since edges last moved from the lists to the samples.

    @property
    def nbytes(self) -> int:
        return self.exact.nbytes + self.lifted.nbytes + self.nodes.nbytes

    def footprint(self, n: int, updates: int, k: int) -> Footprint:
        degree, sampling = 2 * updates / n, self.nodes.sampling
        edges = int(n * sampling.nodes_per_vertex * min(degree * sampling.rate / 2, 8))
        kept, lifted = int(n * (ROW_BYTES + _sketched_vertex_bytes(degree, sampling))), int(STEPS * edges)
        most = with_buffers(n, int(STEPS * kept), 1, max(updates, lifted), capped=False)
        most += answering_bytes(n, updates, k) + answering_bytes(lifted, lifted, 1)
        return Footprint(kept, usual_peak(n, updates, k, kept, edges), most)

    def add(self, parts: list[Edges], ids: Array) -> None:
        if self.enrol_from:
            self.exact.add(parts, ids)
            self._unmoved += sum(part.size for part in parts)
            if self._unmoved > max(self.enrol_from**2 // 2, self.exact.nbytes // (4 * ENTRY_BYTES)):
                with _half_done():
                    self._move_heavy_edges(ids)
            return
        edges = join(parts)
        edges = edges.select(edges.u != edges.v)
        degree = np.minimum(degrees(len(ids), edges.unweighted()), len(ids) - 1)
        self._enrol(np.flatnonzero(degree), ids, degree)
        self._sketch(edges, ids)

    def settle(self, ids: Array) -> None:
        if self._unmoved and (len(self.nodes.enrolled) or len(ids) > self.enrol_from):
            self._move_heavy_edges(ids)
        self.exact.settle(ids)
        self.lifted.settle(self.nodes.ids)

    def release(self) -> None:
        self.resources.claim(id(self), 0)
        self.exact.release()
        self.lifted.release()

    def recover(self, ids: Array, k: int, rule: RepeatRule) -> Certificate:
        self.settle(ids)
        listed = self.exact.recover(ids, k, rule)
        if not len(self.nodes.enrolled):
            return listed
        try:
            found = self.lifted.recover(self.nodes.ids, 1, RepeatRule.ONCE).edges
        except BadCount as bad:
            raise BadCount(int(self.nodes.owner[bad.u]), int(self.nodes.owner[bad.v]), bad.count) from None
        forests = distinct(len(ids), thin(len(self.nodes.ids), found, 1).renumbered(self.nodes.owner))
        failure = self.nodes.sampling.failure_probability(len(self.nodes.enrolled), k)
        edges = checked(join([listed.edges, forests]))
        return (
            Certificate(edges, "probabilistic", max(failure, LEAST_FAILURE))
            if failure
            else Certificate(edges, "verified", None)
        )

    def leaving(self, ids: Array, side: Array, overlay: Edges, enough: int) -> Leaving | None:
        """All the edges of a vertex that is not enrolled are in its list."""
        is_sketched = len(self.nodes.enrolled) and (self.nodes.rank(len(ids))[side] >= 0).any()
        return None if is_sketched else self.exact.leaving(ids, side, overlay, enough)

    def merge(self, other: "SampledForests", new_number: Array, sign: int, ids: Array) -> None:
        if self.nodes.sampling != other.nodes.sampling:
            raise InputError("the sketches do not merge: their samples differ")
        theirs = new_number[other.nodes.enrolled]
        self._enrol(theirs, ids)
        self.exact.make_room_for(other.exact, new_number, ids)
        self.lifted.merge(other.lifted, self.nodes.of_vertices(theirs, len(ids)), sign, self.nodes.ids)
        with _half_done():
            self.exact.merge(other.exact, new_number, sign, ids)
        self._unmoved += 1

    def saved(self, ids: Array) -> Saved:
        self.settle(ids)
        return self._saved(self.nodes.enrolled, self.exact.saved(ids), self.lifted.saved(self.nodes.ids))

    def in_use(self, ids: Array) -> Array:
        used = self.exact.in_use(ids)
        used[self.nodes.owner[self.lifted.in_use(self.nodes.ids)]] = True
        return used

    def saved_only(self, kept: Array, ids: Array) -> Saved:
        enrolled = (kept.cumsum() - 1)[self.nodes.enrolled[kept[self.nodes.enrolled]]].astype(np.int32)
        lifted = self.lifted.saved_only(kept[self.nodes.owner], self.nodes.ids)
        return self._saved(enrolled, self.exact.saved_only(kept, ids), lifted)

    def _saved(self, enrolled: Array, exact: Saved, lifted: Saved) -> Saved:
        sampling = np.array(self.nodes.sampling, np.int64)
        return {"sampling": [sampling], "enrolled": [enrolled], **nested("exact", exact), **nested("lifted", lifted)}

    def restore(self, take: Take, ids: Array) -> None:
        """It must have been made with the `saved_sampling`."""
        enrolled = take("enrolled", np.int32, None)
        insist(within(enrolled, 0, len(ids) - 1) and len(np.unique(enrolled)) == len(enrolled), "a vertex is unknown")
        self._enrol(enrolled, ids)
        self.exact.restore(taking("exact", take), ids)
        self.lifted.restore(taking("lifted", take), self.nodes.ids)

    def _enrol(self, vertices: Array, ids: Array, degree: Array | None = None) -> None:
        """Refuse before allocating, if the rows that these degrees promise would not fit."""
        sampling, fresh = self.nodes.sampling, vertices[self.nodes.rank(len(ids))[vertices] < 0]
        if degree is not None:
            values, counts = np.unique(degree[fresh], return_counts=True)
            sizes = [_sketched_vertex_bytes(value, sampling) for value in values.tolist()]
            self.resources.require(int(np.dot(sizes, counts)), _ADVICE)
        nodes = len(self.nodes.ids) + int(len(fresh) * sampling.nodes_per_vertex)
        self.resources.require(2 * NODE_BYTES * nodes * bool(len(fresh)), _ADVICE)
        if nodes > MAX_VERTICES * 0.99 or (len(fresh) and sampling.samples >= 1 << 31):
            raise InputError(f"the samples would hold {nodes} vertices, past the limit of {MAX_VERTICES}{_ADVICE}")
        self.nodes.enrol(fresh, ids)
        self.resources.claim(id(self), self.nodes.nbytes, _ADVICE)

    def _sketch(self, edges: Edges, ids: Array) -> None:
        for i, lifted in enumerate(self.nodes.lift(edges, len(ids))):
            with _half_done() if i else contextlib.nullcontext():
                self.lifted.add([lifted], self.nodes.ids)

    def _move_heavy_edges(self, ids: Array) -> None:
        self.exact.settle(ids)
        n, self._unmoved = len(ids), 0
        heavy = (self.exact.rows.lengths() > self.enrol_from) | (self.nodes.rank(n) >= 0)
        if heavy.sum() < 2:
            return
        edges = listed_edges(self.exact.rows, ids, self.resources)
        edges = edges.select(heavy[edges.u] & heavy[edges.v] & (np.abs(edges.weight) <= MAX_COUNT))
        # A hub among light vertices gains nothing: their lists hold its edges anyway.
        self._enrol(np.flatnonzero(degrees(n, edges.unweighted()) > self.enrol_from), ids)
        enrolled = self.nodes.rank(n) >= 0
        edges = edges.select(enrolled[edges.u] & enrolled[edges.v])
        self._sketch(edges, ids)
        self.exact.add([edges.weighing(-edges.weight)], ids)
