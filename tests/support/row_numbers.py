"""A pass that tells which rows it was given."""

import threading

import numpy as np

from cutsketch.readers.options import read_options
from cutsketch.streams.stream import Stream
from cutsketch.streams.transforms import Transform


class RowNumbers(Transform):
    """Replaces each source by the number of rows before it."""

    needs_order = True

    def __init__(self):
        self.rows, self.threads = 0, set()

    def apply(self, batch):
        self.threads.add(threading.current_thread())
        first, self.rows = self.rows, self.rows + batch.size
        return batch._replace(sources=batch.sources._replace(ids=np.arange(first, self.rows)))


def stream_of(source, *transforms, **reading):
    return Stream.open([source], read_options(**reading)).through(transforms)
