"""SupportFind, of "A (Very) Nearly Optimal Sketch for k-Edge Connectivity Certificates", on a user's sketch."""

from collections.abc import Iterable

import numpy as np

from cutsketch.base.edges import Edges, no_edges
from cutsketch.base.errors import RepeatedPair, UnknownVertex
from cutsketch.base.jit import Array
from cutsketch.base.settings import Repeats
from cutsketch.summaries.base import checked
from cutsketch.summaries.labelled import naming_bad_counts
from cutsketch.summaries.state import State
from cutsketch.updates.labels.index import UNKNOWN
from cutsketch.updates.labels.names import Label, column_of, plain_array
from cutsketch.updates.repeats import RepeatRule


def edges_leaving(state: State, vertices: Iterable[Label], repeats: Repeats) -> tuple[tuple[Label, Label, int], ...]:
    rule, labels = state.repeat_rule(repeats), state.labels
    column = column_of(plain_array(vertices).ravel() if hasattr(vertices, "__array__") else list(vertices), "vertices")
    side = labels.find(column)[0]
    if (side == UNKNOWN).any():
        raise UnknownVertex(column.label(int((side == UNKNOWN).argmax())))
    if not len(side):
        return ()
    inside = np.zeros(labels.count, np.bool_)
    inside[side] = True
    u, v, counts = _at_least_k(state, inside).crossing(inside).select(slice(state.settings.k))
    near, far = labels.names(np.where(inside[u], u, v)), labels.names(np.where(inside[u], v, u))
    if state.evidence.leaves_doubt(repeats) and counts.max(initial=1) > 1:
        raise RepeatedPair((near[counts.argmax()], far[counts.argmax()]))
    return tuple(zip(near, far, rule.capacity(counts).tolist(), strict=True))


def _at_least_k(state: State, inside: Array) -> Edges:
    """Where the set's own rows cannot give them, a certificate does: it keeps k pairs of every cut, or all."""
    state.insist_on_a_whole_log()
    found = state.summary.leaving(state.labels.ids, np.flatnonzero(inside), no_edges(), state.settings.k)
    if found is None or not (found.complete or found.edges.size >= state.settings.k):
        return state.recover(state.settings.k, RepeatRule.ONCE).edges
    with naming_bad_counts(state.labels):
        return checked(found.edges)
