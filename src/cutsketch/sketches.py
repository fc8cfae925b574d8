"""The two sketches that users hold, and the ways to get one that is already filled. Pickles name this module."""

import os
from typing import Any, Literal, Unpack, overload

from cutsketch.api.derived import EdgeQuestions, SizedArguments, VertexQuestions
from cutsketch.api.holder import holding
from cutsketch.api.keywords import with_shared_arguments
from cutsketch.api.sketch_base import Sketch
from cutsketch.base.memory.resources import Resources
from cutsketch.base.settings import Kind
from cutsketch.engine.job import Job
from cutsketch.engine.strategies import one_pass
from cutsketch.storage import sketch_file
from cutsketch.summaries.state import State


class EdgeSketch(Sketch, EdgeQuestions):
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


class VertexSketch(Sketch, VertexQuestions):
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
def load(
    path: str | os.PathLike[str], *, threads: int | None = None, memory: int | str | None = None
) -> EdgeSketch | VertexSketch:
    """Open a sketch that `save` or the command line wrote, in this or any earlier release.

    Args:
        path: its file.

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

    Returns:
        An `EdgeSketch` or a `VertexSketch`, whichever was saved. Its `kind` tells.

    Raises:
        InputError: it cannot be read, is damaged, or comes from a later release.
        MemoryLimitError: it is larger than `memory`.
    """
    return _sketch_holding(sketch_file.from_bytes(data, Resources(threads, memory)))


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
