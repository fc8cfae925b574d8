"""An archive's members as byte sources. They are read from where they lie, and never written under their names."""

import abc
import os
import posixpath
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from cutsketch.base.errors import InputError
from cutsketch.base.limits import MAX_EXPANSION, MAX_SMALL_EXPANSION_BYTES
from cutsketch.readers.bytes.files import ByteSource, Pieces, gathered

MAX_MEMBERS = 1 << 17


class Entry(NamedTuple):
    """What an archive says of one member."""

    path: str
    place: int  # Where its archive finds it.
    size: int
    obstacle: str = ""  # Why it cannot be read.


def member_path(name: str) -> str:
    """Relative and with slashes, however the archive writes it."""
    return posixpath.normpath("/" + name.replace("\\", "/")).lstrip("/")


def sliced(pieces: Iterable[bytes], start: int, end: int) -> Iterator[bytes]:
    position = 0
    for piece in pieces:
        if wanted := piece[max(start - position, 0) : end - position]:
            yield wanted
        if (position := position + len(piece)) >= end:
            return


class Archive(abc.ABC):
    """A file that holds others."""

    kind = ""

    def __init__(self, source: ByteSource) -> None:
        self.source, self.name = source, source.name
        self.on_disk = source.seekable
        self._reached: dict[str, int] = {}  # How far each member has expanded.
        self._expanded = 0
        if not source.replayable or (source.is_remote and not source.compression):  # Or it would be fetched many times.
            self.land()

    @abc.abstractmethod
    def entries(self) -> list[Entry]:
        """Every file, once the archive is known to be whole."""

    @abc.abstractmethod
    def content(self, entry: Entry) -> Iterator[bytes]: ...

    def members(self, entries: list[Entry]) -> list["Member"]:
        for entry in entries:
            if entry.obstacle:
                raise InputError(f"{self.name}/{entry.path} {entry.obstacle}; unpack the archive first")
        self.check_expansion(sum(entry.size for entry in entries))
        if len(entries) > 1:  # Or each would decompress all that comes before it.
            self.land()
        return [Member(self, entry) for entry in entries]

    def land(self) -> None:
        """Make the archive a file that can seek."""
        if not self.on_disk:
            self.source.keep_copy(self.bounded(self.source.open()))
            self.on_disk = True

    def bounded(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        size = 0
        for piece in pieces:
            self.check_expansion(size := size + len(piece))
            yield piece

    def counted(self, member: str, pieces: Iterable[bytes]) -> Iterator[bytes]:
        """Members that are compressed themselves share the one limit."""
        size = 0
        for piece in pieces:
            size += len(piece)
            if (more := size - self._reached.get(member, 0)) > 0:
                self._reached[member], self._expanded = size, self._expanded + more
                self.check_expansion(self._expanded)
            yield piece

    def check_expansion(self, nbytes: int) -> None:
        if nbytes > max(MAX_EXPANSION * (self.source.size or self.source.done), MAX_SMALL_EXPANSION_BYTES):
            raise InputError(
                f"{self.name}: the archive expands past the limit of {MAX_EXPANSION} times its size, or "
                f"{MAX_SMALL_EXPANSION_BYTES >> 20} MiB if that is more; if you trust it, unpack it first"
            )

    def check_count(self, members: int) -> None:
        if members > MAX_MEMBERS:
            raise InputError(f"{self.name}: the archive has more members than the limit of {MAX_MEMBERS}")

    def damaged(self, cause: object) -> InputError:
        return InputError(f"{self.name}: the {self.kind} archive is truncated or damaged ({cause})")


class Member(ByteSource):
    """A file in an archive. It can always be read again, since an archive from a pipe has landed on disk."""

    def __init__(self, archive: Archive, entry: Entry) -> None:
        super().__init__(os.devnull)
        self.archive, self.entry = archive, entry
        self.name, self.path = f"{archive.name}/{entry.path}", archive.source.path
        self.replayable, self.size = True, entry.size

    @property
    def seekable(self) -> bool:
        return False

    def open(self) -> Pieces:
        return Pieces(self.archive.counted(self.entry.path, super().open()))

    def read_range(self, start: int, end: int = 1 << 62) -> Iterator[bytes]:
        self.done = start
        for piece in gathered(sliced(self.archive.content(self.entry), start, end)):
            self.done += len(piece)
            yield piece
        if self.done < min(end, self.size):
            raise self.archive.damaged(f"{self.entry.path} ends too soon")
