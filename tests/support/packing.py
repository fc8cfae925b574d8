"""Folders and archives for tests, from a mapping of paths to contents."""

import io
import tarfile
import zipfile

import pyarrow as pa
import pyarrow.parquet as pq


def as_bytes(content):
    return content if isinstance(content, bytes) else content.encode()


def parquet(pairs):
    columns = {name: pa.array([pair[i] for pair in pairs], pa.int64()) for i, name in enumerate(("src", "dst"))}
    pq.write_table(pa.table(columns), file := io.BytesIO())
    return file.getvalue()


def folder(root, files):
    root.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(as_bytes(content))
    return root


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred(files, compression=""):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode=f"w:{compression}") as archive:
        for name, content in files.items():
            info = tarfile.TarInfo(name)
            info.size = len(as_bytes(content))
            archive.addfile(info, io.BytesIO(as_bytes(content)))
    return file.getvalue()


class Trickle(io.RawIOBase):
    """A pipe that gives a few bytes at a time."""

    def __init__(self, content, step=5):
        self.content, self.step, self.given = content, step, 0

    def read(self, size):
        piece = self.content[self.given : self.given + min(size, self.step)]
        self.given += len(piece)
        return piece
