"""The last window of a pipe, when its rows fill many blocks."""

import random

import numpy as np
import pyarrow as pa
import pytest

import cutsketch as cs
from cutsketch.streams import held_rows

from support.graph_reading import expected, graph_of


@pytest.mark.parametrize("spilled", [False, True])
def test_no_block_is_forgotten_while_it_has_a_row_of_the_window(spilled, monkeypatch):
    monkeypatch.setattr(held_rows, "_BLOCK_ROWS", 1)
    monkeypatch.setattr(held_rows, "_SHARE_OF_THE_ROOM", 1 << 60 if spilled else 1)
    monkeypatch.setattr(held_rows._PackedRows, "nbytes", 1)  # One row alone would need none.
    rng = random.Random(1)
    for _ in range(30):
        times = [rng.randrange(12) for _ in range(8)]
        tables = (pa.table({"source": [i], "target": [i + 100], "time": [t]}) for i, t in enumerate(times))
        inside = [i for i, t in enumerate(times) if t > max(times) - 5]
        lone = [i + end for i in range(8) if i not in inside for end in (0, 100)]
        assert graph_of(tables, window=5) == expected([(i, i + 100) for i in inside], lone=lone)


def test_held_scores_keep_their_precision():
    def reader(kind, end):
        return pa.table({"source": [0], "target": [end], "time": [1], "score": np.array([0.9], kind)}).to_reader()

    answer = cs.components([reader(np.float32, 1), reader(np.float64, 2)], window=5, sweep=[0.9])
    assert answer.sweep[0].components == 1
