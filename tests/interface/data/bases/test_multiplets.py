"""Computing in the multiplet basis, against the complete basis, which knows no exchange matrix."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from tensor_texts import assert_close, charge_matrices, charged, explicit, random_complex

import colorsum

long = pytest.mark.long


@pytest.mark.parametrize(
    "process",
    [
        "h > g g",
        "z > u u~",
        "g g > 4g",
        "g u > z g u g",
        "u~ g > d u~ g d~",
        "u d > s~ u d s",
        *(
            pytest.param(process, marks=long)
            for process in ("g g > 7g", "g u > 3g u 3g", "u g > d~ u 4g d")
        ),
    ],
)
def test_multiplets_and_flows_agree_on_random_vectors(tables, process):
    full = tables.basis(process, "complete")
    legs, (a, b) = len(full.partons), random_complex(2, 3, len(full))
    weights = random_complex(3, legs, legs)
    multiplets, (c, d) = full.in_multiplets([a, b])
    assert_close((abs(c) ** 2).sum(axis=1), full.color_sum(a))
    assert_close(multiplets.color_sum(c, d), full.color_sum(a, b))
    assert_close(multiplets.color_correlated(c), full.color_correlated(a))
    assert_close(multiplets.color_correlated(c[0], d[0]), full.color_correlated(a[0], b[0]))
    after, expected = multiplets.apply_dipoles(c, weights), full.apply_dipoles(a, weights)
    assert_close(multiplets.color_sum(after), full.color_sum(expected))
    assert_close(after, full.in_multiplets(expected)[1])
    assert_close(multiplets.apply_dipoles(c[1], weights[1]), after[1])
    for leg in range(legs):
        (larger, emitted), (more, expected) = multiplets.emit(c, leg), full.emit(a, leg)
        assert larger == more.in_multiplets(expected)[0]
        assert_close(emitted, more.in_multiplets(expected)[1])
    assert_close(larger.color_sum(emitted), more.color_sum(expected))


@pytest.mark.parametrize(
    ("process", "method"),
    [
        ("g g > 6g", "adjoint-fft"),
        ("g g > 5g", "trace-fft"),
        ("g u > g u 3g", "auto"),
        ("u u > u u g g", "auto"),
        ("u d~ > e+ ve 3g", "auto"),
        *(
            pytest.param(process, method, marks=long)
            for process, method in [
                ("g g > 8g", "adjoint-fft"),
                ("g g > 8g", "trace-fft"),
                ("g g > t t~ 6g", "auto"),
                ("u u > u u 6g", "auto"),
                ("u d > u d s s~ 4g", "auto"),
                ("u d > u d s s~ c c~ b b~", "auto"),
                ("u u~ > 9g", "auto"),
            ]
        ),
    ],
)
def test_our_trees_are_sums_of_absolute_squares(process, method):
    evaluator, p = colorsum.Evaluator(process, method), colorsum.rambo(process, 2, seed=5)
    legs, random = p.shape[1], np.random.default_rng(2)
    choices = (random.choice([-1, 1], legs) for _ in range(1000))
    helicities = next(signs for signs in choices if evaluator.squared(p[0], signs))
    multiplets, c = evaluator.basis.in_multiplets(evaluator.amplitudes(p, helicities))
    squared = evaluator.squared(p, helicities)
    assert_close((abs(c) ** 2).sum(axis=1) / squared, np.ones(2))
    if legs <= 10:
        expected = evaluator.color_correlated(p[0], helicities) / squared[0]
        assert_close(multiplets.color_correlated(c[0]) / squared[0], expected)


@pytest.mark.parametrize("gluons", [7, pytest.param(10, marks=long)])
def test_the_recursion_in_multiplets_gives_the_same_coefficients(gluons):
    ordered, recursion = (
        colorsum.Evaluator(gluons, method) for method in ("adjoint-fft", "multiplet")
    )
    point = colorsum.rambo(gluons, seed=6), "++-+-+-++-"[:gluons]
    multiplets, c = ordered.basis.in_multiplets(ordered.amplitudes(*point))
    assert multiplets == recursion.basis
    assert_close(c / abs(c).max(), recursion.amplitudes(*point) / abs(c).max())


@long
@pytest.mark.parametrize("irreps", [[8] * 12, [8] * 5 + [3, 8, "3bar"] + [8] * 4, [6, 8, 8] * 3])
def test_the_charges_of_twelve_partons(tables, irreps):
    basis, legs = tables.basis(irreps=irreps), len(irreps)
    c, weights = random_complex(len(basis)) / np.sqrt(len(basis)), random_complex(legs, legs)
    correlated = basis.color_correlated(c)
    assert_close(
        np.vdot(c, basis.apply_dipoles(c, weights)), np.triu(weights * correlated, 1).sum()
    )
    # Emission shares none of the differences of Casimirs that dipoles are made of.
    (_, first), (_, second) = basis.emit(c, 6), basis.emit(c, legs - 1)
    assert_close(np.vdot(first, second), correlated[6, -1])


def test_the_correlators_of_two_loops_follow_from_dipoles(tables):
    """f(a,b,c) Ti^a Tj^b Tk^c is i times the commutator of Ti . Tj and Tj . Tk."""
    texts = ["T(1,3,2) T(5,4)", "T(1,3,4) T(5,2)", "T(3,4) T(1,5,2)"]
    basis, (a, b) = tables.basis_of(texts), random_complex(2, 3)
    (multiplets, (x, y)), units = basis.in_multiplets([a, b]), np.eye(5)

    def dipole(i, j, vector):
        return multiplets.apply_dipoles(vector, np.outer(units[i], units[j]))

    bra, ket = np.tensordot([a, b], [explicit(text, 3) for text in texts], 1)
    moved = ket[None]
    for leg in (0, 1, 4):
        moved = charged(moved, leg, basis.partons[leg], 3)
    f = (1j * charge_matrices("8", 3)).real
    expected = np.vdot(bra, np.tensordot(moved[0], f, 3))
    commutator = dipole(0, 1, dipole(1, 4, y)) - dipole(1, 4, dipole(0, 1, y))
    assert abs(expected) > 0.1
    assert_close(multiplets.color_sum(x, 1j * commutator), expected)


def test_a_file_that_is_too_shallow_is_told_the_whole_depth():
    old = colorsum.open_tables(Path(__file__).parents[3] / "data" / "format-1.h5")
    with pytest.raises(colorsum.TableError, match="--depth 4"):
        old.basis(8, "adjoint").in_multiplets(np.ones(720))
    with pytest.raises(colorsum.TableError, match=r"with quarks.*--depth 3"):
        old.basis("u g > u 3g", "multiplet").color_correlated(np.ones(40))
    assert_close(old.basis(4, "multiplet").color_correlated(np.ones(8))[0, 0], 3 * 8)


def test_batches_layouts_and_threads(tables):
    basis = tables.basis("u g > u 3g", "multiplet")
    c, weights = random_complex(700, len(basis)), random_complex(6, 6)
    expected, before = c @ basis.apply_dipoles(np.eye(len(basis)), weights), c.copy()
    c.flags.writeable = False
    layouts = c, np.asfortranarray(c), c.astype(">c16"), np.repeat(c, 2, axis=1)[:, ::2]
    with ThreadPoolExecutor(3) as pool:
        for result in pool.map(lambda given: basis.apply_dipoles(given, weights), layouts):
            assert_close(result, expected)
    assert (c == before).all()
    assert_close(basis.emit(c, 2)[1][-1], basis.emit(c[-1], 2)[1])
    assert basis.apply_dipoles(c[:0], weights).shape == (0, len(basis))
    assert basis.emit(c[:0], 0)[1].shape == (0, 177)
    assert not np.shares_memory(basis.in_multiplets(c)[1], c)
    huge = np.full(len(basis), 1e308)
    for call in (basis.color_correlated, lambda given: basis.apply_dipoles(given, weights)):
        with pytest.raises(ValueError, match="overflows"):
            call(huge)
