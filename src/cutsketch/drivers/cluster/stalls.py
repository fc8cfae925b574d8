"""Noticing tasks that Dask will never run.

A task that was asked of a lost worker can stay unscheduled for good. And a worker that Dask has paused for its memory
runs nothing, so it can neither hand over the summary that fills it nor resume.
"""

import contextlib
import threading
from collections.abc import Callable, Collection
from typing import Any

from cutsketch.drivers.cluster import dispatch

# Workers report what they do every few seconds at most.
_GLANCES = 6


class StallWatch(contextlib.AbstractContextManager["StallWatch"]):
    """It looks on from a thread of its own, since Dask can also wait without end inside `result`.

    The keys of the tasks hold `name`. `holders` gives the workers that they depend on.
    """

    def __init__(
        self, dispatcher: dispatch.Dispatcher, name: str, futures: list[Any], holders: Callable[[], Collection[str]]
    ) -> None:
        self._dispatcher, self._name, self._futures, self._holders = dispatcher, name, futures, holders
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
        glances = 0
        while not self._over.wait(dispatch.GLANCE_SECONDS):
            with contextlib.suppress(Exception):  # A lost cluster is for the waiting thread to report.
                glances = glances + 1 if self._stands_still() else 0
                if glances >= _GLANCES:
                    self._give_up()

    def _stands_still(self) -> bool:
        able = self._dispatcher.able_workers()
        if able.issuperset(self._holders()):
            return False
        assigned = self._dispatcher.client.processing()
        return not any(self._name in str(key) for address in able for key in assigned.get(address, ()))

    def _give_up(self) -> None:
        unfinished = [each for each in self._futures if each is not None and not each.done()]
        self.given_up |= {each.key for each in unfinished}
        self._dispatcher.client.cancel(unfinished)
