"""A picture of the weak point. Sides are collapsed to blobs, so it stays readable at any size."""

import math
import os
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

from cutsketch.base.atomic import atomic_file
from cutsketch.base.errors import InputError
from cutsketch.base.terminal import plural, shown
from cutsketch.questions.answers import Answer
from cutsketch.questions.bridges import Bridges, CutVertices, failures_of
from cutsketch.questions.components import Grouping
from cutsketch.questions.cuts import EdgeCut, VertexCut
from cutsketch.updates.names import Label

_FORMATS = ("png", "svg", "pdf")
_SMALL, _LARGE, _WEAK, _INK = "#f3c98b", "#a8c8e4", "#c0392b", "#1f2933"
_MOST_NAMED = 9
_NAME_WIDTH = 20
_MOST_BLOBS = 8
_LEFT, _RIGHT = -3.3, 3.3


def check_plot_path(path: str | os.PathLike[str]) -> str:
    """Refuse before the work, not after it."""
    format = os.path.splitext(path)[1].lower().lstrip(".")
    if format not in _FORMATS:
        raise InputError(f"cannot draw {os.fspath(path)}: pictures are written as .png, .svg or .pdf")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError('--plot needs matplotlib: pip install ".[plot]" in the checkout') from None
    return format


def draw(answer: Answer, path: str | os.PathLike[str]) -> None:
    """Draw an answer's cut or separator, its worst bridge or cut vertex, or its largest components.

    Args:
        answer: what a question returned. One with nothing to show is drawn as a single disc.
        path: a .png, .svg or .pdf file. It appears whole or not at all.

    Raises:
        InputError: the extension is another, the file cannot be written, or matplotlib is not installed.
    """
    format = check_plot_path(path)
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 4.6), dpi=110)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-5.5, 5.5), ylim=(-2.2, 2.86), aspect="equal")
    axes.axis("off")
    title = str(answer).partition("\n")[0]
    if isinstance(answer, Grouping):
        _draw_parts(axes, answer.sizes)
    elif isinstance(answer, Bridges | CutVertices) and answer.cuts_off:
        failures = failures_of(answer)
        worst = failures.worst_first()[0]
        names = failures.named(worst)
        title = f"{title.partition(':')[0]}. This one cuts off the most:"
        edges, separator = ([(*names, 1)], []) if isinstance(answer, Bridges) else ([], names)
        _draw_cut(axes, failures.cuts_off[worst], failures.rest[worst], [], edges, separator)
    elif isinstance(cut := getattr(answer, "cut", None), EdgeCut):
        _draw_cut(axes, len(cut.side), answer.vertices - len(cut.side), cut.side, cut.edges, [])
    elif isinstance(cut, VertexCut):
        _draw_cut(
            axes,
            len(cut.side),
            answer.vertices - len(cut.side) - len(cut.separator),
            cut.side,
            [],
            cut.separator,
        )
    else:
        _blob(axes, 0, 1.7, _LARGE, plural(answer.vertices, "vertex"))
    _text(axes, 0, 2.45, textwrap.fill(title, 85), fontsize=13, weight="bold")
    with atomic_file(path) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(file, format=format)


def _draw_cut(
    axes: Any,
    small: int,
    large: int,
    members: Sequence[Label],
    edges: Sequence[Any],
    separator: Sequence[Label],
) -> None:
    left, right = (_radius(size, max(small, large), 1.75) for size in (small, large))
    named = [_short(label) for label in members[:4]] + ["..."] * (len(members) > 4)
    _blob(axes, _LEFT, left, _SMALL, "\n".join([plural(small, "vertex"), *named]))
    _blob(axes, _RIGHT, right, _LARGE, plural(large, "vertex"))

    names = [
        f"{_short(u)} \N{EN DASH} {_short(v)}" + f" (x{count:,})" * (count > 1) for u, v, count in edges[:_MOST_NAMED]
    ]
    names += [_short(label) for label in separator[:_MOST_NAMED]]
    if (total := len(edges) + len(separator)) > _MOST_NAMED:
        names[-1] = f"and {total - _MOST_NAMED + 1:,} more"
    for i, name in enumerate(names):
        y = ((len(names) - 1) / 2 - i) * min(0.6, 3.6 / len(names))
        ends = [y * left / 2.6, y, y, y * right / 2.6]
        axes.plot([_LEFT, -1.1, 1.1, _RIGHT], ends, color="#9aa5b1" if separator else _WEAK, linewidth=1.8, zorder=1)
        box = {"boxstyle": "round,pad=0.3", "facecolor": _WEAK if separator else "white", "edgecolor": _WEAK}
        _text(axes, 0, y, name, color="white" if separator else _WEAK, bbox=box)
    if not names:
        _text(axes, 0, 0, "no edge", color=_WEAK, style="italic")


def _draw_parts(axes: Any, sizes: list[int]) -> None:
    radii = [_radius(size, sizes[0], 1.0, 0.3) for size in sizes[:_MOST_BLOBS]]
    scale = min(1.6, 10.4 / (2.2 * sum(radii) or 1))
    x = -1.1 * scale * sum(radii)
    for i, radius in enumerate(radii):
        _blob(axes, x + 1.1 * scale * radius, scale * radius, _SMALL if i else _LARGE, f"{sizes[i]:,}")
        x += 2.2 * scale * radius
    if rest := sizes[_MOST_BLOBS:]:
        _text(axes, 0, -1.95, f"and {len(rest):,} more, with {plural(sum(rest), 'vertex')} in all")


def _radius(size: int, largest: int, most: float, least: float = 0.85) -> float:
    """Area follows size, down to a blob that still holds its text."""
    return max(most * math.sqrt(size / largest), least)


def _blob(axes: Any, x: float, radius: float, colour: str, text: str) -> None:
    from matplotlib.patches import Circle

    axes.add_patch(Circle((x, 0), radius, facecolor=colour, edgecolor=_INK, linewidth=0.8, zorder=2))
    _text(axes, x, 0, text)


def _text(axes: Any, x: float, y: float, text: str, **style: Any) -> None:
    axes.text(
        x,
        y,
        text,
        **{"ha": "center", "va": "center", "color": _INK, "parse_math": False, "zorder": 3} | style,
    )


def _short(label: Label) -> str:
    return shown(label, _NAME_WIDTH)
