"""Exact numbers of the form sign * sqrt(rational), and sparse vectors and matrices of them.

Every vertex is a rational matrix between bases with rational squared norms. The terms of any
contraction are therefore rational multiples of one square root, and their sum keeps this form.
"""

from collections.abc import Hashable, Iterable, Mapping
from math import copysign, gcd, isqrt, sqrt


class UnlikeSurdsError(ArithmeticError):
    """Two surds with an irrational ratio were added."""


class Surd:
    """The number x with x * |x| = numerator / denominator."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, numerator: int, denominator: int = 1) -> None:
        common = gcd(numerator, denominator)
        self.numerator = numerator // common
        self.denominator = denominator // common

    @classmethod
    def rational(cls, numerator: int, denominator: int = 1) -> Surd:
        sign = 1 if numerator * denominator > 0 else -1
        return cls(sign * numerator**2, denominator**2)

    def __mul__(self, other: Surd) -> Surd:
        return Surd(self.numerator * other.numerator, self.denominator * other.denominator)

    def __add__(self, other: Surd) -> Surd:
        first, second = self.numerator * other.denominator, other.numerator * self.denominator
        product = first * second
        root = isqrt(abs(product))
        if root * root != abs(product):
            raise UnlikeSurdsError(f"{self} + {other} is not the square root of a rational")
        square = abs(first) + abs(second) + (2 * root if product > 0 else -2 * root)
        return Surd(square if first + second > 0 else -square, self.denominator * other.denominator)

    def __neg__(self) -> Surd:
        return Surd(-self.numerator, self.denominator)

    def __sub__(self, other: Surd) -> Surd:
        return self + -other

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Surd):
            return NotImplemented
        return self.numerator == other.numerator and self.denominator == other.denominator

    def __bool__(self) -> bool:
        return self.numerator != 0

    def __float__(self) -> float:
        square = self.numerator / self.denominator
        return copysign(sqrt(abs(square)), square)

    def __repr__(self) -> str:
        sign = "-" if self.numerator < 0 else ""
        return f"{sign}sqrt({abs(self.numerator)}/{self.denominator})"


ZERO = Surd(0)
ONE = Surd(1)

Matrix = list[list[Surd]]
SparseMatrix = list[dict[int, Surd]]


def collect[Key: Hashable](terms: Iterable[tuple[Key, Surd]]) -> dict[Key, Surd]:
    """The sparse vector that sums the terms of each key; it holds no zeros."""
    vector: dict[Key, Surd] = {}
    for key, term in terms:
        vector[key] = vector[key] + term if key in vector else term
    return {key: value for key, value in vector.items() if value.numerator}


def dot[Key: Hashable](first: Mapping[Key, Surd], second: Mapping[Key, Surd]) -> Surd:
    return sum((value * second[key] for key, value in first.items() if key in second), ZERO)


def normalized[Key: Hashable](vector: Mapping[Key, Surd]) -> dict[Key, Surd]:
    fourth_power = dot(vector, vector)
    scale = Surd(isqrt(fourth_power.denominator), isqrt(fourth_power.numerator))
    return {key: value * scale for key, value in vector.items() if value}


def sparse_product(first: SparseMatrix, second: SparseMatrix) -> SparseMatrix:
    return [
        collect(
            (column, left * right)
            for inner, left in row.items()
            for column, right in second[inner].items()
        )
        for row in first
    ]


def transposed(matrix: SparseMatrix, columns: int | None = None) -> SparseMatrix:
    """The matrix is square, unless `columns` says otherwise."""
    result: SparseMatrix = [{} for _ in range(columns or len(matrix))]
    for row, entries in enumerate(matrix):
        for column, value in entries.items():
            result[column][row] = value
    return result
