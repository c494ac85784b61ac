"""The Fourier color sum: an FFT on S_m, then one contraction per Young diagram.

The transform is real and linear, so it always runs on full vectors. With one lane, several
cosets or several columns of the one point fill a vector in place of several points.
"""

from collections.abc import Sequence
from itertools import groupby, product
from math import factorial
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.contraction.flows import NO_SPREAD, FlowSpread, spread_amplitudes
from colorsum.evaluate.contraction.forms import DIAGONAL, PANEL, FormOnColumn, Forms, add_product
from colorsum.evaluate.contraction.transform import (
    CYCLES_PER_STEP,
    Rotations,
    SplitTransform,
    Transform,
    rotate,
)
from colorsum.evaluate.vector.jit import inline, stage
from colorsum.evaluate.vector.lanes import SINGLE, Lanes, zero_like
from colorsum.evaluate.vector.machine import Machine
from colorsum.evaluate.vector.records import Column, Pile, rows_as_records, signed, span, unsigned
from colorsum.evaluate.vector.views import View, complex_view, real_view, shifted
from colorsum.evaluate.workspace import ContractionStage, Phase, Workspace, has_weight
from colorsum.tables.runtime.kept import kept

_CYCLES_PER_PIECE, _MOST_PIECES = 2e6, 512
_NO_SELECTIONS = np.zeros((0, 0), np.uint32)


class Tile(NamedTuple):
    """Columns of one shape that fill a vector, from every coset, and what is done with them."""

    #: Where they start in the order of columns.
    start: Column
    rows: Column
    columns: Column
    first_run: Column
    end_run: Column
    first_product: Column
    end_product: Column


class Levels(NamedTuple):
    """A transform's instructions. The cosets and the tiles are cut into pieces, a step each."""

    lower: Rotations
    #: The places of a transformed coset, column after column.
    order: np.ndarray
    cosets: int
    coset_bounds: np.ndarray
    upper: Rotations
    tiles: np.ndarray
    tile_bounds: np.ndarray


def plan_levels(
    transform: Transform,
    split: SplitTransform,
    functions: int,
    per_vector: int,
    products: dict[int, tuple[int, int, float]],
) -> tuple[Levels, Phase, Phase]:
    """`products` has the range and the cost of what follows the upper levels of each shape."""
    cosets, sizes = functions * split.cosets, {s: len(rows) for s, rows in split.columns}
    steps = [
        of_shape.repeated(functions, split.cosets * sizes[s])
        for s, (of_shape, _) in split.upper.items()
    ]
    upper, starts = transform.rotations(steps)
    tiles: list[Tile] = []
    costs, start, number = [], 0, {shape: index for index, shape in enumerate(split.upper)}
    for index, (shape, rows) in enumerate(split.columns):
        if index and shape == split.columns[index - 1][0] and tiles[-1].columns < per_vector:
            tiles[-1] = tiles[-1]._replace(columns=tiles[-1].columns + 1)
        else:
            of_shape, (first, end, cost) = number[shape], products[shape]
            tiles.append(
                Tile(start, len(rows), 1, starts[of_shape], starts[of_shape + 1], first, end)
            )
            costs.append(CYCLES_PER_STEP * len(steps[of_shape].run) + 6 * cosets * len(rows) + cost)
        start += len(rows)
    lower_costs = [CYCLES_PER_STEP * len(split.lower.run)] * len(range(0, cosets, per_vector))
    levels = Levels(
        lower=transform.rotations([split.lower])[0],
        order=np.concatenate([rows for _, rows in split.columns]).astype(np.uint32),
        cosets=cosets,
        coset_bounds=np.minimum(per_vector * _pieces(lower_costs), cosets),
        upper=upper,
        tiles=rows_as_records(Tile, tiles),
        tile_bounds=_pieces(costs),
    )
    below = Phase(len(levels.coset_bounds) - 1, sum(lower_costs), parallel=True)
    return levels, below, Phase(len(levels.tile_bounds) - 1, sum(costs), parallel=True)


def _pieces(costs: Sequence[float]) -> np.ndarray:
    done = np.cumsum(costs)
    count = min(_MOST_PIECES, 1 + int(done[-1] / _CYCLES_PER_PIECE))
    inner = np.searchsorted(done, done[-1] * np.arange(1, count) / count)
    return np.unique([0, *inner, len(costs)])


class FourierContraction:
    """The color sum in Sec. IV, Eq. (13) of the paper.

    It applies `forms` to the transforms of several functions on S_m, which `spread` may make.
    With `selections[selection, place]` of the amplitudes, it does so for each of those in turn.
    """

    groups, has_single_lane = 1, True

    def __init__(
        self,
        transform: Transform,
        forms: Forms,
        functions: int = 1,
        spread: FlowSpread = NO_SPREAD,
        most_rows: int | None = None,
        selections: np.ndarray = _NO_SELECTIONS,
    ) -> None:
        self.transform, self.forms, self._selections = transform, forms, selections
        self._turns = max(1, len(selections))
        self.outputs = self._turns * forms.outputs
        self._functions, self._spread, self._most_rows = functions, spread, most_rows

    def prepare(self, lanes: Lanes, slots: int, size: int, machine: Machine) -> ContractionStage:
        plan, phases = self._plan(lanes, machine.lanes if lanes == SINGLE else lanes)
        levels, width = plan.levels, len(plan.vector)
        largest = max(len(levels.order), levels.cosets * int(levels.tiles["rows"].max()))
        flows = self._spread.powers * self._spread.size + self._selections.shape[1]
        return ContractionStage(
            plan._replace(size=size),
            [phase._replace(cost=phase.cost * width / 8) for phase in phases]
            * (slots * self._turns),
            pieces=phases[-1].steps,
            scratch_doubles=2 * width * (largest + self.outputs),
            flows_doubles=2 * len(lanes) * flows,
        )

    @kept
    def _plan(self, lanes: Lanes, vector: Lanes) -> tuple[Fourier, list[Phase]]:
        forms, split = self.forms, self.transform.split(lanes == SINGLE, self._most_rows)
        places, products, ranges = Pile(np.zeros(0, np.uint32)), list[FormOnColumn](), {}
        # The last panel of a matrix may reach past its rows.
        padding = [] if forms.kind == DIAGONAL else [0] * PANEL
        for shape, (_, results) in split.upper.items():
            first, cost = len(products), 0.0
            starts = split.cosets * self.transform.dimensions[shape] * np.arange(self._functions)
            for top, alike in groupby(sorted(results, key=itemgetter(0)), itemgetter(0)):
                columns = [(starts[:, None] + top_places).ravel() for _, top_places in alike]
                for form, column in product(
                    forms.by_diagram[top - self.transform.first_top], columns
                ):
                    padded = np.append(column[form.rows], padding)
                    where = places.add(padded), len(form.rows), form.first_entry
                    products.append(FormOnColumn(form.output, *where, form.width))
                    cost += 2 * form.multiplications
            ranges[shape] = first, len(products), cost
        per_vector = len(vector) // len(lanes)
        levels, lower, upper = plan_levels(
            self.transform, split, self._functions, per_vector, ranges
        )
        table, every_place = rows_as_records(FormOnColumn, products), places.joined()
        if per_vector == split.cosets == 1:
            every_function = split.lower.repeated(self._functions, len(levels.order))
            together, _ = self.transform.rotations([every_function])
            levels, table, every_place = _in_place(levels, table, every_place, len(padding))
            levels = levels._replace(lower=together, cosets=1, coset_bounds=np.array([0, 1]))
            lower, upper = lower._replace(steps=1), upper._replace(steps=1)
        plan = Fourier(
            lanes,
            vector,
            self._spread,
            self._selections,
            levels,
            forms.kind,
            table,
            every_place,
            forms.entries,
            forms.outputs,
            size=0,
        )
        moved = self._spread.powers * (factorial(self.transform.degree) + len(self._spread.moves))
        moved += self._selections.shape[1]
        return plan, [Phase(1, 6 * moved / per_vector), lower, upper]


def _in_place(
    levels: Levels, products: np.ndarray, places: np.ndarray, padding: int
) -> tuple[Levels, np.ndarray, np.ndarray]:
    """With one coset for each function there are no upper levels, so the columns need no copy: a
    tile of no rows takes all the products, from the transformed values where they lie."""
    moved, pile = [], Pile(places[:0])
    for tile in levels.tiles:
        own_rows = levels.order[tile["start"] :][: tile["rows"]]
        column = (len(levels.order) * np.arange(levels.cosets)[:, None] + own_rows).ravel()
        for output, first, rows, *form in products[
            tile["first_product"] : tile["end_product"]
        ].tolist():
            form_places = column[places[first : first + rows + padding]]
            moved.append(FormOnColumn(output, pile.add(form_places), rows, *form))
    tiles = rows_as_records(Tile, [Tile(0, 0, 0, 0, 0, 0, len(moved))])
    levels = levels._replace(tiles=tiles, tile_bounds=np.array([0, 1]))
    return levels, rows_as_records(FormOnColumn, moved), pile.joined()


class Fourier(NamedTuple):
    """For each slot and selection: a step to make the functions, then the pieces of both kinds."""

    lanes: Lanes
    vector: Lanes
    spread: FlowSpread
    selections: np.ndarray
    levels: Levels
    kind: int
    products: np.ndarray
    places: np.ndarray
    entries: np.ndarray
    #: Of one selection.
    outputs: int
    #: Amplitudes in a slot.
    size: int

    @stage
    def contract(self, work: Workspace, first_step: int, end_step: int) -> int:
        lower = len(self.levels.coset_bounds) - 1
        for step in range(first_step, end_step):
            slot, piece = divmod(step, lower + len(self.levels.tile_bounds))
            slot, turn = divmod(slot, len(self.selections)) if len(self.selections) else (slot, 0)
            if not has_weight(work, slot):
                continue
            values = shifted(complex_view(work.buffer, self.lanes), slot * self.size)
            if self.spread.powers or len(self.selections):
                amplitudes, values = values, complex_view(work.flows, self.lanes)
                if piece == 0 and self.spread.powers:
                    spread_amplitudes(self.spread, amplitudes, values)
                elif piece == 0:
                    for place in span(0, self.selections.shape[1]):
                        values[place] = amplitudes[self.selections[unsigned(turn), place]]
            if piece > lower:
                _contract_columns(self, values, work, slot, turn, piece - lower - 1)
            elif piece > 0:
                _transform_cosets(self, values, work, piece - 1)
        return 0


@inline
def _transform_cosets(plan: Fourier, values: View, work: Workspace, piece: int) -> None:
    """Full vectors are transformed in place. One lane is put into the order of columns."""
    levels, per_vector = plan.levels, len(plan.vector) // len(plan.lanes)
    size, parts = len(levels.order), complex_view(work.scratch, plan.lanes)
    for coset in range(levels.coset_bounds[piece], levels.coset_bounds[piece + 1], per_vector):
        coset_values, count = shifted(values, coset * size), min(per_vector, levels.cosets - coset)
        if per_vector > 1:
            _interleave(coset_values, size, count, parts, per_vector)
        vectors = complex_view(parts if per_vector > 1 else coset_values, plan.vector)
        rotate(vectors, levels.lower, 0, len(levels.lower.runs))
        if per_vector > 1:
            for place in range(size):
                transformed = shifted(parts, levels.order[unsigned(place)] * per_vector)
                for part in range(count):
                    coset_values[part * size + place] = transformed[part]


@inline
def _contract_columns(
    plan: Fourier, values: View, work: Workspace, slot: int, turn: int, piece: int
) -> None:
    levels, per_vector = plan.levels, len(plan.vector) // len(plan.lanes)
    outputs, totals = plan.outputs, complex_view(work.scratch, plan.vector)
    vectors, size = shifted(totals, outputs), len(levels.order)
    parts = complex_view(vectors, plan.lanes)
    for output in range(outputs):
        totals[output] = zero_like(totals[output])
    for index in span(levels.tile_bounds[piece], levels.tile_bounds[piece + 1]):
        tile = levels.tiles[index]
        if tile.first_product == tile.end_product:
            continue
        rows, start = signed(tile.rows), signed(tile.start)
        for coset in range(levels.cosets):
            coset_values, column = (
                shifted(values, coset * size),
                shifted(parts, coset * rows * per_vector),
            )
            if per_vector > 1:
                _interleave(
                    shifted(coset_values, start), rows, signed(tile.columns), column, per_vector
                )
            else:
                for row in range(rows):
                    column[row] = coset_values[levels.order[unsigned(start + row)]]
        rotate(vectors, levels.upper, tile.first_run, tile.end_run)
        columns = vectors if rows else complex_view(values, plan.vector)
        for number in span(tile.first_product, tile.end_product):
            add_product(
                totals, plan.kind, plan.products[number], columns, plan.places, plan.entries
            )
    sums, parts = real_view(work.sums[slot, piece], plan.lanes), complex_view(totals, plan.lanes)
    for output in range(outputs):
        total = zero_like(parts[0])
        for part in range(per_vector):
            total += parts[output * per_vector + part]
        sums[turn * outputs + output] = total.real + total.imag


@inline
def _interleave(values: View, length: int, count: int, parts: View, per_vector: int) -> None:
    """Put `count` consecutive runs of values side by side, and fill the vectors up with zeros."""
    for place in range(length):
        for part in range(per_vector):
            value = values[min(part, count - 1) * length + place]
            parts[place * per_vector + part] = value if part < count else zero_like(value)
