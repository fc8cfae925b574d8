"""The arrays of a changing graph: linked lists of arcs, and a hash table that finds any pair in constant time."""

import enum
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from cutsketch.base.hashing import mix
from cutsketch.base.jit import Array, helper

NONE = -1
# The arrays hold narrow integers. A helper that met both widths would be compiled for each.
wide: Callable[[Any], int] = np.int64  # type: ignore[assignment]


class Watching(enum.IntEnum):
    """What is kept up to date. All but the first include the components."""

    NOTHING = 0
    COMPONENTS = 1
    BRIDGES = 2
    BLOCKS = 3
    # For these two, an update is only tested. If it may matter, the answer must be worked out again.
    CLASSES = 4
    CONNECTIVITY = 5


VERTEX = np.dtype(
    [
        ("seen", np.int64),  # The stamp of the last search that reached it.
        ("component", np.int64),  # NONE until an update mentions it.
        ("safe_group", np.int64),  # An edge between two vertices of one safe group cannot change the answer.
        ("first", np.int32),  # Of its arcs.
        ("came_by", np.int32),
        ("anchor", np.int32),  # The place on a path from which it was reached.
        ("blocks", np.int32),  # How many it is in.
        (
            "unloaded_group",
            np.int32,
        ),  # Edges that are not held may join it to others of its unloaded group, and to no one else.
        ("blocked", np.bool_),
    ],
    align=True,
)
# Pair p has the arcs 2p, from its smaller end, and 2p + 1. Searches use the arcs that have room.
ARC = np.dtype([("head", np.int32), ("next", np.int32), ("previous", np.int32), ("room", np.int32)], align=True)
PAIR = np.dtype(
    [
        ("count", np.int64),  # Inside an unloaded group the true count may be larger.
        ("chain", np.int32),  # The next pair in its bucket, or the next free one.
        ("proof", np.int16),  # Equal to that of the totals if the paths between `s` and `t` use it.
        ("kept", np.bool_),  # It is in the certificate. The loss of any other pair changes nothing.
        ("bridge", np.bool_),
    ],
    align=True,
)
UNLOADED_GROUP = np.dtype([("members", np.int32), ("met", np.int32)], align=True)

_RULE = (
    "watching",
    "by_vertices",  # Paths must share no vertex.
    "level",  # The number of paths that must join the ends of a lost edge.
    "most",  # The capacity from which more makes no difference.
    "halved",  # The input lists each edge twice.
    "s",  # With `t`, the pair that is asked about, or NONE.
    "t",
    "most_count",
    "most_kept",
)
_COUNTS = (
    "vertices",
    "components",
    "pieces",  # Bridges or blocks.
    "pairs",
    "kept",
    "repeated",  # The pairs that are listed more often than one edge is.
    "impossible",  # The pairs whose count is negative or past the limit.
    "touches",  # The updates that changed something which an answer shows.
    "joined",  # 1 if the last update joined two components, and -1 if it split one. It noted the side that it renamed.
    "work",  # The arcs that searches have looked at.
)
_CURSORS = ("used", "free", "stamp", "names", "proof", "events", "event_sign", "side_row", "side_start", "side_stop")
TOTALS = np.dtype([(name, np.int64) for name in (*_RULE, *_COUNTS, *_CURSORS)], align=True)

# The rows of the scratch space. The first two are the queues of a search from both ends.
PATH_VERTEX, PATH_ARC, TRAIL, GATE, LAYER_END, EVENT_U, EVENT_V, SCRATCH_ROWS = range(2, 10)


class LinkedGraph(NamedTuple):
    """The arrays of a changing graph."""

    vertices: Array
    arcs: Array
    pairs: Array
    buckets: Array
    unloaded_groups: Array
    scratch: Array
    totals: Array  # One record.


@helper
def bucket_of(graph: LinkedGraph, low: int, high: int) -> int:
    key = np.uint64(low) << np.uint64(32) | np.uint64(high)
    return wide(mix(key) & np.uint64(len(graph.buckets) - 1))


@helper
def find_or_add_pair(graph: LinkedGraph, u: int, v: int) -> int:
    """NONE if it is new and there is no room for it."""
    arcs, pairs, totals = graph.arcs, graph.pairs, graph.totals[0]
    low, high = min(u, v), max(u, v)
    bucket = bucket_of(graph, low, high)
    pair = wide(graph.buckets[bucket])
    while pair != NONE:
        if arcs[2 * pair]["head"] == high and arcs[2 * pair + 1]["head"] == low:
            return pair
        pair = wide(pairs[pair]["chain"])
    if totals["free"] != NONE:
        pair = wide(totals["free"])
        totals["free"] = pairs[pair]["chain"]
    elif totals["used"] < len(pairs):
        pair = wide(totals["used"])
        totals["used"] += 1
    else:
        return NONE
    pairs[pair]["chain"], graph.buckets[bucket] = graph.buckets[bucket], pair
    totals["pairs"] += 1
    for arc, tail, head in ((2 * pair, low, high), (2 * pair + 1, high, low)):
        following = graph.vertices[tail]["first"]
        arcs[arc]["head"], arcs[arc]["next"], arcs[arc]["previous"] = head, following, NONE
        graph.vertices[tail]["first"] = arc
        if following != NONE:
            arcs[following]["previous"] = arc
    return pair


@helper
def _remove_pair(graph: LinkedGraph, pair: int) -> None:
    arcs, pairs, totals = graph.arcs, graph.pairs, graph.totals[0]
    for arc in range(2 * pair, 2 * pair + 2):
        previous, following = arcs[arc]["previous"], arcs[arc]["next"]
        if previous == NONE:
            graph.vertices[arcs[arc ^ 1]["head"]]["first"] = following
        else:
            arcs[previous]["next"] = following
        if following != NONE:
            arcs[following]["previous"] = previous
    bucket = bucket_of(graph, arcs[2 * pair + 1]["head"], arcs[2 * pair]["head"])
    before = graph.buckets[bucket]
    if before == pair:
        graph.buckets[bucket] = pairs[pair]["chain"]
    else:
        while pairs[before]["chain"] != pair:
            before = pairs[before]["chain"]
        pairs[before]["chain"] = pairs[pair]["chain"]
    pairs[pair]["chain"], totals["free"] = totals["free"], pair
    totals["pairs"] -= 1


@helper
def capacity(graph: LinkedGraph, count: int) -> int:
    totals = graph.totals[0]
    return max(min((count + totals["halved"]) >> totals["halved"], totals["most"]), 0)


@helper
def set_room(graph: LinkedGraph, pair: int, room: int) -> None:
    graph.arcs[2 * pair]["room"] = graph.arcs[2 * pair + 1]["room"] = room


@helper
def set_count(graph: LinkedGraph, pair: int, count: int) -> None:
    """A pair whose count is 0 is removed."""
    totals, record = graph.totals[0], graph.pairs[pair]
    unloaded_group = graph.vertices[graph.arcs[2 * pair]["head"]]["unloaded_group"]
    has_no_more = (
        unloaded_group == NONE or unloaded_group != graph.vertices[graph.arcs[2 * pair + 1]["head"]]["unloaded_group"]
    )
    was_repeated = totals["repeated"] > 0
    for each, sign in ((wide(record["count"]), -1), (count, 1)):
        totals["repeated"] += sign * (each > 1 + totals["halved"])
        totals["impossible"] += sign * (each > totals["most_count"] or (each < 0 and has_no_more))
    totals["touches"] += was_repeated != (totals["repeated"] > 0)
    record["count"] = count
    set_room(graph, pair, capacity(graph, count))
    if count <= 0:
        totals["kept"] -= record["kept"]
        record["kept"], record["bridge"], record["proof"] = False, False, 0
    if count == 0:
        _remove_pair(graph, pair)


@helper
def keep(graph: LinkedGraph, pair: int) -> None:
    graph.totals[0]["kept"] += not graph.pairs[pair]["kept"]
    graph.pairs[pair]["kept"] = True


@helper
def fresh_name(graph: LinkedGraph) -> int:
    """For a component or a safe group. Later names are larger."""
    graph.totals[0]["names"] += 1
    return graph.totals[0]["names"]  # type: ignore[no-any-return]


@helper
def notes(graph: LinkedGraph, u: int, v: int, sign: int) -> None:
    """The bridge u - v, or with u = v the cut vertex, has come or gone. One update never does both."""
    totals = graph.totals[0]
    graph.scratch[EVENT_U, totals["events"]], graph.scratch[EVENT_V, totals["events"]] = u, v
    totals["events"] += 1
    totals["event_sign"] = sign


@helper
def set_bridge(graph: LinkedGraph, pair: int, sign: int) -> None:
    graph.pairs[pair]["bridge"] = sign > 0
    graph.totals[0]["pieces"] += sign
    notes(graph, graph.arcs[2 * pair + 1]["head"], graph.arcs[2 * pair]["head"], sign)


@helper
def add_to_blocks(graph: LinkedGraph, x: int, sign: int) -> None:
    """A cut vertex is one that is in two blocks or more."""
    before = graph.vertices[x]["blocks"]
    graph.vertices[x]["blocks"] = before + sign
    if max(before, before + sign) == 2:
        notes(graph, x, x, sign)
