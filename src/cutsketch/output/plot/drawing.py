"""Which picture a view gets."""

from cutsketch.output.plot import charts, discs
from cutsketch.output.plot.canvas import WIDTH, Canvas
from cutsketch.output.plot.network import NetworkPicture
from cutsketch.output.text import as_of
from cutsketch.output.view import Figure, PartSizes, SmallGraph, View


def picture_of(view: View) -> Canvas:
    figure = view.figure()
    title = title_of(view, figure)
    if figure.curves:
        return charts.curves(figure.curves, figure.title)
    if view.graph:
        return _network(view.graph, figure, title)
    if figure.parts and figure.parts.counts:
        return _largest_parts(figure.parts, title)
    canvas = Canvas(WIDTH, discs.HEIGHT, title, discs.AREAS if figure.sides else "")
    if figure.sides:
        discs.draw_sides(canvas, figure.sides)
    else:
        discs.draw_whole(canvas, view.facts["vertices"])
    return canvas


def title_of(view: View, figure: Figure) -> str:
    return "\n".join(filter(None, [figure.title or view.wording().headline, as_of(view.facts)]))


def _network(graph: SmallGraph, figure: Figure, title: str) -> Canvas:
    parts = figure.parts if figure.parts and sum(count for _, count in figure.parts.counts) > 1 else None
    beside = charts.SIZES_WIDTH if parts else 0
    network = NetworkPicture(graph, figure.marks(graph), WIDTH - beside)
    height = max(network.height, charts.SIZES_HEIGHT if parts else 1.0)
    canvas = Canvas(network.width + beside, height, title, network.caption)
    network.draw(canvas, height)
    if parts:
        charts.draw_sizes(canvas, parts, network.width, height / 2)
    return canvas


def _largest_parts(parts: PartSizes, title: str) -> Canvas:
    canvas, width = Canvas(WIDTH, discs.HEIGHT, title, discs.AREAS), WIDTH - charts.SIZES_WIDTH
    discs.draw_largest(canvas, parts.counts, width)
    charts.draw_sizes(canvas, parts, width, discs.HEIGHT / 2)
    return canvas
