"""Compressed bytes: how they are recognised, and every stream of them decompressed."""

import re
import struct
import sys
import zlib
from collections.abc import Iterable, Iterator
from typing import Any, Protocol

from cutsketch.base.errors import InputError

MAGIC_BYTES = 12
_MAGICS = {
    "gzip": re.compile(rb"\x1f\x8b\x08"),
    "bzip2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"),
    "xz": re.compile(rb"\xfd7zXZ\x00"),
    "zstd": re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18"),  # A frame, or one that is to be skipped.
}
_MAY_BE_PADDED = ("gzip", "bzip2", "xz")
# A decompressor copies what follows its stream, so a file of many short ones is fed in short steps.
_STEP_BYTES = 1 << 16
_BINARY_HEADER, _BINARY_RECORD = struct.Struct("<IQ"), struct.Struct("<BII")
_MOST_BINARY_UPDATES = 1 << 40
_RECORDS_AS_EVIDENCE = 32


class Peekable(Protocol):
    """Bytes whose start can be looked at."""

    def look(self, size: int) -> bytes: ...


def compression_of(head: bytes) -> str | None:
    return next((name for name, magic in _MAGICS.items() if magic.match(head)), None)


def is_binary_stream(start: Peekable, size: int, *, live: bool = False) -> bool:
    """GraphZeppelin's stream starts with its number of vertices, which can spell any magic number."""
    if len(head := start.look(_BINARY_HEADER.size)) < _BINARY_HEADER.size:
        return False
    vertices, updates = _BINARY_HEADER.unpack_from(head)
    if updates >= _MOST_BINARY_UPDATES:
        return False
    whole = _BINARY_HEADER.size + updates * _BINARY_RECORD.size
    wanted = _BINARY_HEADER.size + (1 if live else _RECORDS_AS_EVIDENCE) * _BINARY_RECORD.size
    head = start.look(wanted)[:wanted]
    if size == whole or len(head) == whole < wanted:
        return True
    body = head[_BINARY_HEADER.size :]
    records = list(_BINARY_RECORD.iter_unpack(body[: len(body) - len(body) % _BINARY_RECORD.size]))
    valid = all(delete <= 1 and max(u, v) < vertices for delete, u, v in records)
    return valid and any(u != v for _, u, v in records)


def decompressed(name: str, compression: str, pieces: Iterable[bytes], most: int) -> Iterator[bytes]:
    """At most `most` bytes at a time, as soon as they are known.

    The standard library's files take a later stream that starts badly for the end of the data.
    """
    decompressor: Any = None
    streams = 0
    for piece in pieces:
        for at in range(0, len(piece), _STEP_BYTES):
            data = piece[at : at + _STEP_BYTES]
            while data or (decompressor and not decompressor.needs_input):
                if decompressor is None:
                    if streams and compression in _MAY_BE_PADDED and not (data := data.lstrip(b"\0")):
                        break
                    (decompressor, failure), streams = _start(compression), streams + 1
                try:
                    output, data = decompressor.decompress(data, most), b""
                except failure as error:
                    raise _damaged(name, compression, streams, str(error)) from error
                if output:
                    yield output
                if decompressor.eof:
                    decompressor, data = None, decompressor.unused_data
    if decompressor is not None:
        raise _damaged(name, compression, streams, "it ends too soon")


def _damaged(name: str, compression: str, stream: int, cause: str) -> InputError:
    where = f" after stream {stream - 1}" if stream > 1 else ""
    return InputError(f"{name}: the {compression} data is truncated or damaged{where} ({cause})")


def _start(compression: str) -> tuple[Any, type[Exception]]:
    """A decompressor for one stream, and what it raises."""
    if compression == "gzip":
        return _Inflater(), zlib.error
    if compression == "bzip2":
        import bz2

        return bz2.BZ2Decompressor(), OSError
    if compression == "xz":
        import lzma

        return lzma.LZMADecompressor(lzma.FORMAT_XZ), lzma.LZMAError
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd

    window = zstd.DecompressionParameter.window_log_max
    return zstd.ZstdDecompressor(options={window: window.bounds()[1]}), zstd.ZstdError


class _Inflater:
    """zlib's decompressor, made to keep its own input as the others do."""

    def __init__(self) -> None:
        self._zlib = zlib.decompressobj(16 + zlib.MAX_WBITS)  # With gzip's header and checksum.
        self.needs_input, self.eof, self.unused_data = True, False, b""

    def decompress(self, data: bytes, most: int) -> bytes:
        output = self._zlib.decompress(self._zlib.unconsumed_tail + data, most)
        self.needs_input, self.eof, self.unused_data = len(output) < most, self._zlib.eof, self._zlib.unused_data
        return output
