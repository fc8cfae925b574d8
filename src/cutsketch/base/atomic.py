"""Files that appear whole or not at all."""

import contextlib
import errno
import os
import re
import stat
import sys
from collections.abc import Iterator
from typing import BinaryIO

from cutsketch.base.errors import InputError
from cutsketch.base.remote.urls import is_url, path_or_url, shown_path

_MOST_LINKS = 40
_unfinished: set[str] = set()


@contextlib.contextmanager
def atomic_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Write beside the target, then rename. A failure leaves the old file as it was."""
    path = path_or_url(path)
    try:
        if is_url(path):
            with _uploaded_to(path) as file:
                yield file
        elif (descriptor := _open_descriptor(path)) is not None:
            # The shell opened it, perhaps to append. Opening it anew would empty it.
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()
            with open(descriptor, "wb", closefd=False) as file:
                yield file
        elif os.path.exists(path) and not os.path.isfile(path):
            # A device or a pipe has no old content to protect, and must not be renamed over.
            with open(path, "wb") as file:
                yield file
        else:
            with _draft_of(os.path.realpath(path)) as file:
                yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {shown_path(path)}: {error.strerror or error}") from error


def is_written_in_place(path: str) -> bool:
    """Whether the shell opened it, so that writing goes on from where that left it."""
    return _open_descriptor(path) is not None


def is_same_file(path: str, other: str | int) -> bool:
    """The other is a path or a descriptor."""
    try:
        return os.path.samestat(os.stat(path), os.stat(other))
    except (OSError, ValueError):
        return False


def _open_descriptor(path: str) -> int | None:
    """The descriptor that a path such as /dev/stdout stands for, or the standard stream that already writes to it."""
    link = path
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(os.path.abspath(link))
        if name.isdecimal() and re.fullmatch(rf"/dev/fd|/proc/{os.getpid()}(/task/\d+)?/fd", os.path.realpath(folder)):
            return int(name)
        if not os.path.islink(link):
            break
        link = os.path.join(os.path.realpath(folder), os.readlink(link))
    return next((each for each in (1, 2) if os.path.isfile(path) and is_same_file(path, each)), None)


@contextlib.contextmanager
def _draft_of(target: str) -> Iterator[BinaryIO]:
    old = os.stat(target) if os.path.exists(target) else None
    if old and not os.access(target, os.W_OK):  # A rename would get round that.
        raise PermissionError(errno.EACCES, "it is read-only")
    folder, name = os.path.split(target)
    draft = os.path.join(folder, f".{name[:100]}.{os.urandom(4).hex()}.part")
    _unfinished.add(draft)
    try:
        # Whoever opens a draft can read on after its mode has changed. So it is private until it is whole.
        with open(draft, "xb", opener=lambda path, flags: os.open(path, flags, 0o600 if old else 0o666)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if old:
            _take_permissions(draft, old)
        os.replace(draft, target)
    finally:
        _discard(draft)


def _take_permissions(draft: str, old: os.stat_result) -> None:
    if hasattr(os, "chown"):
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(draft, owner, group)
    mode = stat.S_IMODE(old.st_mode)
    if os.stat(draft).st_gid != old.st_gid:  # Another group gets no more than everyone had.
        mode &= ~stat.S_IRWXG | (mode & stat.S_IRWXO) << 3
    os.chmod(draft, mode)


@contextlib.contextmanager
def _uploaded_to(url: str) -> Iterator[BinaryIO]:
    """Nothing is sent until all is written. Then a failed upload can also be tried again."""
    import tempfile

    from cutsketch.base.remote.protocols import remote_path

    descriptor, draft = tempfile.mkstemp(prefix="cutsketch.")
    _unfinished.add(draft)
    try:
        with open(descriptor, "wb") as file:
            yield file
        remote_path(url).upload(draft)
    finally:
        _discard(draft)


def discard_unfinished() -> None:
    """Remove every draft, for a process that is about to stop at once."""
    for draft in list(_unfinished):
        _discard(draft)


def _discard(draft: str) -> None:
    with contextlib.suppress(OSError):
        os.unlink(draft)
    _unfinished.discard(draft)
