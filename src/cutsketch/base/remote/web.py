"""HTTP, through the session and the settings of fsspec's filesystem.

That filesystem's own methods check neither the range nor the version of a reply, and report a server's failure as a
missing file. So the requests are made here. So are redirects, on which aiohttp would take most credentials along.
"""

import asyncio
import contextlib
import functools
import http.client
import os
import posixpath
import re
from collections.abc import Awaitable, Callable, Iterator
from typing import Any
from urllib.parse import quote

import aiohttp
import yarl
from fsspec.asyn import sync

from cutsketch.base.remote import logins
from cutsketch.base.remote.index_page import children_on, is_titled_after
from cutsketch.base.remote.store import CUT_SHORT, Refusal, RemoteStore, Setback, Stat, changed
from cutsketch.base.urls import Url

SILENCE_SECONDS = 60.0
_PIECE_BYTES = 1 << 20
_MOST_PAGE_BYTES = 1 << 26
_CONTENT_RANGE = re.compile(r"bytes (\d{1,19})-(\d{1,19})/(\d{1,19})")
_WORTH_ANOTHER_TRY = (408, 429, 500, 502, 503, 504)
_REDIRECTS, _MOST_REDIRECTS = (301, 302, 303, 307, 308), 10
_KNOWN_BY_CONTENT = ("", "identity", "gzip", "x-gzip", "zstd")  # The readers undo these, as they do for a file.
_NO_END = "the server sends no length, so a reply that was cut short would pass for the whole"
_URL_SIGNS = "%/?:@!$&'()*+,;="


class WebStore(RemoteStore):
    def __init__(self, filesystem: Any) -> None:
        self._filesystem = filesystem

    def stat(self, url: str) -> Stat:
        # Not HEAD, which a signed URL does not allow, and which would not prove that ranges work.
        with self._reply(url, {"Range": "bytes=0-0"}, (200, 206, 416)) as reply:
            if reply.status == 200:
                return _stat_of(url, reply, reply.content_length)
            if reply.status == 206 and (sent := _range_of(reply)) and sent[:2] == (0, 1):
                self._read(reply, 1)  # Then the connection can be used again.
                return _stat_of(url, reply, sent[2])
        with self._reply(url) as reply:  # The file is empty, or the server's ranges are of no use.
            return _stat_of(url, reply, reply.content_length)

    def children(self, url: str) -> dict[str, Stat]:
        folder = str(Url.of(url).joined(""))
        with self._reply(folder) as reply:
            if not _is_a_listing(reply):
                raise Refusal("the server gives no page of links for it")
            page = self._read(reply, _MOST_PAGE_BYTES)
        if len(page) == _MOST_PAGE_BYTES:
            raise Refusal(f"its page of links is longer than the limit of {_MOST_PAGE_BYTES >> 20} MiB")
        if not _marks_its_end(reply) and not page.rstrip().lower().endswith(b"</html>"):
            raise Setback(_NO_END)
        children, names = children_on(page, str(reply.url)), Url.of(str(reply.url)).names
        # A page that asks for a login, or that apologises, would pass for a folder with less in it.
        is_doubtful = not children or names[-1:] != Url.of(folder).names[-1:]
        if is_doubtful and not is_titled_after(page, "".join(names[-1:])):
            raise Refusal("the server gives a page that does not look like its listing")
        return children

    def first_bytes(self, url: str, count: int) -> bytes:
        with self._reply(url, {"Range": f"bytes=0-{count - 1}"}, (200, 206, 416)) as reply:
            return b"" if reply.status == 416 else self._read(reply, count)

    def measure(self, url: str) -> int:
        with self._reply(url) as reply:
            if not _marks_its_end(reply):
                raise Refusal(f"{_NO_END}; download it, and pass the copy")
            return sum(map(len, iter(lambda: self._read(reply, _PIECE_BYTES), b"")))

    def pieces(self, url: str, stat: Stat, start: int, end: int) -> Iterator[bytes]:
        headers = {"Range": f"bytes={start}-{end - 1}"} if stat.has_ranges else {}
        with self._reply(url, headers, (200, 206, 416), stat.login_origins) as reply:
            if reply.status == 416:
                raise changed(url)
            # A server may ignore the range, and send all.
            sent = _range_of(reply) if reply.status == 206 else (0, end, reply.content_length)
            if sent is None or not sent[0] <= start < sent[1]:
                raise Setback("the reply is not the range that was asked for")
            position, end, size = sent[0], min(end, sent[1]), sent[2]
            if _version_of(reply) != stat.version or size not in (None, stat.size):
                raise changed(url)
            while position < end:
                count = min(_PIECE_BYTES, (start if position < start else end) - position)
                if len(piece := self._read(reply, count)) < count:
                    raise Setback(CUT_SHORT)
                position += count
                if size is None and position == stat.size and self._read(reply, 1):
                    raise changed(url)
                if position > start:
                    yield piece

    def upload(self, local: str, url: str) -> None:
        # With its length declared, a server can tell an upload that broke off. A redirect could turn it into a GET.
        headers = {"Content-Length": str(os.path.getsize(local))}
        with (
            open(local, "rb") as file,
            self._reply(url, headers, (200, 201, 204), method="PUT", data=file, allow_redirects=False),
        ):
            pass

    def identity(self, url: str) -> object:
        """Without the query: one object has one signature to be read, and another to be written."""
        parts = Url.of(url)
        return parts.server, posixpath.normpath("/" + "/".join(parts.names))

    @contextlib.contextmanager
    def _reply(
        self,
        url: str,
        headers: dict[str, str] | None = None,
        expected: tuple[int, ...] = (200,),
        login_origins: tuple[str, ...] | None = None,
        **options: Any,
    ) -> Iterator[aiohttp.ClientResponse]:
        if login_origins is None:
            login_origins = logins.login_origins(url)
        elif named := logins.named_origins():  # A worker's own setting holds too.
            login_origins = tuple(each for each in login_origins if each in named)
        reply = self._wait_for(functools.partial(_follow, self._filesystem, url, headers or {}, login_origins, options))
        try:
            if reply.status not in expected:
                answer = f"the server answered {reply.status} {http.client.responses.get(reply.status, '')}".strip()
                origin = str(reply.url.origin())
                if reply.status in (401, 403, 404) and origin not in login_origins and logins.has_credentials():
                    answer += f"; if fsspec's credentials are for it, set {logins.ORIGINS_VARIABLE}={origin}"
                raise (Setback if reply.status in _WORTH_ANOTHER_TRY or reply.status > 505 else Refusal)(answer)
            if reply.headers.get("Content-Encoding", "").lower() not in _KNOWN_BY_CONTENT and reply.method == "GET":
                raise Refusal("the server compresses it in a way that is not read")
            yield reply
        finally:
            # Without waiting, since the garbage collector may get here on any thread, the loop's too.
            with contextlib.suppress(RuntimeError):
                self._filesystem.loop.call_soon_threadsafe(reply.release)

    def _read(self, reply: aiohttp.ClientResponse, count: int) -> bytes:
        """Fewer only at the end."""

        async def read() -> bytes:
            try:
                return await reply.content.readexactly(count)
            except asyncio.IncompleteReadError as ended:
                return ended.partial

        data: bytes = self._wait_for(read)
        return data

    def _wait_for(self, step: Callable[[], Awaitable[Any]]) -> Any:
        """aiohttp's own messages quote the URL, so few are passed on."""
        try:
            return sync(self._filesystem.loop, step)
        except TimeoutError:
            raise Setback("the server fell silent") from None
        except aiohttp.ClientSSLError as error:
            raise Refusal(str(error)) from None
        except aiohttp.ClientConnectorError as error:
            raise Setback(f"cannot connect ({error.os_error.strerror or 'no address answers'})") from None
        except ValueError:
            raise Refusal("it is not a valid URL, or it redirects to one that is not") from None
        except (aiohttp.ClientError, aiohttp.http.HttpProcessingError, OSError):
            raise Setback(CUT_SHORT) from None


async def _follow(
    configured: Any, url: str, headers: dict[str, str], login_origins: tuple[str, ...], options: dict[str, Any]
) -> aiohttp.ClientResponse:
    """Each step of a redirect gets the credentials of its own origin, and no others."""
    address = first = _as_written(url)
    follows = (configured.kwargs | options).get("allow_redirects", True)
    for _ in range(_MOST_REDIRECTS):
        is_trusted = str(address.origin()) in login_origins or not logins.has_credentials()
        filesystem = configured if is_trusted else _anonymous(configured)
        reply = await _request(filesystem, address, headers, options)
        if not (follows and reply.status in _REDIRECTS and "Location" in reply.headers):
            return reply
        reply.release()
        address = reply.url.join(yarl.URL(reply.headers["Location"]))
        options = options | {"params": None}  # The new address is whole.
        if address.scheme not in ("http", "https"):
            raise ValueError("not on the web")
        if str(address.origin()) == str(first.origin()) and address.user is None:
            address = address.with_user(first.user).with_password(first.password)
    raise Refusal("the server redirects without end")


@functools.cache
def _anonymous(filesystem: Any) -> Any:
    """One like it, with a session of its own and no credentials."""
    from fsspec.implementations.http import HTTPFileSystem

    class AnonymousFileSystem(HTTPFileSystem):  # type: ignore[misc]
        protocol = ()  # So that fsspec adds no settings.

    return AnonymousFileSystem(**logins.without_credentials(filesystem.storage_options))


async def _request(
    filesystem: Any, url: yarl.URL, headers: dict[str, str], options: dict[str, Any]
) -> aiohttp.ClientResponse:
    session, settings = await filesystem.set_session(), dict(filesystem.kwargs)
    headers = {**settings.pop("headers", {}), "Accept-Encoding": "identity", **headers}
    if "timeout" not in filesystem.client_kwargs:  # By default a whole reply gets five minutes.
        settings.setdefault("timeout", aiohttp.ClientTimeout(connect=SILENCE_SECONDS, sock_read=SILENCE_SECONDS))
    settings |= {"method": "GET", "auto_decompress": False, "read_bufsize": _PIECE_BYTES, **options}
    settings["allow_redirects"] = False
    reply: aiohttp.ClientResponse = await session.request(url=url, headers=headers, **settings)
    return reply


def _as_written(url: str) -> yarl.URL:
    """yarl would change some escapes, and so spoil a signature."""
    parts = Url.of(url)
    rest = quote(parts.path + parts.query, safe=_URL_SIGNS, errors="surrogateescape")
    return yarl.URL(str(yarl.URL(f"{parts.protocol}://{parts.host}")).rstrip("/") + rest, encoded=True)


def _stat_of(url: str, reply: aiohttp.ClientResponse, size: int | None) -> Stat:
    if _is_a_listing(reply):
        return Stat(is_folder=True)
    return Stat(False, size, _version_of(reply), reply.status == 206, logins.login_origins(url))


def _is_a_listing(reply: aiohttp.ClientResponse) -> bool:
    """Servers redirect a folder's name to the one with a slash."""
    return reply.content_type == "text/html" and reply.url.path.endswith("/")


def _version_of(reply: aiohttp.ClientResponse) -> str:
    return reply.headers.get("ETag", "").removeprefix("W/") or reply.headers.get("Last-Modified", "")


def _range_of(reply: aiohttp.ClientResponse) -> tuple[int, int, int] | None:
    """Its start and its end, and the size of the whole."""
    if (match := _CONTENT_RANGE.fullmatch(reply.headers.get("Content-Range", ""))) is None:
        return None
    first, last, size = map(int, match.groups())
    return (first, last + 1, size) if last < size and reply.content_length in (None, last + 1 - first) else None


def _marks_its_end(reply: aiohttp.ClientResponse) -> bool:
    return reply.content_length is not None or "chunked" in reply.headers.get("Transfer-Encoding", "").lower()
