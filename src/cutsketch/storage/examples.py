"""Example streams: with known answers, or shaped like the graphs that people have."""

import os
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from cutsketch.base.errors import InputError, whole_number
from cutsketch.base.jit import Array
from cutsketch.base.memory.resources import Resources
from cutsketch.base.remote.urls import shown_path
from cutsketch.readers.formats.binary import HEADER, RECORD

_LINES_AT_ONCE = 1 << 16
_WORK_BYTES_AN_UPDATE = 64


def planted(rng: np.random.Generator, vertices: int, degree: int, cut: int, churn: float) -> Array:
    """Two circulant halves of this degree, joined by `cut` edges. More join them, and are deleted at the end."""
    half = whole_number("--vertices", vertices, 8, 1 << 31) // 2
    whole_number("--degree", degree, 2, 2 * (half // 2 - 1))
    steps = rng.choice(np.arange(1, half // 2), degree // 2, replace=False).astype(np.uint32)
    ring = np.arange(half, dtype=np.uint32)
    near, far = np.tile(ring, len(steps)), ((ring + steps[:, None]) % half).ravel()
    doomed = int(2 * len(near) * churn)
    whole_number("--cut", cut, 0, half * half - doomed)
    left, right = (
        end.astype(np.uint32) for end in np.divmod(rng.choice(half * half, doomed + cut, replace=False), half)
    )
    right += half
    u, v = np.concatenate([near, near + half, left]), np.concatenate([far, far + half, right])
    return _shuffled(rng, 2 * half, u, v, left[:doomed], right[:doomed])


def regular(rng: np.random.Generator, vertices: int, degree: int) -> Array:
    """A random simple regular graph: random Hamiltonian cycles, mended until they share no edge."""
    n = whole_number("--vertices", vertices, 3, 1 << 31)
    if whole_number("--degree", degree, 2, max(2, n // 8)) % 2:
        raise InputError(f"--degree must be even for this stream, not {degree}")
    taken = np.empty(0, np.int64)
    for _ in range(degree // 2):
        tour = rng.permutation(n)
        while True:
            pairs = np.minimum(tour, np.roll(tour, 1)) * n + np.maximum(tour, np.roll(tour, 1))
            clashes = np.flatnonzero(np.isin(pairs, taken))
            if not len(clashes):
                break
            for i, j in zip(clashes, rng.integers(n, size=len(clashes)), strict=True):
                tour[[i, j]] = tour[[j, i]]
        taken = np.append(taken, pairs)
    return _shuffled(rng, n, *np.divmod(taken, n), taken[:0], taken[:0])


def islands(rng: np.random.Generator, vertices: int, churn: float) -> Array:
    """Paths of 1, 2, 3 and 4 vertices in turn: 4 components for every 10 vertices. Links between them come and go."""
    n = whole_number("--vertices", vertices, 10, 1 << 31)
    u = np.arange(n - 1, dtype=np.uint32)
    u = u[~np.isin(u % 10, (0, 2, 5, 9))]
    doomed = rng.choice(n - 5, min(int(len(u) * churn), n - 5), replace=False).astype(np.uint32)
    return _shuffled(rng, n, np.append(u, doomed), np.append(u + 1, doomed + 5), doomed, doomed + 5)


def social(rng: np.random.Generator, vertices: int, degree: int, churn: float) -> Array:
    """Degrees follow a power law, and some pairs repeat. A share `churn` of the edges is deleted later on."""
    n = whole_number("--vertices", vertices, 2, 1 << 31)
    m = n * whole_number("--degree", degree, 1, 1 << 31) // 2
    if churn > 1:
        raise InputError(f"--churn must be at most 1 for this stream, not {churn}")
    number = rng.permutation(n).astype(np.uint32)
    ends = [number[(n * rng.random(m) ** 3).astype(np.uint32)] for _ in "uv"]
    doomed = rng.choice(m, int(m * churn), replace=False)
    deleted_at = doomed + 0.5 + rng.random(len(doomed)) * (m - doomed)
    records = np.zeros(m + len(doomed), RECORD)
    records["u"], records["v"] = (np.append(end, end[doomed]) for end in ends)
    records["delete"][m:] = 1
    return records[np.append(np.arange(m), deleted_at).argsort(kind="stable")]


def duplicates(rng: np.random.Generator, vertices: int) -> dict[str, Array]:
    """Scored pairs within clusters of very unequal size, under random 62-bit ids, as record linkage gives them."""
    n = whole_number("--vertices", vertices, 100, 1 << 31)
    sizes = np.minimum(rng.zipf(2.2, n // 2) + 1, 20_000)
    sizes = sizes[: sizes.cumsum().searchsorted(n)]
    cluster = np.arange(len(sizes)).repeat(np.minimum(sizes * (sizes - 1) // 2, 8 * sizes))
    rng.shuffle(cluster)
    first, size = (sizes.cumsum() - sizes)[cluster], sizes[cluster]
    one = rng.integers(size)
    other = (one + 1 + rng.integers(size - 1)) % size
    ids = rng.integers(0, 1 << 62, n)
    return {"source": ids[first + one], "target": ids[first + other], "score": rng.random(len(one), np.float32)}


STREAMS: dict[str, tuple[Callable[..., Any], dict[str, Any]]] = {
    "planted": (planted, {"vertices": 1000, "degree": 16, "cut": 3, "churn": 0.1}),
    "regular": (regular, {"vertices": 1000, "degree": 8}),
    "islands": (islands, {"vertices": 1000, "churn": 0.1}),
    "dense13": (planted, {"vertices": 1 << 13, "degree": 2048, "cut": 3, "churn": 0.1}),
    "dense15": (planted, {"vertices": 1 << 15, "degree": 4096, "cut": 3, "churn": 0.1}),
    "sparse18": (planted, {"vertices": 1 << 18, "degree": 16, "cut": 3, "churn": 0.1}),
    "cut14": (planted, {"vertices": 1 << 14, "degree": 2048, "cut": 1200, "churn": 0.0}),
    "social18": (social, {"vertices": 1 << 18, "degree": 32, "churn": 0.1}),
    "social22": (social, {"vertices": 1 << 22, "degree": 32, "churn": 0.1}),
    "dedup24": (duplicates, {"vertices": 1 << 24}),
}


def generate(
    name: str, path: str | os.PathLike[str], seed: int, resources: Resources, **sizes: float | None
) -> Iterator[Any]:
    """The bytes of a stream: GraphZeppelin's binary format for a path in .bin, otherwise text.

    Scored pairs are always Parquet.
    """
    if name not in STREAMS:
        raise InputError(f"there is no stream named {name!r}; there are {', '.join(STREAMS)}")
    build, defaults = STREAMS[name]
    chosen = defaults | {key: value for key, value in sizes.items() if value is not None}
    if extra := chosen.keys() - defaults.keys():
        raise InputError(f"the stream {name} takes no --{min(extra)}")
    if not 0 <= chosen.get("churn", 0) <= 10:
        raise InputError(f"--churn must be from 0 to 10, not {chosen['churn']}")
    if build is planted and chosen["vertices"] % 2:
        raise InputError("--vertices must be even for this stream")
    if build is duplicates and shown_path(path) != "-" and not shown_path(path).endswith(".parquet"):
        raise InputError(f"{name} is a table of scored pairs, and is written as Parquet: name the file *.parquet")
    updates = (
        chosen["vertices"]
        * chosen.get("degree", 8 if build is duplicates else 2)
        / 2
        * (1 + 2 * chosen.get("churn", 0))
    )
    resources.require(int(_WORK_BYTES_AN_UPDATE * updates), ": a stream is shuffled in memory")
    records = build(np.random.default_rng(whole_number("--seed", seed, 0, 1 << 64)), **chosen)
    if build is duplicates:
        return iter([_parquet(records)])
    if shown_path(path).endswith(".bin"):
        return iter([HEADER.pack(chosen["vertices"], len(records)), records.view(np.uint8).data])
    return _lines(records)


def _parquet(columns: dict[str, Array]) -> Any:
    import pyarrow
    import pyarrow.parquet

    file = pyarrow.BufferOutputStream()
    pyarrow.parquet.write_table(pyarrow.table(columns), file, row_group_size=1 << 20)
    return file.getvalue()


def _lines(records: Array) -> Iterator[bytes]:
    signs = ("+ ", "- ") if records["delete"].any() else ("", "")
    for start in range(0, len(records), _LINES_AT_ONCE):
        yield "".join(f"{signs[d]}{u} {v}\n" for d, u, v in records[start : start + _LINES_AT_ONCE].tolist()).encode()


def _shuffled(rng: np.random.Generator, n: int, u: Array, v: Array, gone_u: Array, gone_v: Array) -> Array:
    """The insertions in random order and then the deletions, under random names."""
    name, order = rng.permutation(n).astype(np.uint32), rng.permutation(len(u))
    records = np.zeros(len(u) + len(gone_u), RECORD)
    records["u"], records["v"] = name[np.append(u[order], gone_u)], name[np.append(v[order], gone_v)]
    records["delete"][len(u) :] = 1
    return records
