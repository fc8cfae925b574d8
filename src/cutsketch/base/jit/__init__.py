"""Kernels. Numba compiles them, but a process runs its first, small ones as they are, and may never import it."""

import contextlib
import functools
import os
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Word: TypeAlias = Any  # A uint64, or an array of them. Mixed with an int64 it would become a float.
Function = TypeVar("Function", bound=Callable[..., Any])

# A kernel with more than this in one of its first two arguments is not even tried uncompiled. Text may be longer.
_SMALL_BYTES, _TEXT_ALLOWANCE = 1 << 15, 4
# The reads and writes of arrays that a process makes uncompiled: three seconds at most, where compiling takes ten.
_STEP_BUDGET = 3_000_000


class _Compilation:
    """What one process has decided. Once it compiles one kernel it compiles all, since loading Numba is the cost."""

    def __init__(self) -> None:
        self.step_budget = 0 if os.environ.get("CUTSKETCH_ALWAYS_COMPILE", "") not in ("", "0") else _STEP_BUDGET
        self._helpers: list[Callable[..., Any]] = []  # Those that Numba has yet to hear of.
        self._listeners: list[Callable[[], None]] = []
        self._lock = threading.RLock()

    def add_helper(self, function: Callable[..., Any]) -> None:
        self._helpers.append(function)

    def spend(self, steps: int) -> None:
        self.step_budget -= steps

    def dispatcher(self, function: Callable[..., Any]) -> Any:
        from cutsketch.base.jit import compiler

        with self._lock:
            while self._helpers:
                compiler.register_helper(self._helpers.pop())
            return compiler.dispatcher(function, self._announce)

    @contextlib.contextmanager
    def telling(self, listener: Callable[[], None]) -> Iterator[None]:
        self._listeners.append(listener)
        try:
            yield
        finally:
            self._listeners.remove(listener)

    def _announce(self) -> None:
        for listener in self._listeners:
            listener()


_compilation = _Compilation()


class Kernel:
    """A function that runs compiled, or as it is while the process has done little."""

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self.function = function

    @functools.cached_property
    def compiled(self) -> Any:
        return _compilation.dispatcher(self.function)

    def __call__(self, *arguments: Any) -> Any:
        if _compilation.step_budget > 0:
            if max(map(_leading_bytes, arguments[:2]), default=0) <= _SMALL_BYTES:
                from cutsketch.base.jit.interpreter import interpret

                finished, result, steps = interpret(self.function, arguments, _compilation.step_budget)
                _compilation.spend(steps)
                if finished:
                    return result
            compile_from_now_on()
        return self.compiled(*arguments)

    def __reduce__(self) -> str:
        return self.function.__qualname__


def kernel(function: Function) -> Function:
    """A function that Python calls. Compiled, it releases the GIL and checks no bounds. Its input comes first."""
    return cast(Function, Kernel(function))


def with_arrays(function: Callable[..., Any], *first: Any, integers: int) -> Callable[..., Any]:
    """A kernel with its first arguments fixed, that takes some more `integers`. Numba then checks no types again."""
    if _compilation.step_budget > 0:
        return functools.partial(function, *first)
    from cutsketch.base.jit import compiler

    return functools.partial(compiler.entry_point(cast(Kernel, function).compiled, (*first, *[0] * integers)), *first)


def helper(function: Function) -> Function:
    """Make a function that allocates nothing callable from kernels. It stays plain Python elsewhere."""
    _compilation.add_helper(function)
    return function


def before_compiling(listener: Callable[[], None]) -> contextlib.AbstractContextManager[None]:
    """The listener hears of each kernel that is not in the cache, and may refuse."""
    return _compilation.telling(listener)


def compile_from_now_on() -> None:
    _compilation.spend(_compilation.step_budget)


def _leading_bytes(argument: Any) -> int:
    """Of an array, or of the first in a tuple."""
    if isinstance(argument, tuple):
        return _leading_bytes(argument[0])
    if not isinstance(argument, np.ndarray):
        return 0
    return argument.nbytes // (_TEXT_ALLOWANCE if argument.dtype == np.uint8 else 1)
