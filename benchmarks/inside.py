"""Timings taken inside one process, without its start-up: inside.py NAME FILE [THREADS]."""

import os
import shutil
import sys
import time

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
    from cutsketch.drivers.cluster.connection import connect

    with connect("local", int(workers)) as client:
        client.run(cs.components, [(0, 1)])
        sketch = timed("sketch", lambda: cs.sketch_on_cluster(client, path, 1))
    print(sketch.components())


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
