"""Zip archives.

`zipfile` reads the directory. Members are decompressed here, since it puts no bound on what one step of bzip2
or LZMA gives, and would read the whole directory again for each member on a worker.
"""

import itertools
import os
import stat
import struct
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO

from cutsketch.base.errors import InputError
from cutsketch.readers.compression import decompressed
from cutsketch.readers.containers.archives import Archive, Entry, member_path
from cutsketch.readers.files import PIECE_BYTES

_LOCAL_HEADER = struct.Struct("<4s22xHH")  # Magic, and the lengths of the name and of the extra field.
_END_RECORD = struct.Struct("<10xH10x")  # The number of members.
_MOST_SHORT = 0xFFFF  # Also the longest comment, and the count that says to look in a ZIP64 record.
_METHODS = {0: None, 8: "deflate", 12: "bzip2", 14: "lzma", 93: "zstd", 95: "xz"}
_ENCRYPTED, _LZMA_MARKS_ITS_END = 1, 2
_OPEN_DOCUMENT = b"application/vnd.oasis.opendocument"


class ZipArchive(Archive):
    kind = "zip"

    def entries(self) -> list[Entry]:
        self.land()
        try:
            with self.source.as_file() as file, zipfile.ZipFile(file) as archive:
                infos = archive.infolist()
                self.check_count(len(infos))
                _check_directory(file, infos)
        except InputError:
            raise
        except (zipfile.BadZipFile, NotImplementedError, OSError, ValueError, OverflowError, struct.error) as error:
            raise self.damaged(f"its list of members cannot be read: {error}") from error
        return [_entry(info) for info in infos if not info.filename.endswith(("/", "\\"))]

    def is_a_document(self, entries: list[Entry]) -> bool:
        """Such as a workbook, which is one file to its user."""
        return any(
            entry.path == "[Content_Types].xml"
            or (
                entry.path == "mimetype"
                and not entry.obstacle
                and next(self.content(entry), b"").startswith(_OPEN_DOCUMENT)
            )
            for entry in entries
        )

    def content(self, entry: Entry) -> Iterator[bytes]:
        pieces = self._packed(entry)
        if compression := _METHODS[entry.method]:
            pieces = _as_lzma_file(pieces) if compression == "lzma" else pieces
            pieces = decompressed(f"{self.name}/{entry.path}", compression, pieces, PIECE_BYTES)
        size = checksum = 0
        for piece in pieces:
            size, checksum = size + len(piece), zlib.crc32(piece, checksum)
            if size > entry.size:
                raise self.damaged(f"{entry.path} is longer than it says")
            if size == entry.size and checksum != entry.checksum:
                break
            yield piece
        if (size, checksum) != (entry.size, entry.checksum):
            raise self.damaged(f"{entry.path} fails its checksum")

    def _packed(self, entry: Entry) -> Iterator[bytes]:
        start = entry.offset + _LOCAL_HEADER.size
        header = b"".join(self.stored(entry.offset, start)) if 0 <= entry.offset < 1 << 62 else b""
        if len(header) < _LOCAL_HEADER.size or not header.startswith(b"PK\3\4"):
            raise self.damaged(f"{entry.path} is not where it is listed")
        start += sum(_LOCAL_HEADER.unpack(header)[1:])
        return self.stored(start, start + entry.packed_size)


def _check_directory(file: IO[bytes], infos: list[zipfile.ZipInfo]) -> None:
    """The directory has no checksum, and one wrong length in it makes `zipfile` skip the members after."""
    file.seek(max(file.seek(0, os.SEEK_END) - _END_RECORD.size - _MOST_SHORT, 0))
    tail = file.read()
    (count,) = _END_RECORD.unpack_from(tail, tail.rindex(b"PK\5\6", 0, len(tail) - _END_RECORD.size + 4))
    if count not in (_MOST_SHORT, len(infos) & _MOST_SHORT):
        raise zipfile.BadZipFile(f"it has {len(infos)} of {count}")


def _entry(info: zipfile.ZipInfo) -> Entry:
    obstacle, method = "", info.compress_type
    if info.flag_bits & _ENCRYPTED:
        obstacle = "is encrypted"
    elif method not in _METHODS or (method == zipfile.ZIP_LZMA and not info.flag_bits & _LZMA_MARKS_ITS_END):
        obstacle = f"is compressed by {'Deflate64' if method == 9 else f'method {method}'}, which is not read"
    elif stat.S_ISLNK(info.external_attr >> 16):
        obstacle = "is a link"
    path = member_path(info.filename)
    return Entry(path, info.header_offset, info.file_size, obstacle, info.compress_size, method, info.CRC)


def _as_lzma_file(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Zip puts four bytes before the five of the settings. An .lzma file has its length after them, here unknown."""
    first = next(pieces, b"")
    return itertools.chain([first[4:9] + b"\xff" * 8 + first[9:]], pieces)
