"""Code that is named in a table, and imported only when it is needed. That keeps `--help` and small runs quick."""

import functools
import importlib
from collections.abc import Callable
from typing import Any


@functools.cache
def imported(name: str) -> Any:
    """What a name such as `package.module:function` stands for."""
    module, _, attribute = name.partition(":")
    return getattr(importlib.import_module(module), attribute)


def lazily(name: str) -> Callable[..., Any]:
    return lambda *arguments: imported(name)(*arguments)
