"""The two testers that look for cycles: "acyclic" and "planar-bipartite"."""

import math
from dataclasses import replace

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.errors import Undecided
from cutsketch.base.hashing import salt_for
from cutsketch.base.memory.resources import Resources
from cutsketch.graph.search import find_cycle
from cutsketch.questions.property_test import reasons, tester_base
from cutsketch.questions.property_test.answer import Rejection, cycle_rejection
from cutsketch.questions.shared import rates
from cutsketch.sketch.pairs import MOST_BYTES_AN_UPDATE, EdgeBag, Pairs
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.summaries.sampled.induced import InducedSample, InducedSubgraph

# The share of the failure probability that a bag of edges may use up.
_BAG_SHARE = 1 / 8


class TwoBranches(tester_base.Tester):
    """A tester that recovers all the edges and decides exactly if they are few, and otherwise uses a sample."""

    @property
    def few_edges(self) -> int:
        return math.ceil(math.pow(max(self.n, 2), 1 - self.epsilon / (1 + self.epsilon + self.epsilon**2)))

    def most_bytes_beside(self, updates: int) -> int:
        return 2 * MOST_BYTES_AN_UPDATE * updates

    def bag(self, capacity: int, purpose: int, resources: Resources) -> EdgeBag:
        failure = _BAG_SHARE * self.settings.failure_probability
        return EdgeBag(capacity, failure, salt_for(self.settings.seed, purpose), resources)

    def cycle_in(self, pairs: Pairs, found: LabelledCertificate, *, odd: bool) -> tester_base.UnnamedRejection | None:
        tester_base.refuse_negative(pairs)
        ids, ends = np.unique(np.append(pairs.u, pairs.v), return_inverse=True)
        u, v = np.split(ends.astype(np.int32), 2)
        cycle = find_cycle(len(ids), found.repeat_rule.capacities(Edges(u, v, pairs.weight)), odd=odd)
        return (
            tester_base.UnnamedRejection(ids[cycle], lambda names: cycle_rejection(names, odd=odd)) if cycle else None
        )


class Acyclic(TwoBranches):
    """The tester of Algorithm 4. Edges - vertices + components is 0 in a forest, and above epsilon m if far."""

    name = "acyclic"

    @property
    def largest(self) -> int:
        """Larger components number at most epsilon m / 2."""
        return math.ceil(2 / self.epsilon)

    def failure(self, rate: float) -> float:
        m, scale = self.few_edges, rates.inverse_power(rate, self.largest)
        variance = m * max(scale / (self.largest - 1), rate**-2)
        components = rates.tail(variance, scale, self.epsilon * m / 5)
        return components + rates.tail(2 * m / rate, 1 / rate, self.epsilon * m / 20)

    def sample(self, rate: float, resources: Resources) -> InducedSample:
        settings, bags = replace(self.settings, k=2), [(self.bag(self.few_edges, 7, resources), 1.0)]
        return InducedSample(rate, self.all_vertices, settings, self.repeats, resources, degrees=True, bags=bags)

    def judge(self, induced: InducedSubgraph, rate: float) -> tester_base.Verdict:
        found, m = induced.found, tester_base.edge_count(induced.found)
        if (pairs := induced.bags[0].edges()) is not None:
            return tester_base.Verdict(self.cycle_in(pairs, found, odd=False), certain=True)
        if cycle := find_cycle(found.n, found.edges, odd=False):
            return tester_base.witnessed(cycle_rejection(found.labels.names(np.array(cycle)), odd=False))
        if self.all_vertices.is_complete and (too_many := self.by_the_count(found)):
            return tester_base.witnessed(too_many)
        if m <= self.few_edges:
            raise Undecided("undecided: the table of edges could not be decoded; run again with another --seed")
        pieces, whole = induced.whole_components()
        sizes = pieces.sizes()[whole]
        small = (rate ** -sizes[(sizes > 1) & (sizes <= self.largest)].astype(np.float64)).sum()
        surplus = m - np.count_nonzero(induced.degree) / rate + small
        reason = reasons.of_a_surplus(surplus)
        return tester_base.Verdict(Rejection(reason) if surplus > self.epsilon * m / 4 else None, certain=False)


class PlanarBipartite(TwoBranches):
    """The tester of Section 4.4, on a sample of edges. A far planar graph has epsilon m / 2 disjoint odd cycles.

    Parallel edges are sampled together, so here m and the edges to change are distinct pairs.
    """

    name = "planar-bipartite"

    def failure(self, rate: float) -> float:
        escape = rates.all_escape(self.epsilon * self.few_edges / 2, 2 / self.epsilon, rate)
        return escape + _BAG_SHARE * self.settings.failure_probability

    def sample(self, rate: float, resources: Resources) -> InducedSample:
        mean = 3 * self.n * rate
        most = mean + rates.deviation(mean, 1, _BAG_SHARE * self.settings.failure_probability)
        bags = [(self.bag(self.few_edges, 7, resources), 1.0), (self.bag(math.ceil(most), 8, resources), rate)]
        return InducedSample(0.0, self.all_vertices, self.settings, self.repeats, resources, bags=bags)

    def judge(self, induced: InducedSubgraph, rate: float) -> tester_base.Verdict:
        every, some = induced.bags
        if (pairs := every.edges()) is not None:
            return tester_base.Verdict(self.cycle_in(pairs, induced.found, odd=True), certain=True)
        if (pairs := some.edges()) is None:
            raise Undecided(
                "undecided: the sampled edges could not be decoded. If the graph has more than 3n edges it is not "
                "planar, and needs --sample-rate 1; otherwise run again with another --seed"
            )
        return tester_base.witnessed(self.cycle_in(pairs, induced.found, odd=True))
