"""What a basis computes from amplitudes. Labels and matrices load none of its kernels."""

from collections.abc import Callable
from typing import Any

import numpy as np

from colorsum.data.bases import exact
from colorsum.data.bases.entries import polynomial_entries, root_entries
from colorsum.data.bases.legs import Legs
from colorsum.data.bases.tensors import Tensors
from colorsum.evaluate.given import soft
from colorsum.evaluate.given.calculation import as_amplitudes, overflow, require_finite
from colorsum.evaluate.given.combinations import (
    Combinations,
    CombinedCorrelations,
    KnownMatrix,
    combined_sum,
    completion,
    tree_colors,
)
from colorsum.evaluate.given.placement import Share
from colorsum.evaluate.given.sums import ColorSum, orthonormal_sum, tree_sum
from colorsum.precompute.bases import matrices
from colorsum.tables.lazy import cached_property
from colorsum.tables.memory import require_memory
from colorsum.tables.store import TableStore

#: Multiplets reach the complete basis through a matrix.
MAX_COMPLETED_MULTIPLET_PARTONS = 7

#: A function of [row, amplitude].
OfRows = Callable[[np.ndarray], np.ndarray]


class Computer:
    """Each of its plans is made when it is first needed."""

    def __init__(self, tensors: Tensors, nc: int, store: TableStore) -> None:
        self._tensors, self._legs, self._nc, self._store = tensors, tensors.legs, nc, store

    @cached_property
    def color_sum(self) -> ColorSum:
        tensors, lines = self._tensors, self._legs.lines
        if tensors.kind == "multiplet":
            return orthonormal_sum(len(tensors))
        if tensors.kind in ("trace", "adjoint"):
            is_adjoint = tensors.kind == "adjoint"
            if tree := tree_colors(len(lines.quarks), len(lines.gluons), is_adjoint):
                return tree_sum(tree, True, self._nc, self._store)
            tensors.require_lines(f"beyond 11 partons, the color sum in the {tensors.kind} basis")
        matrix = None
        if not exact.size_problem(tensors):
            matrix = KnownMatrix(self._real_matrix, matrices.loop_count_of(tensors.expansion))
        return combined_sum(self._combinations(), self._nc, self._store, matrix)

    def color_correlated(self, amplitudes: Any) -> np.ndarray:
        rows, shape = self._rows(amplitudes)
        lines, count = self._legs.lines, len(self._legs.partons)
        legs = np.array(lines.quarks + lines.antiquarks + lines.gluons)
        if self._tensors.kind == "multiplet":
            legs.sort()
        values = np.zeros((len(rows), count, count))
        values[:, legs[:, None], legs] = _finite(self._correlations, rows)
        return values.reshape(*shape, count, count)

    def completed(self, amplitudes: Any, size: int) -> np.ndarray:
        rows, shape = self._rows(amplitudes)
        require_memory(16 * len(rows) * size, f"{len(rows):,} vectors of {size:,} amplitudes")
        return _finite(self._completion, rows).reshape(*shape, size)

    def apply_dipoles(self, amplitudes: Any, weights: Any) -> np.ndarray:
        array, symmetric = (
            as_amplitudes(amplitudes, len(self._tensors)),
            _weights(weights, self._legs),
        )
        try:
            shape = np.broadcast_shapes(array.shape[:-1], symmetric.shape[:-2])
        except ValueError:
            raise ValueError(
                f"amplitudes of shape {array.shape} cannot be paired with weights of shape "
                f"{symmetric.shape}"
            ) from None
        rows, _ = self._rows(np.broadcast_to(array, (*shape, array.shape[-1])))
        square = symmetric.shape[-2:]
        each = np.broadcast_to(symmetric, (*shape, *square)).reshape(-1, *square)
        lines, nc = self._legs.lines, self._nc
        result = _finite(lambda own: self._dipoles.applied(lines, own, each, nc), rows)
        return result.reshape(*shape, array.shape[-1])

    def emit(self, amplitudes: Any, leg: int) -> np.ndarray:
        rows, shape = self._rows(amplitudes)
        result = _finite(lambda own: soft.emitted(self._legs.lines, own, leg), rows)
        return result.reshape(*shape, result.shape[-1])

    def _rows(self, amplitudes: Any) -> tuple[np.ndarray, tuple[int, ...]]:
        array = as_amplitudes(amplitudes, len(self._tensors))
        rows = array.reshape(-1, array.shape[-1])
        require_finite(rows)
        return rows, array.shape[:-1]

    def _combinations(self) -> Combinations:
        own = self._tensors.expansion
        shares, factors = Share(own.tensors, own.flow_numbers), own.factors_at(self._nc)
        pairs = len(own.lines.quarks)
        return Combinations(own.length, own.flows, pairs, shares, factors, own.is_adjoint)

    def _real_matrix(self) -> tuple[np.ndarray, np.ndarray]:
        expansion = self._tensors.expansion
        matrix = polynomial_entries(matrices.between_tensors(expansion)).at(self._nc)
        return matrix, np.array(list(map(complex, expansion.every_scale())))

    @cached_property
    def _correlations(self) -> OfRows:
        self._tensors.require_lines("color_correlated")
        if self._tensors.kind == "multiplet":
            recoupling = self._tensors.recoupling(self._store)
            return lambda rows: recoupling.correlations(rows.astype(complex))
        return CombinedCorrelations(self._combinations(), self._nc, self._store)

    @cached_property
    def _completion(self) -> OfRows:
        if self._tensors.kind == "complete":
            return lambda rows: rows.astype(complex)
        if self._tensors.kind != "multiplet":
            calculation = completion(self._combinations())
            return lambda rows: calculation.run(rows).view(complex)
        if (partons := len(self._legs.colored)) > MAX_COMPLETED_MULTIPLET_PARTONS:
            raise ValueError(
                f"multiplets are completed for up to {MAX_COMPLETED_MULTIPLET_PARTONS} partons, "
                f"and {self._legs.process} has {partons}"
            )
        exact_change = exact.in_multiplets(Tensors(self._legs, "complete"), self._store)
        inverse = np.linalg.pinv(root_entries(exact_change, len(self._tensors)).at(3))
        return lambda rows: rows.astype(complex) @ inverse

    @cached_property
    def _dipoles(self) -> soft.Dipoles:
        return soft.dipoles_of(len(self._legs.lines.quarks), len(self._legs.lines.gluons))


def _finite(compute: OfRows, rows: np.ndarray) -> np.ndarray:
    with np.errstate(over="ignore", invalid="ignore"):
        result = compute(rows)
    if not np.isfinite(result).all():
        raise overflow()
    return result


def _weights(weights: Any, legs: Legs) -> np.ndarray:
    """Symmetric, from the entries above the diagonal. The others, and those of colorless legs, may
    be anything, such as the logarithm of 0."""
    array, count = np.asarray(weights), len(legs.partons)
    if array.dtype.kind not in "fiuc" or np.ma.is_masked(weights):
        raise ValueError(f"weights must be numbers without a mask, not {array.dtype}")
    if array.shape[-2:] != (count, count):
        raise ValueError(
            f"weights must have the shape ({count}, {count}), or one such matrix for each vector, "
            f"not {array.shape}"
        )
    is_read = np.zeros((count, count), bool)
    is_read[np.ix_(legs.colored, legs.colored)] = True
    upper = np.where(np.triu(is_read, 1), array, 0).astype(complex)
    if not (is_finite := np.isfinite(upper)).all():
        *_, i, j = np.argwhere(~is_finite)[0]
        raise ValueError(f"the weight of the legs {i} and {j} is NaN or infinite")
    return upper + upper.swapaxes(-1, -2)
