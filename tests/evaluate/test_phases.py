"""Amplitudes, phases and all, against Feynman diagrams with the manual's wave functions."""

from functools import reduce

import numpy as np
import pytest
from feynman_diagrams import amplitude
from oracles import boost, random_lorentz

import colorsum
from colorsum.evaluate.process import Process

FLAVORS = {"c": 4, "b": 5, "t": 6, "e": 11, "mu": 13, "ta": 15}


def random_colors(codes, nc, rng):
    def normal(*shape):
        return rng.normal(size=shape) + 1j * rng.normal(size=shape)

    colors = {leg: normal(nc) for leg, code in enumerate(codes) if abs(code) < 7}
    for leg in np.flatnonzero(np.array(codes) == 21).tolist():
        matrix = normal(nc, nc)
        colors[leg] = matrix - np.trace(matrix) / nc * np.eye(nc)
    return colors


def tensor(label, colors, method, has_quarks):
    """A tensor of the basis, with the sign of the manual, at these colors."""
    nc = len(next(iter(colors.values())))

    def product(legs):
        return reduce(np.matmul, [-np.sqrt(2) * colors[leg] for leg in legs], np.eye(nc))

    if has_quarks:
        chains = label if isinstance(label[0], tuple) else (label,)
        return np.prod([-colors[c[0]] @ product(c[1:-1]) @ colors[c[-1]] for c in chains])
    if "trace" in method:
        return -np.trace(product(label))
    nested = reduce(lambda x, y: x @ y - y @ x, (product([leg]) for leg in label[:-1]))
    return -np.trace(nested @ product(label[-1:]))


def assert_equal_to_diagrams(evaluator, p, seed, count=3):
    codes = Process.parse(evaluator.process, evaluator.masses, evaluator.electroweak).codes
    rng = np.random.default_rng(seed)
    colors = random_colors(codes, evaluator.nc, rng)
    tensors = [
        tensor(label, colors, evaluator.method, min(map(abs, codes)) < 7)
        for label in evaluator.basis
    ]
    states = ({23: [-1, 0, 1], 24: [-1, 0, 1], 25: [0]}.get(abs(code), [-1, 1]) for code in codes)
    helicities = np.unique(np.transpose([rng.choice(each, 400) for each in states]), axis=0)
    ours = evaluator.amplitudes(np.tile(p, (len(helicities), 1, 1)), helicities) @ tensors
    masses = {FLAVORS[name]: mass for name, mass in evaluator.masses.items()}
    for chosen in rng.permutation(np.flatnonzero(ours))[:count]:
        expected = amplitude(codes, p, helicities[chosen], colors, masses, evaluator.electroweak)
        assert ours[chosen] == pytest.approx(expected, abs=1e-11 * abs(ours).max())
    assert ours.any()


@pytest.mark.parametrize(
    ("process", "method"),
    [
        ("g g > g g", "adjoint-direct"),
        ("g g > 3g", "adjoint-fft"),
        ("g g > 3g", "trace-fft"),
        ("u~ g > g u~", "auto"),
        ("g u > u g g", "auto"),
        ("u d~ > d~ u", "auto"),
        ("u u > u u g", "auto"),
        ("d~ d > d u d~ u~", "auto"),
        ("g d > a d g", "auto"),
        ("u u > e+ e- u u", "auto"),
        ("e- u~ > g u~ e-", "auto"),
        ("d~ u > ve e+ g", "auto"),
        ("u d > vm~ u mu- u", "auto"),
    ],
)
def test_massless_amplitudes(process, method):
    p = boost(colorsum.rambo(process, sqrt_s=120, seed=len(process)), [0, 0, 0.4])
    assert_equal_to_diagrams(colorsum.Evaluator(process, method, nc=2 + len(process) % 3), p, 1)


@pytest.mark.parametrize("velocity", [-0.9, 0, 0.9])
@pytest.mark.parametrize("process", ["g g > t t~", "u~ u > t~ g t", "e+ e- > t t~"])
def test_massive_amplitudes(process, velocity):
    p = boost(colorsum.rambo(process, sqrt_s=500, seed=2), [0, 0, velocity])
    assert_equal_to_diagrams(colorsum.Evaluator(process), p, 2, count=6)


MIXING = {"vud": 0.97, "vus": 0.22, "vcb": 0.04}


@pytest.mark.parametrize("velocity", [-0.8, 0.7])
@pytest.mark.parametrize(
    ("process", "options"),
    [
        ("u d~ > w+", {}),
        ("g u > z u g", {}),
        ("s u > w- u u", {"electroweak": MIXING}),
        ("b~ c > w+ t t~", {"electroweak": MIXING}),
        ("u u~ > t z t~", {}),
        ("u g > a u a", {}),
        ("u u > a a u u", {}),
        ("g g > t t~ a a", {}),
        ("g d > ta- vt~ u", {"masses": {"ta": 20}}),
        ("u d~ > ta+ vt", {"masses": {"ta": 20}}),
        ("u u~ > ta+ ta- g", {"masses": {"ta": 20}}),
        ("u u~ > mu+ b mu- b~", {"masses": {"mu": 30, "b": 25}}),
        ("g g > h", {}),
        ("g g > h", {"method": "trace-fft"}),
        ("g g > g h", {"method": "trace-direct"}),
        ("g g > h g g", {"nc": 2, "electroweak": {"mh": 40, "kappa_g": 0.7}}),
        ("g g > h 3g", {"method": "adjoint-fft"}),
        ("u u~ > h g", {}),
        ("g u > h u g", {"nc": 4}),
        ("u u > h u u g", {}),
        ("u d > h u d g g", {}),
        ("g g > t t~ h", {"electroweak": {"ymt": 160}}),
        ("u u~ > t t~ h c c~", {"masses": {"c": 50}}),
    ],
    ids=str,
)
def test_amplitudes_with_bosons_and_massive_leptons(process, options, velocity):
    evaluator = colorsum.Evaluator(process, **options)
    p = colorsum.rambo(process, seed=5, masses=evaluator.masses, electroweak=evaluator.electroweak)
    assert_equal_to_diagrams(evaluator, boost(p, [0, 0, velocity]), 4, count=24 // len(p) - 1)


def test_a_massive_quark_at_rest_or_across_the_beams():
    energy = np.hypot(173, 100)
    beam = (173 + energy + 100) / 2
    p = [[beam, 0, 0, beam], [beam, 0, 0, -beam], [173, 0, 0, 0], [energy, 60, 80, 0]]
    p = np.array([*p, [100, -60, -80, 0]])
    assert_equal_to_diagrams(colorsum.Evaluator("u u~ > t t~ g"), p, 3, count=8)


def in_the_frame_of_the_beams(p):
    first, second = p[:2, 1:] / p[:2, :1]
    z = (first - second) / np.linalg.norm(first - second)
    x = np.cross([1, 0, 0] if abs(z[1]) > 0.7 else [0, 1, 0], z)
    x /= np.linalg.norm(x)
    moved = boost(p, -(first + second) / 2)
    return np.column_stack([moved[:, 0], moved[:, 1:] @ np.transpose([x, np.cross(z, x), z])])


@pytest.mark.parametrize("seed", range(6))
def test_other_frames_have_the_phases_of_the_frame_of_the_beams(seed):
    evaluator, p = colorsum.Evaluator("g u > e+ ve d g"), colorsum.rambo(6, seed=seed)
    p = random_lorentz(p, np.random.default_rng(seed)) if seed else p * [1, 1, 1, -1]
    expected = evaluator.amplitudes(in_the_frame_of_the_beams(p), "+-+--+")
    assert expected.all()
    assert evaluator.amplitudes(p, "+-+--+") == pytest.approx(expected, rel=1e-10)
