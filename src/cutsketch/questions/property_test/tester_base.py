"""What every property tester is: a bound, a sample to take, and a verdict on that sample."""

import abc
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

import numpy as np

from cutsketch.base.hashing import LEAST_FAILURE
from cutsketch.base.jit import Array
from cutsketch.base.memory.resources import Resources
from cutsketch.base.settings import Repeats, Settings
from cutsketch.questions.property_test import reasons
from cutsketch.questions.property_test.answer import Rejection, component_rejection
from cutsketch.questions.property_test.reasons import COUNTING_EDGES, Property
from cutsketch.questions.shared import rates
from cutsketch.sketch.pairs import Pairs
from cutsketch.summaries.input_size import InputSize
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.summaries.sampled.induced import InducedSample, InducedSubgraph, most_bytes_of_a_sample
from cutsketch.updates.all_vertices import AllVertices
from cutsketch.updates.labels.names import Label


class UnnamedRejection(NamedTuple):
    """A rejection whose witness has unsampled vertices. Only their ids were kept, so their labels must be looked up."""

    ids: Array
    named: Callable[[list[Label | None]], Rejection]


class NegativePair(Exception):
    """A count below zero, between two ids."""

    def __init__(self, ids: Array, count: int) -> None:
        self.ids, self.count = ids, count


class Verdict(NamedTuple):
    """A rejection or None, and whether it is certain."""

    rejection: Rejection | UnnamedRejection | None
    certain: bool


class Tester(abc.ABC):
    """A test of one property: a bound, a sample to take, and a verdict on that sample."""

    name: ClassVar[Property]

    def __init__(self, all_vertices: AllVertices, epsilon: float, settings: Settings, repeats: Repeats) -> None:
        self.all_vertices, self.n, self.epsilon = all_vertices, all_vertices.size, epsilon
        self.settings, self.k, self.repeats = settings, settings.k, repeats
        self.counts_edges = self.name in COUNTING_EDGES  # Then --repeats once is out of reach.

    @abc.abstractmethod
    def failure(self, rate: float) -> float:
        """A bound on the probability of a wrong verdict."""

    @abc.abstractmethod
    def sample(self, rate: float, resources: Resources) -> InducedSample:
        """The pass that this test needs."""

    @abc.abstractmethod
    def judge(self, induced: InducedSubgraph, rate: float) -> Verdict: ...

    def most_bytes(self, rate: float, size: InputSize) -> int:
        return most_bytes_of_a_sample(self.settings, rate, size) + self.most_bytes_beside(size.updates)

    def most_bytes_beside(self, updates: int) -> int:
        """What its sample claims at most beside the sketch of the sampled vertices."""
        return 0

    def least_rate(self) -> float:
        return rates.least_rate(self.n, lambda rate: self.failure(rate) <= self.settings.failure_probability)

    def facts(self, found: LabelledCertificate, rate: float, *, certain: bool) -> dict[str, Any]:
        failure, asked = min(max(self.failure(rate), LEAST_FAILURE), 1.0), self.settings.failure_probability
        if not certain and self.failure(rate) > asked:
            found = found.noting("this --sample-rate is too low for the failure probability that was asked")
        elif not certain:
            found = found.held_to(failure, asked)
        facts = found.facts(repeats_matter=self.counts_edges) | {"vertices": self.n}
        if not certain:
            return facts | {"guarantee": "probabilistic", "failure_probability": failure}
        # A separator in sketched samples keeps the chance that it came with.
        chance = facts["guarantee"] == "probabilistic"
        return facts if chance else facts | {"guarantee": "verified", "failure_probability": None}

    def small_component(self, induced: InducedSubgraph) -> Rejection | None:
        pieces, whole = induced.whole_components()
        whole &= pieces.sizes() < self.n
        return component_rejection(induced.found.labels, pieces, whole) if whole.any() else None

    def by_the_count(self, found: LabelledCertificate) -> Rejection | None:
        reason = reasons.of_the_count(self.name, self.k, self.n, edge_count(found))
        return Rejection(reason) if reason else None


def edge_count(found: LabelledCertificate) -> int:
    """Of the whole graph."""
    return found.totals.edges(found.repeats)


def witnessed(rejection: Rejection | UnnamedRejection | None) -> Verdict:
    """A rejection that has its reason in hand is certain, and an acceptance is not."""
    return Verdict(rejection, certain=rejection is not None)


def refuse_negative(pairs: Pairs) -> None:
    if pairs.weight.min(initial=0) < 0:
        i = int(pairs.weight.argmin())
        raise NegativePair(np.array([pairs.u[i], pairs.v[i]]), int(pairs.weight[i]))
