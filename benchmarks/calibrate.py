"""How often the tuned tables fail: python benchmarks/calibrate.py [decodes | questions | separators].

A decode folds one cut into the product's own tables under a fresh salt, and peels it. It fails if that
yields fewer than k edges, or than the whole cut. It is wrong if it yields an edge that is not there, or
calls the cut exhausted when it is not.
"""

import argparse
import itertools
import math
import sys
from collections import Counter

import numba
import numpy as np

import cutsketch as cs
from cutsketch.base.edges import Edges
from cutsketch.base.hashing import token
from cutsketch.base.memory.resources import Resources
from cutsketch.sketch.boundary import EXHAUSTED, Directory, Sums, fold_edges, peel_groups
from cutsketch.sketch.cells import LANES, TAG_MASK
from cutsketch.sketch.shapes import Shape, shape_with_moments, tuned_shape

KS = (1, 2, 3, 4, 8, 16, 32, 64)
LEVELS = 12  # Deeper ones stay empty at these sizes.


@numba.njit(nogil=True)
def decode_many(k, size, columns, width, first_salt, trials):
    """The cut is a star: vertex 0 is inside. Also count the close calls, which are common enough to rank sizes."""
    ids, group, depth = np.arange(size + 1), np.full(size + 1, -1, np.int32), np.full(size + 1, LEVELS, np.uint8)
    group[0] = 0
    cut = Edges(np.zeros(size, np.int32), np.arange(1, size + 1).astype(np.int32), np.ones(size, np.int64))
    room = LEVELS * columns * width
    sums = Sums(0, np.array([0, LEVELS]), np.zeros(room * LANES, np.uint32), np.zeros(1, np.uint64))
    found = Edges(np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room, np.int64))
    keys, status, failed, wrong, close = np.empty(size + 1, np.uint64), np.empty(1, np.uint8), 0, 0, 0
    comfortable = k + columns * width // 7
    for salt in range(first_salt, first_salt + trials):
        shape = Shape(columns, width, np.int64(token(salt, 0)), LEVELS)
        for x in range(size + 1):
            keys[x] = (token(x, shape.salt) & TAG_MASK) << np.uint64(32) | np.uint64(x)
        keys.sort()
        directory = Directory(keys >> np.uint64(32), (keys & np.uint64(0xFFFFFFFF)).astype(np.int64))
        sums.cells[:], sums.fingerprints[:] = 0, 0
        fold_edges(sums, cut, 1, group, depth, ids, shape)
        count = peel_groups(sums, group, directory, ids, shape, comfortable, found, status)
        close += count < min(comfortable, size)
        failed += count < min(k, size)
        wrong += (
            (status[0] == EXHAUSTED) != (count == size)
            or (found.u[:count] != 0).any()
            or (found.weight[:count] != 1).any()
        )
    return failed, wrong, close


def upper_bound(failures, trials):
    """The one-sided 95% Poisson bound on a rate."""
    mean = failures + 1.0
    while sum(math.exp(i * math.log(mean) - mean - math.lgamma(i + 1)) for i in range(failures + 1)) > 0.05:
        mean *= 1.005
    return mean / trials


def decodes(scale):
    """Sweep the cut sizes, then dwell on the two that are most at risk, with fresh salts."""
    resources, total, salts = Resources(), Counter(), itertools.count(0, 1 << 32)

    def run(k, size, trials):
        share, firsts = math.ceil(trials * scale / resources.threads), [next(salts) for _ in range(resources.threads)]
        counts = resources.map(lambda first: decode_many(k, size, *tuned_shape(k)[:2], first, share), firsts)
        tally = Counter(dict(zip(("failed", "wrong", "close"), np.sum(counts, axis=0).tolist(), strict=True)))
        tally["decodes"] = share * len(firsts)
        total.update(tally)
        return tally

    def cell(tally):
        return f"{tally['failed']} of {tally['decodes']:,}"

    print(
        "| k | cells in a table | failed, over all cut sizes | failed, at k + 1 edges | 95% bound "
        "| edges that just overflow | failed, at that size | 95% bound |"
    )
    for k in KS:
        cells = tuned_shape(k).cells
        overflowing = [round(cells * load) for load in (0.6, 0.8, 0.85, 0.9, 0.95, 1, 1.1, 1.3, 2, 3.5, 3.8, 4.2)]
        sweep = {size: run(k, size, 30_000) for size in sorted({1, 2, 3, k, k + 1, k + 2, 2 * k, 4 * k, *overflowing})}
        worst = max(overflowing, key=lambda size: (sweep[size]["failed"], sweep[size]["close"]))
        # Two edges that share all their cells cost the most where none can be spared.
        small, large = run(k, k + 1, 4e7 if k == 1 else 1.2e7), run(k, worst, 3.1e6)
        bounds = [f"{upper_bound(each['failed'], each['decodes']):.1e}" for each in (small, large)]
        row = (k, cells, cell(sum(sweep.values(), Counter())), cell(small), bounds[0], worst, cell(large), bounds[1])
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print(f"{total['decodes']:,} decodes, {total['failed']} failed, {total['wrong']} wrong")
    return total["wrong"]


def clique(first, size):
    return np.array(np.triu_indices(size, 1)) + first


def hard_families(k, rng):
    """Each family as its edges, the edges that are then deleted, and its edge connectivity."""
    nothing, size, n = np.empty((2, 0), np.int64), k + 3, 120
    yield "long cycle", np.array([np.arange(n), (np.arange(n) + 1) % n]), nothing, 2
    yield "K(k, n)", np.array(np.divmod(np.arange(k * n), n)) + np.array([[n], [0]]), nothing, k
    dense = clique(0, 50)
    yield "dense, deleted to a path", dense, dense[:, dense[1] - dense[0] > 1], 1
    for name, links, joints in (("path of cliques", max(k - 1, 1), 4), ("ring of cliques", (k + 1) // 2, 5)):
        joins = [np.array([np.arange(links) + c * size, np.arange(links) + (c + 1) % 5 * size]) for c in range(joints)]
        yield name, np.hstack([clique(c * size, size) for c in range(5)] + joins), nothing, links * (joints - 3)
    # Two halves joined by a cut that only just overflows a table, with one vertex of degree k - 1 besides.
    cut = round(0.95 * tuned_shape(k).cells)
    size = max(k + 3, math.isqrt(2 * cut))
    across = np.array(np.divmod(rng.choice(size * size, cut, replace=False), size)) + np.array([[0], [size]])
    weak = np.array([np.full(max(k - 1, 1), 2 * size), np.arange(max(k - 1, 1))])
    yield "overflowing cut", np.hstack([clique(0, size), clique(size, size), across, weak]), nothing, max(k - 1, 1)


def questions(scale):
    rng, outcomes = np.random.default_rng(1), Counter()
    for seed, k in enumerate(KS * math.ceil(250 * scale)):
        for name, edges, deleted, connectivity in hard_families(k, rng):
            sketch = cs.EdgeSketch(k, seed, "sketch", threads=1)
            sketch.update(*edges)
            _ = sketch.sketch_bytes  # Folds the insertions, so that the deletions meet them in the tables.
            sketch.update(*deleted, -1)
            outcomes[name, outcome_of(sketch.edge_connectivity, connectivity, k)] += 1
    return report(outcomes)


def outcome_of(ask, connectivity, k):
    try:
        return "right" if ask().connectivity == (connectivity if connectivity < k else None) else "wrong"
    except cs.Undecided:
        return "undecided"


def report(outcomes):
    for (name, outcome), count in outcomes.items():
        print(f"{name}: {count:,} {outcome}")
    print(f"{outcomes.total():,} questions")
    return any(outcome == "wrong" for _, outcome in outcomes)


def hidden_families(k, rng):
    """Each family as its edges and its vertex connectivity, up to k. A hub has more edges than a table gives up."""
    cells = shape_with_moments(k, 0).cells
    size = max(cells, 3 * k)

    def knots(hubs, count=2):
        """Cliques of their own vertices, from k on, and all the hubs."""
        members = [np.append(np.arange(hubs), np.arange(size) + k + i * size) for i in range(count)]
        return np.hstack([each[clique(0, len(each))] for each in members])

    def matching(edges):
        return np.array([rng.choice(size, edges, replace=False) + k + side * size for side in (0, 1)])

    yield "k - 1 hubs", knots(k - 1, 3), k - 1
    yield "k - 1 hubs and an edge", np.hstack([knots(k - 1), matching(1)]), k
    yield "k - 1 hubs and two edges", np.hstack([knots(k - 1), matching(2)]), k
    yield "a hub and k - 2 edges", np.hstack([knots(1), matching(k - 2)]), k - 1
    yield "a hub and edges that just overflow", np.hstack([knots(1), matching(size)]), k
    leaves = np.arange(4 * size) + size + k
    yield "leaves on a knot", np.hstack([knots(k, 1), [np.tile(np.arange(k), len(leaves)), leaves.repeat(k)]]), k
    step = size - (k - 1)
    yield "path of cliques", np.hstack([clique(i * step, size) for i in range(4)]), k - 1


def separators(scale):
    """Questions to vertex sketches. Larger k get fewer, since their tables and so their graphs are larger."""
    rng, outcomes = np.random.default_rng(1), Counter()
    rounds = {2: 3000, 3: 3000, 4: 3000, 5: 500, 8: 300, 16: 30, 32: 3}
    for seed, k in enumerate(k for k, count in rounds.items() for _ in range(math.ceil(count * scale))):
        for name, edges, connectivity in hidden_families(k, rng):
            sketch = cs.VertexSketch(k, seed, "sketch", threads=1)
            sketch.update(*edges)
            outcomes[name, outcome_of(sketch.vertex_connectivity, connectivity, k)] += 1
    return report(outcomes)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["decodes", "questions", "separators"])
    parser.add_argument("--scale", type=float, default=1, help="multiplies the number of trials")
    arguments = parser.parse_args()
    wrong = [
        part(arguments.scale) for part in (decodes, questions, separators) if arguments.part in (None, part.__name__)
    ]
    sys.exit(any(wrong))
