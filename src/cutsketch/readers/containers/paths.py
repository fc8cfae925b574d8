"""The files that a path stands for, if it is a folder or a wildcard, or leads into an archive."""

import glob
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, NoReturn

from cutsketch.base.errors import InputError
from cutsketch.readers.containers import choice
from cutsketch.readers.files import is_path, path_name

_WILDCARD = re.compile(r"[*?]|\[.+\]")


@dataclass(frozen=True)
class Listing:
    """What a folder or a wildcard holds."""

    name: str
    root: str  # The folder, or the part of the wildcard that is spelled out.
    found: choice.Selection  # From the root.
    is_folder: bool

    @property
    def paths(self) -> list[str]:
        return [os.path.join(self.root, path) for path in self.found.tables]


@dataclass(frozen=True)
class InArchive:
    """A path such as archive.zip/member.csv."""

    archive: str
    wanted: str


def resolved(sources: Sequence[Any]) -> list[Any]:
    """The same sources, with a `Listing` or an `InArchive` for each path that is not simply a file's."""
    # A shell's `out/*` takes in Spark's markers.
    data = [each for each in sources if not (is_path(each) and _is_marker(path_name(each)))]
    return [_resolved(each) if is_path(each) else each for each in data or sources]


def files_behind(source: Any) -> list[Any]:
    """The paths that are opened for a resolved source."""
    if isinstance(source, Listing):
        return source.paths
    return [source.archive if isinstance(source, InArchive) else source]


def log_above(folder: str) -> list[str]:
    """The signs of a Delta, Iceberg or Hudi table to whose data a folder belongs."""
    table = PurePath(os.path.abspath(folder))
    while "=" in table.name:
        table = table.parent
    signs = [name for name in ("_delta_log", ".hoodie") if os.path.isdir(table / name)]
    if table.name == "data":
        signs += glob.glob("metadata/*.metadata.json*", root_dir=table.parent)
    return [PurePath(sign).as_posix() for sign in signs]


def _is_marker(path: str) -> bool:
    return choice.is_marker(os.path.basename(path)) and os.path.exists(path)


def _resolved(source: Any) -> Any:
    name = path_name(source)
    if name == "-" or not name:
        return source
    if os.path.isdir(name):
        return _folder(name)
    if os.path.lexists(name):
        return source
    existing = next((each for each in PurePath(name).parents if os.path.exists(each)), None)
    if existing is None:
        return source
    rest = PurePath(name).relative_to(existing).as_posix()
    if os.path.isfile(existing):
        return InArchive(str(existing), rest)
    return _wildcard(name, str(existing) if existing.parts else "", rest) if _WILDCARD.search(rest) else source


def _folder(name: str) -> Listing:
    own = os.path.basename(os.path.abspath(name))
    choice.refuse_versioned(name, [own, *log_above(name)])
    # With its own name in front, as in the archive that it may have come from.
    own = "folder" if choice.is_hidden(own) or not own else own
    found = choice.choose(name, [f"{own}/{path}" for path in _walk(name)])
    tables, others = ([path.partition("/")[2] for path in paths] for paths in (found.tables, found.passed_over))
    return _listing(name, name, choice.Selection(tables, others, found.unfinished), is_folder=True)


def _wildcard(name: str, root: str, pattern: str) -> Listing:
    found = glob.glob(pattern, root_dir=root or None, recursive=True)
    if not found:
        raise InputError(f"cannot read {name}: no file matches this wildcard")
    matches = [PurePath(match).as_posix() for match in found]
    choice.refuse_versioned(name, matches)
    for folder in {os.path.dirname(os.path.join(root, match)) for match in matches}:
        choice.refuse_versioned(name, log_above(folder))
    spelled = set(pattern.split("/"))
    tables: list[str] = []
    others: list[str] = []
    for match in matches:
        if choice.is_hidden("/".join(each for each in match.split("/") if each not in spelled)):
            others.append(match)
        elif not os.path.isdir(os.path.join(root, match)):
            (others if choice.is_note(match) else tables).append(match)
        elif not pattern.endswith("**"):  # That has matched the folder's files too.
            inside = _folder(os.path.join(root, match))
            if not choice.are_a_series(inside.found.tables):
                raise choice.several_tables(inside.name, inside.found.tables)
            tables += [f"{match}/{path}" for path in inside.found.tables]
            others += [f"{match}/{path}" for path in inside.found.passed_over]
    tables.sort(key=choice.natural_order)
    return _listing(name, root, choice.Selection(tables, choice.passed_over(others, ()), False), is_folder=False)


def _listing(name: str, root: str, found: choice.Selection, *, is_folder: bool) -> Listing:
    """Each file once, whatever links lead to it, and no pipe or device, which could wait for ever."""
    distinct: dict[str, str] = {}
    for table in found.tables:
        path = os.path.join(root, table)
        if os.path.isfile(path) or not os.path.exists(path):  # A broken link is an error when it is read.
            distinct.setdefault(os.path.realpath(path), table)
    tables = list(distinct.values())
    others = choice.passed_over([*found.tables, *found.passed_over], tables)
    if not tables:
        raise choice.no_table(name, others)
    found = found._replace(tables=tables, passed_over=others)
    return Listing(name, root, choice.without_empty(found, lambda path: _has_no_bytes(root, path)), is_folder)


def _has_no_bytes(root: str, table: str) -> bool:
    path = os.path.join(root, table)
    return os.path.isfile(path) and not os.path.getsize(path)


def _walk(root: str) -> Iterator[str]:
    """Every file. A hidden folder is named, but not entered."""

    def refuse(error: OSError) -> NoReturn:
        raise InputError(f"cannot read {error.filename}: {error.strerror}") from error

    def relative(folder: str, names: Iterable[str]) -> Iterator[str]:
        return ((PurePath(folder).relative_to(root) / name).as_posix() for name in names)

    entered = set()
    for folder, folders, files in os.walk(root, onerror=refuse, followlinks=True):
        if (real := os.path.realpath(folder)) in entered:
            folders.clear()
            continue
        entered.add(real)
        yield from relative(folder, [*files, *filter(choice.is_hidden, folders)])
        folders[:] = sorted(name for name in folders if not choice.is_hidden(name))
