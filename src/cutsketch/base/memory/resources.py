"""The threads and the memory that a piece of work may use."""

import collections
import functools
import math
import os
import re
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np

from cutsketch.base.errors import InputError, MemoryLimitError, brief_repr, whole_number
from cutsketch.base.jit import Array
from cutsketch.base.memory.machine import cpu_quota, memory_limits
from cutsketch.base.memory.overhead import Overhead, current_overhead

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 1 << 16
_GATHERED_AT_ONCE = 1 << 15
_MOST_AHEAD = 3
_POOL_NAME = "cutsketch-pool"
_UNITS = "BKMGTP"
_AMPLE_ROOM = 1 << 30

_in_the_background: set[Future[None]] = set()
if hasattr(os, "register_at_fork"):  # A forked child would inherit the wait, but not the thread that ends it.
    os.register_at_fork(before=lambda: wait(_in_the_background.copy()))


class OverTheCap(MemoryLimitError):
    """A refusal at the memory cap. `suffices` says that `needed` is for all the work, not only for this step."""

    def __init__(self, needed: int, cap: int, advice: str = "", suffices: bool = False) -> None:
        super().__init__(needed, cap, advice, suffices)
        self.needed, self.cap, self.advice, self.suffices = needed, cap, advice, suffices

    def __str__(self) -> str:
        needed = f"at least {format_size(self.needed, up=True)} of memory{'' if self.suffices else ' to get this far'}"
        rest = "that much will do" if self.suffices else "`cutsketch plan` predicts the whole"
        return f"this needs {needed}, and the cap is {format_size(self.cap)}; {rest}. Raise --memory{self.advice}"

    def raised_to(self, enough: int) -> "OverTheCap":
        return OverTheCap(max(enough, self.needed), self.cap, self.advice, True)

    def advising(self, advice: str) -> "OverTheCap":
        return type(self)(self.needed, self.cap, f"{self.advice}. {advice}", self.suffices)


class Resources:
    """A thread count and a memory cap. Holders claim their bytes before they allocate them."""

    def __init__(
        self,
        threads: int | None = None,
        memory: int | str | None = None,
        *,
        held_elsewhere: int = 0,
        overhead: Overhead | None = None,
        held_for_reading: dict[str, int] | None = None,
    ) -> None:
        self.threads = usable_cores() if threads is None else whole_number("--threads", threads, 1, _MOST_THREADS)
        self.cap = machine_memory() if memory is None else parse_size(memory)
        self.overhead = overhead or current_overhead.get()
        self._claims: dict[object, int] = {"elsewhere": held_elsewhere, "cache": 0}
        self._for_reading = {} if held_for_reading is None else held_for_reading
        self._give_way: weakref.WeakMethod[Callable[[], None]] | None = None

    def __getstate__(self) -> dict[str, object]:
        """An answer that is copied or pickled leaves its sketch's cache behind."""
        return vars(self) | {"_give_way": None}

    def beside(self, held: int) -> "Resources":
        """The same limits, for work that runs while `held` other bytes stay in use."""
        held += self._claims["elsewhere"]
        return Resources(
            self.threads, self.cap, held_elsewhere=held, overhead=self.overhead, held_for_reading=self._for_reading
        )

    def claim(self, holder: object, nbytes: int, advice: str = "") -> None:
        """Record that a holder is about to keep `nbytes` in all, or refuse."""
        self.require(nbytes - self._claims.get(holder, 0), advice)
        self._claims[holder] = nbytes

    def claim_cache(self, nbytes: int, give_way: "weakref.WeakMethod[Callable[[], None]] | None") -> None:
        """As `claim`, for the one cache. Before other work is refused, the method `give_way` is asked to drop it."""
        self.claim("cache", nbytes)
        self._give_way = give_way

    def claim_for_reading(self, holder: str, nbytes: int, advice: str = "") -> None:
        """As `claim`, for what a transform holds. It also counts against all the work that runs beside."""
        self.require(nbytes - self._for_reading.get(holder, 0), advice)
        self._for_reading[holder] = nbytes

    def release_reading(self) -> None:
        self._for_reading.clear()

    @property
    def held_for_reading(self) -> int:
        return sum(self._for_reading.values())

    def claim_only(self, nbytes: int) -> None:
        """Drop every claim for this one."""
        self._claims = {"elsewhere": nbytes}

    @property
    def overhead_bytes(self) -> int:
        return self.overhead.nbytes if self.overhead else 0

    @property
    def claimed(self) -> int:
        return sum(self._claims.values())

    @property
    def held_elsewhere(self) -> int:
        return self._claims["elsewhere"]

    @property
    def room(self) -> int:
        """The bytes under the cap that nothing has claimed."""
        return self.cap - self.overhead_bytes - self.claimed - self.held_for_reading

    def hand_back_freed_memory(self) -> None:
        if self.overhead and self.room < _AMPLE_ROOM:  # Asking the system what is resident is slow.
            self.overhead.keep_below(self.cap)

    def has_room(self, extra: int) -> bool:
        """Whether that much more fits, beside any work on what is held."""
        return self.overhead_bytes + 8 * self.claimed + extra <= self.cap

    def require(self, extra: int, advice: str = "", *, last: bool = False) -> None:
        """Refuse unless `extra` more bytes fit. `last` says that nothing needs more afterwards."""
        if extra > max(self.room, 0) and (held := self._give_way) and (give_way := held()):
            give_way()
        needed = self.cap - self.room + extra
        if extra > 0 and needed > self.cap:
            compiler = self.overhead.most_bytes - self.overhead.nbytes if last and self.overhead else 0
            raise OverTheCap(needed + compiler, self.cap, advice, last)

    def map(self, work: Callable[[Item], Result], items: Iterable[Item], *, shielded: bool = False) -> list[Result]:
        """Do the work on all threads and keep the order. Nothing still runs when this ends.

        Shielded work is finished even on Ctrl-C, which only ever strikes the main thread.
        """
        alone = self.threads == 1 or _in_a_pool() or (isinstance(items, Sequence) and len(items) < 2)
        if alone and not (shielded and threading.current_thread() is threading.main_thread()):
            return [work(item) for item in items]
        if not isinstance(items, Sequence):
            return self._run(functools.partial(work, item) for item in items)
        # Each thread helps itself, which is far cheaper than a future for each item.
        results: dict[int, Result] = {}
        positions = iter(range(len(items)))
        self._run([lambda: results.update((i, work(items[i])) for i in positions)] * min(self.threads, len(items)))
        return [results[i] for i in range(len(items))]

    def ahead(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """As `map`, but the results come one at a time, and only the next few are made while one is used."""
        if self.threads == 1 or _in_a_pool():
            yield from map(work, items)
            return
        pool, started = _pool(self.threads, os.getpid()), collections.deque[Future[Result]]()
        try:
            for item in items:
                started.append(pool.submit(work, item))
                if len(started) > min(self.threads, _MOST_AHEAD):
                    yield started.popleft().result()
            while started:
                yield started.popleft().result()
        finally:
            wait(started)

    def gather(self, values: Array, positions: Array) -> Array:
        """values[positions], on all threads."""
        found = np.empty(len(positions), values.dtype)

        def gather_some(start: int) -> None:
            span = slice(start, start + _GATHERED_AT_ONCE)
            found[span] = values.take(positions[span])

        self.map(gather_some, range(0, len(positions), _GATHERED_AT_ONCE))
        return found

    def start(self, work: Callable[[], None]) -> Future[None]:
        """Begin work on one of the threads, and go on. With only one, do it now."""
        if self.threads > 1 and not _in_a_pool():
            started = _pool(self.threads, os.getpid()).submit(work)
            _in_the_background.add(started)
            started.add_done_callback(_in_the_background.discard)
            return started
        work()
        done = Future[None]()
        done.set_result(None)
        return done

    def _run(self, tasks: Iterable[Callable[[], Result]]) -> list[Result]:
        pool, futures = _pool(self.threads, os.getpid()), []
        try:
            for task in tasks:
                futures.append(pool.submit(task))
        finally:
            try:
                wait(futures)
            except KeyboardInterrupt:
                wait(futures)
                raise
        return [future.result() for future in futures]


@functools.cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """One pool for each process, since a forked child inherits no threads."""
    return ThreadPoolExecutor(threads, thread_name_prefix=_POOL_NAME)


def _in_a_pool() -> bool:
    """A pool's thread must not wait for the pool, whose other threads may all be waiting too."""
    return threading.current_thread().name.startswith(_POOL_NAME)


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, cpu_quota() or cores)


@functools.cache
def machine_memory() -> int:
    """The least of the machine's memory and its container's limit."""
    return min(memory_limits(), default=1 << 62)


def parse_size(size: int | str) -> int:
    """Read sizes such as 512M, 2GiB or 1.5gb. Every unit is a power of 1024."""
    size = min(size, 1 << 62) if isinstance(size, int) and size > 0 else size
    match = re.fullmatch(r"\s*(\d{1,99}(?:\.\d+)?)\s*(?:([KMGTP])I?)?(?:B|BYTES)?\s*", str(size).upper())
    nbytes = int(float(match[1]) * 1024 ** _UNITS.index(match[2] or "B")) if match else 0
    if nbytes < 1:
        raise InputError(f"--memory takes a size such as 512M or 4G, not {brief_repr(size)}")
    return nbytes


def format_size(nbytes: float, *, up: bool = False) -> str:
    power = min(int(math.log(max(nbytes, 1), 1024)), len(_UNITS) - 1)
    units = math.ceil(10 * nbytes / 1024**power) / 10 if up else nbytes / 1024**power
    return f"{units:.1f} {_UNITS[power]}iB" if power else f"{int(nbytes)} bytes"
