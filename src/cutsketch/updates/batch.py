"""Updates in batches: what every reader produces, and every pass takes."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array
from cutsketch.updates.labels.names import Column, Declared, Place, labels_of, plain_array, values_of
from cutsketch.updates.times import Times

# A chunk's arrays stay in a core's cache while they are parsed and looked up.
CHUNK_UPDATES = 1 << 17


class Batch(NamedTuple):
    """Some rows of a stream, as columns."""

    sources: Column
    targets: Column
    deltas: Array  # int64
    place: Place
    values: Mapping[str, Array] = {}  # The column of each role that was asked for, such as "weight".
    times: Times | None = None
    # A mask of the rows that a transform added, such as the deletion of what leaves a window. They are no updates.
    implied: Array | None = None
    directionless: bool = False  # It means nothing which end of a row comes first.
    written: Array | None = None  # The deltas as they were read, once a transform has made some of them 0.

    @property
    def size(self) -> int:
        return len(self.deltas)

    @property
    def weights(self) -> Array | None:
        return self.values.get("weight")

    @property
    def scores(self) -> Array | None:
        return self.values.get("score")

    def with_values(self, **by_role: Array | None) -> "Batch":
        """With these columns in place of its own. None takes one away."""
        values = {**self.values, **by_role}
        return self._replace(values={role: column for role, column in values.items() if column is not None})

    @property
    def updates(self) -> int:
        return self.size if self.implied is None else self.size - int(np.count_nonzero(self.implied))

    def select(self, chosen: Array | slice) -> "Batch":
        """Some of the rows. Each still knows where it came from."""
        values = {role: column[chosen] for role, column in self.values.items()}
        implied, written = (None if each is None else each[chosen] for each in (self.implied, self.written))
        times = None if self.times is None else self.times.select(chosen)
        place, size = self.place, self.size

        def place_of_chosen(row: int) -> str:
            return place(range(size)[chosen][row] if isinstance(chosen, slice) else int(np.arange(size)[chosen][row]))

        ends, deltas = (self.sources.select(chosen), self.targets.select(chosen)), self.deltas[chosen]
        return Batch(*ends, deltas, place_of_chosen, values, times, implied, self.directionless, written)

    def counting(self, deltas: Array) -> "Batch":
        """With other deltas. A row that no longer counts still knows whether it was a deletion."""
        return self._replace(deltas=deltas, written=self.deltas if self.written is None else self.written)

    def only_mentioning(self, dropped: Array | bool) -> "Batch":
        """The dropped rows add nothing to a count, but their ends are still vertices."""
        return self.counting(np.where(dropped, 0, self.deltas))

    def written_as_deletions(self) -> Array:
        mask: Array = self.deltas < 0 if self.written is None else (self.deltas < 0) | (self.written < 0)
        return mask

    @property
    def deletes(self) -> bool:
        return bool(self.deltas.min(initial=0) < 0)

    def place_of_first_deletion(self) -> str:
        return self.place(int((self.deltas < 0).argmax()))


def in_chunks(labels: Declared) -> Iterator[Column]:
    """Declared vertices as columns, without an array as long as a range."""
    if isinstance(labels, Column):
        yield labels
        return
    for start in labels[::CHUNK_UPDATES]:
        yield Column(np.arange(start, min(start + CHUNK_UPDATES, labels.stop)))


def batch_of(sources: Any, targets: Any, deltas: Any, place: Place, limit: int) -> Batch:
    """Check a caller's arrays or lists, whole, before any of it is used."""
    sources, targets = sequence_of(sources, "sources"), sequence_of(targets, "targets")
    counts = np.asarray(1 if deltas is None else deltas if np.isscalar(deltas) else sequence_of(deltas, "deltas"))
    lengths = [len(sources), len(targets), *counts.shape]
    if len(set(lengths)) > 1 or counts.ndim > 1:
        raise InputError(f"sources, targets and deltas must have one length, not {lengths}")
    if counts.dtype.kind not in "iuf":
        raise InputError(f"deltas must be whole numbers from -{limit} to {limit}")
    counts = np.broadcast_to(counts, len(sources))
    wrong = (counts < -limit) | (counts > limit) if counts.dtype.itemsize > 2 else np.zeros(len(counts), bool)
    if counts.dtype.kind == "f":
        wrong |= counts != np.floor(counts)
    if wrong.any():
        row = int(wrong.argmax())
        raise InputError(f"{place(row)}: the count {counts[row]} is not a whole number within the limit of {limit}")
    return Batch(
        labels_of(values_of(sources, place), place, "source"),
        labels_of(values_of(targets, place), place, "target"),
        np.array(counts, np.int64),
        place,
    )


def sequence_of(items: Any, what: str) -> Any:
    if isinstance(items, str | bytes) or not hasattr(items, "__iter__"):
        raise InputError(f"{what} must be an array or a list, not {items!r:.80}")
    if not hasattr(items, "__array__"):
        return list(items)
    array = plain_array(items)
    if array.ndim != 1:
        raise InputError(f"{what} must have one dimension, not the shape {array.shape}")
    return array


def batches_bytes(updates: int) -> int:
    """What the batches in flight usually take."""
    return 32 * min(updates, 4 * CHUNK_UPDATES)
