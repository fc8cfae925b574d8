"""Bytes that come in pieces, as a file for libraries that want one."""

import errno
import io
import os
from collections.abc import Callable, Iterable, Iterator
from typing import Any


class PieceReader(io.RawIOBase):
    """A file over pieces of bytes. After a seek, or when they run out, it asks `pieces_from(start, count)` for more."""

    def __init__(self, pieces_from: Callable[[int, int], Iterable[bytes]], size: int = 0) -> None:
        self._pieces_from, self._size, self._position = pieces_from, size, 0
        self._coming: Iterator[bytes] = iter(())
        self._held = memoryview(b"")  # Of what has come, from the position on.

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        position = offset + {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._size}[whence]
        if position < 0:
            raise OSError(errno.EINVAL, os.strerror(errno.EINVAL))
        if position != self._position:
            self._position, self._coming, self._held = position, iter(()), memoryview(b"")
        return position

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        self._held = self._held or memoryview(next(self._coming, b""))
        if not self._held:
            self._coming = iter(self._pieces_from(self._position, len(view)))
            self._held = memoryview(next(self._coming, b""))
        count = min(len(view), len(self._held))
        view[:count] = self._held[:count]
        self._position, self._held = self._position + count, self._held[count:]
        return count
