"""The states of an irrep, and what those of a parton stand for."""

import numpy as np

from colorsum.tables.su3.irreps import ANTITRIPLET, OCTET, TRIPLET, SU3Irrep

Pattern = tuple[int, int, int]


def irrep_states(irrep: SU3Irrep) -> list[Pattern]:
    """The Gelfand-Tsetlin patterns (m12, m22, m11) below the top row (p + q, q, 0), descending.

    The first is the highest weight.
    """
    p, q = irrep
    return [
        (m12, m22, m11)
        for m12 in range(p + q, q - 1, -1)
        for m22 in range(q, -1, -1)
        for m11 in range(m12, m22 - 1, -1)
    ]


def state_weight(irrep: SU3Irrep, state: Pattern) -> tuple[int, int]:
    """The eigenvalues of E11 - E22 and E22 - E33."""
    m12, m22, m11 = state
    first, second, third = m11, m12 + m22 - m11, irrep.p + 2 * irrep.q - m12 - m22
    return first - second, second - third


# The matrices that the states of the octet stand for, up to positive factors.
_GLUON_MATRICES = (
    ((0, 0, 1), (0, 0, 0), (0, 0, 0)),
    ((0, 0, 0), (0, 0, 1), (0, 0, 0)),
    ((0, -1, 0), (0, 0, 0), (0, 0, 0)),
    ((1, 0, 0), (0, -1, 0), (0, 0, 0)),
    ((0, 0, 0), (1, 0, 0), (0, 0, 0)),
    ((-1, 0, 0), (0, -1, 0), (0, 0, 2)),
    ((0, 0, 0), (0, 0, 0), (0, -1, 0)),
    ((0, 0, 0), (0, 0, 0), (1, 0, 0)),
)

# The same for every parton, flattened: a quark is a column, and an antiquark a row.
DIRECTIONS: dict[SU3Irrep, tuple[tuple[int, ...], ...]] = {
    TRIPLET: ((1, 0, 0), (0, 1, 0), (0, 0, 1)),
    ANTITRIPLET: ((0, 0, 1), (0, -1, 0), (1, 0, 0)),
    OCTET: tuple(sum(matrix, ()) for matrix in _GLUON_MATRICES),
}


def parton_states(parton: SU3Irrep) -> np.ndarray:
    """The orthonormal real vector that each state stands for; for a gluon, a traceless matrix."""
    directions = np.array(DIRECTIONS[parton], float)
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    return directions.reshape(8, 3, 3) if parton == OCTET else directions
