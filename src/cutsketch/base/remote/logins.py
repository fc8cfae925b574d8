"""Which web servers get the credentials in fsspec's settings. Those settings name no server themselves."""

import os
import re
from collections.abc import Iterable
from typing import Any

from cutsketch.base.errors import InputError
from cutsketch.base.urls import Url, is_url, shown_path

ORIGINS_VARIABLE = "CUTSKETCH_HTTP_ORIGINS"
_CREDENTIALS = ("auth", "cookies", "cookie_jar", "params", "middlewares", "get_client")
_HARMLESS_HEADERS = ("user-agent", "accept", "accept-language", "accept-encoding", "cache-control")


class _FirstOrigin:
    """The first server that was asked since fsspec's settings were last set."""

    def __init__(self) -> None:
        self._by_settings: dict[object, tuple[str, object]] = {}

    def given(self, origin: str) -> str:
        sections = _sections()
        key = *map(id, sections), repr(sections)
        return self._by_settings.setdefault(key, (origin, sections))[0]  # Kept, so that their ids stay theirs.


_first_origin = _FirstOrigin()


def origin_of(url: str) -> str:
    """The protocol, the host and the port, as aiohttp spells them."""
    parts = Url.of(shown_path(url))
    written = f"{parts.protocol}://{parts.host}"
    try:
        import yarl

        return str(yarl.URL(written).origin())
    except (ImportError, ValueError):  # Reading the URL says what is wrong.
        return written


def login_origins(url: str) -> tuple[str, ...]:
    """Where credentials may go, on the way to this URL."""
    if not has_credentials():
        return ()
    return named_origins() or (_first_origin.given(origin_of(url)),)


def named_origins() -> tuple[str, ...]:
    named = re.findall(r"[^,\s]+", os.environ.get(ORIGINS_VARIABLE, ""))
    if not all(map(_is_on_the_web, named)):
        raise InputError(f"{ORIGINS_VARIABLE} takes origins such as https://data.example, with commas between them")
    return tuple(map(origin_of, named))


def check_one_origin(sources: Iterable[Any]) -> None:
    """Before any request, since the first server to be asked may be the wrong one."""
    paths = (os.fsdecode(each) for each in sources if isinstance(each, str | os.PathLike))
    origins = list(dict.fromkeys(origin_of(path) for path in paths if _is_on_the_web(path)))
    if len(origins) > 1 and has_credentials() and not named_origins():
        raise InputError(
            f"fsspec's settings for HTTP hold credentials, which may be for {origins[0]} or for {origins[1]}; "
            f"name their server, as in {ORIGINS_VARIABLE}={origins[0]}"
        )


def has_credentials() -> bool:
    return any(section != without_credentials(section) for section in _sections())


def without_credentials(settings: dict[str, Any]) -> dict[str, Any]:
    """Any header may be a key, unless it is known not to be."""
    kept = {name: value for name, value in settings.items() if name not in _CREDENTIALS}
    if headers := kept.get("headers"):
        kept["headers"] = {name: value for name, value in dict(headers).items() if name.lower() in _HARMLESS_HEADERS}
    if of_the_session := kept.get("client_kwargs"):
        kept["client_kwargs"] = without_credentials(of_the_session)
    return kept


def _sections() -> list[dict[str, Any]]:
    try:
        import fsspec
    except ImportError:  # Reading the URL says what to install.
        return []
    return [fsspec.config.conf[protocol] for protocol in ("http", "https") if protocol in fsspec.config.conf]


def _is_on_the_web(path: str) -> bool:
    return is_url(path) and Url.of(path).on_the_web
