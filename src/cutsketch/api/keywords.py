"""The keywords that public functions share: their types, and their entries in each function's `help`."""

import functools
import inspect
import re
import textwrap
import typing
from collections.abc import Callable
from typing import Any, TypedDict, TypeVar

from cutsketch.base.options import Option, Options, options_of
from cutsketch.engine.arguments import SHARED, shared_without
from cutsketch.engine.question import Question
from cutsketch.readers.options import READING

Documented = TypeVar("Documented", bound=Callable[..., Any])

GROUPS: dict[str, Options] = {
    "ReadArguments": READING,
    "Arguments": shared_without("max_vertices", "client"),
    "SizedArguments": shared_without("client"),
    "ClusterArguments": shared_without("max_vertices"),
    "SketchArguments": SHARED,
}
_SOURCE = Option(
    "The path or URL of a file, folder or archive, a wildcard, a list of those, an open file, an iterable "
    "of pairs, rows or dictionaries, an array with a row an edge, "
    "a pandas, Polars or Arrow table or an iterable of them, a Polars LazyFrame, an Arrow dataset, a "
    "DuckDB relation, a NetworkX, igraph or rustworkx graph, a SciPy sparse matrix, or a `Subgraph`. Saved "
    "sketches may be among the paths, where they can answer."
)
_COMMON = {"source": _SOURCE, **SHARED, **options_of(Question)}


@functools.cache
def keywords_type(group: str) -> Any:
    return TypedDict(group, {name: option.takes for name, option in GROUPS[group].items()}, total=False)  # type: ignore[operator]


def with_shared_arguments(function: Documented, own: Options | None = None) -> Documented:
    """Add to the `Args:` of a docstring each parameter that it lacks, and every keyword behind a `**`."""
    before, heading, after = re.split(r"(Args:\n(?:    .*\n)*)", inspect.cleandoc(function.__doc__ or ""))
    options, names = _COMMON | dict(own or {}), list[str]()
    for each in inspect.signature(function).parameters.values():
        names += typing.get_args(each.annotation)[0].__annotations__ if each.kind is each.VAR_KEYWORD else [each.name]
    lacking = (name for name in names if name in options and f"\n    {name}: " not in heading)
    entries = "".join(_entry(name, options[name].help, options[name].in_python) + "\n" for name in lacking)
    function.__doc__ = before + heading + entries + after
    return function


@functools.cache
def _entry(name: str, *sentences: str) -> str:
    return textwrap.fill(f"{name}: {' '.join(sentences)}", 100, initial_indent=" " * 4, subsequent_indent=" " * 8)
