"""Whether a file is an archive, and which of its members are to be read."""

import collections
import fnmatch
from typing import Any, NamedTuple

from cutsketch.base.errors import InputError
from cutsketch.base.remote.urls import shown_path
from cutsketch.readers.bytes.compression import is_binary_stream
from cutsketch.readers.bytes.files import ByteSource, Pieces
from cutsketch.readers.containers import choice
from cutsketch.readers.containers.archives import Archive, Entry, Member, member_path
from cutsketch.readers.containers.paths import InArchive, Listing, resolved

_ZIP_MAGICS = (b"PK\3\4", b"PK\5\6", b"PK\7\x08")
_TAR_EXTENSIONS = (".tar", ".tgz", ".tbz", ".tbz2", ".txz", ".tzst")
_TAR_MAGIC_AT = 257
_WORKBOOK_EXTENSIONS = (".xlsx", ".xlsm", ".ods")


class Unpacked(NamedTuple):
    """The members of an archive that are to be read."""

    members: list[Member]
    found: choice.Selection
    by_wildcard: bool = False


def _archive_kind(source: ByteSource, head: bytes) -> str | None:
    if head.startswith(_ZIP_MAGICS):
        return None if is_binary_stream(Pieces(iter([head])), source.size) else "zip"
    # The oldest tar has no magic. Text has no zeros, with which the fields of a header are filled.
    marked = head.startswith(b"ustar", _TAR_MAGIC_AT) or source.extension in _TAR_EXTENSIONS
    is_tar = marked and b"\0" in head[:_TAR_MAGIC_AT] and not is_binary_stream(Pieces(iter([head])), source.size)
    return "tar" if is_tar else None


def unpacked(source: ByteSource, head: bytes, wanted: str = "") -> Unpacked | None:
    """None if it is no archive. `wanted` is a member, a folder of them or a wildcard."""
    listed = _listed(source, head)
    if listed is None:
        if wanted:
            # A server may have any page above a file that it lacks.
            absent = "there is no such file, or no permission, and " if source.is_remote else ""
            raise InputError(f"cannot read {source.name}/{wanted}: {absent}{source.name} is not a folder or an archive")
        return None
    archive, entries = listed
    counts = collections.Counter(entry.path for entry in entries)
    found, by_wildcard = _chosen(source, entries, member_path(wanted))
    for path in found.tables:
        if counts[path] > 1:
            raise InputError(f"{source.name} holds {path} more than once; unpack the archive first")
    by_path = {entry.path: entry for entry in entries}
    return Unpacked(archive.members([by_path[path] for path in found.tables]), found, by_wildcard)


def only_table(path: Any) -> ByteSource:
    """The one file that a path stands for, in whatever it is packed."""
    source, wanted = resolved([path])[0], ""
    if isinstance(source, Listing):
        if len(source.paths) > 1:
            names = choice.shown(list(map(shown_path, source.paths)))
            raise InputError(f"{source.name} holds several files, but one is needed: {names}")
        source = source.paths[0]
    elif isinstance(source, InArchive):
        wanted, source = source.wanted, source.archive
    file = ByteSource(source)
    if (archive := unpacked(file, file.head(), wanted)) is None:
        return file
    if len(archive.members) > 1:
        raise InputError(f"{file.name} holds several files, but one is needed: {choice.shown(archive.found.tables)}")
    return archive.members[0]


def _listed(source: ByteSource, head: bytes) -> tuple[Archive, list[Entry]] | None:
    kind = _archive_kind(source, head)
    if kind is None or (kind == "zip" and source.extension in _WORKBOOK_EXTENSIONS):
        return None
    if isinstance(source, Member):
        if kind == "zip" and source.extension != ".zip":
            return None
        raise InputError(f"{source.name} is an archive within an archive; unpack the outer one first")
    if kind == "tar":
        from cutsketch.readers.containers.tars import TarArchive

        tar = TarArchive(source)
        return tar, tar.entries()
    from cutsketch.readers.containers.zips import ZipArchive

    archive = ZipArchive(source)
    entries = archive.entries()
    return None if archive.is_a_document(entries) else (archive, entries)


def _chosen(source: ByteSource, entries: list[Entry], wanted: str) -> tuple[choice.Selection, bool]:
    paths = list(dict.fromkeys(entry.path for entry in entries))
    empty = set(paths).difference(entry.path for entry in entries if entry.size or entry.obstacle)
    if wanted in paths:
        return choice.Selection([wanted], []), False
    choice.refuse_versioned(source.name, paths)
    inside = [path for path in paths if not wanted or path.startswith(f"{wanted}/")]
    by_wildcard = bool(wanted) and not inside
    if by_wildcard and not (inside := [path for path in paths if _matches(path.split("/"), wanted.split("/"))]):
        there = choice.shown(choice.passed_over(paths, ())) or "nothing"
        raise InputError(f"{source.name} has no member {wanted}; it holds {there}")
    choice.refuse_unfinished(source.name, inside)
    found = choice.without_empty(choice.choose(source.name, inside), empty.__contains__)
    if not found.tables:
        raise choice.no_table(source.name, found.passed_over)
    # An archive is a collection as often as it is one table, so numbers in the names are not enough.
    are_parts = choice.are_a_series(found.tables) and all(
        choice.is_part(path) or "=" in path.rpartition("/")[0] for path in found.tables
    )
    if len(found.tables) > 1 and not (are_parts or by_wildcard):
        raise choice.several_tables(source.name, found.tables, by_path=source.replayable)
    return found, by_wildcard


def _matches(names: list[str], pattern: list[str]) -> bool:
    """As a wildcard does on disk, where a folder that matches brings its files."""
    if not (pattern and names):
        return not pattern
    if pattern[0] == "**":
        return any(_matches(names[skipped:], pattern[1:]) for skipped in range(len(names)))
    return fnmatch.fnmatchcase(names[0], pattern[0]) and _matches(names[1:], pattern[1:])
