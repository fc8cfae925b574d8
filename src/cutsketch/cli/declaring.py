"""From an `Option` to a flag of Typer's, and from what Typer has parsed to the argument that Python would give."""

import functools
import inspect
import itertools
import os
import re
from collections.abc import Callable, Iterable
from typing import Annotated, Any

import typer

from cutsketch.base.errors import InputError
from cutsketch.base.options import Option, Options, Written
from cutsketch.base.settings import count_written

_PARSED_AS: dict[Written, Any] = {
    Written.INTEGER: int,
    Written.COUNT: int,
    Written.NUMBER: float,
    Written.SWITCH: bool,
    Written.YES_OR_NO: bool,
    Written.PAIR: tuple[str, str],
    **dict.fromkeys((Written.PAIRS, Written.REPEATED, Written.LIST), list[str]),
}


def count_option(metavar: str, help: str) -> Any:
    """For a number that is often large."""
    return typer.Option(metavar=metavar, help=help, parser=_count, show_default=False)


def _count(text: str) -> int:
    if (value := count_written(text)) is None:
        raise typer.BadParameter(f"{text!r:.80} is not a whole number, such as 1000000 or 1e6")
    return value


def taking(options: Options) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Show Typer these options in the place of a command's ** parameter, which gets those that were given."""

    def declare(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def with_arguments(**parsed: Any) -> None:
            values = {name: parsed.pop(name) for name in options}
            given = {name: _argument(options[name], x) for name, x in values.items() if x not in (None, [])}
            command(**parsed, **given)

        own = [each for each in inspect.signature(command).parameters.values() if each.kind is not each.VAR_KEYWORD]
        shared = [_parameter(name, options) for name in options]
        in_order = sorted(own + shared, key=lambda parameter: parameter.kind)
        vars(with_arguments)["__signature__"] = inspect.Signature(in_order)
        return with_arguments

    return declare


def _parameter(name: str, options: Options) -> inspect.Parameter:
    option = options[name]
    kind, flags = _PARSED_AS.get(option.written, str), option.flag.split()
    help = re.sub(r"`(\w+)`", lambda named: options[named[1]].flag if named[1] in options else named[1], option.help)
    if option.written is Written.ARGUMENT:
        annotation: Any = Annotated[kind, typer.Argument(metavar=option.metavar, help=help)]
        return inspect.Parameter(name, inspect.Parameter.POSITIONAL_ONLY, annotation=annotation)
    if option.written is Written.YES_OR_NO:
        flags = [f"{option.flag}/--no-{option.flag.removeprefix('--')}"]
    shows_default, parser = isinstance(option.default, float), _count if option.written is Written.COUNT else None
    default = False if option.written is Written.SWITCH else option.default if shows_default else None
    flag = typer.Option(*flags, metavar=option.metavar, help=help, parser=parser, show_default=shows_default)
    annotation = Annotated[kind | None, flag]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)


def _argument(option: Option, parsed: Any) -> Any:
    if option.written is Written.PAIRS:
        parsed = list(zip(parsed[::2], parsed[1::2], strict=True))
    return option.from_text(parsed) if option.from_text else parsed


def one_value_a_flag(arguments: list[str], options: Iterable[Option]) -> list[str]:
    """Typer takes neither a list after one flag nor a list of pairs, so each value gets its flag again.

    A flag or an existing file ends a list.
    """
    written, result, rest = {option.flag: option.written for option in options}, list[str](), iter(arguments)
    for argument in rest:
        flag, is_glued, first = argument.partition("=")
        is_a_value = not (re.match(r"-(\D|$)", argument) or os.path.isfile(argument))
        if written.get(flag) is Written.PAIRS:
            ends = [first, *itertools.islice(rest, 1)] if is_glued else list(itertools.islice(rest, 2))
            if len(ends) < 2 or any(end.startswith("--") for end in ends):
                raise InputError(f"{flag} takes the two ends of an edge")
            result += [f"{flag}={end}" for end in ends]
        elif is_a_value and len(result) > 1 and written.get(result[-2]) is Written.LIST:
            result += [result[-2], argument]
        else:
            result.append(argument)
    return result
