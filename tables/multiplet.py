"""The layout of the multiplet sections, and of the vectors they plan. See docs/multiplet.md.

Tree amplitudes and currents are even under charge conjugation, so the recursion keeps only the
even combinations of paths. These are the paths of a *folded* fusion graph, in which an irrep and
its conjugate are one node, and a real irrep is two nodes, one for each parity of the path so far.
"""

from functools import cache
from math import sqrt
from typing import NamedTuple

from colorsum.tables.su3 import OCTET, SINGLET, SU3Irrep, add_gluon

MIN_GLUONS, MAX_GLUONS = 4, 11

#: A current has this many complex components per path; the amplitude has one.
COMPONENTS = 4

CLEAR, EXTERNAL, EXTEND, EXCHANGE, JOIN, PROPAGATE, CLOSE = range(7)


class Step(NamedTuple):
    """A row of `steps`: one operation on the vector at `target`, which has `gluons` gluons.

    Vectors are located in complex numbers from the amplitude's start, and sets of legs are bit
    masks. `position` counts the gluons that stand before an exchanged pair, or before a seam;
    for EXTERNAL it is the leg.
    """

    operation: int
    target: int
    gluons: int
    position: int = 0
    head: int = 0
    tail: int = 0
    head_legs: int = 0
    tail_legs: int = 0


def multiplet_name(gluons: int) -> str:
    return f"multiplet/{gluons}"


class VertexLabel(NamedTuple):
    source: SU3Irrep
    target: SU3Irrep
    copy: int

    @property
    def conjugation_sign(self) -> int:
        """Conjugating the three lines gives this sign times the vertex of the conjugate irreps.

        Conjugation maps highest weights to each other, and the leading matrix by the algebra's
        automorphism E12 <-> E23, which negates E13, E31 and the vertices of type d.
        """
        if self.source == self.target:
            even_copy = 1 if self.source == OCTET else 0
            return 1 if self.copy == even_copy else -1
        return -1 if self.target.p - self.source.p == self.target.q - self.source.q else 1


class Node(NamedTuple):
    """A real irrep with parity +1 or -1, or with parity 0 an irrep (p > q) and its conjugate."""

    irrep: SU3Irrep
    parity: int


VACUUM = Node(SINGLET, 1)
ONE_GLUON = Node(OCTET, -1)


class Link(NamedTuple):
    """An edge of the folded graph: a sum of vertices, each with its factor."""

    target: Node
    vertices: tuple[tuple[VertexLabel, float], ...]


@cache
def links(node: Node) -> tuple[Link, ...]:
    """The edges that leave `node`, in the order in which a vector holds its paths.

    Each is a step of the basis vectors in Sec. III, Eq. (7) of the paper, with its conjugate.
    """
    found = []
    for irrep, copies in add_gluon(node.irrep).items():
        for copy in range(copies if irrep.p >= irrep.q else 0):
            vertex = VertexLabel(node.irrep, irrep, copy)
            mirrored = VertexLabel(node.irrep.conjugate, irrep.conjugate, copy)
            sign = vertex.conjugation_sign * (node.parity or 1)
            if irrep.p > irrep.q:
                found.append(Link(Node(irrep, 0), ((vertex, 1), (mirrored, sign))))
            elif node.parity:
                found.append(Link(Node(irrep, sign), ((vertex, 1),)))
            else:
                for parity in (1, -1):
                    halves = (vertex, sqrt(0.5)), (mirrored, parity * sign * sqrt(0.5))
                    found.append(Link(Node(irrep, parity), halves))
    return tuple(found)


@cache
def completions(node: Node, gluons: int) -> int:
    """How many folded paths lead from `node` to the vacuum with this many gluons."""
    if gluons == 0:
        return 1 if node == VACUUM else 0
    return sum(completions(link.target, gluons - 1) for link in links(node))


def vector_size(gluons: int) -> int:
    return completions(VACUUM, gluons)
