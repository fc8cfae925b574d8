"""One call for each estimate and test, after "Dynamic Graph Stream Algorithms in o(n) Space" by Huang and Peng."""

from typing import Any, Unpack

from cutsketch.api.keywords import with_shared_arguments
from cutsketch.base.errors import InputError
from cutsketch.base.limits import MAX_K
from cutsketch.base.settings import Repeats, check_choice, fraction, whole_number
from cutsketch.drivers import sampling
from cutsketch.drivers.arguments import ClusterArguments
from cutsketch.drivers.job import Job
from cutsketch.questions.estimates import Estimate
from cutsketch.questions.properties import Property, PropertyTest, Trial
from cutsketch.questions.testers import TESTERS


@with_shared_arguments
def estimate_components(
    source: Any,
    epsilon: float = 0.1,
    *,
    sample_rate: float | None = None,
    repeats: Repeats = "auto",
    **arguments: Unpack[ClusterArguments],
) -> Estimate:
    """The number of components, within epsilon x n, from a sample of the n vertices.

    A sample needs the vertices in advance: from `vertices`, from a format that states them, or from a first
    look at a short input. Where it would save little, the answer is exact.

    >>> estimate_components([(0, 1), (2, 3)], 0.25, vertices=5).estimate
    3

    Args:
        source: ...
        epsilon: the accuracy, between 0 and 1.
        sample_rate: the share of the vertices to sample, in place of the one that `epsilon` asks for.
        repeats: ...
        **arguments: ...

    Returns:
        An `Estimate`: the `estimate`, and the interval from `low` to `high`.

    Raises:
        InputError: the source or an argument is wrong, or the vertices are not known in advance.
        MemoryLimitError: the work would pass `memory`.
        Undecided: a sketch could not be decoded. That is rare; try another `seed`.
    """
    epsilon = _checked(epsilon, sample_rate)
    return sampling.estimate_components(Job(source, arguments, ClusterArguments), epsilon, sample_rate, repeats)


@with_shared_arguments
def estimate_mst(
    source: Any,
    epsilon: float = 0.1,
    *,
    max_weight: float | None = None,
    min_weight: float | None = None,
    sample_rate: float | None = None,
    repeats: Repeats = "auto",
    **arguments: Unpack[ClusterArguments],
) -> Estimate:
    """The weight of a minimum spanning tree, within a factor 1 + epsilon, from a sample of the vertices.

    The input's weights are always used, and a deletion names its weight. A disconnected graph gets the
    weight of its minimum spanning forest; the interval holds for it, and the factor is not promised.

    >>> estimate_mst([("a", "b", 2), ("b", "c", 1), ("a", "c", 5)]).estimate
    3

    Args:
        source: ...
        epsilon: the accuracy, between 0 and 1.
        max_weight: the largest weight. The sampling rate follows from the range of the weights; with neither
            this nor `sample_rate`, nothing is sampled and the answer is exact.
        min_weight: the least weight; by default 1, where `max_weight` is given.
        sample_rate: the share of the vertices to sample, in place of the one that `epsilon` asks for.
        repeats: ...
        **arguments: ...

    Returns:
        An `Estimate`: the `estimate`, and the interval from `low` to `high`.

    Raises:
        InputError: the source or an argument is wrong, a weight is out of range, or a sample is asked for and
            the vertices are not known in advance.
        MemoryLimitError: the work would pass `memory`.
        Undecided: a sketch could not be decoded. That is rare; try another `seed`.
    """
    epsilon = _checked(epsilon, sample_rate)
    job = Job(source, {**arguments, "weighted": True}, ClusterArguments, weights_are_lengths=True)
    return sampling.estimate_mst(job, epsilon, min_weight, max_weight, sample_rate, repeats)


@with_shared_arguments
def property_test(
    source: Any,
    property: Property,
    epsilon: float = 0.1,
    *,
    k: int | None = None,
    sample_rate: float | None = None,
    repeats: Repeats = "auto",
    **arguments: Unpack[ClusterArguments],
) -> PropertyTest:
    """Accept a graph that has a property, and reject one that needs more than epsilon x m of its m edges changed.

    A sample needs the vertices in advance: from `vertices`, from a format that states them, or from a first
    look at a short input. Where it would save little, the property itself is decided.

    >>> property_test([(0, 1), (1, 2), (2, 0)], "acyclic").witness.kind
    'cycle'

    Args:
        source: ...
        property: "connected", "edge-connected", "vertex-connected", "acyclic", "eulerian" (connected, with an
            Euler path) or "planar-bipartite" (bipartite, on your promise that the graph is planar).
        epsilon: between 0 and 1.
        k: for "edge-connected" and "vertex-connected" only.
        sample_rate: the share of the vertices to sample, in place of the one that `epsilon` asks for.
        repeats: ...
        **arguments: ...

    Returns:
        A `PropertyTest`: whether it is `accepted`, and if not the `reason` and usually a `witness`.

    Raises:
        InputError: the source or an argument is wrong, or the vertices are not known in advance.
        MemoryLimitError: the work would pass `memory`.
        Undecided: a sketch could not be decoded. That is rare; try another `seed`.
    """
    check_choice("the property", property, tuple(TESTERS))
    if (k is None) == property.endswith("-connected"):
        raise InputError(f"the test {property} {'needs' if k is None else 'takes no'} -k")
    if k is not None:
        k = whole_number("k", k, 1, MAX_K - 1)
    trial = Trial(property, k, _checked(epsilon, sample_rate))
    return sampling.test_property(Job(source, arguments, ClusterArguments), trial, sample_rate, repeats)


def _checked(epsilon: float, sample_rate: float | None) -> float:
    epsilon = fraction("--epsilon", epsilon)
    if sample_rate is not None:
        fraction("--sample-rate", sample_rate, allow_one=True)
    return epsilon
