"""What every reader is: an input in chunks, each of which loads as a batch of updates."""

import abc
import functools
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.base.limits import MAX_DECLARED_VERTICES
from cutsketch.readers.text.bad_lines import SkipRecord
from cutsketch.updates.batch import CHUNK_UPDATES, Batch
from cutsketch.updates.labels.names import Declared
from cutsketch.updates.repeats import Repeat

Chunk: TypeAlias = Callable[[], Batch]  # Reading is in order; loading runs on any thread.
# A followed file up to this size is loaded chunk by chunk, like a pipe. In a longer one, threads pay.
SHORT_BYTES = 1 << 22


class Input(abc.ABC):
    """One file, table or iterable whose layout has been settled."""

    def __init__(
        self,
        name: str,
        *,
        path: str = "",
        size: int = 0,
        replayable: bool = True,
        declared: Declared | None = None,
        has_operations: bool = False,
        may_delete_late: bool = False,
        notices: Iterable[str] = (),
        skips: SkipRecord | None = None,
        repeat: Repeat = Repeat.UNKNOWN,
    ) -> None:
        self.name, self.path, self.replayable, self.declared = name, path, replayable, declared
        self.has_operations = has_operations
        self.may_delete_late = may_delete_late  # The start has no operations, but some may come further on.
        self.size, self.done = size, 0  # In any one unit, for the progress bar. A size of 0 is unknown.
        self.skips = skips  # None where bad lines are errors.
        self.repeat = repeat  # What its format or its type declares. Its operations and its columns may show more.
        self._notices = dict.fromkeys(notices)

    @property
    def notices(self) -> list[str]:
        return list(self._notices)

    @property
    def traits(self) -> dict[str, Any]:
        """What a share or a copy of it has too."""
        return {name: getattr(self, name) for name in ("declared", "has_operations", "may_delete_late", "repeat")}

    def note(self, notice: str) -> None:
        self._notices[notice] = None

    @abc.abstractmethod
    def chunks(self) -> Iterator[Chunk]: ...

    def finish(self, updates: int) -> None:  # noqa: B027
        """Compare what was read with what the input announced."""

    def split(self, shares: int) -> list["Input"]:
        """Inputs that together hold the same updates, for different machines to read."""
        return [self]

    def seems_dense_without_deletions(self, least_degree: int) -> bool:
        """From a glance, for an input that has operations and can tell its size without a pass."""
        return False

    def check_count(self, announced: int, found: int, what: str) -> None:
        """Refuse fewer records than a header counts. A bad line that was skipped may have been one."""
        if found + (self.skips.so_far.total if self.skips else 0) < announced:
            raise too_few(self.name, announced, found, what)
        if found > announced:
            self.note(f"{self.name}: all {found} {what} are read; the header announces {announced}")


def too_few(where: str, announced: int, found: int, what: str) -> InputError:
    return InputError(
        f"{where}: the file is truncated: it has {found} of the {announced} {what} that its header announces; "
        f"if it is meant to be so, write {found} there"
    )


class Share(Input):
    """Some of the chunks of another input: those that take its `done` through a span."""

    def __init__(
        self, whole: Input, chunks: Callable[[], Iterator[Chunk]], span: range, skips: SkipRecord | None = None
    ) -> None:
        super().__init__(whole.name, path=whole.path, size=len(span), skips=skips, **whole.traits)
        self._whole, self._chunks, self._span = whole, chunks, span

    @property
    def notices(self) -> list[str]:
        return self._whole.notices + super().notices

    def chunks(self) -> Iterator[Chunk]:
        for chunk in self._chunks():
            self.done = max(self._whole.done - self._span.start, 0)
            yield chunk


class BatchInput(Input):
    """Updates that are already in memory."""

    def __init__(
        self, name: str, batch: Batch, declared: Declared | None = None, repeat: Repeat = Repeat.PARALLEL
    ) -> None:
        super().__init__(name, declared=declared, repeat=repeat)
        self._batch = batch

    def chunks(self) -> Iterator[Chunk]:
        for start in range(0, self._batch.size, CHUNK_UPDATES):
            yield functools.partial(self._batch.select, slice(start, start + CHUNK_UPDATES))


def checked_span(span: range, where: str) -> range:
    """A sample keeps few of them, so no cap on memory would stop it from going through them all."""
    if (count := span.stop - span.start) > MAX_DECLARED_VERTICES:
        raise InputError(
            f"{where}: {brief_repr(count)} vertices are declared, past the limit of {MAX_DECLARED_VERTICES}"
        )
    return span
