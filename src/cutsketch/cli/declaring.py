"""How a flag is declared once, for several commands. It is named as the Python argument that it becomes."""

import inspect
import re
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from typer import BadParameter, Option

Command = TypeVar("Command", bound=Callable[..., None])
Flags = dict[str, tuple[Any, Any]]  # An annotation and a default for each name.


def flag(kind: Any, metavar: str | None, help: str, *names: str, default: Any = None) -> tuple[Any, Any]:
    return Annotated[kind, Option(*names, metavar=metavar, help=help, show_default=False)], default


def count_in(text: str) -> int | None:
    """The whole number that is written here, plainly or as in 1e6 and 2.5e9."""
    if match := re.fullmatch(r"(\d{1,30})(?:\.(\d{0,30}))?[eE]\+?(\d\d?)", text):
        fraction = match[2] or ""
        count, left = divmod(int(match[1] + fraction) * 10 ** int(match[3]), 10 ** len(fraction))
        return None if left else int(count)
    try:
        return int(text)
    except ValueError:
        return None


def count_option(metavar: str, help: str) -> Any:
    """For a number that is often large."""

    def count(text: str) -> int:
        if (value := count_in(text)) is None:
            raise BadParameter(f"{text!r:.80} is not a whole number, such as 1000000 or 1e6")
        return value

    return Option(metavar=metavar, help=help, parser=count, show_default=False)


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
