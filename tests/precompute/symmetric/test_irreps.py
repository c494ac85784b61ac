"""The irreps of S_m in Young's orthogonal form."""

from math import factorial, prod

import networkx as nx
import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

import colorsum
from colorsum.precompute.symmetric.young import young_lattice
from colorsum.tables.color.diagrams import partitions


def hook_length_dimension(shape):
    hooks = (
        length - column + sum(below > column for below in shape[row + 1 :])
        for row, length in enumerate(shape)
        for column in range(length)
    )
    return factorial(sum(shape)) // prod(hooks)


@pytest.mark.parametrize("degree", range(1, 10))
def test_group_law_of_every_irrep(degree):
    tables, rng = colorsum.open_tables(), np.random.default_rng(degree)
    assert len(partitions(degree)) == sympy.functions.combinatorial.numbers.partition(degree)
    for shape in partitions(degree):
        rho, p, q = tables.irrep(shape), rng.permutation(degree), rng.permutation(degree)
        assert rho.dimension == hook_length_dimension(shape)
        assert_allclose(rho(p[q]), rho(p) @ rho(q), atol=1e-15 * degree**2)
        assert_allclose(rho(p) @ rho(p).T, np.eye(rho.dimension), atol=1e-15 * degree**2)


def test_characters_tell_the_irreps_apart():
    tables, p = colorsum.open_tables(), np.array([1, 0, 2, 3, 4])
    fixed_points = np.count_nonzero(p == np.arange(5))
    assert np.trace(tables.irrep((4, 1))(p)) == pytest.approx(fixed_points - 1, abs=1e-13)
    assert tables.irrep((1, 1, 1, 1, 1))(p).item() == -1


def test_exact_matrices_and_their_pinned_signs():
    rho, root = colorsum.open_tables().irrep((2, 1)), sympy.sqrt(3)
    assert rho.tableaux == (((0, 1), (2,)), ((0, 2), (1,)))
    assert rho.exact((1, 0, 2)) == sympy.diag(1, -1)
    assert rho.exact((0, 2, 1)) == sympy.Matrix([[-1, root], [root, 1]]) / 2
    assert rho.exact((1, 2, 0)) == rho.exact((1, 0, 2)) * rho.exact((0, 2, 1))


def test_paths_in_the_young_lattice_count_tableaux():
    paths = nx.all_simple_paths(young_lattice(6), (), (3, 2, 1))
    assert len(list(paths)) == hook_length_dimension((3, 2, 1))


@pytest.mark.parametrize("shape", [(), (1, 2), (2, 0), 3, "32", (12,)])
def test_bad_shapes(shape):
    with pytest.raises(ValueError, match=r"Young diagram|up to S_11"):
        colorsum.open_tables().irrep(shape)


def test_bad_permutation():
    with pytest.raises(ValueError, match="not a permutation"):
        colorsum.open_tables().irrep((2, 1))((1, 2, 3))
