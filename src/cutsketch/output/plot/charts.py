"""Charts: the distribution of sizes, and counts along an axis."""

from collections.abc import Sequence
from typing import Any

from cutsketch.base.terminal import decimal_text
from cutsketch.output.plot.canvas import LINE, WIDTH, Canvas
from cutsketch.output.view import Curves, PartSizes

SIZES_WIDTH, SIZES_HEIGHT = 4.2, 3.4

_WIDE_RANGE = 50  # Values that differ by more than this factor get a logarithmic axis.
_PANEL_HEIGHT, _PANEL_GAP, _BELOW, _LEFT = 2.0, 0.3, 0.6, 1.3


def draw_sizes(canvas: Canvas, parts: PartSizes, left: float, middle: float) -> None:
    sizes, numbers = zip(*parts.counts, strict=True)
    axes = canvas.chart(left + 1.0, middle - SIZES_HEIGHT / 2 + _BELOW, SIZES_WIDTH - 1.35, SIZES_HEIGHT - 0.8)
    axes.plot(sizes, numbers, "o", color=LINE, markersize=5 if len(sizes) < 50 else 3, clip_on=False)
    count_axis(axes, "x", sizes)
    count_axis(axes, "y", numbers)
    if len(sizes) < 50:
        axes.vlines(sizes, axes.get_ylim()[0], numbers, color=LINE, linewidth=1)
    axes.set(xlabel="vertices", ylabel=f"{parts.noun} of that size")


def curves(drawn: Curves, title: str) -> Canvas:
    canvas, charts = panels(title, list(drawn.counts))
    for axes, counts in zip(charts, drawn.counts.values(), strict=True):
        axes.plot(drawn.values, counts, "o-", color=LINE, markersize=4, clip_on=False)
        count_axis(axes, "y", counts)
    charts[-1].set_xlabel(drawn.axis)
    return canvas


def panels(title: str, names: Sequence[str], caption: str = "") -> tuple[Canvas, list[Any]]:
    """A chart for each name, one above the other, with one horizontal axis."""
    step = _PANEL_HEIGHT + _PANEL_GAP if len(names) > 1 else 1.5 * _PANEL_HEIGHT
    canvas = Canvas(WIDTH, _BELOW + step * len(names) - _PANEL_GAP / 2, title, caption)
    bottoms = (_BELOW + step * row for row in reversed(range(len(names))))
    charts = [canvas.chart(_LEFT, bottom, WIDTH - _LEFT - 0.6, step - _PANEL_GAP) for bottom in bottoms]
    for axes, name in zip(charts, names, strict=True):
        axes.set_ylabel(name)
    for axes in charts[:-1]:
        axes.sharex(charts[-1])
        axes.tick_params(labelbottom=False)
    canvas.page.figure.align_ylabels(charts)
    return canvas, charts


def count_axis(axes: Any, which: str, values: Sequence[int]) -> None:
    """Whole numbers, written out, from 0 or on a logarithmic scale from 1."""
    from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

    axis, most = getattr(axes, f"{which}axis"), max(values)
    ticks = 4 if which == "x" else 6
    if 0 < _WIDE_RANGE * min(values) < most:
        axes.set(**{f"{which}scale": "log"})
        axes.set(**{f"{which}lim": (0.7 * min(values), 1.5 * most)})
        axis.set_major_locator(LogLocator(numticks=ticks + 2))
        axis.set_minor_locator(NullLocator())
    else:
        axes.set(**{f"{which}lim": (-0.03 * max(most, 1) * (min(values) == 0), 1.1 * max(most, 1))})
        axis.set_major_locator(MaxNLocator(ticks, integer=True, steps=[1, 2, 5, 10]))
    write_out(axis)


def write_out(axis: Any) -> None:
    """With no exponent or offset."""
    axis.set_major_formatter(lambda value, _: decimal_text(value, 13))
