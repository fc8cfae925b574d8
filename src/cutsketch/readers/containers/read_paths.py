"""The files that a stream reads, which no output may replace."""

import os
from collections.abc import Sequence
from typing import Any

from cutsketch.base.urls import Url, is_url, shown_path
from cutsketch.readers.containers.paths import files_behind, resolved
from cutsketch.readers.files import is_path, path_name
from cutsketch.readers.inputs import Input
from cutsketch.readers.objects.kinds import is_open_file


def read_paths(sources: Sequence[Any], inputs: Sequence[Input], vertices: Any) -> tuple[str, ...]:
    """Standard input is -."""
    named = [each for source in (*sources, *resolved([vertices])) for each in files_behind(source)]
    named = [getattr(each, "name", None) if is_open_file(each) else each for each in named]
    paths = [*map(path_name, filter(is_path, named)), *(each.path for each in inputs)]
    return tuple(dict.fromkeys(map(lasting_path, filter(None, paths))))


def lasting_path(path: str) -> str:
    """It stays right when the working folder changes. An answer may be pickled, so a web address loses its secrets."""
    if is_url(path):
        return shown_path(path) if Url.of(path).on_the_web else path
    return path if path == "-" else os.path.abspath(path)
