"""An argument is declared once, as a field of a dataclass. Its flag, its keyword, their help and its check follow."""

import dataclasses
import enum
import numbers
import typing
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

from cutsketch.base.errors import InputError, brief_repr, check_choice, yes_or_no


class Written(enum.Enum):
    """How the value of a flag is written on the command line."""

    TEXT = enum.auto()
    PATH = enum.auto()  # Of something to read.
    COLUMN = enum.auto()  # A name, or a number from 1.
    INTEGER = enum.auto()
    COUNT = enum.auto()  # An integer that may be written as 1e6.
    NUMBER = enum.auto()
    SWITCH = enum.auto()
    YES_OR_NO = enum.auto()  # As in --header and --no-header.
    PAIR = enum.auto()
    PAIRS = enum.auto()  # The flag is repeated, with a pair each time.
    REPEATED = enum.auto()
    LIST = enum.auto()  # Any number of values after one flag.
    ARGUMENT = enum.auto()  # Before the inputs, with no flag.


class Option(NamedTuple):
    """What is declared of an argument in the `Annotated` type of its field. Its help may name others in backticks."""

    help: str
    metavar: str | None = None  # With a | between them, the values that it may have.
    written: Written = Written.TEXT
    check: Callable[[str, Any], Any] | None = None  # From the flag and what was given, to the field's value.
    flag: str = ""  # By default the field's name, with hyphens.
    keyword: str = ""  # By default the field's name.
    takes: Any = None  # The type that Python may give, by default that of the field.
    in_python: str = ""  # What `help` adds.
    from_text: Callable[[Any], Any] | None = None  # From what the command line has parsed, to what Python would give.
    needs_the_rows: bool = False  # A sketch cannot serve it, and nor can a stream that is still being read.
    reads: Callable[..., Any] | None = None  # For a column's role: from its cells and their places, to an array.
    default: Any = None  # That of the field.


def switch(help: str, flag: str = "") -> Option:
    return Option(help, None, Written.SWITCH, flag=flag)


Options: TypeAlias = Mapping[str, Option]  # By the name of the field.


def options_of(declaration: Any) -> Options:
    """Those fields of a dataclass that have an `Option`, with nothing left to its defaults."""
    options = {}
    for field in dataclasses.fields(declaration):
        assert not isinstance(field.type, str), "an option cannot be seen in an annotation that is left as text"
        if typing.get_origin(field.type) is typing.Annotated:
            kind, option = typing.get_args(field.type)
            choices = option.metavar if option.metavar and option.metavar.islower() else ""
            options[field.name] = option._replace(
                in_python=option.in_python or (choices and f"One of {choices.replace('|', ', ')}."),
                flag=option.flag or "--" + field.name.replace("_", "-"),
                keyword=option.keyword or field.name,
                takes=option.takes or kind,
                default=field.default,
            )
    return options


def checked_arguments(options: Options, given: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the given values that these options declare. None stands for the default."""
    return {
        name: _checked_argument(option, given[name])
        for name, option in options.items()
        if name in given and (given[name] is not None or option.default is dataclasses.MISSING)
    }


def _checked_argument(option: Option, value: Any) -> Any:
    if option.check:
        return option.check(option.flag, value)
    if option.written in (Written.SWITCH, Written.YES_OR_NO):
        return yes_or_no(option.keyword, value)
    if option.written is Written.COLUMN:
        check_text_or_number(option.keyword, value)
    elif option.written in (Written.INTEGER, Written.COUNT) and not isinstance(value, numbers.Integral):
        raise InputError(f"{option.flag} must be a whole number, not {brief_repr(value)}")
    elif option.written is Written.NUMBER and not isinstance(value, numbers.Real):
        raise InputError(f"{option.flag} must be a number, not {brief_repr(value)}")
    elif option.metavar and "|" in option.metavar and option.metavar.islower():
        check_choice(option.flag, value, tuple(option.metavar.split("|")))
    return value


def check_text_or_number(name: str, given: Any) -> None:
    is_number = isinstance(given, float) or (isinstance(given, numbers.Integral) and int(given).bit_length() <= 64)
    is_a_numpy_scalar = getattr(given, "shape", None) == ()
    if not (isinstance(given, str) or is_number or is_a_numpy_scalar):
        raise InputError(f"{name} must be text or a number, not {brief_repr(given)}")
