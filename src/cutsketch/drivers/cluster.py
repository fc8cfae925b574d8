"""A pass, run on a Dask cluster.

Each task runs it from scratch on a share of the stream and returns bytes, and those are merged in a tree.
No task keeps anything in its arguments, so one that is retried cannot count twice. What only a whole input can show,
such as a wrong count in its header, is judged here from the tasks' totals.
"""

import contextlib
import dataclasses
import itertools
import logging
import pickle
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from cutsketch.base.errors import InputError
from cutsketch.base.resources import Resources, usable_cores
from cutsketch.drivers.local import LocalExecutor
from cutsketch.readers.inputs import Chunk, Input, Share
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.typed import HEAD_ROWS
from cutsketch.streams.stream import Stream
from cutsketch.streams.totals import Counted, Totals
from cutsketch.updates.passes import MergingPass, Result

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
        template = Stream([], dataclasses.replace(stream.options, vertices=None), stream.transforms)
        task, first = _Task(work.recipe(), template, len(stream.inputs) > 1), stream.inputs[0]
        groups = [] if isinstance(first, _DaskFrame) else _balanced(stream.inputs, len(self._workers))
        futures = self._submit_frame(task, first) if isinstance(first, _DaskFrame) else self._submit(task, groups)
        while len(futures) > 1:
            pairs = itertools.zip_longest(futures[::2], futures[1::2])
            futures = [a if b is None else self._client.submit(task.merge, a, b, pure=False) for a, b in pairs]
        try:
            total: _Seen = futures[0].result()
        except KilledWorker as error:
            raise InputError(f"the same task killed several workers; give them more memory ({error})") from None
        _finish_inputs(stream, total, {part.position for group in groups for part in group if not part.is_whole})
        work.merge(total.packed)
        work.declare(Stream([], stream.options).declared())
        return work.finish(stream.report())

    def _submit(self, task: "_Task", groups: list[list["_Part"]]) -> list[Any]:
        try:
            return [
                self._client.submit(task.read, _Opaque(group), pure=False, workers=[worker], allow_other_workers=True)
                for group, worker in zip(groups, self._workers, strict=False)
            ]
        except (TypeError, pickle.PicklingError) as error:
            raise InputError(
                "this source cannot be sent to the workers; save it to a file that they can all read"
            ) from error

    def _submit_frame(self, task: "_Task", frame: "_DaskFrame") -> list[Any]:
        import dask

        step = -(-len(frame.partitions) // (_FRAME_TASKS_PER_WORKER * len(self._workers)))
        read = dask.delayed(task.read_partitions, traverse=False)
        firsts = range(0, len(frame.partitions), step)
        tasks = [read(_Opaque(frame.plan), first, *frame.partitions[first : first + step]) for first in firsts]
        return list(self._client.compute(tasks))


class _DaskFrame(Input):
    """Its columns are chosen once, here: partitions left to themselves could disagree."""

    def __init__(self, client: Any, frame: Any, options: ReadOptions) -> None:
        from cutsketch.readers.objects.frames import NO_FRAME, plan_of

        if not hasattr(frame, "map_partitions") or not hasattr(frame, "index"):
            raise InputError(f"cannot read a graph from a Dask {type(frame).__name__}: pass a Dask DataFrame")
        self.partitions = frame.to_delayed()
        heads = (client.compute(partition.head(HEAD_ROWS)).result() for partition in self.partitions)
        head = next(filter(len, heads), None)
        self.plan = NO_FRAME if head is None else plan_of(head, options)
        self.layout = self.plan.layout
        super().__init__("the table", has_operations=self.layout.op is not None)

    def chunks(self) -> Iterator[Chunk]:
        raise InputError("only a cluster's workers can read a Dask DataFrame")


@dataclasses.dataclass
class _Opaque:
    """Keeps Dask from looking for tasks inside an argument."""

    content: Any


class _Part(NamedTuple):
    """An input, or a share of one."""

    position: int  # Of that input in the stream.
    input: Input

    @property
    def is_whole(self) -> bool:
        return not isinstance(self.input, Share)


class _Seen(NamedTuple):
    packed: bytes
    counts: list[Counted]
    notices: list[tuple[int, str]]  # Each with the position of its input.


@dataclasses.dataclass(frozen=True, eq=False)
class _Task:
    """What runs on the workers."""

    recipe: Callable[[Resources], MergingPass[Any, Any]]
    template: Stream  # It lacks only its inputs.
    several_inputs: bool

    def read(self, group: _Opaque) -> _Seen:
        parts: list[_Part] = group.content
        resources, stream = _worker_resources(), dataclasses.replace(self.template, inputs=[p.input for p in parts])
        work, totals = self.recipe(resources), Totals(stream, among_others=self.several_inputs)
        LocalExecutor(resources).feed_part(work, stream, totals)
        counts = []
        for part, counted in zip(parts, totals.counts(), strict=True):
            if part.is_whole:  # Its own check may need what it learned here, while it was read.
                part.input.finish(counted.tally.updates)
            counts.append(counted._replace(position=part.position))
        notices = [(part.position, notice) for part in parts for notice in part.input.notices]
        return _Seen(work.packed(), counts, notices)

    def read_partitions(self, plan: _Opaque, first: int, *partitions: Any) -> _Seen:
        from cutsketch.readers.objects.frames import PandasInput

        inputs = [PandasInput([each], plan.content, f"partition {i}") for i, each in enumerate(partitions, first)]
        return self.read(_Opaque([_Part(0, each) for each in inputs]))

    def merge(self, first: _Seen, second: _Seen) -> _Seen:
        work = self.recipe(_worker_resources())
        work.merge(first.packed)
        work.merge(second.packed)
        return _Seen(work.packed(), first.counts + second.counts, first.notices + second.notices)


def _finish_inputs(stream: Stream, seen: _Seen, shared: set[int]) -> None:
    """Leave the inputs with the notices that one machine would give. `shared` are those that no worker read whole."""
    totals = Totals(stream)
    for counted in seen.counts:
        totals.add(counted)
    for position, notice in seen.notices:
        stream.inputs[position].note(notice)
    totals.finish(unchecked=shared)


def _balanced(inputs: Sequence[Input], workers: int) -> list[list[_Part]]:
    """One group for each worker, of about equal size, so that a run costs one sketch a worker."""
    if pipes := [each.name for each in inputs if not each.replayable]:
        raise InputError(
            f"{pipes[0]} can be read only once, so workers cannot share it; save it to a file that they can all read"
        )
    total = sum(each.size for each in inputs) or 1
    parts = [
        _Part(position, share)
        for position, each in enumerate(inputs)
        for share in each.split(max(1, round(workers * each.size / total)))
    ]
    groups: list[list[_Part]] = [[] for _ in range(max(1, min(workers, len(parts))))]
    for part in sorted(parts, key=lambda part: -part.input.size):
        min(groups, key=lambda group: sum(each.input.size for each in group)).append(part)
    return groups


def _worker_resources() -> Resources:
    from distributed import get_worker

    worker = get_worker()
    return Resources(worker.state.nthreads, worker.memory_manager.memory_limit or None)
