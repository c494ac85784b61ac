"""From the stored transform and Fourier blocks to flat instructions for the FFT kernels.

The transform of A(sigma^-1) is built in place. Its *columns*, one per tableau, never mix, and
the color sum contracts each column with the Fourier block of h. The lower levels transform
every coset of a subgroup alike. The upper two or three levels and the contraction then take one
column of that subgroup from all cosets, so what they touch is small.
"""

from collections.abc import Iterator
from math import sqrt
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.vector.jit import kernel
from colorsum.tables.section import Section

# A vector of larger cosets would not fit the cache.
_MAX_LOWER_LEVELS = 8
#: Columns of a block's factor that the contraction takes at once.
PANEL = 4

Column = tuple[int, np.ndarray]  # a shape's number, and the slot of each of its rows


class Transform:
    """The tables' rotations, applied to slots. A step is a shape's number and five slots."""

    def __init__(self, section: Section) -> None:
        self.degree = int(section.attributes["degree"])
        self.rotations = np.array(section["rotations"])
        self.dimensions: list[int] = section["dimensions"].tolist()
        self._children = [[c for c in row if c >= 0] for row in section["children"].tolist()]
        self.sizes = np.array([len(children) for children in self._children], np.uint8)
        boxes = section["shapes"].sum(axis=1, dtype=int)[: len(self.sizes)]
        dimensions = np.array(self.dimensions[: len(self.sizes)])
        self._steps = np.split(section["steps"], np.cumsum(boxes * dimensions))
        self._outputs = np.split(section["outputs"], np.cumsum((boxes + 1) * dimensions))

    def merge(
        self, columns: list[Column], cosets: int, coset_size: int, steps: list[np.ndarray]
    ) -> Iterator[Column]:
        """One level: `steps` become those of all cosets, followed by the level's own."""
        if steps:
            repeated = np.tile(np.concatenate(steps), (cosets, 1, 1))
            repeated[:, :, 1:] += (np.arange(cosets, dtype=np.uint32) * coset_size)[:, None, None]
            steps[:] = [repeated.reshape(-1, repeated.shape[-1])]
        for shape, rows in columns:
            slots = (np.arange(cosets)[:, None] * coset_size + rows).ravel()
            local = self._steps[shape]
            steps.append(np.column_stack([local[:, 0], slots[local[:, 1:]]]).astype(np.uint32))
            outputs = slots[self._outputs[shape]]
            for child in self._children[shape]:
                yield child, outputs[: self.dimensions[child]]
                outputs = outputs[self.dimensions[child] :]

    def levels(self, start: Column, first: int, last: int) -> tuple[np.ndarray, list[Column]]:
        """The steps of levels `first` to `last` for one column, and the columns it becomes."""
        columns, steps, size = [start], [np.zeros((0, 6), np.uint32)], len(start[1])
        for level in range(first, last + 1):
            columns, size = list(self.merge(columns, level, size, steps)), size * level
        return np.concatenate(steps), columns


class Form(NamedTuple):
    """A lower-trapezoidal matrix that contracts a column, once its rows are put in `order`."""

    output: int
    order: np.ndarray
    matrix: np.ndarray


class FourierPlan(NamedTuple):
    #: [step] of the lower levels
    lower_steps: np.ndarray
    #: the slots of a transformed coset, column after column
    lower_order: np.ndarray
    #: [column] of a coset = start in `lower_order`, rows, first step, end, first product, end
    columns: np.ndarray
    #: [step] of the upper levels
    upper_steps: np.ndarray
    #: [product] = output, start in `slots`, rows, start in `panels`, panels
    products: np.ndarray
    slots: np.ndarray
    #: each form, PANEL columns at a time, from the diagonal down
    panels: np.ndarray


def plan_fourier(transform: Transform, forms: Iterator[list[Form]], blocks: int) -> FourierPlan:
    """`forms` yields the forms of each of the `blocks` irreps of S_m."""
    lower = min(transform.degree - 2, _MAX_LOWER_LEVELS)
    lower_steps, lower_columns = transform.levels((0, np.zeros(1, int)), 1, lower)
    lower_columns.sort(key=lambda column: column[0])

    panels, placed = _Pile(np.zeros((0, PANEL))), {}
    for shape, block in enumerate(forms, len(transform.dimensions) - blocks):
        placed[shape] = [
            (form.output, form.order, panels.add(_panels(form.matrix))[0], form.matrix.shape[1])
            for form in block
            if form.matrix.any()
        ]

    steps, slots = _Pile(np.zeros((0, 6), np.uint32)), _Pile(np.zeros(0, np.uint32))
    products: list[tuple[int, ...]] = []
    ranges, columns, start = {}, [], 0
    for shape, rows in lower_columns:
        if shape not in ranges:
            column = shape, np.arange(len(rows))
            upper_steps, results = transform.levels(column, lower + 1, transform.degree)
            first_product = len(products)
            for top, top_slots in results:
                for output, order, first_panel, rank in placed[top]:
                    padded = np.pad(top_slots[order], (0, PANEL), "edge").astype(np.uint32)
                    count = -(-rank // PANEL)
                    products.append((output, slots.add(padded)[0], len(order), first_panel, count))
            ranges[shape] = *steps.add(upper_steps), first_product, len(products)
        columns.append((start, len(rows), *ranges[shape]))
        start += len(rows)
    return FourierPlan(
        lower_steps,
        np.concatenate([rows for _, rows in lower_columns]).astype(np.uint32),
        np.array(columns, np.int64),
        steps.joined(),
        np.array(products, np.int64),
        slots.joined(),
        panels.joined(),
    )


class _Pile:
    def __init__(self, empty: np.ndarray) -> None:
        self._parts, self._length = [empty], 0

    def add(self, part: np.ndarray) -> tuple[int, int]:
        self._parts.append(part)
        self._length += len(part)
        return self._length - len(part), self._length

    def joined(self) -> np.ndarray:
        return np.concatenate(self._parts)


def _panels(matrix: np.ndarray) -> np.ndarray:
    padded = np.pad(matrix, ((0, 0), (0, -matrix.shape[1] % PANEL)))
    return np.concatenate([padded[j:, j : j + PANEL] for j in range(0, padded.shape[1], PANEL)])


def triangular_form(block: np.ndarray, output: int) -> Form:
    """T with x . block x = x . T x, for blocks that need not be positive."""
    return Form(output, np.arange(len(block)), np.tril(block) + np.tril(block, -1))


def factored_form(block: np.ndarray, noise: float) -> Form:
    """L with block = L L^T. |L^T x|^2 is never negative, and a small Nc lowers the rank."""
    order, factor = np.arange(len(block)), np.zeros_like(block)
    rank = _pivoted_cholesky(block, block.diagonal().copy(), noise, order, factor)
    return Form(0, order, factor[order, :rank])


@kernel
def _pivoted_cholesky(
    block: np.ndarray, residual: np.ndarray, noise: float, order: np.ndarray, factor: np.ndarray
) -> int:
    # Written out because LAPACK's would need SciPy, and would start BLAS threads.
    for rank in range(len(block)):
        for other in range(rank + 1, len(block)):
            if residual[order[other]] > residual[order[rank]]:
                order[rank], order[other] = order[other], order[rank]
        pivot = order[rank]
        if residual[pivot] <= noise:
            return rank
        factor[pivot, rank] = sqrt(residual[pivot])
        for row in order[rank + 1 :]:
            known = 0.0
            for column in range(rank):
                known += factor[row, column] * factor[pivot, column]
            factor[row, rank] = (block[pivot, row] - known) / factor[pivot, rank]
            residual[row] -= factor[row, rank] ** 2
    return len(block)
