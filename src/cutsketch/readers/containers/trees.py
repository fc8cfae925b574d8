"""Folders on this machine and folders behind URLs, with the same few questions to ask of both."""

import abc
import fnmatch
import glob
import os
from collections.abc import Iterator
from pathlib import PurePath

from cutsketch.base.errors import InputError
from cutsketch.base.remote.protocols import children_of, stat_of
from cutsketch.base.remote.store import Stat
from cutsketch.base.urls import Url, is_url, shown_path

_MOST_LEVELS = 64


class Tree(abc.ABC):
    """Relative paths have slashes."""

    @abc.abstractmethod
    def names(self, path: str) -> list[str]:
        """From the top down."""

    @abc.abstractmethod
    def join(self, folder: str, relative: str) -> str: ...

    @abc.abstractmethod
    def parent(self, path: str) -> str: ...

    @abc.abstractmethod
    def splits(self, path: str) -> Iterator[tuple[str, str]]:
        """Each folder that the path spells out, the nearest first, with the rest of the path."""

    @abc.abstractmethod
    def exists(self, path: str) -> bool: ...

    @abc.abstractmethod
    def is_folder(self, path: str) -> bool: ...

    @abc.abstractmethod
    def is_file(self, path: str) -> bool: ...

    @abc.abstractmethod
    def has_no_bytes(self, path: str) -> bool: ...

    @abc.abstractmethod
    def children(self, folder: str) -> dict[str, bool]:
        """Every name in it, and whether that is a folder's."""

    @abc.abstractmethod
    def matches(self, root: str, pattern: str) -> list[str]: ...

    def is_link(self, path: str) -> bool:
        return False

    def behind_links(self, path: str) -> str:
        return path


def tree_of(path: str) -> Tree:
    return _RemoteTree() if is_url(path) else _LocalTree()


class _LocalTree(Tree):
    def names(self, path: str) -> list[str]:
        return os.path.abspath(path).split(os.sep)

    def join(self, folder: str, relative: str) -> str:
        return os.path.join(folder, relative)

    def parent(self, path: str) -> str:
        return os.path.dirname(os.path.abspath(path))

    def splits(self, path: str) -> Iterator[tuple[str, str]]:
        for parent in PurePath(path).parents:
            yield str(parent) if parent.parts else "", PurePath(path).relative_to(parent).as_posix()

    def exists(self, path: str) -> bool:
        return os.path.exists(path or os.curdir)

    def is_folder(self, path: str) -> bool:
        return os.path.isdir(path)

    def is_file(self, path: str) -> bool:
        return os.path.isfile(path)

    def has_no_bytes(self, path: str) -> bool:
        return os.path.isfile(path) and not os.path.getsize(path)

    def children(self, folder: str) -> dict[str, bool]:
        try:
            return {name: os.path.isdir(os.path.join(folder, name)) for name in os.listdir(folder)}
        except OSError as error:
            raise InputError(f"cannot read {folder}: {error.strerror}") from error

    def matches(self, root: str, pattern: str) -> list[str]:
        return [PurePath(match).as_posix() for match in glob.glob(pattern, root_dir=root or None, recursive=True)]

    def is_link(self, path: str) -> bool:
        return os.path.islink(path)

    def behind_links(self, path: str) -> str:
        return os.path.realpath(path)


class _RemoteTree(Tree):
    """It remembers what it is told, so it must not outlive one look at a source."""

    def __init__(self) -> None:
        self._stats: dict[str, Stat | None] = {}
        self._children: dict[str, dict[str, bool]] = {}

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
        if (stat := self._stat(path)) and stat.size is None:  # A web server's listing gives no sizes.
            stat = stat_of(path)
        return stat is not None and stat.size == 0

    def children(self, folder: str) -> dict[str, bool]:
        if len(Url.of(folder).names) > _MOST_LEVELS:  # Links cannot be seen from here, so this is how a loop shows.
            raise InputError(f"cannot list {shown_path(folder)}: it is more than {_MOST_LEVELS} folders deep")
        if folder not in self._children:
            stats = children_of(folder)
            self._stats |= {self.join(folder, name): stat for name, stat in stats.items()}
            self._children[folder] = {name: stat.is_folder for name, stat in stats.items()}
        return self._children[folder]

    def matches(self, root: str, pattern: str) -> list[str]:
        return list(dict.fromkeys(self._matches(root, pattern.split("/"))))

    def _matches(self, folder: str, pattern: list[str]) -> Iterator[str]:
        """As `glob` does, except that a folder that cannot be listed is an error."""
        first, *rest = pattern
        if first == "**" and rest:
            yield from self._matches(folder, rest)
        for name, is_folder in self.children(folder).items():
            if (name.startswith(".") and not first.startswith(".")) or not fnmatch.fnmatchcase(name, first):
                continue
            if not rest:
                yield name
            child, below = self.join(folder, name), pattern if first == "**" else rest
            if below and (is_folder or self._is_a_folder_after_all(child)):
                yield from (f"{name}/{match}" for match in self._matches(child, below))

    def _is_a_folder_after_all(self, path: str) -> bool:
        """A web server's listing may link to one without a slash."""
        if Url.of(path).on_the_web and (stat := self._stat(path)) and stat.size is None:
            self._stats[path] = stat_of(path) or stat
        return self.is_folder(path)

    def _stat(self, path: str) -> Stat | None:
        if path not in self._stats:
            self._stats[path] = stat_of(path)
        return self._stats[path]
