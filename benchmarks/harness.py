"""Whole processes, side by side: runs are interleaved, and the medians are compared."""

import argparse
import os
import re
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

HERE = Path(__file__).parent
CUTSKETCH = [sys.executable, "-m", "cutsketch"]
MIB = 1 << 20


@dataclass
class Contender:
    """`expect` must match the output, so that a wrong answer cannot win."""

    name: str
    command: list
    expect: str
    environment: dict = field(default_factory=dict)
    warm: bool = True
    times: list = field(default_factory=list)
    peaks: list = field(default_factory=list)
    outputs: list = field(default_factory=list)

    @property
    def seconds(self):
        return statistics.median(self.times)

    @property
    def mib(self):
        return statistics.median(self.peaks)

    def reported(self, pattern):
        """The median of a number that the runs printed."""
        return statistics.median(float(re.search(pattern, output)[1]) for output in self.outputs)

    def run(self):
        # Some machines pin OpenBLAS to a slow kernel, which would be unfair to NumPy's users.
        # Others forbid Python its bytecode, which an installed package has and a checkout has yet to write.
        unfair = ("OPENBLAS_", "PYTHONDONTWRITEBYTECODE")
        environment = {key: value for key, value in os.environ.items() if not key.startswith(unfair)}
        with tempfile.TemporaryFile("w+") as log:
            start = time.perf_counter()
            process = subprocess.Popen(
                list(map(str, self.command)),
                stdout=log,
                stderr=log,
                env=environment | self.environment,
                preexec_fn=_limit,
            )
            _, status, usage = os.wait4(process.pid, 0)
            elapsed, process.returncode = time.perf_counter() - start, status
            log.seek(0)
            output = log.read()
        if status or not re.search(self.expect, output):
            sys.exit(f"{self.name} did not print {self.expect!r}:\n{output[-2000:]}")
        return elapsed, usage.ru_maxrss / 1024, output


def _limit():
    """A peer that runs away must fail, not take the machine with it."""
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    resource.setrlimit(resource.RLIMIT_AS, (int(0.85 * memory), int(0.85 * memory)))


def answers_within(contender, seconds):
    """For a peer that may hang, or run out of memory."""
    command = list(map(str, contender.command))
    try:
        done = subprocess.run(command, timeout=seconds, capture_output=True, text=True, preexec_fn=_limit)
    except subprocess.TimeoutExpired:
        print(f"  {contender.name} was stopped after {seconds} s", flush=True)
        return False
    if done.returncode:
        print(f"  {contender.name} failed with status {done.returncode}: {done.stderr[-200:].strip()}", flush=True)
    return not done.returncode


def ours(name, arguments, *paths, expect):
    return Contender(name, [*CUTSKETCH, *arguments.split(), *paths], expect)


def script(name, file, *arguments, expect, warm=False):
    return Contender(name, [sys.executable, HERE / file, *arguments], expect, warm=warm)


def in_checkout(contender, checkout):
    """The same command, run on the code of another checkout."""
    environment = contender.environment | {"PYTHONPATH": str(Path(checkout, "src").resolve())}
    name = f"{contender.name}, in {Path(checkout).name}"
    command = list(contender.command)
    if "--passes" in command and "passes" not in Path(checkout, "src/cutsketch/cli/flags.py").read_text():
        del command[(at := command.index("--passes")) : at + 2]  # Release 1.0.0 lacks the flag, and reads once.
    return Contender(name, command, contender.expect, environment, contender.warm)


def race(contenders, runs, against=None):
    """One unmeasured run fills the kernel cache and the page cache. `against` is a checkout to compare with."""
    pairs = [
        (each, in_checkout(each, against) if against and each.command[:3] == CUTSKETCH else None)
        for each in contenders
        if each is not None
    ]
    contenders = [each for pair in pairs for each in pair if each is not None]
    for each in contenders:
        if each.warm:
            each.run()
    for run in range(runs):
        for each in contenders[:: -1 if run % 2 else 1]:  # So that none always runs after the same other.
            for record, value in zip((each.times, each.peaks, each.outputs), each.run(), strict=True):
                record.append(value)
    for each in contenders:
        spread = f"{min(each.times):.2f} to {max(each.times):.2f}"
        print(f"  {each.name:<48}{each.seconds:8.2f} s ({spread}){each.mib:8.0f} MiB", flush=True)
    for each, other in pairs:
        if other is not None:
            target(f"time over {other.name}", each.seconds / other.seconds)


def target(claim, value, *, at_least=None, at_most=None):
    goal = f"at least {at_least:.3g}" if at_least else f"at most {at_most:.3g}" if at_most else None
    met = value >= at_least if at_least else at_most and value <= at_most
    print(
        f"  -> {claim}: {value:.3g}" + (f" (target {goal}: {'met' if met else 'MISSED'})" if goal else ""), flush=True
    )


def _suites_of(kind):
    return [name for name in vars(kind) if not name.startswith("_")]


def suite_parser(description, kind):
    """Each public method of `kind` is a suite."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"of {', '.join(_suites_of(kind))}; by default all")
    parser.add_argument("--against", type=Path, help="another checkout of cutsketch, to run beside this one")
    parser.add_argument(
        "--work", type=Path, default=HERE / "work", help="where streams are kept (about 15 GB for all suites)"
    )
    parser.add_argument("--runs", type=int, default=5)
    return parser


def run_suites(parser, kind):
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(_suites_of(kind)):
        parser.error(f"there is no suite named {min(unknown)}")
    if arguments.against and not (arguments.against / "src" / "cutsketch").is_dir():
        sys.exit(f"{arguments.against} is not a checkout of cutsketch")
    arguments.work.mkdir(exist_ok=True)
    suites = kind(arguments)
    for name in arguments.suites or _suites_of(kind):
        print(name, flush=True)
        getattr(suites, name)()
