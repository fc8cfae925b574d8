"""Run seeded cases in a child, under caps on memory and time. In tests/: python -m support.fuzz FIRST_SEED COUNT

A case may be answered, or refused with a CutsketchError. Anything else is a finding, which its seed alone
brings back. `fuzz_cases.py` makes the cases.
"""

import collections
import faulthandler
import importlib
import json
import os
import resource
import signal
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path
from typing import NamedTuple

from support import TESTS

ADDRESS_SPACE = 3 << 30
CASE_SECONDS = 20
COMPILE_SECONDS = 600
FINE = ("answered", "refused")
_CHILD_ENVIRONMENT = {
    "NUMBA_BOUNDSCHECK": "1",
    "PYTHONHASHSEED": "0",
    # These would reserve address space by the number of cores.
    "OPENBLAS_NUM_THREADS": "1",
    "MALLOC_ARENA_MAX": "2",
    "ARROW_DEFAULT_MEMORY_POOL": "system",
}


class Outcome(NamedTuple):
    seed: int
    sample: str
    verdict: str  # Answered, refused, raised, hung or crashed.
    detail: str = ""

    def __str__(self):
        return f"seed {self.seed}, {self.sample}: {self.verdict}\n{self.detail}"


def fuzz(first_seed, count, cases="support.fuzz_cases", seconds=CASE_SECONDS):
    """The outcome of each seed. `cases` names a module with `case(seed, folder)`, which gives a name and a call."""
    seed, end = first_seed, first_seed + count
    while seed < end:
        for outcome in _one_child(cases, seed, end, seconds):
            seed = outcome.seed + 1
            yield outcome


def _one_child(cases, first_seed, end, seconds):
    """Its outcomes, up to the case that kills it."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as errors:
        command = [
            sys.executable,
            "-m",
            "support.fuzz",
            "--child",
            *map(str, (cases, first_seed, end, seconds, folder)),
        ]
        environment, last = os.environ | _CHILD_ENVIRONMENT | {"TMPDIR": folder}, None
        with subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors, env=environment, cwd=TESTS
        ) as child:
            for line in child.stdout:
                if (last := Outcome(*json.loads(line))).verdict != "started":
                    yield last
        errors.seek(0)
        detail = f"exit code {child.returncode}\n{errors.read().decode(errors='replace')[-3000:]}"
    if last and last.verdict == "started":
        yield last._replace(verdict="hung" if child.returncode == -signal.SIGALRM else "crashed", detail=detail)
    elif child.returncode or not last:
        raise RuntimeError(f"the child failed outside any case, after {last}: {detail}")


def _child(cases, first_seed, end, seconds, folder):
    resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    faulthandler.enable()
    # A Python handler would never run inside a kernel. This one shows the stack, and lets the signal kill.
    faulthandler.register(signal.SIGALRM, chain=True)
    _stop_the_clock_while_compiling(seconds)
    from cutsketch import CutsketchError

    make_case = importlib.import_module(cases).case
    for seed in range(first_seed, end):
        signal.alarm(COMPILE_SECONDS)
        sample, call = make_case(seed, Path(folder))
        print(json.dumps([seed, sample, "started"]), flush=True)
        signal.alarm(seconds)
        try:
            call()
            result = ["answered"]
        except CutsketchError as error:
            result = ["refused", str(error)[:200]]
        except Exception:
            result = ["raised", traceback.format_exc(-4)[-3000:]]
        signal.alarm(0)
        print(json.dumps([seed, sample, *result]), flush=True)


def _stop_the_clock_while_compiling(seconds):
    from numba.core import event

    class Listener(event.Listener):
        depth = 0

        def on_start(self, _):
            self.depth += 1
            signal.alarm(COMPILE_SECONDS)

        def on_end(self, _):
            self.depth -= 1
            signal.alarm(COMPILE_SECONDS if self.depth else seconds)

    event.register("numba:compile", Listener())


def main(first_seed, count):
    verdicts = collections.Counter()
    for outcome in fuzz(first_seed, count):
        verdicts[outcome.verdict] += 1
        if outcome.verdict not in FINE:
            print(outcome, flush=True)
    print(f"seeds {first_seed} to {first_seed + count - 1}:", ", ".join(f"{n} {each}" for each, n in verdicts.items()))
    return 1 if verdicts.keys() - FINE else 0


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--child", module, *numbers, scratch]:
            _child(module, *map(int, numbers), scratch)
        case [first, how_many]:
            sys.exit(main(int(first), int(how_many)))
        case _:
            sys.exit(__doc__)
