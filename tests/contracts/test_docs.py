"""The examples in the README, the docs and the docstrings."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

import cutsketch

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.name)
def test_commands_print_what_the_page_shows(page, cli):
    for example in "".join(blocks(page, "console")).split("$ cutsketch ")[1:]:
        command, _, shown = example.partition("\n")
        command, _, target = command.partition(" > ")
        result = cli(*shlex.split(command))
        assert result.code == 0 and result.out.startswith(shown), command
        if target:
            Path(target).write_text(result.out)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")], ids=lambda page: page.name)
def test_python_examples(page):
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    failed, tried = doctest.DocTestRunner().run(examples)
    assert tried and not failed


def test_docstring_examples():
    public = {name: getattr(cutsketch, name) for name in cutsketch.__all__}
    finder, runner = doctest.DocTestFinder(), doctest.DocTestRunner()
    examples = [*public.items(), ("connected", cutsketch.EdgeSketch.connected)]
    results = [runner.run(each) for name, thing in examples for each in finder.find(thing, name, globs=public)]
    assert sum(result.attempted for result in results) > 25 and not any(result.failed for result in results)


def test_the_pages_name_modules_and_classes_that_exist():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "src").rglob("*.py"))
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    modules = re.findall(r"`(\w+/[\w/]+\.py)`", text)
    assert len(modules) > 20
    assert [each for each in modules if not ((ROOT / each).exists() or (ROOT / "src/cutsketch" / each).exists())] == []
    classes = set(re.findall(r"`((?:[A-Z][a-z]+)+)`", (ROOT / "docs/architecture.md").read_text(encoding="utf-8")))
    assert {name for name in classes if not re.search(rf"^(class )?{name}\b", source, re.MULTILINE)} == set()


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
            if anchor:
                assert f"# {anchor.replace('-', ' ')}\n" in (page.parent / target).read_text(encoding="utf-8").lower()
