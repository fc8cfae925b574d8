"""How single points of failure are watched."""

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.base.settings import Kind
from cutsketch.base.terminal import LISTED, listing, plural_of, shown
from cutsketch.engine.watch.detectors import Asking, ChangeDetector, SinceTheCheckpoint, cut_off_text
from cutsketch.graph.changing.linked import Watching
from cutsketch.graph.changing.steps import Measure
from cutsketch.graph.changing.tracked import ChangingGraph, ends_of
from cutsketch.updates.labels.dictionary import Labels


class SingleFailureDetector(ChangeDetector):
    """A detector of the edges or vertices whose loss splits. It keeps only those that came or went since it told."""

    def __init__(self, kind: Kind, k: int, noun: str) -> None:
        super().__init__(Measure.EVENTS_AND_COMPONENTS, follows_components=True)
        self._watching = Watching.BRIDGES if kind == "edge" else Watching.BLOCKS
        self._noun, self._has_told = noun, False
        self._signs: dict[int, int] = {}
        self._when_let_go: Array | None = None

    def aim(self, graph: ChangingGraph, labels: Labels, ask: Asking) -> None:
        graph.watch(self._watching, 2)
        if (before := self._when_let_go) is not None:
            now, self._when_let_go = graph.weak_points(), None
            self._toggle(np.setdiff1d(now, before).tolist(), 1)
            self._toggle(np.setdiff1d(before, now).tolist(), -1)

    def hear(self, graph: ChangingGraph) -> None:
        self._toggle(*graph.events())

    def let_go(self, graph: ChangingGraph) -> None:
        if self._has_told:
            self._when_let_go = graph.weak_points()

    def difference(self, graph: ChangingGraph, labels: Labels, since: SinceTheCheckpoint) -> str | None:
        one, many = self._noun, plural_of(self._noun)
        signs, self._signs, is_first, self._has_told = self._signs, {}, not self._has_told, True
        come = graph.weak_points().tolist() if is_first else [key for key, sign in signs.items() if sign > 0]
        gone = [key for key, sign in signs.items() if sign < 0 and not is_first]
        if gone and len(since.regrouped.cut_off):  # A bridge that has failed is no good news.
            u, v = ends_of(np.array(gone))
            gone = np.array(gone)[graph.component[u] == graph.component[v]].tolist()
        parts = cut_off_text(labels, since.regrouped.cut_off)
        if come:
            parts.append(f"{one if len(come) == 1 else many} {_named(labels, come)}")
        if gone:
            parts.append(
                f"{_named(labels, gone)} {f'is no longer a {one}' if len(gone) == 1 else f'are no longer {many}'}"
            )
        return "; ".join(parts) or (f"no {many}" if is_first else None)

    def _toggle(self, keys: list[int], sign: int) -> None:
        for key in keys:
            if self._signs.pop(key, None) is None:
                self._signs[key] = sign


def _named(labels: Labels, keys: list[int]) -> str:
    """The first few, in the order of the answer's own list."""
    vertices, which = np.unique(np.concatenate(ends_of(np.array(keys))), return_inverse=True)
    order = labels.in_order(vertices)
    ends = np.sort(order.argsort()[which].reshape(2, -1), axis=0)
    first = vertices[order][ends[:, np.lexsort(ends[::-1])[:LISTED]]]
    pairs = zip(*map(labels.names, first), strict=True)
    return listing([shown(u) if u == v else f"{shown(u)} - {shown(v)}" for u, v in pairs], len(keys))
