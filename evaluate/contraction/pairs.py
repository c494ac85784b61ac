"""<M| Ti . Tk |M> of chosen pairs of partons, each as one quadratic form of the amplitudes."""

import numpy as np

from colorsum.evaluate.contraction.flows import buffer_flows
from colorsum.evaluate.contraction.forms import Forms, stored_matrices, triangular_forms
from colorsum.evaluate.contraction.fourier import FourierContraction
from colorsum.evaluate.contraction.transform import Transform
from colorsum.tables.bases import ADJOINT, at_nc, dipole_name, transform_name
from colorsum.tables.color.flows import ColorLines, overlaps
from colorsum.tables.color.permutations import all_permutations, insertion_rank
from colorsum.tables.runtime.kept import kept
from colorsum.tables.store import TableStore

Pair = tuple[int, int]


@kept
def chain_ends(gluons: int, nc: int, store: TableStore) -> FourierContraction:
    """For the two ends of the adjoint basis. It is the color sum with other blocks."""
    return FourierContraction(*_dipole(gluons, nc, store))


@kept
def trace_pairs(
    gluons: int, pairs: tuple[Pair, ...], has_probe: bool, nc: int, store: TableStore
) -> FourierContraction:
    """An output for each pair of gluons, from the trace amplitudes, whose fixed gluon is the last.

    The adjoint basis with the ends i and k has the amplitudes of the traces (i, sigma, k).
    """
    degree, fixed = ADJOINT.degree(gluons), gluons - 1
    words = all_permutations(degree)
    words = words[np.argsort(insertion_rank(words))]
    selections = np.empty((len(pairs), len(words)), np.uint32)
    for places, (i, k) in zip(selections, pairs, strict=True):
        cycles = np.empty((len(words), gluons), np.uint8)
        cycles[:, 0], cycles[:, -1] = i, k
        cycles[:, 1:-1] = np.delete(np.arange(gluons, dtype=np.uint8), [i, k])[words]
        after_fixed = (cycles == fixed).argmax(axis=1)[:, None] + np.arange(1, gluons)
        places[:] = insertion_rank(np.take_along_axis(cycles, after_fixed % gluons, axis=1))
    contraction = FourierContraction(*_dipole(gluons, nc, store), selections=selections)
    # A row that is alone fills the lanes by relabeling its gluons, which a probe must not be.
    contraction.has_single_lane = not has_probe
    return contraction


@kept
def dense_pair(
    quark_lines: int, gluons: int, pair: Pair, nc: int, store: TableStore
) -> FourierContraction:
    """For a few products of open chains, with legs numbered as in `ColorLines.in_order`.

    No gluon is permuted, so each tensor is a function on S_1, and the matrix is the one block.
    """
    color_lines, flows = ColorLines.in_order(quark_lines, gluons), buffer_flows(quark_lines, gluons)

    def overlap_with(others: np.ndarray) -> np.ndarray:
        powers, coefficients = overlaps(flows, others, quark_lines)
        return at_nc(np.array(powers), coefficients, nc)

    twice = -color_lines.charge(pair[0]) * color_lines.charge(pair[1]) / nc * overlap_with(flows)
    for exchanged in color_lines.exchanges(flows, *pair):
        twice += overlap_with(exchanged)
    for linked, closes_loop in color_lines.links(flows, *pair):
        twice -= np.where(closes_loop, nc, 1) * overlap_with(linked)
    transform = Transform(store.section_or_shipped(transform_name(1)))
    return FourierContraction(transform, triangular_forms([[twice / 2]]), len(flows))


@kept
def _dipole(gluons: int, nc: int, store: TableStore) -> tuple[Transform, Forms]:
    options = f"--gluons {gluons}"
    transform = store.section_or_shipped(transform_name(ADJOINT.degree(gluons)), options)
    blocks = store.section_or_shipped(dipole_name(gluons), options)
    values = at_nc(blocks["powers"], blocks["values"], nc)
    matrices = stored_matrices(blocks, values)
    return Transform(transform), triangular_forms([matrix] for matrix in matrices)
