"""One attempt to have some shares read, and to bring in what the workers made of them."""

import contextlib
import itertools
import uuid
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from cutsketch.base.errors import CutsketchError
from cutsketch.engine.executors.cluster import worker
from cutsketch.engine.executors.cluster.dispatch import Dispatcher, sending_data
from cutsketch.engine.executors.cluster.shares import Assignment, Package
from cutsketch.engine.executors.cluster.stalls import ClusterSnapshot, StallWatch
from cutsketch.engine.executors.cluster.worker import FailedShare, Receipt

# Dask may run a task on another worker than the one that was asked for, so a worker is asked this often at most.
_CALLS = 3


class Attempt(contextlib.AbstractContextManager["Attempt"]):
    """One try at having some shares read. `orders` and `lasting` are futures of their pickles."""

    def __init__(self, dispatcher: Dispatcher, orders: Any, lasting: Any) -> None:
        self._dispatcher, self._client, self._name = dispatcher, dispatcher.client, uuid.uuid4().hex
        self._common = {"orders": orders, "lasting": lasting}
        self._reading: list[Any] = []
        self._called: dict[str, Any] = {}  # The future of each worker's package.
        self._failed, self._serials = False, itertools.count()
        self._held_by: dict[str, set[int]] = {}  # The shares that each worker has read, and that are not here yet.

    def __exit__(self, error: object, *_: object) -> None:
        if error or self._failed or any(self._held_by.values()):
            with contextlib.suppress(Exception):  # Then the workers drop it by themselves, later.
                self._client.cancel([each for each in (*self._reading, *self._called.values()) if each is not None])
                self._client.run(worker.forget, self._name, on_error="ignore")

    def read(self, shares: Mapping[int, Assignment], hear: Callable[[int, Receipt], None]) -> FailedShare | None:
        """Return the failure that comes first in the stream, if there is one. After a stall, some stay unread."""
        indices, self._reading = list(shares), self._submitted(shares)
        waiting, failure = set(range(len(indices))), None
        with self._watching(self._reading, ClusterSnapshot.stalls_reading) as watch:
            for position in self._dispatcher.arrivals(self._reading):
                if position not in waiting:
                    continue
                receipt = watch.result(position)
                waiting.remove(position)
                if isinstance(receipt, FailedShare):
                    later = {each for each in waiting if each > position}
                    self._client.cancel([self._reading[each] for each in later])
                    waiting, failure, self._failed = waiting - later, receipt, True
                elif receipt:
                    self._held_by.setdefault(receipt.worker, set()).add(indices[position])
                    hear(indices[position], receipt)
                if not waiting:
                    break
                # Some workers are idle now, and an adaptive cluster would retire them with all that they hold.
                if len(waiting) < len(self._held_by) and not failure:
                    self._call_on(self._held_by)
        return failure

    def packages(self, *, in_a_tree: bool) -> Iterator[Package]:
        """One at a time. They may lack shares, or have some in common."""
        for _ in range(_CALLS):
            holders = self._holders()
            self._call_on(set(holders) & set(self._dispatcher.workers() if holders else ()))
            futures, self._called = list(self._called.values()), {}
            while in_a_tree and len(futures) > 1:
                futures = list(itertools.starmap(self._added, itertools.zip_longest(futures[::2], futures[1::2])))
            with self._watching(futures, ClusterSnapshot.stalls_handing_over) as watch:
                for position in self._dispatcher.arrivals(futures):
                    if isinstance(package := watch.result(position), CutsketchError):
                        raise package
                    if package is not None:
                        for shares in self._held_by.values():
                            shares -= package.shares
                        yield package
            if watch.given_up:
                return

    def _holders(self) -> list[str]:
        return [address for address, shares in self._held_by.copy().items() if shares]

    def _watching(self, futures: list[Any], stalls: Callable[[ClusterSnapshot, str, list[str]], bool]) -> StallWatch:
        return StallWatch(self._dispatcher, futures, lambda snapshot: stalls(snapshot, self._name, self._holders()))

    def _new_key(self, task: str) -> tuple[str, int]:
        return f"cutsketch-{task}-{self._name}", next(self._serials)

    def _submitted(self, shares: Mapping[int, Assignment]) -> list[Any]:
        import dask

        keys, common = [(f"cutsketch-read-{self._name}", i) for i in shares], self._common | {"attempt": self._name}
        with sending_data():
            if all(share.partition is None for share in shares.values()):
                columns = zip(*shares.values(), strict=True)
                return list(self._client.map(worker.read, list(shares), *map(list, columns), key=keys, **common))
            read = dask.delayed(worker.read)
            tasks = [read(i, *shares[i], dask_key_name=key, **common) for i, key in zip(shares, keys, strict=True)]
            return list(self._client.compute(tasks))

    def _call_on(self, addresses: Any) -> None:
        for address in set(addresses) - self._called.keys():
            key = self._new_key("hand-over")
            self._called[address] = self._client.submit(
                worker.hand_over, self._name, key=key, workers=[address], allow_other_workers=True, priority=-1
            )

    def _added(self, first: Any, second: Any) -> Any:
        if second is None:
            return first
        return self._client.submit(worker.added, first, second, key=self._new_key("add"), **self._common)
