"""How time grows with the job: python benchmarks/growth.py [SUITE...]. It is CPU time in one process, on one thread."""

import functools
import statistics
import time

import numpy as np
import pyarrow as pa
import shapes
from harness import run_suites, suite_parser, target

import cutsketch as cs
from cutsketch.base.jit import compile_from_now_on

FAMILIES = [
    shapes.dual_homed_sites,
    shapes.leaves_and_spines,
    shapes.sites_on_a_core,
    shapes.power_law,
    shapes.wheel,
    shapes.wheel_with_two_hubs,
    shapes.cycle,
    shapes.circular_ladder,
    shapes.worn_ring,
    shapes.ring_of_blocks,
    shapes.ring_of_double_links,
    shapes.chain_of_blocks,
    shapes.star_of_chains,
    shapes.tree_of_blocks,
    shapes.grid,
    shapes.torus,
    shapes.random_regular,
]
WITH_K = (cs.edge_components, cs.edge_connectivity, cs.vertex_connectivity)
QUESTIONS = {each.__name__: each for each in (cs.components, cs.bridges, cs.cut_vertices, cs.blocks, cs.minimum_cut)}
QUESTIONS |= {f"{each.__name__}(k={k})": functools.partial(each, k=k) for each in WITH_K for k in (3, 4, 8)}
QUESTIONS |= {
    "edge_components(k=4), from tables": functools.partial(cs.edge_components, k=4, method="sketch"),
    "estimate_components": cs.estimate_components,
    "property_test": functools.partial(cs.property_test, property="vertex-connected", k=3),
}


def single_updates(count, **settings):
    sketch = cs.EdgeSketch(2, threads=1, **settings)
    for i in range(count):
        sketch.update([i], [i + 1])
    sketch.bridges()


class Growth:
    def __init__(self, arguments):
        self.runs, self.smaller = arguments.runs, arguments.vertices
        compile_from_now_on()

    def _ratio(self, smaller, larger):
        """Of the medians of interleaved runs, with both times as text."""
        smaller()
        times = [[_seconds(job) for job in (smaller, larger)] for _ in range(self.runs)]
        less, more = map(statistics.median, zip(*times, strict=True))
        return more / less, f"{less:.3f} s and {more:.3f} s"

    def _of(self, question, *graphs_and_flags):
        return self._ratio(
            *(
                functools.partial(question, np.stack(shapes.shuffled(*edges), 1), threads=1, **flags)
                for edges, flags in graphs_and_flags
            )
        )

    def vertices(self):
        """Each family's worst question, and any other that misses."""
        for family in FAMILIES:
            graphs = [(edges := family(n), {"vertices": 1 + int(np.max(edges))}) for n in self._sizes()]
            found = sorted(((*self._of(each, *graphs), name) for name, each in QUESTIONS.items()), reverse=True)
            for ratio, times, name in [found[0], *(each for each in found[1:] if each[0] > 20)]:
                target(f"{family.__name__}, {name}, {times}", ratio, at_most=20)

    def capacities(self):
        """Every edge weighs from 1 to 999, and k is near the weight of a thin graph's cross-section."""
        questions = {f"{each.__name__}(k=1500)": functools.partial(each, k=1500) for each in WITH_K[:2]}
        for family in (shapes.tube, shapes.circular_ladder, shapes.torus, shapes.wheel):
            tables = [_weighted(*shapes.shuffled(*family(n))) for n in self._sizes()]
            for name, question in (questions | {"minimum_cut": cs.minimum_cut}).items():
                jobs = (functools.partial(question, table, weighted=True, threads=1) for table in tables)
                ratio, times = self._ratio(*jobs)
                target(f"{family.__name__} with capacities, {name}, {times}", ratio, at_most=20)

    def hard(self):
        """The two jobs that are known to grow too fast."""
        tables = [_weighted(*shapes.shuffled(*shapes.torus(n)), decades=6) for n in self._sizes()]
        jobs = (functools.partial(cs.edge_components, table, 100_000, weighted=True, threads=1) for table in tables)
        ratio, times = self._ratio(*jobs)
        target(f"torus with capacities over six decades, edge_components, {times}", ratio, at_most=20)
        ratio, times = self._of(cs.vertex_connectivity, *((shapes.circulant(2000, k), {"k": k}) for k in (16, 160)))
        target(f"circulant, vertex_connectivity, k = 16 and 160, {times}", ratio, at_most=150)

    def k(self):
        for family in (shapes.circulant, shapes.ring_of_layers, shapes.random_regular):
            for question in WITH_K:
                ratio, times = self._of(question, *((family(2000, k), {"k": k}) for k in (6, 60)))
                target(f"{family.__name__}, {question.__name__}, k = 6 and 60, {times}", ratio, at_most=150)

    def calls(self):
        for settings in ({"insert_only": True}, {}, {"method": "sketch"}):
            ratio, times = self._ratio(*(functools.partial(single_updates, n, **settings) for n in (600, 6000)))
            target(f"600 and 6,000 calls of update, {settings or 'by default'}, {times}", ratio, at_most=20)

    def _sizes(self):
        return self.smaller, 10 * self.smaller


def _weighted(u, v, decades=None):
    rng = np.random.default_rng(1)
    weights = (10 ** rng.uniform(0, decades, len(u))).astype(int) if decades else rng.integers(1, 1000, len(u))
    return pa.table({"source": u, "target": v, "weight": weights})


def _seconds(job):
    start = time.process_time()
    job()
    return time.process_time() - start


def main():
    parser = suite_parser(__doc__, Growth)
    parser.add_argument("--vertices", type=int, default=10_000, help="of the smaller graph")
    run_suites(parser, Growth)


if __name__ == "__main__":
    main()
