"""A small graph with the same separators below k, in which a few vertices stand for each core."""

import numpy as np

from cutsketch.base.arrays import positions_in_runs
from cutsketch.base.edges import Edges, join
from cutsketch.base.jit import Array
from cutsketch.graph.adjacency import distinct


def skeleton(n: int, edges: Edges, core: Array, k: int) -> tuple[Array, Edges]:
    """The vertices that stay, and edges between their positions. No k - 1 vertices may split a core.

    A core keeps k leaders, and the members that have edges out of it. Each of those is joined to all its leaders, and
    so is any other vertex with k neighbours in the core. A vertex that goes is always on the side of its leaders.
    """
    by_core, sizes = core.argsort(kind="stable").astype(np.int32), np.bincount(core)
    first = sizes.cumsum() - sizes
    across = edges.crossing(core)
    near, far = np.append(across.u, across.v).astype(np.int64), np.append(across.v, across.u)
    keys, key_of_end, neighbours = np.unique(near * n + core[far], return_inverse=True, return_counts=True)
    guests, hosts = np.divmod(keys[neighbours >= k], n)
    u_is_a_guest, v_is_a_guest = (neighbours >= k)[key_of_end].reshape(2, -1)
    across = across.select(~u_is_a_guest & ~v_is_a_guest)

    stays = np.zeros(n, np.bool_)
    stays[by_core[np.arange(n) - first[core[by_core]] < k]] = True
    stays[across.u] = stays[across.v] = stays[guests] = True
    vertices = np.flatnonzero(stays)
    members, cores = np.append(vertices, guests).astype(np.int32), np.append(core[vertices], hosts)
    leaders = np.minimum(sizes[cores], k)
    at = positions_in_runs(first[cores], leaders)
    ties = Edges(members.repeat(leaders), by_core[at], np.ones(len(at), np.int64))
    return vertices, distinct(len(vertices), join([across, ties.select(ties.u != ties.v)]).among(stays))
