"""Several inputs as one stream, with the transforms that its batches go through."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from cutsketch.base.errors import InputError
from cutsketch.readers.containers.opening import open_inputs
from cutsketch.readers.declared import declared_vertices
from cutsketch.readers.inputs import Chunk, Input
from cutsketch.readers.options import ReadOptions
from cutsketch.streams.transforms import Transform
from cutsketch.updates.names import Declared
from cutsketch.updates.passes import Report


@dataclass(frozen=True)
class Stream:
    inputs: Sequence[Input]
    options: ReadOptions
    transforms: Sequence[Transform] = ()
    vertex_notices: dict[str, None] = dataclasses.field(default_factory=dict)  # From reading their file.

    @classmethod
    def open(cls, sources: Sequence[Any], options: ReadOptions) -> "Stream":
        if sum(isinstance(source, str) and source == "-" for source in sources) > 1:
            raise InputError("standard input can be read only once")
        inputs = open_inputs(sources, options)
        if isinstance(options.vertices, Iterator):  # They are gone through more than once.
            options = dataclasses.replace(options, vertices=list(options.vertices))
        return cls(inputs, options)

    def through(self, transforms: Sequence[Transform]) -> "Stream":
        """The same open inputs, with more transforms."""
        return dataclasses.replace(self, transforms=(*self.transforms, *transforms))

    @property
    def replayable(self) -> bool:
        return all(each.replayable for each in self.inputs)

    @property
    def live(self) -> bool:
        """Whether each chunk must be handed on as it arrives."""
        return self.options.live and not self.replayable

    @property
    def needs_order(self) -> bool:
        return any(transform.needs_order for transform in self.transforms)

    @property
    def shows_deletions(self) -> bool:
        """Whether anything that is known before reading speaks for deletions."""
        return any(each.has_operations for each in self.inputs) or any(each.may_delete for each in self.transforms)

    @property
    def cannot_delete(self) -> bool:
        return not self.shows_deletions and not any(each.may_delete_late for each in self.inputs)

    def report(self) -> Report:
        """As of now: reading adds notices."""
        notices = dict.fromkeys(notice for each in self.inputs for notice in each.notices)
        return Report(tuple(notices | self.vertex_notices), self.options.weighted)

    def declared(self) -> Iterator[Declared]:
        yield from declared_vertices(self.options.vertices, self.options.encoding, self.vertex_notices.setdefault)
        yield from (each.declared for each in self.inputs if each.declared is not None)

    def chunks(self) -> Iterator[tuple[int, Chunk]]:
        """Every chunk, with the position of its input."""
        return ((i, chunk) for i, each in enumerate(self.inputs) for chunk in each.chunks())
