"""`help` on any public name tells what it answers, its arguments, and what it returns and raises."""

import dataclasses
import inspect
import re

import pytest

import cutsketch

from support import ROOT, surface

PUBLIC = {name: getattr(cutsketch, name) for name in cutsketch.__all__}
CLASSES = {name: thing for name, thing in PUBLIC.items() if inspect.isclass(thing)}
MEMBERS = {
    f"{name}.{member}": getattr(kind, member, None)
    for name, kind in CLASSES.items()
    for member in surface.members(kind)
}
FUNCTIONS = {
    name: thing for name, thing in (PUBLIC | MEMBERS).items() if inspect.isfunction(thing) and "__" not in name
}
FUNCTIONS |= {f"{name}()": CLASSES[name].__init__ for name in ("EdgeSketch", "VertexSketch")}


def entries(text, heading):
    """The names that a section of a docstring explains."""
    section = re.search(rf"^{heading}:\n((?: +.*\n?)*)", text, re.MULTILINE)
    listed = re.findall(r"^    (\w[\w, ]*): \S", section[1] if section else "", re.MULTILINE)
    return sorted(name for names in listed for name in names.split(", "))


def test_every_public_name_has_a_docstring_of_its_own():
    described = PUBLIC | {name: each for name, each in MEMBERS.items() if callable(each) or isinstance(each, property)}
    assert len(described) > 120
    # A dataclass without one gets its signature.
    assert [name for name, each in described.items() if (each.__doc__ or f"{name}(").startswith(f"{name}(")] == []


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_explains_its_arguments_its_result_and_its_errors(name):
    text, arguments = inspect.getdoc(FUNCTIONS[name]), [each[0] for each in surface.parameters(FUNCTIONS[name])]
    returns = inspect.signature(FUNCTIONS[name]).return_annotation
    assert entries(text, "Args") == sorted(set(arguments) - {"self"}) and ": ..." not in text
    assert ("\nReturns:\n" in text) == (returns is not None)
    assert entries(text, "Raises") or arguments == ["self"]
    assert "Any" not in re.findall(r"\w+", str(returns)) or name.endswith(".to_dict")


@pytest.mark.parametrize("name", [name for name, kind in CLASSES.items() if dataclasses.is_dataclass(kind)])
def test_an_answer_explains_every_attribute(name):
    fields = sorted(field.name for field in dataclasses.fields(CLASSES[name]) if not field.name.startswith("_"))
    assert entries(inspect.getdoc(CLASSES[name]), "Attributes") == fields


def test_the_manual_says_which_keywords_each_function_takes():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    rows = [line.strip("|").split("|") for line in page.splitlines() if line.startswith("| ")]
    groups = {row[0].strip(" *"): re.findall(r"`(\w+)`", row[1]) for row in rows if row[0].startswith(" *")}
    stated = {}
    for row in (row for row in rows if len(row) == 3 and "(" in row[0]):
        keywords = re.findall(r"`(\w+)`", row[1])
        keywords += [each for group in re.findall(r"\*(\w+)\*", row[2]) for each in groups[group]]
        for name, positional in re.findall(r"`([\w.]+)\(([^)]*)\)`", row[0]):
            stated[name] = positional.split(", "), sorted(keywords)
    assert stated.keys() >= {name for name in FUNCTIONS if name in PUBLIC}
    for name, given in stated.items():
        function = FUNCTIONS[name.replace("sketch.", "EdgeSketch.")] if name not in CLASSES else CLASSES[name]
        real = [each for each in surface.parameters(function) if each[0] != "self"]
        keywords = sorted(each for each, kind, _ in real if kind == "KEYWORD_ONLY")
        assert given == ([each for each, *_ in real if each not in keywords], keywords), name
