"""Where anything waits that is needed again, and may not fit in memory."""

import pickle
import tempfile
import weakref
from collections.abc import Iterator
from typing import Generic, TypeVar

from cutsketch.base.errors import InputError

Block = TypeVar("Block")
_BYTES_IN_MEMORY = 1 << 18


class Spool(Generic[Block]):
    """A list of blocks that moves to a temporary file once it is large."""

    def __init__(self, name: str) -> None:
        self._name, self._file = name, tempfile.SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115
        self._end = 0
        weakref.finalize(self, self._file.close)

    def append(self, block: Block) -> None:
        try:
            self._file.seek(self._end)
            pickle.dump(block, self._file)
            self._file.flush()
        except OSError as error:
            raise InputError(f"cannot keep {self._name} in a temporary file: {error.strerror}; set TMPDIR") from error
        self._end = self._file.tell()

    def __iter__(self) -> Iterator[Block]:
        position = 0
        while position < self._end:
            self._file.seek(position)
            block = pickle.load(self._file)  # Only this object can have written it.
            position = self._file.tell()
            yield block
