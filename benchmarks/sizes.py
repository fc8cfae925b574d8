"""What each summary really holds: python benchmarks/sizes.py [memory | vertex | sublinear | messages]."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import HERE, MIB

import cutsketch as cs
from cutsketch.base.memory.resources import Resources
from cutsketch.base.settings import Settings
from cutsketch.storage.examples import generate
from cutsketch.summaries.linear.samples import Sampling
from cutsketch.summaries.linear.vertex import break_even_degree, sketched_vertex_bytes


def stream(folder, name, **sizes):
    with open(path := Path(folder, f"{name}.bin"), "wb") as file:
        file.writelines(generate(name, path, 1, Resources(), **sizes))
    return path


def memory(folder):
    """Draw docs/memory.png. The k forests are k times the measured one."""
    from matplotlib.figure import Figure

    path, n, degree, ks = stream(folder, "dense13"), 1 << 13, 2048, [1, 2, 4, 8, 16, 32, 64]

    def measured(k, method):
        sketch = cs.EdgeSketch(k, method=method, max_vertices=n)
        sketch.read(path)
        return sketch.sketch_bytes / MIB

    paper = [measured(k, "paper") for k in ks]
    curves = {
        "k separate AGM forests": [k * paper[0] for k in ks],
        "--method paper": paper,
        "plain edge list": [8 * n * degree / 2 / MIB] * len(ks),
        "--method auto": [measured(k, "auto") for k in ks],
    }
    figure = Figure(figsize=(7.5, 4.4), dpi=110, layout="constrained")
    axes = figure.subplots()
    for name, sizes in curves.items():
        print(f"| {name} |", " | ".join(f"{size:,.0f}" for size in sizes), "|")
        axes.loglog(ks, sizes, "--" if name == "plain edge list" else "o-", label=name)
    axes.set(xlabel="k", ylabel="MiB", title=f"Memory for {n:,} vertices of degree {degree:,}")
    axes.set_xticks(ks, map(str, ks))
    axes.tick_params(axis="x", which="minor", bottom=False)
    axes.legend()
    figure.savefig(HERE.parent / "docs" / "memory.png")


def hub_row_bytes(degree, seed):
    sketch = cs.EdgeSketch(seed=seed)
    sketch.update(np.zeros(degree, int), np.arange(degree) + 1)
    sketch.components()
    rows = sketch._state.summary.rows
    return int(rows.depth()[0]) * rows.shape.table_bytes + 8 * rows.lengths()[0]


def vertex(folder):
    """One sample's row is measured, at the degree that the break-even vertex has there."""
    print("| k | samples | a vertex is in | break-even degree | its list, MiB | its rows, MiB | the paper's samples |")
    for k in (1, 2, 3, 4, 8):
        sampling, paper = (Sampling.of(Settings("vertex", k, method=method)) for method in ("sketch", "paper"))
        degree = break_even_degree(sampling)
        row = np.mean([hub_row_bytes(int(degree * sampling.rate), seed) for seed in range(4)])
        held = row * sampling.nodes_per_vertex + sketched_vertex_bytes(0, sampling, 1)
        counts = (sampling.samples, round(sampling.nodes_per_vertex), degree)
        row = [
            k,
            *(f"{count:,}" for count in counts),
            f"{8 * degree / MIB:.3g}",
            f"{held / MIB:.3g}",
            f"{paper.samples:,}",
        ]
        print("|", " | ".join(map(str, row)), "|")


def sublinear(folder):
    print("| n | components | " + " | ".join(f"epsilon {epsilon}" for epsilon in (0.05, 0.1, 0.25, 0.5)) + " |")
    for n in (10**3, 10**4, 10**5, 10**6, 10**7):
        path = stream(folder, "islands", vertices=n)
        whole = cs.components(path, passes=1).sketch_bytes
        answers = [cs.estimate_components(path, epsilon) for epsilon in (0.05, 0.1, 0.25, 0.5)]
        cells = (f"{each.sketch_bytes / whole:.1%} (rate {each.sample_rate:.2g})" for each in answers)
        print(f"| {n:,} | {whole / MIB:.2f} MiB | {' | '.join(cells)} |", flush=True)
    for name, k in (
        ("connected", None),
        ("eulerian", None),
        ("edge-connected", 3),
        ("vertex-connected", 3),
        ("acyclic", None),
        ("planar-bipartite", None),
    ):
        answers = [cs.property_test(path, name, epsilon, k=k) for epsilon in (0.25, 0.5)]
        cells = (f"{each.sketch_bytes / whole:.1%} (rate {each.sample_rate:.2g})" for each in answers)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def messages(folder):
    print("| degree | auto, k = 4 | sketch | paper |")
    for degree in (10, 1000, 100_000):
        sizes = (
            len(cs.vertex_message(-1, np.arange(degree), 4, method=method)) for method in ("auto", "sketch", "paper")
        )
        print(f"| {degree:,} |", " | ".join(f"{size:,}" for size in sizes), "|")


if __name__ == "__main__":
    for part in sys.argv[1:] or ["memory", "vertex", "sublinear", "messages"]:
        with tempfile.TemporaryDirectory() as folder:
            {each.__name__: each for each in (memory, vertex, sublinear, messages)}[part](folder)
