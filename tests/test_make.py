"""The Makefile leaves no environment behind that cannot work."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="there is no make")


@pytest.fixture
def clone(tmp_path):
    (tmp_path / "clone").mkdir()
    for name in "Makefile", "pyproject.toml":
        shutil.copy(ROOT / name, tmp_path / "clone")
    return tmp_path / "clone"


def python_of_version(path, *version):
    """It runs `-c` as that version would, and fails half-way through making an environment."""
    path.parent.mkdir(parents=True, exist_ok=True)
    claim = f'import sys; sys.version_info = {version}; sys.version = "{version[0]}.{version[1]}"'
    path.write_text(
        f"""#!/bin/sh
        [ "$1" = -c ] && exec "{sys.executable}" -c '{claim}'"; $2"
        mkdir -p .venv/bin && touch .venv/bin/python && echo "no ensurepip" >&2 && exit 1
        """
    )
    path.chmod(0o755)
    return path


def failure_of_make(clone, *arguments):
    done = subprocess.run(["make", *arguments], cwd=clone, capture_output=True, text=True)
    assert done.returncode != 0
    return done.stderr


@pytest.mark.parametrize("goal", ["run", "test"])
def test_an_old_python_is_refused_before_anything_is_made(clone, tmp_path, goal):
    said = failure_of_make(clone, goal, f"PYTHON={python_of_version(tmp_path / 'old', 3, 9)}")
    assert "needs Python 3.14 or later" in said
    assert f"old is 3.9. Name another one: make PYTHON=python3.14 {goal}" in said
    assert not (clone / ".venv").exists()


def test_an_environment_of_an_old_python_is_named(clone):
    python_of_version(clone / ".venv/bin/python", 3, 10)
    assert ".venv/bin/python is 3.10. Start again with: make clean" in failure_of_make(clone, "run")


def test_an_environment_that_was_made_in_part_is_made_again(clone, tmp_path):
    python = python_of_version(tmp_path / "new", 3, 14)
    for _ in range(2):
        assert "no ensurepip" in failure_of_make(clone, "run", f"PYTHON={python}")
