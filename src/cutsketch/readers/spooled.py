"""A pipe that can be read again, since its batches are copied to a temporary file on their way."""

import functools
import pickle
import tempfile
import weakref
from collections.abc import Iterator

from cutsketch.base.errors import InputError
from cutsketch.readers.inputs import Chunk, Input
from cutsketch.updates.batch import Batch


class SpooledInput(Input):
    """The first read must reach the end. Later ones know a batch's place only by its number."""

    def __init__(self, pipe: Input) -> None:
        super().__init__(
            pipe.name,
            declared=pipe.declared,
            has_operations=pipe.has_operations,
            may_delete_late=pipe.may_delete_late,
            skips=pipe.skips,
            repeat=pipe.repeat,
        )
        self._pipe, self._file = pipe, tempfile.TemporaryFile()  # noqa: SIM115
        self._batches: int | None = None
        weakref.finalize(self, self._file.close)

    @property
    def notices(self) -> list[str]:
        return [*self._pipe.notices, *super().notices, f"{self.name} is copied to a temporary file"]

    def chunks(self) -> Iterator[Chunk]:
        batches = self._copied() if self._batches is None else self._from_the_copy(self._batches)
        return (functools.partial(batch.select, slice(None)) for batch in batches)

    def finish(self, updates: int) -> None:
        self._pipe.finish(updates)

    def _copied(self) -> Iterator[Batch]:
        count = 0
        for chunk in self._pipe.chunks():
            batch, count = chunk(), count + 1
            try:
                pickle.dump(batch._replace(place=str), self._file)
                self._file.flush()
            except OSError as error:
                raise InputError(f"cannot spool the input: {error.strerror}; set TMPDIR, or pass a file") from error
            yield batch
        self._batches = count

    def _from_the_copy(self, count: int) -> Iterator[Batch]:
        self._file.seek(0)
        first = 0
        for _ in range(count):
            batch: Batch = pickle.load(self._file)  # Only this object can have written it.
            yield batch._replace(place=functools.partial(self._place, first))
            first += batch.size

    def _place(self, first: int, row: int) -> str:
        return f"{self.name}, update {first + row + 1}"
