"""The package's source as syntax trees."""

import ast
import functools
import importlib.util
import re
from pathlib import Path

import cutsketch

PACKAGE = Path(cutsketch.__file__).parent


def _name(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")


PATHS = {_name(path): path for path in sorted(PACKAGE.rglob("*.py"))}
TREES = {name: ast.parse(path.read_text(encoding="utf-8")) for name, path in PATHS.items()}


def nodes(tree, *kinds):
    return [node for node in ast.walk(tree) if isinstance(node, kinds)]


def imported_modules(tree, package):
    """The package's modules that a tree imports, in any form and at any depth, inside functions too."""
    found = {alias.name for node in nodes(tree, ast.Import) for alias in node.names}
    for node in nodes(tree, ast.ImportFrom):
        origin = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
        found |= {f"{origin}.{alias.name}" if f"{origin}.{alias.name}" in TREES else origin for alias in node.names}
    return found & TREES.keys()


IMPORTS = {
    name: imported_modules(tree, name if PATHS[name].name == "__init__.py" else name.rpartition(".")[0])
    for name, tree in TREES.items()
}


@functools.cache
def code_of(module):
    """Its text, without docstrings and comments."""
    return re.sub(r'(?s)""".*?"""|  # [^\n]*', "", PATHS[module].read_text(encoding="utf-8"))
