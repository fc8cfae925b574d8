"""Tables of labels, such as an earlier answer's. They go through the readers of edges, with columns for ends."""

from collections.abc import Iterator

from cutsketch.readers.inputs import Input
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.guards import Guards
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.names import Column, identify


def options_for(first: str | int, second: str | int, *, comments: bool) -> ReadOptions:
    """The two columns come as a batch's sources and targets. They may be the same."""
    return ReadOptions(
        source_column=first,
        target_column=second,
        op_column="none",
        time_column="none",
        header=True,
        comments=comments,
        exact_labels=True,
        verbatim=True,
    )


def batches_of(table: Input) -> Iterator[Batch]:
    return (chunk() for chunk in table.chunks())


def without_guards(column: Column, guards: Guards) -> Column:
    """The same object, if it has none."""
    if (text := column.text) is None or (bare := guards.taken_off(text)) is text:
        return column
    guarded, ids = (bare.lengths != text.lengths).nonzero()[0], column.ids.copy()
    ids[guarded] = identify(bare.select(guarded)).ids
    return Column(ids, bare)
