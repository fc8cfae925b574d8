"""How often one 2-out contraction keeps a minimum cut, beside the bound 2^(-8 lambda / d_min)."""

import numpy as np

import cutsketch as cs
from cutsketch.base.edges import Edges
from cutsketch.base.memory.resources import Resources
from cutsketch.graph.adjacency import degrees
from cutsketch.summaries.mincut.pools import Reservoir, one_contraction

SIZE, TRIALS = 101, 40_000


def two_cliques(value, shape):
    """Cut edges that are spread out, that crowd onto two vertices, or that join two pairs of vertices."""
    u, v = np.triu_indices(SIZE, 1)
    links = np.arange(value)
    ends = {"spread": (links, links), "crowded": (links % 2, links), "parallel": (links % 2, links % 2)}[shape]
    u, v = np.concatenate([u, u + SIZE, ends[0]]), np.concatenate([v, v + SIZE, ends[1] + SIZE])
    keep = np.ones(len(u), bool)
    for x in {"spread": [], "crowded": [0, 1], "parallel": [0, 1, SIZE, SIZE + 1]}[shape]:
        # The vertices on the cut give up inner edges, so that the cut is as large a share of theirs as can be.
        inner = np.flatnonzero(((u == x) | (v == x))[:-value] & (v % SIZE > 1)[:-value])
        keep[inner[:: -1 if x % 2 else 1][: value // 2]] = False
    return Edges(u[keep].astype(np.int32), v[keep].astype(np.int32), np.ones(keep.sum(), np.int64))


def keeps_the_cut(edges, seed):
    reservoir = Reservoir(2 * TRIALS, seed, Resources())
    reservoir.add([edges], 2 * SIZE)
    pools = reservoir.pools(2 * SIZE)
    parts = (one_contraction(pools, seed, repetition, own_slots=True).part for repetition in range(TRIALS))
    return sum(part[:SIZE].max() < part[SIZE:].min() for part in parts) / TRIALS


if __name__ == "__main__":
    print("| lambda / d_min | bound | spread | crowded | parallel |")
    for value in (10, 30, 50, 70, 90, 98):
        graphs = [two_cliques(value, shape) for shape in ("spread", "crowded", "parallel")]
        assert all(cs.minimum_cut(np.column_stack(edges[:2])).value == value for edges in graphs)
        ratio = value / min(degrees(2 * SIZE, edges).min() for edges in graphs)
        measured = " | ".join(f"{keeps_the_cut(edges, value):.4f}" for edges in graphs)
        print(f"| {ratio:.2f} | {2 ** (-8 * ratio):.4f} | {measured} |", flush=True)
