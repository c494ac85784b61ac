"""The tables with quarks against explicit 3 x 3 matrices, and the rules in docs/su3.md."""

from functools import cache

import numpy as np
import pytest

import colorsum

E = np.eye(9).reshape(3, 3, 3, 3)  # E[i, j] has a single 1, in row i and column j
PARTONS = ["3", "3bar", "8"]
SOURCES = ["1", "3", "3bar", "6", "6bar", "8", "10", "15", "15bar", "15'", "24"]


def assert_close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=1e-12)


@pytest.fixture(scope="module")
def tables():
    return colorsum.open_tables()


def states_of(tables, parton):
    return tables.clebsch_gordan(1, parton, parton).parton_states


@cache
def generators(tables, p, q):
    """E[i, j] in an irrep: on columns, rows and matrices, and else cut out of a product."""
    if p + q == 0:
        return np.zeros((3, 3, 1, 1))
    if (p, q) in [(1, 0), (0, 1), (1, 1)]:
        states = states_of(tables, (p, q))
        if p == q:
            moved = E[:, :, None] @ states - states @ E[:, :, None]
            return np.einsum("bxy,ijaxy->ijba", states, moved)
        return states @ (E if p else -E.swapaxes(2, 3)) @ states.T
    source, parton = ((p - 1, q), (1, 0)) if p else ((0, q - 1), (0, 1))
    (embedding,) = tables.clebsch_gordan(source, (p, q), parton).array
    embedding = embedding.reshape(-1, embedding.shape[-1])
    return embedding.T @ on_product(tables, source, parton) @ embedding


def on_product(tables, source, parton):
    first, second = generators(tables, *source), generators(tables, *parton)
    return np.kron(first, np.eye(second.shape[-1])) + np.kron(np.eye(first.shape[-1]), second)


@pytest.mark.parametrize("parton", PARTONS)
def test_vertices_are_complete_covariant_isometries_with_the_written_sign(tables, parton):
    for source in SOURCES:
        columns = []
        for target in tables.decompose(source, parton):
            tensor = tables.clebsch_gordan(source, target, parton)
            action = on_product(tables, tensor.source, tensor.parton)
            for copy in tensor.array:
                columns.append(embedding := copy.reshape(-1, target.dimension))
                moved = action @ embedding - embedding @ generators(tables, *target)
                assert_close(
                    moved - np.einsum("kkxy->xy", moved) * np.eye(3)[..., None, None] / 3, 0
                )
                leading = np.tensordot(copy[0, :, 0], tensor.parton_states, 1).ravel()
                assert leading[abs(leading) > 1e-9][0] > 0
        whole = np.hstack(columns)
        assert_close(whole @ whole.T, np.eye(len(whole)))
        assert whole.shape[0] == whole.shape[1]


def test_stored_tensors_obey_the_defining_equation_of_every_block(tables):
    vertex = cache(lambda *arguments: tables.clebsch_gordan(*arguments).array)

    def tensors(block, paths, first, second):
        return np.array(
            [
                np.tensordot(vertex(block.left, m, first)[i], vertex(m, block.right, second)[j], 1)
                for m, i, j in paths
            ]
        )

    blocks = tables.exchange_blocks(1, quarks=True)
    assert len({(block.left, block.partons) for block in blocks}) == 4 * 9
    for block in blocks:
        before = tensors(block, block.paths, *block.partons)
        after = tensors(block, block.exchanged_paths, *block.partons[::-1])
        assert_close(np.tensordot(block.matrix, after, 1), before.swapaxes(2, 3))


def test_the_vertices_that_the_manual_writes_out(tables):
    def vertex(source, target, parton):
        return tables.clebsch_gordan(source, target, parton).array[0]

    t, rows = states_of(tables, 8), states_of(tables, "3bar")
    assert_close(states_of(tables, 3), np.eye(3))
    assert_close(rows, [[0, 0, 1], [0, -1, 0], [1, 0, 0]])
    assert_close(vertex(3, 3, 8), t.transpose(2, 0, 1) * np.sqrt(3 / 8))
    assert_close(vertex(3, 1, "3bar")[:, :, 0], rows.T / np.sqrt(3))
    assert_close(vertex(3, 8, "3bar"), np.einsum("cij,bj->ibc", t, rows))
