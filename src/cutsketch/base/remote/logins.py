"""Which web servers get the headers in fsspec's settings. Those settings name no server themselves."""

import os
import re
from collections.abc import Iterable
from typing import Any
from urllib.parse import urlsplit

from cutsketch.base.errors import InputError
from cutsketch.base.remote.urls import Url, is_url, shown_path

ORIGINS_VARIABLE = "CUTSKETCH_HTTP_ORIGINS"
_HARMLESS_HEADERS = ("user-agent", "accept", "accept-language", "accept-encoding", "cache-control")
# Without these, a request would go another way, or ask for something else.
_UNUSED_SETTINGS = ("auth", "cookies", "cookie_jar", "params", "proxy", "ssl", "middlewares", "get_client")
_first_origins: dict[str, str] = {}  # By credentials: the first server that was asked while they were set.


def origin_of(url: str) -> str:
    """The protocol, the host and the port, in one spelling."""
    written = Url.of(shown_path(url))
    try:
        parts = urlsplit(f"{written.protocol}://{written.host}")
        host, port = (parts.hostname or "").encode("idna").decode(), parts.port
    except ValueError:  # Reading the URL says what is wrong.
        return f"{written.protocol}://{written.host}"
    is_usual = port in (None, 443 if parts.scheme == "https" else 80)
    return f"{parts.scheme}://{f'[{host}]' if ':' in host else host}" + ("" if is_usual else f":{port}")


def login_origins(url: str) -> tuple[str, ...]:
    """Where credentials may go, on the way to this URL."""
    if not (credentials := _credentials()):
        return ()
    return _named_origins() or (_first_origins.setdefault(repr(credentials), origin_of(url)),)


def headers_for(url: str, origins: tuple[str, ...]) -> dict[str, str]:
    """`origins` are the client's. A worker's own setting holds too."""
    origin = origin_of(url)
    withheld = {} if origin in origins and origin in (_named_origins() or origins) else _credentials()
    return {name: value for name, value in _headers().items() if name not in withheld}


def advice(url: str, origins: tuple[str, ...]) -> str:
    """For a server that has turned a request down."""
    if origin_of(url) in origins or not _credentials():
        return ""
    return f"; if fsspec's credentials are for it, set {ORIGINS_VARIABLE}={origin_of(url)}"


def check_one_origin(sources: Iterable[Any]) -> None:
    """Before any request, since the first server to be asked may be the wrong one."""
    paths = (os.fsdecode(each) for each in sources if isinstance(each, str | os.PathLike))
    origins = list(dict.fromkeys(origin_of(path) for path in paths if _is_on_the_web(path)))
    if len(origins) > 1 and _credentials() and not _named_origins():
        raise InputError(
            f"fsspec's settings for HTTP hold credentials, which may be for {origins[0]} or for {origins[1]}; "
            f"name their server, as in {ORIGINS_VARIABLE}={origins[0]}"
        )


def _named_origins() -> tuple[str, ...]:
    named = re.findall(r"[^,\s]+", os.environ.get(ORIGINS_VARIABLE, ""))
    if not all(map(_is_on_the_web, named)):
        raise InputError(f"{ORIGINS_VARIABLE} takes origins such as https://data.example, with commas between them")
    return tuple(map(origin_of, named))


def _credentials() -> dict[str, str]:
    """Any header may be a key, unless it is known not to be."""
    return {name: value for name, value in _headers().items() if name.lower() not in _HARMLESS_HEADERS}


def _headers() -> dict[str, str]:
    try:
        from fsspec.config import conf
    except ImportError:  # Reading the URL says what to install.
        return {}
    sections = [conf.get("http", {}), conf.get("https", {})]
    sections = [*(each.get("client_kwargs", {}) for each in sections), *sections]
    for name in (name for name in _UNUSED_SETTINGS for each in sections if name in each):
        raise InputError(
            f"fsspec's settings for HTTP hold {name!r}, but only their headers are used; give a login or cookies as "
            "headers, parameters in the URL, a proxy as HTTPS_PROXY, and certificates as REQUESTS_CA_BUNDLE"
        )
    return {name: value for each in sections for name, value in dict(each.get("headers") or {}).items()}


def _is_on_the_web(path: str) -> bool:
    return is_url(path) and Url.of(path).on_the_web
