"""What cutsketch asks of a place that keeps files, and what happens when a request fails."""

import abc
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

from cutsketch.base.errors import InputError, Unreadable
from cutsketch.base.urls import shown_path

RETRY_SECONDS = (0.2, 1.0, 3.0)
CUT_SHORT = "the reply was cut short"
Reply = TypeVar("Reply")


class Setback(Exception):
    """A request failed in a way that another may not."""


class Refusal(Exception):
    """The store will not do it: there is no such file, or no permission. Some say the one for the other."""


class OutOfReach(Unreadable):
    """A `Refusal`, with the name of the file."""


class Stat(NamedTuple):
    is_folder: bool
    size: int | None = None
    version: str = ""  # Whatever the store changes along with the content.
    has_ranges: bool = False
    login_origins: tuple[str, ...] = ()  # The web servers that may get credentials for it, from a worker too.


class RemoteStore(abc.ABC):
    """Each method makes one attempt, and asks the store itself, never a cache."""

    @abc.abstractmethod
    def stat(self, url: str) -> Stat: ...

    @abc.abstractmethod
    def children(self, url: str) -> dict[str, Stat]:
        """All that a folder holds, by name. Only the kind of each is sure to be known."""

    @abc.abstractmethod
    def first_bytes(self, url: str, count: int) -> bytes:
        """A hint of what a file is, at the cost of one request. It may be short."""

    @abc.abstractmethod
    def measure(self, url: str) -> int:
        """The size of a file whose `stat` has none."""

    @abc.abstractmethod
    def pieces(self, url: str, stat: Stat, start: int, end: int) -> Iterator[bytes]:
        """Bytes of that very version from `start` on. They may stop before `end`, but there are some."""

    @abc.abstractmethod
    def upload(self, local: str, url: str) -> None:
        """Replace the file whole, or not at all."""

    @abc.abstractmethod
    def identity(self, url: str) -> object:
        """What two spellings of one URL have in common."""


def changed(url: str) -> InputError:
    return Unreadable(f"{shown_path(url)} changed while it was being read; run again on a copy that nobody writes to")


def retried(request: Callable[[], Reply], url: str, verb: str = "read") -> Reply:
    pauses = iter(RETRY_SECONDS)
    while True:
        # The errors behind these may quote a password, so they are left out of the traceback.
        try:
            return request()
        except Refusal as refusal:
            raise OutOfReach(f"cannot {verb} {shown_path(url)}: {refusal}") from None
        except Setback as setback:
            if (pause := next(pauses, None)) is None:
                tries = len(RETRY_SECONDS) + 1
                raise Unreadable(f"cannot {verb} {shown_path(url)}: {setback} (tried {tries} times)") from None
        time.sleep(pause)
