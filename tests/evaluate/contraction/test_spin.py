"""The spin tensor: references, amplitudes with the stated wave functions, and other calls."""

import json
from itertools import product
from pathlib import Path

import numpy as np
import oracles
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import colorsum
from colorsum.evaluate.process import Process

CASES = json.loads((Path(__file__).parents[2] / "data" / "reference_spin_tensors.json").read_text())
GLUON, PHOTON = 21, 22


def sample(process, points=9, **options):
    p = colorsum.rambo(process, points, seed=1, masses=options.get("masses"))
    return colorsum.Evaluator(process, **options), p


def assert_close(tensors, expected, tolerance=1e-10):
    scale = np.abs(expected).max(axis=(-1, -2), keepdims=True)
    assert_allclose(tensors / scale, expected / scale, rtol=0, atol=tolerance)


def wave_function(p, leg, helicity):
    """That of docs/conventions.md, in the gauge in which it has no time component."""
    if leg < 2:
        return np.array([0, 1, (-1j if leg else 1j) * helicity, 0]) / np.sqrt(2)
    energy, px, py, pz = p[leg]
    kappa = (px - 1j * helicity * py) / (energy + pz)
    return (np.array([kappa, 1, -1j * helicity, -kappa]) - kappa * p[leg] / energy) / np.sqrt(2)


def from_amplitudes(evaluator, p, leg, rows):
    """The definition, summed over the other legs' `rows` of helicities."""
    open_index = 0
    for helicity in (1, -1):
        amplitudes = evaluator.amplitudes(p, np.insert(rows, leg, helicity, axis=1))
        open_index += wave_function(p, leg, helicity).conj()[:, None, None] * amplitudes
    return evaluator.basis.color_sum(open_index[:, None], open_index).sum(axis=-1).real


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["process"])
def test_reference_value(case):
    evaluator = colorsum.Evaluator(case["process"], masses=case.get("masses"))
    p, legs = np.array(case["momenta"]), (case["leg"], case["spectator"])
    assert_close(evaluator.spin_tensor(p, *legs), np.array(case["value"]))
    assert_close(evaluator.spin_tensor([p] * 11, *legs)[10], np.array(case["value"]))


@pytest.mark.parametrize(
    ("process", "options"),
    [
        ("g g > g g", {}),
        ("g g > 3g", {"nc": 4}),
        ("g g > 4g", {"method": "trace-direct"}),
        ("g g > 5g", {}),
        ("g g > h", {}),
        ("g g > h g", {}),
        ("g g > h g g", {}),
        ("u g > h u g", {}),
        ("g g > t t~ h", {}),
        ("u g > w+ d g", {}),
        ("u u~ > z g", {}),
        ("u g > a a u", {}),
        ("g g > t t~ a", {}),
        ("e+ e- > u u~ g", {}),
        ("u u~ > ta+ ta- g", {"masses": {"ta": 100}}),
        # These compute half of their amplitudes as parity partners.
        ("u d > e+ e- u d g", {}),
        ("u u > z u u g", {}),
        ("u d > ta+ ta- u d g", {"masses": {"ta": 100}}),
    ],
)
def test_against_the_definition(process, options):
    evaluator, p = sample(process, **options)
    codes = Process.parse(process).codes
    states = [{25: [0], 23: [1, 0, -1], 24: [1, 0, -1]}.get(abs(code), [1, -1]) for code in codes]
    legs = [leg for leg, code in enumerate(codes) if code in (GLUON, PHOTON)]
    for leg in {*legs[:2], legs[-1]}:
        rows = np.array(list(product(*states[:leg], *states[leg + 1 :])))
        expected = from_amplitudes(evaluator, p[5], leg, rows)
        assert_close(evaluator.spin_tensor(p, leg)[5], expected)
        assert_close(evaluator.spin_tensor(p[5], leg), expected)
        helicities = np.insert(rows, leg, 7, axis=1)  # the leg's own is ignored
        fixed = evaluator.spin_tensor([p[5]] * len(rows), leg, None, helicities)
        assert_close(fixed.sum(axis=0), expected)
        largest = fixed.trace(axis1=1, axis2=2).argmax()
        assert_close(fixed[largest], from_amplitudes(evaluator, p[5], leg, rows[[largest]]))


@pytest.mark.parametrize(
    ("process", "helicities", "options"),
    [
        ("g g > 3g", None, {}),
        ("g g > 4g", None, {"method": "multiplet"}),
        ("g g > 4g", None, {"nc": 2, "precision": "double-double"}),
        ("g g > h 3g", None, {}),
        ("u g > u u u~ g", None, {"nc": 5}),
        ("g g > t t~ g", "+-+-+", {}),
        ("u g > u 5g", "+-++-+-+", {}),  # on color flows
    ],
)
def test_with_a_spectator_in_any_frame_it_holds_the_other_correlations(
    process, helicities, options
):
    evaluator, p = sample(process, **options)
    rng, last = np.random.default_rng(1), p.shape[1] - 1
    p = oracles.random_lorentz(p, rng)
    arguments = {"helicities": helicities, "g_s": 1.2, "average": True}
    for leg, spectator in (1, 0), (1, last), (last, 3), (last, last):
        tensors = evaluator.spin_tensor(p, leg, spectator, **arguments)
        assert_array_equal(tensors, tensors.swapaxes(1, 2))
        assert_array_equal(tensors[:, 0], 0)
        scale = np.abs(tensors).max(axis=(1, 2))
        along = (p[:, leg] / p[:, leg, :1])[:, None]
        assert_allclose((tensors * along).sum(axis=2) / scale[:, None], 0, atol=1e-12)
        for _ in range(3):
            v = np.insert(np.cross(p[:, leg, 1:], rng.normal(size=3)), 0, 0, axis=1) / p[:, leg, :1]
            expected = evaluator.spin_correlated(p, leg, v, **arguments)[:, spectator]
            found = np.einsum("pi,pij,pj->p", v, tensors, v)
            assert_allclose(found / scale, expected / scale, atol=1e-9)


def test_a_photon_has_no_charge_and_neither_has_a_colorless_spectator():
    evaluator, p = sample("u u~ > a g g")
    assert evaluator.spin_tensor(p, 2).any()
    assert not evaluator.spin_tensor(p, 2, 3).any()
    assert not evaluator.spin_tensor(p, 3, 2).any()


@pytest.mark.parametrize(
    ("process", "points", "helicities"),
    [("g g > 5g", 19, None), ("g g > 7g", 1, None), ("g g > 7g", 1, "+-+-+-+-+")],
)
def test_threads_give_identical_results(process, points, helicities):
    serial, p = sample(process, points)
    threaded = colorsum.Evaluator(process, threads=3).spin_tensor(p, 3, 0, helicities)
    assert_array_equal(threaded, serial.spin_tensor(p, 3, 0, helicities))
    assert serial.spin_tensor(p[:0], 3, 0).shape == (0, 4, 4)


def test_a_bad_point_is_named_or_gets_nan():
    evaluator, p = sample("g g > 3g")
    good = evaluator.spin_tensor(p, 4, 0)
    p[6, 4] = 0
    with pytest.raises(colorsum.PointError, match="point 6"):
        evaluator.spin_tensor(p, 4, 0)
    good[6] = np.nan
    assert_array_equal(colorsum.Evaluator(5, bad_points="nan").spin_tensor(p, 4, 0), good)


@pytest.mark.parametrize(
    ("process", "legs", "message"),
    [
        (
            "u g > u a",
            (0,),
            "leg 0 .*is no gluon or photon; its gluons and photons are the legs 1, 3",
        ),
        ("u u~ > z g", (2, 0), "leg 2 .*is no gluon or photon"),
        ("u u~ > d d~", (1,), "it has none"),
        ("u g > u a", (4,), "leg 4 .*is no gluon or photon"),
        ("u g > u a", (1, 4), "the spectator 4 is no leg of u g > u a; its legs count from 0 to 3"),
        ("u g > u a", (1, -1), "the spectator -1 is no leg"),
        ("u g > u a", (1, "++++"), r"the spectator '\+\+\+\+' is no leg"),
    ],
)
def test_bad_legs_are_named(process, legs, message):
    evaluator, p = sample(process)
    with pytest.raises(ValueError, match=message):
        evaluator.spin_tensor(p, *legs)
