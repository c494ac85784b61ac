"""The color sums of several quark lines, against explicit color matrices and each other."""

import numpy as np
import oracles
import pytest
from numpy.testing import assert_allclose

import colorsum
from colorsum.default_tables import store_for
from colorsum.evaluate.algebra.calculation import GivenCalculation
from colorsum.evaluate.algebra.sums import tree_placement
from colorsum.evaluate.contraction.loading import SeveralChains
from colorsum.precompute.sections import build_sections
from colorsum.precompute.verify import verify_section
from colorsum.tables.color.chains import color_flows
from colorsum.tables.section import Section


def random_amplitudes(size):
    return np.random.default_rng(size).normal(size=(9, size, 2)).view(complex)[..., 0]


@pytest.mark.parametrize("method", ["trace-direct", "trace-fft"])
@pytest.mark.parametrize("nc", [2, 3, 4])
@pytest.mark.parametrize(
    "process", ["u d > u d", "g u~ > d~ u~ d", "u g > g d u d~", "u d > u d s s~ g", "u g > u g g"]
)
def test_against_explicit_color_matrices(process, nc, method):
    evaluator = colorsum.Evaluator(process, method, nc=nc)
    tensors = oracles.chain_tensors(evaluator.basis, nc).reshape(len(evaluator.basis), -1)
    amplitudes = random_amplitudes(len(tensors))
    expected = (abs(amplitudes @ tensors) ** 2).sum(axis=1)
    assert_allclose(evaluator.color_sum(amplitudes), expected, rtol=1e-12)
    assert evaluator.color_sum(amplitudes[0]) == pytest.approx(expected[0], rel=1e-12)


@pytest.mark.parametrize(("lines", "gluons"), [(2, 1), (2, 3), (2, 5), (3, 2), (3, 3), (4, 1)])
@pytest.mark.parametrize("nc", [2, 3, 9])
def test_both_transforms_equal_the_direct_sum(lines, gluons, nc):
    colors, store = SeveralChains(lines, gluons), store_for(None)
    amplitudes = random_amplitudes(len(color_flows(lines, gluons)))
    expected = GivenCalculation("the sum", tree_placement(colors), colors.direct(nc, store)).run(
        amplitudes
    )
    for transform in (colors.partial_transform, colors.flows):
        calculation = GivenCalculation("the sum", tree_placement(colors), transform(nc, store))
        assert_allclose(calculation.run(amplitudes), expected, rtol=1e-11)
        assert_allclose(calculation.run(amplitudes[:1]), expected[:1], rtol=1e-11)


@pytest.mark.parametrize("method", ["adjoint-fft", "trace-direct", "multiplet"])
def test_an_evaluator_sums_its_own_amplitudes_for_gluons_too(method):
    evaluator, p = colorsum.Evaluator(6, method), colorsum.rambo(6, 6, seed=1)
    sums = evaluator.color_sum(evaluator.amplitudes(p, "+-+-+-").reshape(2, 3, -1))
    assert_allclose(sums, evaluator.squared(p, "+-+-+-").reshape(2, 3), rtol=1e-11)


@pytest.mark.parametrize(
    ("name", "array", "place"),
    [
        ("chain_overlap/2/2", "coefficients", (1, 0, 3, 1)),
        ("chain_overlap/3/0", "coefficients", (0, 2, 2, 0)),
        ("chain_fourier/2/3", "values", (0, 5)),
        ("chain_fourier/2/3", "integers", (0, 0)),
    ],
)
def test_verify_catches_an_altered_entry(name, array, place):
    (section,) = build_sections([name])
    assert verify_section(section)
    altered = section[array].copy()
    altered[place] += 1
    with pytest.raises(colorsum.TableError, match="fails the check"):
        verify_section(Section(name, {**section.arrays, array: altered}, section.attributes))
