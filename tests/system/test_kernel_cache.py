"""No edit and no move leaves a stale compiled kernel."""

import os
import resource
import shutil
import subprocess
import sys
import tempfile

import pytest

from cutsketch.base.jit.kernel_cache import cache_root

from support.syntax import PACKAGE


@pytest.fixture(autouse=True)
def always_compiling(monkeypatch):
    monkeypatch.setenv("CUTSKETCH_ALWAYS_COMPILE", "1")


PROBE = """\
from cutsketch.base.jit import kernel
from cutsketch.extra.sizes import SIZE

@kernel
def probe():
    return SIZE
"""


def test_a_kernel_sees_an_edit_in_another_file(tmp_path):
    shutil.copytree(PACKAGE / "base", tmp_path / "cutsketch" / "base", ignore=shutil.ignore_patterns("__pycache__"))
    (extra := tmp_path / "cutsketch" / "extra").mkdir()
    for folder in (extra, extra.parent):
        (folder / "__init__.py").touch()
    (extra / "probe.py").write_text(PROBE)

    def run(size):
        (extra / "sizes.py").write_text(f"SIZE = {size}\n")
        program = "from cutsketch.extra.probe import probe; print(probe(), len(probe.compiled.stats.cache_hits))"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, "-Bc", program], cwd=tmp_path, env=environment).split()

    assert [run(1), run(2), run(2)] == [[b"1", b"0"], [b"2", b"0"], [b"2", b"1"]]


def test_a_cached_kernel_loads_without_the_compiler():
    program = "import sys, cutsketch; print(cutsketch.components([(1, 2)]).count, 'numba.np.linalg' in sys.modules)"
    assert [subprocess.check_output([sys.executable, "-c", program]).split() for _ in "12"][1] == [b"1", b"False"]


def test_a_numba_that_has_renamed_its_parts_still_answers(tmp_path):
    program = "import numba.core.ccallback, numpy; from cutsketch.graph import forest; "
    program += "del numba.core.caching.FunctionCache; "
    program += "print(forest._number_sets(numpy.int32([0, 0, 2])))"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", program], env=environment).split() == [b"2"]


def test_without_the_compiler_a_small_run_answers_and_a_large_one_says_why(write):
    def run(rows):
        environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "CUTSKETCH_ALWAYS_COMPILE": ""}
        command = [sys.executable, "-m", "cutsketch", "components", write("1 2\n" * rows)]
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    small, large = run(1), run(100_000)
    assert small.stdout.startswith("1 component") and large.returncode == 2 and "NUMBA_DISABLE_JIT" in large.stderr


@pytest.mark.long
def test_a_damaged_or_full_cache_costs_a_compile(tmp_path):
    def run(**limits):
        program = "from cutsketch.graph import forest; import numpy; f = forest._number_sets; "
        program += "print(f(numpy.int32([0, 0, 2])), len(f.compiled.stats.cache_hits))"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-Bc", program], env=environment, **limits).split()

    compiled, loaded = [b"2", b"0"], [b"2", b"1"]
    assert run(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))) == compiled == run()
    for pattern, damage in (
        ("*.nbi", lambda data: b""),
        ("*.nbc", lambda data: b""),
        ("*.nbc", lambda data: data[:1500] + bytes(byte ^ 1 for byte in data[1500:1700]) + data[1700:]),
    ):
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert [run(), run()] == [compiled, loaded]


@pytest.mark.parametrize(
    ("modes", "is_used"),
    [
        ({}, True),
        ({"cutsketch": 0o755}, True),
        ({"cutsketch/code": 0o666}, True),  # Nobody else can reach it.
        ({".": 0o1777}, True),
        ({"cutsketch": 0o777}, False),
        ({"cutsketch": 0o1777}, False),
        ({"cutsketch": 0o770}, False),
        ({"cutsketch": 0o755, "cutsketch/code": 0o666}, False),
        ({".": 0o777}, False),
    ],
)
def test_a_cache_that_others_may_write_is_not_used(modes, is_used, tmp_path, monkeypatch):
    (root := tmp_path / "cache" / "cutsketch").mkdir(0o700, parents=True)
    (root / "code").touch(0o644)
    for name, mode in modes.items():
        (root.parent / name).chmod(mode)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(root.parent))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    chosen = cache_root.__wrapped__()
    assert chosen == (root if is_used else tmp_path / f"cutsketch-{os.getuid()}")
    assert chosen.stat().st_mode & 0o777 == 0o700
