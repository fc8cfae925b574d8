"""Answers between updates: python benchmarks/between.py [SUITE...] [--dndtree PROGRAM] [--roads FILE.mtx].

One step is one link going down or up, and then one question. At most 200 links are down at a time.
"""

import random
import shlex
import sys
from pathlib import Path

import numpy as np
from harness import CUTSKETCH, HERE, Contender, ours, race, run_suites, script, suite_parser, target

MOST_DOWN = 200


def random_graph():
    pairs = np.sort(np.random.default_rng(1).integers(100_000, size=(500_000, 2)), axis=1)
    return np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)


def road_like_graph():
    """A grid that has lost a quarter of its streets, with a bend in half of the rest: 2.6 edges at a vertex."""
    rng, corner = np.random.default_rng(1), np.arange(240 * 240).reshape(240, 240)
    streets = np.concatenate([np.stack([each[:-1].ravel(), each[1:].ravel()], 1) for each in (corner, corner.T)])
    streets = streets[rng.random(len(streets)) < 0.75]
    bends = rng.random(len(streets)) < 0.5
    middle = corner.size + np.arange(bends.sum())
    return np.concatenate([streets[~bends], *(np.stack([streets[bends, end], middle], 1) for end in (0, 1))])


def steps_on(edges, count):
    rng, up, down = random.Random(1), edges.tolist(), []
    for _ in range(count):
        rises = len(down) == MOST_DOWN or (len(down) > 0 and rng.random() < 0.5)
        source, sink = (down, up) if rises else (up, down)
        at = rng.randrange(len(source))
        source[at], source[-1] = source[-1], source[at]
        sink.append(source.pop())
        yield f"{'+' if rises else '-'} {sink[-1][0]} {sink[-1][1]}\n"


class Between:
    def __init__(self, arguments):
        self.work, self.runs, self.dndtree = arguments.work, arguments.runs, arguments.dndtree
        self.against, self.graphs = arguments.against, {"road-like": road_like_graph(), "random": random_graph()}
        if arguments.roads:
            self.graphs[arguments.roads.stem] = np.loadtxt(arguments.roads, int, "%", usecols=(0, 1))[1:] - 1

    def _files(self, name, count):
        edges, steps = self.work / f"{name}.txt", self.work / f"{name}-{count}-steps.txt"
        np.savetxt(edges, self.graphs[name], "%d")
        if not steps.exists():
            with open(steps, "w") as file:  # Line by line, since a child's peak memory starts from this process's.
                file.writelines(steps_on(self.graphs[name], count))
        return edges, steps

    def steps(self):
        for name in self.graphs:
            files = self._files(name, 40_000)
            we, names, networkit = (
                script(f"{name}: {each}", "stepping.py", each, *files, expect="connected", warm=each != "networkit")
                for each in ("connected", "connected_by_name", "networkit")
            )
            tree = self.dndtree and Contender(f"{name}: DND-tree", [self.dndtree, *files], "connected", warm=False)
            race(everyone := list(filter(None, [we, names, networkit, tree])), self.runs)
            if len({each.reported(r"connected (\d+)") for each in everyone}) > 1:
                sys.exit("the contenders disagree on how often the two ends were connected")
            micros = {each.name: 1e6 * each.reported(r"step (\S+)") for each in everyone}
            print("  microseconds a step:", ", ".join(f"{value:.3g}" for value in micros.values()))
            for each in (we, names):
                target(
                    f"{each.name}, times faster than NetworKit", micros[networkit.name] / micros[each.name], at_least=10
                )
            if tree:
                target("time over DND-tree", micros[we.name] / micros[tree.name])

    def changes(self):
        """Each run starts from a saved sketch, whose loading counts too."""
        for name, count in (("random", 200_000), ("road-like", 20_000)):
            (edges, steps), saved = self._files(name, count), self.work / f"{name}.cutsketch"
            ours("sketching", "sketch -k 2 -o", saved, edges, expect="").run()
            fresh = script(f"{name}: fresh bridges", "stepping.py", "fresh_bridges", edges, steps, expect="step")
            lines = ours(f"{name}: bridges --on-change", "bridges --on-change", saved, steps, expect="since")
            whole = ours("the same with --json", "bridges --on-change --json", saved, steps, expect="cause")
            built = ours("the same from its first edge", "bridges --on-change", edges, steps, expect="since")
            race(everyone := [fresh, lines, built, *[whole] * (name == "random")], self.runs)
            print(f"  a fresh question: {1e3 * (question := fresh.reported('step (.+)')):.3g} ms")
            for each in everyone[1:]:
                updates, printed = count + len(self.graphs[name]) * (each is built), each.outputs[0].count("\n")
                claim = f"{each.name}, {printed:,} lines: an update over a fresh question"
                target(claim, each.seconds / updates / question, at_most=0.01 if name == "random" else None)

    def memory(self):
        edges, saved = self._files("random", 1)[0], self.work / "random.cutsketch"
        ours("sketching", "sketch -k 2 -o", saved, edges, expect="").run()
        command = shlex.join(map(str, [*CUTSKETCH, "bridges", "--on-change", saved, "-"]))
        shorter, longer = (
            Contender(f"{count:,} updates from a pipe", ["sh", "-c", f'cat "$0" | {command}', steps], "since")
            for count in (1_000_000, 10_000_000)
            for steps in self._files("random", count)[1:]
        )
        race([shorter, longer], self.runs)
        target("memory of ten times the updates", longer.mib / shorter.mib, at_most=1.05)

    def ingestion(self):
        """Without questions, beside the checkout that --against names."""
        edges, steps = self._files("random", 1_000_000)
        here = script("insert and delete", "stepping.py", "singles", edges, steps, expect="step", warm=True)
        there = script("the same, before", "stepping.py", "singles", edges, steps, expect="step", warm=True)
        there.environment = {"PYTHONPATH": str(Path(self.against or HERE.parent, "src").resolve())}
        race([here, there], self.runs)
        target("time of a call over that before", here.reported("step (.+)") / there.reported("step (.+)"))


def main():
    parser = suite_parser(__doc__, Between)
    parser.add_argument("--dndtree", type=Path, help="a program, built elsewhere, that acts as stepping.py does")
    parser.add_argument("--roads", type=Path, help="a real road network in Matrix Market form, as one more graph")
    run_suites(parser, Between)


if __name__ == "__main__":
    main()
