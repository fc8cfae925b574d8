"""The flags that only the command line has, and the groups that its commands take."""

from typing import Annotated

import typer

from cutsketch.base.options import Option, switch
from cutsketch.engine.arguments import SHARED

Inputs = Annotated[
    list[str], typer.Argument(metavar="INPUT...", help="Files or URLs, - for standard input, or sketches.")
]

JSON = {"as_json": switch("Print one JSON object.", "--json")}
CHECK = {"check": switch("Exit with 1 if the answer is no.", "--check")}
FORCE = {"force": switch("Let an output replace a file of another kind; never an input.", "--force")}
NO_GUARD = {"no_guard": switch("Write labels to CSV exactly as they are.", "--no-guard")}
PLOT = {"plot": Option("Draw the answer, as .png, .svg or .pdf.", "FILE", flag="--plot")} | FORCE
EVERY = {
    "every": Option("Answer after every N updates, or as in 6h; and at the end.", "N|DURATION", flag="--every"),
    "on_change": switch("Print the first answer, then a line whenever it changes.", "--on-change"),
}
TABLES = {
    "output": Option("Write the answer's table, as CSV or Parquet.", "FILE", flag="-o --output"),
    "certificate": Option("Write the sparse subgraph, as CSV or Parquet.", "FILE", flag="--certificate"),
}


def only(*names: str) -> dict[str, Option]:
    return {name: SHARED[name] for name in names}


RESOURCES = only("threads", "memory")
