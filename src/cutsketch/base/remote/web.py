"""HTTP, through requests. A file is read from its start in one reply, so that no two versions are ever spliced."""

import contextlib
import http.client
import io
import posixpath
import ssl
import string
import zlib
from collections.abc import Iterator
from typing import Any
from urllib.parse import quote

import requests
import urllib3

from cutsketch.base.errors import CutsketchError, Unreadable
from cutsketch.base.remote import index_page, logins
from cutsketch.base.remote.store import BLOCK_BYTES, OutOfReach, RemotePath, Stat
from cutsketch.base.remote.urls import Url

SILENCE_SECONDS = 60.0
_LONGEST_WAIT_SECONDS = 60.0
_MOST_PAGE_BYTES = 1 << 26
_SUCCESS = {"GET": (200, 203), "PUT": (200, 201, 202, 204)}
# The readers undo these, as they do for a file. urllib3 would take gzip that is cut short for the whole.
_KNOWN_BY_CONTENT = ("", "identity", "gzip", "x-gzip", "zstd")
_NO_END = "the server sends no length, so a reply that was cut short would pass for the whole"


class _Retry(urllib3.Retry):
    """The rules for trying a request again."""

    def get_retry_after(self, response: Any) -> float | None:
        """urllib3 would wait for hours without a word, and give up on a value that it cannot parse."""
        with contextlib.suppress(urllib3.exceptions.InvalidHeader):
            return min(super().get_retry_after(response) or 0, _LONGEST_WAIT_SECONDS)
        return None


RETRIES = _Retry(3, status_forcelist=(408, 429, *range(500, 600)), backoff_factor=0.7, raise_on_status=False)


class _CutShort(Unreadable):
    """The error for a reply that broke off after its headers, where the client no longer tries again."""


class WebPath(RemotePath):
    """A URL on the web. It knows a version by its bytes, since mirrors differ in their ETags, and versions may not."""

    has_ranges = False

    def __init__(self, url: str) -> None:
        super().__init__(url)
        self._login_origins = logins.login_origins(url)
        self._checksums: dict[int, int] = {}  # Of each block that has been seen.

    def stat(self) -> Stat:
        with self._reply("read", self.url) as reply:  # Not HEAD, which a signed URL does not allow.
            return Stat(is_folder=True) if _is_a_listing(reply) else Stat(False, reply.raw.length_remaining)

    def children(self) -> dict[str, Stat]:
        folder = str(Url.of(self.url).joined(""))
        with self._reply("list", folder) as reply:
            if not _is_a_listing(reply):
                raise self.failure("list", "the server gives no page of links for it")
            has_an_end, page = _marks_its_end(reply), _body(reply).read(_MOST_PAGE_BYTES)
        if len(page) == _MOST_PAGE_BYTES:
            raise self.failure("list", f"its page of links is longer than the limit of {_MOST_PAGE_BYTES >> 20} MiB")
        if not (has_an_end or page.rstrip().lower().endswith(b"</html>")):
            raise self.failure("list", _NO_END)
        try:
            return index_page.children_on(page, folder, reply.url, goes_on="next" in reply.links)
        except index_page.NoWholeListing as error:
            raise self.failure("list", str(error)) from None

    def first_bytes(self, count: int) -> bytes:
        with self._reply("read", self.url) as reply:
            return _body(reply).read(count)

    def measure(self) -> int:
        return sum(map(len, self._blocks()))

    def pieces(self, stat: Stat, start: int, end: int) -> Iterator[bytes]:
        position, size = 0, stat.size or 0
        for block in self._blocks():
            if len(block) != min(BLOCK_BYTES, size - position):
                raise self.changed()
            if wanted := block[max(start - position, 0) : end - position]:
                yield wanted
            if end <= (position := position + len(block)) < size:
                return

    def upload(self, local: str) -> None:
        with open(local, "rb") as file, self._reply("write", self.url, "PUT", data=file):
            pass

    def identity(self) -> object:
        """Without the query: one object has one signature to be read, and another to be written."""
        return logins.origin_of(self.url), posixpath.normpath("/" + "/".join(Url.of(self.url).names))

    def _blocks(self) -> Iterator[bytes]:
        """Each once, and the last is short. A reply that breaks off is asked for again, and must start as it did."""
        given = 0
        for tries_left in reversed(range(int(RETRIES.total or 0) + 1)):
            try:
                for index, block in enumerate(self._blocks_of_one_reply()):
                    checksum = zlib.crc32(block)
                    if self._checksums.setdefault(index, checksum) != checksum:
                        raise self.changed()
                    if index == given:
                        given += 1
                        yield block
                return
            except _CutShort:
                if not tries_left:
                    raise

    def _blocks_of_one_reply(self) -> Iterator[bytes]:
        with self._reply("read", self.url) as reply:
            if not _marks_its_end(reply):
                raise self.failure("read", f"{_NO_END}; download it, and pass the copy")
            body = _body(reply)
            while len(block := body.read(BLOCK_BYTES)) == BLOCK_BYTES:
                yield block
            yield block

    @contextlib.contextmanager
    def _reply(self, verb: str, url: str, method: str = "GET", data: Any = None) -> Iterator[requests.Response]:
        """The client's own messages quote the URL, so they are not passed on."""
        try:
            with (
                _Session(url, self._login_origins) as session,
                session.request(method, url, data=data, stream=True, timeout=SILENCE_SECONDS) as reply,
            ):
                if (status := reply.status_code) not in _SUCCESS[method]:
                    answer = f"the server answered {status} {http.client.responses.get(status, '')}".strip()
                    if status in (401, 403, 404):
                        answer += logins.advice(reply.url, self._login_origins)
                    raise self.failure(verb, answer, Unreadable if status in RETRIES.status_forcelist else OutOfReach)
                if method == "GET" and reply.headers.get("Content-Encoding", "").lower() not in _KNOWN_BY_CONTENT:
                    raise self.failure(verb, "the server compresses it in a way that is not read")
                yield reply
        except CutsketchError:
            raise
        except (requests.RequestException, ValueError) as error:
            raise self.failure(verb, _cause_of(error)) from None
        except urllib3.exceptions.HTTPError:
            raise self.failure(verb, "the reply was cut short", _CutShort) from None


class _Session(requests.Session):
    """A session with our retries, credentials and rules for redirects."""

    def __init__(self, url: str, login_origins: tuple[str, ...]) -> None:
        super().__init__()
        self.verify = ssl.get_default_verify_paths().cafile or True  # The system's certificates, or SSL_CERT_FILE.
        self.auth = lambda request: request  # The adapter adds any login.
        self.headers.update({"Accept-Encoding": "identity"})
        for prefix in ("http://", "https://"):
            self.mount(prefix, _SigningAdapter(url, login_origins))

    def get_redirect_target(self, resp: requests.Response) -> str | None:
        """After any other redirect, requests would go on with an upload without its body."""
        may_follow = resp.request.method == "GET" or resp.status_code in (307, 308)
        if not (may_follow and resp.is_redirect):
            return None
        return quote(resp.headers["Location"], string.punctuation, "latin-1")  # Its very bytes, in whatever encoding.


class _SigningAdapter(requests.adapters.HTTPAdapter):
    """An adapter that gives each step of a redirect its own origin's credentials. requests would take them along."""

    def __init__(self, url: str, login_origins: tuple[str, ...]) -> None:
        super().__init__(max_retries=RETRIES)
        self._url, self._login_origins = url, login_origins

    def send(self, request: requests.PreparedRequest, *arguments: Any, **options: Any) -> requests.Response:
        request, url = request.copy(), request.url or ""
        request.headers.pop("Authorization", None)
        login = requests.utils.get_auth_from_url(self._url)
        if any(login) and logins.origin_of(url) == logins.origin_of(self._url):
            request.prepare_auth(requests.auth.HTTPBasicAuth(login[0].encode(), login[1].encode()))
        for name, value in logins.headers_for(url, self._login_origins).items():
            request.headers[name] = str(value).strip().encode().decode("latin-1")
        return super().send(request, *arguments, **options)


def _body(reply: requests.Response) -> io.BufferedReader:
    """A read from it is short only at the end, and raises if that comes too soon."""
    reply.raw.auto_close = False
    return io.BufferedReader(reply.raw)


def _cause_of(error: BaseException) -> str:
    if isinstance(error, requests.TooManyRedirects):
        return "the server redirects without end"
    if isinstance(error, ValueError):
        return "it is not a valid URL, or a redirect, a header or the proxy's address is not valid"
    where = " through the proxy" if isinstance(error, requests.exceptions.ProxyError) else ""
    while deeper := error.__cause__ or error.__context__:
        if isinstance(error := deeper, OSError):
            break
    cause = "the server fell silent" if isinstance(error, TimeoutError) else getattr(error, "strerror", None)
    return f"the connection{where} failed" + (f" ({cause})" if cause else "")


def _is_a_listing(reply: requests.Response) -> bool:
    """Servers redirect a folder's name to the one with a slash."""
    is_a_page = reply.headers.get("Content-Type", "").lower().startswith("text/html")
    return is_a_page and (Url.of(reply.url).path or "/").endswith("/")


def _marks_its_end(reply: requests.Response) -> bool:
    return reply.raw.length_remaining is not None or bool(reply.raw.chunked)
