"""What the papers promise, for the answers of `--method paper`."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypedDict

_EDGES = '"A (Very) Nearly Optimal Sketch for k-Edge Connectivity Certificates"'
_VERTICES = '"Tight Bounds for Vertex Connectivity in Dynamic Streams"'
_CUTS = '"A Simple Semi-Streaming Algorithm for Global Minimum Cuts"'
_SUBLINEAR = '"Dynamic Graph Stream Algorithms in o(n) Space"'


class PaperRun(TypedDict):
    """One run of a paper's algorithm, beside its theorem. docs/research.md explains the keys."""

    theorem: str
    bound: str
    bound_bytes: int | None
    repetitions: int | None
    samples: int | None
    pass_bytes: list[int]


class Theorem(NamedTuple):
    """A bound on space. `bits` gives it from n, k and log2 n without its constant, unless it hides logarithms too."""

    name: str
    bound: str
    bits: Callable[[int, int, float], float] | None = None

    def run(
        self, n: int, k: int, pass_bytes: list[int], *, repetitions: int | None = None, samples: int | None = None
    ) -> PaperRun:
        return PaperRun(
            theorem=self.name,
            bound=self.bound,
            bound_bytes=self.bits and math.ceil(self.bits(n, k, math.log2(max(n, 2))) / 8),
            repetitions=repetitions,
            samples=samples,
            pass_bytes=pass_bytes,
        )


EDGE_CERTIFICATE = Theorem(
    f"Theorem 1.3 of {_EDGES}",
    "O(n log^2 n max(k, log n log k)) bits",
    lambda n, k, log: n * log**2 * max(k, log * math.log2(max(k, 2))),
)
VERTEX_CERTIFICATE = Theorem(f"Theorem 2 of {_VERTICES}", "O(k n log^4 n) bits", lambda n, k, log: k * n * log**4)
VERTEX_INSERTIONS = Theorem(f"Theorem 4 of {_VERTICES}", "O(k n log n) bits", lambda n, k, log: k * n * log)
MINIMUM_CUT = Theorem(f"Theorem 1 of {_CUTS}", "O(n log n) bits a repetition", lambda n, k, log: n * log)


def sublinear(place: str, bound: str) -> Theorem:
    return Theorem(f"{place} of {_SUBLINEAR}", f"O({bound} polylog n) bits")
