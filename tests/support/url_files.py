"""Files to serve at URLs."""

import gzip
import io
import json
import struct
import zipfile

import pyarrow as pa
import pyarrow.parquet as pq

from cutsketch.readers.options import read_options
from cutsketch.streams.stream import Stream

from support.graph_reading import expected
from support.packing import parquet, tarred, zipped

CHAIN = [(i, i + 1) for i in range(1000, 3000)]
LINES = "".join(f"{u} {v}\n" for u, v in CHAIN)


def in_row_groups(pairs):
    pq.write_table(pq.read_table(pa.BufferReader(parquet(pairs))), file := io.BytesIO(), row_group_size=500)
    return file.getvalue()


def binary(pairs):
    return struct.pack("<IQ", 3001, len(pairs)) + b"".join(struct.pack("<BII", 0, u, v) for u, v in pairs)


FILES = {
    "g.txt": LINES.encode(),
    "g.bin": binary(CHAIN),
    "g.parquet": in_row_groups(CHAIN),
    "g.txt.gz": gzip.compress(LINES.encode()),
    "g.zip": zipped({"g.txt": LINES}, zipfile.ZIP_STORED),
    "g.tar": tarred({"g.txt": LINES}),
    "g.json": json.dumps({"nodes": [], "links": [{"source": u, "target": v} for u, v in CHAIN]}).encode(),
}
SPLITTABLE = ("g.txt", "g.bin", "g.parquet")


def graph_in(name):
    return expected(CHAIN, range(3001) if name == "g.bin" else ())


def shares_of(source, count=3):
    return [share for each in Stream.open([source], read_options()).inputs for share in each.split(count)]


LINE_BYTES = 10


def cut_short(exchange):
    """Between two lines, where text does not show it."""
    exchange.sent = len(exchange.body) // 2 // LINE_BYTES * LINE_BYTES
