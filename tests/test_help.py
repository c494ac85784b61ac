"""What `help()` shows of the public interface: a short signature, and an example that runs."""

import doctest
import inspect
from pathlib import Path

import numpy as np
import pytest

import colorsum
import colorsum.plot

ROOT = Path(__file__).parents[1]
LONGEST_SIGNATURE, LONGEST_PARAMETER = 450, 35


def public_functions():
    """Those of the package and of `plot`, and the methods of its classes and of the tables."""
    found = {name: getattr(colorsum, name) for name in colorsum.__all__}
    found |= {f"plot.{name}": getattr(colorsum.plot, name) for name in colorsum.plot.__all__}
    for kind in colorsum.Evaluator, colorsum.ColorBasis, type(colorsum.open_tables()):
        for name, member in inspect.getmembers(kind, inspect.isfunction):
            if not name.startswith("_") and member.__module__.startswith("colorsum"):
                found[f"{kind.__name__}.{name}"] = member
    errors = colorsum.PointError, colorsum.TableError
    return {name: member for name, member in found.items() if member not in errors}


PUBLIC = public_functions() | {"Evaluator.basis": colorsum.Evaluator.basis.func}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_signature_is_short(name):
    signature = inspect.signature(PUBLIC[name])
    longest = max(LONGEST_SIGNATURE, LONGEST_PARAMETER * len(signature.parameters))
    assert len(str(signature)) < longest


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    names = {"colorsum": colorsum, "np": np, "tables": colorsum.open_tables()}
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), names, name, None, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    failed, attempted = runner.run(test)
    assert attempted > 0
    assert failed == 0
