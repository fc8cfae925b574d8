import gc
import json
import os
from typing import NamedTuple

import pytest

# Before Numba is imported, here and in every process that a test starts.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")
pytest.register_assert_rewrite("support")
pytest_plugins = ["support.small_limits", "support.threaded_cluster", "support.tiers", "support.web_server"]
# Numba, pandas and Dask make millions of objects that stay alive. Going through them would take much of the time.
gc.set_threshold(200_000, 50, 100)


def pytest_collection_finish():
    gc.freeze()


def compare_kernels(monkeypatch, most_steps):
    from cutsketch.base.jit import Kernel

    from support.both_ways import BothWays

    both_ways = BothWays(most_steps)
    monkeypatch.setattr(Kernel, "__call__", lambda kernel, *arguments: both_ways.call(kernel, *arguments))
    return both_ways


@pytest.fixture
def both_ways(monkeypatch):
    """Every kernel runs both uncompiled and compiled, and the two must agree."""
    return compare_kernels(monkeypatch, 40_000)


@pytest.fixture(autouse=True)
def kernels_of_this_process(monkeypatch):
    """Compiled, whatever ran before. The processes that a test starts choose for themselves, as a user's would."""
    from cutsketch.base.jit import compile_from_now_on

    compile_from_now_on()
    if most_steps := os.environ.get("CUTSKETCH_BOTH_WAYS"):
        compare_kernels(monkeypatch, int(most_steps))


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code in (0, 1), self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run a command in this process."""
    from cutsketch.cli.main import run

    def call(*arguments):
        capsys.readouterr()
        code = run([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return call


@pytest.fixture
def write(tmp_path):
    def call(content, name="graph.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return call
