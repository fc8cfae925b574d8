"""A kernel's own code, run by Python with Numba's meaning. If it takes too long, all that it wrote is undone."""

import functools
import math
import threading
import time
import types
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from cutsketch.base.jit.unsigned import Unsigned, as_int64, as_uint32, as_uint64

_CASTS: dict[Any, Callable[[Any], int]] = {np.int64: as_int64, np.uint64: as_uint64, np.uint32: as_uint32}
_INDEX_TYPES = (int, Unsigned)
_STEPS_A_SECOND = 1e6
_STEPS_BETWEEN_LOOKS = (1 << 10) - 1


class _OutOfSteps(Exception):
    """The signal that an uncompiled call has taken too long."""


class _Call(threading.local):
    """The uncompiled call that this thread is in."""

    def __init__(self) -> None:
        self.steps_left, self.deadline = 0, math.inf
        self.overwritten: list[Any] = []  # An array, an index and the old value, for each write.

    def start(self, steps: int, deadline: float = math.inf) -> None:
        self.steps_left, self.deadline, self.overwritten = steps, deadline, []

    def step(self) -> None:
        left = self.steps_left = self.steps_left - 1
        if left < 0 or (not left & _STEPS_BETWEEN_LOOKS and time.thread_time() > self.deadline):
            raise _OutOfSteps

    def undo(self) -> None:
        while self.overwritten:
            old, index, array = (self.overwritten.pop() for _ in range(3))
            array[index] = old


_call = _Call()


def interpret(function: Callable[..., Any], arguments: tuple[Any, ...], steps: int) -> tuple[bool, Any, int]:
    """Say whether it finished within so many reads and writes, with its result and the number that it made.

    Arithmetic makes none, so time is counted as steps too, where that gives more.
    """
    began = time.thread_time()
    _call.start(steps, began + steps / _STEPS_A_SECOND)
    try:
        with np.errstate(all="ignore"):
            result = _outside(_with_plain_globals(function)(*map(_inside, arguments)))
        return True, result, max(steps - _call.steps_left, int((time.thread_time() - began) * _STEPS_A_SECOND))
    except _OutOfSteps:
        _call.undo()
        return False, None, steps
    except BaseException:  # Ctrl-C cannot strike inside a compiled kernel either.
        _call.undo()
        raise
    finally:
        _call.start(0)


class _Widening:
    """An array, or one of its records, that gives wide integers and takes any. A store keeps the low bits."""

    __slots__ = ("_is_flat", "_is_unsigned", "array")

    def __init__(self, array: Any) -> None:
        self.array, kind = array, array.dtype.kind
        self._is_flat, self._is_unsigned = array.ndim == 1 and kind != "V", kind == "u"

    @property
    def shape(self) -> Any:
        return self.array.shape

    def ravel(self) -> "_Widening":
        return _Widening(self.array.ravel())

    def tobytes(self) -> Any:
        return self.array.tobytes()

    def __len__(self) -> int:
        return len(self.array)

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self.array)))

    def __getitem__(self, index: Any) -> Any:
        _call.step()
        if self._is_flat and type(index) in _INDEX_TYPES:
            return Unsigned(self.array.item(index)) if self._is_unsigned else self.array.item(index)
        return _inside(self.array[index])

    def __setitem__(self, index: Any, value: Any) -> None:
        _call.step()
        array = self.array
        old = array[index]
        _call.overwritten.extend((array, index, old.copy() if type(old) is np.ndarray else old))
        try:
            array[index] = int(value) if type(value) is Unsigned else _outside(value)
        except OverflowError:
            array[index] = np.uint64(int(as_uint64(value))).astype(old.dtype)


def _inside(value: Any) -> Any:
    """As a kernel sees it."""
    if isinstance(value, np.ndarray | np.void):
        return _Widening(value)
    if isinstance(value, np.generic):
        return Unsigned(value) if isinstance(value, np.unsignedinteger) else value.item()
    if isinstance(value, bytes):
        return _Widening(np.frombuffer(value, np.uint8))
    if isinstance(value, tuple):
        return getattr(type(value), "_make", tuple)(map(_inside, value))
    return Unsigned(value) if type(value) is int and value >= 1 << 63 else value


def _outside(value: Any) -> Any:
    if type(value) is tuple:
        return tuple(map(_outside, value))
    return value.array if type(value) is _Widening else int(value) if type(value) is Unsigned else value


class _KernelNumPy:
    """What kernels use of NumPy."""

    int64, uint64, uint32 = (staticmethod(_CASTS[kind]) for kind in (np.int64, np.uint64, np.uint32))

    def __getattr__(self, name: str) -> Any:
        return getattr(np, name)

    def empty(self, size: int, kind: Any) -> _Widening:
        return _Widening(np.empty(size, next((each for each, cast in _CASTS.items() if cast is kind), kind)))


@functools.cache
def _with_plain_globals(function: Callable[..., Any]) -> Callable[..., Any]:
    """A copy whose constants, casts and helpers are those of this module. Numba too reads its globals only once."""
    code, known = function.__code__, function.__globals__
    used = {name: _plain_global(known[name]) for name in code.co_names if name in known}
    return types.FunctionType(code, used, function.__name__, function.__defaults__)


def _plain_global(value: Any) -> Any:
    if value is np:
        return _KernelNumPy()
    if isinstance(value, types.FunctionType):
        return _with_plain_globals(value)
    return _CASTS.get(value, value) if isinstance(value, type) else _inside(value)
