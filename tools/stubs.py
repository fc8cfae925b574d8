"""Print src/cutsketch/api/derived.pyi: what is made from declarations at run time, spelled out for editors."""

import inspect
import re
import subprocess
import sys
import typing

import cutsketch
from cutsketch.api import derived
from cutsketch.api.keywords import GROUPS
from cutsketch.base.settings import Repeats
from cutsketch.questions import all_questions

HEAD = """# Written by `make stubs`. Do not edit.
# fmt: off
# ruff: noqa: E501
import datetime
from collections.abc import Iterable, Sequence
from typing import Any, Literal, TypedDict, Unpack

import numpy as np

from cutsketch.base.settings import Repeats
from cutsketch.updates.labels.names import Label, Pair
"""


def spelled(annotation):
    text = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
    if typing.get_origin(annotation) is typing.Unpack:
        text = f"Unpack[{typing.get_args(annotation)[0].__name__}]"
    text = text.replace(inspect.formatannotation(Repeats), "Repeats")
    text = re.sub(r"ForwardRef\('([^']*)'[^)]*\)", r"\1", text)
    text = re.sub(r"^Optional\[(.*)\]$", r"\1 | None", text)
    return re.sub(r"(cutsketch|collections)[\w.]*\.", "", text)


class Spelled(str):
    """Text that a signature shows without quotes."""

    __repr__ = str.__str__


def definition(function, indent=""):
    signature = inspect.signature(function)
    parameters = [
        each if each.annotation is each.empty else each.replace(annotation=Spelled(spelled(each.annotation)))
        for each in signature.parameters.values()
    ]
    signature = signature.replace(
        parameters=parameters, return_annotation=Spelled(signature.return_annotation.__name__)
    )
    return f'{indent}def {function.__name__}{signature}:\n{indent}    """{function.__doc__.splitlines()[0]}"""'


def stub():
    functions = [question.function_name() for question in all_questions()]
    lines = [HEAD]
    for name in sorted(set(cutsketch.__all__) - set(functions)):
        lines.append(f"from {getattr(cutsketch, name).__module__} import {name} as {name}")
    earlier = {}
    for group, options in GROUPS.items():
        base = max(
            (name for name in earlier if earlier[name].keys() <= options.keys()),
            default=None,
            key=lambda name: len(earlier[name]),
        )
        lines.append(f"class {group}({base or 'TypedDict'}, total=False):")
        lines += [
            f"    {name}: {spelled(options[name].takes)}" for name in options if name not in earlier.get(base, ())
        ]
        earlier[group] = options
    lines += [definition(getattr(cutsketch, name)) for name in functions]
    for methods in (derived.EdgeQuestions, derived.VertexQuestions):
        lines.append(f"class {methods.__name__}:")
        lines += [definition(each, "    ") for each in vars(methods).values() if inspect.isfunction(each)]
    text = "\n".join(lines) + "\n"
    sorting = [sys.executable, "-m", "ruff", "check", "--quiet", "--fix", "--stdin-filename", f"{derived.__file__}i"]
    return subprocess.run(sorting, input=text, capture_output=True, text=True, check=True).stdout


if __name__ == "__main__":
    print(stub(), end="")
