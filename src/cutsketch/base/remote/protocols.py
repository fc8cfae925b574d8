"""The store that a URL's protocol stands for."""

import re

from cutsketch.base.errors import InputError
from cutsketch.base.remote.store import OutOfReach, RemoteStore, Stat, retried
from cutsketch.base.urls import Url, shown_path, without_secrets

_EXTRA = "pip install 'cutsketch[urls]'"


def store_of(url: str) -> RemoteStore:
    parts, name = Url.of(url), shown_path(url)
    if re.search(r"::\w+://", url.removesuffix(parts.query)):
        raise InputError(f"{name}: protocols cannot be chained with ::; name a member as URL/archive.zip/member")
    try:
        import fsspec

        if parts.on_the_web:
            from cutsketch.base.remote.web import WebStore
    except ImportError as error:
        raise InputError(f"{name}: URLs need fsspec, and aiohttp for HTTP: {_EXTRA}") from error
    try:
        fsspec.get_filesystem_class(parts.protocol)
    except ImportError as error:
        raise InputError(f"{name}: {parts.protocol}:// needs another package: {error}") from None
    except ValueError:
        raise InputError(
            f"{name}: fsspec knows no protocol {parts.protocol}://; check the spelling, or install the package that "
            "adds it to fsspec"
        ) from None
    from cutsketch.base.remote.filesystem import FsspecStore

    try:
        if parts.on_the_web:
            return WebStore(fsspec.filesystem(parts.protocol))
        return FsspecStore(fsspec.url_to_fs(str(parts))[0])
    except Exception as error:  # Some connect when they are made, and each has errors of its own.
        raise InputError(f"cannot reach {name}: {without_secrets(str(error), url)}") from None


def stat_of(url: str) -> Stat | None:
    """None if the store says that it has no such file for us. If it fails to say, that is an error."""
    store = store_of(url)
    try:
        return retried(lambda: store.stat(url), url)
    except OutOfReach:
        return None


def children_of(url: str) -> dict[str, Stat]:
    store = store_of(url)
    return retried(lambda: store.children(url), url, "list")


def upload(local: str, url: str) -> None:
    store = store_of(url)
    retried(lambda: store.upload(local, url), url, "write")
