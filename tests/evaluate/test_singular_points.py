"""Near a vanishing denominator, a helicity sum keeps its digits or the point is refused."""

from itertools import combinations

import numpy as np
import pytest
from extreme_points import on_shell

import colorsum
from colorsum.evaluate.process import Process

SIZES = [*10.0 ** -np.arange(2, 14), 0]
COLORLESS = ["", "a", "a a", "z", "w+", "h", "e+ e-", "ve ve~", "e+ ve", "mu+ mu-", "mu+ vm"]
MASSES = {"mu": 1e-9, "b": 1e-9}


def random_process(colorless, rng):
    jets = 4 - len(colorless.split())
    return rng.choice(colorsum.subprocesses(f"p p > {colorless} {jets}j", flavors=4))


def near_limit(rng, masses, legs, limit, size):
    """The `legs` are soft, or within the angle `size` of an axis. Another leg recoils."""
    spatial = 100 * rng.normal(size=(len(masses), 3))
    axis = {"beam 0": [0, 0, 1], "beam 1": [0, 0, -1]}.get(limit, [0.48, -0.6, 0.64])
    for leg in legs:
        collinear = rng.uniform(50, 200) * (axis + size * rng.normal(size=3))
        spatial[leg] = size * spatial[leg] if limit == "soft" else collinear
    recoiling = max(set(range(len(masses))) - set(legs))
    spatial[recoiling, :2] -= spatial[2:, :2].sum(axis=0)
    p = on_shell(spatial, masses)
    energy, pz = p[2:, 0].sum(), p[2:, 3].sum()
    p[:2] = on_shell(np.array([[0, 0, (energy + pz) / 2], [0, 0, (pz - energy) / 2]]), 0)
    return p


def assert_right_or_refused(process, rng):
    quick, precise = (
        colorsum.Evaluator(process, masses=MASSES, precision=precision, bad_points="nan")
        for precision in ("double", "double-double")
    )
    masses = np.array(Process.parse(process, MASSES).masses)
    outgoing = range(2, len(masses))
    for legs in (each for count in (1, 2, 3) for each in combinations(outgoing, count)):
        limits = ["together"] + ["soft", "beam 0", "beam 1"] * (len(legs) < len(outgoing) - 1)
        for limit in limits:
            p = np.array([near_limit(rng, masses, legs, limit, size) for size in SIZES])
            found, expected = quick.squared(p), precise.squared(p)
            assert np.isfinite(found[0])
            # Where leptons are collinear without a pole, the value itself goes to zero.
            allowed = 1e-4 * np.maximum(expected, 1e-12 * expected[0])
            assert (np.isnan(found) | (abs(found - expected) <= allowed)).all(), (legs, limit)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("colorless", COLORLESS)
def test_every_limit_of_a_random_process(colorless, seed):
    rng = np.random.default_rng([seed, COLORLESS.index(colorless)])
    assert_right_or_refused(random_process(colorless, rng), rng)


@pytest.mark.parametrize(
    "process",
    ["u d > u d g g", "u g > a a u g", "g g > b b~ g g", "e- u > ve d g g", "g g > u ve ve~ u~"],
)
def test_every_limit_of_a_quark_with_two_collinear_legs(process):
    assert_right_or_refused(process, np.random.default_rng(1))


@pytest.mark.parametrize("angle", [1e-6, 1e-9, 0])
def test_a_quark_between_both_leptons_is_refused_by_name(angle):
    p = near_limit(np.random.default_rng(1), np.zeros(6), [2, 3, 4], "together", angle)
    with pytest.raises(colorsum.PointError, match=r"leg 2 .* is collinear with both leptons"):
        colorsum.Evaluator("g g > u ve ve~ u~").squared(p)


@pytest.mark.parametrize("precision", ["double", "double-double"])
@pytest.mark.parametrize(
    ("process", "undecayed", "width"),
    [
        ("e+ e- > u u~", None, "wz"),
        ("g u > d e+ ve", "g u > d w+", "ww"),
        ("g u > u ve ve~", "g u > u z", "wz"),
    ],
)
def test_a_pole_without_width_is_refused(process, undecayed, width, precision):
    def point(mass):
        if undecayed is None:
            return colorsum.rambo(process, sqrt_s=mass, seed=1)
        p = colorsum.rambo(undecayed, seed=1, electroweak={"mw": mass, "mz": mass, "sin2": 0.2})
        first = np.array([1, 0.6, 0, 0.8])
        first *= mass**2 / 2 / (p[-1, 0] - first[1:] @ p[-1, 1:])
        return np.vstack([p[:-1], first, p[-1] - first])

    evaluator = colorsum.Evaluator(process, electroweak={width: 0}, precision=precision)
    mass = evaluator.electroweak[width.replace("w", "m", 1)]
    with pytest.raises(colorsum.PointError, match="on the pole of their boson"):
        evaluator.squared(point(mass))
    near, nearer = (evaluator.squared(point(mass * (1 + offset))) for offset in (1e-6, 1e-8))
    assert nearer / near == pytest.approx(1e4, rel=1e-4)
