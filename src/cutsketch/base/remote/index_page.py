"""The page of links by which a web server lists a folder."""

import html.parser
import re
from urllib.parse import unquote, urljoin

from cutsketch.base.remote.store import Stat
from cutsketch.base.urls import Url


def children_on(page: bytes, url: str) -> dict[str, Stat]:
    """Only what is directly in the folder. Other links sort the list, or lead away."""
    links, folder = _Anchors(), Url.of(url)
    links.feed(page.decode(errors="surrogateescape"))
    children = {}
    for target in links.targets:
        try:
            child = Url.of(urljoin(url, target))
        except ValueError:  # No URL, so no file.
            continue
        if child.on_the_web and child.server == folder.server and child.names[:-1] == folder.names != child.names:
            children[child.names[-1]] = Stat(is_folder=child.path.endswith("/"))
    return {name: stat for name, stat in children.items() if "/" not in name and name not in (".", "..")}


def is_titled_after(page: bytes, folder_name: str) -> bool:
    """As a listing is: "Index of /logs/". Some servers leave the path's escapes in."""
    found = re.search(rb"<title[^>]*>([^<]*)", page, re.IGNORECASE)
    title = html.unescape(found[1].decode(errors="surrogateescape")) if found else ""
    return any(f"/{folder_name}" in each for each in (title, unquote(title)))


class _Anchors(html.parser.HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.targets: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.targets += [value for name, value in attrs if (tag, name) == ("a", "href") and value]
