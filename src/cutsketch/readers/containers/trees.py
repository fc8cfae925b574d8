"""Folders on this machine and folders behind URLs, with the same few questions to ask of both."""

import fnmatch
import os
import re
from collections.abc import Iterator
from pathlib import PurePath

from cutsketch.base.errors import InputError
from cutsketch.base.remote.protocols import remote_path, stat_of
from cutsketch.base.remote.store import Stat
from cutsketch.base.remote.urls import Url, is_url, shown_path

_MOST_LEVELS = 64


class Tree:
    """The folders of this machine. Relative paths have slashes."""

    def names(self, path: str) -> list[str]:
        """From the top down."""
        return os.path.abspath(path).split(os.sep)

    def join(self, folder: str, relative: str) -> str:
        return os.path.join(folder, relative)

    def parent(self, path: str) -> str:
        return os.path.dirname(os.path.abspath(path))

    def splits(self, path: str) -> Iterator[tuple[str, str]]:
        """Each folder that the path spells out, the nearest first, with the rest of the path."""
        for parent in PurePath(path).parents:
            yield str(parent) if parent.parts else "", PurePath(path).relative_to(parent).as_posix()

    def exists(self, path: str) -> bool:
        """A broken link does."""
        return os.path.lexists(path or os.curdir)

    def is_folder(self, path: str) -> bool:
        return os.path.isdir(path)

    def is_file(self, path: str) -> bool:
        return os.path.isfile(path)

    def has_no_bytes(self, path: str) -> bool:
        return os.path.isfile(path) and not os.path.getsize(path)

    def behind_links(self, path: str) -> str:
        return os.path.realpath(path)

    def children(self, folder: str) -> list[str]:
        try:
            return os.listdir(folder or os.curdir)
        except OSError as error:
            raise InputError(f"cannot read {folder}: {error.strerror}") from error

    def named(self, folder: str, name: str) -> list[str]:
        """Children among which that name is, if the folder has it. A folder may be entered, and yet not be listed."""
        if not os.access(folder or os.curdir, os.X_OK):
            return self.children(folder)
        return [name] if self.exists(self.join(folder, name)) else []

    def may_be_entered(self, path: str) -> bool:
        return self.is_folder(path)

    def matches(self, root: str, pattern: str) -> list[str]:
        """As `glob` gives, except that a folder that cannot be listed is an error, and not a smaller graph."""
        return list(dict.fromkeys(self._matches(root, pattern.split("/"), frozenset())))

    def _matches(self, folder: str, pattern: list[str], above: frozenset[str]) -> Iterator[str]:
        first, *rest = pattern
        if first == "**":
            if (real := self.behind_links(folder)) in above:
                return
            yield from self._matches(folder, rest, above) if rest else ()
            above |= {real}
        for name in self.children(folder) if re.search(r"[*?[]", first) else self.named(folder, first):
            is_hidden = (name.startswith(".") and not first.startswith(".")) or name == "lost+found" != first
            if is_hidden or not fnmatch.fnmatch(name, first):
                continue
            if not rest:
                yield name
            child, below = self.join(folder, name), pattern if first == "**" else rest
            if below and self.may_be_entered(child):
                yield from (f"{name}/{match}" for match in self._matches(child, below, above))


def tree_of(path: str) -> Tree:
    return _RemoteTree() if is_url(path) else Tree()


class _RemoteTree(Tree):
    """The folders behind a URL. It remembers what it is told, so it must not outlive one look at a source."""

    def __init__(self) -> None:
        self._stats: dict[str, Stat | None] = {}
        self._children: dict[str, list[str]] = {}
        self._links, self._by_stamp = set[str](), dict[object, str]()

    def names(self, path: str) -> list[str]:
        url = Url.of(path)
        return [f"{url.protocol}:", Url.of(shown_path(path)).host, *url.names]

    def join(self, folder: str, relative: str) -> str:
        return str(Url.of(folder).joined(relative))

    def parent(self, path: str) -> str:
        return str(Url.of(path).parent())

    def splits(self, path: str) -> Iterator[tuple[str, str]]:
        folder = url = Url.of(path)
        while folder.names:
            folder = folder.parent()
            yield str(folder), "/".join(url.names[len(folder.names) :])
        if "*" in url.host and not url.on_the_web and "@" not in url.host:  # As in memory://*.csv, which has no host.
            yield f"{url.protocol}://", "/".join([url.host, *url.names])

    def exists(self, path: str) -> bool:
        return self._stat(path) is not None

    def is_folder(self, path: str) -> bool:
        return (stat := self._stat(path)) is not None and stat.is_folder

    def is_file(self, path: str) -> bool:
        return (stat := self._stat(path)) is not None and not stat.is_folder

    def has_no_bytes(self, path: str) -> bool:
        return (stat := self._whole_stat(path)) is not None and stat.size == 0

    def behind_links(self, path: str) -> str:
        """Where a link leads cannot be seen from here. So a file that it may bring in a second time is refused."""
        if self._links and (stat := self._stat(path)) and not stat.is_folder:
            twins = {path, self._by_stamp.setdefault((stat.size, stat.version), path)}
            if len(twins) > 1 and any(f"{each}/".startswith(f"{link}/") for each in twins for link in self._links):
                names = " and ".join(sorted(map(shown_path, twins)))
                raise InputError(f"{names} may be one file, by way of a link; name the files, or leave the link out")
        return path

    def named(self, folder: str, name: str) -> list[str]:
        return self.children(folder)  # A store may say "no such file" for any failure.

    def children(self, folder: str) -> list[str]:
        if len(Url.of(folder).names) > _MOST_LEVELS:  # Links cannot be seen from here, so this is how a loop shows.
            raise InputError(f"cannot list {shown_path(folder)}: it is more than {_MOST_LEVELS} folders deep")
        if folder not in self._children:
            stats = remote_path(folder).children()
            self._stats |= {self.join(folder, name): stat for name, stat in stats.items()}
            self._children[folder] = list(stats)
            self._links |= {self.join(folder, name) for name, stat in stats.items() if stat.is_link}
        return self._children[folder]

    def may_be_entered(self, path: str) -> bool:
        return (stat := self._whole_stat(path)) is not None and stat.is_folder

    def _whole_stat(self, path: str) -> Stat | None:
        """A web server's listing gives no sizes, and may link to a folder without a slash."""
        if (stat := self._stat(path)) and stat.size is None and not stat.is_folder:
            self._stats[path] = stat_of(path) or stat
        return self._stats[path]

    def _stat(self, path: str) -> Stat | None:
        if path not in self._stats:
            self._stats[path] = stat_of(path)
        return self._stats[path]
