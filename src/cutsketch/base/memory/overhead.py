"""What a process takes beside its work. Only the command line's cap covers that too."""

import contextlib
import contextvars
import ctypes
import mmap
import sys
from collections.abc import Iterator
from pathlib import Path

# Python, NumPy, Numba and the loaded kernels.
RUNTIME_BYTES = 160 << 20
# The batches of one round, and a thread's scratch space.
ROUND_BYTES, THREAD_BYTES = 24 << 20, 8 << 20
# The compiler keeps what it has built.
COMPILER_BYTES = 96 << 20
# Each counts once it is imported, with its buffers. Those that an output needs are imported before the work.
_LIBRARY_BYTES = {
    "pyarrow": 32 << 20,
    "pyarrow.compute": 12 << 20,
    "pyarrow.parquet": 48 << 20,
    "matplotlib": 48 << 20,
    "distributed": 64 << 20,
    "openpyxl": 16 << 20,
    "chardet": 44 << 20,
    "ijson": 24 << 20,
    "cutsketch.base.remote.filesystem": 56 << 20,  # fsspec, and the blocks that are kept.
    "cutsketch.base.remote.web": 40 << 20,  # requests, and those blocks.
}
_RESIDENT_AT_THE_START = 32 << 20
_NEAR_THE_CAP = 96 << 20
_M_MMAP_THRESHOLD = -3  # As in glibc's malloc.h.


class Overhead:
    """The memory that this process takes beside its work."""

    def __init__(self, threads: int, *, writes_a_table: bool = False) -> None:
        self.writes_a_table, self._threads, self._compiles = writes_a_table, threads, False
        self._resident_before = _resident() - _RESIDENT_AT_THE_START

    @property
    def nbytes(self) -> int:
        libraries = sum(nbytes for name, nbytes in _LIBRARY_BYTES.items() if sys.modules.get(name))
        return least_overhead(self._threads) + libraries + COMPILER_BYTES * self._compiles

    @property
    def most_bytes(self) -> int:
        """For another run, which under another cap may take a path whose kernels are not yet compiled."""
        return self.nbytes + COMPILER_BYTES * (not self._compiles)

    def keep_below(self, cap: int) -> None:
        """Near the cap, have glibc hand back what was freed. It would keep that for later, and so pass the cap."""
        is_near = sys.platform == "linux" and _resident() - self._resident_before > cap - _NEAR_THE_CAP
        if is_near and hasattr(libc := ctypes.CDLL(None), "malloc_trim"):
            libc.mallopt(_M_MMAP_THRESHOLD, 1 << 17)  # From now on a batch's arrays go back as they are freed.
            libc.malloc_trim(0)

    def start_compiling(self) -> int:
        """Return what the process will take once the compiler is up, however little work follows."""
        self._compiles = True
        return max(self.nbytes, _resident() - self._resident_before + COMPILER_BYTES)


current_overhead = contextvars.ContextVar[Overhead | None]("overhead", default=None)


def least_overhead(threads: int) -> int:
    return RUNTIME_BYTES + ROUND_BYTES + THREAD_BYTES * threads


@contextlib.contextmanager
def capping_the_process(overhead: Overhead) -> Iterator[None]:
    before = current_overhead.set(overhead)
    try:
        yield
    finally:
        current_overhead.reset(before)


def _resident() -> int:
    """0 where the system does not tell."""
    try:
        return int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE
    except OSError:
        return 0
