"""What an output may replace: an empty file, or an earlier output of its kind, and never an input."""

import contextlib
import os
from collections.abc import Callable, Iterable, Iterator
from typing import Any, BinaryIO, NamedTuple

from cutsketch.base.atomic import is_same_file, is_written_in_place
from cutsketch.base.errors import InputError
from cutsketch.base.remote.files import RemoteFile
from cutsketch.base.remote.protocols import remote_path, stat_of
from cutsketch.base.remote.urls import is_url, shown_path
from cutsketch.readers.bytes.files import PIECE_BYTES, path_name


class OutputKind(NamedTuple):
    """Which files an output may replace."""

    may_replace: Callable[[BinaryIO], bool]  # Asked of a file that is not empty.
    otherwise: str  # Why not.


def check_output(path: str | os.PathLike[str], kind: OutputKind, inputs: Iterable[str], *, force: bool) -> None:
    """`inputs` are the paths and URLs of single files, and - for standard input."""
    path = path_name(path)
    refuse_an_input(path, inputs)
    if force:
        return
    with _old_content(path) as old:
        if old is not None and not kind.may_replace(old):
            raise _would_be_lost(path, kind.otherwise)


def refuse_an_input(path: str, inputs: Iterable[str]) -> None:
    if is_url(path):
        is_an_input = identity_of(path) in map(identity_of, filter(is_url, inputs))
    else:
        is_an_input = os.path.isfile(path) and any(is_same_file(path, 0 if each == "-" else each) for each in inputs)
    if is_an_input:
        raise InputError(f"cannot write {shown_path(path)}: it is an input, and would be lost")


def matching_the_old(path: str, pieces: Iterable[Any]) -> Iterator[Any]:
    """The same pieces, for an output that has no mark of its own: it may replace only the very same bytes."""
    path, differs = path_name(path), "it holds something other than this stream"
    with _old_content(path) as old:
        for piece in pieces:
            if old is not None and not _comes_next(old, memoryview(piece)):
                raise _would_be_lost(path, differs)
            yield piece
        if old is not None and old.read(1):
            raise _would_be_lost(path, differs)


def identity_of(path: str) -> object:
    """What two spellings of one path or URL have in common."""
    return remote_path(path).identity() if is_url(path) else os.path.realpath(path)


def _comes_next(file: BinaryIO, data: memoryview) -> bool:
    parts = (data[at : at + PIECE_BYTES] for at in range(0, len(data), PIECE_BYTES))
    return all(file.read(len(part)) == part.tobytes() for part in parts)


@contextlib.contextmanager
def _old_content(path: str) -> Iterator[BinaryIO | None]:
    """None where writing loses nothing."""
    if not _has_content(path):
        yield None
        return
    try:
        with RemoteFile(path).opened() if is_url(path) else open(path, "rb") as file:
            yield file
    except OSError as error:
        raise _would_be_lost(path, f"what it holds cannot be read ({error.strerror or error})") from None


def _has_content(path: str) -> bool:
    if is_url(path):
        return (stat := stat_of(path)) is not None and not stat.is_folder and stat.size != 0
    return os.path.isfile(path) and os.path.getsize(path) > 0 and not is_written_in_place(path)


def _would_be_lost(path: str, cause: str) -> InputError:
    return InputError(f"cannot write {shown_path(path)}: {cause}; name another file, or pass --force to replace it")
