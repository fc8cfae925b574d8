"""The bytes of a file, a URL or a pipe, decompressed."""

import contextlib
import io
import lzma
import os
import re
import sys
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from typing import IO, Any

from cutsketch.base.atomic import is_same_file
from cutsketch.base.errors import InputError, brief_repr
from cutsketch.base.recent import RecentlyOpened
from cutsketch.base.remote.files import RemoteFile
from cutsketch.base.remote.protocols import stat_of
from cutsketch.base.remote.urls import is_url, path_or_url, shown_path
from cutsketch.readers.bytes.compression import MAGIC_BYTES, compression_of, decompressed, is_binary_stream

PIECE_BYTES = 1 << 20
_START_BYTES = 512
_MOST_COMPRESSIONS = 2  # A web server may compress a .gz once more.
_DESCRIPTOR = re.compile(r"/dev/(stdin|fd/\d+)|/proc/\w+/fd/\d+")
_COMPRESSED_ENDING = re.compile(r"\.(gz|gzip|bz2|xz|zst|zstd)$")
_DECOMPRESSION_ERRORS = (EOFError, lzma.LZMAError, zlib.error)


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def path_name(path: Any) -> str:
    """A URL, or a path that a file could have. `open` would take a number too, and close that descriptor."""
    if isinstance(path, bytes) or is_path(path):
        with contextlib.suppress(UnicodeEncodeError):
            if b"\0" not in os.fsencode(path):
                return path_or_url(os.fsdecode(path))
    raise InputError(f"{brief_repr(shown_path(path) if is_path(path) else path)} cannot be the path of a file")


def stamp_of(path: str) -> object:
    """What differs once the file at an input's path has changed. None for a pipe, and for a file that is gone."""
    if is_url(path):
        return (remote := stat_of(path)) and (remote.size, remote.version)
    if not os.path.isfile(path):
        return None
    stat = os.stat(path)
    return stat.st_size, stat.st_mtime_ns


def without_compression(name: str) -> str:
    """In lower case."""
    return _COMPRESSED_ENDING.sub("", name.lower())


def gathered(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """The same bytes, with no short piece but the last."""
    held, size = [], 0
    for piece in pieces:
        held.append(piece)
        size += len(piece)
        if size >= max(PIECE_BYTES // 2, _START_BYTES):
            yield b"".join(held)
            held, size = [], 0
    if size:
        yield b"".join(held)


def read_between(file: IO[bytes], start: int, end: int = 1 << 62) -> Iterator[bytes]:
    """Others may move about in the file between two pieces."""
    while start < end:
        file.seek(start)
        if not (piece := file.read(min(PIECE_BYTES, end - start))):
            return
        start += len(piece)
        yield piece


class Pieces:
    """A sequence of byte strings whose start can be looked at without being used up."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces = pieces
        self.head = b""
        self.ended = False

    def look(self, size: int) -> bytes:
        """Make the head at least this long, unless the bytes end first."""
        while len(self.head) < size and not self.ended:
            piece = next(self._pieces, None)
            self.head += piece or b""
            self.ended = piece is None
        return self.head

    def replace_head(self, head: bytes) -> None:
        self.head = head

    def __iter__(self) -> Iterator[bytes]:
        head, self.head = self.head, b""
        if head:
            yield head
        yield from self._pieces


class _Copy(io.BufferedRandom):
    """A temporary file that closes without a warning, once its last reader lets it go."""

    def __del__(self) -> None:
        with contextlib.suppress(OSError):
            self.close()


_copies = RecentlyOpened[IO[bytes]]()


class ByteSource:
    """A path, a URL, `-` for standard input, or an open file."""

    def __init__(self, source: Any, *, live: bool = False) -> None:
        self._file: IO[Any] | None = None
        self._remote: RemoteFile | None = None
        self.path = ""
        if hasattr(source, "read"):
            self._file, self.name = source, str(getattr(source, "name", "the file object"))
        elif source == "-":
            if sys.stdin is None:
                raise InputError("cannot read standard input: it is closed")
            self._file, self.name = getattr(sys.stdin, "buffer", sys.stdin), "standard input"
        elif is_url(path := path_name(source)):
            self.name, self.path, self._remote = shown_path(path), path, RemoteFile(path)
        else:
            self.name, self.path = path, _own_path(os.path.abspath(path))
        # On macOS, all who open a descriptor by its name share one offset. So it is read once, like a pipe.
        self.replayable = self.is_remote or (os.path.isfile(self.path) and not _DESCRIPTOR.fullmatch(self.path))
        self.live = live and not self.replayable
        self.size = self._remote.size if self._remote else os.path.getsize(self.path) if self.replayable else 0
        self.done = 0
        self.compression: str | None = None
        self._opened: Pieces | None = None
        self._copy: IO[bytes] | None = None

    def __getstate__(self) -> dict[str, Any]:
        """For a worker, which can read a file for itself, but must be sent the copy of a pipe."""
        sent = None if self._copy is None else list(read_between(self._copy, 0))
        return vars(self) | {"_file": None, "_opened": None, "_copy": sent}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _copy=None)
        if state["_copy"] is not None:
            self.keep_copy(iter(state["_copy"]))

    @property
    def extension(self) -> str:
        return os.path.splitext(without_compression(self.name))[1]

    @property
    def is_remote(self) -> bool:
        return self._remote is not None

    @property
    def seekable(self) -> bool:
        return self.replayable and self.compression is None and (self._remote is None or self._remote.has_ranges)

    def open(self) -> Pieces:
        """Start from the first byte. A pipe gives the same object each time, so it is read once."""
        if self._opened is not None:
            return self._opened
        pieces = Pieces(self.read_range(0))
        for _ in range(_MOST_COMPRESSIONS):
            if not (compression := self._compression_of(pieces)):
                break
            self.compression, plain = compression, decompressed(self.name, compression, pieces, PIECE_BYTES)
            pieces = Pieces(plain if self.live else gathered(plain))
        if not self.replayable:
            self._opened = pieces
        return pieces

    def _compression_of(self, pieces: Pieces) -> str | None:
        head = pieces.look(1 if self.live else MAGIC_BYTES)
        while len(head) < MAGIC_BYTES and not pieces.ended and not re.search(rb"[\r\n]", head):
            head = pieces.look(len(head) + 1)  # A live pipe's first line is not kept waiting.
        compression = compression_of(head)
        return None if compression and is_binary_stream(pieces, self.size, live=self.live) else compression

    def head(self) -> bytes:
        """Enough to tell a format by, or what has come through a live pipe."""
        return self.open().look(1 if self.live else _START_BYTES)

    @contextlib.contextmanager
    def as_file(self) -> Iterator[IO[bytes]]:
        """The decompressed bytes as a file that can seek. A pipe first lands on disk, for one reader at a time."""
        stored = self.path_or_file()
        with open(stored, "rb") if isinstance(stored, str) else contextlib.nullcontext(stored) as file:
            yield file

    def path_or_file(self) -> str | IO[bytes]:
        """As `as_file`, for a library that opens and closes a path by itself. A file must be left open."""
        if self.seekable:
            return self._remote.opened() if self._remote else self.path
        copy = self._copy or self.keep_copy(None)
        copy.seek(0)
        return copy

    def between(self, start: int, end: int) -> Iterator[bytes]:
        """A stretch of `as_file`."""
        if self._remote and self.seekable:
            yield from gathered(self._remote.between(start, end))
            return
        with self.as_file() as file:
            yield from read_between(file, start, end)

    def keep_copy(self, pieces: Iterable[bytes] | None) -> IO[bytes]:
        """Take these for all the decompressed bytes, from which `as_file` is then served."""
        if self.replayable:  # Its copy can be made again, and a folder may have more parts than may be open at once.
            return _copies.of(self, lambda: self._copy_of(pieces or self.open()))
        self._copy = self._copy_of(pieces or self.open())
        self._opened = Pieces(read_between(self._copy, 0))
        return self._copy

    def _copy_of(self, pieces: Iterable[bytes]) -> IO[bytes]:
        """A temporary file. It has no name, since Windows would not let it be opened again."""
        try:
            file: Any = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            copy = _Copy(file)
            copy.writelines(pieces)
            copy.seek(0)
        except OSError as error:
            raise InputError(f"cannot copy {self.name}: {error.strerror}; set TMPDIR, or pass a plain file") from error
        return copy

    def read_range(self, start: int, end: int = 1 << 62) -> Iterator[bytes]:
        """The stored bytes, as they arrive."""
        if self._remote:
            position = start
            for piece in self._remote.between(start, end):
                self.done = position = position + len(piece)
                yield piece
            return
        try:
            if self._file is not None:
                yield from self._read(self._file, start, end)
                return
            with open(self.path, "rb") as file:
                if start or os.path.isfile(self.path):
                    file.seek(start)
                yield from self._read(file, start, end)
        except OSError as error:
            raise InputError(f"cannot read {self.name}: {error.strerror or error}") from error
        # A file that the caller opened may decode or decompress by itself.
        except UnicodeError as error:
            raise InputError(f"cannot read {self.name} as text ({error}); pass its path, or open it as 'rb'") from error
        except _DECOMPRESSION_ERRORS as error:
            raise InputError(f"{self.name}: the compressed data is truncated or damaged ({error})") from error

    def _read(self, file: IO[Any], start: int, end: int) -> Iterator[bytes]:
        if getattr(file, "closed", False) is True:
            raise InputError(f"cannot read {self.name}: it is closed")
        read = getattr(file, "read1", file.read)
        self.done = position = start
        while piece := read(min(PIECE_BYTES, end - position)):
            self.done = position = position + len(piece)
            yield piece.encode() if isinstance(piece, str) else piece


def _own_path(path: str) -> str:
    """The file behind a name such as /dev/stdin, where the system tells it. Workers have other descriptors."""
    if _DESCRIPTOR.fullmatch(path) and os.path.isfile(path) and is_same_file(real := os.path.realpath(path), path):
        return real
    return path
