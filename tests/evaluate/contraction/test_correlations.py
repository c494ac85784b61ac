"""Color and spin correlations: references, explicit matrices, and the limits they exist for."""

from functools import partial
from itertools import product
from pathlib import Path

import bosons
import limits
import numpy as np
import oracles
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from reference_values import cases

import colorsum
from colorsum.evaluate.methods.choices import Choices
from colorsum.evaluate.methods.correlations import pair as plan_pair
from colorsum.evaluate.process import Process

PROCESSES = ["g g > 4g", "g u~ > g u~ g", "u g > u u u~ g", "g g > t t~ g", "u d > u d s s~ g"]
MATRICES = [
    case
    for case in (*cases("correlations"), *cases("electroweak"), *bosons.REFERENCE)
    if np.ndim(case["value"]) == 2
]


def sample(process, points=9, **options):
    return colorsum.Evaluator(process, **options), colorsum.rambo(process, points, 1500.0, seed=1)


@pytest.mark.parametrize("case", cases("correlations"), ids=lambda case: case["process"])
def test_reference_value(case):
    evaluator = colorsum.Evaluator(case["process"], nc=case.get("nc", 3), masses=case.get("masses"))
    if "leg" in case:
        arguments = case["momenta"], case["leg"], case["vector"], case["helicities"]
        value = evaluator.spin_correlated(*arguments)
    else:
        value = evaluator.color_correlated(case["momenta"], case["helicities"])
    assert_allclose(value, case["value"], rtol=0, atol=1e-10 * np.abs(case["value"]).max())


@pytest.mark.parametrize("case", MATRICES, ids=lambda case: case["process"])
def test_reference_value_pair_by_pair(case):
    evaluator = bosons.evaluator_of(case)
    legs = range(len(case["momenta"]))
    correlated = partial(evaluator.color_correlated, case["momenta"], case["helicities"])
    value = [[correlated(pair=(i, k)) for k in legs] for i in legs]
    assert_allclose(value, case["value"], rtol=0, atol=1e-10 * np.abs(case["value"]).max())


@pytest.mark.parametrize("nc", [2, 3, 4])
@pytest.mark.parametrize(
    ("process", "helicities"),
    [
        ("g g > g g", "+-+-"),
        ("u~ g > g u~ g", "+-++-"),
        ("u u > u u g", "+++++"),
        ("u u~ > t t~ d~ d", "+-+++-"),
    ],
)
def test_against_explicit_color_matrices(process, helicities, nc):
    evaluator, p = sample(process, None, method="trace-fft", nc=nc)
    codes = Process.parse(process).outgoing_codes
    tensors = oracles.trace_tensors if set(codes) == {21} else oracles.chain_tensors
    amplitude = np.tensordot(evaluator.amplitudes(p, helicities), tensors(evaluator.basis, nc), 1)
    emitted = [
        np.moveaxis(np.tensordot(oracles.color_charges(code, nc), amplitude, (2, leg)), 1, 1 + leg)
        for leg, code in enumerate(codes)
    ]
    expected = np.array([[np.vdot(i, j).real for j in emitted] for i in emitted])
    assert expected.max() > 0
    assert_allclose(
        evaluator.color_correlated(p, helicities), expected, atol=1e-12 * expected.max()
    )
    for pair in product(range(len(codes)), repeat=2):
        value = evaluator.color_correlated(p, helicities, pair=pair)
        assert value == pytest.approx(expected[pair], abs=1e-12 * expected.max())


@pytest.mark.parametrize(
    ("process", "helicities", "options"),
    [
        ("g g > 5g", None, {"nc": 4, "threads": 2}),
        ("g g > 4g", "+-+-+-", {"method": "multiplet"}),
        ("g g > 6g", "+-+-+-+-", {"nc": 2}),
        ("u u~ > e+ e- 3g", None, {"precision": "double-double"}),
        ("e+ e- > u u~ g", None, {}),
        ("g g > h 4g", None, {}),
        ("u g > a a u g", None, {}),
        ("u d > z u d g", None, {}),
        ("u g > u 5g", "+-++-+-+", {}),  # too many tensors for a dense matrix
    ],
)
def test_one_pair_is_that_entry_of_the_matrix(process, helicities, options):
    evaluator, p = sample(process, **options)
    correlated = partial(evaluator.color_correlated, helicities=helicities, g_s=1.1, average=True)
    matrices, last = correlated(p), p.shape[1] - 1
    scale = matrices[:, last, last]
    for i, k in (0, 1), (last, 0), (2, last), (1, last - 1), (2, 2), (last, last):
        values = correlated(p, pair=(i, k))
        assert_allclose(values / scale, matrices[:, i, k] / scale, atol=1e-11)
        assert correlated(p[3], pair=[i, k]) == pytest.approx(values[3], abs=1e-11 * scale[3])
        assert correlated(p[:0], pair=(i, k)).shape == (0,)


def test_a_colorless_leg_gives_zero_and_a_bad_point_nan():
    evaluator, p = sample("u u~ > a g g", bad_points="nan")
    p[4, 3] *= 2
    for pair in (2, 3), (2, 2):
        assert_array_equal(evaluator.color_correlated(p, pair=pair), [0] * 4 + [np.nan] + [0] * 4)


@pytest.mark.parametrize("process", ["g g > 3g", "u g > u g g"])
def test_a_table_file_of_the_first_release_serves_them(process):
    old, p = sample(process, tables=Path(__file__).parents[2] / "data" / "format-1.h5")
    expected = colorsum.Evaluator(process).color_correlated(p)
    assert_array_equal(old.color_correlated(p), expected)
    assert_allclose(old.color_correlated(p, pair=(1, 3)), expected[:, 1, 3], rtol=1e-10)


@pytest.mark.parametrize("process", PROCESSES)
def test_color_is_conserved_and_the_diagonal_is_the_casimir(process):
    evaluator, p = sample(process, nc=5)
    matrices = evaluator.color_correlated(p, g_s=1.2, average=True)
    matrices /= evaluator.squared(p, g_s=1.2, average=True)[:, None, None]
    casimirs = np.where(np.array(Process.parse(process).codes) == 21, 5, 12 / 5)
    assert_allclose(matrices.diagonal(axis1=1, axis2=2) / casimirs, 1, rtol=1e-10)
    assert_allclose(matrices.sum(axis=2), 0, atol=1e-10)


@pytest.mark.parametrize("process", PROCESSES)
def test_two_polarizations_add_up_and_the_momentum_adds_nothing(process):
    evaluator, p = sample(process)
    p = oracles.random_lorentz(p, np.random.default_rng(1))
    unpolarized = evaluator.color_correlated(p)
    for leg in Process.parse(process).gluon_legs:
        pairs = (
            p[:, [2 if leg < 2 else 0, leg]] if "t" not in process else p[:, [int(leg == 0), leg]]
        )
        vectors = [
            np.array([limits.across(pair, angle) for pair in pairs]) for angle in (0, np.pi / 2)
        ]
        rows = [evaluator.spin_correlated(p, leg, vector) for vector in vectors]
        scale = unpolarized[:, leg, leg, None]
        assert_allclose(sum(rows) / scale, unpolarized[:, leg] / scale, atol=1e-9)
        shifted = evaluator.spin_correlated(p, leg, 2 * vectors[0] + 0.01 * p[:, leg])
        assert_allclose(shifted / scale, 4 * rows[0] / scale, atol=1e-9)


def test_fixed_helicities_ignore_the_probed_leg_and_add_up_to_the_sum():
    evaluator, p = sample("u g > u g g", None)
    vector = limits.across(p)
    every = [[a, b, a, c, 0] for a in (1, -1) for b in (1, -1) for c in (1, -1)]
    rows = evaluator.spin_correlated([p] * 8, 4, vector, every)
    assert_allclose(rows.sum(axis=0), evaluator.spin_correlated(p, 4, vector), rtol=1e-11)
    for text in ("+++++", "++++-"):
        assert_allclose(evaluator.spin_correlated(p, 4, vector, text), rows[0], rtol=1e-12)


@pytest.mark.parametrize("process", ["g g > 5g", "g g > h 4g"])
def test_one_point_at_one_helicity_has_the_values_of_a_batch(process):
    """Such a point may run on lanes that hold relabelings of its gluons."""
    evaluator, p = sample(process)
    helicities = "+-0-++-" if "h" in process else "+-+-++-"
    matrix = evaluator.color_correlated(p, helicities)[0]
    close = partial(assert_allclose, rtol=0, atol=1e-11 * matrix.max())
    close(evaluator.color_correlated(p[0], helicities), matrix)
    for leg in Process.parse(process).gluon_legs:
        close(evaluator.color_correlated(p[0], helicities, pair=(leg, 5)), matrix[leg, 5])
        vectors = p[:, leg, [0, 2, 1, 3]] * [0, 1, -1, 0] / 100 if leg > 1 else [[0, 1, 0, 0]] * 9
        row = evaluator.spin_correlated(p, leg, vectors, helicities)[0]
        alone = evaluator.spin_correlated(p[0], leg, vectors[0], helicities)
        assert_allclose(alone, row, rtol=0, atol=1e-11 * row.max())


@pytest.mark.parametrize(("process", "points"), [("g g > 5g", 19), ("g g > 7g", 1)])
def test_threads_give_identical_results(process, points):
    serial, p = sample(process, points)
    helicities = None if points > 1 else "+-+-+-+-+"
    threaded = colorsum.Evaluator(process, threads=3).color_correlated(p, helicities)
    assert_array_equal(threaded, serial.color_correlated(p, helicities))
    assert serial.color_correlated(p[:0]).shape == (0, p.shape[1], p.shape[1])


BORN = ["g g > g g", "g g > 5g", "u d > u d g", "u u > u u 3g", "g g > t t~ g", "g g > t t~ 3g"]


@pytest.mark.parametrize("born", BORN)
def test_a_soft_gluon_tends_to_the_eikonal_sum(born):
    evaluator, p = sample(born, None)
    more, correlations = colorsum.Evaluator(f"{born} g"), evaluator.color_correlated(p)
    points = np.array([limits.with_soft_gluon(p, fraction) for fraction in (1e-5, 1e-6, 1e-7)])
    errors = more.squared(points) / [limits.soft_limit(correlations, p, q[-1]) for q in points] - 1
    assert abs(errors[-1]) < 1e-4
    assert_allclose(errors[:-1] / errors[1:], 10, rtol=0.05)


@pytest.mark.parametrize(("kind", "pair"), [("g > g g", [21, 21]), ("g > q q~", [4, -4])])
@pytest.mark.parametrize("born", BORN)
def test_a_collinear_pair_tends_to_the_splitting_kernel(born, kind, pair):
    evaluator, p = sample(born, None)
    more = colorsum.Evaluator([*Process.parse(born).codes[:-1], *pair])
    # As in the dipoles, each is the sum over spectators.
    unpolarized = -evaluator.color_correlated(p)[-1, :-1].sum() / limits.CA
    polarized = -evaluator.spin_correlated(p, len(p) - 1, limits.across(p))[:-1].sum() / limits.CA
    points = np.array([limits.with_split_leg(p, 0.3, opening) for opening in (1e-5, 1e-6)])
    expected = [limits.collinear_limit(kind, 0.3, q, unpolarized, polarized) for q in points]
    errors = more.squared(points) / expected - 1
    assert abs(errors[1]) < 1e-4
    assert errors[0] / errors[1] == pytest.approx(10, rel=0.05)


@pytest.mark.long
def test_ten_gluons():
    evaluator, p = sample("g g > 8g", 2)
    matrices = (
        evaluator.color_correlated(p, "+-" * 5) / evaluator.squared(p, "+-" * 5)[:, None, None]
    )
    assert_allclose(matrices.diagonal(axis1=1, axis2=2), 3, rtol=1e-10)
    assert_allclose(matrices.sum(axis=2), 0, atol=1e-9)


@pytest.mark.long
def test_a_row_of_eleven_gluons_adds_up_to_zero():
    evaluator, p = sample("g g > 9g", None)
    row = [evaluator.color_correlated(p, "+-" * 5 + "+", pair=(4, k)) for k in range(11)]
    assert abs(sum(row)) < 1e-10 * row[4]


def test_a_pair_of_twelve_gluons_is_refused():
    with pytest.raises(ValueError, match=r"one pair serves at most 11 partons.*has 12"):
        plan_pair(Choices(Process.parse(12), "adjoint-fft", None, 3), 0, 1)


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        ((0, 4), "the pair's 4 is no leg of u g > u g; its legs count from 0 to 3"),
        ((-1, 2), "the pair's -1 is no leg"),
        ((0, 1.0), r"the pair's 1\.0 is no leg"),
        ((True, 2), "the pair's True is no leg"),
        (2, r"pair must be two legs, as in \(0, 2\), not 2"),
        ((0, 1, 2), "pair must be two legs"),
    ],
)
def test_a_bad_pair_is_named(pair, message):
    evaluator, p = sample("u g > u g")
    with pytest.raises(ValueError, match=message):
        evaluator.color_correlated(p, pair=pair)


@pytest.mark.parametrize(
    ("leg", "vector", "message"),
    [
        (0, [0, 1, 0, 0], r"leg 0 .*is no gluon; its gluons are the legs 1, 3"),
        (4, [0, 1, 0, 0], "leg 4 .*is no gluon"),
        (1.0, [0, 1, 0, 0], r"leg 1\.0 .*is no gluon"),
        (1, [0, 1, 0], r"vector must have shape \(4,\) or \(9, 4\)"),
        (1, [0, 1j, 0, 0], "vector must be real"),
        (1, [[0, 1, 0, 0]] * 8 + [[0, np.nan, 0, 0]], "point 8: vector must be finite"),
        (
            1,
            [[0, 1, 0, 0]] * 5 + [[0, 1, 0, 1e-4]] * 4,
            "point 5: the vector is not transverse .*leg 1",
        ),
    ],
)
def test_bad_input_is_named(leg, vector, message):
    evaluator, p = sample("u g > u g")
    with pytest.raises(ValueError, match=message):
        evaluator.spin_correlated(p, leg, vector)


def test_too_many_partons_are_refused():
    evaluator, p = sample("u d > u d s s~ c c~ g g g", 1)
    with pytest.raises(ValueError, match=r"at most 10 partons.*has 11"):
        evaluator.color_correlated(p)
