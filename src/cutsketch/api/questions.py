"""One call for each exact question."""

from collections.abc import Iterable
from typing import Any, Unpack

from cutsketch.api.keywords import with_shared_arguments
from cutsketch.base.settings import Repeats
from cutsketch.drivers import recovering, two_pass
from cutsketch.drivers.arguments import ClusterArguments, SketchArguments
from cutsketch.drivers.job import Job
from cutsketch.drivers.previous import read_previous
from cutsketch.questions import catalogue
from cutsketch.questions.blocks import Blocks
from cutsketch.questions.bridges import Bridges, CutVertices
from cutsketch.questions.components import Components, ComponentsWithout, EdgeComponents
from cutsketch.questions.connectivity import EdgeConnectivity, VertexConnectivity
from cutsketch.questions.mincut import MinimumCut
from cutsketch.updates.names import Label, Pair


@with_shared_arguments
def components(
    source: Any,
    *,
    sweep: Iterable[float] | None = None,
    previous: Any = None,
    repeats: Repeats = "auto",
    **arguments: Unpack[SketchArguments],
) -> Components:
    """The connected components, with a spanning forest.

    A file takes O(n) words, and with deletions usually two passes. A pipe takes one, in O(n log degree) words.

    >>> components([("a", "b"), ("c", "d")]).connected("a", "d")
    False

    Args:
        source: ...
            Saved sketches of either kind may be among the paths.
        sweep: least scores, at each of which the components are found too, from one read of scored pairs.
        previous: earlier components to compare with: an answer, the path of what its `write` wrote, or an
            Arrow, Polars or pandas table with the columns `vertex` and `component`.
        repeats: ...
        **arguments: ...

    Returns:
        `Components`: their `count`, `sizes` and `groups()`, and the `forest`. If they were asked for, the
        `sweep`, and what `merged` and `split`.

    Raises:
        InputError: the source or an argument is wrong.
        MemoryLimitError: the work would pass `memory`.
        Undecided: a sketch could not be decoded. That is rare; try another `seed`.
    """
    job = Job(source, arguments)
    return recovering.ask(catalogue.ComponentsQuestion(sweep, read_previous(previous, job.resources)), job, repeats)


@with_shared_arguments
def bridges(source: Any, *, repeats: Repeats = "auto", **arguments: Unpack[SketchArguments]) -> Bridges:
    """The edges whose loss splits a component.

    A file takes O(n) words, and with deletions usually two passes. A pipe takes one, in O(n log degree) words.

    >>> bridges([("a", "b"), ("a", "b"), ("b", "c")], repeats="count").bridges
    (('b', 'c'),)

    Args:
        source: ...
            Saved edge sketches with k of 2 or more may be among the paths.
        repeats: ...
        **arguments: ...

    Returns:
        `Bridges`, whose `bridges` are pairs of labels, with what each `cuts_off`.

    Raises:
        InputError: the source or an argument is wrong.
        MemoryLimitError: the work would pass `memory`.
        Undecided: a sketch could not be decoded. That is rare; try another `seed`.
    """
    return recovering.ask(catalogue.BridgesQuestion(), Job(source, arguments), repeats)


@with_shared_arguments
def edge_connectivity(
    source: Any,
    k: int | None = None,
    *,
    between: Pair | None = None,
    repeats: Repeats = "auto",
    **arguments: Unpack[SketchArguments],
) -> EdgeConnectivity:
    """Whether the graph, or one pair, survives any k - 1 edge failures; if not, a minimum cut.

    A file takes O(kn) words, and with deletions usually two passes. A pipe takes one, in O(kn log degree) words,
    after "A (Very) Nearly Optimal Sketch for k-Edge Connectivity Certificates" by Sawettamalya and Yu.

    >>> edge_connectivity([(1, 2), (2, 3), (3, 1)], k=3).connectivity
    2

    Args:
        source: ...
            Saved edge sketches may be among the paths.
        k: the connectivity to ask about. Only with a saved sketch can it be left out, for that sketch's own.
        between: two labels, to ask about that pair alone.
        repeats: ...
        **arguments: ...

    Returns:
        `EdgeConnectivity`: `k_connected`, and if that is false the `connectivity` and the `cut`. Either way
        a sparse `certificate`.

    Raises:
        InputError: the source or an argument is wrong, or `between` names no vertex.
        MemoryLimitError: the work would pass `memory`.
        Undecided: a sketch could not be decoded. That is rare; try another `seed`.
    """
    return recovering.ask(catalogue.EdgeConnectivityQuestion(k, between), Job(source, arguments), repeats)


@with_shared_arguments
def edge_components(
    source: Any, k: int | None = None, *, repeats: Repeats = "auto", **arguments: Unpack[SketchArguments]
) -> EdgeComponents:
    """The classes of vertices that k edge-disjoint paths join. The paths may leave the class.

    >>> edge_components([(1, 2), (2, 3), (3, 1), (3, 4)], k=2).groups()
    {1: [1, 2, 3], 4: [4]}

    Args:
        source: ...
            Saved edge sketches may be among the paths.
        k: the number of paths. Only with a saved sketch can it be left out, for that sketch's own.
        repeats: ...
        **arguments: ...

    Returns:
        `EdgeComponents`: their `count`, `sizes` and `groups()`.

    Raises:
        InputError: the source or an argument is wrong.
        MemoryLimitError: the work would pass `memory`.
        Undecided: a sketch could not be decoded. That is rare; try another `seed`.
    """
    return recovering.ask(catalogue.EdgeComponentsQuestion(k), Job(source, arguments), repeats)


@with_shared_arguments
def cut_vertices(source: Any, *, repeats: Repeats = "auto", **arguments: Unpack[SketchArguments]) -> CutVertices:
    """The vertices whose loss splits a component.

    >>> cut_vertices([("a", "b"), ("b", "c")]).cut_vertices
    ('b',)

    Args:
        source: ...
            Saved vertex sketches with k of 2 or more may be among the paths.
        repeats: ...
        **arguments: ...

    Returns:
        `CutVertices`, whose `cut_vertices` are labels, with what each `cuts_off`.

    Raises:
        InputError: the source or an argument is wrong.
        MemoryLimitError: the work would pass `memory`.
        Undecided: a sketch could not be decoded. That is rare; try another `seed`.
    """
    return recovering.ask(catalogue.CutVerticesQuestion(), Job(source, arguments), repeats)


@with_shared_arguments
def blocks(source: Any, *, repeats: Repeats = "auto", **arguments: Unpack[SketchArguments]) -> Blocks:
    """The biconnected components: the largest pieces that no single vertex failure splits. A bridge is one.

    >>> blocks([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")]).groups()
    {1: ['a', 'b', 'c'], 2: ['c', 'd']}

    Args:
        source: ...
            Saved vertex sketches with k of 2 or more may be among the paths.
        repeats: ...
        **arguments: ...

    Returns:
        `Blocks`: their number as `blocks`, their `size_counts` and `groups()`.

    Raises:
        InputError: the source or an argument is wrong.
        MemoryLimitError: the work would pass `memory`.
        Undecided: a sketch could not be decoded. That is rare; try another `seed`.
    """
    return recovering.ask(catalogue.BlocksQuestion(), Job(source, arguments), repeats)


@with_shared_arguments
def vertex_connectivity(
    source: Any,
    k: int | None = None,
    *,
    between: Pair | None = None,
    repeats: Repeats = "auto",
    **arguments: Unpack[SketchArguments],
) -> VertexConnectivity:
    """Whether the graph, or one pair, survives any k - 1 vertex failures; if not, a minimum separator.

    A file takes O(kn) words, and with deletions usually two passes. A pipe with deletions takes about the graph's
    own size, after "Tight Bounds for Vertex Connectivity in Dynamic Streams" by Assadi and Shah.

    >>> vertex_connectivity([(1, 2), (2, 3), (3, 4), (4, 1)], k=2).k_connected
    True

    Args:
        source: ...
            Saved vertex sketches may be among the paths.
        k: the connectivity to ask about. Only with a saved sketch can it be left out, for that sketch's own.
        between: two labels, to ask about that pair alone. An edge between them counts as one path.
        repeats: ...
        **arguments: ...

    Returns:
        `VertexConnectivity`: `k_connected`, and if that is false the `connectivity` and the separator in
        `cut`. Either way a sparse `certificate`.

    Raises:
        InputError: the source or an argument is wrong, or `between` names no vertex.
        MemoryLimitError: the work would pass `memory`.
        Undecided: a sketch could not be decoded. That is rare; try another `seed`.
    """
    return recovering.ask(catalogue.VertexConnectivityQuestion(k, between), Job(source, arguments), repeats)


@with_shared_arguments
def components_without(
    source: Any,
    failed: Iterable[Label],
    k: int | None = None,
    *,
    repeats: Repeats = "auto",
    **arguments: Unpack[SketchArguments],
) -> ComponentsWithout:
    """The components that are left when some vertices fail.

    >>> components_without([("a", "hub"), ("hub", "b")], ["hub"]).count
    2

    Args:
        source: ...
            Saved vertex sketches may be among the paths.
        failed: the labels of the vertices that fail, or one label.
        k: it must be more than their number, and is by default one more.
        repeats: ...
        **arguments: ...

    Returns:
        `ComponentsWithout`: their `count`, `sizes` and `groups()`, and the `forest`.

    Raises:
        InputError: the source or an argument is wrong, or a failed label names no vertex.
        MemoryLimitError: the work would pass `memory`.
        Undecided: a sketch could not be decoded. That is rare; try another `seed`.
    """
    question = catalogue.ComponentsWithoutQuestion(k, failed)
    return recovering.ask(question, Job(source, arguments), repeats)


@with_shared_arguments
def minimum_cut(source: Any, *, repeats: Repeats = "auto", **arguments: Unpack[ClusterArguments]) -> MinimumCut:
    """A minimum cut of any size, with its smaller side and every crossing edge.

    Two passes, in O(n) words on a simple graph, after "A Simple Semi-Streaming Algorithm for Global Minimum
    Cuts" by Assadi and Dudeja. A large sparse file with deletions is filtered, which can take more passes.
    Weights, if they are used, are capacities and must be whole numbers.

    >>> minimum_cut([("a", "b", 5), ("b", "c", 2), ("a", "c", 1)], weighted=True).cut
    EdgeCut(side=('c',), edges=(('c', 'a', 1), ('c', 'b', 2)))

    Args:
        source: ...
            One that can be read only once is spooled to disk. A saved edge sketch answers if it holds
            every edge, or the cut is below its k.
        repeats: ...
        **arguments: ...

    Returns:
        `MinimumCut`: its `value` and the `cut`.

    Raises:
        InputError: the source or an argument is wrong, or a file changed between the passes.
        MemoryLimitError: the work would pass `memory`.
        Undecided: a sketch could not be decoded. That is rare; try another `seed`.
    """
    return two_pass.minimum_cut(Job(source, arguments, ClusterArguments, weights_matter=True), repeats)
