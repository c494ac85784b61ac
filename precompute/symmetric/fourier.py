"""The Fourier blocks of an overlap function, exactly.

The transform runs along the subgroup chain in Young's seminormal form, which is rational.
Square roots enter only as one factor per row and per column of the orthogonal form.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations
from math import factorial, prod

import numpy as np

from colorsum.precompute.symmetric import rational_rows, young
from colorsum.precompute.symmetric.rational_rows import RationalRows
from colorsum.tables.bases import MAX_POLYNOMIAL_DEGREE, Basis
from colorsum.tables.color import diagrams
from colorsum.tables.color.diagrams import Shape
from colorsum.tables.color.permutations import to_insertion_order
from colorsum.tables.fourier_blocks import block_values
from colorsum.tables.integers import concatenate_packed, pack_integers
from colorsum.tables.runtime.progress import progress_bar
from colorsum.tables.section import Section


@dataclass(frozen=True)
class _SeminormalBlock:
    """Seminormal matrices [row, column, coset], with a further scale per column."""

    rows: RationalRows
    column_scales: np.ndarray


def fourier_section(basis: Basis, gluons: int, nc: int, overlap: Section) -> Section:
    """The transform of the overlap h, as in Sec. IV, Eq. (12) of the paper."""
    degree = basis.degree(gluons)
    powers, functions, scale = overlap["powers"], overlap["coefficients"], Fraction(1)
    attributes: dict[str, int | str] = dict(overlap.attributes)
    if degree > MAX_POLYNOMIAL_DEGREE:
        functions, scale = _horner(functions, nc**2)[None], Fraction(nc) ** int(powers[-1])
        powers, attributes["nc"] = np.zeros(1, np.int32), nc
    job = f"{basis.name} Fourier blocks, {gluons} gluons"
    arrays = fourier_arrays(powers, functions[:, None, None], degree, job, scale)
    return Section(basis.fourier_name(gluons, nc), arrays, attributes)


def fourier_arrays(
    powers: np.ndarray, functions: np.ndarray, degree: int, job: str, scale: Fraction = Fraction(1)
) -> dict[str, np.ndarray]:
    """The blocks of `functions[power, orbit, orbit]`. Rows count through orbits, then tableaux."""
    shapes, orbits = diagrams.partitions(degree), functions.shape[1]
    numerators, values, row_squares, column_squares = [], [], [], []
    with progress_bar(job, 1.001 * sum(map(_effort, range(1, degree + 1)))) as bar:
        blocks = _transform(to_insertion_order(functions, degree), scale, degree, bar.update)
        for shape in shapes:
            block = blocks.pop(shape)
            norms = np.array([_seminormal_norm(t) for t in young.tableaux(shape)], object)
            left = ((block.rows.weights * block.rows.unit) ** 2 * norms).tolist() * orbits
            right = (block.column_scales**2 / norms).tolist() * orbits
            entries = block.rows.integers.reshape(len(norms), len(norms), -1, orbits, orbits)
            upper = entries.transpose(4, 0, 3, 1, 2).reshape(len(left), len(left), -1)
            upper = upper[np.triu_indices(len(left))].T
            numerators.append(pack_integers(upper.ravel()))
            values.append(block_values(upper, left, right))
            row_squares += left
            column_squares += right

    scales = [part for s in row_squares + column_squares for part in s.as_integer_ratio()]
    return {
        "shapes": diagrams.padded(shapes, degree),
        "dimensions": np.array([orbits * diagrams.dimension(shape) for shape in shapes], np.int32),
        "powers": powers,
        "values": np.concatenate(values, axis=1),
        "integers": concatenate_packed(numerators),
        "scales": pack_integers(scales),
    }


def _effort(level: int) -> int:
    """Every level passes over all entries, and the upper ones do so many times."""
    return 200 + level**3


def _horner(coefficients: np.ndarray, x: int) -> np.ndarray:
    bound = int(np.abs(coefficients).max()) * len(coefficients) * x ** (len(coefficients) - 1)
    total = np.zeros(coefficients.shape[1], np.int64 if bound < 2**63 else object)
    for coefficient in coefficients:
        total *= x
        total += coefficient
    return total


def _transform(
    functions: np.ndarray, scale: Fraction, degree: int, advance: Callable[[float], object]
) -> dict[Shape, _SeminormalBlock]:
    """The sum of f(pi) rho(pi^-1) for each function f, given in insertion order."""
    integers = rational_rows.narrowed(functions).reshape(1, 1, -1)
    start = _SeminormalBlock(RationalRows(integers, np.ones(1, object), scale), np.ones(1, object))
    blocks: dict[Shape, _SeminormalBlock] = {(): start}
    for level in range(1, degree + 1):
        columns: dict[Shape, dict[Shape, _SeminormalBlock]] = {
            shape: {} for shape in diagrams.partitions(level)
        }
        merged = {}
        for shape in list(blocks):
            block = blocks.pop(shape)
            cosets = [
                replace(block.rows, integers=block.rows.integers[:, :, coset::level])
                for coset in range(level)
            ]
            for child, rows in _merge_cosets(shape, cosets).items():
                columns[child][shape] = _SeminormalBlock(rows, block.column_scales)
                if len(columns[child]) == len(diagrams.parents(child)):
                    merged[child] = _join_columns(child, columns.pop(child))
            advance(_effort(level) * diagrams.dimension(shape) ** 2 / factorial(level - 1))
        blocks = merged
    return blocks


def _merge_cosets(shape: Shape, cosets: list[RationalRows]) -> dict[Shape, RationalRows]:
    """The sum over j of rho(s_j ... s_(k-1)) cosets[j] in each child; see `transform.py`."""
    if not shape:
        return {(1,): cosets[0]}
    merged = {
        parent: _merge_cosets(parent, [coset[rows] for coset in cosets[:-1]])
        for parent, rows in young.parent_blocks(shape).items()
    }

    def distance(parent: Shape, child: Shape) -> int:
        return young.added_content(shape, child) - young.added_content(parent, shape)

    def rows_under(other: Shape, child: Shape) -> RationalRows:
        if other == shape:
            kept = [Fraction(1, distance(p, child)) * merged[p][shape] for p in merged]
            return rational_rows.add([*kept, cosets[-1]])
        parent = young.common_parent(shape, other)
        r = distance(parent, child)
        return (Fraction(1) if r < 0 else 1 - Fraction(1, r * r)) * merged[parent][other]

    return {
        child: rational_rows.stack([rows_under(other, child) for other in diagrams.parents(child)])
        for child in diagrams.children(shape)
    }


def _join_columns(shape: Shape, columns: dict[Shape, _SeminormalBlock]) -> _SeminormalBlock:
    ordered = [columns[parent] for parent in diagrams.parents(shape)]
    rows = rational_rows.side_by_side([block.rows for block in ordered])
    column_scales = np.concatenate([block.column_scales for block in ordered])
    column_scales *= rational_rows.pull_out_common_factors(rows.integers, axis=1)
    return _SeminormalBlock(
        replace(rows, integers=rational_rows.narrowed(rows.integers)), column_scales
    )


def _seminormal_norm(tableau: young.Tableau) -> Fraction:
    """The squared length of a seminormal basis vector."""
    boxes = zip(tableau, young.contents(tableau), strict=True)
    squares = [(a - b) ** 2 for (low, a), (high, b) in combinations(boxes, 2) if low > high]
    return Fraction(prod(square - 1 for square in squares), prod(squares))
