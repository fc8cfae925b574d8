"""Any filesystem of fsspec's but HTTP.

Its `exists`, `isfile`, `walk` and `glob` take a failure for an absence, so only `info` and `ls` are asked.
"""

import contextlib
import os
import posixpath
import re
from collections.abc import Iterator
from typing import Any

import fsspec

from cutsketch.base.errors import CutsketchError, Unreadable
from cutsketch.base.remote.store import OutOfReach, RemotePath, Stat
from cutsketch.base.remote.urls import Url, without_secrets

REQUEST_BYTES = 8 << 20
_VERSION_KEY = re.compile(r"etag|generation|sha|mtime|updated|created|.*modif.*", re.IGNORECASE)
_OBJECT_STORES = ("s3", "s3a", "gs", "gcs", "abfs", "az")  # They show an object only once it is whole.


class FsspecPath(RemotePath):
    """A path on any filesystem of fsspec's."""

    def stat(self) -> Stat:
        with self._asking("read") as (filesystem, path):
            return _as_stat(_info(filesystem, path))

    def children(self) -> dict[str, Stat]:
        with self._asking("list") as (filesystem, path):
            filesystem.invalidate_cache(path)
            # An object store may list an empty object that stands for the folder itself.
            listed = [info for info in filesystem.ls(path, detail=True) if info["name"].strip("/") != path.strip("/")]
            return {posixpath.basename(info["name"].rstrip("/")): _behind_a_link(filesystem, info) for info in listed}

    def first_bytes(self, count: int) -> bytes:
        with self._asking("read") as (filesystem, path):
            return bytes(filesystem.cat_file(path, start=0, end=count))

    def pieces(self, stat: Stat, start: int, end: int) -> Iterator[bytes]:
        for at in range(start, end, REQUEST_BYTES):
            count = min(REQUEST_BYTES, end - at)
            try:
                with self._asking("read") as (filesystem, path):
                    data = filesystem.cat_file(path, start=at, end=at + count)
            finally:  # The bytes do not say which version they are of. If it is still the same, they are of that.
                if self.stat() != stat:
                    raise self.changed()
            if len(data) != count:
                raise self.failure("read", "the reply was cut short, or is not the range that was asked for")
            yield data

    def upload(self, local: str) -> None:
        with self._asking("write") as (filesystem, path):
            if Url.of(self.url).protocol in _OBJECT_STORES:
                filesystem.put_file(local, path)
                return
            draft = posixpath.join(posixpath.dirname(path), f".cutsketch.{os.urandom(4).hex()}.part")
            try:
                filesystem.put_file(local, draft)
                if _info(filesystem, draft)["size"] != os.path.getsize(local):
                    raise self.failure("write", "only a part of it arrived")
                self._rename(filesystem, draft, path)
            except BaseException:
                with contextlib.suppress(Exception):
                    filesystem.rm_file(draft)
                raise

    def identity(self) -> object:
        with self._asking("read") as (filesystem, path):
            return filesystem.unstrip_protocol(posixpath.normpath(path))

    def _rename(self, filesystem: Any, old: str, new: str) -> None:
        if getattr(filesystem.mv, "__func__", None) is fsspec.AbstractFileSystem.mv:
            # The inherited `mv` copies too, but takes brackets in a folder's name for a wildcard.
            filesystem.cp_file(old, new)
            filesystem.rm_file(old)
            return
        filesystem.mv(old, new)
        with contextlib.suppress(FileNotFoundError):  # WebHDFS renames over no file, and raises nothing.
            _info(filesystem, old)
            raise self.failure("write", "its store does not replace a file; remove the old one first")

    @contextlib.contextmanager
    def _asking(self, verb: str) -> Iterator[tuple[Any, str]]:
        """Give the filesystem and its own name for the URL. Its errors may quote a password, so they are rewritten."""
        try:
            yield fsspec.url_to_fs(str(Url.of(self.url)))
        except (CutsketchError, MemoryError):
            raise
        except (FileNotFoundError, NotADirectoryError):
            raise self.failure(verb, "there is no such file", OutOfReach) from None
        except Exception as error:  # Each filesystem has errors of its own.
            kind = "" if isinstance(error, ValueError | ImportError) else f"{type(error).__name__}: "
            cause = without_secrets(f"{kind}{error}", self.url)
            raise self.failure(verb, cause, OutOfReach if isinstance(error, PermissionError) else Unreadable) from None


def _info(filesystem: Any, path: str) -> Any:
    filesystem.invalidate_cache(path)
    return filesystem.info(path)


def _behind_a_link(filesystem: Any, info: Any) -> Stat:
    """SFTP's `ls` describes a link itself, and its `info` what that leads to. A broken one fails when it is read."""
    if info["type"] == "link":
        with contextlib.suppress(FileNotFoundError):
            return _as_stat(_info(filesystem, info["name"]))._replace(is_link=True)
    return _as_stat(info)


def _as_stat(info: dict[str, Any]) -> Stat:
    if info["type"] == "directory" or info["name"].endswith("/"):
        return Stat(is_folder=True)
    version = " ".join(str(info[key]) for key in sorted(info) if _VERSION_KEY.fullmatch(key))
    return Stat(False, None if info.get("size") is None else int(info["size"]), version)
