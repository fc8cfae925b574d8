"""Where compiled kernels are kept."""

import functools
import hashlib
import os
import stat
import tempfile
from pathlib import Path

import numba


@functools.cache
def cache_folder() -> str | None:
    """Named after all the source. Numba alone would miss an edit to a callee in another file, and bounds checking."""
    if (root := cache_root()) is None:
        return None
    digest, package = hashlib.sha256(str(numba.config.BOUNDSCHECK).encode()), Path(__file__).parents[2]
    for path in sorted(map(str, package.rglob("[!.]*.py"))):
        digest.update(path.removeprefix(str(package)).encode() + Path(path).read_bytes())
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
