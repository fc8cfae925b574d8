"""Waiting for Dask's futures, on a cluster whose workers come and go."""

import contextlib
import pkgutil
import queue
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from cutsketch.base.errors import InputError
from cutsketch.engine import progress

# An adaptive cluster may have to wait for machines.
WAIT_SECONDS = 600
POLL_SECONDS = 1
_VERSION = "cutsketch:__version__"


class WorkCancelled(InputError):
    """The error for work that was cancelled: by Dask, by another client, or with the whole cluster."""


class Dispatcher:
    """A Dask client, with the waiting and the checks round it."""

    def __init__(self, client: Any) -> None:
        if not hasattr(client, "wait_for_workers"):
            raise InputError(f"client must be a Dask client, not a {type(client).__name__}")
        if client.asynchronous or client.status != "running":
            raise InputError("client must be a Dask client that is open, and not asynchronous")
        self.client, self._is_checked = client, False

    def check_versions(self) -> None:
        """Before any of our code is sent, since a worker that cannot load a task shuts down."""
        if self._is_checked:
            return
        self.result(self.held(b""))  # An adaptive cluster has no worker until it has a task.
        ours = pkgutil.resolve_name(_VERSION)
        with _reaching_the_cluster():
            versions = self.client.run(pkgutil.resolve_name, _VERSION, on_error="return")
            try:
                versions["the scheduler"] = self.client.run_on_scheduler(pkgutil.resolve_name, _VERSION)
            except (ImportError, AttributeError) as error:
                versions["the scheduler"] = error
        for where, theirs in versions.items():
            if theirs != ours and not isinstance(theirs, OSError):  # A worker may have left just now.
                has = f"has cutsketch {theirs}" if isinstance(theirs, str) else f"cannot import cutsketch ({theirs})"
                raise InputError(f"{where} {has}; install cutsketch {ours} for Dask's scheduler and all its workers")
        self._is_checked = True

    def workers(self) -> list[str]:
        """Their addresses, as of now."""
        with _reaching_the_cluster():
            return list(self.client.nthreads())

    def able_workers(self) -> set[str]:
        """Without those that Dask has paused, unless they are still at a task."""
        with _reaching_the_cluster():
            workers = self.client.scheduler_info(n_workers=-1).get("workers", {})
        return {
            address
            for address, worker in workers.items()
            if worker["status"] == "running" or worker["metrics"].get("task_counts", {}).get("executing")
        }

    def held(self, data: bytes) -> Any:
        """A future of these bytes. Unlike scattered data, it needs no worker yet and outlives any."""
        with sending_data():
            return self.client.submit(bytes, data, pure=False)

    def arrivals(self, futures: Sequence[Any]) -> Iterator[int]:
        """The position of each, as it ends or is cancelled."""
        ended, had_a_worker = queue.SimpleQueue[int](), time.monotonic()
        for position, future in enumerate(futures):
            future.add_done_callback(lambda _, position=position: ended.put(position))
        left = len(futures)
        while left:
            try:
                position = ended.get(timeout=POLL_SECONDS)
            except queue.Empty:
                if not self.able_workers():
                    progress.tell("waiting for a worker")
                    if time.monotonic() - had_a_worker > WAIT_SECONDS:
                        raise InputError(f"the Dask cluster had no worker at work for {WAIT_SECONDS} s") from None
                    continue
            else:
                left -= 1
                yield position
            had_a_worker = time.monotonic()

    def result(self, future: Any) -> Any:
        from distributed import KilledWorker

        if not future.done():
            next(self.arrivals([future]))
        try:
            with _reaching_the_cluster():
                return future.result()
        except KilledWorker as error:
            raise InputError(f"the same task killed several workers; give them more memory ({error})") from None


@contextlib.contextmanager
def sending_data() -> Iterator[None]:
    """Dask warns of large arguments, in case they were sent by mistake."""
    with warnings.catch_warnings(), _reaching_the_cluster():
        warnings.filterwarnings("ignore", "Sending large graph")
        yield


@contextlib.contextmanager
def _reaching_the_cluster() -> Iterator[None]:
    from distributed.client import ClosedClientError
    from distributed.comm import CommClosedError

    try:
        yield
    except (CancelledError, ClosedClientError, CommClosedError) as error:
        cause = getattr(error, "reason", None) or type(error).__name__
        raise WorkCancelled(f"the Dask cluster was lost, or has cancelled the work ({cause})") from None
