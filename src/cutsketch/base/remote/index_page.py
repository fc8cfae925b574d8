"""The page of links by which a web server lists a folder."""

import contextlib
import html.parser
import re
from urllib.parse import parse_qsl, unquote, urljoin

from cutsketch.base.remote.store import Stat
from cutsketch.base.remote.urls import Url

# A link back to the folder with any other setting may lead to more of it.
_SAME_LIST = re.compile(r"[A-Z]|sort|order|layout|view|theme|download|raw|zip|lang")
_NEXT = re.compile(r"\W*(next|more|older)( page)?\W*|[»›>]+|2", re.IGNORECASE)  # noqa: RUF001


class NoWholeListing(Exception):
    """The error for a page that would pass for a folder with less in it."""


def children_on(page: bytes, asked: str, url: str, *, goes_on: bool) -> dict[str, Stat]:
    """Only what is directly in the folder. `url` is where the page came from, after any redirect."""
    text, links, folder = page.decode(errors="surrogateescape"), _Anchors(url), Url.of(url)
    links.feed(text)
    own_settings = set(parse_qsl(folder.query[1:]))
    settings = {pair for link in links.found if link.names == folder.names for pair in parse_qsl(link.query[1:])}
    if goes_on or links.has_a_next or not all(_SAME_LIST.fullmatch(name) for name, _ in settings - own_settings):
        raise NoWholeListing("its listing seems to have several pages; name the files")
    children = {
        link.names[-1]: Stat(is_folder=link.path.endswith("/"))
        for link in links.found
        if link.names[:-1] == folder.names != link.names and not re.search(r"/|^\.\.?$", link.names[-1])
    }
    # Such as a page that asks for a login, or that apologises.
    is_doubtful = not children or folder.names[-1:] != Url.of(asked).names[-1:]
    if is_doubtful and not is_titled_after(text, "".join(folder.names[-1:])):
        raise NoWholeListing("the server gives a page that does not look like its listing")
    return children


def is_titled_after(page: str, folder_name: str) -> bool:
    """As a listing is: "Index of /logs/". Some servers leave the path's escapes in."""
    found = re.search(r"<title[^>]*>([^<]*)", page, re.IGNORECASE)
    title = html.unescape(found[1]) if found else ""
    return any(f"/{folder_name}" in each for each in (title, unquote(title)))


class _Anchors(html.parser.HTMLParser):
    """The links of a page that stay on its server."""

    def __init__(self, url: str) -> None:
        super().__init__()
        self._url, self.found, self.has_a_next = url, list[Url](), False
        self._name: str | None = None  # Of what the open link leads to, if that is in the folder.

    def handle_data(self, data: str) -> None:
        if self._name is not None and data.strip().rstrip("/") != self._name:
            self.has_a_next |= _NEXT.fullmatch(data.strip()) is not None

    def handle_endtag(self, tag: str) -> None:
        if tag == "a":
            self._name = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = dict(attrs)
        self.has_a_next |= "next" in (attributes.get("rel") or "").lower().split()
        if tag == "a" and attributes.get("href"):
            with contextlib.suppress(ValueError):  # No URL, so no file.
                if (link := Url.of(urljoin(self._url, attributes["href"]))).server == Url.of(self._url).server:
                    self.found.append(link)
                    self._name = "".join(link.names[-1:]) if link.names[:-1] == Url.of(self._url).names else ""
