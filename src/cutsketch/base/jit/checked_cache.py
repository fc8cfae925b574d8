"""Two things that Numba's cache has no setting for: it checks no entry, and sets up its compiler to load one."""

import contextlib
import pickle
import zlib
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys
from numba.core.serialize import dumps


def harden(dispatcher: Any) -> None:
    """Whatever is wrong with its files then costs a compile, and no more."""
    cache: Any = getattr(dispatcher, "_cache", None)
    if type(cache) is FunctionCache and type(getattr(cache, "_cache_file", None)) is IndexDataCacheFile:
        cache.__class__, cache._cache_file.__class__ = _ForgivingCache, _CheckedFiles


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A cache in which a failure to load or to save costs only a compile."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first set up its whole compiler, which is an eighth of a short run.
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
    """Cache files with a key and a checksum in each entry, since damaged machine code could answer wrongly."""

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
