"""Irreps that compute, and entries found by their labels."""

import pickle
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
import sympy
from oracles import color_tensors

import colorsum

R, NC = sympy.Rational, sympy.Symbol("Nc")


@pytest.fixture(scope="module")
def tables():
    return colorsum.open_tables()


def character(irrep, x):
    """Weyl's formula, at the eigenvalues x."""
    p, q = irrep
    return np.linalg.det(x[:, None] ** [p + q + 2, q + 1, 0]) / np.linalg.det(np.vander(x))


def test_products_multiply_characters(tables):
    rng = np.random.default_rng(1)
    for _ in range(40):
        factors = rng.integers(0, 4, (rng.integers(0, 5), 2))
        angles = rng.uniform(0.3, 0.9, 2) * [1, 2.9]
        x = np.exp(1j * np.append(angles, -angles.sum()))
        total = sum(n * character(irrep, x) for irrep, n in tables.decompose(*factors).items())
        assert total == pytest.approx(np.prod([character(f, x) for f in factors]), abs=1e-7)


def test_three_gluons(tables):
    product = tables.decompose("8", 8, (1, 1))
    assert repr(product) == "{1: 2, 8: 8, 10: 4, 10bar: 4, 27: 6, 35: 2, 35bar: 2, 64: 1}"
    assert product[2, 2] == product[27] == product.get("27") == 6
    assert ("10bar" in product, 3 in product, "nine" in product) == (True, False, False)
    assert (product[3], product.get(3)) == (0, None)
    assert pickle.loads(pickle.dumps(product)).to_latex() == product.to_latex()
    assert tables.decompose(3, 3) == {(0, 1): 1, (2, 0): 1}


def test_a_huge_product_is_refused_but_one_huge_factor_is_not(tables):
    assert len(tables.decompose((10**6, 10**6), 8)) == 7
    with pytest.raises(ValueError, match="add up to 60, not 2000"):
        tables.decompose((1000, 1000), (1000, 1000))


@pytest.mark.parametrize(
    ("name", "casimir", "triality"),
    [(1, 0, 0), (3, "4/3", 1), ("3bar", "4/3", 2), (6, "10/3", 2), (8, 3, 0), ("15'", "28/3", 1)],
)
def test_casimir_and_triality(tables, name, casimir, triality):
    irrep = tables.su3_irrep(name)
    assert (irrep.casimir, irrep.triality, str(irrep)) == (Fraction(casimir), triality, str(name))


def test_a_block_is_indexed_by_its_paths(tables):
    block = tables.exchange(8, 8)
    assert block[1, 1] == R(1, 8)
    assert block[27, (2, 2)] == R(7, 40)
    assert block[("8", 0, 0), (8, 0, 0)] == R(-3, 10)
    block = tables.exchange(3, 15, partons=(3, "3bar"))
    assert block.paths != block.exchanged_paths
    entries = [[block[row, column] for column in block.exchanged_paths] for row in block.paths]
    assert sympy.Matrix(entries) == block.exact


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ((8, 1), r"8 names several paths among the rows of W\(8, 8\); choose from \('1', 0, 0\)"),
        ((1, 64), "64 is no path among the columns"),
        ((0, 0), "0 is no path"),
        (((8, 2, 0), 1), "is no path"),
        (1, "takes two paths"),
    ],
)
def test_a_wrong_path_is_answered_with_the_right_ones(tables, key, message):
    with pytest.raises(KeyError, match=message):
        tables.exchange(8, 8)[key]


def test_copies_have_plain_names_and_keep_the_old_ones(tables):
    path = tables.exchange(8, 8).paths[2]
    assert (path.left_copy, path.right_copy) == (0, 1)
    assert (path.left_multiplicity, path._asdict()["right_multiplicity"]) == (0, 1)
    assert repr(path) == "ExchangePath(middle=SU3Irrep(1, 1), left_copy=0, right_copy=1)"


def test_unlike_partons_are_exchanged_back_by_the_transpose(tables):
    for block in tables.exchange_blocks(1, quarks=True):
        back = tables.exchange(block.left, block.right, block.partons[::-1])
        assert (back.paths, back.exact) == (block.exchanged_paths, block.exact.T)
        assert (block.exact * back.exact).expand() == sympy.eye(len(block.paths))


def test_six_j_symbols_are_tetrahedra_over_their_three_j_symbols(tables):
    # A triangle of f is (Nc / 2) f, so the tetrahedron is (Nc / 2) f f, with f f = Nc (Nc^2 - 1).
    assert tables.exchange(8, 8).six_j((8, 1, 1), (8, 1, 1)) == R(1, 16)
    # Tr(t^a t^b t^a t^b) = -(Nc^2 - 1) / Nc, over Tr(t^a t^a)^2.
    assert tables.exchange(3, 3).six_j(3, 3) == R(-8, 3) / 8**2
    # The same tetrahedron, with its lines named in another way.
    assert abs(tables.exchange(8, 8, partons=(3, "3bar")).six_j(3, "3bar")) == R(1, 24)


@pytest.mark.parametrize(("basis", "gluons"), [("trace", 4), ("adjoint", 5), ("open-chain", 3)])
def test_an_overlap_of_two_orderings_is_that_of_explicit_matrices(tables, basis, gluons):
    overlap, tensors = tables.overlap(basis, gluons), color_tensors(basis, 3, 3)
    words = list(permutations(range(3)))
    called = [[overlap(one, other).subs(NC, 3) for other in words] for one in words]
    np.testing.assert_allclose(np.array(called, float), tensors.conj() @ tensors.T, atol=1e-9)


def test_an_overlap_takes_the_labels_of_an_evaluator(tables):
    adjoint, trace = tables.overlap("adjoint", 4), tables.overlap("trace", 5)
    assert adjoint((0, 2, 3, 1), (0, 3, 2, 1)) == adjoint((7, 9), (9, 7)) == 2 * NC**4 - 2 * NC**2
    assert trace((0, 2, 3, 4, 1), (4, 3, 1, 2, 0)) == trace((0, 1, 2, 3), (1, 0, 3, 2))
    with pytest.raises(ValueError, match="same ends"):
        adjoint((0, 2, 3, 1), (1, 2, 3, 0))
    for bad in [(0, 0), (0, 1, 2), (0, 2), "01", None, (0.0, 1.0)]:
        with pytest.raises(ValueError, match="same 2 permuted gluons, or of the same 4 legs"):
            adjoint(bad, (0, 1))
