"""The color sum of the caller's amplitudes, by the faster of a transform and a dense product."""

from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np

from colorsum.evaluate.call.planning import SINGLE_LANE_PENALTY
from colorsum.evaluate.call.program import Program
from colorsum.evaluate.contraction.dense import DenseContraction
from colorsum.evaluate.contraction.loading import Colors, load_contraction
from colorsum.evaluate.contraction.squares import SumOfSquares
from colorsum.evaluate.given.calculation import (
    PART_AMPLITUDES,
    GivenCalculation,
    as_amplitudes,
    overflow,
    require_finite,
)
from colorsum.evaluate.given.placement import Placement, Share, linear_map, permutation
from colorsum.evaluate.vector.machine import HOST, Machine
from colorsum.evaluate.workspace import Contraction
from colorsum.tables.kept import kept
from colorsum.tables.lazy import cached_property
from colorsum.tables.permutations import all_permutations, insertion_rank, transposition
from colorsum.tables.store import TableStore

NAME = "the color sum"
# One transformed number costs as much as this many entries of a matrix: alone, and in a group.
_ENTRIES_PER_NUMBER_ALONE, _ENTRIES_PER_NUMBER = 160, 56
_FOURTH_ROOTS = np.array([1, -1, 1j, -1j])


class ColorSum:
    """a* G a and a* G b, for vectors of `length` amplitudes."""

    def __init__(
        self, length: int, entries_per_number: float, make: Callable[[bool], GivenCalculation]
    ) -> None:
        """`make(is_dense)` is called when that way is first needed. The dense product has
        `entries_per_number` for each number of the transform."""
        self.length, self._entries_per_number, self._make = length, entries_per_number, make
        self._calculations: dict[bool, GivenCalculation] = {}

    def program(self, rows: int, machine: Machine = HOST) -> Program:
        """The same for any number of rows from SINGLE_LANE_PENALTY on."""
        return self._calculation(rows).program(rows, machine)

    def __call__(self, amplitudes: Any, threads: int = 1) -> Any:
        array = as_amplitudes(amplitudes, self.length)
        if array.ndim == 1:
            return self._alone.run(array[None], threads).item()
        rows = array.reshape(-1, self.length)
        return self._calculation(len(rows)).run(rows, threads).reshape(array.shape[:-1])

    def interference(self, first: Any, second: Any) -> Any:
        """The sum of w* |a + w b|^2 / 4 over the four roots w of 1, so any contraction serves."""
        a, b = as_amplitudes(first, self.length), as_amplitudes(second, self.length)
        try:
            shape = np.broadcast_shapes(a.shape[:-1], b.shape[:-1])
        except ValueError:
            raise ValueError(
                f"amplitudes of the shapes {a.shape} and {b.shape} cannot be paired"
            ) from None
        a, b = (np.broadcast_to(x, (*shape, self.length)).reshape(-1, self.length) for x in (a, b))
        values, step = np.zeros(len(a), complex), 1 + PART_AMPLITUDES // (16 * self.length)
        for start in range(0, len(a), step):
            some = slice(start, start + step)
            # Were one much the smaller, it would be lost in the other's rounding.
            x, x_size = _of_unit_size(a[some], start, "amplitude")
            y, y_size = _of_unit_size(b[some], start, "the second vector's amplitude")
            squares = self(x[:, None] + _FOURTH_ROOTS[:, None] * y[:, None])
            with np.errstate(over="ignore", invalid="ignore"):
                values[some] = (squares * _FOURTH_ROOTS.conj()).sum(axis=1) / 4 * (x_size * y_size)
        if not np.isfinite(values).all():
            raise overflow()
        return values.reshape(shape) if shape else values.item()

    def _calculation(self, rows: int) -> GivenCalculation:
        return self._alone if rows < SINGLE_LANE_PENALTY else self._in_groups

    @cached_property
    def _alone(self) -> GivenCalculation:
        return self._faster(_ENTRIES_PER_NUMBER_ALONE)

    @cached_property
    def _in_groups(self) -> GivenCalculation:
        return self._faster(_ENTRIES_PER_NUMBER)

    def _faster(self, break_even: int) -> GivenCalculation:
        is_dense = self._entries_per_number < break_even
        if is_dense not in self._calculations:
            self._calculations[is_dense] = self._make(is_dense)
        return self._calculations[is_dense]


def _of_unit_size(rows: np.ndarray, first_point: int, name: str) -> tuple[np.ndarray, np.ndarray]:
    """Each row over its largest part, and that part."""
    require_finite(rows, first_point, name)
    parts = np.array(rows, complex, order="C").view(float)
    sizes = abs(parts).max(axis=1)
    return (parts / np.where(sizes > 0, sizes, 1)[:, None]).view(complex), sizes


def dense_calculation(matrix: np.ndarray, factors: np.ndarray) -> GivenCalculation:
    """For `factors`, each real or imaginary, times the tensors of a real color matrix."""
    contraction, size = DenseContraction(matrix, factors.real + factors.imag), len(matrix)
    places, phases = contraction.places, np.where(factors.imag, 1j, 1)
    if (phases == phases[0]).all():
        return GivenCalculation(NAME, permutation(places), contraction)
    placement = linear_map(Share(np.arange(size), places), phases, size, size)
    return GivenCalculation(NAME, placement, contraction)


def orthonormal_sum(length: int) -> ColorSum:
    calculation = GivenCalculation(NAME, permutation(np.arange(length)), SumOfSquares())
    return ColorSum(length, inf, lambda _: calculation)


class TreeSum(ColorSum):
    """For amplitudes that `placement` turns into those of a tree basis."""

    def __init__(self, colors: Colors, contraction: Contraction, placement: Placement) -> None:
        self._colors, self._contraction, self._placement = colors, contraction, placement
        self._members = 4 if colors.degree >= 4 else 1
        entries = colors.size**2 / self._members
        super().__init__(placement.length, entries / colors.transformed_size, self._either)

    def _either(self, is_dense: bool) -> GivenCalculation:
        if not is_dense:
            return GivenCalculation(NAME, self._placement, self._contraction)
        size = self._colors.size
        order = _quartets(self._colors).ravel() if self._members > 1 else np.arange(size)
        # The matrix comes from the contraction, so a file of tables needs no further section.
        sums, units = GivenCalculation(NAME, permutation(order), self._contraction), np.eye(size)
        of_pairs = np.hstack([sums.run(units + unit) for unit in units[:: self._members]]).T
        diagonal = sums.run(units)[:, 0]
        matrix = (of_pairs - diagonal - diagonal[:: self._members, None]) / 2
        dense = DenseContraction(matrix, np.ones(len(matrix)))
        return GivenCalculation(NAME, self._placement.then(dense.places[np.argsort(order)]), dense)


@kept
def tree_sum(colors: Colors, fft: bool, nc: int, store: TableStore) -> ColorSum:
    """For the amplitudes of `Evaluator.basis`."""
    return TreeSum(colors, load_contraction(colors, fft, nc, store), tree_placement(colors))


def tree_placement(colors: Colors) -> Placement:
    """Each orbit goes from the order of its labels to that of the transform."""
    within = insertion_rank(all_permutations(colors.degree)).astype(np.uint32)
    return permutation(
        (np.arange(0, colors.size, len(within), dtype=np.uint32)[:, None] + within).ravel()
    )


def _quartets(colors: Colors) -> np.ndarray:
    """[quartet, member], the places of tensors that differ by exchanging 0 and 1, or 2 and 3."""
    words = all_permutations(colors.degree)
    first, second = (transposition(colors.degree, gluon, gluon + 1) for gluon in (0, 2))
    members = words, first[words], second[words], first[second[words]]
    places = np.column_stack(list(map(insertion_rank, members)))
    within = places[places.argmin(axis=1) == 0]
    return np.vstack([start + within for start in range(0, colors.size, len(words))])
