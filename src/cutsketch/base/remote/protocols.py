"""The way to the store that a URL's protocol stands for."""

import re

from cutsketch.base.errors import InputError
from cutsketch.base.remote.store import OutOfReach, RemotePath, Stat
from cutsketch.base.remote.urls import Url, shown_path


def remote_path(url: str) -> RemotePath:
    parts, name = Url.of(url), shown_path(url)
    if re.search(r"::\w+://", url.removesuffix(parts.query)):
        raise InputError(f"{name}: protocols cannot be chained with ::; name a member as URL/archive.zip/member")
    try:
        if parts.on_the_web:
            from cutsketch.base.remote.web import WebPath

            return WebPath(url)
        from cutsketch.base.remote.filesystem import FsspecPath

        return FsspecPath(url)
    except ImportError as error:
        raise InputError(f"{name}: URLs need fsspec and requests: pip install 'cutsketch[urls]'") from error


def stat_of(url: str) -> Stat | None:
    """None if the store says that it has no such file for us. If it fails to say, that is an error."""
    try:
        return remote_path(url).stat()
    except OutOfReach:
        return None
