"""Right digits deep in the soft and collinear limits: the repair, and double-double precision."""

import pickle
from itertools import combinations, product
from pathlib import Path

import numpy as np
import oracles
import pytest
from extreme_points import extreme_point, on_shell, parke_taylor_inverses, spinor_moduli
from numpy.testing import assert_allclose, assert_array_equal

import colorsum

CASES = Path(__file__).parents[1] / "data" / "cases"
ANGULAR = ["leg 3", "across", "beam 0", "beam 1"]
DEEPEST = [("soft", 1e-9), *((kind, 1e-5) for kind in ANGULAR)]


def precise(process, *arguments, **options):
    return colorsum.Evaluator(process, *arguments, precision="double-double", **options)


def two_negative(legs, pair):
    return oracles.physical([-1 if leg in pair else 1 for leg in range(legs)])


def with_imbalance(p, rng, masses, size):
    """The last leg is pushed in any direction, and stays on its mass shell."""
    push, pushed = rng.normal(size=3), p.copy()
    pushed[-1, 1:] += size * p[:2, 0].sum() * push / np.linalg.norm(push)
    return on_shell(pushed[:, 1:], masses)


def test_an_imbalance_does_not_open_a_collinear_pair():
    value = colorsum.Evaluator(5).squared(np.loadtxt(CASES / "collinear-pair.txt"))
    assert_allclose(value, 8.91752e14, rtol=2e-6)


def test_a_suppressed_helicity_has_its_parke_taylor_value():
    value = precise(5).squared(np.loadtxt(CASES / "soft-gluon.txt"), "--+--")
    assert_allclose(value, 2.66897048e-18, rtol=1e-8)


@pytest.mark.parametrize("is_moved", [False, True])
@pytest.mark.parametrize("kind", ["soft", *ANGULAR])
def test_the_repair_changes_every_invariant_by_the_order_of_the_imbalance(kind, is_moved):
    """Each invariant stands, as repaired, in the denominators of some Parke-Taylor amplitudes."""
    rng, evaluator = np.random.default_rng(1), precise(6, "trace-fft")
    for size, imbalance in product([1e-2, 1e-5, 1e-7, 1e-9], [1e-11, 3e-7, 3e-7]):
        p = extreme_point(rng, np.zeros(6), kind, size)
        p = with_imbalance(oracles.random_lorentz(p, rng) if is_moved else p, rng, 0, imbalance)
        given = spinor_moduli(p)[0, 1] ** 4 * abs(parke_taylor_inverses(p, evaluator.basis))
        assert_allclose(abs(evaluator.amplitudes(p, "++++++")), given, rtol=20 * imbalance)


@pytest.mark.parametrize("process", ["g g > 4g", "u g > g g u g", "g g > g g t t~"])
@pytest.mark.parametrize("kind", ["soft", *ANGULAR])
def test_an_imbalance_moves_a_sum_by_its_own_order(process, kind):
    rng, evaluator = np.random.default_rng(2), colorsum.Evaluator(process)
    masses = np.array([0, 0, 0, 0, 1, 1]) * evaluator.masses.get("t", 0)
    exact = [extreme_point(rng, masses, kind, size) for size in np.geomspace(1e-2, 1e-7, 16)]
    pushed = [with_imbalance(p, rng, masses, 5e-7) for p in exact]
    assert_allclose(evaluator.squared(pushed), evaluator.squared(exact), rtol=5e-5)


def test_an_imbalance_that_leaves_the_angles_open_is_refused():
    p = on_shell(np.array([[0, 0, 500], [0, 0, -500], [5e-5, 0, 500], [-5e-5, 0, -500]]), 0)
    assert colorsum.Evaluator(4).squared(p) > 0
    p[3, 1] += 5e-4
    with pytest.raises(colorsum.PointError, match="over 1% of their transverse momenta"):
        colorsum.Evaluator(4).squared(p)


@pytest.fixture(scope="module")
def color_matrices():
    tensors = {
        "g g > 4g": oracles.color_tensors("adjoint", 4, 3),
        "u g > g g g u": oracles.color_tensors("open-chain", 4, 3),
    }
    return {process: (each.conj() @ each.T).real for process, each in tensors.items()}


@pytest.mark.parametrize("process", ["g g > 4g", "u g > g g g u"])
@pytest.mark.parametrize(("kind", "size"), [*DEEPEST, ("soft", 1e-6), ("leg 3", 1e-3)])
def test_parke_taylor_values_at_every_helicity(process, kind, size, color_matrices):
    rng, evaluator = np.random.default_rng(3), precise(process)
    quarks = {0, 5} if "u" in process else set()
    pairs = [set(pair) for pair in combinations(range(6), 2)]
    pairs = [pair for pair in pairs if not quarks or len(pair & quarks) == 1]
    for is_moved in (False, True):
        p = extreme_point(rng, np.zeros(6), kind, size)
        p = oracles.random_lorentz(p, rng) if is_moved else p
        inverses, moduli = parke_taylor_inverses(p, evaluator.basis), spinor_moduli(p)
        color_sum = (inverses.conj() @ color_matrices[process] @ inverses).real
        smallest = min(moduli[pair] for pair in combinations(range(6), 2)) ** 2 / moduli[0, 1] ** 2
        allowed = max(1e-9, 1e-31 / smallest**2) if kind == "across" else 1e-9  # as the manual says
        for pair in pairs:
            numerator = moduli[tuple(pair)] ** 4
            if quarks:
                numerator *= moduli[tuple(pair ^ quarks)] / moduli[tuple(pair)]
            for helicities in (two_negative(6, pair), -two_negative(6, pair)):
                amplitudes = evaluator.amplitudes(p, helicities)
                expected = numerator * abs(inverses)
                assert_allclose(abs(amplitudes), expected, rtol=0, atol=allowed * expected.max())
                value = evaluator.squared(p, helicities)
                assert_allclose(value, numerator**2 * color_sum, rtol=allowed)


@pytest.mark.parametrize("kind", ANGULAR)
def test_the_smallest_invariant_sets_the_limit_when_a_gluon_is_both_soft_and_collinear(
    kind, color_matrices
):
    """The error of the worst helicity is up to 1e-31 / y^2, with y that invariant over s."""
    rng, evaluator, in_units = np.random.default_rng(7), precise(6), []
    pairs = list(combinations(range(6), 2))
    helicities = [sign * two_negative(6, pair) for sign in (1, -1) for pair in pairs]
    for fraction, angle in [(1e-3, 1e-4), (1e-2, 1e-5), (1e-7, 1e-3), (1e-4, 1e-5), (1e-6, 1e-4)]:
        p = extreme_point(rng, np.zeros(6), kind, angle, [fraction])
        inverses, moduli = parke_taylor_inverses(p, evaluator.basis), spinor_moduli(p)
        invariants = np.array([moduli[pair] ** 2 for pair in 2 * pairs])
        expected = invariants**4 * (inverses.conj() @ color_matrices["g g > 4g"] @ inverses).real
        errors = abs(evaluator.squared([p] * len(helicities), helicities) / expected - 1)
        in_units.append(errors.max() * (invariants.min() / invariants[0]) ** 2 / 1e-31)
        assert_allclose(evaluator.squared(p, helicities[0]), expected[0], rtol=1e-9)
    assert max(in_units) < 1


@pytest.mark.parametrize(
    "process", ["g g > 4g", "g g > 6g", "g g > g g u g u~", "g g > g g t t~", "g g > 4g t t~"]
)
@pytest.mark.parametrize(("kind", "size"), DEEPEST)
def test_bose_symmetry_at_every_helicity(process, kind, size):
    """The two beams trade places, which changes the gauge, and so do the extreme gluons."""
    evaluator = precise(process)
    names = evaluator.process.replace(">", "").split()
    masses = np.array([173.0 if name[0] == "t" else 0 for name in names])
    p = extreme_point(np.random.default_rng(4), masses, kind, size)
    helicities = np.array(list(product([1, -1], repeat=len(p))))
    order = [1, 0, 3, 2, *range(4, len(p))]
    values = evaluator.squared([p] * len(helicities), helicities)
    exchanged = evaluator.squared([p[order]] * len(helicities), helicities[:, order])
    assert_allclose(exchanged, values, rtol=1e-9)
    assert_allclose(evaluator.squared(p), values.sum(), rtol=1e-12)


@pytest.mark.parametrize(
    "process",
    [
        "g g > 5g",
        "u g > u g g",
        "u u > u u g g",
        "g g > t t~ u u~ g",
        "u d > u d s s~ c c~",
        pytest.param("g g > 8g", marks=pytest.mark.long),
        pytest.param("u g > u g t t~ 4g", marks=pytest.mark.long),
    ],
)
def test_every_result_agrees_with_double_precision_at_ordinary_points(process):
    both, p = (colorsum.Evaluator(process), precise(process)), colorsum.rambo(process, 9, seed=5)
    helicities = ("++++" + "+-" * 3)[: p.shape[1]]
    calls = [
        lambda ev: ev.squared(p[:2]),
        lambda ev: ev.squared(p[0], helicities),
        lambda ev: ev.leading_color(p, helicities),
        lambda ev: ev.amplitudes(p, helicities),
        lambda ev: np.array(list(ev.expansion(p, helicities).values())).T,
        lambda ev: ev.color_correlated(p, helicities),
    ]
    if process.split()[1] == "g":
        calls.append(lambda ev: ev.spin_correlated(p, 1, [0, 0.6, 0.8, 0], helicities))
    for call in calls:
        usual, exact = (np.asarray(call(evaluator)) for evaluator in both)
        assert_allclose(exact, usual, rtol=0, atol=1e-11 * abs(usual).max())
        assert abs(usual).max() > 0


def test_the_expansion_and_the_correlations_keep_the_digits_too():
    evaluator, p = precise(5), np.loadtxt(CASES / "soft-gluon.txt")
    terms = evaluator.expansion(p, "--+--")
    assert_allclose(sum(c * 3**power for power, c in terms.items()), 2.66897048e-18, rtol=1e-8)
    casimirs = evaluator.color_correlated(p, "--+--").diagonal()
    assert_allclose(casimirs, 3 * 2.66897048e-18, rtol=1e-8)


def test_threads_and_pickling_keep_the_precision():
    evaluator = pickle.loads(pickle.dumps(precise(8, threads=2)))
    assert repr(evaluator).endswith("precision='double-double')")
    p = extreme_point(np.random.default_rng(6), np.zeros(8), "soft", 1e-9)
    for batch in (p, [p] * 200):
        assert_array_equal(
            evaluator.squared(batch, "--+--+--"), precise(8).squared(batch, "--+--+--")
        )


@pytest.mark.parametrize(
    ("arguments", "precision", "cause"),
    [
        ((6, "multiplet"), "double-double", "multiplet method has no double-double"),
        ((11,), "double-double", "at most 10 partons"),
        ((6,), "quad", "choose from double, double-double"),
    ],
)
def test_what_has_no_such_precision_is_refused(arguments, precision, cause):
    with pytest.raises(ValueError, match=cause):
        colorsum.Evaluator(*arguments, precision=precision)
