"""Tar archives, plain or compressed, through `tarfile`."""

import contextlib
import tarfile
from collections.abc import Iterator
from typing import Any, Self

from cutsketch.base.errors import InputError
from cutsketch.base.piece_reader import PieceReader
from cutsketch.readers.bytes.files import PIECE_BYTES
from cutsketch.readers.containers.archives import Archive, Entry, member_path, sliced


class TarArchive(Archive):
    """A tar file, plain or compressed."""

    kind = "tar"

    def entries(self) -> list[Entry]:
        entries = []
        try:
            with self._opened() as archive:
                for count, info in enumerate(archive, 1):
                    self.check_count(count)
                    if info.size < 0 or archive.offset <= info.offset:
                        raise self.damaged(f"{info.name} has no valid size")
                    self.check_expansion(archive.offset)  # Before its content is skipped.
                    if not info.isdir():
                        obstacle = "" if info.isreg() and not info.issparse() else "is a link or no plain file"
                        entries.append(Entry(member_path(info.name), info.offset_data, info.size, obstacle))
        except InputError:
            raise
        except (tarfile.TarError, OSError, ValueError, IndexError, OverflowError, MemoryError, RecursionError) as error:
            raise self.damaged(error) from error
        return entries

    def content(self, entry: Entry) -> Iterator[bytes]:
        start, end = entry.place, entry.place + entry.size
        try:
            yield from self.source.between(start, end) if self.on_disk else sliced(self.source.open(), start, end)
        except OSError as error:
            raise InputError(f"cannot read {self.name}: {error.strerror or error}") from error

    @contextlib.contextmanager
    def _opened(self) -> Iterator[tarfile.TarFile]:
        if self.on_disk:
            with self.source.as_file() as file, tarfile.open(mode="r:", fileobj=file, tarinfo=_Header) as archive:
                yield archive
            return
        pieces = self.bounded(self.source.open())
        stream: Any = PieceReader(lambda start, count: pieces)
        with tarfile.open(mode="r|", fileobj=stream, tarinfo=_Header) as archive:
            yield archive


class _Header(tarfile.TarInfo):
    """A tar header that refuses damage. `tarfile` would take that for the end, which is really blocks of zeros."""

    @classmethod
    def fromtarfile(cls, archive: Any) -> Self:
        try:
            return super().fromtarfile(archive)
        except tarfile.HeaderError as error:
            rest = iter(lambda: archive.fileobj.read(PIECE_BYTES), b"")
            if type(error).__name__ != "EOFHeaderError" or any(piece.strip(b"\0") for piece in rest):
                raise tarfile.ReadError("what follows a member is neither another nor the end") from None
            raise
