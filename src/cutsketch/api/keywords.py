"""What the shared arguments mean. Each function's `help` gets the entries that it takes."""

import functools
import inspect
import textwrap
import typing
from collections.abc import Callable
from typing import Any, TypeVar

from cutsketch.readers.format_table import format_names

Documented = TypeVar("Documented", bound=Callable[..., Any])

MEANINGS = {
    "source": "the path or URL of a file, folder or archive, a wildcard, a list of those, an open file, an iterable "
    "of pairs, rows or dictionaries, an array with a row an edge, "
    "a pandas, Polars or Arrow table or an iterable of them, a Polars LazyFrame, an Arrow dataset, a "
    "DuckDB relation, a NetworkX, igraph or rustworkx graph, a SciPy sparse matrix, or a `Subgraph`.",
    "repeats": '"count" reads a repeated pair as parallel edges, and "once" as one edge. "auto" goes by '
    "what the input shows, and where it shows nothing refuses an answer that depends on it.",
    "method": '"auto" (the default) takes the cheapest way; "sketch" uses tables from the first edge; "paper" runs '
    "the paper's own algorithm.",
    "seed": "of all hashing and sampling; by default 1. Sketches merge only if their seeds are equal. `verify` "
    "always draws a fresh one.",
    "failure_probability": "the chance of failure that bounds are sized for: by default 1e-6, but 1e-4 for a minimum "
    "cut and 0.05 for an estimate or a test.",
    "max_vertices": 'the n in the bounds that size a vertex sketch, and an edge sketch under "paper". It limits '
    "nothing.",
    "insert_only": 'a promise that nothing is deleted. Under "auto" at most kn edges are then kept.',
    "passes": 'read the source at most this many times. By default "auto" reads again wherever that pays; with 1 it '
    "keeps the one-pass sketch.",
    "threads": "how many to use; by default, every core.",
    "memory": 'a cap on the work, in bytes or as "2G"; by default, what the machine or container has.',
    "client": "a Dask client, whose workers then read the source. That may then be a Dask DataFrame, Series or Array.",
    "format": f"one of {', '.join(format_names())}; by default a file's content and name tell.",
    "delimiter": 'the character that parts the columns, or "tab" or "space".',
    "encoding": 'of text, such as "shift_jis"; by default UTF-8, UTF-16 or else cp1252.',
    "header": "whether the first row names the columns; by default its content tells.",
    "skip_rows": "how many lines to skip at the start.",
    "skip_bad_lines": "go on past lines of text that are no update. They are reported in `notices`, and counted in "
    "`skipped_lines`.",
    "comments": "whether # and % start a comment line, as they do by default.",
    "exact_labels": "labels that only look alike, such as 1e+05 and 100000, are different vertices, and no error.",
    "source_column": "one end of each edge, by name or by number from 1.",
    "target_column": "the other end.",
    "op_column": 'the column that says which rows delete, or "none".',
    "weight_column": "the column of weights, or the attribute that holds them in a graph; it implies `weighted`.",
    "score_column": "the column of scores, or the attribute that holds them in a graph. By default one that is named "
    "like a score, or else the only other one of numbers.",
    "time_column": "the column of times: numbers, ISO 8601 or timestamps. By default one that is named like a time, or "
    'that holds dates. With "none" a link log goes by the order of its rows.',
    "time_unit": 'of times that are numbers: "s", "ms", "us", "ns", or "date" for 20260302. By default their digits '
    "tell.",
    "min_score": "keep the rows with at least this score. The ends of the others stay vertices.",
    "max_score": "keep the rows with at most this score.",
    "since": "keep the rows from this time on: a number, ISO text or a datetime. Not for a stream that deletes.",
    "until": "keep the rows up to this time, or to the end of this date.",
    "window": 'seconds, a timedelta, or text such as "15m" or "7d". Only the rows of that last stretch before `until`, '
    "or the latest time, are edges. Not for a stream that deletes.",
    "events": '"count" adds or subtracts every row; under "latest" a pair is an edge if its latest row inserts it. '
    '"auto" is "latest" for one question to a whole log of states such as up and down, and otherwise "count".',
    "without_edge": "a pair of labels, or a list of pairs, to read as if they had failed.",
    "delete_value": "the value in `op_column` that deletes, or a list of them; all others insert.",
    "weighted": "use the input's own weights. `estimate_mst` always does.",
    "vertices": "vertices that exist even with no edge: a count n for 0 to n - 1, a file of labels, or the labels.",
}


def with_shared_arguments(function: Documented) -> Documented:
    """Spell out each line `name: ...` of a docstring, and for `**name: ...` every keyword behind it."""
    parameters, lines = inspect.signature(function).parameters, list[str]()
    for line in inspect.cleandoc(function.__doc__ or "").splitlines():
        name = line.strip().removesuffix(": ...")
        if not line.endswith(": ..."):
            lines.append(line)
        elif name.startswith("**"):
            (keywords,) = typing.get_args(parameters[name.lstrip("*")].annotation)
            lines += [_entry(each) for each in MEANINGS if each in keywords.__annotations__]
        else:
            lines.append(_entry(name))
    function.__doc__ = "\n".join(lines)
    return function


@functools.cache
def _entry(name: str) -> str:
    return textwrap.fill(f"{name}: {MEANINGS[name]}", 100, initial_indent=" " * 4, subsequent_indent=" " * 8)
