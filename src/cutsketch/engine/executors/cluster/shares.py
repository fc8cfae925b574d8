"""A stream in shares: small enough that a slow worker holds up little, and the same in whatever order they are read."""

import pickle
from collections.abc import Container, Sequence
from typing import Any, NamedTuple

import numpy as np

from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array
from cutsketch.readers.inputs import Input, Share

_LEAST_SHARES_A_WORKER, _MOST_SHARES_A_WORKER = 4, 16
# In an input's own unit, which is bytes or rows. Dask spends some milliseconds on each task, which the usual size
# hides. The most is for a cluster that has yet to grow.
LEAST_SIZE, _USUAL_SIZE, _MOST_SIZE = 1 << 20, 1 << 26, 1 << 28


class Portion(NamedTuple):
    """An input, or some of one."""

    position: int  # Of that input in the stream.
    input: Input

    @property
    def is_whole(self) -> bool:
        return not isinstance(self.input, Share)


class Assignment(NamedTuple):
    """One share, for one task."""

    # The pickled portions. Or else the plan of a Dask collection, which Dask hands the task a partition of.
    content: bytes
    fraction: float | None  # Of the stream, if that is known.
    partition: Any = None


def assignments(inputs: Sequence[Input], workers: int, unsplit: Container[int]) -> list[Assignment]:
    """In the stream's order. Large inputs are split, unless their position is in `unsplit`, and small ones grouped."""
    total, workers = sum(each.size for each in inputs), max(workers, 2)
    shares_each = min(max(total // (workers * _USUAL_SIZE), _LEAST_SHARES_A_WORKER), _MOST_SHARES_A_WORKER)
    size = min(max(total // (workers * shares_each), LEAST_SIZE), _MOST_SIZE)
    groups, held = list[list[Portion]](), size
    for position, each in enumerate(inputs):
        for part in each.split(1 if position in unsplit else max(round(each.size / size), 1)):
            if held + part.size // 2 >= size:
                groups.append([])
                held = 0
            groups[-1].append(Portion(position, part))
            held += part.size
    known = all(each.size for each in inputs)
    return [
        Assignment(pickled(group), sum(each.input.size for each in group) / total if known else None)
        for group in groups
    ]


def pickled(item: object) -> bytes:
    """By us, so that Dask looks for no task inside it, and every retry gets a fresh copy."""
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(item))
    except Exception as error:
        raise InputError(
            "this source cannot be sent to the workers; save it to a file that they can all read"
        ) from error


class Package(NamedTuple):
    """What a worker hands over. It names its shares, so that none can count twice or go missing unnoticed."""

    shares: frozenset[int]
    outline: bytes
    buffers: list[Array]

    @classmethod
    def of(cls, shares: frozenset[int], packed: Any) -> "Package":
        buffers: list[pickle.PickleBuffer] = []
        outline = pickle.dumps(packed, protocol=5, buffer_callback=buffers.append)
        return cls(shares, outline, [np.frombuffer(each.raw(), np.uint8) for each in buffers])

    def opened(self) -> Any:
        # Dask's buffers can start at any byte, and kernels need aligned arrays.
        usable = (each if each.flags.writeable and each.ctypes.data % 8 == 0 else each.copy() for each in self.buffers)
        return pickle.loads(self.outline, buffers=usable)
