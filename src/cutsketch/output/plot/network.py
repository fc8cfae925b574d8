"""A small network itself, with whole names and its weak point marked."""

import textwrap

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.terminal import shown
from cutsketch.output.plot.canvas import FAINT, INK, WEAK, Canvas, text_size
from cutsketch.output.plot.colours import colours_of, legend_of
from cutsketch.output.plot.layout import layout
from cutsketch.output.view import Marks, SmallGraph

_LONGEST_NAME, _LINE_LETTERS = 160, 32
_PAD = 0.3  # Round a name, in font sizes.
_BOLD_WIDTH = 1.16
_WEAK_LENGTH = 1.8
_NAME_SHARE = 0.75  # Of a name's width, what an edge must be longer to be seen.
_FEW_VERTICES, _FEW_EDGES = 40, 150
_MOST_STRETCH, _ROOMY_HEIGHT = 2.5, 4.5  # A small network is spread over the page.
_BORDER = 0.25
_EDGE_BYTES = 700
_CERTIFICATE = "Not every edge is drawn: these are the ones that were kept, and they give the same answer."


class NetworkPicture:
    """A picture of a small network. Vertices are taken in order of label, so the input's order does not move them."""

    def __init__(self, graph: SmallGraph, marks: Marks, least_width: float) -> None:
        labels, edges, whole = graph
        self._resources = labels.resources
        ordered, rank = labels.ranks(np.arange(labels.count))
        low, high = np.sort([rank[edges.u], rank[edges.v]], axis=0).astype(np.int32)
        self._edges, self._marks = Edges(low, high, edges.weight).select(np.lexsort((high, low))), marks
        self._labels = labels.names(ordered)
        pairs = [frozenset((self._labels[u], self._labels[v])) for u, v, _ in zip(*self._edges, strict=True)]
        self._weak = np.array([pair in marks.weak_edges for pair in pairs], np.bool_)
        self._worst = self._weak & np.array([pair == set(marks.stressed) for pair in pairs], np.bool_)
        self._names = [textwrap.fill(shown(label, _LONGEST_NAME), _LINE_LETTERS) for label in self._labels]
        self._points, bare_inches = (10, 0.4) if labels.count <= _FEW_VERTICES else (8, 0.25)

        boxes = np.array([text_size(name, self._points) for name in self._names])
        boxes[[label in marks.stressed for label in self._labels], 0] *= _BOLD_WIDTH
        boxes += 2 * _PAD * self._points / 72
        # The worst bridge, or else the cut, is long enough to show the two sides apart.
        longer = self._worst if self._worst.any() else self._weak
        lengths = np.where(longer, _WEAK_LENGTH, 1.0) * (bare_inches + _NAME_SHARE * np.median(boxes[:, 0]))
        places = layout(self._edges, lengths, self._weak, boxes)
        room = np.array([least_width - 4 * _BORDER, _ROOMY_HEIGHT])
        places *= np.clip((room / (places + boxes / 2).max(axis=0)).min(), 1, _MOST_STRETCH)
        low_corner, high_corner = (places - boxes / 2).min(axis=0), (places + boxes / 2).max(axis=0)
        self._places = places - (low_corner + high_corner) / 2
        self.width = max(float((high_corner - low_corner)[0]) + 2 * _BORDER, least_width)
        self.height = float((high_corner - low_corner)[1]) + _BORDER
        self.caption = "\n".join(filter(None, [legend_of(marks), "" if whole else _CERTIFICATE]))

    def draw(self, canvas: Canvas, height: float) -> None:
        """At the left of the page, and halfway up this height."""
        from matplotlib.collections import LineCollection

        self._resources.require(canvas.nbytes + _EDGE_BYTES * self._edges.size, ": the picture needs it", last=True)
        places, (u, v, count), weak = self._places + np.array([self.width, height]) / 2, self._edges, self._weak
        lines, faded = np.stack([places[u], places[v]], axis=1), max(min(_FEW_EDGES * 4 / max(len(u), 1), 1), 0.03)
        thin = 1.2 if len(u) <= _FEW_EDGES else 0.7
        canvas.page.add_collection(LineCollection(list(lines[~weak]), colors=FAINT, linewidths=thin, alpha=faded))
        widths = np.where(self._worst[weak], 3.5, 2.4 if weak.sum() <= _FEW_VERTICES else 1.2)
        canvas.page.add_collection(LineCollection(list(lines[weak]), colors=WEAK, linewidths=widths.tolist(), zorder=3))
        if len(repeated := np.flatnonzero(weak & (count > 1))) <= _FEW_VERTICES:
            for e in repeated:
                box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none"}
                x, y = lines[e].mean(axis=0)
                canvas.text(x, y, f"x{count[e]:,}", color=WEAK, fontsize=self._points, bbox=box, zorder=4)
        colours = colours_of(self._labels, self._marks)
        for label, name, colour, (x, y) in zip(self._labels, self._names, colours, places, strict=True):
            is_weak, stressed = label in self._marks.weak_vertices, label in self._marks.stressed
            box = {"boxstyle": f"round,pad={_PAD}", "edgecolor": INK}
            box["facecolor"] = WEAK if is_weak else colour
            style = {"color": "white" if is_weak else INK, "weight": "bold" if stressed else "normal"}
            canvas.text(x, y, name, fontsize=self._points, bbox=box | {"linewidth": 1.8 if stressed else 0.5}, **style)
