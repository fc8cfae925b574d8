"""Tar archives, plain or compressed."""

import contextlib
import io
import tarfile
from collections.abc import Iterator
from typing import Any

from cutsketch.base.errors import InputError
from cutsketch.base.limits import MAX_LINE_BYTES
from cutsketch.readers.containers.archives import Archive, Entry, member_path
from cutsketch.readers.files import Pieces, read_between


class TarArchive(Archive):
    kind = "tar"

    def entries(self) -> list[Entry]:
        entries = []
        try:
            with self._opened() as file, tarfile.TarFile(fileobj=file) as archive:
                for count, info in enumerate(archive, 1):
                    self.check_count(count)
                    if info.size < 0 or archive.offset <= info.offset:
                        raise self.damaged(f"{info.name} has no valid size")
                    self.check_expansion(archive.offset)  # Before its content is skipped.
                    if not info.isdir():
                        obstacle = "" if info.isreg() and not info.issparse() else "is a link or no plain file"
                        entries.append(Entry(member_path(info.name), info.offset_data, info.size, obstacle))
                self._check_end(read_between(file, archive.offset))
        except InputError:
            raise
        except (tarfile.TarError, OSError, ValueError, IndexError, OverflowError, MemoryError, RecursionError) as error:
            raise self.damaged(error) from error
        return entries

    def content(self, entry: Entry) -> Iterator[bytes]:
        return self.stored(entry.offset, entry.offset + entry.size)

    def _opened(self) -> contextlib.AbstractContextManager[Any]:
        return self.source.as_file() if self.on_disk else _ForwardFile(Pieces(self.bounded(self.source.open())))

    def _check_end(self, rest: Iterator[bytes]) -> None:
        """`tarfile` takes a damaged or missing header for the end, which is really marked by blocks of zeros."""
        size = 0
        for piece in rest:
            if piece.count(0) < len(piece):
                raise self.damaged("what follows a member is neither another nor the end")
            size += len(piece)
        if size < tarfile.BLOCKSIZE:
            raise self.damaged("its end is missing")


class _ForwardFile(io.RawIOBase):
    """Pieces as a file that can seek, but no further back than the start of its last read."""

    def __init__(self, pieces: Pieces) -> None:
        self._pieces, self._position, self._dropped = pieces, 0, 0

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = 0) -> int:
        self._position = offset
        return offset

    def read(self, size: int = -1) -> bytes:
        if not 0 <= size <= MAX_LINE_BYTES or self._position < self._dropped:
            raise tarfile.ReadError("a header has no valid size")
        pieces = self._pieces
        while self._position - self._dropped + size > len(pieces.head) and not pieces.ended:
            passed = min(self._position - self._dropped, len(pieces.head))
            pieces.replace_head(pieces.head[passed:])
            self._dropped += passed
            pieces.look(len(pieces.head) + 1)
        start = self._position - self._dropped
        data = pieces.head[start : start + size]
        self._position += len(data)
        return data
