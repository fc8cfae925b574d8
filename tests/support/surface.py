"""What programs can depend on: public names, arguments, flags and JSON keys.

To pin a release, run `python -m support.surface` in tests/ at its commit. That adds a file to tests/releases/.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import os
import shlex
import shutil
import tempfile
import typing
from pathlib import Path

import typer.main

import cutsketch
from cutsketch.cli.main import app_for, run

from support import ROOT, TESTS

RELEASES = TESTS / "releases"
EXAMPLE = ROOT / "examples" / "backbone.log"
OPERATORS = ("__add__", "__radd__", "__sub__", "__iter__", "__len__")
# Every kind of JSON, with each of its optional parts. Later commands read what earlier ones wrote.
COMMANDS = [
    "components backbone.log",
    "components backbone.log --every 100",
    "components backbone.log --skip-bad-lines -o before.csv",
    "components backbone.log --previous before.csv --without-edge hamburg copenhagen --without-edge riga warsaw",
    "components scores.csv --sweep 0.2,0.6 --window 1d",
    "bridges pair.txt --on-change",
    "bridges islands.bin",
    "blocks islands.bin",
    "edge-connectivity -k 2 backbone.log",
    "edge-connectivity -k 3 backbone.log",
    "edge-connectivity -k 4 --between oslo riga backbone.log",
    "edge-components -k 3 backbone.log",
    "cut-vertices islands.bin",
    "vertex-connectivity -k 3 backbone.log",
    "vertex-connectivity -k 3 --without hamburg riga backbone.log",
    "mincut backbone.log",
    "estimate components islands.bin --sample-rate 0.5",
    "estimate mst weights.txt",
    "test connected islands.bin",
    "test edge-connected -k 3 backbone.log",
    "test vertex-connected -k 3 backbone.log",
    "test acyclic backbone.log",
    "test eulerian backbone.log",
    "sketch -k 2 -o a.cutsketch backbone.log",
    "merge a.cutsketch a.cutsketch -o b.cutsketch",
    "info b.cutsketch",
    "plan --vertices 1000 --edges 9000",
    "verify result.json backbone.log",
]


def parameters(function):
    """Name, kind and default of each public parameter. Those behind ** are spelled out."""
    listed = []
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.VAR_KEYWORD:
            (keywords,) = typing.get_args(each.annotation)
            listed += [[name, "KEYWORD_ONLY", "optional"] for name in sorted(keywords.__annotations__)]
        elif not each.name.startswith("_"):
            listed.append([each.name, each.kind.name, "required" if each.default is each.empty else repr(each.default)])
    return listed


def members(kind):
    """The public attributes that cutsketch gives a class."""
    own = {name for base in kind.__mro__ if base.__module__.startswith("cutsketch") for name in vars(base)}
    own |= {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    return sorted(name for name in own if not name.startswith("_") or name in OPERATORS)


def callables():
    found = {}
    for name in cutsketch.__all__:
        thing = getattr(cutsketch, name)
        if not (inspect.isclass(thing) and issubclass(thing, Exception)):
            found[name] = parameters(thing)
        for member in members(thing) if inspect.isclass(thing) else ():
            if inspect.isfunction(method := getattr(thing, member, None)):
                found[f"{name}.{member}"] = parameters(method)
    return found


def classes():
    """For each class, its attributes and the public classes that it is an instance of."""
    public = {name: thing for name in cutsketch.__all__ if inspect.isclass(thing := getattr(cutsketch, name))}
    bases = public | {"Exception": Exception, "ValueError": ValueError}
    return {
        name: [*members(kind), *(f"is a {base}" for base in bases if issubclass(kind, bases[base]))]
        for name, kind in public.items()
    }


def flags(command=None, path="cutsketch"):
    command, found, position = command or typer.main.get_command(app_for()), {}, 0
    for each in command.params:
        names = [*each.opts, *each.secondary_opts]
        if each.param_type_name == "argument":
            names = [f"argument {(position := position + 1)}"]
        shape = {"values": each.nargs, "repeats": each.multiple, "required": each.required}
        found |= {f"{path} {name}": shape | {"default": each.default} for name in names}
    for name, below in getattr(command, "commands", {}).items():
        found |= flags(below, f"{path} {name}")
    return found


def keys(value, prefix=""):
    """The path and the JSON type of every value in an object."""
    found = []
    for key, item in value.items():
        found.append(f"{prefix}{key}: {type(item).__name__}")
        found += keys(item, f"{prefix}{key}.") if isinstance(item, dict) else []
    return found


def json_keys():
    def printed(command):
        with contextlib.redirect_stdout(out := io.StringIO()):
            assert run(shlex.split(command)) == 0, command
        return out.getvalue()

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copy(EXAMPLE, os.curdir)
        printed("generate islands islands.bin")
        Path("weights.txt").write_text("a b 2\nb c 1\n")
        Path("pair.txt").write_text("a b\n")
        Path("scores.csv").write_text("u,v,score,time\na,b,0.5,2026-03-02\nb,c,0.9,2026-03-02\n")
        Path("result.json").write_text(printed("mincut backbone.log --json"))
        return {command: keys(json.loads(printed(f"{command} --json"))) for command in COMMANDS}


if __name__ == "__main__":
    parts = {part.__name__: part() for part in (callables, classes, flags, json_keys)}
    # An entry a line, so that two releases can be compared by eye.
    lines = {
        name: ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
        for name, part in parts.items()
    }
    text = ",\n".join(f' "{name}": {{\n{entries}\n }}' for name, entries in lines.items())
    (RELEASES / f"{cutsketch.__version__}.json").write_text(f"{{\n{text}\n}}\n")
