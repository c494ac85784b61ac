"""The overlap functions h of the paper's section on direct contraction, as polynomials in Nc.

h(pi) is the color sum of the tensor in the reference order, conjugated, times the tensor in
the order pi. A polynomial here is an integer array whose row p multiplies Nc^(top - 2p), with
one column per permutation in lexicographic order.
"""

import numpy as np

from colorsum.precompute.symmetric.adjoint_overlap import adjoint_overlap
from colorsum.tables.bases import ADJOINT, OPEN_CHAIN, TRACE, Basis, at_nc
from colorsum.tables.color.chains import color_flows
from colorsum.tables.color.flows import loop_counts
from colorsum.tables.color.permutations import all_permutations, lexicographic_rank
from colorsum.tables.section import Section


def overlap_section(basis: Basis, gluons: int) -> Section:
    """The function h of Sec. II C, Eq. (6) of the paper, at every ordering."""
    degree = basis.degree(gluons)
    compute = {TRACE: trace_overlap, ADJOINT: adjoint_overlap, OPEN_CHAIN: open_chain_overlap}
    coefficients = compute[basis](degree)
    powers = (degree + 2 if basis == ADJOINT else degree + 1) - 2 * np.arange(len(coefficients))
    arrays = {
        "powers": powers.astype(np.int32),
        "coefficients": coefficients,
        "values": at_nc(powers - powers[-1], coefficients, 3) / 3.0 ** -powers[-1],
    }
    attributes: dict[str, int | str] = {"basis": basis.name, "gluons": gluons, "degree": degree}
    return Section(basis.overlap_name(gluons), arrays, attributes)


def open_chain_overlap(degree: int) -> np.ndarray:
    """For the quark line (T ... T)_ij of Sec. VI of the paper; the top power is degree + 1.

    By the Fierz identity an SU(Nc) gluon is a U(Nc) gluon minus 1/Nc times no gluon at all.
    `projected[j]` is the overlap in which the first j gluons are already SU(Nc) ones.
    """
    projected = [np.ones((1, 1), np.int32)]
    for size in range(1, degree + 1):
        words, shorter = all_permutations(size), projected
        deficit = _loop_deficits(size)
        overlap = (deficit == np.arange(size + 1)[:, None]).astype(np.int32)
        projected = []
        for gluon in range(size):
            if size < degree:
                projected.append(overlap.copy())
            without = words[words != gluon].reshape(len(words), size - 1)
            overlap[1:] -= shorter[gluon][:, lexicographic_rank(without)]
        projected.append(overlap)
    return projected[-1]


def trace_overlap(degree: int) -> np.ndarray:
    """For Tr(T ... T) with one more gluon fixed last; the top power is degree + 1.

    An open chain is a trace whose fixed gluon is a U(Nc) one. Removing that gluon leaves a
    shorter trace, which is rotated to have its own highest gluon last.
    """
    if degree == 0:
        return np.zeros((1, 1), np.int32)
    words = all_permutations(degree)
    after_highest = words.argmax(axis=1).astype(np.uint8)[:, None] + np.arange(1, degree, dtype="B")
    rotated = np.take_along_axis(words, after_highest % degree, axis=1)
    overlap = open_chain_overlap(degree)
    overlap[1:] -= trace_overlap(degree - 1)[:, lexicographic_rank(rotated)]
    return overlap


def _loop_deficits(size: int) -> np.ndarray:
    """Each U(Nc) chain overlaps with that in the reference order as Nc^(size + 1 - 2 deficit)."""
    flows = color_flows(1, size)
    return (size + 1 - loop_counts(flows[:1], flows)[0]) // 2
