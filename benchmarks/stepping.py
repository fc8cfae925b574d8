"""One contender's steps, timed inside its process once it holds the graph: stepping.py NAME EDGES STEPS.

It prints `step SECONDS`, the mean, and where it asks, `connected COUNT`: how often a step's two ends were.
"""

import sys
import time
from pathlib import Path

import numpy as np


def timed(step, steps):
    start = time.perf_counter()
    count = sum(bool(step(*each)) for each in steps)
    print(f"step {(time.perf_counter() - start) / len(steps):.4g}\nconnected {count}")


def _sketch(edges, k=1):
    import cutsketch

    sketch = cutsketch.EdgeSketch(k)
    sketch.update(*zip(*edges, strict=True))
    return sketch


def connected(edges, steps):
    def step(rises, u, v):
        (sketch.insert if rises else sketch.delete)(u, v)
        return sketch.connected(u, v)

    sketch = _sketch(edges)
    sketch.connected(*edges[0])
    for rises in (False, True):  # These load the kernels, and leave the graph as it was.
        step(rises, *edges[0])
    timed(step, steps)


def connected_by_name(edges, steps):
    name = "router-{}".format
    connected([(name(u), name(v)) for u, v in edges], [(rises, name(u), name(v)) for rises, u, v in steps])


def networkit(edges, steps):
    import networkit
    from networkit.dynamics import GraphEvent

    def step(rises, u, v):
        (graph.addEdge if rises else graph.removeEdge)(u, v)
        components.update(GraphEvent(GraphEvent.EDGE_ADDITION if rises else GraphEvent.EDGE_REMOVAL, u, v, 1.0))
        return components.componentOfNode(u) == components.componentOfNode(v)

    graph = networkit.Graph(1 + max(map(max, edges)))
    for u, v in edges:
        graph.addEdge(u, v)
    components = networkit.components.DynConnectedComponents(graph)
    components.run()
    timed(step, steps)


def fresh_bridges(edges, steps):
    def step(rises, u, v):
        (sketch.insert if rises else sketch.delete)(u, v)
        return sketch.bridges()

    sketch = _sketch(edges, 2)
    sketch.bridges()
    timed(step, steps[:20])


def singles(edges, steps):
    sketch = _sketch(edges[:2])
    sketch.components()
    calls = [
        (sketch.insert if rises else sketch.delete, u, v) for rises, u, v in [*((True, *e) for e in edges), *steps]
    ]
    timed(lambda call, u, v: call(u, v), calls)


if __name__ == "__main__":
    rows = map(str.split, Path(sys.argv[3]).read_text().splitlines())
    globals()[sys.argv[1]](np.loadtxt(sys.argv[2], int).tolist(), [(op == "+", int(u), int(v)) for op, u, v in rows])
