"""Every example in the README and the docs runs, and every link and module they name exists."""

import ast
import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import planner_tables
import pytest
from event_samples import write_example_files
from exported import require
from processes import TIMEOUT_SECONDS

import colorsum
from colorsum.cli.commands import build_parser
from colorsum.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / name for name in ("README.md", "CONTRIBUTING.md", "CHANGELOG.md")]
PAGES += sorted((ROOT / "docs").glob("*.md"))
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@every_page
def test_examples_run(page, tmp_path, monkeypatch):
    """The commands run first, then the Python blocks as one script.

    An `output` block is what the page's Python prints. The folder stands for the root of a clone,
    and the README may use no file that a clone lacks.
    """
    if page.name == "native.md":
        require("cc")
        pytest.importorskip("madspace")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    if page.name != "README.md":
        write_example_files(tmp_path)
    for line in "".join(blocks(page, "console")).splitlines():
        prompt, program, *arguments = shlex.split(line)
        assert (prompt, program) == ("$", "colorsum")
        assert main(arguments) == 0, line
    if code := "\n".join(blocks(page, "python")):
        (script := tmp_path / "example.py").write_text(code, encoding="utf-8")
        run = subprocess.run(
            [sys.executable, script], capture_output=True, text=True, timeout=TIMEOUT_SECONDS
        )
        assert run.returncode == 0, run.stderr
        for shown in blocks(page, "output"):
            assert shown in run.stdout


@every_page
def test_links_and_modules_exist(page):
    text = page.read_text(encoding="utf-8")
    targets = [page.parent / link for link in re.findall(r"\]\((?!https?:)([^)#]+)", text)]
    targets += [ROOT / path for path in re.findall(r"`(\w+/[\w/]+\.py)`", text)]
    assert [target for target in targets if not target.exists()] == []


@every_page
def test_links_lead_to_headings(page):
    def anchors(target):
        headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
        return [re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings]

    links = re.findall(r"\]\(([\w/.-]*)#([^)]+)\)", page.read_text(encoding="utf-8"))
    targets = [(page.parent / file if file else page, anchor) for file, anchor in links]
    assert [anchor for target, anchor in targets if anchor not in anchors(target)] == []


def test_the_functions_that_stand_for_the_paper_cite_it():
    page = (ROOT / "docs" / "methods.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (Sec\..*?) \|.*\| `(.*)` \| `(.*)` \|$", page, re.M)
    assert all(any(f"Eq. ({number})" in row[0] for row in rows) for number in range(1, 15))
    for place, module, name in rows:
        node = ast.parse((ROOT / module).read_text(encoding="utf-8"))
        for part in name.split("."):
            (node,) = (each for each in node.body if getattr(each, "name", None) == part)
        assert f"{place} of the paper" in " ".join(ast.get_docstring(node).split()), name


def test_the_package_describes_itself_as_the_readme_does():
    summary = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["description"]
    for text in PAGES[0].read_text(encoding="utf-8"), colorsum.__doc__, build_parser().description:
        assert summary in " ".join(text.split())


def test_the_planners_page_has_the_planners_tables():
    page = (ROOT / "docs" / "planner.md").read_text(encoding="utf-8")
    assert [table for table in planner_tables.all_tables() if f"\n\n{table}\n" not in page] == []


def test_the_reference_names_everything_public():
    reference = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    names = [*colorsum.__all__, *dir(colorsum.Evaluator)]
    assert [name for name in names if name[0] != "_" and name not in reference] == []
