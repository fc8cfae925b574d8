"""The one place that owns Numba's options. It is imported only when a kernel is to run compiled."""

import contextlib
import functools
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event
from numba.extending import register_jitable

from cutsketch.base.errors import InputError
from cutsketch.base.jit import lowering  # noqa: F401  # It tells Numba of the intrinsics.
from cutsketch.base.jit.kernel_cache import cache_folder


@functools.cache
def dispatcher(function: Callable[..., Any], announce: Callable[[], None]) -> Any:
    """`announce` is called before anything is compiled."""
    if numba.config.DISABLE_JIT:
        raise InputError("this input needs compiled kernels, but NUMBA_DISABLE_JIT is set; unset it")
    _listen(announce)
    compile_later = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    if (folder := cache_folder()) is not None:
        # Numba reads this setting when caching is turned on, and has no argument for it.
        previous, numba.config.CACHE_DIR, cached = numba.config.CACHE_DIR, folder, compile_later(function)
        with contextlib.suppress(RuntimeError, OSError):
            cached.enable_caching()
        numba.config.CACHE_DIR = previous
        # Where it cannot write there, it chooses a folder of its own, in which kernels could go stale.
        if (cached.stats.cache_path or "").startswith(folder):
            with contextlib.suppress(ImportError):  # It uses parts that a later Numba may rename.
                from cutsketch.base.jit.checked_cache import harden

                harden(cached)
            return cached
    return compile_later(function)


def entry_point(compiled: Any, arguments: tuple[Any, ...]) -> Any:
    """The machine code for arguments of these types."""
    return compiled.compile(tuple(map(numba.typeof, arguments)))


def register_helper(function: Callable[..., Any]) -> None:
    # Without the runtime, passing an array costs no atomic reference count.
    register_jitable(_nrt=False, error_model="numpy", forceinline=True)(function)


@functools.cache
def _listen(announce: Callable[[], None]) -> None:
    class Announcer(event.Listener):  # type: ignore[misc]
        """A listener that hears when Numba starts to compile."""

        def on_start(self, _: object) -> None:
            announce()

        def on_end(self, _: object) -> None:
            """Nothing is left to say."""

    event.register("numba:compile", Announcer())
