"""The colour of each vertex of a small network, and the legend that says what the colours mean."""

import itertools

from cutsketch.output.plot.canvas import LARGE, PALETTE, PLAIN, SMALL
from cutsketch.output.view import Marks
from cutsketch.updates.labels.names import Label


def colours_of(labels: list[Label], marks: Marks) -> list[str]:
    """The largest group has the usual colour, and a vertex on its own has none."""
    if marks.groups is None:
        side = set(marks.side)
        return [SMALL if label in side else LARGE for label in labels]
    colours = itertools.chain([LARGE], itertools.cycle(PALETTE[1:]))
    ordered = zip(sorted(marks.groups, key=len, reverse=True), colours, strict=False)
    coloured = {x: colour for group, colour in ordered if len(group) > 1 for x in group}
    return [coloured.get(label, PLAIN) for label in labels]


def legend_of(marks: Marks) -> str:
    red = f"Red: {marks.weak_meaning}." if marks.weak_vertices or marks.weak_edges else ""
    return " ".join(filter(None, [red, (f"Orange: {marks.side_meaning}." if marks.side_meaning else "")]))
