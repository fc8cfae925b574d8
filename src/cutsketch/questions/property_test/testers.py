"""The property testers of Section 4 of "Dynamic Graph Stream Algorithms in o(n) Space".

A graph that is far from a property has many small, disjoint witnesses, so a sample holds one.
"""

import abc
from typing import NamedTuple

import numpy as np

from cutsketch.base.edges import Edges, join
from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array
from cutsketch.base.memory.resources import Resources
from cutsketch.engine.answers.naming import sorted_names
from cutsketch.graph.adjacency import combine
from cutsketch.graph.mincut import minimum_cut
from cutsketch.graph.separators import components_without, minimum_separator, separator_from
from cutsketch.questions.property_test import reasons
from cutsketch.questions.property_test.answer import Rejection, Witness, parity_rejection
from cutsketch.questions.property_test.cycle_testers import Acyclic, PlanarBipartite
from cutsketch.questions.property_test.reasons import Property
from cutsketch.questions.property_test.tester_base import Tester, UnnamedRejection, Verdict, refuse_negative, witnessed
from cutsketch.questions.shared import rates
from cutsketch.sketch.pairs import MOST_BYTES_AN_UPDATE
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.summaries.sampled.induced import LISTING_FAILURE, InducedSample, InducedSubgraph, sampled_ends
from cutsketch.updates.labels.names import Label


class Connected(Tester):
    """The tester of Algorithm 2. A far graph has epsilon n components."""

    name = "connected"

    def failure(self, rate: float) -> float:
        return rates.all_escape(self.epsilon * self.n, 1 / self.epsilon, rate)

    def sample(self, rate: float, resources: Resources) -> InducedSample:
        return InducedSample(rate, self.all_vertices, self.settings, self.repeats, resources)

    def judge(self, induced: InducedSubgraph, rate: float) -> Verdict:
        return witnessed(self.small_component(induced) or self.by_the_count(induced.found))


class Eulerian(Tester):
    """The tester of Section 4.5. A far graph has epsilon n / 2 components, or epsilon n vertices of odd degree."""

    name = "eulerian"

    def failure(self, rate: float) -> float:
        components = rates.all_escape(self.epsilon * self.n / 2, 2 / self.epsilon, rate)
        return max(components, rates.at_most_two(self.epsilon * self.n * rate))

    def sample(self, rate: float, resources: Resources) -> InducedSample:
        return InducedSample(rate, self.all_vertices, self.settings, self.repeats, resources, degrees=True)

    def judge(self, induced: InducedSubgraph, rate: float) -> Verdict:
        found = induced.found
        odd = parity_rejection(found.labels, found.repeat_rule.capacity(induced.degree))
        return witnessed(self.small_component(induced) or odd or self.by_the_count(found))


class Surroundings(NamedTuple):
    """The unsampled neighbours that a sample can list. They are numbered after the sampled vertices."""

    ids: Array  # Of both.
    listable: Array  # A mask of the sampled vertices that could list all theirs.
    leaving: Edges


class Surrounded(Tester):
    """A tester that sees the sample together with its surroundings."""

    def sample(self, rate: float, resources: Resources) -> InducedSample:
        return InducedSample(rate, self.all_vertices, self.settings, self.repeats, resources, listed=self.k - 1)

    def most_bytes_beside(self, updates: int) -> int:
        return MOST_BYTES_AN_UPDATE * updates

    def judge(self, induced: InducedSubgraph, rate: float) -> Verdict:
        found = induced.found
        if found.n == self.n and induced.outside.any():
            raise self._undeclared()
        rejection: Rejection | UnnamedRejection | None = self.small_component(induced)
        if rejection is None and induced.neighbours:
            listable, pairs = induced.neighbours.decode()
            refuse_negative(pairs)
            outer_ids, outer = np.unique(pairs.v, return_inverse=True)
            leaving = Edges(sampled_ends(found.labels, pairs), (found.n + outer).astype(np.int32), pairs.weight)
            ids = np.append(found.labels.ids, outer_ids)
            if len(ids) > self.n:
                raise self._undeclared()
            rejection = self.small_boundary(found, Surroundings(ids, listable, found.repeat_rule.capacities(leaving)))
        return witnessed(rejection or self.by_the_count(found))

    @abc.abstractmethod
    def small_boundary(self, found: LabelledCertificate, around: Surroundings) -> UnnamedRejection | None: ...

    def _undeclared(self) -> InputError:
        return InputError(f"the input has more than the {self.n} declared vertices; --vertices must list them all")


class EdgeConnected(Surrounded):
    """The tester of Algorithm 3. A far graph has epsilon n disjoint sets with fewer than k edges out (Lemma 3).

    Cutting the sample against one vertex for all that is outside finds such a set even when some of its
    neighbours are sampled, which the paper must hope against.
    """

    name = "edge-connected"

    def failure(self, rate: float) -> float:
        return rates.all_escape(self.epsilon * self.n, 1 / self.epsilon, rate * (1 - LISTING_FAILURE))

    def small_boundary(self, found: LabelledCertificate, around: Surroundings) -> UnnamedRejection | None:
        size, unlisted = found.n, np.flatnonzero(~around.listable).astype(np.int32)
        blocked = Edges(unlisted, np.full_like(unlisted, size), np.full(len(unlisted), self.k))
        outward = around.leaving._replace(v=np.full_like(around.leaving.v, size))
        least = minimum_cut(size + (size < self.n), combine(size + 1, join([found.edges, blocked, outward])), self.k)
        if least is None:
            return None
        side = np.zeros(len(around.ids), np.bool_)
        side[:size] = least[1][:size] != least[1][-1]
        u, v, weight = join([found.edges, around.leaving]).crossing(side)
        inside, outside = np.where(side[u], u, v), np.where(side[u], v, u)

        def named(outer_names: list[Label | None]) -> Rejection:
            crossing = zip(found.labels.names(inside), outer_names, weight.tolist(), strict=True)
            witness = Witness("cut", sorted_names(found.labels, np.flatnonzero(side)), tuple(crossing))
            return Rejection(reasons.of_a_witness("cut", least[0]), witness)

        return UnnamedRejection(around.ids[outside], named)


class VertexConnected(Surrounded):
    """The tester of Theorem 7. A far graph has epsilon n / 2 disjoint sets with under k neighbours, or is tiny.

    The paper's Lemma 5 does not say that its sets are disjoint, so docs/guarantees.md has a proof.
    """

    name = "vertex-connected"

    def failure(self, rate: float) -> float:
        if (sets := self.epsilon * self.n / 2) <= 2 * self.k:
            return 1.0
        return rates.all_escape(sets, 2 / self.epsilon, rate * (1 - LISTING_FAILURE))

    def small_boundary(self, found: LabelledCertificate, around: Surroundings) -> UnnamedRejection | None:
        # Where the neighbours are not all known, a path may go on to the rest of the graph.
        frontier = np.append(~around.listable, np.ones(len(around.ids) - found.n, np.bool_))
        known = join([found.edges, around.leaving])
        if len(frontier) < self.n or np.count_nonzero(frontier) >= self.k:
            cut = separator_from(len(frontier), known, frontier, self.k)
        else:
            cut = self._separator_among_all(known, frontier)
        if cut is None:
            return None
        reason, side = reasons.of_a_witness("separator", len(cut[0])), sorted_names(found.labels, cut[1])
        return UnnamedRejection(
            around.ids[cut[0]], lambda names: Rejection(reason, Witness("separator", side, separator=tuple(names)))
        )

    def _separator_among_all(self, known: Edges, frontier: Array) -> tuple[Array, Array] | None:
        """With every vertex in sight and fewer than k on the frontier, take those few for a clique."""
        few = np.flatnonzero(frontier).astype(np.int32)
        u, v = (few[ends] for ends in np.triu_indices(len(few), 1))
        edges = combine(self.n, join([known, Edges(u, v, np.ones(len(u), np.int64))])).unweighted()
        if (separator := minimum_separator(self.n, edges, self.k)[1]) is None:
            return None
        pieces = components_without(self.n, edges, separator)
        inner = np.setdiff1d(pieces.part, pieces.part[np.append(few, separator)])
        return separator, np.flatnonzero(pieces.part == inner[pieces.sizes()[inner].argmin()])


TESTERS: dict[Property, type[Tester]] = {
    tester.name: tester for tester in (Connected, EdgeConnected, VertexConnected, Acyclic, PlanarBipartite, Eulerian)
}
