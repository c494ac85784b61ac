"""The multiplet basis in terms of tensors that span it."""

from math import isqrt

from sympy import QQ
from sympy.polys.matrices import DomainMatrix

from colorsum.precompute.su3.irreps import Rational, with_norm
from colorsum.precompute.su3.surds import SparseMatrix, Surd, transposed


def left_inverse(tensors: SparseMatrix, size: int) -> SparseMatrix | None:
    """The smallest coefficients that give each of `size` paths; None if there are none.

    A path is a rational tensor over one square root, so the entries of a column are rational
    multiples of its first, and the linear algebra is over the rationals.
    """
    columns = transposed(tensors, size)
    if not all(columns):
        return None
    squares = [_square(next(iter(column.values()))) for column in columns]
    rational = DomainMatrix(
        {
            path: {row: _ratio(value, square) for row, value in column.items()}
            for path, (column, square) in enumerate(zip(columns, squares, strict=True))
        },
        (size, len(tensors)),
        QQ,
    )
    # The reduced form of (R R^T | R) is (1 | the solution), unless R lacks rank.
    reduced, pivots = (rational * rational.transpose()).hstack(rational).rref()
    if pivots != tuple(range(size)):
        return None
    return [
        {row: with_norm(value, 1 / square) for row, value in enumerate(solution[size:]) if value}
        for solution, square in zip(reduced.to_list(), squares, strict=True)
    ]


def _square(value: Surd) -> Rational:
    return QQ(abs(value.numerator), value.denominator)


def _ratio(value: Surd, square: Rational) -> Rational:
    """value / sqrt(square), which is rational."""
    quotient = _square(value) / square
    root = QQ(isqrt(quotient.numerator), isqrt(quotient.denominator))
    if root**2 != quotient:
        raise ArithmeticError(f"{value} is no rational multiple of sqrt({square})")
    return root if value.numerator > 0 else -root
