"""The entries of the exact matrices of bases: between their tensors, and from one to another.

A basis is either an `Expansion` in flows, or the paths of its legs. Tensors with both real and
imaginary terms are taken apart first, and the entries of their parts are added at the end.
"""

from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from colorsum.precompute.bases import matrices
from colorsum.precompute.bases.embedding import exact_embedding
from colorsum.precompute.bases.entries import (
    Entries,
    Polynomial,
    Scaled,
    added,
    integer_entries,
    polynomial_entries,
    quotient_entries,
    root_entries,
    scaled,
)
from colorsum.precompute.bases.factors import is_epsilon, normalization
from colorsum.precompute.bases.fierz import as_flows
from colorsum.precompute.bases.multiplets import Recoupling
from colorsum.precompute.bases.texts import Product
from colorsum.precompute.su3.surds import SparseMatrix, Surd, collect, sparse_product, transposed
from colorsum.tables.color.expansions import UNIT, Expansion, Scale
from colorsum.tables.color.legs import Legs
from colorsum.tables.store import TableStore
from colorsum.tables.su3.paths import Partons, SingletPaths

MAX_INVERTED_PATHS = 100
MAX_SOLVED_TENSORS = 120
#: Sextets and spectators have more paths than the legs that they stand for.
MAX_STRAND_PATHS = 3000


def closed_value(products: list[Product]) -> Any:
    """A sum of products without legs, as a sympy expression."""
    import sympy

    total = sympy.S.Zero
    for term in products:
        _, (_, powers, weights) = as_flows(term.factors)
        terms = zip((powers + term.nc_power).tolist(), map(Fraction, weights.tolist()), strict=True)
        scale = term.coefficient.times(normalization(term.factors))
        total += Scaled(Polynomial(tuple(terms)), scale).exact()
    has_epsilon = any(is_epsilon(factor) for term in products for factor in term.factors)
    return sympy.factor(total.subs("Nc", 3) if has_epsilon else total)


def between_flows(expansion: Expansion, legs: Legs, dipole: tuple[int, int] | None) -> Entries:
    """<Ca|Cb> or, given two colored legs, <Ca| Ti . Tj |Cb>."""
    parts = expansion.in_real_parts()
    pairs = list(product(legs.strands[dipole[0]], legs.strands[dipole[1]])) if dipole else []
    entries = polynomial_entries(matrices.between_tensors(parts, pairs), parts.has_epsilon)
    scales = parts.every_scale()
    entries = scaled(entries, [scale.conjugate() for scale in scales], scales)
    entries = added(entries, expansion.length, expansion.length)
    return entries._replace(are_overlaps_in_nc=not parts.has_epsilon)


class RealMatrix(NamedTuple):
    """The color matrix of the tensors' real parts, without their scales, made when asked for."""

    expansion: Expansion

    @property
    def loop_counts(self) -> int:
        """How often it counts the loops of two flows."""
        return len(self.expansion.flows) ** 2 * 2 ** len(self.expansion.color_lines.gluons)

    def at(self, nc: int) -> np.ndarray:
        return polynomial_entries(matrices.between_tensors(self.expansion.in_real_parts())).at(nc)


def between_paths(legs: Legs, dipole: tuple[int, int] | None, store: TableStore) -> Entries:
    size = len(SingletPaths(legs.colored_irreps))
    if dipole is None:
        return integer_entries(np.eye(size))
    i, j = dipole
    of_both_legs = legs.irreps[i].casimir + legs.irreps[j].casimir
    if i == j:
        casimir = Surd.rational(*(of_both_legs / 2).as_integer_ratio())
        return root_entries([{row: casimir} for row in range(size)], size)
    matrix = _recoupling(legs, (), store).of_casimir(
        [*legs.places(i), *legs.places(j)], -of_both_legs
    )
    if legs.has_sextets:
        embedding = exact_embedding(legs, (), store)
        matrix = sparse_product(
            sparse_product(embedding, matrix), transposed(embedding, len(matrix))
        )
    return root_entries(matrix, size)


def flows_in_paths(expansion: Expansion, legs: Legs, store: TableStore) -> Entries:
    parts, size = expansion.in_real_parts(), len(SingletPaths(legs.colored_irreps))
    entries = root_entries(_in_paths(parts, legs, store), size)
    return added(scaled(entries, _irrational_parts(parts), [UNIT] * size), expansion.length, size)


def paths_in_flows(others: Expansion, legs: Legs, store: TableStore) -> Entries | None:
    """None if the others do not span them."""
    from colorsum.precompute.bases.inverse import left_inverse  # it loads sympy

    parts, size = others.in_real_parts(), len(SingletPaths(legs.colored_irreps))
    if others.length < size:
        return None
    if size > MAX_INVERTED_PATHS:
        raise ValueError(
            f"multiplets are written in terms of traces for up to {MAX_INVERTED_PATHS} paths, "
            f"not {size}; the change the other way goes further"
        )
    inverse = left_inverse(_in_paths(parts, legs, store), size, others.is_imaginary is not None)
    if inverse is None:
        return None
    entries = scaled(root_entries(inverse, parts.length), [UNIT] * size, _unscaling(others))
    return added(entries, size, others.length)


def flows_in_flows(
    expansion: Expansion, others: Expansion, legs: Legs, store: TableStore
) -> Entries | None:
    """None if the others do not span them."""
    parts, other_parts = expansion.in_real_parts(), others.in_real_parts()
    has_epsilon = expansion.has_epsilon or others.has_epsilon
    if _has_single_flows(others):
        if (matrix := matrices.in_single_flows(parts, others)) is not None:
            columns = [scale.inverse() for scale in others.every_scale()]
            entries = scaled(polynomial_entries(matrix, has_epsilon), parts.every_scale(), columns)
            return added(entries, expansion.length, others.length)
        if not has_epsilon:
            return None
    if others.length > MAX_SOLVED_TENSORS:
        raise ValueError(
            f"tensors are written in terms of up to {MAX_SOLVED_TENSORS} others that have f, d or "
            f"sums, not {others.length}"
        )
    from colorsum.precompute.bases import inverse  # it loads sympy

    is_complex = others.is_imaginary is not None
    if has_epsilon:  # three colors relate flows that are independent at general Nc
        rows, other_rows = (_in_paths(side, legs, store) for side in (parts, other_parts))
        solution = inverse.solved_in_paths(rows, other_rows, is_complex)
    else:
        solution = inverse.solved_in_flows(parts, other_parts, is_complex)
    if solution is None:
        return None
    entries = scaled(quotient_entries(solution), _irrational_parts(parts), _unscaling(others))
    return added(entries, expansion.length, others.length)


def _recoupling(legs: Legs, spectators: Partons, store: TableStore) -> Recoupling:
    partons = (*legs.strand_irreps, *spectators)
    if (paths := len(SingletPaths(partons))) > MAX_STRAND_PATHS:
        raise ValueError(
            f"exact matrices of multiplets are made for up to {MAX_STRAND_PATHS:,} paths of the "
            f"quarks and gluons that stand for the legs, and {legs.process} has {paths:,}"
        )
    return Recoupling(partons, store)


def _in_paths(parts: Expansion, legs: Legs, store: TableStore) -> SparseMatrix:
    """But for the irrational parts of the tensors' scales."""
    recoupling = _recoupling(legs, legs.spectators, store)
    colored = [*legs.colored, *legs.spectator_strands]
    of_flows = recoupling.products(
        [
            tuple(tuple(map(colored.index, chain)) for chain in parts.color_lines.chains(flow))
            for flow in parts.flows.tolist()
        ]
    )
    if not legs.is_plain:
        size = len(SingletPaths((*legs.strand_irreps, *legs.spectators)))
        projection = transposed(exact_embedding(legs, legs.spectators, store), size)
        of_flows = sparse_product(of_flows, projection)
    terms: list[list[tuple[int, Surd]]] = [[] for _ in range(parts.length)]
    for tensor, flow, power, weight in parts.terms():
        rational = weight * parts.scale(tensor).rational * Fraction(3) ** power
        factor = Surd.rational(*rational.as_integer_ratio())
        terms[tensor] += [(path, factor * value) for path, value in of_flows[flow].items()]
    return list(map(collect, terms))


def _irrational_parts(expansion: Expansion) -> list[Scale]:
    return [scale.irrational_part() for scale in expansion.every_scale()]


def _unscaling(others: Expansion) -> list[Scale]:
    """For the columns of a solution: those of the tensors, or of each and of i times it."""
    inverses = [scale.inverse() for scale in _irrational_parts(others)]
    return list(others._replace(scales=inverses).in_real_parts().scales)


def _has_single_flows(expansion: Expansion) -> bool:
    """Whether each tensor is a multiple of a flow of its own."""
    return (
        len(expansion.weights) == len(expansion.flows) == expansion.length
        and bool((expansion.weights == 1).all() and not expansion.powers.any())
        and expansion.is_imaginary is None
        and all(scale.rational for scale in expansion.scales)
    )
