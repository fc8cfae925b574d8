"""Families of graphs that are hard in different ways. Each gives about n vertices' edges, as two arrays."""

import itertools
import math

import numpy as np


def _joined(*parts):
    return tuple(np.concatenate([np.ravel(ends) for ends in side]) for side in zip(*parts, strict=True))


def _to(ends, hub):
    return np.broadcast_arrays(ends, hub)


def _cliques(n, size=4):
    """Each row of the table is a clique."""
    site = np.arange(n // size * size).reshape(-1, size)
    return site, [(site[:, a], site[:, b]) for a, b in itertools.combinations(range(size), 2)]


def circulant(n, k):
    x = np.arange(n)
    return _joined(*((x, (x + step) % n) for step in range(1, k // 2 + 1)))


def ring_of_layers(n, k):
    """Each layer is fully joined to the next, and no two neighbours of a vertex are adjacent."""
    layer = np.arange(n // (k // 2) * (k // 2)).reshape(-1, k // 2)
    return _joined(np.broadcast_arrays(layer[:, :, None], np.roll(layer, 1, 0)[:, None, :]))


def worn_ring(n):
    u, v = circulant(n, 8)
    kept = np.random.default_rng(1).random(len(u)) < 0.7
    return u[kept], v[kept]


def cycle(n):
    return circulant(n, 2)


def circular_ladder(n):
    x = np.arange(n)
    return _joined((x, (x + 2) % n), (x[::2], x[1::2]))


def grid(n):
    x = np.arange(math.isqrt(n) ** 2).reshape(math.isqrt(n), -1)
    return _joined((x[1:], x[:-1]), (x[:, 1:], x[:, :-1]))


def torus(n):
    x = np.arange(math.isqrt(n) ** 2).reshape(math.isqrt(n), -1)
    return _joined((x, np.roll(x, 1, 0)), (x, np.roll(x, 1, 1)))


def tube(n):
    """A torus that is six vertices wide."""
    x = np.arange(n // 6 * 6).reshape(-1, 6)
    return _joined((x, np.roll(x, 1, 0)), (x, np.roll(x, 1, 1)))


def random_regular(n, degree=8):
    from cutsketch.storage.examples import regular

    records = regular(np.random.default_rng(1), n, degree)
    return records["u"].astype(np.int64), records["v"].astype(np.int64)


def wheel(n):
    return _joined(cycle(n), _to(np.arange(n), n))


def wheel_with_two_hubs(n):
    return _joined(wheel(n), _to(np.arange(n), n + 1))


def leaves_and_spines(n):
    return _joined(*(_to(np.arange(n), n + spine) for spine in range(4)))


def dual_homed_sites(n):
    site, inside = _cliques(n)
    return _joined(*inside, _to(site[:, 0], site.size), _to(site[:, 1], site.size + 1))


def sites_on_a_core(n):
    """As many sites as each has vertices, with two links each to a core in which no degree stands out."""
    size = math.isqrt(n)
    site = np.arange(size * size).reshape(size, size)
    inside = [(site, np.roll(site, step, 1)) for step in (1, 2, 3)]
    return _joined(*inside, *((site[1:, end], np.roll(site[0], 7 * end)[1:]) for end in (0, 1)))


def ring_of_blocks(n):
    site, inside = _cliques(n)
    return _joined(*inside, (site[:, 0], np.roll(site[:, 1], 1)))


def ring_of_double_links(n):
    site, inside = _cliques(n)
    return _joined(*inside, (site[:, :2], np.roll(site[:, 2:], 1, 0)))


def chain_of_blocks(n):
    site, inside = _cliques(n, 5)
    return _joined(*inside, (site[1:, :2], site[:-1, 2:4]))


def star_of_chains(n):
    site, inside = _cliques(n, 5)
    later = np.arange(1, len(site))
    earlier = np.maximum(later - math.isqrt(len(site)), 0)
    return _joined(*inside, (site[later, :2], site[earlier, 2:4]))


def tree_of_blocks(n):
    site, inside = _cliques(n, 5)
    later = np.arange(1, len(site))
    return _joined(*inside, (site[later, :3], site[(later - 1) // 2, 2:]))


def power_law(n):
    """Each vertex has four links to earlier ones, most of them to the very first."""
    later = np.arange(1, n).repeat(4)
    return later, (later * np.random.default_rng(1).random(len(later)) ** 3).astype(np.int64)


def shuffled(u, v):
    """So that neither the order of the edges nor the numbers of the vertices give the shape away."""
    rng = np.random.default_rng(1)
    number, order = rng.permutation(max(u.max(), v.max()) + 1), rng.permutation(len(u))
    return number[u[order]], number[v[order]]
