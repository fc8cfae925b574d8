"""A file behind a URL: all its bytes, of one version, or an error."""

import errno
import functools
import io
import os
from collections.abc import Iterator
from typing import Any, BinaryIO

from cutsketch.base.errors import InputError
from cutsketch.base.remote.protocols import stat_of, store_of
from cutsketch.base.remote.store import Stat, retried
from cutsketch.base.urls import shown_path

BLOCK_BYTES = 1 << 20
_KEPT_BLOCKS = 16
_BLOCKS_BEFORE_A_STREAM = 2


class RemoteFile:
    """It keeps to the version that it first saw, also on a worker. A pickle holds only that and the URL."""

    def __init__(self, url: str) -> None:
        store = store_of(url)
        stat = retried(lambda: store.stat(url), url)
        if stat.is_folder:
            raise InputError(f"cannot read {shown_path(url)}: it is a folder")
        self.url, self.has_ranges = url, stat.has_ranges
        self.size = retried(lambda: store.measure(url), url) if stat.size is None else stat.size
        self._stat = stat._replace(size=self.size)

    def between(self, start: int, end: int) -> Iterator[bytes]:
        """Readers look at the same starts several times, and often go no further. Those come from kept blocks."""
        end = min(end, self.size)
        for _ in range(_BLOCKS_BEFORE_A_STREAM):
            if start < end:
                index, offset = divmod(start, BLOCK_BYTES)
                piece = _block(self, index)[offset : offset + end - start]
                start += len(piece)
                yield piece
        for piece in self.streamed(start, end):
            yield from (piece[at : at + BLOCK_BYTES] for at in range(0, len(piece), BLOCK_BYTES))

    def streamed(self, start: int, end: int) -> Iterator[bytes]:
        return _streamed(self.url, self._stat, start, min(end, self.size))

    def opened(self, *, in_order: bool = False) -> BinaryIO:
        """`in_order` is for a reader that goes through all of it, which one request then serves."""
        return io.BufferedReader(_SeekingReader(self, in_order))


def first_bytes(url: str, count: int) -> bytes | None:
    """None if it is no file."""
    if (stat := stat_of(url)) is None or stat.is_folder:
        return None
    store = store_of(url)
    return retried(lambda: store.first_bytes(url, count), url)


def _streamed(url: str, stat: Stat, start: int, end: int) -> Iterator[bytes]:
    """In as few requests as the store allows. After a failure the next goes on from the same byte."""
    reply: Iterator[bytes] = iter(())

    def next_piece() -> bytes:
        nonlocal reply
        # One that has failed is at its end too.
        return next(reply, b"") or next(reply := store_of(url).pieces(url, stat, start, end))

    while start < end:
        piece = retried(next_piece, url)
        start += len(piece)
        yield piece


@functools.lru_cache(_KEPT_BLOCKS)
def _block(file: RemoteFile, index: int) -> bytes:
    """Kept for this object alone, so one that is opened later never gets old bytes."""
    return b"".join(file.streamed(index * BLOCK_BYTES, (index + 1) * BLOCK_BYTES))


class _SeekingReader(io.RawIOBase):
    def __init__(self, file: RemoteFile, in_order: bool) -> None:
        self._file, self._in_order, self._position = file, in_order, 0
        self._coming: Iterator[bytes] = iter(())
        self._held = memoryview(b"")  # Of what has come, from the position on.

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        position = offset + {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._file.size}[whence]
        if position < 0:
            raise OSError(errno.EINVAL, os.strerror(errno.EINVAL))
        if position != self._position:
            self._position, self._coming, self._held = position, iter(()), memoryview(b"")
        return position

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        if not self._held:
            self._held = memoryview(next(self._coming, b"") or self._ask_for(len(view)))
        count = min(len(view), len(self._held))
        view[:count] = self._held[:count]
        self._position, self._held = self._position + count, self._held[count:]
        return count

    def _ask_for(self, count: int) -> bytes:
        file, start = self._file, self._position
        if self._in_order:
            self._coming = file.between(start, file.size)
        else:
            self._coming = (file.streamed if count > BLOCK_BYTES else file.between)(start, start + count)
        return next(self._coming, b"")
