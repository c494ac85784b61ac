"""Color correlations <M| Ti . Tj |M> of any pairs, from one transform and its inverse.

Scaling each Fourier block of the traceless flows A and transforming back gives B, the color
matrix times A. On flows, Ti . Tj is a few reconnections (`tables/color/flows.py`), so a pair is
a few sparse dot products of A with B.
"""

from collections.abc import Iterator, Sequence
from itertools import starmap, zip_longest
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.contraction.flows import (
    FlowSpread,
    eigenvalue_at,
    plan_spread,
    spread_amplitudes,
)
from colorsum.evaluate.contraction.fourier import Levels, plan_levels
from colorsum.evaluate.contraction.transform import Rotations, Transform, rotate
from colorsum.evaluate.vector.jit import inline, stage
from colorsum.evaluate.vector.lanes import Complex, Lanes, partwise_product, zero_like
from colorsum.evaluate.vector.machine import Machine
from colorsum.evaluate.vector.records import (
    Column,
    Pile,
    record_type,
    records,
    signed,
    span,
    unsigned,
)
from colorsum.evaluate.vector.views import View, complex_view, real_view, shifted
from colorsum.evaluate.workspace import ContractionStage, Phase, Workspace, has_weight
from colorsum.tables.color.flows import ColorLines
from colorsum.tables.color.permutations import insertion_rank
from colorsum.tables.runtime.kept import kept


class Term(NamedTuple):
    """An amplitude meets B at one place, less B at another."""

    plus: Column
    minus: Column


class CorrelationContraction:
    """Correlations from the convolution A * h of Sec. IV, Eq. (10) of the paper, on color flows.

    Output 0 is the color sum, and the others are the sparse sums that `matrices` combines.

    Legs are numbered as in `ColorLines.in_order`.
    """

    groups, has_single_lane = 1, False

    def __init__(
        self,
        transform: Transform,
        flows: np.ndarray,
        quark_lines: int,
        nc: int,
        pairs: Sequence[tuple[int, int]],
    ) -> None:
        """The amplitudes are those of `flows`."""
        self._transform, self._nc, self._pairs = transform, nc, pairs
        color_lines = ColorLines.in_order(quark_lines, flows.shape[1] - quark_lines)
        self._spread = plan_spread(flows, len(color_lines.gluons), nc)
        charges = np.array(
            [color_lines.charge(leg) for leg in range(quark_lines + len(color_lines))]
        )
        terms, self._term_bounds = Pile(np.zeros(0, record_type(Term))), [0]
        for i, j in pairs:
            for term in self._terms(color_lines, flows, i, j):
                terms.add(records(term))
            self._term_bounds.append(terms.length)
        self._every_term, self.outputs = terms.joined(), 1 + len(pairs)
        self._of_the_sum = -np.outer(charges, charges) / (2 * nc)
        np.fill_diagonal(self._of_the_sum, np.where(charges, (nc**2 - 1) / (2 * nc), nc))

    def matrices(self, values: np.ndarray) -> np.ndarray:
        """[point, leg, leg] from [point, output]. Only the diagonal and the pairs are right."""
        matrices, (i, j) = values[:, :1, None] * self._of_the_sum, np.transpose(self._pairs)
        matrices[:, j, i] = matrices[:, i, j] = matrices[:, i, j] + 0.5 * values[:, 1:]
        return matrices

    def _terms(self, color_lines: ColorLines, flows: np.ndarray, i: int, j: int) -> Iterator[Term]:
        """Behind the flows come Nc B for each amplitude's own flow, and then a zero."""
        unchanged, zero = self._spread.size + np.arange(len(flows)), self._spread.size + len(flows)
        plus = map(insertion_rank, color_lines.exchanges(flows, i, j))
        minus = (
            np.where(closes_loop, unchanged, insertion_rank(linked))
            for linked, closes_loop in color_lines.links(flows, i, j)
        )
        return starmap(Term, zip_longest(plus, minus, fillvalue=zero))

    def prepare(self, lanes: Lanes, slots: int, size: int, machine: Machine) -> ContractionStage:
        plan, phases = self._plan(lanes)
        rows = plan.levels.cosets * int(plan.levels.tiles["rows"].max())
        return ContractionStage(
            plan,
            [phase._replace(cost=phase.cost * len(lanes) / 8) for phase in phases] * slots,
            scratch_doubles=2 * len(lanes) * rows,
            flows_doubles=2 * len(lanes) * (self._spread.size + size + 1),
        )

    @kept
    def _plan(self, lanes: Lanes) -> tuple[Correlations, list[Phase]]:
        transform, nc = self._transform, self._nc
        split, scales, ranges = transform.split(False, most_rows=nc), Pile(np.zeros(0)), {}
        for shape, (steps, results) in split.upper.items():
            eigenvalues = np.empty(split.cosets * transform.dimensions[shape])
            for top, places in results:
                eigenvalues[places] = eigenvalue_at(transform.shapes[top], nc)
            ranges[shape] = (
                scales.add(eigenvalues),
                scales.length,
                16.0 * len(steps.run) + 8 * len(eigenvalues),
            )
        levels, lower, upper = plan_levels(transform, split, 1, 1, ranges)
        plan = Correlations(
            lanes,
            self._spread,
            levels,
            scales.joined(),
            transform.rotations([steps for steps, _ in split.upper.values()], inverse=True)[0],
            transform.rotations([split.lower], inverse=True)[0],
            float(nc),
            self._every_term,
            np.array(self._term_bounds),
        )
        spread = Phase(1, 6 * (self._spread.size + len(self._spread.moves)))
        pairs = Phase(len(self._pairs), 12 * len(self._every_term), parallel=True)
        return plan, [spread, lower, upper, lower, Phase(1, 12 * len(self._spread.places)), pairs]


class Correlations(NamedTuple):
    """A tile's range of products is that of its `scales`."""

    lanes: Lanes
    spread: FlowSpread
    levels: Levels
    scales: np.ndarray
    upper_inverse: Rotations
    lower_inverse: Rotations
    nc: float
    #: One or two for each amplitude, pair after pair.
    terms: np.ndarray
    term_bounds: np.ndarray

    @stage
    def contract(self, work: Workspace, first_step: int, end_step: int) -> int:
        levels, flows = self.levels, complex_view(work.flows, self.lanes)
        lower, upper = len(levels.coset_bounds) - 1, len(levels.tile_bounds) - 1
        transforming = 2 * lower + upper
        for step in range(first_step, end_step):
            slot, slot_step = divmod(step, transforming + 1 + len(self.term_bounds))
            if not has_weight(work, slot):
                continue
            amplitudes = shifted(
                complex_view(work.buffer, self.lanes), slot * len(self.spread.places)
            )
            if slot_step == 0:
                spread_amplitudes(self.spread, amplitudes, flows)
            elif lower < slot_step <= lower + upper:
                _scale_columns(
                    self, flows, complex_view(work.scratch, self.lanes), slot_step - lower - 1
                )
            elif slot_step <= transforming:
                forward = slot_step <= lower
                piece = slot_step - 1 if forward else slot_step - 1 - lower - upper
                rotations = levels.lower if forward else self.lower_inverse
                for coset in range(levels.coset_bounds[piece], levels.coset_bounds[piece + 1]):
                    rotate(
                        shifted(flows, coset * len(levels.order)), rotations, 0, len(rotations.runs)
                    )
            else:
                output = slot_step - transforming - 1
                total = (
                    _pair(self, amplitudes, flows, output - 1)
                    if output
                    else _sum(self, amplitudes, flows)
                )
                real_view(work.sums[slot, 0], self.lanes)[output] = total.real + total.imag
        return 0


@inline
def _scale_columns(plan: Correlations, flows: View, vectors: View, piece: int) -> None:
    levels = plan.levels
    for index in span(levels.tile_bounds[piece], levels.tile_bounds[piece + 1]):
        tile = levels.tiles[index]
        rows, order = signed(tile.rows), levels.order[tile.start :]
        for coset in range(levels.cosets):
            coset_flows, column = (
                shifted(flows, coset * len(levels.order)),
                shifted(vectors, coset * rows),
            )
            for row in span(0, rows):
                column[row] = coset_flows[order[row]]
        rotate(vectors, levels.upper, tile.first_run, tile.end_run)
        for place in span(0, levels.cosets * rows):
            vectors[place] *= plan.scales[tile.first_product + place]
        rotate(vectors, plan.upper_inverse, tile.first_run, tile.end_run)
        for coset in range(levels.cosets):
            coset_flows, column = (
                shifted(flows, coset * len(levels.order)),
                shifted(vectors, coset * rows),
            )
            for row in span(0, rows):
                coset_flows[order[row]] = column[row]


@inline
def _sum(plan: Correlations, amplitudes: View, flows: View) -> Complex:
    """The color sum. Also sets what stands behind the flows."""
    behind, total = shifted(flows, plan.spread.size), zero_like(flows[0])
    for index in span(0, len(plan.spread.places)):
        product = flows[plan.spread.places[index]]
        total += partwise_product(amplitudes[index], product)
        behind[index] = plan.nc * product
    behind[len(plan.spread.places)] = zero_like(total)
    return total


@inline
def _pair(plan: Correlations, amplitudes: View, flows: View, pair: int) -> Complex:
    total, size = zero_like(flows[0]), len(plan.spread.places)
    for first in range(plan.term_bounds[pair], plan.term_bounds[pair + 1], size):
        for index in span(0, size):
            term = plan.terms[unsigned(first) + index]
            total += partwise_product(amplitudes[index], flows[term.plus] - flows[term.minus])
    return total
