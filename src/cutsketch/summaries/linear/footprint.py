"""The memory of a linear sketch: its rows, the buffer before them, and the peeling after."""

from cutsketch.sketch.linear import ROW_BYTES, buffer_bytes
from cutsketch.sketch.rows import Rows
from cutsketch.sketch.shapes import ENTRY_BYTES, row_bytes
from cutsketch.summaries.base import EDGE_BYTES, Footprint, answering_bytes, work_bytes
from cutsketch.updates.batch import batches_bytes

# Rows are largest in sum where the degrees are equal, but for the steps in which they grow.
STEPS = 1.4
_MOST_PEELED_AT_ONCE = 1 << 26  # On up to 16 threads, or else half the tables.


def rows_footprint(layers: list[Rows], n: int, updates: int, k: int) -> Footprint:
    degree, last = 2 * updates / n, layers[-1]
    kept = int(n * sum(ROW_BYTES + row_bytes(degree, rows.shape, rows.capacity) for rows in layers))
    # Beside tables, lists are thinned as they are read.
    usual_edges = updates if degree <= last.capacity else min(updates, n * (k if last.capacity else 4 * k + 4))
    most_edges = min(updates, n * (last.capacity + 2 * last.shape.cells))
    most = with_buffers(n, int(STEPS * kept), len(layers), updates) + answering_bytes(n, most_edges, k)
    return Footprint(kept, usual_peak(n, updates, k, kept, usual_edges), most)


def usual_peak(n: int, updates: int, k: int, kept: int, edges: int) -> int:
    """While it reads, or while it answers from so many edges. About half of a question's claim is ever in use."""
    reading = min(2 * ENTRY_BYTES * updates, buffer_bytes(n, kept)) + batches_bytes(updates)
    return kept + max(reading, EDGE_BYTES * edges + work_bytes(n, min(edges, 2 * k * n)) // 2)


def with_buffers(n: int, nbytes: int, layers: int, updates: int, *, capped: bool = True) -> int:
    entries = 2 * updates if not capped else min(2 * updates, buffer_bytes(n, nbytes) // 4)
    peeling = 2 * min(nbytes // layers, _MOST_PEELED_AT_ONCE + nbytes // layers // 2)
    return nbytes + max(entries * (8 + layers * ENTRY_BYTES), peeling)
