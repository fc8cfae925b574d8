"""GraphZeppelin's binary stream: a header, then nine bytes an update."""

import functools
import itertools
import struct
from collections.abc import Iterator

import numpy as np

from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array, kernel
from cutsketch.readers.byte_start import ByteStart
from cutsketch.readers.bytes.files import ByteSource, Pieces
from cutsketch.readers.inputs import Chunk, Input, Share
from cutsketch.readers.options import ReadOptions
from cutsketch.updates.batch import CHUNK_UPDATES, Batch
from cutsketch.updates.labels.names import Column

HEADER = struct.Struct("<IQ")
RECORD = np.dtype([("delete", "u1"), ("u", "<u4"), ("v", "<u4")])
_WHOLE_ENDS = np.dtype([("delete", "u1"), ("ends", "<u8")])  # One load takes both.
_GLANCES, _GLANCE_UPDATES = 16, 1 << 12
_RECORDS_TRIED = 32


class BinaryStream(Input):
    """A stream in GraphZeppelin's format."""

    def __init__(self, source: ByteSource, options: ReadOptions) -> None:
        if options.weighted or options.chosen_columns or options.scored or options.timed:
            raise InputError(
                f"{source.name}: a binary stream has no weights, scores or times, and no columns to choose"
            )
        head = source.open().look(HEADER.size)
        if len(head) < HEADER.size:
            raise InputError(f"{source.name}: the file is truncated: it ends inside its {HEADER.size}-byte header")
        self.source = source
        self.vertices, self.announced = HEADER.unpack_from(head)
        super().__init__(
            source.name,
            path=source.path,
            size=source.size,
            replayable=source.replayable,
            declared=range(self.vertices),
            has_operations=True,
        )
        # Known only where the file can be read from any place.
        self.records = self._check_length(source.size - HEADER.size) if source.seekable else None

    def chunks(self) -> Iterator[Chunk]:
        return self._chunks_in_order() if self.records is None else self._chunks_within(range(self.records))

    def split(self, shares: int) -> list[Input]:
        if not self.records:
            return [self]
        spans = itertools.starmap(range, itertools.pairwise(self.records * i // shares for i in range(shares + 1)))
        return [
            Share(self, functools.partial(self._chunks_within, span), range(_offset(span.start), _offset(span.stop)))
            for span in spans
        ]

    def seems_dense_without_deletions(self, least_degree: int) -> bool:
        if not self.records or 2 * self.records < least_degree * self.vertices:
            return False
        count = min(_GLANCE_UPDATES, self.records)
        firsts = {(self.records - count) * i // _GLANCES for i in range(_GLANCES + 1)}
        return not any(self._read(first, count).deletes for first in sorted(firsts))

    def _chunks_within(self, records: range) -> Iterator[Chunk]:
        # Each thread reads a disk for itself. A URL is read in one request, not in one for each chunk.
        arriving = Pieces(self.source.between(_offset(records.start), _offset(records.stop)))
        for first in records[::CHUNK_UPDATES]:
            self.done, count = _offset(first), min(CHUNK_UPDATES, records.stop - first)
            if self.source.is_remote:
                data = arriving.look(count * RECORD.itemsize)
                arriving.replace_head(data[count * RECORD.itemsize :])
                yield functools.partial(self._unpack, _records_in(data, count), first)
            else:
                yield functools.partial(self._read, first, count)

    def _check_length(self, nbytes: int) -> int:
        records, rest = divmod(nbytes, RECORD.itemsize)
        if rest or records < self.announced:
            raise InputError(
                f"{self.name}: the file is truncated at update {records + 1}; its header announces "
                f"{self.announced} (if it is not GraphZeppelin's binary format, see --format)"
            )
        self.check_count(self.announced, records, "updates")
        return records

    def _chunks_in_order(self) -> Iterator[Chunk]:
        held, first, skip = bytearray(), 0, HEADER.size
        enough = 1 if self.source.live else CHUNK_UPDATES // 2
        for piece in itertools.chain(self.source.open(), [b""]):
            held += piece[skip:]
            skip, count = 0, len(held) // RECORD.itemsize
            if count >= (enough if piece else 1):
                self.done = self.source.done
                yield functools.partial(self._unpack, np.frombuffer(held, RECORD, count), first)
                held, first = held[count * RECORD.itemsize :], first + count
        self._check_length(first * RECORD.itemsize + len(held))

    def _read(self, first: int, count: int) -> Batch:
        if self.source.is_remote:
            data = b"".join(self.source.between(_offset(first), _offset(first + count)))
            return self._unpack(_records_in(data, count), first)
        buffer = np.empty(count * RECORD.itemsize, np.uint8)
        try:
            with open(self.source.path, "rb", buffering=0) as file:
                file.seek(_offset(first))
                rest = buffer.data
                while rest:
                    if not (size := file.readinto(rest)):
                        raise InputError(f"{self.name}: the file was truncated while it was being read")
                    rest = rest[size:]
        except OSError as error:
            raise InputError(f"cannot read {self.name}: {error.strerror}") from error
        return self._unpack(buffer.view(RECORD), first)

    def _unpack(self, records: Array, first: int) -> Batch:
        def place(row: int) -> str:
            return f"{self.name}, update {first + row + 1}"

        sources, targets, deltas = (np.empty(len(records), np.int64) for _ in range(3))
        if not _unpack(records.view(_WHOLE_ENDS), self.vertices, sources, targets, deltas):
            row = int(((np.maximum(sources, targets) >= self.vertices) | (deltas < -1)).argmax())
            cause = f"the type is {records['delete'][row]}, not 0 (insert) or 1 (delete)"
            if deltas[row] >= -1:
                cause = f"the id {max(sources[row], targets[row])} is beyond the header's {self.vertices} vertices"
            raise InputError(f"{place(row)}: {cause}")
        return Batch(Column(sources), Column(targets), deltas, place)


def _offset(record: int) -> int:
    return HEADER.size + record * RECORD.itemsize


def _records_in(data: bytes, count: int) -> Array:
    """A copy, since a read-only array would have the kernel compiled again."""
    return np.frombuffer(data, np.uint8, count * RECORD.itemsize).copy().view(RECORD)


@kernel
def _unpack(records: Array, vertices: int, sources: Array, targets: Array, deltas: Array) -> bool:
    largest = types = 0
    for i in range(len(records)):
        ends, delete = records[i]["ends"], np.int64(records[i]["delete"])
        u, v = np.int64(ends & np.uint64(0xFFFFFFFF)), np.int64(ends >> np.uint64(32))
        sources[i], targets[i], deltas[i] = u, v, 1 - 2 * delete
        largest, types = max(largest, max(u, v)), types | delete  # type: ignore[assignment]
    return largest < vertices and types <= 1


def counts_its_records(start: ByteStart) -> bool:
    records = int.from_bytes(start.head[4 : HEADER.size], "little")
    size = HEADER.size + RECORD.itemsize * records
    return len(start.head) >= HEADER.size and start.size == size


def starts_like_a_stream(start: ByteStart) -> bool:
    """GraphZeppelin's header has no magic, so it must be plausible, and so must the first records."""
    head = start.head
    vertices, announced = int.from_bytes(head[:4], "little"), int.from_bytes(head[4 : HEADER.size], "little")
    offsets = range(HEADER.size, len(head) - RECORD.itemsize + 1, RECORD.itemsize)
    records = [
        (head[at], int.from_bytes(head[at + 1 : at + 5], "little"), int.from_bytes(head[at + 5 : at + 9], "little"))
        for at in offsets[:_RECORDS_TRIED]
    ]
    if announced >= 1 << 48 or not all(kind <= 1 and max(u, v) < vertices for kind, u, v in records):
        return False
    if not records:  # It is empty or truncated, or a pipe has brought no more yet.
        whole_header = len(head) >= HEADER.size
        return b"\0" in head and not start.encoded and (whole_header or start.extension == ".bin" or not start.size)
    return any(u != v for _, u, v in records) or announced == len(offsets)
