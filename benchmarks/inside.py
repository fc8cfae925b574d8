"""Timings taken inside one process, without its start-up: inside.py NAME FILE [THREADS]."""

import os
import resource
import shutil
import sys
import time

import numpy as np

import cutsketch as cs


def timed(name, work):
    start = time.perf_counter()
    result = work()
    print(f"{name} {time.perf_counter() - start:.4f}")
    return result


def ingest(path, threads):
    def fill(source):
        sketch = cs.EdgeSketch(threads=int(threads))
        sketch.read(source)
        return sketch.sketch_bytes

    fill([(0, i) for i in range(999)])
    timed("ingest", lambda: fill(path))


def answer(path, k):
    """The pass into a vertex sketch, and its question. That includes loading the kernels that only it needs."""

    def fill():
        sketch.read(path)
        return sketch.sketch_bytes

    sketch = cs.VertexSketch(int(k))
    timed("pass", fill)
    print(timed("answer", sketch.cut_vertices if k == "2" else sketch.vertex_connectivity))


def cluster(path, runs):
    """`components` on one thread here, and on one and two one-thread workers, in turn. The first turn is a warm-up."""
    import psutil

    from cutsketch.engine.executors.cluster.connection import connect

    def meters(client):
        at_workers = sum(client.run(time.process_time).values()) if client else 0
        loopback = next(each for name, each in psutil.net_io_counters(pernic=True).items() if name.startswith("lo"))
        return np.array([time.perf_counter(), loopback.bytes_sent, time.process_time(), at_workers])

    with connect("local", 1) as one, connect("local", 2) as two:
        clients = {"thread": None, "one": one, "two": two}
        measured, answers = {where: [] for where in clients}, {}
        for where, client in [*clients.items()] * (1 + int(runs)):
            before = meters(client)
            answers[where] = cs.components(path, **({"client": client} if client else {"threads": 1}))
            measured[where].append(meters(client) - before)
        peaks = two.run(lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    for where, answer in answers.items():
        medians = np.median(measured[where][1:], axis=0)
        for meter, value in zip(("seconds", "bytes", "client", "workers"), medians, strict=True):
            print(where, meter, value)
        print(where, "passes", answer.passes)
    print("worker KiB", max(peaks.values()))
    if len({(answer.count, answer.updates) for answer in answers.values()}) == 1:
        print("the answers agree")


def storage(path):
    def durable_copy():
        shutil.copyfile(saved, saved + ".copy")
        with open(saved + ".copy", "rb+") as file:
            os.fsync(file.fileno())

    sketch, saved = cs.EdgeSketch(), path + ".cutsketch"
    sketch.read(path)
    cs.from_bytes(cs.EdgeSketch().to_bytes())
    print("bytes", sketch.sketch_bytes)
    timed("save", lambda: sketch.save(saved))
    timed("copy", durable_copy)
    print(timed("load", lambda: cs.load(saved)).components())
    os.remove(saved)
    os.remove(saved + ".copy")


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
