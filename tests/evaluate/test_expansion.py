"""The expansion in powers of Nc."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import colorsum


@pytest.mark.parametrize("nc", [2, 3, 5])
@pytest.mark.parametrize(
    ("process", "legs"),
    [
        (4, 4),
        (6, 6),
        (8, 8),
        (11, 11),
        ("u u~ > g g", 4),
        ("g u > g u 3g", 7),
        ("g g > 7g d d~", 11),
    ],
)
def test_it_sums_to_squared(process, legs, nc):
    evaluator = colorsum.Evaluator(process, nc=nc)
    p = colorsum.rambo(legs, 9 if legs < 9 else 1, seed=legs)
    for helicities in [("+-" * legs)[:legs]] + [None] * (legs < 9):
        terms = evaluator.expansion(p, helicities, g_s=1.1, average=True)
        expected = evaluator.squared(p, helicities, g_s=1.1, average=True)
        assert expected.min() > 0
        assert_allclose(
            sum(c * float(nc) ** power for power, c in terms.items()), expected, rtol=1e-10
        )


@pytest.mark.parametrize("gluons", [4, 5])
def test_four_and_five_gluons_have_one_color_factor(gluons):
    terms = colorsum.Evaluator(gluons).expansion(colorsum.rambo(gluons, 10, seed=1))
    assert list(terms) == [gluons, gluons - 2]
    assert_allclose(terms[gluons - 2], -terms[gluons], rtol=1e-14)


@pytest.mark.parametrize(("process", "power"), [("g g > 5g", 7), ("u g > u 4g", 6)])
def test_leading_color_is_the_sum_over_all_orderings(process, power):
    evaluator, p = colorsum.Evaluator(process, "trace-direct"), colorsum.rambo(7, seed=2)
    terms = evaluator.expansion(p, "+-+-+-+")
    assert max(terms) == power
    assert terms[power] == pytest.approx(
        np.sum(abs(evaluator.amplitudes(p, "+-+-+-+")) ** 2), rel=1e-11, abs=0
    )


def test_the_multiplet_method_is_su3_only():
    with pytest.raises(ValueError, match=r"SU\(3\) only"):
        colorsum.Evaluator(5, "multiplet", nc=4)
    with pytest.raises(ValueError, match=r"SU\(3\) only"):
        colorsum.Evaluator(5, "multiplet").expansion(colorsum.rambo(5, seed=1))
