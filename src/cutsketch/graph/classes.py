"""The classes of vertices that k edge-disjoint paths join.

This is the Gomory-Hu recursion, cut off at k. A round picks a root in each piece and settles every vertex
that is k-connected to it. Each small cut met on the way becomes a piece of the next round, with one extra
vertex that stands for everything outside.

A root in a corner splits off only that corner. The middle of a spanning tree halves a chain. Where that has not
shrunk the largest piece, the next root is the vertex that the piece was found from, which is a hub's.
"""

import numpy as np

from cutsketch.base.edges import Edges, join
from cutsketch.base.jit import Array, kernel
from cutsketch.graph.adjacency import adjacency, combine, degrees
from cutsketch.graph.blocks import bridge_splits
from cutsketch.graph.flow import Network, network, push, settle
from cutsketch.graph.forest import Partition, components, partition_by
from cutsketch.graph.scan import contract_connected
from cutsketch.graph.search import NONE, SearchTree, search_tree
from cutsketch.graph.turns import Turns, next_turn, turns

_WELL_SPLIT = 2 / 3


def edge_classes(n: int, edges: Edges, k: int) -> Partition:
    if k == 1:
        return components(n, edges)
    if k == 2:
        return components(n, edges.select(np.delete(np.arange(edges.size), bridge_splits(n, edges).at)))
    merged, edges = contract_connected(n, edges, k)
    leader = np.arange(merged.parts)
    # In depth-first order, neighbours tend to be near each other in memory.
    original = search_tree(adjacency(merged.parts, edges)).order  # NONE for a vertex that only carries flow.
    edges = edges.renumbered(original.argsort().astype(np.int32))
    edges = edges.select(np.minimum(edges.u, edges.v).argsort())
    rng, founders, largest, poor_rounds = np.random.default_rng(n), None, merged.parts, 0
    while edges.size:
        size = len(original)
        asking = (original != NONE) & (degrees(size, edges) >= k)
        net, shuffled = network(size, edges), rng.permutation(size)
        starts = [shuffled[asking[shuffled]], shuffled]
        tree = search_tree(net.graph, np.concatenate(starts if founders is None else [founders, *starts]))
        root, piece = np.empty(size, np.int64), np.full(size, NONE)
        _choose_roots(tree, asking, founders is None, np.ones(size, np.int64), root)
        settle(net, root)
        _split(net, turns(net.graph, tree.order, asking & (root != np.arange(size))), k, piece)
        settled = asking & (piece == NONE)
        leader[original[settled]] = original[root[settled]]
        original, edges, found_from = _next_round(np.where(asking, original, NONE), edges, piece)
        largest, before = int(np.bincount(piece[piece != NONE]).max(initial=0)), largest
        poor_rounds = poor_rounds + 1 if largest > _WELL_SPLIT * before else 0
        # Rounds 3, 7, 15 and so on of a poor run go back to the middle, so that no chain is peeled link by link.
        is_the_middles_turn = poor_rounds != 1 and (poor_rounds + 1).bit_count() == 1
        founders = None if is_the_middles_turn else found_from
    return merged.then(partition_by(leader))


def _next_round(original: Array, edges: Edges, piece: Array) -> tuple[Array, Edges, Array]:
    """Set apart the pieces that still have two vertices to classify. Also give the vertex that each is named after."""
    size = len(piece)
    open_piece = np.bincount(piece[(piece != NONE) & (original != NONE)], minlength=size) > 1
    stays = (piece != NONE) & open_piece[piece]
    new_number = (stays.cumsum() - 1).astype(np.int32)
    outside = (stays.sum() + open_piece.cumsum() - 1).astype(np.int32)[piece]

    inner = piece[edges.u] == piece[edges.v]
    parts = [edges.select(inner & stays[edges.u]).renumbered(new_number)]
    for end in (edges.u, edges.v):
        leaving = ~inner & stays[end]
        parts.append(Edges(new_number[end[leaving]], outside[end[leaving]], edges.weight[leaving]))
    original = np.concatenate([original[stays], np.full(open_piece.sum(), NONE)])
    return original, combine(len(original), join(parts)), new_number[open_piece]


@kernel
def _choose_roots(tree: SearchTree, asking: Array, in_the_middle: bool, below: Array, root: Array) -> None:
    """For each vertex, one of its tree: the top, or the deepest asking one that has over half of the tree below it."""
    order, parent, _ = tree
    for i in range(len(order) - 1, -1, -1):
        if parent[order[i]] != NONE:
            below[parent[order[i]]] += below[order[i]]
    start = 0
    while start < len(order):
        chosen, members = order[start], order[start : start + below[order[start]]]
        for x in members:
            if in_the_middle and asking[x] and 2 * below[x] > len(members):
                chosen = x
        for x in members:
            root[x] = chosen
        start += len(members)


@kernel
def _split(net: Network, order: Turns, k: int, piece: Array) -> None:
    x = next_turn(order, 0)
    while x != NONE:
        reached, work = push(net, x, k)
        # Least sides are nested or disjoint, so a later one swallows the earlier ones that it meets.
        for i in range(reached):
            piece[net.queue[i]], order.waiting[net.queue[i]] = x, False
        x = next_turn(order, work)
