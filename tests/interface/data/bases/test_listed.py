"""The caller's own tensors, against reference values and explicit generators."""

import json
import pickle
from itertools import combinations_with_replacement, permutations
from pathlib import Path

import numpy as np
import pytest
import sympy
from tensor_texts import (
    assert_close,
    charged,
    explicit,
    f_chain,
    random_complex,
    random_sum,
    random_text,
    text_of,
)

import colorsum
from colorsum.evaluate.algebra import sums
from colorsum.evaluate.contraction.dense import Dense

NC = sympy.Symbol("Nc")
# Each case names its source.
CASES = json.loads((Path(__file__).parents[3] / "data" / "reference_tensors.json").read_text())


def cases_with(key):
    return [case for case in CASES if key in case]


def as_complex(pairs):
    return np.array(pairs, float).view(complex)[..., 0]


@pytest.fixture(params=["dense", "transform"])
def either_way(request, monkeypatch):
    entries = 10**9 if request.param == "dense" else 0
    monkeypatch.setattr(sums, "_ENTRIES_PER_NUMBER", entries)
    monkeypatch.setattr(sums, "_ENTRIES_PER_NUMBER_ALONE", entries)


@pytest.mark.parametrize("case", cases_with("numerators"))
def test_exact_reference_matrices(tables, case):
    basis = tables.basis_of(case["tensors"])
    expected = sympy.Matrix(case["numerators"]) / case["denominator"]
    assert list(basis) == case["tensors"]
    assert basis.color_matrix().exact.subs(NC, 3) == expected
    a, matrix = random_complex(5, len(basis)), np.array(expected, float)
    assert_close(basis.color_sum(a), np.einsum("pa,ab,pb->p", a.conj(), matrix, a).real)


@pytest.mark.parametrize("case", cases_with("color_matrix"))
def test_reference_sums(tables, case, either_way):
    basis = tables.basis_of(case["tensors"], nc=case["nc"])
    a, b, matrix = (as_complex(case[name]) for name in ("a", "b", "color_matrix"))
    assert_close(np.array(basis.color_matrix()), matrix)
    assert_close(basis.color_sum(a), (a.conj() @ matrix @ a).real)
    assert_close(basis.color_sum(a, b), complex(*case["interference"]))
    assert_close(basis.color_correlated(a), np.array(case["correlated"]))
    for full, c in [basis.completed(a), *([basis.in_multiplets(a)] if basis.nc == 3 else [])]:
        after = full.apply_dipoles(c, as_complex(case["weights"]))
        assert_close(full.color_sum(after), case["norm_after_dipoles"])


@pytest.mark.parametrize("case", cases_with("factor"))
def test_reference_color_factors(case):
    factor = colorsum.color_factor(case["factor"])
    for nc, value in case["values"].items():
        assert_close(complex(factor.subs(NC, int(nc))), complex(*value))


@pytest.mark.parametrize(
    ("text", "factor"),
    [
        ("f(a,b,c) f(a,b,c)", NC * (NC**2 - 1)),
        ("d(-1,-2,-3)*d(-1,-2,-3)", (NC**2 - 4) * (NC**2 - 1) / NC),
        ("-1/2 I 1/Nc^2 Tr() T(i,i)", -sympy.I / 2),
        ("0.25 * Nc Tr(a) Tr(a)", 0),
        ("1 ColorOne()", 1),
        (f"{f_chain(range(10))} {f_chain(range(10)).replace('-', 'y')}", NC**8 * (NC**2 - 1)),
    ],
)
def test_color_factors_are_exact(text, factor):
    if text.count("f(") > 2:  # two chains, whose legs become summed indices
        text = text.replace("(", "(x").replace(",", ",x").replace("x-", "-")
    assert sympy.simplify(colorsum.color_factor(text) - factor) == 0


LEGS = [
    ([], [], [1, 2, 3, 4]),
    ([3], [1], [2, 5]),
    ([1, 4], [2, 3], [6]),
    ([2], [3], []),
    ([], [], [1, 3]),
]


@pytest.mark.parametrize(
    ("legs", "nc"), [(legs, nc) for legs in LEGS for nc in (2, 3, 4) if len(legs[2]) + nc < 8]
)
def test_random_tensors_against_explicit_generators(tables, legs, nc, either_way):
    rng = np.random.default_rng([nc, *map(len, legs)])
    texts = [(random_sum if n < nc - 2 else random_text)(rng, *legs) for n in range(7)]
    basis, tensors = tables.basis_of(texts, nc=nc), np.array([explicit(t, nc) for t in texts])
    flat, (a, b) = tensors.reshape(len(texts), -1), random_complex(2, 5, len(texts))
    matrix = flat.conj() @ flat.T
    assert_close(basis.color_matrix().matrix, matrix)
    assert_close(np.array(basis.color_matrix().exact.subs(NC, nc), complex), matrix)
    assert_close(basis.color_sum(a), (abs(a @ flat) ** 2).sum(axis=1))
    assert_close(basis.color_sum(a[0]), (abs(a[0] @ flat) ** 2).sum())
    assert_close(basis.color_sum(a, b[0]), a.conj() @ matrix @ b[0])

    colored = sorted(leg - 1 for group in legs for leg in group)
    moved = {
        leg: charged(tensors, axis, basis.partons[leg], nc).reshape(len(texts), -1)
        for axis, leg in enumerate(colored)
    }
    correlated = basis.color_correlated(a)
    for i, j in combinations_with_replacement(range(len(basis.partons)), 2):
        dipole = moved[i].conj() @ moved[j].T if {i, j} <= moved.keys() else 0 * matrix
        assert_close(basis.dipole(i, j).matrix, dipole)
        assert_close(correlated[:, j, i], np.einsum("pa,ab,pb->p", a.conj(), dipole, a).real)

    full, c = basis.completed(a)
    gluons = [leg - 1 for leg in legs[2]]
    products = np.array([explicit(text_of(label, gluons), nc) for label in full])
    products *= np.sqrt(2) ** len(gluons)
    assert_close(np.tensordot(c, products, 1), np.tensordot(a, tensors, 1))
    assert_close(a @ basis.in_terms_of(full).matrix, c)
    if products[0].size > 10**4:
        return
    larger, _ = full.emit(c, 0)
    texts = [text_of(label, [*gluons, len(basis.partons)]) for label in larger]
    more = np.array([explicit(text, nc) for text in texts]) * np.sqrt(2) ** (len(gluons) + 1)
    for axis, leg in enumerate(colored):
        _, d = full.emit(c, leg)
        expected = charged(np.tensordot(a, tensors, 1), axis, basis.partons[leg], nc)
        assert_close(np.tensordot(d, more, 1), expected)


TREES = [
    ("g g > 4g", "adjoint"),
    ("g g > 4g", "trace"),
    ("g u > u 4g", "trace"),
    ("u u > u u 3g", "trace"),
]
LARGE_TREES = [("g g > 8g", "adjoint"), ("g u > u 7g", "trace"), ("u d > u d s s~ 4g", "trace")]


@pytest.mark.parametrize(
    ("process", "kind"),
    [*TREES, *(pytest.param(*case, marks=pytest.mark.long) for case in LARGE_TREES)],
)
def test_our_own_amplitudes_shuffled_into_texts(tables, process, kind):
    evaluator, p = colorsum.Evaluator(process, f"{kind}-fft"), colorsum.rambo(process, 3, seed=2)
    helicities = "+++++--+-+"[: p.shape[1]]
    gluons = [
        leg for leg, name in enumerate(evaluator.process.replace("> ", "").split()) if name == "g"
    ]
    order = np.random.default_rng(1).permutation(len(evaluator.basis))
    labels = list(evaluator.basis)
    basis = tables.basis_of(
        f_chain(labels[n]) if kind == "adjoint" else text_of(labels[n], gluons) for n in order
    )
    # F is i sqrt(2) f, and our generators are sqrt(2) times MadGraph's.
    factor = (1j * np.sqrt(2)) ** (len(gluons) - 2) if kind == "adjoint" else 2 ** (len(gluons) / 2)
    a = factor * evaluator.amplitudes(p, helicities)[:, order]
    squared = evaluator.squared(p, helicities)
    assert_close(basis.color_sum(a) / squared, np.ones(3))
    correlated = evaluator.color_correlated(p[0], helicities) / squared[0]
    assert_close(basis.color_correlated(a[0]) / squared[0], correlated)
    _, c = basis.completed(a[0])
    assert_close(c, tables.basis(process, kind).completed(a[0, np.argsort(order)] / factor)[1])


@pytest.mark.parametrize(
    ("texts", "transformed", "shares"),
    [
        ([text_of((0, *word, 7), []) for word in permutations(range(1, 7))][::-1], 720, 0),
        ([text_of(word, range(7)) for word in permutations(range(7))][:600], 720, 600),
        ([f_chain((3, *word, 7)) for word in permutations([0, 1, 2, 4, 5, 6])], 720, 0),
    ],
)
def test_a_list_of_trees_gets_their_plan(tables, texts, transformed, shares):
    basis = tables.basis_of(texts)
    stages = basis._sum.program(8).stages
    assert (stages["contract"].size, stages["contract"].spread.size) == (transformed, 0)
    assert len(stages["load"].placement.shares) == shares
    full, c = basis.completed(a := random_complex(4, len(texts)))
    assert_close(basis.color_sum(a), full.color_sum(c))


def test_any_tree_of_f_is_summed_in_the_adjoint_basis(tables, either_way):
    texts = ["f(1,2,a) f(3,4,b) f(5,6,c) f(a,b,c)", f_chain([2, 0, 4, 5, 1, 3]), f_chain(range(6))]
    basis, a = tables.basis_of(texts), random_complex(3)
    assert_close(basis.color_sum(a), (a.conj() @ basis.color_matrix().matrix @ a).real)


def test_f_with_a_loop_apart_from_the_rest_is_no_tree(tables, either_way):
    """It has as many f as a tree of five gluons, but its traces are not single."""
    basis = tables.basis_of(["f(1,2,3) f(4,a,b) f(5,a,b)", "f(1,2,a) f(a,3,b) f(b,4,5)"])
    assert_close(basis.color_sum(np.eye(2)), [24 * 9 * 8, 24 * 9])


def test_tensors_of_very_different_sizes_interfere(tables, either_way):
    basis = tables.basis_of(["1000000000 T(1,2,3,4)", "0.000000001 T(2,1,3,4)"])
    a, b, plain = [1e-9, 0], [0, 1e9], tables.basis_of(["T(1,2,3,4)", "T(2,1,3,4)"])
    assert_close(basis.color_sum(a, b), -2 / 3)
    assert_close(basis.color_correlated(a, b), plain.color_correlated([1, 0], [0, 1]))


@pytest.mark.parametrize("text", ["T(1,2)" + " Tr()" * 60, "Nc^40 T(1,2,3,4)"])
@pytest.mark.parametrize(
    "call",
    [
        lambda basis: basis.color_matrix().matrix,
        lambda basis: basis.dipole(0, 1).matrix,
        lambda basis: basis.color_sum([1]),
        lambda basis: basis.color_sum([1], [1]),
        lambda basis: basis.color_correlated([1]),
        lambda basis: basis.completed([1]),
    ],
)
def test_huge_powers_of_nc_are_refused_in_floats(tables, text, call, either_way):
    basis = tables.basis_of([text], nc=10**6)
    assert basis.color_matrix()[0, 0].subs(NC, basis.nc) > 10**400
    with pytest.raises(
        ValueError, match=r"at nc=1000000 .* too large or too small for floating-point"
    ):
        call(basis)


def test_tiny_powers_of_nc_do_not_give_zero(tables, either_way):
    texts = ["Nc^-40 T(1,2,3,4)", "T(2,1,3,4)"]
    with pytest.raises(ValueError, match="too small for floating-point"):
        tables.basis_of(texts, nc=10**6).color_sum([1e240, 0])
    assert_close(tables.basis_of(texts).color_sum([3.0**40, 0]), 16 / 3)


@pytest.mark.parametrize("others", ["listed", "multiplet", "complete"])
def test_changes_with_sums_that_are_partly_imaginary(tables, others):
    texts = ["f(1,2,a) T(a,3,4) + d(1,2,a) T(a,3,4)", "T(1,2,3,4) - I/Nc Tr(1,2) T(3,4)"]
    mixed = tables.basis_of([*texts, "(1 + 2 I) T(2,1,3,4)", "I T(1,2,3,4) + T(2,1,3,4)"])
    if others == "listed":
        other = tables.basis_of(["I T(1,2,3,4) - Tr(1,2) T(3,4)", *texts])
    else:
        other = tables.basis("g g > u u~", others)
    for one, two in ((mixed, other), (other, mixed)):
        rows, columns = (listed.in_multiplets(np.eye(len(listed)))[1] for listed in (one, two))
        change = one.in_terms_of(two)
        assert_close(change.matrix, rows @ np.linalg.pinv(columns))
        assert_close(np.array(change.exact.subs(NC, 3), complex), change.matrix)


def test_a_short_list_gets_a_dense_product_even_past_the_transforms(tables):
    words = [range(12), [1, 0, *range(2, 12)]]
    basis = tables.basis_of(
        text_of([tuple(word[:6]), tuple(word[6:])], range(12)) for word in map(list, words)
    )
    assert isinstance(basis._sum.program(1).stages["contract"], Dense)
    norm = colorsum.color_factor("Tr(a,b,c,d,e,f) Tr(f,e,d,c,b,a)").subs(NC, 3)
    assert_close(basis.color_sum([1, 0]), float(norm**2))
    with pytest.raises(ValueError, match=r"color_correlated serves up to 10 gluons.*has 12"):
        basis.color_correlated([1, 0])


def test_changes_between_lists_and_other_bases(tables):
    texts = ["2 T(1,2,3,4)", "f(1,2,a) T(a,3,4)", "-1/3 I d(1,2,a) T(a,3,4)"]
    listed, process = tables.basis_of(texts), "g g > u u~"
    complete, multiplet = (tables.basis(process, kind) for kind in ("complete", "multiplet"))
    for other in (complete, multiplet):
        there, back = listed.in_terms_of(other).exact, other.in_terms_of(listed).exact
        assert sympy.simplify(there * back) == sympy.eye(3)
        overlaps = (
            there.conjugate().subs(sympy.conjugate(NC), NC) * other.color_matrix().exact * there.T
        )
        assert (overlaps - listed.color_matrix().exact).subs(NC, 3).expand().is_zero_matrix
    commutator = tables.basis_of(texts[1:2]).in_terms_of(tables.basis(process))
    assert commutator.exact == sympy.Matrix([[-1, 1]]) * sympy.I / 2
    assert (
        tables.basis_of(texts[:1]).in_terms_of(tables.basis_of(texts[:1] * 2)).exact
        == sympy.ones(1, 2) / 2
    )
    with pytest.raises(ValueError, match="do not span"):
        listed.in_terms_of(tables.basis(process))


def test_a_basis_that_has_computed_can_be_pickled(tables):
    for basis in (tables.basis_of(["f(1,2,3)", "d(1,2,3)"]), tables.basis("h > 3g", "complete")):
        value, dipole = basis.color_sum([1, 2j]), basis.dipole(1, 2)
        floats = np.array(dipole)
        copy, copied_dipole = pickle.loads(pickle.dumps((basis, dipole)))
        assert (type(copy), list(copy), copy.color_sum([1, 2j])) == (
            type(basis),
            list(basis),
            value,
        )
        assert floats.shape == (2, 2)
        assert (copied_dipole.matrix == floats).all()
        assert not copied_dipole.matrix.flags.writeable
