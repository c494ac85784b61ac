"""The Fourier color sum: an FFT on S_m, then one contraction per Young diagram.

The transform is real and linear, so it always runs on full vectors. With one lane, eight
cosets or eight columns of the one point fill a vector in place of eight points.
"""

from collections.abc import Iterator
from math import factorial

import numpy as np

from colorsum.evaluate.contraction.fourier_plan import (
    PANEL,
    Form,
    Transform,
    factored_form,
    plan_fourier,
    triangular_form,
)
from colorsum.evaluate.stages import Work, pieces
from colorsum.evaluate.vector.jit import inline, kernel
from colorsum.evaluate.vector.lanes import (
    FULL_WIDTH,
    WIDE,
    Complex,
    Lanes,
    View,
    complex_view,
    partwise_product,
    real_view,
    shifted,
    zero_like,
)
from colorsum.tables.bases import at_nc
from colorsum.tables.fourier_blocks import symmetric_matrix, triangle_slices
from colorsum.tables.section import Section

_CYCLES_PER_STEP = 2.5
# Cholesky pivots below this share of the largest entry are rounding errors of exact zeros.
_NOISE = 2e-15


class FourierContraction:
    """The color sum at `nc`, or with `nc=None` its coefficient for each of `powers`."""

    def __init__(self, transform: Section, blocks: Section, nc: int | None) -> None:
        self._transform = Transform(transform)
        self._factored = nc is not None
        self.powers: list[int] = blocks["powers"].tolist()
        self.outputs = 1 if self._factored else len(self.powers)
        self._plan = plan = plan_fourier(self._transform, _forms(blocks, nc), len(blocks["shapes"]))

        self._cosets = factorial(self._transform.degree) // len(plan.lower_order)
        _, rows, first_step, end_step, first_product, end_product = plan.columns.T
        self._slots = max(len(plan.lower_order), self._cosets * int(rows.max()))
        _, _, heights, _, counts = plan.products.T
        sizes = np.append(0, np.cumsum(PANEL * counts * (heights - PANEL * (counts - 1) / 2)))
        self.multiplications = float((sizes[end_product] - sizes[first_product]).sum())
        self._lower_cost = _CYCLES_PER_STEP * self._cosets * len(plan.lower_steps)
        self._upper_cost = (
            _CYCLES_PER_STEP * (end_step - first_step).sum() + self.multiplications / 4
        )
        self.cost = float(self._lower_cost + self._upper_cost)
        self._tiles = {
            width: _tiles(plan.columns, FULL_WIDTH // width) for width in (1, FULL_WIDTH)
        }

    def scratch_doubles(self, width: int) -> int:
        return 2 * FULL_WIDTH * (self._slots + self.outputs)

    def contract(self, work: Work, out: np.ndarray) -> None:
        self.transform_cosets(work)
        self.contract_columns(work, out)

    def transform_cosets(self, work: Work) -> None:
        plan, transform = self._plan, self._transform
        if len(plan.lower_steps) == 0:
            return
        vectors = -(-self._cosets * len(work.lanes) // FULL_WIDTH)
        for start, stop in pieces(vectors, self._lower_cost, work):
            _transform_cosets(
                transform.rotations, transform.sizes, plan.lower_steps, plan.lower_order,
                self._cosets, start, stop, work.groups, work.buffer, work.scratch, work.lanes,
            )  # fmt: skip

    def contract_columns(self, work: Work, out: np.ndarray) -> None:
        plan, transform, tiles = self._plan, self._transform, self._tiles[len(work.lanes)]
        for start, stop in pieces(len(tiles), self._upper_cost, work):
            _contract_columns(
                transform.rotations, transform.sizes, tiles[start:stop], plan.upper_steps,
                plan.products, plan.slots, plan.panels, self._factored, self._cosets,
                len(plan.lower_order), work.groups, work.buffer, work.scratch, out, work.lanes,
            )  # fmt: skip


def _forms(blocks: Section, nc: int | None) -> Iterator[list[Form]]:
    dimensions, values = blocks["dimensions"], blocks["values"]
    places = zip(dimensions.tolist(), triangle_slices(dimensions), strict=True)
    if nc is None:
        for dimension, place in places:
            matrices = [symmetric_matrix(power[place], dimension) for power in values]
            yield [triangular_form(matrix, output) for output, matrix in enumerate(matrices)]
    else:
        values = at_nc(blocks["powers"], values, nc)
        noise = _NOISE * values.max()
        for dimension, place in places:
            yield [factored_form(symmetric_matrix(values[place], dimension), noise)]


def _tiles(columns: np.ndarray, per_vector: int) -> np.ndarray:
    """Rows of `columns` that start a vector, with the number of columns of their shape it takes."""
    tiles: list[list[int]] = []
    for column in columns.tolist():
        if tiles and tiles[-1][1:-1] == column[1:] and tiles[-1][-1] < per_vector:
            tiles[-1][-1] += 1
        else:
            tiles.append([*column, 1])
    return np.array(tiles, np.int64)


@kernel
def _transform_cosets(
    rotations: np.ndarray,
    sizes: np.ndarray,
    steps: np.ndarray,
    order: np.ndarray,
    cosets: int,
    first_vector: int,
    end_vector: int,
    groups: int,
    buffer: np.ndarray,
    scratch: np.ndarray,
    lanes: Lanes,
) -> None:
    size, per_vector = len(order), FULL_WIDTH // len(lanes)
    parts = complex_view(scratch, lanes)
    for group in range(groups):
        for vector in range(first_vector, end_vector):
            first = vector * per_vector
            values = shifted(complex_view(buffer, lanes), (group * cosets + first) * size)
            count = min(per_vector, cosets - first)
            _interleave(values, size, count, parts, per_vector)
            _rotate_all(complex_view(scratch, WIDE), steps, rotations, sizes)
            for place in range(size):
                for part in range(count):
                    values[part * size + place] = parts[order[place] * per_vector + part]


@kernel
def _contract_columns(
    rotations: np.ndarray,
    sizes: np.ndarray,
    tiles: np.ndarray,
    steps: np.ndarray,
    products: np.ndarray,
    slots: np.ndarray,
    panels: np.ndarray,
    factored: bool,
    cosets: int,
    coset_size: int,
    groups: int,
    buffer: np.ndarray,
    scratch: np.ndarray,
    out: np.ndarray,
    lanes: Lanes,
) -> None:
    per_vector, outputs = FULL_WIDTH // len(lanes), out.shape[1]
    totals, total_parts = complex_view(scratch, WIDE), complex_view(scratch, lanes)
    vectors, parts = shifted(totals, outputs), shifted(total_parts, outputs * per_vector)
    for group in range(groups):
        for output in range(outputs):
            totals[output] = zero_like(totals[output])
        for tile in tiles:
            start, rows, count = tile[0], tile[1], tile[6]
            for coset in range(cosets):
                first = (group * cosets + coset) * coset_size + start
                values = shifted(complex_view(buffer, lanes), first)
                target = shifted(parts, coset * rows * per_vector)
                _interleave(values, rows, count, target, per_vector)
            _rotate_all(vectors, steps[tile[2] : tile[3]], rotations, sizes)
            for product in products[tile[4] : tile[5]]:
                column, form = slots[product[1] :], panels[product[3] :]
                totals[product[0]] += _quadratic_form(
                    vectors, column, product[2], form, product[4], factored
                )
        sums = shifted(real_view(out, lanes), group * outputs)
        for part in range(outputs * per_vector):
            sums[part // per_vector] += total_parts[part].real + total_parts[part].imag


@inline
def _interleave(values: View, length: int, count: int, parts: View, per_vector: int) -> None:
    """Put `count` consecutive runs of values side by side, and fill the vectors up with zeros."""
    for place in range(length):
        for part in range(per_vector):
            value = values[min(part, count - 1) * length + place]
            parts[place * per_vector + part] = value if part < count else zero_like(value)


@inline
def _rotate_all(vectors: View, steps: np.ndarray, rotations: np.ndarray, sizes: np.ndarray) -> None:
    for step in steps:
        rotation, size = rotations[step[0]], sizes[step[0]]
        # A constant size lets the compiler unroll the rotation.
        if size == 3:
            _rotate(vectors, step, rotation, 3)
        elif size == 2:
            _rotate(vectors, step, rotation, 2)
        elif size == 4:
            _rotate(vectors, step, rotation, 4)
        else:
            _rotate(vectors, step, rotation, 5)


@inline
def _rotate(vectors: View, step: np.ndarray, rotation: np.ndarray, size: int) -> None:
    slots = (step[1], step[2], step[3], step[4], step[5])
    x = (
        vectors[slots[0]],
        vectors[slots[1]],
        vectors[slots[2]],
        vectors[slots[3]],
        vectors[slots[4]],
    )
    for row in range(size):
        total = rotation[row, 0] * x[0] + rotation[row, 1] * x[1]
        if size > 2:
            total += rotation[row, 2] * x[2]
        if size > 3:
            total += rotation[row, 3] * x[3]
        if size > 4:
            total += rotation[row, 4] * x[4]
        vectors[slots[row]] = total


@inline
def _quadratic_form(
    vectors: View, slots: np.ndarray, rows: int, form: np.ndarray, panels: int, factored: bool
) -> Complex:
    """With y = M^T x: y . y if M is a factor of the block, and else x . y."""
    total = zero_like(vectors[0])
    entry = np.uint64(0)
    for first in range(0, PANEL * panels, PANEL):
        y0 = y1 = y2 = y3 = zero_like(total)
        for row in range(np.uint64(first), np.uint64(rows)):
            x = vectors[slots[row]]
            y0, y1 = y0 + form[entry, 0] * x, y1 + form[entry, 1] * x
            y2, y3 = y2 + form[entry, 2] * x, y3 + form[entry, 3] * x
            entry += np.uint64(1)
        if factored:
            x0, x1, x2, x3 = y0, y1, y2, y3
        else:
            x0, x1 = vectors[slots[first]], vectors[slots[first + 1]]
            x2, x3 = vectors[slots[first + 2]], vectors[slots[first + 3]]
        total += partwise_product(x0, y0) + partwise_product(x1, y1)
        total += partwise_product(x2, y2) + partwise_product(x3, y3)
    return total
