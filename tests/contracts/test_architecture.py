"""The rules of docs/architecture.md, read off the syntax tree."""

import ast
import collections
import graphlib
import re

import pytest

from cutsketch.base.lazy import imported
from cutsketch.questions import all_questions, certificate_questions

import stubs
from support.syntax import IMPORTS, PACKAGE, TREES, code_of, imported_modules, nodes

FOLDERS = "base graph sketch updates readers streams summaries storage output engine questions api cli".split()  # noqa: SIM905
# Methods that Python itself starts with an underscore, and protocols such as __name__.
NOT_PRIVATE = re.compile(r"_(replace|asdict|fields|exit)|__\w+__")


def imports():
    """What each module imports from the package, by names without its prefix. The top level is `__init__`."""

    def short(name):
        return name.partition(".")[2] or "__init__"

    return [(short(module), set(map(short, others))) for module, others in IMPORTS.items()]


def test_no_folder_imports_a_later_one():
    crossings = {(module.split(".")[0], other.split(".")[0]) for module, others in imports() for other in others}
    backward = {(a, b) for a, b in crossings if {a, b} <= set(FOLDERS) and FOLDERS.index(a) < FOLDERS.index(b)}
    assert ("questions", "graph") in crossings and not backward
    # The loose modules stand on all the folders, so only the command line may use them.
    assert {a for a, b in crossings if a in FOLDERS and b not in FOLDERS} == {"cli"}


def test_no_module_imports_itself_by_any_route():
    assert len(list(graphlib.TopologicalSorter(dict(imports())).static_order())) > 50


@pytest.mark.parametrize(
    "source",
    [
        "from cutsketch.base.jit import kernel",
        "from cutsketch.base import errors, jit",
        "import cutsketch.base.jit as jit",
        "from ..base import jit",
        "def late():\n    from cutsketch.base.jit import kernel",
    ],
)
def test_every_form_of_import_is_seen(source):
    assert "cutsketch.base.jit" in imported_modules(ast.parse(source), "cutsketch.graph")


def test_the_top_level_is_the_folders_and_three_modules():
    found = {path.name for path in PACKAGE.iterdir() if path.suffix == ".py" or (path / "__init__.py").exists()}
    assert found == {*FOLDERS, "__init__.py", "__main__.py", "sketches.py"}
    page = (PACKAGE.parent.parent / "docs" / "architecture.md").read_text(encoding="utf-8")
    assert re.findall(r"^  (\w+)/ ", page, re.MULTILINE) == FOLDERS


def test_summaries_and_answers_read_nothing():
    for module, others in imports():
        if module.startswith("summaries") or (
            module.startswith(("questions", "engine.answers")) and "answer" in module
        ):
            assert [other for other in others if other.startswith(("readers", "streams"))] == [], module
            assert "open" not in [name.id for name in nodes(TREES[f"cutsketch.{module}"], ast.Name)], module


def test_no_folder_has_more_than_18_modules():
    sizes = collections.Counter(path.parent for path in PACKAGE.rglob("*.py") if path.name != "__init__.py")
    assert len(sizes) > 40 and {folder: size for folder, size in sizes.items() if size > 18} == {}


def test_every_class_has_a_docstring_that_starts_with_what_it_is():
    """No test can tell that, but a side fact mostly starts with a pronoun, a preposition or a parameter."""
    side_fact = re.compile(r"$|`|(It|Its|They|Their|Of|For|With|In|At|By|If|Once|While)\b")
    assert [kind.name for _, kind in CLASSES if side_fact.match(ast.get_docstring(kind) or "")] == []


@pytest.mark.parametrize("name", ["cut_vertices", "edge_components", "estimate_mst", "property_test"])
def test_a_question_is_known_only_to_its_package_and_the_registry(name):
    """And to the warm-up, which uses it as a user would."""
    spellings = re.compile(name.replace("_", "[-_]?"), re.IGNORECASE)
    knowing = {module for module in TREES if spellings.search(code_of(module))}
    outside = {module for module in knowing if not module.startswith(f"cutsketch.questions.{name}")}
    assert outside == {"cutsketch.questions", "cutsketch.cli.warmup"}


def test_all_code_that_a_declaration_names_exists():
    named = [getattr(each, role) for each in all_questions() for role in ("answered_by", "checked_by")]
    named += [each.watched_by for each in certificate_questions()]
    table = (PACKAGE / "readers" / "format_table.py").read_text(encoding="utf-8")
    named += [f"cutsketch.readers.formats.{name}" for name in re.findall(r'_in\("(.*?)"\)', table)]
    assert len(named) > 45 and all(callable(imported(name)) for name in named)


def test_the_stubs_are_those_of_the_declarations():
    assert (PACKAGE / "api" / "derived.pyi").read_text(encoding="utf-8") == stubs.stub(), "run `make stubs`"


def test_one_loop_reads_a_stream():
    readers = {
        module for module, tree in TREES.items() if "chunks" in [each.attr for each in nodes(tree, ast.Attribute)]
    }
    allowed = ("streams.stream", "engine.executors.local", "readers.spooled", "readers.label_tables")
    assert readers == {f"cutsketch.{module}" for module in allowed}


def is_self(node):
    return isinstance(node, ast.Name) and node.id == "self"


def stores(tree):
    return [node for node in nodes(tree, ast.Attribute) if not isinstance(node.ctx, ast.Load)]


CLASSES = [(module, kind) for module, tree in TREES.items() for kind in nodes(tree, ast.ClassDef)]


def test_no_two_classes_share_a_name():
    counts = collections.Counter(kind.name.lstrip("_") for _, kind in CLASSES)
    assert len(counts) > 100 and [name for name, count in counts.items() if count > 1] == []


def test_every_attribute_is_born_in_init():
    by_name = {kind.name: kind for _, kind in CLASSES}

    def born(kind):
        own = [each for each in kind.body if isinstance(each, ast.FunctionDef) and each.name == "__init__"]
        bases = [by_name[name.id] for base in kind.bases for name in nodes(base, ast.Name)[:1] if name.id in by_name]
        return {node.attr for init in own for node in stores(init)}.union(*map(born, bases))

    late = [f"{kind.name}.{node.attr}" for _, kind in CLASSES for node in stores(kind) if node.attr not in born(kind)]
    assert late == ["Answer.__doc__"]  # Of each subclass, as it is made.


def test_no_attribute_is_set_from_outside():
    outside = {
        ast.unparse(node)
        for tree in TREES.values()
        for node in stores(tree)
        if not (is_self(node.value) or NOT_PRIVATE.fullmatch(node.attr))
    }
    assert outside == {"numba.config.CACHE_DIR", "matrix.data", "reply.raw.auto_close"}  # Other libraries' own.


def inherited(kind):
    """The names that the bases of a class define."""
    bases = [base for _, base in CLASSES if base.name in {each.id for each in kind.bases if isinstance(each, ast.Name)}]
    own = {node.name for base in bases for node in nodes(base, ast.FunctionDef)}
    return own.union({node.attr for base in bases for node in stores(base)}, *map(inherited, bases))


def test_no_private_name_is_used_across_modules():
    strangers = []
    for module, tree in TREES.items():
        defined = {node.name for node in nodes(tree, ast.FunctionDef, ast.ClassDef)}
        defined |= {node.attr for node in stores(tree)}
        defined |= {node.id for node in nodes(tree, ast.Name) if isinstance(node.ctx, ast.Store)}
        defined = defined.union(*map(inherited, nodes(tree, ast.ClassDef)))
        used = {node.attr for node in nodes(tree, ast.Attribute)} - defined
        used |= {alias.name for node in nodes(tree, ast.ImportFrom) for alias in node.names}
        strangers += [f"{module}: {name}" for name in used if name.startswith("_") and not NOT_PRIVATE.fullmatch(name)]
    # Numba's own, behind a fallback.
    assert sorted(strangers) == [
        f"cutsketch.base.jit.checked_cache: {name}" for name in ("_cache_file", "_load_overload")
    ]
