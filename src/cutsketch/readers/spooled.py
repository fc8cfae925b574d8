"""A pipe that can be read again, since its batches are copied to a temporary file on their way."""

import functools
from collections.abc import Iterator

from cutsketch.base.spool import Spool
from cutsketch.readers.inputs import Chunk, Input
from cutsketch.updates.batch import Batch


class SpooledInput(Input):
    """A pipe with a copy on disk. The first read must reach the end, and later ones know rows only by their numbers."""

    def __init__(self, pipe: Input) -> None:
        super().__init__(pipe.name, skips=pipe.skips, **pipe.traits)
        self._pipe, self._copy, self._is_copied = pipe, Spool[Batch]("the input"), False

    @property
    def notices(self) -> list[str]:
        return [*self._pipe.notices, *super().notices, f"{self.name} is copied to a temporary file"]

    def chunks(self) -> Iterator[Chunk]:
        batches = self._from_the_copy() if self._is_copied else self._copied()
        return (functools.partial(batch.select, slice(None)) for batch in batches)

    def finish(self, updates: int) -> None:
        self._pipe.finish(updates)

    def _copied(self) -> Iterator[Batch]:
        for chunk in self._pipe.chunks():
            batch = chunk()
            self._copy.append(batch._replace(place=str))
            yield batch
        self._is_copied = True

    def _from_the_copy(self) -> Iterator[Batch]:
        first = 0
        for batch in self._copy:
            yield batch._replace(place=functools.partial(self._place, first))
            first += batch.size

    def _place(self, first: int, row: int) -> str:
        return f"{self.name}, update {first + row + 1}"
