"""Pairs of text ids in, and a table of clusters out: python benchmarks/text_ids.py [SUITE...]."""

import re
import subprocess
import sys

from harness import CUTSKETCH, HERE, ours, race, run_suites, script, suite_parser, target

COUNT = r"([\d,]+) components"
SECONDS = r"seconds (\S+)"


class Suites:
    def __init__(self, arguments):
        self.work, self.runs, self.against = arguments.work, arguments.runs, arguments.against

    def _pairs(self, kind, extension="parquet", *, deleting=False):
        if not (path := self.work / f"{kind}22{'-deleting' * deleting}.{extension}").exists():
            draft = path.with_stem("draft")
            subprocess.run([sys.executable, HERE / "id_tables.py", kind, draft, *["--deleting"] * deleting], check=True)
            draft.rename(path)
        return path

    def _made(self, name, arguments, path):
        """What an earlier run of cutsketch has left."""
        subprocess.run([*CUTSKETCH, *arguments.split(), path, "-o", self.work / name], check=True, capture_output=True)
        return self.work / name

    def _beside_scripts(self, path, least_speed, most_memory=None):
        output = self.work / f"clusters{path.suffix}"
        table = ours(f"components {path.name} -o", "components --force -o", output, path, expect=COUNT)
        scripts = [
            script(name, "table_peers.py", peer, path, output.with_stem("peer"), expect="answer")
            for name, peer in (("Arrow + SciPy", "arrow_scipy"), ("DuckDB + SciPy", "duckdb_scipy"))
        ]
        race([table, *scripts], self.runs, self.against)
        count = int(re.search(COUNT, table.outputs[0])[1].replace(",", ""))
        if any(each.reported(r"answer (\d+)") != count for each in scripts):
            sys.exit("cutsketch and SciPy disagree on the number of components")
        fastest = min(scripts, key=lambda each: each.seconds)
        target(f"times faster than {fastest.name}", fastest.seconds / table.seconds, at_least=least_speed)
        target("share of its memory", table.mib / fastest.mib, at_most=most_memory)

    def parquet(self):
        self._beside_scripts(self._pairs("uuid"), 2, 1 / 3)

    def csv(self):
        self._beside_scripts(self._pairs("uuid", "csv"), 2, 1 / 3)

    def urls(self):
        self._beside_scripts(self._pairs("url"), 1.5)

    def frames(self):
        for library in ("pandas", "pandas-objects", "polars"):
            we, *scripts = (self._in_memory(library, who) for who in ("cutsketch", "Arrow", "itself"))
            race([we, *scripts], self.runs)
            if len({each.reported(r"answer (\d+)") for each in (we, *scripts)}) > 1:
                sys.exit("cutsketch and SciPy disagree on the number of components")
            seconds = [each.reported(SECONDS) for each in (we, *scripts)]
            print("  from frame to frame:", ", ".join(f"{each:.2f} s" for each in seconds))
            target("times faster than the faster script", min(seconds[1:]) / seconds[0], at_least=2)

    def _in_memory(self, library, who):
        arguments = "table_peers.py", "in_memory", library, who, self._pairs("uuid")
        return script(f"{library}, by {who}", *arguments, expect="answer", warm=who == "cutsketch")

    def questions(self):
        """Each job on UUIDs and on integers. The time to decode the ends is taken off, once for each pass."""
        jobs = {kind: self._jobs(kind) for kind in ("uuid", "int")}
        decoding = {
            kind: script(f"decoding {kind}22", "table_peers.py", "decode", self._pairs(kind), expect="answer")
            for kind in jobs
        }
        race([*decoding.values(), *(run for kind in jobs for run in jobs[kind].values())], self.runs, self.against)
        for name in jobs["int"]:
            text, numbers = (
                jobs[kind][name].seconds - _passes(jobs[kind][name]) * decoding[kind].reported(SECONDS) for kind in jobs
            )
            target(f"{name}: time on UUIDs over that on integers", text / numbers, at_most=2.5)

    def _jobs(self, kind):
        path, deleting, output = self._pairs(kind), self._pairs(kind, deleting=True), self.work / "answer.parquet"
        earlier = self._made(f"{kind}-earlier.parquet", "components --min-score 0.1", path)
        saved = self._made(f"{kind}.cutsketch", "sketch -k 1", path)
        commands = {
            "bridges -o": ("bridges --repeats once", path, "-o", output),
            "bridges --json": ("bridges --repeats once --json", path),
            "--sweep -o": ("components --sweep 0.5,0.8,0.95", path, "-o", output),
            "--previous -o": ("components --previous", earlier, path, "-o", output),
            "--previous --json": ("components --json --previous", earlier, path),
            "deletions -o": ("components", deleting, "-o", output),
            "saving a sketch": ("sketch -k 1", path, "-o", self.work / "saved.cutsketch"),
            "loading it": ("components", saved),
            "loading it, -o": ("components", saved, "-o", output),
        }
        return {name: ours(f"{name}, {kind}", *command, expect="vertices") for name, command in commands.items()}


def _passes(run):
    """How often it has read the pairs."""
    if run.name.startswith("loading"):
        return 0
    several = re.search(r'in (\d+) passes|"passes": (\d+)', run.outputs[0])
    return int(several[1] or several[2]) if several else 1


if __name__ == "__main__":
    run_suites(suite_parser(__doc__, Suites), Suites)
