"""Processes with a photon or a lepton pair: closed formulas, symmetries, limits and refusals."""

import pickle
from itertools import combinations, product

import numpy as np
import pytest
from oracles import METRIC, boost, invariant, mandelstams, random_lorentz
from reference_values import cases

import colorsum
from colorsum.evaluate.errors import UnsupportedProcess

ALPHA, MZ, WZ, MW, WW = 1 / 132.507, 91.188, 2.441404, 80.41900244575616, 2.0476
E2 = 4 * np.pi * ALPHA
CHARGES = {"u": 2 / 3, "c": 2 / 3, "t": 2 / 3, "d": -1 / 3, "s": -1 / 3, "g": 0}

PROCESSES = [
    "u u~ > e+ e-",
    "d u~ > mu- vm~ g",
    "g u > e+ e- u g",
    "d~ d > vt~ vt g g",
    "g g > d a d~ g",
    "u u > u e+ ve d",
    "u d > e+ e- u d g",
    "g g > t t~ ta+ ta-",
    "e- e+ > u u~ u u~",
    "u e- > d ve g",
]


def points(process, count=None, seed=1):
    """At an energy where the photon, the Z and its width all matter."""
    return colorsum.rambo(process, count, sqrt_s=600 if "t t~" in process else 150, seed=seed)


def every_helicity(legs):
    return np.array(list(product((-1, 1), repeat=legs)))


@pytest.mark.parametrize(("quark", "charge", "isospin"), [("u", 2 / 3, 0.5), ("d", -1 / 3, -0.5)])
@pytest.mark.parametrize("sqrt_s", [10, 89, MZ, 1000])
def test_drell_yan_has_the_textbook_helicity_amplitudes(quark, charge, isospin, sqrt_s):
    evaluator = colorsum.Evaluator(f"{quark} {quark}~ > e- e+", electroweak={"sin2": 0.23})
    p = colorsum.rambo(4, 9, sqrt_s, seed=2)
    (s, t, u), total = mandelstams(p), 0
    for h, k in product((-1, 1), repeat=2):
        of_z = (isospin * (h < 0) - charge * 0.23) * (-0.5 * (k < 0) + 0.23) / (0.23 * 0.77)
        both = -charge / s + of_z / (s - MZ**2 + 1j * MZ * WZ)
        expected = 3 * abs(2 * E2 * both * (u if h == k else t)) ** 2
        assert evaluator.squared(p, [h, -h, k, -k], g_s=7.0) == pytest.approx(expected, rel=1e-12)
        total += expected
    assert evaluator.squared(p, average=True) == pytest.approx(total / 36, rel=1e-12)


def test_three_jets_at_a_low_energy_have_the_textbook_distribution():
    p = colorsum.rambo(5, 9, 1.0, seed=3)
    evaluator = colorsum.Evaluator("e+ e- > d d~ g", electroweak={"mz": 1e9, "sin2": 0.2})
    angles = sum(invariant(p, beam, quark) ** 2 for beam in (0, 1) for quark in (2, 3))
    expected = 4 * E2**2 / 9 * 1.2**2 * 4 * angles / (invariant(p, 2, 4) * invariant(p, 3, 4))
    assert evaluator.squared(p, g_s=1.2, average=True) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("case", cases("electroweak_correlations"), ids=lambda c: c["process"])
def test_reference_correlations(case):
    evaluator = colorsum.Evaluator(case["process"], masses=case.get("masses"))
    found, expected = evaluator.color_correlated(case["momenta"], case["helicities"]), case["value"]
    assert np.abs(found - expected).max() < 1e-10 * np.abs(expected).max()


@pytest.mark.parametrize("process", PROCESSES)
def test_the_sum_is_that_of_all_helicities(process):
    evaluator, p = colorsum.Evaluator(process), points(process, 9)
    helicities = every_helicity(p.shape[1])
    each = evaluator.squared(np.tile(p[0], (len(helicities), 1, 1)), helicities)
    assert evaluator.squared(p)[0] == pytest.approx(each.sum(), rel=1e-12)
    assert evaluator.squared(p[0]) == pytest.approx(each.sum(), rel=1e-12)


@pytest.mark.parametrize("process", PROCESSES)
def test_boosts_and_rotations_change_nothing(process):
    evaluator, p = colorsum.Evaluator(process), points(process, 8)
    moved = random_lorentz(p, np.random.default_rng(4))
    assert evaluator.squared(moved) == pytest.approx(evaluator.squared(p), rel=1e-10)
    if not evaluator.masses:
        helicities = every_helicity(p.shape[1])
        given, seen = (np.tile(momenta[0], (len(helicities), 1, 1)) for momenta in (p, moved))
        expected = evaluator.squared(given, helicities)
        assert evaluator.squared(seen, helicities) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("process", PROCESSES)
def test_the_order_of_the_legs_changes_nothing(process):
    """That covers the exchange of equal partons, and of the beams."""
    names, p = process.replace("> ", "").split(), points(process, 8)
    expected, rng = colorsum.Evaluator(process).squared(p), np.random.default_rng(5)
    order = [1, 0, *2 + rng.permutation(len(names) - 2)]
    text = " ".join([*(names[n] for n in order[:2]), ">", *(names[n] for n in order[2:])])
    assert colorsum.Evaluator(text).squared(p[:, order]) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(
    ("process", "helicities", "pair"),
    [
        ("u d~ > e+ ve 5g", "-++-+-+--", (4, 7)),
        ("g u > e+ e- u u u~ g", "+-+--+-+", (4, 5)),
        ("u u~ > a 5g", "+-++--+-", (3, 7)),
    ],
)
def test_equal_partons_may_be_exchanged(process, helicities, pair):
    evaluator, p = colorsum.Evaluator(process), points(process)
    order = np.arange(len(p))
    order[list(pair)] = pair[::-1]
    exchanged = evaluator.squared(p[order], "".join(helicities[n] for n in order))
    assert exchanged > 0
    assert exchanged == pytest.approx(evaluator.squared(p, helicities), rel=1e-11)


def with_soft_leg(p, fraction):
    """Add a leg, whose recoil a boost of the others and a change of the beams' energy take."""
    total = p[0, 0] + p[1, 0]
    soft = fraction * total * np.array([1, 0.48, -0.6, 0.64])
    energy = np.hypot(total, soft[0])
    outgoing = boost(p[2:], -soft[1:] / energy)
    return np.vstack([p[:2] * (energy + soft[0]) / total, outgoing, soft])


def eikonal_sum(p, soft, charges_squared):
    """Minus the sum over all i and j of that matrix times pi.pj / (pi.k pj.k)."""
    scaled = p / (p @ (METRIC * soft))[:, None]
    return -(charges_squared * (scaled * METRIC @ scaled.T)).sum()


@pytest.mark.parametrize("process", PROCESSES)
def test_a_soft_gluon_sees_the_color_charges(process):
    p = points(process)
    more = with_soft_leg(p, 1e-8)
    expected = eikonal_sum(p, more[-1], colorsum.Evaluator(process).color_correlated(p))
    assert colorsum.Evaluator(f"{process} g").squared(more) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("process", ["u g > u g g", "u d > u d g", "u u~ > t t~ u u~", "d d > d d"])
def test_a_soft_photon_sees_the_electric_charges(process):
    p, names = points(process), process.replace("> ", "").split()
    charges = np.array([CHARGES[name[0]] * (-1 if "~" in name else 1) for name in names])
    charges[:2] *= -1
    more = with_soft_leg(p, 1e-8)
    factor = E2 * eikonal_sum(p, more[-1], np.outer(charges, charges))
    expected = factor * colorsum.Evaluator(process).squared(p)
    assert colorsum.Evaluator(f"{process} a").squared(more) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("process", PROCESSES)
def test_every_quantity_agrees_with_the_squared_element(process):
    evaluator, p = colorsum.Evaluator(process, "trace-fft", nc=4), points(process, 8)
    expected, legs = evaluator.squared(p), p.shape[1]
    direct = colorsum.Evaluator(process, "trace-direct", nc=4)
    assert direct.squared(p) == pytest.approx(expected, rel=1e-12)
    terms = evaluator.expansion(p)
    assert sum(c * 4.0**power for power, c in terms.items()) == pytest.approx(expected, rel=1e-12)
    leading = terms[max(terms)] * 4.0 ** max(terms) * (1 if process.endswith("e+ e-") else 15 / 16)
    assert evaluator.leading_color(p) == pytest.approx(leading, rel=1e-12)

    helicities = every_helicity(legs)
    amplitudes = evaluator.amplitudes(np.tile(p[0], (len(helicities), 1, 1)), helicities)
    assert evaluator.color_sum(amplitudes).sum() == pytest.approx(expected[0], rel=1e-12)

    names, matrix = process.replace("> ", "").split(), evaluator.color_correlated(p)[0]
    is_colored = np.array([name.strip("~") in CHARGES for name in names])
    casimirs = is_colored * np.where(np.array(names) == "g", 4, 15 / 8)
    assert matrix.diagonal() == pytest.approx(casimirs * expected[0], rel=1e-12)
    assert np.abs(matrix.sum(axis=0)).max() < 1e-12 * expected[0]
    assert not matrix[~is_colored].any()
    assert sorted(np.ravel(np.hstack(evaluator.basis[0]))) == list(np.flatnonzero(is_colored))


@pytest.mark.parametrize("process", ["g u > e+ e- u g", "g u > e+ ve d g", "g u > a u g"])
def test_two_transverse_vectors_add_up_to_the_correlations(process):
    evaluator, p = colorsum.Evaluator(process), points(process, 8)
    both = sum(evaluator.spin_correlated(p, 0, v) for v in ([0, 0.6, 0.8, 0], [0, -0.8, 0.6, 0]))
    expected = evaluator.color_correlated(p)[:, 0]
    assert np.abs(both - expected).max() < 1e-12 * np.abs(expected).max()


@pytest.mark.parametrize("process", ["u d > e+ e- u d g", "u d~ > e+ ve 4g", "g g > t t~ a"])
def test_double_double_and_threads_give_the_same(process):
    p = points(process, 16)
    expected = colorsum.Evaluator(process).squared(p)
    precise = colorsum.Evaluator(process, precision="double-double").squared(p)
    assert precise == pytest.approx(expected, rel=1e-12)
    assert list(colorsum.Evaluator(process, threads=2).squared(p)) == list(expected)


@pytest.mark.parametrize("process", ["u d~ > e+ g ve", "u u~ > g ve~ ve", "u u~ > g a g"])
def test_legs_may_be_collinear_where_nothing_diverges(process):
    def point(angle):
        first, second = 30 * np.array([1, 0.6, 0, 0.8]), 20 * np.array([1, 0.6, angle, 0.8])
        third = np.append(np.linalg.norm((first + second)[1:]), -(first + second)[1:])
        return np.array([[50, 0, 0, 50], [50, 0, 0, -50], first, second, third])

    evaluator = colorsum.Evaluator(process)
    assert evaluator.squared(point(0)) == pytest.approx(evaluator.squared(point(1e-7)), rel=1e-5)
    assert colorsum.Evaluator("u u~ > ve ve~ g").squared(point(0)) < 1e-30
    with pytest.raises(colorsum.PointError, match="collinear, where the amplitude diverges"):
        colorsum.Evaluator("u u~ > e+ e- g").squared(point(0))


def test_a_lepton_along_a_beam_is_refused_for_the_true_reason():
    p = np.array([[1, 0, 0, 1], [1, 0, 0, -1]] * 2)
    with pytest.raises(colorsum.PointError, match="no massless leg may lie along a beam"):
        colorsum.Evaluator("u u~ > e+ e-").squared(p)


def test_the_unit_of_energy_is_that_of_the_parameters():
    in_tev = {"mz": MZ / 1000, "wz": WZ / 1000, "mw": MW / 1000, "ww": WW / 1000}
    for process in ("g u > e+ e- u g", "g u > e+ ve d g"):
        p = points(process)
        scaled = colorsum.Evaluator(process, electroweak=in_tev).squared(p / 1000)
        assert scaled == pytest.approx(1e12 * colorsum.Evaluator(process).squared(p), rel=1e-12)


def test_parameters_are_shown_and_kept():
    evaluator = colorsum.Evaluator("u d~ > e+ ve g", electroweak={"MW": 80.379, "ww": 2})
    expected = {"alpha": ALPHA, "mz": MZ, "wz": WZ, "mw": 80.379, "ww": 2.0}
    assert evaluator.electroweak == expected | {"sin2": 1 - (80.379 / MZ) ** 2}
    p = points(evaluator.process)
    for copy in pickle.loads(pickle.dumps(evaluator)), eval(repr(evaluator), vars(colorsum)):
        assert copy.squared(p) == evaluator.squared(p)
    assert colorsum.Evaluator(evaluator.process).squared(p) != evaluator.squared(p)


@pytest.mark.parametrize(
    "process",
    ["e+ e- > u u~ g", "e+e->uu~g", "e+ e- -> u ubar g", "-11 11 2 -2 21", "E+ E- → u u~ g"],
)
def test_notation(process):
    assert colorsum.Evaluator(process).process == "e+ e- > u u~ g"


@pytest.mark.parametrize(
    ("process", "cause", "has_basis"),
    [
        ("u u~ > e+ e- mu+ mu-", "has 2 lepton pairs", True),
        ("u u~ > e+ e- a", "both a photon and a lepton pair", True),
        ("g g > h h g", "has 2 Higgs bosons", True),
        ("u s~ > e+ ve g", "needs the quark mixing element vus", True),
        ("u c > e+ e- u u", "does not conserve quark flavor", True),
        ("u u~ > e+ ve g", "does not conserve charge", True),
        ("u d~ > e+ vm g", "does not conserve lepton flavor", True),
        ("u u~ > e+ mu- g", "does not conserve lepton flavor", True),
        ("g g > e+ e- g", "has no quark line", True),
        ("g g > a g", "has no quark line", True),
        ("a u > u g", "incoming photon", True),
        ("ve d > e- u g", "incoming neutrino", True),
        ("g g > t b~ e- ve~", "W couples to t, which has the mass 173", True),
        ("u u~ > e+ e- 8g", "among its 12 legs", False),
        ("u u > e+ e- u g", "does not conserve charge", False),
        ("u u~ > e e g", "'e' is no particle", False),
    ],
)
def test_what_is_not_served_is_refused_by_its_cause(process, cause, has_basis):
    with pytest.raises(UnsupportedProcess, match=cause) as caught:
        colorsum.Evaluator(process)
    assert ("open_tables().basis(process)" in str(caught.value)) == has_basis
    if has_basis:
        assert len(colorsum.open_tables().basis(process)) > 0


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"gf": 1e-5}, "unknown electroweak parameter 'gf'; choose from alpha, mz"),
        ({"alpha": 137}, "alpha must be a finite number from 1e-06 to 1, not 137"),
        ({"mz": float("nan")}, "mz must be a finite number"),
        ({"mw": float("inf")}, "mw must be a finite number"),
        ({"mw": 0}, "mw must be"),
        ({"wz": -1}, "wz must be"),
        ({"ww": "2"}, "ww must be"),
        ({"ww": True}, "ww must be"),
        ({"sin2": 1}, "sin2 must be"),
        ({"mw": 92}, "give sin2 = 1 - mw\\^2/mz\\^2 = -0.01"),
        ({"mz": 91, "MZ": 92}, "given twice"),
        ([91.0], "must map names to values"),
    ],
)
def test_bad_parameters_are_refused(given, cause):
    with pytest.raises(ValueError, match=cause):
        colorsum.Evaluator("u u~ > e+ e-", electroweak=given)


@pytest.mark.parametrize("boson", ["e+ e-", "e+ ve", "mu- vm~", "a", "w-", "a a", "h"])
def test_subprocesses_are_all_that_an_evaluator_takes(boson):
    def is_served(process):
        try:
            return bool(colorsum.rambo(process, 0).shape)
        except UnsupportedProcess:
            return False

    def content(process):
        return process.split()[:2], sorted(process.split()[3:])

    partons = ["g", "d", "d~", "u", "u~", "s", "s~", "c", "c~"]
    jets = [*combinations(partons, 2), *zip(partons, partons, strict=True)]
    every = (f"{a} {b} > {boson} {c} {d}" for a in partons for b in partons for c, d in jets)
    listed = colorsum.subprocesses(f"p p > {boson} 2j", flavors=4)
    assert sorted(map(content, listed)) == sorted(map(content, filter(is_served, every)))
