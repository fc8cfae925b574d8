"""The keyword arguments that the public functions share. `api/keywords.py` says what each means."""

from typing import Any, TypedDict

from cutsketch.base.settings import Method
from cutsketch.readers.options import ReadArguments


class _RunArguments(TypedDict, total=False):
    method: Method | None
    seed: int | None
    failure_probability: float | None
    insert_only: bool
    passes: int | None
    threads: int | None
    memory: int | str | None


class Arguments(ReadArguments, _RunArguments, total=False):
    """Those of every one-call function."""


class SizedArguments(Arguments, total=False):
    max_vertices: int | None


class ClusterArguments(Arguments, total=False):
    client: Any


class SketchArguments(SizedArguments, ClusterArguments, total=False):
    """Those of the questions that a saved sketch can answer too."""
