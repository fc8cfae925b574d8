"""Large graphs as discs, whose areas are in the proportion of their vertices. Text stands beside them."""

import math

from cutsketch.base.terminal import plural, shown
from cutsketch.output.plot.canvas import FAINT, INK, LARGE, SMALL, WEAK, WIDTH, Canvas, text_size
from cutsketch.output.view import SizeCounts, TwoSides
from cutsketch.updates.labels.names import Label

HEIGHT = 4.4
AREAS = "Areas are in proportion to the number of vertices."
_NAME_WIDTH = 24

_MOST_NAMED, _MOST_MEMBERS, _MOST_DISCS = 9, 3, 6
_RADIUS, _MIDDLE = 1.6, 2.65
_LEFT, _RIGHT = 1.8, WIDTH - 1.8
_LEAST_SEEN = 0.03  # A disc with less than this radius gets a ring, so that it can be found.
_POINTS = 9.5


def draw_whole(canvas: Canvas, vertices: int) -> None:
    if vertices:
        _disc(canvas, WIDTH / 2, _MIDDLE, _RADIUS, LARGE)
    canvas.text(WIDTH / 2, _MIDDLE, plural(vertices, "vertex"))


def draw_sides(canvas: Canvas, sides: TwoSides) -> None:
    """With the first few links between them."""
    sizes, members, links, edges = sides
    radii = [_RADIUS * math.sqrt(size / max(sizes)) for size in sizes]
    named = [shown(label, _NAME_WIDTH) for label in members[:_MOST_MEMBERS]]
    if len(members) > _MOST_MEMBERS:
        named[-1] = f"and {len(members) - _MOST_MEMBERS + 1:,} more"
    for x, radius, size, colour, lines in zip((_LEFT, _RIGHT), radii, sizes, (SMALL, LARGE), (named, []), strict=True):
        _disc(canvas, x, _MIDDLE, radius, colour)
        below = _MIDDLE - max(radius, 0.15) - 0.12
        canvas.text(x, below, "\n".join([plural(size, "vertex"), *lines]), va="top", fontsize=_POINTS)
    names = [_edge_name(*link) if edges else shown(link, 2 * _NAME_WIDTH) for link in links[:_MOST_NAMED]]
    if len(links) > _MOST_NAMED:
        names[-1] = f"and {len(links) - _MOST_NAMED + 1:,} more"
    middle = (_LEFT + radii[0] + _RIGHT - radii[1]) / 2
    widest, room = max((text_size(name, _POINTS)[0] for name in names), default=0), 2 * (middle - _LEFT - radii[0])
    points, half = _POINTS * min((room - 0.6) / max(widest, 0.1), 1), min(widest + 0.4, room - 0.2) / 2
    for i, name in enumerate(names):
        y = ((len(names) - 1) / 2 - i) * min(0.5, 3.1 / len(names))
        path = [_LEFT, middle - half, middle + half, _RIGHT], [_MIDDLE, _MIDDLE + y, _MIDDLE + y, _MIDDLE]
        canvas.page.plot(*path, color=WEAK if edges else FAINT, linewidth=1.4, zorder=1)
        box = {"boxstyle": "round,pad=0.3", "facecolor": "white" if edges else WEAK, "edgecolor": WEAK}
        canvas.text(middle, _MIDDLE + y, name, color=WEAK if edges else "white", bbox=box, fontsize=points)
    if not names:
        canvas.text(middle, _MIDDLE, "no edge", color=WEAK, style="italic")


def draw_largest(canvas: Canvas, counts: SizeCounts, width: float) -> None:
    """The few largest parts in a row, at the left of the page."""
    sizes = [size for size, count in counts[:_MOST_DISCS] for _ in range(min(count, _MOST_DISCS))][:_MOST_DISCS]
    labels = [text_size(f"{size:,}", _POINTS)[0] for size in sizes]

    def slots(scale: float) -> list[float]:
        diameters = (2 * scale * math.sqrt(size / sizes[0]) for size in sizes)
        return [max(diameter, label, 0.2) + 0.14 for diameter, label in zip(diameters, labels, strict=True)]

    scale = _RADIUS
    while sum(slots(scale)) > width - 0.4 and scale > 0.2:
        scale *= 0.97
    x, base = (width - sum(slots(scale))) / 2, _MIDDLE - 0.2 - scale
    for i, (size, slot) in enumerate(zip(sizes, slots(scale), strict=True)):
        radius = scale * math.sqrt(size / sizes[0])
        _disc(canvas, x + slot / 2, base + max(radius, 0.08), radius, SMALL if i else LARGE)
        canvas.text(x + slot / 2, base - 0.16, f"{size:,}", fontsize=_POINTS)
        x += slot
    if others := sum(count for _, count in counts) - len(sizes):
        canvas.text(width / 2, base - 0.5, f"and {others:,} more", fontsize=_POINTS)


def _edge_name(u: Label, v: Label, count: int) -> str:
    return f"{shown(u, _NAME_WIDTH)} \N{EN DASH} {shown(v, _NAME_WIDTH)}" + (f" (x{count:,})" if count > 1 else "")


def _disc(canvas: Canvas, x: float, y: float, radius: float, colour: str) -> None:
    from matplotlib.patches import Circle

    canvas.page.add_patch(Circle((x, y), radius, facecolor=colour, edgecolor=INK, linewidth=0.7, zorder=3, gid="disc"))
    if radius < _LEAST_SEEN:
        canvas.page.add_patch(Circle((x, y), 0.08, facecolor="white", edgecolor=INK, linewidth=0.6, ls=":", zorder=2))
