"""A user's sources as inputs: one for each table that a folder, a wildcard or an archive holds."""

import dataclasses
import os
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from cutsketch.base.errors import InputError
from cutsketch.base.remote.urls import Url, is_url, shown_path
from cutsketch.readers.bytes.files import ByteSource, is_path, path_name
from cutsketch.readers.containers import choice
from cutsketch.readers.containers.gathering import Gathering, refuse_unlike_tables
from cutsketch.readers.containers.partitions import (
    Location,
    Partition,
    deleting_folder,
    location_of,
    partitions_of,
    reading_order,
)
from cutsketch.readers.containers.paths import InArchive, Listing, files_behind, log_above, resolved
from cutsketch.readers.containers.trees import tree_of
from cutsketch.readers.containers.unpacking import unpacked
from cutsketch.readers.detect import open_file, open_input
from cutsketch.readers.inputs import Input
from cutsketch.readers.layout.layout import NO_ROWS
from cutsketch.readers.objects.kinds import is_open_file
from cutsketch.readers.options import ReadOptions

_NOWHERE = Location((), 0)


class _Planned(NamedTuple):
    """A file that is yet to be opened."""

    source: Any
    location: Location
    gathering: Gathering | None = None
    path: str = ""  # Within that.


def open_inputs(sources: Sequence[Any], options: ReadOptions) -> list[Input]:
    sources = resolved(sources)
    _refuse_dead_files([path_name(source) for source in sources if is_path(source) and source != "-"])
    inputs = _open_all([each for source in sources for each in _planned(source)], options)
    if options.source_column is None or options.target_column is None:
        refuse_unlike_tables(inputs)
    return inputs


def _planned(source: Any) -> Iterator[_Planned]:
    if isinstance(source, Listing):
        gathering = Gathering(source.name, source.found, by_wildcard=not source.is_folder)
        for path, whole in zip(source.found.tables, source.paths, strict=True):
            yield _Planned(whole, location_of(source.root, path), gathering, path)
    elif isinstance(source, InArchive):
        yield _Planned(source, location_of(tree_of(source.archive).join(source.archive, source.wanted)))
    else:
        yield _Planned(source, location_of(path_name(source)) if is_path(source) and source != "-" else _NOWHERE)


def _open_all(planned: list[_Planned], options: ReadOptions) -> list[Input]:
    locations = [each.location for each in planned]
    partitions, inputs = partitions_of(locations, options), list[Input]()
    for i in reading_order(locations, partitions, options):
        source, location, gathering, path = planned[i]
        try:
            opened = _open(source, location, _with_partition(options, partitions[i]))
        except InputError as error:
            raise (gathering and gathering.likelier_error()) or error from error.__cause__
        inputs += opened
        options = _with_siblings(options, opened)
        if gathering:
            gathering.add(path, opened)
    gatherings = dict.fromkeys(each.gathering for each in planned if each.gathering)
    empty = {id(each) for gathering in gatherings for each in gathering.conclude()}
    return [each for each in inputs if id(each) not in empty]


def _refuse_dead_files(files: list[str]) -> None:
    """As where the shell has expanded a wildcard."""
    for folder, file in {tree_of(file).parent(file): file for file in files if file}.items():
        try:
            signs = log_above(folder)
        except InputError:  # A server may give the one file, and fail on all else.
            continue
        choice.refuse_versioned(shown_path(file), signs, "is part of")


def _with_partition(options: ReadOptions, partition: Partition) -> ReadOptions:
    if not partition:
        return options
    return dataclasses.replace(options, partition=tuple(dict(options.partition + partition).items()))


def _with_siblings(options: ReadOptions, opened: list[Input]) -> ReadOptions:
    """The first layout of each shape, which later files of that shape follow."""
    shapes = {layout.shape: layout for layout in options.siblings}
    for each in opened:
        if (layout := getattr(each, "layout", NO_ROWS)) is not NO_ROWS and each.declared is None:
            shapes.setdefault(layout.shape, layout)
    return dataclasses.replace(options, siblings=tuple(shapes.values()))


def _open(source: Any, location: Location, options: ReadOptions) -> list[Input]:
    wanted = ""
    if isinstance(source, InArchive):
        source, wanted, location = source.archive, source.wanted, location_of(source.archive)
    if not isinstance(source, ByteSource):
        if isinstance(source, Input) or not (is_path(source) or is_open_file(source)):
            return [open_input(source, options)]
        source = ByteSource(source, live=options.live)
    head = source.head()
    if (archive := unpacked(source, head, wanted)) is None:
        opened = open_file(source, options, head)
        if not hasattr(opened, "layout") and (deletion := deleting_folder(options)):
            raise InputError(
                f"{source.name}: it is under {deletion}, but only tables and edge lists can delete; "
                "--op none reads it as insertions"
            )
        return [opened]
    gathering = Gathering(source.name, archive.found, by_wildcard=archive.by_wildcard)
    planned = []
    for path, member in zip(archive.found.tables, archive.members, strict=True):
        names = (*location.names, *path.split("/"))
        # The folders round a lone table may be called anything.
        spelled = len(names) if len(archive.members) == 1 else len(location.names)
        planned.append(_Planned(member, Location(names, spelled), gathering, path))
    return _open_all(planned, options)


def read_paths(sources: Sequence[Any], inputs: Sequence[Input], vertices: Any) -> tuple[str, ...]:
    """Standard input is -."""
    named = [each for source in (*sources, *resolved([vertices])) for each in files_behind(source)]
    named = [getattr(each, "name", None) if is_open_file(each) else each for each in named]
    paths = [*map(path_name, filter(is_path, named)), *(each.path for each in inputs)]
    return tuple(dict.fromkeys(map(lasting_path, filter(None, paths))))


def lasting_path(path: str) -> str:
    """It stays right when the working folder changes. An answer may be pickled, so a web address loses its secrets."""
    if is_url(path):
        return shown_path(path) if Url.of(path).on_the_web else path
    return path if path == "-" else os.path.abspath(path)
