"""Runs each call of a kernel uncompiled, undoes it, runs it compiled, and holds the two to the same bytes."""

import collections
import threading

import numpy as np

from cutsketch.base.jit import interpreter

COMPARED_BYTES = 1 << 19  # Of each array. Larger ones are buffers, which fill from the start.


def arrays_in(value):
    if isinstance(value, tuple):
        return [array for item in value for array in arrays_in(item)]
    return [value] if isinstance(value, np.ndarray) and value.flags.writeable else []


def contents(value):
    """Field by field, since the padding of a record is not always copied."""
    heads = [array[: COMPARED_BYTES // max(array[:1].nbytes, 1)] for array in arrays_in(value)]
    fields = [head[name] if name else head for head in heads for name in head.dtype.names or [None]]
    return [(field.view(np.uint8) > 0 if field.dtype == bool else field).tobytes() for field in fields]


def plain(result):
    return tuple(map(plain, result)) if isinstance(result, tuple) else getattr(result, "tolist", lambda: result)()


class BothWays:
    def __init__(self, most_steps):
        self.most_steps, self._most_calls, self._lock = most_steps, None, threading.RLock()
        self.tried, self.compared = collections.Counter(), collections.Counter()  # A long call is given up.

    def compare_only_the_first(self, calls):
        self._most_calls = calls

    def call(self, kernel, *arguments):
        name = f"{kernel.__module__}.{kernel.__name__}"
        if self._most_calls is not None and max(self.compared[name], self.tried[name] / 8) >= self._most_calls:
            return kernel.compiled(*arguments)
        with self._lock:
            self.tried[name] += 1
            before = contents(arguments)
            uncompiled = self._uncompiled(kernel.function, arguments)
            assert contents(arguments) == before, f"{name} was not undone"
            result = kernel.compiled(*arguments)
            if uncompiled is not None:
                assert uncompiled == (plain(result), contents(arguments)), f"{name} means two things"
                self.compared[name] += 1
            return result

    def _uncompiled(self, function, arguments):
        interpreter._call.start(self.most_steps)
        try:
            with np.errstate(all="ignore"):
                result = interpreter._with_plain_globals(function)(*map(interpreter._inside, arguments))
            return plain(interpreter._outside(result)), contents(arguments)
        except interpreter._OutOfSteps:
            return None
        finally:
            interpreter._call.undo()
