"""From `--scheduler` to a Dask client."""

import contextlib
import logging
from collections.abc import Iterator
from typing import Any

from cutsketch.base.errors import InputError
from cutsketch.base.memory.resources import usable_cores

_LOCAL_SETTINGS = {
    # Dask's default makes workers give back, and fault in again, every batch's memory.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
    # These wake every process a hundred times a second, for a dashboard that is not served.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
}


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
        # Its tracebacks would bury our own message about a lost cluster.
        logger = logging.getLogger("distributed")
        stack.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.CRITICAL)
        if address == "local":
            workers = threads or usable_cores()
            stack.enter_context(config.set(_LOCAL_SETTINGS))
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
            # Elsewhere a firewall may leave only the way through the scheduler.
            direct = address == "local"
            client = stack.enter_context(Client(target, timeout=10, set_as_default=False, direct_to_workers=direct))
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            advice = "; tls:// needs Dask's settings under distributed.comm.tls" if address.startswith("tls:") else ""
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}{advice}") from None
        yield client
