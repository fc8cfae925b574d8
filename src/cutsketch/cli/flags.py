"""The flags that several commands share."""

from typing import Annotated

from typer import Argument, Option

from cutsketch.cli.declaring import Flags, count_option, flag, switch
from cutsketch.cli.reading_flags import READING

Inputs = Annotated[list[str], Argument(metavar="INPUT...", help="Files or URLs, - for standard input, or sketches.")]
K = Annotated[int | None, Option("-k", metavar="K", help="Survive any K - 1 failures. A saved sketch has its own.")]
SketchOutput = Annotated[str, Option("-o", "--output", metavar="FILE", help="Where to save the sketch.")]
Kind = Annotated[str | None, Option(metavar="edge|vertex", help="Which failures to sketch for. [default: edge]")]
Epsilon = Annotated[float, Option(metavar="E", help="The accuracy, between 0 and 1.")]
SampleRate = Annotated[
    float | None, Option(metavar="P", help="Sample at this rate, not the one that --epsilon asks for.")
]


# A question's own arguments, and the file that it writes.
OWN: Flags = {
    "k": (K, None),
    "between": flag(tuple[str, str] | None, "S T", "Ask about one pair."),
    "without": flag(list[str] | None, "A B ...", "The components once these fail."),
    "sweep": flag(list[str] | None, "X,Y,...", "Also the components at each of these least scores."),
    "previous": flag(str | None, "TABLE", "Say what merged and split since an earlier -o table."),
    "certificate": flag(str | None, "FILE", "Write the sparse subgraph, as CSV or Parquet."),
    "output": flag(str | None, "FILE", "Write the answer's table, as CSV or Parquet.", "-o", "--output"),
}
JSON: Flags = {"as_json": switch("--json", "Print one JSON object.")}
CHECK: Flags = {"check": switch("--check", "Exit with 1 if the answer is no.")}
NO_GUARD: Flags = {"no_guard": switch("--no-guard", "Write labels to CSV exactly as they are.")}
FORCE: Flags = {"force": switch("--force", "Let an output replace a file of another kind; never an input.")}
PLOT: Flags = {"plot": flag(str | None, "FILE", "Draw the answer, as .png, .svg or .pdf.")} | FORCE
EVERY: Flags = {
    "every": flag(str | None, "N|DURATION", "Answer after every N updates, or as in 6h; and at the end."),
    "on_change": switch("--on-change", "Print the first answer, then a line whenever it changes."),
}
REPEATS: Flags = {"repeats": flag(str | None, "auto|count|once", "Whether a repeated pair is parallel edges.")}
RESOURCES: Flags = {
    "threads": flag(int | None, "N", "Threads to use. [default: every core]"),
    "memory": flag(str | None, "SIZE", "A cap on the process, such as 2G. [default: the machine's]"),
}
METHOD: Flags = {
    "method": flag(str | None, "auto|sketch|paper", "Cheapest way, always sketch, or the paper's algorithm."),
    "seed": flag(int | None, "N", "Sketches merge only with equal seeds. [default: 1]"),
    "failure_probability": flag(float | None, "P", "The chance that bounds are sized for."),
    "insert_only": switch("--insert-only", "Promise that nothing is deleted."),
}
CLUSTER: Flags = {"scheduler": flag(str | None, "ADDRESS", "Read on a Dask cluster; `local` starts one.")}
SKETCHING: Flags = {
    "max_vertices": (
        Annotated[int | None, count_option("N", "The n that bounds are sized for. It limits nothing.")],
        None,
    ),
} | CLUSTER
PASSES: Flags = {"passes": flag(int | None, "N", "Read the input at most N times. [default: as often as pays]")}
QUESTION = JSON | REPEATS | METHOD | PASSES | RESOURCES | READING
SUBGRAPH_QUESTION = PLOT | EVERY | QUESTION | SKETCHING


def only(*names: str) -> Flags:
    return {name: SUBGRAPH_QUESTION[name] for name in names}
