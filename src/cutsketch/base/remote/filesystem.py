"""Any filesystem of fsspec's but HTTP.

Its `exists`, `isfile`, `walk` and `glob` take a failure for an absence, so only `info` and `ls` are asked.
"""

import contextlib
import os
import posixpath
from collections.abc import Iterator
from typing import Any

import fsspec

from cutsketch.base.errors import CutsketchError
from cutsketch.base.remote.store import CUT_SHORT, Refusal, RemoteStore, Setback, Stat, changed
from cutsketch.base.urls import Url, without_secrets

REQUEST_BYTES = 8 << 20
_VERSION_KEYS = ("etag", "generation", "sha", "mtime", "lastmodified", "last_modified", "modify", "updated", "created")


class FsspecStore(RemoteStore):
    def __init__(self, filesystem: Any) -> None:
        self._filesystem = filesystem

    def stat(self, url: str) -> Stat:
        with self._asking(url) as path:
            return _as_stat(self._info(path))

    def children(self, url: str) -> dict[str, Stat]:
        with self._asking(url) as path:
            self._filesystem.invalidate_cache(path)
            listed = self._filesystem.ls(path, detail=True)
        # An object store may list an empty object that stands for the folder itself.
        others = (info for info in listed if info["name"].strip("/") != path.strip("/"))
        return {posixpath.basename(info["name"].rstrip("/")): _as_stat(info) for info in others}

    def first_bytes(self, url: str, count: int) -> bytes:
        with self._asking(url) as path:
            return bytes(self._filesystem.cat_file(path, start=0, end=count)[:count])

    def measure(self, url: str) -> int:
        with self._asking(url) as path, self._filesystem.open(path, "rb") as file:
            return sum(map(len, iter(lambda: file.read(REQUEST_BYTES), b"")))

    def pieces(self, url: str, stat: Stat, start: int, end: int) -> Iterator[bytes]:
        if not stat.has_ranges:
            yield from self._from_the_start(url, stat, start, end)
            return
        end = min(end, start + REQUEST_BYTES)
        with self._asking(url) as path:
            data = self._filesystem.cat_file(path, start=start, end=end)
        # The bytes do not say which version they are of. If it is still the same, they are of that.
        if self.stat(url) != stat:
            raise changed(url)
        if len(data) != end - start:
            raise Setback(CUT_SHORT if len(data) < end - start else "the reply is not the range that was asked for")
        yield data

    def upload(self, local: str, url: str) -> None:
        with self._asking(url) as path:
            if self._filesystem.async_impl:  # The cloud's object stores, which show an object only once it is whole.
                self._put(local, path)
                return
            draft = posixpath.join(posixpath.dirname(path), f".cutsketch.{os.urandom(4).hex()}.part")
            try:
                self._put(local, draft)
                self._rename(draft, path)
            except BaseException:
                with contextlib.suppress(Exception):
                    self._filesystem.rm_file(draft)
                raise

    def identity(self, url: str) -> object:
        with self._asking(url) as path:
            return self._filesystem.unstrip_protocol(posixpath.normpath(path))

    def _from_the_start(self, url: str, stat: Stat, start: int, end: int) -> Iterator[bytes]:
        position = 0
        with self._asking(url) as path, self._filesystem.open(path, "rb") as file:
            while position < end:
                if not (data := file.read(min(REQUEST_BYTES, end - position))):
                    raise Setback(CUT_SHORT)
                if self.stat(url).version != stat.version:
                    raise changed(url)
                if wanted := data[max(start - position, 0) :]:
                    yield wanted
                position += len(data)

    def _put(self, local: str, path: str) -> None:
        self._filesystem.put_file(local, path)
        with contextlib.suppress(PermissionError):  # One may be allowed to write and not to read.
            if self._info(path).get("size") not in (None, os.path.getsize(local)):
                raise Setback("only a part of it arrived")

    def _rename(self, old: str, new: str) -> None:
        if type(self._filesystem).mv is not fsspec.AbstractFileSystem.mv:
            self._filesystem.mv(old, new)
            return
        # The inherited `mv` copies too, but takes brackets in a folder's name for a wildcard.
        self._filesystem.cp_file(old, new)
        self._filesystem.rm_file(old)

    def _info(self, path: str) -> Any:
        self._filesystem.invalidate_cache(path)
        return self._filesystem.info(path)

    @contextlib.contextmanager
    def _asking(self, url: str) -> Iterator[str]:
        """Give the filesystem's own name for a URL, and sort out its errors."""
        try:
            yield fsspec.url_to_fs(str(Url.of(url)))[1]
        except (Setback, Refusal, CutsketchError, MemoryError):
            raise
        except (FileNotFoundError, NotADirectoryError):
            raise Refusal("there is no such file") from None
        except NotImplementedError:
            raise Refusal("its protocol does not allow that") from None
        except Exception as error:  # Each filesystem has errors of its own.
            cause = without_secrets(f"{type(error).__name__}: {error}", url)
            raise (Refusal if isinstance(error, PermissionError) else Setback)(cause) from None


def _as_stat(info: dict[str, Any]) -> Stat:
    if info["type"] == "directory" or info["name"].endswith("/"):
        return Stat(is_folder=True)
    size = None if info.get("size") is None else int(info["size"])
    version = " ".join(str(info[key]) for key in sorted(info) if key.lower() in _VERSION_KEYS)
    return Stat(False, size, version, has_ranges=size is not None)
