"""Tensors in terms of others that span them, by exact linear algebra.

If the others are complex, they come as their real and imaginary parts, and so do the coefficients.
"""

from collections.abc import Sequence
from math import isqrt
from typing import Any

from sympy import QQ, Matrix, Symbol
from sympy.polys.matrices import DomainMatrix

from colorsum.precompute.su3.irreps import Rational, with_norm
from colorsum.precompute.su3.surds import SparseMatrix, Surd
from colorsum.tables.color.expansions import Expansion

#: Tensor after tensor, its coefficients that are not zero, by the number of a flow or a path.
_Rows = list[dict[int, Any]]


def solved_in_flows(tensors: Expansion, others: Expansion, is_complex: bool) -> Matrix | None:
    """The smallest coefficients in `others` that give each of `tensors`, in Nc; None if there are
    none. Of their scales only the rational parts are taken into account."""
    has_nc = tensors.powers.any() or others.powers.any()
    field = QQ.frac_field(Symbol("Nc")) if has_nc else QQ
    nc, numbers = field.gens[0] if has_nc else field.one, dict[bytes, int]()

    def rows_of(expansion: Expansion) -> _Rows:
        rows: _Rows = [{} for _ in range(expansion.length)]
        for tensor, flow, power, weight in expansion.terms():
            number = numbers.setdefault(expansion.flows[flow].tobytes(), len(numbers))
            if rational := expansion.scale(tensor).rational * weight:
                term = field.convert(rational) * nc**power
                rows[tensor][number] = rows[tensor].get(number, field.zero) + term
        return rows

    return _solved(rows_of(tensors), rows_of(others), field, is_complex)


def solved_in_paths(tensors: SparseMatrix, others: SparseMatrix, is_complex: bool) -> Matrix | None:
    rows, _ = _rational_rows([*tensors, *others])
    return _solved(rows[: len(tensors)], rows[len(tensors) :], QQ, is_complex)


def left_inverse(tensors: SparseMatrix, size: int, is_complex: bool) -> SparseMatrix | None:
    """The smallest coefficients that give each of `size` paths; None if there are none."""
    rows, squares = _rational_rows(tensors)
    equations = 2 * size if is_complex else size
    rational = _transposed(_with_turned(rows, size) if is_complex else rows, equations, QQ)
    # The reduced form of (R R^T | R) is (1 | the solution), unless R lacks rank.
    reduced, pivots = (rational * rational.transpose()).hstack(rational).rref()
    if pivots != tuple(range(equations)):
        return None
    return [
        {row: with_norm(x, 1 / squares[path]) for row, x in enumerate(solution[equations:]) if x}
        for path, solution in enumerate(reduced.to_list()[:size])
    ]


def _solved(tensors: _Rows, others: _Rows, field: Any, is_complex: bool) -> Matrix | None:
    numbers = 1 + max((number for row in (*tensors, *others) for number in row), default=0)
    if is_complex:
        others, numbers = _with_turned(others, numbers), 2 * numbers
    system, size = _transposed([*others, *tensors], numbers, field), len(others)
    # The smallest solution is orthogonal to every relation among the others.
    relations = system[:, :size].nullspace()
    zeros = DomainMatrix.zeros((relations.shape[0], len(tensors)), field)
    reduced, pivots = system.vstack(relations.hstack(zeros)).rref()
    return reduced[:size, size:].transpose().to_Matrix() if len(pivots) == size else None


def _with_turned(parts: _Rows, size: int) -> _Rows:
    """From the parts A and B of each tensor, A + i B and i times that. Imaginary parts stand after
    the `size` real ones, so complex coefficients become twice as many real ones."""
    rows = []
    for real, imaginary in zip(parts[::2], parts[1::2], strict=True):
        rows.append(real | {size + number: x for number, x in imaginary.items()})
        turned = {size + number: x for number, x in real.items()}
        rows.append(turned | {number: -x for number, x in imaginary.items()})
    return rows


def _transposed(rows: Sequence[dict[int, Any]], size: int, field: Any) -> DomainMatrix:
    filled = {number: row for number, row in enumerate(rows) if row}
    return DomainMatrix(filled, (len(rows), size), field).transpose()


def _rational_rows(tensors: SparseMatrix) -> tuple[_Rows, dict[int, Rational]]:
    """Each column over the square root of its own number, and those numbers.

    A path is a rational tensor over one square root, so the entries of a column are rational
    multiples of any one of them, and the linear algebra is over the rationals.
    """
    squares = {path: _square(x) for row in tensors for path, x in row.items()}
    rows = [{path: _ratio(x, squares[path]) for path, x in row.items()} for row in tensors]
    return rows, squares


def _square(value: Surd) -> Rational:
    return QQ(abs(value.numerator), value.denominator)


def _ratio(value: Surd, square: Rational) -> Rational:
    """value / sqrt(square), which is rational."""
    quotient = _square(value) / square
    root = QQ(isqrt(quotient.numerator), isqrt(quotient.denominator))
    if root**2 != quotient:
        raise ArithmeticError(f"{value} is no rational multiple of sqrt({square})")
    return root if value.numerator > 0 else -root
