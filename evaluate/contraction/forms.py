"""The quadratic forms that contract the columns of transformed amplitudes."""

from collections.abc import Iterable, Iterator
from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from colorsum.evaluate.vector.jit import inline, kernel
from colorsum.evaluate.vector.lanes import Complex, partwise_product, zero_like
from colorsum.evaluate.vector.records import Column, Pile, signed, span, unsigned
from colorsum.evaluate.vector.views import View
from colorsum.tables.fourier_blocks import symmetric_matrix, triangle_slices
from colorsum.tables.section import Section

#: With y = M^T x for a lower-trapezoidal M, FACTORED is y . y and TRIANGULAR is x . y.
#: DIAGONAL is the dot product of two columns, with a weight for each of several outputs.
FACTORED, TRIANGULAR, DIAGONAL = range(3)
#: Columns of M that the contraction takes at once.
PANEL = 4
# A larger matrix is cut into several forms, each of which stays in the cache for all its columns.
_FORM_ENTRIES = 2**17
# Cholesky pivots below this share of the largest entry are rounding errors of exact zeros.
_NOISE = 2e-15


class Form(NamedTuple):
    """For one Young diagram. Its rows count through that column of every function."""

    output: int
    rows: np.ndarray
    first_entry: int
    #: Panels, or for DIAGONAL the number of outputs.
    width: int
    multiplications: float


class Forms(NamedTuple):
    kind: int
    #: For each diagram, in the order of the tables.
    by_diagram: list[list[Form]]
    entries: np.ndarray
    outputs: int


class FormOnColumn(NamedTuple):
    """A form on one column. For DIAGONAL the places alternate between its two columns."""

    output: Column
    first_place: Column
    rows: Column
    first_entry: Column
    width: Column


def stored_matrices(blocks: Section, values: np.ndarray) -> Iterator[np.ndarray]:
    dimensions = blocks["dimensions"]
    for place, dimension in zip(triangle_slices(dimensions), dimensions.tolist(), strict=True):
        yield symmetric_matrix(values[place], dimension)


def factored_forms(blocks: Iterable[np.ndarray], largest: float, apart: bool = False) -> Forms:
    """L with block = L L^T. |L^T x|^2 is never negative, and a small Nc lowers the rank.

    With `apart`, each diagram has its own output.
    """

    def factors() -> Iterator[list[tuple[int, np.ndarray, np.ndarray]]]:
        for diagram, block in enumerate(blocks):
            yield [(diagram if apart else 0, *pivoted_factor(block, _NOISE * largest))]

    return _in_panels(FACTORED, factors())


def pivoted_factor(block: np.ndarray, noise: float) -> tuple[np.ndarray, np.ndarray]:
    """An order of the block's rows, and the lower-trapezoidal L with L L^T in that order."""
    order, factor = np.arange(len(block)), np.zeros_like(block)
    rank = _pivoted_cholesky(block, block.diagonal().copy(), noise, order, factor)
    return order, factor[order, :rank]


def triangular_forms(blocks: Iterable[Iterable[np.ndarray]]) -> Forms:
    """For blocks that need not be positive; each diagram has one for every output."""
    matrices = (
        [
            (output, np.arange(len(b)), np.tril(b) + np.tril(b, -1))
            for output, b in enumerate(of_diagram)
        ]
        for of_diagram in blocks
    )
    return _in_panels(TRIANGULAR, matrices)


def _in_panels(kind: int, matrices: Iterable[list[tuple[int, np.ndarray, np.ndarray]]]) -> Forms:
    """Each matrix is stored PANEL columns at a time, from the diagonal down."""
    entries, by_diagram, outputs = Pile(np.zeros(0)), [], 0
    for of_diagram in matrices:
        forms = []
        for output, order, matrix in of_diagram:
            outputs = max(outputs, output + 1)
            if not matrix.any():
                continue
            padded = np.pad(matrix, ((0, 0), (0, -matrix.shape[1] % PANEL)))
            step = PANEL * (1 + _FORM_ENTRIES // (PANEL * len(matrix)))
            for first in range(0, padded.shape[1], step):
                starts = range(first, min(first + step, padded.shape[1]), PANEL)
                flat = np.concatenate([padded[j:, j : j + PANEL] for j in starts]).ravel()
                forms.append(Form(output, order[first:], entries.add(flat), len(starts), len(flat)))
        by_diagram.append(forms)
    return Forms(kind, by_diagram, entries.joined(), outputs)


@inline
def add_product(
    totals: View, kind: int, product: Any, vectors: View, places: np.ndarray, entries: np.ndarray
) -> None:
    row_places, matrix = places[product.first_place :], entries[product.first_entry :]
    if kind != DIAGONAL:
        totals[product.output] += _quadratic_form(
            vectors, row_places, product, matrix, kind == FACTORED
        )
        return
    total = zero_like(totals[0])
    for row in range(0, signed(product.rows), 2):
        total += partwise_product(
            vectors[row_places[unsigned(row)]], vectors[row_places[unsigned(row + 1)]]
        )
    for output in span(0, product.width):
        totals[product.output + output] += matrix[output] * total


@inline
def _quadratic_form(
    vectors: View, places: np.ndarray, product: Any, matrix: np.ndarray, factored: bool
) -> Complex:
    total, entry = zero_like(vectors[0]), 0
    for first in range(0, PANEL * signed(product.width), PANEL):
        y0 = y1 = y2 = y3 = zero_like(total)
        for row in span(first, product.rows):
            x = vectors[places[row]]
            y0, y1 = y0 + matrix[unsigned(entry)] * x, y1 + matrix[unsigned(entry + 1)] * x
            y2, y3 = y2 + matrix[unsigned(entry + 2)] * x, y3 + matrix[unsigned(entry + 3)] * x
            entry += PANEL
        if factored:
            x0, x1, x2, x3 = y0, y1, y2, y3
        else:
            x0, x1 = vectors[places[first]], vectors[places[first + 1]]
            x2, x3 = vectors[places[first + 2]], vectors[places[first + 3]]
        total += partwise_product(x0, y0) + partwise_product(x1, y1)
        total += partwise_product(x2, y2) + partwise_product(x3, y3)
    return total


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
