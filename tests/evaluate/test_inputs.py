"""What callers may pass, and what they are told when it is wrong."""

import numpy as np
import oracles
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import colorsum

HELICITIES = np.array([1, -1, 1, -1, 1, -1])


@pytest.fixture
def evaluator():
    return colorsum.Evaluator(6)


@pytest.fixture
def p():
    return colorsum.rambo(6, 12, seed=1)


def test_rambo_is_seeded_massless_conserved_and_flat():
    p = colorsum.rambo(5, 20_000, sqrt_s=10.0, seed=3)
    assert_array_equal(p[:5], colorsum.rambo(5, 5, sqrt_s=10.0, seed=3))
    assert_allclose(p[:, 2:].sum(axis=1), np.tile([10, 0, 0, 0], (len(p), 1)), atol=1e-10)
    assert_allclose(p**2 @ oracles.METRIC, 0, atol=1e-12)
    # In flat three-body phase space, x = 2E/sqrt(s) has the density 2x.
    assert np.mean((p[:, 2:, 0] / 5) ** 2) == pytest.approx(1 / 2, abs=0.005)


def test_containers_and_layouts(evaluator, p):
    expected = evaluator.squared(p, HELICITIES)
    frozen = p.copy()
    frozen.flags.writeable = False
    for same in (
        p.tolist(),
        np.asfortranarray(p),
        np.repeat(p, 2, 0)[::2],
        p.astype(">f8"),
        frozen,
    ):
        assert_array_equal(evaluator.squared(same, HELICITIES), expected)
    for same in (
        "+-+-+-",
        "+ - + - + -",
        [1.0, -1.0] * 3,
        np.tile(HELICITIES.astype("i1"), (12, 1)),
    ):
        assert_array_equal(evaluator.squared(p, same), expected)
    assert_allclose(evaluator.squared(p.astype(np.float32), HELICITIES), expected, rtol=1e-4)
    assert type(evaluator.squared(p[0], HELICITIES)) is float


def test_integer_momenta():
    p = [[5, 0, 0, 5], [5, 0, 0, -5], [5, 3, 0, 4], [5, -3, 0, -4]]
    assert colorsum.Evaluator(4).squared(p) == colorsum.Evaluator(4).squared(np.array(p, float))


def test_empty_batches(evaluator):
    for empty in ([], np.empty((0, 6, 4))):
        assert evaluator.squared(empty).shape == (0,)
        assert evaluator.squared(empty, np.empty((0, 6)), g_s=[]).shape == (0,)
        assert evaluator.amplitudes(empty, HELICITIES).shape == (0, 24)
        assert evaluator.expansion(empty)[6].shape == (0,)


def test_the_callers_arrays_are_never_changed(evaluator, p):
    arguments = p.round(6), np.tile(HELICITIES.astype(float), (12, 1)), np.full(12, 1.2)
    copies = [array.copy() for array in arguments]
    for call in (evaluator.squared, evaluator.amplitudes, evaluator.expansion):
        call(*arguments)
    for array, copy in zip(arguments, copies, strict=True):
        assert_array_equal(array, copy)


@pytest.mark.parametrize("digits", [8, 10, 11])
def test_rounded_momenta_become_an_exact_point_nearby(evaluator, digits):
    p = oracles.random_lorentz(colorsum.rambo(6, 300, seed=2), np.random.default_rng(digits))
    rounded = np.vectorize(lambda x: float(f"{x:.{digits - 1}e}"))(p)
    values = evaluator.squared(rounded)
    assert_allclose(values, evaluator.squared(p), rtol=10.0 ** (4 - digits))
    # The two bases agree this well only if mass shell and conservation both hold.
    assert_allclose(colorsum.Evaluator(6, "trace-fft").squared(rounded), values, rtol=1e-12)


def spoiled(p, change):
    change(p[7])
    return p


def with_collinear_pair(point):
    fewer = colorsum.rambo(5, seed=1)
    point[:] = [*fewer[:4], 0.3 * fewer[4], 0.7 * fewer[4]]


def with_leg_along_the_beam(point):
    fewer = colorsum.rambo(5, seed=1)
    point[:] = [fewer[0], 1.5 * fewer[1], *fewer[2:], 0.5 * fewer[1]]


def with_soft_leg(point):
    point[:] = np.insert(colorsum.rambo(5, seed=1), 3, 0, axis=0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda point: point[3].put(2, np.nan), "leg 3 .*NaN"),
        (lambda point: point[4].put(0, np.inf), "leg 4 .*infinite"),
        (lambda point: np.negative(point[:2], out=point[:2]), "leg 0 .*negative energy"),
        (lambda point: point[5].put(0, point[5, 0] * 1.0001), "leg 5 .*off shell"),
        (lambda point: np.multiply(point[2], 1.001, out=point[2]), "not conserved"),
        (lambda point: np.copyto(point, np.roll(point, -1, 1)), r"order \(px, py, pz, E\)"),
        (lambda point: point.fill(0), "total energy 0 "),
        (lambda point: np.multiply(point, 1e200, out=point), "total energy"),
        (lambda point: np.multiply(point, 1e-200, out=point), "total energy"),
        (with_soft_leg, "leg 3 .*is soft"),
        (with_collinear_pair, "leg 4 .* leg 5 are collinear"),
        (with_leg_along_the_beam, "leg 1 .* leg 5 are collinear"),
    ],
)
def test_a_bad_point_is_named_with_its_cause(evaluator, p, change, message):
    with pytest.raises(ValueError, match=f"point 7: .*{message}"):
        evaluator.squared(spoiled(p, change))


@pytest.mark.parametrize("threads", [1, 2])
def test_the_first_bad_point_of_a_large_batch_is_named(threads):
    p = colorsum.rambo(4, 50_000, seed=1)
    p[[31_234, 45_000], 2, 1] = np.nan
    with pytest.raises(ValueError, match="point 31234: leg 2"):
        colorsum.Evaluator(4, threads=threads).squared(p)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"momenta": np.ones((5, 4))}, r"shape \(6, 4\) or \(points, 6, 4\).*not \(5, 4\)"),
        ({"momenta": np.ones((2, 2, 6, 4))}, "shape"),
        ({"momenta": [[1, 2], [3]]}, "differ in length"),
        ({"momenta": np.ones((6, 4), complex)}, "real numbers"),
        ({"momenta": None}, "real numbers"),
        ({"momenta": np.ma.masked_all((6, 4))}, "masked"),
        ({"helicities": [1, -1, 0, 1, 1, 1]}, "leg 2 .*helicity 0"),
        ({"helicities": [[1] * 6] * 11 + [[1, 1, 1, 1, 9, 1]]}, "point 11: leg 4 .*helicity 9"),
        ({"helicities": [1, -1, 1, 1, 1, np.nan]}, "leg 5"),
        ({"helicities": "+-+"}, "6 signs"),
        ({"helicities": np.ones((3, 6))}, r"\(12, 6\)"),
        ({"g_s": [1, 2]}, "one value or 12"),
        ({"g_s": np.nan}, "g_s"),
        ({"g_s": [1] * 11 + [-1]}, "point 11: g_s"),
    ],
)
def test_bad_arguments(evaluator, p, arguments, message):
    with pytest.raises(ValueError, match=message):
        evaluator.squared(**{"momenta": p} | arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"process": 3}, "4 to 13 gluons"),
        ({"process": 14}, "4 to 13 gluons"),
        ({"process": 6.5}, "number of gluons or a text"),
        ({"process": "g > g g g"}, "1 incoming"),
        ({"process": "e+ e- > mu+ mu-"}, "colorsum supports"),
        ({"process": "u g > d g"}, "flavor"),
        ({"process": "u u~ > 10g"}, "has 10 gluons"),
        ({"process": "u u~ > 3g", "method": "multiplet"}, "gluons only"),
        ({"process": 12, "method": "trace-fft"}, "at most 11 gluons"),
        ({"process": 12, "method": "multiplet"}, "at most 11 gluons"),
        ({"method": "fastest"}, "unknown method 'fastest'.*adjoint-fft"),
        ({"nc": 1}, "nc must"),
        ({"nc": 2.5}, "nc must"),
        ({"threads": 0}, "threads must"),
        ({"tables": 3}, "tables must"),
    ],
)
def test_bad_evaluators(arguments, message):
    with pytest.raises(ValueError, match=message):
        colorsum.Evaluator(**{"process": 6} | arguments)


@pytest.mark.parametrize(
    "process",
    [5, np.int64(5), "5", "g g > 3g", "2g>G 2g", "g g > g g g", "gg > ggg", "gg->3 g", "g g → 3*g"],
)
def test_ways_to_name_a_process(process):
    assert colorsum.Evaluator(process).process == "g g > g g g"


@pytest.mark.parametrize(
    "process",
    [
        "ubar g > ubar g g",
        "u~g->u~gg",
        "ux g --> ux 2 g",
        "-2 21 > -2 21 21",
        "-2 21 -> -2 21 21",
        "-2, 21, -2, 21, 21",
        "[-2, 21, -2, 21, 21]",
        [-2, 21, -2, 21, 21],
        np.array([-2, 21, -2, 21, 21]),
    ],
)
def test_ways_to_name_quarks(process):
    assert colorsum.Evaluator(process).process == "u~ g > u~ g g"


@pytest.mark.parametrize("process", ["p p > j j", "pp>jj", "g g > 3 j", "p p~ > t t~"])
def test_hadrons_and_jets_ask_for_a_subprocess(process):
    with pytest.raises(ValueError, match="choose a subprocess"):
        colorsum.Evaluator(process)


def test_a_tolerance_admits_coarse_momenta_and_no_worse(evaluator, p):
    coarse = p.round(1)
    with pytest.raises(ValueError, match="off shell"):
        evaluator.squared(coarse)
    for tolerance in (3e-4, np.full(len(p), 3e-4)):
        assert_allclose(evaluator.squared(coarse, tolerance=tolerance), evaluator.squared(p), 0.05)
    coarse[7, 3] *= 1.02
    with pytest.raises(ValueError, match=r"point 7: .*not conserved"):
        evaluator.squared(coarse, tolerance=3e-4)
    for bad in (0, -1, 0.2, np.nan, [1e-3, 1e-3], "loose"):
        with pytest.raises(ValueError, match="tolerance must"):
            evaluator.squared(p, tolerance=bad)


def test_a_job_too_large_for_the_memory_is_refused_with_its_need(monkeypatch, empty_cache):
    monkeypatch.setattr("colorsum.tables.runtime.memory.available_memory", lambda: 2**28)
    with pytest.raises(ValueError, match=r"13 gluons needs about \d\.\d+ GiB.* 0.25 GiB"):
        colorsum.Evaluator(13)
    assert not list(empty_cache.rglob("*.h5"))
    many = np.broadcast_to(colorsum.rambo(9, seed=1), (10_000, 9, 4))
    with pytest.raises(MemoryError, match="amplitudes of 10000 points"):
        colorsum.Evaluator(9).amplitudes(many, "+-+-+-+-+")


def test_memory_stays_bounded_however_large_the_batch(evaluator):
    import tracemalloc

    many = np.broadcast_to(colorsum.rambo(6, seed=1).astype(np.float32), (400_000, 6, 4))
    evaluator.squared(many[:8], HELICITIES)
    tracemalloc.start()
    values = evaluator.squared(many, HELICITIES)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < values.nbytes + 8e6
