"""Dask's DataFrames, Series and Arrays, as inputs whose partitions are pandas frames."""

from collections.abc import Iterator
from typing import Any

from cutsketch.base.errors import InputError
from cutsketch.engine.executors.cluster.dispatch import Dispatcher
from cutsketch.engine.executors.cluster.shares import Assignment, pickled
from cutsketch.readers.objects.frames import PandasInput, from_frames
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.typed import HEAD_ROWS


class DaskCollection(PandasInput):
    """A Dask collection as an input. Its columns are chosen once, here, since partitions could disagree."""

    def __init__(self, dispatcher: Dispatcher, collection: Any, options: ReadOptions) -> None:
        self._partitions = _partitions_of(collection)
        heads = _Fetched(dispatcher, self._partitions, HEAD_ROWS)
        super().__init__(_Fetched(dispatcher, self._partitions), from_frames(iter(heads), options).plan)

    def assignments(self) -> list[Assignment]:
        plan = pickled(self.plan)
        return [Assignment(plan, 1 / len(self._partitions), each) for each in self._partitions]


class _Fetched:
    """The partitions or their first rows, brought here one by one for a look at the start."""

    def __init__(self, dispatcher: Dispatcher, partitions: list[Any], rows: int | None = None) -> None:
        self._dispatcher, self._partitions, self._rows = dispatcher, partitions, rows

    def __iter__(self) -> Iterator[Any]:
        for partition in self._partitions:
            wanted = partition if self._rows is None else partition.head(self._rows)
            yield self._dispatcher.result(self._dispatcher.client.compute(wanted))


def _partitions_of(collection: Any) -> list[Any]:
    import dask

    # A Delayed seems to have every attribute, so only the class tells.
    kind, kinds = type(collection).__name__, {each.__name__ for each in type(collection).__mro__}
    if kinds & {"DataFrame", "Series"} and "Index" not in kinds:
        return list(collection.to_delayed())
    if "Array" not in kinds:
        advice = "its to_dataframe() names the columns" if kind == "Bag" else "pass a DataFrame, a Series or an Array"
        raise InputError(f"cannot read a graph from a Dask {kind}: {advice}")
    if collection.ndim != (1 if collection.dtype.names else 2):
        raise InputError(f"a Dask Array needs one row for each edge, but this one has the shape {collection.shape}")
    whole_rows = collection if collection.ndim == 1 else collection.rechunk({1: -1})
    return [dask.delayed(_as_frame)(block) for block in whole_rows.to_delayed().ravel()]


def _as_frame(block: Any) -> Any:
    import pandas  # type: ignore[import-untyped]

    return pandas.DataFrame(block)
