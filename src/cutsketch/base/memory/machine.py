"""What the system says of the memory and the processors that this process may use."""

import contextlib
import functools
import os
import struct
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_OWN_GROUPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
# Windows' MEMORYSTATUSEX: its own length, the load, the physical memory, and six more sizes.
_MEMORY_STATUS = struct.Struct("<IIQ48x")


@functools.cache
def cpu_quota() -> int | None:
    """The cores that a container's share of the time amounts to, rounded up."""
    quotas = [_numbers(group / "cpu.max") for group in _control_groups("")]
    for group in _control_groups("cpu"):
        quotas.append(_numbers(group / "cpu.cfs_quota_us") + _numbers(group / "cpu.cfs_period_us"))
    return min((-(-quota[0] // quota[1]) for quota in quotas if len(quota) == 2), default=None)


def memory_limits() -> Iterator[int]:
    """The machine's memory, and the limit of each container round this process."""
    if sys.platform == "win32":
        import ctypes

        status = ctypes.create_string_buffer(_MEMORY_STATUS.pack(_MEMORY_STATUS.size, 0, 0), _MEMORY_STATUS.size)
        if ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            yield _MEMORY_STATUS.unpack(status.raw)[2]
    with contextlib.suppress(AttributeError, ValueError, OSError):
        if (pages := os.sysconf("SC_PHYS_PAGES")) > 0:
            yield pages * os.sysconf("SC_PAGE_SIZE")
    for controller, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
        for group in _control_groups(controller):
            yield from _numbers(group / name)


def _control_groups(controller: str) -> list[Path]:
    """The folders of this process's group and of all above it. Version 2 has one tree, whose controller is ""."""
    own = PurePosixPath()
    with contextlib.suppress(OSError, ValueError):
        for line in _OWN_GROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controller in controllers.split(","):
                own = PurePosixPath(path.lstrip("/"))
    return [_GROUPS / controller / group for group in (own, *own.parents)]


def _numbers(path: Path) -> list[int]:
    """The positive ones. No limit is written as `max` or -1."""
    try:
        return [int(word) for word in path.read_text().split() if word.isdecimal() and int(word)]
    except (OSError, ValueError):
        return []
