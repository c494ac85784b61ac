"""What holds for every W, Z, Higgs, pair of photons, massive lepton and mixing of quarks."""

import pickle

import numpy as np
import pytest
from bosons import MIXING, REFERENCE, each_helicity, evaluator_of, helicities_of, points_of
from oracles import boost, random_lorentz

import colorsum
from colorsum.evaluate.errors import UnsupportedProcess

OPTIONS = {"masses": {"ta": 25.0}, "electroweak": MIXING}
PROCESSES = [
    "u s~ > w+",
    "d d~ > z",
    "g u > z u g",
    "d u~ > g w- g g g",
    "u d > z u d g",
    "u u > u u z",
    "u s > w+ s s",
    "u d~ > t t~ w+",
    "g g > z t t~",
    "u u~ > a a",
    "g d > a d a",
    "u u > a u a u",
    "u u~ > ta+ ta-",
    "g d > ta- d ta+ g",
    "u d > ta+ ta- u d",
    "u u~ > ta+ ta- u u~",
    "g g > t t~ ta+ ta-",
    "g u > ta+ vt s",
    "g g > h",
    "g g > h g",
    "g g > g h 4g",
    "u u~ > g h",
    "g u > h u g g",
    "u u > h u u g",
    "g g > t h t~ g",
]


def reference_cases():
    for number, case in enumerate(REFERENCE):
        legs, is_gluonic = len(case["momenta"]), set(case["process"].split()) == set("g>h")
        methods = ["adjoint-fft", "trace-direct"] + ["adjoint-direct", "trace-fft"] * is_gluonic
        for method in methods[: 1 if legs > 9 else None]:
            marks = [pytest.mark.long] * (legs > 8 and method != "adjoint-fft")
            yield pytest.param(case, method, marks=marks, id=f"{number}-{legs}legs-{method}")


@pytest.mark.parametrize(("case", "method"), list(reference_cases()))
def test_reference_value(case, method):
    evaluator, expected = evaluator_of(case, method), np.array(case["value"])
    quantity = evaluator.color_correlated if expected.ndim else evaluator.squared
    # The closed formula's helicity is suppressed.
    tolerance = 1e-8 if "formula" in case["source"] else 1e-10
    for momenta in case["momenta"], [case["momenta"]] * (8 if len(case["momenta"]) < 9 else 1):
        error = quantity(momenta, case["helicities"]) - expected
        assert abs(error).max() < tolerance * abs(expected).max()


@pytest.mark.parametrize("process", PROCESSES)
def test_the_sum_is_that_of_all_helicities_in_any_frame(process):
    evaluator = colorsum.Evaluator(process, **OPTIONS)
    p = points_of(evaluator, 9)
    moved = random_lorentz(p, np.random.default_rng(len(process)))
    expected = evaluator.squared(p)
    assert evaluator.squared(moved) == pytest.approx(expected, rel=1e-10)
    for point in p[0], moved[0]:
        assert evaluator.squared(point) == pytest.approx(expected[0], rel=1e-10)
        assert each_helicity(evaluator, point).sum() == pytest.approx(expected[0], rel=1e-10)


@pytest.mark.parametrize("process", PROCESSES)
def test_every_quantity_agrees_with_the_squared_element(process):
    evaluator = colorsum.Evaluator(process, "adjoint-fft", nc=4, **OPTIONS)
    p = points_of(evaluator, 8)
    expected = evaluator.squared(p)
    direct = colorsum.Evaluator(process, "trace-direct", nc=4, threads=2, **OPTIONS)
    assert direct.squared(p) == pytest.approx(expected, rel=1e-12)
    terms = evaluator.expansion(p)
    assert sum(c * 4.0**power for power, c in terms.items()) == pytest.approx(expected, rel=1e-12)
    is_bare_line = len(evaluator.basis[0]) == 2 and "g" not in process and len(evaluator.basis) == 1
    leading = terms[max(terms)] * 4.0 ** max(terms) * (1 if is_bare_line else 15 / 16)
    assert evaluator.leading_color(p) == pytest.approx(leading, rel=1e-12)

    helicities = helicities_of(evaluator)
    amplitudes = evaluator.amplitudes(np.tile(p[0], (len(helicities), 1, 1)), helicities)
    assert evaluator.color_sum(amplitudes).sum() == pytest.approx(expected[0], rel=1e-12)
    assert abs(evaluator.color_correlated(p)[0].sum(axis=0)).max() < 1e-12 * expected[0]
    for copy in pickle.loads(pickle.dumps(evaluator)), eval(repr(evaluator), vars(colorsum)):
        assert copy.squared(p[0]) == evaluator.squared(p[0])


@pytest.mark.parametrize(
    "process", ["u d > z u d g", "g d > ta- d ta+ g", "g u > h u g g", "g g > t h t~ g"]
)
def test_double_double_gives_the_same(process):
    evaluator = colorsum.Evaluator(process, **OPTIONS)
    p, precise = (
        points_of(evaluator, 8),
        colorsum.Evaluator(process, precision="double-double", **OPTIONS),
    )
    assert precise.squared(p) == pytest.approx(evaluator.squared(p), rel=1e-12)


@pytest.mark.parametrize("helicity", "+0-")
def test_one_point_alone_keeps_the_helicity_of_a_w(helicity):
    evaluator, signs = colorsum.Evaluator("u d~ > g w+ 4g"), f"-++{helicity}-+--"
    p = points_of(evaluator, 8)
    assert evaluator.squared(p[0], signs) == pytest.approx(
        evaluator.squared(p, signs)[0], rel=1e-11
    )


def decays(point, mass):
    """The last leg decays along each axis of its rest frame, which averages any quadratic."""
    axes = np.vstack([np.eye(3), -np.eye(3)])
    pairs = mass / 2 * np.stack([np.insert(each, 0, 1, axis=1) for each in (axes, -axes)], axis=1)
    pairs = boost(pairs, point[-1, 1:] / point[-1, 0])
    return np.concatenate([np.tile(point[:-1], (6, 1, 1)), pairs], axis=1)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("partons", "boson"),
    [("g u > s g", "w+"), ("u d~ > t t~", "w+"), ("u d > u d g", "z"), ("g g > t t~", "z")],
)
def test_a_boson_is_the_angular_average_of_its_decay(partons, boson, seed):
    undecayed = colorsum.Evaluator(f"{partons} {boson}", electroweak=MIXING)
    leptons = {"w+": "e+ ve", "z": "ve ve~"}[boson]
    decayed = colorsum.Evaluator(f"{partons} {leptons}", electroweak=MIXING)
    given, p = undecayed.electroweak, points_of(undecayed, seed=seed)
    mass, width, sin2 = given[f"m{boson[0]}"], given[f"w{boson[0]}"], given["sin2"]
    coupling_squared = (
        4 * np.pi * given["alpha"] / (2 * sin2 if boson == "w+" else 4 * sin2 * (1 - sin2))
    )
    expected = undecayed.squared(p) * 2 / 3 * coupling_squared / width**2
    assert decayed.squared(decays(p, mass)).mean() == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("sqrt_s", [400, 1e4])
@pytest.mark.parametrize(
    "process", ["g u > e+ e- u g", "u d > e+ e- u d", "g d > e- ve~ u", "g g > t t~ e+ e-"]
)
def test_a_tiny_lepton_mass_costs_no_digits(process, sqrt_s):
    massless, massive = colorsum.Evaluator(process), colorsum.Evaluator(process, masses={"e": 1e-6})
    p = points_of(massless, 16, sqrt_s=sqrt_s)
    assert massive.squared(p) == pytest.approx(massless.squared(p), rel=1e-12)
    expected = each_helicity(massless, p[0])
    assert each_helicity(massive, p[0]) == pytest.approx(expected, abs=1e-12 * expected.max())


@pytest.mark.parametrize("excess", [0, 1e-16, 1e-12, 1e-8, 1e-3])
@pytest.mark.parametrize("process", ["u u~ > g ta+ ta-", "u d > u d ta+ ta-"])
def test_leptons_at_their_threshold(process, excess):
    evaluator = colorsum.Evaluator(process, masses={"ta": 30})
    energy, spatial = 30 * np.sqrt(1 + excess), 30 * np.sqrt(excess) * np.array([0.48, 0.6, 0.64])
    with_z = colorsum.rambo(
        process.replace("ta+ ta-", "z"), seed=2, electroweak={"mz": 2 * energy, "mw": 50}
    )
    pair = boost(
        np.array([[energy, *spatial], [energy, *-spatial]]), with_z[-1, 1:] / with_z[-1, 0]
    )
    p = np.vstack([with_z[:-1], pair])
    assert evaluator.squared(p) == pytest.approx(each_helicity(evaluator, p).sum(), rel=1e-11)


def test_mixing_is_a_factor_but_equal_quarks_are_the_real_ones():
    def value(process):
        return colorsum.Evaluator(process, electroweak=MIXING).squared(colorsum.rambo(6, seed=1))

    without = colorsum.Evaluator("u c > e+ ve d c").squared(colorsum.rambo(6, seed=1))
    assert value("u b > e+ ve s b") == pytest.approx(MIXING["vus"] ** 2 * without, rel=1e-13)
    assert value("c u > e+ ve b u") == pytest.approx(MIXING["vcb"] ** 2 * without, rel=1e-13)
    assert value("u s > e+ ve s s") != pytest.approx(value("u b > e+ ve s b"), rel=0.01)


def test_only_the_parameters_that_matter_join_the_six():
    def further(process, **options):
        return dict(list(colorsum.Evaluator(process, **options).electroweak.items())[6:])

    assert further("u d~ > w+ g") == {}
    assert further("u d~ > w+ g", electroweak=MIXING) == MIXING
    assert further("g g > h g") == pytest.approx({"mh": 125, "kappa_g": 1.0322}, rel=1e-4)
    assert further("g g > t t~ h", masses={"t": 170}) == {"mh": 125, "ymt": 170}


@pytest.mark.parametrize(
    ("process", "cause"),
    [
        ("u u~ > a a a", "has 3 photons"),
        ("u d~ > w+ a", "both a W boson and a photon"),
        ("u u~ > w+ w-", "has 2 W bosons"),
        ("u d~ > w+ z", "both a W boson and a Z boson"),
        ("u u~ > z e+ e-", "both a Z boson and a lepton pair"),
        ("g g > h h", "has 2 Higgs bosons"),
        ("u u~ > z h", "both a Z boson and a Higgs boson"),
        ("e+ e- > h g g", "both a Higgs boson and a lepton pair"),
        ("z u > u g", "incoming Z boson"),
        ("h g > g g", "incoming Higgs boson"),
        ("g g > z g", "has no quark line"),
        ("b b~ > h", "no gluon or massive quark for its Higgs"),
        ("u u~ > a", "fewer than two outgoing"),
        ("c b~ > w+ g", "mixing element vcb, which is 0"),
        ("g g > w- t s~", "top quark, which does not mix"),
        ("g g > w- t b~", "W couples to t, which has the mass 173"),
        ("g g > h 9g", "among its 12 legs"),
        ("u u~ > l+ l-", "'l\\+' stands for several leptons"),
    ],
)
def test_what_is_outside_the_scope_is_refused_by_its_cause(process, cause):
    with pytest.raises(UnsupportedProcess, match=cause):
        colorsum.Evaluator(process)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"masses": {"e": 5e-4}}, "incoming e\\+ of mass 0.0005; only outgoing leptons"),
        ({"masses": {"ve": 1}}, "'ve', which is none of d, u, s, c, b, t, e, mu, ta"),
        ({"masses": {"z": 90}}, "mw, mz and mh are electroweak parameters"),
        ({"electroweak": {"vus": -0.2}}, "vus must be a finite number from 0 to 1"),
        ({"electroweak": {"kappa_g": None}}, "kappa_g must be a finite number"),
    ],
)
def test_bad_masses_and_parameters(options, cause):
    with pytest.raises(ValueError, match=cause):
        colorsum.Evaluator("e+ e- > u u~", **options)


@pytest.mark.parametrize("bad_points", ["raise", "nan"])
@pytest.mark.parametrize(
    ("process", "helicities", "cause"),
    [
        ("u u~ > z g", "+-00", "leg 3 .* helicity 0, not \\+1 or -1"),
        ("u u~ > a a", "+-0+", "leg 2 .* helicity 0, not \\+1 or -1"),
        ("u u~ > z g", [1, -1, 9, 1], "leg 2 .* helicity 9, not \\+1 or 0 or -1"),
        ("g g > h g", "++++", "leg 2 .* helicity 1, not 0"),
    ],
)
def test_a_helicity_that_the_leg_does_not_have(process, helicities, cause, bad_points):
    evaluator = colorsum.Evaluator(process, bad_points=bad_points)
    with pytest.raises(ValueError, match=cause):
        evaluator.squared(points_of(evaluator), helicities)


def test_a_w_off_its_mass_shell_is_refused():
    p = colorsum.rambo("u d~ > w+ g", seed=1, electroweak={"mw": 78})
    with pytest.raises(
        colorsum.PointError, match=r"fits a mass of 78; it must have the mass 80\.419"
    ):
        colorsum.Evaluator("u d~ > w+ g").squared(p)
