"""Sextets and epsilon tensors, against reference values and explicit matrices."""

import json
import pickle
from itertools import combinations_with_replacement
from pathlib import Path

import numpy as np
import pytest
import sympy
from tensor_texts import assert_close, charged, explicit, random_complex, random_sum

import colorsum

NC = sympy.Symbol("Nc")
# Each case names its source.
CASES = json.loads((Path(__file__).parents[3] / "data" / "reference_sextets.json").read_text())
# Quarks, antiquarks, gluons, sextets and antisextets, by their legs from 1.
LEGS = {
    "diquark": ([], [1, 2], [4], [3], []),
    "pair": ([], [], [1, 3], [5], [2]),
    "baryon": ([1, 2, 4], [], [3], [], []),
    "antibaryon": ([5], [1, 2, 3, 4], [], [], []),
    "sextet and quark": ([2], [], [1], [3], []),
    "three sextets": ([], [], [2], [], [1, 3, 4]),
}
QUICK = [*((name, 3) for name in LEGS if name != "three sextets"), ("diquark", 4), ("pair", 2)]


@pytest.mark.parametrize("case", CASES, ids=lambda case: " ".join(case["irreps"]))
def test_reference_values(tables, case):
    basis = tables.basis_of(case["tensors"], nc=case["nc"])
    a, matrix = np.array(case["a"]) @ [1, 1j], np.array(case["color_matrix"])
    assert [parton.name for parton in basis.partons] == case["irreps"]
    assert_close(np.array(basis.color_matrix().exact.subs(NC, basis.nc), float), matrix)
    assert_close(basis.color_sum(a), a.conj() @ matrix @ a)
    assert_close(basis.color_correlated(a), case["correlated"])
    if basis.nc == 3:
        multiplets, c = basis.in_multiplets(a)
        assert multiplets == tables.basis(irreps=case["irreps"])
        assert_close(multiplets.color_correlated(c), case["correlated"])


@pytest.mark.parametrize(
    ("name", "nc"), [*QUICK, pytest.param("three sextets", 3, marks=pytest.mark.long)]
)
def test_random_tensors_against_explicit_matrices(tables, name, nc):
    rng = np.random.default_rng([nc, *name.encode()])
    texts = [random_sum(rng, *LEGS[name]) for _ in range(4)]
    basis, tensors = tables.basis_of(texts, nc=nc), np.array([explicit(t, nc) for t in texts])
    flat, (a, b) = tensors.reshape(len(texts), -1), random_complex(2, 5, len(texts))
    matrix, legs = flat.conj() @ flat.T, len(basis.partons)
    assert abs(matrix).max() > 0.01
    assert_close(basis.color_matrix().matrix, matrix)
    assert_close(basis.color_sum(a, b[0]), a.conj() @ matrix @ b[0])
    colored = sorted(leg - 1 for group in LEGS[name] for leg in group)
    moved = np.zeros((legs, len(texts), flat.shape[1] * (nc**2 - 1)), complex)
    for axis, leg in enumerate(colored):
        moved[leg] = charged(tensors, axis, basis.partons[leg], nc).reshape(len(texts), -1)
    dipoles = np.einsum("iax,jbx->ijab", moved.conj(), moved)
    assert_close(basis.color_correlated(a, b), np.einsum("pa,ijab,pb->pij", a.conj(), dipoles, b))
    for i, j in ((0, 0), (0, legs - 1), (1, 2), (2, 2)):
        assert_close(basis.dipole(i, j).matrix, dipoles[i, j])
    if nc != 3:
        return
    multiplets, change = basis.in_multiplets(np.eye(len(texts)))
    assert_close(basis.in_terms_of(multiplets).matrix, change)
    assert_close(change.conj() @ change.T, matrix)
    emitted = [multiplets.emit(change, leg)[1] for leg in range(legs)]
    for i, j in combinations_with_replacement(range(legs), 2):
        assert_close(change.conj() @ multiplets.dipole(i, j).matrix @ change.T, dipoles[i, j])
        assert_close(emitted[i].conj() @ emitted[j].T, dipoles[i, j])
    weights = np.triu(random_complex(legs, legs), 1)
    after = multiplets.apply_dipoles(change, weights)
    assert_close(change.conj() @ after.T, np.tensordot(weights, dipoles))


@pytest.mark.parametrize(("name", "parton"), [("Epsilon", "3"), ("EpsilonBar", "3bar")])
def test_an_epsilon_has_the_sign_of_the_stored_vertices(tables, name, parton):
    multiplets, (coefficient,) = tables.basis_of([f"{name}(1,2,3)"]).in_multiplets([1])
    tensor, source = np.ones(1), 1
    for target, _ in multiplets[0]:
        vertex, source = tables.clebsch_gordan(source, target, parton), target
        tensor = np.einsum("...r,ras,ai->...is", tensor, vertex.array[0], vertex.parton_states)
    assert_close(coefficient * tensor[..., 0], explicit(f"{name}(1,2,3)", 3))


@pytest.mark.parametrize(
    ("text", "factor"),
    [
        ("T6(s,s)", NC * (NC + 1) / 2),
        ("K6(s,i,j) K6Bar(s,j,i)", NC * (NC + 1) / 2),
        ("T6(a,a,s,s)", (NC - 1) * (NC + 1) * (NC + 2) / 2),
        ("T6(a,b,c,s,s) d(a,b,c)", (NC + 4) * (NC**2 - 4) * (NC**2 - 1) / (4 * NC)),
        ("Epsilon(i,j,k) EpsilonBar(j,i,k)", -6),
        ("Epsilon(i,j,k) T(a,l,i) T(a,m,j) EpsilonBar(l,m,k)", -4),
        ("K6(s,i,j) Epsilon(i,j,k) K6Bar(s,l,m) EpsilonBar(l,m,k)", 0),
    ],
)
def test_color_factors(text, factor):
    assert sympy.simplify(colorsum.color_factor(text) - factor) == 0


def test_tensors_with_epsilons_obey_the_relations_of_three_colors(tables):
    texts = [f"EpsilonBar(k,{i},{j}) T(4,k,{leg})" for leg, i, j in ("123", "231", "312")]
    one, others = tables.basis_of(texts[:1]), tables.basis_of(texts[1:])
    assert one.in_terms_of(others).exact == sympy.Matrix([[-1, -1]])
    assert one.color_matrix().exact == sympy.Matrix([[8]])
    multiplets = tables.basis(irreps=["3bar"] * 3 + [8])
    there, back = others.in_terms_of(multiplets).exact, multiplets.in_terms_of(others).exact
    assert (there * back).expand() == sympy.eye(2)
    determinant = tables.basis_of(["Epsilon(1,2,3) EpsilonBar(4,5,6)"])
    full, c = determinant.completed([1])
    assert_close(c, [1, -1, -1, 1, 1, -1])
    assert_close(determinant.in_terms_of(full).matrix, [c])


@pytest.mark.parametrize(
    "irreps", [[8, 8, 6, "6bar"], [6] * 6, [3, 1, 3, 3], ["6bar", 3, 3, 8, 8], [6, 3, 8], [1, 1]]
)
def test_the_multiplets_of_any_legs(tables, irreps):
    basis = tables.basis(irreps=irreps)
    assert len(basis) == len(set(basis)) == tables.decompose(*irreps)[1]
    assert basis.index(basis[-1]) == len(basis) - 1
    assert pickle.loads(pickle.dumps(basis)) == tables.basis(irreps=irreps, kind="multiplet")
    assert len(basis.to_pandas()) == len(basis)
    assert r"\mathbf{1}" in basis._repr_html_()


def test_gluinos_have_the_bases_of_gluons(tables):
    assert tables.basis(irreps=[8] * 4, kind="complete", nc=4) == tables.basis(4, "complete", 4)
    assert len(tables.basis("u d > s~", "multiplet")) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda t: t.basis(), "either a process"),
        (lambda t: t.basis(4, irreps=[8, 8]), "either a process"),
        (lambda t: t.basis(irreps="8 8"), "must be a list"),
        (lambda t: t.basis(irreps=[]), "is empty"),
        (lambda t: t.basis(irreps=[8, 10, "10bar"]), "leg 1 .* is a 10; a leg is one of 1, 3"),
        (lambda t: t.basis(irreps=[8, "octet"]), "'octet' is not an SU"),
        (lambda t: t.basis(irreps=[6, 8]), "no color singlet.*2 quarks.*counted as two"),
        (lambda t: t.basis(irreps=[6, 3]), "6 3 has no color singlet"),
        (lambda t: t.basis(irreps=[6] * 999), "2 to 13 partons, not 1998, with a sextet"),
        (lambda t: t.basis(irreps=[6, "6bar"], nc=4), r"SU\(3\) only"),
        (lambda t: t.basis(irreps=[6, "6bar"], kind="trace"), "no trace basis.*a multiplet basis"),
        (lambda t: t.basis_of(["T6(1,2)"]).completed([1]), "no complete basis.*in_multiplets"),
        (lambda t: t.basis_of(["T6(1,2)"], nc=4).in_multiplets([1]), r"SU\(3\) only"),
        (lambda t: t.basis_of(["Epsilon(1,2,3)"], nc=4), "Epsilon.*nc must be 3, not 4"),
        (lambda t: t.basis(irreps=[6, "6bar"] * 3 + [8]).emit([1], 0), "12 partons.*13, with a"),
        (
            lambda t: t.basis_of(["Epsilon(1,2,k) T(4,5,6,7,8,9,10,11,3,k)"]).in_multiplets([1]),
            "has 11, with .* three lines for an epsilon",
        ),
    ],
)
def test_refusals_name_their_cause(tables, call, message):
    with pytest.raises(ValueError, match=message):
        call(tables)
