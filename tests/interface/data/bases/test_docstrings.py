"""The examples in the docstrings of color bases give what they show."""

import doctest

import numpy as np
import pytest

import colorsum
from colorsum.data.tables import Tables


@pytest.mark.parametrize(
    "documented",
    [colorsum.ColorBasis, colorsum.color_factor, colorsum.Evaluator.basis.func, Tables],
    ids=lambda own: own.__name__,
)
def test_examples(documented):
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(documented, globs={"colorsum": colorsum, "np": np}):
        runner.run(test)
    assert runner.tries > runner.failures == 0
