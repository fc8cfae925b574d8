"""The bytes of a file or a pipe, decompressed."""

import contextlib
import io
import lzma
import os
import re
import sys
import tempfile
import weakref
import zlib
from collections.abc import Iterator
from typing import IO, Any

from cutsketch.base.errors import InputError
from cutsketch.base.settings import brief_repr

PIECE_BYTES = 1 << 20
_COMPRESSIONS = {
    "gzip": re.compile(rb"\x1f\x8b\x08"),
    "bzip2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"),
    "xz": re.compile(rb"\xfd7zXZ\x00"),
    "zstd": re.compile(rb"\x28\xb5\x2f\xfd|\x50\x2a\x4d\x18"),
}
_COMPRESSED_ENDING = re.compile(r"\.(gz|gzip|bz2|xz|zst|zstd)$")
_DECOMPRESSION_ERRORS = (EOFError, lzma.LZMAError, zlib.error)


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def path_name(path: Any) -> str:
    """A path that a file could have. `open` would take a number too, and close that descriptor."""
    if isinstance(path, bytes) or is_path(path):
        with contextlib.suppress(UnicodeEncodeError):
            if b"\0" not in os.fsencode(path):
                return os.fsdecode(path)
    raise InputError(f"{brief_repr(path)} cannot be the path of a file")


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


class ByteSource:
    """A path, `-` for standard input, or an open file."""

    def __init__(self, source: Any, *, live: bool = False) -> None:
        self._file: IO[Any] | None = None
        self.path = ""
        if hasattr(source, "read"):
            self._file, self.name = source, str(getattr(source, "name", "the file object"))
        elif source == "-":
            if sys.stdin is None:
                raise InputError("cannot read standard input: it is closed")
            self._file, self.name = getattr(sys.stdin, "buffer", sys.stdin), "standard input"
        else:
            self.name = path_name(source)
            self.path = os.path.abspath(self.name)
        self.replayable = os.path.isfile(self.path)
        self.live = live and not self.replayable
        self.size = os.path.getsize(self.path) if self.replayable else 0
        self.done = 0
        self.compression: str | None = None
        self._opened: Pieces | None = None
        self._copy: IO[bytes] | None = None

    @property
    def extension(self) -> str:
        return os.path.splitext(_COMPRESSED_ENDING.sub("", self.name.lower()))[1]

    @property
    def seekable(self) -> bool:
        return self.replayable and self.compression is None

    def open(self) -> Pieces:
        """Start from the first byte. A pipe gives the same object each time, so it is read once."""
        if self._opened is not None:
            return self._opened
        pieces = Pieces(self.read_range(0))
        head = pieces.look(1 if self.live else 16)
        self.compression = next((name for name, magic in _COMPRESSIONS.items() if magic.match(head)), None)
        if self.compression:
            pieces = Pieces(self._decompress(pieces))
        if not self.replayable:
            self._opened = pieces
        return pieces

    @contextlib.contextmanager
    def as_file(self) -> Iterator[IO[bytes]]:
        """The decompressed bytes as a file that can seek. A pipe first lands on disk, for one reader at a time."""
        if self.seekable:
            with open(self.path, "rb") as file:
                yield file
            return
        if self._copy is None:
            try:
                self._copy = tempfile.TemporaryFile()  # noqa: SIM115
                weakref.finalize(self, self._copy.close)
                self._copy.writelines(self.open())
            except OSError as error:
                raise InputError(
                    f"cannot copy {self.name}: {error.strerror}; set TMPDIR, or pass a plain file"
                ) from error
        self._copy.seek(0)
        yield self._copy

    def read_range(self, start: int, end: int = 1 << 62) -> Iterator[bytes]:
        """The stored bytes, as they arrive."""
        try:
            if self._file is not None:
                yield from self._read(self._file, start, end)
                return
            with open(self.path, "rb") as file:
                if start:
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

    def _decompress(self, pieces: Pieces) -> Iterator[bytes]:
        try:
            file = _decompressor(self.compression, io.BufferedReader(_Reader(iter(pieces))))
            read = file.read1 if self.live else file.read
            while piece := read(PIECE_BYTES):
                yield piece
        except (OSError, *_DECOMPRESSION_ERRORS) as error:
            raise InputError(f"{self.name}: the {self.compression} data is truncated or damaged ({error})") from error


class _Reader(io.RawIOBase):
    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._rest = pieces, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._rest = self._rest or memoryview(next(self._pieces, b""))
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size


def _decompressor(compression: str | None, file: IO[bytes]) -> Any:
    if compression == "gzip":
        import gzip

        return gzip.open(file)
    if compression == "bzip2":
        import bz2

        return bz2.open(file)
    if compression == "xz":
        return lzma.open(file)
    import pyarrow

    return pyarrow.CompressedInputStream(file, "zstd")
