"""Graphs and streams for the tests, as lists of (u, v, delta)."""

import itertools
import random


def inserts(pairs):
    return [(u, v, 1) for u, v in pairs]


def parse(text):
    """Read cases written as `a-b a-b:3 ~a-b`."""
    updates = []
    for item in text.split():
        pair, _, weight = item.lstrip("~").partition(":")
        u, v = (int(x) if x.isdigit() else x for x in pair.split("-"))
        updates.append((u, v, int(weight or 1) * (-1 if item[0] == "~" else 1)))
    return updates


def clique(vertices):
    return inserts(itertools.combinations(vertices, 2))


def cycle(n):
    return inserts((i, (i + 1) % n) for i in range(n))


def bipartite(left, right):
    return inserts((i, left + j) for i in range(left) for j in range(right))


def chain_of_cliques(cliques, size, links, ring):
    updates = [edge for c in range(cliques) for edge in clique(range(c * size, (c + 1) * size))]
    for c in range(cliques if ring else cliques - 1):
        following = (c + 1) % cliques
        updates += inserts((c * size + i, following * size + size - 1 - i) for i in range(links))
    return updates


def torus(rows, columns):
    cells = list(itertools.product(range(rows), range(columns)))
    steps = [((r, c), to) for r, c in cells for to in (((r + 1) % rows, c), (r, (c + 1) % columns))]
    return inserts((r * columns + c, s * columns + d) for (r, c), (s, d) in steps)


def deleted_to_path(n):
    return clique(range(n)) + [(u, v, -1) for u, v, _ in clique(range(n)) if v != u + 1]


def random_stream(seed, most_vertices=24, deletions=True, most_count=2):
    """A few knots with sparse links between them, repeats and loops; never a count below zero."""
    rng = random.Random(seed)
    n, knots = rng.randint(2, most_vertices), rng.randint(1, 4)
    inside, across = rng.choice([0.15, 0.5, 0.9, 1.0]), rng.choice([0.01, 0.05, 0.2])
    most_count = rng.choice([1, most_count])
    updates = [(x, x, 1) for x in range(n)]
    for u, v in itertools.combinations(range(n), 2):
        if rng.random() < (inside if u % knots == v % knots else across):
            updates.append((u, v, rng.randint(1, most_count)))
    doomed = [tuple(rng.sample(range(n), 2)) for _ in range(rng.randint(1, 3 * n) * deletions)]
    updates += inserts(doomed)
    rng.shuffle(updates)
    return updates + [(v, u, -1) for u, v in doomed]


def columns(updates):
    return [list(column) for column in zip(*updates, strict=True)]


def write_stream(path, updates):
    signed = any(delta < 0 for _, _, delta in updates)
    lines = (f"{('+ ' if delta > 0 else '- ') * signed}{u} {v}\n" * abs(delta) for u, v, delta in updates)
    path.write_text("".join(lines), encoding="utf-8")
    return path


def filled(sketch, updates):
    sketch.update(*columns(updates))
    return sketch


def signed_rows(updates):
    """The updates as a source with an operation column."""
    return [("+" if delta > 0 else "-", u, v) for u, v, delta in updates for _ in range(abs(delta))]


def two_knots(size, links, seed=0, density=1.0):
    rng = random.Random(seed)
    knots = [edge for edge in clique(range(size)) + clique(range(size, 2 * size)) if rng.random() < density]
    return knots + inserts((i // size, size + i % size) for i in rng.sample(range(size * size), links))


def around_hubs(seed, k, size=110):
    """Dense knots that share some of up to k + 1 hubs, with a few more edges anywhere, repeats and deletions.

    A hub has more edges into a knot than one table can give, so they hide any others.
    """
    rng = random.Random(seed)
    hubs, knots = rng.randint(1, k + 1), rng.randint(2, 4)
    n, updates = hubs + knots * size, [(hub, hub, 1) for hub in range(hubs)]
    for first in range(hubs, n, size):
        members, density = range(first, first + size), rng.choice([0.5, 0.9])
        updates += [(u, v, rng.randint(1, 2)) for u, v, _ in clique(members) if rng.random() < density]
        updates += inserts(itertools.product(rng.sample(range(hubs), rng.randint(1, hubs)), members))
    updates += [(*rng.sample(range(n), 2), rng.randint(1, 3)) for _ in range(rng.randint(0, k))]
    doomed = [rng.sample(range(n), 2) for _ in range(500)]
    return updates + inserts(doomed) + [(v, u, -1) for u, v in doomed]


def cliques_sharing(cliques, size, shared, ring=False):
    """Each shares its last vertices with the next."""
    n = cliques * (size - shared) + (0 if ring else shared)
    firsts = range(0, cliques * (size - shared), size - shared)
    return [(u % n, v % n, 1) for first in firsts for u, v, _ in clique(range(first, first + size))]


def tangle(seed):
    """Mostly a forest with a few cycles, so that much hangs on single failures. Labels are mixed for odd seeds."""
    rng = random.Random(seed)
    if seed % 5 == 0:
        return random_stream(seed)
    n = rng.randint(2, 40)
    names = [f"v{x}" if seed % 2 and x % 3 else x - 9 for x in rng.sample(range(99), n)]
    pairs = [(x, rng.randrange(x) if rng.random() < 0.9 else x) for x in range(1, n)]
    pairs += [(x, max(x - rng.randint(1, 4), 0)) for x in rng.sample(range(n), n // 4)]
    rng.shuffle(pairs)
    gone = [(u, v, -1) for u, v in pairs[: seed % 3]]
    return [(names[u], names[v], delta) for u, v, delta in [(u, v, 1) for u, v in pairs] + gone]
