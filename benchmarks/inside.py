"""Timings taken inside one process, without its start-up: inside.py NAME FILE [THREADS]."""

import contextlib
import os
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


def cluster(path, workers):
    """`components` on that many one-thread workers, or with none on one thread here. The first run is a warm-up."""
    import psutil

    from cutsketch.drivers.cluster.connection import connect

    def meters():
        loopback = next(each for name, each in psutil.net_io_counters(pernic=True).items() if name.startswith("lo"))
        at_workers = sum(client.run(time.process_time).values()) if client else 0
        return np.array([time.perf_counter(), loopback.bytes_sent, time.process_time(), at_workers])

    with connect("local", int(workers)) if int(workers) else contextlib.nullcontext() as client:
        where, runs = {"client": client} if client else {"threads": 1}, []
        for _ in range(4):
            before = meters()
            answer = cs.components(path, **where)
            runs.append(meters() - before)
    for name, value in zip(("seconds", "bytes", "client", "workers"), np.median(runs[1:], axis=0), strict=True):
        print(name, value)
    print("answer", answer.count, "passes", answer.passes)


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
