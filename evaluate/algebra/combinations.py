"""Tensors that are any sums of flows: their color sum, correlations and completion."""

from functools import partial
from itertools import combinations
from math import factorial, inf
from typing import Protocol

import numpy as np

from colorsum.evaluate.algebra.batches import RowFunction, rows_fitting
from colorsum.evaluate.algebra.calculation import GivenCalculation
from colorsum.evaluate.algebra.placement import Placement, Share, for_color_sums, linear_map
from colorsum.evaluate.algebra.sums import NAME, ColorSum, TreeSum
from colorsum.evaluate.call.planning import MOST_LANES
from colorsum.evaluate.contraction.correlations import CorrelationContraction
from colorsum.evaluate.contraction.dense import DenseContraction
from colorsum.evaluate.contraction.flows import buffer_flows
from colorsum.evaluate.contraction.loading import (
    Colors,
    OneChain,
    SeveralChains,
    flow_contraction,
    load_contraction,
)
from colorsum.evaluate.contraction.squares import KeptAmplitudes
from colorsum.evaluate.contraction.transform import Transform
from colorsum.tables.bases import ADJOINT, OPEN_CHAIN, TRACE, transform_name
from colorsum.tables.color.expansions import Expansion
from colorsum.tables.color.flows import MAX_LINES, ColorLines, complete_flows, place_finder
from colorsum.tables.color.legs import MAX_PARTONS, Legs
from colorsum.tables.color.permutations import insertion_rank
from colorsum.tables.runtime.memory import require_memory
from colorsum.tables.runtime.progress import announce
from colorsum.tables.store import TableStore

# Of planning, for each line of each flow that is reached, and for each of its pairs of legs.
_SPREAD_BYTES, _SPREAD_SECONDS = 16, 2e-7
_PAIR_BYTES, _PAIR_SECONDS = 18, 4e-7
# A dense product may take this many counts of loops to set up, or this many for each number of the
# transform that it replaces.
_FREE_LOOP_COUNTS, _LOOP_COUNTS_PER_NUMBER = 2**27, 200


class KnownMatrix(Protocol):
    """The color matrix of the tensors' real parts, without their scales."""

    @property
    def loop_counts(self) -> int:
        """What it takes to make."""

    def at(self, nc: int) -> np.ndarray: ...


def tree_colors(color_lines: ColorLines, is_adjoint: bool) -> Colors | None:
    """The tree basis of these lines, if it has tables."""
    pairs, gluons = len(color_lines.quarks), len(color_lines.gluons)
    if pairs > 1:
        is_served = len(color_lines) <= MAX_LINES and len(color_lines) + pairs <= MAX_PARTONS
        return SeveralChains(pairs, gluons) if is_served else None
    basis = OPEN_CHAIN if pairs else ADJOINT if is_adjoint else TRACE
    is_served = basis.degree(gluons) >= 2 and gluons <= basis.max_gluons
    return OneChain(basis, gluons) if is_served else None


def combined_sum(
    tensors: Expansion, nc: int, store: TableStore, matrix: KnownMatrix | None
) -> ColorSum:
    """By the plan of a tree basis if the tensors lie in one, and else by that of all flows."""
    tree, color_line_count = _tree_of(tensors), len(tensors.color_lines)
    size = (
        tree.transformed_size
        if tree
        else factorial(color_line_count)
        if 0 < color_line_count <= MAX_LINES
        else inf
    )
    if matrix and matrix.loop_counts > _FREE_LOOP_COUNTS + _LOOP_COUNTS_PER_NUMBER * size:
        matrix = None
    if tree and (matrix is None or tree.size < 2 * tensors.length):
        return TreeSum(tree, load_contraction(tree, True, nc, store), _into(tree, tensors, nc))
    if matrix is None and size == inf:
        raise ValueError(
            f"the color sum of a long list that is not of trees serves up to {MAX_LINES} gluons "
            f"and quark lines together, not {color_line_count}"
        )
    return _CombinedSum(tensors, nc, store, matrix, size)


class _CombinedSum(ColorSum):
    def __init__(
        self,
        tensors: Expansion,
        nc: int,
        store: TableStore,
        matrix: KnownMatrix | None,
        size: float,
    ) -> None:
        """The transform has `size` numbers."""
        super().__init__(
            tensors.length, tensors.in_real_parts().length ** 2 / size if matrix else inf
        )
        self._tensors, self._nc, self._store, self._matrix = tensors, nc, store, matrix

    def _planned(self, is_dense: bool) -> GivenCalculation:
        tensors, nc, store = self._tensors, self._nc, self._store
        if is_dense and self._matrix:
            return self._dense(self._matrix.at(nc))
        if tree := _tree_of(tensors):
            placement = _into(tree, tensors, nc)
            return GivenCalculation(NAME, placement, load_contraction(tree, True, nc, store))
        _prepare_for(NAME, tensors)
        contraction = flow_contraction(tensors.flows, len(tensors.color_lines.quarks), nc, store)
        return GivenCalculation(NAME, _into_own_flows(tensors, nc), contraction)

    def _dense(self, matrix: np.ndarray) -> GivenCalculation:
        """Each scale is real or imaginary."""
        self._tensors.require_floats(self._nc)
        scales = np.array(list(map(complex, self._tensors.in_real_parts().every_scale())))
        contraction, size = DenseContraction(matrix, scales.real + scales.imag), len(matrix)
        shares = Share(np.arange(size) * self.length // size, contraction.places)
        placement = for_color_sums(shares, np.where(scales.imag, 1j, 1), self.length, size)
        return GivenCalculation(NAME, placement, contraction)


class FlowCorrelations(RowFunction):
    dtype = float

    def __init__(self, tensors: Expansion, legs: Legs, nc: int, store: TableStore) -> None:
        color_lines, name = tensors.color_lines, "the correlations"
        strands = color_lines.quarks + color_lines.antiquarks + color_lines.gluons
        pairs = list(combinations(range(len(strands)), 2))
        _prepare_for(name, tensors, len(pairs))
        transform = Transform(store.section(transform_name(len(color_lines))))
        self._contraction = CorrelationContraction(
            transform, tensors.flows, len(color_lines.quarks), nc, pairs
        )
        self._calculation = GivenCalculation(name, _into_own_flows(tensors, nc), self._contraction)
        self._membership, self.shape = legs.membership(strands), (len(legs.irreps),) * 2
        self.rows_at_once = _whole_groups(max(tensors.length, len(legs.irreps) ** 2))

    def of_rows(self, *rows: np.ndarray) -> np.ndarray:
        of_strands = self._contraction.matrices(self._calculation.run(rows[0]))
        return self._membership @ of_strands @ self._membership.T


class Completion(RowFunction):
    """The coefficients in the complete basis."""

    def __init__(self, tensors: Expansion, nc: int) -> None:
        complete = complete_flows(len(tensors.color_lines.quarks), len(tensors.color_lines.gluons))
        shares = Share(tensors.tensors, place_finder(complete)(tensors.flows)[tensors.flow_numbers])
        placement = linear_map(shares, tensors.factors_at(nc), tensors.length, len(complete))
        kept_amplitudes = KeptAmplitudes(len(complete))
        self._calculation = GivenCalculation("the complete basis", placement, kept_amplitudes)
        self.shape = (len(complete),)
        self.rows_at_once = _whole_groups(max(tensors.length, len(complete)))

    def of_rows(self, *rows: np.ndarray) -> np.ndarray:
        return self._calculation.run(rows[0]).view(complex)


def _whole_groups(numbers_per_row: int) -> int:
    return MOST_LANES * rows_fitting(MOST_LANES * numbers_per_row)


def _into_own_flows(tensors: Expansion, nc: int) -> Placement:
    shares = Share(tensors.tensors, tensors.flow_numbers)
    return for_color_sums(shares, tensors.factors_at(nc), tensors.length, len(tensors.flows))


def _into(tree: Colors, tensors: Expansion, nc: int) -> Placement:
    places = _places_in(tree, tensors)[tensors.flow_numbers]
    counts = places >= 0
    shares = Share(tensors.tensors[counts], places[counts])
    return for_color_sums(shares, tensors.factors_at(nc)[counts], tensors.length, tree.size)


def _prepare_for(name: str, tensors: Expansion, dipoles: int = 0) -> None:
    flows, gluons = len(tensors.flows), len(tensors.color_lines.gluons)
    moves = gluons * min(flows * 2**gluons, factorial(len(tensors.color_lines)))
    needed = _SPREAD_BYTES * moves + _PAIR_BYTES * dipoles * flows
    require_memory(needed, f"{name} of {tensors.length:,} tensors")
    announce(f"planning {name}", _SPREAD_SECONDS * moves + _PAIR_SECONDS * dipoles * flows)


def _tree_of(tensors: Expansion) -> Colors | None:
    flows, tree = tensors.flows, tree_colors(tensors.color_lines, tensors.is_adjoint)
    if tree is None or tensors.is_adjoint:
        return tree
    if len(flows) > tree.size:
        return None
    # Without a further trace, every line leads on to an antiquark, or else to the first gluon.
    goals, ends = max(len(tensors.color_lines.quarks), 1), flows
    for _ in range(len(tensors.color_lines) - goals):
        ends = np.where(ends < goals, ends, np.take_along_axis(flows, ends, axis=1))
    return tree if (ends < goals).all() else None


def _places_in(tree: Colors, tensors: Expansion) -> np.ndarray:
    """Of each flow in the tree's buffer; -1 for a trace that follows from the others."""
    flows, color_line_count = tensors.flows, len(tensors.color_lines)
    if isinstance(tree, SeveralChains):
        return place_finder(buffer_flows(tree.quark_line_count, tree.gluons))(flows).astype(int)
    if not tensors.is_adjoint:
        return _orderings_after(flows, 0, [0])
    # The chain from a to z has the coefficient of the trace (a, ..., z). Any two gluons may be
    # these ends, and those of the caller's own chains give the fewest shares.
    uses = np.bincount(tensors.flow_numbers, minlength=len(flows))
    count_ends = partial(np.bincount, weights=uses, minlength=color_line_count)
    shares = np.array([count_ends(ends) for ends in flows.T]) + np.diag([inf] * color_line_count)
    last, first = map(int, np.unravel_index(shares.argmin(), shares.shape))
    places, is_chain = np.full(len(flows), -1), flows[:, last] == first
    places[is_chain] = _orderings_after(flows[is_chain], first, [first, last])
    return places


def _orderings_after(flows: np.ndarray, start: int, fixed: list[int]) -> np.ndarray:
    """The place in the transform of the word of the other lines, as they follow `start`."""
    every, word = np.arange(len(flows)), [np.full(len(flows), start, np.uint8)]
    permuted = np.delete(np.arange(flows.shape[1]), fixed)
    for _ in permuted:
        word.append(flows[every, word[-1]])
    return insertion_rank(np.searchsorted(permuted, word[1:]).astype(np.uint8).T)
