"""The verbs that the two sketches share."""

import datetime
import os
from collections.abc import Iterable, Iterator
from typing import Any, ClassVar, Self, TypeAlias, Unpack, overload

import numpy as np

from cutsketch.api.derived import ReadArguments
from cutsketch.api.holder import Holder, holding
from cutsketch.api.keywords import with_shared_arguments
from cutsketch.base.errors import InputError
from cutsketch.base.memory.resources import Resources
from cutsketch.base.settings import (
    DEFAULT_FAILURE_PROBABILITY,
    DEFAULT_MAX_VERTICES,
    DEFAULT_SEED,
    Kind,
    Method,
    Repeats,
    Settings,
)
from cutsketch.base.terminal import plural
from cutsketch.engine.held.leaving import edges_leaving
from cutsketch.storage import sketch_file
from cutsketch.storage.overwriting import check_output
from cutsketch.summaries.state import State
from cutsketch.updates.labels.names import Label

Booleans: TypeAlias = np.ndarray[tuple[int], np.dtype[np.bool_]]


class Sketch(Holder):
    """What `EdgeSketch` and `VertexSketch` share."""

    kind: ClassVar[Kind]

    @with_shared_arguments
    def __init__(
        self,
        k: int = 1,
        seed: int = DEFAULT_SEED,
        method: Method = "auto",
        *,
        failure_probability: float = DEFAULT_FAILURE_PROBABILITY,
        max_vertices: int = DEFAULT_MAX_VERTICES,
        insert_only: bool = False,
        threads: int | None = None,
        memory: int | str | None = None,
    ) -> None:
        """Make the sketch of an empty graph.

        Args:
            k: the largest connectivity that can be asked about.

        Raises:
            InputError: an argument is wrong.
        """
        settings = Settings(self.kind, k, seed, method, failure_probability, max_vertices, insert_only)
        super().__init__(State(settings, Resources(threads, memory)))

    @property
    def k(self) -> int:
        """The largest connectivity that can be asked about."""
        return self._state.settings.k

    @property
    def seed(self) -> int:
        """The seed of its hashes. Sketches merge only if theirs are equal."""
        return self._state.settings.seed

    @property
    def method(self) -> Method:
        """How it keeps edges: "auto", "sketch" or "paper"."""
        return self._state.settings.method

    @property
    def vertices(self) -> int:
        """The number of vertices. A vertex stays when its edges go."""
        with self._locked.current() as state:
            return state.vertices

    @property
    def updates(self) -> int:
        """The number of insertions and deletions so far, with those of merged sketches."""
        with self._locked.current() as state:
            return state.numberer.totals.updates

    @property
    def sketch_bytes(self) -> int:
        """The size in memory, with the labels, once every buffered update is applied."""
        with self._locked.current() as state:
            return state.nbytes

    def info(self) -> sketch_file.SketchInfo:
        """The settings and the sizes, as `cutsketch info` prints them.

        Returns:
            A dictionary of `kind`, `k`, `seed`, `method`, `failure_probability`, `max_vertices`, `insert_only`,
            `vertices`, `updates`, `sketch_bytes`, `format_version` and `hash`.
        """
        with self._locked.current() as state:
            return sketch_file.describe(state)

    def insert(self, u: Label, v: Label) -> None:
        """Add one edge. Calls are buffered, and nobody has to flush them. For many edges `update` is faster.

        Args:
            u, v: the labels of its ends, integers or text. A pair that is inserted twice has two edges.

        Raises:
            InputError: a label is empty, too long or of another type. Nothing changes then.
            MemoryLimitError: the calls buffered so far would pass the sketch's `memory`.
        """
        self._locked.add_one(u, v, 1)

    def delete(self, u: Label, v: Label) -> None:
        """Take one edge away. It may come before its insertion: counts are checked only when a question is asked.

        Args:
            u, v: the labels of its ends, in either order. Both stay vertices.

        Raises:
            InputError: a label is wrong, or the sketch is `insert_only`. Nothing changes then.
            MemoryLimitError: the calls buffered so far would pass the sketch's `memory`.
        """
        self._locked.add_one(u, v, -1)

    def update(self, sources: Any, targets: Any, deltas: Any = None) -> None:
        """Insert or delete many edges. That happens whole or not at all, under Ctrl-C too.

        Args:
            sources, targets: the labels of their ends, as arrays or lists of one length.
            deltas: what to add to each pair's count, negative to delete: whole numbers, or one for all. By
                default 1.

        Raises:
            InputError: a label, a delta or a length is wrong.
            MemoryLimitError: the batch would pass the sketch's `memory`.
        """
        self._locked.add_many(sources, targets, deltas)

    def add_vertices(self, vertices: Iterable[Label]) -> None:
        """Declare vertices, which then count even with no edge.

        Args:
            vertices: their labels. Those that exist already are left as they are.

        Raises:
            InputError: a label is wrong, or one label was given in place of several.
        """
        self._locked.declare(_several("add_vertices", vertices))

    @with_shared_arguments
    def read(self, source: Any, **options: Unpack[ReadArguments]) -> None:
        """Add the updates of a source. If it is rejected nothing changes, so this needs room for a second sketch.

        Args:

        Raises:
            InputError: the source or an argument is wrong.
            MemoryLimitError: the work would pass the sketch's `memory`.
        """
        self._locked.read(source, options)

    @with_shared_arguments
    def follow(
        self, source: Any, every: int | str | datetime.timedelta, **options: Unpack[ReadArguments]
    ) -> Iterator[int]:
        """Read a source, and pause for questions on the way. A pipe is read as its lines arrive.

        Args:
            every: the number of updates between pauses, or a duration such as "6h" for a pause at each multiple of
                it. There is one at the end too. An answer given in a pause has its `time`, and a `window` slides.

        Returns:
            An iterator that reads as it is advanced, and gives the number of updates read so far.

        Raises:
            InputError: the source or an argument is wrong. What was added before that stays.
            MemoryLimitError: the work would pass the sketch's `memory`.
        """
        return self._locked.follow(source, every, options)

    @overload
    def connected(self, u: Label, v: Label) -> bool: ...
    @overload
    def connected(self, u: Any, v: Any) -> Booleans: ...
    def connected(self, u: Any, v: Any) -> bool | Booleans:
        """Whether a path joins two vertices now. Between updates this costs what changed, often microseconds.

        The first call takes about as long as `components`, and builds a cache. That counts under `memory`, gives
        way to other work, and is never saved.

        >>> from cutsketch import EdgeSketch
        >>> sketch = EdgeSketch()
        >>> sketch.update(["a", "b"], ["b", "c"])
        >>> sketch.delete("b", "c")
        >>> sketch.connected("a", "b"), sketch.connected(["a", "a"], ["b", "c"]).tolist()
        (True, [True, False])

        Args:
            u, v: two labels; or arrays or lists of one length; or one label and an array. A tuple is one label.

        Returns:
            A bool for two labels, and otherwise an array of them.

        Raises:
            InputError: a label is not that of a vertex, or a pair is deleted more often than it is inserted.
            MemoryLimitError: the cache would pass the sketch's `memory`.
            Undecided: the sketch could not be decoded. That is rare; sketch the input again with another `seed`.
        """
        return self._locked.connected(u, v)  # type: ignore[no-any-return]

    def edges_leaving(
        self, vertices: Iterable[Label], *, repeats: Repeats | None = "auto"
    ) -> tuple[tuple[Label, Label, int], ...]:
        """k of the pairs that join a set of vertices to the others, or all if there are fewer.

        >>> from cutsketch import EdgeSketch
        >>> sketch = EdgeSketch(k=2)
        >>> sketch.update(["a", "b", "c"], ["b", "c", "b"])
        >>> sketch.edges_leaving(["a", "b"])
        (('b', 'c', 2),)

        Args:
            vertices: the labels of the set.
            repeats: whether a repeated pair is parallel edges, as for a question.

        Returns:
            Each as (u, v, count), with u in the set. The seed decides which they are. An `insert_only` sketch drops
            edges that no cut below k needs, so there a count can be too low if the set has k edges or more.

        Raises:
            InputError: a label is not that of a vertex, or a pair is deleted more often than it is inserted.
            MemoryLimitError: the work would pass the sketch's `memory`.
            Undecided: the sketch could not be decoded. That is rare; sketch the input again with another `seed`.
        """
        with self._locked.current() as state:
            return edges_leaving(state, _several("edges_leaving", vertices), "auto" if repeats is None else repeats)

    def merge(self, other: Self) -> Self:
        """Add the updates of another sketch to this one, in place.

        Args:
            other: a sketch of the same kind and settings. It is not changed.

        Returns:
            This sketch.

        Raises:
            InputError: the settings differ; the message says which.
            MemoryLimitError: the sum would pass the sketch's `memory`.
        """
        return self._combine(other, 1)

    def copy(self) -> Self:
        """A sketch of the same graph that changes apart from this one.

        Returns:
            The copy, with the same settings.

        Raises:
            MemoryLimitError: the two would pass the sketch's `memory`.
        """
        return holding(type(self), self._locked.copy())

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the sketch, for `cutsketch.load` of this or any later release.

        Args:
            path: by custom it ends in `.cutsketch`. If writing fails or is killed, an older file stays whole.
            force: replace a file that is no saved sketch.

        Raises:
            InputError: the file holds edges that this sketch has read, needs `force` or cannot be written.
            MemoryLimitError: buffered calls of `insert` and `delete` would pass the sketch's `memory`.
        """
        with self._locked.current() as state:
            # A saved sketch that it came from may be brought up to date.
            inputs = () if sketch_file.is_saved_sketch(path) else state.notes.inputs
            check_output(path, sketch_file.SKETCH, inputs, force=force)
            sketch_file.save(state, path)

    def to_bytes(self) -> bytes:
        """The sketch as `save` would write it.

        Returns:
            Bytes that `cutsketch.from_bytes` opens, in this or any later release.
        """
        with self._locked.current() as state:
            return sketch_file.to_bytes(state)

    def __add__(self, other: Self) -> Self:
        """A new sketch of the updates of both. Raises `InputError` if their settings differ."""
        return self.copy()._combine(other, 1) if isinstance(other, Sketch) else NotImplemented

    def __radd__(self, other: int) -> Self:
        """A copy, where `other` is 0. That lets `sum` add sketches."""
        return self.copy() if other == 0 else NotImplemented

    def __sub__(self, other: Self) -> Self:
        """A new sketch with the other's updates undone. Raises `InputError` as `+` does, and under `insert_only`."""
        return self.copy()._combine(other, -1) if isinstance(other, Sketch) else NotImplemented

    def __repr__(self) -> str:
        settings = f"k={self.k} seed={self.seed} method={self.method!r}"
        return (
            f"<{type(self).__name__} {settings}: {plural(self.vertices, 'vertex')}, {plural(self.updates, 'update')}>"
        )

    def _combine(self, other: "Sketch", sign: int) -> Self:
        if not isinstance(other, Sketch):
            raise InputError(f"only a sketch can be merged, not a {type(other).__name__}")
        self._locked.merge(other._locked, sign)
        return self


def _several(method: str, labels: Iterable[Label]) -> Iterable[Label]:
    if isinstance(labels, str | bytes | os.PathLike) or not hasattr(labels, "__iter__"):
        raise InputError(f"{method} takes several labels, as in [{labels!r}]")
    return labels
