"""How much memory saved sketches need, from their headers alone."""

from collections.abc import Sequence
from typing import NamedTuple

from cutsketch.base.settings import Settings
from cutsketch.sketch.cells import LANES
from cutsketch.sketch.shapes import ENTRY_BYTES
from cutsketch.storage.header import settings_in
from cutsketch.storage.sketch_file import header_of
from cutsketch.summaries.base import EDGE_BYTES, answering_bytes, work_bytes
from cutsketch.summaries.kinds import footprint_of
from cutsketch.summaries.linear.footprint import with_buffers
from cutsketch.updates.labels.dictionary import most_label_bytes


class SavedSize(NamedTuple):
    """What the header of a saved sketch tells of its arrays."""

    nbytes: int
    rows: int
    text_bytes: int
    listed: int
    cells: int


def size_of(path: str) -> tuple[Settings, SavedSize]:
    header, body = header_of(path)
    lengths = {name: length for name, _, length in header["arrays"]}

    def total(*endings: str) -> int:
        return sum(length for name, length in lengths.items() if name.endswith(endings))

    rows, listed = max(total(".0.depth"), total("labels.ids")), total(".entries", "summary.u")
    return settings_in(header), SavedSize(body, rows, total("labels.text"), listed, total(".cells") // LANES)


def most_bytes_of_a_sum(paths: Sequence[str], vertices: int, updates: int) -> int:
    """What adding up saved sketches claims, with their labels, a stream of this size, and a question."""
    settings, sizes = zip(*map(size_of, paths), strict=True)
    nbytes, rows, text, listed, cells = map(sum, zip(*sizes, strict=True))
    most = with_buffers(rows, nbytes, 1, 0) + most_label_bytes(0, rows, text) + 16 * rows
    if len(sizes) > 1:  # The one that is being added is held beside the sum, and its lists twice more.
        most += most_label_bytes(0, rows, text) + max(each.nbytes + 2 * ENTRY_BYTES * each.listed for each in sizes)
    if updates:
        most += footprint_of(settings[0], rows + vertices, updates).most
    if settings[0].deterministic and not cells:
        return most + EDGE_BYTES * listed + work_bytes(rows, listed)
    return most + answering_bytes(rows, listed + min(cells, 4 * (settings[0].k + 1) * rows), settings[0].k)
