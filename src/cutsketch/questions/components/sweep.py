"""The components at each of several thresholds."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from cutsketch.base.errors import InputError
from cutsketch.engine.answers.answer import OPTIONAL, Record
from cutsketch.graph.forest import components
from cutsketch.output.view import Curves
from cutsketch.questions.components.thresholds import threshold_text
from cutsketch.summaries.labelled import LabelledCertificate

_PARTITION_BYTES_A_VERTEX = 13  # Its part, its part's size, and a flag for its edge in the forest.


@dataclass(frozen=True, repr=False)
class SweepLevel(Record):
    """The components at one threshold of `components(sweep=...)`.

    Attributes:
        min_score: the least score at which a pair is an edge; None where the scores are distances.
        max_score: the greatest distance at which a pair is an edge; None for other scores.
        components: their number. A vertex whose pairs all score too low is one of its own.
        largest: the number of vertices in the largest.
    """

    min_score: float | None = field(metadata=OPTIONAL)
    components: int
    largest: int
    max_score: float | None = field(default=None, metadata=OPTIONAL)


def _threshold_of(level: SweepLevel) -> tuple[str, float]:
    """With what it is called."""
    if level.max_score is not None:
        return "max score", level.max_score
    assert level.min_score is not None
    return "min score", level.min_score


def sweep_levels(found: LabelledCertificate, thresholds: Sequence[float]) -> tuple[SweepLevel, ...]:
    """Each partition is dropped before the next is made."""
    if [threshold for threshold, _ in found.levels] != list(thresholds):
        raise InputError("--sweep needs the score of each pair, and a sketch keeps none: give it the scored rows")
    found.labels.resources.require(_PARTITION_BYTES_A_VERTEX * found.n)

    def level(position: int) -> SweepLevel:
        sizes = components(found.n, found.levels[position][1]).sizes()
        least, most = (None, thresholds[position]) if found.levels_are_distances else (thresholds[position], None)
        return SweepLevel(least, len(sizes), int(sizes.max(initial=0)), most)

    return tuple(map(level, range(len(thresholds))))


def sweep_lines(levels: Sequence[SweepLevel]) -> list[str]:
    rows = [(_threshold_of(levels[0])[0], "components", "largest")]
    rows += [(threshold_text(_threshold_of(each)[1]), f"{each.components:,}", f"{each.largest:,}") for each in levels]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["".join(cell.rjust(width + 2) for cell, width in zip(row, widths, strict=True)) for row in rows]


def sweep_curves(levels: Sequence[SweepLevel]) -> Curves:
    rising = sorted(levels, key=_threshold_of)
    return Curves(
        "least score" if levels[0].max_score is None else "greatest distance",
        [_threshold_of(each)[1] for each in rising],
        {"components": [each.components for each in rising], "largest component": [each.largest for each in rising]},
    )
