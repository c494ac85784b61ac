"""The package as users install it, and the one-way flow between its parts."""

import ast
import re
import shutil
import subprocess
import sys
import tomllib
from functools import cache
from pathlib import Path

import networkx as nx
import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "tables": {"tables"},
    "evaluate": {"tables", "evaluate"},
    "precompute": {"tables", "precompute"},
}


TESTS_OF_DEPENDENCIES = [
    "tests/tables",
    "tests/evaluate/test_reference.py",
    "tests/evaluate/vector",
    "tests/interface/cli",
    "tests/interface/data",
    "tests/interface/events/jobs/test_dask.py",
    "tests/interface/events/jobs/test_eval.py",
    "tests/interface/plot",
    "tests/interface/views",
]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
SOURCES = {
    ".".join(("colorsum", *source.relative_to(ROOT).with_suffix("").parts))
    .replace(".interface", "", 1)
    .removesuffix(".__init__"): source
    for folder in ("interface", *MAY_IMPORT)
    for source in (ROOT / folder).rglob("*.py")
}
FOLDERS = {name for name, source in SOURCES.items() if source.name == "__init__.py"}


def imported_modules(source):
    """Those imported inside functions, or for type checkers alone, count too."""
    for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{source} has a relative import"
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                yield submodule if submodule in SOURCES else node.module


@cache
def imports():
    return nx.DiGraph(
        (name, imported)
        for name, source in SOURCES.items()
        for imported in imported_modules(source)
        if imported in SOURCES
    )


def circles(graph):
    return [sorted(knot) for knot in nx.strongly_connected_components(graph) if len(knot) > 1]


def between_neighbors(graph):
    """Each import as one between the two files or folders that lie side by side above its ends."""
    neighbors = nx.DiGraph()
    for ends in graph.edges:
        first, second = ([*name.split("."), "__init__"] for name in ends)
        depth = next(i for i, (x, y) in enumerate(zip(first, second, strict=False)) if x != y)
        neighbors.add_edge(".".join(first[: depth + 1]), ".".join(second[: depth + 1]))
    return neighbors


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_follow_the_flow(folder):
    modules = {
        name for source in (ROOT / folder).rglob("*.py") for name in imported_modules(source)
    }
    ours = {(name + ".").split(".")[1] for name in modules if name.startswith("colorsum")}
    assert ours == MAY_IMPORT[folder]
    if folder != "precompute":
        assert not {name.split(".")[0] for name in modules} & {"sympy", "networkx"}


def test_the_runtime_folder_knows_no_physics():
    runtime = "colorsum.tables.runtime"
    sources = {name: source for name, source in SOURCES.items() if name.startswith(runtime)}
    imported = {name for source in sources.values() for name in imported_modules(source)}
    assert {name for name in imported if name.startswith("colorsum")} <= sources.keys()
    words = re.compile(r"gluon|quark|parton|irrep|helicit|amplitude", re.I)
    assert len(sources) > 1
    assert [name for name, source in sources.items() if words.search(source.read_text())] == []


def test_no_modules_import_each_other_in_a_circle():
    assert circles(imports()) == []


def test_no_folders_import_each_other_in_a_circle():
    def among_folders(graph):
        return circles(between_neighbors(graph))

    assert among_folders(imports()) == []
    through_other_files = [
        ("colorsum.data.tables", "colorsum.evaluator"),
        ("colorsum.evaluator", "colorsum.views.markup"),
        ("colorsum.views.exact", "colorsum.data.lookup"),
    ]
    assert len(among_folders(nx.DiGraph(through_other_files))) == 1


def test_data_and_views_do_not_both_know_each_other():
    known = between_neighbors(imports())
    folders = "colorsum.data", "colorsum.views"
    assert not (nx.has_path(known, *folders) and nx.has_path(known, *folders[::-1]))


def test_no_inner_module_imports_the_front_door():
    assert list(imports().predecessors("colorsum")) == []


def test_reading_events_loads_no_kernels():
    code = "import sys, colorsum.events; print('numba' in sys.modules)"
    done = subprocess.run([sys.executable, "-Pc", code], check=True, capture_output=True, text=True)
    assert done.stdout.strip() == "False"


def test_every_folder_is_packaged():
    assert set(PROJECT["tool"]["setuptools"]["packages"]) == FOLDERS


@pytest.mark.long
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_outside_the_checkout(source, tmp_path):
    def run(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True)

    run(sys.executable, "-m", "venv", "environment")
    pip, requirement = tmp_path / "environment/bin/pip", f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run("git", "clone", ROOT, "clone")
        run(pip, "wheel", "--no-deps", "./clone")
        (requirement,) = tmp_path.glob("*.whl")
    run(pip, "install", requirement)
    assert "5 values agree" in run(pip.with_name("colorsum"), "compare", "--gluons", "9").stdout
    assert not list(tmp_path.glob("environment/lib/*/site-packages/tables"))


@pytest.mark.long
def test_the_declared_minimum_versions_work(tmp_path):
    """They are installed together, with every extra that the product itself imports."""

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path / "copy", capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr

    project = PROJECT["project"]
    if f">={sys.version_info.major}.{sys.version_info.minor}" != project["requires-python"]:
        pytest.skip("the oldest versions have wheels only for the oldest Python")
    extras = [project["optional-dependencies"][extra] for extra in ("dask", "pandas", "plot")]
    declared = [line for group in (project["dependencies"], *extras) for line in group]
    assert all(re.fullmatch(r"[\w\[\]-]+>=[\d.]+", line) for line in declared)
    shutil.copytree(ROOT, tmp_path / "copy", ignore=shutil.ignore_patterns(".*", "build", "*-info"))
    run(sys.executable, "-m", "venv", "../environment")
    python, oldest = "../environment/bin/python", [line.replace(">=", "==") for line in declared]
    run(python, "-m", "pip", "install", "-q", "-e", ".", "pytest", "ipython", *oldest)
    # Old releases warn of each other's deprecations.
    run(python, "-m", "pytest", "-W", "ignore::DeprecationWarning", *TESTS_OF_DEPENDENCIES)
