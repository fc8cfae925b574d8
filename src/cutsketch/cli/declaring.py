"""How a flag is declared once, for several commands. It is named as the Python argument that it becomes."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from typer import Option

Command = TypeVar("Command", bound=Callable[..., None])
Flags = dict[str, tuple[Any, Any]]  # An annotation and a default for each name.


def flag(kind: Any, metavar: str | None, help: str, *names: str, default: Any = None) -> tuple[Any, Any]:
    return Annotated[kind, Option(*names, metavar=metavar, help=help, show_default=False)], default


def switch(name: str, help: str) -> tuple[Any, Any]:
    return flag(bool, None, help, name, default=False)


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
