"""What each summary really holds: python benchmarks/sizes.py [memory | vertex | sublinear | messages]."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import HERE, MIB

import cutsketch as cs
from cutsketch.base.memory.resources import Resources
from cutsketch.sketch.shapes import shape_with_moments
from cutsketch.storage.examples import generate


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


def vertex(folder):
    """Bytes a vertex, of 8,192."""
    degrees = (256, 1024, 4094)
    paths = [
        stream(folder, "planted", vertices=1 << 13, degree=degree).rename(Path(folder, f"{degree}.bin"))
        for degree in degrees
    ]
    print("| k | lists up to degree |", " | ".join(f"degree {degree:,}" for degree in degrees), "|")
    for k in (1, 2, 4, 8):
        sketches = [cs.VertexSketch(k) for _ in paths]
        for sketch, path in zip(sketches, paths, strict=True):
            sketch.read(path)
        sizes = " | ".join(f"{sketch.sketch_bytes >> 13:,}" for sketch in sketches)
        print(f"| {k} | {shape_with_moments(k, 0).break_even:,} | {sizes} |")


def sublinear(folder):
    print("| n | components | " + " | ".join(f"epsilon {epsilon}" for epsilon in (0.05, 0.1, 0.25, 0.5)) + " |")
    for n in (10**3, 10**4, 10**5, 10**6, 10**7):
        path = stream(folder, "islands", vertices=n)
        whole = cs.components(path).sketch_bytes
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
