"""Open files that are worth keeping, of which a process may hold only so many."""

import threading
import weakref
from collections.abc import Callable
from typing import Generic, TypeVar

Opened = TypeVar("Opened")
_MOST_KEPT = 4


class RecentlyOpened(Generic[Opened]):
    """The open files of the last few owners, while those live. One that is let go closes with its last reader."""

    def __init__(self) -> None:
        self._kept, self._lock = weakref.WeakKeyDictionary[object, Opened](), threading.Lock()

    def of(self, owner: object, opened: Callable[[], Opened]) -> Opened:
        with self._lock:
            kept = self._kept.pop(owner, None)
        kept = opened() if kept is None else kept
        with self._lock:
            self._kept[owner] = kept
            for old in list(self._kept)[:-_MOST_KEPT]:
                del self._kept[old]
        return kept
