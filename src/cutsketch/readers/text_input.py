"""What all formats of text share: excerpts that are parsed on any thread, and places that are line numbers."""

import abc
import functools
import itertools
from collections.abc import Iterable, Iterator

from cutsketch.base.jit import Array
from cutsketch.base.limits import MAX_LINE_BYTES
from cutsketch.readers.inputs import Chunk, Input, Share
from cutsketch.readers.text import Excerpt, Text, whole_lines
from cutsketch.updates.batch import Batch
from cutsketch.updates.names import Declared, Place


class TextInput(Input):
    """An input whose updates are on the lines from `first_line` on."""

    def __init__(
        self,
        text: Text,
        first_line: int,
        *,
        declared: Declared | None = None,
        has_operations: bool = False,
        may_delete_late: bool = False,
        notices: Iterable[str] = (),
    ) -> None:
        super().__init__(
            text.name,
            path=text.source.path,
            size=text.source.size,
            replayable=text.source.replayable,
            declared=declared,
            has_operations=has_operations,
            may_delete_late=may_delete_late,
            notices=notices,
        )
        self.text, self.first_line = text, first_line

    @property
    def notices(self) -> list[str]:
        return [*self.text.notices, *super().notices]

    @abc.abstractmethod
    def parse(self, excerpt: Excerpt) -> Batch: ...

    def whole_records(self, data: bytes) -> int:
        """How much of some bytes can be parsed without what follows."""
        return whole_lines(data)

    def excerpts(self, span: range | None = None) -> Iterator[Excerpt]:
        starts_the_file = span is None or span.start == 0
        for excerpt in self.text.excerpts(self.first_line if starts_the_file else 1, self.whole_records, span):
            self.done = self.text.source.done
            yield excerpt

    def chunks(self) -> Iterator[Chunk]:
        return self._chunks_within(None)

    def place(self, excerpt: Excerpt, offsets: Array) -> Place:
        """Name the lines at these offsets from the excerpt's first."""
        start = excerpt._replace(data=b"")  # The place may outlive the bytes.
        return lambda row: f"{self.name}, line {self.text.line_number(start, offsets[row])}"

    def split(self, shares: int) -> list[Input]:
        if not self.text.splittable:
            return [self]
        with open(self.path, "rb") as file:
            for _ in range(self.first_line):
                file.readline(MAX_LINE_BYTES)
            bounds, body = {0, self.size}, file.tell()
            for share in range(1, shares):
                file.seek(max(body, self.size * share // shares))
                if file.readline(MAX_LINE_BYTES).endswith(b"\n"):
                    bounds.add(file.tell())
        spans = itertools.starmap(range, itertools.pairwise(sorted(bounds)))
        return [Share(self, functools.partial(self._chunks_within, span), len(span)) for span in spans] or [self]

    def _chunks_within(self, span: range | None) -> Iterator[Chunk]:
        return (functools.partial(self._load, excerpt) for excerpt in self.excerpts(span))

    def _load(self, excerpt: Excerpt) -> Batch:
        self.text.check(excerpt)
        return self.parse(excerpt)
