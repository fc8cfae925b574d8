"""The sketch file. docs/file-format.md describes it byte by byte."""

import dataclasses
import io
import json
import os
import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO, TypedDict, cast

import numpy as np

from cutsketch.base.atomic import atomic_file
from cutsketch.base.errors import InputError, brief_repr
from cutsketch.base.jit import Array
from cutsketch.base.memory.resources import Resources
from cutsketch.base.remote.files import RemoteFile, first_bytes
from cutsketch.base.remote.urls import is_url, path_or_url, shown_path
from cutsketch.base.saved import Damaged, MissingArray, Saved, Take, insist
from cutsketch.base.settings import Kind, Method
from cutsketch.readers.bytes.files import is_path, path_name
from cutsketch.readers.containers.opening import lasting_path
from cutsketch.readers.format_table import SKETCH_MAGIC
from cutsketch.storage.header import Header, entry, listed_arrays, parsed, report_in, rows_entry, settings_in, tally_in
from cutsketch.storage.overwriting import OutputKind
from cutsketch.summaries.state import State
from cutsketch.updates.passes import ReadNotes
from cutsketch.updates.repeats import Repeat

FORMAT_VERSION = 2
HASH_SCHEME = "splitmix64-1"
SKETCH_EXTENSION = ".cutsketch"
_START = struct.Struct("<8sIIQ")  # Magic, version, header length, file length.
_CHECKSUM = struct.Struct("<I")
_MAX_HEADER_BYTES = 1 << 24
_PIECE_BYTES = 1 << 20  # Checksummed while it is still in cache.
SKETCH = OutputKind(lambda file: file.read(len(SKETCH_MAGIC)) == SKETCH_MAGIC, "it is not a saved sketch")


class SketchInfo(TypedDict):
    """The settings and the sizes of a sketch."""

    kind: Kind
    k: int
    seed: int
    method: Method
    failure_probability: float
    max_vertices: int
    insert_only: bool
    vertices: int
    updates: int
    sketch_bytes: int
    format_version: int
    hash: str


def is_saved_sketch(source: Any) -> bool:
    """By its name or its first bytes, so that a sketch damaged in either is not read as an edge list."""
    if not is_path(source) or (head := _magic_of(path_or_url(source))) is None:
        return False
    intact = sum(a == b for a, b in zip(head, SKETCH_MAGIC, strict=False))
    return intact >= len(SKETCH_MAGIC) - 1 or shown_path(source).endswith(SKETCH_EXTENSION)


def _magic_of(path: str) -> bytes | None:
    """None if it is no file that can be read."""
    if is_url(path):
        return first_bytes(path, len(SKETCH_MAGIC))
    if not os.path.isfile(path):
        return None
    try:
        with open(path, "rb", buffering=0) as file:
            offset = file.tell()  # On macOS, that of /dev/stdin is shared with the next reader.
            file.seek(0)
            head = file.read(len(SKETCH_MAGIC))
            file.seek(offset)
    except OSError:
        return None
    return head


def save(state: State, path: str | os.PathLike[str]) -> None:
    with atomic_file(path_name(path)) as file:
        file.writelines(_pieces(state))


def to_bytes(state: State) -> bytes:
    return b"".join(_pieces(state))


def load(path: str | os.PathLike[str], resources: Resources) -> State:
    name = shown_path(path := path_name(path))
    try:
        with _opened(path) as file:
            state = _read(file, name, resources)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}") from error
    state.note(ReadNotes(inputs=(lasting_path(path),)))
    return state


def header_of(path: str) -> tuple[Header, int]:
    """With the length of the body."""
    try:
        with _opened(path_name(path)) as file:
            header, _, body = _checked_header(file, shown_path(path))
        settings_in(header)
    except (OSError, Damaged) as error:
        raise InputError(f"cannot read {shown_path(path)}: {error}") from None
    return header, body


def from_bytes(data: bytes, resources: Resources) -> State:
    return _read(in_memory(data, "the saved sketch"), "the saved sketch", resources)


def in_memory(data: bytes, name: str) -> BinaryIO:
    try:
        return io.BytesIO(data if isinstance(data, bytes) else memoryview(data).tobytes())
    except TypeError:
        raise InputError(f"{name} must be bytes, not {brief_repr(data)}") from None


def merge_saved(state: State, path: str | os.PathLike[str], sign: int) -> None:
    other = load(path, state.resources.beside(state.nbytes))
    try:
        state.settings.check_merge(other.settings)
    except InputError as error:
        raise InputError(f"{shown_path(path)}: {error}") from None
    state.merge(other, sign)


def add_saved(state: State, paths: Iterable[str | os.PathLike[str]]) -> None:
    """A sketch that is named twice, or its copy, may be no second set of edges."""
    parts = {state.numberer.totals}
    for path in paths:
        before = state.numberer.totals
        merge_saved(state, path, 1)
        if (part := state.numberer.totals.plus(before, -1)).net > 0 and part in parts:
            state.note(ReadNotes(repeat=Repeat.UNKNOWN | Repeat.COPIED))
        parts.add(part)


def describe(state: State) -> SketchInfo:
    sizes = {"vertices": state.vertices, "updates": state.numberer.totals.updates, "sketch_bytes": state.nbytes}
    return cast(SketchInfo, vars(state.settings) | sizes | {"format_version": FORMAT_VERSION, "hash": HASH_SCHEME})


def pack(header: Header, saved: Saved) -> Iterator[Any]:
    """The pieces of a file with this header and these arrays."""
    arrays = [[name, pieces[0].dtype.str, sum(map(len, pieces))] for name, pieces in saved.items()]
    text = json.dumps({"hash": HASH_SCHEME, **header, "arrays": arrays}, separators=(",", ":")).encode()
    body = sum(piece.nbytes for pieces in saved.values() for piece in pieces)
    length = _START.size + len(text) + body + 2 * _CHECKSUM.size
    start = _START.pack(SKETCH_MAGIC, FORMAT_VERSION, len(text), length) + text
    yield start + _CHECKSUM.pack(checksum := zlib.crc32(start))
    for piece in (piece for pieces in saved.values() for piece in pieces):
        checksum = zlib.crc32(piece.data, checksum)
        yield piece.data
    yield _CHECKSUM.pack(checksum)


def unpack(file: BinaryIO, name: str, resources: Resources) -> tuple[Header, Take]:
    """Check the header and the length before allocating, and the checksum before returning."""
    header, checksum, body = _checked_header(file, name)
    resources.require(body, ": the sketch alone takes that much")

    arrays: dict[str, Array] = {}
    for key, kind, count in header["arrays"]:
        arrays[key] = np.empty(count, kind)
        view = arrays[key].view(np.uint8).data
        for at in range(0, len(view), _PIECE_BYTES):
            file.readinto(view[at : at + _PIECE_BYTES])  # type: ignore[attr-defined]
            checksum = zlib.crc32(view[at : at + _PIECE_BYTES], checksum)
    insist(file.read() == _CHECKSUM.pack(checksum), "it fails its checksum")

    def take(key: str, dtype: type[np.generic], length: int | None) -> Array:
        if key not in arrays:
            raise MissingArray(f"it lacks the array {key}")
        insist(arrays[key].dtype == dtype and length in (None, len(arrays[key])), f"its array {key} has the wrong size")
        return arrays[key]

    return header, take


def _opened(path: str) -> BinaryIO:
    return RemoteFile(path).opened() if is_url(path) else open(path, "rb")


def _checked_header(file: BinaryIO, name: str) -> tuple[Header, int, int]:
    """With its checksum, and the size of the arrays."""
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    start = file.read(_START.size)
    if start[: len(SKETCH_MAGIC)] != SKETCH_MAGIC[: len(start)]:
        raise InputError(f"{name} is not a saved sketch, or its first bytes are damaged")
    insist(len(start) == _START.size, "it is truncated")
    _, version, header_length, length = _START.unpack(start)
    if version > FORMAT_VERSION:
        raise InputError(
            f"{name} has format version {version}, newer than this release's {FORMAT_VERSION}: upgrade cutsketch "
            "(or the file is damaged)"
        )
    insist(size >= length, f"it is truncated to {size} of {length} bytes")
    insist(version > 0 and size == length and header_length <= _MAX_HEADER_BYTES, "its length is not what it states")
    text = file.read(header_length)
    checksum = zlib.crc32(start + text)
    insist(file.read(_CHECKSUM.size) == _CHECKSUM.pack(checksum), "its header fails its checksum")
    header = parsed(text)
    if (scheme := entry(header, "hash", str)) != HASH_SCHEME:
        raise InputError(
            f"{name} uses the hash scheme {brief_repr(scheme)}, which this release lacks: upgrade cutsketch"
        )
    listed = listed_arrays(header)
    body = sum(np.dtype(kind).itemsize * count for _, kind, count in listed)
    insist(file.tell() + body + _CHECKSUM.size == length, "its arrays do not fill it")
    return header, checksum, body


def _pieces(state: State) -> Iterator[Any]:
    header = {"settings": dataclasses.asdict(state.settings), "tally": state.numberer.totals._asdict()}
    return pack(header | {"rows": rows_entry(state.shown_so_far)}, state.saved())


def _read(file: BinaryIO, name: str, resources: Resources) -> State:
    try:
        header, take = unpack(file, name, resources)
        state = State(settings_in(header), resources)
        state.restore(take, tally_in(header))
        state.note(report_in(header))
        if "rows" not in header:  # Version 1.
            state.fold_exact_lists()
    except Damaged as error:
        raise InputError(f"{name} is damaged: {error}") from None
    return state
