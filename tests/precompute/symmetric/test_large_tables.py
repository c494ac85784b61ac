"""The tables beyond the shipped ones, against the first release's and against plain matrices."""

import hashlib
from fractions import Fraction
from functools import reduce
from math import gcd

import numpy as np
import pytest
from oracles import generators

from colorsum.precompute.sections import build_sections
from colorsum.precompute.symmetric import rational_rows
from colorsum.precompute.symmetric.adjoint_overlap import adjoint_overlap
from colorsum.tables.color.permutations import all_permutations


@pytest.mark.parametrize(
    ("gluons", "label", "released"),
    [
        (11, "11", ["ac57f5b5eaf91ea0", "284a30bdf2e7c69a", "b0069564a7363bc4"]),
        pytest.param(
            12,
            "12-nc3",
            ["655e0c4a410d067f", "d63489ff4c886f2e", "92b28e968dd1a2a0"],
            marks=pytest.mark.long,
        ),
    ],
)
def test_the_exact_arrays_are_those_of_release_a411333(gluons, label, released):
    """That release expanded both chains into traces, and kept every scale as a fraction."""
    overlap, blocks = build_sections([f"overlap/adjoint/{gluons}", f"fourier/adjoint/{label}"])
    digests = [
        hashlib.sha256(f"{array.dtype.str}{list(array.shape)}".encode() + array.tobytes())
        for array in (overlap["coefficients"], blocks["integers"], blocks["scales"])
    ]
    assert [digest.hexdigest()[:16] for digest in digests] == released


@pytest.mark.parametrize("degree", [8, pytest.param(11, marks=pytest.mark.long)])
def test_the_adjoint_overlap_of_su2_from_its_matrices(degree):
    t = generators(2)
    products = np.einsum("aij,bjk,cki->abc", t, t, t)
    f = products - products.transpose(1, 0, 2)
    chain = reduce(lambda left, _: np.tensordot(left, f, 1), range(degree - 1), f)
    coefficients, words = adjoint_overlap(degree), all_permutations(degree)
    powers = 2 ** (degree + 2 - 2 * np.arange(len(coefficients)))
    for rank in np.random.default_rng(1).integers(len(words), size=30):
        permuted = chain.transpose(0, *(words[rank] + 1), -1)
        assert powers @ coefficients[:, rank] == round(np.vdot(chain, permuted).real)


@pytest.mark.parametrize("bits", [5, 40, 62])
def test_rows_add_and_join_as_fractions_do(bits):
    rng = np.random.default_rng(bits)

    def random_rows():
        integers = rng.integers(-(2**bits) // 30, 2**bits // 30 + 1, (4, 300, 1)) * 30
        integers[0], integers[1, rng.integers(300)] = 0, 6
        weights = np.array(rng.integers(1, 100, 4).tolist(), object)
        return rational_rows.RationalRows(integers, weights, Fraction(-7, int(rng.integers(1, 99))))

    def exact(rows):
        return rows.integers[..., 0].astype(object) * rows.weights[:, None] * rows.unit

    terms = [random_rows() for _ in range(3)]
    assert (exact(rational_rows.add(terms)) == sum(map(exact, terms))).all()
    assert (exact(rational_rows.stack(terms)) == np.vstack(list(map(exact, terms)))).all()
    joined = rational_rows.side_by_side(terms)
    assert (exact(joined) == np.hstack(list(map(exact, terms)))).all()
    assert [gcd(*row.ravel().tolist()) for row in joined.integers] == [0, 1, 1, 1]
