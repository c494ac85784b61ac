"""The entries of an exact matrix. Few of them differ, and sympy is slow, so each is kept once."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from colorsum.precompute.bases.matrices import Polynomials
from colorsum.precompute.su3.surds import SparseMatrix, Surd
from colorsum.tables.color.expansions import UNIT, Scale, beyond_floats


class Polynomial(NamedTuple):
    """The sum of `coefficient` times Nc to `power`, over pairs (power, coefficient)."""

    terms: tuple[tuple[int, Fraction], ...]

    def value(self, nc: int) -> Fraction:
        return sum((c * Fraction(nc) ** power for power, c in self.terms), Fraction(0))

    def at(self, nc: int) -> float:
        return float(self.value(nc))

    def exact(self) -> Any:
        import sympy

        return sympy.Add(*(sympy.Rational(c) * sympy.Symbol("Nc") ** p for p, c in self.terms))


class Root(NamedTuple):
    """The number x with x * |x| = numerator / denominator."""

    numerator: int
    denominator: int

    def at(self, nc: int) -> float:
        return float(Surd(*self))

    def exact(self) -> Any:
        import sympy

        square = sympy.Rational(abs(self.numerator), self.denominator)
        return sympy.sign(self.numerator) * sympy.sqrt(square)


class Quotient(NamedTuple):
    """A rational function of Nc, as a sympy expression."""

    expression: Any

    def at(self, nc: int) -> float:
        value = self.expression.subs("Nc", nc)
        if not value.is_finite:
            raise ValueError(f"the coefficient {self.expression} is infinite at nc={nc}")
        return float(value)

    def exact(self) -> Any:
        return self.expression


class Scaled(NamedTuple):
    entry: Any
    scale: Scale

    def at(self, nc: int) -> complex:
        value = self.entry.at(nc) * complex(self.scale)
        return value if value.imag else value.real

    def exact(self) -> Any:
        import sympy

        rational, radicand = map(sympy.Rational, self.scale[:2])
        scale = rational * sympy.sqrt(radicand) * sympy.I**self.scale.turns
        return (self.entry.exact() * scale).expand()


class Sum(NamedTuple):
    entries: tuple[Any, ...]

    def at(self, nc: int) -> complex:
        value = sum(entry.at(nc) for entry in self.entries)
        return value if value.imag else value.real

    def exact(self) -> Any:
        return sum(entry.exact() for entry in self.entries)


class Entries(NamedTuple):
    """Entry (a, b) is `distinct[which[a, b]]`."""

    distinct: Sequence[Polynomial | Root | Quotient | Scaled | Sum]
    which: np.ndarray
    #: Then they are long polynomials, which share a factor.
    are_overlaps_in_nc: bool = False

    def at(self, nc: int) -> np.ndarray:
        try:
            values = np.array([value.at(nc) for value in self.distinct])
        except OverflowError:
            raise beyond_floats(nc) from None
        if not np.isfinite(values).all():
            raise beyond_floats(nc)
        return values[self.which]


def polynomial_entries(matrix: Polynomials, has_three_colors: bool = False) -> Entries:
    rows, which = _distinct_rows(matrix.doubled.reshape(-1, len(matrix.powers)))
    distinct = [
        Polynomial(tuple((p, Fraction(c, 2)) for p, c in zip(matrix.powers, row, strict=True) if c))
        for row in rows
    ]
    if has_three_colors:
        distinct = [Polynomial(((0, polynomial.value(3)),)) for polynomial in distinct]
    return Entries(distinct, which.reshape(matrix.doubled.shape[:2]))


def _distinct_rows(rows: np.ndarray) -> tuple[list[Sequence[int]], np.ndarray]:
    """Also the number of each row among them."""
    if rows.dtype == object:  # long integers
        numbers: dict[Sequence[int], int] = {}
        which = np.array([numbers.setdefault(tuple(row), len(numbers)) for row in rows])
        return list(numbers), which
    whole_rows = np.ascontiguousarray(rows).view(f"V{rows[0].nbytes}").ravel()
    _, firsts, which = np.unique(whole_rows, return_index=True, return_inverse=True)
    return rows[firsts].tolist(), which


def integer_entries(matrix: np.ndarray) -> Entries:
    return polynomial_entries(Polynomials(range(1), 2 * matrix[:, :, None].astype(int)))


def quotient_entries(matrix: Any) -> Entries:
    numbers: dict[Any, int] = {}
    which = [[numbers.setdefault(x, len(numbers)) for x in row] for row in matrix.tolist()]
    return Entries(list(map(Quotient, numbers)), np.array(which))


def scaled(entries: Entries, rows: Sequence[Scale], columns: Sequence[Scale]) -> Entries:
    """Each entry times the scale of its row and that of its column."""
    scales = list(dict.fromkeys([*rows, *columns]))
    if scales == [UNIT]:
        return entries
    numbers = {scale: number for number, scale in enumerate(scales)}
    of_row, of_column = (
        np.array([numbers[scale] for scale in axis_scales]) for axis_scales in (rows, columns)
    )
    sizes = len(entries.distinct), len(scales), len(scales)
    triples = np.ravel_multi_index((entries.which, of_row[:, None], of_column), sizes)
    present, which = np.unique(triples, return_inverse=True)
    distinct = [
        Scaled(entries.distinct[entry], scales[row].times(scales[column]))
        for entry, row, column in zip(*np.unravel_index(present, sizes), strict=True)
    ]
    return Entries(distinct, which.reshape(triples.shape))


def added(entries: Entries, rows: int, columns: int) -> Entries:
    """The matrix of this shape whose entries are the sums of equal blocks."""
    if entries.which.shape == (rows, columns):
        return entries
    blocks = entries.which.reshape(rows, -1, columns, entries.which.shape[1] // columns)
    summands, which = _distinct_rows(blocks.swapaxes(1, 2).reshape(rows * columns, -1))
    distinct = [Sum(tuple(entries.distinct[number] for number in numbers)) for numbers in summands]
    return Entries(distinct, which.reshape(rows, columns))


def root_entries(matrix: SparseMatrix, columns: int) -> Entries:
    numbers, which = {(0, 1): 0}, np.zeros((len(matrix), columns), np.int32)
    for row_numbers, row in zip(which, matrix, strict=True):
        squares = ((value.numerator, value.denominator) for value in row.values())
        row_numbers[list(row)] = [numbers.setdefault(square, len(numbers)) for square in squares]
    return Entries([Root(*square) for square in numbers], which)
