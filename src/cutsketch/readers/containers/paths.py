"""The files that a path stands for, if it is a folder or a wildcard, or leads into an archive."""

import os
import posixpath
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from cutsketch.base.errors import InputError
from cutsketch.base.remote.urls import shown_path
from cutsketch.readers.bytes.files import is_path, path_name
from cutsketch.readers.containers import choice
from cutsketch.readers.containers.trees import Tree, tree_of

_WILDCARD = re.compile(r"[*?]|\[.+\]")


@dataclass(frozen=True)
class Listing:
    """What a folder or a wildcard holds."""

    name: str  # For messages.
    root: str  # The folder, or the part of the wildcard that is spelled out.
    found: choice.Selection  # From the root.
    is_folder: bool

    @property
    def paths(self) -> list[str]:
        tree = tree_of(self.root)
        return [tree.join(self.root, path) for path in self.found.tables]


@dataclass(frozen=True)
class InArchive:
    """A path such as archive.zip/member.csv."""

    archive: str
    wanted: str


def resolved(sources: Sequence[Any]) -> list[Any]:
    """The same sources, with a `Listing` or an `InArchive` for each path that is not simply a file's."""
    # A shell's `out/*` takes in Spark's markers.
    markers = {path_name(each) for each in sources if is_path(each) and _is_marker(path_name(each))}
    choice.refuse_unfinished("", set(map(shown_path, markers)))
    data = [each for each in sources if not (is_path(each) and path_name(each) in markers)]
    return [_resolved(each) if is_path(each) else each for each in data or sources]


def files_behind(source: Any) -> list[Any]:
    """The paths that are opened for a resolved source."""
    if isinstance(source, Listing):
        return source.paths
    return [source.archive if isinstance(source, InArchive) else source]


def log_above(folder: str) -> list[str]:
    """The signs of a table with dead files, such as Delta's, to whose data a folder belongs."""
    tree, table = tree_of(folder), folder
    while "=" in tree.names(table)[-1] and tree.parent(table) != table:
        table = tree.parent(table)
    signs = [name for name in ("_delta_log", ".hoodie", "_spark_metadata") if tree.is_folder(tree.join(table, name))]
    signs.append(tree.names(table)[-1])
    if len(signs[-1]) == 2 and tree.is_folder(tree.join(tree.parent(table), "_delta_log")):  # Delta's random prefixes.
        signs.append("_delta_log")
    if tree.names(table)[-1] == "data" and tree.is_folder(metadata := tree.join(tree.parent(table), "metadata")):
        signs += [f"metadata/{name}" for name in tree.matches(metadata, "*.metadata.json*")]
    return signs


def _is_marker(path: str) -> bool:
    return choice.is_marker(os.path.basename(shown_path(path))) and tree_of(path).exists(path)


def _resolved(source: Any) -> Any:
    name = path_name(source)
    if name == "-" or not name:
        return source
    tree = tree_of(name)
    if tree.is_folder(name):
        return _folder(tree, name)
    if tree.exists(name):
        return source
    for existing, rest in tree.splits(name):
        if tree.is_file(existing):
            return InArchive(existing, rest)
        if tree.exists(existing):
            return _wildcard(tree, shown_path(name), existing, rest) if _WILDCARD.search(rest) else source
    return source


def _folder(tree: Tree, root: str) -> Listing:
    name, own = shown_path(root), tree.names(root)[-1]
    choice.refuse_versioned(name, log_above(root))
    # With its own name in front, as in the archive that it may have come from.
    own = "folder" if choice.is_hidden(own) or not own else own
    files = list(_walk(tree, root))
    found = choice.choose(name, [f"{own}/{path}" for path in files])
    choice.refuse_unfinished(name, files)
    tables, others = ([path.partition("/")[2] for path in paths] for paths in (found.tables, found.passed_over))
    return _listing(tree, name, root, choice.Selection(tables, others), is_folder=True)


def _wildcard(tree: Tree, name: str, root: str, pattern: str) -> Listing:
    matches = tree.matches(root, pattern)
    if not matches:
        raise InputError(f"cannot read {name}: no file matches this wildcard")
    choice.refuse_versioned(name, matches)
    for folder in {"", *map(posixpath.dirname, matches)}:
        whole = tree.join(root, folder) if folder else root
        if folder or "/" not in pattern:
            choice.refuse_versioned(name, log_above(whole))
        # `[!_]*` asks for the files, whatever the markers say. A name with no wildcard is one file's.
        if "[!_]" not in pattern and (not folder or _WILDCARD.search(posixpath.basename(pattern))):
            choice.refuse_unfinished(shown_path(whole), list(filter(choice.is_marker, tree.children(whole))))
    spelled = set(pattern.split("/"))
    tables: list[str] = []
    others: list[str] = []
    for match in matches:
        if choice.is_hidden("/".join(each for each in match.split("/") if each not in spelled)):
            others.append(match)
        elif not tree.is_folder(tree.join(root, match)):
            (others if choice.is_note(match) else tables).append(match)
        elif not pattern.endswith("**"):  # That has matched the folder's files too.
            inside = _folder(tree, tree.join(root, match))
            if not choice.are_a_series(inside.found.tables):
                raise choice.several_tables(inside.name, inside.found.tables)
            tables += [f"{match}/{path}" for path in inside.found.tables]
            others += [f"{match}/{path}" for path in inside.found.passed_over]
    tables.sort(key=choice.natural_order)
    return _listing(tree, name, root, choice.Selection(tables, choice.passed_over(others, ())), is_folder=False)


def _listing(tree: Tree, name: str, root: str, found: choice.Selection, *, is_folder: bool) -> Listing:
    """Each file once, whatever links lead to it, and no pipe or device, which could wait for ever."""
    distinct: dict[str, str] = {}
    for table in found.tables:
        path = tree.join(root, table)
        if tree.is_file(path) or not tree.exists(tree.behind_links(path)):  # A broken link is an error when it is read.
            distinct.setdefault(tree.behind_links(path), table)
    tables = list(distinct.values())
    others = choice.passed_over([*found.tables, *found.passed_over], tables)
    if not tables:
        raise choice.no_table(name, others)
    found = found._replace(tables=tables, passed_over=others)
    filled = choice.without_empty(found, lambda table: tree.has_no_bytes(tree.join(root, table)))
    return Listing(name, root, filled, is_folder)


def _walk(tree: Tree, root: str) -> Iterator[str]:
    """Every file. A hidden folder is named, but not entered."""
    entered, waiting = set(), [(root, "")]
    while waiting:
        folder, prefix = waiting.pop()
        if (real := tree.behind_links(folder)) in entered:
            continue
        entered.add(real)
        for name in sorted(tree.children(folder), reverse=True):
            if not choice.is_hidden(name) and tree.is_folder(tree.join(folder, name)):
                waiting.append((tree.join(folder, name), f"{prefix}{name}/"))
            else:
                yield prefix + name
