"""What runs on a worker.

It adds every share that it is given to one pass of its own, and hands that over when asked. So shares can be small,
and yet a worker sends only one summary. If the worker is lost, so is that pass, and its shares are read again.
"""

import collections
import dataclasses
import pickle
import threading
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from cutsketch.base.errors import CutsketchError, InputError
from cutsketch.base.memory.overhead import least_overhead
from cutsketch.base.memory.resources import OverTheCap, Resources, format_size
from cutsketch.engine.executors.cluster.shares import Package, Portion
from cutsketch.engine.executors.local import LocalExecutor
from cutsketch.streams.input_totals import Counted, InputTotals
from cutsketch.streams.repeat_signs import RepeatSigns
from cutsketch.streams.stream import Stream
from cutsketch.updates.passes import MergingPass, WorkerContext

# A pass that nobody comes for is dropped after this long, since its client may be gone.
_IDLE_SECONDS = 3600


Handed: TypeAlias = Package | CutsketchError | None


class PassOrders(NamedTuple):
    """What all the tasks of a pass have in common."""

    recipe: Callable[[WorkerContext], MergingPass[Any, Any]]
    template: Stream  # It lacks only its inputs.
    several_inputs: bool


class Receipt(NamedTuple):
    """All that the client needs of one share, beside the pass itself."""

    worker: str
    counts: list[Counted]
    notices: list[tuple[int, str]]  # Each with the position of its input.
    seen: list[Any]  # By each transform.
    split: set[int]  # The positions of the inputs that it held only some of.


class FailedShare(NamedTuple):
    """A share's error. It is returned, so that the client can raise the one that comes first in the stream."""

    error: CutsketchError
    split: set[int]


class OverAWorkersCap(OverTheCap):
    """A refusal at a worker's memory limit."""

    def __str__(self) -> str:
        return (
            f"a worker needs at least {format_size(self.needed, up=True)} of memory to get this far, and its Dask "
            f"limit leaves it {format_size(self.cap)}; give the workers more memory{self.advice}"
        )


class _WorkerPass:
    """One worker's part of one attempt at a pass."""

    def __init__(self, key: tuple[str, str]) -> None:
        self.lock, self.is_cleared, self._key = threading.Lock(), False, key
        self._begun: tuple[PassOrders, MergingPass[Any, Any], Resources] | None = None
        self._shares, self._fraction = set[int](), 0.0
        self._busy = threading.Event()

    def read(self, common: tuple[bytes, bytes], index: int, fraction: float | None, parts: list[Portion]) -> Receipt:
        if self._begun is None:
            orders, place = pickle.loads(common[0]), _worker_context(index, common[1])
            self._begun = orders, orders.recipe(place), place.resources
        orders, work, resources = self._begun
        if index in self._shares:  # Dask has lost its receipt. It counts twice here, so this pass is dropped.
            self.clear()
        stream = dataclasses.replace(orders.template, inputs=[part.input for part in parts], signs=RepeatSigns())
        input_totals = InputTotals(stream, among_others=orders.several_inputs)

        def share_read() -> float | None:
            within = input_totals.share_read
            return None if fraction is None or within is None else min(self._fraction + fraction * within, 1.0)

        seen = LocalExecutor(resources).feed_share(work, stream, input_totals, share_read)
        self._shares.add(index)
        self._fraction += fraction or 0
        work.note_progress(fraction and min(self._fraction, 1.0))
        counts = []
        for part, counted in zip(parts, input_totals.counts(), strict=True):
            if part.is_whole:  # Its own check may need what it learned here, while it was read.
                part.input.finish(counted.totals.updates)
            counts.append(counted._replace(position=part.position))
        notices = [(part.position, notice) for part in parts for notice in part.input.notices]
        return Receipt(self._key[1], counts, notices, seen, _split_among(parts))

    def package(self) -> Package | None:
        return self._begun and Package.of(frozenset(self._shares), self._begun[1].packed())

    def keep_awhile(self) -> None:
        if not self.is_cleared:
            self._busy = threading.Event()
            threading.Thread(target=self._clear_unless, args=[self._busy], daemon=True).start()

    def _clear_unless(self, busy: threading.Event) -> None:
        if not busy.wait(_IDLE_SECONDS):
            self.clear()

    def stop_the_clock(self) -> None:
        self._busy.set()

    def clear(self) -> None:
        """Later shares go to a new pass."""
        with _PASSES_LOCK:
            self.is_cleared = True
            if _PASSES.get(self._key) is self:
                del _PASSES[self._key]
        self.stop_the_clock()


_PASSES: dict[tuple[str, str], _WorkerPass] = {}  # By attempt and worker, since several workers can share a process.
_PASSES_LOCK = threading.Lock()
_FORGOTTEN = collections.deque[str](maxlen=64)  # Attempts, since a cancelled task may still begin.


def read(
    index: int, content: bytes, fraction: float | None, partition: Any, *, attempt: str, orders: bytes, lasting: bytes
) -> Receipt | FailedShare:
    """Add one share to this worker's pass. One task at a time does, on all the worker's threads."""
    parts, key = _portions(index, content, partition), (attempt, _this_worker().address)
    while True:
        with _PASSES_LOCK:
            if attempt in _FORGOTTEN:
                return FailedShare(InputError("the client has given up this pass"), set())
            worker_pass = _PASSES.setdefault(key, _WorkerPass(key))
        with worker_pass.lock:
            if worker_pass.is_cleared:
                continue
            worker_pass.stop_the_clock()
            try:
                return worker_pass.read((orders, lasting), index, fraction, parts)
            except BaseException as error:
                worker_pass.clear()  # It has some of the share.
                if not isinstance(error, CutsketchError):
                    raise
                return FailedShare(_for_the_client(error), _split_among(parts))
            finally:
                worker_pass.keep_awhile()


def hand_over(attempt: str) -> Handed:
    if (worker_pass := _PASSES.get((attempt, _this_worker().address))) is None:
        return None
    with worker_pass.lock:
        if worker_pass.is_cleared:
            return None
        worker_pass.clear()
        try:
            return worker_pass.package()
        except CutsketchError as error:
            return _for_the_client(error)


def added(first: Handed, second: Handed, orders: bytes, lasting: bytes) -> Handed:
    """Of two packages with a share in common, only one is kept."""
    if not (isinstance(first, Package) and isinstance(second, Package)):
        return second if first is None or isinstance(second, CutsketchError) else first
    if first.shares & second.shares:
        return max(first, second, key=lambda package: len(package.shares))
    shares = first.shares | second.shares
    try:
        work = pickle.loads(orders).recipe(_worker_context(min(shares), lasting))
        work.merge(first.opened())
        work.merge(second.opened())
        return Package.of(shares, work.packed())
    except CutsketchError as error:
        return _for_the_client(error)


def forget(attempt: str) -> None:
    with _PASSES_LOCK:
        _FORGOTTEN.append(attempt)
        worker_passes = [worker_pass for key, worker_pass in _PASSES.items() if key[0] == attempt]
    for worker_pass in worker_passes:
        worker_pass.clear()


def _portions(index: int, content: bytes, partition: Any) -> list[Portion]:
    if partition is None:
        return list(pickle.loads(content))
    from cutsketch.readers.objects.frames import PandasInput

    return [Portion(0, PandasInput([partition], pickle.loads(content), f"partition {index}", len(partition)))]


def _split_among(parts: list[Portion]) -> set[int]:
    return {part.position for part in parts if not part.is_whole}


def _worker_context(serial: int, lasting: bytes) -> WorkerContext:
    worker = _this_worker()
    threads, memory, cap = worker.state.nthreads, worker.memory_manager, None
    if limit := memory.memory_limit:  # Dask stops a worker well before its limit.
        cap = max(int(limit * (memory.memory_pause_fraction or 1)) - least_overhead(threads), limit // 2)
    return WorkerContext(Resources(threads, cap), serial, pickle.loads(lasting))


def _for_the_client(error: CutsketchError) -> CutsketchError:
    return OverAWorkersCap(error.needed, error.cap) if isinstance(error, OverTheCap) else error.with_traceback(None)


def _this_worker() -> Any:
    from distributed import get_worker

    return get_worker()
