"""Closed formulas: two-to-two scattering, Parke-Taylor, and the collinear limit."""

from itertools import combinations

import numpy as np
import oracles
import pytest
from numpy.testing import assert_allclose

import colorsum

ORDERED_METHODS = ["trace-direct", "adjoint-direct", "trace-fft", "adjoint-fft"]


@pytest.mark.parametrize("method", ORDERED_METHODS)
def test_four_gluons(method):
    p = colorsum.rambo(4, 50, seed=1)
    s, t, u = oracles.mandelstams(p)
    averaged = 4.5 * (3 - t * u / s**2 - s * u / t**2 - s * t / u**2)
    values = colorsum.Evaluator(4, method).squared(p, g_s=1.2, average=True)
    assert_allclose(values, 1.2**4 * averaged / 2, rtol=1e-11)


@pytest.mark.parametrize("method", ["trace-direct", "trace-fft"])
@pytest.mark.parametrize(
    ("process", "formula"),
    [
        ("u u~ > g g", lambda s, t, u: (32 / 27 / (t * u) - 8 / 3 / s**2) * (t**2 + u**2) / 2),
        ("g g > d d~", lambda s, t, u: (1 / 6 / (t * u) - 3 / 8 / s**2) * (t**2 + u**2)),
        ("u g > u g", lambda s, t, u: (1 / t**2 - 4 / 9 / (s * u)) * (s**2 + u**2)),
        ("g b~ > g b~", lambda s, t, u: (1 / t**2 - 4 / 9 / (s * u)) * (s**2 + u**2)),
        ("g s > s g", lambda s, t, u: (1 / u**2 - 4 / 9 / (s * t)) * (s**2 + t**2)),
    ],
)
def test_two_to_two_with_quarks(process, formula, method):
    p = colorsum.rambo(4, 50, seed=2)
    values = colorsum.Evaluator(process, method).squared(p, average=True)
    assert_allclose(values, formula(*oracles.mandelstams(p)), rtol=1e-11)


def assert_equal_up_to_a_phase(amplitudes, expected):
    ratios = amplitudes / expected
    assert_allclose(ratios, ratios[0] / abs(ratios[0]), rtol=1e-8)


@pytest.mark.parametrize("method", ["trace-fft", "adjoint-fft"])
@pytest.mark.parametrize("gluons", [4, 5, 6, 7])
def test_parke_taylor_fixes_every_amplitude_and_the_sign_of_helicity(gluons, method):
    evaluator, p = colorsum.Evaluator(gluons, method), colorsum.rambo(gluons, seed=gluons)
    denominators = np.array([oracles.parke_taylor_denominator(p, o) for o in evaluator.basis])
    for i, j in combinations(range(gluons), 2):
        helicities = oracles.physical([-1 if leg in (i, j) else 1 for leg in range(gluons)])
        expected = oracles.angle(p, i, j) ** 4 / denominators
        assert_equal_up_to_a_phase(evaluator.amplitudes(p, helicities), expected)
        assert_equal_up_to_a_phase(evaluator.amplitudes(p, -helicities), expected.conj())


@pytest.mark.parametrize(
    ("process", "quark", "antiquark"),
    [("u u~ > 4g", 1, 0), ("g u > g u g g", 3, 1), ("g g > d~ g g d", 5, 2)],
)
def test_parke_taylor_on_a_quark_line(process, quark, antiquark):
    evaluator, p = colorsum.Evaluator(process), colorsum.rambo(6, seed=3)
    assert {(o[0], o[-1]) for o in evaluator.basis} == {(quark, antiquark)}
    denominators = np.array([oracles.parke_taylor_denominator(p, o) for o in evaluator.basis])
    for gluon in set(range(6)) - {quark, antiquark}:
        helicities = oracles.physical([-1 if leg in (quark, gluon) else 1 for leg in range(6)])
        numerator = oracles.angle(p, quark, gluon) ** 3 * oracles.angle(p, antiquark, gluon)
        assert_equal_up_to_a_phase(evaluator.amplitudes(p, helicities), numerator / denominators)


def test_suppressed_helicities_lose_digits_as_the_root_of_the_suppression():
    evaluator, p = colorsum.Evaluator(7), colorsum.rambo(7, 500, seed=1)
    largest = evaluator.squared(p, "+" * 7)
    for i, j in combinations(range(7), 2):
        helicities = oracles.physical([-1 if leg in (i, j) else 1 for leg in range(7)])
        suppression = (oracles.invariant(p, i, j) / oracles.invariant(p, 0, 1)) ** 4
        error = abs(evaluator.squared(p, helicities) / (largest * suppression) - 1)
        assert (error * np.sqrt(suppression)).max() < 1e-13


@pytest.mark.parametrize("gluons", [7, 10, pytest.param(13, marks=pytest.mark.long)])
def test_collinear_limit(gluons):
    """Two collinear gluons of helicity + come from one, by the Altarelli-Parisi kernel."""
    fewer, z = colorsum.rambo(gluons - 1, seed=5), 0.3
    helicities = ("+-" * gluons)[: gluons - 2] + "+"
    p = oracles.split_last_leg(fewer, z, opening=1e-8)
    kernel = 2 * 3 / (z * (1 - z)) / (1e-16 * oracles.invariant(p, 0, 1))
    ratio = colorsum.Evaluator(gluons).squared(p, helicities + "+") / (
        kernel * colorsum.Evaluator(gluons - 1).squared(fewer, helicities)
    )
    assert ratio == pytest.approx(1, abs=1e-4)
