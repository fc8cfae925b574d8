"""Other systems, by mocks."""

import builtins
import ctypes
import io
import os
import struct
import sys
import tempfile
import types

import pytest

from cutsketch.base.memory import machine, resources

from support.graph_reading import binary, expected, graph_of
from support.packing import folder, parquet

PAIRS = [(0, 1), (1, 2)]


@pytest.fixture
def control_groups(tmp_path, monkeypatch):
    def forget():
        machine.cpu_quota.cache_clear()
        resources.machine_memory.cache_clear()

    def make(own, files):
        monkeypatch.setattr(machine, "_GROUPS", folder(tmp_path / "groups", {"own": own, **files}))
        monkeypatch.setattr(machine, "_OWN_GROUPS", tmp_path / "groups" / "own")
        forget()

    yield make
    forget()


@pytest.mark.parametrize(
    ("own", "files", "cores"),
    [
        ("0::/\n", {"cpu.max": "250000 100000\n"}, 3),
        ("0::/\n", {"cpu.max": "max 100000\n"}, 64),
        ("0::/\n", {"cpu.max": "9900000 100000\n"}, 64),
        ("0::/pod/app\n", {"pod/cpu.max": "50000 100000\n", "pod/app/cpu.max": "max 100000\n"}, 1),
        ("3:cpu,cpuacct:/docker/x\n", {"cpu/cpu.cfs_quota_us": "400000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 4),
        ("3:cpu:/\n", {"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 64),
        ("nonsense", {"cpu.max": "5 0"}, 64),
    ],
)
def test_a_cpu_quota_limits_the_threads(own, files, cores, control_groups, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: range(64), raising=False)
    control_groups(own, files)
    assert resources.Resources().threads == cores


def test_the_memory_limit_of_an_enclosing_group(control_groups):
    control_groups("0::/job/step\n", {"job/memory.max": "1000000\n", "job/step/memory.max": "max\n"})
    assert resources.Resources().cap == 1_000_000


def test_windows_has_a_default_memory_cap(control_groups, monkeypatch):
    def fill(status):
        assert struct.unpack_from("<I", status) == (len(status),) == (64,)
        struct.pack_into("<Q", status, 8, 3 << 30)
        return 1

    control_groups("", {})
    with monkeypatch.context() as patch:
        kernel = types.SimpleNamespace(GlobalMemoryStatusEx=fill)
        patch.setattr(ctypes, "windll", types.SimpleNamespace(kernel32=kernel), raising=False)
        patch.setattr(sys, "platform", "win32")
        patch.delattr(os, "sysconf", raising=False)
        assert resources.Resources().cap == 3 << 30


def test_piped_parquet_needs_no_named_file(monkeypatch):
    monkeypatch.delattr(tempfile, "NamedTemporaryFile")
    assert graph_of(io.BytesIO(parquet(PAIRS))) == expected(PAIRS)


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="no descriptors by name")
@pytest.mark.parametrize("content", [b"0 1\n1 2\n", parquet(PAIRS), binary(3, [(0, 0, 1), (0, 1, 2)])], ids=range(3))
@pytest.mark.parametrize("shared", [False, True])
def test_a_descriptor_by_name(content, shared, write, monkeypatch):
    with write(content).open("rb") as file:
        name, real_open, real_path = f"/dev/fd/{file.fileno()}", open, os.path.realpath

        def duplicate(path, *rest, **named):
            return real_open(os.dup(file.fileno()) if path == name else path, *rest, **named)

        if shared:  # As on macOS, where the name is no link either.
            monkeypatch.setattr(builtins, "open", duplicate)
            monkeypatch.setattr(os.path, "realpath", lambda path, **named: path if path == name else real_path(path))
        assert graph_of(name) == graph_of(name) == expected(PAIRS)
