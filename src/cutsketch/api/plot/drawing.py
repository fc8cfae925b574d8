"""Which picture an answer gets."""

import os

from cutsketch.api.plot import charts, discs
from cutsketch.api.plot.canvas import PICTURE, WIDTH, Canvas, check_plot_path
from cutsketch.api.plot.marks import marks_of
from cutsketch.api.plot.network import NetworkPicture
from cutsketch.base.errors import InputError
from cutsketch.base.settings import brief_repr
from cutsketch.base.terminal import plural, printable, shown
from cutsketch.questions.answers import Answer, inputs_of, small_network
from cutsketch.questions.blocks import Blocks
from cutsketch.questions.bridges import Bridges, CutVertices, failures_of
from cutsketch.questions.components import Components, EdgeComponents, Grouping
from cutsketch.questions.cuts import EdgeCut, VertexCut
from cutsketch.questions.sizes import SizeCounts
from cutsketch.storage.overwriting import check_output
from cutsketch.updates.names import Label

_LINKS_NAMED = 12
_DASH = " \N{EN DASH} "


def draw(answer: Answer, path: str | os.PathLike[str], *, force: bool = False) -> None:
    """Draw an answer: up to 300 vertices the network with its weak point marked, and beyond that discs to scale.

    Components, classes and blocks come with the distribution of their sizes. A sweep is drawn as its curve.

    Args:
        answer: what a question returned. One with nothing to show is drawn as a single disc.
        path: a .png, .svg or .pdf file. It appears whole or not at all.
        force: replace a file that is no picture of cutsketch's.

    Raises:
        InputError: the extension is another; the file is an input, needs `force` or cannot be written; or matplotlib
            is not installed.
        MemoryLimitError: the picture would pass the `memory` that the question was asked with.
    """
    check_plot_path(path)
    if not isinstance(answer, Answer):
        raise InputError(f"only the answer of a question can be drawn, not {brief_repr(answer)}")
    check_output(path, PICTURE, inputs_of(answer), force=force)
    picture_of(answer).save(path)


def picture_of(answer: Answer) -> Canvas:
    title = headline(answer)
    if isinstance(answer, Components) and answer.sweep:
        return charts.sweep_curve(
            answer.sweep, f"The components of {plural(answer.vertices, 'vertex')}, by least score"
        )
    counts = answer.size_counts if isinstance(answer, Grouping | Blocks) else ()
    if (graph := small_network(answer)) is None:
        return _largest_parts(answer, counts, title) if counts else _two_sides(answer, title)
    beside = charts.SIZES_WIDTH * (sum(count for _, count in counts) > 1)
    network = NetworkPicture(graph, marks_of(answer, graph), WIDTH - beside)
    height = max(network.height, charts.SIZES_HEIGHT if beside else 1.0)
    canvas = Canvas(network.width + beside, height, title, network.caption)
    network.draw(canvas, height)
    if beside:
        charts.draw_sizes(canvas, counts, parts_noun(answer), network.width, height / 2)
    return canvas


def headline(answer: Answer) -> str:
    when = "" if answer.time is None else f"\nAs of {printable(str(answer.time))}"
    if not (isinstance(answer, Bridges | CutVertices) and answer.cuts_off):
        return str(answer).partition("\n")[0] + when
    count = plural(len(answer.cuts_off), "bridge" if isinstance(answer, Bridges) else "cut vertex")
    worst = "; the worst is" if len(answer.cuts_off) > 1 else ":"
    ends, (cut_off, _) = _worst(answer)
    name = _DASH.join(map(shown, ends))
    return f"{count}{worst} {name}, which cuts off {plural(cut_off, 'vertex')}.{when}"


def parts_noun(answer: Answer) -> str:
    return "blocks" if isinstance(answer, Blocks) else "classes" if isinstance(answer, EdgeComponents) else "components"


def _largest_parts(answer: Answer, counts: SizeCounts, title: str) -> Canvas:
    canvas, width = Canvas(WIDTH, discs.HEIGHT, title, discs.AREAS), WIDTH - charts.SIZES_WIDTH
    discs.draw_largest(canvas, counts, width)
    charts.draw_sizes(canvas, counts, parts_noun(answer), width, discs.HEIGHT / 2)
    return canvas


def _two_sides(answer: Answer, title: str) -> Canvas:
    cut, is_failure = getattr(answer, "cut", None), isinstance(answer, Bridges | CutVertices) and answer.cuts_off
    canvas = Canvas(WIDTH, discs.HEIGHT, title, discs.AREAS if cut or is_failure else "")
    if isinstance(answer, Bridges | CutVertices) and is_failure:
        ends, sizes = _worst(answer)
        discs.draw_sides(canvas, sizes, [], [_name(*ends)], 1, edges=isinstance(answer, Bridges))
    elif isinstance(cut, EdgeCut):
        links = [_name(u, v) + f" (x{count:,})" * (count > 1) for u, v, count in cut.edges[:_LINKS_NAMED]]
        sizes = len(cut.side), answer.vertices - len(cut.side)
        discs.draw_sides(canvas, sizes, cut.side, links, len(cut.edges), edges=True)
    elif isinstance(cut, VertexCut):
        links = [_name(label) for label in cut.separator[:_LINKS_NAMED]]
        sizes = len(cut.side), answer.vertices - len(cut.side) - len(cut.separator)
        discs.draw_sides(canvas, sizes, cut.side, links, len(cut.separator), edges=False)
    else:
        discs.draw_whole(canvas, answer.vertices)
    return canvas


def _worst(answer: Bridges | CutVertices) -> tuple[list[Label], tuple[int, int]]:
    """Its vertices, and the sizes of what it cuts off and of the rest."""
    failures = failures_of(answer)
    worst = int(failures.cuts_off.argmax())
    return failures.named(worst), (int(failures.cuts_off[worst]), int(failures.rest[worst]))


def _name(*ends: Label) -> str:
    return _DASH.join(shown(label, 2 * discs.NAME_WIDTH // len(ends)) for label in ends)
