"""A file behind a URL: all its bytes, of one version, or an error."""

import functools
import io
from collections.abc import Iterator
from typing import BinaryIO

from cutsketch.base.piece_reader import PieceReader
from cutsketch.base.remote.protocols import remote_path, stat_of
from cutsketch.base.remote.store import BLOCK_BYTES

_KEPT_BLOCKS = 16
_BLOCKS_BEFORE_A_STREAM = 2


class RemoteFile:
    """A file behind a URL. It keeps to the version that it first saw, also on a worker."""

    def __init__(self, url: str) -> None:
        self._path = remote_path(url)
        if (stat := self._path.stat()).is_folder:
            raise self._path.failure("read", "it is a folder")
        self.has_ranges = self._path.has_ranges
        self.size = self._path.measure() if stat.size is None else stat.size
        self._stat = stat._replace(size=self.size)

    def between(self, start: int, end: int) -> Iterator[bytes]:
        """Readers look at the same starts several times, and often go no further. Those come from kept blocks."""
        end = min(end, self.size)
        for _ in range(_BLOCKS_BEFORE_A_STREAM):
            index, offset = divmod(start, BLOCK_BYTES)
            if start < end and (self.has_ranges or index < _BLOCKS_BEFORE_A_STREAM):
                piece = _block(self, index)[offset : offset + end - start]
                start += len(piece)
                yield piece
        for piece in self.fetched(start, end):
            yield from (piece[at : at + BLOCK_BYTES] for at in range(0, len(piece), BLOCK_BYTES))

    def fetched(self, start: int, end: int) -> Iterator[bytes]:
        end = min(end, self.size)
        return self._path.pieces(self._stat, start, end) if start < end else iter(())

    def opened(self) -> BinaryIO:
        return io.BufferedReader(PieceReader(self._pieces_from, self.size))

    def _pieces_from(self, start: int, count: int) -> Iterator[bytes]:
        if not self.has_ranges:  # Each request starts at the first byte, so one is made to last.
            return self.between(start, self.size)
        return (self.fetched if count > BLOCK_BYTES else self.between)(start, start + count)


def first_bytes(url: str, count: int) -> bytes | None:
    """None if it is no file."""
    if (stat := stat_of(url)) is None or stat.is_folder:
        return None
    return remote_path(url).first_bytes(count) if stat.size != 0 else b""


@functools.lru_cache(_KEPT_BLOCKS)
def _block(file: RemoteFile, index: int) -> bytes:
    """Kept for this object alone, so one that is opened later never gets old bytes."""
    return b"".join(file.fetched(index * BLOCK_BYTES, (index + 1) * BLOCK_BYTES))
