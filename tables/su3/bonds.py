"""A product of chains and traces whose legs stand in order, as a sum of paths.

The *bond* after a leg says what is still open there. Along a chain, the quark and the gluons so
far form a triplet. Within a trace they form a matrix, which is a singlet and an octet, and within
a chain of F an octet. So each leg multiplies by a few vertices, which its two bonds determine.
"""

from fractions import Fraction

from colorsum.tables.su3.irreps import OCTET, SINGLET, TRIPLET, SU3Irrep

BONDS = CLOSED, IN_CHAIN, IN_TRACE, IN_ADJOINT = range(4)

#: Source, target and copy.
Vertex = tuple[SU3Irrep, SU3Irrep, int]

_OPENING, _CLOSING = (SINGLET, OCTET, 0), (OCTET, SINGLET, 0)
_D, _F = (OCTET, OCTET, 0), (OCTET, OCTET, 1)
_SQUARES: dict[tuple[int, int], dict[Vertex, str]] = {
    (CLOSED, IN_CHAIN): {(SINGLET, TRIPLET, 0): "3"},
    (IN_CHAIN, IN_CHAIN): {(TRIPLET, TRIPLET, 0): "8/3"},
    (IN_CHAIN, CLOSED): {(TRIPLET, SINGLET, 0): "1"},
    (CLOSED, IN_TRACE): {_OPENING: "3"},
    # Multiplying by t[a] acts so on the matrices 1 / sqrt(3) and t[b].
    (IN_TRACE, IN_TRACE): {_OPENING: "1/3", _CLOSING: "8/3", _D: "5/6", _F: "-3/2"},
    (IN_TRACE, CLOSED): {_CLOSING: "8/3"},
    (CLOSED, IN_ADJOINT): {_OPENING: "3"},
    (IN_ADJOINT, IN_ADJOINT): {_F: "-6"},
    (IN_ADJOINT, CLOSED): {_CLOSING: "8/3"},
}


def vertex_squares(before: int, after: int, beside_quarks: bool) -> dict[Vertex, Fraction]:
    """x * |x| for the factor x of each vertex of a leg between two bonds.

    On a quark the stored gluon matrices act transposed, which changes the sign of f.
    """
    return {
        vertex: -Fraction(square) if beside_quarks and vertex == _F else Fraction(square)
        for vertex, square in _SQUARES[before, after].items()
    }
