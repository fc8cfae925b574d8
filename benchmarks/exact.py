"""The exact algorithms on a million vertices, on the families that are hardest for them: exact.py [SUITE...]."""

import statistics
import struct
import time

import numpy as np
import shapes
from harness import answers_within, ours, race, run_suites, script, suite_parser, target

from cutsketch.base.edges import Edges
from cutsketch.base.jit import compile_from_now_on
from cutsketch.graph.adjacency import combine
from cutsketch.graph.classes import edge_classes
from cutsketch.graph.mincut import minimum_cut
from cutsketch.graph.separators import minimum_separator
from cutsketch.readers.formats.binary import RECORD

# Each is exactly k-connected.
FAMILIES = {shapes.cycle: 2, shapes.circular_ladder: 3, shapes.torus: 4, shapes.random_regular: 8}
VERTICES = 10**6
WAIT_SECONDS = 60


class Exact:
    def __init__(self, arguments):
        self.work, self.runs = arguments.work, arguments.runs

    def viecut(self):
        """Whole processes."""
        for family, k in FAMILIES.items():
            name, path = family.__name__, self._written(family)
            cut = ours(f"mincut, {name}", "mincut", path, expect=f"minimum cut is {k};")
            peer = script(f"VieCut, {name}", "peers.py", "viecut", path, expect=f"answer {k}\n")
            if answers_within(peer, WAIT_SECONDS):
                race([cut, peer], self.runs)
                target("time over VieCut", cut.seconds / peer.seconds, at_most=1)
            else:
                race([cut], self.runs)

    def algorithms(self):
        """Seconds in this process: the minimum cut, the k-edge classes, and the vertex connectivity."""
        compile_from_now_on()
        for family, k in FAMILIES.items():
            small, large = _graph(family, 400), _graph(family, VERTICES)
            for algorithm in (minimum_cut, edge_classes, minimum_separator):
                algorithm(*small, k)
                seconds = statistics.median(_seconds(algorithm, *large, k) for _ in range(self.runs))
                print(f"  {family.__name__}, {algorithm.__name__}: {seconds:.1f} s", flush=True)

    def _written(self, family):
        if not (path := self.work / f"{family.__name__}.bin").exists():
            u, v = shapes.shuffled(*family(VERTICES))
            records = np.zeros(len(u), RECORD)
            records["u"], records["v"] = u, v
            path.write_bytes(struct.pack("<IQ", VERTICES, len(u)) + records.tobytes())
        return path


def _graph(family, n):
    u, v = (ends.astype(np.int32) for ends in shapes.shuffled(*family(n)))
    return n, combine(n, Edges(u, v, np.ones(len(u), np.int64)))


def _seconds(algorithm, *arguments):
    start = time.perf_counter()
    algorithm(*arguments)
    return time.perf_counter() - start


if __name__ == "__main__":
    run_suites(suite_parser(__doc__, Exact), Exact)
