"""The two sketches that users hold, and the ways to get one that is already filled."""

import os
from collections.abc import Iterable
from typing import Any, Literal, Unpack, overload

from cutsketch.api.keywords import with_shared_arguments
from cutsketch.api.sketch_base import Sketch, ask, holding
from cutsketch.base.resources import Resources
from cutsketch.base.settings import Kind, Repeats
from cutsketch.drivers import one_pass
from cutsketch.drivers.arguments import SizedArguments
from cutsketch.drivers.job import Job
from cutsketch.questions import catalogue
from cutsketch.questions.blocks import Blocks
from cutsketch.questions.bridges import Bridges, CutVertices
from cutsketch.questions.components import ComponentsWithout, EdgeComponents
from cutsketch.questions.connectivity import EdgeConnectivity, VertexConnectivity
from cutsketch.storage import sketch_file
from cutsketch.summaries.state import State
from cutsketch.updates.names import Label, Pair


class EdgeSketch(Sketch):
    """A summary of a changing graph that answers for up to k - 1 edge failures.

    Sketches with equal settings add and subtract, with `+`, `-` and `sum`, and they can be saved and pickled.
    Asking never changes what a sketch stands for. Calls from several threads are safe.

    >>> sketch = EdgeSketch(k=2)
    >>> sketch.update(["a", "b", "c", "c"], ["b", "c", "a", "d"])
    >>> sketch.bridges().bridges
    (('c', 'd'),)
    """

    kind = "edge"

    def __reduce__(self) -> tuple[Any, ...]:
        return from_bytes, (self.to_bytes(),)

    @with_shared_arguments
    def bridges(self, *, repeats: Repeats = "auto") -> Bridges:
        """The edges whose loss splits a component.

        Args:
            repeats: ...

        Returns:
            `Bridges`, whose `bridges` are pairs of labels, with what each `cuts_off`.

        Raises:
            InputError: the sketch's k is 1, or a pair is deleted more often than it is inserted.
            MemoryLimitError: the work would pass the sketch's `memory`.
            Undecided: the sketch could not be decoded. That is rare; sketch the input again with another `seed`.
        """
        return ask(self, catalogue.BridgesQuestion(), repeats)

    @with_shared_arguments
    def edge_connectivity(
        self, k: int | None = None, *, between: Pair | None = None, repeats: Repeats = "auto"
    ) -> EdgeConnectivity:
        """Whether the graph, or one pair, survives any k - 1 edge failures; if not, a minimum cut.

        Args:
            k: the connectivity to ask about; by default, and at most, the sketch's own.
            between: two labels, to ask about that pair alone.
            repeats: ...

        Returns:
            `EdgeConnectivity`: `k_connected`, and if that is false the `connectivity` and the `cut`. Either
            way a sparse `certificate`.

        Raises:
            InputError: an argument is wrong, or a pair is deleted more often than it is inserted.
            MemoryLimitError: the work would pass the sketch's `memory`.
            Undecided: the sketch could not be decoded. That is rare; sketch the input again with another `seed`.
        """
        return ask(self, catalogue.EdgeConnectivityQuestion(k, between), repeats)

    @with_shared_arguments
    def edge_components(self, k: int | None = None, *, repeats: Repeats = "auto") -> EdgeComponents:
        """The classes of vertices that k edge-disjoint paths join. The paths may leave the class.

        Args:
            k: the number of paths; by default, and at most, the sketch's own.
            repeats: ...

        Returns:
            `EdgeComponents`: their `count`, `sizes` and `groups()`.

        Raises:
            InputError: an argument is wrong, or a pair is deleted more often than it is inserted.
            MemoryLimitError: the work would pass the sketch's `memory`.
            Undecided: the sketch could not be decoded. That is rare; sketch the input again with another `seed`.
        """
        return ask(self, catalogue.EdgeComponentsQuestion(k), repeats)


class VertexSketch(Sketch):
    """A summary of a changing graph that answers for up to k - 1 vertex failures. Parallel edges change no answer.

    Sketches with equal settings add and subtract, with `+`, `-` and `sum`, and they can be saved and pickled.
    Asking never changes what a sketch stands for. Calls from several threads are safe.

    >>> sketch = VertexSketch(k=2)
    >>> sketch.update(["a", "b", "c", "c"], ["b", "c", "a", "d"])
    >>> sketch.vertex_connectivity().cut.separator
    ('c',)
    """

    kind = "vertex"

    def __reduce__(self) -> tuple[Any, ...]:
        return from_bytes, (self.to_bytes(),)

    @with_shared_arguments
    def cut_vertices(self, *, repeats: Repeats = "auto") -> CutVertices:
        """The vertices whose loss splits a component.

        Args:
            repeats: ...

        Returns:
            `CutVertices`, whose `cut_vertices` are labels, with what each `cuts_off`.

        Raises:
            InputError: the sketch's k is 1, or a pair is deleted more often than it is inserted.
            MemoryLimitError: the work would pass the sketch's `memory`.
            Undecided: the sketch could not be decoded. That is rare; sketch the input again with another `seed`.
        """
        return ask(self, catalogue.CutVerticesQuestion(), repeats)

    @with_shared_arguments
    def blocks(self, *, repeats: Repeats = "auto") -> Blocks:
        """The biconnected components: the largest pieces that no single vertex failure splits. A bridge is one.

        Args:
            repeats: ...

        Returns:
            `Blocks`: their number as `blocks`, their `size_counts` and `groups()`.

        Raises:
            InputError: the sketch's k is 1, or a pair is deleted more often than it is inserted.
            MemoryLimitError: the work would pass the sketch's `memory`.
            Undecided: the sketch could not be decoded. That is rare; sketch the input again with another `seed`.
        """
        return ask(self, catalogue.BlocksQuestion(), repeats)

    @with_shared_arguments
    def vertex_connectivity(
        self, k: int | None = None, *, between: Pair | None = None, repeats: Repeats = "auto"
    ) -> VertexConnectivity:
        """Whether the graph, or one pair, survives any k - 1 vertex failures; if not, a minimum separator.

        Args:
            k: the connectivity to ask about; by default, and at most, the sketch's own.
            between: two labels, to ask about that pair alone. An edge between them counts as one path.
            repeats: ...

        Returns:
            `VertexConnectivity`: `k_connected`, and if that is false the `connectivity` and the separator in
            `cut`. Either way a sparse `certificate`.

        Raises:
            InputError: an argument is wrong, or a pair is deleted more often than it is inserted.
            MemoryLimitError: the work would pass the sketch's `memory`.
            Undecided: the sketch could not be decoded. That is rare; sketch the input again with another `seed`.
        """
        return ask(self, catalogue.VertexConnectivityQuestion(k, between), repeats)

    @with_shared_arguments
    def components_without(
        self, failed: Iterable[Label], k: int | None = None, *, repeats: Repeats = "auto"
    ) -> ComponentsWithout:
        """The components that are left when some vertices fail. The sketch itself keeps them.

        Args:
            failed: the labels of fewer than k vertices, or one label.
            k: by default, and at most, the sketch's own.
            repeats: ...

        Returns:
            `ComponentsWithout`: their `count`, `sizes` and `groups()`, and the `forest`.

        Raises:
            InputError: an argument is wrong, or a pair is deleted more often than it is inserted.
            MemoryLimitError: the work would pass the sketch's `memory`.
            Undecided: the sketch could not be decoded. That is rare; sketch the input again with another `seed`.
        """
        question = catalogue.ComponentsWithoutQuestion(self.k if k is None else k, failed)
        return ask(self, question, repeats)


@with_shared_arguments
def load(
    path: str | os.PathLike[str], *, threads: int | None = None, memory: int | str | None = None
) -> EdgeSketch | VertexSketch:
    """Open a sketch that `save` or the command line wrote, in this or any earlier release.

    Args:
        path: its file.
        threads: ...
        memory: ...

    Returns:
        An `EdgeSketch` or a `VertexSketch`, whichever was saved. Its `kind` tells.

    Raises:
        InputError: it cannot be read, is damaged, or comes from a later release.
        MemoryLimitError: it is larger than `memory`.
    """
    return _sketch_holding(sketch_file.load(path, Resources(threads, memory)))


@with_shared_arguments
def from_bytes(
    data: bytes, *, threads: int | None = None, memory: int | str | None = None
) -> EdgeSketch | VertexSketch:
    """Open a sketch from memory.

    Args:
        data: what `to_bytes` gave, or the content of a saved sketch.
        threads: ...
        memory: ...

    Returns:
        An `EdgeSketch` or a `VertexSketch`, whichever was saved. Its `kind` tells.

    Raises:
        InputError: it cannot be read, is damaged, or comes from a later release.
        MemoryLimitError: it is larger than `memory`.
    """
    return _sketch_holding(sketch_file.from_bytes(data, Resources(threads, memory)))


# Pickles name this function by its module, and only the top-level name is sure to stay.
from_bytes.__module__ = "cutsketch"


@overload
def sketch_on_cluster(
    client: Any, source: Any, k: int = 1, *, kind: Literal["edge"] = "edge", **arguments: Unpack[SizedArguments]
) -> EdgeSketch: ...
@overload
def sketch_on_cluster(
    client: Any, source: Any, k: int = 1, *, kind: Literal["vertex"], **arguments: Unpack[SizedArguments]
) -> VertexSketch: ...
@with_shared_arguments
def sketch_on_cluster(
    client: Any, source: Any, k: int = 1, *, kind: Kind = "edge", **arguments: Unpack[SizedArguments]
) -> EdgeSketch | VertexSketch:
    """Have the workers of a Dask cluster sketch shares of a source, and add up their sketches.

    Args:
        client: a `distributed.Client`. It and every worker need cutsketch.
        source: a Dask DataFrame, Series or Array, or paths or URLs under which the client and every worker see
            the same files.
        k: the largest connectivity that can be asked about.
        kind: "edge" for an `EdgeSketch`, or "vertex" for a `VertexSketch`.
        **arguments: ...

    Returns:
        The sketch, in this process.

    Raises:
        InputError: the source or an argument is wrong, the source is a pipe, or the cluster gets no worker.
        MemoryLimitError: the sketch would pass `memory` here, or a worker's own limit there.
    """
    job = Job(source, {**arguments, "client": client})
    return _sketch_holding(one_pass.fill(job, one_pass.begin(job, kind, k)))


def _sketch_holding(state: State) -> EdgeSketch | VertexSketch:
    return holding(EdgeSketch, state) if state.settings.kind == "edge" else holding(VertexSketch, state)
