"""Several inputs as one stream, with the transforms that its batches go through."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from cutsketch.base.errors import InputError
from cutsketch.base.remote.urls import is_url
from cutsketch.readers.containers.opening import open_inputs, read_paths
from cutsketch.readers.declared import declared_vertices
from cutsketch.readers.inputs import SHORT_BYTES, Chunk, Input
from cutsketch.readers.layout.layout import NO_ROWS, Layout, TimeColumns
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.values.arguments import for_times
from cutsketch.streams.repeat_signs import RepeatSigns, declared_by
from cutsketch.streams.transforms import Transform, WeightsAsLinks, transformed
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.names import Declared
from cutsketch.updates.passes import ReadNotes
from cutsketch.updates.repeats import Repeat


@dataclass(frozen=True)
class Stream:
    """Several inputs as one, with the transforms that their batches go through."""

    inputs: Sequence[Input]
    options: ReadOptions
    transforms: Sequence[Transform] = ()
    vertex_notices: dict[str, None] = dataclasses.field(default_factory=dict)  # From reading their file.
    paths: tuple[str, ...] = ()  # Of all the files that it reads.
    midway_logs: dict[str, None] = dataclasses.field(default_factory=dict)  # The names that `ReadNotes` asks for.
    signs: RepeatSigns = dataclasses.field(default_factory=RepeatSigns)
    compares_directions: bool = False  # Only where repeats matter, since it costs a hash a row.

    @classmethod
    def open(cls, sources: Sequence[Any], options: ReadOptions) -> "Stream":
        if sum(isinstance(source, str) and source == "-" for source in sources) > 1:
            raise InputError("standard input can be read only once")
        inputs = open_inputs(sources, options)
        if isinstance(options.vertices, Iterator):  # They are gone through more than once.
            options = dataclasses.replace(options, vertices=list(options.vertices))
        opened = cls(inputs, options, paths=read_paths(sources, inputs, options.vertices))
        rows = for_times(options.rows, opened.time_columns)
        if opened.is_a_link_log and opened.time_columns:  # An inventory with no times is older than any row of a log.
            inputs = sorted(inputs, key=lambda each: each.has_operations or bool(getattr(each, "layout", NO_ROWS).time))
        return dataclasses.replace(opened, inputs=inputs, options=dataclasses.replace(options, rows=rows))

    def through(self, transforms: Sequence[Transform]) -> "Stream":
        """The same open inputs, with more transforms."""
        return dataclasses.replace(self, transforms=(*self.transforms, *transforms))

    @property
    def replayable(self) -> bool:
        return all(each.replayable for each in self.inputs)

    @property
    def live(self) -> bool:
        """Whether each chunk must be handed on before the next is read, which may wait or fail."""
        return self.options.live and not (self.replayable and sum(each.size for each in self.inputs) > SHORT_BYTES)

    @property
    def needs_order(self) -> bool:
        return any(transform.needs_order for transform in self.transforms)

    @property
    def is_in_files(self) -> bool:
        """Whether two readers can be at different places in it."""
        return all(each.replayable and each.path for each in self.inputs)

    @property
    def is_on_this_machine(self) -> bool:
        """Whether it is in files that any thread may read, and that never keep it waiting."""
        return self.is_in_files and not any(is_url(each.path) for each in self.inputs)

    @property
    def is_stored(self) -> bool:
        """Whether it can surely be read again. An iterable may only look so."""
        return all(each.replayable and (each.path or each.size) for each in self.inputs)

    @property
    def loses_directions(self) -> bool:
        return any(transform.loses_directions for transform in self.transforms)

    @property
    def layouts(self) -> list[Layout]:
        return [getattr(each, "layout", NO_ROWS) for each in self.inputs]

    @property
    def time_columns(self) -> TimeColumns | None:
        """Of the first input whose times can be read."""
        return next((each.time for each in self.layouts if each.time and each.time.clock), None)

    @property
    def is_a_link_log(self) -> bool:
        """Whether all its operations report a state, as up and down do."""
        kinds = {
            layout.is_a_link_log for each, layout in zip(self.inputs, self.layouts, strict=True) if each.has_operations
        }
        return kinds == {True}

    @property
    def reports_states(self) -> bool:
        """Whether it is a link log, and nobody asked that every `up` be counted."""
        return self.is_a_link_log and self.options.rows.events != "count"

    @property
    def has_capacities(self) -> bool:
        return self.options.weighted and not any(isinstance(each, WeightsAsLinks) for each in self.transforms)

    @property
    def counts_repeats(self) -> bool:
        """Whether all that is known before reading speaks for adding up the rows of a pair."""
        return self.has_capacities or all(declared_by(each) is Repeat.PARALLEL for each in self.inputs)

    @property
    def shows_deletions(self) -> bool:
        """Whether anything that is known before reading speaks for deletions."""
        in_the_input = any(each.has_operations for each in self.inputs) and not self._forbids_deletions
        return in_the_input or any(each.may_delete for each in self.transforms)

    @property
    def cannot_delete(self) -> bool:
        late = any(each.may_delete_late for each in self.inputs) and not self._forbids_deletions
        return not (self.shows_deletions or late)

    @property
    def _forbids_deletions(self) -> bool:
        return any(transform.forbids_deletions for transform in self.transforms)

    def notes(self) -> ReadNotes:
        """As of now: reading adds notices."""
        notices = dict.fromkeys(notice for each in self.inputs for notice in each.notices)
        notes = ReadNotes(
            notices=tuple(notices | self.vertex_notices),
            weighted=self.has_capacities,
            inputs=self.paths,
            repeat=self.signs.shown(self.inputs, weighted=self.has_capacities),
            link_log=self.reports_states,
            midway_log=next(iter(self.midway_logs), ""),
            failed_edges=self.options.rows.without_edge,
            exact_labels=self.options.exact_labels,
        )
        return notes.plus(self._bad_lines()) if self.options.skip_bad_lines else notes

    def _bad_lines(self) -> ReadNotes:
        records = [each.skips for each in self.inputs if each.skips]
        notices = [notice for record in records for notice in record.notices]
        if strict := next((each for each in self.inputs if not each.skips), None):
            notices.append(f"--skip-bad-lines does nothing for {strict.name}, which is not read as one update a line")
        return ReadNotes(tuple(notices), skipped={each.key: each.so_far.total for each in records if each.so_far.total})

    def declared(self) -> Iterator[Declared]:
        yield from declared_vertices(self.options.vertices, self.options.encoding, self.vertex_notices.setdefault)
        yield from (each.declared for each in self.inputs if each.declared is not None)

    def chunks(self) -> Iterator[tuple[int, Chunk]]:
        """Every chunk, with the position of its input."""
        return ((i, chunk) for i, each in enumerate(self.inputs) for chunk in each.chunks())

    def batches(self) -> Iterator[Batch]:
        """One at a time, on this thread, with no totals: for a second reader beside a pass."""
        transforms = [each.for_one_pass() for each in self.transforms]
        return (transformed(chunk(), transforms) for _, chunk in self.chunks())
