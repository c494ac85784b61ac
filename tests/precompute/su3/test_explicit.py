"""The tables against explicit matrices, made here in floats from the rules in docs/su3.md."""

from functools import cache

import numpy as np
import pytest

from colorsum.data.su3 import clebsch_gordan, exchange_blocks
from colorsum.precompute.su3.sections import build_section, section_names
from colorsum.tables.file import write_tables
from colorsum.tables.store import TableStore

E = np.eye(9).reshape(3, 3, 3, 3)  # E[i, j] has a single 1, in row i and column j
T = np.array(
    [
        E[0, 2],
        E[1, 2],
        -E[0, 1],
        np.diag([1, -1, 0]) / np.sqrt(2),
        E[1, 0],
        np.diag([-1, -1, 2]) / np.sqrt(6),
        -E[2, 1],
        E[2, 0],
    ]
)
PRODUCT = np.einsum("aij,bjk,cik->abc", T, T, T)  # Tr(t[a] t[b] t[c].T)
ADJOINT = np.einsum("ijxy,ayz,bxz->ijba", E, T, T) - np.einsum("axy,ijyz,bxz->ijba", T, E, T)


def assert_close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=1e-12)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    path = tmp_path_factory.mktemp("su3") / "tables.h5"
    write_tables(path, map(build_section, section_names(2, tensors=True)), {})
    return TableStore.open(path)


@cache
def generators(irrep):
    """E[i, j] in the irrep, cut out of a product of gluons."""
    p, q = irrep
    if irrep == (0, 0):
        return np.zeros((3, 3, 1, 1))
    source = (p - 1, q - 1) if p and q else (p - 2, 1) if p else (1, q - 2)
    embedding = vertices(source, irrep)[0].reshape(-1, (p + 1) * (q + 1) * (p + q + 2) // 2)
    return embedding.T @ with_gluon(source) @ embedding


@cache
def with_gluon(irrep):
    matrices = generators(irrep)
    return np.kron(matrices, np.eye(8)) + np.kron(np.eye(matrices.shape[-1]), ADJOINT)


@cache
def vertices(source, target):
    """C[copy][source state, gluon, target state], in a basis that is not Gelfand and Tsetlin's."""
    action = with_gluon(source)
    weights = -np.diff(np.einsum("iirr->ri", action))
    states = np.eye(len(weights))[np.isclose(weights, target).all(axis=1)]
    raised = np.vstack([action[0, 1] @ states.T, action[1, 2] @ states.T])
    eigenvalues, vectors = np.linalg.eigh(raised.T @ raised)
    highest = list(vectors[:, eigenvalues < 1e-8].T @ states)
    if len(highest) == 2:
        charge = np.einsum("aij,ijr->ra", T, generators(source)[:, :, 0]).ravel()
        other = (highest[1] @ charge) * highest[0] - (highest[0] @ charge) * highest[1]
        highest = [other, charge] if source == (1, 1) else [charge, other]
    return [lowered(action, with_sign_rule(vector)) for vector in highest]


def with_sign_rule(vector):
    leading = np.tensordot(vector[:8], T, 1).ravel()
    return vector * np.sign(leading[abs(leading) > 1e-8][0]) / np.linalg.norm(vector)


def lowered(action, highest):
    """Gram-Schmidt on lowered states: the same steps give the same basis in every copy."""
    basis = [highest]
    for state in basis:
        for vector in (action[1, 0] @ state, action[2, 1] @ state):
            for _ in range(2):
                vector = vector - np.transpose(basis) @ (basis @ vector)
            if np.linalg.norm(vector) > 1e-6:
                basis.append(vector / np.linalg.norm(vector))
    return np.transpose(basis).reshape(-1, 8, len(basis))


def path_tensors(block, copies):
    return np.array(
        [
            np.tensordot(copies(block.left, middle)[i], copies(middle, block.right)[j], 1)
            for middle, i, j in block.paths
        ]
    )


def test_blocks_equal_those_of_explicit_matrices_signs_included(store):
    blocks = exchange_blocks(store, 2)
    assert len(blocks) == 46
    for block in blocks:
        paths = path_tensors(block, vertices)
        assert_close(np.tensordot(block.matrix, paths, 1), paths.swapaxes(2, 3))


def test_stored_tensors_obey_the_defining_equation_in_every_component(store):
    for block in exchange_blocks(store, 2):
        paths = path_tensors(block, lambda *ends: clebsch_gordan(store, *ends).array)
        assert_close(np.tensordot(block.matrix, paths, 1), paths.swapaxes(2, 3))


def test_gluon_states_and_their_weights(store):
    tensor = clebsch_gordan(store, "8", "27")
    assert_close(tensor.gluon_matrices, T)
    for cartan, weights in zip(
        (E[0, 0] - E[1, 1], E[1, 1] - E[2, 2]), tensor.weights[1].T, strict=True
    ):
        assert_close(cartan @ T - T @ cartan, weights[:, None, None] * T)


def test_the_first_vertex_is_the_identity(store):
    assert_close(clebsch_gordan(store, "1", "8").array, [[np.eye(8)]])


def test_the_singlet_vertex_is_the_trace_form(store):
    trace_form = np.einsum("aij,bji->ab", T, T)
    assert_close(clebsch_gordan(store, "8", "1").array[0, :, :, 0], trace_form / np.sqrt(8))


def test_the_octet_vertices_are_the_anticommutator_and_the_bracket(store):
    d, f = clebsch_gordan(store, "8", "8").array
    assert_close(d, (PRODUCT + PRODUCT.swapaxes(0, 1)) * np.sqrt(3 / 10))
    assert_close(f, -(PRODUCT - PRODUCT.swapaxes(0, 1)) / np.sqrt(6))


@pytest.mark.parametrize("irrep", [(3, 0), (0, 3), (2, 2), (4, 1), (1, 4), (3, 3)])
def test_copy_zero_is_the_action_of_the_generators(store, irrep):
    p, q = irrep
    casimir = 2 * (p * p + q * q + p * q + 3 * p + 3 * q) / 3
    action = np.sqrt(casimir) * clebsch_gordan(store, irrep, irrep).array[0].transpose(1, 2, 0)
    products = action[:, None] @ action[None, :]
    brackets = np.tensordot(PRODUCT - PRODUCT.swapaxes(0, 1), action, 1)
    assert_close(products - products.swapaxes(0, 1), brackets)
    e21, e32 = action[4], -action[6]
    assert e21.min() == e32.min() == 0
