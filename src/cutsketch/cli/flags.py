"""The flags that several commands share. Each is named as the Python argument that it becomes."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from typer import Argument, Option

from cutsketch.readers.format_table import format_names

Command = TypeVar("Command", bound=Callable[..., None])
Flags = dict[str, tuple[Any, Any]]  # An annotation and a default for each name.

Inputs = Annotated[list[str], Argument(metavar="INPUT...", help="Files, - for standard input, or saved sketches.")]
K = Annotated[int | None, Option("-k", metavar="K", help="Survive any K - 1 failures. A saved sketch has its own.")]
SketchOutput = Annotated[str, Option("-o", "--output", metavar="FILE", help="Where to save the sketch.")]
Kind = Annotated[str | None, Option(metavar="edge|vertex", help="Which failures to sketch for. [default: edge]")]
Epsilon = Annotated[float, Option(metavar="E", help="The accuracy, between 0 and 1.")]
SampleRate = Annotated[
    float | None, Option(metavar="P", help="Sample at this rate, not the one that --epsilon asks for.")
]


def _flag(kind: Any, metavar: str | None, help: str, *names: str, default: Any = None) -> tuple[Any, Any]:
    return Annotated[kind, Option(*names, metavar=metavar, help=help, show_default=False)], default


def _switch(name: str, help: str) -> tuple[Any, Any]:
    return _flag(bool, None, help, name, default=False)


# A question's own arguments, and the file that it writes.
OWN: Flags = {
    "k": (K, None),
    "between": _flag(tuple[str, str] | None, "S T", "Ask about one pair."),
    "without": _flag(list[str] | None, "A B ...", "The components once these fail."),
    "certificate": _flag(str | None, "FILE", "Write the sparse subgraph, as CSV or Parquet."),
    "output": _flag(str | None, "FILE", "Write vertex,component as CSV or Parquet.", "-o", "--output"),
}
JSON: Flags = {"as_json": _switch("--json", "Print one JSON object.")}
CHECK: Flags = {"check": _switch("--check", "Exit with 1 if the answer is no.")}
NO_GUARD: Flags = {"no_guard": _switch("--no-guard", "Write labels to CSV exactly as they are.")}
PLOT: Flags = {"plot": _flag(str | None, "FILE", "Draw the answer, as .png, .svg or .pdf.")}
EVERY: Flags = {"every": _flag(int | None, "N", "Answer after every N updates, and at the end.")}
REPEATS: Flags = {"repeats": _flag(str | None, "auto|count|once", "Whether a repeated pair is parallel edges.")}
RESOURCES: Flags = {
    "threads": _flag(int | None, "N", "Threads to use. [default: every core]"),
    "memory": _flag(str | None, "SIZE", "A cap on the process, such as 2G. [default: the machine's]"),
}
METHOD: Flags = {
    "method": _flag(str | None, "auto|sketch|paper", "Cheapest way, always sketch, or the paper's algorithm."),
    "seed": _flag(int | None, "N", "Sketches merge only with equal seeds. [default: 1]"),
    "failure_probability": _flag(float | None, "P", "The chance that bounds are sized for."),
    "insert_only": _switch("--insert-only", "Promise that nothing is deleted."),
}
SKETCHING: Flags = {
    "max_vertices": _flag(int | None, "N", "The n that bounds are sized for. It limits nothing."),
    "scheduler": _flag(str | None, "ADDRESS", "Sketch on a Dask cluster; `local` starts one."),
}
PASSES: Flags = {"passes": _flag(int | None, "N", "Read the input at most N times. [default: as often as pays]")}
READING: Flags = {
    "source_column": _flag(str | None, "COLUMN", "One end, by name or number from 1.", "--source"),
    "target_column": _flag(str | None, "COLUMN", "The other end.", "--target"),
    "op_column": _flag(str | None, "COLUMN", "The column of operations, or `none`.", "--op"),
    "delete_value": _flag(str | None, "VALUE", "The value of --op that deletes; all others insert."),
    "weight_column": _flag(str | None, "COLUMN", "The column of weights; implies --weighted.", "--weight"),
    "weighted": _switch("--weighted", "Use the file's own weights."),
    "vertices": _flag(str | None, "N|FILE", "Declare the vertices 0 to N - 1, or those listed."),
    "format": _flag(str | None, "NAME", f"{', '.join(format_names()[:-1])} or {format_names()[-1]}."),
    "delimiter": _flag(str | None, "CHARACTER", "What parts the columns."),
    "encoding": _flag(str | None, "NAME", "Such as shift_jis. [default: utf-8, else cp1252]"),
    "header": _flag(bool | None, None, "Whether the first row names the columns.", "--header/--no-header"),
    "skip_rows": _flag(int | None, "N", "Skip the first N lines."),
    "comments": _flag(bool | None, None, "Whether # and % start a comment line.", "--comments/--no-comments"),
}
QUESTION = JSON | REPEATS | METHOD | PASSES | RESOURCES | READING
SUBGRAPH_QUESTION = PLOT | EVERY | QUESTION | SKETCHING


def only(*names: str) -> Flags:
    return {name: SUBGRAPH_QUESTION[name] for name in names}


def taking(flags: Flags) -> Callable[[Command], Command]:
    """Show Typer these flags in the place of a command's ** parameter."""

    def declare(command: Command) -> Command:
        own = [each for each in inspect.signature(command).parameters.values() if each.kind is not each.VAR_KEYWORD]
        shared = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)
            for name, (annotation, default) in flags.items()
        ]
        command.__signature__ = inspect.Signature(own + shared)  # type: ignore[attr-defined]
        return command

    return declare
