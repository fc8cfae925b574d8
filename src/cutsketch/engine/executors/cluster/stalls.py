"""Noticing tasks that Dask will never run.

A task that was asked of a lost worker can stay unscheduled for good. And a worker that Dask has paused for its memory
runs nothing, so it can neither hand over the summary that fills it nor resume.
"""

import contextlib
import threading
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from cutsketch.engine.executors.cluster import dispatch

# Workers report what they do every few seconds at most.
_STALLED_POLLS = 6


class ClusterSnapshot(NamedTuple):
    """The cluster at one moment. The keys of an attempt's tasks hold its `name`, and `holders` have its summaries."""

    able: set[str]
    paused: set[str]
    moving: list[str]  # The keys of the tasks that able workers have, of any client.
    stranded: list[str]  # Those that paused ones have.

    def stalls_reading(self, name: str, holders: Collection[str]) -> bool:
        """Any worker can read, so a lost one is no cause. And a share may wait for a Dask collection's own tasks."""
        if self.moving:
            return _has(self.stranded, name) and not _has(self.moving, name)
        return bool(self.stranded or self.paused.intersection(holders))

    def stalls_handing_over(self, name: str, holders: Collection[str]) -> bool:
        return not _has(self.moving, name) and (_has(self.stranded, name) or not self.able.issuperset(holders))


def _has(keys: list[str], name: str) -> bool:
    return any(name in key for key in keys)


class StallWatch(contextlib.AbstractContextManager["StallWatch"]):
    """A watch for tasks that will never run. It has a thread of its own, since Dask can wait without end.

    `is_stalled` judges what it sees. After several such glances in a row, the unfinished futures are cancelled.
    """

    def __init__(
        self, dispatcher: dispatch.Dispatcher, futures: list[Any], is_stalled: Callable[[ClusterSnapshot], bool]
    ) -> None:
        self._dispatcher, self._futures, self._is_stalled = dispatcher, futures, is_stalled
        self._over = threading.Event()
        self.given_up = set[Any]()  # The keys of the futures that it has cancelled.
        threading.Thread(target=self._watch, daemon=True).start()

    def __exit__(self, *_: object) -> None:
        self._over.set()

    def result(self, position: int) -> Any:
        """None if it was given up. The future is let go, or Dask would run its task again if its worker were lost."""
        future = self._futures[position]
        try:
            return self._dispatcher.result(future)
        except dispatch.WorkCancelled:
            if future.key not in self.given_up:
                raise
            return None
        finally:
            self._futures[position] = None

    def _watch(self) -> None:
        stalled_polls = 0
        while not self._over.wait(dispatch.POLL_SECONDS):
            with contextlib.suppress(Exception):  # A lost cluster is for the waiting thread to report.
                stalled_polls = stalled_polls + 1 if self._is_stalled(self._snapshot()) else 0
                if stalled_polls >= _STALLED_POLLS:
                    self._give_up()

    def _snapshot(self) -> ClusterSnapshot:
        able, assigned = self._dispatcher.able_workers(), self._dispatcher.client.processing()
        paused = assigned.keys() - able
        moving, stranded = ([str(key) for each in some for key in assigned.get(each, ())] for some in (able, paused))
        return ClusterSnapshot(able, paused, moving, stranded)

    def _give_up(self) -> None:
        unfinished = [each for each in self._futures if each is not None and not each.done()]
        self.given_up |= {each.key for each in unfinished}
        self._dispatcher.client.cancel(unfinished)
