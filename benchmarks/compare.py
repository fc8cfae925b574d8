"""Speed and memory beside the peers: python benchmarks/compare.py [SUITE...] [--graphzeppelin BINARY]."""

import json
import re
import shutil
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import (
    CUTSKETCH,
    HERE,
    MIB,
    Contender,
    answers_within,
    ours,
    race,
    run_suites,
    script,
    suite_parser,
    target,
)

ONE = r"(?m)^1 component"


class Suites:
    def __init__(self, arguments):
        self.work, self.runs, self.against = arguments.work, arguments.runs, arguments.against
        self.graphzeppelin = arguments.graphzeppelin
        if self.graphzeppelin and not shutil.which(self.graphzeppelin):
            sys.exit(f"{self.graphzeppelin} is not a program")

    def _race(self, contenders, runs):
        race(contenders, runs, self.against)

    def _stream(self, name, arguments=None):
        if not (path := self.work / name).exists():
            subprocess.run([*CUTSKETCH, "generate", *(arguments or path.stem).split(), "-o", path], check=True)
        return path

    def _derived(self, name, pieces):
        if not (path := self.work / name).exists():
            with open(draft := path.with_suffix(".part"), "wb") as file:
                file.writelines(pieces())
            draft.rename(path)
        return path

    def _zeppelin(self, path):
        if self.graphzeppelin is None:
            print("  GraphZeppelin is left out: pass --graphzeppelin with the path of its process_stream binary")
            return None
        return Contender("GraphZeppelin", [self.graphzeppelin, path, 1, 2, 2], r"Components: +1\b", warm=False)

    def _reading(self, path):
        return script("only reading the file", "peers.py", "read", path, expect="answer")

    def social(self):
        path, counts = self._stream("social22.bin"), r"(?m)^(\d+) "
        parts = ours("components", "components", path, expect=r"(?ms)^\d+ components.*; exact")
        others = [ours(name, name, path, expect=r"(?ms)^[\d,]+ .*; exact") for name in ("bridges", "cut-vertices")]
        scipy = script("NumPy + SciPy", "peers.py", "numpy_scipy", path, expect="answer")
        once = ours("components --passes 1", "components --passes 1", path, expect=r"(?m)^\d+ components")
        self._race([parts, *others, scipy, once, reading := self._reading(path)], self.runs)
        if not parts.reported(counts) == once.reported(counts) == scipy.reported(r"answer (\d+)"):
            sys.exit("cutsketch and SciPy disagree on the number of components")
        target("times faster than NumPy + SciPy", scipy.seconds / parts.seconds, at_least=6)
        target("share of its memory", parts.mib / scipy.mib, at_most=0.25)
        target("in one pass, times faster than NumPy + SciPy", scipy.seconds / once.seconds, at_least=2)
        target("in one pass, share of its memory", once.mib / scipy.mib, at_most=0.75)
        target("time over only reading", parts.seconds / reading.seconds)
        for each in others:
            self._over(each, parts, most_time=4, most_memory=2)

    def dense(self):
        path = self._stream("dense15.bin")
        parts = ours("components", "components", path, expect=ONE)
        separator = ours("vertex-connectivity -k 4", "vertex-connectivity -k 4", path, expect="connectivity is 3")
        once = ours("components --passes 1", "components --passes 1", path, expect=ONE)
        cut = ours("edge-connectivity -k 8 --passes 1", "edge-connectivity -k 8 --passes 1", path, expect="is 3")
        scipy = script("NumPy + SciPy", "peers.py", "numpy_scipy", path, expect="answer 1")
        reading, zeppelin = self._reading(path), self._zeppelin(path)
        self._race([parts, separator, once, cut, scipy, reading, zeppelin], self.runs)
        if zeppelin:
            target("times faster than GraphZeppelin", zeppelin.seconds / parts.seconds, at_least=10)
            target("share of its memory", parts.mib / zeppelin.mib, at_most=0.25)
            target("in one pass, times faster than GraphZeppelin", zeppelin.seconds / once.seconds, at_least=5)
            worst = min(theirs / own for theirs, own in zip(zeppelin.times, once.times, strict=True))
            target("the same, in the worst run", worst, at_least=5)
            target("in one pass, share of its memory", once.mib / zeppelin.mib, at_most=0.4)
        self._over(separator, parts, most_time=2, most_memory=1.5)
        target("in one pass, times faster than NumPy + SciPy", scipy.seconds / once.seconds, at_least=3)
        target("time over only reading", parts.seconds / reading.seconds)
        target("in one pass, time of k = 8 over components", cut.seconds / once.seconds, at_most=2)

    def sparse(self):
        path = self._stream("sparse18.bin")
        parts, zeppelin = ours("components", "components", path, expect=ONE), self._zeppelin(path)
        self._race(
            [parts, ours("components --passes 1", "components --passes 1", path, expect=ONE), zeppelin], self.runs
        )
        if zeppelin:
            target("times faster than GraphZeppelin", zeppelin.seconds / parts.seconds, at_least=3)
            target("share of its memory", parts.mib / zeppelin.mib, at_most=1 / 15)

    def text(self):
        path = self._stream("cut14.txt")

        def as_names():
            with open(path, "rb") as file:
                while lines := b"".join(file.readlines(MIB)):
                    yield (b"node-" + lines.replace(b" ", b" node-").replace(b"\n", b"\nnode-")).removesuffix(b"node-")

        def ten_times():
            for _ in range(10):
                with open(path, "rb") as file:
                    yield from iter(lambda: file.read(MIB), b"")

        numbers = ours("components", "components", path, expect=ONE)
        names = ours("components, text labels", "components", self._derived("cut14-names.txt", as_names), expect=ONE)
        longer = ours(
            "components, ten times the lines", "components", self._derived("cut14-x10.txt", ten_times), expect=ONE
        )
        scipy, start = script("Arrow + SciPy", "peers.py", "arrow_scipy", path, expect="answer 1"), self._start_up()
        self._race([numbers, scipy, names, longer, start, reading := self._reading(path)], self.runs)
        target("time over only reading", numbers.seconds / reading.seconds)
        target("time over Arrow + SciPy", numbers.seconds / scipy.seconds, at_most=1.5)
        target("share of its memory", numbers.mib / scipy.mib, at_most=0.4)
        target("time of text labels over integers", names.seconds / numbers.seconds, at_most=3)
        self._tenfold(numbers, longer, start, 1.1)

    def dedup(self):
        path, counts = self._stream("dedup24.parquet"), r'"components": (\d+)'
        parts = ours("components", "components --json", path, expect=counts)
        table = ours(
            "components -o parts.parquet", "components --json -o", self.work / "parts.parquet", path, expect=counts
        )
        scipy, reading = (
            script("Arrow + SciPy", "peers.py", "parquet_scipy", path, expect="answer"),
            self._reading(path),
        )
        self._race([parts, table, scipy, reading], self.runs)
        if parts.reported(counts) != scipy.reported(r"answer (\d+)"):
            sys.exit("cutsketch and SciPy disagree on the number of components")
        target("times faster than Arrow + SciPy", scipy.seconds / parts.seconds, at_least=4)
        target("share of its memory", parts.mib / scipy.mib, at_most=1 / 6)
        target("time with the table over that without", table.seconds / parts.seconds, at_most=1.5)
        target("time over only reading", parts.seconds / reading.seconds)

    def sweep(self):
        path, thresholds = self._stream("dedup24.parquet"), ",".join(f"0.{i}5" for i in range(10))
        one = ours("components --min-score 0.05", "components --json --min-score 0.05", path, expect="exact")
        middle = ours("components --min-score 0.55", "components --json --min-score 0.55", path, expect="exact")
        ten = ours(
            "components --sweep, ten thresholds", f"components --json --sweep {thresholds}", path, expect="exact"
        )
        self._race([one, middle, ten], self.runs)
        for each, threshold in ((one, "0.05"), (middle, "0.55")):
            if each.reported(r'"components": (\d+)') != ten.reported(rf'{threshold}, "components": (\d+)'):
                sys.exit("a sweep and a single threshold disagree on the number of components")
            target(f"time over {each.name}", ten.seconds / each.seconds, at_most=2.5)

    def window(self):
        def rows():
            """Twenty million random pairs of 4,096 vertices, a thousand a second."""
            rng = np.random.default_rng(1)
            yield b"source target time\n"
            for second in range(20_000):
                pairs = rng.integers(4096, size=(1000, 2)).tolist()
                yield "".join(f"{u} {v} {second}\n" for u, v in pairs).encode()

        path = self._derived("timed.txt", rows)
        short, long, held = (
            ours(f"--window {flags}", f"components --json --every 5000s --window {flags}", path, expect='"time": 19999')
            for flags in ("1500", "15000", "15000 --passes 1")
        )
        self._race([short, long, held], self.runs)
        kept = [max(map(int, re.findall(r'"sketch_bytes": (\d+)', each.outputs[0]))) / MIB for each in (short, long)]
        print(f"  sketch MiB: {kept[0]:.1f} and {kept[1]:.1f}")
        target(
            "memory of ten times the rows, less the sketch's growth",
            (long.mib - kept[1] + kept[0]) / short.mib,
            at_most=1.1,
        )
        target("bytes a row where they are held", (held.mib - long.mib) * MIB / 15e6)

    def scaling(self):
        path = self._stream("dense15.bin")
        one, two = (
            script(f"ingestion on {n}", "inside.py", "ingest", path, n, expect="ingest", warm=True) for n in (1, 2)
        )
        self._race([one, two], self.runs)
        rates = [each.reported(r"ingest (\S+)") for each in (one, two)]
        print(f"  ingestion alone: {rates[0]:.2f} s and {rates[1]:.2f} s")
        target("two threads over one", rates[0] / rates[1], at_least=1.7)

        short = self._stream("tenth.bin", "planted --vertices 32768 --degree 410")
        path = self._stream("dense13.bin")

        def ten_times():
            data = path.read_bytes()
            vertices, updates = struct.unpack_from("<IQ", data)
            return [struct.pack("<IQ", vertices, 10 * updates), *[memoryview(data)[12:]] * 10]

        skewed = [self._stream("social18.bin"), self._stream("social18-x10.bin", "social18 --degree 320")]
        pairs = [(path, self._derived("dense13-x10.bin", ten_times)), (short, self.work / "dense15.bin"), skewed]
        for pair in pairs:
            shorter, longer, start = (
                *(ours(f"components {each.name}", "components", each, expect="component") for each in pair),
                self._start_up(),
            )
            self._race([shorter, longer, start], self.runs)
            self._tenfold(shorter, longer, start, 1.3)

    def vertex(self):
        small, middle, large = (
            self._stream(f"regular{n}.txt", f"regular --vertices {n}") for n in (1000, 2000, 100_000)
        )
        we = [ours(f"-k 8, {each.name}", "vertex-connectivity -k 8", each, expect="Yes") for each in (middle, large)]
        they = [
            script(f"NetworkX, {each.name}", "peers.py", "networkx", each, expect="answer 8")
            for each in (middle, small)
        ]
        dense = ours(
            "-k 4 --insert-only, cut14.bin",
            "vertex-connectivity -k 4 --insert-only",
            self._stream("cut14.bin"),
            expect="Yes",
        )
        self._race([*we, *they, dense], self.runs)
        target("times faster than NetworkX at 2,000", they[0].seconds / we[0].seconds, at_least=20)
        target("time at 100,000 over NetworkX's at 1,000", we[1].seconds / they[1].seconds, at_most=1)
        target("MiB on cut14.bin", dense.mib, at_most=400)

    def moments(self):
        path = self._stream("dense15.bin")
        denser = self._stream("dense15-x4.bin", "planted --vertices 32768 --degree 16382")
        sparser = self._stream("dense15-quarter.bin", "planted --vertices 32768 --degree 1024")

        def sketch(kind, k, stream):
            saved = self.work / f"{stream.stem}-{kind}{k}.cutsketch"
            return ours(
                f"{kind} sketch, k = {k}, {stream.name}", f"sketch --kind {kind} -k {k} -o", saved, stream, expect=""
            )

        def size(run):
            return run.command[-2].stat().st_size

        edges, vertices = sketch("edge", 1, path), {k: sketch("vertex", k, path) for k in (2, 4)}
        asked = [
            ours("cut-vertices --passes 1", "cut-vertices --passes 1", path, expect="(?s)No cut vertices.*verified"),
            ours(
                "vertex-connectivity -k 4 --passes 1",
                "vertex-connectivity -k 4 --passes 1",
                path,
                expect="(?s)is 3.*verified",
            ),
        ]
        parts = {
            k: script(f"k = {k}, in one process", "inside.py", "answer", path, k, expect="verified", warm=True)
            for k in vertices
        }
        self._race([edges, *vertices.values(), *asked, *parts.values()], self.runs)
        for k, run in vertices.items():
            others = [sketch("vertex", k, stream) for stream in (denser, sparser)]
            self._race(others, 1)
            print(f"  k = {k}: {size(run) / MIB:.0f} MiB saved, for {size(edges) / MIB:.0f}")
            target("size over that of the edge sketch", size(run) / size(edges), at_most=1.2 * k)
            target("time over that of the edge sketch", run.seconds / edges.seconds, at_most=1.5 * k)
            target(
                "time of the answer over the pass",
                parts[k].reported(r"answer (\S+)") / parts[k].reported(r"pass (\S+)"),
                at_most=1,
            )
            target("size at four times the degree", size(others[0]) / size(run), at_most=1.5)
            target("size over that at a quarter of the degree", size(run) / size(others[1]))

    def mincut(self):
        for name, value in (("cut14.bin", 1200), ("sparse18.bin", 3)):
            path = self._stream(name)
            cut = ours(f"mincut {name}", "mincut", path, expect=f"minimum cut is {value:,};")
            viecut = script(f"VieCut {name}", "peers.py", "viecut", path, expect=f"answer {value}\n")
            if not answers_within(viecut, 60):
                continue
            self._race([cut, viecut, reading := self._reading(path)], self.runs)
            target("time over only reading", cut.seconds / reading.seconds)
            if value == 3:
                target("time over VieCut", cut.seconds / viecut.seconds, at_most=1.5)
            else:
                target("times faster than VieCut", viecut.seconds / cut.seconds, at_least=4)
                target("share of its memory", cut.mib / viecut.mib, at_most=0.1)

    def estimate(self):
        small, large = (self._stream(f"islands{n}.bin", f"islands --vertices {n}") for n in (10**6, 10**7))
        exact = ours("components, 10^7", "components --passes 1 --json", large, expect='"components": 4000000')
        sampled = [
            ours(f"estimate, {each.name}", "estimate components --epsilon 0.25 --json", each, expect="estimate")
            for each in (small, large)
        ]
        start = self._start_up()
        self._race([exact, *sampled, start], self.runs)
        held = [each.reported(r'"sketch_bytes": (\d+)') for each in (exact, *sampled)]
        answer = json.loads(re.search("{.*}", sampled[1].outputs[0])[0])
        print(
            "  sketch MiB:",
            *(f"{nbytes / MIB:.1f}" for nbytes in held),
            {key: answer[key] for key in ("estimate", "low", "high")},
        )
        target("share of the sketch of components", held[2] / held[0], at_most=0.2)
        target("share of its peak memory", sampled[1].mib / exact.mib)
        target("the same, above start-up", (sampled[1].mib - start.mib) / (exact.mib - start.mib))
        target("growth from 10^6 to 10^7 vertices", held[2] / held[1], at_most=8)

    def cluster(self):
        for name, most_bytes in (("social22.bin", None), ("dense15.bin", 1 / 20)):
            path = self._stream(name)
            turns = script(name, "inside.py", "cluster", path, 3 * self.runs, expect="the answers agree")
            self._race([turns], 1)
            places = {"thread": "one thread", "one": "one worker", "two": "two workers"}
            seconds, moved, client, workers, passes = (
                {where: turns.reported(rf"{where} {meter} (\S+)") for where in places}
                for meter in ("seconds", "bytes", "client", "workers", "passes")
            )
            for where, place in places.items():
                print(
                    f"  on {place}, without the start: {seconds[where]:.2f} s in {passes[where]:.0f} passes; "
                    f"{moved[where] / 1e6:.0f} MB over loopback; "
                    f"CPU: {client[where]:.2f} s in the client and scheduler, {workers[where]:.2f} s in workers"
                )
            peak = turns.reported(r"worker KiB (\d+)") / 1024
            print(f"  the larger of two workers reached {peak:.0f} MiB")
            target("two workers over one", seconds["one"] / seconds["two"], at_least=1.6)
            target("time of one worker over one thread", seconds["one"] / seconds["thread"], at_most=1.5)
            share = max(moved.values()) / path.stat().st_size
            target("share of the input's bytes that passes between processes", share, at_most=most_bytes)

    def storage(self):
        path = self._stream("dense15.bin")
        files = script("save and load", "inside.py", "storage", path, expect="1 component", warm=True)
        self._race([files], self.runs)
        save, load, copy = (files.reported(rf"{name} (\S+)") for name in ("save", "load", "copy"))
        print(f"  save {save:.2f} s, load {load:.2f} s, copy {copy:.2f} s")
        target("save over a synced copy", save / copy)
        target("load over a synced copy", load / copy)

    def startup(self):
        imports = Contender("import numpy, typer", [sys.executable, "-c", "import numpy, typer"], "")
        help, warm, cold = ours("--help", "--help", expect="Usage"), self._demo(), self._demo()
        with tempfile.TemporaryDirectory() as folder:
            cold.name, cold.environment = "the demo, with an empty kernel cache", {"NUMBA_CACHE_DIR": folder}
            self._race([imports, help, warm, cold, self._start_up()], 3 * self.runs)
            if any(Path(folder).iterdir()):
                sys.exit("the demo filled the kernel cache")
            filling = ours("compile", "compile", expect="kernels are in")
            filling.environment, filling.warm = cold.environment, False
            race([filling], 1)
        for each in (warm, cold):
            target(f"time of {each.name}, over the imports", each.seconds / imports.seconds, at_most=3)

    def plan(self):
        import cutsketch

        # The most edges at one time, for each of the streams.
        edges = {
            "dense15.bin": (1 << 15, 73_819_753),
            "dense13.bin": (1 << 13, 9_227_471),
            "sparse18.bin": (1 << 18, 2_306_870),
            "social22.bin": (1 << 22, 60_397_978),
        }
        once = [("dense15.bin", 1, "auto"), ("dense15.bin", 8, "auto"), ("dense15.bin", 8, "sketch")]
        once += [("dense13.bin", 4, "paper"), ("sparse18.bin", 4, "auto"), ("sparse18.bin", 4, "sketch")]
        for name, k, method in once:
            predicted = getattr(cutsketch.plan(*edges[name], k), method)
            self._beside_plan(name, f"edge-connectivity -k {k} --method {method} --passes 1", predicted)
        predicted = cutsketch.plan(*edges["dense15.bin"], 4, kind="vertex").auto
        self._beside_plan("dense15.bin", "vertex-connectivity -k 4 --passes 1", predicted)
        for name, kind, k, memory in [
            ("dense15.bin", "edge", 1, "2G"),
            ("dense15.bin", "vertex", 4, "2G"),
            ("sparse18.bin", "edge", 4, "2G"),
            ("social22.bin", "edge", 1, "2G"),
            ("social22.bin", "edge", 1, "440M"),
            ("social22.bin", "edge", 2, "2G"),
        ]:
            question = "components" if k == 1 else f"{kind}-connectivity -k {k}"
            predicted = cutsketch.plan(*edges[name], k, kind=kind, memory=memory).filter
            self._beside_plan(name, f"{question} --memory {memory}", predicted)

    def _beside_plan(self, name, question, predicted):
        run = ours(f"{name} {question}", f"{question} --json", self._stream(name), expect="guarantee")
        self._race([run], 1)
        kept = predicted.sketch_bytes / run.reported(r'"sketch_bytes": (\d+)') - 1
        process, passes = predicted.memory_bytes / MIB / run.mib - 1, run.reported(r'"passes": (\d+)')
        claim = f"error of plan (kept {kept:+.0%}, process {process:+.0%}; {predicted.passes} passes for {passes:.0f})"
        target(claim, max(abs(kept), abs(process)), at_most=0.25)

    def _start_up(self):
        """What a large run spends on loading Numba and its kernels."""
        run = self._demo()
        run.name, run.environment = "the demo, with compiled kernels", {"CUTSKETCH_ALWAYS_COMPILE": "1"}
        return run

    def _demo(self):
        return ours(
            "the demo", "edge-connectivity -k 3", HERE.parent / "examples" / "backbone.log", expect="connectivity is 2"
        )

    def _over(self, question, parts, most_time, most_memory):
        target(f"time of {question.name} over components", question.seconds / parts.seconds, at_most=most_time)
        target("its memory over that of components", question.mib / parts.mib, at_most=most_memory)

    def _tenfold(self, shorter, longer, start, most_memory):
        target("time of ten times the updates", longer.seconds / shorter.seconds)
        if shorter.seconds > 1.5 * start.seconds:  # Else the difference is mostly noise.
            target("the same, without start-up", (longer.seconds - start.seconds) / (shorter.seconds - start.seconds))
        target("their memory", longer.mib / shorter.mib, at_most=most_memory)


def main():
    parser = suite_parser(__doc__, Suites)
    parser.add_argument("--graphzeppelin", type=Path, help="its process_stream binary, built elsewhere")
    run_suites(parser, Suites)


if __name__ == "__main__":
    main()
