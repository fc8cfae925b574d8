"""The most that each way of answering claims, beside the labels: the figure that a refusal names."""

from cutsketch.base.settings import Settings
from cutsketch.sketch.linear import ROW_BYTES, buffer_bytes
from cutsketch.sketch.shapes import ENTRY_BYTES, Shape, row_bytes, tuned_shape
from cutsketch.summaries import repetitions
from cutsketch.summaries.base import question_bytes, work_bytes
from cutsketch.summaries.budget import Budget, Need
from cutsketch.summaries.census import SavedSize
from cutsketch.summaries.certifiers import EDGE_BYTES
from cutsketch.summaries.edge import paper_shapes
from cutsketch.summaries.forecast import vertex_row
from cutsketch.summaries.forests import BATCH_EDGES
from cutsketch.summaries.survey import SMALL_CUT, SMALL_GRAPH_EDGES, pool_capacity, reservoir_slots
from cutsketch.updates.batch import CHUNK_UPDATES
from cutsketch.updates.labels import most_label_bytes
from cutsketch.updates.passes import ROUND_BATCHES

# Rows are largest in sum where the degrees are equal, but for the steps in which they grow.
_STEPS = 1.4
_MOST_PEELED_AT_ONCE = 1 << 26  # On up to 16 threads, or else half the tables.


def sketch_ceiling(settings: Settings, n: int, updates: int) -> int:
    """Of one pass into a sketch, and of a question to it."""
    k, n = settings.k, max(n, 1)
    if settings.deterministic:
        return _forests_ceiling(k, n, updates)
    if settings.kind == "vertex":
        each, known = vertex_row(settings, 2 * updates / n)
        lifted = int(_STEPS * n * known)
        held = _with_buffers(n, int(_STEPS * n * each), 1, max(updates, lifted), capped=settings.method == "auto")
        return held + _answering(k, n, updates) + (settings.method != "auto") * _answering(1, lifted, lifted)
    shapes = paper_shapes(settings) if settings.method == "paper" else [tuned_shape(k)]
    return _rows_ceiling(shapes, shapes[0].break_even if settings.method == "auto" else 0, k, n, updates)


def saved_ceiling(saved: list[SavedSize]) -> int:
    """Of adding up saved sketches, and of a question to their sum. Their labels are in it."""
    nbytes, rows, text, listed, cells = map(sum, zip(*(each[1:] for each in saved), strict=True))
    settings = saved[0].settings
    # The one that is being added is held beside the sum, and its lists twice more.
    merging = (len(saved) > 1) * max(each.nbytes + 2 * ENTRY_BYTES * each.listed for each in saved)
    labels = (1 + (len(saved) > 1)) * most_label_bytes(0, rows, text) + 16 * rows
    held = _with_buffers(rows, nbytes, 1, 0) + labels + merging
    if settings.deterministic:
        return held + EDGE_BYTES * listed + work_bytes(rows, listed)
    return held + _answering(settings.k, rows, listed + min(cells, 4 * (settings.k + 1) * rows))


def minimum_cut_ceiling(settings: Settings, n: int, updates: int, least_degree: int) -> int:
    """No cut is larger than the least degree. Contraction may shrink nothing, so none is counted on."""
    n, slots = max(n, 1), reservoir_slots(settings)
    k, pools = least_degree + 1, 3 * (4 * slots + 24) * n
    at_once = min(updates, slots * n // 8 + ROUND_BATCHES * CHUNK_UPDATES)  # What the reservoir takes in a batch.
    if settings.method == "auto" and k <= SMALL_CUT and not settings.insert_only:  # The filter answers.
        return 8 * n + Budget(Need("edge", k), n, updates).least_bytes + work_bytes(n, min(updates, k * n))
    if settings.method == "auto" and k <= SMALL_CUT:  # The first pass answers, and nothing is drawn from the pools.
        reservoir = 4 * EDGE_BYTES * at_once + pools // 2 if 8 * updates > slots * n else EDGE_BYTES * updates
        return reservoir + _forests_ceiling(SMALL_CUT, n, updates, SMALL_GRAPH_EDGES)
    if settings.method == "paper":  # It keeps each different contraction.
        pools += 12 * n * repetitions.independent(settings.failure_probability).repetitions
    whole = _forests_ceiling(max(k, SMALL_CUT), n, updates, SMALL_GRAPH_EDGES * (settings.method == "auto"))
    if settings.insert_only:
        return pools + whole
    pools += 32 * n * tuned_shape(SMALL_CUT).cells  # What peeling a pool for every vertex may yield.
    k = max(k, SMALL_CUT)
    return pools + max(whole, _rows_ceiling([tuned_shape(k)], pool_capacity(settings), k, n, updates))


def _forests_ceiling(k: int, n: int, updates: int, whole_up_to: int = 0) -> int:
    kept = min(updates, max(k * n, whole_up_to))
    at_once = min(updates, kept + max(BATCH_EDGES, kept, n) + 2 * ROUND_BATCHES * CHUNK_UPDATES)
    return 2 * EDGE_BYTES * kept + 4 * n + work_bytes(n, at_once)


def _rows_ceiling(shapes: list[Shape], capacity: int, k: int, n: int, updates: int) -> int:
    rows = sum(n * (ROW_BYTES + row_bytes(2 * updates / n, shape, capacity)) for shape in shapes)
    known = min(updates, n * (capacity + 2 * shapes[-1].cells))
    return _with_buffers(n, int(_STEPS * rows), len(shapes), updates) + _answering(k, n, known)


def _with_buffers(n: int, nbytes: int, layers: int, updates: int, *, capped: bool = True) -> int:
    entries = 2 * updates if not capped else min(2 * updates, buffer_bytes(n, nbytes) // 4)
    peeling = 2 * min(nbytes // layers, _MOST_PEELED_AT_ONCE + nbytes // layers // 2)
    return nbytes + max(entries * (8 + layers * ENTRY_BYTES), peeling)


def _answering(k: int, n: int, edges: int) -> int:
    return 2 * EDGE_BYTES * edges + max(question_bytes(n, edges, k), work_bytes(n, min(edges, 4 * (k + 1) * n)))
