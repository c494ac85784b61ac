"""The weights of `rambo`, beside volumes that are known."""

from math import pi

import numpy as np
import pytest

import colorsum

ENERGY = 1000.0


def two_body_volume(s, first, second):
    return np.sqrt((s - (first + second) ** 2) * (s - (first - second) ** 2)) / (8 * pi * s)


def volume(s, masses):
    """By splitting off one leg after the other, with Gauss's rule for the mass of the rest."""
    last, *rest = masses
    if len(rest) == 1:
        return two_body_volume(s, last, *rest)
    nodes, weights = np.polynomial.legendre.leggauss(200)
    low, high = sum(rest) ** 2, (np.sqrt(s)[..., None] - last) ** 2
    inner = low + (high - low) * (nodes + 1) / 2
    terms = two_body_volume(s[..., None], last, np.sqrt(inner)) * volume(inner, rest)
    return ((high - low) / 2 * terms) @ weights / (2 * pi)


@pytest.mark.parametrize(
    ("process", "masses"),
    [
        ("4", [0, 0]),
        ("5", [0, 0, 0]),
        ("6", [0, 0, 0, 0]),
        ("g g > t t~", [173, 173]),
        ("g g > t t~ g", [173, 173, 0]),
        ("g g > t t~ t t~", [173] * 4),
    ],
)
def test_the_mean_weight_is_the_volume(process, masses):
    _, weights = colorsum.rambo(process, 50_000, ENERGY, seed=1, weights=True)
    expected, error = volume(np.array(ENERGY**2), masses), weights.std() / np.sqrt(len(weights))
    assert abs(weights.mean() - expected) < 4 * error + 1e-6 * expected < 0.01 * expected


def test_weighted_massive_points_fill_the_dalitz_plot_evenly():
    p, weights = colorsum.rambo("g g > t t~ g", 200_000, ENERGY, seed=2, weights=True)
    pair = np.square(p[:, 2] + p[:, 3]) @ [1, -1, -1, -1]
    found, edges = np.histogram(pair, 5, (346**2, ENERGY**2), weights=weights / len(weights))
    s = edges[:-1, None] + np.diff(edges)[:, None] * (np.arange(1000) + 0.5) / 1000
    density = two_body_volume(ENERGY**2, 0, np.sqrt(s)) * two_body_volume(s, 173, 173) / (2 * pi)
    np.testing.assert_allclose(found, density.mean(axis=1) * np.diff(edges), rtol=0.03)


@pytest.mark.parametrize("process", [6, "g g > t t~ g"])
def test_weights_change_no_point(process):
    p, weights = colorsum.rambo(process, 5, seed=3, weights=True)
    assert (p == colorsum.rambo(process, 5, seed=3)).all()
    point, weight = colorsum.rambo(process, seed=3, weights=True)
    assert (point.tolist(), weight, type(weight)) == (p[0].tolist(), weights[0], float)
    assert colorsum.rambo(process, 0, weights=True)[1].shape == (0,)


def test_bad_requests_for_weights_are_refused():
    with pytest.raises(ValueError, match="weights must be True or False"):
        colorsum.rambo(4, 2, weights=[1, 2])
    with pytest.raises(ValueError, match="overflow"):
        colorsum.rambo(300, weights=True)


def test_bosons_have_the_masses_of_the_electroweak_parameters():
    for process, name in ("g g > h 3g", "mh"), ("g u > z u", "mz"), ("u d~ > w+", "mw"):
        p = colorsum.rambo(process, 5, seed=1, electroweak={name: 85.0})
        assert p[:, 2, 0] ** 2 - (p[:, 2, 1:] ** 2).sum(axis=1) == pytest.approx([85**2] * 5)
        assert p[:, :2].sum(axis=1) == pytest.approx(p[:, 2:].sum(axis=1), abs=1e-10)


def test_a_lone_boson_fixes_the_energy():
    assert colorsum.rambo("g g > h", sqrt_s=125)[2].tolist() == [125, 0, 0, 0]
    with pytest.raises(ValueError, match="needs sqrt_s = 125, the mass of its boson, not 500"):
        colorsum.rambo("g g > h", sqrt_s=500)
    with pytest.raises(ValueError, match="has no weights"):
        colorsum.rambo("g g > h", weights=True)
