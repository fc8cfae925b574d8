"""The same 16 million scored pairs under three kinds of id: id_tables.py KIND FILE [--deleting].

KIND is int, uuid or url, and FILE is CSV or Parquet. With --deleting, a tenth of the pairs is deleted at the end.
"""

import sys

import numpy as np
import pyarrow
from pyarrow import compute, csv, parquet

from cutsketch.storage.examples import duplicates

VERTICES = 1 << 22
PREFIX = "https://catalogue.example.org/collections/public/records/by-identifier/"
SECTIONS = ["maps/", "letters-and-manuscripts/", "photographs/black-and-white/", "periodicals/", "a/"]


def uuids(ids):
    words = np.stack([ids * 0x1E3779B97F4A7C15, ids], axis=1)
    digits = np.frombuffer(words.tobytes().hex().encode(), "u1").reshape(-1, 32)
    text = np.insert(digits, [8, 12, 16, 20], ord("-"), axis=1)
    offsets = np.arange(len(ids) + 1, dtype="i4") * 36
    return pyarrow.StringArray.from_buffers(len(ids), pyarrow.py_buffer(offsets), pyarrow.py_buffer(text.tobytes()))


def urls(ids):
    """Of about 100 bytes, and the first 71 are always the same."""
    section = pyarrow.array(SECTIONS).take(ids % len(SECTIONS))
    suffix = pyarrow.array(["", ".html", "?page=2"]).take(ids // 7 % 3)
    return compute.binary_join_element_wise(PREFIX, section, pyarrow.array(ids).cast("string"), suffix, "")


def write(kind, path, deleting=None):
    pairs = duplicates(rng := np.random.default_rng(1), VERTICES)
    named, rows = {"int": pyarrow.array, "uuid": uuids, "url": urls}[kind], np.arange(len(pairs["score"]))
    deleted = rng.choice(rows, len(rows) // 10 if deleting else 0, replace=False)
    chosen, is_deleted = np.append(rows, deleted), np.arange(len(rows) + len(deleted)) >= len(rows)
    columns = {
        "unique_id_l": named(pairs["source"][chosen]),
        "unique_id_r": named(pairs["target"][chosen]),
        "match_probability": pairs["score"][chosen],
    }
    table = pyarrow.table(columns | ({"op": np.where(is_deleted, "delete", "insert")} if deleting else {}))
    if path.endswith(".csv"):
        csv.write_csv(table, path, csv.WriteOptions(quoting_style="none"))
    else:
        parquet.write_table(table, path, row_group_size=1 << 20)


if __name__ == "__main__":
    write(*sys.argv[1:])
