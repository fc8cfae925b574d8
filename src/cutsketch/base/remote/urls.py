"""URLs as text: which paths are URLs, their parts, and how they are shown. Nothing here needs fsspec."""

import os
import posixpath
import re
from typing import NamedTuple, Self
from urllib.parse import quote, unquote

# A single letter is a drive. fsspec chains protocols with `::`.
_START = re.compile(r"((?:[A-Za-z]\w+::)*[A-Za-z][\w+.-]+)://([^/?#]*)")
_WEB = ("http", "https")
_LOCAL = re.compile(r"(?:file|local)://(?:localhost(?=/))?(.+)", re.IGNORECASE | re.DOTALL)
# A password may hold any character, so what is no port is hidden up to the last @.
_LOGIN = re.compile(r"(?<=://)(?:[^/?#]*:[^/?#]*@|[^/?#:@\[]*:(?!\d*(?:[/?#]|$)).*@)", re.DOTALL)
_SETTINGS = re.compile(r"\?[\w.-]+=.*", re.DOTALL)  # Elsewhere than on the web, a lone ? is a wildcard.


class Url(NamedTuple):
    """A URL in its parts."""

    protocol: str
    host: str  # With the login and the port.
    path: str  # As it is written.
    query: str  # With its ?. Only the web has one.

    @classmethod
    def of(cls, url: str) -> Self:
        protocol, _, rest = url.partition("://")
        if protocol.lower() in _WEB:
            rest, mark, query = rest.partition("#")[0].partition("?")
        else:
            mark = query = ""
        host, slash, path = rest.partition("/")
        return cls(protocol.lower(), host, slash + path, mark + query)

    def __str__(self) -> str:
        return f"{self.protocol}://{self.host}{self.path}{self.query}"

    @property
    def on_the_web(self) -> bool:
        return self.protocol in _WEB

    @property
    def server(self) -> str:
        """What two spellings of one web host have in common."""
        return re.sub(r".*@|:(80|443)$", "", self.host.lower())

    @property
    def names(self) -> list[str]:
        """Of the folders and the file, as a disk would have them."""
        written = filter(None, self.path.split("/"))
        return [unquote(name, errors="surrogateescape") if self.on_the_web else name for name in written]

    def joined(self, relative: str) -> Self:
        """The login and the query go along, since they may open the whole folder."""
        written = quote(relative, safe="/=", errors="surrogateescape") if self.on_the_web else relative
        return self._replace(path=f"{self.path.rstrip('/')}/{written}")

    def parent(self) -> Self:
        return self._replace(path=posixpath.dirname(self.path.rstrip("/")).rstrip("/"))


class RedactedPath(os.PathLike[str]):
    """A path that is safe to put in a message."""

    def __init__(self, path: str) -> None:
        self._path = path

    def __fspath__(self) -> str:
        return self._path

    def __repr__(self) -> str:
        return shown_path(self._path)


def is_url(path: str) -> bool:
    """A folder may be named `s3:`. What is in it stays local."""
    start = _START.match(path)
    return start is not None and not os.path.lexists(start[0])


def path_or_url(path: str | os.PathLike[str]) -> str:
    """A file:// URL is the local path that it names."""
    path = os.fsdecode(path)
    if (local := _LOCAL.fullmatch(path)) is None or not is_url(path):
        return path
    written = re.sub(r"^/(?=[A-Za-z]:)", "", local[1]) if os.name == "nt" else local[1]
    # `Path.as_uri` escapes a name and fsspec does not, so a % stands for itself where such a file exists.
    escaped = re.match(r".*%[^/]*", written, re.DOTALL)
    if escaped and not os.path.lexists(escaped[0]) and "%00" not in written:
        written = unquote(written, errors="surrogateescape")
    return os.path.abspath(written)


def shown_path(path: str | os.PathLike[str]) -> str:
    """Without a URL's password and query, which may hold a token. So it also ends in the file's extension."""
    path = os.fsdecode(path)
    if not is_url(path):
        return path
    url = Url.of(_LOGIN.sub("", path))
    if url.on_the_web:
        return str(url._replace(host=url.host.rpartition("@")[2], query=""))
    return _SETTINGS.sub("", str(url))


def without_secrets(text: str, url: str) -> str:
    """Another library's message about a URL, which may quote any part of it."""
    logins = [login[:-1].partition(":")[2] for login in _LOGIN.findall(url)]
    settings = [each for query in _SETTINGS.findall(url) for each in query[1:].split("&")]
    for secret in filter(None, (*logins, *settings)):
        text = text.replace(secret, "...").replace(unquote(secret), "...")
    return text
