"""Overlaps and contractions against explicit color matrices, and against each other."""

from itertools import permutations
from math import factorial

import numpy as np
import oracles
import pytest
import sympy
from numpy.testing import assert_allclose

import colorsum

FIXED_GLUONS = {"adjoint": 2, "trace": 1, "open-chain": 0}
NC = sympy.Symbol("Nc")


def random_complex(*shape):
    return np.random.default_rng(shape).normal(size=(*shape, 2)).view(complex)[..., 0]


@pytest.mark.parametrize("basis", FIXED_GLUONS)
@pytest.mark.parametrize(("degree", "nc"), [(2, 5), (3, 3), (3, 4), (4, 3), (5, 2), (6, 2)])
def test_against_explicit_color_matrices(basis, degree, nc):
    tensors = oracles.color_tensors(basis, degree, nc)
    gram = tensors.conj() @ tensors.T
    overlap = colorsum.open_tables().overlap(basis, gluons=degree + FIXED_GLUONS[basis], nc=nc)
    assert_allclose(overlap.matrix, gram, atol=1e-12 * gram[0, 0].real)
    assert_allclose(
        [float(h.subs(NC, nc)) for h in overlap.exact], overlap.values, rtol=1e-12, atol=1e-9
    )

    amplitudes = random_complex(9, factorial(degree))
    expected = (abs(amplitudes @ tensors) ** 2).sum(axis=1)
    for method in ("fft", "direct"):
        assert_allclose(
            colorsum.color_sum(amplitudes, basis, method=method, nc=nc), expected, rtol=1e-12
        )


@pytest.mark.parametrize("basis", FIXED_GLUONS)
@pytest.mark.parametrize("degree", range(2, 9))
def test_fft_equals_the_direct_sum_on_random_vectors(basis, degree):
    amplitudes = random_complex(1 if degree == 8 else 10, factorial(degree))
    direct = colorsum.color_sum(amplitudes, basis, method="direct")
    assert_allclose(colorsum.color_sum(amplitudes, basis), direct, rtol=1e-12)
    assert colorsum.color_sum(amplitudes[0], basis) == pytest.approx(direct[0], rel=1e-12)


def test_four_gluon_conventions():
    tables = colorsum.open_tables()
    assert tables.overlap("adjoint", gluons=4).matrix.tolist() == [[288, 144], [144, 288]]
    assert sympy.factor(tables.overlap("adjoint", gluons=4).exact[0]) == 4 * NC**2 * (NC - 1) * (
        NC + 1
    )
    assert tables.overlap("trace", gluons=4).exact[0].subs(NC, 3) == sympy.Rational(152, 3)


@pytest.mark.parametrize("basis", FIXED_GLUONS)
def test_fourier_blocks_are_exactly_the_sum_over_the_group(basis):
    tables = colorsum.open_tables()
    overlap = tables.overlap(basis, gluons=4 + FIXED_GLUONS[basis])
    assert len(overlap.blocks) == 5
    for shape, block in overlap.blocks.items():
        irrep, total = tables.irrep(shape), sympy.zeros(block.dimension)
        for h, permutation in zip(overlap.exact, permutations(range(4)), strict=True):
            total += h * irrep.exact(permutation)
        assert (total - block.exact).expand().is_zero_matrix
        assert_allclose(block.matrix, np.array(total.subs(NC, 3), float), atol=1e-9)


def test_exact_transform_survives_integers_beyond_64_bits():
    from colorsum.precompute.symmetric.fourier import fourier_section
    from colorsum.precompute.symmetric.overlap import overlap_section
    from colorsum.tables.bases import ADJOINT
    from colorsum.tables.section import Section

    small = overlap_section(ADJOINT, 8)
    coefficients = small["coefficients"].astype(np.int64) * 2**51 + small["coefficients"][::-1]
    large = Section(small.name, {**small.arrays, "coefficients": coefficients}, small.attributes)
    values = fourier_section(ADJOINT, 8, 3, small)["values"]
    blocks = fourier_section(ADJOINT, 8, 3, large)
    assert blocks["integers"].shape[1] > 8
    assert_allclose(blocks["values"], values * 2.0**51 + values[::-1], rtol=1e-13)


@pytest.mark.parametrize(
    ("process", "method", "basis"),
    [
        (7, "adjoint-fft", "adjoint"),
        (6, "trace-direct", "trace"),
        ("g u > u 3g", "auto", "open-chain"),
    ],
)
def test_color_sum_of_our_amplitudes_is_squared(process, method, basis):
    evaluator = colorsum.Evaluator(process, method, nc=4)
    legs = len(evaluator.basis[0])
    p, helicities = colorsum.rambo(legs, 10, seed=1), "+--++-+"[:legs]
    amplitudes = evaluator.amplitudes(p, helicities, g_s=1.1)
    expected = evaluator.squared(p, helicities, g_s=1.1)
    assert expected.min() > 0
    assert_allclose(colorsum.color_sum(amplitudes, basis, nc=4), expected, rtol=1e-12)
    assert list(evaluator.basis) == evaluator.basis[:]


def test_color_sum_keeps_leading_axes_and_takes_plain_input():
    assert colorsum.color_sum([1, 0], "adjoint") == pytest.approx(288)
    assert colorsum.color_sum(np.ones((3, 0, 6), np.float32), "adjoint").shape == (3, 0)
    assert_allclose(colorsum.color_sum(np.ones((2, 5, 2)), "adjoint"), np.full((2, 5), 864))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"amplitudes": np.ones(7)}, "length m!"),
        ({"amplitudes": [[1, 2], [3, np.nan]]}, "amplitude 1 of point 1"),
        ({"amplitudes": [1e200, 0]}, "overflows"),
        ({"amplitudes": ["a", "b"]}, "numbers"),
        ({"amplitudes": [1, 2], "basis": "flow"}, "unknown basis"),
        ({"amplitudes": [1, 2], "method": "quick"}, "unknown method"),
    ],
)
def test_color_sum_refuses(arguments, message):
    with pytest.raises(ValueError, match=message):
        colorsum.color_sum(**arguments)
