"""Where compiled kernels are kept. Whatever is wrong with those files costs a compile, and no more."""

import contextlib
import functools
import hashlib
import os
import pickle
import stat
import tempfile
import zlib
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from cutsketch.base.imports import reachable_sources


def harden(dispatcher: Any) -> None:
    """Numba has no setting for what follows. Should it rename these parts, its own cache is used as it is."""
    cache: Any = getattr(dispatcher, "_cache", None)
    if type(cache) is FunctionCache and type(getattr(cache, "_cache_file", None)) is IndexDataCacheFile:
        cache.__class__, cache._cache_file.__class__ = _ForgivingCache, _CheckedFiles


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first set up its whole compiler, which is a fifth of a short run.
        with contextlib.suppress(Exception):
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        with contextlib.suppress(Exception):
            return super().load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Damaged machine code would crash the process, or answer wrongly. So each entry has its key and a checksum."""

    def save(self, key: Any, data: Any) -> None:
        pickled = dumps(data)
        entry = key, zlib.crc32(pickled), pickled
        try:
            super().save(key, entry)
        except Exception:  # A damaged index can raise anything.
            self.flush()
            super().save(key, entry)

    def load(self, key: Any) -> Any:
        if (entry := super().load(key)) is None:
            return None
        own_key, checksum, pickled = entry
        return pickle.loads(pickled) if own_key == key and checksum == zlib.crc32(pickled) else None


@functools.cache
def cache_folder(module: str) -> str | None:
    """Name a folder after all the source that a module's kernels can reach.

    Numba alone would miss an edit to a callee in another file, a move of that file, and a change of bounds checking.
    """
    root = cache_root()
    if root is None:
        return None
    digest = hashlib.sha256(str(numba.config.BOUNDSCHECK).encode())
    for name, source in sorted(reachable_sources(module).items()):
        digest.update(name.encode() + source)
    return str(root / digest.hexdigest()[:16])


@functools.cache
def cache_root() -> Path | None:
    """The first folder that this user alone can write, or None: then every run compiles."""
    user = os.getuid() if hasattr(os, "getuid") else None
    chosen = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    for base in (chosen or os.path.expanduser("~/.cache"), None):
        try:
            folder = Path(base, "cutsketch") if base else Path(tempfile.gettempdir(), f"cutsketch-{user}")
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if os.access(folder, os.W_OK) and (user is None or _closed_to_others(folder, user)):
                return folder
        except OSError:
            continue
    return None


def _closed_to_others(folder: Path, user: int) -> bool:
    """Close it, unless someone else could have put code in it already, or could put another folder in its place."""
    parents = (each.stat().st_mode for each in {*folder.absolute().parents, *folder.resolve().parents})
    if any(mode & stat.S_IWOTH and not mode & stat.S_ISVTX for mode in parents):
        return False
    if folder.lstat().st_uid not in (user, 0) or folder.stat().st_uid != user:
        return False
    if not folder.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO):  # Then nobody else can reach what is in it.
        return True
    entries = (each.stat() for each in (folder, *folder.rglob("*")))
    if any(entry.st_uid != user or entry.st_mode & (stat.S_IWGRP | stat.S_IWOTH) for entry in entries):
        return False
    folder.chmod(stat.S_IRWXU)
    return True
