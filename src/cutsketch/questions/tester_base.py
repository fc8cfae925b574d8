"""What every property tester is: a bound, a sample to take, and a verdict on that sample."""

import abc
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

import numpy as np

from cutsketch.base.hashing import LEAST_FAILURE
from cutsketch.base.jit import Array
from cutsketch.base.resources import Resources
from cutsketch.base.settings import Repeats, Settings
from cutsketch.questions import rates, reasons
from cutsketch.questions.properties import (
    Property,
    Rejection,
    component_rejection,
)
from cutsketch.sketch.pairs import Pairs
from cutsketch.summaries.findings import Findings
from cutsketch.summaries.induced import Induced, InducedSample
from cutsketch.updates.names import Label
from cutsketch.updates.universe import Universe


class Unnamed(NamedTuple):
    """A rejection whose witness has unsampled vertices. Only their ids were kept, so the driver finds their labels."""

    ids: Array
    named: Callable[[list[Label | None]], Rejection]


class NegativePair(Exception):
    """A count below zero, between two ids."""

    def __init__(self, ids: Array, count: int) -> None:
        self.ids, self.count = ids, count


class Verdict(NamedTuple):
    rejection: Rejection | Unnamed | None
    certain: bool


class Tester(abc.ABC):
    name: ClassVar[Property]
    counts_edges: ClassVar[bool] = False  # Then --repeats once is out of reach.

    def __init__(self, universe: Universe, epsilon: float, settings: Settings, repeats: Repeats) -> None:
        self.universe, self.n, self.epsilon = universe, universe.size, epsilon
        self.settings, self.k, self.repeats = settings, settings.k, repeats

    @abc.abstractmethod
    def failure(self, rate: float) -> float:
        """A bound on the probability of a wrong verdict."""

    @abc.abstractmethod
    def sample(self, rate: float, resources: Resources) -> InducedSample:
        """The pass that this test needs."""

    @abc.abstractmethod
    def judge(self, induced: Induced, rate: float) -> Verdict: ...

    def most_bytes_beside(self, updates: int) -> int:
        """What its sample claims at most beside the sketch of the sampled vertices."""
        return 0

    def least_rate(self) -> float:
        return rates.least_rate(self.n, lambda rate: self.failure(rate) <= self.settings.failure_probability)

    def facts(self, found: Findings, rate: float, *, certain: bool) -> dict[str, Any]:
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

    def small_component(self, induced: Induced) -> Rejection | None:
        pieces, whole = induced.whole_components()
        whole &= pieces.sizes() < self.n
        return component_rejection(induced.found.labels, pieces, whole) if whole.any() else None

    def by_the_count(self, found: Findings) -> Rejection | None:
        reason = reasons.of_the_count(self.name, self.k, self.n, edge_count(found))
        return Rejection(reason) if reason else None


def edge_count(found: Findings) -> int:
    """Of the whole graph."""
    return found.tally.edges(found.repeats)


def witnessed(rejection: Rejection | Unnamed | None) -> Verdict:
    """A rejection that has its reason in hand is certain, and an acceptance is not."""
    return Verdict(rejection, certain=rejection is not None)


def refuse_negative(pairs: Pairs) -> None:
    if pairs.weight.min(initial=0) < 0:
        i = int(pairs.weight.argmin())
        raise NegativePair(np.array([pairs.u[i], pairs.v[i]]), int(pairs.weight[i]))
