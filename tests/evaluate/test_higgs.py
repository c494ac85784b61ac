"""The Higgs: closed formulas, its free mass, its couplings, and soft and collinear limits."""

import numpy as np
import pytest
from bosons import points_of
from limits import across, collinear_limit, soft_limit, with_soft_gluon, with_split_leg
from oracles import invariant

import colorsum

VACUUM_VALUE = 246.21845810181637


@pytest.mark.parametrize("mh", [60, 125, 700])
@pytest.mark.parametrize("gluons", range(2, 8))
def test_equal_helicities_have_the_closed_formula(gluons, mh):
    """The evaluator keeps the default mass, since that is in no Feynman rule."""
    process = "g g > " + "g " * (gluons - 2) + "h"
    evaluator = colorsum.Evaluator(process, "trace-fft", electroweak={"kappa_g": 1})
    p = colorsum.rambo(process, seed=gluons, electroweak={"mh": mh})
    brackets = [
        np.prod(
            [abs(invariant(p, i, j)) ** 0.5 for i, j in zip(order, np.roll(order, 1), strict=True)]
        )
        for order in evaluator.basis
    ]
    expected = mh**4 / np.array(brackets) / (24 * np.pi**2 * VACUUM_VALUE)
    for beams, others in "-+", "+-":
        found = evaluator.amplitudes(p, 2 * beams + (gluons - 2) * others + "0")
        assert abs(found) == pytest.approx(expected, rel=1e-7)


def test_one_jet_has_the_textbook_distribution():
    """R. K. Ellis, I. Hinchliffe, M. Soldate and J. J. van der Bij, Nucl. Phys. B297 (1988) 221."""
    p = colorsum.rambo("g g > g h", seed=3)
    s, t, u = (abs(invariant(p, *pair)) for pair in [(0, 1), (0, 2), (1, 2)])
    strength = (12 * np.pi**2 * VACUUM_VALUE) ** -2

    def squared(process):
        return colorsum.Evaluator(process, electroweak={"kappa_g": 1}).squared(p) / strength

    assert squared("g g > g h") == pytest.approx(24 * (125**8 + s**4 + t**4 + u**4) / (s * t * u))
    assert squared("u u~ > g h") == pytest.approx(4 * (t**2 + u**2) / s)


@pytest.mark.parametrize(("process", "power"), [("g u > h u g", 4), ("g g > t t~ h", 2)])
def test_only_the_gluon_vertex_has_two_more_powers_of_g_s(process, power):
    evaluator, g_s = colorsum.Evaluator(process), np.array([0.5, 1.3])
    p = points_of(evaluator, 2)
    expected = g_s ** (2 * power) * evaluator.squared(p)
    assert evaluator.squared(p, g_s=g_s) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("process", ["g g > h g g", "g u > h u g", "u d > h u d g", "g g > t t~ h"])
def test_a_soft_gluon_sees_the_color_charges(process):
    evaluator = colorsum.Evaluator(process)
    p = points_of(evaluator, seed=2)
    more = with_soft_gluon(p, 1e-7)
    expected = soft_limit(evaluator.color_correlated(p), p, more[-1])
    assert colorsum.Evaluator(f"{process} g").squared(more) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("z", [0.3, 0.8])
@pytest.mark.parametrize(
    ("start", "kind"),
    [
        ("g g > h g", "g > g g"),
        ("g g > h", "g > q q~"),
        ("g u > h g", "q > q g"),
        ("u d > h u d", "g > g g"),
    ],
)
def test_collinear_partons_split_as_in_qcd(start, kind, z):
    parent, daughters = kind.replace("q", "u").split(" > ")
    evaluator = colorsum.Evaluator(f"{start} {parent}")
    p = points_of(evaluator, seed=4)
    split, last = with_split_leg(p, z, 1e-6), len(p) - 1
    polarized = evaluator.spin_correlated(p, last, across(p))[last] / 3 if parent == "g" else 0
    expected = collinear_limit(kind, z, split, evaluator.squared(p), polarized)
    found = colorsum.Evaluator(f"{start} {daughters}").squared(split)
    assert found == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("energy", [100, 99, -200, np.nan])
def test_a_higgs_that_is_not_timelike_is_refused(energy):
    beam = (energy + 100) / 2 if energy > 0 else 100
    p = [[beam, 0, 0, beam], [beam, 0, 0, -beam], [energy, 60, 0, 80], [100, -60, 0, -80]]
    cause = "must be timelike" if energy > 0 else "negative energy|NaN"
    with pytest.raises(colorsum.PointError, match=cause):
        colorsum.Evaluator("g g > h g").squared(p)


def test_the_multiplet_method_points_to_the_change_of_basis():
    with pytest.raises(ValueError, match="in_multiplets"):
        colorsum.Evaluator("g g > h g g", "multiplet")
    evaluator = colorsum.Evaluator("g g > h g g")
    p = points_of(evaluator)
    _, coefficients = evaluator.basis.in_multiplets(evaluator.amplitudes(p, "++0-+"))
    assert (abs(coefficients) ** 2).sum() == pytest.approx(evaluator.squared(p, "++0-+"), rel=1e-12)
