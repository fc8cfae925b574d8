"""What cutsketch asks of a file or a folder behind a URL."""

import abc
from collections.abc import Iterator
from typing import NamedTuple

from cutsketch.base.errors import Unreadable
from cutsketch.base.remote.urls import shown_path

BLOCK_BYTES = 1 << 20


class OutOfReach(Unreadable):
    """The error that a store has no such file, or gives no permission. Some say the one for the other."""


class Stat(NamedTuple):
    """What a store says of one path."""

    is_folder: bool
    size: int | None = None
    version: str = ""  # Whatever the store changes along with the content.
    is_link: bool = False  # Only a listing tells.


class RemotePath(abc.ABC):
    """A URL and the way to its store. Each method asks the store itself, never a cache."""

    has_ranges = True

    def __init__(self, url: str) -> None:
        self.url = url

    @abc.abstractmethod
    def stat(self) -> Stat: ...

    @abc.abstractmethod
    def children(self) -> dict[str, Stat]:
        """All that a folder holds, by name. Only the kind of each is sure to be known."""

    @abc.abstractmethod
    def first_bytes(self, count: int) -> bytes: ...

    @abc.abstractmethod
    def pieces(self, stat: Stat, start: int, end: int) -> Iterator[bytes]:
        """All those bytes of that very version, or an error."""

    @abc.abstractmethod
    def upload(self, local: str) -> None:
        """Replace the file whole, or not at all."""

    @abc.abstractmethod
    def identity(self) -> object:
        """What two spellings of one URL have in common."""

    def measure(self) -> int:
        """The size of a file whose `stat` has none."""
        raise self.failure("read", "its store does not tell its size; download it, and pass the copy")

    def failure(self, verb: str, cause: str, kind: type[Unreadable] = Unreadable) -> Unreadable:
        return kind(f"cannot {verb} {shown_path(self.url)}: {cause}")

    def changed(self) -> Unreadable:
        name = shown_path(self.url)
        return Unreadable(f"{name} changed while it was being read; run again on a copy that nobody writes to")
