"""A little of every kind of work, on made-up inputs, so that each kernel is compiled for the types it will meet."""

import json
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

import cutsketch as cs
from cutsketch.base.edges import no_edges
from cutsketch.base.jit import compile_from_now_on
from cutsketch.base.settings import Method
from cutsketch.readers.formats.binary import HEADER, RECORD
from cutsketch.storage.examples import planted, regular
from cutsketch.summaries.filter.pair_filter import PairFilter
from cutsketch.updates.labels.names import fields_of
from cutsketch.updates.labels.order import by_bytes

_METHODS: tuple[Method, ...] = ("auto", "sketch", "paper")
_LOG = [
    ("2026-03-02", f"06:0{i}", "down" if i == 7 else "up", f"r{i % 4}", f"r{(i + 1) % 4}", i / 10) for i in range(8)
]
_LOG_COLUMNS = ("date", "time", "event", "source", "target", "score")


def warm_up() -> Iterator[str]:
    """Yield the name of each part before it runs."""
    compile_from_now_on()
    parts: dict[str, Callable[[Path], None]] = {
        "readers": _read,
        "sketches": _sketch,
        "the filter": _filter,
        "minimum cuts": _cut,
        "estimates and tests": _sample,
        "answers between updates": _watch,
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, part in parts.items():
            yield name
            part(Path(folder))


def _stream(folder: Path, vertices: int, degree: int, cut: int, churn: float) -> Path:
    """Two halves, and `cut` edges between them."""
    return _written(folder, vertices, planted(np.random.default_rng(1), vertices, degree, cut, churn))


def _written(folder: Path, vertices: int, records: np.ndarray) -> Path:
    (path := folder / "stream.bin").write_bytes(HEADER.pack(vertices, len(records)) + records.astype(RECORD).tobytes())
    return path


def _read(folder: Path) -> None:
    for name, delimiter in (("log.txt", " "), ("log.csv", ",")):
        (folder / name).write_text("".join(delimiter.join(map(str, row)) + "\n" for row in (_LOG_COLUMNS, *_LOG)))
        cs.components(folder / name, until="2026-03-03", min_score=0.1)
    rows = (json.dumps(dict(zip(_LOG_COLUMNS, row, strict=True))) + "\n" for row in _LOG)
    (folder / "log.jsonl").write_text("".join(rows))
    cs.verify(cs.bridges(folder / "log.jsonl"), folder / "log.jsonl")
    (folder / "pairs.csv").write_text('source,target,time,score\n1,2,1,0.5\n"2",3,2,0.9\n"3,4,3,1\n3,4,9,0.7\n')
    cs.components(folder / "pairs.csv", sweep=[0.6], skip_bad_lines=True)
    list(cs.watch(folder / "pairs.csv", window=2, skip_bad_lines=True))
    by_bytes(fields_of(["b", "a"]), np.ones(2, np.bool_))  # Only many labels are sorted by a kernel.


def _sketch(folder: Path) -> None:
    stream = _stream(folder, 40, 8, 2, 0.1)
    for method in _METHODS:
        edges = cs.EdgeSketch(3, method=method, max_vertices=40)
        vertices = cs.VertexSketch(2, method=method, max_vertices=40)
        for sketch in (edges, vertices):
            sketch.read(stream)
        cs.from_bytes((edges + edges).to_bytes()).components(), (vertices + vertices).components()
        edges.edge_connectivity(), edges.edge_connectivity(between=(0, 39)), edges.edge_components(), edges.bridges()
        vertices.cut_vertices(), vertices.blocks(), vertices.vertex_connectivity(between=(0, 39))
    hidden = cs.VertexSketch(2, method="sketch")  # The edges of a hub hide all others between two cliques.
    for first in (0, 199):
        hidden.update(*np.array(np.triu_indices(200, 1)) + first)
    hidden.update([0, 1], [138339, 138339])  # Under the default seed these two share all their cells.
    hidden.cut_vertices()
    cs.edge_connectivity(_stream(folder, 1200, 500, 3, 0.01), 2, passes=1)
    forest = cs.EdgeSketch(insert_only=True)  # Only a large graph is grown by union-find.
    forest.read(_stream(folder, 1 << 18, 4, 1, 0))
    forest.insert(0, 1)
    forest.components(), forest.connected(0, 1), forest.edge_connectivity()


def _filter(folder: Path) -> None:
    """A tight cap makes a short stream take the passes of a long one."""
    stream = _stream(folder, 2000, 60, 3, 0.1)
    cs.cut_vertices(stream, memory="2M")
    cs.edge_components(stream, 4, memory="3M"), cs.vertex_connectivity(stream, 4, memory="3M")
    cs.components(_stream(folder, 2000, 900, 0, 0.9), memory="3600K")  # Its churn overflows into a table.
    cs.bridges([("+", 0, 1, 10**6), ("+", 1, 2, 10**6), ("-", 0, 1, 10**6)], weighted=True)
    PairFilter(salt=1).sift(no_edges(), 0, 1, 2)  # Only a very long stream would divide a pass between two stores.


def _cut(folder: Path) -> None:
    for churn in (0, 0.1):
        for method in _METHODS:
            cs.minimum_cut(_stream(folder, 60, 12, 3, churn), method=method, failure_probability=0.5)
    cs.minimum_cut(_written(folder, 200, regular(np.random.default_rng(1), 200, 4)))


def _sample(folder: Path) -> None:
    stream = _stream(folder, 4000, 2, 1, 0.1)
    cs.estimate_components(stream, sample_rate=0.3)
    cs.estimate_mst([("+", 0, 1, 2.0), ("+", 1, 2, 1.0), ("-", 1, 2, 1.0)], sample_rate=0.5, max_weight=2)
    for name in ("connected", "acyclic", "planar-bipartite", "eulerian"):
        cs.property_test(stream, name, sample_rate=0.3)
    cs.property_test(stream, "vertex-connected", k=2, sample_rate=0.3)
    cs.property_test(_stream(folder, 400, 100, 1, 0.1), "acyclic", sample_rate=0.3)


def _watch(folder: Path) -> None:
    stream = _stream(folder, 20, 4, 1, 0.1)
    list(cs.watch(stream, "cut-vertices"))
    sketch = cs.EdgeSketch(method="sketch")
    sketch.update(["a", "b", 10**9], ["b", 10**9, "a"])
    for u, v, _ in sketch.components().forest.edges:
        sketch.connected(u, v)
        sketch.delete(u, v)
        sketch.connected(u, v)
