"""Hive's folders, such as `op=delete/`, as columns."""

import itertools
import re
import urllib.parse
from collections.abc import Collection, Sequence
from typing import NamedTuple, TypeAlias

from cutsketch.readers.containers.choice import is_part
from cutsketch.readers.containers.trees import tree_of
from cutsketch.readers.layout import vocabulary
from cutsketch.readers.options import ReadOptions

Partition: TypeAlias = tuple[tuple[str, str], ...]

_FOLDER = re.compile(r"([^=]+)=([^=]*)")
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"
_EVERYDAY_WORDS = ("up", "down", "+", "-", "create", "created")


class Location(NamedTuple):
    """A file's whole path, name by name."""

    names: tuple[str, ...]
    spelled: int  # How many of them the user wrote. The rest were found in a folder, an archive or by a wildcard.


def location_of(written: str, found: str = "") -> Location:
    spelled = tree_of(written).names(written)
    return Location((*spelled, *filter(None, found.split("/"))), len(spelled))


def partitions_of(locations: Sequence[Location], options: ReadOptions) -> list[Partition]:
    """Every `key=value` that was found is a column. One that the user wrote may be only a folder's name.

    That one must stand just above the file, or set it apart from the other files, and show that it is meant.
    """
    levels = zip(*(location.names[:-1] for location in locations if location.names), strict=False)
    shared = len(list(itertools.takewhile(lambda level: len(set(level)) == 1, levels)))
    asked_for = {str(column).lower() for column in options.chosen_columns}
    partitions = []
    for names, spelled in locations:
        pairs = [_pair(folder) for folder in names[:-1]]
        adjoining = min(spelled, len(pairs))
        while adjoining and pairs[adjoining - 1]:
            adjoining -= 1
        columns = {}
        for depth, pair in enumerate(pairs):
            if pair is None:
                continue
            sets_apart = depth >= shared
            meant = is_part(names[-1]) or _is_an_operation(*pair, among_others=sets_apart)
            if depth >= spelled or pair[0].lower() in asked_for or (meant and (sets_apart or depth >= adjoining)):
                columns[pair[0]] = pair[1]
        partitions.append(tuple(columns.items()))
    return partitions


def reading_order(locations: Sequence[Location], partitions: Sequence[Partition], options: ReadOptions) -> list[int]:
    """As given, except that `op=delete/`, which sorts first, waits for the folders beside it."""
    deleting = _deleting_values(options)
    parents: dict[int, tuple[str, ...]] = {}
    inserting: dict[tuple[str, ...], list[int]] = {}
    for i, ((names, _), partition) in enumerate(zip(locations, partitions, strict=True)):
        deletions = [pair for pair in partition if pair[1].lower() in deleting]
        if deletions:
            parents[i] = tuple(itertools.takewhile(lambda name: _pair(name) != deletions[0], names))  # noqa: B023
        for depth in () if deletions else range(len(names)):
            inserting.setdefault(names[:depth], []).append(i)

    def turn(i: int) -> tuple[int, int]:
        beside = inserting.get(parents[i]) if i in parents else None
        return (beside[-1], 1) if beside and beside[0] > i else (i, 0)

    return sorted(range(len(locations)), key=turn)


def deleting_folder(options: ReadOptions) -> str | None:
    """The folder that says that the rows of this file are deletions."""
    for key, value in options.partition if options.op_column != "none" else ():
        is_the_operation = key == options.op_column or _is_an_operation(key, value, among_others=False)
        if is_the_operation and value.lower() in _deleting_values(options):
            return f"{key}={value}/"
    return None


def _deleting_values(options: ReadOptions) -> Collection[str]:
    return [value.lower() for value in options.delete_values] or vocabulary.DELETING


def _pair(folder: str) -> tuple[str, str] | None:
    if (match := _FOLDER.fullmatch(folder)) is None:
        return None
    key, value = (urllib.parse.unquote(text, errors="backslashreplace") for text in match.groups())
    return key, "" if value == _NO_VALUE else value


def _is_an_operation(key: str, value: str, *, among_others: bool) -> bool:
    named, value = vocabulary.plain(key) in vocabulary.OPERATION_NAMES, value.lower()
    if value in vocabulary.OPERATIONS:
        return named or value not in _EVERYDAY_WORDS
    return named and among_others
