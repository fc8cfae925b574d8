"""A pass, run on a Dask cluster.

Each task runs it from scratch on a share of the stream and returns bytes, and those are merged in a tree.
No task keeps anything in its arguments, so one that is retried cannot count twice.
"""

import contextlib
import dataclasses
import itertools
import logging
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from cutsketch.base.errors import InputError
from cutsketch.base.resources import Resources, usable_cores
from cutsketch.drivers.local import LocalExecutor
from cutsketch.readers.inputs import Chunk, Input
from cutsketch.readers.layout.roles import NO_ROWS
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.typed import HEAD_ROWS
from cutsketch.streams.stream import Stream
from cutsketch.updates.passes import MergingPass, Report, Result

# A task holds all its partitions at once, so a worker's share of a DataFrame is cut into this many tasks.
_FRAME_TASKS_PER_WORKER = 4
_WAIT_SECONDS = 30


@contextlib.contextmanager
def connect(address: str, threads: int | None) -> Iterator[Any]:
    """A client of a scheduler, or with `local` of a new cluster of one-thread worker processes."""
    try:
        from dask import config
        from distributed import Client, LocalCluster
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install ".[dask]" in the checkout') from None
    with contextlib.ExitStack() as stack:
        target: Any = address
        if address == "local":
            workers = threads or usable_cores()
            # Dask's default makes workers give back, and fault in again, every batch's memory.
            stack.enter_context(config.set({"distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None}))
            target = stack.enter_context(
                LocalCluster(
                    n_workers=workers,
                    threads_per_worker=1,
                    host="127.0.0.1",
                    dashboard_address=None,
                    silence_logs=logging.CRITICAL,
                    scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
                )
            )
        try:
            client = stack.enter_context(Client(target, timeout=10, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        yield client


class ClusterExecutor:
    def __init__(self, client: Any) -> None:
        if not hasattr(client, "wait_for_workers"):
            raise InputError(f"client must be a Dask client, not a {type(client).__name__}")
        try:
            client.wait_for_workers(1, timeout=_WAIT_SECONDS)
        except TimeoutError:
            raise InputError(f"the Dask cluster had no worker for {_WAIT_SECONDS} seconds") from None
        self._client, self._workers = client, list(client.nthreads())

    def open(self, sources: Sequence[Any], options: ReadOptions) -> Stream:
        """As `Stream.open`, but a Dask DataFrame is a source too."""
        if hasattr(sources[0], "to_delayed"):
            sources = [_DaskFrame(self._client, sources[0], options)]
        return Stream.open(sources, options)

    def run(self, work: MergingPass[Any, Result], stream: Stream) -> Result:
        from distributed import KilledWorker

        if stream.needs_order:
            raise InputError("these rows must be taken in order, so a cluster cannot share them")
        # Workers declare what their files declare. The user's own vertices are declared here, once.
        task = _Task(work.recipe(), Stream([], dataclasses.replace(stream.options, vertices=None), stream.transforms))
        first = stream.inputs[0]
        futures = self._submit_frame(task, first) if isinstance(first, _DaskFrame) else self._submit(task, stream)
        while len(futures) > 1:
            pairs = itertools.zip_longest(futures[::2], futures[1::2])
            futures = [a if b is None else self._client.submit(task.merge, a, b, pure=False) for a, b in pairs]
        try:
            total: _Seen = futures[0].result()
        except KilledWorker as error:
            raise InputError(f"the same task killed several workers; give them more memory ({error})") from None
        work.merge(total.packed)
        work.declare(Stream([], stream.options).declared())
        return work.finish(total.report)

    def _submit(self, task: "_Task", stream: Stream) -> list[Any]:
        groups = _balanced(stream.inputs, len(self._workers))
        return [
            self._client.submit(task.read, _Opaque(group), pure=False, workers=[worker], allow_other_workers=True)
            for group, worker in zip(groups, self._workers, strict=False)
        ]

    def _submit_frame(self, task: "_Task", frame: "_DaskFrame") -> list[Any]:
        import dask

        step = -(-len(frame.partitions) // (_FRAME_TASKS_PER_WORKER * len(self._workers)))
        read = dask.delayed(task.read_partitions, traverse=False)
        firsts = range(0, len(frame.partitions), step)
        tasks = [read(_Opaque(frame.layout), first, *frame.partitions[first : first + step]) for first in firsts]
        return list(self._client.compute(tasks))


class _DaskFrame(Input):
    """Its columns are chosen once, here: partitions left to themselves could disagree."""

    def __init__(self, client: Any, frame: Any, options: ReadOptions) -> None:
        from cutsketch.readers.objects.frames import pandas_layout

        self.partitions = frame.to_delayed()
        heads = (client.compute(partition.head(HEAD_ROWS)).result() for partition in self.partitions)
        head = next(filter(len, heads), None)
        self.layout = NO_ROWS if head is None else pandas_layout(head, options)
        super().__init__("the table", has_operations=self.layout.op is not None)

    def chunks(self) -> Iterator[Chunk]:
        raise InputError("only a cluster's workers can read a Dask DataFrame")


@dataclasses.dataclass
class _Opaque:
    """Keeps Dask from looking for tasks inside an argument."""

    content: Any


class _Seen(NamedTuple):
    packed: bytes
    report: Report


@dataclasses.dataclass(frozen=True, eq=False)
class _Task:
    """What runs on the workers."""

    recipe: Callable[[Resources], MergingPass[Any, Any]]
    template: Stream  # It lacks only its inputs.

    def read(self, inputs: _Opaque) -> _Seen:
        resources, stream = _worker_resources(), dataclasses.replace(self.template, inputs=inputs.content)
        work = self.recipe(resources)
        LocalExecutor(resources).feed(work, stream)
        return _Seen(work.packed(), stream.report())

    def read_partitions(self, layout: _Opaque, first: int, *partitions: Any) -> _Seen:
        from cutsketch.readers.objects.frames import PandasInput

        numbered = enumerate(partitions, first)
        return self.read(_Opaque([PandasInput(each, layout.content, f"partition {i}") for i, each in numbered]))

    def merge(self, first: _Seen, second: _Seen) -> _Seen:
        work = self.recipe(_worker_resources())
        work.merge(first.packed)
        work.merge(second.packed)
        return _Seen(work.packed(), first.report.plus(second.report))


def _balanced(inputs: Sequence[Input], workers: int) -> list[list[Input]]:
    """One group for each worker, of about equal size, so that a run costs one sketch a worker."""
    if pipes := [each.name for each in inputs if not each.replayable]:
        raise InputError(
            f"{pipes[0]} can be read only once, so workers cannot share it; save it to a file that they can all read"
        )
    total = sum(each.size for each in inputs) or 1
    shares = [share for each in inputs for share in each.split(max(1, round(workers * each.size / total)))]
    groups: list[list[Input]] = [[] for _ in range(max(1, min(workers, len(shares))))]
    for share in sorted(shares, key=lambda share: -share.size):
        min(groups, key=lambda group: sum(each.size for each in group)).append(share)
    return groups


def _worker_resources() -> Resources:
    from distributed import get_worker

    worker = get_worker()
    return Resources(worker.state.nthreads, worker.memory_manager.memory_limit or None)
