"""Reading and decoding the next round of a file, while a pass finishes the last one on fewer threads."""

import collections
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Generic, Self, TypeVar

Item = TypeVar("Item")


class ReadAhead(Generic[Item]):
    """An iterator that can be told to fetch its next items on another thread. An error waits for its turn."""

    def __init__(self, items: Iterator[Item]) -> None:
        self._items, self._reader = items, ThreadPoolExecutor(1, thread_name_prefix="cutsketch-reader")
        self._coming = collections.deque[Future[Item | None]]()
        self._has_ended = False
        self.is_behind = False  # The last item was being fetched, and had to be waited for.

    def fetch(self, count: int) -> None:
        while len(self._coming) < count and not self._has_ended:
            self._coming.append(self._reader.submit(next, self._items, None))

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Item:
        self.is_behind = bool(self._coming) and not self._coming[0].done()
        if (item := self._coming.popleft().result() if self._coming else next(self._items, None)) is None:
            self._has_ended = True
            raise StopIteration
        return item

    def close(self) -> None:
        self._reader.shutdown(cancel_futures=True)
