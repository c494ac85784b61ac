"""The color sum of the caller's amplitudes, by the faster of a transform and a dense product."""

from abc import ABC, abstractmethod
from functools import cached_property
from math import inf
from typing import Any

import numpy as np

from colorsum.evaluate.algebra.batches import as_amplitudes
from colorsum.evaluate.algebra.calculation import GivenCalculation
from colorsum.evaluate.algebra.placement import Placement, permutation
from colorsum.evaluate.call.planning import SINGLE_LANE_PENALTY
from colorsum.evaluate.call.program import Program
from colorsum.evaluate.contraction.dense import DenseContraction
from colorsum.evaluate.contraction.loading import Colors, load_contraction
from colorsum.evaluate.contraction.squares import SumOfSquares
from colorsum.evaluate.vector.machine import HOST, Machine
from colorsum.evaluate.workspace import Contraction
from colorsum.tables.color.permutations import all_permutations, insertion_rank, transposition
from colorsum.tables.runtime.kept import kept
from colorsum.tables.store import TableStore

NAME = "the color sum"
# One transformed number costs as much as this many entries of a matrix: alone, and in a group.
_ENTRIES_PER_NUMBER_ALONE, _ENTRIES_PER_NUMBER = 160, 56


class ColorSum(ABC):
    """a* G a, for vectors of `length` amplitudes."""

    def __init__(self, length: int, entries_per_number: float = inf) -> None:
        """The dense product has `entries_per_number` for each number of the transform."""
        self.length, self._entries_per_number = length, entries_per_number
        self._calculations: dict[bool, GivenCalculation] = {}

    @abstractmethod
    def _planned(self, is_dense: bool) -> GivenCalculation:
        """Called when that way is first needed."""

    def program(self, rows: int, machine: Machine = HOST) -> Program:
        """The same for any number of rows from SINGLE_LANE_PENALTY on."""
        return self._calculation(rows).program(rows, machine)

    def __call__(self, amplitudes: Any, threads: int = 1) -> Any:
        array = as_amplitudes(amplitudes, self.length)
        if array.ndim == 1:
            return self._alone.run(array[None], threads).item()
        rows = array.reshape(-1, self.length)
        return self._calculation(len(rows)).run(rows, threads).reshape(array.shape[:-1])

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
            self._calculations[is_dense] = self._planned(is_dense)
        return self._calculations[is_dense]


class OrthonormalSum(ColorSum):
    def _planned(self, is_dense: bool) -> GivenCalculation:
        return GivenCalculation(NAME, permutation(np.arange(self.length)), SumOfSquares())


class TreeSum(ColorSum):
    """For amplitudes that `placement` turns into those of a tree basis."""

    def __init__(self, colors: Colors, contraction: Contraction, placement: Placement) -> None:
        self._colors, self._contraction, self._placement = colors, contraction, placement
        self._members = 4 if colors.degree >= 4 else 1
        entries = colors.size**2 / self._members
        super().__init__(placement.length, entries / colors.transformed_size)

    def _planned(self, is_dense: bool) -> GivenCalculation:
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
