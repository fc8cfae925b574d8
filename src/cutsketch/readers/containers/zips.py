"""Zip archives, through `zipfile`."""

import contextlib
import lzma
import os
import stat
import struct
import sys
import zlib
from collections.abc import Iterator
from typing import IO

from cutsketch.base.errors import InputError
from cutsketch.base.recent import RecentlyOpened
from cutsketch.readers.bytes.files import PIECE_BYTES
from cutsketch.readers.containers.archives import Archive, Entry, member_path

if sys.version_info >= (3, 14):
    import zipfile

    from compression.zstd import ZstdError
else:  # Unlike Python's own of that age, it reads zstd, and bounds what one step of bzip2 or LZMA gives.
    from backports.zstd import ZstdError, zipfile

_END_RECORD = struct.Struct("<10xH10x")  # The number of members.
_MOST_SHORT = 0xFFFF  # Also the longest comment, and the count that says to look in a ZIP64 record.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA, zipfile.ZIP_ZSTANDARD)
_ENCRYPTED = 1
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, ZstdError, struct.error, EOFError, OSError, ValueError)
_OPEN_DOCUMENT = b"application/vnd.oasis.opendocument"
_zip_files = RecentlyOpened[zipfile.ZipFile]()


class ZipArchive(Archive):
    """A zip file."""

    kind = "zip"

    def entries(self) -> list[Entry]:
        self.land()
        with self._reading("its list of members cannot be read"):
            infos = self._opened().infolist()
            self.check_count(len(infos))
            with self.source.as_file() as file:
                _check_directory(file, len(infos))
        return [_entry(i, info) for i, info in enumerate(infos) if not info.filename.endswith(("/", "\\"))]

    def is_a_document(self, entries: list[Entry]) -> bool:
        """Such as a workbook, which is one file to its user."""
        kinds = (next(self.content(each), b"") for each in entries if each.path == "mimetype" and not each.obstacle)
        return any(each.path == "[Content_Types].xml" for each in entries) or any(
            kind.startswith(_OPEN_DOCUMENT) for kind in kinds
        )

    def content(self, entry: Entry) -> Iterator[bytes]:
        with self._reading(entry.path):
            archive = self._opened()
            with archive.open(archive.infolist()[entry.place]) as member:
                yield from iter(lambda: member.read(PIECE_BYTES), b"")

    def _opened(self) -> zipfile.ZipFile:
        """Kept, or each member would cost a reading of the whole directory."""
        return _zip_files.of(self, lambda: zipfile.ZipFile(self.source.path_or_file()))

    @contextlib.contextmanager
    def _reading(self, what: str) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (*_DAMAGE, RuntimeError, OverflowError) as error:
            raise self.damaged(f"{what}: {str(error) or 'it ends too soon'}") from error


def _check_directory(file: IO[bytes], found: int) -> None:
    """The directory has no checksum, and one wrong length in it makes `zipfile` skip the members after."""
    file.seek(max(file.seek(0, os.SEEK_END) - _END_RECORD.size - _MOST_SHORT, 0))
    tail = file.read()
    (count,) = _END_RECORD.unpack_from(tail, tail.rindex(b"PK\5\6", 0, len(tail) - _END_RECORD.size + 4))
    if count not in (_MOST_SHORT, found & _MOST_SHORT):
        raise zipfile.BadZipFile(f"it has {found} of {count}")


def _entry(place: int, info: zipfile.ZipInfo) -> Entry:
    obstacle, method = "", info.compress_type
    if info.flag_bits & _ENCRYPTED:
        obstacle = "is encrypted"
    elif method not in _METHODS:
        obstacle = f"is compressed by {'Deflate64' if method == 9 else f'method {method}'}, which is not read"
    elif stat.S_ISLNK(info.external_attr >> 16):
        obstacle = "is a link"
    elif info.CRC and not info.file_size:
        obstacle = "has a checksum but no size"
    return Entry(member_path(info.filename), place, info.file_size, obstacle)
