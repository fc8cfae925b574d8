"""What a pass has seen of some shares, in a form that Dask moves without copying its arrays."""

import pickle
from typing import Any, NamedTuple

import numpy as np

from cutsketch.base.jit import Array


class Package(NamedTuple):
    """It names its shares, so that none can count twice or go missing unnoticed."""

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
