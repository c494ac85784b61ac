"""The amplitudes of one point at many helicities."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

import colorsum


def test_one_point_gives_a_row_for_each_row_of_helicities():
    evaluator, p = colorsum.Evaluator("u g > u g g"), colorsum.rambo(5, seed=1)
    every = list(product((1, -1), repeat=5))
    rows = evaluator.amplitudes(p.tolist(), every, g_s=1.2)
    expected = np.array([evaluator.amplitudes(p, row, g_s=1.2) for row in every])
    assert_allclose(rows, expected, atol=1e-13 * np.abs(expected).max())
    assert evaluator.basis.color_sum(rows).sum() == pytest.approx(evaluator.squared(p, g_s=1.2))
    assert evaluator.amplitudes(p, every[:1]).shape == (1, 6)


def test_a_batch_still_needs_a_row_for_each_point():
    evaluator, p = colorsum.Evaluator(4), colorsum.rambo(4, points=2, seed=1)
    with pytest.raises(ValueError, match=r"helicities must have shape \(4,\) or \(2, 4\)"):
        evaluator.amplitudes(p, np.ones((3, 4)))
